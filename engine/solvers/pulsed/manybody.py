"""The signal of one cloud of a many-body model under pulses, at every point (u, Δ)."""

from dataclasses import replace

import numpy as np

from frozengas.engine.arrays import ComplexArray, FloatArray
from frozengas.engine.pulses import Segment
from frozengas.engine.solvers.manybody.sweep import Realization, Solved, rounding_error
from frozengas.engine.solvers.pulsed.dense import Dense
from frozengas.engine.solvers.pulsed.krylov import Krylov
from frozengas.engine.solvers.pulsed.planning import ACCURACY
from frozengas.engine.solvers.pulsed.schedule import Schedule
from frozengas.engine.solvers.pulsed.stepper import Stepper


def solve(
    segments: list[Segment],
    most_steps: float,
    cloud: Realization,
    u: FloatArray,
    detuning: FloatArray,
    time: FloatArray,
    method: str,
) -> Solved:
    """After its first two arguments, it takes the place of `sweep.solve`."""

    def measure(states: ComplexArray) -> FloatArray:
        parts = states.real, states.imag
        return np.asarray(sum(np.einsum("qs,st,st->qt", weights, x, x) for x in parts))

    sector, _, start = cloud
    schedule, weights = Schedule.of(segments, time), np.ones((2, len(sector.detuned)))
    weights[1] = sector.observable
    state = np.eye(1, len(sector.detuned), start, complex)[0]
    # A constant in D only turns the phase of the state, and the steps would have to follow it.
    detuned = sector.detuned - (sector.detuned.min() + sector.detuned.max()) / 2
    found, scale = np.empty((len(u), len(detuning), 2, len(time))), 0.0
    for i in range(len(u)):
        hamiltonian = cloud.hamiltonian(u[i], detuned)
        scale = max(hamiltonian.norm_bound(), scale)
        rounding = rounding_error(scale, float(schedule.time[-1]))
        stepper: Stepper
        if method == "syevr":
            stepper = Dense(replace(hamiltonian, diagonal=0 * detuned).dense(), detuned)
        else:
            stepper = Krylov(hamiltonian, most_steps)
        found[i] = [stepper.follow(schedule, float(x), state, measure) for x in detuning]
    norm, signal = found[:, :, 0], found[:, :, 1]
    drift = float(np.abs(norm - 1).max())
    return Solved(signal, drift, None, scale, rounding, ACCURACY).checked(method)
