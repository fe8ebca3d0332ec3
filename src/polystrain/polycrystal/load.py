"""What is applied to a sample, brought to one form: a stress and a change of temperature."""

from __future__ import annotations

from dataclasses import dataclass
from typing import TypedDict

import numpy as np
from numpy.typing import ArrayLike

from polystrain.arrays import Array, common_shape, finite
from polystrain.errors import InputError
from polystrain.mechanics.models import MeanField
from polystrain.tensors import mandel
from polystrain.tensors.loads import LoadLike, load_tensor

MPA_PER_GPA = 1e3


class Loading(TypedDict, total=False):
    """The keywords that give a load; see `Solution`."""

    stress: LoadLike | None
    strain: LoadLike | None
    temperature_change: ArrayLike | None


@dataclass(frozen=True, eq=False)
class Load:
    """Mandel stresses in GPa, of shape (..., 6), and changes of temperature of shape (...)."""

    stress: Array
    temperature: Array | None

    @classmethod
    def on(cls, field: MeanField, loading: Loading) -> Load:
        """The load that users' keywords put on a solved sample."""
        if unknown := set(loading) - set(Loading.__annotations__):
            raise TypeError(
                f"Unexpected keyword {unknown.pop()!r}; a load is stress, strain or "
                "temperature_change."
            )
        stress, strain = loading.get("stress"), loading.get("strain")
        change = loading.get("temperature_change")
        if stress is not None and strain is not None:
            raise InputError("Give a stress or a strain, not both: each determines the other.")
        if stress is None and strain is None and change is None:
            raise InputError(
                "There is no load. Give stress= (MPa), strain= or temperature_change=."
            )
        name, given = ("stress", stress) if strain is None else ("strain", strain)
        vector = mandel.to_vector(load_tensor(0 if given is None else given, name))
        temperature = finite(0 if change is None else change, "temperature change")
        shape = common_shape(load=vector.shape[:-1], temperature_change=temperature.shape)
        heated = bool(temperature.any())
        if strain is None:
            vector = vector / MPA_PER_GPA
        else:
            free = temperature[..., None] * field.expansion if heated else 0
            vector = (vector - free) @ field.stiffness
        vector = np.broadcast_to(vector, (*shape, 6))
        return cls(vector, np.broadcast_to(temperature, shape) if heated else None)

    @classmethod
    def units(cls, heated: bool) -> Load:
        """One unit of each stress component and, if `heated`, of temperature."""
        return cls(np.eye(7, 6), np.eye(7)[6]) if heated else cls(np.eye(6), None)

    @property
    def shape(self) -> tuple[int, ...]:
        """The leading axes."""
        return self.stress.shape[:-1]

    def columns(self, shape: tuple[int, ...] | None = None) -> tuple[Array, Array | None]:
        """The stresses as (6, n) and the temperatures as (n,), after broadcasting to `shape`."""
        shape = self.shape if shape is None else shape
        stress = np.broadcast_to(self.stress, (*shape, 6)).reshape(-1, 6).T
        if self.temperature is None:
            return stress, None
        return stress, np.broadcast_to(self.temperature, shape).reshape(-1)
