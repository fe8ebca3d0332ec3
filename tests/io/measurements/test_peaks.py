import pytest

from scans import reflections


@pytest.mark.parametrize(
    ("cell", "hkl"),
    [
        *((cell, "211") for cell in ["211", "2 1 1", "(2,1,1)", '"2,1,1"', "{211}", "211.0"]),
        *(("2.11E+02", "211"), ("'211", "211"), ("2", "002"), ("11", "011"), ("0002", "002")),
        *(("10-11", "101"), ("1 0 -1 1", "101"), ("10.1", "101"), ("-211", "-211")),
        *(("333/511", "333/511"), ("10 0 2", "10 0 2")),
    ],
)
def test_spellings_of_a_reflection(read, cell, hkl):
    assert reflections(read(f"hkl,psi,d\n{cell},0,1.17\n{cell},30,1.18\n")) == [hkl, hkl]


@pytest.mark.parametrize(
    "text",
    [
        "h,k,l,psi,d\n1,0,1,0,2.24\n0,0,2,30,2.34\n",
        "H,K,L,psi,d,I\n1.0,0.0,1.0,0,2.24,500\n0,0,2,30,2.34,400\n",
        "h,k,i,l,psi,d\n1,0,-1,1,0,2.24\n0,0,0,2,30,2.34\n",
        "hkl psi d\n1 0 1 0 2.24\n0 0 2 30 2.34\n",
        "hkl    psi  d\n1 0 1  0    2.24\n0 0 2  30   2.34\n",
        "peak,psi,d\n101,0,2.24\n2,30,2.34\n",
        "psi,d (10-11),d_002\n30,2.24,2.34\n",
    ],
)
def test_reflections_in_columns_of_their_own_or_in_names(read, text):
    data = read(text)
    assert reflections(data) == ["101", "002"]
    assert data.d.tolist() == [2.24, 2.34]


@pytest.mark.parametrize(
    ("cell", "cause"),
    [("1011", "h + k + i"), ("11-Oct", "date"), ("000", "no plane"), ("11.0", "110 or 011")],
)
def test_what_is_no_reflection(read, cell, cause):
    read.refused(f"hkl,psi,d\n211,0,1.17\n{cell},30,1.18\n", 3, "column 'hkl'", cause)


@pytest.mark.parametrize(
    ("text", "phases"),
    [
        ("phase,hkl,psi,d\nferrite,211,0,1.17\naustenite,311,0,1.08\n", ["ferrite", "austenite"]),
        ("hkl,psi,d\nα-Fe (211),0,1.17\nFe3C 121,0,2.38\n", ["α-Fe", "Fe3C"]),
        ("phase,hkl,psi,d\n0,211,0,1.17\n1,311,0,1.08\n", [0, 1]),
    ],
)
def test_phases(read, text, phases):
    assert [peak.phase for peak in read(text).peaks] == phases


def test_phases_counted_from_one(read):
    data = read.warned("phase,hkl,psi,d\n1,211,0,1.17\n2,311,0,1.08\n", "1 is taken as the first")
    assert [peak.phase for peak in data.peaks] == [0, 1]


def test_a_group_of_columns_for_each_peak(read):
    text = (
        "psi,pk1_pos,pk1_pos_std,pk1_h,pk1_k,pk1_l,pk10_pos,pk10_pos_std,pk10_h,pk10_k,pk10_l,pk2_pos\n"
        "0,60,0.01,1,0,0,90,0.02,0,0,2,70\n"
        "30,60,0.01,1,0,0,90,4e6,0,0,2,70\n"
    )
    data, (skipped, unnamed) = read.recorded(text, columns={"two_theta": "pos"}, wavelength=2)
    assert reflections(data) == ["100", "002", "100"]
    assert data.d == pytest.approx([2, 2**0.5, 2])
    assert "failed fit" in skipped
    assert "'pk2_pos'" in unnamed
