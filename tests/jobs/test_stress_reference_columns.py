"""What the options for the sample's columns do to its `--d0-file`."""

import numpy as np
import pytest

OWN = "--young 200 --poisson 0.3 --state uniaxial --wavelength Cr"
TILTS = (0, 15, 30, 45)


@pytest.fixture
def save(tmp_path):
    def write(name, header, row, angles=(0,)):
        rng = np.random.default_rng(0)
        rows = [
            row.format(
                psi=psi,
                peak=156 + psi / 100,
                free=156 + psi / 1e3,
                x=x,
                counts=rng.poisson(100 + 9e3 * np.exp(-((x - 156 - psi / 1e3) ** 2))),
            )
            for psi in TILTS
            for x in angles
        ]
        (tmp_path / name).write_text("\n".join([*filter(None, [header]), *rows]), encoding="utf-8")

    write("raw.csv", "psi,2theta,counts,temp", "{psi},{x},{counts},20", np.arange(1520, 1600) / 10)
    return write


@pytest.mark.parametrize("free", ["free.csv", "raw.csv"])
@pytest.mark.parametrize("unused", ["unused=1", "Unused=temp"])
def test_unused_columns_are_the_samples_alone(cli, save, free, unused):
    save("a.csv", "temp,psi,2theta", "20,{psi},{peak}")
    save("free.csv", "psi,2theta", "{psi},{free}")
    command = f"stress a.csv {OWN} --d0-file {free}"
    ours, theirs = cli.json(command, "--column", unused), cli.json(command)
    assert (ours["stress"], ours["warnings"]) == (theirs["stress"], theirs["warnings"])


@pytest.mark.parametrize(
    ("header", "row", "doubt"),
    [
        ("psi,2theta,run,temp", "{psi},{free},1,20", "column 4 is 'temp' and the sample's 'm'"),
        (None, None, "column 4 is 'temp' and the sample's 'm'"),
        ("run,2theta,temp,m", "1,{free},20,{psi}", None),
        ("run,2theta,temp,psi", "1,{free},20,{psi}", None),
        ("psi,2theta", "{psi},{free}", None),
    ],
)
def test_a_number_that_means_another_column_there_is_told_of(cli, save, header, row, doubt):
    save("a.csv", "run,2theta,m,m", "1,{peak},7,{psi}")
    if header:
        save("free.csv", header, row)
    free = "free.csv" if header else "raw.csv"
    result = cli.json(f"stress a.csv {OWN} --column psi=4 --d0-mean all --d0-file {free}")
    said = [each for each in result["warnings"] if "holds for this file too" in each]
    assert [doubt in each for each in said] == ([True] if doubt else [])


def test_files_without_headings_must_be_as_wide(cli, save):
    save("a.csv", "", "{psi},{peak}")
    command = f"stress a.csv {OWN} --column psi=1 --column two_theta=2 --d0-file free.csv"
    for row, is_doubted in (("{psi},{free}", False), ("{psi},{free},3", True)):
        save("free.csv", "", row)
        assert any("has 3 columns" in each for each in cli.json(command)["warnings"]) == is_doubted
