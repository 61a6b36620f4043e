"""Atoms in straight flight, and the couplings between them."""

from dataclasses import dataclass
from typing import Any, NamedTuple, TypeAlias

import numpy as np
from numpy.typing import NDArray

from frozengas.engine.arrays import FloatArray, IntArray

Matrices: TypeAlias = NDArray[Any]  # real, but complex for doublets


class Leg(NamedTuple):
    """Separations that change linearly, from the start of a stretch of time."""

    apart: FloatArray
    velocity: FloatArray

    def at(self, offsets: FloatArray | float) -> FloatArray:
        """With one more axis in front if there are several offsets from the start."""
        return self.apart + np.multiply.outer(offsets, self.velocity)

    def turning_time(self) -> float:
        """The least time in which a pair moves by its own distance."""
        square, speed = (np.einsum("...a,...a", x, x) for x in self)
        rate = np.divide(speed, square, out=np.zeros_like(speed), where=square > 0).max(initial=0)
        return float(rate**-0.5) if rate else np.inf


@dataclass(frozen=True)
class Flight:
    positions: FloatArray  # at t = 0
    velocities: FloatArray
    period: float  # the edge of the periodic box, or 0 in open space

    def leg(self, first: IntArray, second: IntArray, start: float, stop: float) -> Leg:
        """Of the pairs (first, second), through the image that is nearest halfway to `stop`."""
        velocity = self.velocities[first] - self.velocities[second]
        apart = self.positions[first] - self.positions[second] + velocity * start
        if self.period:
            apart -= self.period * np.rint((apart + velocity * (stop - start) / 2) / self.period)
        return Leg(apart, velocity)

    def among(self, atoms: IntArray, start: float, stop: float) -> Leg:
        """The same for every two of the atoms, but with all digits kept in a close pass."""
        long: list[Any] = [
            x[atoms].astype(np.longdouble) for x in (self.positions, self.velocities)
        ]
        precise = Flight(long[0], long[1], self.period)
        rows = np.arange(len(atoms))
        return Leg(*(x.astype(float) for x in precise.leg(rows[:, None], rows, start, stop)))

    def next_switch(self, atoms: IntArray, start: float) -> float:
        """When the nearest image of any two of the atoms next changes."""
        if not self.period:
            return np.inf
        # Looking a little ahead leaves behind a switch that has just been reached.
        ahead = start + 1e-12 * (1 + start)
        apart, velocity = self.leg(atoms[:, None], atoms, ahead, ahead)
        with np.errstate(divide="ignore"):
            waits = (self.period / 2 - apart * np.sign(velocity)) / np.abs(velocity)
        return ahead + max(float(waits.min()), 0.0)


class Channels(NamedTuple):
    """The strength between the transitions c and c′ of two atoms a distance r apart,

        J = (flat + angular × (d·r̂)* (d′·r̂)) / r³.

    Between doublets, d is the dipole of a transition. Otherwise it is the field's direction.
    """

    atom: IntArray  # of each channel, as a row of the separations
    flat: Matrices
    angular: FloatArray
    direction: Matrices  # d of each channel

    def strengths(self, apart: FloatArray) -> Matrices:
        """J, from separations with the axes (..., atom, atom, xyz)."""
        apart = apart[..., self.atom[:, None], self.atom, :]
        square = np.einsum("...a,...a", apart, apart)
        square[..., self.atom[:, None] == self.atom] = np.inf
        # The separations are antisymmetric, so one projection gives the other.
        along = np.einsum("...ca,ca->...c", apart, self.direction)
        both = -along.swapaxes(-1, -2).conj() * along
        strengths: Matrices = (self.flat + self.angular * both / square) / square**1.5
        return strengths

    def of(self, atoms: IntArray) -> "Channels":
        """Those of some atoms, which are in rising order and are numbered anew."""
        own = np.flatnonzero(np.isin(self.atom, atoms))
        at = np.ix_(own, own)
        atom = np.searchsorted(atoms, self.atom[own])
        return Channels(atom, self.flat[at], self.angular[at], self.direction[own])
