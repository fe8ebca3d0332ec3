"""What a file says of a crystal, before its unit is applied and its symmetry checked."""

from dataclasses import dataclass, field

from polystrain.arrays import Array
from polystrain.errors import InputError
from polystrain.io.crystals.conventional_cell import Structure


class LineError(InputError):
    """A fault in a line, counted from 1. The caller adds the name of the file."""

    def __init__(self, line: int | None, message: str) -> None:
        super().__init__(message)
        self.line = line


@dataclass(frozen=True)
class Unit:
    """A unit as written, and its value in GPa or, for a compliance, in 1/GPa."""

    text: str = field(compare=False)
    scale: float
    is_compliance: bool = False


@dataclass(frozen=True)
class Record:
    """A Voigt matrix in the file's unit and frame, with what else the file says.

    `is_compliance` is None if the file does not tell. `system` is a crystal system whose Laue
    class the file leaves open. `turn` takes a vector's components to the crystal frame.
    `ieee_axes` is set where the axes are named in the order of their lengths.
    """

    matrix: Array
    kind: str
    line: int | None = None
    unit: Unit | None = None
    is_compliance: bool | None = False
    system: str | None = None
    structure: Structure = field(default_factory=Structure)
    turn: Array | None = None
    expansion: Array | None = None
    name: str = ""
    ieee_axes: bool = False
