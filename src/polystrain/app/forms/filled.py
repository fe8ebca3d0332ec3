"""A filled form as the words of a request, and as the command line that says the same."""

import os
import re
import shlex
from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from functools import cached_property
from pathlib import PurePosixPath
from typing import Any

from polystrain.app.desks import Desk
from polystrain.app.forms.fields import Field
from polystrain.app.forms.pages import View
from polystrain.errors import InputError
from polystrain.io.confinement import require_reach
from polystrain.jobs.requests.settings import flag, settings_of

#: What was given for each field: lines for one that repeats, and else one text.
Texts = dict[str, list[str]]
#: The shell that the command line is written for.
SHELL = "PowerShell" if os.name == "nt" else "terminal"


class FieldError(InputError):
    """An error that is known to come from the field `name`."""

    def __init__(self, name: str, message: object) -> None:
        super().__init__(str(message))
        self.name = name


@dataclass(frozen=True)
class Filled:
    """The `values` of the fields of a view, with the files on a desk."""

    view: View
    values: Mapping[str, str]
    desk: Desk

    @cached_property
    def texts(self) -> Texts:
        """Those that are not empty. A file is named by the desk, and never by the form."""
        found = {}
        for name, field in self.view.fields.items():
            text = "" if field.control == "files" else self.values.get(name, "").strip()
            text = text or self.view.usual.get(name, "")
            if upload := self.desk.uploads.get(name):
                found[name] = [*map(_as_path, upload.named)]
            elif text:
                lines = text.splitlines() if field.repeats else [text]
                found[name] = [line.strip() for line in lines if line.strip()]
        return found | {name: [text] for name, text in self.view.fixed.items()}

    @property
    def lacking(self) -> list[Field]:
        """The first field of each group that the view needs, and that has nothing."""
        groups = (group for group in self.view.needs if not self.texts.keys() & {*group})
        return [self.view.fields[group[0]] for group in groups]


def words_of(view: View, texts: Texts) -> dict[str, Any]:
    """What `from_words` takes. Each is read by itself first, so that a fault names its field."""
    readers = {d.parameter.name: d.setting.read for d in settings_of(view.job.Request)}
    words = {}
    for name in (name for name in texts if name in readers):
        try:
            words[name] = _word(view.settings[name], texts[name])
            if read := readers[name]:
                read(words[name], flag(name))
        except InputError as error:
            raise FieldError(name, error) from None
    return words


def command_line(view: View, texts: Texts) -> str:
    """The command that does what the view does, in the folder of the files."""
    quote = _for_powershell if SHELL == "PowerShell" else shlex.quote
    return " ".join(map(quote, ["polystrain", view.verb, *_arguments(view, texts)]))


def _arguments(view: View, texts: Texts) -> Iterator[str]:
    argument, *options = view.settings
    yield from texts[argument]
    for name in options:
        for text in texts.get(name, ()):
            yield from [flag(name)] if view.settings[name].kind is bool else [flag(name), text]
    if "pole_figure" in texts:
        yield from ("--plot", "pole-figures.png")


def _for_powershell(word: str) -> str:
    is_plain = re.fullmatch(r"-{0,2}[A-Za-z][\w-]*", word, re.ASCII)
    return word if is_plain else "'" + re.sub("['‘’‚‛]", r"\g<0>\g<0>", word) + "'"


def _as_path(name: str) -> str:
    """A file's name that cannot pass for an option, a number, a material or a texture."""
    is_plain = PurePosixPath(name).suffix[1:2].isalpha() and not name.startswith("-")
    return name if is_plain else f"./{name}"


def _word(field: Field, texts: list[str]) -> Any:
    if field.repeats:
        return texts
    (text,) = texts
    if field.takes_files:
        require_reach(text)
    if field.kind is bool:
        return True
    try:
        return field.kind(text) if field.kind else text
    except ValueError:
        what = "a whole number" if field.kind is int else "one number, with a decimal point"
        raise InputError(f"{text!r} cannot be read. Give {what}, and no unit.") from None
