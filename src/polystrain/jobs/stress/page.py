"""The stress report as one HTML file that needs no other, and prints."""

import base64
import hashlib
import io
from collections.abc import Sequence
from datetime import datetime
from importlib.resources import files
from pathlib import Path
from typing import TYPE_CHECKING

import numpy as np

from polystrain.fitting.stress.result import StressFit, evaluation_of
from polystrain.jobs.stress.tables import point_columns, rows_table
from polystrain.plots.stress.fit import plot_stress
from polystrain.plots.stress.scan import scan_figure
from polystrain.report.tables import Report
from polystrain.version import __version__

if TYPE_CHECKING:
    from matplotlib.figure import Figure

_MAX_ROWS = 200
_MAX_SCANS = 3


def stress_html(
    fit: StressFit, report: Report, inputs: Sequence[Path], warnings: Sequence[str]
) -> str:
    """The page for `fit`, whose `report` holds the facts and tables, read from `inputs`."""
    from jinja2 import Environment, StrictUndefined

    evaluation = evaluation_of(fit)
    main, *others = report.shown or report.tables
    if len(evaluation.data) <= _MAX_ROWS and all(table.key != "residuals" for table in others):
        others.append(rows_table(fit))
    environment = Environment(autoescape=True, undefined=StrictUndefined, trim_blocks=True)
    template = files("polystrain.report").joinpath("page.html").read_text(encoding="utf-8")
    return environment.from_string(template).render(
        name=Path(evaluation.data.source).name,
        version=__version__,
        date=datetime.now().astimezone().strftime("%Y-%m-%d %H:%M %Z"),
        facts=report.fact_lines(),
        main=main,
        others=others,
        max_rows=_MAX_ROWS,
        figures=[(caption, _data_uri(figure)) for caption, figure in _figures(fit)],
        inputs=[(str(path), _sha256(path)) for path in inputs if path.is_file()],
        warnings=warnings,
        zip=zip,
    )


def _figures(fit: StressFit) -> list[tuple[str, "Figure"]]:
    evaluation = evaluation_of(fit)
    scan = "Measurements, fit, and the residuals of the tensor fit"
    if not evaluation.points.shape:
        return [(f"{scan}.", scan_figure(fit))]
    figures = [("The stress at each point.", plot_stress(fit))]
    with_tilts = np.any([np.isfinite(line.stress).reshape(-1) for line in fit.sin2psi], axis=0)
    scanned = np.flatnonzero(with_tilts)
    # Evenly among the points, and off the ends, where a scan often leaves the sample.
    count = min(len(scanned), _MAX_SCANS)
    spread = ((np.arange(count) + 0.5) * len(scanned) / max(count, 1)).astype(int)
    for point in scanned[spread]:
        columns = point_columns(evaluation, np.array([point]))
        where = ", ".join(f"{c.heading} {c.cells()[0]} {c.unit}".strip() for c in columns)
        figures.append((f"{scan}, at {where}.", scan_figure(fit, int(point))))
    return figures


def _data_uri(figure: "Figure") -> str:
    picture = io.BytesIO()
    figure.savefig(picture, format="svg", dpi=150)
    return "data:image/svg+xml;base64," + base64.b64encode(picture.getvalue()).decode()


def _sha256(path: Path) -> str:
    with path.open("rb") as file:
        return hashlib.file_digest(file, "sha256").hexdigest()
