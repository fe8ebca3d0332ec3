"""Diffraction peaks: their planes, their equivalents, and which of them a space group allows."""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from numbers import Real
from typing import TYPE_CHECKING, Any, TypeAlias

import numpy as np
from numpy.typing import ArrayLike, NDArray

from polystrain.arrays import Array, finite
from polystrain.crystal.lattice import Lattice
from polystrain.crystal.miller import holds, miller_indices, spell, split_indices
from polystrain.crystal.symmetry import LaueClass
from polystrain.errors import InputError
from polystrain.limits import MAX_MILLER_INDEX

if TYPE_CHECKING:
    import gemmi

Miller: TypeAlias = tuple[int, ...]
ReflectionLike: TypeAlias = "Reflection | ArrayLike"
#: One reflection or several; see `distinct_reflections`.
ReflectionsLike: TypeAlias = "ReflectionLike | Iterable[ReflectionLike]"

# Spacings closer than this, relatively, coincide by the cell's metric and not by accident.
_SAME_SPACING = 1e-7


@dataclass(frozen=True, init=False, repr=False)
class Reflection:
    """One diffraction peak: a family of planes, or several families that coincide.

    Wherever an hkl is asked for, the indices or their text will do. This class is needed only
    to set the intensities of a mixed peak.

    Parameters
    ----------
    hkl
        Indices such as ``(3, 1, 1)`` or ``(1, 0, -1, 1)``, text such as ``"311"`` or
        ``"333/511"``, or a list of indices that coincide.
    intensities
        Each family's share of the peak in an untextured sample. By default, its multiplicity.

    Examples
    --------
    >>> Reflection("10-11/01-11", intensities=(7, 3)).members
    ((1, 0, 1), (0, 1, 1))
    """

    members: tuple[Miller, ...]
    intensities: tuple[float, ...] | None

    def __init__(self, hkl: ReflectionLike, intensities: ArrayLike | None = None) -> None:
        if isinstance(hkl, Reflection):
            intensities = hkl.intensities if intensities is None else intensities
            hkl = hkl.members
        planes = miller_indices(hkl.split("/") if isinstance(hkl, str) else hkl)
        members = tuple(map(tuple, planes.reshape(-1, 3).tolist()))
        if not members:
            raise InputError("A reflection needs at least one hkl.")
        shares = None
        if intensities is not None:
            values = finite(intensities, "intensities").ravel()
            if len(values) != len(members) or values.min() < 0 or not values.any():
                raise InputError(
                    f"Give {len(members)} intensities, one for each hkl of the peak: none "
                    "negative, and not all zero."
                )
            shares = tuple(values.tolist())
        object.__setattr__(self, "members", members)
        object.__setattr__(self, "intensities", shares)

    def __str__(self) -> str:
        return "/".join(map(spell, self.members))

    def __repr__(self) -> str:
        shares = f", intensities={self.intensities}" if self.intensities else ""
        return f"Reflection({str(self)!r}{shares})"


def is_named_list(hkl: object) -> bool:
    """Whether `hkl` is a list or an array of reflections as text or objects, not of indices."""
    return not isinstance(hkl, Reflection | str) and holds(hkl, Reflection, str)


def one_reflection(hkl: ReflectionLike) -> Reflection:
    """`hkl` where one is meant. A list is refused, since its members would be mixed in silence."""
    if is_named_list(hkl) or (
        not isinstance(hkl, Reflection | str) and miller_indices(hkl).ndim > 1
    ):
        raise InputError('Give one reflection here. For families that coincide, write "333/511".')
    return Reflection(hkl)


def distinct_reflections(hkl: Any) -> list[Reflection]:
    """Those of one reflection or of a list. Text may be a list too, such as "111,200"."""
    items = [hkl] if isinstance(hkl, str | Reflection) or not np.iterable(hkl) else list(hkl)
    if not items:
        raise InputError("The list of reflections is empty.")
    # No index is so large, so these are reflections that are written as numbers, such as 211.
    if all(isinstance(n, Real) and float(n) >= MAX_MILLER_INDEX for n in items):
        items = [str(item).removesuffix(".0") for item in items]
    if any(isinstance(item, Real) for item in items):
        return [Reflection(hkl)]
    spelt = (split_indices([item]) if isinstance(item, str) else [item] for item in items)
    return list(dict.fromkeys(Reflection(each) for group in spelt for each in group))


def equivalents(hkl: Miller, lattice: Lattice, laue: LaueClass) -> set[Miller]:
    """All planes of the family of `hkl`, Friedel opposites included."""
    images = (lattice.basis.T @ laue.matrices @ lattice.reciprocal @ hkl).round().astype(int)
    return set(map(tuple, np.vstack([images, -images]).tolist()))


def is_allowed(hkl: Miller, group: gemmi.SpaceGroup | None, sites: Array | None) -> bool:
    """Whether neither the space group nor the atoms' special positions extinguish `hkl`."""
    if group is None:
        return True
    operations = group.operations()
    if operations.is_systematically_absent(list(hkl)):
        return False
    if sites is None:
        return True
    orbits = np.array(
        [[op.apply_to_xyz(site) for op in operations.sym_ops] for site in sites.tolist()]
    )
    # Positions such as 0.3333 are rounded, so a sum that cancels is small and not zero.
    return bool(np.abs(np.exp(2j * np.pi * orbits @ hkl).mean(axis=1)).max() > 0.01)


def peaks(
    lattice: Lattice, laue: LaueClass, shortest: float, longest: float
) -> Iterator[list[Miller]]:
    """The families with 1/d in a range, by falling d, those of equal spacing listed together."""
    reach = (longest * np.array([lattice.a, lattice.b, lattice.c]) + 1e-6).astype(int)
    if np.prod(2.0 * reach + 1) > 2e7:
        raise InputError("This cell has too many reflections to list; name the ones you want.")
    grid = np.indices(2 * reach + 1).reshape(3, -1).T - reach
    lengths = np.linalg.norm(grid @ lattice.reciprocal.T, axis=1)
    inside = (lengths > shortest * (1 - _SAME_SPACING)) & (lengths <= longest * (1 + _SAME_SPACING))
    order = np.flatnonzero(inside)[np.argsort(lengths[inside])]
    breaks = np.flatnonzero(np.diff(np.log(lengths[order])) > _SAME_SPACING) + 1
    for shell in np.split(grid[order], breaks) if len(order) else ():
        yield _families(shell, lattice, laue)


def _families(shell: NDArray[np.int64], lattice: Lattice, laue: LaueClass) -> list[Miller]:
    """One plane of each family: that with the fewest minus signs, then the largest h, k and l."""
    found: list[Miller] = []
    seen: set[Miller] = set()
    for hkl in sorted(map(tuple, shell.tolist()), key=_plainness):
        if hkl not in seen:
            found.append(hkl)
            seen |= equivalents(hkl, lattice, laue)
    return sorted(found) if laue.system == "cubic" else found


def _plainness(hkl: Sequence[int]) -> tuple[int, ...]:
    return sum(index < 0 for index in hkl), *(-index for index in hkl)
