"""What a file is like, whatever the options: its header, and its sheets."""

import hashlib
import json
from collections.abc import Sequence
from typing import NamedTuple

from polystrain.io.tables.read import Table


class Identity(NamedTuple):
    """The `Preview`'s fields of the same names."""

    signature: str
    sheets: Sequence[str] = ()

    def showing(self, table: Table) -> list[str]:
        """The note on which sheet is shown, if there are several."""
        return [f"The sheet {table.sheet!r} is shown."] if self.sheets else []


def identity_of(tables: Sequence[Table], *more: object) -> Identity:
    """That of the tables of a file. Sheets with the same header count as one."""
    headers = dict.fromkeys(tuple(table.names) for table in tables)
    sheets = [table.sheet for table in tables if table.sheets > 1]
    return Identity(signature_of(*headers, *more), sheets)


def signature_of(*parts: object) -> str:
    """A short text that is the same for the same `parts`."""
    return hashlib.sha256(json.dumps(parts).encode()).hexdigest()[:16]
