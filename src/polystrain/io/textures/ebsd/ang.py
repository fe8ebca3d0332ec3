"""EDAX (TSL) .ang maps, which ASTAR, EMsoft and orix write too."""

import re

import numpy as np
from numpy.typing import NDArray

from polystrain import typed
from polystrain.arrays import Array
from polystrain.crystal import frames
from polystrain.crystal.lattice import Lattice
from polystrain.crystal.symmetry import laue_class
from polystrain.errors import InputError, warn
from polystrain.io import text
from polystrain.io.textures.ebsd.map import MapPhase, Scan, monoclinic_class
from polystrain.io.textures.options import Options, choices
from polystrain.io.textures.source import Block, Source

_MARK = re.compile(
    r'^[ "]*#[ \t]*(?:MaterialName|LatticeConstants|TEM_PIXperUM|x-star|NCOLS_ODD)', re.I | re.M
)
_ENTRY = re.compile(r'[\s"]*#\s*([A-Za-z_]+)[\s:;,]*(.*)')
# The other codes are the symbols of point groups.
_CODES = {
    "43": "m-3m",
    "62": "6/mmm",
    "42": "4/mmm",
    "22": "mmm",
    "2": "112/m",
    "20": "2/m",
    "21": "2/m11",
}
_CONFIDENCE, _PHASE = 6, 7
_NO_PHASE = 255  # in files of EMSphInx

#: The place and the value of each header line, by its key in lower case.
_Entries = dict[str, tuple[int, str]]


def is_ang(source: Source) -> bool:
    """Whether the file has the header of this format."""
    return bool(_MARK.search(source.head))


def read_ang(source: Source, options: Options, *, positions: bool) -> Scan:
    """The phases and points of the file. An unindexed point may have angles of 4 pi."""
    start = next((place for place, line in source.rows() if _is_row(line)), len(source.content))
    general, sections = _header(source, start)
    phases = [_phase(source, entries, i) for i, entries in enumerate(sections or [{}], 1)]
    if len({phase.number for phase in phases}) < len(phases):
        raise source.error(sections[-1]["phase"][0], "Two phases have one number; mend the header.")
    block = Block(source, start)
    if block.width < 5 or (block.width <= _PHASE and len(phases) > 1):
        raise block.error(0, "A row needs three angles, x, y, quality, confidence and phase.")
    leading = 5 if positions else 3
    columns = block.columns([*range(leading), *range(_CONFIDENCE, min(block.width, _PHASE + 1))])
    angles, extras = columns[:3], columns[leading:]
    indexed = np.abs(angles[1] - (720 if options.angles == "degrees" else 4 * np.pi)) > 0.01
    if len(extras):
        indexed &= _is_confident(angles, extras[0])
    numbers = extras[1] if len(extras) > 1 else np.zeros(len(indexed))
    numbers = _phase_numbers(source, numbers, indexed, phases)
    indexed &= numbers >= 0
    return Scan(
        "EDAX map",
        block,
        phases,
        {p.number: _frame(p, options, bool(np.any(numbers == p.number))) for p in phases},
        "radians",
        _expected(general),
        columns[3:leading],
        angles,
        numbers,
        indexed,
    )


def _is_confident(angles: Array, confidence: Array) -> NDArray[np.bool_]:
    """False at a negative index, and at the rows of zeros that stand for points never measured."""
    confident = confidence >= 0
    if confidence.any():
        zeros = np.flatnonzero(confidence == 0)
        confident[zeros] = angles[:, zeros].any(axis=0)
    return confident


def _is_row(line: str) -> bool:
    """Whether the rows start here. A damaged first row must not pass for a title."""
    words = re.split(r'[\s,;"|]+', line.strip())[:20]
    return sum(typed.number(word) is not None for word in words) >= max(5, 0.6 * len(words))


def _header(source: Source, stop: int) -> tuple[_Entries, list[_Entries]]:
    """All entries, and those of each phase."""
    general: _Entries = {}
    sections: list[_Entries] = []
    for place, line in source.lines(0, stop):
        if not (match := _ENTRY.match(line)):
            if text.numbers(line) and general:
                raise source.error(place, "This row is incomplete; mend or delete it.")
            continue
        key, value = match[1].lower(), match[2].strip(' \t,;"')
        general[key] = place, value
        if key in ("materialname", "symmetry", "latticeconstants") or (
            key == "phase" and value.isdecimal()
        ):
            if not sections or key == "phase" or key in sections[-1]:
                sections.append({})
            sections[-1][key] = place, value
    return general, sections


def _phase(source: Source, entries: _Entries, position: int) -> MapPhase:
    number = int(entries["phase"][1][:9]) if "phase" in entries else position
    name = " ".join(entries.get("materialname", (0, ""))[1].split())
    lattice = symmetry = None
    place, value = entries.get("latticeconstants", (0, ""))
    try:
        if value:
            cell = text.numbers(value) or []
            if len(cell) != 6:
                raise InputError("LatticeConstants needs three lengths and three angles.")
            lattice = Lattice(*cell) if any(cell[:3]) else None
        place, value = entries.get("symmetry", (0, ""))
        if value not in ("", "0"):
            symmetry = laue_class(_CODES.get(value, value)).name
    except InputError as error:
        raise source.error(place, str(error)) from None
    if symmetry and laue_class(symmetry).system == "monoclinic":
        symmetry = monoclinic_class(lattice, symmetry)
    if entries and not (symmetry or lattice) and "phase" in entries and "symmetry" not in entries:
        raise source.error(entries["phase"][0], "This phase has no Symmetry line; mend the header.")
    if quoted := re.search("'([^']+)'", name):  # ASTAR writes a number, then the name twice
        name = quoted[1]
    return MapPhase(number, name or f"phase {number}", symmetry, lattice)


def _phase_numbers(
    source: Source, numbers: Array, indexed: NDArray[np.bool_], phases: list[MapPhase]
) -> Array:
    """The header's number for the phase of each point, and -1 for no phase."""
    if len(phases) < _NO_PHASE and numbers.max() == _NO_PHASE:
        numbers = np.where(numbers == _NO_PHASE, -1, numbers)
    is_zero = numbers == 0
    if any(phase.number == 0 for phase in phases) or not is_zero.any():
        return numbers
    last = max(phase.number for phase in phases)
    if not np.any(indexed & (numbers == last)):
        if len(phases) == 1:
            return np.where(is_zero, last, numbers)
        if np.any(indexed & is_zero):
            warn(
                f"{source.path} has points of phase 0, which are dropped as unindexed, and none "
                f"of phase {last}. If it counts phases from 0, number them so in its header."
            )
    return np.where(is_zero, -1, numbers)


def _frame(phase: MapPhase, options: Options, has_points: bool) -> str:
    """The frame as MTEX takes it. orix takes x along a and z along c* for every crystal."""
    if not phase.symmetry or laue_class(phase.symmetry).system != "monoclinic":
        return frames.X_ALONG_A
    if has_points and not options.frame:
        warn(
            f"An .ang file does not state its crystal frame, and programs differ for monoclinic "
            f"phases such as {phase.name}. It is read with {frames.FRAMES[frames.X_ALONG_A_STAR]}; "
            f"set {choices('frame')} to be sure."
        )
    return frames.X_ALONG_A_STAR


def _expected(general: _Entries) -> float | None:
    odd, even, rows = (
        typed.number(general.get(key, (0, ""))[1]) for key in ("ncols_odd", "ncols_even", "nrows")
    )
    return odd * (rows - rows // 2) + even * (rows // 2) if odd and even and rows else None
