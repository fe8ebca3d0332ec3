"""Rows of cells from the sheets of an xlsx workbook."""

import io
import warnings
import zipfile
from typing import Any

from polystrain.errors import InputError
from polystrain.io.tables.numbers import stored, worded
from polystrain.io.tables.row_kinds import Row
from polystrain.io.text import PathLike, file_error
from polystrain.limits import MAX_FILE_BYTES

ZIP, OLD_EXCEL = b"PK\x03\x04", b"\xd0\xcf\x11\xe0"
_LAST_ROW = 2**20  # of the file format


def read_sheets(content: bytes, path: PathLike) -> dict[str, list[Row]]:
    """The rows of each visible sheet that are not blank, with their numbers."""
    import openpyxl

    try:
        with zipfile.ZipFile(io.BytesIO(content)) as archive:
            if sum(member.file_size for member in archive.infolist()) > MAX_FILE_BYTES:
                limit = f"{MAX_FILE_BYTES / 2**30:g} GiB"
                raise file_error(path, None, f"The workbook unpacks to more than {limit}.")
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")  # of styles and extensions, which are not needed
            book = openpyxl.load_workbook(io.BytesIO(content), read_only=True, data_only=True)
            shown = (sheet for sheet in book.worksheets if sheet.sheet_state == "visible")
            return {sheet.title: _rows(sheet) for sheet in shown}
    except (InputError, MemoryError):
        raise
    except Exception:  # openpyxl lets through whatever its zip and XML parsers raise
        message = "This is not an xlsx workbook, or it is damaged; save it again as xlsx or CSV."
        raise file_error(path, None, message) from None


def _rows(sheet: Any) -> list[Row]:
    sheet.reset_dimensions()  # some programs state a wrong size
    rows: list[Row] = []
    for line, row in enumerate(sheet.iter_rows(), 1):
        if line > _LAST_ROW:
            raise ValueError
        cells = [_text(cell) for cell in row]
        while cells and not cells[-1]:
            cells.pop()
        if cells:
            rows.append((line, cells))
    return rows


def _text(cell: Any) -> str:
    value = cell.value
    if value is None:
        return ""
    if isinstance(value, bool) or not isinstance(value, int | float):
        return worded(value)
    if (cell.number_format or "").endswith(("0%", "#%")):
        return f"{100 * value!r}%"
    return stored(value)
