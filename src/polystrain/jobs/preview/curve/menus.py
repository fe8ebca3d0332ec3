"""The menus for the columns of a curve, and the options that their items stand for."""

from contextlib import suppress
from typing import NamedTuple

from polystrain.errors import InputError
from polystrain.io.curves.channels import Channel
from polystrain.io.curves.choice import channels_named
from polystrain.io.curves.headings import Unit, read_unit
from polystrain.io.curves.options import Options, axis_of
from polystrain.io.curves.vocabulary import AXES
from polystrain.io.tables.read import Table
from polystrain.jobs.preview import vocabulary as words
from polystrain.jobs.preview.shown import Choice
from polystrain.jobs.preview.words import Pairs, changed, unsettled


class CurveMenus(NamedTuple):
    """The menus for a `table`, under the pairs of --curve-column and --curve-unit."""

    table: Table
    options: Options
    columns: Pairs
    given_units: Pairs

    def is_users(self, index: int) -> bool:
        """Whether the user named a column."""
        return bool(self._axes_of(index))

    def role(self, channel: Channel | None) -> str:
        """What the user called a column, unless its unit is theirs too; else what it is read as."""
        if channel is None:
            return ""
        called = self.options.quantities.get(channel.axis)
        if called and channel.axis not in self.options.units:
            return called
        return quantity_of(channel) or channel.axis

    def roles(self, index: int, role: str, *, is_open: bool) -> list[Choice]:
        """The roles for a column. None is chosen if the reading leaves that open."""
        own, axis = self._axes_of(index), AXES.get(role, "")

        def giving(pairs: Pairs, *axes: str) -> dict[str, list[str]]:
            is_same = pairs.get(role) and role in pairs
            units = self.given_units if is_same else _without(self.given_units, axis, *axes)
            columns = {**_without(self.columns, *own, *axes), **pairs}
            return changed(
                curve_column=(self.columns, columns), curve_unit=(self.given_units, units)
            )

        left_out = [key for key, name in self.options.columns.items() if not name]
        undone = giving({}, *([] if own else left_out)) if own or (left_out and not role) else {}
        address = self._address(index)
        return [
            *([unsettled(words.NO_ROLE)] if is_open else []),
            *([Choice(words.AS_THE_FILE_SAYS, False, undone)] if undone else []),
            Choice(words.NOT_USED, not (role or is_open), giving({axis: ""}, axis) if role else {}),
            *(
                Choice(label, key == role, giving({key: address}, AXES[key]))
                for key, label in words.CURVE_ROLES.items()
            ),
        ]

    def units(self, role: str, unit: Unit | None) -> list[Choice]:
        """The usual units of a quantity, and the two signs of the one that it is in."""
        axis, names = AXES[role], [*words.CURVE_UNITS[role]]
        others = _without(self.given_units, axis)
        sign = {1: "+", -1: "-"}.get(self.options.signs.get(axis, 0), "")
        own = next((n for n in names if unit and (read_unit(n) or unit)[1:] == unit[1:]), "")
        if unit and not own:
            names.insert(0, own := unit.name)

        def choice(name: str, signed: str) -> Choice:
            label = ", ".join(filter(None, [words.UNITS.get(name, name), words.SIGNS.get(signed)]))
            pairs = self.given_units, {**others, role: signed + name}
            return Choice(label, (name, signed) == (own, sign), changed(curve_unit=pairs))

        undone = changed(curve_unit=(self.given_units, others))
        return [
            *([] if own else [unsettled(words.NO_UNIT)]),
            *([Choice(words.AS_THE_FILE_SAYS, False, undone)] if undone else []),
            *(choice(name, sign) for name in names),
            *(choice(own, other) for other in words.SIGNS if own and other != sign),
        ]

    def _found(self, name: str) -> list[int]:
        every = [Channel(self.table, i, "", self.options) for i in range(len(self.table.names))]
        return [channel.index for channel in channels_named(every, name)] if name else []

    def _axes_of(self, index: int) -> list[str]:
        return [axis for axis, name in self.options.columns.items() if index in self._found(name)]

    def _address(self, index: int) -> str:
        name = self.table.names[index].strip()
        return name if self._found(name) == [index] else str(index + 1)


def quantity_of(channel: Channel) -> str:
    """What a column is read as; nothing if its cells are refused."""
    with suppress(InputError):
        return channel.quantity
    return ""


def _without(pairs: Pairs, *axes: str) -> dict[str, str]:
    """The pairs that are about none of the `axes`, nor about an unknown quantity."""
    kept: dict[str, str] = {}
    for key, value in pairs.items():
        with suppress(InputError):
            kept |= {} if axis_of(key) in axes else {key: value}
    return kept
