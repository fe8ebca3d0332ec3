"""The places in a figure that stand for a row or a point, for a front to make clickable."""

from typing import TYPE_CHECKING, NamedTuple

import numpy as np

from polystrain.arrays import Array
from polystrain.fitting.measurements import Indices

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure

ROW, POINT = "row", "point"
_KEY = "_polystrain_spots"


class Spot(NamedTuple):
    """A place in fractions of the whole figure from its top left, and what is drawn there."""

    x: float
    y: float
    kind: str
    index: int  # type: ignore[assignment]  # it hides tuple.index


def mark_spots(axes: "Axes", x: Array, y: Array, kind: str, index: Indices) -> None:
    """Note what stands at these data of `axes`. Nothing is drawn."""
    vars(axes).setdefault(_KEY, []).append((x, y, kind, index))


def spots_of(figure: "Figure") -> list[Spot]:
    """Those of a figure that has been saved whole, which settles its layout.

    What lies beyond the scale of its axes is at their edge, and what has no place is left out.
    """
    spots = []
    for axes in figure.axes:
        to_figure = axes.transData - figure.transFigure
        for x, y, kind, index in vars(axes).get(_KEY, ()):
            data = np.c_[np.clip(x, *axes.get_xbound()), np.clip(y, *axes.get_ybound())]
            known = np.isfinite(data).all(axis=1)
            places = zip(to_figure.transform(data[known]).tolist(), index[known], strict=True)
            spots += [Spot(across, 1 - up, kind, int(n)) for (across, up), n in places]
    return spots
