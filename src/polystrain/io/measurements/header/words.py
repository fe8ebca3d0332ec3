"""The words and the unit in the name of a column."""

import re
from functools import lru_cache

from polystrain.io.measurements.header.vocabulary import AXES, JOINABLE, QUANTITIES, WORDS
from polystrain.io.tables.units import fold, is_stated, is_unit, split_power

Words = tuple[str, ...]

_REWRITTEN = (
    (r"^strain[ _]?(?:dir|direction|component)$", "direction"),
    (r"(?:δ|delta|d)[ _]?d ?/ ?d_?0?|\(d ?- ?d_?0\) ?/ ?d_?0", " strain "),
    (r"(?:1[/⁄_]2|0[.,]5)[ *·×_]*s_?2|s_?2 ?[/_] ?2(?!\d)", " halfs2 "),
    (r"^x(?=2)| x (?=1e\d)", " *"),  # R puts an X before a digit; "x 1e6" is no direction
    (r"^([dε])[ _]?\(?(?:(?:phi|φ)[ _,]?)?(?:psi|ψ)\)?(?= *$| *[(\[/])", r"\1 "),
    (r"(?<!\d)2[-_ *]?(?:theta|θ|th(?![a-z])\.?)", " twotheta "),
    (r"peak[ _]?(?:position|pos(?![a-z])|cent(?:er|re))|(?:peak|linien)lage", " centre "),
    (r"^(err|error)\.\d+$", r"\1"),  # as pandas numbers names that repeat
    (r"^r(?=[ _(\[/]+mm)", "radius"),
    (r"±|\+/?-|\b1 ?(?:σ|sigma)\b", " error "),
    (r"(?<![a-z])h[ ,]+k[ ,]+(?:i[ ,]+)?l(?![a-z])", "hkl"),
    (r"sin ?\^? ?2[ _]?\(?(psi|ψ)\)?", r"sin2\1"),
    (r"([(\[{] ?-?\d)[ ,]+(-?\d)[ ,]+(-?\d)(?:[ ,]+(-?\d))?", r"\1\2\3\4"),
)
_ANGLE = re.compile(r"(?<![a-z\d])(phi|φ|psi|ψ) ?[=_]? ?([-+]?\d+(?:[.,]\d+)?)(?: *deg)?")
_BRACKETS = re.compile(r"[(\[{]([^()\[\]{}]*)[)\]}]")
_WORD = re.compile(r"(?<=[ _(\[{])-\d{3,4}|\d+(?:-\d+)*(?:/\d{3})?|[^\W\d_]+")
_TRAILING = re.compile(r"[ _,/]+(?=([^ _,]+)$)")
_LONGEST = 100


@lru_cache(maxsize=4096)
def split_name(name: str) -> tuple[Words, str]:
    """The words of a name, and its unit. An angle with its value is one word, as in phi=45.

    Examples
    --------
    >>> split_name("StrainErr_xx [%]")
    (('strain', 'err', 'xx'), '%')
    """
    text = fold(name[:_LONGEST])
    for pattern, replacement in _REWRITTEN:
        text = re.sub(pattern, replacement, text)
    power, text = split_power(text)
    angles = [f"{QUANTITIES[a]}={float(b.replace(',', '.')):g}" for a, b in _ANGLE.findall(text)]
    text, units = _split_units(_ANGLE.sub(" ", text))
    words = _words(text)
    # A unit amid the words, as in strain_ppm_x and °2θ; microstrain is the name and the unit.
    amid = [word for word in words if len(word) > 1 and is_unit(word) and word not in AXES]
    unit = " ".join(filter(None, dict.fromkeys([power, *units, *amid])))
    return (*(word for word in words if word not in amid), *angles), unit


def _split_units(text: str) -> tuple[str, list[str]]:
    """`text` without the units in brackets or at its end, and those."""
    units = []

    def unbracket(found: re.Match[str]) -> str:
        inside = found[1].strip()
        words = _words(inside)
        is_known = words and all(word in WORDS or word[-1].isdigit() for word in words)
        if is_stated(inside) and (is_unit(inside) or not is_known):
            units.append(inside)
            return " "
        return f" {inside} "

    text = _BRACKETS.sub(unbracket, text).strip()
    for found in _TRAILING.finditer(text):
        if found.start() and is_unit(found[1]) and found[1] not in ("1", "m", "n", "k", "s", "o"):
            return text[: found.start()], [*units, found[1]]
    return text, units


def _words(text: str) -> list[str]:
    return [part for word in _WORD.findall(text) for part in _parted(word)]


def _parted(word: str) -> list[str]:
    """Known words that were run together, as in StrainErr, epsxx or σd."""
    if word not in WORDS and not is_unit(word):
        for cut in range(len(word) - 1, 0, -1):
            if word[:cut] in JOINABLE and word[cut:] in JOINABLE:
                return [word[:cut], word[cut:]]
    return [word]
