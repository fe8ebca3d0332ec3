"""The verb `fullfield`: the strain at every point, and how far the mean-field models are off."""

from dataclasses import dataclass, replace
from pathlib import Path
from typing import Annotated, Any

import typer

from polystrain.cli.emit import OutputOptions, check_output, emit
from polystrain.io.fields.voxel_map import read_voxel_map
from polystrain.io.fields.vtk import VTK_SUFFIX, write_vtk
from polystrain.jobs.facts import describe_load, describe_sample
from polystrain.jobs.fullfield.report import full_field_report
from polystrain.jobs.requests.load import Group, Hkl, LoadOptions, PhaseName, refuse
from polystrain.jobs.requests.peaks import PeakOptions, ReflectionCount, ScanOptions
from polystrain.jobs.requests.sample import Material, SampleOptions, load_sample
from polystrain.jobs.requests.values import parse_numbers
from polystrain.mechanics.fft import TOLERANCE
from polystrain.polycrystal.full_field.comparison import compare
from polystrain.polycrystal.full_field.field import FullField, block_of, full_field
from polystrain.polycrystal.full_field.peaks import WINDOW, check_window
from polystrain.polycrystal.full_field.voxel_map import spell_grid
from polystrain.tensors.directions import direction


def _grid(metavar: str, text: str) -> Any:
    return typer.Option(metavar=metavar, help=text, rich_help_panel="Grains and grid")


@dataclass(frozen=True)
class GridOptions(Group):
    """The microstructure, and how closely it is solved."""

    size: Annotated[str | None, _grid("N|X,Y,Z", "Voxels along an edge; 63 by default.")] = None
    grains: Annotated[int | None, _grid("N", "Voronoi grains; by default one for 125 voxels.")] = (
        None
    )
    seed: Annotated[int | None, _grid("N", "Of the random grains; 0 by default.")] = None
    voxels: Annotated[Path | None, _grid("FILE", "Your own map of grains: a table or .npz.")] = None
    solver_tolerance: Annotated[float, _grid("NUMBER", "The solver's relative error.")] = TOLERANCE
    window: Annotated[float, _grid("DEG", "Grains diffract within this angle.")] = WINDOW

    def keywords(self, angles: str | None) -> dict[str, Any]:
        """The options as the keyword arguments of `full_field`."""
        if self.voxels:
            refuse(self.given("--size", "--grains", "--seed"), "--voxels gives the grains already")
            return {"grains": read_voxel_map(self.voxels, angles=angles)}
        size = None if self.size is None else parse_numbers(self.size, "--size", (1, 3), "63")
        return {
            "grains": self.grains,
            "size": size if size is None else size.squeeze(),
            "seed": self.seed,
        }

    def describe(self, field: FullField) -> dict[str, str]:
        """What a report says of the grid and the solver."""
        ids = field.voxels.grain_ids
        origin = f"from {self.voxels}" if self.voxels else f"(Voronoi, seed {self.seed or 0})"
        grains = (field.voxels.volumes > 0).sum()
        return {
            "grid": f"{spell_grid(ids.shape)} voxels, {grains} grains {origin}",
            "solver": f"{field.iterations} steps to an error of {self.solver_tolerance:g}",
            "window": f"{self.window:g}°",
        }


def fullfield(
    material: Material,
    *,
    load: LoadOptions,
    grid: GridOptions,
    hkl: Hkl = None,
    reflections: ReflectionCount = None,
    phase: PhaseName = None,
    scan: ScanOptions,
    options: SampleOptions,
    output: OutputOptions,
    stiffness: Annotated[
        bool,
        typer.Option(
            help="The effective stiffness takes six more solves.", rich_help_panel="Output"
        ),
    ] = True,
    vtk: Annotated[
        Path | None,
        typer.Option(
            metavar="FILE", help="Write the fields for ParaView (.vti).", rich_help_panel="Output"
        ),
    ] = None,
) -> None:
    """The strain at every point of many grains, and each model's deviation from it.

    --table grain_means gives the mean strain and stress of each grain.

    Try: polystrain fullfield steel-316 --stress 500 --plot field.png
    """
    check_output(vtk, "--vtk", (VTK_SUFFIX,))
    check_window(grid.window)
    applied = load.keywords()
    directions = direction(*scan.angles(phi="0", psi="0" if scan.phi is None else "0:60:15"))
    if grid.voxels:
        refuse(options.given("--texture"), "--voxels gives the orientations already")
    sample = load_sample(
        material, replace(options, texture_angles=None) if grid.voxels else options
    )
    peaks = PeakOptions(hkl, reflections, phase).peaks(sample)
    keywords = grid.keywords(options.texture_angles)

    field = full_field(sample, **applied, **keywords, tolerance=grid.solver_tolerance)
    if vtk:
        write_vtk(field, vtk)
    report = full_field_report(
        compare(field, peaks, directions, grid.window),
        block_of(field).seconds,
        with_stiffness=stiffness,
        with_grains=output.only_table is not None,
    )
    facts = {
        **describe_sample(field.sample),
        "load": describe_load(applied),
        **grid.describe(field),
    }
    emit(replace(report, facts=facts), output)
