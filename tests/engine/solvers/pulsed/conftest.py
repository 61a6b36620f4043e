"""The plain twin of every pulsed method: Runge-Kutta on the dense Schrödinger equation."""

import copy

import numpy as np
import pytest
from scipy.integrate import solve_ivp
from threadpoolctl import threadpool_limits

from frozengas import Job
from frozengas.engine.solvers import solver_of


@pytest.fixture(autouse=True, scope="module")
def one_thread():
    """As in a run. On a busy machine, the threads of BLAS make small matrices ten times slower."""
    with threadpool_limits(1):
        yield


@pytest.fixture(scope="session")
def integrate():
    """States as [time, state], for H = matrix + Δ(t) diag(detuned) and pulses as in a job file."""

    def states(matrix, detuned, start, pulses, swept, times):
        state, now, found = np.eye(len(matrix), dtype=complex)[start], 0.0, {}
        found[0.0] = state
        for pulse in [*pulses, {"duration": max(times) + 1}]:
            first, last = np.broadcast_to(pulse.get("detuning", swept), 2)

            def slope(t, y, pulse=pulse, first=first, last=last):
                rf = pulse.get("rf_amplitude", 0) * np.sin(pulse.get("rf_frequency", 0) * t)
                detuning = first + (last - first) * t / pulse["duration"] + rf
                return -1j * (matrix @ y + detuning * detuned * y)

            stop = min(now + pulse["duration"], max(times))
            if stop > now:
                options = {"rtol": 1e-10, "atol": 1e-10, "dense_output": True}
                solved = solve_ivp(slope, (0, stop - now), state, "DOP853", **options)
                found |= {t: solved.sol(t - now) for t in times if now < t <= stop}
                state, now = solved.y[:, -1], stop
        return np.array([found[t] for t in times])

    return states


@pytest.fixture(scope="session")
def each():
    """The values of each realization of a job, in the batches that its solver asks for."""

    def solve(realizations=range(1), **sections):
        job = Job(**sections)
        solver = solver_of(job)
        batch, built = solver.plan(job).batch, solver.build(job)
        parts = [realizations[i : i + batch] for i in range(0, len(realizations), batch)]
        found = [copy.deepcopy(built(part).values) for part in parts]  # it reuses its arrays
        return {name: np.concatenate([one[name] for one in found]) for name in found[0]}

    return solve
