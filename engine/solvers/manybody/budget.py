"""Which method suits a problem, and how much memory it may take. Nothing here loads Numba."""

from typing import Literal, TypeAlias

from frozengas.engine.solvers.checking import RAREST, SHARE, coprime_period
from frozengas.engine.solvers.manybody.counts import Counts

Method: TypeAlias = Literal["syevr", "lanczos", "restarted lanczos"]

DENSE_BATCH = 256  # times whose states are formed at once from the eigenvectors of H
SHORT_BATCH = 64  # the same from Lanczos vectors: early times need few, so short batches save work
MAX_STEPS = 4096  # in one Lanczos run; the eigenvectors of T take 8 MAX_STEPS² bytes
RING = 64  # rows for the Lanczos vectors that are not kept, but computed again
SLAB = 2048  # states added up at once, which keeps the temporary array small
_BASIS_BYTES = 600_000_000  # of Lanczos vectors that are kept
_STATES_BYTES = 460_000_000
_NEVER_DENSE = 4000  # states
_LONGEST = 10  # span; beyond it, propagating a hard cloud could hold up a run of dense ones


def span(last_time: float, u: float) -> float:
    """The length of a propagation, as a multiple of that to t = 15 at u = 4."""
    return last_time * (1 + u) / 75


def relative_cost(counts: Counts, length: float, method: Method) -> float:
    """The mean time of one point, fitted to measurements. `length` is its `span`."""
    states = float(counts.states)
    if method == "syevr":
        return 5e-4 + (counts.itemsize / 8) ** 2 * states**2 * (1e-7 + 1.5e-10 * states)
    rate = 2e-5 * states * (1 + (counts.channels / 50) ** 2)
    if counts.itemsize == 8 and counts.elements <= 2 * counts.states:
        rate += 8e-4 * counts.channels  # one or two excitations: many atoms, so many close pairs
    # The steps grow with the number of excitations. Vectors that are not kept are made thrice.
    steps = min(1 + 60 * length * (counts.elements / counts.states), MAX_STEPS)
    kept = min(1.0, _BASIS_BYTES / (steps * counts.itemsize * states))
    once = 1e-3 + (0.1 + length) * rate * (3 - 2 * kept)
    return once if method == "lanczos" else 2 * once


def choose_method(counts: Counts, length: float) -> Method:
    cheaper = relative_cost(counts, length, "syevr") < relative_cost(counts, length, "lanczos")
    return "syevr" if cheaper and counts.states <= _NEVER_DENSE else "lanczos"


def choose_check(counts: Counts, length: float, method: Method, points: int) -> tuple[Method, int]:
    """The other method and its period, unless it is too dear. Then the same, on another path."""

    def ratio(other: Method) -> float:
        return max(relative_cost(counts, length, other) / relative_cost(counts, length, method), 1)

    other: Method
    if method == "syevr":
        other = "lanczos" if length <= _LONGEST else "syevr"
    else:
        other = "syevr" if ratio("syevr") / SHARE <= RAREST else "restarted lanczos"
    return other, coprime_period(ratio(other), points)


def basis_rows(vector_bytes: int) -> int:
    """How many vectors a Lanczos run holds."""
    return RING + max(2, min(MAX_STEPS + 1, _BASIS_BYTES // vector_bytes))


def long_batch(states: int) -> int:
    """How many times are formed at once when Lanczos vectors must be computed again for each."""
    return max(SHORT_BATCH, min(DENSE_BATCH, _STATES_BYTES // (16 * states)))


def peak_memory(counts: Counts, times: int, method: Method) -> int:
    """An upper estimate of the bytes that solving one point takes, however hard the cloud."""
    building = 96 * counts.elements + 64 * counts.states
    tables = 8 * counts.elements + 16 * counts.states
    strengths = 8 * counts.itemsize * counts.channels * (counts.channels + 64)
    solving = (_dense_memory if method == "syevr" else _propagation_memory)(counts, times)
    return max(building, tables + strengths + solving) + 64 * times


def _dense_memory(counts: Counts, times: int) -> int:
    """Three matrices, or six if LAPACK's second driver is needed."""
    row = 6 * counts.itemsize * counts.states + 64 * min(times, DENSE_BATCH) + 2048
    return counts.states * row


def _propagation_memory(counts: Counts, times: int) -> int:
    """It never falls as the problem grows, which the search for the largest size relies on."""
    vector = 16 * counts.states  # complex, as even a real problem is after a restart
    basis = RING * vector + max(2 * vector, min((MAX_STEPS + 1) * vector, _BASIS_BYTES))
    square = 8 * MAX_STEPS**2
    batch = min(times, DENSE_BATCH)
    states = min(batch * vector, max(SHORT_BATCH * vector, _STATES_BYTES))
    states += batch * (16 * SLAB + 64 * MAX_STEPS)
    # LAPACK's workspace, a second square, is gone before any state is formed.
    return basis + square + max(square, states) + 8 * vector
