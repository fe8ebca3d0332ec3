"""The units in which plots show a grain's strain or stress."""

from polystrain.plots.drawing.style import MICROSTRAIN
from polystrain.polycrystal.quantity import WORDS, Quantity


def plot_scale(name: str) -> float:
    """The factor that takes the quantity of this name to the unit of plots."""
    return 1e6 if "strain" in name else 1.0


def axis_label(quantity: Quantity | str) -> str:
    """What a quantity is, and its unit. One that is only named has no direction."""
    words = WORDS[quantity] if isinstance(quantity, str) else quantity.words
    name = quantity if isinstance(quantity, str) else quantity.name
    return f"{words} ({MICROSTRAIN if 'strain' in name else 'MPa'})"
