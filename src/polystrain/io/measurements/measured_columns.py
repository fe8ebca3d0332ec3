"""Which columns hold the measurement: one for all rows, or one for each direction or peak."""

from polystrain.fitting.measurements import distinct_rows
from polystrain.io.measurements.header.column import Column, flag, named, option
from polystrain.io.measurements.header.headings import read_heading
from polystrain.io.measurements.header.mapping import quantity_named
from polystrain.io.measurements.header.vocabulary import AXES, MACROSCOPIC, MEASURED
from polystrain.io.measurements.header.words import Words, split_name
from polystrain.io.measurements.quantities.directions import direction_source
from polystrain.io.measurements.quantities.loads import load_columns
from polystrain.io.measurements.quantities.peaks import hkl_source, reflection_in
from polystrain.io.measurements.reading import Reading

_PEAK_POSITIONS = {*MEASURED} - {"strain"}
_POSITION_WORDS = ("center", "centre", "centroid", "position", "pos", "peak")


def measured_columns(reading: Reading) -> list[Column]:
    """The columns of the best of the measured quantities that the table holds."""
    candidates = {name: _groups(reading, name) for name in (*MEASURED, "theta")}
    if not any(column.is_chosen for column in candidates["theta"]):
        del candidates["theta"]
    # Of energy and 2θ, one is measured, and the other is that of the beam or of the detector.
    if candidates["energy"] and candidates["two_theta"]:
        del candidates["energy" if _is_angle_dispersive(reading) else "two_theta"]
    elif candidates["tof"]:
        del candidates["two_theta"]
    found = [columns for columns in candidates.values() if columns]
    if not found:
        raise reading.header_error(_what_is_missing(reading), names=True)
    best = max(found, key=lambda columns: _merit(reading, columns))
    others = [c for c in reading.all(best[0].quantity) if c not in best and c.index is not None]
    others = [column for column in others if not MACROSCOPIC & {*column.label}]
    if best[0].label and others:
        reading.doubt(f"Not used, since no reflection or direction is named: {named(others)}.")
    return _without_derived(reading, best)


def _groups(reading: Reading, quantity: str) -> list[Column]:
    """The columns of a quantity whose labels are understood, or else the one without a label."""
    columns = [column for column in reading.all(quantity) if column.index is not None]
    labels = dict.fromkeys(column.label for column in columns)
    understood = [label for label in labels if label and _is_understood(reading, label)]
    if any(column.is_chosen and not column.label for column in columns):
        understood = []
    wanted = understood or [label for label in labels if not label]
    found = (reading.find(quantity, label) for label in wanted)
    return [column for column in dict.fromkeys(found) if column and column.index is not None]


def _is_understood(reading: Reading, label: Words) -> bool:
    """Whether a label names an axis or a reflection, or a group with its own angles or hkl."""
    direction, hkl = direction_source(reading, label), hkl_source(reading, label)
    sources = (direction, hkl, reading.find("phi", label))
    explained = {word for source in sources if source for word in source.label}
    if hkl is None or hkl.index is None:
        explained.add(reflection_in(label) or "")
    rest = [word for word in label if word not in explained]
    return not rest or (len(rest) == 1 and rest[0] in AXES and direction is None)


def _is_angle_dispersive(reading: Reading) -> bool:
    errors = [bool(reading.all(name, error=True)) for name in ("two_theta", "energy")]
    if errors[0] != errors[1]:
        return errors[0]
    angles, energies = (reading.all(name)[-1] for name in ("two_theta", "energy"))
    return len(angles.distinct) > len(energies.distinct)


def _merit(reading: Reading, columns: list[Column]) -> tuple[bool, ...]:
    """What makes one quantity the better one to read, in falling order of weight.

    A spacing with its d0 beats a strain, which its author may have scaled or derived.
    """
    first = columns[0]
    needs = {"two_theta": ("wavelength", "energy"), "energy": ("two_theta",)}.get(first.quantity)
    followers = {(column.index or 0) + 1 for column in columns}
    has_errors = any(column.index in followers for column in reading.all("", error=True))
    options = reading.options
    is_hinted = first.quantity in {quantity_named(key).key for key in options.units} or (
        first.quantity == "two_theta" and options.wavelength is not None
    )
    return (
        any(column.is_chosen for column in columns),
        not _follows_load(reading, first),
        needs is None or bool(reading.all(*needs)),
        is_hinted,
        first.quantity != "strain" or options.d0_file is None,
        bool(first.label),
        has_errors or bool(reading.all(first.quantity, error=True)),
        first.quantity == "d" and bool(reading.all("d0")),
    )


def _follows_load(reading: Reading, column: Column) -> bool:
    """Whether all peaks and directions under a load have one strain: that of the test piece."""
    loads = [load.codes for load in load_columns(reading).values()]
    if column.quantity != "strain" or not loads:
        return False
    return (
        len(distinct_rows(*loads, column.codes)[0]) == len(distinct_rows(*loads)[0]) < reading.rows
    )


def _without_derived(reading: Reading, columns: list[Column]) -> list[Column]:
    """`columns`, less the strains along directions in which the table has no peak positions."""
    headings = {name: read_heading(name) for name in reading.table.names}
    positions = {n: h for n, h in headings.items() if h.key in _PEAK_POSITIONS and h.label}
    empty = [column for column in reading.blank if column.name in positions]
    if not empty or len(empty) == len(positions):
        return columns
    reading.note(f"Empty, so not measured: {named(empty)}.")
    labels = {positions[column.name].label for column in empty}
    labels -= {quantity_named(key).label for key in reading.options.columns}
    derived = [c for c in columns if c.quantity == "strain" and c.label in labels]
    if not derived or derived == columns:
        return columns
    key = "_".join(("strain", *derived[0].label))
    reading.doubt(
        f"Not used, since {empty[0].name!r} is empty: {named(derived)} must have been calculated "
        f"from the other directions. {option('column', f'{key}={derived[0].name}')} would use it."
    )
    return [column for column in columns if column not in derived]


def _what_is_missing(reading: Reading) -> str:
    if theta := reading.find("theta"):
        return (
            f"Column {theta.name!r} may hold θ or 2θ. Say which with "
            f"{flag('column', f'theta={theta.name}')} or "
            f"{option('column', f'two_theta={theta.name}')}."
        )
    if reading.all("s1", "half_s2", "s2", "poisson") and hkl_source(reading, ()):
        return "This table holds diffraction constants, which `polystrain fit` takes, not strains."
    if reading.table.header_line is None:
        return f"Name the columns by number, as in --column psi=1 {option('column', 'd=2')}."
    if near := [column for column in reading.all(*MEASURED) if column.index is not None]:
        return (
            f"If column {near[0].name!r} holds the measurement, say so with "
            f"{option('column', f'{near[0].quantity}={near[0].name}')}."
        )
    words = {word for column in reading.columns for word in split_name(column.name)[0]}
    names = " ".join(reading.table.names).lower()
    likely = next((word for word in _POSITION_WORDS if word in words and word in names), "NAME")
    return (
        "No column holds the measurement. Name it as d, strain, two_theta, energy or tof, as in "
        f"{option('column', f'two_theta={likely}')}, or one for each direction, as in "
        "--column strain_x=NAME."
    )
