"""The models of Vook and Witt, against plain sums that use no constraint tensor."""

import numpy as np
import pytest
from numpy.testing import assert_allclose
from scipy.spatial.transform import Rotation

import polystrain as ps
from specimens import (
    COPPER,
    LOAD,
    STEEL,
    ZINC,
    Z,
    grain_list,
    mandel_of,
    random_crystal,
    random_rotations,
    turned,
)

SHARED = {"vook-witt": [0, 1, 5], "inverse-vook-witt": [2, 3, 4]}
BIAXIAL = np.diag([250.0, 250, 0])
both_models = pytest.mark.parametrize("model", SHARED)


def vector(tensor):
    return tensor[..., [0, 1, 2, 1, 0, 0], [0, 1, 2, 2, 2, 1]] * np.sqrt([1, 1, 1, 2, 2, 2])


def plain_film(model, phases, stress, heat=0.0):
    """The stiffness, and the strain and stress of the grains of (crystal, rotations, volumes).

    Each grain's strain solves six equations, which give it the common strains and stresses.
    """
    c = np.vstack([mandel_of(turned(x.stiffness.tensor, r)) for x, r, _ in phases])
    frames = [(x, r.as_matrix()) for x, r, _ in phases]
    free = heat * np.vstack([vector(r @ x.expansion @ r.mT) for x, r in frames])
    volumes = np.concatenate([w for _, _, w in phases])
    held = np.isin(range(6), SHARED[model])
    to_strain = np.linalg.inv(np.where(held[:, None], np.eye(6), c))
    thermal = np.einsum("nij,nj->ni", to_strain, ~held * np.einsum("nij,nj->ni", c, free))
    to_stress = np.tensordot(volumes, c @ to_strain, 1)
    unloaded = np.einsum("n,nij,nj->i", volumes, c, thermal - free)
    strain = to_strain @ np.linalg.solve(to_stress, vector(stress) / 1e3 - unloaded) + thermal
    stiffness = to_stress @ np.linalg.inv(np.tensordot(volumes, to_strain, 1))
    return stiffness, strain, 1e3 * np.einsum("nij,nj->ni", c, strain - free)


@pytest.mark.parametrize(
    ("model", "moduli", "of_200", "of_111"),
    [
        ("vook-witt", (201.757, 198.291, 47.011), (-7.537, -0.408, 5.232), (-3.832, 0.123, 5.232)),
        (
            "inverse-vook-witt",
            (200.188, 203.436, 49.378),
            (-5.030, -1.109, 7.233),
            (-5.030, 0.804, 3.969),
        ),
    ],
)
def test_untextured_copper_agrees_with_an_independent_calculation(model, moduli, of_200, of_111):
    film = ps.Polycrystal(COPPER).solve(model)
    assert_allclose(film.stiffness.voigt.diagonal()[[0, 2, 3]], moduli, atol=5.1e-4)
    factors = film.stress_factors([["200"], ["111"]], ps.direction(25, [0, 45, 90]))
    assert_allclose(factors[..., 0, 0] + factors[..., 1, 1], [of_200, of_111], atol=5.1e-4)


@both_models
def test_two_textured_phases_under_stress_and_heat_agree_with_the_plain_sum(model):
    crystals, textures = (random_crystal("-1", 3), ZINC), (grain_list(40), grain_list(700, 1))
    phases = list(map(ps.Phase, crystals, (0.3, 0.7), textures))
    listed = [(p.crystal, p.texture.rotations, p.fraction * p.texture.weights) for p in phases]
    stiffness, strain, stress = plain_film(model, listed, LOAD, heat=80)
    film, load = ps.Polycrystal(phases).solve(model), {"stress": LOAD, "temperature_change": 80}
    assert_allclose(film.stiffness.mandel, stiffness, atol=1e-4)
    found = np.vstack([film.grain_strain(t, phase=i, **load) for i, t in enumerate(textures)])
    assert_allclose(vector(found), strain, atol=1e-8)
    found = np.vstack([film.grain_stress(t, phase=i, **load) for i, t in enumerate(textures)])
    assert_allclose(vector(found), stress, atol=2e-3)
    assert_allclose(np.tensordot([0.3, 0.7], film.phase_means(**load).stress, 1), LOAD, atol=1e-5)
    _, expansion, _ = plain_film(model, listed, 0 * LOAD, heat=1)
    volumes = np.concatenate([w for _, _, w in listed])
    assert_allclose(vector(film.expansion), volumes @ expansion, atol=1e-10)


@both_models
def test_the_lattice_strain_is_the_mean_round_the_diffracting_normal(model):
    film, along = ps.Polycrystal(ZINC).solve(model), ps.direction(30, 50)
    first, _ = Rotation.align_vectors(along, ZINC.normal("10-11"))
    grains = Rotation.from_rotvec(np.outer(np.arange(90) * np.pi / 45, along)) * first
    load = {"stress": LOAD, "temperature_change": 80}
    expected = film.grain_strain(grains, elastic=True, **load).mean(axis=0) @ along @ along
    assert film.lattice_strain("10-11", along, **load) == pytest.approx(expected, rel=1e-7)


def test_vook_witt_is_the_self_consistent_model_of_flat_grains():
    texture, grains = grain_list(50), random_rotations(4)
    film = ps.Polycrystal(ZINC, texture).solve("vook-witt")
    flat = ps.Polycrystal(ZINC, texture, (1, 1, 1e-5)).solve("self-consistent")
    assert_allclose(film.stiffness.mandel, flat.stiffness.mandel, atol=3e-3)
    load = {"stress": LOAD, "temperature_change": 80}
    assert_allclose(film.grain_strain(grains, **load), flat.grain_strain(grains, **load), atol=1e-6)


def test_a_sharp_111_fibre_has_the_strains_of_the_crystallite_group():
    """Under an equibiaxial stress the 111 plane is isotropic, so every grain carries the load."""
    s = np.linalg.inv(COPPER.stiffness.voigt)
    s0, psi = s[0, 0] - s[0, 1] - s[3, 3] / 2, np.degrees(np.arccos([1, 1 / 3, 3**-0.5]))
    expected = 0.25 * (2 * s[0, 1] + 2 * s0 / 3 + s[3, 3] / 2 * np.sin(np.radians(psi)) ** 2)
    film = ps.Polycrystal(COPPER, ps.Texture.fibre((1, 1, 1), spread=0.3)).solve("vook-witt")
    found = film.lattice_strain(["111", "111", "200"], ps.direction(10, psi), stress=BIAXIAL)
    assert_allclose(found, expected, atol=2e-7)


@both_models
def test_a_film_has_no_diffraction_constants_nor_a_field_round_a_grain(model):
    film = ps.Polycrystal(STEEL).solve(model)
    with pytest.raises(ps.InputError, match="stress_factors"):
        film.dec("200")
    with pytest.raises(ps.InputError, match="field round a grain"):
        film.surrounding_field(np.eye(3), Z, stress=1)


@both_models
def test_a_grain_shape_is_set_aside_with_a_warning(model):
    with pytest.warns(ps.PolystrainWarning, match="shape plays no part"):
        shaped = ps.Polycrystal(STEEL, shape=(4, 2, 1)).solve(model)
    assert_allclose(shaped.stiffness.voigt, ps.Polycrystal(STEEL).solve(model).stiffness.voigt)


def test_a_stress_fit_follows_the_bend_and_its_classical_line_has_kroeners_constant():
    sample, psi = ps.Polycrystal(COPPER), np.array([0, 45, 90])
    strain = 250e-6 * np.array([-7.537, -0.408, 5.232])
    data = ps.Measurements(hkl="200", directions=ps.direction(0, psi), strain=strain)
    fit = ps.fit_stress(data, sample.solve("vook-witt"), "equibiaxial")
    assert_allclose(fit.stress, BIAXIAL, atol=0.03)
    half_s2 = sample.solve("self-consistent").dec("200").half_s2
    assert fit.sin2psi[0].stress == pytest.approx(1e6 * (strain[2] - strain[0]) / half_s2)
