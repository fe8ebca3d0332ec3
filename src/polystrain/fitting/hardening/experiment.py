"""A uniaxial test as it was measured, and a deformation held against it."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from polystrain.arrays import Array
from polystrain.crystal.reflections import Reflection
from polystrain.errors import InputError, choose
from polystrain.fitting.annex import annex_of
from polystrain.fitting.curve import Curve, with_source
from polystrain.fitting.hardening.course import Course
from polystrain.fitting.hardening.lattice import LatticeRows
from polystrain.fitting.hardening.trace import UNLOADED, trace_of
from polystrain.fitting.measurements import Indices, Measurements
from polystrain.plasticity.deformation import Deformation
from polystrain.plasticity.path import Stage, as_stages, is_loaded
from polystrain.polycrystal.load import MPA_PER_GPA
from polystrain.polycrystal.sample import Polycrystal
from polystrain.tensors import mandel

_AXES = ("x", "y", "z")
_NONE = np.zeros(0)


@dataclass(frozen=True, eq=False)
class Comparison:
    """Measured values beside the model's. The arrays of what was not measured are empty.

    Attributes
    ----------
    curve_strain, curve_stress, curve_model
        The points of the curve that are used, as true values that count from the start of the
        test, and the model's stress at their strain, in MPa.
    phase, hkl, direction, load
        For each row of lattice strain: the index of its phase, its reflection, its unit vector,
        and the true stress along the axis in MPa.
    measured, error, model
        Its strain less any fitted offset, the error of that (NaN if not stated), and the model's.
        Both strains count from the stress-free lattice, as those of the deformation do.
    """

    curve_strain: Array
    curve_stress: Array
    curve_model: Array
    phase: Indices
    hkl: tuple[Reflection, ...]
    direction: Array
    load: Array
    measured: Array
    error: Array
    model: Array


class Experiment:
    """A curve, lattice strains under load, or both, and the path that the specimen took.

    The arguments are those of `fit_hardening`. A `guide` is the course of a model that fits, by
    which early yield is told from the give of the machine.

    Attributes
    ----------
    axis, modulus
        The index of the sample axis that is loaded, and Young's modulus along it in MPa.
    stages, before
        The whole path, and those of its stages that come before the test.
    notes
        How the measurements were understood.
    trace, rows
        What is used of `curve` and of `data`; None for what was not measured.
    """

    def __init__(
        self,
        sample: Polycrystal,
        curve: Curve | None = None,
        data: Measurements | None = None,
        *,
        axis: str | None = None,
        before: Stage | Sequence[Stage] = (),
        max_strain: float | None = None,
        fit_d0: bool = False,
        error_floor: float = 0.0,
        guide: Course | None = None,
    ) -> None:
        _check(sample, curve, data, max_strain)
        if curve is not None and data is not None:
            curve = _like_loads(curve, annex_of(data).load_is_engineering)
        self.sample, self.curve, self.data, self.before = sample, curve, data, _earlier(before)
        self.axis, elastic = _axis(sample, data, axis), sample.solve("self-consistent")
        compliance = np.linalg.inv(elastic.stiffness.mandel)[self.axis, self.axis]
        self.modulus = float(MPA_PER_GPA / compliance)
        self.trace = None if curve is None else trace_of(curve, self.modulus, max_strain, guide)
        self.rows = None
        if data is not None:
            self.rows = LatticeRows(
                data,
                elastic,
                self.axis,
                self.trace and self.trace.of_kind(annex_of(data).load_is_engineering),
                fit_d0=fit_d0,
                error_floor=error_floor,
                has_past=bool(self.before),
            )
        test = self._test()
        self.stages = (*self.before, *test)
        self.notes = (
            f"The test is uniaxial along {_AXES[self.axis]}: {'; '.join(map(str, test))}.",
            *(self.trace.notes if self.trace else ()),
            *(self.rows.notes if self.rows else ()),
        )

    def compare(self, run: Deformation) -> Comparison:
        """The measurements beside a run of `stages`."""
        found, course = self.points(), self.course(run)
        if self.trace:
            model = course.stress_at(self.trace.leg, found.curve_strain, self.modulus)
            found = replace(found, curve_model=model)
        if self.rows:
            model, used = self.rows.predict(run, course), self.rows.used
            measured = self.rows.observed.without_offsets(model)
            found = replace(found, measured=measured[used], model=model[used])
        return found

    def points(self) -> Comparison:
        """The measurements alone, to lay over a run of any path. The model's values are NaN.

        A d0 that is fitted comes from the first elastic steps here, so that those strains count
        from the start of the test.
        """
        strain, stress = _NONE, _NONE
        if trace := self.trace:
            strain = trace.true_strain(trace.strain)
            stress = trace.true_stress(trace.strain, trace.stress)
        curve = strain, stress, np.full(len(strain), np.nan)
        if not (rows := self.rows):
            return Comparison(*curve, np.zeros(0, np.intp), (), np.zeros((0, 3)), *[_NONE] * 4)
        used, observed = rows.used, rows.observed
        return Comparison(
            *curve,
            rows.phases[observed.peak[used]],
            tuple(rows.reflections[peak] for peak in observed.peak[used]),
            observed.directions[used],
            rows.load[used],
            rows.from_start()[used],
            1 / observed.weights[used] if observed.stated else np.full(used.sum(), np.nan),
            np.full(used.sum(), np.nan),
        )

    def course(self, run: Deformation) -> Course:
        """The stress and the strain of the test in a run of `stages`."""
        if run.stages != self.stages or len(run.ends) < len(self.stages):
            raise InputError("Only a whole run of the test's own stages can be compared with it.")
        return Course(run, self.axis, len(self.before))

    def _test(self) -> list[Stage]:
        ij, stages = mandel.COMPONENTS[self.axis], []
        loads = list(self.rows.further) if self.rows else []
        if trace := self.trace:
            strains = trace.true_strain(trace.ends[:, 0])
            # The residual strains are those at no load, wherever the model's strain is then.
            is_unloaded = abs(trace.ends[-1, 1]) < UNLOADED * np.abs(trace.stress).max()
            if is_unloaded and len(strains) > 1:
                strains, loads = strains[:-1], [0.0, *loads]
            ends = np.diff(strains, prepend=0) if self.before else strains
            stages = [Stage(strain={ij: end}, relative=bool(self.before)) for end in ends]
        return [*stages, *(Stage(stress={ij: load} if load else None) for load in loads)]


def _check(sample: object, curve: object, data: object, max_strain: float | None) -> None:
    if not isinstance(sample, Polycrystal):
        raise InputError("Give the sample as Polycrystal([Phase(..., slip=[Slip(...)])]).")
    if curve is None and data is None:
        raise InputError("Give a measured curve, lattice strains under load, or both.")
    if not isinstance(curve, Curve | None) or not isinstance(data, Measurements | None):
        raise InputError("Give a Curve as curve=, and Measurements with loads as data=.")
    if curve is None and max_strain is not None:
        raise InputError("The largest strain cuts a curve short, and there is none.")


def _like_loads(curve: Curve, is_engineering: bool | None) -> Curve:
    """A curve that does not state its kind is of that of the loads, which must lie on it."""
    if curve.engineering is not None or is_engineering is None:
        return curve
    note = "It does not say whether its values are true ones, and is taken to be like the loads."
    alike = Curve(curve.strain, curve.stress, engineering=is_engineering)
    return with_source(alike, curve.source, [*curve.notes, note])


def _earlier(before: Stage | Sequence[Stage]) -> tuple[Stage, ...]:
    stages = as_stages(before) if before else ()
    if stages and is_loaded(stages[-1]):
        raise InputError(
            f"The stages before the test end under load ({stages[-1]}), and a test starts without "
            "one. Add a stage that unloads."
        )
    return stages


def _axis(sample: Polycrystal, data: Measurements | None, axis: str | None) -> int:
    given = None if axis is None else _AXES.index(choose(axis, _AXES, "axis"))
    if data is None:
        if given is None and not sample.is_isotropic:
            raise InputError(
                "With a texture or shaped grains, the curve depends on the direction of the test. "
                "Give --axis x, y or z (axis= in Python)."
            )
        return 2 if given is None else given
    if data.load is None or not data.load.any():
        raise InputError(
            "The lattice strains need the stress applied during each row, and not only zeros. Give "
            "it in a column named load, or name that with --column load=NAME (load= in Python). A "
            "force will not do: divide it by the section, and head the column engineering stress "
            "(MPa)."
        )
    sizes = np.abs(mandel.components(data.load)).reshape(-1, 6).max(axis=0)
    own = int(sizes.argmax())
    if own > 2 or np.count_nonzero(sizes > 1e-3 * sizes[own]) > 1:
        names = ", ".join(np.array(mandel.COMPONENTS)[sizes > 1e-3 * sizes[own]])
        raise InputError(
            f"The loads have the components {names}. Only a uniaxial test along x, y or z can be "
            "compared with the model."
        )
    if given not in (None, own):
        raise InputError(
            f"The axis is given as {axis}, but the loads of the rows are along {_AXES[own]}. If "
            f"they are along {axis}, give --column load_{axis}=NAME (columns= in Python)."
        )
    return own
