"""What the report on measurements gains where they come from raw scans."""

from dataclasses import replace
from functools import partial

import numpy as np

from polystrain.fitting.annex import annex_of
from polystrain.fitting.measurements import Measurements
from polystrain.fitting.peaks.result import PeakFit, Raw, raw_of
from polystrain.jobs.in_words import in_words
from polystrain.jobs.peaks.report import fitted_columns, peak_figures, peaks_table, scan_notes
from polystrain.plots.one_peak import one_peak_figure
from polystrain.report.report import CloseUp, Report
from polystrain.report.tables import Table


def with_scans(report: Report, raw: Raw) -> Report:
    """`report`, with how the peaks were fitted, their table on request, and every fit drawn."""
    facts, figures = dict(report.facts), list(report.page.figures)
    tables, added = dict(report.on_request), {}
    for key, fit, whose in (
        ("peaks", raw.peaks, "The scans"),
        ("reference_peaks", raw.reference, "The stress-free scans"),
    ):
        if fit:
            read, _ = scan_notes(fit.scans)
            own = [n for n in fit.notes if not (raw.peaks and n in raw.peaks.notes)]
            added[key] = list(fit.notes) if fit is raw.peaks else [*read, *own]
            figures += peak_figures(fit, whose)
            tables[key] = partial(_peaks_as, fit, key)
    read_keys = [key for key in ("data", "geometry") if key in facts]
    facts = {key: facts[key] for key in read_keys} | added | facts
    appendix = [*report.page.appendix, *(["peaks"] if raw.peaks else [])]
    page = replace(report.page, figures=figures, appendix=appendix)
    return replace(report, facts=facts, page=page, on_request=tables)


def _peaks_as(fit: PeakFit, key: str) -> Table:
    return replace(peaks_table(fit), key=key)


def peak_close_up(data: Measurements, row: int) -> CloseUp:
    """The fit of the peak that a row of `data` comes from."""
    raw, part = raw_of(data), annex_of(data).part
    assert raw and raw.peaks and part is not None
    fit, scan, peak = raw.peaks, int(np.asarray(data.lines)[row]) - 1, int(part[row])
    position, error, *others = fitted_columns(fit, np.array([scan]), np.array([peak]))
    by_key = {column.key: column for column in others}
    facts = [
        (position.heading, in_words(position, error)),
        (by_key["width"].heading, in_words(by_key["width"])),
        ("reduced χ² of the peak", in_words(by_key["reduced_chi_square"])),
    ]
    facts += [("name", name)] if (name := str(fit.scans.names[scan])) != str(scan + 1) else []
    return CloseUp(f"Scan {scan + 1}", facts, partial(one_peak_figure, fit, scan, peak))
