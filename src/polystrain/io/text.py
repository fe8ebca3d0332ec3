"""Text from files, however it was saved, and numbers from lines of it."""

import codecs
import os
import re
from collections.abc import Iterable
from pathlib import Path

from polystrain.errors import InputError
from polystrain.io import code_pages
from polystrain.io.confinement import require_reach
from polystrain.limits import MAX_FILE_BYTES
from polystrain.provenance import note_input
from polystrain.typed import number, plain

PathLike = str | os.PathLike[str]

# UTF-32 comes first, since its little-endian mark begins with that of UTF-16.
_MARKS = {
    codecs.BOM_UTF32_LE: "utf-32",
    codecs.BOM_UTF32_BE: "utf-32",
    codecs.BOM_UTF16_LE: "utf-16",
    codecs.BOM_UTF16_BE: "utf-16",
    codecs.BOM_UTF8: "utf-8",
}
_PACKED = (b"PK\x03\x04", b"\x1f\x8b", b"\xd0\xcf\x11\xe0", b"\x89HDF", b"\x89PNG", b"%PDF")
_CONTROL = re.compile("[\x00-\x08\x0e-\x19\x1c-\x1f]")
_SNIFFED = 4096

_SEPARATOR = re.compile(r"""[\s;|"'\[\]()]+""")


class FrameName(str):
    """Stands for the path of a DataFrame, which has rows from 0 and its labels before them."""

    line_word = "row"


class SidewaysPath(str):
    """The path of a table that was turned, so that its rows are the columns of the file."""

    line_word = "column"


def line_word(path: PathLike) -> str:
    """What a message calls the lines of a source."""
    return getattr(path, "line_word", "line")


def file_error(path: PathLike, line: int | None, message: str) -> InputError:
    """An error that names the file and, where there is one, the line."""
    where = "" if line is None or line < 0 else f", {line_word(path)} {line}"
    return InputError(f"{path}{where}: {message}")


def is_folder(path: PathLike) -> bool:
    """Whether a path is that of a folder; if it cannot be told, reading it will say why."""
    return bool(os.fspath(path)) and os.path.isdir(path)  # noqa: PTH112, which never raises


def read_bytes(path: PathLike) -> bytes:
    """The content of a file that exists, is not empty and is within the size limit."""
    too_large = f"The file is larger than the limit of {MAX_FILE_BYTES / 2**30:g} GiB."
    require_reach(path)
    note_input(path)
    try:
        file = Path(path)
        if file.is_dir():
            raise file_error(path, None, "This is a folder; name a file in it.")
        if file.is_char_device() or file.is_block_device():
            raise file_error(path, None, "This is a device; name a file.")
        if file.stat().st_size > MAX_FILE_BYTES:
            raise file_error(path, None, too_large)
        content = file.read_bytes()
    except FileNotFoundError:
        raise file_error(path, None, "There is no such file; check its name and folder.") from None
    except OSError as error:
        raise file_error(path, None, f"The file cannot be read: {error.strerror}.") from None
    if not content:
        raise file_error(path, None, "The file is empty.")
    return content


def read_text(path: PathLike, encoding: str | None = None) -> str:
    """The text of a file, with plain line ends, spaces and minus signs.

    Without `encoding`, a file that is not Unicode is read in its likeliest code page. Digits and
    separators are the same in every code page, so only names and symbols depend on that.
    """
    return decode(read_bytes(path), path, encoding)


def decode(content: bytes, path: PathLike, encoding: str | None = None) -> str:
    """What `read_text` gives, from the content of the file."""
    if content.startswith(_PACKED):
        raise file_error(
            path, None, "This is a binary or packed file; unpack it or save it as text."
        )
    encoding = _marked_encoding(content) or encoding
    try:
        if encoding:
            text = content.decode(encoding)
        else:
            page = "utf-8" if is_unicode(content) else code_pages.likeliest(content)
            text = content.decode(page, errors="replace")
    except LookupError:
        raise InputError(f"Unknown encoding {encoding!r}; try utf-8, cp1252 or cp1251.") from None
    except UnicodeError as error:
        line = content.count(b"\n", 0, getattr(error, "start", 0)) + 1
        message = f"The text is not valid {encoding}; the file is damaged or in another encoding."
        raise file_error(path, line, message) from None
    text = plain(text.rstrip("\x1a\0"))  # DOS ends a file with Ctrl-Z
    _require_text(text, path)
    return text


def is_unicode(content: bytes) -> bool:
    """Whether a file is marked as Unicode, or is UTF-8 but for a few stray bytes."""
    if content.isascii() or _marked_encoding(content):
        return True
    valid = content.decode(errors="ignore")
    strays = len(content) - len(valid.encode())
    return strays < len(valid) - len(valid.encode("ascii", errors="ignore"))


def _marked_encoding(content: bytes) -> str | None:
    """The encoding that a byte-order mark, or the zero bytes of UTF-16, give away."""
    for mark, encoding in _MARKS.items():
        if content.startswith(mark):
            return encoding
    head = content[:_SNIFFED]
    even, odd = head[::2].count(0), head[1::2].count(0)
    if max(even, odd) > len(head) / 4 and min(even, odd) < len(head) / 40:
        return "utf-16-le" if odd > even else "utf-16-be"
    return None


def _require_text(text: str, path: PathLike) -> None:
    control = _CONTROL.search(text, 0, _SNIFFED)
    position = control.start() if control else text.find("\0")
    if position >= 0:
        message = "The file holds binary data; it is damaged or is not a text file."
        raise file_error(path, text.count("\n", 0, position) + 1, message)


def numbers(line: str, decimal_comma: bool | None = None) -> list[float] | None:
    """The numbers of a line that holds nothing else, or None.

    Spaces, tabs, commas, semicolons and bars separate them; quotes and brackets are ignored.
    One line cannot tell whether ``120,5`` alone is one number or two. It is read as two,
    unless `decimal_comma` says otherwise: `has_decimal_commas` finds that for a whole file.
    """
    words = _words(line)
    if decimal_comma is None:
        decimal_comma = _shows_decimal_commas(words)
    if decimal_comma:
        words = [word.replace(",", ".") for word in words]
    else:
        words = [part for word in words for part in word.split(",")]
    values = [value for word in words if (value := number(word)) is not None]
    return values if values and len(values) == len(words) else None


def has_decimal_commas(lines: Iterable[str]) -> bool:
    """Whether any of `lines` is a row of numbers that shows its commas to be decimal marks."""
    return any("," in line and _shows_decimal_commas(_words(line)) for line in lines)


def _words(line: str) -> list[str]:
    return [word for part in _SEPARATOR.split(line) if (word := part.strip(","))]


def _shows_decimal_commas(words: list[str]) -> bool:
    """Whether something else separates the words, and each is a number with no point in it."""
    return (
        len(words) > 1
        and any("," in word for word in words)
        and all("." not in word and number(word.replace(",", ".")) is not None for word in words)
    )


def natural_order(name: str) -> list[tuple[int, str]]:
    """A key that sorts Data2 before Data10."""
    parts = re.split(r"([0-9]+)", name.casefold())
    return [(len(p.lstrip("0")), p.lstrip("0")) if p.isdigit() else (0, p) for p in parts]
