"""One excitation among moving atoms. State i has it on atom i, and atom 0 is the s′ atom."""

from collections.abc import Callable

import numpy as np

from frozengas.engine.arrays import ComplexArray, FloatArray, IntArray
from frozengas.engine.errors import RunError
from frozengas.engine.kernels.buffers import aligned, padded
from frozengas.engine.kernels.couplings import CouplingLaw
from frozengas.engine.kernels.vectors import WIDTH
from frozengas.engine.solvers.moving.dynamics import Block, Drive, Pairs
from frozengas.engine.solvers.moving.flight import Channels, Flight
from frozengas.engine.solvers.moving.kernels import march, matrices, steps
from frozengas.engine.solvers.moving.nodes import NODES, rules

_TOLERANCE = 2e-6  # of the estimate in `steps`, over the whole time
_FEW_ATOMS = 50  # among more, an image switches within any harmless step


class SingleExcitation:
    """See `Dynamics`."""

    initial, largest_group, advantage = 0, 8, 60.0

    def __init__(self, flight: Flight, law: CouplingLaw, u: float, duration: float) -> None:
        self.flight, self._tolerance = flight, _TOLERANCE / duration
        count = len(flight.positions)
        self.detuned = np.eye(1, count)[0]
        a, b = law[:2]
        first, second = np.triu_indices(count if u else 1, 1, count)
        self.pairs = Pairs(first, second, max(abs(a), abs(a + b)) * np.where(first, abs(u), 1.0))

        length = padded(count, WIDTH)
        motion = aligned(7, length)
        motion[:3, :count], motion[3:6, :count] = flight.positions.T, flight.velocities.T
        motion[6] = np.arange(length)
        self._atoms = matrices.Atoms(motion, count, count if u else 1, u, law)
        self._matrices = aligned(NODES, padded(self._atoms.coupled, matrices.ROWS), length)
        self._places = aligned(4, length)

    def measure(self, state: ComplexArray) -> ComplexArray:
        """a₀."""
        amplitude: ComplexArray = state[0]
        return amplitude

    def cruise(
        self, state: ComplexArray, drive: Drive, start: float, stops: FloatArray
    ) -> tuple[ComplexArray, ComplexArray]:
        segment, states, room = drive.segment, self._split(state), len(self.pairs.first)
        length = states.shape[-1]
        near = steps.Near(
            np.empty((room, 2), np.int64),
            np.empty((room, steps.RATE + 1)),
            aligned(2, length),
            np.empty(length, np.int64),
        )
        turned = length // 2 if self._atoms.u else 1
        work = march.Workspace(
            self._matrices,
            self._places,
            slopes=aligned(NODES, 2, length),
            vectors=aligned(2, 2, length),
            results=aligned(*states.shape),
            pairs=np.empty((turned, 2), np.int64),
            turns=np.empty((NODES + 1, turned, 2)),
            probe=np.empty((3, NODES + 1)),
        )
        rf = float(segment.rf_amplitude), float(segment.rf_frequency)
        swept = drive.swept * segment.is_swept
        detuning = march.Waveform(segment.start, swept, np.array(segment.ramp, float), *rf)
        pace = steps.Pace(drive.largest(start, stops[-1]), abs(rf[1]), self._tolerance)
        found = np.empty((len(stops), 2, len(states)))
        if not march.march(
            self._atoms, rules(), near, work, detuning, pace, states, start, stops, found
        ):
            raise RunError("Two atoms collide.")
        return self._join(states), found[:, 0] + 1j * found[:, 1]

    def blocks(self, atoms: IntArray, start: float, offsets: FloatArray) -> list[Block]:
        a, b, _, sine, cosine = self._atoms.law
        weights = np.where(np.outer(atoms, atoms), self._atoms.u, 1.0)
        field = np.tile([sine, 0.0, cosine], (len(atoms), 1))
        channels = Channels(np.arange(len(atoms)), a * weights, b * weights, field)
        leg = self.flight.among(atoms, start, start + offsets.max())
        return [Block(atoms[None], channels.strengths(leg.at(offsets)))]

    def reach(self, start: float) -> float:
        harmless, size = start + steps.harmless_step(self._atoms), self._atoms.size
        if size > _FEW_ATOMS:
            return harmless
        return max(harmless, self.flight.next_switch(np.arange(size), start))

    def others(
        self, atoms: IntArray, start: float, step: float
    ) -> Callable[[ComplexArray], ComplexArray]:
        matrices.fill(self._atoms, rules(), NODES, start, step, self._places, self._matrices)
        self._matrices[:, atoms[atoms < self._atoms.coupled, None], atoms] = 0

        def multiply(states: ComplexArray) -> ComplexArray:
            split = self._split(states)
            product = np.empty_like(split)
            matrices.multiply_all(self._matrices, split, product)
            return self._join(product)

        return multiply

    def _split(self, states: ComplexArray) -> FloatArray:
        """From (..., atom, column) to the kernels' (..., column, real and imaginary, atom)."""
        columns, count = states.swapaxes(-1, -2), self._atoms.size
        split = np.zeros((*columns.shape[:-1], 2, self._places.shape[1]))
        split[..., 0, :count], split[..., 1, :count] = columns.real, columns.imag
        return split

    def _join(self, split: FloatArray) -> ComplexArray:
        real, imag = np.moveaxis(split[..., : self._atoms.size], -2, 0)
        joined: ComplexArray = (real + 1j * imag).swapaxes(-1, -2)
        return joined
