"""What the methods that carry a whole state have in common: the walk through the segments."""

from abc import ABC, abstractmethod
from collections.abc import Callable, Iterator
from typing import NamedTuple

import numpy as np

from frozengas.engine.arrays import ComplexArray, FloatArray
from frozengas.engine.pulses import Segment
from frozengas.engine.solvers.pulsed.schedule import Schedule

Measure = Callable[[ComplexArray], FloatArray]
"""From states, with the axes (state, time), to what is kept of them: (quantity, time)."""


class Varying(NamedTuple):
    """A segment with a ramp or rf, at one swept detuning. The last `time` ends it."""

    segment: Segment
    swept: float
    time: FloatArray
    measure: Measure
    share: float
    """Of the error that is allowed."""


class Stepper(ABC):
    """Solves i dψ/dt = (H + Δ(t) D) ψ for a diagonal D."""

    @abstractmethod
    def hold(
        self, detuning: float, state: ComplexArray, time: FloatArray
    ) -> Iterator[ComplexArray]:
        """Yield the state after these increasing times at a constant Δ, some columns at a time."""

    @abstractmethod
    def vary(self, leg: Varying, state: ComplexArray) -> tuple[FloatArray, ComplexArray]:
        """What is measured at each time, and the last state."""

    def follow(
        self, schedule: Schedule, swept: float, state: ComplexArray, measure: Measure
    ) -> FloatArray:
        """What is measured at the job's times, in their order, from this state at t = 0."""
        found = [measure(state[:, None])[:, : schedule.firsts[0]]]
        for s, segment in enumerate(schedule.segments):
            own = schedule.times_in(s)
            time = np.union1d(own, [segment.stop])
            if segment.is_constant:
                detuning, parts = float(segment.detuning(segment.start, swept)), []
                for states in self.hold(detuning, state, time - segment.start):
                    parts.append(measure(states))
                    state = states[:, -1].copy()
                measured = np.hstack(parts)
            else:
                share = 1 / len(schedule.varying)
                measured, state = self.vary(Varying(segment, swept, time, measure, share), state)
            found.append(measured[:, : len(own)])
        return np.hstack(found)[:, schedule.places]
