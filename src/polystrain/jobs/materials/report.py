"""The reports of the verb `materials`: the library's catalogue, and one crystal in full."""

from collections.abc import Sequence
from dataclasses import replace
from functools import partial

import numpy as np

from polystrain.crystal.crystal import Crystal, crystal_system, has_size
from polystrain.errors import silenced
from polystrain.io.crystals.library import Entry, material
from polystrain.jobs.columns import constant_columns, matrix_table, naming_columns, position_columns
from polystrain.plots.young_modulus import young_figure
from polystrain.polycrystal.naming import SamplePeak, phase_name
from polystrain.polycrystal.sample import Polycrystal
from polystrain.report.report import Page, Report
from polystrain.report.tables import Column, Table, stacked, tensor_columns
from polystrain.tensors import mandel

_CELL = {"a": "a", "b": "b", "c": "c", "alpha": "α", "beta": "β", "gamma": "γ"}
_ASSUMPTIONS = (
    "The constants are those of a single crystal, in its own axes. They hold for the composition "
    "and the temperature of their source.",
)


def catalogue_report(entries: Sequence[Entry]) -> Report:
    """A row for each of the library's `entries`. Its caveats are in its source, not warnings."""
    with silenced():
        crystals = [material(entry.name) for entry in entries]
    blocks = [
        [
            Column("name", [entry.name]),
            Column("description", [entry.description]),
            Column("aliases", [", ".join(entry.aliases)]),
            *_crystal_columns(crystal),
            Column("stands_for", [", ".join(entry.stands_for)]),
        ]
        for entry, crystal in zip(entries, crystals, strict=True)
    ]
    notes = ["polystrain materials NAME shows the constants, source, caveats and other names."]
    table = Table("materials", f"{len(entries)} in the library", stacked(blocks))
    shown = replace(table.only("description", "space_group"), notes=notes)
    return Report([table], shown=[shown], page=Page("Built-in materials"))


def crystal_report(
    sample: Polycrystal, peaks: Sequence[SamplePeak], wavelength: float | None
) -> Report:
    """The constants, the cell and the reflections of each phase's crystal."""
    crystals = {phase_name(sample, n): phase.crystal for n, phase in enumerate(sample.phases)}
    blocks = [[Column("name", [name]), *_crystal_columns(c)] for name, c in crystals.items()]
    table = Table("materials", "Crystal", stacked(blocks))
    said = ["name", "phase"] if len(crystals) == 1 else []
    shown = [matrix_table(f"Stiffness of {name}", c.stiffness) for name, c in crystals.items()]
    expansion = [f"expansion{ij}" for ij in mandel.COMPONENTS]
    for title, keys in {"Cell": ["space_group", *_CELL], "Thermal expansion": expansion}.items():
        if not all(table[key].is_empty for key in keys):
            shown.append(replace(table.only(*keys), title=title).tidied(*said))
    figure = partial(young_figure, {name: c.stiffness for name, c in crystals.items()})
    page = Page("Crystal", [("Young's modulus of the crystal by direction.", figure)], _ASSUMPTIONS)
    report = Report([table], shown=shown, figure=figure, page=page)
    if not peaks:
        return report
    blocks = [
        [
            *naming_columns(sample, peak),
            Column("multiplicity", [crystal.multiplicity(peak.hkl)]),
            *position_columns(crystal, peak.hkl, wavelength),
        ]
        for peak in peaks
        for crystal in [sample.phases[peak.phase].crystal]
    ]
    reflections = Table("reflections", "Reflections", stacked(blocks), index=2)
    return replace(report, tables=[table, reflections], shown=[*shown, reflections.tidied(*said)])


def _crystal_columns(crystal: Crystal) -> list[Column]:
    cell = [getattr(crystal.lattice, key) if has_size(crystal) else np.nan for key in _CELL]
    expansion = np.full((3, 3), np.nan) if crystal.expansion is None else crystal.expansion
    return [
        Column("system", [crystal_system(crystal)]),
        Column("symmetry", [crystal.symmetry]),
        Column("space_group", [crystal.space_group]),
        *(
            Column(key, [value], "Å" if len(key) == 1 else "deg", label=label)
            for (key, label), value in zip(_CELL.items(), cell, strict=True)
        ),
        *constant_columns(crystal.stiffness),
        *tensor_columns("expansion", "α", expansion, "1/K", ".4g"),
        Column("source", [crystal.source]),
    ]
