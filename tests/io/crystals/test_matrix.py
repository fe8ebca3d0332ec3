import json
import re

import numpy as np
import openpyxl
import pytest

import polystrain as ps
from polystrain.io.crystals.read import parse_crystal
from stiffness_samples import GENERAL, VASP_ORDER, table

WORDS = [[f"{value:g}" for value in row] for row in GENERAL]
COPPER = ps.Crystal.cubic(c11=168.4, c12=121.4, c44=75.4).stiffness.voigt
COMPLIANCE = np.linalg.inv(GENERAL)
ABAQUS = [0, 1, 2, 5, 4, 3]


def rows(make):
    return "\n".join(make(i, row) for i, row in enumerate(WORDS))


def labelled(order, names):
    body = table(GENERAL[np.ix_(order, order)], "\t").splitlines()
    return "\n".join(["\t" + "\t".join(names), *map("{}\t{}".format, names, body)])


LAYOUTS = {
    "spaces": table(GENERAL),
    "pandas": ",0,1,2,3,4,5\n" + rows(lambda i, row: ",".join([str(i), *row])),
    "pandas without an index": "0,1,2,3,4,5\n" + table(GENERAL, ","),
    "commas": table(GENERAL, ","),
    "commas and spaces": table(GENERAL, ", "),
    "tabs and decimal commas": table(GENERAL, "\t").replace(".", ","),
    "spaces and decimal commas": table(GENERAL).replace(".", ","),
    "semicolons": table(GENERAL, ";").replace(".", ","),
    "quoted decimal commas": table(GENERAL, ",", lambda v: f'"{v}"'.replace(".", ",")),
    "typographic minus": table(GENERAL).replace("-", "−"),
    "minus apart": table(GENERAL).replace("-", "− "),
    "upper": rows(lambda i, row: " ".join(row[i:])),
    "lower": rows(lambda i, row: " ".join(row[: i + 1])),
    "zeros below": table(np.triu(GENERAL)),
    "zeros above": table(np.tril(GENERAL)),
    "blank cells": rows(lambda i, row: "\t".join([""] * i + row[i:])),
    "blank cells, commas": rows(lambda i, row: ",".join([""] * i + row[i:])),
    "sym": rows(lambda i, row: " ".join(["Sym."] * (i == 4) + row[i:])),
    "dots": rows(lambda i, row: " ".join(["·"] * i + row[i:])),
    "row labels": rows(lambda i, row: f"C{i + 1}j " + " ".join(row)),
    "numbered triangle": "1 2 3 4 5 6\n" + rows(lambda i, row: f"{i + 1} " + " ".join(row[i:])),
    "numbered": labelled(range(6), list("123456")),
    "i and j": "i j= 1 2 3 4 5 6\n" + rows(lambda i, row: f"{i + 1} " + " ".join(row)),
    "VASP's order": labelled(VASP_ORDER, ["XX", "YY", "ZZ", "XY", "YZ", "ZX"]),
    "Abaqus's order": labelled(ABAQUS, ["11", "22", "33", "12", "13", "23"]),
    "order in the header only": "xx yy zz xy xz yz\n" + table(GENERAL[np.ix_(ABAQUS, ABAQUS)]),
    "Python": f"C = np.array({GENERAL.tolist()})",
    "NumPy": repr(GENERAL),
    "printed": str(GENERAL),
    "MATLAB": "C = [" + table(GENERAL).strip().replace("\n", "; ") + "];",
    "MATLAB lines": "C = [" + table(GENERAL).strip().replace("\n", " ; ...\n") + "];",
    "one line": " ".join(table(GENERAL).split()),
    "LaTeX": "\\begin{pmatrix}\n" + table(GENERAL, " & ", "${}$".format).replace("\n", " \\\\\n"),
    "Markdown": "|1|2|3|4|5|6|\n|-|-|-|-|-|-|\n" + rows(lambda i, row: f"| {' | '.join(row)} |"),
    "uncertainties": table(GENERAL, " ", "{}(3)".format),
    "plus or minus": table(GENERAL, "\t", "{} ± 0.3".format),
    "blank lines": table(GENERAL).replace("\n", "\n\n"),
    "remarks": table(GENERAL).replace("\n", "  # row 7\n"),
    "cell above, density below": "4.1 5.2 6.3 91 92 93\n" + table(GENERAL) + "3.2",
    "title with a pressure": "Measured at 300 MPa and 20 C\n" + table(GENERAL),
    "title with a modulus": "Bulk modulus 1100 kbar\n" + table(GENERAL),
    "Mandel": "Stiffness in Mandel notation\n"
    + table(GENERAL * np.sqrt(np.outer([1, 1, 1, 2, 2, 2], [1, 1, 1, 2, 2, 2]))),
    "with its compliance": f"Sij (1/GPa)\n{table(COMPLIANCE.round(4))}\nCij\n{table(GENERAL)}",
    "wrapped rows": json.dumps(GENERAL.tolist(), indent=1),
    "units as words of prose": "A bar from Pittsburgh, PA, measured at PSI\n" + table(GENERAL),
    "columns in another order": "xy xz yz zz yy xx row\n"
    + rows(lambda i, row: " ".join([*row[::-1], ["xx", "yy", "zz", "yz", "xz", "xy"][i]])),
    "a column of remarks": table(GENERAL, ",").replace("\n", ",measured\n"),
    "unit below": table(GENERAL * 1e3) + "All values in MPa",
}


@pytest.mark.parametrize("layout", LAYOUTS)
def test_layouts(layout):
    assert parse_crystal(LAYOUTS[layout]).stiffness.voigt == pytest.approx(GENERAL)


@pytest.mark.parametrize("zero", ["", "-", "–", "·", "0"])
def test_blanks_and_dashes_for_zeros(zero):
    text = table(COPPER, "\t", lambda value: f"{value:g}" if value else zero)
    assert parse_crystal(text).stiffness.voigt == pytest.approx(COPPER)


UNITS = {
    "MPa": 1e3,
    "N/mm²": 1e3,
    "Pa": 1e9,
    "kBar": 10,
    "Mbar": 0.01,
    "TPa": 1e-3,
    "10^10 Pa": 0.1,
    "10¹¹ N/m²": 0.01,
    "1011 dyn/cm2": 0.1,
    "$10^{12}$ dyn cm$^{-2}$": 0.01,
    "1e3 MPa": 1,
    "eV/Å^3": 1 / 160.2176634,
    "10**11 Dyne/cm**2": 0.1,
    "Msi": 0.1450377377,
}
INVERSE_UNITS = {"1/GPa": 1, "GPa^-1": 1, "TPa⁻¹": 1e3, "1/TPa": 1e3, "10^-12 m^2/N": 1e3}


@pytest.mark.parametrize("unit", [*UNITS, *INVERSE_UNITS])
def test_units_in_a_caption_or_as_an_option(unit):
    text = table(GENERAL * UNITS[unit] if unit in UNITS else COMPLIANCE * INVERSE_UNITS[unit])
    for crystal in parse_crystal(f"Table 2 ({unit})\n{text}"), parse_crystal(text, unit=unit):
        assert crystal.stiffness.voigt == pytest.approx(GENERAL, rel=1e-6)


@pytest.mark.parametrize("caption", ["in units of 100 GPa", "Cij (Mb)", "Cij (×10² GPa)"])
def test_other_ways_to_say_megabar(caption):
    crystal = parse_crystal(f"{caption}\n{table(GENERAL / 100)}")
    assert crystal.stiffness.voigt == pytest.approx(GENERAL)


def test_the_source_tells_an_assumed_unit():
    assert "taken to be in GPa" in parse_crystal(table(GENERAL)).source
    assert ", in MPa" in parse_crystal(table(GENERAL * 1e3), unit="mpa").source


def test_an_option_that_contradicts_the_caption_is_told():
    with pytest.warns(ps.PolystrainWarning, match="unit is MPa, but GPa"):
        crystal = parse_crystal("Cij in MPa\n" + table(GENERAL), unit="GPa")
    assert crystal.stiffness.voigt == pytest.approx(GENERAL)


def test_thousands_separators():
    text = "MPa\n" + table(GENERAL * 1e3, "\t", "{:,.1f}".format)
    assert parse_crystal(text).stiffness.voigt == pytest.approx(GENERAL)


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (table(GENERAL * 1e9), "likely in Pa"),
        (table(GENERAL * 1e3), "likely in MPa"),
        (table(COMPLIANCE), "compliance"),
        (table(COMPLIANCE * 1e3), "looks like a compliance"),
        ("Compliance\n" + table(COMPLIANCE * 1e3), "1/TPa"),
        ("Compliance (GPa)\n" + table(COMPLIANCE), "GPa is a unit of stiffness"),
        ("Cij (GPa or kbar)\n" + table(GENERAL), "line 1: Both GPa and kbar"),
        ("Cij x 10 (GPa)\n" + table(GENERAL / 10), "line 1: .* factor"),
        ("Cij x 10^11\n" + table(GENERAL / 100), "line 1: .* factor"),
        ("Cij (10 GPa)\n" + table(GENERAL / 10), "line 1: .* factor"),
        ("MPa\n" + table(GENERAL * 1e3, "\t", "{:,.0f}".format), "line 2: .* thousands"),
        (table(GENERAL) + "\nAnother\n" + table(COPPER), "line 9: This is a second matrix"),
        (re.sub(r"-(\S+)", r"(\1)", table(GENERAL)), r"line \d: .* not a plain number"),
        (table(GENERAL[:5]), "line 1: The 5 rows"),
        (table(GENERAL).replace("64.5 ", ""), "6, 6, 6, 5, 6, 6"),
        (table(GENERAL).replace("64.5", "nan"), "line 4"),
        (table(GENERAL).replace("64.5", "6A.5"), "line 4"),
        (table(GENERAL).replace("61.5", "16.5", 1), "not symmetric"),
        (table(COPPER).replace("121.4", "200"), "not positive definite"),
        pytest.param("1 2 3\n" * 20_001, "too long", id="long"),
        ("Dear colleague,\nno numbers here.", "No elastic constants"),
    ],
)
def test_refusals(text, message):
    with pytest.raises(ps.InputError, match=message):
        parse_crystal(text)


@pytest.mark.parametrize("unit", ["furlong", "", "GPa please", "2 GPa"])
def test_unknown_unit(unit):
    with pytest.raises(ps.InputError, match="Unknown unit"):
        parse_crystal(table(GENERAL), unit=unit)


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "cp1252"])
def test_encodings_and_line_ends(tmp_path, encoding):
    path = tmp_path / "Probe ä.txt"
    path.write_text("Größe in N/mm²\n" + table(GENERAL * 1e3), encoding, newline="\r\n")
    assert ps.read_crystal(path).stiffness.voigt == pytest.approx(GENERAL)


def test_workbook(tmp_path):
    book = openpyxl.Workbook()
    book.active.append(["Notes", 2024])
    sheet = book.create_sheet("Cij")
    sheet["B2"] = "Stiffness in kbar"
    for i, j in zip(*np.triu_indices(6), strict=True):
        sheet.cell(4 + int(i), 3 + int(j), 10 * GENERAL[i, j])
    book.save(tmp_path / "book.xlsx")
    assert ps.read_crystal(tmp_path / "book.xlsx").stiffness.voigt == pytest.approx(GENERAL)
    sheet["C4"] = 1
    book.save(tmp_path / "book.xlsx")
    with pytest.raises(ps.InputError, match="sheet Cij, line 4: .*not positive definite"):
        ps.read_crystal(tmp_path / "book.xlsx")
