"""The curves of an experiment, for any density, shift and broadening within a table."""

from collections.abc import Mapping, Sequence
from typing import Any, ClassVar

import numpy as np

from frozengas.engine.arrays import FloatArray
from frozengas.fitting.curves import GAIN_PER_HALVING, NOISE, Curves, Parameter, Ranges, Values
from frozengas.fitting.data import Data
from frozengas.fitting.job.descent import Descent
from frozengas.fitting.job.experiment import Experiment
from frozengas.fitting.job.offsets import Offsets
from frozengas.fitting.job.sheets import Sheet
from frozengas.fitting.replicas import BIAS, distortions
from frozengas.fitting.splines import Projection, every_second, spline_counts

COARSE = "densities"
"""The source of error that more densities in the table would lower."""

_KNEE = 1e-12  # far below any density, so that splines are in its logarithm
_FEWEST_SPLINES = 4


class JobCurves(Curves):
    """`sheets` has, for each file, one for each of the `densities`."""

    may_vanish = ("broadening",)
    wider = "change lab.density in the job, or scan more widely"
    advice: ClassVar[Mapping[str, str]] = {
        NOISE: "The table's Monte Carlo error exceeds that of the data. The intervals include it; "
        "raising run.realizations in the job would narrow them.",
        COARSE: "The signal changes too fast with the density to interpolate well. The intervals "
        "allow for that only roughly.",
        "grid": "The signal has finer fringes than the table resolves. The intervals allow for "
        "that only roughly; a narrower scan would be resolved.",
    }

    def __init__(
        self,
        experiment: Experiment,
        offsets: Offsets,
        densities: FloatArray,
        sheets: Sequence[Sequence[Sheet]],
        bias: float = 0.0,
    ) -> None:
        self._experiment, self._offsets, self._sheets = experiment, offsets, sheets
        self._densities, self._bias, unit = densities, bias, experiment.tuning.unit
        self.abscissas = tuple(course.abscissa for course in experiment.courses)
        self.parameters = (
            Parameter("density", "cm⁻³", _KNEE, "Give --fix for what is known, or add more files"),
            Parameter("shift", unit, offsets.step),
            Parameter("broadening", unit, offsets.step),
        )
        self._smooth, self._weight = self._best_projection()
        self._planes: dict[tuple[int, bytes], FloatArray] = {}

    def __call__(self, values: Values, x: FloatArray, file: int = 0) -> FloatArray:
        return _shares(self._smooth, values["density"]) @ self._nodes(values, x, file)[..., 0]

    def errors(self, values: Values, x: FloatArray, file: int = 0) -> dict[str, FloatArray]:
        density, count = values["density"], len(self._densities)
        shares = _shares(self._smooth, density)
        nodes = self._nodes(values, x, file, with_errors=True)
        layers = np.tensordot(shares, nodes, 1).T
        curve, kept = layers[0], every_second(count) if count > 4 else np.arange(count)
        splines = len(self._smooth.to_coefficients)
        sparser = Projection(self._densities[kept], _KNEE, splines, self._weight[kept])
        thinned = _shares(sparser, density) @ nodes[kept, :, 0]
        cubic = shares @ self._nodes(values, x, file, degree=3)[..., 0]
        return {
            NOISE: layers[1:],
            COARSE: (thinned - curve)[None] / GAIN_PER_HALVING,
            "grid": (cubic - curve)[None] / GAIN_PER_HALVING,
            BIAS: distortions(curve, self._top(values), self._bias),
        }

    def limits(self, data: Sequence[Data]) -> Ranges:
        return {"density": (self._densities[0], self._densities[-1]), **self._offsets.limits}

    def search(self, data: Sequence[Data], fixed: Values) -> Descent:
        planes = [self._plane(part.x, file) for file, part in enumerate(data)]
        return Descent(planes, self._smooth.splines, self._densities, self._offsets, data, fixed)

    def _top(self, values: Values) -> float:
        """The largest signal in any file."""
        if not self._bias:
            return 1.0
        courses = enumerate(self._experiment.courses)
        return max(float(self(values, _some(c.x), file).max()) for file, c in courses)

    def _points(self, x: FloatArray, file: int, offsets: FloatArray) -> list[FloatArray]:
        """For a sheet, with the axes (offset, x)."""
        course = self._experiment.courses[file]
        tuned, time = course.points(x)
        return [offsets[:, None], self._experiment.detuning(course, tuned, offsets[:, None]), time]

    def _nodes(self, values: Values, x: FloatArray, file: int, **how: Any) -> FloatArray:
        """The shifted and broadened curves, with the axes (density, x, layer)."""
        places, weights = self._offsets.weights(values["shift"], values["broadening"])
        points = self._points(x, file, self._offsets.nodes[places])
        return np.stack([np.tensordot(weights, s(*points, **how), 1) for s in self._sheets[file]])

    def _plane(self, x: FloatArray, file: int) -> FloatArray:
        """With the axes (offset, spline in the density, x)."""
        if (key := (file, x.tobytes())) not in self._planes:
            points = self._points(x, file, self._offsets.nodes)
            nodes = np.stack([sheet(*points)[..., 0] for sheet in self._sheets[file]], axis=1)
            self._planes[key] = self._smooth.to_coefficients @ nodes
        return self._planes[key]

    def _best_projection(self) -> tuple[Projection, FloatArray]:
        """The knots with the least expected squared error, by Mallows's Cₚ, and the weights."""
        shifts, parts = np.unique(np.linspace(*self._offsets.limits["shift"], 5)), []
        for file, course in enumerate(self._experiment.courses):
            points = self._points(_some(course.x), file, shifts)
            parts.append(
                [np.concatenate(sheet(*points, with_errors=True)) for sheet in self._sheets[file]]
            )
        layers = np.moveaxis(np.concatenate(parts, axis=1), -1, 0)
        # The scale is fitted, so a weak signal counts as much as a strong one.
        weight = 1 / np.linalg.norm(layers[0], axis=1).clip(min=1e-100)
        values, noise = layers[0] * weight[:, None], layers[1:] * weight[:, None]

        def risk(projection: Projection) -> float:
            basis = projection.orthonormal
            misfit = np.sum((values - basis @ basis.T @ values) ** 2)
            return float(misfit + 2 * np.sum((basis.T @ noise) ** 2))

        counts = spline_counts(len(weight), _FEWEST_SPLINES)
        return min(
            (Projection(self._densities, _KNEE, n, weight) for n in counts), key=risk
        ), weight


def _some(x: FloatArray) -> FloatArray:
    return x[:: 1 + len(x) // 100]


def _shares(projection: Projection, density: float) -> FloatArray:
    """The weight of each node in the curve at this density."""
    return projection.splines(np.array(density)) @ projection.to_coefficients
