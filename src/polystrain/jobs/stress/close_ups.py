"""The numbers of a stress fit one by one: its headlines, and what lies behind a point or a row."""

from dataclasses import dataclass, replace
from functools import cached_property, partial

import numpy as np

from polystrain.errors import InputError, choose
from polystrain.fitting.annex import annex_of, is_from_scans, row_names
from polystrain.fitting.measurements import Measurements
from polystrain.fitting.stress.left_out.rows import LeftRows, left_rows
from polystrain.fitting.stress.meaning import meaning
from polystrain.fitting.stress.quantities import LESS_S33, Quantity, headline_quantities
from polystrain.fitting.stress.removal import Corrected
from polystrain.fitting.stress.result import StressFit, evaluation_of, size_in_words
from polystrain.jobs.in_words import in_words
from polystrain.jobs.stress.left_out import left_columns, left_peak, left_point
from polystrain.jobs.stress.rows import row_columns
from polystrain.jobs.stress.tables import UNDETERMINED, point_in_words, stress_columns
from polystrain.plots.drawing.spots import POINT, ROW
from polystrain.plots.stress.scan import scan_figure
from polystrain.report.report import MOST_HEADLINES, CloseUp, Headline
from polystrain.report.screen import legible
from polystrain.report.tables import Column, Table

_SHEARS = ("s23", "s13", "s12", "shear", "von_mises")


def headlines(fit: StressFit, shown: Table) -> list[Headline]:
    """Those of a single point, from the table that the screen shows. Normal stresses go first."""
    labels, values, errors = (column.cells() for column in legible(shown.columns)[:3])
    known = headline_quantities(fit)
    keys = [key for key in known if not ("s33" in known and key.endswith(LESS_S33))]
    keys.sort(key=lambda key: key.startswith(_SHEARS))
    rows = (labels.index(known[key].label) for key in keys[:MOST_HEADLINES])
    return [
        Headline(_of_kind(labels[n], shown.title), values[n], errors[n].strip("-"), "MPa")
        for n in rows
    ]


@dataclass(frozen=True)
class CloseUps:
    """Makes the close-up of each spot in the figures of a `fit`, when it is asked for."""

    fit: StressFit
    corrected: Corrected | None

    def __call__(self, kind: str, index: int) -> CloseUp:
        """That of a point or a row, counted from 0."""
        evaluation = evaluation_of(self.fit)
        left = left_rows(evaluation)
        rows = left.counted if left else evaluation.data
        counts = {POINT: evaluation.points.count, ROW: len(rows)}
        count = counts[kind := choose(kind, list(counts), "kind of spot")]
        if index not in range(count):
            raise InputError(
                f"There is no {kind} {index!r}; they are counted from 0 to {count - 1}."
            )
        if kind == POINT:
            return self._point(int(index))
        if left is None:
            return self._row(int(index))
        kept = np.flatnonzero(left.homes.kept == (row := int(left.counted[index])))
        return self._row(int(kept[0])) if len(kept) else _left_row(left, row)

    @cached_property
    def _stresses(self) -> list[Quantity]:
        """All that the profile or the map may show, each with its kind in its label."""
        after = "" if self.corrected is None else "as measured"
        found = [
            each._replace(label=_of_kind(each.label, meaning(evaluation_of(fit)).title, after))
            for fit in (self.fit, *self.fit.phases.values())
            for each in headline_quantities(fit).values()
        ]
        title, keys = meaning(evaluation_of(self.fit)).title, {each.key for each in found}
        return found + [
            each._replace(label=_of_kind(each.label, title, "corrected for removal"))
            for each in (self.corrected.stresses.values() if self.corrected else ())
            if each.key in keys or (each.key == "s33" and each.is_known)
        ]

    def _point(self, point: int) -> CloseUp:
        fit, evaluation, at = self.fit, evaluation_of(self.fit), slice(point, point + 1)
        own = [q._replace(value=q.value[at], error=q.error[at]) for q in self._stresses]
        columns = legible([column for each in own for column in stress_columns(each)])
        pairs = zip(columns[::2], columns[1::2], strict=True)
        facts = [(value.heading, in_words(value, error)) for value, error in pairs]
        if evaluation.prior:
            facts.append(("size of the prior's strains", size_in_words(fit, point)))
        if np.isfinite(chi_square := np.ravel(fit.reduced_chi_square)[point]):
            facts.append(("reduced χ²", f"{chi_square:.2f}"))
        facts.append(("rows used", str(np.count_nonzero(evaluation.table.weights[point]))))
        where = point_in_words(evaluation, point)
        title = f"At {where}" if where else "The measured point"
        return CloseUp(title, facts, partial(scan_figure, fit, point))

    def _row(self, row: int) -> CloseUp:
        evaluation = evaluation_of(self.fit)
        data = evaluation.data
        wanted = (np.arange(len(data)) == row).reshape(data.shape)
        point = int(evaluation.points.numbers().flat[row])
        peak = evaluation.response.names()[np.broadcast_to(data.peak, data.shape).flat[row]]
        facts = _facts(data, row_columns(self.fit, wanted), point_in_words(evaluation, point))
        return _of_row(data, row, peak, [*facts, self._standing(row)])

    def _standing(self, row: int) -> tuple[str, str]:
        is_used = self.fit.used.flat[row]
        if self.fit.outliers.flat[row]:
            return "outlier", "yes, and still in the fit" if is_used else "yes, left out"
        return ("outlier", "no") if is_used else ("left out", "it cannot be used")


def _left_row(left: LeftRows, row: int) -> CloseUp:
    columns = left_columns(left, np.arange(len(left.whole)) == row)
    facts = [*_facts(left.whole, columns, left_point(left, row)), ("left out", "by hand")]
    return _of_row(left.whole, row, left_peak(left, row), facts)


def _facts(data: Measurements, columns: list[Column], where: str) -> list[tuple[str, str]]:
    """What the `columns` of one row say."""
    # A position with the key of a later column gives way to it.
    own = {column.key: column for column in columns}
    angles = [own["phi"], own["psi"]]
    angles += [] if annex_of(data).ring_azimuth is None else [own["ring_azimuth"]]
    return [
        *([("at", where)] if where else []),
        *((column.heading, in_words(column)) for column in angles if not column.is_empty),
        (own["measured"].heading, in_words(own["measured"], own["error"])),
        ("residual", in_words(replace(own["residual"], missing=UNDETERMINED))),
    ]


def _of_row(data: Measurements, row: int, peak: str, facts: list[tuple[str, str]]) -> CloseUp:
    name = None
    if annex_of(data).part is not None:
        (name,) = row_names(data).of_rows(np.array([row])).texts()
    if not is_from_scans(data):
        title = f"Line {name}" if name else f"Row {row + 1}"
        return CloseUp(_joined(title, peak), facts, leave_out=name)
    from polystrain.jobs.peaks.beside import peak_close_up

    seen = peak_close_up(data, row)
    return CloseUp(_joined(seen.title, peak), [*facts, *seen.facts], seen.figure, name)


def _of_kind(label: str, title: str, remark: str = "") -> str:
    """The name of a stress, with the `title` of its table where that says more than "Stress"."""
    kind = "" if title == "Stress" else f"{title[0].lower()}{title[1:]}"
    return f"{label} ({words})" if (words := _joined(kind, remark)) else label


def _joined(*words: str) -> str:
    return ", ".join(filter(None, words))
