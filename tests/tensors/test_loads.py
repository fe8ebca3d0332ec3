import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose

import polystrain as ps

ISOTROPIC = ps.Crystal.isotropic(young=200, poisson=0.25)
SOLUTION = ps.Polycrystal(ISOTROPIC).solve()
NORMAL, SHEARED = np.diag([300.0, 200, 0]), np.array([[300.0, 0, 40], [0, 0, 0], [40, 0, 0]])
FORMS = [
    ("500", np.diag([0, 0, 500.0])),
    ([300, 200, 0], NORMAL),
    ("300,200,0", NORMAL),
    ({"xx": 300, "yy": 200}, NORMAL),
    ("300,0,0,0,40,0", SHEARED),
    ("11=300, 13=40", SHEARED),
    ({11: 300, "s31": 40}, SHEARED),
    (pd.Series({"s11": 300, "s22": 0, "s13": 40}), SHEARED),
    (pd.Series([300, 0, 0, 0, 40, 0], ["S11", "S22", "S33", "S12", "S13", "S23"]), SHEARED),
    (pd.Series({"stress_xz (MPa)": 40, "stress_xx (MPa)": 300}), SHEARED),
    (pd.Series([300, 0, 0, 0, 40, 0], [f"load {ij}" for ij in (11, 22, 33, 23, 13, 12)]), SHEARED),
    (pd.Series([300, 200, 0], index=[10, 11, 12]), NORMAL),
]


def hooke(stress):
    return (1.25 * stress - 0.25 * np.trace(stress) * np.eye(3)) / 200e3


@pytest.mark.parametrize(("given", "stress"), FORMS)
def test_every_form_of_the_command_line_is_a_load_everywhere(given, stress):
    n, strain = ps.direction(20, 50), hooke(stress)
    assert SOLUTION.lattice_strain("211", n, stress=given) == pytest.approx(n @ strain @ n)
    assert SOLUTION.distribution(n, stress=given).mean == pytest.approx(n @ strain @ n)
    assert_allclose(SOLUTION.grain_strain(np.eye(3), stress=given), strain, atol=1e-12)
    assert_allclose(ISOTROPIC.stiffness.strain(given), strain, atol=1e-12)
    field = ps.full_field(SOLUTION.sample, stress=given, size=15, grains=27)
    assert_allclose(field.phase_means().strain[0], strain, atol=1e-9)


def test_a_strain_by_name_holds_the_other_components_at_zero():
    stress = SOLUTION.phase_means(strain={"23": 1e-3}).stress[0]
    assert_allclose(stress, [[0, 0, 0], [0, 0, 160], [0, 160, 0]], atol=1e-9)


def test_a_series_by_name_broadcasts():
    strains = SOLUTION.lattice_strain("211", [0, 0, 1], stress={"33": [100, 200, 300], "11": 40})
    assert_allclose(strains, (np.array([100, 200, 300]) - 10) / 200e3)


def test_plain_loads_of_measurements_stay_one_for_each_row():
    rows = {"directions": [0, 0, 1], "strain": [1e-4, 2e-4, 3e-4]}
    for load, axis in [
        ([20, 40, 60], 2),
        (pd.Series([20, 40, 60], index=[11, 12, 13]), 2),
        (pd.Series([20, 40, 60], index=["P11", "P12", "P13"]), 2),
        ({"11": [20, 40, 60]}, 0),
        (pd.DataFrame({"s22": [20, 40, 60]}), 1),
    ]:
        assert ps.Measurements(**rows, load=load).load[:, axis, axis].tolist() == [20, 40, 60]


@pytest.mark.parametrize(
    ("given", "cause"),
    [
        ([1, 2], "series of loads"),
        ({"14": 1}, "keys"),
        ({"13": 1, "31": 2}, "at most once"),
        ({}, "keys"),
        (pd.Series({"e11": 0, "gamma_12": 1e-3}), "keys"),
        (pd.Series({"s33 (GPa)": 0.2}), "keys"),
        (pd.Series({"s33_error": 5}), "keys"),
        (pd.Series({"s11": 1, "s11_error": 2, "s22": 3}), "at most once"),
        (pd.Series({"s11": 1, "s22": 2, "von_mises": 3}), "keys"),
        ("11=1,11=2", "at most once"),
        ("500 MPa", "500 MPa"),
        ({"11": [1, 2], "22": [1, 2, 3]}, "stress 11"),
        ({"11": np.nan}, "stress"),
    ],
)
def test_what_is_no_load(given, cause):
    with pytest.raises(ps.InputError, match=cause):
        SOLUTION.lattice_strain("211", [0, 0, 1], stress=given)
