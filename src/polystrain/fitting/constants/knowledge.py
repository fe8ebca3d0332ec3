"""What a fit of elastic constants determines and what it leaves free, in numbers and in words."""

from collections.abc import Callable, Sequence
from fractions import Fraction

import numpy as np

from polystrain.arrays import Array
from polystrain.fitting.constants.search import SAFE_STEP, UNDETERMINED, Linear, Search, gradient
from polystrain.tensors import mandel

# A share of a constant in a combination that is too small to be named.
_NEGLIGIBLE = 0.05


class Knowledge:
    """The best fit, as a source of estimates for any function of the free constants."""

    def __init__(self, search: Search, start: Array) -> None:
        best = search.optimum(start)
        other = _rival(search, best)
        if other.chi_square < best.chi_square - best.scale**2:  # a saddle, as c14 = 0 may be
            best, other = other, _rival(search, other)
        self.best, self._other, self._search = best, other.constants, search

    def estimate(self, function: Callable[[Array], Array]) -> tuple[Array, Array]:
        """The values of `function` and their covariance, with NaN for what is not determined."""
        best = self.best
        values, slopes = function(best.constants), gradient(function, best.constants, best.axes)
        gains = np.divide(slopes, best.slopes, out=0 * slopes, where=best.slopes > 0)
        size, error, weak = (
            np.linalg.norm(part, axis=1) for part in (slopes, gains, gains * ~best.determined)
        )
        drift = np.abs(function(self._other) - values) + np.abs(slopes) @ (best.slopes == 0)
        known = (best.scale * weak <= UNDETERMINED / 2 * size) & (
            drift <= 0.2 * best.scale * error + 1e-4 * size
        )
        # What does not depend on the free constants has no error, even where the factor is NaN.
        factors = np.where(known, np.where(size > 0, best.factor, 0), np.nan)
        return np.where(known, values, np.nan), gains @ gains.T * np.outer(factors, factors)

    def free_changes(self, names: Sequence[str]) -> list[str]:
        """What the data do not tell, such as "c44" or "a change of c11 : c12 = 1 : 1"."""
        return [_ratio(row, names) for row in _simplest_basis(self._free_axes)]

    def fixed_sums(self, names: Sequence[str]) -> dict[str, Array]:
        """Simple sums of several constants that may be determined, with their coefficients."""
        from scipy.linalg import null_space

        rows = _simplest_basis(null_space(self._free_axes).T) if len(self._free_axes) else ()
        simple = ([Fraction(value).limit_denominator(6) for value in row] for row in rows)
        several = (row for row in simple if sum(map(bool, row)) > 1)
        return {_sum(row, names): np.array(row, dtype=float) for row in several}

    def open_signs(self, names: Sequence[str]) -> list[str]:
        """Constants whose signs can change together at no cost, as c14 where 101 overlaps 011."""
        search, best = self._search, self.best
        values, covariance = self.estimate(lambda constants: constants)
        signed = np.abs(values) > 2 * np.nan_to_num(np.sqrt(np.diag(covariance))) + 1e-6
        found = []
        for turn in mandel.rotation(np.eye(4)[:3]):  # half turns about x, y and z
            flipped = np.sum(turn @ search.basis @ turn * search.basis, axis=(1, 2)) < 0
            if (flipped & signed).any() and np.allclose(turn @ search.held @ turn, search.held):
                misfit = search.misfit(turn @ search.stiffness(best.constants) @ turn)
                if misfit @ misfit <= best.chi_square + 4 * best.scale**2 + 1e-9:
                    found.append(f"the sign of {' and '.join(np.array(names)[flipped])}")
        return list(dict.fromkeys(found))

    @property
    def _free_axes(self) -> Array:
        return self.best.axes.T[~self.best.determined]


def _rival(search: Search, best: Linear) -> Linear:
    """Another fit, some way along the axes that the data do not see.

    The equally good fits may lie on a curve, which the slopes at one point cannot show.
    """
    if best.slopes.all():
        return best
    way = (best.slopes == 0) * np.cos(1 + np.arange(len(best.slopes)) ** 2)  # nothing special
    moved = best.constants + best.axes @ way * (SAFE_STEP / np.linalg.norm(way))
    return search.polish(search.linearise(moved))


def _simplest_basis(vectors: Array) -> Array:
    """Rows that span the same space as those of `vectors`, each with as few constants as may be.

    This is the reduced row echelon form. Each row starts with a 1, where the others have a 0.
    """
    if not len(vectors):
        return vectors
    span = np.linalg.qr(vectors.T).Q.T
    pivots: list[int] = []
    for threshold in (0.1, 1e-9):
        for column in range(span.shape[1]):
            if np.linalg.matrix_rank(span[:, [*pivots, column]], threshold) > len(pivots):
                pivots.append(column)
    return np.asarray(np.linalg.solve(span[:, sorted(pivots)], span))


def _ratio(row: Array, names: Sequence[str]) -> str:
    terms = {
        n: f"{share:.2g}" for n, share in zip(names, row, strict=True) if abs(share) > _NEGLIGIBLE
    }
    ratio = f"a change of {' : '.join(terms)} = {' : '.join(terms.values())}"
    return ratio if len(terms) > 1 else "".join(terms)


def _sum(row: Sequence[Fraction], names: Sequence[str]) -> str:
    terms = (
        f"{'-' if share < 0 else '+'} {'' if abs(share) == 1 else f'{abs(share)} '}{name}"
        for name, share in zip(names, row, strict=True)
        if share
    )
    return " ".join(terms).removeprefix("+ ")
