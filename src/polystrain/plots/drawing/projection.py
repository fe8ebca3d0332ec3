"""Maps of a quantity over directions: pole figures and inverse pole figures."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import TYPE_CHECKING, NamedTuple

import numpy as np

from polystrain.arrays import Array
from polystrain.plots.drawing.canvas import Place, grid_canvas
from polystrain.plots.drawing.style import DIVERGING, SEQUENTIAL, literal
from polystrain.tensors.directions import direction

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.contour import QuadContourSet
    from matplotlib.figure import Figure

NO_VALUE = "0.82"  # the grey of a place without a value


@dataclass(frozen=True)
class Sector:
    """A part of the upper hemisphere between two azimuths, with labels at (phi, psi)."""

    first: float
    last: float
    labels: Mapping[str, tuple[float, float]]
    cubic: bool = False  # it ends where z is no longer the largest component

    def directions(self, step: float) -> Array:
        """A grid of unit vectors, about `step` degrees apart, of shape (azimuths, tilts, 3)."""
        phi = np.linspace(self.first, self.last, 2 * round((self.last - self.first) / step / 2) + 1)
        largest = np.abs(direction(phi, 90)).max(axis=1)
        rim = np.degrees(np.arctan2(1, largest if self.cubic else 0 * largest))
        return direction(phi[:, None], rim[:, None] * np.linspace(0, 1, round(90 / step) + 1))


def _labels(*equator: tuple[str, float], pole: str) -> dict[str, tuple[float, float]]:
    return {pole: (0.0, 0.0), **{name: (phi, 90.0) for name, phi in equator}}


HEMISPHERE = Sector(0, 360, {"x": (0, 90), "y": (90, 90)})
_DIAGONAL = {"[111]": (45.0, float(np.degrees(np.arctan(np.sqrt(2)))))}
_A = ("[2-1-10]", 0)
#: For each Laue class, a sector that holds every crystal direction once.
SECTORS = {
    "m-3m": Sector(0, 45, {"[001]": (0, 0), "[101]": (0, 45), **_DIAGONAL}, cubic=True),
    "m-3": Sector(0, 90, {"[001]": (0, 0), "[101]": (0, 45), "[011]": (90, 45)}, cubic=True),
    "6/mmm": Sector(0, 30, _labels(_A, ("[10-10]", 30), pole="[0001]")),
    "6/m": Sector(0, 60, _labels(_A, ("[11-20]", 60), pole="[0001]")),
    "-3m": Sector(30, 90, _labels(("[10-10]", 30), ("[01-10]", 90), pole="[0001]")),
    "-31m": Sector(0, 60, _labels(_A, ("[11-20]", 60), pole="[0001]")),
    "-3": Sector(0, 120, _labels(_A, ("[-12-10]", 120), pole="[0001]")),
    "4/mmm": Sector(0, 45, _labels(("[100]", 0), ("[110]", 45), pole="[001]")),
    "4/m": Sector(0, 90, _labels(("[100]", 0), ("[010]", 90), pole="[001]")),
    "mmm": Sector(0, 90, _labels(("[100]", 0), ("[010]", 90), pole="[001]")),
    "2/m": Sector(0, 180, _labels(("x", 0), ("y", 90), pole="z")),
    "112/m": Sector(0, 180, _labels(("x", 0), ("y", 90), pole="z")),
    "2/m11": Sector(-90, 90, _labels(("x", 0), ("y", 90), pole="z")),
    "-1": HEMISPHERE,
}


class SectorMap(NamedTuple):
    """Values on the grid of a sector's `directions`."""

    title: str
    sector: Sector
    directions: Array
    values: Array


def projection_figure(
    maps: Sequence[SectorMap], label: str, title: str, *, shared: bool = True, place: Place = None
) -> "Figure":
    """Maps side by side, with a `shared` colour scale or with one each."""
    size = (4.2, 3.8) if len(maps) == 1 else (3.0 if shared else 3.6, 3.0)
    canvas, grid = grid_canvas(place, len(maps), size)
    scale = np.concatenate([each.values.ravel() for each in maps]) if shared else None
    for axes, each in zip(grid, maps, strict=True):
        contours = draw_map(axes, each.sector, each.directions, each.values, scale)
        axes.set_title(literal(each.title), fontsize="medium")
        if not shared or axes is grid[-1]:
            canvas.figure.colorbar(
                contours, ax=grid if shared else axes, label=label, shrink=0.8, aspect=25
            )
    canvas.title(literal(title), fontsize="medium", wrap=True)
    return canvas.whole


def project(directions: Array) -> tuple[Array, Array]:
    """The stereographic projection of unit vectors of the upper hemisphere."""
    x, y, z = np.moveaxis(directions, -1, 0)
    return x / (1 + z), y / (1 + z)


def colour_scale(values: Array) -> tuple[float, float, str]:
    """The limits and the colour map for `values`: one that is white at zero if signs differ."""
    known = values[np.isfinite(values)]
    low, high = (float(known.min()), float(known.max())) if known.size else (0.0, 1.0)
    size = max(-low, high)
    if high - low <= 1e-6 * size or size < 1e-9:  # one value: do not magnify rounding error
        margin = max(0.05 * size, 1e-3)
        return low - 1.1 * margin, high + 0.9 * margin, SEQUENTIAL
    return (-size, size, DIVERGING) if min(-low, high) > 0.05 * size else (low, high, SEQUENTIAL)


def draw_map(
    axes: "Axes", sector: Sector, directions: Array, values: Array, scale: Array | None = None
) -> "QuadContourSet":
    """Filled contours of `values` on a sector's grid, coloured to span `scale` (or `values`)."""
    from matplotlib.ticker import MaxNLocator

    x, y = project(directions)
    low, high, colours = colour_scale(values if scale is None else scale)
    levels = MaxNLocator(16).tick_values(low, high)
    rim = directions[:, -1]
    is_whole = sector.last - sector.first == 360
    outline = project(rim if is_whole else np.vstack([directions[:1, 0], rim]))
    axes.fill(*outline, color=NO_VALUE, linewidth=0)
    # A constant that lies on a level would be speckled by its rounding error.
    known = np.ma.masked_invalid(values.round(9))
    contours = axes.contourf(x, y, known, levels=levels, cmap=colours)
    axes.fill(*outline, fill=False, edgecolor="black", linewidth=0.8)
    centre = np.array([x.mean(), y.mean()])
    is_wide = y.min() < -1e-9  # else the labels of the lower edge go beneath it
    for name, angles in sector.labels.items():
        place = np.array(project(direction(*angles)))
        outward = (place - centre) / np.linalg.norm(place - centre)
        is_lower = angles[1] == 0 or angles[0] == sector.first
        beside = (float(is_lower and place[1] > 1e-9), -1.2 if is_lower else 1)
        right, up = 10 * (outward if is_wide else np.array(beside))
        axes.annotate(
            name,
            (place[0], place[1]),
            xytext=(right, up),
            textcoords="offset points",
            ha="center",
            va="center",
        )
    margin = 0.14 * np.ptp(x)
    axes.set(xlim=(x.min() - margin, x.max() + margin), ylim=(y.min() - margin, y.max() + margin))
    axes.set_aspect("equal")
    axes.set_axis_off()
    return contours
