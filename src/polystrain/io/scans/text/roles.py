"""Which columns of a sheet are the scale, the counts, their errors, and the settings."""

import re
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from polystrain.arrays import Array
from polystrain.errors import InputError, listed
from polystrain.io.measurements.options import Options, flag, option
from polystrain.io.measurements.raw import is_stepped
from polystrain.io.scans.names import has_settings
from polystrain.io.scans.text.sheets import Sheet
from polystrain.io.scans.text.words import AXES, LABELS, RATES, Meaning, meaning_of
from polystrain.io.scans.trace import ANGLES, SHORTEST, Label, NoScanError
from polystrain.io.tables.numbers import is_number
from polystrain.io.tables.units import fold
from polystrain.io.text import file_error

_OTHER_SCALE = re.compile(
    r"(?i)^(?!.*(?:2|two)\W?(?:th|θ))(?:theta|θ|energy|q)\b[^=:\d]*(?:-1\D*)?$"
)
TAKEN_AS_TWO_THETA = "is taken as 2θ in degrees."
_OWN = (*AXES, "counts", "error", "time")


class Roles(NamedTuple):
    """The meaning of each column, remarks on those not stated, and the user's names for some."""

    meanings: list[Meaning]
    notes: list[str]
    chosen: dict[int, str]

    def all(self, *roles: str) -> list[int]:
        """The columns with any of the roles."""
        return [index for index, meaning in enumerate(self.meanings) if meaning.role in roles]


def own_role(key: str) -> str:
    """The role that the left side of an option names, if it is of the channels and no setting."""
    role = "" if key.rpartition("_")[2] in ("y", "e") else meaning_of(key).role
    return role if role in _OWN and not has_settings(key) else ""


def given_value(options: Options, role: str) -> Label | None:
    """The user's one value of a quantity of the channels, such as two_theta, with its unit."""
    unit = next((str(u) for key, u in options.units.items() if own_role(key) == role), "")
    given = (Label(str(v), unit) for key, v in options.values.items() if own_role(key) == role)
    return next(given, None)


def stated_roles(sheet: Sheet, options: Options) -> Roles:
    """The roles as the user or the header states them."""
    values, names = sheet.block.values, sheet.names
    meanings = [Meaning("counts") if is_number(name) else meaning_of(name) for name in names]
    if [fold(name) for name in names[:2]] == ["x", "y"] and _is_scale(values[:, 0]):
        meanings[0] = Meaning()
    if fold(names[0]) == "e":
        meanings[0] = Meaning("energy")
    for index in np.flatnonzero(np.isnan(values).all(axis=0)).tolist():
        is_spilt = names[index] in names[index - 1]  # a merged title runs on over a blank column
        if meanings[index].role not in LABELS and (is_spilt or not has_settings(names[index])):
            meanings[index] = Meaning("label" if index in sheet.block.words else "blank")
    roles = Roles(meanings, [], {})
    _choose(sheet, roles, options)
    return roles


def roles_of(sheet: Sheet, options: Options) -> Roles:
    """The `stated_roles`, and those that the values show."""
    roles = stated_roles(sheet, options)
    if len(sheet.block.values) < SHORTEST:
        raise no_scan(sheet, "it has too few rows")
    _find_scales(sheet, roles, options)
    _find_counts(sheet, roles)
    return roles


def no_scan(sheet: Sheet, cause: str) -> NoScanError:
    """The refusal of a table that is something else."""
    return NoScanError(
        f"{sheet.block.path}: This is no scan, since {cause}. A scan has counts against a finely "
        "stepped 2θ or energy; a table of peak positions is for stress, fit or read_measurements."
    )


def _error(sheet: Sheet, message: str) -> InputError:
    shown = listed([repr(name or str(n)) for n, name in enumerate(sheet.names, 1)], 12)
    return file_error(sheet.block.path, None, f"{message} The columns are {shown}.")


def columns_named(names: Sequence[str], choice: str) -> list[int]:
    """The columns with a name, or with the numbers from 1 of ``3`` or ``2-8``."""
    if found := [index for index, name in enumerate(names) if fold(name) == fold(choice)]:
        return found
    span = re.fullmatch("([0-9]{1,6})(?:-([0-9]{1,6}))?", choice)
    return (
        list(range(len(names)))[max(int(span[1]) - 1, 0) : int(span[2] or span[1])] if span else []
    )


def _choose(sheet: Sheet, roles: Roles, options: Options) -> None:
    values = sheet.block.values
    for key, choice in options.columns.items():
        role, found = own_role(key), columns_named(sheet.names, str(choice)) if choice else []
        if role and choice and not found:
            raise _error(sheet, f"There is no column {str(choice)!r}.")
        for index in roles.all(*(AXES if role in AXES else [role] if role else [])):
            roles.meanings[index] = Meaning("other")
        # A setting stands still for many rows; else the choice is meant for a list of the files.
        found = [i for i in found if role or SHORTEST * len(np.unique(values[:, i])) <= len(values)]
        for index in found:
            roles.chosen[index] = str(choice)
            unit = meaning_of(sheet.names[index]).unit
            roles.meanings[index] = Meaning(
                role or ("wavelength" if key == "wavelength" else "label"), unit
            )
    for key, unit in options.units.items():
        for index in roles.all(own_role(key) or "?"):
            roles.meanings[index] = roles.meanings[index]._replace(unit=str(unit))


def _is_scale(values: Array, *, may_be_stirred: bool = False) -> bool:
    values = values[np.isfinite(values)]
    is_in_order = is_stepped(values[:200], SHORTEST)
    return is_in_order or (may_be_stirred and is_stepped(np.unique(values), SHORTEST))


def _find_scales(sheet: Sheet, roles: Roles, options: Options) -> None:
    """Leave only the columns that are stepped with a role of `AXES`, and all with the same."""
    values, meanings = sheet.block.values, roles.meanings
    named = roles.all(*AXES)
    scales = [index for index in named if _is_scale(values[:, index])]
    scales = scales or [i for i in named if _is_scale(values[:, i], may_be_stirred=True)][:1]
    first = min((meanings[index].role for index in scales), key=AXES.index, default="")
    for index in named:
        if index not in scales or meanings[index].role != first:
            is_fixed = index not in scales and meanings[index].role == "two_theta"
            meanings[index] = Meaning("detector" if is_fixed else "other", meanings[index].unit)
    if scales:
        return
    free = [index for index in roles.all("", "channel")[:4] if _is_scale(values[:, index])]
    free = free or [i for i in roles.all("counts")[:1] if not i and _is_scale(values[:, i])]
    turning = [i for i in roles.all(*ANGLES) if is_stepped(values[:, i], 20)]
    if named or not free:
        cause = f"{sheet.names[turning[0]]!r} is stepped and 2θ is not" if turning else ""
        raise no_scan(sheet, cause or "no column is a scale of channels")
    x = values[np.isfinite(values[:, free[0]]), free[0]]
    if meanings[free[0]].role == "channel" or (not (x % 1).any() and np.ptp(x) < 1.5 * len(x)):
        raise _error(
            sheet,
            "The counts stand against the numbers of channels. Calibrate those to keV or to "
            "degrees of 2θ, and head that column 'energy (keV)' or '2theta'.",
        )
    meanings[free[0]] = _unnamed_scale(sheet, roles, free[0], options)
    if not any(sheet.names[index] for index in range(free[0], len(meanings), 2)):
        pairs = range(free[0] + 2, len(meanings), 2)
        if all(_is_scale(values[:, index]) for index in pairs):
            meanings[free[0] :: 2] = [meanings[free[0]]] * (len(pairs) + 1)


def _unnamed_scale(sheet: Sheet, roles: Roles, index: int, options: Options) -> Meaning:
    """What a line of its own or an option says that the scale is; else 2θ."""
    lines = (meaning_of(line) for line in sheet.text[-4:] if not re.search(r"[=:]|\d\d|\.", line))
    if stated := next((each for each in lines if each.role in AXES and each.role != "theta"), None):
        return stated
    for line in filter(_OTHER_SCALE.search, sheet.text[-3:]):
        ways = ", ".join(flag("column", f"{role}={index + 1}") for role in ("theta", "energy", "q"))
        raise _error(
            sheet,
            f"{line[:60]!r} may speak of the scale, but has no name for each column. Give {ways}, "
            f"or {option('column', f'two_theta={index + 1}')}.",
        )
    units = {own_role(key): str(unit) for key, unit in options.units.items()}
    if any(own_role(key) == "two_theta" for key in options.values) or "energy" in units:
        roles.notes.append(f"Column {index + 1} is taken as the energy.")
        return Meaning("energy", units.get("energy", ""))
    if str(sheet.block.path).lower().endswith((".qye", ".iq")):
        return Meaning("q", units.get("q", ""))
    roles.notes.append(f"Column {index + 1} {TAKEN_AS_TWO_THETA}")
    return Meaning("two_theta", units.get("two_theta", "?"))


def _find_counts(sheet: Sheet, roles: Roles) -> None:
    """Leave a role of counts to each column that is a scan."""
    values, names, meanings = sheet.block.values, sheet.names, roles.meanings
    counts, scales = roles.all("counts"), roles.all(*AXES)
    for index in roles.all("time"):  # the time of day, or since the start
        if is_stepped(values[:, index]):
            meanings[index] = Meaning("other")
    plain = [i for i in counts if not re.search(r"\d", names[i])]
    if len(scales) == 1 and len(plain) > 1 and len({fold(names[i]) for i in plain}) > 1:
        best = min(plain, key=lambda i: (meanings[i].unit in RATES, fold(names[i]) == "y"))
        for index in (index for index in plain if index != best):
            is_place = fold(names[index]) == "y"
            meanings[index] = Meaning("y" if is_place else "other")
    unknown = [index for index in roles.all("") if index > scales[0]]
    if counts and len(counts) == len(plain) <= len(scales):
        return
    if not counts and not unknown:  # then a sum or a mean is not one beside the scans
        unknown = [
            i for i in roles.all("other") if re.search("sum|total|mean|aver", fold(names[i]))
        ][:1]
    if not counts and not unknown:
        raise no_scan(sheet, "no column holds counts")
    if not any(names[index] for index in unknown) and not counts and len(scales) == 1:
        counts, unknown = unknown[:1], unknown[1:]
        if unknown and not (len(unknown) == 1 and _are_errors(*values.T[[*counts, *unknown]])):
            raise _error(
                sheet,
                f"Nothing says which column holds the counts. Give {flag('column', 'counts=2')} "
                f"and perhaps {option('column', 'error=3')}, or add a header.",
            )
        for index in unknown:
            meanings[index] = Meaning("error")
        unknown = counts
    for index in unknown:
        is_coarse = 20 * len(np.unique(values[:, index])) < len(values) and roles.all(*LABELS)
        meanings[index] = Meaning("label" if is_coarse else "counts", meanings[index].unit)


def _are_errors(counts: Array, errors: Array) -> bool:
    """Whether a column is smaller than the counts, and grows as their root does."""
    good = (counts > 0) & (errors > 0)
    if good.sum() < SHORTEST or (errors < 0).any():
        return not np.nan_to_num(errors).any()
    errors, roots = errors[good], np.sqrt(counts[good])
    is_steady = np.std(errors / roots) / np.mean(errors / roots) <= np.std(roots) / roots.mean() / 4
    return bool(is_steady or errors.max() < 0.2 * roots.max() ** 2)
