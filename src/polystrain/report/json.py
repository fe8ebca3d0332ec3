"""A report as JSON."""

import json
from collections.abc import Sequence

from polystrain.report.report import Report
from polystrain.report.tables import plain
from polystrain.version import __version__


def to_json(report: Report, warnings: Sequence[str]) -> str:
    """One strict JSON object: the facts, each table as a list of rows, units, notes, warnings."""
    document = {"version": __version__, **plain(report.facts), **plain(report.data)}
    for table in report.tables:
        keys = [column.key for column in table.columns]
        document[table.key] = [dict(zip(keys, row, strict=True)) for row in table.rows()]
    document["units"] = {table.key: table.units for table in report.tables}
    document["notes"] = report.notes()
    document["warnings"] = list(warnings)
    return json.dumps(document, indent=2, allow_nan=False) + "\n"
