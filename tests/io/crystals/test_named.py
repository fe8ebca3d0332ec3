import numpy as np
import pytest

import polystrain as ps
from polystrain.io.crystals.read import amend, parse_crystal
from stiffness_samples import GENERAL

COPPER = {"c11": 168.4, "c12": 121.4, "c44": 75.4}
HEXAGONAL = "c11=63 c12=38 c13=20 c33=60 c44=15"
QUARTZ = {"c11": 86.8, "c12": 7.04, "c13": 11.91, "c14": -18.04, "c33": 105.75, "c44": 58.2}


@pytest.mark.parametrize(
    "text",
    [
        "c11=168.4,c12=121.4,c44=75.4",
        "c11=168,4,c12=121,4,c44=75,4",
        "C11 = 168,4; C12 = 121,4; C44 = 75,4",
        "C11 = 168.4 GPa, C12 = 121.4 GPa and C44 = 75.4 GPa.",
        "C11 = 168.4, C12 = 121.4, C44 = 75.4.",
        "C₁₁ = 168.4(3), C₁₂ = 121.4(5), C₄₄ = 75.4 ± 0.2",
        r"$C_{11}=168.4 \text{ GPa}, \, C_{12}=121.4 \text{ GPa},\, C_{44}=75.4 \text{ GPa}$",
        "C11, C12, C44 = 168.4, 121.4, 75.4 GPa",
        "C11 = C22 = C33 = 168.4\nC21 = 121.4\nC44 = C55 = 75.4",
        "c11 = 1.684 × 10^11 Pa\nc12 = 1.214 × 10^11 Pa\nc44 = 7.54e10 Pa",
        "Copper, in Mbar\nC11\t1.684\nC12\t1.214\nC44\t0.754",
        "constant,value (GPa),error\nC11,168.4,0.5\nC12,121.4,1\nC44,75.4,",
        "constant;value;±\nC11;168,4;0,5\nC12;121,4\nC44;75,4;0,2",
        "name,value\nC11,168.4\nC12,121.4\nC44,75.4",
        "C11 (MPa): 168400\nC12 (MPa): 121400\nC44 (MPa): 75400",
        "C11/GPa C12/GPa C44/GPa\n168.4 121.4 75.4",
        "c11^E = 168.4\nc12^E = 121.4\nc44^E = 75.4",
        "P (kbar),C11,C12,C44\n0,168.4,121.4,75.4",
        "C11 C12 C44\n168.4 121.4 75.4",
        "Material;T (K);C11 (kbar);C12 (kbar);C13 (kbar);C44 (kbar)\nPure Cu;300;1684;1214;;754",
        "Material T C11 C12 C44\nPure copper 300 168.4 121.4 75.4",
        "C11\tC12\tC44\nMbar\tMbar\tMbar\n1.684\t1.214\t0.754",
        "| C11 | C12 | C44 |\n|---|---|---|\n| 168.4 | 121.4 | 75.4 |",
        '{"c11": 168.4, "c12": 121.4, "c44": 75.4}',
        "# c11 = 170 in older work\nc11 = 168.4\nc12 = 121.4\nc44 = 75.4",
        "Elastic Constant C11all = 168.4 GPa\nElastic Constant C12all = 121.4 GPa\nC44all = 75.4",
        "C11 = 168.4\nC12 = 121.4\nC44 = 75.4\n(C11 - C12)/2 = 23.5\nE = 128",
    ],
)
def test_ways_to_write_three_constants(text):
    assert parse_crystal(text).constants == pytest.approx(COPPER)


def test_all_21():
    text = " ".join(f"c{i + 1}{j + 1}={GENERAL[i, j]}" for i in range(6) for j in range(i, 6))
    assert parse_crystal(text).stiffness.voigt == pytest.approx(GENERAL)


@pytest.mark.parametrize(
    ("extra", "symmetry", "c66"),
    [
        ("", "6/mmm", 12.5),
        ("c66=12.5", "6/mmm", 12.5),
        ("c66=20", "4/mmm", 20),
        ("c66=20 c16=3", "4/m", 20),
        ("c14=5", "-3m", 12.5),
        ("c14=5 c66=12.5", "-3m", 12.5),
        ("c14=5 c25=2", "-3", 12.5),
        ("c14=0 c16=0", "6/mmm", 12.5),
        ("c22=70 c23=22 c55=17 c66=20", "mmm", 20),
    ],
)
def test_the_names_tell_the_symmetry(extra, symmetry, c66):
    crystal = parse_crystal(f"{HEXAGONAL} {extra}")
    assert (crystal.symmetry, crystal.stiffness.voigt[5, 5]) == (symmetry, pytest.approx(c66))


def test_a_minus_sign_may_stand_apart():
    assert parse_crystal(f"{HEXAGONAL}\nC14 − 5").constants["c14"] == -5


def test_c66_may_stand_for_c12():
    assert parse_crystal("c11=63 c13=20 c33=60 c44=15 c66=12.5").constants["c12"] == 38


def test_compliances_carry_their_factors_of_two():
    quartz = ps.Crystal.trigonal(**QUARTZ)
    compliance = 1e3 * np.linalg.inv(quartz.stiffness.voigt)
    text = ", ".join(f"s{n[1:]}={compliance[int(n[1]) - 1, int(n[2]) - 1]}" for n in QUARTZ)
    assert parse_crystal(text + " 1/TPa").constants == pytest.approx(QUARTZ)


@pytest.mark.parametrize("text", ["E=210,nu=0.3", "E = 210000 MPa\nν = 0,3"])
def test_isotropic_moduli(text):
    assert parse_crystal(text).constants["c44"] == pytest.approx(210 / 2.6)


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("c11=168,c12=121", "missing: c44"),
        ("c11=63 c12=38 c13=20 c44=15", "missing: c33"),
        (f"{HEXAGONAL} c22=70 c23=22 c55=17", "missing: c66"),
        (f"{HEXAGONAL} c22=70 c23=22 c55=17 c66=20 c15=3", "missing: c25, c35, c46"),
        (f"{HEXAGONAL} c14=abc", "c14 must be followed by one number"),
        (f"{HEXAGONAL} c14=1.2.3", "no usable number"),
        (f"{HEXAGONAL}\nc14 -5a (Smith)", "c14 must be followed by one number"),
        (f"{HEXAGONAL}\nc14,nan", "c14 must be followed by one number"),
        (f"{HEXAGONAL}\nc14 (5.5)", "c14 must be followed by one number"),
        (f"{HEXAGONAL} c17=1", "no c17"),
        (f"{HEXAGONAL} c21=39", "c12 is given twice"),
        ("c11=168,c12=121,c44=nan", "c44 must be"),
        ("c11=100,c12=150,c44=50", "not positive definite"),
        ("c11=1.68 Mbar, c12=121 GPa, c44=75 GPa", "Both Mbar and GPa"),
        ("C11 168 108\nC12 121 61\nC44 75 29", "line 1: c11 must be followed by one number"),
        ("C11 C12 C44\n168 121 75\n108 61 29", "line 3: This is a second row"),
        ("s11=15 s12=-6.3 s44=13.3", "1/TPa"),
        ("E=210", "both E"),
    ],
)
def test_refusals(text, message):
    with pytest.raises(ps.InputError, match=message):
        parse_crystal(text)


def test_a_stated_symmetry_checks_dependent_constants():
    with pytest.raises(ps.InputError, match="C66 is 20 GPa where the symmetry gives 12.5"):
        parse_crystal(f"{HEXAGONAL} c66=20", symmetry="hexagonal")
    with pytest.raises(ps.InputError, match="missing: c14"):
        parse_crystal(HEXAGONAL, space_group="R-3c")


def test_other_names_are_not_ignored_in_silence():
    with pytest.warns(ps.PolystrainWarning, match="not a"):
        parse_crystal("c11=168,c12=121,c44=75,a=3.6")


@pytest.mark.parametrize(
    ("text", "numbers", "lattice"),
    [
        ("c11=168,c12=121,c44=75", 3.6, (3.6, 3.6, 3.6)),
        (HEXAGONAL, (3, 5), (3, 3, 5, 90, 90, 120)),
        (HEXAGONAL, (3, 3, 5), (3, 3, 5, 90, 90, 120)),
        (f"{HEXAGONAL} c66=20", (3, 5), (3, 3, 5)),
    ],
)
def test_a_short_cell_follows_the_crystal_system(text, numbers, lattice):
    assert parse_crystal(text, lattice=numbers).lattice == ps.Lattice(*lattice)


@pytest.mark.parametrize(
    "keywords", [{"tolerance": -1}, {"tolerance": "x"}, {"symmetry": "round"}, {"space_group": 999}]
)
def test_a_bad_keyword_is_not_blamed_on_the_text(keywords):
    with pytest.raises(ps.InputError, match="^(?!The text)"):
        parse_crystal("c11=168\nc12=121\nc44=75", **keywords)


def test_too_short_a_cell():
    with pytest.raises(ps.InputError, match="hexagonal crystal as a,c"):
        parse_crystal(HEXAGONAL, lattice=3)


def test_amend_keeps_what_is_not_changed():
    titanium = amend(ps.material("Ti"), lattice=(2.92, 4.67), expansion=9e-6)
    assert titanium.d_spacing("002") == pytest.approx(4.67 / 2)
    assert titanium.expansion == pytest.approx(9e-6 * np.eye(3))
    assert not titanium.allows("001")
    assert titanium.constants == ps.material("Ti").constants


def test_amend_warns_of_a_cell_in_another_setting():
    with pytest.warns(ps.PolystrainWarning, match="another order"):
        amend(ps.material("cementite"), lattice=(4.523, 5.09, 6.748))


def test_amend_warns_when_a_lower_symmetry_drops_the_space_group():
    with pytest.warns(ps.PolystrainWarning, match="dropped"):
        assert amend(ps.material("ferrite"), symmetry="tetragonal").space_group is None
