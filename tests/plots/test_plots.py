import runpy
import shutil
from pathlib import Path

import numpy as np
import pytest
from numpy.testing import assert_allclose

import polystrain as ps
from polystrain.crystal.symmetry import LAUE_CLASSES
from polystrain.plots.drawing.projection import SECTORS, project

STEEL = ps.Crystal.cubic(c11=210, c12=130, c44=120)
Z = (0, 0, 1)


@pytest.fixture(scope="module")
def steel():
    return ps.Polycrystal(STEEL).solve("self-consistent")


def highest_place(axes):
    """The middle of the highest band of a filled contour map."""
    paths = [path for path in axes.collections[0].get_paths() if len(path.vertices)]
    return paths[-1].vertices.mean(axis=0)


def test_the_textured_curve_stands_beside_the_straight_line():
    solution = ps.Polycrystal(STEEL, ps.Texture.named("goss", spread=30)).solve()
    (axes,) = ps.plot_sin2psi(solution, "311", phi=0, stress=[300, 0, 0, 0, 0, 0]).axes
    curve, _, line = axes.lines
    dec = ps.Polycrystal(STEEL).solve().dec("311")
    assert_allclose(line.get_ydata(), 300 * (dec.s1 + dec.half_s2 * line.get_xdata()))
    along_x = solution.stress_factors("311", (1, 0, 0))[0, 0]
    assert_allclose(curve.get_xydata()[-1], [1, 300 * along_x])
    assert (axes.get_xlabel(), axes.get_ylabel()) == ("sin²ψ", "Lattice strain (10⁻⁶)")


def test_a_pole_lies_where_the_stereographic_projection_puts_it():
    # Bunge (0, 60, 0) takes the c axis towards -y, 60° from z.
    sample = ps.Polycrystal(ps.material("zinc"), ps.Texture.component((0, 60, 0), spread=15))
    axes, bar = ps.plot_pole_figure(sample, "0002").axes
    assert_allclose(highest_place(axes), [0, -np.tan(np.radians(30))], atol=0.03)
    assert "multiples of random" in bar.get_ylabel()


def test_lattice_strain_is_highest_along_the_load(steel):
    along = ps.direction(90, 40)
    axes, _ = ps.plot_strain_pole_figure(steel, "200", stress=500 * np.outer(along, along)).axes
    assert_allclose(highest_place(axes), [0, np.tan(np.radians(20))], atol=0.06)


def test_youngs_modulus_peaks_along_the_cube_diagonal():
    figure = ps.plot_young_modulus(STEEL)
    angle, young = figure.axes[1].lines[-1].get_xydata()[:91].T
    assert (angle[young.argmax()], young.max()) == pytest.approx((55, 286.78), abs=0.02)
    assert figure._repr_png_().startswith(b"\x89PNG")


def test_the_stiffest_grains_carry_the_most_stress(steel):
    axes, bar = ps.plot_inverse_pole_figure(steel, Z, quantity="stress", stress=500).axes
    assert_allclose(highest_place(axes), project(np.ones(3) / np.sqrt(3)), atol=0.05)
    assert bar.get_ylabel() == "Stress along z (MPa)"


@pytest.mark.parametrize("laue", LAUE_CLASSES, ids=lambda laue: laue.name)
def test_a_sector_holds_each_crystal_direction_once(laue):
    from matplotlib.path import Path as Outline

    grid = SECTORS[laue.name].directions(0.25)
    outline = Outline(np.transpose(project(np.vstack([grid[:1, 0], grid[:, -1]]))))
    for pole in np.random.default_rng(1).normal(size=(30, 3)):
        images = laue.matrices @ pole / np.linalg.norm(pole)
        upper = images * np.sign(images[:, 2:])
        assert outline.contains_points(np.transpose(project(upper))).sum() == 1


def test_a_histogram_shows_both_spreads(steel):
    (axes,) = ps.plot_distribution(steel.distribution(Z, stress=500)).axes
    assert axes.patches[0].get_data().values.sum() == pytest.approx(100)
    half_widths = [np.ptp(bar.get_segments()[0][:, 0]) / 2 for bar in axes.collections]
    assert_allclose(half_widths, [284.8, 398.8], atol=0.05)


def test_a_map_shows_each_value_at_its_place(examples):
    ebsd = ps.read_ebsd(examples / "titanium.ctf")
    picture = ps.plot_ebsd_map(ebsd, ebsd.x + 1000 * ebsd.y).axes[0].images[0]
    (left, right, bottom, top), image = picture.get_extent(), picture.get_array()
    rows = ((ebsd.y - top) / (bottom - top) * image.shape[0]).astype(int)
    columns = ((ebsd.x - left) / (right - left) * image.shape[1]).astype(int)
    assert_allclose(image[rows, columns].filled(np.nan), ebsd.x + 1000 * ebsd.y)
    unindexed = ebsd.unindexed / (ebsd.unindexed + len(ebsd.x))
    assert image.mask.mean() == pytest.approx(unindexed, rel=0.2)


def test_wrong_arguments_are_named(steel):
    stress, strain = (steel.distribution(Z, stress=1, quantity=q) for q in ("stress", "strain"))
    for message, draw in {
        "Give a Stiffness": lambda: ps.plot_young_modulus(steel.sample),
        "and reflections": lambda: ps.plot_sin2psi(steel, stress=1),
        "a solved sample": lambda: ps.plot_sin2psi(steel.sample, "111", stress=1),
        "solved sample": lambda: ps.plot_strain_pole_figure(steel.sample, "111", stress=1),
        "one quantity": lambda: ps.plot_distribution({"a": stress, "b": strain}),
        "from read_ebsd": lambda: ps.plot_ebsd_map(None, [1]),
    }.items():
        with pytest.raises(ps.InputError, match=message):
            draw()


@pytest.mark.parametrize(
    ("command", "label"),
    [
        ("strain Cu --stress 100 --model all", "Lattice strain (10⁻⁶)"),
        ("strain Cu --stress 100 --hkl 111 --psi -60:60:30", "ψ &lt; 0"),
        ("strain Cu --stress 11=100 --hkl 111 --psi 45 --phi 0:360:30", "φ (°)"),
        ("strain Cu --stress 100 --hkl 111 --pole-figure", "Stereographic"),
        ("dec Cu --model voigt", "S2/2 (1/TPa)"),
        ("dec Cu --hkl 200 --phi 0 --shape 2,1,1", "untextured spheres"),
        ("dec Cu --hkl 200 --texture goss --pole-figure", "multiples of random"),
        ("grain Cu --stress 100 --hkl 111", "all grains"),
        ("grain Cu --stress 100 --about x", "Angle of the turn (°)"),
        ("grain Cu --stress 100 --euler 35,45,0", "copper (35°, 45°, 0°)"),
        ("grain Ti --stress 100 --ipf", "[0001]"),
        ("grain Ti --stress 100 --texture ti.ctf --map --quantity von-mises", "Mises stress (MPa)"),
    ],
)
def test_each_command_draws_its_plot(cli, examples, command, label):
    shutil.copy(examples / "titanium.ctf", "ti.ctf")
    cli.ok(command, "--plot plot.svg")
    assert label in Path("plot.svg").read_text(encoding="utf-8")


def test_the_script_redraws_the_papers_results(examples, tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)
    script = runpy.run_path(str(examples / "paper.py"), run_name="__main__")
    rows = {line.split()[0]: line.split()[1:] for line in capsys.readouterr().out.splitlines()}
    for name in script["TABLE"]:
        lame, printed_lame, _, _, shear, printed_shear, _, _ = map(float, rows[name][2:])
        assert_allclose([lame, shear], [printed_lame, printed_shear], rtol=0.009)
    assert (rows["Na"][5], rows["Na"][9]) == ("+48.7", "-15.1")
    shear_panel = script["copper_figure"]().axes[1]
    assert shear_panel.lines[3].get_ydata()[0] == pytest.approx(0.7804, abs=5e-5)
    assert sorted(path.name for path in tmp_path.iterdir()) == ["paper-316.png", "paper-copper.png"]


def test_each_pole_figure_has_its_own_scale():
    sample = ps.Polycrystal(ps.material("zinc"), ps.Texture.component((0, 30, 0), spread=10))
    bars = ps.plot_pole_figure(sample, "0002", "10-11").axes[2:]
    basal, pyramidal = (bar.get_ylim()[1] for bar in bars)
    assert basal / pyramidal == pytest.approx(6, rel=0.15)  # one pole against six
