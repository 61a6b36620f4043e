"""The boxes, the routes and the checks of an infinite gas, and what they cost."""

import math
from dataclasses import dataclass, replace

from frozengas.engine.solvers.contract import Plan
from frozengas.engine.solvers.gas import routes, sizes
from frozengas.engine.solvers.sparse import costs
from frozengas.engine.solvers.sparse.planning import is_extreme
from frozengas.engine.solvers.sparse.problem import Problem
from frozengas.engine.spec import Spec, changed

_CHECK_SHARE = 0.03
_CALL_NANOSECONDS = 3e7
_CALL_BYTES = 3e6


@dataclass(frozen=True)
class Layout:
    """All that a realization is made of."""

    parts: list[sizes.Part]
    problems: dict[sizes.Part, Problem]
    """Of one probe in each box, at its highest density."""
    routes: dict[sizes.Part, list[routes.Route]] | None
    """For each u; None if the direct method solves every probe."""

    @classmethod
    def of(cls, spec: Spec, chain_cost: float | None = None) -> "Layout":
        """With a `chain_cost`, a factor on the cost of a point, every probe gets its chain."""
        parts = sizes.parts(spec)
        first = Problem.of(changed(spec, cloud={"atoms": parts[0].atoms}))
        problems = {x: replace(first, atoms=x.atoms, density=x.density[1]) for x in parts}
        if first.solver == "syevr" or is_extreme(first):
            return cls(parts, problems, None)

        def route(part: sizes.Part, u: float) -> routes.Route:
            problem = problems[part].without_spectrum()
            if chain_cost is None:
                return routes.choose(problem, part.probes, u)
            return routes.by_chains(problem, part.probes, u, chain_cost)

        return cls(parts, problems, {x: [route(x, u) for u in first.u] for x in problems})

    @property
    def cost(self) -> float:
        """Nanoseconds per realization, without the checks."""
        return sum(map(self._cost, self.parts))

    def _cost(self, part: sizes.Part) -> float:
        problem = self.problems[part]
        if self.routes is None:
            return part.probes * len(problem.u) * len(problem.detuning) * costs.dense(problem)
        spectra = routes.spectra(problem, part.probes)
        return routes.diagonalization(part.atoms) + sum(x.cost + spectra for x in self.routes[part])

    @property
    def check_cost(self) -> float:
        return sum(costs.dense(self.problems[part]) for part in self.parts) / len(self.parts)

    @property
    def check_period(self) -> int:
        """Realizations from one check to the next. It is odd, so that it visits every group."""
        return int(self.check_cost / (_CHECK_SHARE * self.cost)) | 1


def plan(spec: Spec, chain_cost: float | None = None) -> Plan:
    """Raises `InputError` for a job beyond reach. See `Layout.of` for `chain_cost`."""
    layout = Layout.of(spec, chain_cost)
    largest = layout.parts[0]
    problem, cost = layout.problems[largest], layout.cost
    shapes = problem.shapes()
    output = 8 * sum(map(math.prod, shapes.values()))
    batch = int(max(1, min(_CALL_NANOSECONDS / cost, _CALL_BYTES / output)))
    memory: float = (batch + 1) * output + costs.dense_memory(problem)
    method, check = "syevr", "none"
    if layout.routes is not None:
        method, check = "probes", "syevr"
        cost += layout.check_cost / layout.check_period
        contours = {x.window: x.memory for some in layout.routes.values() for x in some}
        spectra = 32 * largest.probes * math.prod(shapes.get("spectrum", (0, 0, 0))[2:])
        memory += sum(contours.values()) + spectra + 80 * output / len(problem.u)
    facts: dict[str, str | float] = {
        "boxes": f"{largest.atoms} and {largest.atoms // sizes.RATIO} atoms",
        "finite_size": float(f"{sizes.finite_size(spec):.2g}"),
    }
    span = sizes.WEIGHTS[1], sizes.WEIGHTS[0]
    return Plan(method, check, batch, largest.atoms + 1, memory, cost, facts, span)
