import numpy as np
import pytest
from pytest import approx

import polystrain as ps
from scans import Tables


@pytest.fixture
def read(tmp_path):
    return Tables(tmp_path, ps.read_decs)


@pytest.mark.parametrize(
    ("header", "row"),
    [
        ("S1,S2/2", "-1.27,5.8"),
        ("s1 (1/TPa),½s2 (TPa⁻¹)", "-1.27,5.8"),
        ("S1_1e-6_per_MPa,halfS2_1e-6_per_MPa", "-1.27,5.8"),
        ("s1 (10-6 mm²/N),1/2 s2 [10^-6 MPa^-1]", "-1.27,5.8"),
        ("s1 (1/MPa),half_s2 (1/GPa)", "-1.27e-6,5.8e-3"),
        ("-S1,S2/2", "1.27,5.8"),
    ],
)
def test_names_and_units(read, header, row):
    data = read(f"hkl,{header}\n211,{row}\n110,{row}\n")
    assert [str(peak) for peak in data.peaks] == ["211", "110"]
    assert (data.values["s1"][0], data.values["half_s2"][0]) == approx((-1.27, 5.8))


@pytest.mark.parametrize(
    "text",
    [
        "hkl,E_hkl,err,nu_hkl,err\n110,220,3,0.28,0.01\n",
        "hkl,E (MPa),E error,ν,ν error\n110,220000,3000,0.28,0.01\n",
        "h k l;Young's modulus (GPa);Poisson's ratio\n1 1 0;220 ± 3;0,28(1)\n",
    ],
)
def test_moduli_with_errors(read, text):
    data = read(text)
    assert (data.values["young"][0], data.values["poisson"][0]) == approx((220, 0.28))
    assert (data.errors["young"][0], data.errors["poisson"][0]) == approx((3, 0.01))


def test_s2_may_be_whole_or_half(read):
    text = "hkl,S1,S2\n110,-1.27,11.6\n"
    read.refused(text, 1, "--column s2=S2", "--column half_s2=S2")
    assert read(text, columns={"s2": "S2"}).values["half_s2"] == approx([5.8])
    assert read(text, columns={"half_s2": "S2"}).values["half_s2"] == approx([11.6])


def test_a_blank_costs_one_value(read):
    data = read.warned("hkl,S1,S2/2\n110,-1.27,5.8\n200,,7.7\n", "first on line 3")
    assert data.values["s1"] == approx([-1.27, np.nan], nan_ok=True)


def test_a_positive_s1_is_doubted(read):
    read.warned("hkl,S1,S2/2\n110,1.27,5.8\n", "check the sign")


@pytest.mark.parametrize(
    ("text", "line", "cause"),
    [
        ("hkl,S1,S2/2\n110,-1.27e-6,5.8e-6\n", 2, "--column-unit s1=1/MPa"),
        ("hkl,S1,S2/2\n110,-1.27,5.8\n200,-1.9,-7.7\n", 3, "not positive"),
        ("hkl,S1,S1 error,S2/2\n110,-1.27,0.1,5.8\n", 1, "half_s2_error"),
        ("S1,S2/2\n-1.27,5.8\n", 1, "need the columns hkl"),
    ],
)
def test_refusals(read, text, line, cause):
    read.refused(text, line, cause)
