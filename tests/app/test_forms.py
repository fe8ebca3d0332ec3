"""The forms hold every setting of their jobs, and speak of them in their own words."""

import re

import pytest

from polystrain.app.forms.fields import section_titles
from polystrain.app.forms.filled import _for_powershell
from polystrain.app.forms.pages import PAGES
from polystrain.app.forms.wording import pieces

STRESS, HARDENING = PAGES["stress"].views["stress"], PAGES["hardening"].views["fit"]
STEEL = {"material": "ferrite", "hkl": "211", "wavelength": "Cr", "state": "plane"}


def worded(message, texts=(), view=STRESS, files=()):
    """With a field's name in <>, and a remedy in []."""
    found = pieces(message, view, dict(texts), files)
    return "".join(f"[{p.text}]" if p.sets else f"<{p.text}>" if p.field else p.text for p in found)


@pytest.mark.parametrize("key", PAGES)
def test_every_field_has_a_place_and_a_label_of_its_own(key):
    page = PAGES[key]
    assert {*page.in_view} <= page.fields.keys()
    assert {f.section for f in page.fields.values()} <= {*section_titles()}
    assert len({f.label for f in page.fields.values()}) == len(page.fields)


def test_the_page_names_no_flag(server):
    assert not re.search(r"--[a-z]|in Python", server.ask("GET", "").text)


def test_the_command_takes_every_entry_of_the_menus(server, examples):
    desk = server.desk("stress")
    desk.put("file", {"ground.xrdml": examples / "ground.xrdml"})
    desk.put("d0_file", {"powder.xrdml": examples / "powder.xrdml"})
    for name in ("model", "state", "geometry", "method", "corrections", "d0_mean", "decimal"):
        for value in STRESS.fields[name].choices:
            events = desk.events(
                "stress", {"material": "ferrite", name: value}, "download", kind=".csv"
            )
            assert "failure" not in events
            assert "Unknown" not in events.get("error", {}).get("html", "")


@pytest.mark.parametrize(
    ("message", "expected"),
    [
        (
            "Give --column-unit psi=rad or --column-unit psi=deg (units= in Python).",
            "Give [ψ in rad] or [ψ in deg].",
        ),
        (
            "Give --geometry omega, chi or cos-alpha (geometry= and angles= in Python).",
            "Give [Geometry: ω tilt], [Geometry: χ tilt] or [Geometry: cos α].",
        ),
        (
            "Give --column 'phi=Lage (°)' or --column point=.",
            "Give [φ from “Lage (°)”] or [One point for all rows].",
        ),
        ("Name it with --column hkl=NAME.", "Name it with <the menu of its column>."),
        ("Give --column QUANTITY=2-6.", "Give <the menu of its column>."),
        ("Give it as in --wavelength Cr.", "Give it as in <Radiation “Cr”>."),
        ("Give --hkl 211 (hkl= in Python), or not.", "Give <Reflections “211”>, or not."),
        ("Give --column-value two_theta=8.", "Give <2θ = 8 for all rows>."),
        (
            "They stay; --drop-outliers leaves them out.",
            "They stay; [Leave out outliers] leaves them out.",
        ),
        (
            "Set angles=degrees or angles=radians (--texture-angles).",
            "Set [Angles of the texture “degrees”] or [Angles of the texture “radians”].",
        ),
        ("Give the unit (--unit, or unit= in Python).", "Give the unit (<Unit of the constants>)."),
        (
            "The cell '--state plane (a in Python)' is odd.",
            "The cell '--state plane (a in Python)' is odd.",
        ),
    ],
)
def test_a_message_in_the_words_of_the_form(message, expected):
    assert worded(message) == expected


def test_a_files_name_is_no_flag():
    assert worded("a --state plane.csv: odd.", files=["a --state plane.csv"]).startswith(
        "a --state"
    )


def test_a_remedy_keeps_the_other_pairs_and_flags_side_by_side_are_one():
    texts = {"column": ["psi=9", "phi=3"]}
    _, remedy, _ = pieces("As in --column psi=1 --column d=2.", STRESS, texts)
    assert remedy.sets == {"column": "phi=3\npsi=1\nd=2"}


def test_the_stress_free_file_gets_no_remedy_that_would_change_the_samples_columns(
    server, examples
):
    desk = server.desk("stress")
    desk.put("file", {"scan.csv": examples / "ground-steel.csv"})
    desk.put("d0_file", {"free.txt": "0 156.09\n30 156.08\n45 156.10\n"})
    error = desk.events("stress", STEEL)["error"]
    assert error["field"] == "d0_file"
    assert "data-sets" not in error["html"]
    assert "own header" in error["html"]


def test_no_part_of_an_example_is_a_remedy():
    message = "State it as in --curve-unit strain=% --curve-unit stress=MPa."
    assert worded(message, view=HARDENING) == "State it as in <strain in %> <stress in MPa>."


def test_powershell_gets_text_in_single_quotes():
    words = ["--hkl", "ferrite", "111,200", "it’s $x'.csv"]
    assert [*map(_for_powershell, words)] == ["--hkl", "ferrite", "'111,200'", "'it’’s $x''.csv'"]


@pytest.mark.parametrize(
    ("values", "field"),
    [
        ({"material": "ferite"}, "material"),
        ({"material": "c11=1,c12=5,c44=1"}, "material"),
        ({"material": "a=b"}, "material"),
        ({"hkl": "21"}, "hkl"),
        ({"hkl": ""}, "hkl"),
        ({"wavelength": ""}, "wavelength"),
        ({"wavelength": "Xx"}, "wavelength"),
        ({"texture": "cub"}, "texture"),
        ({"spread": "5"}, "spread"),
        ({"texture": "cube", "spread": "-5"}, "spread"),
        ({"texture": "cube", "spread": "7,5"}, "spread"),
        ({"shape": "1,2"}, "shape"),
        ({"shape": "1,2,-3"}, "shape"),
        ({"fix": "44=0"}, "fix"),
        ({"d0": "many"}, "d0"),
        ({"error_floor": "-1"}, "error_floor"),
        ({"s1": "-1.3"}, "s1"),
        ({"column": "psi=nowhere"}, "column"),
        ({"leave_out": "999"}, "leave_out"),
        ({"removal": "plate"}, "removal"),
        ({"space_group": "Q9"}, "space_group"),
        ({"material_2": "Cu"}, "fraction_2"),
        ({"material_2": "Cu", "fraction_2": "40"}, "fraction_2"),
        ({"fraction_2": "0.4"}, "material_2"),
        ({"material_2": "Cu", "fraction_2": "0.4", "texture_2": "cub"}, "texture_2"),
    ],
)
def test_an_error_stands_at_the_field_that_caused_it(server, examples, values, field):
    desk = server.desk("stress")
    desk.put("file", {"scan.csv": examples / "ground-steel.csv"})
    at, message = desk.error("stress", STEEL | values)
    assert at == field, message
    assert not re.search(r"--[a-z]|in Python", message)


def test_phases_in_the_form_are_those_of_a_sample_file(server, cli, tmp_path):
    (tmp_path / "two.toml").write_text(
        """format = 1
        [[phase]]
        material = "ferrite"
        fraction = 0.55
        texture = { fibre = "alpha", spread = 12 }
        shape = [4, 2, 1]
        [[phase]]
        material = "steel-316"
        fraction = 0.45"""
    )
    values = {"material": "ferrite", "texture": "alpha-fibre", "spread": "12", "shape": "4,2,1"}
    values |= {"material_2": "steel-316", "fraction_2": "0.45", "stress": "11=300"}
    found = server.desk("strain").json("reflections", values)["strains"]
    expected = cli.json("strain two.toml --stress 11=300")["strains"]
    assert [row["strain"] for row in found] == pytest.approx([row["strain"] for row in expected])
