"""Columns that are named by number, which in a stress-free scan may be others than were meant."""

from collections.abc import Mapping, Sequence

from polystrain.errors import warn
from polystrain.io.measurements.header.headings import read_heading
from polystrain.io.measurements.options import flag
from polystrain.io.tables.units import fold


def doubt_numbers(
    path: object, names: Sequence[str], sample: Sequence[str], choices: Mapping[str, object]
) -> None:
    """Warn of each of the `choices` whose number may mean another column than in the sample.

    `names` head the columns at `path`, and `sample` those of the sample, if that is a table.
    """
    for key, choice in choices.items():
        for number in _numbers(str(choice or ""), names):
            if doubt := _doubt(read_heading(key).key, number, names, sample):
                warn(
                    f"{path}: {flag('column', f'{key}={choice}')} holds for this file too, "
                    f"{doubt}. Name the column by its heading, or give both files the same columns."
                )
                break


def _numbers(choice: str, names: Sequence[str]) -> list[int]:
    """The columns that a list such as ``x,3,5-8`` names by their numbers."""
    spans = (part.strip().split("-") for part in choice.split(",") if part.strip() not in names)
    ends = [(int(s[0]), int(s[-1])) for s in spans if all(n.isdecimal() and not n[6:] for n in s)]
    return [n for n in range(1, len(names) + 1) if any(low <= n <= high for low, high in ends)]


def _doubt(key: str, number: int, names: Sequence[str], sample: Sequence[str]) -> str:
    name, other = names[number - 1], "".join(sample[number - 1 : number])
    own = read_heading(name)
    if own.key in (key, f"{key}0") or (key == "error" and own.is_error):
        return ""
    if not sample[number - 1 :]:  # then the choice is for this file alone
        return f"whose column {number} is {name!r}" if own.key and not sample else ""
    if not (name and other):
        is_alike = len(names) == len(sample)
        return "" if is_alike else f"which has {len(names)} columns and the sample {len(sample)}"
    is_alike = fold(name) == fold(other)
    return "" if is_alike else f"whose column {number} is {name!r} and the sample's {other!r}"
