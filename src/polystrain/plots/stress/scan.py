"""Every row of one point, with the fit and its residuals, beneath the stress that they give."""

from typing import TYPE_CHECKING, Any

import numpy as np

from polystrain.fitting.stress.meaning import meaning
from polystrain.fitting.stress.quantities import LESS_S33, headline_quantities
from polystrain.fitting.stress.result import StressFit, evaluation_of, size_in_words
from polystrain.plots.drawing.canvas import Canvas, Place
from polystrain.plots.drawing.style import literal
from polystrain.plots.stress.pair import draw_pair, with_error
from polystrain.plots.stress.panels.choice import panels_of
from polystrain.plots.stress.panels.rows import Rows, rows_at

if TYPE_CHECKING:
    from matplotlib.figure import Figure

_LETTERS_AN_INCH = 11


def scan_figure(fit: StressFit, point: int = 0, *, place: Place = None) -> "Figure":
    """The rows against sin²ψ, an azimuth or their directions, whichever suits them."""
    rows = rows_at(evaluation_of(fit), point)
    panels = panels_of(rows, fit.sin2psi)
    count, is_marked = len(panels), any(len({t.peak for t in p.traces}) > 1 for p in panels)
    across = {4: 2, 7: 4, 8: 4}.get(count, min(count, 3) if count <= 9 else 4)
    down = -(-count // across)
    width = max(3.4 * across, 7.2, 0.8 * len(panels[0].names))
    legend = 0.04 * len(np.unique(rows.peak)) if is_marked else 0
    canvas = Canvas(place, 2 * count, width, 0.9 + legend + (4.0 if down == 1 else 3.3) * down)
    figure = canvas.figure
    grid = figure.add_gridspec(2 * down, across, height_ratios=[3, 1] * down)
    keys: dict[str, Any] = {}
    for number, panel in enumerate(panels):
        row, column = divmod(number, across)
        top = figure.add_subplot(grid[2 * row, column])
        bottom = figure.add_subplot(grid[2 * row + 1, column], sharex=top)
        keys |= draw_pair(top, bottom, rows, panel, is_marked=is_marked)
    if keys:
        names = [literal(name) for name in rows.evaluation.response.names()]
        labels = sorted(keys, key=lambda label: label not in names)
        fitting = int(canvas.width / (0.8 + 0.085 * np.mean([*map(len, labels)])))
        canvas.legend("lower center", [*map(keys.get, labels)], labels, ncols=max(fitting, 1))
    canvas.title(_heading(fit, rows, int(_LETTERS_AN_INCH * canvas.width)))
    return canvas.whole


def _heading(fit: StressFit, rows: Rows, letters: int) -> str:
    """The stresses of the tensor fit, in lines of at most so many `letters`."""
    if not len(rows):
        return "No row of this point could be used"
    title = meaning(rows.evaluation).title
    named = {"Tensor fit" if title == "Stress" else title: fit}
    named |= {literal(name): each for name, each in fit.phases.items()}
    lines = [line for name, each in named.items() for line in _lines(name, each, rows, letters)]
    lines = lines or ["The rows determine no component of the stress"]
    if rows.evaluation.prior:
        lines.append(f"with the prior's strains; their size: {size_in_words(fit, rows.point)}")
    return "\n".join(lines)


def _lines(name: str, fit: StressFit, rows: Rows, letters: int) -> list[str]:
    known = {k: q for k, q in headline_quantities(fit).items() if np.isfinite(q.value[rows.point])}
    # What follows from components that are given is left out.
    spare = ["von_mises", *([LESS_S33] if "s33" in known else [])]
    spare += ["_at_"] if {"s11", "s22", "s12"} <= known.keys() else []
    parts = [
        f"{each.label} = {with_error(each.value[rows.point], each.error[rows.point])}"
        for key, each in known.items()
        if not any(word in key for word in spare)
    ]
    if not parts:
        return []
    lines = [f"{name} (MPa):  {parts[0]}"]
    for part in parts[1:]:
        if len(lines[-1]) + len(part) + 3 > letters:
            lines[-1] += ","
            lines.append(part)
        else:
            lines[-1] += f",  {part}"
    return lines
