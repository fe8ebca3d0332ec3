"""Where a plot is drawn: in a new figure, in the user's figure, or in the user's axes."""

from __future__ import annotations

import math
from typing import TYPE_CHECKING, Any, TypeAlias

from polystrain.errors import InputError

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure, SubFigure

#: None stands for a new figure.
Place: TypeAlias = "Axes | Figure | SubFigure | None"
MAX_PANELS = 36


def chosen_place(ax: Axes | None, figure: Figure | SubFigure | None) -> Place:
    """What the arguments `ax` and `figure` of a public plot name."""
    from matplotlib.axes import Axes
    from matplotlib.figure import FigureBase

    if ax is not None and figure is not None:
        raise InputError("Give ax= or figure=, not both.")
    if not isinstance(ax, Axes | None):
        raise InputError("ax= takes one Matplotlib Axes. For several panels, give figure=.")
    if not isinstance(figure, FigureBase | None):
        raise InputError("figure= takes a Matplotlib Figure or SubFigure.")
    if figure is not None and figure.axes:
        raise InputError(
            "The figure has axes already, which the plot would cover. Give an empty one, one of "
            "its subfigures(), or for a plot of one panel ax=."
        )
    return figure if ax is None else ax


class Canvas:
    """Room for `count` panels. A new figure is `width` by `height` inches, and needs no display.

    In the user's axes, the legend and the title stay with those axes, and the rest of their
    figure is left alone.
    """

    def __init__(self, place: Place, count: int, width: float, height: float) -> None:
        from matplotlib.axes import Axes

        from polystrain.plots.drawing.notebook import NotebookFigure

        self._count, self._ax = count, place if isinstance(place, Axes) else None
        if isinstance(place, Axes):
            if count > 1:
                raise InputError(f"This plot has {count} panels; give figure= in place of ax=.")
            place = place.figure
        elif place is None:
            place = NotebookFigure(figsize=(width, height), layout="constrained")
        elif place.figure.get_layout_engine() is None and not place.figure.axes:
            place.figure.set_layout_engine("constrained")  # which makes room for the legend
        self.figure: Figure | SubFigure = place

    @property
    def whole(self) -> Figure:
        """The figure that can be saved, which a subfigure cannot."""
        return self.figure.figure

    @property
    def width(self) -> float:
        """That of the figure, in inches."""
        return float(self.figure.bbox.width / self.figure.dpi)

    def panels(self, columns: int = 1) -> list[Axes]:
        """The axes of the panels, row by row."""
        if self._ax is not None:
            return [self._ax]
        rows = math.ceil(self._count / columns)
        return [self.figure.add_subplot(rows, columns, n + 1) for n in range(self._count)]

    def legend(
        self, side: str, *entries: Any, ncols: int = 1, below: float = 1, **keywords: Any
    ) -> None:
        """One legend for all panels, on a `side` such as "lower center".

        In the user's axes it goes where there is room, `below` this share of their height.
        """
        if self._ax is not None:
            keywords |= {"loc": "best", "bbox_to_anchor": (0, 0, 1, below), "fontsize": "small"}
            self._ax.legend(*entries, frameon=False, **keywords)
        else:
            place: Any = f"outside {side}"
            self.figure.legend(*entries, loc=place, ncols=ncols, frameon=False, **keywords)

    def title(self, text: str, **style: Any) -> None:
        """A heading above all panels."""
        if self._ax is None:
            self.figure.suptitle(text, **style)
        elif text:
            self._ax.set_title(f"{text}\n{self._ax.get_title()}".strip(), fontsize="medium")


def grid_canvas(
    place: Place, count: int, size: tuple[float, float], columns: int | None = None
) -> tuple[Canvas, list[Axes]]:
    """A canvas and its `count` panels, each of about `size` inches."""
    if count > MAX_PANELS:
        raise InputError(
            f"This plot would have {count} panels, and {MAX_PANELS} is the limit. "
            "Ask for fewer reflections, azimuths or models."
        )
    columns = columns or (count if count <= 3 else math.ceil(math.sqrt(count)))
    rows = math.ceil(count / columns)
    canvas = Canvas(place, count, columns * size[0] + 1.4, rows * size[1] + 1.0)
    return canvas, canvas.panels(columns)
