"""The strain and stress at each point of an EBSD map."""

from collections.abc import Mapping
from dataclasses import replace
from functools import partial
from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import ArrayLike

from polystrain.arrays import Array
from polystrain.errors import InputError
from polystrain.jobs.columns import Solutions, model_notes, self_evident
from polystrain.jobs.grain.orientations import grain_columns, state_columns
from polystrain.plots.drawing.panels import grid_figure
from polystrain.plots.drawing.projection import NO_VALUE, colour_scale
from polystrain.plots.drawing.style import literal
from polystrain.polycrystal.quantity import Quantity, plot_unit
from polystrain.report.tables import Column, Report, Table, stacked
from polystrain.tensors.rotations import as_quaternions
from polystrain.texture.texture import Texture

if TYPE_CHECKING:
    from matplotlib.figure import Figure

    from polystrain.io.textures.ebsd.map import EbsdMap

_SHOWN = 10
_PIXELS = 700


def plot_ebsd_map(ebsd: "EbsdMap", values: ArrayLike, *, label: str = "") -> "Figure":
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
    """
    from polystrain.io.textures.ebsd.map import EbsdMap

    if not isinstance(ebsd, EbsdMap) or np.shape(values) != ebsd.x.shape:
        raise InputError("Give a map from read_ebsd, and one value for each of its points.")
    return _figure(ebsd, {"": np.asarray(values, dtype=float)}, literal(label))


def map_report(
    solutions: Solutions,
    ebsd: "EbsdMap",
    points: Mapping[int, tuple[int, Texture]],
    quantity: Quantity,
    load: dict[str, Any],
) -> Report:
    """`points` gives, for phases of the sample, their number in the map and their orientations."""
    blocks = []
    for solution in solutions.values():
        for phase, (number, texture) in points.items():
            quaternions, chosen = as_quaternions(texture.rotations), ebsd.phase == number
            model, name, *bunge = grain_columns(solution, phase, quaternions)
            place = [Column("x", ebsd.x[chosen], "µm"), Column("y", ebsd.y[chosen], "µm")]
            state = state_columns(solution, phase, quaternions, load)
            blocks += [[model, name, *place, *bunge, *state]]
    notes = [
        "Each point is taken as a grain in the mean medium: its real neighbours play no part.",
        *model_notes(solutions),
    ]
    if left := len(ebsd.x) - sum(len(texture.weights) for _, texture in points.values()):
        notes.append(f"{left} points of other phases are left out.")
    table = Table("points", "Points of the map", stacked(blocks), notes, index=4)

    brief = table.only(*(column.key for column in table.columns if column.unit == "MPa"))
    head = [replace(column, values=column.values[:_SHOWN]) for column in brief.columns]
    title = (
        f"The first {len(head[0].values)} of {len(table)} rows; --output writes all, with strains"
    )
    return Report(
        [table],
        shown=[replace(brief, title=title, columns=head).tidied(*self_evident(solutions))],
        figure=partial(_quantity_figure, solutions, ebsd, points, quantity, load),
    )


def _quantity_figure(
    solutions: Solutions,
    ebsd: "EbsdMap",
    points: Mapping[int, tuple[int, Texture]],
    quantity: Quantity,
    load: dict[str, Any],
) -> "Figure":
    maps = {model: np.full(len(ebsd.x), np.nan) for model in solutions}
    for model, solution in solutions.items():
        for phase, (number, texture) in points.items():
            values = quantity.in_grains(solution, texture.rotations, phase=phase, **load)
            maps[model][ebsd.phase == number] = plot_unit(quantity.name)[0] * values
    return _figure(ebsd, maps, quantity.label)


def _figure(ebsd: "EbsdMap", maps: Mapping[str, Array], label: str) -> "Figure":
    nearest, extent = _pixels(ebsd.x, ebsd.y)
    width = 5.6 if len(maps) == 1 else 3.6
    figure, grid = grid_figure(
        len(maps), (width, width * np.clip(np.divide(*nearest.shape), 0.3, 1.3) * 0.9)
    )
    low, high, colours = colour_scale(np.concatenate(list(maps.values())))
    for axes, (title, values) in zip(grid, maps.items(), strict=True):
        image = np.append(values, np.nan)[nearest]
        picture = axes.imshow(
            image, colours, vmin=low, vmax=high, extent=extent, interpolation="nearest"
        )
        axes.set(xlabel="x of the map (µm)", ylabel="y of the map (µm)", facecolor=NO_VALUE)
        axes.set_title(title, fontsize="medium")
    figure.colorbar(picture, ax=grid, label=label, shrink=0.85)
    return figure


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
