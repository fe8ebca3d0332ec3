from pathlib import Path

import gemmi
import numpy as np
import pytest

import polystrain as ps
from polystrain.io.crystals import library

# The bulk and shear modulus in GPa from another source, None where it gives none, and the relative
# tolerance. Groups name that source.
# fmt: off
CHECKS = {
    # Measured polycrystals in the paper's table.
    "silver": (101.0, 29.6, 0.03), "aluminium": (76.5, 26.1, 0.03), "gold": (170.9, 27.5, 0.03),
    "sodium": (None, 2.0, 0.06), "copper": (134.0, 47.4, 0.03), "ferrite": (165.4, 81.9, 0.05),
    "molybdenum": (262.4, 127, 0.05), "nickel": (179.7, 82.3, 0.06), "lead": (42.4, 8.5, 0.06),
    "tungsten": (313.8, 162, 0.02), "diamond": (441.9, 533, 0.01), "silicon": (98.0, 66.6, 0.02),
    "magnesia": (159.8, 129, 0.04),
    # Measured polycrystals in PyDislocDyn. Those of soft, anisotropic metals may be textured.
    "alpha-Ti": (107.7, 43.8, 0.02), "magnesium": (35.6, 17.3, 0.02), "zirconium": (93.9, 36, 0.02),
    "chromium": (160.5, 115.4, 0.02), "vanadium": (158, 46.7, 0.02), "niobium": (169.5, 37.5, 0.02),
    "tantalum": (195.9, 69.2, 0.04), "palladium": (184.1, 43.7, 0.09), "platinum": (None, 61, 0.05),
    "erbium": (44.4, 28.3, 0.03), "tin": (58.2, 18.4, 0.05), "zinc": (72.0, 43.4, 0.1),
    "cobalt": (171.9, 74.8, 0.11), "beryllium": (None, 132, 0.13), "cadmium": (41.6, 19.2, 0.28),
    # Bass (1995), for constants that were read elsewhere.
    "alumina": (253.5, 163.2, 0.01), "quartz": (37.8, 44.3, 0.01), "calcite": (73.3, 32, 0.05),
    "olivine": (129.5, 81.1, 0.04),
    # The moduli that Bass lists beside his constants, which catch a slip in copying.
    "wustite": (181.4, 46.1, 0.01), "manganosite": (153.0, 68.1, 0.01),
    "pyrite": (142.7, 125.7, 0.01), "graphite": (161.0, 109.3, 0.01),
    # The isotropic moduli of minerals in SAnTex.
    "rutile": (209.9, 113, 0.02), "spinel": (196.2, 107.8, 0.01), "pyrope": (167.3, 94, 0.03),
    "enstatite": (107.9, 77.9, 0.08), "diopside": (116.5, 72.8, 0.01),
    "omphacite": ((116.5 + 142.8) / 2, (72.8 + 85) / 2, 0.01),  # between diopside and jadeite
    # DFT of de Jong et al. (2015), which is softer than measurement by up to a fifth.
    "tungsten-carbide": (385, 279, 0.15), "silicon-nitride": (234, 120, 0.11),
    "SiC-6H": (213, 187, 0.04), "SiC-4H": (213, 187, 0.04), "aluminium-nitride": (194, 122, 0.1),
    "gallium-nitride": (172, 105, 0.23), "chromia": (205, 114, 0.15), "fluorite": (77, 38, 0.13),
    "sphalerite": (68.3, 33.2, 0.14), "cubic-zirconia": (183, 85, 0.03),
    # For calculated constants: NIST's polycrystal, and the measured polymorph.
    "titanium-diboride": (240, 255, 0.06), "SiC-3C": (220.6, 191.1, 0.05),
    "monoclinic-zirconia": (185.2, 85.6, 0.03),
    # Alloys against their base metal.
    "inconel-600": (179.7, 82.3, 0.03), "inconel-625": (179.7, 82.3, 0.05),
    "inconel-718": (None, 82.3, 0.06),
}
# The constants of another measurement or calculation, and the tolerance as a share of C11.
OTHER_SETS = {
    "steel-316": ({"c11": 218.3, "c12": 144.8, "c44": 125.4}, 0.08),  # Scherer et al. (2024)
    "steel-304": ({"c11": 209, "c12": 133, "c44": 121}, 0.03),  # Teklu et al. (2004)
    "beta-brass": ({"c11": 129.04, "c12": 109.56, "c44": 82.45}, 0.02),  # Lazarus (1949)
    "brass": ({"c11": 131.4, "c12": 96.5, "c44": 64.5}, 0.06),  # from Cu and Rayne's 9.1 % Zn
    "Ni3Al": ({"c11": 252, "c12": 153, "c44": 132}, 0.06),  # IsoDEC
    "titanium-nitride": ({"c11": 622, "c44": 169}, 0.03),  # Ding et al. (2019)
    "cementite": (  # Ghosh (2015), whose C66 IsoDEC gives as 30
        {"c11": 375, "c22": 339, "c33": 298, "c12": 161, "c13": 144, "c23": 172, "c44": 13,
         "c55": 132}, 0.08,
    ),
    "uranium": ({"c11": 214.8, "c22": 198.6, "c33": 267.1, "c44": 124.4}, 0.01),  # VPSC
    "germanium": ({"c11": 129.2, "c12": 47.9, "c44": 67.0}, 0.01),  # the sciforge-lib crate
    "magnetite": ({"c11": 275, "c12": 104, "c44": 95.5}, 0.02),  # OpenXY
    "halite": ({"c11": 49.5, "c12": 13.2, "c44": 12.8}, 0.01),  # MSAT
    "sylvite": ({"c11": 40.1, "c12": 6.6, "c44": 6.4}, 0.01),  # MSAT
}
# fmt: on


def test_every_material_has_a_check():
    assert sorted(ps.materials()) == sorted([*CHECKS, *OTHER_SETS])
    assert len(ps.materials()) >= 60


@pytest.mark.parametrize("name", CHECKS)
def test_moduli_agree_with_another_source(name):
    bulk, shear, tolerance = CHECKS[name]
    stiffness = ps.material(name).stiffness
    assert stiffness.shear == pytest.approx(shear, rel=tolerance)
    assert bulk is None or stiffness.bulk == pytest.approx(bulk, rel=tolerance)


@pytest.mark.parametrize("name", OTHER_SETS)
def test_constants_agree_with_another_source(name):
    other, tolerance = OTHER_SETS[name]
    own = ps.material(name).constants
    assert {key: own[key] for key in other} == pytest.approx(other, abs=tolerance * own["c11"])


def test_entries_are_complete_and_their_names_lead_to_them():
    for entry in library.entries():
        crystal = ps.material(entry.name)
        assert not crystal.lattice.relative
        assert crystal.space_group
        assert "; read in " in crystal.source
        assert (crystal.expansion is None) == (entry.expansion_source is None)
        assert all(ps.material(alias) is crystal for alias in entry.aliases)


def test_the_manual_lists_every_material():
    page = (Path(__file__).parents[3] / "docs" / "materials.md").read_text(encoding="utf-8")
    assert [name for name in ps.materials() if f"`{name}`" not in page] == []
    assert f"of {len(ps.materials())} phases" in page


def test_the_papers_constants():
    assert ps.material("steel-316").constants == {"c11": 210, "c12": 130, "c44": 120}
    assert ps.material("copper").constants == {"c11": 168, "c12": 121, "c44": 75}


@pytest.mark.parametrize(
    ("typed", "name"),
    [
        ("CU", "copper"),
        ("316 l", "steel-316"),
        ("α-Fe", "ferrite"),
        ("Iron (Alpha)", "ferrite"),
        ("Titanium (Alpha)", "alpha-Ti"),
        ("alpha_ti", "alpha-Ti"),
        ("Al₂O₃", "alumina"),
        ("γ′", "Ni3Al"),
        ("Inconel 718", "inconel-718"),
        ("tin", "tin"),
        ("TiN", "titanium-nitride"),
    ],
)
def test_names_that_people_type(typed, name):
    assert ps.material(typed).name == name


@pytest.mark.parametrize(
    ("typed", "message"),
    [
        ("coper", "Did you mean 'copper'"),
        ("inconel", "'inconel-600' or 'inconel-625' or 'inconel-718'"),
        ("TIN", "'tin' or 'titanium-nitride'"),
        ("β-Ti", "depend strongly on the alloy"),
        ("", "Unknown material"),
        (None, "Unknown material"),
    ],
)
def test_unknown_names(typed, message):
    with pytest.raises(ps.InputError, match=message):
        ps.material(typed)


def test_an_alloy_gets_its_base_metal_with_a_warning():
    with pytest.warns(ps.PolystrainWarning, match="those of alpha-Ti"):
        assert ps.material("Ti-6Al-4V").name == "alpha-Ti"


@pytest.mark.parametrize(
    ("name", "first"),
    [
        ("ferrite", "110 200 211 220"),
        ("Si", "111 220 311 400 331"),
        ("Mg", "100 002 101 102 110 103 200 112 201 004"),
        ("alumina", "012 104 110 006 113"),
        ("Sn", "200 101 220 211"),
    ],
)
def test_first_reflections(name, first):
    assert list(map(str, ps.material(name).reflections(len(first.split())))) == first.split()


def modulus(crystal, hkl):
    return crystal.stiffness.young_modulus(crystal.normal(hkl))


def test_quartz_is_soft_along_the_normal_of_its_stronger_rhombohedron():
    quartz = ps.material("quartz")
    operations = gemmi.SpaceGroup(quartz.space_group).operations()

    def amplitude(hkl):
        orbits = [[op.apply_to_xyz(site) for op in operations] for site in quartz.sites.tolist()]
        return abs(np.exp(2j * np.pi * np.array(orbits) @ hkl).sum(axis=1) @ [14 / 2, 8])

    assert amplitude((1, 0, 1)) > amplitude((0, 1, 1))
    assert modulus(quartz, (1, 0, 1)) < modulus(quartz, (0, 1, 1))


def test_calcite_is_stiff_along_its_chains_of_ions():
    # As in rock salt, they run nearly along the normals of the cleavage planes, 104.
    calcite = ps.material("calcite")
    assert calcite.allows("104")
    assert modulus(calcite, (1, 0, 4)) > modulus(calcite, (0, 1, 4))


def test_c14_of_alumina_has_the_sign_of_dft_on_obverse_axes():
    assert ps.material("alumina").constants["c14"] == pytest.approx(20, abs=3)  # mp-1143
