import runpy
from html.parser import HTMLParser

import numpy as np
import pytest

import polystrain as ps

FERRITE = "--material ferrite --hkl 211 --wavelength Cr"
OWN = "--young 210 --poisson 0.3"
NEUTRON = "point,strain_x,strain_y,strain_z\n{},1e-3,-3e-4,-3e-4\nb,2e-3,-6e-4,-6e-4\n"
TWO_PEAKS = """hkl,phi,psi,d
211,0,0,1.1697660
211,0,30,1.1700195
211,0,45,1.1702730
200,0,0,1.4294280
200,0,30,1.4300477
200,0,45,1.4306673
"""


class Page(HTMLParser):
    def __init__(self, path):
        super().__init__()
        self.tags, self.links, self.text = set(), [], ""
        self.feed(path.read_text(encoding="utf-8"))

    def handle_starttag(self, tag, attributes):
        self.tags.add(tag)
        self.links += [value for name, value in attributes if name in ("src", "href")]

    def handle_data(self, text):
        self.text += text


@pytest.fixture
def table(tmp_path):
    def write(text):
        (tmp_path / "scan.csv").write_text(text, encoding="utf-8")
        return tmp_path / "scan.csv"

    return write


def pulls(row, truth):
    return [abs(row[key] - value) / row[f"{key}_error"] for key, value in truth.items()]


def test_ground_steel_gives_the_stress_that_made_it(cli, examples):
    options = "--state plane-shear --drop-outliers --model all --residuals"
    result = cli.json("stress", examples / "ground-steel.csv", FERRITE, options)
    truth = {"s11": -420, "s22": -260, "s23": 0, "s13": 45, "s12": 30}
    assert max(pulls(result["stress"][0], truth)) < 2
    assert [(row["line"], row["used"]) for row in result["outliers"]] == [(22, False)]
    assert [row["phi"] for row in result["sin2psi"]] == [0, 45, 90]
    by_model = [row["s11"] for row in result["models"]]
    assert result["model_spread"][0]["s11"] == pytest.approx(np.ptp(by_model))
    assert result["covariance"][0][0][0] == pytest.approx(result["stress"][0]["s11_error"] ** 2)
    assert (len(result["residuals"]), result["warnings"]) == (33, [])


def test_models_are_compared_on_what_is_determined(cli, examples):
    result = cli.json("stress", examples / "ground-steel.csv", FERRITE, "--model all")
    sample = ps.Polycrystal(ps.material("ferrite"))
    slopes = [
        row["s11_minus_s33"] * sample.solve(row["model"]).dec("211").half_s2
        for row in result["models"]
    ]
    assert slopes == pytest.approx([slopes[0]] * 5, rel=1e-3)
    assert result["model_spread"][0]["s11"] is None
    assert len(result["warnings"]) == 1


def test_models_agree_that_one_row_determines_nothing(cli, table):
    path = table("hkl,phi,psi,strain\n211,0,30,1e-3\n")
    result = cli.ok("stress", path, "--material ferrite --model all")
    assert result.out.partition("Spread between")[2].count("undetermined") == 6


def test_the_sheet_needs_its_texture(cli, examples):
    sheet = examples / "sheet-scan.csv", "--hkl 211 --wavelength Cr --state plane --material"
    truth = {"s11": 400, "s22": 200, "s12": 0}
    textured = cli.json("stress", *sheet, examples / "rolled-sheet.toml")
    assert max(pulls(textured["stress"][0], truth)) < 2
    plain = cli.json("stress", *sheet, "ferrite")
    assert plain["stress"][0]["s11"] < 350
    assert "scatter more" in plain["warnings"][0]


def test_the_examples_are_what_their_script_writes(cli, examples, tmp_path, monkeypatch):
    monkeypatch.setattr("sys.argv", ["make_scans.py", str(tmp_path)])
    runpy.run_path(str(examples / "make_scans.py"), run_name="__main__")
    for name in ("ground-steel.csv", "sheet-scan.csv", "titanium-map.csv"):
        new, kept = (ps.read_measurements(f / name, **needs(name)) for f in (tmp_path, examples))
        assert new.d == pytest.approx(kept.d, abs=1.1e-5)
        assert "Synthetic" in (examples / name).read_text().splitlines()[0]


def test_the_recipes_are_what_their_script_writes(examples, tmp_path, monkeypatch):
    monkeypatch.setattr("sys.argv", ["make_recipes.py", str(tmp_path)])
    runpy.run_path(str(examples / "make_recipes.py"), run_name="__main__")
    written = {path.name: path.read_text() for path in tmp_path.iterdir()}
    assert len(written) == 6
    assert written == {name: (examples / name).read_text() for name in written}


def needs(name):
    return {} if name.startswith("titanium") else {"wavelength": "Cr"}


def test_phase_picks_the_phase_of_a_sample_that_was_measured(cli, examples, table):
    solution = ps.read_sample(examples / "two-phase.toml").solve()
    strain = solution.lattice_strain("311", [0, 0, 1], stress=250, phase="austenite")
    options = "--hkl 311 --state uniaxial-z --material", examples / "two-phase.toml"
    path = table(f"phi,psi,strain\n0,0,{strain:.12f}\n")
    assert "several phases" in cli.error("stress", path, *options)
    for name in ("Austenite", "1"):
        (row,) = cli.json("stress", path, *options, "--phase", name)["stress"]
        assert row["s33"] == pytest.approx(250)
    path = table(f"phase,phi,psi,strain\nferrite,0,0,0\naustenite,0,0,{strain:.12f}\n")
    (row,) = cli.json("stress", path, *options, "--phase Austenite")["stress"]
    assert row["s33"] == pytest.approx(250)


def test_constants_and_d0_by_reflection(cli, table):
    options = "--young 211=300,200=150 --poisson 211=0.3,200=0.3 --state uniaxial"
    (row,) = cli.json("stress", table(TWO_PEAKS), options, "--d0 211=1.17,200=1.43")["stress"]
    assert row["s11"] == pytest.approx(200, abs=0.1)
    result = cli.json("stress", table(TWO_PEAKS), "--s1 -2 --half-s2 8.6667 --hkl 200")
    assert result["stress"][0]["s11_minus_s33"] == pytest.approx(200, abs=0.2)
    assert "3 rows of other peaks are not used." in result["data"]


def test_undetermined_components_are_named_and_never_zero(cli, table):
    result = cli.ok("stress", table(NEUTRON.format("a")), OWN, "--output out.csv")
    assert "do not determine σ23, σ13, σ12" in result.out
    assert "--fix 23=0,13=0,12=0" in result.out
    first, second = cli.rows("out.csv")
    assert float(second["s11 (MPa)"]) == pytest.approx(420)
    assert (first["s12 (MPa)"], first["undetermined"]) == ("", "s23 s13 s12")
    held = cli.json("stress", table(NEUTRON.format("a")), OWN, "--fix 23=0,13=0 --fix 12=0")
    assert [row["von_mises"] for row in held["stress"]] == pytest.approx([210, 420])


def test_an_oblique_azimuth_gives_the_stress_along_it(cli, table):
    path = table("phi,psi,d\n30,0,1.1\n30,30,1.10034048\n30,45,1.10068095\n")
    (row,) = cli.json("stress", path, OWN, "--state plane")["stress"]
    assert (row["s11"], row["normal_at_30"]) == (None, pytest.approx(200, abs=0.2))
    assert "σ(φ = 30°)" in cli.ok("stress", path, OWN, "--state plane").out


def test_the_report_records_the_whole_job_and_needs_no_other_file(cli, examples, tmp_path):
    cli.ok("stress", examples / "ground-steel.csv", FERRITE, "--state plane-shear --report r.html")
    page, crystal = Page(tmp_path / "r.html"), ps.material("ferrite")
    assert [link[:19] for link in page.links] == ["data:image/svg+xml;"]
    recorded = [
        *("ground-steel.csv", "2.2897", "SHA-256", crystal.source, "virtual-medium", "σ33 = 0"),
        *(f"C11 {crystal.constants['c11']:g}", "scatter more", "Outliers", ps.__version__),
    ]
    assert [fact for fact in recorded if fact not in page.text] == []


def test_users_text_stays_text(cli, table, tmp_path):
    name = "=1+<script>$x_{$</script>"
    cli.ok("stress", table(NEUTRON.format(name)), OWN, "--report r.html --output out.csv")
    page = Page(tmp_path / "r.html")
    assert name in page.text
    assert "script" not in page.tags
    assert cli.rows("out.csv")[0]["point"] == f"'{name}"


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ("", "--material, or --s1 with --half-s2"),
        ("--s1 -1.3 --poisson 0.3", "in one way"),
        (f"{OWN} --material ferrite", "--young, --poisson cannot be used"),
        (f"{OWN} --texture goss", "--texture cannot be used"),
        (f"{OWN} --model all", "--model cannot be used"),
        ("--young 211=210 --poisson 200=0.3", "same reflections"),
        (f"{OWN} --hkl 310", "no rows of 310"),
        ("--material ferrite --d0 211=1.17", "no d0 for 200"),
        ("--material ferrite --d0 211=1.17,211=1.18", "each reflection once"),
        ("--material ferrite --d0 1,17", "--d0"),
        ("--material ferrite --phase austenite", "austenite"),
        (f"{OWN} --phase 0", "names no phases"),
        ("--material ferrite --report r.pdf", "must end in"),
    ],
)
def test_bad_options_are_named(cli, table, options, message):
    assert message in cli.error("stress", table(TWO_PEAKS), options)


def test_one_poisson_ratio_serves_all_reflections(cli, tmp_path):
    (tmp_path / "two.csv").write_text(TWO_PEAKS)
    result = cli.json("stress two.csv --young 211=220,200=175 --poisson 0.3 --state uniaxial")
    assert [row["half_s2"] for row in result["constants"]] == pytest.approx(
        [1300 / 220, 1300 / 175]
    )


def test_a_load_along_the_beam_is_doubted(cli, examples):
    options = "--material steel-316 --wavelength 0.15 --geometry ring --beam x"
    assert "along the beam" in cli("fit", examples / "rings.csv", options).err
