"""The load of a request."""

from dataclasses import dataclass
from functools import partial
from typing import Annotated, Any

import numpy as np

from polystrain.arrays import Array, scalar
from polystrain.errors import InputError, warn
from polystrain.jobs.requests.settings import section
from polystrain.tensors.loads import load_tensor

_LARGEST_ELASTIC_STRAIN = 0.05
_load = section("Load")


@dataclass(frozen=True)
class LoadOptions:
    """What is applied to the sample."""

    stress: Annotated[
        Array | None,
        _load(
            "MPa",
            "Applied stress: one value (along z), 11,22,33, all of 11,22,33,23,13,12, "
            "or by name (11=300,12=50).",
            partial(load_tensor, example="500 (in MPa, with no unit)"),
        ),
    ] = None
    strain: Annotated[
        Array | None,
        _load(
            "NUMBER",
            "Applied strain (0.001), in the forms of --stress. Shears are tensor components, "
            "and components that are not given are held at zero.",
            partial(load_tensor, example="0.001 (which is 0.1 %)"),
        ),
    ] = None
    temperature_change: Annotated[
        float | None,
        _load("K", "Change from the stress-free temperature; cooling is negative."),
    ] = None

    def keywords(self) -> dict[str, Any]:
        """The load as the keyword arguments that the library takes. There must be one."""
        if self.stress is not None and self.strain is not None:
            raise InputError("Give --stress or --strain, not both: each determines the other.")
        if self.stress is not None:
            _at_most(self.stress, 1e6, "--stress is in MPa")
        if self.strain is not None:
            _at_most(self.strain, 1, "--strain is a pure number (0.001 is 0.1 %)")
            if np.abs(self.strain).max() > _LARGEST_ELASTIC_STRAIN:
                warn("--strain is a pure number (0.001 is 0.1 %), and this one is beyond elastic.")
        if self.temperature_change is not None:
            change = scalar(self.temperature_change, "temperature change")
            _at_most(change, 1e4, "--temperature-change is in K")
        load = {name: value for name, value in vars(self).items() if value is not None}
        if not load:
            raise InputError("There is no load. Give one, such as --stress 500 (MPa along z).")
        return load


def _at_most(value: Array | float, limit: float, rule: str) -> None:
    if (largest := np.abs(value).max()) > limit:
        raise InputError(f"{rule}, and no solid bears {largest:g}. Check the unit.")
