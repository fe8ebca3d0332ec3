"""Columns of decimal numbers from bytes, with array operations only.

EBSD maps have millions of rows. This takes a fraction of the time of `numpy.loadtxt`, and it
runs in threads. It gives up on anything irregular, which `rows` then reads line by line.
"""

from collections.abc import Sequence

import numpy as np
from numpy.typing import NDArray

from polystrain.arrays import Array

_Bytes = NDArray[np.uint8]
_SPACE, _LINE_END, _POINT, _MINUS, _ZERO, _UNDERSCORE = b" \n.-0_"
_LONGEST = 32
# Up to here the digits and their power of ten are exact doubles, so the quotient rounds rightly.
_EXACT = 15
_POWERS = 10.0 ** np.arange(_EXACT)


def parse_columns(text: bytes | memoryview, width: int, columns: Sequence[int]) -> Array | None:
    """The chosen columns, one a row, or None unless every line of `text` has `width` words."""
    padded = np.frombuffer(b"".join((b" " * _LONGEST, text, b"\n")), np.uint8)
    chars = padded[_LONGEST:]
    in_word = chars > _SPACE
    word_ends = np.flatnonzero(in_word[:-1] > in_word[1:])
    if not word_ends.size or word_ends.size % width or not chars.min():
        return None
    ends = word_ends.reshape(-1, width)
    line_ends = np.flatnonzero(chars[: ends[-1, -1]] == _LINE_END)
    if len(line_ends) != len(ends) - 1:
        return None
    if np.any(line_ends < ends[:-1, -1]) or np.any(line_ends > ends[1:, 0]):
        return None
    result = np.empty((len(columns), len(ends)))
    for row, column in zip(result, columns, strict=True):
        words = _words(padded, ends[:, column].copy())
        values = _decimals(words)
        if values is None and (values := _floats(words)) is None:
            return None
        row[:] = values
    return result


def _words(padded: _Bytes, ends: NDArray[np.intp]) -> _Bytes:
    """The words that stop at `ends`, one a column, last character first, filled up with zeros."""
    places, inside = [], np.ones(len(ends), bool)
    for back in range(_LONGEST):
        chars = padded[_LONGEST - back :].take(ends, mode="clip")
        inside &= chars > _SPACE
        if not inside.any():
            break
        places.append(chars * inside)
    return np.array(places)


def _decimals(words: _Bytes) -> Array | None:
    """The values, if every word is like 12, -0.5 or .25."""
    digits = words - np.uint8(_ZERO)
    is_digit, is_point, is_minus, is_blank = (
        digits < 10,
        words == _POINT,
        words == _MINUS,
        words == 0,
    )
    if (
        len(words) > _EXACT
        or not (is_digit | is_point | is_minus | is_blank).all()
        or not is_digit.any(axis=0).all()
        or is_point.sum(axis=0, dtype=np.uint8).max() > 1
        or (is_minus[:-1] > is_blank[1:]).any()
    ):
        return None
    digits *= is_digit
    shifts = np.uint8(10) - np.uint8(9) * is_point
    mantissa: NDArray[np.integer] = np.zeros(
        words.shape[1], np.uint32 if len(words) < 10 else np.int64
    )
    for digit, shift in zip(digits[::-1], shifts[::-1], strict=True):
        mantissa *= shift
        mantissa += digit
    places = np.arange(len(words), dtype=np.uint8)[:, None]
    values: Array = mantissa / _POWERS.take((is_point * places).sum(axis=0, dtype=np.uint8))
    return np.negative(values, out=values, where=is_minus.any(axis=0))


def _floats(words: _Bytes) -> Array | None:
    """The values of words with exponents or many digits."""
    if len(words) == _LONGEST or (words == _UNDERSCORE).any():
        return None
    spelt = np.maximum(words[::-1].T, np.uint8(_SPACE), order="C").view(f"S{len(words)}")
    try:
        values = spelt.ravel().astype(float)
    except ValueError:
        return None
    return values if np.isfinite(values).all() else None
