"""Columns that are named by number, where the stress-free scan is raw counts in a text file."""

from contextlib import suppress
from pathlib import Path

from polystrain.errors import InputError, silenced
from polystrain.io.containers.read import is_recording
from polystrain.io.measurements.numbered import doubt_numbers
from polystrain.io.measurements.options import Options
from polystrain.io.scans.text.blocks import read_blocks
from polystrain.io.scans.text.roles import own_role
from polystrain.io.scans.text.sheets import sheets_of
from polystrain.io.text import is_folder


def doubt_settings(free: Path, sample: Path, options: Options) -> None:
    """Warn of a setting whose column is named by a number that means another in `free`.

    A wrong scale or wrong counts are refused, since they show no peak.
    """
    choices = {key: name for key, name in options.columns.items() if not own_role(key)}
    if any(str(name)[:1].isdigit() for name in choices.values()):
        doubt_numbers(free, _names(free, options), _names(sample, options), choices)


def _names(path: Path, options: Options) -> list[str]:
    """The headings of the first block of numbers, if the file has any."""
    with suppress(InputError), silenced():
        if not (is_folder(path) or is_recording(path)):
            sheets = (sheet for blocks in read_blocks(path, options) for sheet in sheets_of(blocks))
            return next((sheet.names for sheet in sheets), [])
    return []
