"""What the spot checks of all solvers share: whose turn it is, and how a fault is reported."""

import math
from collections.abc import Sized

from frozengas.engine.errors import RunError

SHARE = 0.03
"""Of the time, for solving problems a second time."""
RAREST = 1000
"""A check with a longer period than this would miss most runs."""


def odd_period(check_cost: float, cost: float) -> int:
    """Realizations from one check to the next. It is odd, so that it visits every group."""
    return int(check_cost / (SHARE * cost)) | 1


def coprime_period(ratio: float, points: int) -> int:
    """Points from one check to the next, which costs `ratio` points. Every point has its turn."""
    period = math.ceil(ratio / SHARE)
    while math.gcd(period, points) > 1:
        period += 1
    return period


def point_of(turn: int, u: Sized, detuning: Sized) -> tuple[int, int]:
    """Backward through the points: sweeps tend to start at u = 0, which tests the least."""
    return divmod((-1 - turn) % (len(u) * len(detuning)), len(detuning))


def require(what: str, size: float, allowed: float) -> None:
    if not size <= allowed:
        raise RunError(
            f"{what} {size:.2g}, where {allowed:.2g} is allowed. This is a fault of the program or "
            'of the machine. Please report it; solver = "syevr" in [run] avoids the tuned path.'
        )
