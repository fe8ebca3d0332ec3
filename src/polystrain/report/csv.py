"""A table as CSV, in which users' text stays text."""

import csv
import re
from pathlib import Path
from typing import Any

from polystrain.arrays import blocks
from polystrain.io.output import writing
from polystrain.progress import task
from polystrain.report.tables import Table, plain


def write_csv(table: Table, path: Path) -> None:
    """Write `table` with commas, or with tabs if the name ends in .tsv."""
    delimiter = "\t" if path.suffix.lower() == ".tsv" else ","
    header = [_inert(column.file_heading) for column in table.columns]
    is_float = [getattr(column.values, "dtype", None) == "float64" for column in table.columns]
    texts = (c.values for c, skip in zip(table.columns, is_float, strict=True) if not skip)
    # Excel reads UTF-8 only after a byte-order mark, and other programs are better off without.
    is_ascii = all(str(value).isascii() for cells in [header, *texts] for value in plain(cells))
    encoding = "ascii" if is_ascii else "utf-8-sig"
    with (
        writing(path) as scratch,
        scratch.open("w", encoding=encoding, errors="replace", newline="") as file,
        task(f"Writing {path.name}", len(table)) as advance,
    ):
        writer = csv.writer(file, delimiter=delimiter)
        writer.writerow(header)
        for rows in blocks(len(table)):
            cells = (plain(column.values[rows]) for column in table.columns)
            safe = (c if skip else map(_inert, c) for c, skip in zip(cells, is_float, strict=True))
            writer.writerows(zip(*safe, strict=True))
            advance(rows.stop - rows.start)


def _inert(value: Any) -> Any:
    """Text that a spreadsheet would run as a formula gets a leading apostrophe."""
    if not isinstance(value, str) or not value.lstrip().startswith(("=", "+", "-", "@")):
        return value
    only_digits = re.fullmatch(r"[-+][\d. ]*", value)  # such as the reflection -101
    return value if only_digits else f"'{value}"
