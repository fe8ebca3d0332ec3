"""d0 from a scan of its own."""

import numpy as np
import pytest
from pytest import approx

import polystrain as ps
from polystrain.fitting.stress_free.means import consensus

SCAN = "x,hkl,psi,d\n0,211,0,1.171\n0,200,30,1.431\n5,211,0,1.172\n5,200,30,1.432\n"


@pytest.fixture
def reference(tmp_path):
    def save(text):
        (tmp_path / "d0.csv").write_text(text)
        return tmp_path / "d0.csv"

    return save


def test_by_reflection_with_the_error_of_the_mean(read, reference):
    path = reference("hkl,psi,d\n211,0,1.1700\n211,30,1.1702\n200,0,1.4300\n200,30,1.4304\n")
    data = read(SCAN, d0_file=path)
    assert data.d0 == approx([1.1701, 1.4302] * 2)
    assert data.d0_error == approx([1e-4, 2e-4] * 2)


def test_by_point_where_it_has_the_same_points(read, reference):
    path = reference(
        "x,hkl,d0,error\n5,211,1.1705,1e-4\n5,200,1.4305,1e-4\n0,211,1.17,2e-4\n0,200,1.43,2e-4\n"
    )
    data = read(SCAN, d0_file=path)
    assert data.d0 == approx([1.17, 1.43, 1.1705, 1.4305])
    assert data.d0_error == approx([2e-4, 2e-4, 1e-4, 1e-4])


def test_other_points_are_averaged_with_a_warning(read, reference):
    path = reference("x,d\n1,1.170\n2,1.172\n")
    text = "x,psi,d\n0,0,1.171\n0,30,1.171\n"
    assert read.warned(text, "its mean is used", d0_file=path).d0 == approx([1.171] * 2)


def test_reflections_without_a_d0_are_skipped(read, reference):
    data = read.warned(SCAN, "has no d0 for 200", d0_file=reference("hkl,d\n211,1.17\n"))
    assert data.d.tolist() == [1.171, 1.172]


def test_it_is_read_with_the_same_options(read, reference):
    path = reference("chi,peak\n0,60\n30,60\n")
    options = {"columns": {"psi": "chi", "two_theta": "peak"}, "wavelength": 2, "d0_file": path}
    assert read("chi,peak\n0,60.1\n30,60.2\n", **options).d0 == approx([2, 2])


def test_it_must_match_the_scan(read, reference):
    read.refused(SCAN, 1, "both give each row's hkl", d0_file=reference("psi,d\n0,1.17\n"))
    with pytest.raises(ps.InputError, match="peak positions of one kind"):
        read("psi,strain\n0,1e-4\n30,2e-4\n", d0_file=reference("psi,d\n0,1.17\n"))


def test_consensus_between_the_weighted_and_the_plain_mean():
    values = np.array([1.0, 2.0, 6.0])
    assert consensus(values, np.array([10.0, 10, 20])) == approx((2, 0.0225**-0.5))
    assert consensus(values, np.array([1e-6, 1e-5, 1e-4])) == approx((3, (7 / 3) ** 0.5))
