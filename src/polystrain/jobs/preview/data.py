"""The preview of the files that `stress`, `peaks` and `fit` take."""

from collections.abc import Iterator, Sequence
from contextlib import suppress
from dataclasses import replace
from pathlib import Path

from polystrain.errors import InputError, silenced
from polystrain.fitting.scans import Scans
from polystrain.io.containers.read import is_recording
from polystrain.io.measurements.layout.grid import Grid
from polystrain.io.measurements.layout.sheet import open_grids
from polystrain.io.measurements.options import Options
from polystrain.io.scans.gather import gather
from polystrain.io.scans.read import open_data, table_grids
from polystrain.io.scans.text.blocks import read_blocks
from polystrain.io.scans.text.sheets import Sheet, sheets_of
from polystrain.io.text import is_folder
from polystrain.jobs.preview.channels import channels_preview
from polystrain.jobs.preview.identity import Identity, identity_of, signature_of
from polystrain.jobs.preview.scans import scans_preview, traces_preview
from polystrain.jobs.preview.shown import Preview
from polystrain.jobs.preview.table.cells import table_preview
from polystrain.jobs.preview.table.reading import Reading, reading_of
from polystrain.jobs.requests.table import ReaderOptions

_TRIED_FILES = 5


def preview_data(
    paths: Sequence[Path], reader: ReaderOptions, d0_file: Path | None = None
) -> Preview | None:
    """The files as they are read, or as far as they are; None if they have no cells to show.

    It neither refuses nor warns. A `d0_file` is not read, but takes the place of a column of d0.
    """
    if not paths:
        return None
    with silenced():
        try:
            options = replace(reader.options(), d0_file=d0_file)
            opened = open_data(paths, options)
        except InputError as refusal:
            return _refused(paths, reader, refusal)
        if isinstance(opened, Scans):
            return scans_preview(opened, _identity(paths[0]))
        is_bare = not (options.columns or options.unused or options.units or options.sheet)
        identity = _of_grids(opened) if is_bare else _identity(paths[0], opened)
        return table_preview(opened, reading_of(opened), reader, identity)


def _ever_fewer(reader: ReaderOptions) -> Iterator[Options]:
    """The options, and then without those that may be what was refused."""
    with suppress(InputError):
        yield reader.options()
    plain = Options(sheet=reader.sheet, encoding=reader.encoding)
    yield replace(plain, columns=reader.column or {}, units=reader.column_unit or {})
    yield from (plain, Options(encoding=reader.encoding), Options())


def _refused(paths: Sequence[Path], reader: ReaderOptions, refusal: InputError) -> Preview | None:
    first = paths[0]
    for options in _ever_fewer(reader):
        with suppress(InputError):
            if grids := table_grids(first, options):
                reading = reading_of(grids) if paths[1:] else Reading(refusal=refusal)
                return table_preview(grids, reading, reader, _identity(first, grids))
            return _refused_scans(paths, reader, refusal)
    return _refused_scans(paths, reader, refusal)


def _refused_scans(
    paths: Sequence[Path], reader: ReaderOptions, refusal: InputError
) -> Preview | None:
    identity, given = _identity(paths[0]), next(_ever_fewer(reader))
    for options in _ever_fewer(reader):
        if sheet := _first_sheet(paths[0], options):
            return channels_preview(sheet, given, refusal, identity)
    for options in _ever_fewer(reader):
        for some in (paths, paths[:1])[: len(paths)]:
            with suppress(InputError):
                traces, notes = gather(some, options)
                return traces_preview(traces, str(paths[0]), notes, identity)
    return None


def _first_sheet(path: Path, options: Options) -> Sheet | None:
    """The first block of numbers in a text file or a workbook, or in a folder of them."""
    files = [path]
    with suppress(OSError):
        files = sorted(filter(Path.is_file, path.iterdir())) if is_folder(path) else files
    for file in files[:_TRIED_FILES]:
        with suppress(InputError):
            if is_recording(file):
                return None
            sheets = (sheet for blocks in read_blocks(file, options) for sheet in sheets_of(blocks))
            if sheet := next(sheets, None):
                return sheet
    return None


def _identity(path: Path, opened: Sequence[Grid] = ()) -> Identity:
    """That of a file as it is read without options, if it can be."""
    with suppress(InputError):
        if not is_folder(path) and not is_recording(path):
            return _of_grids(open_grids(path, Options()))
    if opened:
        return identity_of([grid.origin.tables[0] for grid in opened])
    sheet = _first_sheet(path, Options())
    return Identity(signature_of(sheet.names if sheet else path.suffix.lower()))


def _of_grids(grids: Sequence[Grid]) -> Identity:
    # A title may give a strain its unit.
    units = (c.heading.unit for grid in grids for c in grid.own("strain"))
    return identity_of([grid.origin.tables[0] for grid in grids], sorted({*units}))
