"""The models of films and particles, in the verbs that treat an isotropic sample apart."""

import pytest
from numpy.testing import assert_allclose

COPPER = "c11=168,c12=121,c44=75"


def test_dec_gives_stress_factors_for_an_untextured_film(cli):
    result = cli.json(f"dec {COPPER} --hkl 200 --model vook-witt")
    assert "constants" not in result
    normal = next(row for row in result["stress_factors"] if row["psi"] == 0)
    assert normal["f11"] + normal["f22"] == pytest.approx(-7.537, abs=5e-4)


def test_moduli_show_a_film_as_anisotropic_and_without_the_isotropic_bounds(cli):
    command = f"moduli {COPPER} --expansion 17e-6 --model inverse-vook-witt"
    rows = cli.json(command)["moduli"]
    assert [row["model"] for row in rows] == ["inverse-vook-witt", "reuss", "voigt"]
    assert_allclose([rows[0]["c11"], rows[0]["c33"]], [200.188, 203.436], atol=5e-4)
    out = cli.ok(command).out
    assert all(words in out for words in ("Stiffness in sample axes", "α33", "is a film"))


def test_a_report_names_the_matrix(cli):
    out = " ".join(cli.ok("strain nickel --stress 100 --model mori-tanaka").out.split())
    assert "the matrix is the first phase" in out
    assert "this is the self-consistent model" in out
