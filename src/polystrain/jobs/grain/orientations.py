"""The report on grains of given orientations."""

from collections.abc import Sequence
from dataclasses import replace
from functools import partial
from typing import Any

from polystrain.arrays import Array
from polystrain.jobs.columns import self_evident
from polystrain.jobs.facts import model_notes
from polystrain.jobs.grain.columns import grain_columns, state_columns
from polystrain.plots.grains import components_figure, series_figure
from polystrain.polycrystal.naming import Solutions
from polystrain.report.report import Report
from polystrain.report.tables import Column, Table, stacked
from polystrain.tensors import mandel


def orientation_report(
    solutions: Solutions,
    phases: Sequence[int],
    quaternions: Array,
    angles: Array | None,
    load: dict[str, Any],
) -> Report:
    """Strain and stress at each orientation. `angles` are those of a series of turns."""
    turned = [] if angles is None else [Column("angle", angles, "deg", ".4g")]
    blocks = [
        [*lead[:2], *turned, *lead[2:], *state_columns(solution, phase, quaternions, load)]
        for solution in solutions.values()
        for phase in phases
        for lead in [grain_columns(solution, phase, quaternions)]
    ]
    table = Table("grains", "Grains", stacked(blocks), model_notes(solutions), 3 if turned else 5)
    heated = "temperature_change" in load
    parts = {
        "e": "Strain, thermal included" if heated else "Strain",
        **({"elastic_e": "Elastic strain"} if heated else {}),
        "s": "Stress",
    }
    shown = [
        replace(
            table.only(*(key + ij for ij in mandel.COMPONENTS), "von_mises" if key == "s" else ""),
            title=f"{title}, in sample axes",
            notes=table.notes if key == "s" else (),
        ).tidied(*self_evident(solutions))
        for key, title in parts.items()
    ]
    series = partial(series_figure, table, len(quaternions))
    return Report(
        [table], shown=shown, figure=series if turned else partial(components_figure, table)
    )
