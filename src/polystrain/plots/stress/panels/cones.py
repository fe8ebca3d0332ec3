"""The cones on which directions lie: Debye rings, and the arcs of a cradle."""

from typing import NamedTuple

import numpy as np

from polystrain.arrays import Array
from polystrain.fitting.measurements import Indices
from polystrain.plots.stress.panels.rows import MOST_PANELS, Path, Rows, by_peak

# In degrees. Each row has its own θ, which strain moves by a few tenths in back reflection.
_OFF_THE_CONE = 0.5
_SAME_AXIS = 2.0
_TRIALS = 120
_JUDGED_ROWS = 1000


class Cone(NamedTuple):
    """Rows of one peak whose directions make one angle with the `axis`."""

    peak: int
    rows: Indices
    axis: Array


def cones_of(rows: Rows, least: int) -> list[list[Cone]] | None:
    """Cones of at least `least` rows that hold all rows, in sets that share an axis; or None."""
    sets: list[list[Cone]] = []
    for peak, own in by_peak(rows).items():
        if (found := _cones(rows.directions[own], least)) is None:
            return None
        for members, axis in found:
            alike = (s for s in sets if abs(s[0].axis @ axis) > np.cos(np.radians(_SAME_AXIS)))
            if (home := next(alike, None)) is None:
                sets.append([Cone(peak, own[members], axis)])
            else:
                home.append(Cone(peak, own[members], home[0].axis))
    return sets if len(sets) <= MOST_PANELS else None


def _cones(directions: Array, least: int) -> list[tuple[Indices, Array]] | None:
    """The rows and the axis of each cone. They are taken off one by one."""
    left, axes, misses = np.arange(len(directions)), list[Array](), list[Array]()
    while len(left):
        if len(left) < least or len(axes) == MOST_PANELS:
            return None
        members = directions[left[_with_the_first(directions[left])]]
        if len(np.unique(members.round(3), axis=0)) < least:
            return None
        axes.append(_axis(members))
        opening = np.median(_angles(members, axes[-1]))
        misses.append(np.abs(_angles(directions, axes[-1]) - opening))
        left = left[misses[-1][left] > _OFF_THE_CONE]
    nearest = np.argmin(misses, axis=0)  # which settles the rows where two cones cross
    return [(np.flatnonzero(nearest == n), axis) for n, axis in enumerate(axes) if n in nearest]


def _with_the_first(directions: Array) -> Indices:
    """The rows of the fullest cone through the first direction and two at equal steps from it."""
    steps = np.unique(np.geomspace(1, (len(directions) - 1) // 2, _TRIALS).round().astype(int))
    first = directions[0]
    axes = np.cross(directions[steps] - first, directions[2 * steps] - first)
    axes = np.vstack([_axis(directions), axes[np.linalg.norm(axes, axis=1) > 1e-9]])
    axes /= np.linalg.norm(axes, axis=1, keepdims=True)
    judged = directions[:: -(-len(directions) // _JUDGED_ROWS)]
    hits = np.abs(_angles(judged, axes.T) - _angles(first, axes.T)) < _OFF_THE_CONE
    best = axes[hits.sum(axis=0).argmax()]
    return np.flatnonzero(np.abs(_angles(directions, best) - _angles(first, best)) < _OFF_THE_CONE)


def _axis(directions: Array) -> Array:
    """The normal of the plane that fits the tips best, with its largest component positive."""
    centred = directions - directions.mean(axis=0)
    axis = np.linalg.eigh(centred.T @ centred)[1][:, 0]
    return np.asarray(axis * np.sign(axis[np.abs(axis).argmax()]))


def _angles(directions: Array, axes: Array) -> Array:
    return np.asarray(np.degrees(np.arccos(np.clip(directions @ axes, -1, 1))))


def path_round(directions: Array, angles: Array, count: int) -> Path | None:
    """`count` directions over the range of `angles`, if these run round a cone as given."""

    def terms(degrees: Array) -> Array:
        radians = np.radians(degrees)
        return np.stack([np.ones_like(radians), np.cos(radians), np.sin(radians)], axis=-1)

    cone, _, rank, _ = np.linalg.lstsq(terms(angles), directions, rcond=1e-6)
    misses = np.linalg.norm(terms(angles) @ cone - directions, axis=1)
    # Strain has five terms round a cone, and fewer angles would leave its curve open.
    is_open = rank < 3 or len(np.unique(angles.round())) < 5
    if is_open or misses.max() > np.radians(2 * _OFF_THE_CONE):
        return None
    fine = np.linspace(angles.min(), angles.max(), count)
    along = terms(fine) @ cone
    return Path(fine, along / np.linalg.norm(along, axis=1, keepdims=True))
