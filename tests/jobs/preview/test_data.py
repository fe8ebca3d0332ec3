import re
from pathlib import Path

import numpy as np
import pytest
from numpy.testing import assert_allclose

import polystrain as ps
from polystrain.errors import silenced
from polystrain.jobs.preview.data import preview_data
from polystrain.jobs.preview.vocabulary import PEAKS, ROLES
from polystrain.jobs.requests.data import DataOptions
from polystrain.jobs.requests.table import ReaderOptions
from previews import Form

ROOT = Path(__file__).parents[3]
EXAMPLES = ("ground-steel", "insitu-peaks", "peened", "stretched", "tension", "weld")
TABLES = [ROOT / "examples" / f"{name}.csv" for name in EXAMPLES]
TABLES += sorted((ROOT / "tests/faults/tables").iterdir())
TILTS = (0, 15, 30, 45)
D, PSI, UNUSED, UNDO = "Spacing d", "Tilt ψ", "Not used", "As the file says"


@pytest.fixture
def table(tmp_path):
    def write(header, row="{psi},{d}", name="a.csv", blocks=(0,), **words):
        rows = [
            row.format(psi=psi, d=f"{1.17 + 1e-6 * psi * (1 + n):.6f}", n=n, e=1.17 - psi / 1e6)
            for n in blocks
            for psi in TILTS
        ]
        (tmp_path / name).write_text("\n".join([*filter(None, [header]), *rows, ""]), "utf-8")
        return Form(tmp_path / name, **words)

    return write


def read(form):
    with silenced():
        return DataOptions(reader=form.options).measurements([form.path])


def test_a_clean_file_is_shown_as_it_stands_without_marks(examples):
    form = Form(examples / "ground-steel.csv", wavelength="Cr")
    assert form.roles == ["Azimuth φ", PSI, "2θ", "Error"]
    assert form.units == ["deg"] * 4
    assert form.reasons == ["from the header"] * 4
    assert (form.marked, form.preview.summary) == ([], "33 rows, 4 columns")
    line = form.path.read_text("utf-8").splitlines()[int(form.preview.lines[5]) - 1]
    assert [column.cells[5] for column in form.preview.columns] == line.split(",")


@pytest.mark.parametrize("path", TABLES, ids=lambda path: path.name)
def test_the_roles_shown_are_those_that_the_account_of_the_reading_names(path):
    form = Form(path, wavelength="Cr")
    try:
        used, _, unused = read(form).notes[0].partition(" Not used: ")
    except ps.InputError:
        assert form.marked
        return
    parts = dict(re.findall(r"(\w+): (.*?)(?:; |\.$)", used))
    for column, role in zip(form.preview.columns, form.roles, strict=True):
        keys = [key for key, names in parts.items() if repr(column.name) in names]
        assert (role == UNUSED) == (repr(column.name) in unused)
        assert all(role.startswith(ROLES.get(key, "Error")) for key in keys)


@pytest.mark.parametrize("path", TABLES, ids=lambda path: path.name)
def test_a_choice_is_shown_once_it_is_taken_and_can_be_undone(path):
    form, random = Form(path, wavelength="Cr"), np.random.default_rng(1)
    peaks = {ROLES[key] for key in PEAKS}
    for index, column in enumerate(form.preview.columns):
        for choice in (c for c in column.units[-2:] if c.words):
            assert form.take(choice).units[index] == choice.label
        for number in random.permutation(len(column.roles))[:3]:
            choice = column.roles[number]
            after = form.take(choice)
            assert after.preview.signature == form.preview.signature
            assert after.roles[index] == choice.label.partition(", beside")[0]
            if after.reasons[index] == "your choice" and form.roles[index] not in peaks:
                assert after.role(index, UNDO).roles == form.roles
        if column.roles and form.roles[index] not in (*peaks, PSI, "role?"):
            after = form.role(index, "Coordinate")
            for before, now, other in zip(
                form.roles, after.roles, after.preview.columns, strict=True
            ):
                assert before in (now, "role?") or other.doubt or other.name == column.name


def test_an_ambiguity_is_settled_by_one_click(table):
    form = table("psi,theta", "{psi},78.0{psi}", wavelength="Cr")
    assert (form.roles, form.marked) == ([PSI, "role?"], ["theta"])
    assert form.preview.columns[1].doubt == "Column 'theta' may hold θ or 2θ."
    settled = form.role(1, "θ")
    assert (settled.marked, settled.reasons[1]) == ([], "your choice")
    assert read(settled).d[0] == pytest.approx(2.289726 / (2 * np.sin(np.radians(78))))


def test_a_unit_that_is_not_known_is_left_open(table):
    form = table("psi,d", "{psi},0.117{psi}")
    assert (form.roles, form.units, form.marked) == ([PSI, D], ["deg", "unit?"], ["d"])
    settled = form.unit(1, "nm")
    assert not settled.marked
    assert read(settled).d[0] == pytest.approx(1.17)
    assert settled.unit(1, UNDO).units == form.units


def test_a_unit_does_not_pass_to_the_next_column_in_a_role(table):
    form = table("psi,d,other (Å)", "{psi},0.117{psi},{d}").unit(1, "nm").role(2, D)
    assert (form.roles, form.units[2]) == ([PSI, UNUSED, D], "Å")
    assert read(form).d[0] == pytest.approx(1.17)


def test_a_choice_that_causes_the_refusal_is_marked(table):
    form = table("psi,d").unit(0, "rad")
    assert (form.units[0], form.marked) == ("rad", ["psi"])


@pytest.mark.parametrize(
    "header", ["psi,d,d", "psi,d,", "psi,3,2", 'psi,d,"a,b"', "psi,d,k=1", "psi,d,line", ""]
)
def test_columns_with_awkward_names_are_addressed(table, header):
    form = table(header, "{psi},{d},{e}").role(0, PSI).role(2, D).role(1, UNUSED)
    assert form.roles == [PSI, UNUSED, D]
    assert_allclose(read(form).d, [1.17 - psi / 1e6 for psi in TILTS])
    assert_allclose(read(form.role(2, UNUSED).role(1, D)).d, [1.17 + psi / 1e6 for psi in TILTS])


def test_coordinates_are_added_and_removed_one_by_one(table):
    form = table("x,y,stage,psi,d", "{n},2,7,{psi},{d}", blocks=(0, 1))
    added = form.role(2, "Coordinate")
    assert list(read(added).position) == ["x", "y", "stage"]
    assert added.reasons[:3] == ["from the header", "from the header", "your choice"]
    assert list(read(added.role(1, UNUSED)).position) == ["x", "stage"]
    assert list(read(added.role(1, UNUSED).role(1, UNDO)).position) == ["x", "y", "stage"]
    assert added.role(2, UNDO).words["column"] == []


def test_a_group_is_left_out_with_its_error_and_the_others_stay(table):
    form = table("x,d_x,err,d_y,err,d_z,err", "{psi},{d},1e-5,{e},2e-5,{d},3e-5")
    assert form.roles == ["Coordinate", *[D, "Error"] * 3]
    fewer = form.role(3, UNUSED)
    assert fewer.roles == ["Coordinate", D, "Error", UNUSED, UNUSED, D, "Error"]
    assert_allclose(read(fewer).error[:2], [1e-5, 3e-5])
    assert_allclose(read(fewer).directions[:2], [[1, 0, 0], [0, 0, 1]])


def test_the_error_of_one_group_is_named_without_the_others(table):
    form = table("x,d_x,d_x_err,d_y,foo", "{psi},{d},1e-5,{e},2e-5").role(4, "Error (y)")
    assert_allclose(read(form).error[:2], [1e-5, 2e-5])


def test_an_unused_column_that_a_warning_names_is_marked_alone(table):
    form = table("psi,d,weight", "{psi},{d},0.0001")
    assert (form.roles[2], form.marked) == (UNUSED, ["weight"])
    assert not form.role(2, UNUSED).marked
    assert not form.role(2, "Error").marked


def test_indices_and_diffraction_constants(tmp_path):
    (path := tmp_path / "a.csv").write_text("h,k,l,S1,S2\n2,1,1,-1.27,5.8\n2,0,0,-1.9,7.7\n")
    form = Form(path)
    assert form.roles == ["Index h", "Index k", "Index l", "S1", "role?"]
    settled = form.role(4, "½S2")
    assert (settled.marked, settled.units[3:]) == ([], ["1/TPa"] * 2)


def test_a_file_of_d0_takes_the_place_of_the_column(table):
    form = table("psi,d,d0", "{psi},{d},1.17")
    assert form.roles[2] == "Stress-free d0"
    roles = preview_data([form.path], form.options, form.path).columns[2].roles
    assert [choice.label for choice in roles if choice.is_chosen] == [UNUSED]


def test_the_signature_is_that_of_the_header_with_its_units(table):
    def signature(header, *row):
        return table(header, *row).preview.signature

    assert signature("psi,d (Å)") == signature("psi,d (Å)", "{psi},{e}")
    assert signature("") == signature("", "{psi},{e}") != signature("", "{psi},{d},{e}")
    headers = "psi,d (Å)", "psi,d (nm)", "d (Å),psi", "psi,strain", "# strain in %\npsi,strain"
    assert len({*map(signature, headers)}) == len(headers)


def test_the_sheets_of_a_workbook_stay_listed_when_one_is_chosen():
    path = ROOT / "tests/faults/tables/sheet-per-phi.xlsx"
    for words, name in (({}, "phi=90"), ({"sheet": "phi=0"}, "phi=0"), ({"sheet": "?"}, "phi=90")):
        preview = Form(path, wavelength="Cr", **words).preview
        assert preview.sheets == ["phi=90", "phi=45", "phi=0"]
        assert f"The sheet {name!r} is shown." in preview.notes


def test_a_wide_table_keeps_the_columns_in_use(table):
    form = table("other," * 70 + "psi,d", "7," * 70 + "{psi},{d}")
    assert form.roles == [*[UNUSED] * 58, PSI, D]


def test_a_long_table_is_cut(examples):
    preview = Form(examples / "titanium-map.csv").preview
    assert len(preview.lines) == len(preview.columns[0].cells) == 200
    assert "The first 200 of 1524 rows are shown." in preview.notes


@pytest.mark.parametrize(
    "words",
    [{"geometry": "?"}, {"column": ["foo=psi"]}, {"column": ["d=psi", "psi=psi"]}, {"beam": "x"}],
)
def test_bad_options_still_leave_the_cells(table, words):
    assert [column.name for column in table("psi,d", **words).preview.columns] == ["psi", "d"]


def test_what_has_no_cells_has_no_preview(tmp_path):
    (tmp_path / "a.txt").write_text("Nothing but words.\n")
    for paths in ([], [tmp_path / "a.txt"], [tmp_path / "none.csv"], [tmp_path]):
        assert preview_data(paths, ReaderOptions()) is None


def test_raw_scans_have_a_row_each(examples):
    preview = Form(examples / "ground.xrdml").preview
    assert preview.summary == "27 scans of 101 channels, Cr Kα"
    cells = {column.name: column.cells for column in preview.columns}
    assert {*cells["φ (°)"]} == {"0", "45", "90"}
    assert (cells["2θ from (°)"][0], cells["2θ to (°)"][0]) == ("149", "164")
    assert not any(column.roles or column.units for column in preview.columns)
    assert len(Form(examples / "ground.xrdml", geometry="ring", column=["x=y"]).preview.lines) == 27


def test_refused_scans_in_text_show_their_cells_with_menus(tmp_path):
    x = np.arange(150, 162, 0.1)
    counts = np.round(100 + 900 * np.exp(-((x - 156) ** 2)))
    for psi in TILTS:
        np.savetxt(tmp_path / f"psi_{psi}.xy", np.c_[x, counts[::-1] * 3, counts], "%g")
    form = Form(tmp_path, wavelength="Cr")
    assert form.preview.columns[0].cells[:2] == ["150", "150.1"]
    assert "3" in form.marked
    assert form.role(2, "Counts").preview.summary == "4 scans of 120 channels, Cr Kα"


def test_a_stress_free_theta_is_not_shown_as_measured(table):
    form = table("psi,theta,error,theta0", "{psi},78.{psi},0.003,78", wavelength="Cr")
    assert (form.marked, form.roles[3]) == (["theta"], UNUSED)


def test_unused_columns_are_named_in_the_account_and_must_exist(table):
    path = table("psi,d,error", "{psi},{d},1e-5").path
    data = ps.read_measurements(path, columns={"unused": 3})
    assert data.error is None
    assert "Not used: 'error'" in data.notes[0]
    with pytest.raises(ps.InputError, match="no column 'foo'"):
        ps.read_measurements(path, columns={"unused": "foo"})
    with pytest.raises(ps.InputError, match="cannot be both"):
        ps.read_measurements(path, columns={"unused": 2, "d": "d"})
