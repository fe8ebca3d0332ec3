"""Tables of the moduli that depend on direction."""

from collections.abc import Iterable, Mapping
from typing import NamedTuple

import numpy as np

from polystrain.arrays import Array, unit_vectors
from polystrain.plots.drawing.projection import HEMISPHERE
from polystrain.report.tables import Column, Table, stacked
from polystrain.tensors import rotations
from polystrain.tensors.stiffness import Stiffness

_STEP = 3.0


class Probe(NamedTuple):
    """A direction in a crystal or a polycrystal, and perhaps one across it."""

    body: str
    stiffness: Stiffness
    name: str
    along: Array
    across: Array | None


def anisotropy_table(bodies: Mapping[str, Stiffness]) -> Table:
    """The indices of anisotropy, and the extremes of Young's modulus."""
    blocks = [
        [
            Column("body", [name], label=""),
            Column("zener", [stiffness.zener], "", ".4f", "Zener"),
            Column(
                "universal_anisotropy", [stiffness.universal_anisotropy], "", ".4f", "universal"
            ),
            Column("young_min", [_extreme_young(stiffness, -1)], "GPa", ".2f", "E min"),
            Column("young_max", [_extreme_young(stiffness, 1)], "GPa", ".2f", "E max"),
        ]
        for name, stiffness in bodies.items()
    ]
    return Table("anisotropy", "Anisotropy", stacked(blocks))


def direction_table(probes: Iterable[Probe]) -> Table:
    """Young's modulus along each direction; the shear modulus and Poisson's ratio across it."""
    blocks = [_moduli(probe) for probe in probes]
    notes = ["The extremes of G and ν are over all directions across the given one."]
    return Table("directions", "Moduli by direction", stacked(blocks), notes, index=2)


def _moduli(probe: Probe) -> list[Column]:
    stiffness, along, across = probe.stiffness, probe.along, probe.across
    x, y, _ = rotations.matrices(rotations.from_pole(along)).T
    sides = np.array([x, y, x + y])
    shear = 1 / _swing(1 / stiffness.shear_modulus(along, sides))[::-1]
    poisson = _swing(stiffness.poisson_ratio(along, sides))
    given = [np.nan, np.nan]
    if across is not None:
        given = [
            float(f(along, across)) for f in (stiffness.shear_modulus, stiffness.poisson_ratio)
        ]
    return [
        Column("body", [probe.body], label=""),
        Column("direction", [probe.name]),
        Column("young", [stiffness.young_modulus(along)], "GPa", ".2f", "E"),
        Column("shear", given[:1], "GPa", ".2f", "G"),
        Column("poisson", given[1:], "", ".3f", "ν"),
        Column("shear_min", shear[:1], "GPa", ".2f", "G min"),
        Column("shear_max", shear[1:], "GPa", ".2f", "G max"),
        Column("poisson_min", poisson[:1], "", ".3f", "ν min"),
        Column("poisson_max", poisson[1:], "", ".3f", "ν max"),
    ]


def _swing(values: Array) -> Array:
    """The least and the greatest of ``a + b cos 2t + c sin 2t``, from t = 0°, 90° and 45°."""
    mean = values[:2].mean()
    return np.asarray(mean + np.hypot(values[0] - mean, values[2] - mean) * np.array([-1, 1]))


def _extreme_young(stiffness: Stiffness, sign: int) -> float:
    """The greatest (sign 1) or the least (-1), by a grid that closes in on its best point."""
    trials, reach = HEMISPHERE.directions(_STEP).reshape(-1, 3), np.radians(_STEP)
    offsets = np.indices((5, 5, 5)).reshape(3, -1).T / 2 - 1
    for _ in range(20):
        moduli = stiffness.young_modulus(trials)
        best = np.argmax(sign * moduli)
        trials, reach = unit_vectors(trials[best] + reach * offsets), 0.6 * reach
    return float(moduli[best])
