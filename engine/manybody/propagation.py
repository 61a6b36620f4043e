"""ψ(t) = V exp(−iTt) e₁, from one long Lanczos run that serves every time.

A very close pair splits the spectrum into a few narrow bands, far apart. Lanczos spends its steps
inside the bands, so their distance hardly matters, where the cost of a Taylor or Chebyshev series
grows with ‖H‖t. Each restart has to find the bands again, so restarts are as rare as memory allows.
"""

import itertools
from collections.abc import Iterator

import numpy as np

from frozengas.engine.arrays import ComplexArray, FloatArray
from frozengas.engine.errors import RunError
from frozengas.engine.manybody import lanczos
from frozengas.engine.manybody.hamiltonian import Amplitudes, Hamiltonian, superpose
from frozengas.engine.manybody.reach import reach
from frozengas.engine.manybody.transitions import Counts
from frozengas.engine.manybody.tridiagonal import eigensystem

TOLERANCE = 1e-9  # on the norm of the error of ψ; a probability is off by at most twice that
_DROPPED = 2e-11  # the sum of the trailing coefficients that a state may leave out
_FIRST_CHECK = 32
_MAX_RUNS = 1000
_TIMES = 64  # formed at once: early times need few vectors, so short batches save work
_MAX_TIMES = 256
_STATES_BYTES = 460_000_000


def evolve(hamiltonian: Hamiltonian, start: int, time: FloatArray) -> Iterator[ComplexArray]:
    """Yield exp(−iHt)|start⟩ for one batch of times after another, with axes (state, time)."""
    state: Amplitudes = np.zeros(len(hamiltonian.diagonal), hamiltonian.strengths.dtype)
    state[start] = 1
    for run in itertools.count(1):
        basis = lanczos.Lanczos(hamiltonian, state)
        duration = float(time[-1])
        reached = _converge(basis, duration, TOLERANCE / (run * (run + 1)))  # these sum to 1
        if reached * (_MAX_RUNS - run + 1) < duration:
            raise RunError(
                f"Propagation would take over {_MAX_RUNS * lanczos.MAX_STEPS:,} steps: a Lanczos "
                f"run covers a time of {reached:.3g}, and {duration:.3g} is left. The cloud has "
                "many very close pairs, or the time is very long. Set an exclusion radius, "
                'shorten the time, or use solver = "syevr".'
            )
        levels, vectors = eigensystem(basis.alpha, basis.beta[:-1])
        covered = time[time <= reached]
        # Vectors that were not kept are computed again for each batch, so then few batches win.
        batch = _TIMES if basis.steps <= basis.kept else _largest_batch(len(state))
        for i in range(0, len(covered), batch):
            yield basis.combine(_coefficients(levels, vectors, covered[i : i + batch]))
        if reached >= duration:
            return
        state = basis.combine(_coefficients(levels, vectors, np.array([reached]))).ravel()
        state /= np.linalg.norm(state)
        time = time[len(covered) :] - reached
        del basis, vectors  # before the next run allocates its own


def memory(counts: Counts, times: int) -> int:
    """Bytes at the peak of `evolve`, however hard the cloud."""
    real, vector = 8 * counts.states, 16 * counts.states
    basis = max(size * lanczos.basis_rows(size) for size in (real, vector))
    square = 8 * lanczos.MAX_STEPS**2
    batch = min(times, _largest_batch(counts.states))
    states = batch * (vector + 16 * lanczos.SLAB + 64 * lanczos.MAX_STEPS)
    # LAPACK's workspace, a second square, is gone before any state is formed.
    return basis + square + max(square, states) + 8 * vector


def _largest_batch(states: int) -> int:
    return max(_TIMES, min(_MAX_TIMES, _STATES_BYTES // (16 * states)))


def _converge(basis: lanczos.Lanczos, duration: float, tolerance: float) -> float:
    """Extend the basis until it reaches `duration` or is full. Return the time that it reaches."""
    steps, earlier_steps, earlier = _FIRST_CHECK, 0, 0.0
    while True:
        basis.extend(steps, tolerance / max(duration, tolerance))
        reached = reach(basis.alpha, basis.beta, duration, tolerance)
        if reached >= duration or steps == lanczos.MAX_STEPS:
            return reached
        # A check costs O(steps²), so aim just past the goal: the reach is nearly linear in steps.
        more = float(steps)
        if reached > earlier:
            needed = (duration - reached) * (steps - earlier_steps) / (reached - earlier)
            more = min(more, needed + steps / 32 + 4)
        earlier_steps, earlier = steps, reached
        steps = min(steps + int(more), lanczos.MAX_STEPS)


def _coefficients(levels: FloatArray, vectors: FloatArray, time: FloatArray) -> ComplexArray:
    """exp(−iTt) e₁ with axes (step, time), without the last steps if ψ has yet to reach them."""
    coefficients = superpose(vectors, vectors[0, :, None] * np.exp(-1j * np.outer(levels, time)))
    tails = np.cumsum(np.abs(coefficients).max(axis=1)[::-1])
    return coefficients[: np.count_nonzero(tails > _DROPPED)]
