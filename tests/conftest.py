import csv
import json
import os
import shlex
from dataclasses import dataclass
from pathlib import Path

import pytest

from polystrain.cli.main import run


def pytest_configure(config):
    os.environ.setdefault("OMP_NUM_THREADS", "1")  # the processes that we start fill the cores
    # Many tests take a crystal of the library as a specimen, whatever the doubts about it.
    config.addinivalue_line("filterwarnings", "ignore:Caveat on")


def pytest_terminal_summary(terminalreporter):
    reasons = [str(each.longrepr[-1]) for each in terminalreporter.stats.get("skipped", [])]
    if lacking := [reason for reason in reasons if "No browser" in reason]:
        terminalreporter.write_line(f"{len(lacking)} tests of the app: {lacking[0]}")


def _not_json(word):
    raise AssertionError(f"{word} is not strict JSON")


@dataclass(frozen=True)
class Result:
    status: int
    out: str
    err: str

    @property
    def json(self):
        assert self.status == 0, self.err
        return json.loads(self.out, parse_constant=_not_json)


@dataclass(frozen=True)
class Command:
    """`polystrain`, in this process. Text is split as a shell would; a path stays whole."""

    capture: pytest.CaptureFixture

    def __call__(self, *parts):
        words = [w for p in parts for w in (shlex.split(p) if isinstance(p, str) else [str(p)])]
        self.capture.readouterr()
        status = run(words)
        return Result(status, *self.capture.readouterr())

    def ok(self, *parts):
        """The result of a command that must succeed."""
        result = self(*parts)
        assert result.status == 0, result.err
        return result

    def json(self, *parts):
        """What a command prints with --json."""
        return self(*parts, "--json").json

    def error(self, *parts):
        """The one message with which a command must refuse bad input."""
        result = self(*parts)
        assert (result.status, result.out) == (2, "")
        assert result.err.startswith("Error: ")
        assert result.err.count("Error: ") == 1
        return result.err

    @staticmethod
    def rows(path):
        """The rows of a CSV file, as dictionaries of text."""
        with Path(path).open(encoding="utf-8-sig", newline="") as file:
            return list(csv.DictReader(file))


@pytest.fixture
def cli(capsys, tmp_path, monkeypatch):
    """Runs commands, with `tmp_path` as the working directory."""
    monkeypatch.chdir(tmp_path)
    return Command(capsys)


@pytest.fixture(scope="session")
def examples():
    """The folder of examples."""
    return Path(__file__).resolve().parents[1] / "examples"
