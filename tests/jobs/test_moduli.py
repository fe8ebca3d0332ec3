import numpy as np
import pytest
from numpy.testing import assert_allclose

import polystrain as ps

STEEL = "c11=210,c12=130,c44=120"
MONOCLINIC = (
    "c11=230,c12=80,c13=60,c15=20,c22=170,c23=55,c25=8,c33=240,c35=45,c44=75,c46=7,c55=65,c66=80"
)


def by_model(result):
    return {row["model"]: row for row in result["moduli"]}


def test_models_and_bounds(cli):
    rows = by_model(cli.json(f"moduli {STEEL} --model all"))
    expected = {"virtual-medium": 76.594, "self-consistent": 78.201, "hill": 77.333}
    for model, shear in {**expected, "reuss": 66.667, "voigt": 88}.items():
        assert rows[model]["shear"] == pytest.approx(shear, abs=5e-4)
    order = "reuss hashin-shtrikman-lower self-consistent hashin-shtrikman-upper voigt"
    assert np.all(np.diff([rows[name]["shear"] for name in order.split()]) > 0)
    assert rows["virtual-medium"]["lame"] == pytest.approx(105.60, abs=5e-3)
    assert rows["virtual-medium"]["residual"] == pytest.approx(0.009, abs=5e-4)


def test_p_means_run_from_reuss_to_voigt(cli):
    rows = by_model(cli.json(f"moduli {STEEL} --p-mean -1,0,1"))
    found = [rows[f"p-mean {p}"]["shear"] for p in (-1, 0, 1)]
    assert_allclose(found, [200 / 3, 40**0.4 * 120**0.6, 88])


def test_anisotropy_of_a_cubic_crystal(cli):
    (row,) = cli.json(f"moduli {STEEL}")["anisotropy"]
    along_100, along_111 = 80 * 470 / 340, 3 * 120 * 470 / 590
    found = [row[key] for key in ("zener", "universal_anisotropy", "young_min", "young_max")]
    assert_allclose(found, [3, 1.6, along_100, along_111])


def test_poissons_ratio_takes_two_directions(cli):
    copper = "moduli c11=168.4,c12=121.4,c44=75.4 --uvw 011"
    for across, expected in (("100", 0.819), ("01-1", -0.136)):
        (row,) = cli.json(f"{copper} --across {across}")["directions"]
        assert row["poisson"] == pytest.approx(expected, abs=5e-4)
    assert_allclose([row["poisson_min"], row["poisson_max"]], [-0.136, 0.819], atol=5e-4)
    assert_allclose([row["shear"], row["shear_min"], row["shear_max"]], [23.5, 23.5, 75.4])


def test_lattice_directions_and_extremes_of_a_monoclinic_crystal(cli):
    result = cli.json(f"moduli {MONOCLINIC} --cell 9,8,5,90,106,90 --uvw 101 --uvw 1,0,-1")
    values = {k: float(v) for k, v in (item.split("=") for item in MONOCLINIC.split(","))}
    young = ps.Crystal.monoclinic(**values).stiffness.young_modulus
    a = 9 * np.array([np.sin(np.radians(106)), 0, np.cos(np.radians(106))])
    c = np.array([0, 0, 5])
    assert_allclose([row["young"] for row in result["directions"]], young([a + c, a - c]))
    everywhere = young(np.random.default_rng(0).normal(size=(100_000, 3)))
    assert 0 <= result["anisotropy"][0]["young_max"] - everywhere.max() < 0.05
    assert 0 <= everywhere.min() - result["anisotropy"][0]["young_min"] < 0.05


def test_one_orientation_is_the_turned_crystal(cli):
    crystal = "zinc --expansion 10e-6,10e-6,60e-6"
    command = f"moduli {crystal} --texture 0,90,0 --spread 0 --direction y --uvw 0001"
    result = cli.json(command)
    own, sample = result["directions"]
    assert sample["young"] == pytest.approx(own["young"])
    assert result["moduli"][0]["expansion22"] == pytest.approx(60e-6)
    assert not any("hashin" in name for name in by_model(result))  # they hold without texture
    assert "60.000" in cli.ok(command).out


def test_the_screen_has_the_matrix_of_a_textured_sample(cli):
    out = cli.ok(f"moduli {STEEL} --texture cube --spread 0").out
    rows = [line.split()[1:] for line in out.split("Stiffness in sample axes")[1].split("\n")[4:10]]
    expected = ps.Crystal.cubic(c11=210, c12=130, c44=120).stiffness.voigt
    assert_allclose(np.array(rows, dtype=float), expected)


@pytest.mark.parametrize(
    ("options", "cause"),
    [
        ("copper --across x", "either --direction or --uvw"),
        ("copper --uvw 011 --across 010", "perpendicular"),
        (f"{MONOCLINIC} --uvw 101", "needs the cell"),
        ("copper --p-mean half", "--p-mean"),
    ],
)
def test_bad_input_gets_one_message(cli, options, cause):
    assert cause in cli.error(f"moduli {options}")


def test_a_mixture_has_no_p_mean(cli, examples):
    assert "several phases" in cli.error("moduli", examples / "two-phase.toml", "--p-mean 0")


def test_three_lattice_directions_are_not_one(cli):
    rows = cli.json("moduli c11=168.4,c12=121.4,c44=75.4 --uvw 100,110,111")["directions"]
    assert [row["young"] for row in rows] == pytest.approx([66.7, 130.3, 191.1], abs=0.06)
