"""The cell, the space group and the sites of a CIF."""

from __future__ import annotations

import re
from typing import TYPE_CHECKING

import numpy as np

from polystrain.arrays import Array
from polystrain.crystal.lattice import Lattice
from polystrain.crystal.symmetry import laue_class_of
from polystrain.errors import InputError, warn
from polystrain.io.crystals.conventional_cell import Structure, cell_of, conventional
from polystrain.io.text import PathLike, file_error, read_text

if TYPE_CHECKING:
    import gemmi

_LENGTHS = ("_cell_length_a", "_cell_length_b", "_cell_length_c")
_ANGLES = ("_cell_angle_alpha", "_cell_angle_beta", "_cell_angle_gamma")
# A value of several words that its writer forgot to quote.
_UNQUOTED = re.compile(r"""(?m)^(_\S+[ \t]+)([^\s'"#][^\s"]*(?:[ \t]+[^\s"#_][^\s"]*)+)[ \t]*$""")
# The columns are the obverse hexagonal axes, in terms of the rhombohedral ones.
_HEXAGONAL_AXES = np.array([[1.0, 0, 1], [-1, 1, 1], [0, -1, 1]])


def read_cif(path: PathLike) -> Structure:
    """The one structure of a CIF, on conventional axes."""
    import gemmi

    text = read_text(path)
    # CIF 2 and mmCIF write _cell.length_a.
    text = re.sub(r"(?m)^(\s*_(?:cell|atom_site|symmetry|space_group\w*))\.", r"\1_", text)
    text = _UNQUOTED.sub(r'\1"\2"', text)
    start = re.search(r"(?mi)^[ \t]*data_", text)
    if start:  # a title may come first; blank lines in its place keep the line numbers
        text = "\n" * text.count("\n", 0, start.start()) + text[start.start() :]
    try:
        document = gemmi.cif.read_string(text.encode("ascii", "replace").decode() + "\n", 0)
    except (ValueError, RuntimeError) as error:
        line = re.search(r":(\d+)", str(error))
        message = f"This is not a valid CIF ({str(error).rpartition(': ')[2]}); correct it."
        raise file_error(path, int(line[1]) if line else None, message) from None
    blocks = [block for block in document if block.find_value(_LENGTHS[0])]
    if len(blocks) != 1:
        names = ", ".join(block.name for block in blocks) or "none"
        raise file_error(path, None, f"The CIF must hold one cell, not these: {names}.")
    try:
        return _structure(blocks[0], path)
    except (ValueError, RuntimeError) as error:  # gemmi's, or an InputError
        raise file_error(path, None, str(error)) from None


def _structure(block: gemmi.cif.Block, path: PathLike) -> Structure:
    import gemmi

    words = {tag: block.find_value(tag) or "?" for tag in _LENGTHS + _ANGLES}
    values = {tag: gemmi.cif.as_number(word) for tag, word in words.items()}
    if missing := [tag for tag, value in values.items() if np.isnan(value)]:
        raise InputError(f"{missing[0]} is missing or is not a number; correct it.")
    lattice = Lattice(*values.values())
    small = gemmi.make_small_structure_from_block(block)
    small.determine_and_set_spacegroup("S.H2N")
    group = small.spacegroup
    sites = np.array([site.fract.tolist() for site in small.sites]).reshape(-1, 3)
    known = bool(len(sites)) and bool(np.isfinite(sites).all())
    if known and (small.symops if group is None else group.number == 1):
        return _from_atoms(small, lattice, path)
    if group is None:
        warn(f"{path} names no known space group, so all reflections count as allowed.")
        return Structure(lattice)
    if known and group.ext in "12" and not _names_origin(small):
        warn(f"{path} does not say which origin of {group.hm} it uses, so its sites were left out.")
        known = False
    if group.ext == "R":
        group = gemmi.SpaceGroup(f"{group.hm}:H")
        lattice, sites = _on_hexagonal_axes(lattice, sites, group)
    if not laue_class_of(group).fits(lattice):
        raise InputError(f"The cell does not have the symmetry of {group.xhm()}; correct one.")
    return Structure(lattice, group.xhm(), sites if known else None)


def _names_origin(small: gemmi.SmallStructure) -> bool:
    return bool(small.symops or small.spacegroup_hall or ":" in small.spacegroup_hm)


def _on_hexagonal_axes(
    lattice: Lattice, sites: Array, group: gemmi.SpaceGroup
) -> tuple[Lattice, Array]:
    if (
        np.ptp([lattice.a, lattice.b, lattice.c])
        + np.ptp([lattice.alpha, lattice.beta, lattice.gamma])
        > 0.01
    ):
        raise InputError(f"The cell does not have the symmetry of {group.hm}; correct one.")
    axes = lattice.basis @ _HEXAGONAL_AXES
    return cell_of(axes, group), sites @ np.linalg.inv(_HEXAGONAL_AXES).T


def _from_atoms(small: gemmi.SmallStructure, lattice: Lattice, path: PathLike) -> Structure:
    """The true symmetry of atoms that are listed in P1, or about an unusual origin."""
    atoms = small.get_all_unit_cell_sites()
    kinds: dict[tuple[float, ...], list[str]] = {}
    for atom in atoms:  # several elements may share a site
        place = tuple(np.round(atom.fract.tolist(), 4) % 1)
        kinds.setdefault(place, []).append(f"{atom.element.name} {atom.occ:.2f}")
    names = [str(sorted(kind)) for kind in kinds.values()]
    positions = np.array(list(kinds)) @ lattice.basis.T
    structure, turn = conventional(lattice.basis.T, positions, list(map(names.index, names)))
    if structure.space_group != "P 1":
        other = "" if np.allclose(turn, np.eye(3), atol=1e-2) else ", on its conventional axes"
        warn(
            f"The atoms of {path} show the space group {structure.space_group}; it was taken"
            f"{other}."
        )
    return structure
