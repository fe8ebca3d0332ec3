"""The fields of a request, each declared once, with how people type it.

A request is a frozen dataclass of typed values. Each field is annotated with a `Setting`, or is
a group of such fields that several verbs share. A front lists them with `settings_of`, and makes
a request of what was typed with `from_words`.
"""

import inspect
from collections.abc import Callable, Iterator, Mapping
from dataclasses import dataclass, fields, is_dataclass
from functools import partial
from typing import Any, NamedTuple, TypeVar, get_args

from polystrain.errors import InputError

_Request = TypeVar("_Request")


@dataclass(frozen=True)
class Setting:
    """How people give a field.

    Attributes
    ----------
    form
        What its value looks like, such as "MPa" or "FILE". None for a yes or no.
    read
        Makes the value from the text and the field's flag, which its messages name. Without it,
        the field has a type that any front can make: str, int, float, bool or Path.
    repeats
        Whether it may be given more than once. Then `read` gets a list of texts.
    section
        The heading under which it is shown.
    """

    form: str | None
    help: str
    read: Callable[[Any, str], Any] | None = None
    repeats: bool = False
    section: str | None = None


class Declared(NamedTuple):
    """A field with its `Setting`. `parameter` has its name and default; `kind` is its type."""

    parameter: inspect.Parameter
    kind: Any
    setting: Setting


@dataclass(frozen=True)
class Group:
    """Fields that belong together."""

    @classmethod
    def flags(cls) -> list[str]:
        """Those of all its fields."""
        return [flag(field.name) for field in fields(cls)]

    def given(self, *among: str) -> list[str]:
        """The flags of the fields that are set: all of them, or those `among` some."""
        found = (flag(f.name) for f in fields(self) if getattr(self, f.name) is not f.default)
        return [each for each in found if each in among or not among]


def section(title: str) -> Callable[..., Setting]:
    """A maker of the settings that are shown under `title`."""
    return partial(Setting, section=title)


def flag(name: str) -> str:
    """How the command line, and so every message, spells a field."""
    return f"--{name.replace('_', '-')}"


def refuse(flags: list[str], reason: str) -> None:
    """Raise an `InputError` if there are `flags`, which would else be ignored in silence."""
    if flags:
        raise InputError(f"{', '.join(flags)} cannot be used here: {reason}.")


def settings_of(request: type) -> Iterator[Declared]:
    """The fields of a kind of request, with those of its groups in their place."""
    for parameter in inspect.signature(request).parameters.values():
        if _is_group(parameter):
            yield from settings_of(parameter.annotation)
        else:
            yield Declared(parameter, *get_args(parameter.annotation))


def from_words(request: type[_Request], words: Mapping[str, Any]) -> _Request:
    """A request from what was typed for each field, by name. The others keep their defaults."""
    values = {}
    for name, parameter in inspect.signature(request).parameters.items():
        if _is_group(parameter):
            values[name] = from_words(parameter.annotation, words)
        elif words.get(name) not in (None, []):
            _, setting = get_args(parameter.annotation)
            values[name] = setting.read(words[name], flag(name)) if setting.read else words[name]
    return request(**values)


def _is_group(parameter: inspect.Parameter) -> bool:
    return isinstance(parameter.annotation, type) and is_dataclass(parameter.annotation)
