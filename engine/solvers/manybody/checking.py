"""How a share of the problems is solved a second time. Nothing here loads Numba."""

import math
from dataclasses import dataclass

from frozengas.engine.solvers.manybody.budget import Method, relative_cost
from frozengas.engine.solvers.manybody.counts import Counts

_SHARE = 0.03  # of the time
_RAREST = 1000  # a check that is rarer than this would miss most runs
_LONGEST = 10  # span; beyond it, propagating a hard cloud could hold up a run of dense ones


@dataclass(frozen=True)
class Check:
    """One problem in `period` is solved again by `method`, with the atoms in another order."""

    method: Method
    period: int

    def points(self, realization: int, count: int) -> range:
        """Which of the `count` points of a realization are checked."""
        return range(-realization * count % self.period, count, self.period)


def choose_check(counts: Counts, length: float, method: Method, points: int) -> Check:
    """The other method, unless it is too dear. Then the same one, along another path."""

    def period(other: Method) -> int:
        ratio = relative_cost(counts, length, other) / relative_cost(counts, length, method)
        return math.ceil(max(ratio, 1) / _SHARE)

    other: Method
    if method == "syevr":
        other = "propagate" if length <= _LONGEST else "syevr"
    else:
        other = "syevr" if period("syevr") <= _RAREST else "restart"
    every = period(other)
    while math.gcd(every, points) > 1:  # so that every point has its turn
        every += 1
    return Check(other, every)
