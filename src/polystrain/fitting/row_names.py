"""The names of measured rows, by which the user leaves some of them out of a stress fit.

A name is the number of a line or a scan, then perhaps a `Part` of it. Both are as the file has
them, so that other settings may take a row away, but do not give its name to another.
"""

import copy
import re
from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from polystrain.errors import InputError, listed
from polystrain.fitting.annex import Part, annex_of, is_from_scans, with_annex
from polystrain.fitting.measurements import Indices, Mask, Measurements

_FLAG = "--leave-out"
_NAME = re.compile(r"([0-9]{1,12})(?: *[-–] *([0-9]{1,12}))?(?: *: *(.+))?")
_SHOWN = 6


def part_named(*words: object, needed: int) -> Part:
    """The part with these words from the widest to the narrowest, of which some are `needed`."""
    # Commas part the names of a list.
    texts = [str(word).strip().replace(",", ";") for word in words]
    return Part(":".join(texts), ":".join(texts[:needed]))


def split_names(texts: Sequence[str]) -> list[str]:
    """The names in lists such as ``12,15-17``, each once."""
    names = [name.strip() for text in texts for name in text.split(",")]
    for name in names:
        _parsed(name)
    return list(dict.fromkeys(names))


def names_of(data: Measurements, rows: Indices) -> list[str]:
    """For some rows of a file, the name that means each alone."""
    annex, lines = annex_of(data), np.asarray(data.lines)[rows].tolist()
    if annex.part is None:
        return list(map(str, lines))
    parts = (annex.parts[number].short for number in annex.part[rows])
    return [f"{n}:{part}" if part else str(n) for n, part in zip(lines, parts, strict=True)]


def leaving_out(data: Measurements, names: Sequence[str]) -> Measurements:
    """The rows of a file, with those of these `names` marked as left out."""
    if not names:
        return data
    for name in names:
        if not _rows_named(data, name, annex_of(data).parts).any():
            raise InputError(f"{_FLAG} {name}: {_why_no_row(data, name)}")
    marked = _marked(data, names, annex_of(data).parts)
    if np.all(annex_of(marked).left_out):
        raise InputError(f"{_FLAG} names all {len(data)} rows, so that none is left to fit.")
    return marked


def leaving_out_like(data: Measurements, first: Measurements) -> Measurements:
    """`data`, which are the peaks of `first` by another method, less those that it leaves out."""
    own, annex = annex_of(data).parts, annex_of(first)
    if not annex.left_out_names:
        return data
    # A peak without a reflection is named for its place, which the method may move a little.
    return _marked(data, annex.left_out_names, annex.parts if len(annex.parts) == len(own) else own)


def _marked(data: Measurements, names: Sequence[str], parts: Sequence[Part]) -> Measurements:
    rows = np.zeros(data.shape, dtype=bool)
    for name in names:
        rows |= _rows_named(data, name, parts)
    annex = replace(annex_of(data), left_out=rows, left_out_names=tuple(names))
    return with_annex(copy.copy(data), annex)


def _parsed(name: str) -> tuple[int, int, str]:
    """The first number and the last, and the part."""
    found = _NAME.fullmatch(name)
    if not found or int(found[1]) > int(found[2] or found[1]):
        raise InputError(
            f"{_FLAG} {name!r}: give the numbers of lines or scans, as in 12,15-17; "
            "or one value of a line or one peak of a scan, as in 12:3 or 7:211."
        )
    return int(found[1]), int(found[2] or found[1]), found[3] or ""


def _rows_named(data: Measurements, name: str, parts: Sequence[Part]) -> Mask:
    (first, last, part), lines = _parsed(name), np.asarray(data.lines)
    rows = (first <= lines) & (lines <= last)
    if part:
        meant = [n for n, each in enumerate(parts) if f"{each.full}:".startswith(f"{part}:")]
        rows &= np.isin(np.asarray(annex_of(data).part), meant)
    return np.asarray(rows)


def _why_no_row(data: Measurements, name: str) -> str:
    (first, last, _), lines = _parsed(name), np.asarray(data.lines)
    if len(rows := np.flatnonzero((first <= lines) & (lines <= last))):
        return f"no row has this name. Choose from: {listed(names_of(data, rows), _SHOWN)}."
    word = "scan" if is_from_scans(data) else "line"
    return (
        f"no row of the fit comes from there. Its rows are among the {word}s {lines.min()} to "
        f"{lines.max()}; one that is skipped, flagged or not chosen is out already."
    )
