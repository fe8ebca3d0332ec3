"""What a reader's refusal or warning says of columns.

A message names the columns that it is about, and the options that settle it. Since the marks are
taken from those, they cannot disagree with the message that stands beside them.
"""

import re
from typing import NamedTuple

_PLACE = re.compile(r"^(?:, \w+ \d+)?: (?:sheet '[^']*', )?")
_LIST = re.compile(r" The (?:columns are |table has no header).*", re.DOTALL)
_QUOTED = r"""(?<!\w)'[^']*'(?!\w)|"[^"]*\""""
_SENTENCE = re.compile(rf"(?:{_QUOTED}|(?!\. ).)+")
_FLAG = re.compile(r"""--(?:curve-)?(column|column-unit|unit) (?:'(\w+)=([^']*)'|(\w+)=(\S*))""")
_REMEDY = re.compile(r"(?:[;:,] [^;:,]*|^[^;:,]*)--\w.*")
_NUMBERS = re.compile(r"(?<![\w'-])[Cc]olumns? (\d+)(?: and (\d+),)?")
_SUBJECT = re.compile(r"^column (['\"]).*?\1: ")


class Message(NamedTuple):
    """A message without its file, its line and its list of all columns."""

    text: str

    @property
    def offered_columns(self) -> list[tuple[str, str]]:
        """The quantity and the column of each option that it suggests."""
        return [(key, value) for kind, key, value in self._flags() if kind == "column" and value]

    @property
    def offered_units(self) -> set[str]:
        """The quantities for which it suggests a unit."""
        return {key for kind, key, _ in self._flags() if kind != "column"}

    @property
    def numbers(self) -> list[int]:
        """The columns that it names by their numbers, from 1."""
        return [int(number) for found in _NUMBERS.findall(self.text) for number in found if number]

    def _flags(self) -> list[tuple[str, str, str]]:
        found = _FLAG.findall(self.text)
        return [(kind, a or b, x or y.rstrip(".,;")) for kind, a, x, b, y in found]

    def names(self, name: str, number: int) -> bool:
        """Whether it speaks of a column. A cell that it quotes may look like a name."""
        if subject := _SUBJECT.match(self.text):
            return subject[0] == f"column {name!r}: " or f"of {name!r}" in self.text
        return number in self.numbers if self.numbers else repr(name) in self.text

    def sentence(self, name: str = "") -> str:
        """What it says of a column, or else first of all; without the options."""
        text = _SUBJECT.sub("", self.text)
        whole = [each.strip(" .") for each in _SENTENCE.findall(text)]
        plain = [cut for each in whole if (cut := _REMEDY.sub("", each))]
        found = next((each for each in plain if repr(name) in each), None) or [*plain, ""][0]
        if not found:
            return "The reading needs a choice for this column."
        if found.startswith("If ") and found not in whole:
            found = f"Check whether {found.removeprefix('If ')}"
        return f"{found[0].upper() if found[0].isascii() else found[0]}{found[1:]}."


def message_of(text: object, path: object = "") -> Message:
    """That of an error, or of a warning, about the file at `path`."""
    return Message(_LIST.sub("", _PLACE.sub("", str(text).removeprefix(str(path)))))
