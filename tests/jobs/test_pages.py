import re
from importlib import import_module

import pytest

from polystrain.errors import silenced
from polystrain.jobs.requests.settings import from_words
from polystrain.provenance import provenance_of
from polystrain.report.html import to_page
from polystrain.report.report import Headline

CUBIC = "c11=210,c12=130,c44=120"
START = "c11=250,c12=100,c44=80"
# Self-consistent moduli of CUBIC: 500 MPa over independently calculated lattice strains.
MODULI = "hkl;E (GPa)\n111;243,81\n200;159,31\n220;215,27\n311;190,40\n"
SLIP = {"material": "austenite", "slip": ["111/110:90,40,1500,300"], "grains": 60}


def report_of(verb, **words):
    job = import_module(f"polystrain.jobs.{verb}.job")
    with silenced():
        return job.run(from_words(job.Request, words))


def page_of(report):
    return to_page(report, provenance_of(report))


@pytest.mark.parametrize(
    ("verb", "words", "title"),
    [
        ("moduli", {"material": CUBIC}, "Elastic moduli"),
        ("dec", {"material": "ferrite"}, "Diffraction elastic constants: ferrite"),
        ("dec", {"material": "ferrite", "hkl": ["211"], "psi": "0,30"}, "Stress factors: ferrite"),
        ("strain", {"material": "ferrite", "stress": "100"}, "Lattice strain: ferrite"),
        ("materials", {"material": "ferrite"}, "Crystal: ferrite"),
    ],
)
def test_a_page_has_its_title_its_figure_and_its_assumptions(verb, words, title):
    report = report_of(verb, **words)
    page = page_of(report)
    assert f"<h1>{title}</h1>" in page
    assert page.count("<figure>") == 1
    assert "<h2>Assumptions</h2>" in page
    assert report.page.figures[0][1] is report.figure


@pytest.mark.parametrize(
    ("verb", "words"),
    [
        ("dec", {"material": "ferrite"}),
        ("strain", {"material": "ferrite", "stress": "100"}),
        ("deform", {**SLIP, "stage": ["e33=0.003"]}),
    ],
)
def test_a_pole_figure_comes_first(verb, words):
    report = report_of(verb, **words, hkl=["200"], pole_figure=True)
    caption, figure = report.page.figures[0]
    assert figure is report.figure
    assert "pole figure" in caption.lower()
    assert page_of(report).count("<figure>") == 2


def test_a_long_first_table_is_shown_without_a_figure():
    report = report_of("materials")
    assert len(report.tables[0]) >= 25
    assert len(re.findall("<tr><td", page_of(report))) == len(report.tables[0])


def test_the_headlines_of_voigts_moduli():
    # K = (C11 + 2 C12) / 3 and G = (C11 - C12 + 3 C44) / 5.
    assert report_of("moduli", material=CUBIC, model="voigt").headlines == [
        Headline("E (polycrystal)", "222.366", "", "GPa"),
        Headline("G (polycrystal)", "88.000", "", "GPa"),
        Headline("K (polycrystal)", "156.667", "", "GPa"),
        Headline("ν (polycrystal)", "0.2634", "", ""),
    ]
    assert not report_of("moduli", material=CUBIC, model="all").headlines


def test_a_textured_sample_has_no_one_modulus():
    report = report_of("moduli", material=CUBIC, model="reuss", texture="fibre:111")
    least, most = report.headlines
    assert (least.label, most.label) == ("E min (polycrystal)", "E max (polycrystal)")
    # The single crystal has 110.59 GPa along 100 and 286.78 GPa along 111.
    assert 120 < float(least.value) < float(most.value) < 286.78


def test_held_and_undetermined_constants_make_no_headlines(tmp_path, examples):
    (path := tmp_path / "moduli.csv").write_text(MODULI)
    held = report_of("fit", file=[path], material=START, model="self-consistent", fix=["c12=130"])
    values = {line.label: float(line.value) for line in held.headlines}
    assert values == pytest.approx({"c11": 210, "c44": 120}, abs=0.05)
    assert held.page.figures[0][1] is held.figure
    words = {"file": [examples / "tension.csv"], "material": START}
    assert not report_of("fit", **words, model="voigt").headlines
    assert not report_of("fit", **words, model="all").headlines


def test_the_headlines_of_hardening_are_the_fitted_constants(examples):
    words = {"curve": examples / "insitu-curve.csv", "fit": True, "free": ["tau0"]}
    report = report_of("deform", **SLIP, **words, step_tolerance=0.01)
    (line,) = report.headlines
    assert line.label.endswith("tau0")
    assert float(line.value) == pytest.approx(90, rel=0.1)  # as the curve was made
    assert line.error
    assert "<h1>Hardening: insitu-curve.csv</h1>" in page_of(report)
