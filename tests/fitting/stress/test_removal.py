"""The correction for layers removed, against bodies that are cut and brought back into balance."""

import numpy as np
import pytest
from pytest import approx
from scipy.special import ndtri

import polystrain as ps

DEPTHS = np.linspace(0, 0.8, 81)
FINE = (np.arange(30_000) + 0.5) / 10_000  # the depths of thin layers, through 3 mm


def peened(depth):
    return -700 * np.exp(-(((depth - 0.1) / 0.2) ** 2))


def balanced(stress, shapes, weights):
    """`stress`, less the mixture of `shapes` that leaves it no resultant along any of them."""
    shapes = np.array(shapes)
    return stress - np.linalg.solve(shapes * weights @ shapes.T, shapes * weights @ stress) @ shapes


def on_each_new_surface(stress, shapes, weights):
    """The stress at each depth once the layers above are gone, and as it was before."""
    cuts = [depth < FINE for depth in DEPTHS]
    after = [
        balanced(stress[c], [s[c] for s in shapes], weights[c])[:2] @ [1.5, -0.5] for c in cuts
    ]
    return np.array(after), np.array([stress[c][:2] @ [1.5, -0.5] for c in cuts])


def corrected(steel, stresses, removal, depths=DEPTHS, name="depth (mm)", **rows):
    strain = steel.strain(np.array([steel.tensor(**each) for each in stresses]))
    fit = steel.fit("plane", strain=strain, error=1e-5, position={name: depths}, **rows)
    return ps.summarise(fit, removal=removal).frame("corrected")


def test_a_plate(steel):
    shapes, weights = [FINE**0, FINE], FINE**0
    measured, truth = on_each_new_surface(balanced(peened(FINE), shapes, weights), shapes, weights)
    table = corrected(steel, [{"s11": s, "s22": s / 2, "s12": -s / 5} for s in measured], "plate:3")
    assert table[["s11", "s22", "s12"]].to_numpy() == approx(
        np.outer(truth, [1, 0.5, -0.2]), abs=0.5
    )
    assert table["measured_s11"].to_numpy() == approx(measured)
    assert np.abs(measured - truth).max() > 100


@pytest.mark.parametrize(
    ("shape", "along", "round"), [("cylinder", "s11", "s22"), ("cylinder-y", "s22", "s11")]
)
def test_a_cylinder(steel, shape, along, round):
    r = 3 - FINE
    axial, true_axial = on_each_new_surface(balanced(peened(FINE), [r**0], r), [r**0], r)
    shear, true_shear = on_each_new_surface(balanced(peened(FINE) / 5, [r], r), [r], r)
    # The hoop stress is d(r σr)/dr, and a uniform pressure frees each new surface.
    hoop = balanced(peened(FINE) / 2, [r**0], r**0)
    radial = -(np.cumsum(hoop) - hoop / 2) / 10_000 / r
    true_hoop, true_radial = (np.interp(DEPTHS, FINE, each) for each in (hoop, radial))
    rows = zip(axial, true_hoop - true_radial, shear, strict=True)
    table = corrected(steel, [{along: a, round: h, "s12": t} for a, h, t in rows], f"{shape}:3")
    truth = np.transpose([true_axial, true_hoop, true_radial, true_shear])
    assert table[[along, round, "s33", "s12"]].to_numpy() == approx(truth, abs=0.5)


def test_profiles_in_any_order_and_unit_stay_apart(steel):
    depths, one = np.array([0.2, 0, 0.1]), [{"s11": s} for s in (-100, -500, -400)]
    alone = corrected(steel, one, "plate:3", depths)["s11"].to_numpy()
    both = [*one, *({"s11": 2 * each["s11"]} for each in one)]
    table = corrected(
        steel, both, "plate:3mm", np.tile(-1000 * depths, 2), "Depth (µm)", point=[*"AAABBB"]
    )
    assert table["s11"].to_numpy() == approx(np.append(alone, 2 * alone))
    with pytest.warns(ps.PolystrainWarning, match="steps of one profile"):
        named = corrected(steel, one, "plate:3", depths, point=[*"abc"])
    assert named["s11"].to_numpy() == approx(alone)


@pytest.mark.filterwarnings("ignore:The points form a profile for each of A, B")
@pytest.mark.parametrize("name", ["{} / {}", "{}-{}", "{0}"])
def test_specimens_at_their_own_depths_stay_apart(steel, name):
    depths = {"A": [0, 0.1, 0.2], "B": [0, 0.11, 0.22]}
    stresses = {"A": [{"s11": -500}] * 3, "B": [{"s11": 200}] * 3}
    alone = [corrected(steel, stresses[k], "plate:3", depths[k])["s11"] for k in "AB"]
    names = [name.format(specimen, step) for specimen in "AB" for step in range(3)]
    rows = stresses["A"] + stresses["B"], "plate:3", depths["A"] + depths["B"]
    assert corrected(steel, *rows, point=names)["s11"].to_numpy() == approx(np.ravel(alone))


def test_a_top_that_is_not_determined_is_told_of(steel):
    with pytest.warns(ps.PolystrainWarning, match="only from a depth of 0.1 mm"):
        corrected(steel, [{"s11": np.nan}, {"s11": 1}, {"s11": 2}], "plate:3", [0, 0.1, 0.2])


def test_only_a_macrostress_is_corrected(cli, examples, tmp_path):
    _, head, *rows = (examples / "duplex.csv").read_text().splitlines()
    lines = [f"depth (in),{head}", *(f"{depth},{row}" for depth in (0, 0.01) for row in rows)]
    (tmp_path / "deep.csv").write_text("\n".join(lines))
    command = "stress deep.csv --geometry chi --state plane --removal plate:25.4mm"
    assert "for the macrostress" in cli.ok(command, "--material ferrite --phase ferrite").err
    cli.ok(command, "--by-phase --output out.csv --material", examples / "duplex.toml")
    top, deep = (float(row["s11 (MPa)"]) for row in cli.rows("out.csv"))
    assert deep / top == approx(1 - 4 * 0.01, abs=1e-3)


@pytest.mark.parametrize("removal", ["plate:1", "cylinder:1"])
@pytest.mark.parametrize("d0_error", [None, 1e-4])
def test_errors_hold_the_truth_68_times_in_100(steel, removal, d0_error):
    """With an error of d0, three directions leave all of it in the stress, at every depth."""
    noise, depths, count = np.random.default_rng(2), np.linspace(0, 0.6, 7), 2000
    directions, state = (np.eye(3), "triaxial") if d0_error else (steel.directions, "plane")
    stress = np.array([steel.tensor(s, s / 2) for s in peened(depths)])
    exact = np.broadcast_to(steel.d(stress, directions), (count, 7, len(directions)))

    def table(d, shift):
        place = {"depth": depths, "run": np.arange(len(d))[:, None]}
        known = {"d0": steel.d0, "d0_error": d0_error * steel.d0} if d0_error else {}
        rows = {"directions": directions, "d": d * (1 + shift), "error": 3e-5, "position": place}
        with ps.errors.silenced():
            fit = steel.fit(state, **rows, **known)
        return ps.summarise(fit, removal=removal).frame("corrected")

    truth = table(exact[:1], 0)
    shifts = (d0_error or 0) * ndtri((np.arange(count) + 0.5) / count)  # evenly by probability
    found = table(noise.normal(exact, 3e-5), shifts[:, None, None])
    for key in ("s11", "s22"):
        misses, errors = (found[k].to_numpy().reshape(count, 7) for k in (key, f"{key}_error"))
        held = np.abs(misses - truth[key].to_numpy()) < errors
        assert held.mean(axis=0) == approx(0.683, abs=0.035)


@pytest.mark.parametrize(
    ("removal", "depths", "words"),
    [
        ("plate", [0, 1], "as in --removal plate:3"),
        ("plate:0", [0, 1], "as in --removal plate:3"),
        ("tube:3", [0, 1], "Unknown shape"),
        ("plate:3", [0, 100], "must exceed the largest depth"),
        ("plate:3", [-1, 1], "with one sign"),
        ("plate:3", [1, 1], "no depth that changes"),
    ],
)
def test_what_is_refused(steel, removal, depths, words):
    with pytest.raises(ps.InputError, match=words):
        corrected(steel, [{"s11": 1}, {"s11": 2}], removal, depths)


def test_a_profile_that_starts_below_the_surface_says_so(steel):
    with pytest.warns(ps.PolystrainWarning, match="only from a depth of 0.01"):
        table = corrected(steel, [{"s11": -300}] * 2, "plate:100", [0.01, 0.02])
    # A thin layer hands down four times its share of the thickness.
    assert table["s11"].to_numpy() + 300 == approx([0.12, 0.24], rel=1e-3)


def test_the_plot_has_both_curves_and_the_widths(examples):
    data = ps.read_measurements(examples / "peened.csv", geometry="omega", wavelength="Cr")
    fit = ps.fit_stress(data, ps.DEC(s1=-1.27, half_s2=5.8), "equibiaxial")
    summary = ps.summarise(fit, removal="plate:4mm")
    stress, widths = summary.plot().axes
    curves = [bars.lines[0].get_ydata().tolist() for bars in stress.containers]
    assert curves == summary.frame("corrected")[["measured_s11", "s11"]].T.to_numpy().tolist()
    means = np.loadtxt(examples / "peened.csv", delimiter=",", skiprows=2)[:, -1].reshape(8, 7)
    assert summary.frame("widths")["width"].to_numpy() == approx(means.mean(axis=1))
    assert widths.containers[0].lines[0].get_ydata().tolist() == approx(means.mean(axis=1))
    assert widths.get_ylabel() == "FWHM (deg)"
