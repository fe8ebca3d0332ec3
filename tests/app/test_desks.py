"""Where uploads are put, and which of them a request names."""

from io import BytesIO

import pytest

from polystrain.app.desks import Desks
from polystrain.errors import InputError


@pytest.fixture
def put(tmp_path):
    """Stores files, and gives what the field names and all that the desk then holds."""
    desks = Desks(tmp_path)
    first = desks.open("")

    def store(field, files):
        streams = [(name, BytesIO(text.encode())) for name, text in files]
        desk = desks.store(first, field, streams, many=field == "file")
        found = (path for path in desk.folder.rglob("*") if path.is_file())
        held = {path.relative_to(desk.folder).as_posix(): path.read_text() for path in found}
        return desk.uploads[field].named if files else (), held

    return store


def test_the_next_files_of_a_field_leave_none_of_the_last(put):
    put("file", [("run/a.xy", "1"), ("b.xy", "2")])
    assert put("file", [("b.xy", "3"), ("run", "4")]) == (
        ("b.xy", "run"),
        {"b.xy": "3", "run": "4"},
    )
    assert put("file", []) == ((), {})


def test_another_file_of_the_same_name_replaces_none(put):
    put("file", [("scan.xy", "sample")])
    named, held = put("d0_file", [("SCAN.xy", "powder")])
    assert (named, held) == (
        ("d0-file/SCAN.xy",),
        {"scan.xy": "sample", "d0-file/SCAN.xy": "powder"},
    )


def test_one_file_may_serve_two_fields(put):
    put("file", [("book.xlsx", "1")])
    assert put("curve", [("book.xlsx", "1")]) == (("book.xlsx",), {"book.xlsx": "1"})
    assert put("file", [("book.xlsx", "2")])[1] == {"book.xlsx": "1", "file/book.xlsx": "2"}


def test_a_field_for_one_path_takes_the_file_that_names_the_others_or_else_a_folder(put):
    files = [("iron.toml", ""), ("sample.toml", "file = 'iron.toml'"), ("a.ctf", "")]
    assert put("material", files)[0] == ("sample.toml",)
    assert put("texture", [("map.crc", ""), ("map.cpr", "")])[0] == ("map.cpr",)
    named, held = put("texture", [("110.pf", ""), ("200.pf", "")])
    assert named == ("texture",)
    assert {"texture/110.pf", "texture/200.pf"} < held.keys()


def test_two_files_of_one_name_are_refused(put):
    with pytest.raises(InputError, match="Two of these files are called 'a.xy'"):
        put("file", [("a.xy", "1"), ("a.xy", "2")])
