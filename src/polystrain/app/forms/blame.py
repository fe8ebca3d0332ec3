"""The field at which an error is best mended."""

import re
from collections.abc import Iterator
from itertools import takewhile

from polystrain.app.forms.filled import FieldError, Texts, words_of
from polystrain.app.forms.pages import View
from polystrain.app.forms.wording import pieces
from polystrain.errors import ConvergenceError, InputError, silenced
from polystrain.jobs.requests.sample import SampleOptions, load_sample
from polystrain.jobs.requests.settings import from_words


def blamed(error: Exception, view: View, texts: Texts) -> str:
    """The name of that field; empty if nothing tells."""
    if isinstance(error, FieldError):
        return error.name
    return next((name for name in _suspects(str(error), view, texts) if name in view.fields), "")


def _suspects(message: str, view: View, texts: Texts) -> Iterator[str]:
    """By falling certainty. A file comes after what must be typed for it, and before a click."""
    found = [piece for piece in pieces(message, view, texts) if piece.field]
    named = [piece.field for piece in found]
    quoted = [name for name in texts if any(_is_quoted(text, message) for text in texts[name])]
    yield from named[:1] if message.startswith("--") else []
    yield from (name for name in quoted if name in view.fields and not _is_of_files(view, name))
    yield from (p.field for p in found if not (p.sets or view.fields[p.field].pair))
    yield from quoted
    yield from named
    yield from _by_trial(message, view, texts)
    yield from (n for n in texts if re.search(rf"\b{n.replace('_', '[ _-]')}\b", message, re.I))


def _is_of_files(view: View, name: str) -> bool:
    return view.fields[name].control == "files"


def _is_quoted(text: str, message: str) -> bool:
    """Whether a message has a value in quotes or at its start, or misses the column it names."""
    whole, side = re.escape(text.removeprefix("./")), text.partition("=")[2].strip()
    is_whole = re.search(rf"""(^|\./|['"]){whole}(['":,/]| is |$)""", message)
    return bool(is_whole or f"no column {side!r}" in message)


def _by_trial(message: str, view: View, texts: Texts) -> Iterator[str]:
    """The material, or else its texture, if reading no more than that fails in the same way."""
    tried: Texts = {}
    for name in takewhile(texts.__contains__, ("material", "texture")):
        tried[name] = texts[name]
        try:
            with silenced():
                words = words_of(view, tried)
                load_sample(words["material"], from_words(SampleOptions, words))
        except (InputError, ConvergenceError) as error:
            yield from [name] if str(error) == message else []
