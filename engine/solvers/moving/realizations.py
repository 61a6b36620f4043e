"""The realizations of a job with motion, one flight at a time, with the checks on each."""

import numpy as np

from frozengas.engine import pulses
from frozengas.engine.arrays import ComplexArray
from frozengas.engine.clouds.sampler import Sampler
from frozengas.engine.errors import RunError, naming
from frozengas.engine.kernels.couplings import coupling_law
from frozengas.engine.solvers.checking import point_of, require
from frozengas.engine.solvers.contract import Batch
from frozengas.engine.solvers.manybody.system import System
from frozengas.engine.solvers.moving import planning
from frozengas.engine.solvers.moving.dynamics import Dynamics
from frozengas.engine.solvers.moving.evolution import Evolution
from frozengas.engine.solvers.moving.flight import Flight
from frozengas.engine.solvers.moving.many import ManyBody, Space
from frozengas.engine.solvers.moving.single import SingleExcitation
from frozengas.engine.solvers.moving.tube import Tube
from frozengas.engine.spec import Spec, model_of, shape_of


class Flights:
    def __init__(self, spec: Spec, is_checked: bool = True) -> None:
        self._spec, self._segments = spec, pulses.segments(spec)
        plan = planning.plan(spec)
        self._period = plan.check_period if is_checked and plan.check != "none" else 0
        self._checked_steps = planning.checked_steps(spec) if self._period else 0
        self._u, self._detuning = spec.u, spec.detuning
        self._times, self._places = np.unique(spec.time, return_inverse=True)
        self._shape, model = shape_of(spec), model_of(spec)
        self._tube = Tube(spec) if spec.cloud.is_infinite else None
        if self._tube is None:
            self._sampler = Sampler(self._shape, spec.run.seed)
        self._space = None
        if not model.has_amplitude:
            system = System(model, spec.cloud.count, self._shape.primed, spec.interaction.w)
            self._space = Space(system)

    def solve(self, realizations: range) -> Batch:
        shape = len(realizations), len(self._u), len(self._detuning), len(self._places)
        signal, amplitude = np.zeros(shape), np.zeros(shape, complex)
        figures: dict[str, list[float]] = {"norm_drift": [], "rounding": [], "difference": []}
        for n, realization in enumerate(realizations):
            with naming(f"realization {realization}", RunError):
                for weight, flight in self.flights(realization):
                    found = self._solve(realization, flight, figures)
                    own = found[..., self._places]
                    signal[n] += weight * (own.real if self._space else 1 - np.abs(own) ** 2)
                    amplitude[n] += weight * own
                # Of an infinite gas, this checks the last flight, which is the smaller.
                if self._period and realization % self._period == 0:
                    figures["difference"].append(self._difference(realization, flight, found))
        values = {"signal": signal}
        if self._space is None:
            amplitude[..., self._times[self._places] == 0] = 1  # the weights add up with rounding
            values |= {"a0_real": amplitude.real.copy(), "a0_imag": amplitude.imag.copy()}
        return Batch(values, figures)

    def flights(self, realization: int) -> list[tuple[float, Flight]]:
        """The clouds of a realization, each with its weight."""
        if self._tube:
            return self._tube.flights(realization)
        positions = self._sampler.positions([realization])[0]
        return [(1.0, Flight(positions, self._sampler.velocities(realization), self._shape.period))]

    def _evolution(self, realization: int, flight: Flight, u: float) -> Evolution:
        interaction, duration = self._spec.interaction, float(self._times[-1]) or 1e-30
        law = coupling_law(interaction.form, flight.period, interaction.tilt)
        law = (*law, 0.0, 1.0)[:5]  # always with the field's direction, to compile only once
        dynamics: Dynamics
        if self._space is None:
            dynamics = SingleExcitation(flight, law, u, duration)
        else:
            start = self._space.system.start(self._sampler.spins(realization))
            dynamics = ManyBody(self._space, flight, law, u, start)
        return Evolution(dynamics, self._segments, self._detuning, duration)

    def _solve(
        self, realization: int, flight: Flight, figures: dict[str, list[float]]
    ) -> ComplexArray:
        """The `measure` of the state, with the axes (u, detuning, distinct time)."""
        found = np.empty((len(self._u), len(self._detuning), len(self._times)), complex)
        width = max(1, planning.ELEMENTS // self._space.size) if self._space else found.shape[1]
        for i, u in enumerate(self._u.tolist()):
            evolution = self._evolution(realization, flight, u)
            for columns in (slice(j, j + width) for j in range(0, found.shape[1], width)):
                swept = self._detuning[columns]
                state, is_dense = evolution.begin(len(swept)), self._spec.run.solver == "syevr"
                state, values = evolution.run(state, swept, 0.0, self._times, is_dense)
                found[i, columns] = values.T
                drift = float(np.abs(np.linalg.norm(state, axis=0) ** 2 - 1).max())
                require(f"at u = {u:g}, the norm drifted by", drift, evolution.accuracy)
                figures["norm_drift"].append(drift)
            figures["rounding"].append(evolution.rounding)
        return found

    def _difference(self, realization: int, flight: Flight, found: ComplexArray) -> float:
        """From the dense method, over a stretch that begins at one of the output times."""
        turn = realization // self._period
        i, j = point_of(turn, self._u, self._detuning)
        evolution, swept = self._evolution(realization, flight, self._u[i]), self._detuning[[j]]
        earlier = self._times[: int((0.5 + 0.618034 * turn) % 1 * len(self._times))]
        start, state, difference = 0.0, evolution.begin(1), 0.0
        if len(earlier):
            start, (state, values) = float(earlier[-1]), evolution.run(state, swept, 0.0, earlier)
            difference = float(np.abs(values[:, 0] - found[i, j, : len(earlier)]).max())
        stop, expected = evolution.dense_steps(state, swept, start, self._checked_steps)
        state = evolution.run(state, swept, start, np.array([stop]))[0]
        difference = max(difference, float(np.linalg.norm(state - expected)))
        place = f"at u = {self._u[i]:g} and detuning {swept[0]:g}"
        require(f"{place}, the spot check found a difference of", difference, evolution.accuracy)
        return difference
