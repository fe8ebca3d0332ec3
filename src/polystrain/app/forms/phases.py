"""The phases of a form as a sample file, which is how a request takes several."""

import hashlib
from dataclasses import fields, replace
from pathlib import Path
from string import ascii_lowercase

from polystrain.app.forms.blame import blamed
from polystrain.app.forms.fields import FURTHER_PHASES, OF_A_PHASE
from polystrain.app.forms.filled import FieldError, Filled, Texts, words_of
from polystrain.errors import InputError
from polystrain.io.samples.write import write_sample
from polystrain.jobs.requests.sample import SampleOptions, load_sample
from polystrain.jobs.requests.settings import from_words
from polystrain.mechanics.phase import Phase
from polystrain.polycrystal.sample import Polycrystal
from polystrain.typed import number

_OF_THE_FIRST = ("material", *(field.name for field in fields(SampleOptions)))


def with_sample_file(form: Filled) -> tuple[Texts, list[str]]:
    """The texts of a request, and the files that were written into the working folder for it."""
    texts, further = dict(form.texts), dict[int, Texts]()
    for n in FURTHER_PHASES:
        names = (name for name in (*OF_A_PHASE, "fraction") if f"{name}_{n}" in texts)
        further |= {n: own} if (own := {name: texts.pop(f"{name}_{n}") for name in names}) else {}
    if not further:
        return texts, []
    first = {name: texts.pop(name) for name in _OF_THE_FIRST if name in texts}
    shares = {n: _share(own.pop("fraction", [""])[0], n) for n, own in further.items()}
    if (rest := round(1 - sum(shares.values()), 12)) <= 0:
        message = "These fractions leave nothing for the first phase. They must sum to less than 1."
        raise FieldError(f"fraction_{max(shares)}", message)
    phases = [replace(_phase(form, first, ""), fraction=rest)]
    phases += [
        replace(_phase(form, own, f"_{n}"), fraction=shares[n]) for n, own in further.items()
    ]
    # Each sample has its own name, since the report on an earlier one still refers to its file.
    said = repr((first, further, shares, form.desk.version)).encode(errors="replace")
    stem = f"phases-{hashlib.sha256(said).hexdigest()[:6]}"
    if not Path(f"{stem}.toml").exists():
        write_sample(Polycrystal(_named(phases)), f"{stem}.toml")
    return texts | {"material": [f"{stem}.toml"]}, sorted(map(str, Path().glob(f"{stem}*")))


def _share(text: str, phase: int) -> float:
    share = number(text) or 0.0
    if not 0 < share < 1:
        message = (
            "Give this phase's share of the volume, between 0 and 1, with a decimal point: 0.4."
        )
        raise FieldError(f"fraction_{phase}", message)
    return share


def _phase(form: Filled, texts: Texts, ending: str) -> Phase:
    """One phase. The names of its fields have this `ending` in the form."""
    if "material" not in texts:
        raise FieldError(f"material{ending}", "Each phase needs a material.")
    try:
        options = from_words(SampleOptions, words_of(form.view, texts))
        phase, *others = load_sample(texts["material"][0], options).phases
    except InputError as error:
        name = blamed(error, form.view, texts)
        is_own = name in (OF_A_PHASE if ending else _OF_THE_FIRST)
        raise FieldError(f"{name if is_own else 'material'}{ending}", error) from None
    if others:
        message = "This sample file has several phases already. Clear the section More phases."
        raise FieldError(f"material{ending}", message)
    return phase


def _named(phases: list[Phase]) -> list[Phase]:
    """The phases with a letter in their names, where these are lacking or alike."""
    names = [phase.name for phase in phases]
    return [
        phase
        if phase.name and names.count(phase.name) == 1
        else replace(phase, name=f"{phase.name or 'phase'}-{letter}")
        for letter, phase in zip(ascii_lowercase, phases, strict=False)
    ]
