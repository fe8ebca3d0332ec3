"""A panel with a place for each of a few directions."""

import numpy as np

from polystrain.arrays import Array
from polystrain.plots.stress.panels.rows import Panel, Rows, Trace, by_peak
from polystrain.tensors.directions import angles

_MOST_DIRECTIONS = 12
_SAME = np.cos(np.radians(0.5))


def named_axes(rows: Rows) -> list[Panel] | None:
    """The panel of `few_directions`, if each is an axis of the sample."""
    return few_directions(rows) if (np.abs(rows.directions).max(axis=1) > _SAME).all() else None


def few_directions(rows: Rows) -> list[Panel] | None:
    """The directions side by side, if they are few. Opposite ones are the same."""
    place, found = np.full(len(rows), -1), list[Array]()
    while (left := place < 0).any():
        if len(found) == _MOST_DIRECTIONS:
            return None
        found.append(rows.directions[left.argmax()])
        place[left & (np.abs(rows.directions @ found[-1]) > _SAME)] = len(found) - 1
    names = [direction_label(each, "\n") for each in found]
    order = sorted(range(len(names)), key=lambda n: names[n] if len(names[n]) == 1 else "~")
    x, peaks = np.argsort(order)[place], by_peak(rows)
    step = min(0.15, 0.7 / len(peaks))
    traces = [
        Trace(peak, own, x[own] + step * (number - (len(peaks) - 1) / 2))
        for number, (peak, own) in enumerate(peaks.items())
    ]
    return [Panel("", "direction", traces, [names[n] for n in order])]


def direction_label(vector: Array, separator: str = ", ") -> str:
    """The axis of the sample that a direction lies along, or else its angles."""
    if np.abs(vector).max() > _SAME:
        return "xyz"[np.abs(vector).argmax()]
    phi, psi = (float(angle) for angle in angles(vector))
    return f"φ = {round(phi) % 360}°{separator}ψ = {psi:.0f}°"
