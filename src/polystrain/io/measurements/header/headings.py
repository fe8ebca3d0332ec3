"""What a column's name says: the quantity, its unit, and the direction or peak it belongs to."""

import re
from collections.abc import Mapping, Sequence
from typing import NamedTuple

from polystrain.io.measurements.header.vocabulary import (
    ANGLES,
    AROUND_WHOLE_NAMES,
    AXES,
    CENTRES,
    COORDINATES,
    DELTAS,
    ERRORS,
    FILLERS,
    MACROSCOPIC,
    MEASURED,
    OTHERS,
    QUANTITIES,
    REFERENCES,
    RELATIVES,
    SIGMAS,
    SIGNS,
    SYMBOLS,
    WHOLE_NAMES,
)
from polystrain.io.measurements.header.words import Words, split_name
from polystrain.io.tables.units import FACTORS, factor

_DROPPED = ERRORS | SIGMAS | FILLERS | REFERENCES | MACROSCOPIC
_SAYS_STRAIN = re.compile("strain|ε|[uμ]e")
_PEAK_UNITS = {"length": "d", "energy": "energy", "time": "tof", "angle": "two_theta"}
_UNITS = dict.fromkeys(("phi", "phi0", "psi", "angle", *ANGLES), "deg")
_COMPONENT = re.compile("[123]{2}|[xyz]{2}")


class Heading(NamedTuple):
    """The meaning of a name.

    Attributes
    ----------
    quantity
        Empty if it is not known, and "e" for a bare E, which only the other columns explain.
    label
        What is left of the name, such as ``x``, ``211``, ``phi=45`` or ``pv 3``.
    is_doubtful
        Whether it is an error by a Δ alone, which may also mark a difference.
    is_symbol
        Whether a symbol or a unit names the quantity, so that the label may be mere prose.
    """

    quantity: str = ""
    is_error: bool = False
    label: Words = ()
    unit: str = ""
    is_doubtful: bool = False
    is_symbol: bool = False

    @property
    def key(self) -> str:
        """Its name in an option, such as ``d_error``."""
        return "_".join(filter(None, [self.quantity, "error" if self.is_error else ""]))

    @property
    def is_prose(self) -> bool:
        """Whether the label only says in words what the symbol says."""
        is_wordy = all(word.isalpha() and word not in OTHERS for word in self.label)
        is_group = any(word in SIGNS for word in self.label) or (
            len(self.label) == 1 and self.label[0] in AXES
        )
        return self.is_symbol and is_wordy and not is_group


def read_heading(name: str, aliases: Mapping[str, Heading] | None = None) -> Heading:
    """What `name` means. `aliases` are the user's own words for quantities, run together."""
    words, unit = split_name(name)
    if len(words) == 2 and words[0] in ("dir", "direction") and words[1] in (*"xyz123",):
        return Heading(f"n{AXES[words[1]] + 1}")
    if aliases and (found := _find(words, aliases)):
        return _qualified(aliases[found[0]], *found[1:], unit)
    if "=" not in name and (whole := _whole_name(words, unit)):
        return whole
    if words[:2] in (("d", "d"), ("d", "e")):  # the first d is a Δ
        words = ("δ", *words[1:])
    if re.match(r"a(?![a-z]| [a-z]+ [a-z])|[Ac] ?[(\[/] ?(?:Å|A|nm)", name):  # of the cell
        return _qualified(Heading("a"), (), words[1:], unit)
    found = _find(words, QUANTITIES)
    # L, say, is an index or a direction; in a column of microstrain it is the latter.
    if _SAYS_STRAIN.search(unit) and not (found and QUANTITIES[found[0]] in ("strain", "e")):
        bare = _without_quantity(words, unit)
        is_bare_error = bare.is_error and not bare.label
        return bare if is_bare_error else _qualified(Heading("strain"), (), words, unit)
    if unit == "å" and (not found or QUANTITIES[found[0]] in ("position", "peak")):
        bare = _without_quantity(words, unit)
        return bare if bare.is_error else _qualified(Heading("d", is_symbol=True), (), words, unit)
    if found and QUANTITIES[found[0]] == "peak" and ERRORS & {*words}:
        return _without_quantity(words, unit)
    if found:
        is_symbol = any(word in SYMBOLS for word in (found[0], *words))
        return _qualified(Heading(QUANTITIES[found[0]], is_symbol=is_symbol), *found[1:], unit)
    kinds = (quantity for kind, quantity in _PEAK_UNITS.items() if unit in FACTORS[kind])
    if CENTRES & {*words} and (quantity := next(kinds, "")):
        return _qualified(Heading(quantity), (), words, unit)
    return _without_quantity(words, unit)


def _whole_name(words: Words, unit: str) -> Heading | None:
    """An instrument's angle, or a width; which has a label, like others that go with a peak."""
    found = WHOLE_NAMES.get("".join(word for word in words if word not in AROUND_WHOLE_NAMES))
    if found == "width":
        return Heading(found, label=("width",), unit=unit)
    return Heading(found, unit=unit) if found and (not unit or factor(unit, "angle")) else None


def settings_in(label: Words) -> dict[Heading, str]:
    """The settings among the words of a label, as ``phi=45`` is one."""
    found = (re.split("[= ]", f"{word} ")[:3] for word in label if "=" in word)
    return {Heading(name, unit=unit or _UNITS.get(name, "")): value for name, value, unit in found}


def has_alias(name: str, aliases: Mapping[str, Heading]) -> bool:
    """Whether one of the user's own words is part of `name`."""
    return _find(split_name(name)[0], aliases) is not None


def _find(words: Words, spellings: Mapping[str, object]) -> tuple[str, Words, Words] | None:
    """The first of `spellings` that a run of the words makes up, and the words round it."""
    runs = {
        "".join(words[start:end]): (words[:start], words[end:])
        for start in reversed(range(len(words)))
        for end in range(start + 1, len(words) + 1)
    }
    return next(((each, *runs[each]) for each in spellings if each in runs), None)


def _qualified(base: Heading, before: Words, after: Words, unit: str) -> Heading:
    """`base` as the words before and after its own qualify it."""
    quantity = _letter_e(after, unit) if base.quantity == "e" else base.quantity
    marks = {*before, *after}
    if quantity in MEASURED and (after[:1] == ("0",) or marks & REFERENCES):
        quantity, after = f"{quantity}0", after[after[:1] == ("0",) :]
    is_sigma = bool(marks & SIGMAS - {"s"} or "s" in before) and quantity not in ("load", "stress")
    is_error = bool(marks & ERRORS) or is_sigma
    is_delta = not is_error and bool(DELTAS & {*before})
    dropped = _DROPPED | (DELTAS if is_delta else set())
    if quantity == "strain":
        dropped -= MACROSCOPIC
    if is_error and marks & RELATIVES and quantity != "strain":
        dropped, unit = dropped | RELATIVES, unit or "1"
    words = [word for word in before + after if QUANTITIES.get(word) != base.quantity]
    if quantity not in COORDINATES and any(word in SIGNS for word in words):
        dropped |= {"psi", "ψ"}
    label = (*base.label, *(word for word in words if word not in dropped))
    if "rad" in unit.split() and quantity in ("strain", "d", "d0", "tof", "energy"):
        label, unit = (*label, "rad"), unit.replace("rad", "").strip()
    is_error = base.is_error or is_error or is_delta
    return Heading(quantity, is_error, label, unit, is_delta, base.is_symbol)


def _letter_e(after: Words, unit: str) -> str:
    """E is an energy, Young's modulus or a strain, if its unit or its indices tell."""
    if unit in FACTORS["energy"] or after[:1] == ("0",):
        return "energy"
    if factor(unit, "strain") if unit else any(word in AXES for word in after):
        return "strain"
    return "young" if unit else "e"


def _without_quantity(words: Words, unit: str) -> Heading:
    rest = tuple(word for word in words if word not in _DROPPED | RELATIVES)
    if ERRORS & {*words}:
        return Heading("", True, rest, unit or ("1" if RELATIVES & {*words} else ""))
    if not SIGMAS & {*words}:
        return Heading("", False, words, unit)
    if unit in FACTORS["stress"] or any(map(_COMPONENT.fullmatch, rest)):
        return Heading("stress", False, rest, unit)
    return Heading("", not rest and "s" not in words, rest, unit)


def known_names(names: Sequence[str], aliases: Mapping[str, Heading] | None = None) -> int:
    """How many of `names` are those of quantities, for telling a header from a title."""
    headings = (read_heading(name, aliases) for name in names if name)
    return sum(
        bool(h.quantity) and (len(h.label) <= 2 or bool(h.is_prose and h.unit)) for h in headings
    )
