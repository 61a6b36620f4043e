"""The boxes that stand for the infinite gas. docs/methods/infinite-gas.md has the evidence."""

import math
from dataclasses import dataclass
from itertools import pairwise

from frozengas.engine.errors import InputError
from frozengas.engine.phrases import rounded_down
from frozengas.engine.spec import Spec, shape_of, shown_time
from frozengas.engine.units.values import ends

RATIO = 4
"""Of the atoms of the large box to those of the small one."""
WEIGHTS = 1.25, -0.25
"""Of the large box and the small one.

A box's deficit has a part in 1/N, which 4/3 and −1/3 would cancel, and a part that falls faster,
which they would overshoot. These weights leave the least of the two.
"""
MOST_TRAVEL = 400

_ATOMS_PER_TRAVEL = 14
_FEWEST_ATOMS = 192
_STEP = 32
_SPECTRUM_TIME = 2  # over ε: how long a spectrum of broadening ε feels the size of a box
_SMALL_BOXES = 2
# A large Gaussian is cut into shells at these densities, and each realization samples them all.
_SHELLS = 1.0, 0.65, 0.42, 0.25, 0.12, 0.04, 0.0


@dataclass(frozen=True)
class Part:
    """One box of every realization."""

    atoms: int
    probes: int
    """The first so many of its atoms take turns as the s′ atom."""
    weight: float
    density: tuple[float, float]
    """The lowest and the highest that it can have."""


def travel(u: float, time: float) -> float:
    """About the number of atoms that an excitation reaches in this time.

    That is u·t where exchange is fast, and more where the s′ atom's own couplings carry it.
    """
    return time * math.sqrt(abs(u) * (abs(u) + 1.5))


def atoms_for(reached: float) -> int:
    """The atoms of the large box, for this `travel`."""
    return max(_FEWEST_ATOMS, _STEP * math.ceil(_ATOMS_PER_TRAVEL * reached / _STEP))


def remainder(reached: float, atoms: int) -> float:
    """What the finite size may still change in the signal, after the two boxes are combined."""
    return max(0.035 * reached, 0.2) / atoms


def parts(spec: Spec) -> list[Part]:
    """Raises `InputError` if the job needs a box beyond reach."""
    reached, found = _travel_of(spec), []
    for low, high, share in _shells(spec):
        large = atoms_for(high * reached)
        small = large // RATIO
        # With an exclusion radius, only the first atoms are placed as freely as the s′ atom is.
        every = 8 if spec.cloud.exclusion else 4
        found.append(Part(large, large // every, share * WEIGHTS[0], (low, high)))
        weight = share * WEIGHTS[1] / _SMALL_BOXES
        found += [Part(small, small // every, weight, (low, high))] * _SMALL_BOXES
    return found


def finite_size(spec: Spec) -> float:
    """The `remainder` of a job."""
    reached = _travel_of(spec)
    return sum(
        share * remainder(high * reached, atoms_for(high * reached))
        for _, high, share in _shells(spec)
    )


def _shells(spec: Spec) -> list[tuple[float, float, float]]:
    """The lowest density of each, the highest, and its share of the s′ atoms."""
    if not shape_of(spec).is_thinned:
        return [(1.0, 1.0, 1.0)]
    return [(low, high, _below(high) - _below(low)) for high, low in pairwise(_SHELLS)]


def _below(density: float) -> float:
    """The share of a Gaussian's atoms that lie where it is thinner than this."""
    if not density:
        return 0.0
    root = math.sqrt(abs(math.log(density)))
    return math.erfc(root) + 2 / math.sqrt(math.pi) * root * density


def _travel_of(spec: Spec) -> float:
    u, time = float(abs(spec.u).max()), float(spec.time.max())
    if not travel(u, time) <= MOST_TRAVEL:
        longest = rounded_down(MOST_TRAVEL / travel(u, 1), 3)
        raise InputError(
            f"[sweep]: u·t = {u * time:.3g} is beyond the reach of the infinite gas, as the "
            f"excitation would outrun a box of {atoms_for(MOST_TRAVEL):,} atoms. At u = {u:.3g} "
            f"the largest that would do is u·t = {u * longest:.3g}, or "
            f"{shown_time(spec, longest)}. Shorten the time, or give a number of atoms."
        )
    if spec.spectrum is not None:
        narrowest = ends(spec.spectrum.broadening)[0]
        time = max(time, _SPECTRUM_TIME / narrowest)
        if not travel(u, time) <= MOST_TRAVEL:
            least = rounded_down(1.011 * travel(u, _SPECTRUM_TIME) / MOST_TRAVEL, 3)
            raise InputError(
                f"spectrum.broadening: {narrowest:.3g} v is too narrow for the infinite gas at "
                f"u = {u:.3g}, as it would show the levels of a box of "
                f"{atoms_for(MOST_TRAVEL):,} atoms. The smallest that would do is {least:g} v."
            )
    return travel(u, time)
