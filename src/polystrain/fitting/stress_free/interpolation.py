"""Linear interpolation between the points of a reference, with what it may miss."""

from typing import NamedTuple

import numpy as np

from polystrain.arrays import Array
from polystrain.fitting.measurements import Indices, Mask

# A place this near a point, as a share of the usual step between points, is that point.
_SAME = 0.03
# A bend counts only if it is this many times what the errors of the points could feign.
_SURE = 3.0
# A gap is this many times the steps beside it on a line, or the usual mesh of a map.
_GAP, _HOLE = 2.5, 1.8


class Blend(NamedTuple):
    """For each place: the points that it draws on, their weights, and how far outside it lies."""

    points: Indices
    weights: Array
    beyond: Array

    @property
    def is_between(self) -> Mask:
        """Where more than one point counts."""
        return np.asarray(self.weights.max(axis=1) < 1)

    def of(self, values: Array) -> Array:
        """The interpolated `values`."""
        return np.asarray(np.vecdot(self.weights, values[self.points]))


def blend(points: Array, places: Array) -> Blend:
    """How `places` lie among distinct `points`, both (count, axes). Outside, the nearest holds."""
    own, along, aside = _in_their_span(points, places)
    if not own.shape[1]:
        return Blend(np.zeros((len(places), 1), dtype=np.intp), np.ones((len(places), 1)), aside)
    within = _on_a_line if own.shape[1] == 1 else _in_simplices
    (corners, weights, beyond), step = within(own, along)
    beyond = np.hypot(beyond, aside)
    nearest = np.linalg.norm(own[corners] - along[:, None], axis=-1)
    is_one = nearest.min(axis=1) <= _SAME * step
    weights[is_one] = np.eye(weights.shape[1])[nearest[is_one].argmin(axis=1)]
    return Blend(corners, weights, np.where(beyond > _SAME * step, beyond, 0))


def _in_their_span(points: Array, places: Array) -> tuple[Array, Array, Array]:
    """Both in axes of the line, plane or space that the points span; and the distance from it."""
    centre = points.mean(axis=0)
    _, sizes, axes = np.linalg.svd(points - centre, full_matrices=False)
    axes = axes[sizes > 1e-2 * sizes.max(initial=0)]
    along = (places - centre) @ axes.T
    aside = np.linalg.norm(places - centre - along @ axes, axis=1)
    return (points - centre) @ axes.T, along, aside.round(9)


def _on_a_line(points: Array, places: Array) -> tuple[Blend, float]:
    order = np.argsort(points[:, 0])
    x, at = points[order, 0], places[:, 0].clip(points.min(), points.max())
    right = np.searchsorted(x, at).clip(1, len(x) - 1)
    share = (at - x[right - 1]) / np.maximum(x[right] - x[right - 1], np.finfo(float).tiny)
    corners, weights = order[np.transpose([right - 1, right])], np.transpose([1 - share, share])
    return Blend(corners, weights, np.abs(places[:, 0] - at)), float(np.median(np.diff(x)))


def _in_simplices(points: Array, places: Array) -> tuple[Blend, float]:
    from scipy.spatial import Delaunay, KDTree

    tree, mesh, axes = KDTree(points), Delaunay(points), points.shape[1]
    step = float(np.median(np.asarray(tree.query(points, 2)[0])[:, 1]))
    simplex = mesh.find_simplex(places, tol=_SAME)
    maps = mesh.transform[simplex]
    weights = np.einsum("pij,pj->pi", maps[:, :axes], places - maps[:, axes])
    weights = np.column_stack([weights, 1 - weights.sum(axis=1)])
    corners = mesh.simplices[simplex].astype(np.intp)
    distance, nearest = map(np.asarray, tree.query(places))
    alone = (simplex < 0) | (distance <= _SAME * step)
    corners[alone], weights[alone] = nearest[alone, None], np.eye(axes + 1)[0]
    return Blend(corners, weights, np.where(alone, distance, 0)), step


def in_gaps(points: Array, found: Blend) -> Mask:
    """Which places lie between points that are much further apart than their neighbours."""
    if not found.is_between.any() or len(points) < 2 * found.points.shape[1]:
        return np.zeros(len(found.points), dtype=bool)
    if found.points.shape[1] == 2:
        x = _in_their_span(points, points)[0][:, 0]
        steps, rank = np.diff(np.sort(x)), np.argsort(np.argsort(x))
        beside = np.maximum(np.append(0, steps[:-1]), np.append(steps[1:], 0))
        is_wide = (steps > _GAP * beside)[rank[found.points].min(axis=1).clip(max=len(steps) - 1)]
    else:
        from scipy.spatial import Delaunay

        mesh = Delaunay(_in_their_span(points, points)[0]).simplices
        is_wide = _longest_edges(points[found.points]) > _HOLE * np.median(
            _longest_edges(points[mesh])
        )
    return np.asarray(is_wide & found.is_between)


def _longest_edges(corners: Array) -> Array:
    return np.asarray(
        np.linalg.norm(corners[:, None] - corners[:, :, None], axis=-1).max(axis=(1, 2))
    )


def shortfall(points: Array, values: Array, errors: Array, places: Array, found: Blend) -> Array:
    """What the interpolation of `values` may miss: a bend between points, or a change past them."""
    missed = np.zeros(len(places))
    if found.points.shape[1] == 2 and len(points) > 2:
        own, along, _ = _in_their_span(points, places)
        missed = _bend(own[:, 0], values, errors, along[:, 0]) * found.is_between
    for place in np.flatnonzero(found.beyond) if len(points) > 1 else ():
        # Outside, the values may change by as much as they do over the same distance inside.
        edge, reach = found.points[place, found.weights[place].argmax()], found.beyond[place]
        distances = np.linalg.norm(points - points[edge], axis=1)
        last = distances[distances >= reach].min(initial=distances.max())
        near = (distances > 0) & (distances <= last)
        changes = np.abs(values[near] - values[edge]) * np.minimum(reach / distances[near], 1)
        missed[place] = changes.max()
    return missed


def _bend(x: Array, values: Array, errors: Array, at: Array) -> Array:
    """By how much the parabolas through the two points and each neighbour leave the chord."""
    order = np.argsort(x)
    x, values, errors = (
        np.lib.stride_tricks.sliding_window_view(a[order], 3) for a in (x, values, errors)
    )
    gaps = (x - np.roll(x, 1, axis=1)) * (x - np.roll(x, 2, axis=1))
    gaps[gaps == 0] = np.inf
    curvature, noise = (values / gaps).sum(axis=1), np.linalg.norm(errors / gaps, axis=1)
    sure = np.pad(np.where(np.abs(curvature) > _SURE * noise, np.abs(curvature), 0), 1, "edge")
    nodes = np.concatenate([x[:, 0], x[-1, 1:]])
    left = (np.searchsorted(nodes, at) - 1).clip(0, len(nodes) - 2)
    size = np.sqrt(sure[left] * sure[left + 1])
    return np.asarray(size * np.abs((at - nodes[left]) * (at - nodes[left + 1])))
