"""Linear interpolation between the points of a reference."""

from typing import NamedTuple

import numpy as np

from polystrain.arrays import Array
from polystrain.fitting.measurements import Indices, Mask

# A place this near a point, as a share of the usual step between points, is that point.
_SAME = 0.03
# A spread of less than this share of the widest may be the mere play of a motor.
_THIN = 1e-2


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
    own, along, aside = in_their_span(points, places)
    if not own.shape[1]:
        return Blend(np.zeros((len(places), 1), dtype=np.intp), np.ones((len(places), 1)), aside)
    within = _on_a_line if own.shape[1] == 1 else _in_simplices
    (corners, weights, beyond), step = within(own, along)
    beyond = np.hypot(beyond, aside)
    nearest = np.linalg.norm(own[corners] - along[:, None], axis=-1)
    is_one = nearest.min(axis=1) <= _SAME * step
    weights[is_one] = np.eye(weights.shape[1])[nearest[is_one].argmin(axis=1)]
    return Blend(corners, weights, np.where(beyond > _SAME * step, beyond, 0))


def in_their_span(points: Array, places: Array) -> tuple[Array, Array, Array]:
    """Both in axes of the line, plane or space that the points span; and the distance from it."""
    centre = points.mean(axis=0)
    axes = _spanning_axes(points - centre)
    along = (places - centre) @ axes.T
    aside = np.linalg.norm(places - centre - along @ axes, axis=1)
    return (points - centre) @ axes.T, along, aside.round(9)


def _spanning_axes(points: Array) -> Array:
    """Those of centred `points`. A thin one counts only if it is what keeps them apart."""
    _, sizes, axes = np.linalg.svd(points, full_matrices=False)
    count, most = (
        np.count_nonzero(sizes > share * sizes.max(initial=0)) for share in (_THIN, 1e-9)
    )
    while count < most and _usual_step(points @ axes[:count].T) < np.std(points @ axes[count]):
        count += 1
    return axes[:count]


def _usual_step(points: Array) -> float:
    from scipy.spatial import KDTree

    return float(np.median(np.asarray(KDTree(points).query(points, 2)[0])[:, 1]))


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
    step, simplex = _usual_step(points), mesh.find_simplex(places, tol=_SAME)
    maps = mesh.transform[simplex]
    weights = np.einsum("pij,pj->pi", maps[:, :axes], places - maps[:, axes])
    weights = np.column_stack([weights, 1 - weights.sum(axis=1)])
    corners = mesh.simplices[simplex].astype(np.intp)
    distance, nearest = map(np.asarray, tree.query(places))
    alone = (simplex < 0) | (distance <= _SAME * step)
    corners[alone], weights[alone] = nearest[alone, None], np.eye(axes + 1)[0]
    return Blend(corners, weights, np.where(alone, distance, 0)), step
