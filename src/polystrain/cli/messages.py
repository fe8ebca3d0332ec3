"""Errors and warnings on standard error."""

import sys
from collections.abc import Iterator
from contextlib import contextmanager

from polystrain.jobs.outcome import holding_warnings, merged
from polystrain.report.screen import printable


def tell(kind: str, message: object) -> None:
    """Print one message on standard error."""
    lines = (printable(line, sys.stderr.encoding) for line in str(message).split("\n"))
    print(f"{kind}:", "\n".join(lines), file=sys.stderr)


@contextmanager
def collecting_warnings() -> Iterator[None]:
    """Hold warnings back, and print each once, below the result, if the block ends well."""
    with holding_warnings() as record:
        yield
        for message in merged(record.warnings):
            tell("Warning", message)
