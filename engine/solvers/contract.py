"""What a solver states about itself.

Reading a job or a result imports every entry, so each imports its kernels only in `build`.
"""

import enum
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any, TypeAlias

from frozengas.engine.arrays import FloatArray
from frozengas.engine.spec import Spec, is_moving, model_of


class Need(enum.Flag):
    """What a job asks of its solver."""

    AMPLITUDE = enum.auto()
    """A model with a single excitation."""
    MANY_BODY = enum.auto()
    """Any other model."""
    INFINITE = enum.auto()
    PULSE = enum.auto()
    MOTION = enum.auto()
    SPECTRUM = enum.auto()
    LOCALIZATION = enum.auto()


def needs(spec: Spec) -> Need:
    asked = Need.AMPLITUDE if model_of(spec).has_amplitude else Need.MANY_BODY
    for need, is_asked in (
        (Need.INFINITE, spec.cloud.is_infinite),
        (Need.PULSE, spec.pulse),
        (Need.MOTION, is_moving(spec)),
        (Need.SPECTRUM, spec.spectrum),
        (Need.LOCALIZATION, spec.localization),
    ):
        if is_asked:
            asked |= need
    return asked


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
    facts: Mapping[str, str | float] = field(default_factory=dict)
    """What else the result records, as attributes of these names.

    "finite_size" is what may remain of that in the signal of an infinite gas, and "signal_bias"
    is the measured error of an approximation.
    """
    span: tuple[float, float] | None = None
    """The least and the largest signal of a realization, if it is not a plain probability."""
    check_period: int = 1
    """The problems from one check to the next."""


@dataclass(frozen=True)
class Batch:
    values: dict[str, FloatArray]
    """Each observable, with the realizations along its first axis."""
    figures: Mapping[str, Sequence[float]] = field(default_factory=dict)
    """Diagnostics. A result keeps the maximum of each, as its attribute `largest_NAME`."""

    @property
    def checked(self) -> int:
        """The problems that were solved a second time. Each gives one "difference"."""
        return len(self.figures.get("difference", ()))


Solve: TypeAlias = Callable[[range], Batch]
"""Solves up to `Plan.batch` realizations. The bits of each may not depend on the others."""


@dataclass(frozen=True)
class Solver:
    names: tuple[str, ...]
    """The values of `run.solver` that it answers to: `spec.EXACT`, or a name of its own."""
    offers: Need
    """It takes every job that needs nothing else."""
    plan: Callable[[Spec], Plan]
    """Raises `InputError` for a job beyond its reach."""
    build: Callable[[Spec], Solve]
    """Builds all that the realizations share."""
    approximation: Callable[[Spec], str] | None = None
    """For a solver that is not exact: a notice of that, with its measured error for this job."""
    settings: Mapping[str, Callable[[Spec], Any]] = field(default_factory=dict)
    """The keys of [run] that only it takes, each with its default. They change the result."""
