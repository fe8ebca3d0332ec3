"""What linear interpolation between the points of a reference may miss."""

from typing import NamedTuple

import numpy as np

from polystrain.arrays import Array
from polystrain.fitting.measurements import Indices, Mask
from polystrain.fitting.stress_free.interpolation import Blend, in_their_span

# A bend counts only if it is this many times what the errors of the points could feign.
_SURE = 3.0
# A gap is this many times the steps beside it on a line, or a map's usual step along that axis.
_GAP = 2.5
# Points whose spread one way is less than this share of that another way tell nothing of it.
_FLAT = 0.05
_TINY = 1e-12
# The most neighbours of a point that count, without and with their own neighbours.
_NEAR, _WIDER = 24, 80


class _Parabolas(NamedTuple):
    """Their terms of second order, the covariance of those, and whether the points fix them all."""

    curvature: Array
    covariance: Array
    is_fixed: Mask


def in_gaps(points: Array, found: Blend) -> Mask:
    """Which places lie between points that are much further apart than their neighbours."""
    if not found.is_between.any() or len(points) < 2 * found.points.shape[1]:
        return np.zeros(len(found.points), dtype=bool)
    own = in_their_span(points, points)[0]
    if own.shape[1] == 1:
        steps, rank = np.diff(np.sort(own[:, 0])), np.argsort(np.argsort(own[:, 0]))
        beside = np.maximum(np.append(0, steps[:-1]), np.append(steps[1:], 0))
        is_wide = (steps > _GAP * beside)[rank[found.points].min(axis=1).clip(max=len(steps) - 1)]
    else:
        usual = np.median(np.ptp(points[_mesh(own)], axis=1), axis=0)
        widths = np.ptp(points[found.points], axis=1)
        is_wide = (widths > _GAP * usual.clip(_FLAT * usual.max())).any(axis=1)
    return np.asarray(is_wide & found.is_between)


def shortfall(points: Array, values: Array, errors: Array, found: Blend) -> Array:
    """What the interpolation of `values` may miss: a bend between points, or a change past them."""
    missed = np.zeros(len(found.points))
    if (between := found.is_between).any():
        own = in_their_span(points, points)[0]
        missed[between] = _bend(own, values, errors, found.points[between], found.weights[between])
    for place in np.flatnonzero(found.beyond) if len(points) > 1 else ():
        # Outside, the values may change by as much as they do over the same distance inside.
        edge, reach = found.points[place, found.weights[place].argmax()], found.beyond[place]
        distances = np.linalg.norm(points - points[edge], axis=1)
        last = distances[distances >= reach].min(initial=distances.max())
        near = (distances > 0) & (distances <= last)
        changes = np.abs(values[near] - values[edge]) * np.minimum(reach / distances[near], 1)
        missed[place] = changes.max()
    return missed


def _bend(points: Array, values: Array, errors: Array, corners: Indices, weights: Array) -> Array:
    """By how much the parabolas through each corner and its neighbours leave the chord or plane."""
    near = _neighbours(points)
    wider = _nearest(points, np.indices(near.shape)[0][..., None], near[near], _WIDER)
    own, other = (_parabolas(points, values, errors, ring) for ring in (near, wider))
    curvature = np.where(own.is_fixed[:, None], own.curvature, other.curvature)
    covariance = np.where(own.is_fixed[:, None, None], own.covariance, other.covariance)
    offsets = points[corners] - np.einsum("pc,pca->pa", weights, points[corners])[:, None]
    lever = np.einsum("pc,pcq->pq", weights, _products(offsets))
    sizes = np.abs(np.einsum("pq,pcq->pc", lever, curvature[corners]))
    variances = np.einsum("pq,pcqr,pr->pc", lever, covariance[corners], lever)
    sure = np.where(sizes**2 > _SURE**2 * variances, sizes, 0)
    return np.asarray(sure.prod(axis=1) ** (1 / corners.shape[1]))


def _parabolas(points: Array, values: Array, errors: Array, near: Indices) -> _Parabolas:
    """Those through each point that come closest to its neighbours `near`."""
    offsets, axes = points[near] - points[:, None], points.shape[1]
    # In this frame the neighbours spread alike every way, so fine and coarse steps count the same.
    _, spreads, turn = np.linalg.svd(offsets, full_matrices=False)
    frame = turn.mT / np.where(spreads > 0, spreads, np.inf)[:, None]
    steps = offsets @ frame
    squares = np.vecdot(steps, steps)[..., None]
    weights = 1 / np.where(squares > _TINY, squares, np.inf)
    linear, square = weights * steps, weights * _products(steps)
    square -= linear @ (np.linalg.pinv(linear) @ square)
    left, sizes, right = np.linalg.svd(square, full_matrices=False)
    gains = right.mT / np.where(sizes > _FLAT, sizes, np.inf)[:, None] @ (weights * left).mT
    gains = np.einsum("pai,pbj->pabij", frame, frame).reshape(-1, axes**2, axes**2) @ gains
    shares = np.dstack([gains * errors[near][:, None], gains.sum(axis=2) * errors[:, None]])
    return _Parabolas(
        np.vecdot(gains, (values[near] - values[:, None])[:, None]),
        shares @ shares.mT,
        np.sum(sizes > _FLAT, axis=1) == axes * (axes + 1) // 2,
    )


def _products(offsets: Array) -> Array:
    return (offsets[..., None] * offsets[..., None, :]).reshape(*offsets.shape[:-1], -1)


def _neighbours(points: Array) -> Indices:
    """For each point, itself and those that the mesh joins it to."""
    mesh = _mesh(points)
    return _nearest(points, mesh[:, None], mesh[:, :, None], _NEAR)


def _nearest(points: Array, owners: Indices, others: Indices, most: int) -> Indices:
    """For each point, the nearest `others` that it owns, once each; it fills the row itself."""
    owners, others = np.divmod(np.unique(owners * len(points) + others), len(points))
    order = np.lexsort([np.linalg.norm(points[others] - points[owners], axis=1), owners])
    rank = np.arange(len(owners)) - np.searchsorted(owners, owners)
    near = np.tile(np.arange(len(points))[:, None], rank.clip(max=most).max() + 1)
    kept = rank <= most
    near[owners[kept], rank[kept]] = others[order][kept]
    return near


def _mesh(points: Array) -> Indices:
    """The corners of the steps, triangles or tetrahedra between points."""
    if points.shape[1] == 1:
        return np.lib.stride_tricks.sliding_window_view(np.argsort(points[:, 0]), 2)
    from scipy.spatial import Delaunay

    return np.asarray(Delaunay(points).simplices, dtype=np.intp)
