"""The settings of a request as the fields of a form. `fields.toml` has the app's words for them."""

import tomllib
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from functools import cache
from pathlib import Path
from typing import Any, get_args

from polystrain.crystal.radiation import ANODES
from polystrain.fitting.stress.state import STATES
from polystrain.io.crystals import library
from polystrain.jobs.requests.settings import Declared
from polystrain.mechanics.slip import FAMILIES
from polystrain.texture import ideal

#: The phases beyond the first, and the settings that each has of its own.
FURTHER_PHASES = {2: "Second", 3: "Third"}
OF_A_PHASE = ("material", "texture", "spread", "shape")


@dataclass(frozen=True)
class Field:
    """One question of a form. Its value is text: lines if it `repeats`, and "on" for a yes.

    Attributes
    ----------
    control
        "text", "lines", "switch", "menu", or "files" where nothing can be typed.
    choices
        By value, the words for it: all that a menu has, or suggestions for text.
    words
        Other values that a message may name, and that are whole answers.
    empty
        What it means to leave it empty.
    pair
        How to say one of its values such as psi=3, from the two sides.
    kind
        The type of its value, if the request has no reader of its own for it.
    """

    name: str
    label: str
    hint: str
    section: str
    control: str
    choices: Mapping[str, str]
    words: Sequence[str] = ()
    unit: str = ""
    empty: str = ""
    pair: str = ""
    kind: type | None = None
    repeats: bool = False
    takes_files: bool = False


def field_of(declared: Declared, verb: str) -> Field:
    """The field for a setting of a verb."""
    name, setting = declared.parameter.name, declared.setting
    words = _words()["fields"].get(name, {}) | _words().get(verb, {}).get(name, {})
    form, kinds = setting.form or "", get_args(declared.kind) or [declared.kind]
    menu, suggested = words.pop("menu", None), words.pop("choices", {})
    controls = {
        "switch": not form,
        "files": form.rstrip(".") == "FILE",
        "menu": menu is not None,
        "lines": setting.repeats,
        "text": True,
    }
    section = _words()["sections"].get(setting.section or "", setting.section)
    usual: dict[str, Any] = {
        "hint": setting.help.replace("May be repeated.", "One on each line."),
        "section": section,
        "control": next(control for control, fits in controls.items() if fits),
        "choices": _suggestions().get(name, {}) | (suggested if menu is None else menu),
        "kind": None if setting.read else kinds[0],
        "repeats": setting.repeats,
        "takes_files": "FILE" in form or "MATERIAL" in form,
    }
    return Field(name, **usual | words)


def phase_fields(first: Mapping[str, Field]) -> dict[str, Field]:
    """Those of the further phases, after the fields of the `first`."""
    share = Field("fraction", section="", control="text", choices={}, **_words()["share"])
    material, *others = (replace(first[name], hint="") for name in OF_A_PHASE if name in first)
    return {
        f"{each.name}_{number}": replace(
            each,
            name=f"{each.name}_{number}",
            label=f"{ordinal} phase: {each.label.lower()}",
            section="More phases",
        )
        for number, ordinal in FURTHER_PHASES.items()
        for each in (replace(material, label="Material"), share, *others)
    }


def section_titles() -> list[str]:
    """The titles of the sections that fold away, in their order."""
    return list(_words()["order"])


def ties() -> dict[str, dict[str, list[str]]]:
    """By field, those that are emptied with its "content", and those with its "header"."""
    return dict(_words()["ties"])


@cache
def _words() -> dict[str, Any]:
    return tomllib.loads(Path(__file__).with_name("fields.toml").read_text(encoding="utf-8"))


@cache
def _suggestions() -> dict[str, dict[str, str]]:
    """The values that the library itself lists."""
    materials = {
        entry.name: " · ".join([entry.description, *entry.aliases, *entry.stands_for])
        for entry in library.entries()
    }
    return {
        "material": materials,
        "texture": {**dict.fromkeys(ideal.NAMES, ""), "fibre:111": "a plane's normal along z"},
        "wavelength": {anode: f"Kα1 {lines[0]:.5f} Å" for anode, lines in ANODES.items()},
        "state": {name: f"{name.capitalize()}: {words}" for name, words in STATES.items()},
        "slip": {f"{name}:100": "τ0 = 100 MPa as a start" for name in FAMILIES},
    }
