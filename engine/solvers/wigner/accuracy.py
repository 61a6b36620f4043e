"""How far the approximation is from the exact signal."""

from frozengas.engine.spec import Spec


def notice(spec: Spec) -> str:
    return "This is the cluster truncated Wigner approximation. Its error is not yet measured."
