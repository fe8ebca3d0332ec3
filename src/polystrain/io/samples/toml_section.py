"""The tables of a TOML file, checked key by key, with errors that name the line."""

from __future__ import annotations

import re
import tomllib
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any, TypeVar

from polystrain.arrays import Array, finite
from polystrain.errors import InputError, choose
from polystrain.io.confinement import require_reach
from polystrain.io.text import PathLike, file_error, read_text
from polystrain.typed import plain

_Kind = TypeVar("_Kind")
_KINDS = {str: "text in quotes", int: "a whole number", bool: "true or false", dict: "a table"}
_DEEPEST = 20
_KEY_END = re.compile(r"""(?<=[\w-])(?=["']?[ \t]*=)""")


@dataclass(frozen=True)
class Section:
    """One table. `trail` leads to it from the top, as keys and places in arrays of tables."""

    path: PathLike
    text: str
    entries: dict[str, Any]
    trail: tuple[tuple[str, int], ...] = ()

    @classmethod
    def read(cls, path: PathLike) -> Section:
        """The top level of a file."""
        text = read_text(path)
        try:
            return cls(path, text, tomllib.loads(text))
        except (ValueError, RecursionError) as error:
            found = re.search(r" \(at (?:line (\d+), column \d+|end of document)\)", str(error))
            line = int(found[1]) if found and found[1] else text.rstrip("\n").count("\n") + 1
            cause = str(error)[: found.start()] if found else "A value is too long or too deep"
            hint = (
                "Write paths with / or in 'single quotes'."
                if "\\" in text.split("\n")[line - 1]
                else 'Write key = value, with text in "quotes" and a decimal point in numbers.'
            )
            raise file_error(path, line, f"This is not valid TOML: {cause}. {hint}") from None

    def with_keys(self, *keys: str) -> Section:
        """The table under the standard spelling of its keys, all of which must be among `keys`."""
        entries: dict[str, Any] = {}
        for given, value in self.entries.items():
            with self.blame(given):
                key = choose(given, keys, "key")
            if key in entries:
                raise self.error(given, f"The key {key} is given twice; keep one.")
            entries[key] = value
        return replace(self, entries=entries)

    def one_of(self, *keys: str) -> str:
        """The one key of these that the table must have."""
        given = [key for key in keys if key in self.entries]
        if len(given) != 1:
            found = f", not {' and '.join(given)}" if given else ""
            message = f"Give one of the keys {', '.join(keys)} here{found}."
            raise self.error(given[-1] if given else None, message)
        return given[0]

    def refuse(self, keys: tuple[str, ...], reason: str) -> None:
        """Refuse keys that would have no effect."""
        for key in keys:
            if key in self.entries:
                raise self.error(key, f"The key {key} {reason}; remove it.")

    def get(self, key: str, kind: type[_Kind]) -> _Kind | None:
        """The value of a key, or None."""
        return self.require(key, kind) if key in self.entries else None

    def word(self, key: str) -> str | None:
        """Text that may be a whole number without quotes, such as a space group; or None."""
        value = self.entries.get(key)
        return str(value) if type(value) is int else self.get(key, str)

    def require(self, key: str, kind: type[_Kind]) -> _Kind:
        """The value of a key that must be there."""
        value = self._value(key)
        if type(value) is not kind:
            raise self.error(key, f"The value of {key} must be {_KINDS[kind]}.")
        return value

    def array(self, key: str, *shapes: tuple[int, ...]) -> Array:
        """Numbers in one of these shapes, or in any if none is given."""
        value = self._value(key)
        with self.blame(key):
            if not _is_numeric(value, _DEEPEST):
                raise InputError(f"The value of {key} must be numbers, without quotes.")
            try:
                array = finite(value, f"value of {key}")
            except OverflowError:
                raise InputError(f"The value of {key} is too large.") from None
        if shapes and array.shape not in shapes:
            wanted = " or ".join(" x ".join(map(str, shape)) or "1" for shape in shapes)
            plural = "" if shapes == ((),) else "s"
            raise self.error(key, f"The value of {key} must be {wanted} number{plural}.")
        return array

    def number(self, key: str) -> float:
        """One number."""
        return float(self.array(key, ()))

    def file(self, key: str) -> Path:
        """A path, relative to the folder of this file. Windows' separator counts everywhere."""
        return self._path(key, self.require(key, str))

    def files(self, key: str) -> list[PathLike]:
        """One such path, or a list of them."""
        names = self._value(key)
        if not (isinstance(names, list) and names and all(isinstance(n, str) for n in names)):
            return [self.file(key)]
        return [self._path(key, name) for name in names]

    def _path(self, key: str, name: str) -> Path:
        if not name.strip() or not name.isprintable():
            raise self.error(key, f"The value of {key} must name a file; write it with /, not \\.")
        path = Path(self.path).parent / name.replace("\\", "/")
        with self.blame(key):
            require_reach(path)
        return path

    def table(self, key: str) -> Section:
        """The table under a key."""
        return self.standing_for(key, self.require(key, dict))

    def standing_for(self, key: str, entries: dict[str, Any]) -> Section:
        """A table that takes the place of a key's value, and is blamed on its line."""
        return replace(self, entries=entries, trail=(*self.trail, (key, 0)))

    def tables(self, key: str) -> list[Section]:
        """The array of tables under a key. A single table counts as an array of one."""
        value = self._value(key)
        items = value if isinstance(value, list) else [value]
        if not items or not all(isinstance(item, dict) for item in items):
            raise self.error(key, f"The value of {key} must be one or more tables.")
        if len(self.trail) > _DEEPEST:
            raise self.error(key, f"Tables may be nested {_DEEPEST} deep at most.")
        return [
            replace(self, entries=e, trail=(*self.trail, (key, i))) for i, e in enumerate(items)
        ]

    def error(self, key: str | None, message: str) -> InputError:
        """An error that names the line of a key, or of the table."""
        return file_error(self.path, self._line(key), message)

    @contextmanager
    def blame(self, key: str | None) -> Iterator[None]:
        """Put the line of a key into errors that do not name this file yet."""
        try:
            yield
        except InputError as error:
            if str(error).startswith(f"{self.path}, line"):
                raise
            raise self.error(key, str(error)) from None

    def _value(self, key: str) -> Any:
        if key not in self.entries:
            raise self.error(None, f"The key {key} is missing here.")
        return self.entries[key]

    def _line(self, key: str | None) -> int:
        """The parser keeps no places, so the text is parsed again with its line in each key."""
        rows = enumerate(self.text.split("\n"), 1)
        node: Any = tomllib.loads("\n".join(_KEY_END.sub(f"--{n}", row) for n, row in rows))
        line = 1
        for name, index in (*self.trail, *([(key, None)] if key else [])):
            found = next((k for k in node if _bare(k) == _bare(name)), None)
            if found is None:
                break
            node, line = node[found], _first_line({found: node[found]}) or line
            if index is not None and isinstance(node, list):
                node, line = node[index], _first_line(node[index]) or line
            if not isinstance(node, dict):
                break
        return line


def _bare(key: str) -> str:
    return re.sub(r"--\d+$|[\s_-]", "", key).casefold()


def _first_line(node: object) -> int | None:
    """The line of the first key beneath a node of the marked text."""
    if isinstance(node, list):
        return next(filter(None, map(_first_line, node)), None)
    for key, value in node.items() if isinstance(node, dict) else ():
        mark = re.search(r"--(\d+)$", key)
        if line := int(mark[1]) if mark else _first_line(value):
            return line
    return None


def toml_value(value: object) -> str:
    """Text, a number, or a list or table of these, as TOML spells it."""
    if isinstance(value, dict):
        return "{ " + ", ".join(f"{key} = {toml_value(v)}" for key, v in value.items()) + " }"
    if isinstance(value, list):
        return "[" + ", ".join(map(toml_value, value)) + "]"
    if isinstance(value, str):
        # Escapes keep the characters that a reader of text would replace, such as a hard space.
        return '"' + "".join(c if _is_plain(c) else f"\\U{ord(c):08X}" for c in value) + '"'
    return repr(value)


def _is_plain(character: str) -> bool:
    return character.isprintable() and character not in '"\\' and plain(character) == character


def _is_numeric(value: object, depth: int) -> bool:
    if isinstance(value, list):
        return depth > 0 and all(_is_numeric(item, depth - 1) for item in value)
    return type(value) in (int, float)
