"""Each row's strain or spacing with its error, and its stress-free spacing."""

import math

import numpy as np

from polystrain.arrays import Array
from polystrain.crystal.radiation import wavelength
from polystrain.fitting.measurements import Mask
from polystrain.instrument.bragg import spacing_from_energy, spacing_from_two_theta
from polystrain.io.measurements.header.column import Column, flag, option
from polystrain.io.measurements.quantities.values import Measured, values_of, with_errors
from polystrain.io.measurements.reading import Reading
from polystrain.io.tables.numbers import is_number

# A peak that is known no better than to this fraction of its spacing was not found at all.
_FAILED_FIT = 0.1
# Programs mark a failure by values such as 0, -1 or 9999; spreadsheets lose decimal marks.
_POSSIBLE = {
    "d": (0.01, 100),
    "wavelength": (0.001, 100),
    "two_theta": (0.01, 180),
    "energy": (0.01, 10_000),
    "tof": (1, 1e7),
}
_NO_ERROR = "a blank, zero or negative error"
_REMEDIES = {
    "wavelength": f"Give it in Å or as an anode, as in {option('wavelength', 'Cr')}.",
    "two_theta": f"Give {flag('column', 'two_theta=NAME')} or "
    f"{option('column-value', 'two_theta=DEGREES')}.",
}


def read_measured(reading: Reading, column: Column, keep: Mask) -> Measured:
    """Strains, spacings in Å or times in µs. Rows that have none are cleared from `keep`."""
    (values, errors), source = with_errors(reading, column)
    if column.quantity == "strain":
        reading.skip(keep, np.isnan(values), column, "no number")
        reading.skip(keep, np.abs(values) >= 1, column, "an impossible value")
    else:
        values, errors = _spacings(reading, column, Measured(values, errors), keep)
    if errors is None:
        return Measured(values, errors)
    reading.skip(keep, ~(errors > 0), source, _NO_ERROR)
    failed = errors > _FAILED_FIT * (1 if column.quantity == "strain" else values)
    if source.heading.is_error and keep.any() and failed[keep].all():
        raise reading.error(
            source,
            int(np.argmax(keep)),
            "the errors are too large to be in the unit of the values. Give theirs with "
            f"{option('column-unit', 'error=UNIT')}.",
        )
    reading.skip(keep, failed, source, "a failed fit, with an error above 10 %,")
    return Measured(values, errors)


def _spacings(reading: Reading, column: Column, measured: Measured, keep: Mask) -> Measured:
    """Spacings from a column of any quantity but strain."""
    quantity, (values, errors) = column.quantity.removesuffix("0"), measured
    if quantity == "theta":
        quantity, values, errors = "two_theta", 2 * values, None if errors is None else 2 * errors
    values = _possible(reading, column, values, quantity, keep)
    if quantity == "energy":
        angles = _setting(reading, "two_theta", column, keep)
        return Measured(*spacing_from_energy(values, angles, errors))
    if quantity != "two_theta":
        return Measured(values, errors)
    if reading.find("energy", column.label) and not reading.find("wavelength", column.label):
        # Bragg's law at 2θ = 60° has the wavelength for its spacing.
        wavelengths, _ = spacing_from_energy(_setting(reading, "energy", column, keep), 60)
    else:
        wavelengths = _setting(reading, "wavelength", column, keep)
    return Measured(*spacing_from_two_theta(values, wavelengths, errors))


def _possible(reading: Reading, column: Column, values: Array, quantity: str, keep: Mask) -> Array:
    """`values`, with NaN and a skipped row for each that the quantity cannot have."""
    least, most = _POSSIBLE[quantity]
    good = (values > least) & (values < most)
    reading.skip(keep, np.isnan(values), column, "no number")
    reading.skip(keep, ~good, column, "an impossible value")
    return np.where(good, values, np.nan)


def _setting(reading: Reading, quantity: str, column: Column, keep: Mask) -> Array:
    """The wavelength, energy or angle at which the peak positions of `column` were measured."""
    source = reading.find(quantity, column.label)
    if source is None:
        message = f"Column {column.name!r} needs the {quantity}. {_REMEDIES[quantity]}"
        raise reading.header_error(message)
    source = reading.filled(source)

    def of_anode(cell: str) -> float:
        if not cell:
            return math.nan
        reading.note(f"The wavelength of {cell} is that of its Kα1 line, {wavelength(cell)} Å.")
        return wavelength(cell)

    if quantity == "wavelength" and not any(map(is_number, source.distinct)):
        reading.use(source)
        return _possible(reading, source, reading.convert(source, of_anode), quantity, keep)
    return _possible(reading, source, values_of(reading, source).values, quantity, keep)


def read_reference(
    reading: Reading, column: Column, measured: Measured, keep: Mask
) -> Measured | None:
    """The stress-free spacings that go with a measured column, if the table has them."""
    source = _reference_column(reading, column)
    if source is None:
        return None
    like = column if source.quantity == f"{column.quantity}0" else None
    found, errors_from = with_errors(reading, source, like, is_main=False)
    is_strain = column.quantity == "strain"
    if is_strain and (found.errors is None or not np.nan_to_num(found.errors).any()):
        return None  # beside strains, only the error of d0 matters
    values, errors = _spacings(reading, source.meaning(label=column.label), found, keep)
    if errors is not None:
        reading.skip(keep, ~(errors >= 0), errors_from, _NO_ERROR)
    if keep.any() and not is_strain and not 0.5 < np.median((measured.values / values)[keep]) < 2:
        raise reading.error(
            source,
            int(np.argmax(keep)),
            f"this is far from the values of {column.name!r}. If it is in another unit, give "
            f"that with {option('column-unit', f'{source.quantity}=UNIT')}.",
        )
    return Measured(values, errors)


def _reference_column(reading: Reading, column: Column) -> Column | None:
    """The stress-free value of a quantity: in the same quantity if there is one, else d0."""
    names = {"tof": ["tof0"], "strain": ["d0"]}.get(column.quantity, [f"{column.quantity}0", "d0"])
    if column.quantity != "tof" and reading.all("wavelength"):
        names.append("two_theta0")
    found = [source for name in names if (source := reading.find(name, column.label))]
    return max(found, key=lambda source: source.is_chosen, default=None)
