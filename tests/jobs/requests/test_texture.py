import numpy as np
import pytest

from polystrain.jobs.requests.sample import SampleOptions, load_sample

ZINC = "c11=163.68,c12=36.4,c13=53,c33=63.47,c44=38.79"


@pytest.mark.parametrize(
    ("material", "text", "hkl"),
    [
        ("copper", "fibre:111", "111"),
        ("copper", "Fiber:1,1,0", "220"),
        ("zinc", "fibre:0001", "0002"),
        ("zinc", "fibre:10-10", "10-10"),
        ("zinc", "fibre:(10-11)", "10-11"),
    ],
)
def test_every_grain_of_a_sharp_fibre_has_the_normal_of_its_plane_along_z(material, text, hkl):
    (phase,) = load_sample(material, SampleOptions(texture=text, spread=0)).phases
    normals = phase.texture.sample(20, seed=0).apply(phase.crystal.normal(hkl))
    assert np.allclose(normals, [0, 0, 1])


def test_a_fibre_falls_to_half_at_its_spread_and_can_be_turned(cli):
    options = "--texture fibre:0001 --spread 4 --turn y:30 --hkl 0002 --phi 0 --psi 30,34"
    top, side = cli.json(f"dec {ZINC} --cell 2.665,4.947 {options}")["stress_factors"]
    assert side["pole_density"] == pytest.approx(top["pole_density"] / 2)


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ("fibre", "as in fibre:111"),
        ("fibre:", "as in fibre:111"),
        ("111-fibre", "as in fibre:111"),
        ("fibre:11", "three or four indices"),
        ("fibre:111/200", "three or four indices"),
        ("fibre:000", "no plane"),
        ("fibre:1110", "h + k + i"),
        ("fibre:[101] --cell 2.665,4.947", "mean a direction"),
        ("fibre:101", "depend on its cell"),
        ("fibre:0001 --cell 2.665,4.947 --texture-angles degrees", "names no file"),
    ],
)
def test_a_bad_fibre_is_refused_with_its_cause(cli, text, words):
    assert words in " ".join(cli.error(f"moduli {ZINC} --texture {text}").split())


def test_four_indices_are_refused_for_a_cubic_crystal(cli):
    assert "Four indices" in cli.error("moduli copper --texture fibre:0001")
