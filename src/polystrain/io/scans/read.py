"""Raw scans from a diffractometer's files, from text, or from a table."""

from __future__ import annotations

import os
from collections.abc import Mapping, Sequence
from contextlib import suppress
from dataclasses import replace

from polystrain.errors import InputError, listed, silenced
from polystrain.fitting.scans import Scans
from polystrain.io.containers.read import is_recording
from polystrain.io.measurements.diffraction_constants import holds_constants
from polystrain.io.measurements.layout.grid import Grid
from polystrain.io.measurements.layout.sheet import open_grids
from polystrain.io.measurements.options import Options
from polystrain.io.measurements.raw import are_channels, holds_scans, is_peaked, peak_columns
from polystrain.io.scans.listing import listing_in
from polystrain.io.scans.text.roles import own_role
from polystrain.io.tables.read import Source
from polystrain.io.text import is_folder
from polystrain.provenance import remembering


@remembering
def read_scans(
    path: Source | Sequence[Source],
    *,
    wavelength: str | float | None = None,
    geometry: str | None = None,
    beam: str | None = None,
    angles: Mapping[str, str] | None = None,
    columns: Mapping[str, str | int | None] | None = None,
    units: Mapping[str, str] | None = None,
    values: Mapping[str, str | float] | None = None,
    sheet: str | None = None,
    decimal: str | None = None,
    encoding: str | None = None,
) -> Scans:
    """Raw scans from a diffractometer's files, from text or workbooks, or from a DataFrame.

    The angles come from the files themselves, their names, their headers, or a list beside them.
    What is ambiguous raises an `InputError` that names the file and the argument that settles it.

    Parameters
    ----------
    path
        A file, a list of files, a folder, or a pandas DataFrame.
    wavelength
        In Å, an anode such as "Cr" for its Kα doublet, or one line such as "Cr-Ka1". It overrules
        what the files state.
    geometry, beam, angles
        As in `read_measurements`. Without a geometry, it is derived from the angles that move.
    columns
        The column of a quantity, by name or by number from 1, such as ``{"counts": 3}``.
        ``{"psi": "name"}`` takes ψ from the number in the files' names, and ``{"point": None}``
        takes all scans as one point.
    units
        The unit of a quantity, such as ``{"energy": "eV"}``.
    values
        One value of a quantity for all scans, such as ``{"two_theta": 8}`` for spectra.
    sheet, decimal, encoding
        As in `read_measurements`.

    Returns
    -------
    Scans
        Its `notes` say what was read, and from where.
    """
    options = Options(
        columns=columns or {},
        units=units or {},
        values=values or {},
        wavelength=wavelength,
        sheet=sheet,
        decimal=decimal,
        encoding=encoding,
        geometry=geometry,
        beam=beam,
        angles=angles or {},
    )
    is_one = (
        isinstance(path, str | bytes) or hasattr(path, "columns") or not hasattr(path, "__iter__")
    )
    return scans_in([path] if is_one else list(path), options)  # type: ignore[list-item, arg-type]


def scans_in(paths: Sequence[Source], options: Options) -> Scans:
    """The scans in files and folders, or in one DataFrame."""
    return _scans(paths, options, needs_angles=False)


@remembering
def _scans(paths: Sequence[Source], options: Options, *, needs_angles: bool) -> Scans:
    # Imported late, since a table of peak positions passes through this module too.
    from polystrain.io.scans.assemble import assembled
    from polystrain.io.scans.gather import gather

    if not paths:
        raise InputError("The list of files is empty; name the scans, or their folder.")
    if options.unused:
        raise InputError(
            "--column unused= is for a table of peaks. For raw scans, leave out a quantity, as "
            "in --column error=."
        )
    options = replace(options, d0_file=None, d0_mean=None)
    traces, notes = gather(paths, options)
    return assembled(traces, _source(paths), options, notes, needs_angles=needs_angles)


def _source(paths: Sequence[Source]) -> str:
    """The one file or folder, or the folder that holds them all, or else the first of them."""
    from polystrain.io.scans.file_names import short_names

    names = [os.fspath(path) for path in paths if isinstance(path, str | os.PathLike)]
    if len(names) < 2:
        return names[0] if names else "DataFrame"
    with suppress(ValueError):
        return os.path.commonpath(names) or listed(names, 1, None)
    return short_names(names)[0]


def open_data(paths: Sequence[Source], options: Options) -> Scans | list[Grid]:
    """The scans in `paths` if they are raw, and else the grids of the one table."""
    if len(paths) == 1 and (grids := table_grids(paths[0], options)):
        return grids
    try:
        return _scans(paths, options, needs_angles=True)
    except InputError:
        _refuse_tables(paths, options)
        raise


def table_grids(path: Source, options: Options) -> list[Grid]:
    """The grids of a file, unless it holds raw scans or lists them."""
    is_file = isinstance(path, str | os.PathLike)
    if isinstance(path, str | os.PathLike) and (is_folder(path) or is_recording(path)):
        return []
    if any(own_role(key) in ("counts", "time") for key in (*options.columns, *options.values)):
        return []
    try:
        grids = open_grids(path, options)
    except InputError:
        if _reads_as_scans(path, options):
            return []
        raise
    is_list = is_file and any(listing_in(grid.origin.tables[0], options) for grid in grids)
    is_odd = not any(map(peak_columns, grids)) and not holds_constants(grids)
    is_raw = is_list or holds_scans(grids) or (is_odd and _reads_as_scans(path, options))
    return [] if is_raw else grids


def _reads_as_scans(path: Source, options: Options) -> bool:
    from polystrain.io.scans.text.read import read_text_scans

    with suppress(InputError), silenced():
        traces = read_text_scans(path, options)
        return are_channels(traces[0].x[:200]) and any(is_peaked(trace.counts) for trace in traces)
    return False


def _refuse_tables(paths: Sequence[Source], options: Options) -> None:
    """Refuse several files that begin with a table of peak positions."""
    try:
        with silenced():
            tables = [
                path
                for path in paths[:2]
                if paths[1:] and any(map(peak_columns, table_grids(path, options)))
            ]
    except InputError:
        return
    if tables:
        raise InputError(
            f"{tables[0]} is a table of peak positions, and only one of those is read at a time. "
            "Run each by itself, or join them into one with a column 'point'."
        ) from None
