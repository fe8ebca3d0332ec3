import numpy as np
import pandas as pd
import pytest


def test_id15_gives_its_four_stresses_and_leaves_two_open(cli, data):
    result = cli.json("stress", data / "measured/id15.csv", "--s1 -1.450777 --half-s2 6.632124")
    ours, theirs = pd.DataFrame(result["stress"]), pd.read_csv(data / "answers/id15_stress.csv")
    known = ["s11", "s22", "s33", "s23"]
    # The source's stresses differ from Hooke's law on its own strains by up to 0.04 MPa.
    assert ours[known].to_numpy() == pytest.approx(theirs[known].to_numpy(), abs=0.05)
    assert ours[["s12", "s13", "s12_error", "s13_error"]].isna().all(axis=None)
    assert set(ours["undetermined"]) == {"s13 s12"}


@pytest.mark.parametrize(("name", "state"), [("Strain", "plane-strain"), ("Stress", "plane")])
def test_hb2b_gives_its_own_stresses_and_errors(cli, data, name, state):
    path = data / f"measured/HB2B_Summary_expected_1320_33InPlane{name}.csv"
    result = cli.json("stress", path, f"--young 200 --poisson 0.3 --state {state}")
    ours = pd.DataFrame(result["stress"])
    theirs = pd.read_csv(path, comment="#", skipinitialspace=True)
    for key in ("11", "22", "33", "11_error", "22_error", "33_error"):
        # The file rounds stresses to 1 MPa, and spacings to what makes 0.03 MPa.
        assert ours[f"s{key}"].to_numpy() == pytest.approx(theirs[f"Stress_Dir{key}"], abs=0.53)
    assert any("beyond elastic" in warning for warning in result["warnings"])


DESY = (
    "--material alpha-Ti --column energy=center --column two_theta=d1.rx --column psi=eu.chi "
    "--column-value phi=0 --column position=eu.z --fix 13=0"
)


def ring_stresses(cli, data, phase, material, *options):
    rings = data / "answers/ring_positions.csv"
    setup = "--geometry ring --wavelength 0.12398 --d0 image=001 --state uniaxial-y"
    chosen = f"--material {material} --phase {phase} --model self-consistent"
    rows = cli.json("stress", rings, setup, chosen, *options)["stress"][1:]
    return np.array([[row["s22"], row["s22_error"]] for row in rows]).T


@pytest.mark.parametrize(
    ("phase", "material", "known", "errors"),
    [
        ("ferrite", "ferrite", [236.5, 489], [3.3, 5]),
        ("austenite", "steel-316", [223.7, 440], [2.3, 4]),
    ],
)
def test_aps_rings_against_the_first_image(cli, data, phase, material, known, errors):
    # The known values come from a fit with equal weights.
    plain, scatter = ring_stresses(cli, data, phase, material, "--column error=")
    assert plain == pytest.approx(known, abs=0.5)
    assert scatter == pytest.approx(errors, rel=0.15)
    weighted, own_errors = ring_stresses(cli, data, phase, material)
    assert (np.abs(weighted - known) < 2 * np.hypot(errors, own_errors)).all()


def test_desy_titanium_agrees_with_a_plain_regression(cli, data):
    path = data / "measured/phi0Trans_3.csv"
    result = cli.json("stress", path, DESY, "--hkl 101 --error-floor 3e-4")
    rows = pd.read_csv(path).query("-51.96 < `eu.z` < -51.95")
    slope, d = np.polyfit(np.sin(np.radians(rows["eu.chi"])) ** 2, 1 / rows["pv3_center"], 1)
    (ours,) = (row for row in result["stress"] if row["eu.z"] == pytest.approx(-51.955))
    expected = 1e6 * slope / d / result["constants"][0]["half_s2"]
    assert ours["s11_minus_s33"] == pytest.approx(expected, rel=0.01)
    assert (len(result["stress"]), ours["s11"]) == (27, None)


def test_desy_titanium_draws_the_warnings_that_it_deserves(cli, data):
    reference = data / "measured/Ti_1mm_d0_ref.csv"
    result = cli.ok("stress", data / "measured/phi0Trans_3.csv", DESY, "--d0-file", reference)
    for doubt in ("Give an error floor", "directions alone do not determine σ11, σ22, σ33"):
        assert doubt in result.err
