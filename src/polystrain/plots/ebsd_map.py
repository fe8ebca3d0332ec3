"""A value at each point of an EBSD map."""

from collections.abc import Mapping
from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import ArrayLike

from polystrain.arrays import Array
from polystrain.errors import InputError
from polystrain.plots.drawing.canvas import Place, chosen_place, grid_canvas
from polystrain.plots.drawing.projection import NO_VALUE, colour_scale
from polystrain.plots.drawing.style import literal
from polystrain.plots.drawing.units import axis_label, plot_scale
from polystrain.polycrystal.naming import Solutions
from polystrain.polycrystal.quantity import Quantity
from polystrain.texture.texture import Texture

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure, SubFigure

    from polystrain.io.textures.ebsd.map import EbsdMap

_PIXELS = 700


def plot_ebsd_map(
    ebsd: "EbsdMap",
    values: ArrayLike,
    *,
    label: str = "",
    ax: "Axes | None" = None,
    figure: "Figure | SubFigure | None" = None,
) -> "Figure":
    """One value for each point of a map, as a picture. Points without a value are grey.

    Parameters
    ----------
    ebsd
        What `read_ebsd` returns.
    values
        One for each of its points, such as ``solution.grain_stress(ebsd.rotations, ...)[:, 0, 0]``.
        NaN leaves a point out.
    label
        What the values are, with their unit.
    ax, figure
        Your own axes or empty figure to draw in. By default a new figure is made.
    """
    from polystrain.io.textures.ebsd.map import EbsdMap

    if not isinstance(ebsd, EbsdMap) or np.shape(values) != ebsd.x.shape:
        raise InputError("Give a map from read_ebsd, and one value for each of its points.")
    return _figure(
        ebsd, {"": np.asarray(values, dtype=float)}, literal(label), chosen_place(ax, figure)
    )


def quantity_map_figure(
    solutions: Solutions,
    ebsd: "EbsdMap",
    points: Mapping[int, tuple[int, Texture]],
    quantity: Quantity,
    load: dict[str, Any],
) -> "Figure":
    """A map for each model. `points` has each phase's number in the map, and its orientations."""
    maps = {model: np.full(len(ebsd.x), np.nan) for model in solutions}
    for model, solution in solutions.items():
        for phase, (number, texture) in points.items():
            values = quantity.in_grains(solution, texture.rotations, phase=phase, **load)
            maps[model][ebsd.phase == number] = plot_scale(quantity.name) * values
    return _figure(ebsd, maps, axis_label(quantity))


def _figure(
    ebsd: "EbsdMap", maps: Mapping[str, Array], label: str, place: Place = None
) -> "Figure":
    nearest, extent = _pixels(ebsd.x, ebsd.y)
    width = 5.6 if len(maps) == 1 else 3.6
    height = width * np.clip(np.divide(*nearest.shape), 0.3, 1.3) * 0.9
    canvas, grid = grid_canvas(place, len(maps), (width, height))
    low, high, colours = colour_scale(np.concatenate(list(maps.values())))
    for axes, (title, values) in zip(grid, maps.items(), strict=True):
        image = np.append(values, np.nan)[nearest]
        picture = axes.imshow(
            image, colours, vmin=low, vmax=high, extent=extent, interpolation="nearest"
        )
        axes.set(xlabel="x of the map (µm)", ylabel="y of the map (µm)", facecolor=NO_VALUE)
        axes.set_title(title, fontsize="medium")
    canvas.figure.colorbar(picture, ax=grid, label=label, shrink=0.85)
    return canvas.whole


def _pixels(x: Array, y: Array) -> tuple[np.ndarray, tuple[float, float, float, float]]:
    """The point that each pixel shows, or one past the last, and the picture's extent.

    The nearest point serves square and hexagonal grids alike, and points on no grid.
    """
    from scipy.spatial import KDTree

    places = np.unique(x + 1j * y, return_index=True)[1]
    tree = KDTree(np.column_stack([x, y])[places], balanced_tree=False)
    some = tree.data[:: max(1, len(places) // 1000)]
    step = float(np.median(tree.query(some, [2])[0])) if len(places) > 1 else 1.0
    low, high = tree.mins - step / 2, tree.maxes + step / 2
    counts = np.ceil(_PIXELS * (high - low) / (high - low).max()).astype(int)
    centres = [
        a + (b - a) * (np.arange(n) + 0.5) / n for a, b, n in zip(low, high, counts, strict=True)
    ]
    _, nearest = tree.query(
        np.stack(np.meshgrid(*centres), -1), p=np.inf, distance_upper_bound=0.51 * step
    )
    return np.append(places, len(x))[nearest], (low[0], high[0], high[1], low[1])
