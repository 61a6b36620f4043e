"""The boxes, the routes and the checks of an infinite gas, and what they cost."""

import math
from collections.abc import Callable
from dataclasses import dataclass, replace

from frozengas.engine.solvers.checking import odd_period
from frozengas.engine.solvers.contract import Plan
from frozengas.engine.solvers.gas import routes, sizes
from frozengas.engine.solvers.sparse import costs
from frozengas.engine.solvers.sparse.planning import is_extreme
from frozengas.engine.solvers.sparse.problem import Problem
from frozengas.engine.spec import Spec, changed

_CALL_NANOSECONDS = 3e7
_CALL_BYTES = 3e6


@dataclass(frozen=True)
class Prices:
    """Nanoseconds for one point of one probe. A pulse has others."""

    added: Callable[[int], float] | None = None
    """To a chain of so many sites. If given, every probe gets its chain."""
    direct: Callable[[Problem], float] = costs.dense
    check: Callable[[Problem], float] = costs.dense


@dataclass(frozen=True)
class Scheme:
    """All that a realization is made of."""

    parts: list[sizes.Part]
    problems: dict[sizes.Part, Problem]
    """Of one probe in each box, at its highest density."""
    routes: dict[sizes.Part, list[routes.Route]] | None
    """For each u; None if the direct method solves every probe."""
    prices: Prices

    @classmethod
    def of(cls, spec: Spec, prices: Prices | None = None) -> "Scheme":
        parts, prices = sizes.parts(spec), prices or Prices()
        first = Problem.of(changed(spec, cloud={"atoms": parts[0].atoms}))
        problems = {x: replace(first, atoms=x.atoms, density=x.density[1]) for x in parts}
        if first.solver == "syevr" or is_extreme(first):
            return cls(parts, problems, None, prices)

        def route(part: sizes.Part, u: float) -> routes.Route:
            problem = problems[part].without_spectrum()
            if prices.added is None:
                return routes.choose(problem, part.probes, u)
            return routes.by_chains(
                problem, part.probes, u, prices.added(problem.expected_sites(u))
            )

        return cls(parts, problems, {x: [route(x, u) for u in first.u] for x in problems}, prices)

    @property
    def cost(self) -> float:
        """Nanoseconds per realization, without the checks."""
        return sum(map(self._cost, self.parts))

    def _cost(self, part: sizes.Part) -> float:
        problem = self.problems[part]
        if self.routes is None:
            points = part.probes * len(problem.u) * len(problem.detuning)
            return points * self.prices.direct(problem)
        spectra = routes.spectra(problem, part.probes)
        return routes.diagonalization(part.atoms) + sum(x.cost + spectra for x in self.routes[part])


def plan(spec: Spec, prices: Prices | None = None) -> Plan:
    """Raises `InputError` for a job beyond reach."""
    scheme = Scheme.of(spec, prices)
    largest = scheme.parts[0]
    problem, cost = scheme.problems[largest], scheme.cost
    shapes = problem.shapes()
    output = 8 * sum(map(math.prod, shapes.values()))
    batch = int(max(1, min(_CALL_NANOSECONDS / cost, _CALL_BYTES / output)))
    memory: float = (batch + 1) * output + costs.dense_memory(problem)
    method, check, period = "syevr", "none", 1
    if scheme.routes is not None:
        checks = [scheme.prices.check(scheme.problems[x]) for x in scheme.parts]
        check_cost = sum(checks) / len(checks)
        method, check, period = "probes", "syevr", odd_period(check_cost, cost)
        cost += check_cost / period
        contours = {x.window: x.memory for some in scheme.routes.values() for x in some}
        spectra = 32 * largest.probes * math.prod(shapes.get("spectrum", (0, 0, 0))[2:])
        memory += sum(contours.values()) + spectra + 80 * output / len(problem.u)
    facts: dict[str, str | float] = {
        "boxes": f"{largest.atoms} and {largest.atoms // sizes.RATIO} atoms",
        "finite_size": float(f"{sizes.finite_size(spec):.2g}"),
    }
    span = sizes.WEIGHTS[1], sizes.WEIGHTS[0]
    return Plan(
        method, check, batch, largest.atoms + 1, memory, cost, facts, span, check_period=period
    )
