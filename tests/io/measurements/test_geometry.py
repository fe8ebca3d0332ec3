"""Directions from an instrument's angles, against goniometers that are built up turn by turn."""

import numpy as np
import pandas as pd
import pytest
from pytest import approx
from scipy.spatial.transform import Rotation

import polystrain as ps
from scans import CHROMIUM, HALF_S2, S1

X, Y, Z = np.eye(3)
DEC = ps.DEC(s1=S1, half_s2=HALF_S2)
RANDOM = np.random.default_rng(0)


def turn(axis, degrees):
    return Rotation.from_rotvec(np.multiply.outer(degrees, axis), degrees=True)


def bisector(incoming, outgoing):
    return (outgoing - incoming) / np.linalg.norm(outgoing - incoming, axis=-1, keepdims=True)


def directions(geometry, options=None, **columns):
    table = pd.DataFrame({name: np.broadcast_to(v, 12) for name, v in columns.items()})
    options = {"wavelength": 1.5, "geometry": geometry, **(options or {})}
    return ps.read_measurements(table, **options).directions


def between(low, high):
    return RANDOM.uniform(low, high, 12).round(3)


@pytest.mark.parametrize("geometry", ["omega", "chi"])
def test_an_eulerian_cradle(geometry):
    two_theta, omega, chi, phi = (
        between(155, 156),
        between(40, 110),
        between(-50, 50),
        between(0, 360),
    )
    # The beam runs along the laboratory's x, and is scattered upwards. At rest the sample is flat.
    scattering = bisector(X, turn(Y, -two_theta).apply(X))
    # A larger φ takes the direction from x towards y, so the sample turns the other way.
    mounted = Rotation.identity() if geometry == "omega" else turn(Z, 90)
    cradle = turn(X, chi)
    sample = turn(Y, -omega) * cradle * mounted
    seen = sample.inv().apply(scattering) * ([1, 1, 1] if geometry == "omega" else [1, -1, 1])
    expected = turn(Z, phi).apply(seen)
    found = directions(geometry, omega=omega, chi=chi, phi=phi, two_theta=two_theta)
    assert found == approx(expected, abs=1e-12)
    offset = omega - two_theta / 2
    assert found[:, 2] == approx(np.cos(np.radians(chi)) * np.cos(np.radians(offset)))
    by_offset = directions(geometry, offset=offset, chi=chi, phi=phi, two_theta=two_theta)
    assert by_offset == approx(expected, abs=1e-12)


def test_the_pure_modes_tilt_towards_x():
    two_theta, psi = between(155, 156), between(-45, 45)
    for geometry, angle in (("omega", psi + two_theta / 2), ("chi", psi)):
        found = directions(geometry, **{geometry: angle}, two_theta=two_theta)
        assert found == approx(ps.direction(0, psi), abs=1e-12)


@pytest.mark.parametrize(
    ("beam", "along", "start", "up"),
    [(None, Z, X, Y), ("x", X, Y, Z), ("y", Y, Z, X), ("-z", -Z, X, Y)],
)
def test_a_ring_from_a_sample_that_turns(beam, along, start, up):
    two_theta, eta, omega = between(5, 5.05), between(0, 360), between(-60, 60)
    outgoing = (turn(np.cross(start, up), eta) * turn(np.cross(along, start), two_theta)).apply(
        along
    )
    expected = turn(up, omega).inv().apply(bisector(along, outgoing))
    found = directions("ring", {"beam": beam}, azimuth=eta, omega=omega, two_theta=two_theta)
    assert found == approx(expected, abs=1e-12)


def test_the_ring_of_the_cos_alpha_method():
    two_theta, alpha, psi0, phi = (
        between(155, 156),
        between(0, 360),
        between(20, 45),
        between(0, 360),
    )
    # Straight down, the ray at α = 0 leaves towards -x; then the whole head is tilted and turned.
    outgoing = (turn(-Z, alpha) * turn(Y, two_theta - 180)).apply(Z)
    expected = (turn(Z, phi) * turn(Y, psi0)).apply(bisector(-Z, outgoing))
    found = directions("cos-alpha", alpha=alpha, psi0=psi0, phi0=phi, two_theta=two_theta)
    assert found == approx(expected, abs=1e-12)


def test_the_cos_alpha_method_has_its_own_formula(read):
    """σ11 = -400 and σ12 = 60 MPa, by the slopes of a1 against cos α and a2 against sin α."""
    alpha, eta, psi0 = np.radians(np.arange(0, 360, 10)), np.radians(12), np.radians(35)
    a1 = -HALF_S2 * -400 * np.sin(2 * eta) * np.sin(2 * psi0) * np.cos(alpha)
    a2 = 2 * HALF_S2 * 60 * np.sin(2 * eta) * np.sin(psi0) * np.sin(alpha)
    even = (
        HALF_S2
        * np.sin(eta) ** 2
        * np.cos(psi0)
        * (-400 * np.cos(psi0) * np.cos(alpha) ** 2 - 60 * np.sin(2 * alpha))
    )
    rows = (
        f"{np.degrees(a):.0f},{e:.4f}" for a, e in zip(alpha, (a1 + a2) / 2 + even, strict=True)
    )
    text = "\n".join(["psi0 = 35", "alpha,strain (1e-6)", *rows])
    data = read(text, geometry="cos-alpha", values={"two_theta": 156})
    stress = ps.fit_stress(data, DEC, "plane", d0="fit").stress
    assert stress[0, :2] == approx([-400, 60], abs=0.1)


def test_theta_comes_from_a_spacing_or_an_energy_too():
    eta, d = between(0, 360), between(1.17, 1.171)
    theta = np.arcsin(0.2 / 2 / d)
    expected = ps.direction(eta, 90 + np.degrees(theta))
    assert directions("ring", {"wavelength": 0.2}, eta=eta, d=d) == approx(expected)
    found = directions(
        "ring", {"wavelength": None}, eta=eta, energy=between(60, 60.1), two_theta=10
    )
    assert found == approx(ps.direction(eta, 95))


@pytest.mark.parametrize(
    ("rules", "chi", "phi"),
    [
        ({"chi": "90-chi"}, lambda chi: 90 - chi, lambda phi: phi),
        ({"χ": "χ - 90°", "phi": "-phi"}, lambda chi: 90 + chi, lambda phi: -phi),
        ({"phi": "-phi+30.5"}, lambda chi: chi, lambda phi: 30.5 - phi),
    ],
)
def test_signs_and_offsets(rules, chi, phi):
    tilt, azimuth = between(-45, 45), between(0, 360)
    found = directions(
        "chi", {"angles": rules}, chi=chi(tilt), phi=phi(azimuth), d=between(1, 1.001)
    )
    assert found == approx(ps.direction(azimuth, tilt))


@pytest.mark.parametrize(
    ("header", "geometry"),
    [
        ("Omega offset (°)", "omega"),
        ("omega-theta", "omega"),
        ("psi", "omega"),
        ("Khi", "chi"),
        ("χ / deg", "chi"),
        ("Psi", "chi"),
    ],
)
def test_names_of_a_tilt(read, header, geometry):
    data = read(f"{header},d\n0,1.17\n-30,1.171\n", geometry=geometry)
    assert data.directions == approx(ps.direction(0, [0, -30]))
    assert any(note.startswith(f"Geometry {geometry}:") for note in data.notes)


def test_the_eta_of_a_profile_is_no_azimuth(read):
    data = read("eta,chi,2theta\n0.4,0,5\n0.6,90,5.01\n", geometry="ring", wavelength=0.1)
    assert data.directions[:, :2] == approx(np.eye(2), abs=1e-3)


def test_an_omega_that_follows_theta_leaves_chi_as_the_tilt(read):
    text = "omega,chi,2theta\n78,0,155.7\n78,30,156.0\n78,45,156.3\n"
    data = read(text, geometry="chi", wavelength="Cr")
    assert data.directions == approx(ps.direction(0, [0, 30, 45]))


@pytest.mark.parametrize(
    ("text", "geometry", "line", "words"),
    [
        ("omega,2theta\n40,82\n85,82.1\n", "omega", 3, ["above the surface", "--geometry chi"]),
        ("offset,2theta\n0,82\n-45,82.1\n", "omega", 3, ["above the surface", "1 of 2 rows"]),
        ("omega,2theta\n-30,156\n30,156.1\n", "omega", 2, ["--column offset=omega"]),
        ("chi,2theta\n45,156\n90,156.1\n", "chi", 3, ["--angle chi=90-chi"]),
        ("alpha,psi0,2theta\n0,70,156\n180,70,156.1\n", "cos-alpha", 3, ["Check ψ0"]),
        ("alpha,2theta\n0,156\n180,156.1\n", "cos-alpha", 1, ["--column-value psi0=35"]),
        ("psi,omega,2theta\n0,40,156\n30,50,156.1\n", "omega", 1, ["'psi'", "disagrees"]),
        ("azimuth,phi,2theta\n0,30,5\n90,30,5.01\n", "ring", 1, ["--column omega=phi"]),
        ("eta,strain\n0,1e-4\n90,2e-4\n", "ring", 1, ["Bragg angle", "two_theta=DEGREES"]),
        ("x,2theta\n0,156\n1,156.1\n", "chi", 1, ["--column chi=NAME"]),
        ("chi,2theta\n0,156\n0.7,156.1\n", "chi", 3, ["--column-unit chi=rad"]),
    ],
)
def test_what_is_refused(read, text, geometry, line, words):
    read.refused(text, line, *words, geometry=geometry, wavelength="Cr")


@pytest.mark.parametrize(
    ("options", "words"),
    [
        ({"geometry": "omgea"}, "Did you mean 'omega'"),
        ({"geometry": "chi", "beam": "x"}, "for --geometry ring"),
        ({"geometry": "ring", "beam": "w"}, "Unknown beam axis"),
        ({"angles": {"chi": "-chi"}}, "needs --geometry"),
        ({"geometry": "chi", "angles": {"chi": "90"}}, "a sign and an offset"),
        ({"geometry": "chi", "angles": {"omega": "-omega"}}, "the angles read are chi"),
    ],
)
def test_options_that_make_no_sense(read, options, words):
    with pytest.raises(ps.InputError, match=words):
        read("chi,d\n0,1.17\n30,1.171\n", **options)


def test_angles_that_may_count_otherwise_are_doubted(read):
    options = {"wavelength": "Cr"}
    read.warned("chi,2theta\n85,156\n45,156.1\n", "chi=90-chi", geometry="chi", **options)
    read.warned("omega,2theta\n10,156\n45,156.1\n", "offset=omega", geometry="omega", **options)


def scan(tilts, two_theta, stress=-300):
    psi = np.array(tilts, dtype=float)
    d0 = CHROMIUM / 2 / np.sin(np.radians(two_theta / 2))
    d = d0 * (1 + 1e-6 * stress * (2 * S1 + HALF_S2 * np.sin(np.radians(psi)) ** 2))
    return pd.DataFrame({"chi": psi, "2theta": 2 * np.degrees(np.arcsin(CHROMIUM / 2 / d))})


def fitted(table, **options):
    data = ps.read_measurements(table, geometry="chi", wavelength="Cr", **options)
    return ps.fit_stress(data, DEC, "equibiaxial").stress[0, 0]


@pytest.mark.parametrize(
    ("tilts", "two_theta", "cause"),
    [([0, 5, 10, 15], 156, "spans only 0.067"), ([0, 20, 35, 45], 45, "as low as 45°")],
)
def test_a_fragile_scan_is_told_what_a_misalignment_would_do(tilts, two_theta, cause):
    table, squares = scan(tilts, two_theta), np.sin(np.radians(tilts)) ** 2
    drifted = table.assign(**{"2theta": table["2theta"] + 0.02 * squares / squares.max()})
    with pytest.warns(ps.PolystrainWarning, match=cause) as caught:
        move = abs(fitted(table) - fitted(drifted))
    said = float(str(caught[0].message).split("move the stress by ")[1].split()[0])
    assert said == approx(move, rel=0.02)


def test_a_sound_scan_is_quiet_and_so_is_one_with_a_powder():
    assert fitted(scan([0, 20, 35, 45], 156)) == approx(-300, abs=0.5)
    table, powder = scan([0, 5, 10, 15], 156), scan([0, 5, 10, 15], 156, stress=0)
    for each in (table, powder):
        each["2theta"] += 0.002 * each["chi"]
    assert fitted(table, d0_file=powder) == approx(-300, abs=2)


@pytest.mark.parametrize("options", [{"d0": "fit"}, {"d0_error": 1e-2}])
def test_a_powder_of_another_d0_takes_out_only_the_drift(options):
    table, powder = scan([0, 15, 30, 45], 82), scan([0, 15, 30, 45], 82.3, stress=0)
    drifted = [each.assign(error=0.002) for each in (table, powder)]
    for each in drifted:
        each["2theta"] += 0.002 * each["chi"]
    data = ps.read_measurements(drifted[0], geometry="chi", wavelength="Cr", d0_file=drifted[1])
    assert ps.fit_stress(data, DEC, "equibiaxial", **options).stress[0, 0] == approx(-300, rel=0.01)


def test_angles_in_titles_and_across_the_header(read):
    text = "# omega offset = 10\nphi,d (chi=0),d (chi=-30)\n0,1.17,1.171\n90,1.172,1.173\n"
    cosines = read(text, geometry="chi").directions[:, 2]
    assert cosines == approx(np.cos(np.radians(10)) * np.cos(np.radians([0, 30, 0, 30])))
    text = "alpha,2theta (psi0=-35),2theta (psi0=35)\n0,156,156.1\n180,156.2,156.3\n"
    data = read(text, geometry="cos-alpha", wavelength="Cr")
    assert data.directions == approx(ps.direction(0, [-46.95, 23.05, -23.1, 46.85]), abs=2e-3)


@pytest.mark.parametrize("name", ["sample rotation (deg)", "samry", "th"])
def test_a_motor_that_may_have_turned_the_sample_is_doubted(read, name):
    text = f"eta,2theta,{name}\n0,7.35,40\n90,7.36,40\n"
    read.warned(text, "omega=", geometry="ring", wavelength=0.15)


def test_the_numbers_of_sectors_are_no_degrees(read):
    text = "azimuth,2theta\n" + "".join(f"{n},{7.35 + n / 1e4}\n" for n in range(36))
    read.refused(text, 1, "numbers of sectors", geometry="ring", wavelength=0.15)
