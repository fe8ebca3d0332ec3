"""The columns of one entry, from its peaks, its sample and its fit.

The names and units are those of applications/NXstress.nxdl.xml in the NeXus definitions.
"""

from typing import NamedTuple

import numpy as np

from polystrain.errors import InputError
from polystrain.io.measurements.nxstress.nexus import Field, Node
from polystrain.io.measurements.options import Options, option
from polystrain.io.tables.units import FORCES


class Center(NamedTuple):
    """What the positions of peaks are: our quantity, its kind of unit, and the standard's unit."""

    quantity: str
    kind: str
    unit: str


CENTERS = {
    "two-theta": Center("two_theta", "angle", "deg"),
    "energy": Center("energy", "energy", "keV"),
    "d-spacing": Center("d", "length", "Å"),
    "time-of-flight": Center("tof", "time", "µs"),
    "momentum-transfer": Center("q", "reciprocal", "1/Å"),
}
VECTOR, POSITION, WIDTH = ("qx", "qy", "qz"), ("x", "y", "z"), "FWHM"
Columns = dict[str, Field]


def center_of(peaks: Node) -> Center:
    """What ``center_type`` says."""
    stated = peaks.text("center_type")
    name = stated.lower().replace("_", "-").replace(" ", "-")
    if name in CENTERS:
        return CENTERS[name]
    if name == "channel":
        raise InputError(
            f"The peaks of {peaks.path} are in channels of the detector, which give no spacing "
            "without its calibration. Export them as energy, 2θ, d or time of flight."
        )
    cause = f"is {stated[:60]!r}" if stated else "is missing"
    raise InputError(f"{peaks.path}/center_type {cause}; it must be one of {', '.join(CENTERS)}.")


def peak_columns(entry: Node, peaks: Node, center: Center) -> Columns:
    """The fields of ``peaks`` under our names, each with one value a peak."""
    if (measured := peaks.numbers("center")) is None:
        raise InputError(f"{peaks.path} has no field center, which holds the peaks' positions.")
    errors = peaks.numbers("center_errors") or peaks.numbers("center_error")
    found = {
        center.quantity: measured,
        f"{center.quantity}_error": errors and errors._replace(unit=errors.unit or measured.unit),
        **{name: peaks.numbers(name) for name in (*"hkl", *VECTOR)},
        **{name: peaks.numbers(f"s{name}") for name in POSITION},
        "phase": peaks.texts("phase_name"),
    }
    columns = {name: by_peak(field, measured) for name, field in found.items() if field}
    if not any(np.isfinite(columns[name].values).any() for name in VECTOR if name in columns):
        _refuse_references(peaks, center)
        if (axis := entry.texts("measurement_direction")) and "multiple" not in axis.values:
            columns["direction"] = by_peak(axis, measured)
    return _without_zero_indices(columns) | _widths(entry, measured)


def fits(field: Field, center: Field) -> bool:
    """Whether a field has one value for each peak, or one for all."""
    return field.values.size == 1 or field.values.squeeze().shape == center.values.squeeze().shape


def by_peak(field: Field, center: Field) -> Field:
    """`field`, flat and with a value for each peak."""
    if not fits(field, center):
        sizes = (" x ".join(map(str, each.values.shape)) or "1" for each in (field, center))
        message = "{} has {} values, and center has {}. It needs one for each peak, or one for all."
        raise InputError(message.format(field.path, *sizes))
    return field._replace(values=np.broadcast_to(field.values.ravel(), center.values.size))


def _refuse_references(peaks: Node, center: Center) -> None:
    """PyRS numbers its rows by scan_point, writes no Q, and saves its d0 as center."""
    if center.quantity == "d" and "scan_point" in peaks:
        raise InputError(
            f"{peaks.path} is laid out as PyRS writes it, with the stress-free spacing as center "
            "and no scattering vector, so it holds no measurement. Export the peaks as CSV."
        )


def _without_zero_indices(columns: Columns) -> Columns:
    """`columns`, with no reflection where 000 stands for one that is not known."""
    indices = {name: columns[name] for name in "hkl" if name in columns}
    is_unknown = np.all([field.values == 0 for field in indices.values()], axis=0)
    return columns | {
        name: field._replace(values=np.where(is_unknown, np.nan, field.values))
        for name, field in indices.items()
    }


def _widths(entry: Node, center: Field) -> Columns:
    """The FWHM from the one fit that has it for these peaks. A split profile has two halves."""
    found = []
    for fit in entry.of_kind("NXprocess"):
        if (parameters := fit.group("peak_parameters")) is None:
            continue
        for names in (["fwhm"], ["fwhm_left", "fwhm_right"]):
            sides = [side for name in names if (side := parameters.numbers(name))]
            if [side.values.size for side in sides] == [center.values.size] * len(names):
                mean = np.mean([side.values.ravel() for side in sides], axis=0)
                found.append(Field(mean, sides[0].unit, f"{parameters.path}/{' and '.join(names)}"))
                break
    return {WIDTH: found[0]} if len(found) == 1 else {}


def sample_columns(entry: Node, center: Field, options: Options) -> Columns:
    """The applied stress, and the temperature if it is known for each peak."""
    columns = {}
    for sample in entry.of_kind("NXsample")[:1]:
        if (temperature := sample.numbers("temperature")) and fits(temperature, center):
            columns["temperature"] = by_peak(temperature, center)
        is_settled = options.leaves_out("load") or any(k.startswith("load") for k in options.values)
        if not is_settled and (load := sample.numbers("stress_field")):
            columns |= _load(load, sample.attribute_of("stress_field", "direction"), center)
    return columns


def _load(load: Field, axis: str, center: Field) -> Columns:
    if not np.isfinite(load.values).any():
        return {}
    if not fits(load, center) and np.ptp(load.values) != 0:
        raise InputError(
            f"{load.path} has {load.values.size} values for {center.values.size} peaks, so the "
            f"load of each is not known. {option('column', 'load=')} leaves it out."
        )
    if axis.lower() not in ("", *POSITION):
        raise InputError(f"The direction of {load.path} is {axis[:20]!r}, and not x, y or z.")
    load = load if fits(load, center) else load._replace(values=load.values.ravel()[:1])
    is_stress = axis and load.unit.lower() not in FORCES
    return {f"load_{axis.lower()}" if is_stress else "load": by_peak(load, center)}
