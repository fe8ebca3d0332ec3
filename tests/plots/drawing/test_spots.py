"""Spots against the pixels of the saved picture."""

import io

import numpy as np
import pytest
from matplotlib.colors import to_rgb
from matplotlib.image import imread

import polystrain as ps
from polystrain.plots.drawing.spots import spots_of
from polystrain.plots.drawing.style import COLOURS

DEC = ps.DEC.from_moduli(young=200, poisson=0.25)
AXES = np.eye(3)


def seen(figure):
    """Each spot with the colour of the picture there."""
    file = io.BytesIO()
    figure.savefig(file, format="png", dpi=170)
    file.seek(0)
    picture = imread(file)[..., :3]
    height, width, _ = picture.shape
    return [(s, picture[int(s.y * height), int(s.x * width)]) for s in spots_of(figure)]


def is_colour(pixel, colour):
    return np.allclose(pixel, to_rgb(colour), atol=0.02)


def strains(directions, s11):
    """By Hooke's law, for a stress along x."""
    return np.multiply.outer(s11, 1.25 * directions[:, 0] ** 2 - 0.25) / 200e3


@pytest.mark.parametrize(
    "directions",
    [
        ps.direction(np.repeat([0, 45, 90], 4), np.tile([15, 25, 35, 45], 3)),
        ps.direction(np.arange(0, 360, 30), 80),
        AXES,
    ],
    ids=["tilts", "ring", "categories"],
)
def test_each_row_is_on_its_marker_in_both_panels(directions):
    noise = np.random.default_rng(0).normal(0, 1e-5, (2, len(directions)))
    data = ps.Measurements(directions=directions, strain=strains(directions, [100, 300]) + noise)
    found = seen(ps.plot_stress(ps.fit_stress(data, DEC, "plane"), point=1))
    count = len(directions)
    assert sorted(s.index for s, _ in found) == sorted(2 * [*range(count, 2 * count)])
    assert all(s.kind == "row" and is_colour(pixel, COLOURS[0]) for s, pixel in found)


def test_rows_keep_their_numbers_among_other_points_and_gaps():
    directions = np.repeat(ps.direction(0, [40, 10, 30, 20]), 2, axis=0)
    strain = strains(directions, 300)
    strain[5] = np.nan
    data = ps.Measurements(directions=directions, strain=strain, point=["a", "b"] * 4)
    found = seen(ps.plot_stress(ps.fit_stress(data, DEC, "uniaxial"), point=1))
    upper = sorted((s for s, _ in found[:3]), key=lambda s: s.x)
    assert [s.index for s in upper] == [3, 7, 1]
    assert upper[0].y > upper[1].y > upper[2].y


def test_a_row_off_the_scale_is_at_the_edge():
    directions = ps.direction(0, [0, 15, 25, 35, 45])
    strain, error = strains(directions, 300), np.full(5, 1e-5)
    strain[2], error[2] = 0.015, 0.01
    data = ps.Measurements(directions=directions, strain=strain, error=error)
    figure = ps.plot_stress(ps.fit_stress(data, DEC, "uniaxial"))
    heights = [1 - s.y for s, _ in seen(figure) if s.index == 2]
    assert heights == pytest.approx([axes.get_position().y1 for axes in figure.axes])


def test_the_points_of_a_profile_with_one_that_is_undetermined():
    strain = strains(AXES, [300, 100, np.nan, 200])
    data = ps.Measurements(directions=AXES, strain=strain, position={"x (mm)": [3, 0, 1, 2]})
    found = seen(ps.plot_stress(ps.fit_stress(data, DEC, "uniaxial")))
    assert [s.index for s, _ in sorted(found, key=lambda each: each[0].x)] == [1, 2, 3, 0]
    assert all(is_colour(pixel, COLOURS[0]) == (s.index != 2) for s, pixel in found)


def test_a_map_has_the_points_of_its_slice_in_their_own_colours():
    x, y, z = np.array([*np.ndindex(4, 3, 1), (0, 0, 1), (1, 2, 1)][::-1], dtype=float).T
    stress = np.where((x == 3) & (y == 1), 200.0, -200.0) * np.where(x == 0, -1, 1)
    position = {"x (mm)": x, "y (mm)": y, "z (mm)": z}
    data = ps.Measurements(directions=AXES, strain=strains(AXES, stress), position=position)
    figure = ps.plot_stress(ps.fit_stress(data, DEC, "uniaxial"))
    found = seen(figure)
    assert [s.index for s, _ in found] == 2 * [*range(2, 14)]
    assert all((red > blue) == (stress[s.index] > 0) for s, (red, _, blue) in found[:12])
