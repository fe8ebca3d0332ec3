"""Synthetic files that copy the shape of real ones, each made from a known answer."""

import tomllib
from pathlib import Path

import pytest

FOLDER = Path(__file__).parent
CASES = [
    case
    for name in ("readers.toml", "jobs.toml")
    for case in tomllib.loads((FOLDER / name).read_text("utf-8"))["case"]
]


@pytest.mark.parametrize("case", CASES, ids=lambda case: case["command"])
def test_the_answer_or_what_else_will_do(cli, monkeypatch, case):
    monkeypatch.chdir(FOLDER)
    result, allowed = cli(case["command"], "--json"), case.get("or", [])
    if result.status and "refused" in allowed:
        assert (result.status, result.err[:7]) == (2, "Error: ")
        assert "No such" not in result.err
    elif not ("warned" in allowed and "Warning" in result.err):
        rows = result.json[case["table"]]
        rows = [rows[index] for index in case.get("rows", range(len(rows)))]
        for key, values in case["expect"].items():
            assert [row[key] for row in rows] == pytest.approx(values, abs=case["within"])
