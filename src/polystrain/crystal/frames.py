"""From the crystal frame of a file to ours."""

from itertools import permutations

import numpy as np

from polystrain.arrays import Array
from polystrain.crystal.crystal import Crystal
from polystrain.crystal.lattice import Lattice
from polystrain.crystal.symmetry import laue_class
from polystrain.errors import warn
from polystrain.tensors import rotations

OURS, X_ALONG_A, X_ALONG_A_STAR = "y-along-b-star", "x-along-a", "x-along-a-star"
FRAMES = {
    OURS: "y along b*, z along c",
    X_ALONG_A: "x along a, z along c*",
    X_ALONG_A_STAR: "x along a*, z along c",
}
# All hexagonal cells have the same frames, whatever their c/a.
_HEXAGONAL = Lattice(1, 1, 1, 90, 90, 120, relative=True)
_SAME_CELL = 0.03
_OTHER_CELL = 0.1


def cell_of(symmetry: str | None, lattice: Lattice | None) -> Lattice | None:
    """A cell whose angles are those of the crystal, or None if they are not known."""
    system = laue_class(symmetry).system if symmetry else None
    if system in ("hexagonal", "trigonal"):
        return _HEXAGONAL
    if system in ("cubic", "tetragonal", "orthorhombic"):
        return Lattice(1, 1, 1, relative=True)
    return lattice


def frame_change(frame: str, cell: Lattice) -> Array:
    """The matrix that takes components in our crystal frame to those in `frame`."""
    if frame == OURS:
        return np.eye(3)
    (a, _, c), (a_star, _, c_star) = cell.basis.T, cell.reciprocal.T
    x, z = (v / np.linalg.norm(v) for v in ((a, c_star) if frame == X_ALONG_A else (a_star, c)))
    return np.array([x, np.cross(z, x), z])


def has_frames(cell: Lattice) -> bool:
    """Whether the frames differ for this cell."""
    return not all(np.allclose(frame_change(frame, cell), np.eye(3)) for frame in FRAMES)


def converter(change: Array) -> Array:
    """The 4x4 matrix `M` such that ``q @ M`` are the orientations `q` after a change of frame."""
    # As a turn about z and a tilt, which spares the import of SciPy.
    tilt = rotations.from_pole(change[:, 2])
    x, y, _ = change[:, 0] @ rotations.matrices(tilt)
    turn = rotations.multiply(tilt, rotations.about(rotations.Z, np.arctan2(y, x)))
    return rotations.multiply(np.eye(4), turn)


def axis_change(name: str, cell: Lattice, crystal: Crystal) -> Array:
    """The matrix that takes the crystal's axes to those of a map's cell for the same phase.

    An orthorhombic cell has six settings, and databases differ in them (Pbnm and Pnma).
    """
    own = crystal.lattice
    if own is None:
        return np.eye(3)
    if misfit(cell, own) > _SAME_CELL and crystal.symmetry == "mmm":
        lengths = np.array([cell.a, cell.b, cell.c])
        orders = {
            order: misfit(Lattice(*lengths[list(order)]), own) for order in permutations(range(3))
        }
        order = min(orders, key=orders.__getitem__)
        if orders[order] < _SAME_CELL and orders[order] < orders[0, 1, 2] / 3:
            change = np.eye(3)[:, order]
            return np.asarray(change * np.linalg.det(change))
    size = np.cbrt(np.linalg.det(cell.basis @ own.reciprocal.T))
    if misfit(cell, own) > _OTHER_CELL or not (own.relative or abs(np.log(size)) < _OTHER_CELL):
        warn(
            f"The cell of {name} in the map ({spell(cell)}) is unlike the crystal's "
            f"({spell(own)}). It is another phase, or another setting of the cell; check the "
            "material, and give it in the setting of the map."
        )
    return np.eye(3)


def misfit(cell: Lattice, other: Lattice) -> float:
    """The largest strain that takes one cell to the other, apart from a change of volume."""
    stretches = np.log(np.linalg.svd(cell.basis @ other.reciprocal.T, compute_uv=False))
    return float(np.abs(stretches - stretches.mean()).max())


def spell(cell: Lattice) -> str:
    """The six parameters."""
    return " ".join(f"{v:g}" for v in (cell.a, cell.b, cell.c, cell.alpha, cell.beta, cell.gamma))
