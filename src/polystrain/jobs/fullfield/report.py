"""The report of the verb `fullfield`: its peaks, and how far each mean-field model is off."""

from dataclasses import replace
from functools import partial

import numpy as np

from polystrain.io.fields.vtk import VTK_SUFFIX, write_vtk
from polystrain.jobs.columns import naming_columns, phase_mean_columns
from polystrain.jobs.facts import LINEAR_ELASTIC, describe_load, describe_sample, model_notes
from polystrain.plots.full_field import field_figure
from polystrain.polycrystal.full_field.comparison import Comparison, root_mean_square
from polystrain.polycrystal.full_field.field import FullField, block_of
from polystrain.polycrystal.full_field.voxel_map import quaternions_of, spell_grid
from polystrain.polycrystal.naming import SamplePeak, phase_name
from polystrain.provenance import provenance_of
from polystrain.report.report import Page, Report
from polystrain.report.tables import STRAIN, Column, Table, stacked, tensor_columns
from polystrain.tensors import mandel
from polystrain.tensors.directions import angles
from polystrain.tensors.rotations import to_bunge

FULL_FIELD = "full-field"
_ASSUMPTIONS = (
    LINEAR_ELASTIC,
    "The block of grains repeats periodically, so it has no free surface.",
    "Single voxels ring near a boundary: trust means and widths, not the extremes.",
)


def comparison_report(comparison: Comparison, *, stiffness: bool) -> Report:
    """All tables of a full field. The `stiffness` costs six more solves."""
    field = comparison.field
    strains, models = _strains(comparison), _models(comparison, stiffness)
    deviations, phases = _deviations(comparison), _phase_means(field)
    effective = [_stiffness(field)] if stiffness else []
    several = len(field.sample.phases) > 1
    said = [] if several else ["phase"]
    if len(comparison.directions) == 1:
        said += ["phi", "psi"]
    shown = [
        strains.tidied(*said),
        deviations.side_by_side("deviation").tidied(*said),
        models.tidied(),
        *effective,
    ]
    if several:
        shown.append(phases.only("fraction", *(f"s{ij}" for ij in mandel.COMPONENTS)))
    figure = partial(field_figure, comparison)
    return Report(
        [strains, deviations, models, phases, *effective],
        facts={**describe_sample(field.sample), **_describe(comparison)},
        shown=shown,
        figure=figure,
        page=Page(
            "Full field", [("A slice, and the distribution of strain.", figure)], _ASSUMPTIONS
        ),
        on_request={"grain_means": partial(_grain_means, field)},
        files={VTK_SUFFIX: partial(write_vtk, field)},
    )


def _describe(comparison: Comparison) -> dict[str, str]:
    block, voxels = block_of(comparison.field), comparison.field.voxels
    if block.seed is None:
        files = [str(each.name) for each in provenance_of(voxels).inputs]
        origin = f"from {', '.join(files) or 'a voxel map'}"
    else:
        origin = f"(Voronoi, seed {block.seed})"
    grains = np.count_nonzero(voxels.volumes)
    return {
        "load": describe_load(block.load),
        "grid": f"{spell_grid(voxels.grain_ids.shape)} voxels, {grains} grains {origin}",
        "solver": f"{block.iterations} steps to an error of {block.tolerance:g}",
        "window": f"{comparison.window:g}°",
    }


def _naming(comparison: Comparison, number: int) -> list[Column]:
    phi, psi = angles(comparison.directions)
    return [
        *naming_columns(comparison.field.sample, SamplePeak(*comparison.peaks[number])),
        Column("phi", phi, "deg", ".4g", "φ"),
        Column("psi", psi, "deg", ".4g", "ψ"),
    ]


def _strains(comparison: Comparison) -> Table:
    sampled, second_moments = comparison.sampled, comparison.models.get("self-consistent")
    widths = second_moments.widths if second_moments else np.nan * sampled.width
    blocks = (
        [
            *_naming(comparison, n),
            Column("grains", sampled.grains[n], format=".0f"),
            Column("strain", sampled.strain[n], STRAIN, ".0f"),
            Column("strain_error", sampled.strain_error[n], STRAIN, ".1f", "±"),
            Column("width", sampled.width[n], STRAIN, ".0f"),
            Column("width_error", sampled.width_error[n], STRAIN, ".1f", "±"),
            Column("self_consistent_width", widths[n], STRAIN, ".0f", "self-consistent width"),
        ]
        for n in range(len(comparison.peaks))
    )
    notes = ["A width is a standard deviation within the peak, and ± the error of sampling grains."]
    return Table("strains", "Lattice strain in the full field", stacked(blocks), notes, index=4)


def _deviations(comparison: Comparison) -> Table:
    blocks = (
        [
            Column("model", [model]),
            *_naming(comparison, n),
            Column("strain", strains, STRAIN, ".0f"),
            Column("deviation", strains - comparison.sampled.strain[n], STRAIN, "+.0f"),
        ]
        for model, prediction in comparison.models.items()
        for n, strains in enumerate(prediction.strains)
    )
    title = "Lattice strain of each model, less that of the full field"
    return Table("deviations", title, stacked(blocks), index=5)


def _models(comparison: Comparison, with_stiffness: bool) -> Table:
    names, seconds = list(comparison.models), block_of(comparison.field).seconds
    times = np.array([seconds, *(prediction.seconds for prediction in comparison.models.values())])
    means, between, total = np.transpose([comparison.spread(model) for model in (None, *names)])
    stiffness = [comparison.stiffness_deviation(m) if with_stiffness else np.nan for m in names]
    deviations = [np.nan, *map(comparison.deviation, names)]
    columns = [
        Column("model", [FULL_FIELD, *names]),
        Column("rms_deviation", deviations, STRAIN, ".1f", "rms"),
        Column("stiffness_deviation", 100 * np.array([np.nan, *stiffness]), "%", "+.2f", "modulus"),
        Column("mean", means, STRAIN, ".0f"),
        Column("between_grains", between, STRAIN, ".0f", "between"),
        Column("total", total, STRAIN, ".0f"),
        Column("time", times, "s", ".2g"),
        Column("speed_up", seconds / times, format=".0f", label="speed-up"),
    ]
    noise = 1e6 * root_mean_square(comparison.sampled.strain_error)
    notes = []
    if np.isfinite(noise):
        notes.append(f"rms: of the deviations above; sampling alone gives about {noise:.1f}.")
    if with_stiffness:
        notes.append("modulus: the largest error of any modulus, for the same grains.")
    notes += [
        "mean, between, total: the elastic strain of the same grains along the first direction, "
        "and its standard deviation between grains and over all points.",
        *model_notes({model: each.solution for model, each in comparison.models.items()}),
    ]
    return Table("models", "The models against the full field", columns, notes)


def _stiffness(field: FullField) -> Table:
    stiffness = field.stiffness
    rows = zip(mandel.COMPONENTS, stiffness.voigt.T, strict=True)
    columns = [Column(f"c{ij}", values, "GPa", ".2f", ij) for ij, values in rows]
    notes = [f"K = {stiffness.bulk:.2f} GPa and G = {stiffness.shear:.2f} GPa, as Hill averages."]
    title = "Effective stiffness of the full field"
    return Table("stiffness", title, [Column("row", mandel.COMPONENTS, label=""), *columns], notes)


def _phase_means(field: FullField) -> Table:
    columns = phase_mean_columns(block_of(field).drawn_sample, field.phase_means())
    return Table("phase_means", "Mean of each phase in the full field", columns)


def _grain_means(field: FullField) -> Table:
    voxels, means = field.voxels, field.grain_means()
    names = np.array([phase_name(field.sample, p) for p in range(len(field.sample.phases))])
    bunge = zip(
        ("phi1", "Phi", "phi2"), np.degrees(to_bunge(quaternions_of(voxels))).T, strict=True
    )
    columns = [
        Column("grain", np.arange(len(voxels.volumes))),
        Column("phase", names[block_of(field).phases]),
        Column("fraction", voxels.volumes, format=".3g"),
        *(Column(name, values, "deg", ".2f") for name, values in bunge),
        *tensor_columns("e", "ε", means.strain, STRAIN),
        *tensor_columns("s", "σ", means.stress, "MPa"),
    ]
    present = [replace(c, values=np.asarray(c.values)[voxels.volumes > 0]) for c in columns]
    return Table("grain_means", "Mean of each grain", present)
