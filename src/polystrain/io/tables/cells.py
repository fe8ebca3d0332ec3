"""The cells of one column, each distinct text held and read once."""

import math
import re
from collections.abc import Sequence
from functools import cached_property
from itertools import chain, compress, islice

import numpy as np
from numpy.typing import NDArray

from polystrain.arrays import Array
from polystrain.io.tables.numbers import parse_cell
from polystrain.io.tables.row_kinds import carried

_WORD = re.compile(r"(?m)^[^\d\n]*$")
_SAMPLED_ROWS = 200


class Cells:
    """The texts of some `blocks` of rows, one beneath the other."""

    def __init__(self, *blocks: Sequence[str]) -> None:
        self.blocks = blocks
        self._different = {id(block): block for block in blocks}  # groups may share a column

    def __len__(self) -> int:
        return sum(map(len, self.blocks))

    def __getitem__(self, row: int) -> str:
        return self.distinct[int(self.codes[row])]

    @cached_property
    def distinct(self) -> list[str]:
        """The different cells, in their order of appearance."""
        return list(dict.fromkeys(chain(*self._different.values())))

    @cached_property
    def codes(self) -> NDArray[np.intp]:
        """Each row's index into `distinct`."""
        places = {cell: place for place, cell in enumerate(self.distinct)}
        blocks = self._different.items()
        codes = {key: np.fromiter(map(places.get, b), np.intp, len(b)) for key, b in blocks}
        return np.concatenate([codes[id(block)] for block in self.blocks])

    @cached_property
    def varies(self) -> bool:
        """Whether there is more than one value."""
        first = next(filter(None, chain(*self.blocks)), "")
        return any(
            next(filter(first.__ne__, filter(None, b)), "") for b in self._different.values()
        )

    @cached_property
    def plain(self) -> Array | None:
        """The `distinct` cells as numbers, if each is a bare number or has no digit at all."""
        text = "\n".join(self.distinct)
        cells = _WORD.sub("nan", text).replace(",", ".").split("\n")
        try:
            numbers = np.array(list(map(float, cells)))
        except ValueError:
            return None
        return numbers if len(cells) == len(self.distinct) and "_" not in text else None

    @cached_property
    def sample(self) -> Array:
        """The first rows as numbers, to judge a column by. NaN stands for all that is none."""
        cells = list(islice(chain(*self.blocks), _SAMPLED_ROWS))
        parsed = {cell: found.value for cell in {*cells} if (found := parse_cell(cell))}
        return np.array([parsed.get(cell, math.nan) for cell in cells]).clip(-1e30, 1e30)

    @property
    def values(self) -> Array:
        """The numbers in `sample`."""
        return self.sample[np.isfinite(self.sample)]

    @cached_property
    def repeated(self) -> "Cells | None":
        """The cells with their blanks filled, if they have a value only at the top of each run."""
        blanks = sum(block.count("") for block in self.blocks) if "" in self.distinct else 0
        if 2 * blanks < len(self) or not all(block[0] for block in self.blocks):
            return None
        return Cells(*map(carried, self.blocks))

    def of_rows(self, rows: NDArray[np.bool_]) -> "Cells":
        """Some of the rows. A blank that repeats a cell above still does, though that is gone."""
        masks = np.split(rows, np.cumsum([*map(len, self.blocks)])[:-1])
        pairs = [(b, own) for b, own in zip(self.blocks, masks, strict=True) if own.any()]
        cut = {(id(b), own.tobytes()): list(compress(b, own.tolist())) for b, own in pairs}
        some = Cells(*(cut[id(block), own.tobytes()] for block, own in pairs))
        if self.repeated and "" in some.distinct:
            vars(some)["repeated"] = self.repeated.of_rows(rows)
        return some

    def mapped(self, texts: Sequence[str]) -> "Cells":
        """The same rows, with `texts` in the place of the `distinct` cells."""
        return Cells([texts[code] for code in self.codes.tolist()])
