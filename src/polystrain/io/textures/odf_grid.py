"""Whether the points of an ODF cover orientation space, and the volume that each stands for."""

from dataclasses import dataclass, replace

import numpy as np

from polystrain.arrays import Array
from polystrain.crystal.symmetry import laue_class
from polystrain.errors import InputError
from polystrain.texture import euler

# MTEX's equal-volume grids of 2.5 to 15 degrees fill 0.97 or more by the measure used here.
_LEAST_FILLED = 0.95


@dataclass(frozen=True)
class Grid:
    """An ODF on a regular grid of Euler angles."""

    bunge: Array
    density: Array
    volumes: Array
    step: float
    symmetry: str | None
    sample_symmetry: str | None
    description: str


def is_regular(bunge: Array) -> bool:
    """Whether the points, of shape (n, 3), lie on an even grid of Euler angles, whole or not."""
    axes = euler.grid_axes(bunge)
    sizes = [len(nodes) for nodes in axes]
    if min(sizes[:2]) < 3 or len(bunge) < 27:
        return False
    if len(bunge) > 0.5 * np.prod(sizes, dtype=float):
        steps = np.diff(axes[1])
        return bool(np.mean(np.abs(steps / np.median(steps) - 1) < 0.02) > 0.7)
    # An ODF may list its larger values only. Grains in whole degrees are no such grid.
    gaps = [np.diff(nodes) for nodes in axes if len(nodes) > 1]
    return len(bunge) > 2 * max(sizes) and all(
        gap.min() > 1.5 and np.allclose(gap / gap.min(), np.rint(gap / gap.min()), atol=0.01)
        for gap in gaps
    )


def regular_grid(
    bunge: Array, density: Array, symmetry: str | None, sample_symmetry: str | None
) -> Grid:
    """The grid of these points, if it is whole and the symmetries complete it."""
    axes = euler.grid_axes(bunge)
    shape = " x ".join(str(len(nodes)) for nodes in axes)
    if np.prod([len(nodes) for nodes in axes], dtype=float) != len(bunge):
        raise InputError(
            f"The {len(bunge)} rows do not fill their grid of {shape} Euler angles. The file is "
            "damaged or cut short; if points were left out on purpose, add them with a value of 0."
        )
    bunge, density = euler.with_mirror_plane(bunge, density)
    volumes, implied = euler.cell_volumes(bunge), euler.implied_sample_symmetry(bunge)
    return Grid(
        bunge,
        density,
        volumes,
        float(max(np.diff(nodes).mean() for nodes in axes)),
        euler.crystal_symmetry(bunge, symmetry, sample_symmetry),
        implied if implied == "orthotropic" else sample_symmetry or implied,
        f"a regular grid of {shape} points",
    )


def over_cells(grid: Grid) -> Grid:
    """The grid whose values are means over its cells, and not values at their centres.

    The volume changes across a cell only with Phi, so two Gauss points along Phi stand for it.
    """
    nodes, layer = np.unique(grid.bunge[:, 1].round(4), return_inverse=True)
    edges = np.concatenate([nodes[:1], (nodes[:-1] + nodes[1:]) / 2, nodes[-1:]])
    widths = np.diff(edges)[layer]
    tilts = edges[layer] + widths * (1 + np.array([[-1], [1]]) / np.sqrt(3)) / 2
    shares = grid.volumes / np.bincount(layer, grid.volumes)[layer]
    bunge = np.tile(grid.bunge, (2, 1))
    bunge[:, 1] = tilts.ravel()
    volumes = shares * widths * np.sin(np.radians(tilts))
    return replace(grid, bunge=bunge, density=np.tile(grid.density, 2), volumes=volumes.ravel())


def layer_step(bunge: Array) -> float | None:
    """The step of Phi, if the points lie in even layers of it, as on an equal-volume grid."""
    levels, counts = np.unique(bunge[:, 1].round(2), return_counts=True)
    layers = levels[counts > 1]
    if len(layers) < 2 or len(bunge) < 8 * len(levels):
        return None
    steps = np.diff(layers)
    step = float(np.median(steps))
    return step if np.mean(np.abs(steps / step - 1) < 0.02) > 0.7 else None


def require_filled(count: int, step: float, symmetry: str, sample_symmetry: str | None) -> None:
    """Refuse an equal-volume grid whose cubes of edge `step` leave part of the orientations out."""
    copies = len(laue_class(symmetry).quaternions)
    copies *= {None: 1, "monoclinic": 2, "orthotropic": 4}[sample_symmetry]
    filled = count * copies * np.radians(step) ** 3 / (8 * np.pi**2)
    if filled < _LEAST_FILLED:
        raise InputError(
            f"{count} points at steps of {step:.3g}° cover only {filled:.0%} of the orientations "
            f"of a crystal of class {symmetry}; the file is cut short, or of another crystal."
        )
