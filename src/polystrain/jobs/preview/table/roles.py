"""The menu of roles for each column of a table, and the options that its items stand for."""

from collections.abc import Iterator, Sequence
from contextlib import suppress
from functools import cache, cached_property
from typing import NamedTuple

from polystrain.errors import InputError
from polystrain.io.measurements.header.headings import Heading
from polystrain.io.measurements.header.vocabulary import DIRECTIONS, STRESS_FREE
from polystrain.io.measurements.layout.choices import columns_named
from polystrain.io.measurements.layout.grid import LAYOUT
from polystrain.io.measurements.options import UNUSED, flag, quantity_named
from polystrain.jobs.preview import vocabulary as words
from polystrain.jobs.preview.shown import Choice
from polystrain.jobs.preview.table.uses import Use, having, role_named, role_of
from polystrain.jobs.preview.words import Pairs, changed, unsettled

_MOST_GROUPS = 12


class _Item(NamedTuple):
    """A role by its option, with its name. One that `joins` leaves the role to others as well."""

    key: str
    label: str
    joins: bool = False


@cache
def heading_of(key: str) -> Heading:
    """The meaning of the left side of an option; none if the reader will refuse it."""
    with suppress(InputError):
        return quantity_named(key)
    return Heading()


def _role(key: str) -> str:
    return key if key in words.ROLES else role_named(heading_of(key))


@cache
def _excludes(key: str, other: str) -> bool:
    """Whether the option for one role leaves no place for that of the `other`."""
    role, rival = _role(key), _role(other)
    if role == rival:
        labels = heading_of(key).label, heading_of(other).label
        return not all(labels) or labels[0] == labels[1]
    return any(
        {role, rival} <= {each for way in ways for each in way}
        and not any({role, rival} <= {*way} for way in ways)
        for ways in words.RIVALS
    )


def _label(key: str) -> str:
    heading = heading_of(key)
    if key in words.ROLES or not heading.key:
        return words.ROLES.get(key, key)
    name = words.ROLES.get(heading.quantity, heading.quantity)
    if heading.is_error and name:
        name = (
            "Error" if heading.quantity in words.PEAKS else f"Error of {name.replace('Str', 'str')}"
        )
    return f"{name or 'Error'} ({' '.join(heading.label)})" if heading.label else name


class RoleMenus:
    """The menus of the columns of one table, under the pairs of --column and --column-unit.

    `group` are columns that the reader would take side by side, once it has their quantity.
    """

    def __init__(
        self, uses: Sequence[Use], columns: Pairs, units: Pairs, group: Sequence[Use]
    ) -> None:
        self._uses, self._columns, self._units, self._group = uses, columns, units, group
        self._own = [use.own for use in uses]
        self._addresses: dict[int, str] = {}
        self._members = {key: self._named_by(key, name) for key, name in columns.items()}

    def menu(self, use: Use, *, is_open: bool) -> list[Choice]:
        """The choices for a column. None is chosen if the reading leaves its role open."""
        items, own = [*self._items(use)], self._key(use)
        choices = [
            Choice(item.label, item.key == own and not (is_open or item.joins), self._to(use, item))
            for item in items
        ]
        undone = self._undone(use)
        return [
            *([unsettled(words.NO_ROLE)] if is_open else []),
            *([Choice(words.AS_THE_FILE_SAYS, False, undone)] if undone else []),
            Choice(words.NOT_USED, not (own or is_open), self._to(use, _Item(UNUSED, "", True))),
            *choices,
        ]

    def is_users(self, use: Use) -> bool:
        """Whether the user gave a column its role, and did not merely keep it in a list."""
        return bool(self._undone(use))

    def _named_by(self, key: str, name: str) -> list[Use]:
        typed, found = flag("column", f"{key}={name}"), columns_named(self._own, name)
        if found or not name:
            return [use for use in self._uses if name and use.own in found]
        quantity = heading_of(key).key
        return [
            u for u in self._uses if typed in u.column.flags and u.column.heading.key == quantity
        ]

    def _key(self, use: Use) -> str:
        """The role of a column, with the group that the user's option gives it."""
        keys = (key for key, members in self._members.items() if use in members)
        key = next((key for key in keys if key != UNUSED), "")
        is_labelled = heading_of(key).label and not use.role.startswith(("load", "width"))
        return key if is_labelled else use.role

    @cached_property
    def _measured(self) -> list[Use]:
        found = having(self._uses, *words.PEAKS)
        first = [use for use in found if use.entry and use.entry.column.stacked] or found
        return having(first, first[0].role) if first else []

    @cached_property
    def _keys(self) -> list[str]:
        """All roles, and the further ones that those in use make possible."""
        roles, measured = [use.role for use in self._uses], self._measured
        owners = [role for role in (*STRESS_FREE, *words.CONSTANTS) if role in roles] or ["d0"]
        further = {role: [f"{role}_error"] for role in owners}
        if measured and not {*DIRECTIONS} & {*roles}:
            further[measured[0].role] = [f"{measured[0].role}_{axis}" for axis in "xyz"]
        if 1 < len(measured) <= _MOST_GROUPS:
            labels = [(use.role, use.column.label) for use in measured if use.column.label]
            keys = {"_".join((role, "error", *label)): label for role, label in labels}
            further["error"] = [
                key
                for key, label in keys.items()
                if heading_of(key).label == label and "=" not in key
            ]
        every = (key for role in words.ROLES for key in (role, *further.get(role, ())))
        return [key for key in every if key not in words.BY_HEADER_ONLY]

    def _items(self, use: Use) -> Iterator[_Item]:
        own, others = self._key(use), [each for each in self._measured if each is not use]
        for key in dict.fromkeys([*self._keys, *filter(None, [own])]):
            yield _Item(key, _label(key))
            if len(others) == len(self._measured) == 1 and key == others[0].role:
                yield _Item(key, f"{_label(key)}, beside {others[0].own.name!r}", joins=True)

    def _fellows(self, use: Use, item: _Item) -> list[Use]:
        """The columns that have a role once `use` is given it."""
        if item.key == UNUSED:
            others = self._members.get(UNUSED, [])
        elif item.joins or item.key in words.SHARED:
            others = having(self._uses, item.key)
        elif item.key in words.PEAKS and use in self._group:
            others = [*self._group]
        elif item.key in words.PEAKS and self._is_grouped:
            is_member = use in self._measured or item.key == self._measured[0].role
            others = self._measured if is_member else []
        else:
            others = []
        return [each for each in self._uses if each is use or each in others]

    @cached_property
    def _is_grouped(self) -> bool:
        """Whether the reading takes several measured columns side by side."""
        labels = {use.column.label for use in self._measured}
        return len(self._measured) > 1 and (
            all(u.entry for u in self._measured) or () not in labels
        )

    def _to(self, use: Use, item: _Item) -> dict[str, list[str]]:
        """The words that give a column a role."""
        is_same = item.key == (self._key(use) or UNUSED)
        if item.key in words.BY_HEADER_ONLY:
            return {}
        has_fellows = len(having(self._uses, use.role)) > 1
        if is_same and use.entry and has_fellows and use.role not in (*words.SHARED, *words.PEAKS):
            return {}  # to name one of the errors of groups would take the role from the others
        fellows = self._fellows(use, item)
        pairs = {
            key: name
            for key, name in self._without(fellows).items()
            if key != item.key and not (item.key != UNUSED != key and self._yields(key, item.key))
        }
        pairs[item.key] = ",".join(map(self._address, fellows))
        stays = any(each.role == _role(item.key) for each in fellows)
        return self._words(pairs, [] if stays else [_role(item.key)], [] if is_same else [use])

    def _yields(self, key: str, new: str) -> bool:
        """Whether an option goes when a `new` one comes. ``point=`` also says what is pooled."""
        return _excludes(new, key) and (bool(self._columns[key]) or _role(key) == _role(new))

    def _without(self, uses: Sequence[Use]) -> dict[str, str]:
        """The pairs, with none that names one of these columns."""
        pairs = {}
        for key, members in self._members.items():
            rest = [use for use in members if use not in uses]
            if len(rest) == len(members):
                pairs[key] = self._columns[key]
            elif rest:
                pairs[key] = ",".join(map(self._address, rest))
        return pairs

    def _undone(self, use: Use) -> dict[str, list[str]]:
        """The words without what they say of a column; none if it would stay as it is."""
        pairs, named = self._without([use]), role_of(use.own)
        for key, members in self._members.items():
            added = [each for each in members if role_of(each.own) != _role(key)]
            if use in members and key != UNUSED and members[1:]:
                if added and use not in added:
                    return {}
                if added in ([], [use]) or (
                    _role(key) in words.PEAKS and not any(each.own.quantity for each in members)
                ):
                    pairs.pop(key, None)
            elif not self._columns[key] and not use.role and named and _role(key) == named:
                del pairs[key]
        # The others that are listed for its own role would keep it out.
        for key in (key for key in pairs if key == named in (*words.SHARED, *words.PEAKS)):
            is_listed = key in words.SHARED or self._is_grouped
            if pairs[key] and is_listed and pairs != self._columns and use.role != named:
                pairs[key] += f",{self._address(use)}"
        is_changed = pairs != self._columns and use.role != named
        return self._words(pairs, [], [use] if is_changed else [])

    def _words(self, pairs: Pairs, taken: list[str], moved: list[Use]) -> dict[str, list[str]]:
        """A unit that was chosen for one column must not pass to another with its role."""
        void = {*taken, *(u.role for u in moved if len(having(self._uses, u.role)) == 1)}
        # The components of a load share one unit, which goes with the last of them.
        loads = [u for u in self._uses if u.role.startswith("load")]
        if loads and all(u.role in void or u in moved for u in loads):
            void.add("load")
        units = {key: unit for key, unit in self._units.items() if _role(key) not in void}
        return changed(column=(self._columns, pairs), column_unit=(self._units, units))

    def _address(self, use: Use) -> str:
        """A name that finds this column and no other, alone or in a list."""
        own, number = use.own, use.own.number
        if number not in self._addresses:
            names = [own.setting.strip(), str(number), f"{number}-{number}"]
            fitting = (n for n in names if n not in LAYOUT and columns_named(self._own, n) == [own])
            self._addresses[number] = next(fitting, names[-1])
        return self._addresses[number]
