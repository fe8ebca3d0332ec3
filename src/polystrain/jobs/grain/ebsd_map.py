"""The report on each point of an EBSD map."""

from collections.abc import Mapping
from dataclasses import replace
from functools import partial
from typing import TYPE_CHECKING, Any

from polystrain.jobs.columns import self_evident
from polystrain.jobs.facts import model_notes
from polystrain.jobs.grain.columns import grain_columns, state_columns
from polystrain.plots.ebsd_map import quantity_map_figure
from polystrain.polycrystal.naming import Solutions
from polystrain.polycrystal.quantity import Quantity
from polystrain.report.report import Report
from polystrain.report.tables import Column, Table, stacked
from polystrain.tensors.rotations import as_quaternions
from polystrain.texture.texture import Texture

if TYPE_CHECKING:
    from polystrain.io.textures.ebsd.map import EbsdMap

_SHOWN = 10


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
    head = brief.head(_SHOWN)
    title = f"The first {len(head)} of {len(table)} rows; --output writes all, with strains"
    return Report(
        [table],
        shown=[replace(head, title=title).tidied(*self_evident(solutions))],
        figure=partial(quantity_map_figure, solutions, ebsd, points, quantity, load),
    )
