import json
import os
import re
import subprocess
import sys
import threading
from pathlib import Path

import openpyxl
import pytest

import polystrain as ps
from polystrain.cli import progress
from polystrain.cli.main import EVERY_VERB

JOB = "strain steel-316 --stress 500"


def process(code, **keywords):
    return subprocess.run([sys.executable, *code], text=True, check=False, **keywords)


def test_help_and_version(cli):
    assert all(verb in cli.ok("").out for verb in EVERY_VERB)
    assert "--wavelength" in cli.ok("dec -h").out
    assert "<bool>" not in cli.ok("dec -h").out + cli.ok("-h").out
    assert cli.ok("--version").out == f"polystrain {ps.__version__}\n"


@pytest.mark.parametrize("line", ["strian", "strain", f"{JOB} --bogus", f"{JOB} --spread wide"])
def test_a_wrong_command_line_has_status_2(cli, line):
    result = cli(line)
    assert (result.status, result.out) == (2, "")
    assert "Error" in result.err


def test_every_format_holds_the_same_numbers(cli):
    printed = cli.json(JOB)
    for suffix in ("csv", "tsv", "json", "XLSX"):
        cli.ok(f"{JOB} --output out.{suffix}")
    strain = printed["strains"][0]["strain"]
    assert json.loads(Path("out.json").read_text()) == printed
    assert float(cli.rows("out.csv")[0]["strain"]) == strain
    assert Path("out.tsv").read_text("ascii") == Path("out.csv").read_text().replace(",", "\t")
    with Path("out.XLSX").open("rb") as file:
        book = openpyxl.load_workbook(file)
    assert book.sheetnames == ["strains", "phase_means", "about"]
    header, row, *_ = book["strains"].values
    assert row[header.index("strain")] == pytest.approx(strain, rel=1e-14)


def test_one_table_is_chosen_by_its_key(cli):
    out = cli.ok(f"{JOB} --model reuss --table phase-means -o means.csv").out
    assert float(cli.rows("means.csv")[0]["s33 (MPa)"]) == pytest.approx(500)
    assert "Lattice strain" not in out
    assert "strains, phase_means" in cli.error(f"{JOB} --table stresses")


def test_users_text_stays_text(cli):
    name = "=1+1 $x^$ [red]\x1b"
    text = f'format = 1\n[[phase]]\nmaterial = "Cu"\nname = {json.dumps(name)}\n'
    Path("odd.toml").write_text(text)
    assert "=1+1 $x^$ [red] ," in cli.ok("moduli odd.toml --plot odd.svg").out
    cli.ok("dec odd.toml -o odd.csv")
    assert cli.rows("odd.csv")[0]["phase"] == f"'{name}"
    cli.ok("dec odd.toml -o odd.xlsx")
    assert openpyxl.load_workbook("odd.xlsx")["constants"]["B2"].data_type == "s"


@pytest.mark.parametrize(
    ("options", "cause"),
    [
        ("-o nowhere/x.csv", "its folder does not exist"),
        ("-o folder.csv", "it is a folder"),
        ("-o x.txt", "must end in"),
        ("-o x.csv --plot x.bmp", "must end in"),
        ("-o x.csv --reflections 51 --plot x.png", "ask for fewer"),
    ],
)
def test_a_refusal_leaves_no_file(cli, options, cause):
    Path("folder.csv").mkdir()
    assert cause in cli.error(f"{JOB} {options}")
    assert [path.name for path in Path().iterdir()] == ["folder.csv"]


@pytest.mark.parametrize("target", ["in.csv", "./sub/../in.csv", "link.csv"])
@pytest.mark.parametrize("material", ["in.csv", "sample.toml"])
def test_an_input_is_never_written_over(cli, material, target):
    Path("in.csv").write_text(content := "c11=210\nc12=130\nc44=120\n")
    Path("sample.toml").write_text('format = 1\n[[phase]]\nfile = "in.csv"\n')
    Path("link.csv").symlink_to("in.csv")
    Path("sub").mkdir()
    assert "an input of this run" in cli.error(f"moduli {material} -o {target}")
    assert Path("in.csv").read_text() == content


@pytest.mark.parametrize(
    ("failure", "status"),
    [
        (KeyboardInterrupt(), 130),
        (OSError(28, "No space left on device"), 2),
        (MemoryError(), 2),
        (ps.ConvergenceError("No fixed point."), 3),
    ],
)
def test_a_failure_while_writing_keeps_the_old_file(cli, monkeypatch, failure, status):
    def fail(count):
        raise failure

    Path("out.csv").write_text("old")
    monkeypatch.setattr("polystrain.report.csv.blocks", fail)  # after the header is written
    result = cli(f"{JOB} -o out.csv")
    assert (result.status, result.out, result.err.count("\n")) == (status, "", 1)
    assert {path.name: path.read_text() for path in Path().iterdir()} == {"out.csv": "old"}


def test_a_closed_pipe_ends_the_process_in_silence():
    reader, writer = os.pipe()
    os.close(reader)
    done = process(["-m", "polystrain", *JOB.split()], stdout=writer, stderr=subprocess.PIPE)
    os.close(writer)
    assert (done.returncode, done.stderr) == (141, "")


def test_the_main_job_loads_nothing_heavy_and_suits_an_ascii_terminal():
    heavy = {"scipy", "pandas", "matplotlib", "rich", "jinja2", "openpyxl", "numba", "spglib"}
    code = (
        f"import sys; from polystrain.cli.main import run; run({JOB.split()});"
        f"sys.exit(', '.join({heavy} & set(sys.modules)) or 0)"
    )
    environment = {**os.environ, "PYTHONIOENCODING": "ascii"}
    done = process(["-c", code], capture_output=True, env=environment)
    assert (done.returncode, done.stderr) == (0, "")
    assert "sigma33 = 500 MPa" in done.stdout


@pytest.mark.parametrize("is_terminal", [False, True])
def test_only_lasting_work_shows_progress(capsys, monkeypatch, is_terminal):
    monkeypatch.setattr("sys.stderr.isatty", lambda: is_terminal)
    monkeypatch.setenv("TERM", "xterm")
    display = progress.ProgressDisplay()
    with display("Quick", 1):
        pass
    monkeypatch.setattr(progress, "BAR_DELAY", 0)
    monkeypatch.setattr(progress, "LINE_DELAY", 0)
    with display("Slow", 2) as advance:
        for thread in threading.enumerate():
            if isinstance(thread, threading.Timer):
                thread.join()
        advance(1)
    out, err = capsys.readouterr()
    assert (out, "Quick" in err, "Slow" in err) == ("", False, True)


@pytest.mark.parametrize(
    ("guessed", "meant"),
    [
        (f"{JOB} --hkl 111 200", f"{JOB} --hkl 111,200"),
        (f"{JOB} --hkl=3 -1 1 --psi -45 45", f"{JOB} --hkl 3-11 --psi=-45,45"),
        ("strain Cu --stress 100 -200 -.5 --hkl 111", "strain Cu --stress 100,-200,-0.5 --hkl 111"),
        ("strain --stress 500 316", JOB),
        ("moduli c11=168 c12=121 c44=75", "moduli c11=168,c12=121,c44=75"),
        ("moduli Cu --model Kröner", "moduli Cu --model self-consistent"),
        ("moduli Cu --model eshelby-kroener", "moduli Cu --model self-consistent"),
        ("moduli Cu --texture Random", "moduli Cu"),
    ],
)
def test_what_a_user_would_guess(cli, guessed, meant):
    assert cli.json(guessed) == cli.json(meant)


@pytest.mark.parametrize(
    "again", ["--stress 100", "--stress=100", "--psi 0 --psi 45", "-o a.csv --output b.csv"]
)
def test_an_option_of_one_value_is_not_overruled_in_silence(cli, again):
    assert "is given twice" in cli.error(f"{JOB} {again}")


def test_a_second_file_is_no_part_of_the_first_ones_name(cli):
    assert cli(f"{JOB} --output a.csv b.csv").status == 2
    assert not list(Path().iterdir())


def test_a_flag_is_shown_without_a_value(cli):
    assert not re.search(r"--json +<", cli.ok("dec -h").out)


def test_warnings_that_differ_only_in_the_reflection_are_one(cli):
    result = cli.ok(f"{JOB} --hkl 100,110,210 --json")
    assert len(result.json["warnings"]) == 3
    assert result.err.count("Warning") == 1
    assert "100, 110, 210 " in result.err


def test_a_map_in_place_of_the_material_points_to_the_option(cli, examples):
    assert "--texture" in cli.error("moduli", examples / "titanium.ctf")


def test_pairs_after_an_option_that_may_be_repeated(cli):
    Path("scan.csv").write_text("a,b,strain\n0,0,-1e-4\n0,30,2e-4\n0,45,5.1e-4\n0,60,8e-4\n")
    job = "stress scan.csv --material ferrite --hkl 211 --state plane --column phi=a"
    assert cli.json(f"{job} psi=b")["stress"] == cli.json(f"{job} --column psi=b")["stress"]
