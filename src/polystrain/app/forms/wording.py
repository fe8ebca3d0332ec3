"""The messages of the jobs, which name flags and keywords, in the words of a form."""

import re
import shlex
from collections.abc import Iterator, Mapping, Sequence
from typing import NamedTuple

from polystrain.app.forms.fields import Field
from polystrain.app.forms.filled import Texts
from polystrain.app.forms.pages import View

_QUOTED = r"""(?<!\w)(?:'[^'\n]*'|"[^"\n]*")(?!\w)"""
_FLAG = r"(?<![\w-])--(?P<flag>[a-z][a-z0-9]*(?:-[a-z0-9]+)*)"
_VALUE = re.compile(r""" ((?:'[^'\n]*'|"'")+|[^\s'()]*[^\s.,;:'()])""")
_OTHER_CHOICE = re.compile(r"(, or |, | or )([\w*-]+)(?![\w=])")
_AN_EXAMPLE = re.compile(r"(as in|such as) $")
_PLACEHOLDER = re.compile(r"(.*[=:])?([A-Z]{3,}|Å|\.\.\.)")
_KEYWORD = r"""\b\w+=(?:\[[^\]]*\]|\{[^}]*\}|"[^"]*"|[\w.-]*)"""
_FOR_PYTHON = (
    rf"(?:,| or|, or) {_KEYWORD} in Python(?=\))",
    r" \((?!--)[^()]* in Python\)",
    r" \(\w+=(?:True|False)?\)",
    r" \(in Python: [^()]*\)",
)
_KEYWORDS_FIRST = re.compile(rf"(?P<keywords>{_KEYWORD}(?: or {_KEYWORD})*) \((?P<flag>--[^()]+)\)")
_COLUMNS = ("column", "curve_column")
_IN_MENUS = (*_COLUMNS, "column_unit", "curve_unit")
_SYMBOLS = {"psi": "ψ", "phi": "φ", "chi": "χ", "omega": "ω", "eta": "η", "two_theta": "2θ"}
_SHARED = (
    " Choices of columns hold for the measurements too, so say it in this file's own header, with "
    "names such as psi (deg), 2theta (deg) or d (nm)."
)
_OWN_WORDS = {
    "`polystrain materials` lists": "The field's menu lists",
    "`polystrain fit` takes": "the page Loading test takes",
    "the table left_out": "the table “Left out by hand”",
    " QUANTITY is d, two_theta, strain, energy, tof, a or q.": "",
    ", or one for each axis as in --column d_x=NAME": "",
    "no such file; check its name and folder.": (
        "no such file among those uploaded. Give it at once with any file that names it; if it "
        "lies in a subfolder of that, drop the whole folder."
    ),
}
_DOWNLOADS = {
    "output": "the workbook",
    "json": "the JSON file",
    "table": "the workbook's table",
    "report": "the report",
    "plot": "the figure",
    "save": "the download",
}


class Piece(NamedTuple):
    """Part of a message: plain text, the name of a `field`, or a remedy that `sets` some fields."""

    text: str
    field: str = ""
    sets: Mapping[str, str] | None = None


def pieces(message: str, view: View, texts: Texts, files: Sequence[str] = ()) -> list[Piece]:
    """A message for the form that holds `texts`. Quoted cells and the names of `files` stay."""
    found: list[Piece] = []
    for piece in _split(_without_python(message, files), view, texts, files):
        if piece.sets and found[1:] and found[-1] == Piece(" ") and (before := found[-2]).sets:
            # Flags side by side are one remedy.
            more = piece.sets[piece.field].splitlines()[-1]
            sets = _setting(view.fields[piece.field], more, texts | _texts_of(before.sets))
            found[-2:] = [
                Piece(f"{before.text} and {piece.text}", before.field, {**before.sets, **sets})
            ]
        elif piece.text:
            found.append(piece)
    return _of_reference(found) if _is_of_reference(message, texts) else found


def _is_of_reference(message: str, texts: Texts) -> bool:
    own = [name.removeprefix("./") for name in texts.get("d0_file", ())]
    others = [
        name.removeprefix("./") for key in ("file", "measured") for name in texts.get(key, ())
    ]
    return any(re.match(rf"{re.escape(name)}[:,/]", message) for name in {*own} - {*others})


def _of_reference(found: list[Piece]) -> list[Piece]:
    """A choice of columns for the stress-free file would change those of the sample's too."""
    if not any(piece.field.startswith("column") for piece in found):
        return found
    plain = [Piece(p.text) if p.field.startswith("column") else p for p in found]
    return [*plain, Piece(_SHARED)]


def _outside(pattern: str, files: Sequence[str]) -> re.Pattern[str]:
    """A pattern that first tries, as its group `kept`, the text that is the user's own."""
    odd = sorted((name for name in files if re.search("--|=", name)), key=len, reverse=True)
    return re.compile(f"(?P<kept>{'|'.join([*map(re.escape, odd), _QUOTED])})|{pattern}")


def _without_python(message: str, files: Sequence[str]) -> str:
    for words, own in _OWN_WORDS.items():
        message = message.replace(words, own)
    if "--" not in message and " in Python" not in message:
        return message
    message = _outside(_KEYWORDS_FIRST.pattern, files).sub(_flags_for, message)
    return _outside("|".join(_FOR_PYTHON), files).sub(r"\g<kept>", message)


def _flags_for(found: re.Match[str]) -> str:
    """For ``angles=degrees or angles=radians (--texture-angles)``, the flag with each value."""
    if found["kept"]:
        return found[0]
    values = re.findall(r'="?([a-z][\w-]*)', found["keywords"])
    return " or ".join(f"{found['flag']} {value}" for value in values) or found["flag"]


def _split(message: str, view: View, texts: Texts, files: Sequence[str]) -> Iterator[Piece]:
    flags, start, at, is_example = _outside(_FLAG, files), 0, 0, False
    while found := flags.search(message, at):
        at = found.end()
        name = (found["flag"] or "").replace("-", "_")
        field = view.fields.get(name) or view.settings.get(name)
        if not (field or name in _DOWNLOADS):
            continue
        yield Piece(message[start : found.start()])
        if field is None:
            yield Piece(_DOWNLOADS[name])
        else:
            if message[start : found.start()] != " ":  # else it goes with the last
                is_example = bool(_AN_EXAMPLE.search(message, 0, found.start()))
            value, at = _value(field, message, at)
            yield _piece(field, value, view, texts, is_example=is_example)
            while value in field.choices and (other := _OTHER_CHOICE.match(message, at)):
                if other[2] not in field.choices:
                    break
                yield from (Piece(other[1]), _piece(field, other[2], view, texts, is_example=False))
                at = other.end()
        start = at
    yield Piece(message[start:])


def _value(field: Field, message: str, at: int) -> tuple[str, int]:
    """The value that follows a flag at `at`, if the next word is one, and where that ends."""
    if field.kind is bool or not (found := _VALUE.match(message, at)):
        return "", at
    word = shlex.split(found[1])[0] if found[1].startswith("'") else found[1]
    is_known = word in field.choices or word in field.words
    is_value = is_known or re.search(r"[=\d']", found[1]) or _PLACEHOLDER.fullmatch(word)
    return (word, found.end()) if is_value and not word.startswith("--") else ("", at)


def _piece(field: Field, value: str, view: View, texts: Texts, *, is_example: bool) -> Piece:
    """A remedy where the message gives all of one, and else the field's name."""
    if _PLACEHOLDER.fullmatch(value) or value.startswith("QUANTITY="):
        value = f"{value.partition('=')[0]}=…" if "=" in value else ""
    text = _said(field, value)
    if field.name not in view.fields:
        return Piece(text)
    value = "on" if field.kind is bool else value
    is_remedy = _is_an_answer(field, value) and not (is_example and field.name not in _COLUMNS)
    if not is_remedy or value in texts.get(field.name, ()):
        return Piece(text, field.name)
    return Piece(text, field.name, _setting(field, value, texts))


def _said(field: Field, value: str) -> str:
    key, equals, side = value.partition("=")
    if not (field.pair and equals):
        if field.control == "menu" and value:
            return f"{field.label}: {field.choices.get(value, value).partition(': ')[0]}"
        return f"{field.label} “{value}”" if value else field.label
    if side == "…" and field.name in _IN_MENUS:
        return "the menu of its column"
    if field.name in _COLUMNS and value == "point=":
        return "One point for all rows"
    if field.name in _COLUMNS:
        side = f"column {side}" if side.isdigit() else f"“{side}”" if side else "no column"
    return field.pair.format(_SYMBOLS.get(key, key.replace("_", " ")), side)


def _is_an_answer(field: Field, value: str) -> bool:
    """A measured number or an anode in a message is an example: no click may make it a fact."""
    if field.name == "column_value":
        return value.startswith("direction=") and "…" not in value
    if field.pair or field.name in ("texture_columns", "texture_angles"):
        return bool(value) and "…" not in value
    return field.kind is bool or value in (
        field.choices if field.control == "menu" else field.words
    )


def _setting(field: Field, value: str, texts: Texts) -> dict[str, str]:
    """The whole new value of a field. A pair takes the place of that for the same quantity."""
    key = value.partition("=")[0]
    others = texts.get(field.name, []) if field.pair else []
    kept = [line for line in others if line.partition("=")[0].strip() != key]
    return {field.name: "\n".join([*kept, value])}


def _texts_of(values: Mapping[str, str]) -> Texts:
    return {name: value.splitlines() for name, value in values.items()}
