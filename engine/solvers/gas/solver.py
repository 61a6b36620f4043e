"""A realization of the infinite gas: a weighted sum over the probes of several boxes."""

import math
from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from frozengas.engine.arrays import FloatArray
from frozengas.engine.clouds.gas import Gas
from frozengas.engine.kernels.couplings import coupling_law
from frozengas.engine.solvers.checking import point_of
from frozengas.engine.solvers.contract import Batch, Plan
from frozengas.engine.solvers.gas.box import BoxSolver, Piece
from frozengas.engine.solvers.gas.contour import Contour
from frozengas.engine.solvers.gas.planning import Prices, Scheme
from frozengas.engine.solvers.gas.probes import Probes, stratified
from frozengas.engine.solvers.gas.sizes import Part
from frozengas.engine.solvers.sparse.checks import SpotCheck
from frozengas.engine.solvers.sparse.direct import Observed
from frozengas.engine.solvers.sparse.problem import Problem
from frozengas.engine.solvers.sparse.solver import STEADY, Methods
from frozengas.engine.spec import Spec, shape_of
from frozengas.engine.streams import Streams

_AGREEMENT = 1e-6  # of one probe: the weight that the contour may miss, and its rounding


class GasSolver:
    """Each probe is solved as the s′ atom of a finite box."""

    def __init__(
        self, spec: Spec, plan: Plan, methods: Methods = STEADY, prices: Prices | None = None
    ) -> None:
        self._plan, self._methods = plan, methods
        self._scheme = scheme = Scheme.of(spec, prices)
        self._are_alike = not spec.cloud.exclusion  # which gives later atoms less room
        self._gas, self._streams = Gas(shape_of(spec), spec.run.seed), Streams(spec.run.seed)
        chosen = scheme.routes or {}
        windows = {route.window for routes in chosen.values() for route in routes}
        contours = {x: Contour(x, spec.time) if x else None for x in windows}
        self._solvers: dict[Part, list[BoxSolver]] = {}
        for part, routes in chosen.items():
            problems = (replace(scheme.problems[part], u=np.array([u])) for u in spec.u)
            self._solvers[part] = [
                BoxSolver(problem, part.probes, contours[route.window], methods.chains)
                for problem, route in zip(problems, routes, strict=True)
            ]

    def solve(self, realizations: range) -> Batch:
        parts = self._scheme.parts
        problem = self._scheme.problems[parts[0]]
        values = {name: np.zeros((len(realizations), *x)) for name, x in problem.shapes().items()}
        differences = []
        for r, realization in enumerate(realizations):
            own = {name: value[r] for name, value in values.items()}
            turn, skipped = divmod(realization, self._plan.check_period)
            for k, density in enumerate(self._densities(realization)):
                is_due = not skipped and k == turn % len(parts) and self._plan.check != "none"
                check = turn // len(parts) if is_due else None
                differences += self._add_box(realization, k, density, own, check)
        values["a0_real"][..., problem.time == 0] = 1.0  # the weights add up to 1 within rounding
        return Batch(values, {"difference": differences})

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
        self, realization: int, k: int, density: float, sums: Observed, check: int | None
    ) -> list[float]:
        """Add box k to the sums. Unless `check` is None, it picks a probe and a point to check."""
        part = self._scheme.parts[k]
        cloud, period = self._gas.box(
            realization * len(self._scheme.parts) + k, part.atoms, density=density
        )
        problem = replace(self._scheme.problems[part], period=period)
        if self._are_alike:
            cloud = stratified(cloud, part.probes, coupling_law(*problem.interaction))
        probe = (check or 0) % part.probes
        row, j = point_of(check or 0, problem.u, problem.detuning)
        found: Observed = {}
        for i, (which, values) in self._pieces(part, problem, cloud, f"realization {realization}"):
            for name, value in values.items():
                sums[name][i] += part.weight / part.probes * value[:, 0].sum(axis=0)
                if check is not None and i == row and probe in which:
                    found[name] = value[which == probe][0, 0, j]
        if not found:
            return []
        point = np.roll(cloud, -probe, 0), problem.u[row], problem.detuning[j]
        return [self._methods.check(SpotCheck(problem, *point, found, realization, _AGREEMENT))]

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
