"""From what a file says and what the user adds to a checked `Crystal`."""

from dataclasses import dataclass, replace

from numpy.typing import ArrayLike

from polystrain.arrays import Array
from polystrain.crystal.constants import own_class
from polystrain.crystal.crystal import Crystal
from polystrain.crystal.frames import misfit, spell
from polystrain.crystal.lattice import Lattice, as_lattice
from polystrain.crystal.symmetry import (
    LAUE_CLASSES,
    LaueClass,
    find_space_group,
    laue_class,
    laue_class_of,
)
from polystrain.errors import InputError, warn
from polystrain.io.crystals.conventional_cell import Structure
from polystrain.io.crystals.record import Record, Unit
from polystrain.io.crystals.typed.units import GIVE_UNIT, GPA
from polystrain.tensors import mandel
from polystrain.tensors.stiffness import Stiffness

# Calculated cells are off by a per cent or two; more is another setting or another phase.
_OTHER_CELL = 0.04


@dataclass(frozen=True)
class Additions:
    """What the user says of a crystal. It overrules the file."""

    symmetry: str | None
    lattice: Lattice | ArrayLike | None
    space_group: str | None
    sites: Array | None
    expansion: ArrayLike | None
    tolerance: float

    @property
    def laue(self) -> LaueClass | None:
        """The Laue class that is stated or that the space group implies."""
        if self.space_group:
            return laue_class_of(find_space_group(self.space_group))
        return None if self.symmetry is None else laue_class(self.symmetry)


def assemble(record: Record, added: Additions, name: str, source: str) -> Crystal:
    """The crystal of a record."""
    stiffness = _stiffness(record)
    own = _remaining(record.structure, added)
    # Until the cell is known, the stiffness alone tells the system.
    apparent = added.laue or own_class(stiffness.voigt, added.tolerance)
    lattice = own.lattice
    if added.lattice is not None:
        system = added.laue.system if added.laue else record.system or apparent.system
        lattice = as_lattice(added.lattice, system)
        _check_axes(record, lattice, apparent)
    space_group, symmetry = added.space_group or own.space_group, added.symmetry
    if record.system and not (symmetry or space_group):
        symmetry = _class_of(record.system, apparent, lattice)
    return Crystal(
        stiffness,
        lattice=lattice,
        symmetry=symmetry,
        space_group=space_group,
        sites=added.sites if added.space_group else own.sites,
        expansion=record.expansion if added.expansion is None else added.expansion,
        name=name,
        source=source,
        tolerance=added.tolerance,
    )


def unit_of(record: Record) -> Unit:
    """The record's unit; GPa or 1/GPa where none is stated."""
    return record.unit or (Unit("1/GPa", 1, True) if record.is_compliance else GPA)


def _stiffness(record: Record) -> Stiffness:
    unit = unit_of(record)
    matrix = record.matrix * unit.scale
    kinds = ("stiffness", "compliance")
    if record.is_compliance not in (None, unit.is_compliance):
        raise InputError(
            f"This is a {kinds[not unit.is_compliance]}, but {unit.text} is a unit of "
            f"{kinds[unit.is_compliance]}; {GIVE_UNIT}."
        )
    # A compliance in 1/TPa has the size of a stiffness in GPa, but not its signs.
    has_signs_of_compliance = matrix[[0, 0, 1], [1, 2, 2]].sum() < 0
    if record.unit is None and record.is_compliance is None and has_signs_of_compliance:
        raise InputError(
            f"With its negative entries 12, 13 and 23 this looks like a compliance; {GIVE_UNIT}, "
            "such as 1/GPa or 1/TPa, or GPa if it is a stiffness."
        )
    if record.unit is None and unit.is_compliance and matrix.max() > 1:
        raise InputError(
            f"This compliance is too large for 1/GPa, and may be in 1/TPa; {GIVE_UNIT}."
        )
    # With its unit stated, a tiny stiffness is a pore. A huge one is a file with a stale comment.
    is_pore = record.unit is not None and matrix.max() < 0.1 and not has_signs_of_compliance
    try:
        if unit.is_compliance:
            stiffness = Stiffness.from_compliance(matrix)
        else:
            is_auxetic = record.unit is not None and has_signs_of_compliance and matrix.max() > 1
            stiffness = Stiffness(matrix, check_units=not (is_pore or is_auxetic))
        if is_pore and not unit.is_compliance:
            warn(f"The largest elastic constant is {matrix.max():.3g} GPa, as soft as a pore.")
    except InputError as error:
        hint = f" Or {GIVE_UNIT}." if "GPa" in str(error) else ""
        raise InputError(f"{error}{hint}") from None
    return stiffness if record.turn is None else _turned(stiffness, record.turn)


def _turned(stiffness: Stiffness, turn: Array) -> Stiffness:
    rotation = mandel.to_vector(turn @ mandel.BASIS @ turn.T).T
    return Stiffness.from_mandel(rotation @ stiffness.mandel @ rotation.T)


def _remaining(own: Structure, added: Additions) -> Structure:
    """The file's structure, less a space group that the stated symmetry contradicts."""
    if added.space_group or not (own.space_group and added.symmetry):
        return own
    laue = laue_class_of(find_space_group(own.space_group))
    if laue == added.laue or added.symmetry.casefold() == laue.system:
        return own
    warn(
        f"The space group {own.space_group} is not of symmetry {added.symmetry}, so it was "
        "dropped, and all reflections count as allowed."
    )
    return replace(own, space_group=None, sites=None)


def _check_axes(record: Record, lattice: Lattice, laue: LaueClass) -> None:
    """Warn if the stiffness may refer to other axes than those of the user's cell."""
    own = record.structure.lattice
    remedy = "If its axes are in another order, the result is wrong: give it in the same setting."
    if own and misfit(own, lattice) > _OTHER_CELL:
        warn(f"The cell given is unlike the crystal's own ({spell(own)}). {remedy}")
    is_low = laue.system in ("orthorhombic", "monoclinic", "triclinic")
    in_order = lattice.c <= lattice.a and (lattice.a <= lattice.b or laue.system == "monoclinic")
    if record.ieee_axes and is_low and not in_order:
        warn(f"The stiffness is on IEEE axes, with c < a < b, but the cell given is not. {remedy}")


def _class_of(system: str, apparent: LaueClass, lattice: Lattice | None) -> str:
    """The highest class of `system` that the cell and the stiffness have, else its highest."""
    classes = [laue for laue in LAUE_CLASSES if laue.system == system]
    fitting = [laue for laue in classes if lattice is None or laue.fits(lattice)] or classes
    return next((laue for laue in fitting if apparent.contains(laue)), fitting[0]).name
