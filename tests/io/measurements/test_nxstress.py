import h5py
import numpy as np
import pytest

import polystrain as ps
from scans import reflections, unit_vector

PSI = np.array([0, 20, 30, 40, 50.0])
S1, HALF_S2, D0, HC = -1.25, 5.8, 1.17, 12.398419843
CONSTANTS = "--s1 -1.25 --half-s2 5.8"


def spacing(stress=200.0, phi=0):
    """The sin²ψ law for a stress along x."""
    return D0 * (1 + 1e-6 * stress * (S1 + HALF_S2 * unit_vector(phi + 0 * PSI, PSI)[:, 0] ** 2))


D = spacing()
TWO_THETA = 2 * np.degrees(np.arcsin(1.6 / 2 / D))
ENERGY = HC / (2 * D * np.sin(np.radians(4)))
CLASSES = {
    "instrument": "NXinstrument",
    "mono": "NXmonochromator",
    "source": "NXsource",
    "beam": "NXbeam",
    "left": "NXdetector",
    "right": "NXdetector",
    "arm": "NXtransformations",
    "sample": "NXsample",
    "fit": "NXprocess",
}


def entry(kind="d-spacing", center=D, unit="angstrom", phi=0, **changes):
    """Fields by path. A tuple is a value with its unit, or with its attributes."""
    qx, qy, qz = unit_vector(phi + 0 * PSI, PSI).T
    peaks = {
        "center": (center, unit),
        "center_errors": (1e-5 * np.nan_to_num(center, nan=1), unit),
        "center_type": kind,
        **{"h": [2] * 5, "k": 1, "l": [1], "phase_name": "ferrite"},
        **{"qx": qx, "qy": qy, "qz": qz, "sx": (1.5, "mm"), "sy": (0, "mm"), "sz": (0, "mm")},
    }
    return {"definition": "NXstress"} | {f"peaks/{k}": v for k, v in (peaks | changes).items()}


@pytest.fixture
def write(tmp_path):
    def write(*entries, name="scan.dat"):
        with h5py.File(tmp_path / name, "w") as file:
            for number, fields in enumerate(entries, 1):
                for path, given in fields.items():
                    value, more = given if isinstance(given, tuple) else (given, {})
                    if value is not None:
                        file[where := f"entry{number}/{path}"] = value
                        for key, text in (
                            {"units": more} if isinstance(more, str) else more
                        ).items():
                            file[where].attrs[key] = text
            paths = []
            file.visit(paths.append)
            for path in paths:
                if kind := CLASSES.get(path.rpartition("/")[2]):
                    file[path].attrs["NX_class"] = np.bytes_(kind)
        return tmp_path / name

    return write


MONO = {"instrument/mono/wavelength": (0.16, "nm")}
LEFT = {"instrument/left/arm/polar": (8.0, "deg")}
PHOTONS = {"instrument/beam/incident_energy": (HC / 1.6, "keV"), "instrument/source/probe": "X-ray"}


@pytest.mark.parametrize(
    "fields",
    [
        entry(),
        entry(center=D / 10, unit="nm"),
        entry(unit={}),
        entry("two-theta", TWO_THETA, "degrees") | MONO,
        entry("two-theta", np.radians(TWO_THETA), "rad") | PHOTONS,
        entry("energy", ENERGY, "keV") | LEFT,
        entry("energy", 1e3 * ENERGY, "eV") | {"instrument/left/polar_angle": ([8.0] * 5, "deg")},
        entry("momentum-transfer", 2 * np.pi / D, "1/angstrom"),
        entry(np.array([b"d-spacing"]), phase_name=np.array([b"ferrite"] * 5)),
        entry(phase_name=np.array(["ferrite"] * 5, dtype=h5py.string_dtype())),
    ],
)
def test_each_kind_of_center_gives_the_spacings(write, fields):
    data = ps.read_measurements(write(fields))
    assert data.d == pytest.approx(D, rel=1e-9)
    assert data.directions == pytest.approx(unit_vector(0 * PSI, PSI))
    assert (reflections(data), data.peaks[0].phase) == (["211"] * 5, "ferrite")
    assert data.position["x (mm)"].tolist() == [1.5] * 5
    assert "in the sample's frame" in " ".join(data.notes)


def test_times_of_flight_keep_their_errors_and_widths_are_a_column(write):
    widths = {f"fit/peak_parameters/fwhm_{side}": (D, "us") for side in ("left", "right")}
    data = ps.read_measurements(write(entry("time-of-flight", 2e4 * D, "microseconds") | widths))
    assert data.unit == "µs"
    assert np.array([data.d, data.error]) == pytest.approx(np.array([2e4 * D, 0.2 * D]))
    assert "'FWHM (us)'" in data.notes[0]


def test_entries_join_by_position_whatever_their_units(cli, write):
    path = write(
        entry(sx=(np.float32(2.45), "mm")),
        entry(center=spacing(phi=90) * 100, unit="pm", phi=90, sx=(0.00245, "m")),
        entry(center=spacing(-100), sx=(3000, "um")),
        {"definition": "NXmonopd"},
    )
    rows = cli.json("stress", path, CONSTANTS, "--state uniaxial")["stress"]
    assert [row["rows_used"] for row in rows] == [10, 5]
    assert [row["s11"] for row in rows] == pytest.approx([200, -100], abs=0.1)
    assert ps.read_measurements(path, sheet="entry3").d == pytest.approx(spacing(-100))


def test_an_entry_for_each_axis_of_a_neutron_scan(write):
    def along(axis):
        vector = dict(zip(("qx", "qy", "qz"), np.eye(3)[axis], strict=True))
        return entry(center=D + axis * 1e-4, sx=(np.arange(5.0), "mm"), **vector)

    data = ps.read_measurements(write(*map(along, range(3))))
    assert ps.fit_stress(data, ps.DEC(s1=S1, half_s2=HALF_S2), d0=D0).stress.shape == (5, 3, 3)


def test_entries_that_repeat_a_scan_are_not_pooled_in_silence(write):
    path = write(entry(), entry(center=spacing(-100)))
    with pytest.warns(ps.PolystrainWarning, match="'entry' has a scan of its own"):
        assert len({*ps.read_measurements(path).point}) == 2
    assert len({*ps.read_measurements(path, columns={"point": "entry"}).point}) == 2


def test_a_stress_free_scan_has_its_own_wavelength(write):
    angles = np.full(5, 2 * np.degrees(np.arcsin(1.6 / 2 / D0)))
    reference = write(entry("two-theta", angles, "degrees") | MONO, name="d0.nxs")
    assert ps.read_measurements(write(entry()), d0_file=reference).d0 == pytest.approx(D0)


def test_loads_reach_the_fit_of_constants(cli, write):
    s11, s12, s44 = 7.5, -2.8, 8.6
    s0, along = s11 - s12 - s44 / 2, np.sin(np.radians(PSI)) ** 2

    def loaded(stress, k):
        """Reuss's closed form, for 200 and 211."""
        factors = s12 + s0 * k / 4 + (s11 - s12 - 3 * s0 * k / 4) * along
        field = (stress / 1e3, {"units": "GPa", "direction": "x"})
        center = 2.866 / np.sqrt(4 + 2 * k) * (1 + 1e-6 * stress * factors)
        return entry(center=center, k=k, l=k) | {"sample/stress_field": field}

    path = write(*(loaded(stress, k) for k in (0, 1) for stress in (0, 100, 200)))
    assert ps.read_measurements(path).load[:15:5, 0, 0] == pytest.approx([0, 100, 200])
    assert "116.28" in cli.ok("fit", path, "--material ferrite --model reuss").out  # C44 = 1 / S44


def test_peaks_without_a_number_are_counted_through_the_entries(write):
    path = write(entry(), entry(center=np.where(PSI == 20, np.nan, D), phi=90))
    with pytest.warns(ps.PolystrainWarning, match=r"Skipped 1 of 10 rows: no number .*\(peak 7\)"):
        assert len(ps.read_measurements(path)) == 9


def test_links_are_followed_within_the_file_alone(write):
    fields = entry("two-theta", TWO_THETA, "degrees")
    other = entry("two-theta", TWO_THETA, "degrees", 90)
    path = write(fields | MONO, other | {"instrument": h5py.SoftLink("/entry1/instrument")})
    with h5py.File(path, "a") as file:
        file["entry3"] = h5py.ExternalLink(write(entry(), name="more.nxs").name, "/entry1")
        file["loop"] = h5py.SoftLink("/loop")
    with pytest.warns(ps.PolystrainWarning, match="Not read, as links .*entry3"):
        assert ps.read_measurements(path).d == pytest.approx(np.tile(D, 2))


NO_Q = dict.fromkeys(("qx", "qy", "qz"), np.nan)
ANGLES, ENERGIES = entry("two-theta", TWO_THETA, "degrees"), entry("energy", ENERGY, "keV")
TWO_DETECTORS = LEFT | {"instrument/right/polar_angle": (7.9, "deg")}
TWO_WAVELENGTHS = MONO | {"instrument/beam/incident_wavelength": (1.7, "angstrom")}


@pytest.mark.parametrize(
    ("fields", "cause", "options"),
    [
        (ENERGIES | TWO_DETECTORS, "8 deg in .* 7.9 deg in .*two_theta=", {"values": {"2θ": 8}}),
        (ENERGIES, "need a 2θ.*--column-value two_theta=", {"values": {"two_theta": 8}}),
        (ANGLES | TWO_WAVELENGTHS, "more than one wavelength.*--wavelength", {"wavelength": 1.6}),
        (ANGLES | {"instrument/mono/wavelength": 1.6}, "no unit.*--wavel", {"wavelength": 1.6}),
        (ANGLES | PHOTONS | {"instrument/source/probe": "neutron"}, "--wavel", {"wavelength": 1.6}),
        (entry(unit="furlong"), "'furlong'.*--column-unit", {"units": {"d": "Å", "error": "Å"}}),
        (entry(**NO_Q, sx=np.arange(5)), "direction=z", {"values": {"direction": "z"}}),
        (entry() | {"sample/stress_field": [1, 2]}, "--column load=", {"columns": {"load": None}}),
    ],
)
def test_what_is_open_is_refused_with_the_option_that_settles_it(write, fields, cause, options):
    path = write(fields)
    with pytest.raises(ps.InputError, match=cause) as caught:
        ps.read_measurements(path)
    assert str(caught.value).startswith(f"{path}: ")
    assert ps.read_measurements(path, **options).d == pytest.approx(D)


def test_an_entry_may_name_its_direction_and_lack_its_reflection(write):
    fields = entry(**NO_Q, sx=np.arange(5), h=0, k=0, l=0) | {"measurement_direction": "normal"}
    data = ps.read_measurements(write(fields), hkl="311")
    assert (data.directions.tolist(), reflections(data)) == ([[0, 0, 1]] * 5, ["311"] * 5)


@pytest.mark.parametrize(
    ("entries", "cause"),
    [
        ([entry("channel", unit="")], "channels of the detector"),
        ([entry("wavelength")], "center_type is 'wavelength'"),
        ([entry(center_type=None)], "center_type is missing"),
        ([entry() | {"peaks/center": None}], "no field center"),
        ([entry() | {"peaks/center": "high"}], "center must hold numbers"),
        ([entry(sx=[1, 2])], "/entry1/peaks/sx has 2 values, and center has 5"),
        ([entry(center=np.full(5, np.nan))], "No row can be used|no number"),
        ([entry(center=np.empty(0), h=2, qx=0, qy=0, qz=1)], "no peaks"),
        ([entry(), entry("time-of-flight", unit="us")], "different quantities.*--sheet"),
        ([entry(), entry(sx=3)], "/entry2/peaks/sx is not stated"),
        ([entry(), entry(phase_name=None)], "/entry2 have no phase"),
        ([entry(**NO_Q, scan_point=np.arange(5))], "PyRS"),
        ([entry(sx=h5py.ExternalLink("other.h5", "/sx"))], "sx is a link to another file"),
        ([{"definition": "NXstress"}], "no group peaks"),
        ([{"definition": "NXtomo"}], "no NXstress entry.*NXtomo"),
        ([], "no NXstress entry"),
    ],
)
def test_refusals_name_the_file_and_the_cause(write, entries, cause):
    path = write(*entries)
    with pytest.raises(ps.InputError, match=cause) as caught:
        ps.read_measurements(path)
    assert str(caught.value).startswith(f"{path}: ")


def test_a_file_that_is_cut_short_and_options_that_do_not_apply(cli, write):
    path = write(entry())
    assert "chooses among entry1" in cli.error("stress", path, CONSTANTS, "--sheet other")
    assert "no code page" in cli.error("stress", path, CONSTANTS, "--encoding cp1251")
    path.write_bytes(path.read_bytes()[:3000])
    assert "damaged or cut short" in cli.error("stress", path, CONSTANTS)
