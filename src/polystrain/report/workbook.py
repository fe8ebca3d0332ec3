"""A report as a workbook, in which users' text stays text."""

import re
from collections.abc import Sequence
from pathlib import Path
from typing import Any

from polystrain.errors import InputError
from polystrain.io.output import writing
from polystrain.report.report import Report
from polystrain.version import __version__

_WORKBOOK_ROWS = 2**20 - 1
_NOT_XML = "[\x00-\x08\x0b\x0c\x0e-\x1f\ud800-\udfff\ufffe\uffff]"


def write_workbook(report: Report, path: Path, warnings: Sequence[str]) -> None:
    """Write a sheet for each table, and one with the facts, the notes and the warnings."""
    from openpyxl import Workbook
    from openpyxl.cell import WriteOnlyCell

    if max(map(len, report.tables)) > _WORKBOOK_ROWS:
        raise InputError(f"A workbook holds at most {_WORKBOOK_ROWS} rows; write a .csv file.")
    sheets: dict[str, list[Sequence[Any]]] = {
        table.key: [[column.file_heading for column in table.columns], *table.rows()]
        for table in report.tables
    }
    sheets["about"] = [
        ("Version", f"polystrain {__version__}"),
        *report.fact_lines(),
        *(("Note", note) for note in report.notes()),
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
