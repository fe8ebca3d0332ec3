import numpy as np
import pytest
from numpy.testing import assert_allclose

# 316 steel under 500 MPa, in 1e-6, from an independent calculation.
PEAKS = "111,200,220,311,331,420"
STRAINS = {
    "virtual-medium": [2066.1, 3176.2, 2343.6, 2653.3, 2262.9, 2643.3],
    "self-consistent": [2050.8, 3138.5, 2322.7, 2626.1, 2243.6, 2616.4],
    "voigt": [2248.5] * 6,
    "reuss": [1743.5, 4521.3, 2437.9, 3212.7, 2236.0, 3187.9],
    "hill": [1996.0, 3384.9, 2343.2, 2730.6, 2242.3, 2718.2],
}
ISOTROPIC = "E=200,nu=0.25 --cell 4 --space-group Fm-3m"


def column(rows, key):
    return np.array([row[key] for row in rows])


def words(text, first):
    return next(line.split() for line in text.splitlines() if line.startswith(first))


def test_the_papers_result_is_a_table_with_units(cli):
    result = cli.ok("strain steel-316 --stress 500")
    for hkl, strain in zip(PEAKS.split(","), STRAINS["virtual-medium"], strict=True):
        assert words(result.out, hkl)[-1] == f"{strain}"
    assert "1e-6" in result.out
    assert "0.94 %" in result.out  # the residual
    assert result.err == ""


def test_all_models_stand_side_by_side_and_one_below_the_other_in_files(cli):
    out = cli.ok(f"strain 316L --stress 500 --model all --hkl {PEAKS} --output all.csv").out
    assert words(out, "hkl")[-5:] == list(STRAINS)
    assert words(out, "200")[-5:] == [f"{values[1]}" for values in STRAINS.values()]
    for model, expected in STRAINS.items():
        found = [float(row["strain"]) for row in cli.rows("all.csv") if row["model"] == model]
        assert_allclose(1e6 * np.array(found), expected, atol=0.051)


def test_a_scan_follows_hookes_law(cli):
    command = "--stress 11=300,13=50 --hkl 111 --phi 0,60 --psi -45:45:15"
    rows = cli.json(f"strain {ISOTROPIC} {command}")["strains"]
    phi, psi = np.radians(column(rows, "phi")), np.radians(column(rows, "psi"))
    x, z = np.cos(phi) * np.sin(psi), np.cos(psi)
    assert len(rows) == 14
    expected = (1.25 * (300 * x**2 + 100 * x * z) - 0.25 * 300) / 200e3
    assert_allclose(column(rows, "strain"), expected, atol=1e-15)


def test_a_shear_strain_is_a_tensor_component(cli):
    result = cli.json(f"strain {ISOTROPIC} --strain 23=0.001 --hkl 111 --direction 0,1,1")
    assert result["strains"][0]["strain"] == pytest.approx(0.001)
    assert result["phase_means"][0]["s23"] == pytest.approx(160)


def test_a_wavelength_adds_braggs_angle_and_its_shift(cli):
    (row,) = cli.json(f"strain {ISOTROPIC} --stress 200 --hkl 200 --wavelength 2")["strains"]
    assert (row["d0"], row["two_theta"]) == pytest.approx((2, 60))
    assert row["two_theta_shift"] == pytest.approx(2 * np.degrees(np.arcsin(0.5 / 1.001)) - 60)


def test_the_phases_stresses_average_to_the_applied_one(cli, examples):
    command = "--stress 11=300 --model self-consistent --hkl 211,311"
    result = cli.json("strain", examples / "two-phase.toml", command)
    means = result["phase_means"]
    assert column(means, "fraction") @ column(means, "s11") == pytest.approx(300)
    assert abs(means[0]["s11"] - means[1]["s11"]) > 5
    # Each reflection goes to the phase that allows it.
    peaks = [(row["phase"], row["hkl"]) for row in result["strains"]]
    assert peaks == [("ferrite", "211"), ("austenite", "311")]


@pytest.mark.parametrize("phase", ["austenite", "1"])
def test_a_phase_is_chosen_by_name_or_number(cli, examples, phase):
    command = f"--stress 100 --phase {phase} --reflections 2"
    rows = cli.json("strain", examples / "two-phase.toml", command)["strains"]
    assert [(row["phase"], row["hkl"]) for row in rows] == [
        ("austenite", h) for h in ("111", "200")
    ]


def test_cooling_under_uniform_strain_stretches_the_axis_that_shrinks_most(cli):
    # With an isotropic stiffness the sample takes the mean expansion, 20e-6 /K.
    crystal = "E=200,nu=0.25 --symmetry 6/mmm --cell 3,5 --expansion 10e-6,10e-6,40e-6"
    command = "--temperature-change -100 --model voigt --hkl 002,100"
    rows = cli.json(f"strain {crystal} {command}")["strains"]
    assert_allclose(column(rows, "strain"), [2e-3, -1e-3])


def test_a_direction_without_a_peak_has_no_value_and_a_warning(cli):
    result = cli("strain copper --stress 100 --texture cube --spread 3 --hkl 111,200 --json")
    empty, full = result.json["strains"]
    assert empty["strain"] is None
    assert full["pole_density"] > 100
    assert "Too few grains diffract in 111" in result.err
    assert len(result.json["warnings"]) == 1


@pytest.mark.parametrize(
    ("options", "doubt"),
    [
        ("copper --hkl 100", "no intensity in 100"),
        ("copper --hkl 333", "333/511"),
        ("copper --hkl 420 --wavelength Cr", "beyond the reach"),
        ("c11=168,c12=121,c44=75", "no space group"),
    ],
)
def test_doubtful_reflections_draw_a_warning(cli, options, doubt):
    assert doubt in cli.ok(f"strain {options} --stress 100").err


@pytest.mark.parametrize(
    ("options", "cause"),
    [
        ("", "There is no load"),
        ("--stress 1 --strain 0.001", "not both"),
        ("--stress nan", "finite numbers"),
        ("--stress 100,5", "decimal points"),
        ("--stress 5e8", "is in MPa"),
        ("--strain 2000", "pure number"),
        ("--stress 11=1,11=2", "at most once"),
        ("--stress 1 --hkl 000", "000"),
        ("--stress 1 --hkl 111/200", "do not coincide"),
        ("--stress 1 --hkl 111 --reflections 3", "--reflections cannot"),
        ("--stress 1 --wavelength 154", "within reach"),
        ("--stress 1 --model taylor", "Unknown model"),
        ("--stress 1 --phase 1", "no phase 1"),
        ("--stress 1 --direction x --psi 0", "--psi cannot"),
        ("--stress 1 --direction 0,0,0", "points nowhere"),
        ("--stress 1 --psi 0:60:-5", "the step must lead"),
        ("--stress 1 --psi 0:90:0.01 --phi 0:360:1", "at most"),
        ("--stress 1 --pole-figure", "add --plot"),
    ],
)
def test_bad_input_gets_one_message(cli, options, cause):
    assert cause in cli.error(f"strain copper {options}")
