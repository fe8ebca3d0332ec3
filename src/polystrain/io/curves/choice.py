"""Which two columns of a table make the curve."""

from collections.abc import Sequence

import numpy as np

from polystrain.errors import listed
from polystrain.io.curves import vocabulary as words
from polystrain.io.curves.channels import Channel, header_error
from polystrain.io.curves.headings import read_heading
from polystrain.io.curves.options import AREA, GAUGE_LENGTH, Options, option
from polystrain.io.tables.read import Table
from polystrain.io.tables.units import fold

_SHOWN = 12
_PLASTIC = (
    "is a plastic strain, and a curve needs the total one. Add a column 'total strain' with the "
    "plastic strain plus stress / Young's modulus."
)


def known_names(names: Sequence[str], options: Options) -> int:
    """How many of `names` are those of a curve, for telling a header from a title."""
    chosen = {fold(name) for name in options.columns.values() if not name.isdecimal()}
    return sum(bool(_axis(name)) or fold(name) in chosen for name in names if name)


def has_curve(table: Table) -> bool:
    """Whether a table names both axes."""
    return {*map(_axis, table.names)} >= {"strain", "stress"}


def chosen_pair(table: Table, options: Options) -> tuple[Channel, Channel, list[str]]:
    """The columns of strain and of stress, and notes on those that were passed over."""
    found = [_candidates(table, axis, options) for axis in ("strain", "stress")]
    # The kinds of the two should agree, so no stress is ruled out before that is looked at.
    best, notes = [_best(found[0]), found[1]], []
    for is_true in (False, True) if options.engineering else (True, False):
        alike = [[c for c in side if (c.engineering is False) == is_true] for side in best]
        if all(alike):
            if is_true and alike[0] != best[0]:
                notes.append("The true values are preferred to the others in the file.")
            best = alike
            break
    strain, stress = (_only(_best(channels)) for channels in best)
    if strain.index == stress.index:
        raise header_error(table, f"{strain} is named for both strain and stress; name another.")
    if others := [c for side in found for c in side if c not in (strain, stress)]:
        notes.append(f"Not used: {listed(others, _SHOWN, None)}; --curve-column chooses.")
    for channel in (strain, stress):
        _check_size(channel)
    return strain, stress, notes


def likeliest(table: Table, axis: str, options: Options) -> Channel:
    """The column of one axis, whatever the other has."""
    return _only(_best(_candidates(table, axis, options)))


def _axis(name: str) -> str:
    heading = read_heading(name)
    return "" if heading.says(words.OTHER) and not heading.is_plastic else heading.axis


def _candidates(table: Table, axis: str, options: Options) -> list[Channel]:
    channels = [Channel(table, index, axis, options) for index in range(len(table.names))]
    if axis in options.columns:
        found = channels_named(channels, options.columns[axis])
        missing = f"There is no column {options.columns[axis]!r}"
    else:
        found = [c for c in channels if _axis(table.names[c.index]) == axis]
        missing = f"No column is known as the {'total strain' if axis == 'strain' else axis}"
    plastic = [c for c in found if axis == "strain" and c.heading.is_plastic]
    usable = [c for c in found if c not in plastic and any(table.columns[c.index])]
    if usable:
        return usable
    if plastic:
        raise header_error(table, f"{plastic[0]} {_PLASTIC}")
    names = listed([repr(name) for name in table.names if name], 2 * _SHOWN)
    raise header_error(
        table,
        f"{f'{found[0]} is empty' if found else missing}. Give the {axis} by its name or number, "
        f"as in {option('column', **{axis: 1 + (axis == 'stress')})}. "
        + (f"The columns are {names}." if names else "The table has no header."),
    )


def channels_named(channels: list[Channel], name: str) -> list[Channel]:
    """The columns with this name, else with this number, else with this name but for the unit."""
    names, wanted = channels[0].table.names, read_heading(name)

    def bare(text: str) -> str:
        return "".join(filter(str.isalnum, text))

    return (
        [c for c in channels if name and fold(names[c.index]) == fold(name)]
        or [c for c in channels if name == str(c.index + 1)]
        or [
            c
            for c in channels
            if not name.isdecimal()
            and bare(c.heading.text) == bare(wanted.text) != ""
            and wanted.unit in (None, c.heading.unit)
        ]
    )


def _best(channels: list[Channel]) -> list[Channel]:
    """Those that are measured on the specimen itself, and need no size of it."""

    def rank(channel: Channel) -> tuple[bool, bool, bool, bool]:
        is_raw = channel.quantity != channel.axis
        is_vague = is_raw and not channel.heading.says(words.EXTENSOMETER)
        is_idle = len({*channel.table.columns[channel.index]} - {""}) < 2
        is_crosshead = channel.axis == "strain" and channel.is_crosshead
        return is_idle, is_crosshead or is_vague, is_raw, is_crosshead

    least = min(map(rank, channels))
    return [channel for channel in channels if rank(channel) == least]


def _only(channels: list[Channel]) -> Channel:
    """The one column, or the finest of several that say the same in other units."""
    first, *others = sorted(channels, key=lambda c: -len({*c.table.columns[c.index]}))
    if all(_agree(first, other) for other in others):
        return first
    example = option("column", **{first.axis: channels[0].index + 1})
    raise header_error(
        first.table,
        f"Several columns may be the {first.axis}: {listed(channels, _SHOWN, None)}. Choose one, "
        f"as in {example}.",
    )


def _agree(one: Channel, other: Channel) -> bool:
    if not one.unit or not other.unit or {one.engineering, other.engineering} == {True, False}:
        return False
    first, second = one.values * one.unit.factor, other.values * other.unit.factor
    rounding = 1e-4 * np.abs(np.nan_to_num(first)).max()
    return np.allclose(first, second, rtol=0, atol=rounding, equal_nan=True)


def _check_size(channel: Channel) -> None:
    """A force needs an area and an extension a length; nothing else takes one."""
    axis, quantity = channel.axis, channel.quantity
    size, raw = (GAUGE_LENGTH, "extension") if axis == "strain" else (AREA, "force")
    if words.AXES[quantity] != axis:
        message = f"{channel} is in a unit of {quantity}, so it cannot give the {axis}."
    elif quantity == raw and axis not in channel.options.sizes:
        message = f"{channel} gives the {raw}, not the {axis}. Give the specimen's {size}."
        if not channel.unit:
            usual = "%" if axis == "strain" else "MPa"
            message += f" If it is a {axis}, state its unit: {option('unit', **{axis: usual})}."
    elif quantity == axis and axis in channel.options.sizes:
        message = (
            f"{channel} is a {axis} already. Leave out {size}, or name the column of the {raw} "
            f"with {option('column', **{raw: 'NAME'})}."
        )
    else:
        return
    raise header_error(channel.table, message)
