"""What a model provides.

Reading a job or a result imports every model, so each imports its solver only in `__init__`.
"""

from __future__ import annotations

from abc import ABC, abstractmethod
from dataclasses import dataclass, field
from typing import TYPE_CHECKING, ClassVar

from frozengas.engine.arrays import FloatArray

if TYPE_CHECKING:
    from frozengas.engine.clouds.sampler import Sampler
    from frozengas.engine.job.job import Job
    from frozengas.engine.sections import Cloud


@dataclass(frozen=True)
class Plan:
    """How a job will be solved. It follows from the job alone, and nothing large is allocated."""

    method: str
    check: str
    """What re-solves a share of the problems, or "none"."""
    batch: int
    """The realizations that are best solved in one call."""
    dimension: float
    memory: float
    """Peak bytes of the solver on one rank."""
    work: float
    """Proportional to the time of a realization, to scale a trial with fewer atoms."""


@dataclass(frozen=True)
class Batch:
    values: dict[str, FloatArray]
    """Each observable, with the realizations along its first axis."""
    checked: int = 0
    """The problems that were solved a second time."""
    largest: dict[str, float] = field(default_factory=dict)
    """Diagnostics. A result keeps the maximum of each, as its attribute `largest_NAME`."""


class Model(ABC):
    keys: ClassVar[frozenset[str]]
    """Of the keys and sections that only some models take, those that this one takes."""
    form: ClassVar[str] = "aligned"
    """The coupling form, and with it the c in v = c n μμ′, unless the job names one."""
    has_amplitude: ClassVar[bool] = False
    draws_states: ClassVar[bool] = False
    """Whether the initial state is random, so that even a fixed cloud has realizations."""

    @staticmethod
    def primed(cloud: Cloud) -> int:
        """The atoms that a cloud holds in front of its `atoms`."""
        return 1

    @staticmethod
    def dipole_ratio(mu: float, mu_prime: float) -> float:
        """u/v."""
        return mu / mu_prime

    @classmethod
    @abstractmethod
    def plan(cls, job: Job) -> Plan: ...

    @abstractmethod
    def __init__(self, job: Job, sampler: Sampler) -> None:
        """Build all that the realizations share."""

    @abstractmethod
    def solve(self, realizations: range) -> Batch:
        """Solve up to `Plan.batch` realizations. The bits of each may not depend on the others."""
