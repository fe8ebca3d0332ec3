"""The plan of a reading: which column plays which role, in what unit, and why."""

from collections.abc import Callable, Iterable
from dataclasses import dataclass, replace
from functools import cached_property, reduce
from typing import NamedTuple

import numpy as np

from polystrain.arrays import Array
from polystrain.errors import InputError
from polystrain.io.measurements.header.vocabulary import TILTS
from polystrain.io.measurements.layout.choices import with_units
from polystrain.io.measurements.layout.grid import Column, Grid
from polystrain.io.tables.numbers import Stored, parse_cell
from polystrain.io.tables.units import FACTORS, factor

# Past this, a number marks a failure, and products with it or its inverse would overflow.
_HUGE = 1e30


class Numbers(NamedTuple):
    """Values in our unit, NaN where there are none, and any errors."""

    values: Array
    errors: Array | None = None


@dataclass(frozen=True, eq=False)
class Entry:
    """The role of one column; none if it is left out on purpose. The column holds the reason.

    Attributes
    ----------
    kind, unit
        For numbers, the kind of their unit and its name.
    scales
        The factor to our unit, for each of the column's sources.
    thousands
        The mark that groups thousands, if one does.
    """

    role: str
    column: Column
    kind: str = ""
    unit: str = ""
    scales: tuple[float, ...] = (1.0,)
    thousands: str | None = None

    @cached_property
    def numbers(self) -> Numbers:
        """The cells as numbers. One that is garbled is refused."""
        column, cells = self.column, self.column.cells
        scales = np.array(self.scales)[column.source] if self.scales[1:] else self.scales[0]
        if not self.thousands and cells.plain is not None:
            return Numbers(_bounded(cells.plain)[cells.codes] * scales)
        values, errors, own = column.convert(self._parsed).T
        values, errors = _bounded(np.array([values, errors])) * np.where(np.isnan(own), scales, own)
        return Numbers(values, None if np.isnan(errors).all() else errors)

    @property
    def values(self) -> Array:
        """The `numbers` without their errors."""
        return self.numbers.values

    def _parsed(self, cell: str) -> tuple[float, float, float]:
        """A cell's value and error, and the factor of a unit of its own."""
        found = parse_cell(cell, None if isinstance(cell, Stored) else self.thousands)
        own = (
            factor(found.unit, self.kind)
            if found and found.unit and self.kind in FACTORS
            else np.nan
        )
        if found is None or own is None:
            raise InputError(f"{cell[:40]!r} is not a number. Correct or empty it.")
        return found.value, found.error, own


def _bounded(values: Array) -> Array:
    sizes = np.abs(values)
    return np.where(sizes < _HUGE, np.where(sizes > 1 / _HUGE, values, 0), np.nan)


@dataclass(frozen=True)
class Plan:
    """The entries for the columns of a grid. The first is that of the measured column."""

    grid: Grid
    entries: tuple[Entry, ...] = ()

    @property
    def measured(self) -> Entry:
        """The entry of the measured column."""
        return self.entries[0]

    @property
    def directing(self) -> list[Entry]:
        """The entries that give the directions, but for the azimuth. A reference may have none."""
        return self.all(*TILTS, "n1", "direction")

    @property
    def lacks_azimuth(self) -> bool:
        """Whether the directions are tilts, which are all taken at φ = 0."""
        return bool(self.all(*TILTS)) and not self.all("phi", "direction", "eta")

    def get(self, role: str) -> Entry | None:
        """The entry with a role."""
        return next(iter(self.all(role)), None)

    def all(self, *roles: str) -> list[Entry]:
        """The entries with any of the roles."""
        return [entry for entry in self.entries if entry.role in roles]

    def spare(self, *, left_out: bool = False) -> list[Column]:
        """The columns that have no entry; or no role, if those `left_out` on purpose count."""
        taken = {(e.column.name, e.column.index) for e in self.entries if e.role or not left_out}
        return [column for column in self.grid.columns if (column.name, column.index) not in taken]

    def then(self, step: Callable[..., Iterable[Entry]], *arguments: object) -> "Plan":
        """The plan with the entries that `step` makes of it."""
        return Plan(self.grid, (*self.entries, *step(self, *arguments)))


Step = Callable[[Plan], Iterable[Entry]]


def planned(grid: Grid, *steps: Step) -> Plan:
    """The plan that `steps` make, each from the entries of those before it."""
    columns = with_units(grid.columns, grid.options)
    return reduce(Plan.then, steps, Plan(replace(grid, columns=columns)))
