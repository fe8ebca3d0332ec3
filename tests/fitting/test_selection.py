import pandas as pd
import pytest

import polystrain as ps
from scans import NAMES, ROWS, holds, reflections

NAMED = pd.DataFrame(ROWS, columns=NAMES)
BARE = NAMED[NAMED["hkl"] == "211"].drop(columns="hkl")
ROWS_211 = [row for row in ROWS if row[3] == "211"]


@pytest.mark.parametrize(
    "hkl", ["211", 211, 211.0, (2, 1, 1), "2,1,1", ["211"], ps.Reflection("211")]
)
@pytest.mark.parametrize("table", [BARE, NAMED], ids=["names the peak", "picks its rows"])
def test_one_reflection(table, hkl):
    assert holds(ps.read_measurements(table, hkl=hkl), ROWS_211)


@pytest.mark.parametrize("hkl", ["211,002", ["002", "211"], [(2, 1, 1), (0, 0, 2)]])
def test_several_reflections(hkl):
    table = pd.concat([NAMED, NAMED[:1].assign(hkl="220")])
    data = ps.read_measurements(table, hkl=hkl)
    assert holds(data)
    assert data.notes[-1] == "1 rows of other peaks are not used."


def test_a_phase_is_named_or_picked():
    assert ps.read_measurements(BARE, hkl="211", phase=0).peaks == ((ps.Reflection("211"), 0),)
    data = ps.read_measurements(NAMED.assign(phase=["bcc", "bcc", "x", "x"] * 2), phase="BCC")
    assert reflections(data) == ["211"] * 4


@pytest.mark.parametrize(
    ("table", "hkl", "cause"),
    [
        (BARE, ["211", "200"], "must name the one measured"),
        (NAMED, "311", "no rows of 311"),
        (NAMED, [], "is empty"),
    ],
)
def test_a_choice_that_the_table_cannot_meet(table, hkl, cause):
    with pytest.raises(ps.InputError, match=cause):
        ps.read_measurements(table, hkl=hkl)
