"""What is to be solved for every realization, and the method that suits it."""

from dataclasses import dataclass
from typing import Literal

from frozengas.engine.arrays import FloatArray


@dataclass(frozen=True)
class Problem:
    """Everything about a job of the sparse model but the positions of its atoms."""

    atoms: int
    form: Literal["aligned", "isotropic"]
    period: float  # edge of the periodic box, or 0 for an open cloud
    u: FloatArray
    detuning: FloatArray
    time: FloatArray
    solver: Literal["auto", "syevr"]
    frequency: FloatArray | None = None
    broadening: FloatArray | None = None
    power: FloatArray | None = None
    radius_edges: FloatArray | None = None

    def shapes(self) -> dict[str, tuple[int, ...]]:
        """The shape of each observable of one realization."""
        points, times = (len(self.u), len(self.detuning)), len(self.time)
        shapes: dict[str, tuple[int, ...]]
        shapes = dict.fromkeys(("signal", "a0_real", "a0_imag"), (*points, times))
        if self.frequency is not None and self.broadening is not None:
            shapes["spectrum"] = (*points, len(self.broadening), len(self.frequency))
        if self.power is not None:
            shapes["moment"] = (*points, len(self.power), times)
        if self.radius_edges is not None:
            shapes["radial_signal"] = (*points, len(self.radius_edges) + 1, times)
        return shapes


@dataclass(frozen=True)
class Plan:
    """How a problem is solved."""

    method: str
    check: str  # what re-solves a share of the problems
    batch: int  # realizations per call
    memory: int  # peak bytes of a call


def plan(problem: Problem) -> Plan:
    """Choose the method from the problem alone, so that every rank chooses the same."""
    return Plan("syevr", "none", 8 if problem.atoms < 200 else 1, 40 * (problem.atoms + 1) ** 2)
