"""A report as JSON, CSV or a workbook, in which users' text stays text."""

import csv
import json
import re
from collections.abc import Sequence
from pathlib import Path
from typing import Any

from polystrain.arrays import blocks
from polystrain.errors import InputError
from polystrain.io.output import write_text, writing
from polystrain.progress import task
from polystrain.report.tables import Column, Report, Table, plain
from polystrain.version import __version__

TABLE_SUFFIXES = (".csv", ".tsv", ".xlsx", ".json")
FIGURE_SUFFIXES = (".png", ".pdf", ".svg")
_WORKBOOK_ROWS = 2**20 - 1
_PLAIN_UNITS = {"Å": "angstrom", "µm": "um"}
_NOT_XML = "[\x00-\x08\x0b\x0c\x0e-\x1f\ud800-\udfff\ufffe\uffff]"


def to_json(report: Report, warnings: Sequence[str] = ()) -> str:
    """One strict JSON object: the facts, each table as a list of rows, units, notes, warnings."""
    document = {"version": __version__, **plain(report.facts), **plain(report.data)}
    for table in report.tables:
        keys = [column.key for column in table.columns]
        document[table.key] = [dict(zip(keys, row, strict=True)) for row in table.rows()]
    document["units"] = {
        table.key: {column.key: column.file_unit for column in table.columns if column.file_unit}
        for table in report.tables
    }
    document["notes"] = _notes(report)
    document["warnings"] = list(warnings)
    return json.dumps(document, indent=2, allow_nan=False) + "\n"


def write_report(report: Report, path: Path, warnings: Sequence[str] = ()) -> None:
    """Write `report` in the format that the suffix of `path` names."""
    suffix = path.suffix.lower()
    if suffix == ".json":
        write_text(path, to_json(report, warnings))
    elif suffix == ".xlsx":
        _write_workbook(report, path, warnings)
    else:
        _write_csv(report.tables[0], path, "\t" if suffix == ".tsv" else ",")


def save_figure(figure: Any, path: Path) -> None:
    """Write `figure` in the format that the suffix of `path` names."""
    with writing(path) as scratch:
        figure.savefig(scratch, dpi=150)


def _notes(report: Report) -> list[str]:
    return list(dict.fromkeys(note for table in report.tables for note in table.notes))


def _header(column: Column) -> str:
    unit = _PLAIN_UNITS.get(column.file_unit, column.file_unit)
    return f"{column.key} ({unit})" if unit else column.key


def _write_csv(table: Table, path: Path, delimiter: str) -> None:
    header = [_inert(_header(column)) for column in table.columns]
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


def _write_workbook(report: Report, path: Path, warnings: Sequence[str]) -> None:
    from openpyxl import Workbook
    from openpyxl.cell import WriteOnlyCell

    if max(map(len, report.tables)) > _WORKBOOK_ROWS:
        raise InputError(f"A workbook holds at most {_WORKBOOK_ROWS} rows; write a .csv file.")
    sheets: dict[str, list[Sequence[Any]]] = {
        table.key: [[_header(column) for column in table.columns], *table.rows()]
        for table in report.tables
    }
    sheets["about"] = [
        ("Version", f"polystrain {__version__}"),
        *report.fact_lines(),
        *(("Note", note) for note in _notes(report)),
        *(("Warning", warning) for warning in warnings),
    ]

    def text_cell(sheet: Any, text: str) -> Any:
        cell = WriteOnlyCell(sheet, re.sub(_NOT_XML, "\ufffd", text))
        cell.data_type = "s"  # or openpyxl takes a leading "=" for a formula
        return cell

    with writing(path) as scratch:
        workbook = Workbook(write_only=True)
        for name, rows in sheets.items():
            sheet = workbook.create_sheet(name)
            for row in rows:
                sheet.append([text_cell(sheet, v) if isinstance(v, str) else v for v in row])
        workbook.save(scratch)
