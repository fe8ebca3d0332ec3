import numpy as np
import pytest
from numpy.testing import assert_allclose

import polystrain as ps
from polystrain.crystal.symmetry import laue_class
from specimens import CELLS, COPPER, QUARTZ, ZINC, Z, group, random_crystal

HEXAGONAL = {"c11": 63, "c12": 38, "c13": 20, "c33": 60, "c44": 15}
COUNTS = dict(zip(CELLS, [3, 3, 5, 5, 6, 7, 6, 7, 9, 13, 21], strict=True))


@pytest.mark.parametrize("symmetry", CELLS)
def test_each_laue_class_has_its_rotations_and_its_number_of_constants(symmetry):
    crystal = random_crystal(symmetry, 0)
    assert len(crystal.constants) == COUNTS[symmetry]
    overlap = np.einsum(
        "aij,bij->ab", laue_class(crystal.symmetry).matrices, group(symmetry).as_matrix()
    )
    assert overlap.shape[0] == overlap.shape[1]
    assert_allclose(overlap.max(axis=1), 3)
    again = getattr(ps.Crystal, laue_class(crystal.symmetry).system)(**crystal.constants)
    assert_allclose(again.stiffness.voigt, crystal.stiffness.voigt, atol=1e-10)


@pytest.mark.parametrize("symmetry", CELLS)
def test_the_highest_class_that_cell_and_stiffness_allow_is_found(symmetry):
    crystal = random_crystal(symmetry, 3)
    found = ps.Crystal(crystal.stiffness.voigt, lattice=crystal.lattice)
    assert found.symmetry == {"m-3": "m-3m", "6/m": "6/mmm"}.get(symmetry, symmetry)


def test_an_unstable_crystal_is_refused():
    with pytest.raises(ps.InputError, match="not positive definite"):
        ps.Crystal.cubic(c11=100, c12=150, c44=50)


def test_dependent_constants_are_filled_in_and_checked():
    voigt = ps.Crystal.hexagonal(**HEXAGONAL).stiffness.voigt
    assert_allclose([voigt[5, 5], voigt[4, 5]], [12.5, 0])
    with pytest.raises(ps.InputError, match="C66 is 16"):
        ps.Crystal.hexagonal(**HEXAGONAL, c66=16)
    with pytest.warns(ps.PolystrainWarning, match="symmetrised.*C66"):
        ps.Crystal.hexagonal(**HEXAGONAL, c66=13)


def test_a_noisy_matrix_is_symmetrised_and_says_so():
    noise = np.random.default_rng(0).normal(0, 0.1, (6, 6))
    with pytest.warns(ps.PolystrainWarning, match="symmetrised to m-3m"):
        crystal = ps.Crystal(COPPER.stiffness.voigt + noise + noise.T)
    assert_allclose(list(crystal.constants.values()), [168, 121, 75], atol=0.3)


def test_a_trigonal_matrix_with_a_stray_c66_is_not_monoclinic_in_silence():
    voigt = QUARTZ.stiffness.voigt
    voigt[5, 5] += 0.6
    with pytest.warns(ps.PolystrainWarning, match="symmetrised to -3m"):
        assert ps.Crystal(voigt).symmetry == "-3m"
    voigt[5, 5] += 5
    with pytest.warns(ps.PolystrainWarning, match="trigonal, except that C66"):
        ps.Crystal(voigt)


def test_a_cell_or_a_space_group_that_contradicts_the_symmetry_is_refused():
    with pytest.raises(ps.InputError, match="not a cubic cell"):
        COPPER.replace(lattice=ZINC.lattice)
    with pytest.raises(ps.InputError, match="contradicts"):
        ps.Crystal(COPPER.stiffness, symmetry="cubic", space_group="P63/mmc")


def test_a_plane_normal_is_not_the_direction_of_the_same_indices():
    cell = ps.Lattice(1, 1, 1.624, 90, 90, 120)
    assert np.degrees(np.arccos(cell.normal((1, 0, -1, 1)) @ Z)) == pytest.approx(61.9, abs=0.05)
    assert_allclose(cell.direction((2, -1, -1, 0)), [1, 0, 0], atol=1e-15)


def test_the_crystal_frame_has_z_along_c_and_y_along_b_star():
    cell = ps.Lattice(*CELLS["-1"])
    assert_allclose(
        [cell.direction((0, 0, 1)), cell.normal((0, 1, 0))], np.eye(3)[[2, 1]], atol=1e-15
    )
    a, b, c = cell.basis.T
    assert_allclose(np.degrees(np.arccos([b @ c / 20, a @ c / 15, a @ b / 12])), [83, 104, 97])


@pytest.mark.parametrize(
    ("hkl", "message"),
    [
        ((0, 0, 0), "000"),
        ((1, 0, 1, 1), "h \\+ k \\+ i"),
        ((1, 0.5, 0), "whole"),
        ((1, 1), "three indices"),
        ((500, 0, 0), "limited"),
        ("31", "Cannot read"),
    ],
)
def test_bad_indices_are_refused(hkl, message):
    with pytest.raises(ps.InputError, match=message):
        ZINC.normal(hkl)


@pytest.mark.parametrize("text", ["10-11", "1 0 -1 1", "(1,0,1)", "10.1", "10\u221211", "{101}"])
def test_indices_are_read_as_people_write_them(text):
    assert ps.Reflection(text) == ps.Reflection((1, 0, 1))


@pytest.mark.parametrize(
    ("space_group", "sites", "expected"),
    [
        ("Fm-3m", None, "111 200 220 311 222 400 331 420 422 333/511"),
        ("Im-3m", None, "110 200 211 220 310 222 321 400 330/411"),
        ("Fd-3m", [(0, 0, 0)], "111 220 311 400 331 422"),
    ],
)
def test_allowed_reflections_of_cubic_structures(space_group, sites, expected):
    crystal = COPPER.replace(space_group=space_group, sites=sites)
    assert " ".join(map(str, crystal.reflections(len(expected.split())))) == expected


def test_spacings_multiplicities_and_angles():
    iron = COPPER.replace(lattice=ps.Lattice(2.8665, 2.8665, 2.8665), space_group="Im-3m")
    d = 2.8665 / np.sqrt(6)
    assert iron.two_theta((2, 1, 1), 2.2897) == pytest.approx(
        2 * np.degrees(np.arcsin(1.14485 / d))
    )
    assert np.isnan(iron.two_theta((2, 2, 0), 2.2897))
    assert [iron.multiplicity(hkl) for hkl in ("100", "111", "321", "333/511")] == [6, 8, 48, 32]
    assert str(QUARTZ.coinciding("101")) == "101/011"
    assert ZINC.label("101") == "10-11"


def test_reflections_of_a_crystal_that_is_not_cubic_need_a_cell():
    with pytest.raises(ps.InputError, match="cell"):
        ps.Crystal.hexagonal(**HEXAGONAL).normal((1, 0, 1))


def test_an_expansion_in_the_wrong_unit_or_symmetry_is_refused():
    with pytest.raises(ps.InputError, match="1e-6"):
        COPPER.replace(expansion=16.5)
    with pytest.raises(ps.InputError, match="breaks cubic"):
        COPPER.replace(expansion=(1e-5, 1e-5, 2e-5))


@pytest.mark.parametrize(
    "cell", [(2.665, 4.947), (2.665, 2.665, 4.947), (2.665, 2.665, 4.947, 90, 90, 120)]
)
def test_a_cell_may_be_given_as_numbers(cell):
    assert ps.Crystal(ZINC.stiffness.voigt, lattice=cell).lattice == ZINC.lattice


@pytest.mark.parametrize(("crystal", "cell"), [(ZINC, (3, 3, 5)), (QUARTZ, (5, 5, 5, 55, 55, 55))])
def test_a_cell_that_is_not_on_hexagonal_axes_lowers_the_symmetry_aloud(crystal, cell):
    with pytest.warns(ps.PolystrainWarning, match="gamma = 120"):
        ps.Crystal(crystal.stiffness, lattice=ps.Lattice(*cell))


def test_a_systems_constructor_takes_any_of_its_classes():
    apatite = ps.Crystal.hexagonal(**HEXAGONAL, symmetry="6/m", lattice=(9.4, 6.9))
    assert (apatite.symmetry, apatite.multiplicity("211")) == ("6/m", 12)
    with pytest.raises(ps.InputError, match="not hexagonal"):
        ps.Crystal.hexagonal(**HEXAGONAL, symmetry="cubic")


def test_a_phase_a_thousand_times_softer_than_a_metal_is_no_compliance():
    with pytest.warns(ps.PolystrainWarning, match="taken as GPa"):
        assert ps.Crystal.isotropic(young=0.045, poisson=0.3).stiffness.young == pytest.approx(
            0.045
        )
    assert ps.Crystal.isotropic(young=1e-4, poisson=0.3).stiffness.young == pytest.approx(1e-4)
    with pytest.raises(ps.InputError, match="compliance"):
        ps.Crystal(5 * ZINC.stiffness.compliance)
