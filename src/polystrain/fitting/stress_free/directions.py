"""Which directions of a reference stand for those of the sample."""

from typing import NamedTuple

import numpy as np

from polystrain.arrays import Array
from polystrain.fitting.annex import Annex, aims, annex_of
from polystrain.fitting.measurements import Indices, Measurements, distinct_rows
from polystrain.fitting.stress_free.interpolation import Blend, blend

# In degrees: how far motors may stray within the reference, and how far the Bragg angle of a
# stressed sample may turn a direction from that of the reference at the same setting.
_STRAY, _SHIFT = 0.2, 0.75
# A sweep of the reference serves those of the sample whose other angles are this near.
_TURN = 10.0
# A ring is closed if no more than this is missing.
_GAP = 90.0


class Views(NamedTuple):
    """The distinct directions among some rows of a reference: a row of each, and each row's."""

    first: Indices
    number: Indices


def views_of(free: Measurements, rows: Indices) -> Views:
    """Those of the `rows`, which are of one peak and point."""
    vectors = _aims(free)[rows]
    first, number = distinct_rows(*vectors.round(3).T)
    leader = np.full(len(first), -1)
    for view, row in enumerate(first):
        if leader[view] < 0:
            leader[(leader < 0) & (_between(vectors[first], vectors[row]) <= _STRAY)] = view
    leaders, merged = np.unique(leader, return_inverse=True)
    return Views(rows[first[leaders]], merged[number])


def same_views(data: Measurements, rows: Indices, free: Measurements, views: Views) -> Indices:
    """For each of the sample's `rows`, the one of the `views` that has its direction, or -1."""
    theirs, vectors = _aims(free)[views.first], _aims(data)[rows]
    first, number = distinct_rows(*vectors.round(4).T)
    apart, angles = _between(theirs, theirs.T), _between(vectors[first], theirs.T)
    limit = min(_SHIFT, apart[apart > _STRAY].min(initial=np.inf) / 4)
    return np.asarray(np.where(angles.min(axis=1) <= limit, angles.argmin(axis=1), -1)[number])


def between_views(
    data: Measurements, rows: Indices, free: Measurements, views: Views
) -> Blend | None:
    """The `views` on either side of each row along the sweep, if both files have one.

    A reference with one sweep serves all those of the sample, as a powder's tilts do.
    """
    ours, theirs = annex_of(data), annex_of(free)
    if ours.sweep is None or theirs.sweep is None:
        return None
    own, at = theirs.sweep[views.first], ours.sweep[rows]
    turns, sweeps = _turns(ours)[rows], _turns(theirs)[views.first]
    # The normal is on every sweep of tilts.
    normal = (np.abs(own) <= _STRAY) & (theirs.ring_azimuth is None)
    is_single = len(np.unique(sweeps[~normal], axis=0)) == 1
    found = Blend(
        np.zeros((len(rows), 2), dtype=np.intp), np.zeros((len(rows), 2)), np.zeros(len(rows))
    )
    for turn in np.unique(turns, axis=0):
        these = (turns == turn).all(axis=1)
        apart = np.abs((sweeps - turn + 180) % 360 - 180).max(axis=1)
        nearest = apart[~normal].min(initial=_TURN)
        those = np.flatnonzero(((apart <= _TURN) & (apart == nearest)) | normal | is_single)
        if len(those) < 2:
            return None
        angles, places = own[those], at[these]
        if theirs.ring_azimuth is not None:
            those, angles, places = _unrolled(those, angles, places)
        part = blend(angles[:, None], places[:, None])
        found.points[these], found.weights[these] = those[part.points], part.weights
        found.beyond[these] = part.beyond
    return found


def _unrolled(views: Indices, angles: Array, places: Array) -> tuple[Indices, Array, Array]:
    """Angles round a ring as a line, which is cut in the widest gap unless that can be bridged."""
    order = np.argsort(angles % 360)
    gaps = np.diff(angles[order] % 360, append=angles[order[0]] % 360 + 360)
    is_closed, start = gaps.max() <= _GAP, angles[np.roll(order, -1)[gaps.argmax()]]
    cut = start if is_closed else start - gaps.max() / 2
    angles, places = (angles - cut) % 360, (places - cut) % 360
    if is_closed:
        return np.append(views, views[angles.argmin()]), np.append(angles, 360), places
    return views, angles, places


def _turns(annex: Annex) -> Array:
    return np.asarray(np.round(np.nan_to_num(np.asarray(annex.turns))) % 360)


def _aims(data: Measurements) -> Array:
    return np.broadcast_to(aims(data), (len(data), 3))


def _between(one: Array, other: Array) -> Array:
    """The angles between unit vectors, whose signs do not count, in degrees."""
    return np.asarray(np.degrees(np.arccos(np.abs(one @ other).clip(max=1))))
