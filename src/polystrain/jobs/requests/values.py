"""What users type after an option, as numbers, tensors, directions and reflections."""

import re
from collections.abc import Iterator, Sequence

import numpy as np

from polystrain.arrays import Array, unit_vectors
from polystrain.crystal.reflections import Reflection
from polystrain.errors import InputError
from polystrain.io.text import number, plain
from polystrain.tensors import mandel

MAX_SCAN_POINTS = 100_000
_AXES = {"x": 0, "y": 1, "z": 2, "rd": 0, "td": 1, "nd": 2}


def parse_numbers(text: str, option: str, counts: Sequence[int], example: str) -> Array:
    """Numbers with one kind of separator, as many as one of `counts` (if there are any)."""
    # With two kinds, "100,5 200,5 300,5" would pass for six numbers.
    bare = plain(text).strip().strip("()[]").strip()
    for separator in (r"\s*,\s*", r"\s+", r"\s*:\s*", r"\s*;\s*"):
        values = [number(word) for word in re.split(separator, bare)]
        if None not in values and (not counts or len(values) in counts):
            return np.array(values, dtype=float)
    *others, last = [*map(str, counts)] or ["some"]
    how_many = f"{', '.join(others)} or {last}" if others else last
    kind = "number, with a decimal point" if how_many == "1" else "numbers, with decimal points"
    raise InputError(f"{option} {text!r}: give {how_many} finite {kind}, as in {option} {example}.")


def parse_tensor(text: str, option: str, example: str) -> Array:
    """A symmetric tensor: its 33 component, its diagonal, all six, or some by name."""
    six = np.zeros(6)
    if "=" in text:
        for name, value in parse_components(text, option).items():
            six[mandel.COMPONENTS.index(name)] = value
    else:
        values = parse_numbers(text, option, (1, 3, 6), example)
        six[slice(2, 3) if len(values) == 1 else slice(len(values))] = values
    return mandel.from_components(six)


def parse_components(text: str, option: str) -> dict[str, float]:
    """Named components such as ``11=100,s23=50`` or ``xx=100``, keyed "11" to "12"."""
    values: dict[str, float] = {}
    for item in re.split(r"[,;\s]+", re.sub(r"\s*=\s*", "=", plain(text).strip())):
        name, _, word = item.partition("=")
        component, value = mandel.component_name(name), number(word)
        if component is None or value is None or component in values:
            raise InputError(
                f"{option} {text!r}: cannot use {item!r}. Name each of the components "
                f"{', '.join(mandel.COMPONENTS)} at most once, as in 11=100,23=0.5."
            )
        values[component] = value
    return values


def parse_direction(text: str, option: str) -> Array:
    """A unit vector, from an axis (x, y, z, or RD, TD, ND) or three numbers."""
    axis = _AXES.get(text.strip().lower())
    if axis is not None:
        return np.array(np.eye(3)[axis])
    return unit_vectors(parse_numbers(text, option, (3,), "1,1,0 (or x, y, z)"), "direction")


def parse_angles(text: str, option: str) -> Array:
    """Angles as a list, or as ``first:last:step`` with both ends included."""
    if ":" not in text:
        return parse_numbers(text, option, (), "0,45,90 or 0:60:15")
    first, last, step = parse_numbers(text, option, (3,), "0:60:15 (first:last:step)").tolist()
    if not step or not 0 <= (last - first) / step < MAX_SCAN_POINTS:
        raise InputError(
            f"{option} {text!r}: the step must lead from the first angle to the last, "
            f"in fewer than {MAX_SCAN_POINTS} steps."
        )
    steps = np.arange(int((last - first) / step + 1e-9) + 1.0)
    return np.asarray(np.round(first + step * steps, 10))


def parse_reflections(texts: Sequence[str]) -> list[Reflection]:
    """The distinct reflections of a repeated option."""
    return list(dict.fromkeys(map(Reflection, split_indices(texts))))


def split_indices(texts: Sequence[str]) -> Iterator[str]:
    """Each set of Miller indices in values that are one (1,1,0) or a list of them (111,200)."""
    for text in texts:
        words = re.split(r"[,;\s]+", text.strip())
        yield from words if all(len(re.findall(r"\d", word)) >= 3 for word in words) else [text]
