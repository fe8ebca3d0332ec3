"""Mori and Tanaka's model, against closed forms and its textbook sum."""

import numpy as np
import pytest
from numpy.testing import assert_allclose

import polystrain as ps
from specimens import LOAD, STEEL, ZINC, bunge, grain_list, mandel_of, scaled, turned

SOFT = ps.Crystal.isotropic(young=70, poisson=0.33, expansion=23e-6, name="soft")
HARD = ps.Crystal.isotropic(young=420, poisson=0.17, expansion=4e-6, name="hard")
K0, G0, K1, G1 = 70 / 1.02, 70 / 2.66, 420 / 1.98, 420 / 2.34
HOT = {"stress": LOAD, "temperature_change": -200}


def solved(*phases):
    return ps.Polycrystal(phases).solve("mori-tanaka")


def test_stiff_spheres_give_the_lower_bound_of_hashin_and_shtrikman_and_levins_expansion():
    composite = solved(ps.Phase(SOFT, 0.7), ps.Phase(HARD, 0.3))
    bulk = K0 + 0.3 / (1 / (K1 - K0) + 2.1 / (3 * K0 + 4 * G0))
    shear = G0 + 0.3 / (1 / (G1 - G0) + 4.2 * (K0 + 2 * G0) / (5 * G0 * (3 * K0 + 4 * G0)))
    assert_allclose([composite.stiffness.bulk, composite.stiffness.shear], [bulk, shear])
    expansion = 23e-6 - 19e-6 * (1 / bulk - 1 / K0) / (1 / K1 - 1 / K0)
    assert_allclose(composite.expansion, expansion * np.eye(3), atol=1e-14)
    soft, hard = (composite.dec("111", phase=i).half_s2 for i in (0, 1))
    assert 0.7 * soft + 0.3 * hard == pytest.approx(500 / shear)


def test_textured_needles_in_a_textured_matrix_agree_with_the_textbook_sum():
    texture, needle = grain_list(30), ps.Ellipsoid((1, 2, 6), bunge(10, 40, 0))
    matrix = ps.Polycrystal(STEEL, grain_list(40, 1), (2, 1, 1))
    alone = matrix.solve("self-consistent")
    own = matrix.phases[0]
    composite = solved(
        ps.Phase(STEEL, 0.75, own.texture, own.shape), ps.Phase(ZINC, 0.25, texture, needle)
    )
    c0, c = alone.stiffness.mandel, mandel_of(turned(ZINC.stiffness.tensor, texture.rotations))
    dilute = np.linalg.inv(
        np.eye(6) + mandel_of(ps.hill_tensor(alone.stiffness, needle)) @ (c - c0)
    )
    strain = 0.75 * np.eye(6) + 0.25 * np.tensordot(texture.weights, dilute, 1)
    stress = 0.75 * c0 + 0.25 * np.tensordot(texture.weights, c @ dilute, 1)
    assert_allclose(composite.stiffness.mandel, stress @ np.linalg.inv(strain), atol=1e-5)

    means = composite.phase_means(**HOT)
    assert_allclose(np.tensordot([0.75, 0.25], means.stress, 1), LOAD, atol=1e-8)
    total = np.tensordot([0.75, 0.25], means.strain, 1)
    again = composite.phase_means(strain=total, temperature_change=-200)
    assert_allclose(again.stress, means.stress, atol=1e-4)
    # The matrix's grains are those of the matrix alone, under its mean stress.
    expected = alone.grain_stress(own.texture, stress=means.stress[0], temperature_change=-200)
    assert_allclose(composite.grain_stress(own.texture, phase=0, **HOT), expected, atol=1e-4)


def test_the_shape_of_an_isotropic_matrix_does_not_matter():
    first, second = (
        solved(ps.Phase(SOFT, 0.7, shape=shape), ps.Phase(HARD, 0.3, shape=(1, 1, 8)))
        for shape in (None, (5, 2, 1))
    )
    assert_allclose(first.phase_means(**HOT).stress, second.phase_means(**HOT).stress, atol=1e-6)


def test_one_phase_is_the_self_consistent_model():
    sample = ps.Polycrystal(ZINC, grain_list(20), (3, 1, 1))
    first, second = sample.solve("mori-tanaka"), sample.solve("self-consistent")
    assert_allclose(first.stiffness.mandel, second.stiffness.mandel, atol=1e-5)
    assert_allclose(first.expansion, second.expansion, atol=1e-11)


def test_far_from_a_particle_is_the_mean_of_the_matrix():
    composite = solved(ps.Phase(SOFT, 0.7), ps.Phase(HARD, 0.3))
    points = [[0, 0, 1 - 1e-10], [0, 0, 1 + 1e-10], [0, 1e3, 0]]
    inner, outer, far = composite.surrounding_field(np.eye(3), points, phase=1, stress=LOAD).stress
    assert_allclose(inner[2], outer[2], atol=1e-6)
    assert_allclose([far, inner], composite.phase_means(stress=LOAD).stress, atol=1e-6)
    assert_allclose(composite.polarisation(np.eye(3), phase=0, **HOT), 0, atol=1e-9)


def test_a_matrix_that_is_the_minor_phase_draws_a_warning():
    with pytest.warns(ps.PolystrainWarning, match=r"first phase \(hard\).* only 30 %"):
        solved(ps.Phase(HARD, 0.3), ps.Phase(SOFT, 0.7))


def test_particles_of_different_shapes_draw_a_warning_or_a_refusal_by_their_asymmetry():
    def mixed(second):
        needles = ps.Phase(HARD, 0.25, shape=(1, 1, 30))
        return solved(ps.Phase(SOFT, 0.5), needles, ps.Phase(second, 0.25, shape=(30, 30, 1)))

    with pytest.warns(ps.PolystrainWarning, match="not symmetric"):
        means = mixed(STEEL).phase_means(stress=LOAD)
    assert_allclose(np.tensordot([0.5, 0.25, 0.25], means.stress, 1), LOAD, atol=1e-8)
    with pytest.raises(ps.InputError, match="not symmetric"):
        mixed(scaled(SOFT, 1e-3))
