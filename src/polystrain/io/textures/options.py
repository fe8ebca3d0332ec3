"""What the user says about a texture file that the file itself leaves open."""

from __future__ import annotations

from dataclasses import dataclass, fields

from polystrain.crystal.crystal import Crystal
from polystrain.crystal.frames import FRAMES
from polystrain.errors import InputError, choose
from polystrain.io.text import PathLike, file_error

EULER_CONVENTIONS = ("bunge", "kocks", "roe")
QUATERNION_ORDERS = ("scalar-first", "scalar-last")
_CHOICES = {
    "angles": ("degrees", "radians"),
    "values": ("density", "weight"),
    "convention": EULER_CONVENTIONS + QUATERNION_ORDERS,
    "frame": tuple(FRAMES),
}


@dataclass(frozen=True)
class Options:
    """The keywords of `read_texture`, checked and in their standard spelling."""

    phase: str | int | None = None
    angles: str | None = None
    values: str | None = None
    convention: str | None = None
    inverse: bool = False
    frame: str | None = None
    block: int | None = None
    crystal: Crystal | None = None

    def __post_init__(self) -> None:
        for name, choices in _CHOICES.items():
            if (value := getattr(self, name)) is not None:
                object.__setattr__(self, name, choose(value, choices, f"kind of {name}"))
        if not (self.crystal is None or isinstance(self.crystal, Crystal)):
            raise InputError('Give the crystal as a Crystal, such as material("copper").')

    def allow(self, path: PathLike, kind: str, *names: str) -> None:
        """Refuse the options that mean nothing for this kind of file."""
        for field in fields(self):
            is_given = getattr(self, field.name) is not field.default
            if is_given and field.name not in (*names, "crystal", "frame"):
                message = f"This is {kind}, where the option {field.name} has no meaning; drop it."
                raise file_error(path, None, message)


def remedy(name: str, *values: str) -> str:
    """How to set an option, in Python and sample files and on the command line."""
    return f"{' or '.join(f'{name}={value}' for value in values)} (--texture-{name})"


def choices(name: str, *values: str) -> str:
    """The `remedy` for an option whose values are words."""
    return remedy(name, *(f'"{value}"' for value in values or _CHOICES[name]))
