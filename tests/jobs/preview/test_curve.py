import numpy as np
import pytest

import polystrain as ps
from polystrain.jobs.preview.curve.cells import preview_curve
from polystrain.jobs.requests.curve import CurveOptions
from previews import CurveForm

STRAIN = np.linspace(0, 0.02, 81)
STRESS = np.minimum(2e5 * STRAIN, 300 + 2e3 * STRAIN)


@pytest.fixture
def curve(tmp_path):
    def write(header, *columns, **words):
        np.savetxt(tmp_path / "a.csv", np.transpose(columns), "%g", ",", header=header, comments="")
        return CurveForm(tmp_path / "a.csv", **words)

    return write


def test_a_clean_curve_has_no_marks(examples):
    form = CurveForm(examples / "insitu-curve.csv")
    assert (form.roles, form.units, form.marked) == (["Strain", "Stress"], ["%", "MPa"], [])
    assert preview_curve(CurveOptions()) is None
    assert preview_curve(CurveOptions(curve=examples / "none.csv")) is None


def test_rival_columns_are_marked_and_one_is_chosen(curve):
    form = curve("strain 1 (%),strain 2 (%),stress (MPa)", 100 * STRAIN, 110 * STRAIN, STRESS)
    assert form.roles == ["role?", "role?", "Stress"]
    assert form.marked == ["strain 1 (%)", "strain 2 (%)"]
    settled = form.role(1, "Strain")
    assert (settled.roles, settled.marked) == (["Not used", "Strain", "Stress"], [])
    assert settled.options.read().strain[-1] == pytest.approx(0.022)
    assert settled.role(1, "As the file says").roles == form.roles


def test_a_table_without_a_header_is_named_column_by_column(curve):
    form = curve("", STRESS, STRAIN)
    assert form.marked == ["1", "2"]
    form = form.role(0, "Stress").role(1, "Strain")
    assert (form.units, form.marked) == (["MPa", "1 (pure number)"], [])


def test_a_column_that_is_called_a_force_is_not_read_as_a_stress(curve):
    form = curve("", STRAIN, STRESS).role(0, "Strain").role(1, "Force")
    assert (form.roles[1], form.units[1], form.marked) == ("Force", "unit?", ["2"])
    with pytest.raises(ps.InputError, match="gives the force"):
        form.options.read()


def test_a_unit_that_is_inferred_with_a_warning_is_marked(curve):
    form = curve("strain,stress (MPa)", 100 * STRAIN[:15], STRESS[:15])
    assert (form.units[0], form.marked) == ("%", ["strain"])
    assert not form.unit(0, "%").marked


def test_the_signs_of_a_compression_test_can_be_turned(curve):
    form = curve("# compression test\nstrain (%),stress (MPa)", 100 * STRAIN, STRESS)
    assert len(form.marked) == 2
    form = form.unit(0, "%, sign turned").unit(1, "MPa, sign turned")
    assert not form.marked
    assert form.options.read().stress[-1] == pytest.approx(-340)


@pytest.mark.parametrize("header", ["time (s),Weg (mm),strain (%),Kraft (kN)", "t,t,,1", ""])
def test_every_choice_is_shown_once_it_is_taken(curve, header):
    form = curve(header, 1e3 * STRAIN, 50 * STRAIN, 100 * STRAIN, STRESS / 50, area=20.0)
    for index, column in enumerate(form.preview.columns):
        for choice in (c for c in column.roles if c.words):
            after = form.take(choice)
            assert after.roles[index] == choice.label or after.preview.columns[index].doubt
            assert after.preview.signature == form.preview.signature
            for unit in (c for c in after.preview.columns[index].units if c.words):
                assert after.take(unit).units[index] == unit.label
