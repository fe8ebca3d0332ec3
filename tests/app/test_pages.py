"""Each page in a real browser, from upload to download, against the command."""

import shutil
import zipfile
from io import BytesIO

import openpyxl
import pytest

STEEL = {"material": "ferrite", "hkl": "211", "wavelength": "Cr", "state": "plane"}
AS_FLAGS = "--material ferrite --hkl 211 --wavelength Cr --state plane"


@pytest.fixture
def here(examples, tmp_path):
    """The working folder of `cli`, with the examples in it."""
    return shutil.copytree(examples, tmp_path, dirs_exist_ok=True)


def assert_as_the_command(tab, cli, line):
    """The download, the command that is shown and the tables on the page all equal `line`."""
    assert tab.json() == cli.json(line) == cli.json(tab.command())
    printed = cli.ok(line).out.split()
    cells = tab.stage.locator(".tables td").all_inner_texts()
    assert cells
    assert {word for cell in cells for word in cell.split()} <= {*printed}


def test_stress_from_raw_scans_to_the_downloads(open_tab, cli, here):
    tab = open_tab("stress")
    assert tab.upload("file", here / "ground.xrdml") == "lacking"
    assert tab.stage.locator(".reading tbody tr").count() == 27
    tab.fill(material="ferrite", state="plane")
    tab.upload("texture", here / "poles.uxd")
    tab.upload("d0_file", here / "powder.xrdml")
    line = "stress ground.xrdml --material ferrite --state plane --texture poles.uxd"
    assert_as_the_command(tab, cli, f"{line} --d0-file powder.xrdml")
    assert float(tab.table("stress")[0][1]) == pytest.approx(-420, abs=5)  # as they were made

    name, content = tab.download(".xlsx")
    header, row = openpyxl.load_workbook(BytesIO(content)).worksheets[0].values
    assert name == "ground-stress.xlsx"
    assert row[header.index("s11 (MPa)")] == pytest.approx(tab.json()["stress"][0]["s11"])
    assert tab.table("stress")[0][1] in tab.download(".html")[1].decode()
    assert tab.download(".png")[1].startswith(b"\x89PNG")
    assert tab.download(".pdf")[1].startswith(b"%PDF")


def test_a_point_shows_its_peak_and_is_left_out_and_put_back(open_tab, cli, here):
    tab, line = open_tab("stress"), "stress ground.xrdml --material ferrite --state plane"
    tab.upload("file", here / "ground.xrdml")
    tab.fill(material="ferrite", state="plane")
    tab.click_spot(4)
    close_up = tab.stage.get_by_role("dialog")
    peak = cli.json("peaks ground.xrdml --material ferrite")["peaks"][4]
    assert "Scan 5," in close_up.inner_text()
    assert f"{peak['two_theta']:.4f}" in close_up.inner_text()
    assert close_up.get_by_role("img").is_visible()

    tab.press("Leave it out")
    assert_as_the_command(tab, cli, f"{line} --leave-out 5")
    assert "1 left out by hand" in tab.download(".html")[1].decode()
    tab.fill(leave_out="4-6")
    tab.click_spot(4)
    tab.press("Put it back")
    assert tab.json() == cli.json(f"{line} --leave-out 4,6")


def test_the_plot_serves_the_keyboard_and_points_that_hide_each_other(open_tab):
    tab = open_tab("stress")
    tab.press("Ground sheet")
    tab.stage.locator("[data-figure] .picture").focus()
    titles = set()
    for key in ("ArrowRight", "Enter", "Escape", "Enter"):
        tab.page.keyboard.press(key)
        tab.settle()
        titles |= {*tab.stage.get_by_role("dialog").get_by_role("heading").all_inner_texts()}
    assert len(titles) == 2


@pytest.mark.parametrize(("example", "point"), [("Depth profile", 2), ("Map of", 7)])
def test_a_place_of_a_profile_or_a_map_shows_its_scan(open_tab, example, point):
    tab = open_tab("stress")
    tab.press(example)
    tab.click_spot(point)
    place = tab.stage.locator("[data-close-up=point]")
    assert f"{tab.json()['stress'][point]['s11']:.1f}" in place.inner_text().replace("−", "-")
    assert place.get_by_role("img").is_visible()


def test_pasted_cells_whose_ambiguity_is_one_click(open_tab, cli, here):
    rows = [f"{psi}\t{-1275 + 5751 * s:.0f}e-4" for psi, s in ((0, 0), (30, 0.25), (45, 0.5))]
    cells = "\n".join(["psi (deg)\tstrain", *rows])
    (here / "pasted.txt").write_text(cells)
    line = "stress pasted.txt --material ferrite --hkl 211 --state uniaxial"
    assert "--column-unit" in cli.error(line)

    tab = open_tab("stress")
    tab.main.get_by_role("button", name="Measurements: paste cells").click()
    tab.page.get_by_role("dialog").get_by_role("textbox").fill(cells)
    tab.page.get_by_role("button", name="Use these cells").click()
    assert tab.fill(material="ferrite", hkl="211", state="uniaxial") == "problem"
    assert "--" not in tab.stage.locator(".problem").inner_text()
    assert "strain" in tab.stage.locator(".reading th.doubt").inner_text()
    tab.stage.locator(".problem").get_by_role("button", name="strain in %").click()
    assert tab.settle() == "result"
    assert_as_the_command(tab, cli, f"{line} --column-unit strain=%")


def test_a_role_from_the_menu_serves_the_next_file_only_if_its_header_is_the_same(
    open_tab, cli, here
):
    text = (here / "ground-steel.csv").read_text()
    odd = text.replace("psi (deg)", "Neigung")
    (here / "a.csv").write_text(odd)
    (here / "b.csv").write_text(odd.replace("156.421", "156.44"))
    tab = open_tab("stress")
    tab.upload("file", here / "a.csv")
    assert tab.fill(**STEEL) == "problem"
    tab.stage.get_by_label("Role of column 2").select_option(label="Tilt ψ")
    assert tab.settle() == "result"
    assert_as_the_command(tab, cli, f"stress a.csv {AS_FLAGS} --column psi=Neigung")

    tab.fill(leave_out="3")
    tab.upload("file", here / "b.csv")
    assert_as_the_command(tab, cli, f"stress b.csv {AS_FLAGS} --column psi=Neigung")
    kept, emptied = tab.stage.locator(".notice p").inner_text().splitlines()
    assert kept.endswith("Columns (psi=Neigung).")
    assert emptied.endswith("Left out by hand.")
    tab.upload("file", here / "ground-steel.csv")
    assert tab.json() == cli.json(f"stress ground-steel.csv {AS_FLAGS}")


def test_what_was_said_of_one_texture_or_sheet_is_not_taken_for_the_next(open_tab, cli, here):
    book = openpyxl.Workbook()
    _, header, *rows = (
        line.split(",") for line in (here / "ground-steel.csv").read_text().splitlines()
    )
    for name, order in (("A", [0, 1, 2, 3]), ("B", [1, 0, 2, 3])):
        sheet = book.create_sheet(name)
        for row in [header, *([*map(float, row)] for row in rows)]:
            sheet.append([row[at] for at in order])
    book.save(here / "book.xlsx")
    tab = open_tab("stress")
    tab.upload("file", here / "book.xlsx")
    tab.upload("texture", here / "titanium.ctf")
    tab.fill(sheet="A", column="phi=1\npsi=2", texture_frame="x-along-a")
    tab.upload("texture", here / "poles.uxd")
    tab.fill(sheet="B", **STEEL)
    assert tab.json() == cli.json(f"stress book.xlsx {AS_FLAGS} --sheet B --texture poles.uxd")
    assert "Crystal frame of the texture; Columns" in tab.stage.locator(".notice").inner_text()
    assert "Sheet B" in tab.stage.locator(".in-effect").inner_text()


def test_a_reload_amid_an_upload_keeps_no_row_of_the_last_file_out(open_tab, here):
    tab = open_tab("stress")
    tab.upload("file", here / "ground-steel.csv")
    tab.fill(**STEEL, leave_out="5")
    tab.page.route("**/jobs", lambda _: None)  # never answered
    with tab.page.expect_request("**/jobs"):
        tab.box("file").locator("[type=file]").set_input_files(here / "sheet-scan.csv")
    tab.page.reload()
    tab.page.unroute("**/jobs")
    tab.page.reload()
    assert tab.settle() == "result"
    assert "sheet-scan.csv" in tab.command()
    assert "--leave-out" not in tab.command()


def test_own_data_get_neither_the_files_nor_the_folded_settings_of_an_example(open_tab, cli, here):
    tab = open_tab("stress")
    tab.press("Map of")
    tab.upload("file", here / "sheet-scan.csv")
    assert "Texture" in tab.stage.locator(".notice").inner_text()
    tab.fill(**STEEL)
    assert tab.json() == cli.json(f"stress sheet-scan.csv {AS_FLAGS}")


def test_an_error_stands_at_its_field_and_a_reload_keeps_all(open_tab, here):
    tab = open_tab("stress")
    tab.upload("file", here / "ground-steel.csv")
    tab.fill(**STEEL)
    before = tab.table("stress")
    assert "outlier" in tab.stage.locator(".warnings").inner_text()
    assert tab.fill(shape="4,2") == "problem"
    assert "4,2" in tab.error("shape")
    assert tab.stage.locator(".tables, [data-download]").count() == 0
    tab.page.reload()
    assert (tab.settle(), tab.value("shape"), tab.value("state")) == ("problem", "4,2", "plane")
    tab.fill(shape="")
    assert tab.table("stress") == before


def test_a_second_tab_has_the_settings_and_its_own_files(open_tab, here):
    one = open_tab("stress")
    one.upload("file", here / "ground-steel.csv")
    one.upload("texture", here / "poles.uxd")
    one.fill(**STEEL)
    before, other = one.json(), open_tab("stress")
    assert "ground-steel.csv" in other.stage.locator(".notice").inner_text()
    assert other.upload("file", here / "sheet-scan.csv") == "result"
    assert "Texture (poles.uxd)" in other.stage.locator(".notice").inner_text()
    other.fill(state="plane-shear")
    one.page.reload()
    one.settle()
    assert one.json() == before != other.json()


def test_markup_in_names_and_cells_is_shown_as_text(open_tab, here):
    cell = "<img src=x onerror=alert(1)>"
    _, header, *rows = (here / "ground-steel.csv").read_text().splitlines()
    text = "\n".join([f"{header},{cell}", *(f"{row},{cell}" for row in rows)])
    tab = open_tab("stress")
    tab.upload("file", {"name": f"{cell}.csv", "mimeType": "text/csv", "buffer": text.encode()})
    assert tab.fill(**STEEL) == "result"
    assert tab.box("file").get_by_text(f"{cell}.csv").is_visible()
    assert tab.fill(shape=cell) == "problem"
    assert cell in tab.error("shape")
    assert tab.page.locator("img[src=x]").count() == 0


def test_material_by_search_by_matrix_and_by_file(open_tab, cli, here):
    tab = open_tab("material")
    tab.main.get_by_role("combobox", name="Material").fill("316")
    for key in ("ArrowDown", "Enter"):
        tab.page.keyboard.press(key)
    tab.settle()
    assert_as_the_command(tab, cli, "moduli steel-316")
    assert "data:image/svg" in tab.download(".html")[1].decode()
    tab.press("Diffraction constants", "tab")
    tab.fill(wavelength="Mn")
    assert_as_the_command(tab, cli, "dec steel-316 --wavelength Mn")

    # An isotropic solid with the Lamé constants 100 and 80 GPa.
    matrix = [
        [100 * (i < 3 and j < 3) + (160 if i < 3 else 80) * (i == j) for j in range(6)]
        for i in range(6)
    ]
    tab.press("Moduli", "tab")
    tab.fill(material="\n".join("\t".join(map(str, row)) for row in matrix))
    assert tab.json()["moduli"][0]["young"] == pytest.approx(80 * (300 + 160) / 180)
    assert tab.json() == cli.json(tab.command())
    tab.upload("material", here / "OUTCAR")
    assert tab.json()["moduli"] == cli.json("moduli OUTCAR")["moduli"]


def test_a_cell_goes_with_its_material(open_tab, cli):
    tab = open_tab("material")
    tab.press("Crystal and source", "tab")
    tab.fill(material="c11=200,c12=100,c44=100", cell="2.9")
    tab.fill(material="c11=210,c12=100,c44=100")
    assert "Cell (2.9)" in tab.stage.locator(".notice").inner_text()
    tab.fill(material="aluminium")
    assert tab.json() == cli.json("materials aluminium")


def test_a_cif_goes_with_its_material(open_tab, cli, tmp_path):
    cell = [f"_cell_length_{axis} 2.87" for axis in "abc"]
    cell += [f"_cell_angle_{angle} 90" for angle in ("alpha", "beta", "gamma")]
    lines = ["data_synthetic", *cell, "_symmetry_space_group_name_H-M 'I m -3 m'"]
    (tmp_path / "bcc.cif").write_text("\n".join(lines))
    tab = open_tab("material")
    tab.press("Diffraction constants", "tab")
    tab.fill(material="ferrite")
    assert tab.upload("cif", tmp_path / "bcc.cif") == "result"
    tab.fill(material="steel-316")
    assert tab.json() == cli.json("dec steel-316")
    assert "CIF file" in tab.stage.locator(".notice").inner_text()


def test_a_specimens_size_goes_with_its_sheet(open_tab):
    tab = open_tab("hardening")
    tab.fill(curve_sheet="first", area="10", max_strain="0.02")
    tab.fill(curve_sheet="second")
    assert tab.value("area") == ""
    assert "Largest strain (0.02)" in tab.stage.locator(".notice").inner_text()


def test_a_failed_download_leaves_the_result_and_the_notice(open_tab, here):
    tab = open_tab("stress")
    tab.press("Depth profile")
    tab.upload("file", here / "sheet-scan.csv")
    notice = tab.stage.locator(".notice").inner_text()
    tab.page.route("**/jobs", lambda route: route.abort(), times=1)
    assert tab.press("Workbook") == "result"
    assert tab.stage.locator(".mishap").is_visible()
    tab.download(".csv")
    assert not tab.stage.locator(".mishap").is_visible()
    assert tab.stage.locator(".notice").inner_text() == notice


def test_what_is_typed_between_two_files_is_for_the_second(open_tab, here):
    tab = open_tab("stress")
    tab.upload("file", here / "peened.csv")
    tab.fill(column_value="phi=90", leave_out="3")
    tab.press("Measurements: remove")
    tab.fill(column="psi=2", leave_out="4")
    tab.upload("file", here / "ground-steel.csv")
    assert [*map(tab.value, ["column_value", "column", "leave_out"])] == ["", "psi=2", "4"]


def test_lattice_strain_in_each_view(open_tab, cli, here):
    tab, line = open_tab("strain"), "strain rolled-sheet.toml --stress 11=300 --hkl 200,211"
    tab.upload("material", here / "rolled-sheet.toml")
    tab.fill(hkl="200,211", stress="11=300")
    views = {
        "By reflection": "",
        "Models side by side": "--model all",
        "sin²ψ curves": "--phi 0,90 --psi 0:70:5",
    }
    for view, options in views.items():
        tab.press(view, "tab")
        assert_as_the_command(tab, cli, f"{line} {options}")
    tab.press("Pole figures", "tab")
    cli.ok(f"{line} --pole-figure --plot poles.png")
    assert tab.download(".png")[1] == (here / "poles.png").read_bytes()
    assert tab.json() == cli.json(tab.command())


def test_the_phases_of_the_form_come_as_a_file_for_the_command(open_tab, cli, tmp_path):
    tab = open_tab("strain")
    tab.press("duplex")
    zipfile.ZipFile(BytesIO(tab.download(".zip")[1])).extractall(tmp_path)
    assert tab.json() == cli.json(tab.command())


def test_elastic_constants_from_a_test_serve_as_a_material(open_tab, cli, here):
    tab = open_tab("constants")
    tab.upload("file", here / "tension.csv")
    tab.fill(material="nickel", model="self-consistent")
    line = "fit tension.csv --material nickel --model self-consistent"
    assert_as_the_command(tab, cli, line)
    name, content = tab.download(".toml")
    cli.ok(f"{line} --save fitted.toml")
    assert (name, content) == ("tension-fit.toml", (here / "fitted.toml").read_bytes())


def test_hardening_from_a_test_and_long_work_that_is_cancelled(open_tab, cli, here):
    tab = open_tab("hardening")
    tab.upload("curve", here / "insitu-curve.csv")
    tab.upload("measured", here / "insitu-peaks.csv")
    tab.fill(grains="50", step_tolerance="0.01", hkl="200", slip="fcc:80,40,1500,300")
    tab.press("Fit the hardening", "tab")
    tab.fill(free="tau0", material="steel-316")
    line = "deform steel-316 --slip fcc:80,40,1500,300 --grains 50 --step-tolerance 0.01 --hkl 200"
    line += " --curve insitu-curve.csv --measured insitu-peaks.csv --fit --free tau0"
    found = tab.json()["hardening"][0]["value"]
    assert found == pytest.approx(cli.json(line)["hardening"][0]["value"], rel=1e-3)
    assert found == pytest.approx(90, rel=0.1)  # as the test was made
    assert b"[[phase.slip]]" in tab.download(".toml")[1]

    tab.box("grains").locator("input").fill("100000")
    tab.stage.get_by_role("progressbar").wait_for()
    assert tab.press("Cancel") == "problem"
    assert tab.fill(grains="50") == "result"
