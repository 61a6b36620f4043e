"""The infinite gas in motion: every atom that ever comes within some radius of the s′ atom.

In the frame of the s′ atom these fill a sphere at the start, and more fly in later, so that the
sphere stays full however far the atoms fly. No atom is met twice, as it could be in a periodic box.
"""

import math
from collections.abc import Sequence

import numpy as np

from frozengas.engine.arrays import FloatArray
from frozengas.engine.clouds.gas import Gas
from frozengas.engine.errors import InputError
from frozengas.engine.phrases import rounded_down
from frozengas.engine.solvers.moving.flight import Flight
from frozengas.engine.spec import Spec, shape_of, shown_time
from frozengas.engine.streams import Streams

RATIO = 4
"""Of the volumes of the large sphere and the small one."""
WEIGHTS = RATIO / (RATIO - 1), -1 / (RATIO - 1)
"""Of the two. They add up to 1, and cancel a deficit that falls as 1/N."""
FINITE_SIZE = 0.002

_MOST_ATOMS = {True: 2_000, False: 300_000}  # with exchange, and without
_MEMORY = 2.0  # the distance flown along an axis, by which the atoms of the sphere are renewed
_FEWEST_ATOMS = 128
_ATOMS_PER_TRAVEL = 10  # for each unit of u × time
_FAST = 2.0
_MEAN_SPEED = 4 / math.sqrt(math.pi)  # of one atom against another, in units of `cloud.speed`
_FASTEST = 8.0  # one atom in 10¹³ is faster, in the same units


def radius(u: float, time: float, speed: float, density: float = 1.0) -> float:
    """Of the large sphere. It holds what a frozen gas needs, until its atoms are renewed.

    In a fast gas it shrinks with the range of a collision, which goes as 1/√speed.
    """
    speed = speed * density ** (-2 / 3) or 1e-100  # in the units of the local density
    fewest = _FEWEST_ATOMS * min(1.0, _FAST * max(u, 1) / speed) ** 1.5
    atoms = max(fewest, _ATOMS_PER_TRAVEL * u * min(density * time, _MEMORY / speed))
    return float((3 * atoms / (4 * math.pi * density)) ** (1 / 3))


def mean_atoms(u: float, time: float, speed: float, share: float = 1.0) -> float:
    """That come within a sphere with this share of the large one's volume, at the peak density."""
    reach = radius(u, time, speed) * share ** (1 / 3)
    return float(math.pi * reach**2 * (4 / 3 * reach + _MEAN_SPEED * speed * time))


def check_reach(spec: Spec, u: float, time: float) -> None:
    """Refuse a gas that needs too many atoms, and name the largest time that would do."""
    most, speed = _MOST_ATOMS[bool(u)], spec.cloud.speed
    if (needed := mean_atoms(u, time, speed)) <= most:
        return
    fits, too_long = 0.0, time
    while too_long > 1.001 * fits:
        middle = (fits + too_long) / 2
        is_near = mean_atoms(u, middle, speed) <= most
        fits, too_long = (middle, too_long) if is_near else (fits, middle)
    raise InputError(
        f"cloud.atoms: at u = {u:g} and speed {speed:.3g}, the infinite gas needs about "
        f"{needed:,.0f} atoms to cover the distance flown and the exchange until vt = {time:g}, "
        f"and {most:,} are within reach. The largest time that would do is "
        f"{shown_time(spec, rounded_down(fits, 2))}. For longer, give a number of atoms with "
        'shape = "box".'
    )


class Tube:
    def __init__(self, spec: Spec) -> None:
        self._gas, self._streams = Gas(shape_of(spec), spec.run.seed), Streams(spec.run.seed)
        self._u, self._time = float(np.abs(spec.u).max()), float(spec.time.max())
        self._speed, self._exclusion = spec.cloud.speed, spec.cloud.exclusion

    def flights(self, realization: int) -> list[tuple[float, Flight]]:
        """Those through the large sphere and through the small one, each with its weight."""
        return list(zip(WEIGHTS, self.nested(realization, (1, 1 / RATIO)), strict=True))

    def nested(self, realization: int, volumes: Sequence[float]) -> list[Flight]:
        """The flights of one gas through spheres with these multiples of the large one's volume."""
        density = self._gas.density(realization)
        large = max(radius(self._u, self._time, self._speed, density), 2 * self._exclusion)
        reach = large * math.cbrt(max(volumes))
        atoms = max(math.ceil(density * (2 * reach) ** 3), _FEWEST_ATOMS)
        positions, edge = self._gas.box(realization, atoms)
        positions -= positions[0]
        positions -= edge * np.rint(positions / edge)
        positions = positions[np.linalg.norm(positions, axis=1) < reach]
        generator = self._streams.open(realization, Streams.VELOCITIES)
        velocities = self._speed * generator.standard_normal(positions.shape)
        later = self._arrivals(generator, velocities[0], density, reach)
        positions = np.vstack([positions, later[0]])
        velocities = np.vstack([velocities - velocities[0], later[1]])

        square = np.einsum("ia,ia->i", velocities, velocities) + 1e-300
        when = np.clip(-np.einsum("ia,ia->i", positions, velocities) / square, 0, self._time)
        closest = np.linalg.norm(positions + velocities * when[:, None], axis=1)
        chosen = (closest <= large * math.cbrt(volume) for volume in volumes)
        return [Flight(positions[near], velocities[near], 0.0) for near in chosen]

    def _arrivals(
        self, generator: np.random.Generator, own: FloatArray, density: float, reach: float
    ) -> tuple[FloatArray, FloatArray]:
        """Where the atoms that enter the sphere are at t = 0, and their relative velocities."""
        # The flux is proportional to the speed, so thin out that of the fastest conceivable.
        fastest = float(np.linalg.norm(own)) + _FASTEST * self._speed
        count = generator.poisson(density * math.pi * reach**2 * fastest * self._time)
        velocities = self._speed * generator.standard_normal((count, 3)) - own
        velocities = velocities[
            fastest * generator.random(count) < np.linalg.norm(velocities, axis=1)
        ]
        # A random unit vector less the direction of flight points to where, by Lambert's cosine
        # law, a uniform beam hits the sphere.
        entry = _unit(_unit(generator.standard_normal(velocities.shape)) - _unit(velocities))
        when = self._time * generator.random((len(velocities), 1))
        return reach * entry - velocities * when, velocities


def _unit(vectors: FloatArray) -> FloatArray:
    units: FloatArray = vectors / np.linalg.norm(vectors, axis=1, keepdims=True)
    return units
