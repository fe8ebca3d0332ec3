"""A unit that is chosen or stated for one column is neither lost nor lent to another unseen."""

import numpy as np
import pytest

import polystrain as ps
from previews import Form

X = np.linspace(0, 1, 60)
COUNTS = (100 + 900 * np.exp(-(((X - 0.5) / 0.08) ** 2))).round()


def write(tmp_path, header, *columns):
    rows = (",".join(f"{value:.8g}" for value in row) for row in zip(*columns, strict=True))
    (path := tmp_path / "a.csv").write_text("\n".join([header, *rows]))
    return path


def loaded(tmp_path, header):
    return write(tmp_path, f"psi (deg),strain (1e-6),{header}", [0, 45], [90, 50], [1, 1], [9, 9])


def label(form, index, part):
    return next(c.label for c in form.preview.columns[index].roles if part in c.label)


def test_a_scans_column_of_an_unknown_name_keeps_the_unit_in_its_header(tmp_path):
    path = write(tmp_path, "Lage (rad),counts", np.radians(150 + 10 * X), COUNTS)
    scans = ps.read_scans(path, columns={"two_theta": 1}, values={"psi": 0}, wavelength="Cr")
    assert np.ravel(scans.two_theta)[[0, -1]] == pytest.approx([150, 160])


def test_a_scans_column_that_is_named_as_the_wavelength_is_read(tmp_path):
    path = write(tmp_path, "2theta,counts,Linie (nm)", 150 + 10 * X, COUNTS, 0 * X + 0.2)
    scans = ps.read_scans(path, columns={"wavelength": "Linie (nm)"}, values={"psi": 0})
    assert scans.wavelength == pytest.approx(2)


def test_one_of_several_columns_of_counts_cannot_be_dropped_with_the_others(tmp_path):
    form = Form(write(tmp_path, "2theta,I1,I2", 150 + 10 * X, COUNTS, COUNTS))
    menus = [[choice.label for choice in column.roles] for column in form.preview.columns]
    assert ["Not used" in menu for menu in menus] == [True, False, False]


def test_the_unit_of_a_load_does_not_pass_to_the_column_that_takes_its_place(tmp_path):
    form = Form(loaded(tmp_path, "A,B (MPa)"))
    form = form.role(2, label(form, 2, "σ11")).unit(2, "GPa")
    assert form.role(3, label(form, 3, "σ11")).units[3] == "MPa"


def test_one_unit_for_headers_that_differ_is_warned_of(tmp_path):
    path, columns = loaded(tmp_path, "A,B (MPa)"), {"load_11": "A", "load_22": "B (MPa)"}
    with pytest.warns(ps.PolystrainWarning, match=r"'B \(MPa\)' is read in GPa too"):
        ps.read_measurements(path, columns=columns, units={"load": "GPa"})
    data = ps.read_measurements(path, columns=columns, units={"load": "N/mm2"})
    assert np.diag(data.load[0]) == pytest.approx([1, 9, 0])


def test_a_force_in_the_role_of_a_stress_is_marked(tmp_path):
    form = Form(loaded(tmp_path, "Last (kN),B")).role(2, "Applied stress")
    assert "a force" in form.preview.columns[2].doubt
