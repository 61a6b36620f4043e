"""One flight from start to end: through the segments of Δ(t), and through its close passes."""

import itertools
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from frozengas.engine.arrays import ComplexArray, FloatArray
from frozengas.engine.errors import RunError
from frozengas.engine.pulses import Segment
from frozengas.engine.solvers.moving import carriers, dense, passes
from frozengas.engine.solvers.moving.dynamics import Drive, Dynamics

_ACCURACY = 1e-5
_ROUNDING_ALLOWANCE = 16


class _Stretch(NamedTuple):
    start: float
    stop: float
    segment: Segment
    is_close: bool


class Evolution:
    def __init__(
        self, dynamics: Dynamics, segments: list[Segment], swept: FloatArray, duration: float
    ) -> None:
        self.dynamics, self._segments = dynamics, [x for x in segments if x.start < duration]
        self._duration = duration
        close = passes.close_passes(
            dynamics.flight, dynamics.pairs, duration, passes.least_phase(dynamics)
        )
        phase = float(close.phase.max(initial=0))
        if phase > passes.HOPELESS_PHASE:
            raise RunError(passes.collision(close))
        self.rounding = float(np.finfo(float).eps) * phase
        self.accuracy = _ACCURACY + _ROUNDING_ALLOWANCE * self.rounding
        detuning = max(
            Drive(x, swept).largest(x.start, min(x.stop, duration)) for x in self._segments
        )
        self._windows = passes.windows(dynamics, close, duration, detuning).ravel()

    def begin(self, columns: int) -> ComplexArray:
        state = np.zeros((len(self.dynamics.detuned), columns), complex)
        state[self.dynamics.initial] = 1
        return state

    def _stretches(self, start: float, stop: float) -> Iterator[_Stretch]:
        starts = [segment.start for segment in self._segments]
        edges = np.unique(np.clip([start, *starts, *self._windows, stop], start, stop)).tolist()
        for low, high in itertools.pairwise(edges):
            segment = self._segments[np.searchsorted(starts, low, "right") - 1]
            yield _Stretch(
                low, high, segment, bool(np.searchsorted(self._windows, low, "right") % 2)
            )

    def run(
        self,
        state: ComplexArray,
        swept: FloatArray,
        start: float,
        times: FloatArray,
        is_dense: bool = False,
    ) -> tuple[ComplexArray, ComplexArray]:
        """The state at the last of some rising times, and its measure at each: (time, column)."""
        dynamics = self.dynamics
        found = np.tile(dynamics.measure(state), (len(times), 1))
        for low, high, segment, is_close in self._stretches(start, float(times[-1])):
            due = (low < times) & (times <= high)
            stops, drive = np.union1d(times[due], [high]), Drive(segment, swept)
            if is_dense or is_close:
                method = dense if is_dense else carriers
                state, values = method.cross(dynamics, state, drive, low, stops)
            else:
                state, values = dynamics.cruise(state, drive, low, stops)
            found[due] = values[: due.sum()]
        return state, found

    def dense_steps(
        self, state: ComplexArray, swept: FloatArray, start: float, count: int
    ) -> tuple[float, ComplexArray]:
        """The time and the state after so many steps of the dense method, or at the end."""
        for low, high, segment, _ in self._stretches(start, self._duration):
            steps = dense.steps(self.dynamics, state, Drive(segment, swept), low, np.array([high]))
            for after in itertools.islice(steps, count):
                (start, state), count = after, count - 1
        return start, state
