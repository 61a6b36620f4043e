"""The many-body models among moving atoms, with H = Δ × diagonal + Σ J[c, c′] L†(c) L(c′)."""

import functools
from collections.abc import Callable

import numpy as np
from scipy import sparse
from scipy.integrate import DOP853
from scipy.sparse.csgraph import connected_components

from frozengas.engine.arrays import ComplexArray, FloatArray, IntArray
from frozengas.engine.errors import RunError
from frozengas.engine.kernels.couplings import CouplingLaw
from frozengas.engine.solvers.manybody.system import System
from frozengas.engine.solvers.moving.dynamics import Block, Drive, Pairs
from frozengas.engine.solvers.moving.flight import Channels, Flight, Leg, Matrices
from frozengas.engine.solvers.moving.nodes import NODES, rule
from frozengas.engine.units.lab import COUPLING_CONSTANTS

_TOLERANCE = 2e-9  # of one Runge–Kutta step, in the norm of all columns together


class Space:
    """What all realizations share."""

    def __init__(self, system: System) -> None:
        self.system, self.size = system, len(system.sector.detuned)
        width, starts, state, slot = system.sector.transitions
        tiles = len(starts) - 1
        channel, place = np.divmod(slot.astype(np.int64), width)
        intermediate = np.repeat(np.arange(tiles), np.diff(starts)) * width + place
        self.atom = system.atom.repeat(1 if system.dipoles is None else 4)
        self._elements = state.astype(np.int64), channel, intermediate
        shape = len(self.atom) * tiles * width, self.size
        rows = channel * tiles * width + intermediate
        self._lower = sparse.csr_array((np.ones(len(state)), (rows, state)), shape)
        self._raise = self._lower.T.tocsr()
        self.links = functools.lru_cache(8)(self._links)

    def channels(self, law: CouplingLaw, u: float) -> Channels:
        weights, dipoles = self.system.weights(u), self.system.dipoles
        a, b, _, sine, cosine = law
        if dipoles is None:
            field = np.tile([sine, 0.0, cosine], (len(self.atom), 1))
            return Channels(self.atom, a * weights, b * weights, field)
        weights = weights / COUPLING_CONSTANTS["isotropic"]
        turned = dipoles.reshape(-1, 3) @ [[cosine, 0, -sine], [0, 1, 0], [sine, 0, cosine]]
        return Channels(self.atom, weights * (turned.conj() @ turned.T), -3 * weights, turned)

    def multiply(self, strengths: Matrices, states: ComplexArray) -> ComplexArray:
        """Lower, mix the channels, and raise."""
        lowered = self._lower @ np.ascontiguousarray(states).view(float)
        mixed = strengths @ lowered.reshape(len(strengths), -1).view(strengths.dtype)
        raised: FloatArray = self._raise @ mixed.view(float).reshape(lowered.shape)
        return raised.view(complex)

    def _links(self, atoms: tuple[int, ...]) -> list[tuple[IntArray, IntArray]]:
        """The rows of each block, and its elements: two of its states and two of its channels."""
        own = np.flatnonzero(np.isin(self.atom, atoms))
        chosen = np.isin(self._elements[1], own)
        state, channel, intermediate = (column[chosen] for column in self._elements)
        shared = sparse.csr_array((np.ones(len(state)), (np.arange(len(state)), intermediate)))
        left, right = (shared @ shared.T).nonzero()
        left, right = (
            x[self.atom[channel[left]] != self.atom[channel[right]]] for x in (left, right)
        )
        graph = sparse.coo_array(
            (np.ones(len(left)), (state[left], state[right])), (self.size, self.size)
        )
        label = connected_components(graph, directed=False)[1]
        channel = np.searchsorted(own, channel)
        links = np.array([state[left], state[right], channel[left], channel[right]])
        links = links[:, np.lexsort((*links, label[links[0]]))]
        order = np.argsort(label, kind="stable")
        members = np.split(order, np.flatnonzero(np.diff(label[order])) + 1)
        alike: dict[bytes, tuple[list[IntArray], IntArray]] = {}
        for part in np.split(links, np.flatnonzero(np.diff(label[links[0]])) + 1, axis=1):
            if part.size:
                rows = members[label[part[0, 0]]]
                part[:2] = np.searchsorted(rows, part[:2])
                alike.setdefault(part.tobytes(), ([], part))[0].append(rows)
        return [(np.array(rows), part) for rows, part in alike.values()]


class ManyBody:
    """See `Dynamics`."""

    advantage = 4.0

    def __init__(
        self, space: Space, flight: Flight, law: CouplingLaw, u: float, initial: int
    ) -> None:
        self._space, self._channels = space, space.channels(law, u)
        self.flight, self.initial, self.detuned = flight, initial, space.system.sector.detuned
        self.largest_group = 4 if space.system.dipoles is None else 2
        self._all = np.arange(len(flight.positions))
        channels, largest = self._channels, np.zeros((len(self._all),) * 2)
        lengths = np.linalg.norm(channels.direction, axis=1)
        sizes = np.abs(channels.angular) * np.outer(lengths, lengths) * 2 / 3
        np.maximum.at(
            largest, np.ix_(space.atom, space.atom), np.maximum(sizes, abs(channels.flat))
        )
        first, second = np.nonzero(np.triu(largest, 1))
        self.pairs = Pairs(first, second, largest[first, second])

    def measure(self, state: ComplexArray) -> ComplexArray:
        """The signal."""
        weights = state.real**2 + state.imag**2
        return (self._space.system.sector.observable @ weights).astype(complex)

    def cruise(
        self, state: ComplexArray, drive: Drive, start: float, stops: FloatArray
    ) -> tuple[ComplexArray, ComplexArray]:
        """By Dormand and Prince's method of order 8, anew at each switch of a nearest image."""
        found: list[ComplexArray] = []
        step = None
        while start < stops[-1]:
            end = min(self.reach(start), stops[-1])
            leg = self.flight.among(self._all, start, end)
            solver = DOP853(
                functools.partial(self._slope, drive, start, leg),
                0.0,
                state.ravel(),
                end - start,
                rtol=1e-13,
                atol=_TOLERANCE / np.sqrt(state.size),
                first_step=step and min(step, end - start),
            )
            while solver.status == "running":
                # A quick pass could lie unseen between two stages.
                solver.max_step = Leg(leg.at(solver.t), leg.velocity).turning_time() / 2
                step = solver.h_abs
                if solver.step():
                    raise RunError("Two atoms collide.")
                reached = np.searchsorted(stops - start, solver.t, "right")
                if len(due := stops[len(found) : reached] - start):
                    between = solver.dense_output()
                    found += [self.measure(between(t).reshape(state.shape)) for t in due]
            start, state = end, np.asarray(solver.y, complex).reshape(state.shape)
        return state, np.array(found)

    def _slope(
        self, drive: Drive, start: float, leg: Leg, since: float, flat: ComplexArray
    ) -> ComplexArray:
        state = flat.reshape(self._space.size, -1)
        product = self._space.multiply(self._channels.strengths(leg.at(since)), state)
        product += np.outer(self.detuned, drive.at(start + since)) * state
        return -1j * product.ravel()

    def blocks(self, atoms: IntArray, start: float, offsets: FloatArray) -> list[Block]:
        leg = self.flight.among(atoms, start, start + offsets.max())
        strengths, blocks = self._channels.of(atoms).strengths(leg.at(offsets)), []
        for rows, (left, right, raised, lowered) in self._space.links(tuple(atoms)):
            matrices = np.zeros((len(offsets), *[rows.shape[1]] * 2), strengths.dtype)
            matrices[:, left, right] = strengths[:, raised, lowered]
            blocks.append(Block(rows, matrices))
        return blocks

    def reach(self, start: float) -> float:
        return self.flight.next_switch(self._all, start)

    def others(
        self, atoms: IntArray, start: float, step: float
    ) -> Callable[[ComplexArray], ComplexArray]:
        leg = self.flight.among(self._all, start, start + step)
        strengths = self._channels.strengths(leg.at(step * rule(NODES).nodes))
        own = np.isin(self._channels.atom, atoms)
        strengths[:, np.outer(own, own)] = 0
        return lambda states: np.array(list(map(self._space.multiply, strengths, states)))
