from functools import partial

import numpy as np
import pytest
from matplotlib.figure import Figure

import polystrain as ps

SAMPLE = ps.Polycrystal(ps.material("copper"), ps.Texture.named("goss", spread=30))
SOLUTION = SAMPLE.solve()
PSI = np.array([0, 20, 30, 40, 50.0])


def fitted(stress, **labels):
    strain = np.multiply.outer(stress, 1.25 * np.sin(np.radians(PSI)) ** 2 - 0.25) / 200e3
    data = ps.Measurements(directions=ps.direction(0, PSI), strain=strain, error=1e-5, **labels)
    return ps.fit_stress(data, ps.DEC.from_moduli(young=200, poisson=0.25), "uniaxial")


def ebsd_map(examples, **place):
    ebsd = ps.read_ebsd(examples / "titanium.ctf")
    return ps.plot_ebsd_map(ebsd, ebsd.x, **place)


ONE_PANEL = [
    partial(ps.plot_sin2psi, SOLUTION, "311", stress=100),
    partial(ps.plot_pole_figure, SAMPLE, "111"),
    partial(ps.plot_strain_pole_figure, SOLUTION, "111", stress=100),
    partial(ps.plot_inverse_pole_figure, SOLUTION, [0, 0, 1], stress=100),
    partial(ps.plot_distribution, SOLUTION.distribution([0, 0, 1], stress=100)),
    partial(ps.plot_stress, fitted(np.array([1.0, 2, 4]), position={"depth": [1, 2, 3]})),
    ebsd_map,
]
SEVERAL = [
    partial(ps.plot_sin2psi, SOLUTION, "311", "200", stress=100),
    partial(ps.plot_pole_figure, SAMPLE, "111", "200"),
    partial(ps.plot_stress, fitted(100.0)),
    ps.summarise(fitted(100.0)).plot,
]


@pytest.fixture
def draw(request, examples):
    return partial(ebsd_map, examples) if request.param is ebsd_map else request.param


def drawn(axes):
    lines = [line.get_xydata().tolist() for line in axes.lines]
    return lines, len(axes.collections), len(axes.images), len(axes.patches), axes.get_xlabel()


@pytest.mark.parametrize("draw", ONE_PANEL, indirect=True)
def test_one_panel_goes_into_the_users_axes_and_leaves_the_rest_alone(draw):
    figure = Figure(figsize=(9, 4))
    other, ours = figure.subplots(1, 2)
    figure.suptitle("Mine")
    assert draw(ax=ours) is figure
    assert drawn(ours) == drawn(draw().axes[0])
    assert not other.has_data()
    assert (figure.get_suptitle(), figure.legends) == ("Mine", [])
    assert figure.get_size_inches().tolist() == [9, 4]
    figure.draw_without_rendering()


@pytest.mark.parametrize(
    "draw", [*SEVERAL, ONE_PANEL[0], partial(ps.plot_young_modulus, SOLUTION)], indirect=True
)
def test_any_plot_goes_into_the_users_figure_or_a_part_of_it(draw):
    expected, whole, split = [*map(drawn, draw().axes)], Figure((11, 8)), Figure((11, 12))
    assert draw(figure=whole) is whole
    assert draw(figure=split.subfigures(2)[1]) is split
    assert [*map(drawn, whole.axes)] == [*map(drawn, split.axes)] == expected
    assert split.subfigs[0].axes == []
    split.draw_without_rendering()


@pytest.mark.parametrize("draw", SEVERAL, indirect=True)
def test_several_panels_do_not_fit_into_one_axes(draw):
    axes = Figure().subplots()
    with pytest.raises(ps.InputError, match="give figure= in place of ax="):
        draw(ax=axes)
    assert not axes.has_data()


def test_places_that_are_refused():
    used, draw = Figure(), ONE_PANEL[0]
    axes = used.subplots(2)
    for place, cause in [
        ({"ax": axes}, "one Matplotlib Axes"),
        ({"figure": axes[0]}, "Figure or SubFigure"),
        ({"figure": used}, "has axes already"),
        ({"ax": axes[0], "figure": Figure()}, "not both"),
    ]:
        with pytest.raises(ps.InputError, match=cause):
            draw(**place)
