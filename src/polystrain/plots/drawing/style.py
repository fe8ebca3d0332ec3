"""The look that all plots share."""

from collections.abc import Callable
from typing import TYPE_CHECKING, Any

from polystrain.errors import silenced

if TYPE_CHECKING:
    from matplotlib.figure import Figure

#: The palette of Okabe and Ito, whose colours stay apart for colour-blind readers.
COLOURS = ("#0072B2", "#D55E00", "#009E73", "#CC79A7", "#E69F00", "#56B4E9", "#000000")
MARKERS = ("o", "s", "^", "D", "v", "P", "X", "*")
MICROSTRAIN = "10⁻⁶"
SEQUENTIAL = "viridis"
DIVERGING = "RdBu_r"


def series(number: int) -> dict[str, Any]:
    """The colour and marker of a plot's `number`-th series; either alone tells it apart."""
    return {"color": COLOURS[number % len(COLOURS)], "marker": MARKERS[number % len(MARKERS)]}


def literal(text: object) -> str:
    """Users' text, made safe for a label: Matplotlib would read `$...$` as a formula."""
    shown = "".join(letter if letter.isprintable() else " " for letter in str(text))
    # A legend leaves out a label that starts with an underscore.
    return (" " if shown.startswith("_") else "") + shown.replace("$", r"\$")


def quietly(draw: Callable[..., "Figure"], *arguments: Any, **keywords: Any) -> "Figure":
    """`draw` without its warnings, for a figure whose table has given them already."""
    with silenced():
        return draw(*arguments, **keywords)
