"""The report of the verb `grain` on grains of given orientations."""

from collections.abc import Sequence
from dataclasses import replace
from functools import partial
from typing import TYPE_CHECKING, Any

import numpy as np

from polystrain.arrays import Array
from polystrain.jobs.columns import Solutions, model_notes, phase_name, self_evident
from polystrain.plots.drawing.panels import Curve, Panel, panel_figure
from polystrain.plots.drawing.style import MICROSTRAIN
from polystrain.polycrystal.sample import Solution
from polystrain.report.tables import STRAIN, Column, Report, Table, stacked, tensor_columns
from polystrain.tensors import mandel, rotations

if TYPE_CHECKING:
    from matplotlib.figure import Figure

_PLOTTED = {"e": (1e6, f"Strain ({MICROSTRAIN})"), "s": (1.0, "Stress (MPa)")}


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
        "e": "Strain" + ", thermal included" * heated,
        **({"elastic_e": "Elastic strain"} if heated else {}),
        "s": "Stress",
    }
    shown = [
        replace(
            table.only(*(key + ij for ij in mandel.COMPONENTS), *["von_mises"] * (key == "s")),
            title=f"{title}, in sample axes",
            notes=table.notes if key == "s" else (),
        ).tidied(*self_evident(solutions))
        for key, title in parts.items()
    ]
    series = partial(_series_figure, table, len(quaternions))
    return Report(
        [table], shown=shown, figure=series if turned else partial(_components_figure, table)
    )


def grain_columns(solution: Solution, phase: int, quaternions: Array) -> list[Column]:
    """The model, the phase and the Bunge angles of grains."""
    bunge = np.degrees(rotations.to_bunge(quaternions)).round(9) % 360
    return [
        Column("model", [solution.model]),
        Column("phase", [phase_name(solution.sample, phase)]),
        *(
            Column(key, values, "deg", ".4g", label)
            for key, label, values in zip(
                ("phi1", "Phi", "phi2"), ("φ1", "Φ", "φ2"), bunge.T, strict=True
            )
        ),
    ]


def state_columns(
    solution: Solution, phase: int, quaternions: Array, load: dict[str, Any]
) -> list[Column]:
    """The strain and the stress of grains."""
    grains = rotations.as_rotation(quaternions)
    stress = solution.grain_stress(grains, phase=phase, **load)
    columns = tensor_columns("e", "ε", solution.grain_strain(grains, phase=phase, **load), STRAIN)
    if "temperature_change" in load:
        elastic = solution.grain_strain(grains, phase=phase, elastic=True, **load)
        columns += tensor_columns("elastic_e", "elastic ε", elastic, STRAIN)
    von_mises = Column("von_mises", mandel.von_mises(stress), "MPa", ".1f", "von Mises")
    return [*columns, *tensor_columns("s", "σ", stress, "MPa"), von_mises]


def _series_figure(table: Table, count: int) -> "Figure":
    """A row of panels for each model and phase, with a curve for each component."""
    angles, panels = np.asarray(table["angle"].values)[:count], []
    for start in range(0, len(table), count):
        title = f"{table['phase'].values[start]}, {table['model'].values[start]}"
        for key, (scale, ylabel) in _PLOTTED.items():
            values = scale * _six(table, key)[start : start + count]
            curves = [
                Curve(ij, angles, y) for ij, y in zip(mandel.COMPONENTS, values.T, strict=True)
            ]
            panels.append(Panel(title, ylabel, curves))
    return panel_figure(panels, "Angle of the turn (°)", columns=2)


def _components_figure(table: Table) -> "Figure":
    """The six components, with a marker for each row of the table."""
    names = [
        f"{phase} ({phi1:.4g}°, {tilt:.4g}°, {phi2:.4g}°), {model}"
        for model, phase, phi1, tilt, phi2 in table.only().rows()
    ]
    panels = [
        Panel(
            "",
            ylabel,
            [
                Curve(n, mandel.COMPONENTS, scale * y)
                for n, y in zip(names, _six(table, key), strict=True)
            ],
        )
        for key, (scale, ylabel) in _PLOTTED.items()
    ]
    return panel_figure(panels, "Component in sample axes")


def _six(table: Table, key: str) -> Array:
    return np.transpose([table[key + ij].values for ij in mandel.COMPONENTS])
