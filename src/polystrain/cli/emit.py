"""Where a command's report goes: the screen, a file of tables, a plot."""

import os
import re
import sys
import warnings
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from contextvars import ContextVar
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import Annotated

from polystrain.errors import InputError, PolystrainWarning, choose
from polystrain.io.output import check_writable
from polystrain.jobs.requests.load import panel
from polystrain.report.export import (
    FIGURE_SUFFIXES,
    TABLE_SUFFIXES,
    save_figure,
    to_json,
    write_report,
)
from polystrain.report.screen import printable, render
from polystrain.report.tables import Report

output_option = panel("Output")
_caught: ContextVar[Sequence[warnings.WarningMessage]] = ContextVar("caught", default=())


@dataclass(frozen=True)
class TableOptions:
    """Where the tables go. A path is checked here, before the work rather than after it."""

    output: Annotated[
        Path | None,
        output_option(
            "FILE",
            "Write the main table (.csv, .tsv) or all tables (.xlsx, .json).",
            "--output",
            "-o",
        ),
    ] = None
    json: Annotated[bool, output_option(None, "Print JSON, not tables.", "--json")] = False
    only_table: Annotated[
        str | None,
        output_option(
            "KEY",
            "Show and write only this table, with all its columns. --json lists the keys.",
            "--table",
        ),
    ] = None
    plot: Path | None = field(default=None, init=False)

    def __post_init__(self) -> None:
        check_output(self.output, "--output", TABLE_SUFFIXES)
        check_output(self.plot, "--plot", FIGURE_SUFFIXES)


@dataclass(frozen=True)
class OutputOptions(TableOptions):
    """Where the tables and the plot go."""

    plot: Annotated[
        Path | None,
        output_option("FILE", "Draw a plot (.png, .pdf, .svg)."),
    ] = None


def check_output(path: Path | None, option: str, suffixes: Sequence[str]) -> None:
    """Refuse a path, given to `option`, that cannot be written or has none of the `suffixes`."""
    if path is None:
        return
    check_writable(path)
    if path.suffix.lower() not in suffixes:
        raise InputError(
            f"{option} {path}: the name must end in one of {', '.join(suffixes)}, "
            "which chooses the format."
        )


def emit(report: Report, options: TableOptions) -> None:
    """Write the files that were asked for, then print the report."""
    if options.only_table is not None:
        tables = {table.key: table for table in report.tables}
        chosen = tables[choose(options.only_table, tables, "table")]
        report = replace(report, tables=[chosen], shown=None, data={})
    for path in filter(None, (options.output, options.plot)):
        check_writable(path)  # again, now that every input is known
    if options.plot:
        if report.figure is None:
            raise InputError("This result has no plot; leave out --plot.")
        save_figure(report.figure(), options.plot)
    if options.output:
        write_report(report, options.output, warnings_so_far())
    text = to_json(report, warnings_so_far()) if options.json else render(report, sys.stdout)
    try:
        sys.stdout.writelines(text.splitlines(keepends=True))
        sys.stdout.flush()
    except OSError:
        # Python flushes once more as it ends, and would complain of what is left.
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
        raise


def tell(kind: str, message: object) -> None:
    """Print one message on standard error."""
    lines = (printable(line, sys.stderr.encoding) for line in str(message).split("\n"))
    print(f"{kind}:", "\n".join(lines), file=sys.stderr)


@contextmanager
def collecting_warnings() -> Iterator[None]:
    """Hold warnings back, and print each once, below the result, if the block ends well."""
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always", PolystrainWarning)
        token = _caught.set(caught)
        try:
            yield
            for message in _merged(warnings_so_far()):
                tell("Warning", message)
        finally:
            _caught.reset(token)


def warnings_so_far() -> list[str]:
    """The warnings of this run, each once, for a report to record."""
    return list(dict.fromkeys(str(warning.message) for warning in _caught.get()))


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
