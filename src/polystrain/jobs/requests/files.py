"""Several files in one word of a command: a list with commas, or a pattern."""

import glob
import os
import re

from polystrain.io.confinement import require_reach
from polystrain.io.text import natural_order


def files_in(text: str) -> list[str]:
    """The paths that `text` names. One that exists is taken whole, whatever is in its name."""
    for path in (text, *text.split(",")):
        require_reach(path.strip())
    if os.path.exists(text):  # noqa: PTH110 (this one never raises)
        return [text]
    words = [word.strip() for word in text.split(",") if word.strip()]
    found = [_matches(word) for word in words]
    if not any(found):
        return [text]
    return [path for word, paths in zip(words, found, strict=True) for path in paths or [word]]


def _matches(word: str) -> list[str]:
    if os.path.exists(word):  # noqa: PTH110
        return [word]
    found = glob.glob(word) if re.search(r"[*?[]", word) else []  # noqa: PTH207
    return sorted(found, key=natural_order)
