import io

import numpy as np
import pytest
from matplotlib.collections import LineCollection
from matplotlib.figure import Figure

import polystrain as ps
from polystrain.fitting.annex import Annex, with_annex
from rings import AZIMUTHS, hooke, ring
from specimens import STEEL, X, Y

pytestmark = pytest.mark.filterwarnings("ignore:.*do not determine")
RING = ring(AZIMUTHS)
TILTS = np.array([-60.0, -40, -20, 0, 20, 40, 60])
SCATTERED = ps.direction(*np.random.default_rng(0).uniform(0, 90, (2, 12)))


def rows(directions, loads):
    """Flat keywords of noisy strains of two reflections, with a load along x."""
    hkl, load, view = (
        a.ravel() for a in np.meshgrid(["111", "200"], loads, range(len(directions)))
    )
    load, n = np.multiply.outer(load, np.diag([1.0, 0, 0])), np.asarray(directions)[view]
    strain = np.random.default_rng(1).normal(hooke(n, load), 1e-5)
    return {"directions": n, "hkl": hkl, "load": load, "strain": strain, "error": 1e-5}


def drawn(figure, label):
    """The points of this label in each panel that has any."""
    panels = ([c for c in axes.collections if c.get_label() == label] for axes in figure.axes)
    return [
        np.vstack([points for c in found for points in vertices(c)]) for found in panels if found
    ]


def vertices(collection):
    is_line = isinstance(collection, LineCollection)
    return collection.get_segments() if is_line else [np.asarray(collection.get_offsets())]


def assert_same_points(found, x, y):
    expected = np.transpose([x, 1e6 * y])
    distance = np.abs(np.vstack(found)[:, None] - expected).max(axis=-1)
    assert max(distance.min(axis=0).max(), distance.min(axis=1).max()) < 1e-3


def azimuth(table):
    return table["phi"].round(6) % 360


def sin2psi(table):
    return np.sin(np.radians(table["psi"])) ** 2


def resolved(table):
    return table["s11"] * sin2psi(table) * np.cos(np.radians(table["phi"])) ** 2


@pytest.mark.parametrize(
    ("directions", "loads", "label", "x"),
    [
        (RING, [0, 100, 200], "Azimuth round z, from x", azimuth),
        (RING[:7], np.arange(10, 200, 20), "Azimuth round z, from x", azimuth),
        ([X, Y], np.arange(0, 200, 10), "Load σ11", lambda table: table["s11"]),
        ([X], [200], "Load σ11", lambda table: table["s11"]),
        (ps.direction([[0], [90]], TILTS).reshape(-1, 3), [-100, 200], "sin²ψ", sin2psi),
        (ps.direction(0, TILTS), [200], "sin²ψ", sin2psi),
        (SCATTERED, [100, 200], "Stress along the direction", resolved),
    ],
)
def test_every_fitted_row_is_drawn_against_a_physical_axis(directions, loads, label, x):
    given = rows(directions, [*loads, 900])
    summary = ps.summarise(ps.fit_constants(ps.Measurements(**given), STEEL, max_load=200))
    figure, table = summary.plot(), summary.frame("residuals")
    assert len(table) == 2 * len(directions) * len(loads)
    assert figure.axes[1].get_xlabel().startswith(label)
    points = drawn(figure, "_measured")
    assert_same_points(points[0::2], x(table), given["strain"][given["load"][:, 0, 0] <= 200])
    assert_same_points(points[1::2], x(table), table["residual"])
    assert_same_points(drawn(figure, "_fit"), x(table), table["fitted"])


def test_a_ring_round_another_axis_is_recognised():
    data = ps.Measurements(**rows(np.roll(RING, -1, axis=1), [100, 200]))
    figure = ps.summarise(ps.fit_constants(data, STEEL)).plot()
    assert figure.axes[1].get_xlabel() == "Azimuth round y, from z (°)"
    assert np.unique(drawn(figure, "_measured")[0][:, 0].round(6)) == pytest.approx(AZIMUTHS)


def test_the_readers_azimuth_and_the_measured_constants_in_the_users_figure():
    given = rows(RING, [0, 200])
    annex = Annex(ring_azimuth=np.resize(AZIMUTHS - 180, len(given["strain"])))
    fit = ps.fit_constants(with_annex(ps.Measurements(**given), annex), STEEL, d0="fit")
    figure = ps.summarise(fit).plot(figure=Figure(figsize=(8, 7)))
    figure.savefig(io.BytesIO(), dpi=30)
    assert set(drawn(figure, "_measured")[0][:, 0]) == set(AZIMUTHS - 180)
    for axes, truth in zip(figure.axes[-2:], (-1.5, 6.5), strict=True):
        assert axes.containers[0].lines[0].get_ydata() == pytest.approx([truth] * 2, abs=0.1)
