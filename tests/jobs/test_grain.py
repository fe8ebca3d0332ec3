import numpy as np
import pytest
from numpy.testing import assert_allclose

COPPER = "c11=168,c12=121,c44=75"
CTF = """Channel Text File
XCells\t2
YCells\t2
Phases\t2
3.6;3.6;3.6\t90;90;90\tIron fcc\t11\t225
2.87;2.87;2.87\t90;90;90\tIron bcc\t11\t229
Phase\tX\tY\tBands\tError\tEuler1\tEuler2\tEuler3\tMAD\tBC\tBS
2\t0\t0\t8\t0\t0\t45\t0\t0.5\t100\t100
1\t1\t0\t8\t0\t10\t20\t30\t0.5\t100\t100
0\t0\t1\t0\t3\t0\t0\t0\t0\t100\t100
1\t1\t1\t8\t0\t0\t0\t0\t0.5\t100\t100
"""


def picked(row, keys):
    return [row[key] for key in keys.split()]


@pytest.mark.parametrize(
    ("load", "expected"),
    [
        (
            "33=0.001",
            [[-99.2, -99.2, 1198.5, 0], [-99.2, 30.1, 1069.1, -129.3], [-99.2, 159.4, 939.8, 0]],
        ),
        ("23=0.001", [[0, 0, 0, 780.4], [0, 258.7, -258.7, 1039.0]]),
    ],
)
def test_the_papers_turned_copper_grain(cli, load, expected):
    rows = cli.json(f"grain {COPPER} --strain {load} --about x --angles 0:45:22.5")["grains"]
    assert [row["angle"] for row in rows] == [0, 22.5, 45]
    found = 1e6 * np.array([picked(row, "e11 e22 e33 e23") for row in rows])
    assert_allclose(found[: len(expected)], expected, atol=0.051)


def test_a_series_turns_about_a_sample_axis(cli):
    load = f"grain {COPPER} --stress 10,20,30,40,50,60"
    (turned,) = cli.json(f"{load} --euler 0,30,20 --about z --angles 15")["grains"]
    (same,) = cli.json(f"{load} --euler 15,30,20")["grains"]
    keys = "phi1 Phi phi2 s11 s23 s12"
    assert_allclose(picked(turned, keys), picked(same, keys))


def test_one_grain_obeys_its_own_stiffness(cli):
    (row,) = cli.json(f"grain {COPPER} --strain 23=0.001 --model voigt --euler 0,0,0")["grains"]
    assert_allclose(picked(row, "e23 s23 von_mises"), [0.001, 150, 150 * np.sqrt(3)])


def test_a_free_cubic_grain_only_expands(cli):
    command = f"grain {COPPER} --expansion 2e-5 --temperature-change 50 --euler 10,20,30"
    (row,) = cli.json(command)["grains"]
    assert_allclose(picked(row, "e11 elastic_e11 s11"), [1e-3, 0, 0], atol=1e-10)
    assert "Elastic strain" in cli.ok(command).out


def test_angles_that_look_like_radians_draw_a_warning(cli):
    assert "radians" in cli.ok("grain copper --stress 1 --euler 0.61,0.79,0").err


def test_the_spreads_of_316_steel(cli):
    result = cli.json("grain steel-316 --stress 500 --model all --hkl 200")
    rows = {(row["model"], row["hkl"]): row for row in result["distribution"]}
    paper, kroener = rows["virtual-medium", "all"], rows["self-consistent", "all"]
    assert paper["between_grains"] == pytest.approx(290.7e-6, abs=5e-8)
    assert paper["total"] is None
    assert_allclose(picked(kroener, "between_grains total"), [284.8e-6, 398.8e-6], atol=5e-8)
    assert_allclose(picked(paper, "minimum maximum"), [2066.1e-6, 3176.2e-6], atol=1e-6)
    assert np.all(np.diff(picked(paper, "minimum q05 q25 median q75 q95 maximum")) > 0)
    assert rows["self-consistent", "200"]["mean"] == pytest.approx(3138.5e-6, abs=5e-8)
    assert result["warnings"] == []


def test_the_histogram_holds_the_whole_volume(cli):
    command = "--quantity stress --model self-consistent --bins 25 --table histogram -o h.csv"
    cli.ok(f"grain copper --stress 100 {command}")
    keys = "lower (MPa)", "upper (MPa)", "share"
    lower, upper, share = np.array([[row[k] for k in keys] for row in cli.rows("h.csv")], float).T
    assert len(share) == 25
    assert share.sum() == pytest.approx(1)
    assert share @ (lower + upper) / 2 == pytest.approx(100, abs=0.1)


@pytest.mark.parametrize(
    ("options", "expected"),
    [
        ("--quantity von-mises", np.sqrt(100**2 + 3 * 40**2)),
        ("--quantity stress --component zx", 40),
        ("--quantity stress --direction 1,0,1", 90),
    ],
)
def test_under_uniform_stress_every_grain_has_the_applied_one(cli, options, expected):
    command = f"grain copper --stress 11=100,13=40 --model reuss {options}"
    (row,) = cli.json(command)["distribution"]
    assert_allclose(picked(row, "minimum mean maximum"), expected)
    grid = cli.json(f"{command} --ipf")["inverse_pole_figure"]
    assert_allclose([row["mean"] for row in grid], expected)


def test_phases_make_up_the_whole(cli, examples):
    rows = cli.json("grain", examples / "two-phase.toml", "--stress 100")["distribution"]
    assert [row["phase"] for row in rows] == ["all", "ferrite", "austenite"]
    assert rows[0]["mean"] == pytest.approx(0.55 * rows[1]["mean"] + 0.45 * rows[2]["mean"])


def test_the_corners_of_the_inverse_pole_figure_are_the_papers_reflections(cli):
    out = cli.ok("grain steel-316 --stress 11=500 --direction x --ipf").out
    corners = dict(line.split()[:2] for line in out.splitlines() if line.startswith("["))
    assert corners == {"[001]": "3176.2", "[101]": "2343.6", "[111]": "2066.1"}


@pytest.fixture
def duplex(tmp_path):
    (tmp_path / "map.ctf").write_text(CTF)
    phase = '[[phase]]\nmaterial = "{}"\nfraction = 0.5\n'
    text = "format = 1\n" + phase.format("steel-316") + phase.format("ferrite")
    (tmp_path / "duplex.toml").write_text(text)


@pytest.mark.usefixtures("duplex")
def test_each_point_of_a_map_keeps_its_place_phase_and_orientation(cli):
    command = "grain duplex.toml --texture map.ctf --stress 100"
    rows = cli.json(f"{command} --map")["points"]
    assert [picked(row, "phase x y") for row in rows] == [
        ["steel-316", 1, 0],
        ["steel-316", 1, 1],
        ["ferrite", 0, 0],
    ]
    (alone,) = cli.json(f"{command} --phase steel-316 --euler 10,20,30")["grains"]
    assert_allclose(picked(rows[0], "phi2 e33 s13"), picked(alone, "phi2 e33 s13"))


@pytest.mark.usefixtures("duplex")
def test_a_turn_turns_the_points_and_other_phases_are_counted(cli):
    result = cli.json("grain ferrite --texture map.ctf --turn z:90 --stress 100 --map")
    (row,) = result["points"]
    assert_allclose(picked(row, "phi1 Phi phi2"), [90, 45, 0], atol=1e-8)
    assert "2 points of other phases are left out." in result["notes"]


@pytest.mark.parametrize(
    ("options", "cause"),
    [
        ("--euler 0,0", "give 3"),
        ("--euler 0,0,0 --hkl 111", "--hkl cannot"),
        ("--euler 0,0,0 --euler 9,9,9 --about x", "once"),
        ("--angles 0,10", "goes with --about"),
        ("--ipf --bins 3", "--bins cannot"),
        ("--ipf --map", "--map cannot"),
        ("--map", "EBSD map"),
        ("--map --quantity stress", "--plot"),
        ("--quantity von-mises --component 11", "no components"),
        ("--quantity von-mises --direction x", "does not depend"),
        ("--component 44", "Unknown component"),
        ("--bins 0", "from 1"),
    ],
)
def test_bad_input_gets_one_message(cli, options, cause):
    assert cause in cli.error(f"grain copper --stress 100 {options}")
