"""Tables in the layouts and the words of laboratories, made from a known stress."""

import re
import shlex

import pytest
from pytest import approx

import polystrain as ps
from scans import spacing, stresses, two_theta

TILTS = [-45, -30, -15, 0, 15, 30, 45]
A, B, C = -400, 200, -650
CR = {"wavelength": "Cr"}


def table(header, *blocks, gap=","):
    return (
        header + "\n" + "".join(gap.join(map(str, row)) + "\n" for rows in blocks for row in rows)
    )


def scan(stress, *before, phi=0, tilts=TILTS, value=two_theta):
    return [[*before, psi, value(stress, psi, phi)] for psi in tilts]


def beside(*columns, value=two_theta, tilts=TILTS):
    """Rows of a tilt and a value for each pair of stress and azimuth."""
    return [[psi, *(value(stress, psi, phi) for stress, phi in columns)] for psi in tilts]


def across(*points, value=two_theta):
    return [[name, *(value(stress, psi) for psi in TILTS)] for name, stress in points]


def each(pattern, gap=","):
    return gap.join(pattern.format(psi) for psi in TILTS)


ONE, TWO = scan(A), beside((A, 0), (B, 0))
PHIS, DEPTHS = beside((A, 0), (A, 45), (A, 90)), across((0, A), (20, B), (50, C))
SIGNED = [[psi, two_theta(A, psi), two_theta(A, -psi)] for psi in (0, 15, 30, 45)]
WITH_WIDTH = [[*row, 3.1 + 0.002 * row[0], 0.01] for row in ONE]
PAIRS = [[*one, "", *other] for one, other in zip(ONE, scan(B, tilts=TILTS[::-1]), strict=True)]
WANDERING = [[x + n % 3 / 500, *row] for x, s in [(5, A), (7, B)] for n, row in enumerate(scan(s))]

READ = {
    "a table for each sign": (
        table("Tube,Cr,,hkl,211\n\npsi +,2th,,psi -,2th", [[p, a, "", p, b] for p, a, b in SIGNED]),
        [A],
    ),
    "a sign after each name": (
        table("psi +,2th +,psi -,2th -", [[p, a, -p, b] for p, a, b in SIGNED]),
        [A],
    ),
    "a list of the names": (table("# columns: psi, 2theta", ONE, gap=" "), [A]),
    "a stray quotation mark below rows": (
        table(f"psi {each('{}', ' ')}", across(("2theta", A)), [['"']], gap=" "),
        [A],
    ),
    "a repeat": (table("psi,2theta", ONE, ONE), [A]),
    "the normal twice": (table("psi,2theta", ONE[3:], ONE[3::-1]), [A]),
    "signs in titles": (
        table("Positive tilts\npsi,2theta", [row[:2] for row in SIGNED])
        + table("\nNegative tilts\npsi,2theta", [row[::2] for row in SIGNED]),
        [A],
    ),
    "SPEC, with a motor at rest": (
        table("#S 1 ascan\n#L psi  phi  tth", [[p, p / 1e4, t] for p, t in ONE], gap=" "),
        [A],
    ),
    "French": (table("Angle d'inclinaison ψ (°);Position du pic 2θ (°)", ONE, gap=";"), [A]),
    "Spanish": (table("Ángulo de inclinación ψ (grados),Posición del pico 2θ", ONE), [A]),
    "Russian": (table("Угол ψ, град;Угол 2θ, град", ONE, gap=";"), [A]),
    "Chinese": (table("倾斜角ψ(°),衍射角2θ(°),半高宽2θ(°),2θ误差", WITH_WIDTH), [A]),
    "Polish width": (table("Kąt ψ,Położenie 2θ,Szerokość 2θ,I", WITH_WIDTH), [A]),
    "remark beside unit": (table("psi (deg),2theta (Rietveld) [deg]", ONE), [A]),
    "no symbol": (table("psi,Peak position", ONE), [A]),
    "tilts across": (table(f"depth (mm),{each('ψ = {}°')}", DEPTHS), [A, B, C]),
    "named tilts across": (table(f"x,{each('2theta_psi{}')}", DEPTHS), [A, B, C]),
    "tilts beneath a title": (table(f"depth,psi (deg),,,,,,\n,{each('{}')}", DEPTHS), [A, B, C]),
    "title over tilts": (table(f",psi (deg),,,,,,\ndepth,{each('{}')}", DEPTHS), [A, B, C]),
    "corner": (table(f"depth \\ psi,{each('{}')}", DEPTHS), [A, B, C]),
    "samples down": (
        table(f"Sample,{each('psi={}')}", across(("Sample A", A), ("Sample B", B))),
        [A, B],
    ),
    "depths across": (table("psi,0 µm,20 µm", TWO), [A, B]),
    "named depths across": (table("psi,2θ (z = 0.05 mm),2θ (z = 0.1 mm)", TWO), [A, B]),
    "depths in two units": (table("psi,2theta 50 um,2theta 0.1 mm", TWO), [A, B]),
    "states across": (table("psi,2theta (before),2theta (after)", TWO), [A, B]),
    "samples across": (table("psi,Sample 1,Sample 2", TWO), [A, B]),
    "azimuths beneath": (table("psi,2theta,,\n,phi = 0,phi = 45,phi = 90", PHIS), [A]),
    "axes across": (table("psi,2theta RD,2theta TD", beside((A, 0), (A, 90))), [A]),
    "plus and minus": (table("|psi|,2θ ψ+,2θ ψ-", SIGNED), [A]),
    "greater and less": (table("psi,2theta (psi>0),2theta (psi<0)", SIGNED), [A]),
    "pos and neg": (table("psi,2theta pos,2theta neg", SIGNED), [A]),
    "signs alone": (table("psi,+psi,-psi", SIGNED), [A]),
    "column of signs": (table("sign,psi,2theta", [["+-"[p < 0], abs(p), t] for p, t in ONE]), [A]),
    "centred titles": (table(",as welded,,,annealed\npsi,2theta,,psi,2theta", PAIRS), [A, B]),
    "transposed": (
        table("Weld 7", [["psi", "deg", *TILTS]], [["2theta", "deg", *DEPTHS[0][1:]]]),
        [A],
    ),
    "transposed, spaced": (
        table(f"psi (deg) {each('{}', ' ')}", across(("2 theta", A)), gap=" "),
        [A],
    ),
    "transposed samples": (
        table(f"psi,{each('{}')}", across(("Probe A", A), ("Probe B", B))),
        [A, B],
    ),
    "removed layer": (table("Abtrag [µm],psi,2theta", scan(A, 0), scan(B, 45)), [A, B]),
    "titles of blocks": (table("psi,2theta", [["peened"]], ONE, [["ground"]], scan(B)), [A, B]),
    "depths of blocks": (table("psi,2theta", [["# 0 um"]], ONE, [["# 20 um"]], scan(B)), [A, B]),
    "bare depths of blocks": (table("0 µm\npsi,2theta", ONE, [["20 µm"]], scan(B)), [A, B]),
    "blocks of signs": (table("psi,2theta", [["# left"]], ONE[:3], [["# right"]], ONE[3:]), [A]),
    "unnamed axes": (table("方向,psi,2theta", scan(A, "RD"), scan(A, "TD", phi=90)), [A]),
    "two detectors": (
        table("detector,psi,2theta", scan(A, 1), scan(A, 2, tilts=[-40, 5, 40])),
        [A],
    ),
    "rounded widths": (
        table("psi,2theta,FWHM", [[*r, 3 + n * n % 3 / 10] for n, r in enumerate(ONE * 2)]),
        [A],
    ),
}
WARNED = {
    "condition": (table("Zustand,psi,2theta", scan(A, "roh"), scan(B, "geglüht")), [A, B]),
    "temperature": (table("T (°C),psi,2theta", scan(A, 30), scan(B, 300)), [A, B]),
    "interleaved runs": (
        table("run,psi,2theta", *zip(scan(A, 1), scan(B, 2), strict=True)),
        [A, B],
    ),
    "bare tilts across": (table(f"depth (um),{each('{}')}", DEPTHS), [A, B, C]),
    "degrees across": (table("psi,0°,45°,90°", PHIS), [A]),
    "flags": (table("psi,2theta,exclude", [[p, t, int(p == 15)] for p, t in ONE]), [A]),
    "a blank label": (table("state,psi,2theta", scan(A, ""), scan(B, "annealed")), [A, B]),
    "wandering motor of no known name": (table("hexa_t (mm),psi,2theta", WANDERING), [A, B]),
    "a shifted repeat": (table("psi,2theta", ONE, [[p, t + 0.01] for p, t in ONE]), [A]),
    "two tables": (table("psi,2theta,,psi,2theta", PAIRS), [A, B]),
    "wandering motor": (table("x (mm),psi,2theta", WANDERING), [A, B]),
}


@pytest.mark.parametrize("name", READ)
def test_read_without_a_doubt(read, name):
    text, expected = READ[name]
    data = read(text, **CR)
    assert stresses(data) == approx(expected, abs=1)
    assert stresses(data, "13") == approx([each / 8 for each in expected], abs=1)


@pytest.mark.parametrize("name", WARNED)
def test_read_with_a_warning(read, name):
    text, expected = WARNED[name]
    data, messages = read.recorded(text, **CR)
    assert stresses(data) == approx(expected, abs=1)
    assert len(messages) == 1


@pytest.mark.parametrize(
    ("header", "value"),
    [
        ("Q (Å⁻¹)", lambda d: 6.283185307 / d),
        ("q / nm^-1", lambda d: 62.83185307 / d),
        ("q", lambda d: 6.283185307 / d),
        ("Lattice parameter (nm)", lambda d: d * 6**0.5 / 10),
        ("a", lambda d: d * 6**0.5),
        ("格子面間隔 (Å)", lambda d: d),
        ("Distance interréticulaire d", lambda d: d),
    ],
)
def test_other_measures_of_the_spacing(read, header, value):
    text = table(f"psi,{header}", [[psi, value(spacing(A, psi))] for psi in TILTS])
    assert stresses(read(text)) == approx([A], abs=1)


def test_spacings_across_beneath_their_name(read):
    rows = across((0, A), (20, B), value=spacing)
    text = table(f"depth,{each('psi={}')}", rows)
    assert stresses(read(f"d-spacing (Å)\n{text}")) == approx([A, B], abs=1)
    assert stresses(read.warned(text, "taken as d")) == approx([A, B], abs=1)


def test_coordinates_keep_their_values_and_one_unit(read):
    data = read(READ["depths in two units"][0], **CR)
    assert {name: sorted({*each}) for name, each in data.position.items()} == {
        "position (um)": [50, 100]
    }
    data = read.warned(WARNED["wandering motor"][0], "taken as one position", **CR)
    assert sorted({*data.position["x (mm)"]}) == approx([5, 7], abs=0.004)


def test_fine_steps_with_a_scan_each_are_no_wandering(read):
    data = read(table("depth (mm),psi,2theta", scan(A, 0), scan(B, 0.002), scan(C, 0.5)), **CR)
    assert stresses(data) == approx([A, B, C], abs=1)


@pytest.mark.parametrize("runs", [(77, 78, 79), (101, 102, 103), (1320, 1321, 1322)])
def test_run_numbers_are_no_reflections(read, runs):
    names = ",".join(f"d_Dir{n}{n}_{run}" for n, run in enumerate(runs, 1))
    data = read(f"vx,{names}\n0,1.171,1.172,1.173\n")
    assert ([peak.hkl for peak in data.peaks], data.point) == ([None], None)
    assert data.directions.tolist() == [[1, 0, 0], [0, 1, 0], [0, 0, 1]]


def test_a_direction_without_errors_is_kept(read):
    text = "x,d_x,err,d_y,err,d_z,err\n0,1.171,2e-5,1.172,0.00,1.173,2e-5\n"
    assert read.warned(text, "given the median").error.tolist() == [2e-5] * 3


@pytest.mark.parametrize(
    ("title", "wavelength"),
    [
        ("Radiation: Co Ka (1.78897 A)", 1.78897),
        ("Ferrite 211, Cr-Kα radiation", 2.289726),
        ("Tube: Cu", 1.540593),
    ],
)
def test_the_radiation_amid_a_title(read, title, wavelength):
    assert read(f"{title}\npsi,2theta\n0,60\n30,60.1\n").d[0] == approx(wavelength)


@pytest.mark.parametrize("title", ["made-up scan, weld two", "strain and d of weld two", "a b"])
@pytest.mark.parametrize("gap", [" ", "\t", ","])
def test_a_comment_above_bare_numbers(read, title, gap):
    text = table(f"# {title}", [[*row, 0.01] for row in ONE], gap=gap)
    data = read(text, columns={"psi": 1, "two_theta": 2, "error": 3}, **CR)
    assert stresses(data) == approx([A], abs=1)


@pytest.mark.parametrize(
    "title", ["Lattice strain in %", "# all values in %", "Weld 3; strain (%)"]
)
@pytest.mark.parametrize("pattern", ["{title}\n{rows}", "{rows}# {title}\n"])
def test_the_unit_of_a_strain_in_a_title(read, title, pattern):
    text = pattern.format(title=title, rows="psi,strain\n0,0.004\n45,-0.006\n")
    assert read(text).strain == approx([4e-5, -6e-5])


@pytest.mark.parametrize("title", ["Carbon in %", "After a strain of 5 %", "True strain in %"])
def test_other_per_cents_are_no_unit(read, title):
    assert read(f"{title}\npsi,strain\n0,0.004\n45,-0.006\n").strain == approx([4e-3, -6e-3])


@pytest.mark.parametrize("name", ["-strain", "d*", "1/d (1/Å)"])
def test_a_quantity_turned_round_is_refused(read, name):
    read.refused(f"psi,{name}\n0,0.8541\n30,0.8543\n45,0.8546\n", 1, name)


@pytest.mark.parametrize("title", ["Direction: transverse", "Rotation = 90 deg"])
def test_a_title_that_hints_at_an_azimuth(read, title):
    text = table(f"{title}\npsi,2theta", ONE)
    read.warned(text, "--column-value phi=90", **CR)
    assert stresses(read(text, values={"phi": 90}, **CR), "22") == approx([A], abs=1)


def test_a_sheet_that_is_not_understood_is_named(read):
    content = read.workbook(top=[["psi", "2theta"], *ONE], below=[["Kipp", "Lage"], *scan(B)])
    read.warned(content, "may hold measurements: sheet 'below'", **CR)


def test_the_spacing_is_read_beside_a_strain_that_counts_from_the_normal(read):
    rows = [[p, spacing(A, p), 1e3 * (spacing(A, p) / spacing(A, 0) - 1)] for p in TILTS]
    data = read(table("psi,d,Strain*E3", rows))
    assert data.strain is None
    assert stresses(data) == approx([A], abs=1)


def test_a_run_number_gives_way_to_a_motor(read):
    rows = [f"{400 + n},{n % 2},{'xyz'[n // 2]},1.08{n}" for n in range(6)]
    data = read.warned("\n".join(["run,motor,direction,d", *rows, ""]), "'motor' has a scan")
    assert {name: each.tolist() for name, each in data.position.items()} == {"motor": [0, 1] * 3}


def test_d0_as_the_title_of_a_group(read):
    text = (
        "x,Longitudinal,,Normal,,d0,\n,d,err,d,err,d,err\n0,1.0846,2e-5,1.0839,2e-5,1.0842,3e-5\n"
    )
    data = read(text)
    assert (data.d0.tolist(), data.d0_error.tolist()) == ([1.0842] * 2, [3e-5] * 2)


def test_the_error_of_the_peak(read):
    assert read("psi,d,Peak error\n0,1.17,2e-5\n30,1.171,3e-5\n").error.tolist() == [2e-5, 3e-5]


def test_the_angle_round_a_ring_is_no_tilt(read):
    text = "eta,d\n0,1.171\n90,1.170\n"
    read.refused(text, 1, "no tilt", "--geometry ring", "--geometry cos-alpha")


SHEETS = {
    "depths": ({"0 um": ONE, "20 µm": scan(B)}, [A, B]),
    "samples": ({"Sample A": ONE, "Sample B": scan(B)}, [A, B]),
    "azimuths": ({"phi0": ONE, "PHI_90": scan(A, phi=90), "φ 45°": scan(A, phi=45)}, [A]),
    "axes": ({"RD": ONE, "TD": scan(A, phi=90)}, [A]),
    "halves": ({"Sheet1": ONE[:3], "Sheet2": ONE[3:]}, [A]),
}


def book(read, sheets):
    scans = {name: [["psi", "2theta"], *rows] for name, rows in sheets.items()}
    return read.workbook(Notes=[["Voltage", 30]], **scans, Results=[["depth", "stress"], [0, -1]])


@pytest.mark.parametrize("name", SHEETS)
def test_a_sheet_for_each_setting(read, name):
    sheets, expected = SHEETS[name]
    assert stresses(read(book(read, sheets), **CR)) == approx(expected, abs=1)


def test_messages_name_the_sheet(read):
    content = book(read, {"0 um": ONE, "20 um": [*scan(B), [50, "n/a"]]})
    read.warned(content, "(line 9 of '20 um')", **CR)
    read.refused(book(read, {"0 um": ONE, "20 um": [*scan(B), [50, "15x6"]]}), 9, "'20 um'", **CR)


NOMINAL = [[psi, 156, angle] for psi, angle in ONE]
OMEGA = [[psi + angle / 2, angle] for psi, angle in ONE]
# For each table, what every option that its refusal offers must give, in their order.
ASKED = {
    "nominal angle": (table("psi,2theta,peak", NOMINAL), [[A], [0], [0, A]]),
    "two candidates": (table("psi,2theta,2theta LP", TWO), [[B], [A], [A, B]]),
    "twice over": (
        table("psi,2theta,d", [[p, t, round(spacing(B, p), 6)] for p, t in ONE]),
        [[A], [B]],
    ),
    "azimuth or point": (
        table("Lage,psi,2theta", scan(A, 0), scan(A, 90, phi=90)),
        [[A], [A, A / 2], [3 * A / 4]],
    ),
    "numbers across": (
        table("psi,2theta_0,2theta_45,2theta_90", PHIS),
        [[A], [A, 3 * A / 4, A / 2], [3 * A / 4]],
    ),
    "bare blocks": (table("psi,2theta", ONE, [[]], scan(B)), [[A, B], [(A + B) / 2]]),
    "numbered blocks": (
        table("psi,2theta", [["Rotation 0"]], ONE, [["Rotation 90"]], scan(A, phi=90)),
        [[A], [A, A / 2], [3 * A / 4]],
    ),
    "sweeps": (table("psi,2theta", ONE, scan(B)), [[A, B], [(A + B) / 2]]),
    "sweeps with a file for each row": (
        table("file,psi,2theta", [[f"f{n}.xy", *row] for n, row in enumerate(ONE + scan(B))]),
        [[A, B], [(A + B) / 2]],
    ),
    "a short second sweep": (table("psi,2theta", ONE, scan(B, tilts=[0, 15, 45])), [[A, B], None]),
    "raw and corrected": (
        table("psi,2theta raw,d", [[p, t, round(spacing(1.1 * A, p), 6)] for p, t in ONE]),
        [[A], [1.1 * A]],
    ),
    "chi": (table("Chi,2Theta", ONE), [[A]]),
    "chi twice": (table("left,,,right,\nchi,2theta,,chi,2theta", PAIRS), [[A, B]]),
    "chi, transposed": (table(f"chi,{each('{}')}", across(("2theta", A))), [[A]]),
    "no header": (table("", ONE), [[A]]),
    "angles called d": (table("psi,d", ONE), [[A], None]),
}


def offered(message):
    """The options in a message, as arguments of `read_measurements`."""
    found = re.findall(r"((?:--column(?:-unit|-value)? (?:'[^']*'|\S*[^\s,;.]) ?)+)", message)
    keywords = {"--column": "columns", "--column-unit": "units", "--column-value": "values"}
    for words in map(shlex.split, found):
        options = {}
        for flag, setting in zip(words[::2], words[1::2], strict=True):
            key, _, value = setting.partition("=")
            options.setdefault(keywords[flag], {})[key] = value
        yield options


@pytest.mark.parametrize("name", ASKED)
def test_each_option_that_a_refusal_offers_does_what_it_says(read, name):
    text, answers = ASKED[name]
    with pytest.raises(ps.InputError) as refusal:
        read(text, **CR)
    for options, expected in zip(offered(str(refusal.value)), answers, strict=True):
        if expected:
            assert stresses(read.recorded(text, **CR, **options)[0]) == approx(expected, abs=2)


def test_sheets_that_nothing_tells_apart_are_asked_about(read):
    content = book(read, {"0": ONE, "90": scan(A, phi=90)})
    read.refused(content, None, "--sheet", "--column phi=sheet", "--column position=sheet", **CR)
    assert stresses(read(content, columns={"phi": "sheet"}, **CR), "22") == approx([A / 2], abs=1)
    assert stresses(read(content, columns={"point": "sheet"}, **CR)) == approx([A, A / 2], abs=1)


def test_omega_is_neither_offered_nor_taken_as_the_tilt(read):
    text = table("Omega,2Theta", OMEGA)
    with pytest.raises(ps.InputError, match="ω - θ") as refusal:
        read(text, **CR)
    assert "--column" not in str(refusal.value)
    read.refused(text, 8, "ω - θ", columns={"psi": "Omega"}, **CR)
    offset = read(table("Omega offset,2Theta", ONE), columns={"psi": 1}, **CR)
    assert stresses(offset) == approx([A], abs=1)


def test_a_cradle_that_counts_from_90_degrees_is_doubted(read):
    text = table("chi,2theta", [[90 - psi, angle] for psi, angle in ONE[3:]])
    read.warned(text, "90° less it", columns={"psi": "chi"}, **CR)


def test_a_nominal_angle_beside_a_shift_is_no_measurement(read):
    text = table("psi,2theta,Verschiebung", [[psi, 156, angle - 156] for psi, angle in ONE])
    read.refused(text, 1, "one value for all directions", **CR)


def test_signed_squares_or_the_sine_of_twice_the_tilt(read):
    read.refused("sin2psi,d\n-1,1.171\n0,1.17\n0.866,1.171\n", 1, "sin 2ψ")
    assert read("sin²ψ,d\n-1,1.171\n0,1.17\n0.25,1.171\n").directions[:, 0] == approx([-1, 0, 0.5])


def test_strains_that_may_be_per_cent_are_refused_with_the_likely_units(read):
    read.refused("psi,strain\n0,0.05\n30,0.11\n", 3, "strain=% or --column-unit strain=mm/m (")


@pytest.mark.parametrize(
    ("pattern", "mark", "cause"), [("{}", "#", "No column gives"), ("psi={}", "=", "has no psi")]
)
def test_a_mark_among_the_tilts_across_is_refused(read, pattern, mark, cause):
    header = ",".join(pattern.format(psi) if psi else mark for psi in TILTS)
    with pytest.raises(ps.InputError, match=cause):
        read(table(f"depth (um),{header}", DEPTHS), **CR)


def test_leaving_out_the_errors_draws_no_offer_of_others(read):
    text = "x,d_x,d_x_error,FWHM_x,FWHM_x_error,d_y,d_y_error\n0,1.17,1e-4,0.5,0.1,1.18,1e-4\n"
    assert read(text, columns={"error": None}).error is None


def test_a_nominal_angle_alone_is_doubted_by_the_fit(read):
    data = read(table("psi,2theta", [[psi, 156] for psi in TILTS]), **CR)
    with pytest.warns(ps.PolystrainWarning, match="very same value"):
        ps.fit_stress(data, ps.DEC(s1=-1.27, half_s2=5.8), "plane")


def test_a_lattice_parameter_is_not_held_against_the_spacing_of_the_reflection(read):
    data = read(table("psi,a (Å)", [[psi, spacing(A, psi) * 6**0.5] for psi in TILTS]), hkl="211")
    fit = ps.fit_stress(data, ps.Polycrystal(ps.material("ferrite")).solve(), "plane-shear")
    assert fit.stress[0, 0] == approx(A, rel=0.02)
