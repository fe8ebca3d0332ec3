"""A full field as a VTK image, which ParaView opens."""

from collections.abc import Callable
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray

from polystrain.errors import InputError
from polystrain.io.output import writing
from polystrain.io.text import PathLike
from polystrain.polycrystal.full_field.field import FullField, block_of
from polystrain.tensors import mandel

VTK_SUFFIX = ".vti"

# VTK's order for a symmetric tensor: xx, yy, zz, xy, yz, xz.
_SIX = (..., [0, 1, 2, 0, 1, 0], [0, 1, 2, 1, 2, 2])
_TYPES = {"Int32": "<i4", "Float32": "<f4"}
# Name: type, components, and the values in the plane of voxels z.
_ARRAYS: dict[str, tuple[str, int, Callable[[FullField, int], NDArray[Any]]]] = {
    "grain": ("Int32", 1, lambda field, z: field.voxels.grain_ids[:, :, z]),
    "phase": ("Int32", 1, lambda field, z: block_of(field).phases[field.voxels.grain_ids[:, :, z]]),
    "strain": ("Float32", 6, lambda field, z: field.strain[:, :, z][_SIX]),
    "elastic_strain": ("Float32", 6, lambda field, z: field.elastic_strain[:, :, z][_SIX]),
    "stress_MPa": ("Float32", 6, lambda field, z: field.stress[:, :, z][_SIX]),
    "von_mises_MPa": ("Float32", 1, lambda field, z: mandel.von_mises(field.stress[:, :, z])),
}


def write_vtk(field: FullField, path: PathLike) -> None:
    """Write the grains, phases, strains and stresses of a full field to a .vti file."""
    if not isinstance(field, FullField):
        raise InputError("Give the result of full_field first, and then the path.")
    if Path(path).suffix.lower() != VTK_SUFFIX:
        raise InputError(f"{path}: the name must end in {VTK_SUFFIX}, by which ParaView knows it.")
    ids = field.voxels.grain_ids
    with writing(path) as scratch, scratch.open("wb") as file:
        file.write(_header(field).encode())
        for kind, components, plane in _ARRAYS.values():
            file.write((4 * components * ids.size).to_bytes(8, "little"))
            for z in range(ids.shape[2]):
                file.write(np.swapaxes(plane(field, z), 0, 1).astype(_TYPES[kind]).tobytes())
        file.write(b"\n</AppendedData>\n</VTKFile>\n")


def _header(field: FullField) -> str:
    ids = field.voxels.grain_ids
    extent = " ".join(f"0 {edge}" for edge in ids.shape)
    spacing = " ".join(map(str, field.voxels.spacing.tolist()))
    arrays, offset = "", 0
    for name, (kind, components, _) in _ARRAYS.items():
        arrays += (
            f'<DataArray Name="{name}" type="{kind}" NumberOfComponents="{components}" '
            f'format="appended" offset="{offset}"/>\n'
        )
        offset += 8 + 4 * components * ids.size
    return (
        '<?xml version="1.0"?>\n'
        '<VTKFile type="ImageData" version="1.0" byte_order="LittleEndian" header_type="UInt64">\n'
        f'<ImageData WholeExtent="{extent}" Origin="0 0 0" Spacing="{spacing}">\n'
        f'<Piece Extent="{extent}">\n'
        f'<CellData Scalars="von_mises_MPa">\n{arrays}</CellData>\n'
        '</Piece>\n</ImageData>\n<AppendedData encoding="raw">\n_'
    )
