import gzip

import pytest

from polystrain import InputError, typed
from polystrain.io import text


@pytest.mark.parametrize(
    "encoding", ["utf-8", "utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "utf-32", "cp1252"]
)
@pytest.mark.parametrize("end", ["\n", "\r\n", "\r", "\r\r\n"])
def test_any_encoding_and_line_end(tmp_path, encoding, end):
    (tmp_path / "a").write_bytes(f"d (Å){end}1.17{end}".encode(encoding))
    assert text.read_text(tmp_path / "a") == "d (Å)\n1.17\n"


def test_typographic_signs_become_plain():
    assert typed.plain("\u22121\u00a02\u200b") == "-1 2"


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        (b"", "is empty"),
        (gzip.compress(b"psi,d", mtime=0), "packed"),
        (b"psi,d\n0,1.17\n\0\0\x01 1.18\n30,1.19\n40,1.20\n", "line 3: .*binary"),
        ("psi,d\n0,1.17\n".encode("utf-16")[:-1], "line 2: .*not valid utf-16"),
    ],
)
def test_what_is_not_text_is_refused(tmp_path, content, cause):
    (tmp_path / "a").write_bytes(content)
    with pytest.raises(InputError, match=cause):
        text.read_text(tmp_path / "a")


def test_folders_missing_files_and_large_files_are_refused(tmp_path, monkeypatch):
    (tmp_path / "a").write_text("12345")
    monkeypatch.setattr(text, "MAX_FILE_BYTES", 4)
    for name, cause in {"": "folder", "b": "no such file", "a": "larger than the limit"}.items():
        with pytest.raises(InputError, match=cause):
            text.read_text(tmp_path / name)


@pytest.mark.parametrize(
    ("line", "values"),
    [
        ("1 2.5\t-3e2", [1, 2.5, -300]),
        ("[1, 2, 3]", [1, 2, 3]),
        ("1,5; 2,5", [1.5, 2.5]),
        ("120,5", [120, 5]),
        ("1.5D+02", [150]),
        ("1 x 3", None),
        ("nan 1", None),
        ("1e999", None),
    ],
)
def test_numbers_of_a_line(line, values):
    assert text.numbers(line) == values
