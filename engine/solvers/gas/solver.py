"""A realization of the infinite gas: a weighted sum over the probes of several boxes."""

import math
from collections.abc import Callable, Iterator
from dataclasses import dataclass, replace

import numpy as np

from frozengas.engine.arrays import FloatArray
from frozengas.engine.clouds.gas import Gas
from frozengas.engine.kernels.couplings import coupling_law
from frozengas.engine.solvers.contract import Batch
from frozengas.engine.solvers.gas.box import BoxSolver, Chains, Piece
from frozengas.engine.solvers.gas.contour import Contour
from frozengas.engine.solvers.gas.planning import Prices, Scheme
from frozengas.engine.solvers.gas.probes import Probes, stratified
from frozengas.engine.solvers.gas.sizes import Part
from frozengas.engine.solvers.sparse.chains import ChainSolver
from frozengas.engine.solvers.sparse.checks import SpotCheck
from frozengas.engine.solvers.sparse.direct import Values, solve_directly
from frozengas.engine.solvers.sparse.problem import Problem
from frozengas.engine.spec import Spec, shape_of
from frozengas.engine.streams import Streams

_AGREEMENT = 1e-6  # of one probe: the weight that the contour may miss, and its rounding


def _against_syevr(
    problem: Problem, cloud: FloatArray, u: float, detuning: float, found: Values, place: str
) -> float:
    return SpotCheck(problem, cloud, u, detuning, place, _AGREEMENT).against_syevr(found)


@dataclass(frozen=True)
class Methods:
    """How one probe is solved, as the s′ atom of a finite box. A pulse needs others."""

    chains: Callable[[Problem], Chains] = ChainSolver
    direct: Callable[[Problem, FloatArray, Values], None] = solve_directly
    check: Callable[[Problem, FloatArray, float, float, Values, str], float] | None = _against_syevr
    """Returns the largest difference, or raises `RunError`."""
    prices: Prices | None = None


class GasSolver:
    def __init__(self, spec: Spec, methods: Methods | None = None) -> None:
        self._methods = methods or Methods()
        self._scheme = scheme = Scheme.of(spec, self._methods.prices)
        self._period = scheme.check_period
        self._are_alike = not spec.cloud.exclusion  # which gives later atoms less room
        self._gas, self._streams = Gas(shape_of(spec), spec.run.seed), Streams(spec.run.seed)
        chosen = scheme.routes or {}
        windows = {route.window for routes in chosen.values() for route in routes}
        contours = {x: Contour(x, spec.time) if x else None for x in windows}
        self._solvers = {
            part: [
                BoxSolver(
                    replace(scheme.problems[part], u=np.array([u])),
                    part.probes,
                    contours[route.window],
                    self._methods.chains,
                )
                for u, route in zip(spec.u, routes, strict=True)
            ]
            for part, routes in chosen.items()
        }

    def solve(self, realizations: range) -> Batch:
        parts = self._scheme.parts
        problem = self._scheme.problems[parts[0]]
        values = {name: np.zeros((len(realizations), *x)) for name, x in problem.shapes().items()}
        differences = []
        for r, realization in enumerate(realizations):
            own = {name: value[r] for name, value in values.items()}
            turn, skipped = divmod(realization, self._period)
            for k, density in enumerate(self._densities(realization)):
                is_due = not skipped and k == turn % len(parts)
                check = turn // len(parts) if is_due else None
                differences += self._add_box(realization, k, density, own, check)
        values["a0_real"][..., problem.time == 0] = 1.0  # the weights add up to 1 within rounding
        largest = {"difference": max(differences)} if differences else {}
        return Batch(values, len(differences), largest)

    def _densities(self, realization: int) -> Iterator[float]:
        """For each box, the density at an atom of a Gaussian that lies within its shell."""
        generator = self._streams.open(realization, Streams.DENSITY)
        for part in self._scheme.parts:
            low, high = part.density
            density = 0.0 if low < high else high
            while not (density and low <= density <= high):
                density = math.exp(-generator.gamma(1.5))
            yield density

    def _add_box(
        self, realization: int, k: int, density: float, sums: Values, check: int | None
    ) -> list[float]:
        """Add box k to the sums. Unless `check` is None, it picks a probe and a point to check."""
        part = self._scheme.parts[k]
        cloud, period = self._gas.box(
            realization * len(self._scheme.parts) + k, part.atoms, density=density
        )
        problem = replace(self._scheme.problems[part], period=period)
        if self._are_alike:
            cloud = stratified(cloud, part.probes, coupling_law(*problem.interaction))
        place = f"realization {realization}"
        # Backward through the points: sweeps tend to start at u = 0, which tests the least.
        probe, point = (check or 0) % part.probes, -1 - (check or 0)
        row, j = divmod(point % (len(problem.u) * len(problem.detuning)), len(problem.detuning))
        found: Values = {}
        for i, (which, values) in self._pieces(part, problem, cloud, place):
            for name, value in values.items():
                sums[name][i] += part.weight / part.probes * value[:, 0].sum(axis=0)
                if check is not None and i == row and probe in which:
                    found[name] = value[which == probe][0, 0, j]
        if not found or self._scheme.routes is None or self._methods.check is None:
            return []
        u, detuning = problem.u[row], problem.detuning[j]
        place += f" at u = {u:g}, detuning = {detuning:g}"
        return [self._methods.check(problem, np.roll(cloud, -probe, 0), u, detuning, found, place)]

    def _pieces(
        self, part: Part, problem: Problem, cloud: FloatArray, place: str
    ) -> Iterator[tuple[int, Piece]]:
        """Each with the index of its u."""
        if self._scheme.routes is not None:
            probes = Probes(cloud, part.probes, coupling_law(*problem.interaction))
            for i, solver in enumerate(self._solvers[part]):
                yield from ((i, piece) for piece in solver.pieces(probes, place))
            return
        values = {name: np.empty((1, *shape)) for name, shape in problem.shapes().items()}
        for probe in range(part.probes):
            self._methods.direct(problem, np.roll(cloud, -probe, 0)[None], values)
            for i in range(len(problem.u)):
                yield i, (np.array([probe]), {name: x[:, i, None] for name, x in values.items()})
