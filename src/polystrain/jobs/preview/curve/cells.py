"""The preview of a measured curve of stress against strain."""

from collections.abc import Iterator, Sequence
from contextlib import suppress
from dataclasses import dataclass, field
from functools import partial
from pathlib import Path

from polystrain.errors import InputError, silenced
from polystrain.io.curves.channels import Channel
from polystrain.io.curves.choice import chosen_pair, known_names, likeliest
from polystrain.io.curves.headings import Unit
from polystrain.io.curves.options import Options, checked_options
from polystrain.io.curves.read import curve_table, of_one_kind
from polystrain.io.curves.rows import complete_rows
from polystrain.io.curves.scales import scaled
from polystrain.io.tables.read import Table, read_tables
from polystrain.jobs.preview import vocabulary as words
from polystrain.jobs.preview.curve.menus import CurveMenus, quantity_of
from polystrain.jobs.preview.extent import MOST_COLUMNS, MOST_ROWS, hidden, size_of
from polystrain.jobs.preview.identity import identity_of
from polystrain.jobs.preview.messages import Message, message_of
from polystrain.jobs.preview.shown import Preview, ShownColumn
from polystrain.jobs.requests.curve import CurveOptions

_AXES = ("strain", "stress")
_BARE = checked_options(None, None, None, None, None, None)


@dataclass
class _Reading:
    """How far the reading of a curve gets: its columns and their units by axis, and its words."""

    channels: dict[str, Channel] = field(default_factory=dict)
    units: dict[str, Unit] = field(default_factory=dict)
    notes: list[str] = field(default_factory=list)
    doubts: list[Message] = field(default_factory=list)
    refusal: Message | None = None


def preview_curve(options: CurveOptions) -> Preview | None:
    """The table of a curve as it is read, or as far as it is. It neither refuses nor warns."""
    if options.curve is None:
        return None
    with silenced():
        checked = next(_ever_fewer(options))
        if (table := _table(options.curve, checked, options.curve_sheet)) is None:
            return None
        reading, identity = _reading(table, checked), identity_of([table])
        if checked.columns or table.sheet:
            with suppress(InputError):
                score = partial(known_names, options=_BARE)
                identity = identity_of(read_tables(options.curve, score))
    menus = CurveMenus(table, checked, options.curve_column or {}, options.curve_unit or {})
    size = len(table.lines), len(table.names)
    return Preview(
        options.curve.name,
        [_column(table, index, reading, menus) for index in range(min(size[1], MOST_COLUMNS))],
        [*map(str, table.lines[:MOST_ROWS])],
        size_of(*size),
        [*identity.showing(table), *table.notes, *reading.notes, *hidden(*size)],
        identity.sheets,
        identity.signature,
    )


def _ever_fewer(given: CurveOptions) -> Iterator[Options]:
    """The options, and then without those that may be refused."""
    columns, units = given.curve_column, given.curve_unit
    rest = given.area, given.gauge_length, given.kind, given.curve_decimal
    with suppress(InputError):
        yield checked_options(columns, units, *rest)
    for some in (units, None):
        with suppress(InputError):
            yield checked_options(columns, some, None, None, None, None)
    yield _BARE


def _table(path: Path, options: Options, sheet: str | None) -> Table | None:
    with suppress(InputError):
        return curve_table(path, options, sheet)
    with suppress(InputError):
        tables = read_tables(path, partial(known_names, options=options))
        return max(tables, key=lambda table: table.known)
    return None


def _reading(table: Table, options: Options) -> _Reading:
    found = _Reading()
    try:
        strain, stress, found.notes = chosen_pair(table, options)
        found.channels = {"strain": strain, "stress": stress}
        values, units, notes, doubts = scaled((strain, stress), complete_rows(strain, stress)[0])
        found.units, found.doubts = dict(zip(_AXES, units, strict=True)), [*map(Message, doubts)]
        found.notes += [*notes, *of_one_kind(strain, stress, values)[2]]
    except InputError as refusal:
        found.refusal = message_of(refusal, table.path)
    for axis in _AXES:
        try:
            channel = found.channels.get(axis) or likeliest(table, axis, options)
            found.channels[axis] = channel
            if channel.unit:
                found.units[axis] = channel.unit
        except InputError as refusal:  # the reader stops at the first axis, and this may be both
            found.doubts.append(message_of(refusal, table.path))
    return found


def _column(table: Table, index: int, reading: _Reading, menus: CurveMenus) -> ShownColumn:
    own = (channel for channel in reading.channels.values() if channel.index == index)
    channel = max(own, key=lambda each: each.axis in each.options.columns, default=None)
    name, cells = table.names[index], table.columns[index]
    unit = reading.units.get(channel.axis) if channel else None
    role, is_users = menus.role(channel), menus.is_users(index)
    messages = [*filter(None, [reading.refusal]), *reading.doubts]
    doubt = next(_doubts(table, index, channel, messages), "")
    if channel and (read := quantity_of(channel)) not in ("", role):
        cause = f"its unit, {unit.name}" if unit else "the size of the specimen"
        doubt, unit = f"By {cause}, it is read as the {read}.", None
    is_open = bool(doubt) and not channel and len(reading.channels) < len(_AXES)
    return ShownColumn(
        name or str(index + 1),
        [*map(str, cells[:MOST_ROWS])],
        menus.roles(index, role, is_open=is_open) if any(cells) or is_users else [],
        menus.units(role, unit) if role else [],
        words.BY_USER if is_users else words.BY_HEADER if role else "",
        doubt,
    )


def _doubts(
    table: Table, index: int, channel: Channel | None, messages: Sequence[Message]
) -> Iterator[str]:
    for message in messages:
        if message.numbers:
            is_meant = index + 1 in message.numbers
        elif channel:
            is_meant = channel.axis in message.offered_units
        else:
            is_meant = bool(message.offered_columns) and any(table.columns[index])
        if is_meant:
            yield message.sentence()
