"""A stress fit as tables: a row for each point, or for each point and peak, azimuth or model."""

from collections.abc import Mapping
from dataclasses import replace
from typing import Any

import numpy as np
from numpy.typing import NDArray

from polystrain.arrays import Array
from polystrain.fitting.measurements import Peak
from polystrain.fitting.points import Points, name_and_unit
from polystrain.fitting.stress.evaluation import Evaluation
from polystrain.fitting.stress.meaning import meaning
from polystrain.fitting.stress.quantities import COMPONENTS, Quantity, quantities
from polystrain.fitting.stress.result import StressFit, evaluation_of
from polystrain.jobs.columns import dec_columns
from polystrain.mechanics.models import FILM_MODELS
from polystrain.report.tables import Column, Table, keyed_table
from polystrain.tensors import mandel

UNDETERMINED = "undetermined"


def stress_columns(stress: Quantity, missing: str = UNDETERMINED) -> list[Column]:
    """A stress and its error."""
    return [
        Column(stress.key, stress.value, "MPa", ".1f", stress.label, missing),
        Column(f"{stress.key}_error", stress.error, "MPa", ".1f", "±"),
    ]


def size_columns(evaluation: Evaluation, size: Any, error: Any) -> list[Column]:
    """The size of the prior's strains and its error; none without a prior."""
    columns = [
        Column("prior_size", np.ravel(size), "", ".2f", missing=UNDETERMINED),
        Column("prior_size_error", np.ravel(error), "", ".2f", "±"),
    ]
    return columns if evaluation.prior else []


def point_columns(evaluation: Evaluation, at: NDArray[np.intp] | None = None) -> list[Column]:
    """What tells the points apart, for each point or for the points `at`."""
    points = evaluation.points
    return label_columns(points, np.arange(points.count) if at is None else at)


def label_columns(points: Points, at: NDArray[np.intp]) -> list[Column]:
    """The names and the coordinates of the points `at`."""
    columns = [] if points.names is None else [Column("point", points.names.reshape(-1)[at])]
    for name, values in points.position.items():
        key, unit = name_and_unit(name)
        columns.append(Column(key, values.reshape(-1)[at], unit, label=key))
    return columns or ([Column("point", at)] if points.shape else [])


def point_in_words(evaluation: Evaluation, point: int) -> str:
    """Its name and its coordinates, with their units."""
    return labels_in_words(point_columns(evaluation, np.array([point])))


def labels_in_words(columns: list[Column]) -> str:
    """The same, from the `label_columns` of one point."""
    return ", ".join(f"{c.heading} {c.cells()[0]} {c.unit}".strip() for c in columns)


def stress_table(fit: StressFit) -> Table:
    """The main result: a row for each point."""
    evaluation = evaluation_of(fit)
    lead = point_columns(evaluation)
    unknown = np.isnan(mandel.components(fit.stress)).reshape(-1, 6)
    subsets = [" ".join(n for i, n in enumerate(COMPONENTS) if code >> i & 1) for code in range(64)]
    columns = [
        *lead,
        *(column for each in quantities(fit).values() for column in stress_columns(each)),
        *size_columns(evaluation, fit.prior_size, fit.prior_size_error),
        _chi_square_column(fit.reduced_chi_square),
        Column("error_factor", np.ravel(fit.error_factor), "", ".2f", "errors ×"),
        Column("degrees_of_freedom", np.ravel(fit.degrees_of_freedom)),
        Column("rows_used", np.count_nonzero(evaluation.table.weights, axis=-1), label="rows"),
        Column("outliers", evaluation.outliers.sum(axis=-1)),
        Column(UNDETERMINED, np.array(subsets)[unknown @ 2 ** np.arange(6)]),
    ]
    if (title := meaning(evaluation).title) != "Stress":  # a CSV file has no title
        columns.append(Column("kind", [title] * evaluation.points.count))
    return keyed_table("stress", title, columns, index=len(lead))


def sin2psi_table(fit: StressFit) -> Table:
    """The classical result: a row for each point, peak and azimuth."""
    evaluation, lines = evaluation_of(fit), fit.sin2psi

    def stacked(name: str) -> Array:
        return np.reshape([getattr(line, name) for line in lines], (-1, evaluation.points.count)).T

    point, number = np.nonzero(np.isfinite(stacked("stress")))
    stress, stress_error, shear, shear_error, chi_square = (
        stacked(name)[point, number]
        for name in ("stress", "stress_error", "shear", "shear_error", "reduced_chi_square")
    )
    peak = [evaluation.data.peaks.index(Peak(line.hkl, line.phase)) for line in lines]
    lead = [
        *point_columns(evaluation, point),
        *peak_columns(evaluation, np.array(peak, dtype=np.intp)[number]),
        Column("phi", np.array([line.phi for line in lines])[number], "deg", label="φ"),
    ]
    columns = [
        *lead,
        *stress_columns(Quantity("stress", "σφ − σ33", stress, stress_error)),
        *stress_columns(Quantity("shear", "τφ", shear, shear_error), missing="-"),
        _chi_square_column(chi_square),
    ]
    notes = []
    if lines and not evaluation.response.is_isotropic:
        notes.append("The sin²ψ result ignores texture and grain shape; the tensor does not.")
    if lines and evaluation.prior:
        notes.append("The sin²ψ result takes the prior's strains for stress; the tensor does not.")
    solution = evaluation.response.solution
    if lines and solution and solution.model in FILM_MODELS:
        notes.append(
            f"The {solution.model} model has no S2/2, so the sin²ψ result takes that of the "
            "self-consistent model for spheres."
        )
    if np.isnan(shear).any():
        notes.append("The shear τφ needs tilts to both sides; without them a line is fitted.")
    return keyed_table("sin2psi", "Classical sin²ψ result by azimuth", columns, notes, len(lead))


def d0_table(fit: StressFit) -> Table:
    """The d0 of each point and peak, after the fit."""
    evaluation = evaluation_of(fit)
    data, used = evaluation.data, evaluation.table.weights > 0
    measured = [(used & (evaluation.peak == i)).any(axis=-1) for i in range(len(data.peaks))]
    point, peak = np.nonzero(np.transpose(measured))
    d0, error = (x.reshape(-1, len(data.peaks))[point, peak] for x in (fit.d0, fit.d0_error))
    lead = [*point_columns(evaluation, point), *peak_columns(evaluation, peak)]
    unit, label = ("", "d0 / assumed d0") if data.d is None else (data.unit, "d0")
    missing = UNDETERMINED if evaluation.reference.fitted else "varies"
    columns = [
        *lead,
        Column("d0", d0, unit, ".6f", label, missing),
        Column("d0_error", error, unit, ".6f", "±"),
    ]
    return keyed_table("d0", "Stress-free spacing after the fit", columns, index=len(lead))


def constants_table(fit: StressFit) -> Table:
    """The diffraction constants of each peak."""
    evaluation = evaluation_of(fit)
    constants, plain = evaluation.response.constants, evaluation.response.is_isotropic
    lead = peak_columns(evaluation, np.arange(len(constants)))
    columns = [*lead, *dec_columns(constants)]
    title = "Diffraction constants" + ("" if plain else " without texture, for sin²ψ alone")
    solution = evaluation.response.solution
    if solution and len(evaluation.phases) > 1:
        title += ", for the stress in their own phase"
    if solution and solution.model in FILM_MODELS:
        title += ", by the self-consistent model"
    return Table("constants", title, columns, index=len(lead))


def compared_tables(
    fits: Mapping[str, StressFit], way: str, *, with_errors: bool = False
) -> list[Table]:
    """Each stress by each `way`, model or method, and the largest difference between any two."""
    evaluation = evaluation_of(next(iter(fits.values())))
    count, by_model = evaluation.points.count, [quantities(fit) for fit in fits.values()]
    stresses, spreads = [], []
    for key, stress in by_model[0].items():
        column, error = stress_columns(stress)
        values = np.transpose([each[key].value for each in by_model])
        stresses.append(replace(column, values=values.ravel()))
        if with_errors:
            errors = np.transpose([each[key].error for each in by_model])
            stresses.append(replace(error, values=errors.ravel()))
        spreads.append(replace(column, values=np.ptp(values, axis=1)))
    chi_square = np.transpose([np.ravel(fit.reduced_chi_square) for fit in fits.values()])

    lead = point_columns(evaluation, np.repeat(np.arange(count), len(fits)))
    lead.append(Column(way, list(fits) * count))
    sizes = np.transpose([evaluation_of(fit).size() for fit in fits.values()], (1, 2, 0))
    stresses += size_columns(evaluation, *sizes)[: 1 + with_errors]
    columns = [*lead, *stresses, _chi_square_column(chi_square)]
    points = point_columns(evaluation)
    title = f"Spread between the {way}s (largest less smallest)"
    note = "This spread is not part of the errors."
    return [
        keyed_table(f"{way}s", f"Stress by {way}", columns, index=len(lead)),
        keyed_table(f"{way}_spread", title, [*points, *spreads], [note], len(points)),
    ]


def peak_columns(evaluation: Evaluation, at: NDArray[np.intp]) -> list[Column]:
    """The phase and the indices of the peaks `at`, as far as the measurements name them."""
    peaks, columns = evaluation.data.peaks, []
    if peaks[0].phase is not None:
        columns.append(Column("phase", np.array([str(peak.phase) for peak in peaks])[at]))
    if peaks[0].hkl is not None:
        columns.append(Column("hkl", np.array(evaluation.response.labels())[at]))
    return columns


def _chi_square_column(values: Any) -> Column:
    return Column("reduced_chi_square", np.ravel(values), "", ".2f", "reduced χ²")
