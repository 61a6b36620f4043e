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
from frozengas.engine.solvers.manybody.budget import MAX_STEPS, SHORT_BATCH, long_batch
from frozengas.engine.solvers.manybody.coefficients import Coefficients
from frozengas.engine.solvers.manybody.hamiltonian import Amplitudes, Hamiltonian
from frozengas.engine.solvers.manybody.lanczos import Recurrence
from frozengas.engine.solvers.manybody.reach import reach

TOLERANCE = 1e-9  # on the norm of the error of ψ; a probability is off by at most twice that
_DROPPED = 2e-11  # the sum of the trailing coefficients that a state may leave out
_FIRST_CHECK = 32
_MAX_RUNS = 1000


def evolve(
    hamiltonian: Hamiltonian, state: Amplitudes, time: FloatArray, restart: bool = False
) -> Iterator[ComplexArray]:
    """Yield exp(−iHt)|state⟩ for one batch of times after another, with axes (state, time).

    `restart` ends the first run halfway. The vectors and the errors are then other ones, which
    makes it a check on a plain run.
    """
    state = state.astype(np.result_type(state, hamiltonian.strengths))
    for run in itertools.count(1):
        basis = Recurrence(hamiltonian, state)
        duration = float(time[-1])
        goal = duration / 2 if restart and run == 1 else duration
        reached = min(goal, _converge(basis, goal, TOLERANCE / (run * (run + 1))))  # these sum to 1
        if reached * (_MAX_RUNS - run + 1) < duration:
            raise RunError(
                f"Propagation would take over {_MAX_RUNS * MAX_STEPS:,} steps: a Lanczos "
                f"run covers a time of {reached:.3g}, and {duration:.3g} is left. The cloud has "
                "many very close pairs, or the time is very long. Set an exclusion radius, "
                'shorten the time, or use solver = "syevr".'
            )
        covered = time[time <= reached]
        coefficients = Coefficients(basis.alpha, basis.beta[:-1], reached, len(covered))
        # Vectors that were not kept are computed again for each batch, so then few batches win.
        batch = SHORT_BATCH if basis.steps <= basis.kept else long_batch(len(state))
        for i in range(0, len(covered), batch):
            yield basis.combine(_trimmed(coefficients.at(covered[i : i + batch])))
        if reached >= duration:
            return
        state = basis.combine(coefficients.at(np.array([reached]))).ravel()
        state /= np.linalg.norm(state)
        time = time[len(covered) :] - reached
        del basis, coefficients  # before the next run allocates its own


def _converge(basis: Recurrence, duration: float, tolerance: float) -> float:
    """Extend the basis until it reaches `duration` or is full. Return the time that it reaches."""
    steps, earlier_steps, earlier = _FIRST_CHECK, 0, 0.0
    while True:
        basis.extend(steps, tolerance / max(duration, tolerance))
        reached = reach(basis.alpha, basis.beta, duration, tolerance)
        if reached >= duration or steps == MAX_STEPS:
            return reached
        # A check costs O(steps²), so aim just past the goal: the reach is nearly linear in steps.
        more = float(steps)
        if reached > earlier:
            needed = (duration - reached) * (steps - earlier_steps) / (reached - earlier)
            more = min(more, needed + steps / 32 + 4)
        earlier_steps, earlier = steps, reached
        steps = min(steps + int(more), MAX_STEPS)


def _trimmed(coefficients: ComplexArray) -> ComplexArray:
    """Leave out the last steps if ψ has yet to reach them."""
    tails = np.cumsum(np.abs(coefficients.view(np.float64)).max(axis=1)[::-1])
    return coefficients[: np.count_nonzero(tails > _DROPPED)]
