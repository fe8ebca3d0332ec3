"""The warnings and the failures of a job, as every front tells them."""

import re
import warnings
from collections.abc import Iterator, Sequence
from contextlib import contextmanager

from polystrain.errors import PolystrainWarning
from polystrain.provenance import Provenance, note, recording

OUT_OF_MEMORY = "This job needs more memory than there is; make it smaller."


@contextmanager
def holding_warnings() -> Iterator[Provenance]:
    """Put the warnings of the block on record, and print none. It is not for threads."""
    with recording() as record, warnings.catch_warnings():
        # Ours are on record already, and those of other libraries join them.
        warnings.simplefilter("ignore", PolystrainWarning)
        warnings.showwarning = lambda message, *_: note(str(message))
        yield record


def merged(messages: Sequence[str]) -> Iterator[str]:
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
