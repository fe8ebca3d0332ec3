"""Errors and warnings on standard error."""

import re
import sys
import warnings
from collections.abc import Iterator, Sequence
from contextlib import contextmanager

from polystrain.errors import PolystrainWarning
from polystrain.provenance import note, recording
from polystrain.report.screen import printable


def tell(kind: str, message: object) -> None:
    """Print one message on standard error."""
    lines = (printable(line, sys.stderr.encoding) for line in str(message).split("\n"))
    print(f"{kind}:", "\n".join(lines), file=sys.stderr)


@contextmanager
def collecting_warnings() -> Iterator[None]:
    """Hold warnings back, and print each once, below the result, if the block ends well."""
    with recording() as record, warnings.catch_warnings():
        # Ours are on record already, and those of other libraries join them.
        warnings.simplefilter("ignore", PolystrainWarning)
        warnings.showwarning = lambda message, *_: note(str(message))
        yield
        for message in _merged(record.warnings):
            tell("Warning", message)


def _merged(messages: Sequence[str]) -> Iterator[str]:
    """The messages, with those that differ only in a few numbers, such as an hkl, made one."""
    alike: dict[str, list[list[str]]] = {}
    for message in messages:
        alike.setdefault(re.sub(r"[-/]*\d[-/\d]*", "0", message), []).append(message.split(" "))
    for group in alike.values():
        varying = [i for i, words in enumerate(zip(*group, strict=True)) if len(set(words)) > 1]
        if not varying or varying[-1] - varying[0] > 2:
            yield from map(" ".join, group)
            continue
        start, stop = varying[0], varying[-1] + 1
        listed = ", ".join(" ".join(words[start:stop]) for words in group)
        yield " ".join([*group[0][:start], listed, *group[0][stop:]])
