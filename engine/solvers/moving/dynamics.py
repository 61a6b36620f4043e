"""What the methods need to know of a model, for one flight and one value of u.

A state has the axes (basis state, detuning).
"""

from collections.abc import Callable
from typing import NamedTuple, Protocol

import numpy as np

from frozengas.engine.arrays import ComplexArray, FloatArray, IntArray
from frozengas.engine.pulses import Segment
from frozengas.engine.solvers.moving.flight import Flight, Matrices


class Pairs(NamedTuple):
    """The atoms that interact. A pair's levels are at most about strength/r³."""

    first: IntArray
    second: IntArray
    strength: FloatArray


class Block(NamedTuple):
    """Sets of states that a few atoms' couplings mix, each set in the same way."""

    rows: IntArray  # (set, state)
    matrices: Matrices  # (time, state, state)


class Drive(NamedTuple):
    """Δ(t) of several states, during one segment."""

    segment: Segment
    swept: FloatArray

    def at(self, time: FloatArray | float) -> FloatArray:
        """With the states along a new last axis."""
        return self.segment.detuning(np.asarray(time)[..., None], self.swept)

    def largest(self, start: float, stop: float) -> float:
        """About the largest |Δ| in a stretch of time."""
        ends = self.at(np.linspace(start, stop, 5))
        return float(np.abs(ends).max()) + abs(self.segment.rf_amplitude)


class Dynamics(Protocol):
    flight: Flight
    pairs: Pairs
    initial: int
    detuned: FloatArray
    """The diagonal of H is Δ times this."""
    largest_group: int
    """The most atoms whose blocks stay small."""
    advantage: float
    """A radian costs about this many times less in `cruise` than in a step with carriers."""

    def measure(self, state: ComplexArray) -> ComplexArray:
        """What is kept of each column at each output time."""

    def cruise(
        self, state: ComplexArray, drive: Drive, start: float, stops: FloatArray
    ) -> tuple[ComplexArray, ComplexArray]:
        """The state at the last stop, and its `measure` at each. The cost grows with ‖H‖."""

    def blocks(self, atoms: IntArray, start: float, offsets: FloatArray) -> list[Block]:
        """The couplings among some atoms, whose nearest images stay the same meanwhile."""

    def reach(self, start: float) -> float:
        """The latest end of a step that `others` can describe."""

    def others(
        self, atoms: IntArray, start: float, step: float
    ) -> Callable[[ComplexArray], ComplexArray]:
        """The product of all other couplings with states at the nodes: (node, state, column)."""
