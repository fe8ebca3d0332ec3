"""The strain at every point of a polycrystal, without the assumptions of a mean field."""

from __future__ import annotations

import math
import warnings
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from polystrain.arrays import Array, blocks, frozen, scalar, unit_vectors
from polystrain.crystal.reflections import Reflection, ReflectionLike
from polystrain.errors import InputError, PolystrainWarning, warn
from polystrain.mechanics.fft import TOLERANCE, Cell, Ids
from polystrain.mechanics.phase import expansion_vector
from polystrain.memory import require_memory
from polystrain.polycrystal.full_field import peaks, voxel_map
from polystrain.polycrystal.full_field.voxel_map import VoxelMap
from polystrain.polycrystal.load import MPA_PER_GPA
from polystrain.polycrystal.sample import Polycrystal
from polystrain.polycrystal.solution import Means, Solution
from polystrain.tensors import mandel
from polystrain.tensors.loads import load_tensor
from polystrain.tensors.stiffness import Stiffness

SIZE = 63
VOXELS_PER_GRAIN = 125

# Measured at the peak, which is a solve for the stiffness while all the fields are held.
_BYTES_PER_VOXEL = 640
_BYTES_PER_GRAIN = 2000


@dataclass(frozen=True, init=False, eq=False, repr=False)
class FullField:
    """The fields in a periodic polycrystal under one load. `full_field` makes it.

    Attributes
    ----------
    sample
        The sample that the grains stand for. With a voxel map of the user's, it has the phase
        fractions and the textures of that map.
    voxels
        The grains on the grid.
    iterations
        The steps that the conjugate gradients took.
    """

    sample: Polycrystal
    voxels: VoxelMap
    iterations: int
    _load: dict[str, Any]
    _tolerance: float
    _phases: Ids
    _cell: Cell
    _eigenstrain: Array
    _strain: Array

    def __init__(
        self, sample: Polycrystal, voxels: VoxelMap, load: dict[str, Any], tolerance: float
    ) -> None:
        phases = voxel_map.phase_indices(voxels, sample)
        stiffness, eigenstrain = _grain_laws(sample, voxels, phases, load.get("temperature_change"))
        cell = Cell(voxels.grain_ids, stiffness, voxels.spacing)
        strain, steps = cell.solve(
            mandel.to_vector(load.get("strain", load.get("stress", np.zeros((3, 3))))),
            load_is_stress="strain" not in load,
            eigenstrain=eigenstrain,
            tolerance=tolerance,
        )
        vars(self).update(sample=sample, voxels=voxels, iterations=steps, _load=load)
        vars(self).update(_tolerance=tolerance, _phases=phases, _cell=cell)
        vars(self).update(_eigenstrain=eigenstrain, _strain=strain)

    @cached_property
    def strain(self) -> Array:
        """The strain of each voxel, thermal expansion included, of shape (nx, ny, nz, 3, 3)."""
        return _tensors(self._strain)

    @cached_property
    def elastic_strain(self) -> Array:
        """The strain less the free thermal expansion, which is what diffraction sees."""
        return _tensors(self._elastic) if self._eigenstrain.any() else self.strain

    @cached_property
    def stress(self) -> Array:
        """The stress of each voxel in MPa, of shape (nx, ny, nz, 3, 3)."""
        return _tensors(self._cell.stress(self._elastic))

    @cached_property
    def stiffness(self) -> Stiffness:
        """The effective stiffness of these very grains. It takes six more solves."""
        return Stiffness.from_mandel(self._cell.effective_stiffness(self._tolerance) / MPA_PER_GPA)

    def grain_means(self) -> Means:
        """The mean `strain` and `stress` of each grain, (grains, 3, 3); NaN if it has no voxel."""
        return self._means(self.voxels.grain_ids, len(self._phases))

    def phase_means(self) -> Means:
        """The mean `strain` and `stress` of each phase, of shape (phases, 3, 3)."""
        return self._means(self._phases[self.voxels.grain_ids], len(self.sample.phases))

    def peak(
        self,
        hkl: ReflectionLike,
        directions: ArrayLike,
        *,
        phase: int | str | None = None,
        window: float = peaks.WINDOW,
    ) -> peaks.SampledPeak:
        """The lattice strain and the width of a reflection, with their sampling errors.

        The result is NaN, with a warning, where too few grains diffract.

        Parameters
        ----------
        hkl
            The reflection.
        directions : array_like, shape (..., 3)
            Scattering vectors in sample axes.
        phase
            Its name or index, where there are several.
        window
            Grains count if a normal lies within this angle of the direction, in degrees. The
            result is corrected to exact alignment.
        """
        index, vectors = self.sample._phase_index(phase), unit_vectors(directions)
        crystal = self.sample.phases[index].crystal
        reflection = crystal._peak(hkl)
        peaks.check_window(window)
        rows = [self._peak(reflection, n, index, window) for n in vectors.reshape(-1, 3)]
        *values, grains = frozen(np.reshape(rows, (-1, 5)).T.reshape(5, *vectors.shape[:-1]))
        if np.any(grains < peaks.FEWEST_GRAINS):
            name = crystal.label(reflection)
            warn(
                f"Too few grains of the full field diffract in {name} to give a lattice strain. "
                "Use more grains, or a wider window."
            )
        return peaks.SampledPeak(*values, grains=grains)  # type: ignore[misc]

    def __repr__(self) -> str:
        return repr(self.voxels).replace("VoxelMap", "FullField")

    @property
    def _elastic(self) -> Array:
        if not self._eigenstrain.any():
            return self._strain
        return np.asarray(self._strain - self._eigenstrain.T[:, self.voxels.grain_ids])

    @cached_property
    def _drawn_sample(self) -> Polycrystal:
        """The sample with exactly the orientations and volumes of the grains on the grid."""
        return voxel_map.sample_of(self.voxels, self.sample)

    @cached_property
    def _guides(self) -> tuple[Solution, Solution]:
        """Mean fields for the estimate of peaks, which need not be accurate."""
        with warnings.catch_warnings(action="ignore", category=PolystrainWarning):
            return self._drawn_sample.solve(), self.sample.solve()

    def _along(self, direction: Array) -> Array:
        """The elastic strain of each voxel along a direction."""
        return np.tensordot(mandel.dyad(direction), self._elastic, 1)

    def _means(self, labels: Ids, count: int) -> Means:
        def mean(field: Array) -> Array:
            return mandel.to_tensor(np.transpose([group_means(labels, f, count) for f in field]))

        return Means(mean(self._strain), mean(self._cell.stress(self._elastic)))

    def _peak(self, hkl: Reflection, n: Array, phase: int, window: float) -> tuple[float, ...]:
        ids, volumes = self.voxels.grain_ids, self.voxels.volumes
        own = (self._phases == phase) & (volumes > 0)
        crystal = self.sample.phases[phase].crystal
        quaternions = self.voxels._quaternions[own]
        weights = volumes[own] * peaks.diffracting(crystal, hkl, quaternions, n, window)
        count = peaks.effective_number(weights)
        if count < peaks.FEWEST_GRAINS:
            return np.nan, np.nan, np.nan, np.nan, count
        strain = self._along(n)
        means = group_means(ids, strain, len(own))
        variances = group_means(ids, (strain - means[ids]) ** 2, len(own))
        drawn, ideal = self._guides
        rotations = self.voxels.rotations[np.flatnonzero(own)]
        guides = drawn.grain_strain(rotations, **self._load, phase=phase, elastic=True) @ n @ n
        exact = ideal.distribution(n, **self._load, hkl=hkl, phase=phase)
        grains = peaks.Grains(volumes[own], means[own], variances[own], guides)
        return *grains.peak(weights / weights.sum(), exact.mean, exact.between_grains), count


def full_field(
    sample: Polycrystal,
    *,
    stress: ArrayLike | None = None,
    strain: ArrayLike | None = None,
    temperature_change: float | None = None,
    grains: int | VoxelMap | None = None,
    size: ArrayLike | None = None,
    seed: int | None = None,
    tolerance: float = TOLERANCE,
) -> FullField:
    """Solve linear elasticity in a periodic polycrystal, voxel by voxel.

    Parameters
    ----------
    sample
        The phases. Random grains follow their fractions, textures and shapes.
    stress, strain, temperature_change
        The load: a mean stress in MPa or a mean strain, a change of temperature in K, or both.
    grains
        The number of random Voronoi grains, by default one for 125 voxels; or a `VoxelMap`.
    size
        The voxels along an edge, or along each of the three; 63 by default.
    seed
        That of the random grains; 0 by default.
    tolerance
        A bound on the relative error of the strain field, apart from that of the grid.

    Examples
    --------
    >>> from polystrain import Crystal
    >>> steel = Polycrystal(Crystal.cubic(c11=210, c12=130, c44=120))
    >>> field = full_field(steel, stress=500, size=15)
    >>> field.stress.shape, round(float(field.stress[..., 2, 2].mean()))
    ((15, 15, 15, 3, 3), 500)
    """
    if not isinstance(sample, Polycrystal):
        raise InputError("Give the sample as a Polycrystal, such as Polycrystal(crystal).")
    load = _one_load(stress, strain, temperature_change)
    if not 1e-12 <= scalar(tolerance, "tolerance") <= 0.1:
        raise InputError(f"The tolerance must lie between 1e-12 and 0.1, not at {tolerance:g}.")
    if not isinstance(grains, VoxelMap):
        return FullField(sample, _random_grains(sample, grains, size, seed), load, tolerance)
    if size is not None or seed is not None:
        raise InputError("A voxel map has its own size and is not random; leave out size and seed.")
    _require_room(grains.grain_ids.shape, len(grains._quaternions))
    if not all(phase.texture.is_uniform for phase in sample.phases):
        warn("The sample's texture is not used, since the voxel map has its own orientations.")
    return FullField(voxel_map.sample_of(grains, sample), grains, load, tolerance)


def group_means(labels: Ids, values: Array, count: int) -> Array:
    """The mean of the voxels' `values` for each of `count` labels; NaN for one that none has."""
    sizes = np.bincount(labels.ravel(), minlength=count)
    return np.bincount(labels.ravel(), values.ravel(), count) / np.where(sizes, sizes, np.nan)


def _random_grains(
    sample: Polycrystal, grains: int | None, size: ArrayLike | None, seed: int | None
) -> VoxelMap:
    shape = voxel_map.grid_shape(SIZE if size is None else size)
    voxels = math.prod(shape)
    count = max(voxels // VOXELS_PER_GRAIN, 1) if grains is None else scalar(grains, "grain count")
    if count % 1 or not 1 <= count <= voxels:
        raise InputError(
            f"The number of grains must be a whole number from 1 to that of the voxels, {voxels}."
        )
    if not (seed is None or (isinstance(seed, int | np.integer) and seed >= 0)):
        raise InputError(f"The seed must be a whole number from 0, not {seed!r}.")
    _require_room(shape, int(count))
    voxel_map.check_grid(shape)
    return voxel_map.voronoi_map(sample, shape, int(count), seed or 0)


def _require_room(shape: tuple[int, ...], grains: int) -> None:
    needed = _BYTES_PER_VOXEL * math.prod(shape) + _BYTES_PER_GRAIN * grains
    what = f"A full field of {voxel_map.spell_grid(shape)} voxels"
    require_memory(needed, what, "Use a smaller grid.")


def _one_load(
    stress: ArrayLike | None, strain: ArrayLike | None, temperature_change: float | None
) -> dict[str, Any]:
    if stress is not None and strain is not None:
        raise InputError("Give stress= or strain=, not both: each determines the other.")
    given = {"stress": stress, "strain": strain}
    load: dict[str, Any] = {k: load_tensor(v, k).copy() for k, v in given.items() if v is not None}
    if any(tensor.ndim > 2 for tensor in load.values()):
        raise InputError("A full field is solved for one load at a time; give one tensor.")
    if temperature_change is not None:
        load["temperature_change"] = scalar(temperature_change, "temperature change")
    if not load:
        raise InputError("There is no load. Give stress=, strain= or temperature_change=.")
    return load


def _grain_laws(
    sample: Polycrystal, voxels: VoxelMap, phases: Ids, temperature_change: float | None
) -> tuple[Array, Array]:
    """Each grain's stiffness in MPa and its free thermal strain, in sample axes."""
    stiffness = np.array([MPA_PER_GPA * phase.crystal.stiffness.mandel for phase in sample.phases])
    thermal = np.zeros((len(stiffness), 6))
    if temperature_change:
        thermal = temperature_change * np.array(list(map(expansion_vector, sample.phases)))
    turn = mandel.rotation(voxels._quaternions)
    return turn @ stiffness[phases] @ turn.mT, (turn @ thermal[phases, :, None])[..., 0]


def _tensors(field: Array) -> Array:
    vectors = field.reshape(6, -1).T
    tensors = np.empty((len(vectors), 3, 3))
    for block in blocks(len(vectors)):
        tensors[block] = mandel.to_tensor(vectors[block])
    return frozen(tensors).reshape(*field.shape[1:], 3, 3)
