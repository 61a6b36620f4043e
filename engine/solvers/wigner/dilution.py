"""How much of the signal is taken from the linear theory, in a mixture with few of one kind."""

import math

from frozengas.engine.models.model import Model


def linear_share(model: Model, primed: int, atoms: int) -> float:
    """1 − 2√(f(1 − f)), where f is the share of primed atoms among those that a pair meets.

    A real atom's occupation scatters by √(f(1 − f)), and that dephases its neighbors. Under Wigner
    noise it scatters by ½ whatever f is, and in the linear theory not at all. The linear theory
    needs a vacuum: one state of the whole cloud, with no m_j to flip and no partner to react with.
    """
    if model.has_doublets or not model.has_primed or primed + atoms == 2:
        return 0.0
    return 1 - 2 * math.sqrt((primed - 1) * (atoms - 1)) / (primed + atoms - 2)
