"""A crystal from a file of any known kind, which is recognised by its content."""

import re
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import replace
from pathlib import Path
from typing import Any

from numpy.typing import ArrayLike

from polystrain.arrays import scalar
from polystrain.crystal.crystal import Crystal, crystal_system
from polystrain.crystal.lattice import Lattice
from polystrain.crystal.symmetry import find_space_group, laue_class
from polystrain.errors import InputError, warn
from polystrain.io.crystals import damask, materials_project, mtex, vasp, vpsc
from polystrain.io.crystals.assemble import Additions, assemble, unit_of
from polystrain.io.crystals.cif import read_cif
from polystrain.io.crystals.conventional_cell import Structure
from polystrain.io.crystals.record import LineError, Record, Unit
from polystrain.io.crystals.typed.matrix import explain_absence, read_matrix
from polystrain.io.crystals.typed.named import read_named
from polystrain.io.crystals.typed.units import GPA, parse_unit
from polystrain.io.crystals.typed.words import tidy_lines
from polystrain.io.tables.workbook import ZIP, read_sheets
from polystrain.io.text import PathLike, decode, file_error, read_bytes
from polystrain.provenance import remembering
from polystrain.typed import plain

#: Of a table or a list of constants. An OUTCAR, JSON or YAML may be longer.
MAX_LINES = 20_000

_TOLERANCE = 0.02
_NOTHING = (
    "No elastic constants were found. Give a 6x6 matrix, constants by name (c11=210, c12=130, "
    "c44=120), or a file of VASP, VPSC, MTEX, DAMASK or the Materials Project."
)
_OTHER_KINDS = {
    r"(?mi)^\s*_cell[._]length_a\b": "This is a CIF, which has no elastic constants. Give it "
    "beside them (--cif, or cif= in Python).",
    r"(?mi)\AChannel Text File|^# *MaterialName": "This is an EBSD map, which has no elastic "
    "constants. Name a material, and give the map as its texture (--texture).",
    r"(?m)^\s*\[\[phases?\]\]": "This is a sample file. In Python, read_sample reads it; for "
    "the command, its name must end in .toml.",
}


@remembering
def read_crystal(
    path: PathLike,
    *,
    unit: str | None = None,
    symmetry: str | None = None,
    lattice: Lattice | ArrayLike | None = None,
    space_group: str | int | None = None,
    cif: PathLike | None = None,
    expansion: ArrayLike | None = None,
    tolerance: float = _TOLERANCE,
) -> Crystal:
    """Read a single crystal from a file of elastic constants.

    The file may be a 6x6 stiffness or compliance or a list of named constants, as text or xlsx,
    or a file of VASP, VPSC, MTEX, DAMASK or the Materials Project. Its unit, its order of
    components and its frame are converted. Each keyword that is given overrules the file.

    Parameters
    ----------
    path
        The file. Its kind is told from its content.
    unit
        Such as "MPa", "kbar" or "1e10 Pa"; "1/GPa" or "1/TPa" for a compliance. GPa is assumed
        if the file states none.
    symmetry, space_group, expansion, tolerance
        As for `Crystal`.
    lattice
        A `Lattice`, or in Å and degrees: a; a and c; a, b and c; or all six parameters.
    cif
        A CIF that supplies the cell, the space group and the sites.

    Returns
    -------
    Crystal
        Its `source` says how the file was read.
    """
    added = _additions(symmetry, lattice, space_group, cif, expansion, tolerance)
    given = None if unit is None else parse_unit(unit)
    content = read_bytes(path)
    if content.startswith(ZIP):
        place, text = _sheet(content, path)
    else:
        place, text = str(path), decode(content, path)
    with _located(place):
        return _crystal(text, given, added, Path(path).name)


def parse_crystal(text: str, *, unit: str | None = None, **keywords: Any) -> Crystal:
    """What `read_crystal` gives for a file that holds `text`.

    Examples
    --------
    >>> parse_crystal("C11 = 1.68, C12 = 1.21, C44 = 0.75 Mbar").constants
    {'c11': 168.0, 'c12': 121.0, 'c44': 75.0}
    """
    added = _additions(**keywords)
    given = None if unit is None else parse_unit(unit)
    with _located("The text" if "\n" in text.strip() else None):
        return _crystal(plain(text), given, added, "")


def amend(crystal: Crystal, **keywords: Any) -> Crystal:
    """A crystal with the keywords of `read_crystal` applied to it."""
    record = Record(
        crystal.stiffness.voigt,
        crystal.source,
        unit=GPA,
        system=crystal_system(crystal),
        structure=Structure(crystal.lattice, crystal.space_group, crystal.sites),
        expansion=crystal.expansion,
    )
    return assemble(record, _additions(**keywords), crystal.name, crystal.source)


def _additions(
    symmetry: str | None = None,
    lattice: Lattice | ArrayLike | None = None,
    space_group: str | int | None = None,
    cif: PathLike | None = None,
    expansion: ArrayLike | None = None,
    tolerance: float = _TOLERANCE,
) -> Additions:
    """The keywords, checked before the file can be blamed for a fault in them."""
    if not 0 <= scalar(tolerance, "tolerance") < 1:
        raise InputError("The tolerance is a fraction, from 0 to 1.")
    if symmetry is not None:
        laue_class(symmetry)
    structure = Structure() if cif is None else read_cif(cif)
    if space_group is not None:
        structure = Structure(structure.lattice, find_space_group(space_group).xhm())
    cell = structure.lattice if lattice is None else lattice
    return Additions(symmetry, cell, structure.space_group, structure.sites, expansion, tolerance)


@contextmanager
def _located(place: str | None) -> Iterator[None]:
    """Add the file and the line to the errors within."""
    try:
        yield
    except InputError as error:
        line = error.line if isinstance(error, LineError) else None
        raise (file_error(place, line, str(error)) if place else InputError(error)) from None


def _crystal(text: str, unit: Unit | None, added: Additions, file: str) -> Crystal:
    record = _record(text, unit, added.laue.system if added.laue else None)
    if unit and record.unit and unit != record.unit:
        warn(f"The stated unit is {record.unit.text}, but {unit.text} was taken, as given.")
    record = replace(record, unit=unit or record.unit)
    stated = "in" if record.unit else "taken to be in"
    source = f"{record.kind}, {stated} {unit_of(record).text}"
    try:
        name = record.name or Path(file).stem
        return assemble(record, added, name, f"{file}: {source}" if file else source)
    except InputError as error:
        raise LineError(record.line, str(error)) from None


def _record(text: str, unit: Unit | None, system: str | None) -> Record:
    text = re.sub(r"(?m)^```.*", "", text)  # the fence of a Markdown page
    if vasp.is_outcar(text):
        return vasp.read_outcar(text)
    if materials_project.is_record(text):
        return materials_project.read_record(text)
    if damask.is_damask(text):
        return damask.read_damask(text)
    for pattern, message in _OTHER_KINDS.items():
        if re.search(pattern, text):
            raise InputError(message)
    if text.count("\n") > MAX_LINES:
        raise InputError(f"With over {MAX_LINES} lines, this is too long for a table of constants.")
    lines = tidy_lines(text)
    if record := vpsc.read_sx(lines, unit):
        return record
    if record := read_matrix(lines, unit):
        return mtex.with_cell(record, lines)
    if record := read_named(lines, unit, system):
        return record
    raise explain_absence(lines) or InputError(_NOTHING)


def _sheet(content: bytes, path: PathLike) -> tuple[str, str]:
    """The place and the text of the one sheet of a workbook that holds constants."""
    texts = {}
    for title, rows in read_sheets(content, path).items():
        lines = {line: "\t".join(" ".join(cell.split()) for cell in cells) for line, cells in rows}
        texts[title] = "\n".join(lines.get(i + 1, "") for i in range(max(lines, default=0)))
    filled = [title for title, text in texts.items() if _has_constants(text)] or list(texts)[:1]
    if len(filled) != 1:
        message = f"One sheet must hold constants, not these: {', '.join(filled) or 'none'}."
        raise file_error(path, None, message)
    return f"{path}, sheet {filled[0]}", texts[filled[0]]


def _has_constants(text: str) -> bool:
    try:
        _record(text, None, None)
    except InputError:
        return False
    return True
