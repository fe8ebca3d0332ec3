"""The report of the verb `moduli`."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from functools import partial

import numpy as np

from polystrain.arrays import Array
from polystrain.jobs.columns import constant_columns, matrix_table
from polystrain.jobs.facts import model_premises
from polystrain.jobs.moduli.directional import anisotropy_table
from polystrain.jobs.pages import BY_MODEL
from polystrain.mechanics.bounds import hashin_shtrikman
from polystrain.plots.young_modulus import young_figure
from polystrain.polycrystal.naming import Solutions, all_isotropic, phase_name, sample_of
from polystrain.polycrystal.sample import Polycrystal, Solution
from polystrain.report.report import Headline, Page, Report
from polystrain.report.tables import Column, Table, stacked, tensor_columns
from polystrain.tensors import mandel
from polystrain.tensors.stiffness import Stiffness
from polystrain.texture.averages import power_mean

_MODULI = {
    "bulk": ("K", "GPa", ".3f"),
    "shear": ("G", "GPa", ".3f"),
    "young": ("E", "GPa", ".3f"),
    "poisson": ("ν", "", ".4f"),
    "lame": ("λ", "GPa", ".3f"),
}
_ASSUMPTIONS = ("The material is taken as linear elastic, with firmly bonded grains.", BY_MODEL)


def moduli_report(solutions: Solutions, powers: Sequence[float], directions: Table) -> Report:
    """The models' moduli beside the p-means and the bounds, and the anisotropy."""
    sample, is_isotropic = sample_of(solutions), all_isotropic(solutions)
    rows = _estimates(solutions, powers)
    notes = ["Residual: the share by which the grains' mean strain falls short of the applied one."]
    notes += model_premises(solutions)
    if not is_isotropic:
        notes.append("K, G, E, ν and λ are the Hill averages of the anisotropic stiffness below.")
    blocks = [[Column("model", [name]), *_columns(row)] for name, row in rows.items()]
    table = Table("moduli", "Moduli of the polycrystal, and bounds", stacked(blocks), notes)

    crystals = {phase_name(sample, n): p.crystal.stiffness for n, p in enumerate(sample.phases)}
    bodies = {f"{name}, single crystal": stiffness for name, stiffness in crystals.items()}
    shown = [table.only(*_MODULI, "residual").tidied()]
    if not is_isotropic:
        bodies |= {f"polycrystal, {model}": s.stiffness for model, s in solutions.items()}
        shown += [
            matrix_table(f"Stiffness in sample axes, {model}", s.stiffness)
            for model, s in solutions.items()
        ]
    if _has_expansion(sample):
        shown.append(_shown_expansion(table, len(solutions), is_isotropic))
    anisotropy, figure = anisotropy_table(bodies), partial(young_figure, bodies)
    return Report(
        [table, anisotropy, directions],
        shown=[*shown, anisotropy.tidied(), directions.tidied()],
        figure=figure,
        page=Page("Elastic moduli", [("Young's modulus by direction.", figure)], _ASSUMPTIONS),
        headlines=_headlines(table, anisotropy, is_isotropic) if len(solutions) == 1 else (),
    )


def _headlines(moduli: Table, anisotropy: Table, is_isotropic: bool) -> list[Headline]:
    """Those of the one model. An anisotropic sample has no one E, but a least and a greatest."""
    if is_isotropic:
        columns, row = [moduli[key] for key in ("young", "shear", "bulk", "poisson")], 0
    else:
        columns, row = [anisotropy[key] for key in ("young_min", "young_max")], -1
    return [Headline(f"{c.heading} (polycrystal)", c.cells()[row], "", c.unit) for c in columns]


def _estimates(solutions: Solutions, powers: Sequence[float]) -> Mapping[str, Solution | Stiffness]:
    """The models and the p-means, then those bounds that hold for this sample."""
    sample = sample_of(solutions)
    first = sample.phases[0]
    rows: dict[str, Solution | Stiffness] = dict(solutions)
    rows |= {f"p-mean {p:g}": power_mean(first.crystal, p, texture=first.texture) for p in powers}
    rows["reuss"] = solutions.get("reuss") or sample.solve("reuss")
    if all_isotropic(solutions) and len(sample.phases) == 1:
        bounds = hashin_shtrikman(first.crystal)._asdict()
        rows |= {f"hashin-shtrikman-{side}": bound for side, bound in bounds.items()}
    rows["voigt"] = solutions.get("voigt") or sample.solve("voigt")
    return rows


def _columns(estimate: Solution | Stiffness) -> list[Column]:
    residual, expansion = np.nan, np.full((3, 3), np.nan)
    if isinstance(estimate, Solution):
        residual = estimate.residual
        expansion = estimate.expansion if _has_expansion(estimate.sample) else expansion
        estimate = estimate.stiffness
    return [
        *(
            Column(key, [getattr(estimate, key)], unit, form, label)
            for key, (label, unit, form) in _MODULI.items()
        ),
        Column("residual", [residual], format=".4f"),
        *constant_columns(estimate),
        *tensor_columns("expansion", "α", expansion, "1/K", ".3e"),
    ]


def _has_expansion(sample: Polycrystal) -> bool:
    return all(phase.crystal.expansion is not None for phase in sample.phases)


def _shown_expansion(table: Table, models: int, is_isotropic: bool) -> Table:
    keys = [f"expansion{ij}" for ij in mandel.COMPONENTS[: 1 if is_isotropic else 6]]
    columns = [replace(table["model"], values=table["model"].values[:models])]
    for column in map(table.__getitem__, keys):
        scaled: Array = 1e6 * np.asarray(column.values[:models])
        label = "α" if is_isotropic else column.label
        columns.append(Column(column.key, scaled, "1e-6/K", ".3f", label))
    return Table("expansion", "Thermal expansion", columns)
