"""A voxel map from a file: a table with a row for each voxel, or a NumPy archive."""

import io
import zipfile
import zlib
from collections.abc import Sequence

import numpy as np
from numpy.typing import NDArray

from polystrain.arrays import Array, finite
from polystrain.errors import InputError
from polystrain.fitting.measurements import Indices, distinct_rows
from polystrain.io.tables.read import read_table
from polystrain.io.tables.workbook import ZIP
from polystrain.io.text import PathLike, file_error, read_bytes
from polystrain.io.textures.angle_unit import RowError, angle_unit
from polystrain.io.textures.options import Options
from polystrain.io.textures.table import Columns, column_key, require_every_row, stated_unit
from polystrain.polycrystal.full_field.voxel_map import VoxelMap, spell_grid
from polystrain.provenance import remembering
from polystrain.tensors import rotations
from polystrain.texture.euler import bunge_radians

_ARRAYS = ("grain_ids", "euler", "phases", "spacing")
_ANGLES = ("phi1", "phi", "phi2")
_NAMES = {
    **{name: name for name in (*"xyz", *_ANGLES)},
    **dict(zip("ijk", "xyz", strict=True)),
    **dict(zip(("euler1", "euler2", "euler3"), _ANGLES, strict=True)),
    **dict.fromkeys(("grain", "grainid", "featureid"), "grain"),
    **dict.fromkeys(("phase", "phaseid"), "phase"),
}
# How far a rounded coordinate may lie from its place on the grid, in voxels.
_OFF_GRID = 0.05


@remembering
def read_voxel_map(path: PathLike, *, angles: str | None = None) -> VoxelMap:
    """Read grains on a grid, for `full_field`.

    Parameters
    ----------
    path
        A table with a row for each voxel: x, y, z, the Bunge angles phi1, Phi and phi2, and
        optionally grain and phase. Or a NumPy .npz archive with the arrays `grain_ids` and `euler`
        (Bunge angles, a row for each grain), and optionally `phases` and `spacing`.
    angles
        "degrees" or "radians", where the file leaves that open.
    """
    options, content = Options(angles=angles), read_bytes(path)
    if content.startswith(b"\x93NUMPY"):
        message = "A .npy file holds no orientations; save grain_ids and euler with numpy.savez."
        raise file_error(path, None, message)
    if not (content.startswith(ZIP) and b".npy" in content[:256]):
        return _from_table(path, options)
    try:
        return _from_archive(content, options)
    except InputError as error:
        raise file_error(path, None, str(error)) from None


def _from_archive(content: bytes, options: Options) -> VoxelMap:
    try:
        with np.load(io.BytesIO(content), allow_pickle=False) as archive:
            arrays = dict(archive)
    except (zipfile.BadZipFile, zlib.error, ValueError, EOFError, RuntimeError):
        raise InputError(
            "The archive is damaged, or holds Python objects. Save arrays of numbers or of text."
        ) from None
    if not set(_ARRAYS[:2]) <= set(arrays) <= set(_ARRAYS):
        raise InputError(
            "A voxel map has the arrays grain_ids and euler, and may have phases and spacing; "
            f"this one has {', '.join(arrays)}."
        )
    bunge = finite(arrays.pop("euler"), "array euler", (3,))
    if bunge.ndim != 2 or not len(bunge):
        raise InputError("The array euler needs a row of three Bunge angles for each grain.")
    turns = _quaternions(bunge, None, options, lambda _, message: InputError(message))
    return VoxelMap(rotations=rotations.as_rotation(turns), **arrays)


def _from_table(path: PathLike, options: Options) -> VoxelMap:
    table = read_table(path, lambda names: sum(column_key(name) in _NAMES for name in names))
    require_every_row(table)
    keys = [_NAMES.get(column_key(name)) for name in table.names]
    place = {key: index for index, key in enumerate(keys) if key}
    if not {"x", "y", *_ANGLES} <= set(place) or len(place) < len(list(filter(None, keys))):
        raise file_error(
            path,
            table.header_line or table.lines[0],
            "A voxel map needs the columns x, y, z, phi1, Phi and phi2, and may have grain and "
            "phase. Name each once.",
        )
    reader, count = Columns(table, range(len(table.lines))), len(table.lines)
    numbers = {key: reader.numbers([index])[0] for key, index in place.items() if key != "phase"}
    voxels, shape, spacing = _grid([numbers.get(a, np.zeros(count)) for a in "xyz"], reader.error)
    bunge = np.transpose([numbers[name] for name in _ANGLES])
    phases = _phases(table.columns[place["phase"]]) if "phase" in place else None
    first, kinds = distinct_rows(*bunge.T, *([] if phases is None else [phases]))
    if "grain" in numbers:
        first, kinds = _numbered(numbers["grain"], kinds, reader.error)
    unit = stated_unit(table, [place[name] for name in _ANGLES])
    turns = _quaternions(bunge[first], unit, options, lambda g, text: reader.error(first[g], text))
    ids = np.empty(count, dtype=np.intp)
    ids[voxels] = kinds
    return VoxelMap(
        ids.reshape(shape),
        rotations.as_rotation(turns),
        phases=None if phases is None else phases[first],
        spacing=spacing,
    )


def _quaternions(bunge: Array, stated: str | None, options: Options, error: RowError) -> Array:
    in_degrees = angle_unit(bunge.T, stated, options, error) == "degrees"
    return rotations.from_bunge(bunge_radians(bunge, in_degrees, "bunge"))


def _grid(axes: list[Array], error: RowError) -> tuple[Indices, tuple[int, ...], Array]:
    """The place of each row in the flattened grid, the grid's shape, and the edges of a voxel."""
    shape = tuple(len(np.unique(values)) for values in axes)
    steps = np.ptp(axes, axis=1) / np.maximum(np.subtract(shape, 1), 1)
    steps[steps == 0] = steps.max() or 1
    places = (axes - np.min(axes, axis=1, keepdims=True)) / steps[:, None]
    if (off := np.abs(places - places.round())).max() > _OFF_GRID:
        axis, row = divmod(int(off.argmax()), off.shape[1])
        raise error(row, f"The values of {'xyz'[axis]} are not evenly spaced; give a regular grid.")
    voxels = np.ravel_multi_index(tuple(places.round().astype(int)), shape)
    first, _ = distinct_rows(voxels)
    if len(first) < len(voxels):
        row = int(np.setdiff1d(np.arange(len(voxels)), first)[0])
        raise error(row, "This voxel was given before; give each once.")
    if len(voxels) < np.prod(shape):
        message = f"The grid of {spell_grid(shape)} voxels has only {len(voxels)} rows; give all."
        raise error(len(voxels) - 1, message)
    return np.asarray(voxels), shape, steps


def _phases(cells: Sequence[str]) -> NDArray[np.generic]:
    """Indices if all the cells are whole numbers, and else names."""
    names = np.array(cells, dtype=str)
    try:
        values = np.char.replace(names, ",", ".").astype(float)
    except ValueError:
        return names
    return values.astype(int) if np.isin(values, np.arange(1000)).all() else names


def _numbered(grains: Array, kinds: Indices, error: RowError) -> tuple[Indices, Indices]:
    """A row for each of the file's own grain numbers, and the grain of each row."""
    largest = max(len(grains), 10**5)
    if (wrong := (grains % 1 != 0) | (grains < 0) | (grains > largest)).any():
        raise error(int(wrong.argmax()), f"Number the grains with integers from 0 to {largest}.")
    ids = grains.astype(np.intp)
    used, rows = np.unique(ids, return_index=True)
    first = np.full(used[-1] + 1, rows[0])
    first[used] = rows
    if (differs := kinds != kinds[first[ids]]).any():
        row = int(differs.argmax())
        raise error(
            row,
            f"Grain {ids[row]} has another orientation or phase here than before. Give each grain "
            "one, or take out the column grain.",
        )
    return first, ids
