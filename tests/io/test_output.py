from pathlib import Path

import pytest

import polystrain as ps
from polystrain.io.output import all_or_none, write_text


def contents(folder):
    return {path.name: path.read_text() for path in folder.iterdir()}


def write_three(folder):
    with all_or_none():
        for name in "abc":
            write_text(folder / name, "new")


def test_all_files_arrive_and_nothing_else_stays(tmp_path):
    (tmp_path / "a").write_text("old")
    write_three(tmp_path)
    assert contents(tmp_path) == dict.fromkeys("abc", "new")


@pytest.mark.parametrize("held", "abc")
@pytest.mark.parametrize("before", ["", "a", "bc", "abc"])
def test_a_file_that_another_program_holds_undoes_the_others(tmp_path, monkeypatch, held, before):
    def replace(source, target, move=Path.replace):
        if held in (source.name, Path(target).name):
            raise PermissionError(13, "it is open in another program")
        return move(source, target)

    for name in before:
        (tmp_path / name).write_text("old")
    monkeypatch.setattr(Path, "replace", replace)
    with pytest.raises(ps.InputError, match=f"{held}: it is open in another program"):
        write_three(tmp_path)
    assert contents(tmp_path) == dict.fromkeys(before, "old")


@pytest.mark.parametrize(
    "command",
    [
        "stress {}/ground-steel.csv --young 210 --poisson 0.3 --wavelength Cr --report r.html",
        "fit {}/tension.csv --material steel-316 --save s.toml",
        "fullfield copper --stress 9 --size 9 --grains 20 --hkl 200 --no-stiffness --vtk f.vti",
    ],
)
def test_a_command_whose_table_fails_writes_no_other_file(cli, examples, monkeypatch, command):
    def fail(*_):
        raise OSError(28, "No space left on device")

    monkeypatch.setattr("openpyxl.Workbook.save", fail)
    monkeypatch.setattr("openpyxl.Workbook.create_sheet", lambda *_: [])
    Path("p.png").write_text("old")
    words = [word.format(examples) for word in command.split()]
    assert "No space left" in cli.error(*map(Path, words), "--plot p.png --output t.xlsx")
    assert contents(Path()) == {"p.png": "old"}
