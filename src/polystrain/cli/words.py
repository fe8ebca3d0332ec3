"""The words of a command line, put as the parser needs them."""

import re
from collections.abc import Sequence
from typing import Any

from polystrain.errors import InputError


def regrouped(words: Sequence[str], parameters: Sequence[Any]) -> list[str]:
    """The words after a verb, with each value that spaces have split made whole again.

    Once the verb has its argument, a bare word can only continue the value before it, as in
    ``--hkl 111 200`` or ``c11=168 c12=121 c44=75``. The name of a file is never continued.
    An option that is repeated but takes one value is refused: the parser would keep the last.
    """
    options = {name: each for each in parameters for name in each.opts if name.startswith("-")}
    argument = next((each for each in parameters if each.param_type_name == "argument"), None)
    if argument is None:
        return list(words)
    result: list[str] = []
    seen, last, awaited = set(), None, None
    for place, word in enumerate(words):
        if awaited:
            last, awaited = awaited, None
        elif word == "--":
            return [*result, *words[place:]]
        elif _is_option(word):
            name, equals, _ = word.partition("=")
            option = options.get(name)
            last = option if option and not option.is_flag else None
            if last and last.name in seen and not last.multiple:
                raise InputError(f"{name} is given twice, but takes one value. Give it once.")
            seen.add(last and last.name)
            awaited = None if equals else last
        elif argument.name not in seen:
            seen.add(argument.name)
            last = argument
        elif argument.nargs == -1 and last in (argument, None):  # one more file
            pass
        elif last and last.multiple and "=" in word:  # as in --column psi=chi phi=omega
            result.append(last.opts[0])
        elif last and last.metavar != "FILE":
            result[-1] += f" {word}"
            continue
        result.append(word)
    return result


def _is_option(word: str) -> bool:
    return re.match(r"-[^\d.]", word) is not None
