import math

import pytest

from polystrain.io.tables.numbers import parse_cell
from polystrain.io.tables.units import factor


@pytest.mark.parametrize(
    ("cell", "value", "error"),
    [
        ("1.1702(3)", 1.1702, 0.0003),
        ("1,1702(12)", 1.1702, 0.0012),
        ("1.5(2)e-3", 1.5e-3, 2e-4),
        ("156.1 ± 0.02", 156.1, 0.02),
        ("-120+/-15", -120, 15),
        ("1.2×10^-4", 1.2e-4, math.nan),
        ("1.2 x 10⁻⁴", 1.2e-4, math.nan),
        ("21 000,5", 21000.5, math.nan),
        ("２０", 20, math.nan),
        ("'45", 45, math.nan),
    ],
)
def test_value_and_error_of_a_cell(cell, value, error):
    assert parse_cell(cell)[:2] == pytest.approx((value, error), nan_ok=True)


@pytest.mark.parametrize("cell", ["", "-", "n/a", "NaN", "inf", "#DIV/0!", "#N/A", "-1.#IND"])
def test_missing_values(cell):
    assert math.isnan(parse_cell(cell).value)


@pytest.mark.parametrize(
    "cell", ["1.17O2", "1.4x100", "ca. 30", "1.2.3", "30-", "(30)", "<0.1", "1_0", "1 2"]
)
def test_garbled_cells(cell):
    assert parse_cell(cell) is None


@pytest.mark.parametrize(
    ("unit", "kind", "expected"),
    [
        ("nm", "length", 10),
        ("Å", "length", 1),
        ("10^-10 m", "length", 1),
        ("rad", "angle", 180 / math.pi),
        ("µm/m", "strain", 1e-6),
        ("×10⁶", "strain", 1e-6),
        ("x 1000", "strain", 1e-3),
        ("x100", "strain", None),
        ("eV", "energy", 1e-3),
        ("N/mm²", "stress", 1),
        ("10^-6 MPa^-1", "compliance", 1),
        ("1/GPa", "compliance", 1e3),
        ("keV", "length", None),
    ],
)
def test_units(unit, kind, expected):
    assert factor(unit, kind) == pytest.approx(expected)
