import re

import numpy as np
import pytest
from matplotlib.figure import Figure

import polystrain as ps
from polystrain.fitting.annex import with_annex
from polystrain.plots.stress.directions import directions_figure
from stress_cases import CASES, ETA, HKL, STRESS, fit_of, given, law, ring, scan, turned, unit

DEC = ps.DEC(s1=-1.2, half_s2=5.6)


def drawn(panels, label="measured"):
    """The points of all lines with this label."""
    lines = [line for axes in panels for line in axes.lines if line.get_label() == label]
    return np.vstack([line.get_xydata() for line in lines])


def curves(axes):
    return [line.get_xydata() for line in axes.lines if line.get_linestyle() == "-"]


def legend(figure):
    return [text.get_text() for text in figure.legends[0].get_texts()]


@pytest.mark.parametrize("kind", CASES)
def test_every_row_is_drawn_in_sight_against_a_physical_axis(kind):
    arguments, labels, count = CASES[kind]
    fit, strain = fit_of(*arguments)
    figure = ps.plot_stress(fit)
    tops, bottoms = figure.axes[::2], figure.axes[1::2]
    assert ({axes.get_xlabel() for axes in bottoms}, len(tops)) == (labels, count)
    x, y = drawn(tops).T
    shown, first = np.unique(y, return_index=True)  # scans may share a row at ψ = 0
    assert shown == pytest.approx(np.sort(strain))
    assert len(drawn(bottoms)) == len(x)
    if labels == {"sin²ψ"}:
        normal = np.vstack(arguments[0])[np.argsort(strain), 2]
        assert x[first] == pytest.approx(1 - normal**2)
    for axes in figure.axes:
        (low, high), y = axes.get_ylim(), drawn([axes])[:, 1]
        assert low < y.min() <= y.max() < high


def test_a_film_is_one_panel_by_reflection_beneath_the_stress_of_the_fit():
    fit, strain = fit_of(*CASES["crystallite groups"][0], noise=0)
    figure = ps.plot_stress(fit)
    assert re.search(r"Tensor fit \(MPa\): +σ11 = 300 ± \d, +σ22 = −120 ±", figure.get_suptitle())
    assert "MPa" not in figure.axes[0].get_title()
    assert legend(figure) == [*HKL[:7], "tensor fit"]
    assert drawn(figure.axes[:1], "tensor fit")[:, 1] == pytest.approx(strain)


def test_a_ring_runs_along_the_angle_of_the_user_with_a_curve_that_obeys_the_law():
    eta = np.arange(-170, 181, 10.0)
    directions = turned(ring(4, eta), "y", 40)
    fit, strain = fit_of([directions], given(1, eta=eta), noise=0)
    top = ps.plot_stress(fit).axes[0]
    assert drawn([top]) == pytest.approx(np.c_[eta, strain])
    ((x, y),) = (curve.T for curve in curves(top))
    assert y == pytest.approx(law(turned(ring(4, x), "y", 40), 0), abs=1)


def test_a_ring_with_missing_rows_at_one_of_several_points():
    strain = np.tile(1e-6 * law(ring(3), 0), 2)
    strain[40:50] = np.nan
    data = ps.Measurements(
        directions=np.tile(ring(3), (2, 1)), strain=strain, point=np.repeat(["A", "B"], 36)
    )
    fit = ps.fit_stress(with_annex(data, given(2)), DEC, "plane-shear")
    x = drawn(ps.plot_stress(fit, point=1).axes[:1])[:, 0]
    assert x.tolist() == [*ETA[:4], *ETA[14:]]


def test_named_axes_come_in_their_order():
    fit, _ = fit_of([np.eye(3)[[2, 0, 1]]], noise=0)
    top, bottom = ps.plot_stress(fit).axes
    assert [label.get_text() for label in bottom.get_xticklabels()] == ["x", "y", "z"]
    expected = -1.2 * np.trace(STRESS) + 5.6 * np.diag(STRESS)
    assert np.array(sorted(drawn([top]).tolist())) == pytest.approx(np.c_[[0, 1, 2], expected])


def test_no_curve_is_drawn_where_the_rows_leave_it_open():
    figure = ps.plot_stress(fit_of(*CASES["two tilts"][0])[0])
    assert not any(curves(axes) for axes in figure.axes[::2])


def test_a_failed_peak_fit_is_marked_at_the_edge_and_an_outlier_where_it_lies():
    directions = scan([0], np.linspace(-45, 45, 15))
    strain, error = 1e-6 * law(directions, 0), np.full(15, 1e-5)
    strain[2], error[2] = 0.015, 0.01
    strain[9] += 3e-4
    data = ps.Measurements(directions=directions, strain=strain, error=error)
    figure = ps.plot_stress(ps.fit_stress(data, DEC, "plane-shear", drop_outliers=True))
    assert {"off the scale", "outlier, left out"} <= {*legend(figure)}
    assert len(drawn(figure.axes[:1])) == 15
    assert figure.axes[0].get_ylim()[1] < 1500


def test_a_point_without_a_usable_row_says_so():
    strain = np.array([[1e-4, 2e-4, 3e-4], [np.nan] * 3])
    data = ps.Measurements(directions=unit(0, [0, 30, 45]), strain=strain)
    figure = ps.plot_stress(ps.fit_stress(data, DEC, "uniaxial"), point=1)
    assert figure.get_suptitle() == "No row of this point could be used"


def test_directions_are_projected_with_those_below_the_plane_as_their_opposites():
    fit, _ = fit_of([unit([0, 90], [90, 60]), unit([0, 45], [120, 0])], phases=2)
    figure = directions_figure(fit)
    (axes,) = figure.axes
    above, _, other, below = (line.get_xydata() for line in axes.lines)
    assert above == pytest.approx(np.array([[1, 0], [0, 3**-0.5]]))
    assert np.vstack([other, below]) == pytest.approx(np.array([[0, 0], [-(3**-0.5), 0]]))
    places = {text.get_text(): np.sign(text.get_position()).tolist() for text in axes.texts}
    assert (places["x"], places["y"]) == ([1, 0], [0, 1])
    assert legend(figure)[:2] == ["ferrite 100", r"\$austenite\$ 110"]
    directions_figure(fit, place=Figure().subplots()).draw_without_rendering()
