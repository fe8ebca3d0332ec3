import io
from pathlib import Path

import pytest

import polystrain as ps

MATRIX = """210 130 130 0 0 0
130 210 130 0 0 0
130 130 210 0 0 0
0 0 0 120 0 0
0 0 0 0 120 0
0 0 0 0 0 120"""
SHEAR = 76.594  # of the virtual medium of those constants


def first_row(cli, *parts):
    return cli.json("moduli", *parts)["moduli"][0]


@pytest.mark.parametrize(
    "material",
    [
        "316L",
        "c11=210,c12=130,c44=120",
        "'C11 = 2100, C12 = 1300, C44 = 1200' --unit kbar",
        f"'{MATRIX}'",
        f"'{' '.join(MATRIX.split())}'",
        "steel.txt",
        "steel.TOML",
        "-",
    ],
)
def test_every_form_of_a_material(cli, monkeypatch, material):
    Path("steel.txt").write_text(MATRIX)
    Path("steel.TOML").write_text('format = 1\n[[phase]]\nmaterial = "steel-316"\n')
    pasted = MATRIX.replace(" ", "\t").encode("utf-16")
    monkeypatch.setattr("sys.stdin", io.TextIOWrapper(io.BytesIO(pasted)))
    assert first_row(cli, material)["shear"] == pytest.approx(SHEAR, abs=5e-4)


def test_a_file_with_the_name_of_a_material_is_pointed_out(cli):
    Path("Cu").write_text(MATRIX)
    assert "write ./Cu" in cli.ok("moduli Cu").err
    assert first_row(cli, "./Cu")["shear"] == pytest.approx(SHEAR, abs=5e-4)


def test_options_amend_a_library_crystal_and_a_sample_file(cli, examples):
    for material in ("ferrite", examples / "rolled-sheet.toml"):
        result = cli.json("strain", material, "--stress 1 --hkl 200 --cell 3")
        assert result["strains"][0]["d0"] == pytest.approx(1.5)


def test_a_texture_option_replaces_that_of_a_sample_file(cli, examples):
    bare = first_row(cli, examples / "rolled-sheet.toml", "--texture uniform")
    assert bare == first_row(cli, "ferrite")


def test_turns_come_in_order_and_before_the_sample_symmetry(cli):
    one = "zinc --spread 0 --texture"
    turned = first_row(cli, f"{one} 0,0,0 --turn x:30 --turn z:20")
    assert turned == pytest.approx(first_row(cli, f"{one} 20,30,0"), abs=1e-9)
    assert abs(turned["c34"]) > 1
    assert first_row(cli, f"{one} 0,0,0 --turn x:30 --sample-symmetry orthotropic")["c34"] == 0


def test_the_options_of_a_texture_file_reach_its_reader(cli):
    Path("grain.txt").write_text("0.5 1.0 0\n")
    assert "--texture-angles" in cli.error("moduli zinc --texture grain.txt")
    read = "zinc --texture grain.txt --texture-angles radians"
    same = first_row(cli, "zinc --texture 28.64788976,57.29577951,0 --spread 0")
    assert first_row(cli, read) == pytest.approx(same, abs=1e-6)
    assert "half-width 12°" in cli.json(f"moduli {read} --half-width 12")["texture"][0]


@pytest.mark.parametrize(
    ("options", "cause"),
    [
        ("coper", "Did you mean 'copper'"),
        ("missing.txt", "no such file"),
        ("c11=100,c12=150,c44=50", "not positive definite"),
        ("c11=nan,c12=150,c44=50", "c11"),
        (f"'{MATRIX.replace('210 130', '210 30', 1)}'", "not symmetric"),
        ("copper --unit MPa", "--unit cannot"),
        ("copper --cell 1,2,3,4", "--cell"),
        ("copper --texture gos", "Did you mean 'goss'"),
        ("copper --texture missing.ctf", "no such file"),
        ("zinc --texture goss", "hexagonal"),
        ("copper --shape 1,2", "--shape"),
        ("copper --spread 5", "--spread cannot"),
        ("copper --turn z:90", "no texture"),
        ("copper --texture goss --turn 90", "an axis and degrees"),
        ("copper --texture goss --half-width 5", "--half-width cannot"),
        ("copper --texture goss --texture-block 0", "--texture-block cannot"),
    ],
)
def test_bad_input_gets_one_message(cli, options, cause):
    assert cause in cli.error(f"moduli {options}")


def test_several_phases_take_only_what_suits_them_all(cli, examples):
    sample = examples / "two-phase.toml"
    assert "for each phase" in cli.error("moduli", sample, "--cell 3")
    assert "for each phase" in cli.error("moduli", sample, "--texture goss")
    assert "Two phases" in cli.error("moduli", sample, "--texture", examples / "titanium.ctf")
    assert cli.json("moduli", sample, "--shape 9,1,1")["grain_shape"][1] == "austenite: 9:1:1"


def test_the_catalogue_lists_the_library_with_its_sources(cli):
    rows = cli.json("materials")["materials"]
    assert tuple(row["name"] for row in rows) == ps.materials()
    assert all(row["source"] and row["c11"] > 0 for row in rows)
    found = cli.json("materials --search 316")["materials"]
    assert "steel-316" in [row["name"] for row in found]
    assert len(found) < len(rows)


def test_one_material_in_full(cli, examples):
    result = cli.json("materials", examples / "OUTCAR", "--reflections 3")
    (row,) = result["materials"]
    assert [row[key] for key in ("a", "c", "c44", "c66")] == pytest.approx([3, 4.8, 25, 45])
    peaks = [(peak["hkl"], peak["multiplicity"]) for peak in result["reflections"]]
    assert peaks == [("10-10", 6), ("0002", 2), ("10-11", 12)]
    assert "316L" in cli.ok("materials steel-316").out
    assert "Cell" not in cli.ok("materials c11=210,c12=130,c44=120").out


@pytest.mark.parametrize("options", ["--search zzz", "--wavelength Cu", "copper --search c"])
def test_the_catalogue_ignores_no_option(cli, options):
    assert options.split()[-2] in cli.error(f"materials {options}")
