"""The columns that the reports on grains share."""

from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from polystrain.arrays import Array
from polystrain.polycrystal.naming import phase_name
from polystrain.polycrystal.quantity import Quantity
from polystrain.polycrystal.sample import Solution
from polystrain.report.tables import STRAIN, Column, tensor_columns
from polystrain.tensors import mandel, rotations


def quantity_column(
    quantity: Quantity, key: str, values: ArrayLike, label: str | None = None
) -> Column:
    """A column of values of the `quantity`."""
    return Column(key, np.ravel(values), STRAIN if quantity.is_strain else "MPa", ".1f", label)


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
