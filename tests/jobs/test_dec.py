import numpy as np
import pytest
from numpy.testing import assert_allclose

ZINC = "c11=163.68,c12=36.4,c13=53,c33=63.47,c44=38.79 --cell 2.665,4.947"
FACTORS = ("f11", "f22", "f33", "f23", "f13", "f12")


def test_constants_agree_with_an_independent_calculation(cli):
    rows = cli.json(f"dec {ZINC} --hkl 100,002,10-11")["constants"]
    assert [row["hkl"] for row in rows] == ["10-10", "0002", "10-11"]
    expected = [(-2.473, 11.105), (-3.962, 18.889), (-2.326, 11.257)]
    assert_allclose([(row["s1"], row["half_s2"]) for row in rows], expected, atol=5.1e-4)
    for row in rows:
        assert row["young"] == pytest.approx(1e3 / (row["s1"] + row["half_s2"]))
        assert row["poisson"] == pytest.approx(-1e-3 * row["s1"] * row["young"])


def test_an_anode_lists_the_reflections_that_it_reaches(cli):
    result = cli.json("dec ferrite --wavelength Cr")
    assert [row["hkl"] for row in result["constants"]] == ["110", "200", "211"]
    assert result["constants"][2]["two_theta"] == pytest.approx(156.1, abs=0.1)
    assert result["units"]["constants"]["half_s2"] == "1/TPa"


def test_all_models_share_a_table_for_each_constant(cli):
    out = cli.ok("dec c11=210,c12=130,c44=120 --hkl 200 --model all").out
    half_s2 = out.split("S2/2")[1].split("\n200")[1].split()[:5]
    assert half_s2[2:4] == [f"{1e3 / (2 * 88):.3f}", f"{1e3 / (210 - 130):.3f}"]  # Voigt, Reuss


@pytest.mark.parametrize(
    ("options", "expected"),
    [
        ("", [1.5518, -1.8880, 2.7753, 3.1479, 5.6697, 3.0874]),
        ("--model self-consistent --shape 4,2,1", [1.9696, -1.9306, 2.4, 3.3334, 6.0294, 3.5836]),
    ],
)
def test_stress_factors_agree_with_an_independent_calculation(cli, tmp_path, options, expected):
    spread = 2 * np.degrees(np.arccos(0.5 ** (1 / 40)))  # where cos(w/2)^40 is one half
    (tmp_path / "cu.toml").write_text(
        "format = 1\n[[phase]]\nconstants = { c11 = 168, c12 = 121, c44 = 75 }\n"
        "texture.mix = [{ fraction = 0.2, uniform = true }, "
        f"{{ fraction = 0.8, component.euler = [35, 45, 0], spread = {spread} }}]\n"
    )
    out = cli.ok(f"dec cu.toml --hkl 200 --phi 30 --psi 45 {options} -o f.csv").out
    (row,) = cli.rows("f.csv")
    assert_allclose([float(row[f"{key} (1/TPa)"]) for key in FACTORS], expected, atol=1e-4)
    assert f"{float(row['pole_density (m.r.d.)']):.2f}" in out


def test_a_scan_of_an_untextured_sample_gives_the_straight_line(cli):
    (dec,) = cli.json("dec copper --hkl 311")["constants"]
    rows = cli.json("dec copper --hkl 311 --phi 0 --psi 0,30,90")["stress_factors"]
    expected = dec["s1"] + dec["half_s2"] * np.array([0, 0.25, 1])
    assert_allclose([row["f11"] for row in rows], expected)


def test_a_grain_shape_alone_calls_for_stress_factors(cli):
    result = cli.json("dec copper --hkl 200 --shape 10,10,1")
    assert len(result["stress_factors"]) == 15
    assert result["grain_shape"] == ["10:10:1"]


def test_a_missing_cell_is_asked_for(cli):
    assert "--cell or --cif" in cli.error(f"dec {ZINC.split()[0]}")
    assert "2θ needs the cell" in cli.error("dec c11=168,c12=121,c44=75 --wavelength Cu")
