"""Maps in HDF5: which vendor wrote the file, and which of its scans is meant."""

from collections.abc import Callable
from dataclasses import replace

from polystrain.errors import InputError
from polystrain.io.hdf5 import open_hdf5
from polystrain.io.text import PathLike
from polystrain.io.textures.ebsd.bruker_h5 import read_bruker
from polystrain.io.textures.ebsd.edax_h5 import read_edax
from polystrain.io.textures.ebsd.h5oina import read_h5oina
from polystrain.io.textures.ebsd.hdf5_group import Group
from polystrain.io.textures.ebsd.map import Scan
from polystrain.io.textures.options import Options, remedy

_Reader = Callable[[PathLike, Group, Options, bool], Scan]
# Each vendor has its own name for an angle.
_READERS: dict[str, _Reader] = {"Euler": read_h5oina, "Phi1": read_edax, "PHI": read_bruker}
# AZtecCrystal keeps a cleaned map beside the measured one.
_TECHNIQUES = ("EBSD", "Data Processing")
_DEEPEST = 4  # EDAX nests its scans in a project, a sample and an area


def read_hdf5(path: PathLike, options: Options, *, positions: bool) -> Scan:
    """The one scan of the file, or that which the option block picks."""
    with open_hdf5(path) as file:
        scans = _scans(Group(file), _DEEPEST)
        group, read = _chosen(scans, options.block)
        scan = read(path, group, options, positions)
    return replace(scan, kind=f"{scan.kind}, scan {group.name!r}") if len(scans) > 1 else scan


def _scans(parent: Group, depth: int) -> list[tuple[Group, _Reader]]:
    found = []
    for key, group in sorted(parent.groups().items(), key=lambda item: item[0] == _TECHNIQUES[1]):
        if key in _TECHNIQUES:
            data = group / "Data"
            found += [(group, read) for mark, read in _READERS.items() if mark in data][:1]
        elif depth:
            found += _scans(group, depth - 1)
    return found


def _chosen(scans: list[tuple[Group, _Reader]], block: int | None) -> tuple[Group, _Reader]:
    if not scans:
        raise InputError(
            "This HDF5 file holds no Euler angles as Oxford, EDAX or Bruker save them. Export "
            "the indexed map as .ang or .ctf."
        )
    if block is None and len(scans) == 1:
        return scans[0]
    if not isinstance(block, int) or block not in range(1, len(scans) + 1):
        listed = ", ".join(f"{i} {group.name!r}" for i, (group, _) in enumerate(scans[:20], 1))
        cause = "The file holds several scans" if block is None else f"There is no scan {block!r}"
        raise InputError(f"{cause}. Choose one by number with {remedy('block', '...')}: {listed}.")
    return scans[block - 1]
