"""The method, the check and the memory that suit a job with motion. Nothing here loads Numba."""

import math
from typing import NamedTuple

import numpy as np

from frozengas.engine.errors import InputError
from frozengas.engine.solvers.checking import RAREST, SHARE
from frozengas.engine.solvers.contract import Plan
from frozengas.engine.solvers.manybody.counts import counts, uncountable
from frozengas.engine.solvers.moving import passes, tube
from frozengas.engine.solvers.moving.dynamics import Pairs
from frozengas.engine.solvers.moving.flight import Flight
from frozengas.engine.solvers.moving.nodes import NODES
from frozengas.engine.spec import Spec, model_of, points_of, primed_atoms, shape_of
from frozengas.engine.units.values import ends

ELEMENTS = 50_000
"""The most amplitudes of a many-body model that are advanced together, short of one detuning."""

_CHECKED_STATES = 500  # beyond them, a few dense steps would outlast many a run
_CROWDED = 1.6  # the atoms that a fast s′ atom meets, over their mean


class Cost(NamedTuple):
    """Of one realization. The seconds are rough, and serve only to compare."""

    states: float
    checked_states: float
    memory: float
    seconds: float


def plan(spec: Spec) -> Plan:
    is_single, is_infinite = model_of(spec).has_amplitude, spec.cloud.is_infinite
    if is_infinite:
        tube.check_reach(spec, _largest_u(spec), ends(spec.sweep.time)[1])
    if spec.cloud.velocities is not None:
        _refuse_collisions(spec)
    cost, method = _cost(spec), "collocation" if is_single else "runge-kutta"
    if spec.run.solver == "syevr":
        dense = points_of(spec) * _dense_seconds(cost.states) * 100 * (1 + ends(spec.sweep.time)[1])
        cost = cost._replace(memory=cost.memory + 600 * cost.states * cost.states, seconds=dense)
        method = "syevr"
    check, period = "none", 1
    if method != "syevr" and cost.checked_states <= _CHECKED_STATES:
        seconds = _checked_steps(cost) * _dense_seconds(cost.checked_states)
        seconds += cost.seconds / points_of(spec)
        check, period = "syevr", min(math.ceil(seconds / (SHARE * cost.seconds)), RAREST)
    batch = 8 if cost.seconds < 0.005 else 1
    memory = cost.memory + 32 * (batch + 2) * points_of(spec) * len(spec.sweep.time)
    facts = {"finite_size": tube.FINITE_SIZE} if is_infinite else {}
    span = (min(tube.WEIGHTS), max(tube.WEIGHTS)) if is_infinite else None
    return Plan(
        method, check, batch, cost.states, memory, cost.seconds, facts, span, check_period=period
    )


def checked_steps(spec: Spec) -> int:
    """Of the dense method, in one check."""
    return _checked_steps(_cost(spec))


def _checked_steps(cost: Cost) -> int:
    return max(4, round(0.1 / _dense_seconds(cost.checked_states)))


def _cost(spec: Spec) -> Cost:
    model, u, time = model_of(spec), _largest_u(spec), ends(spec.sweep.time)[1]
    columns, values = len(spec.sweep.detuning), len(spec.sweep.u)
    outputs, speed = len(spec.sweep.time), spec.cloud.speed
    if model.has_amplitude:
        if spec.cloud.is_infinite:
            atoms, checked = (tube.mean_atoms(u, time, speed, x) for x in (1, 1 / tube.RATIO))
            most = _CROWDED * atoms
        else:
            atoms = checked = most = spec.cloud.count + 1
        rows = atoms if u else 4
        rate = 2 + u * atoms / 20 + 4 * speed * (atoms if u else 1) ** (1 / 3)
        steps = outputs / 3 + time * rate
        step = 1e-5 + 8e-9 * atoms * ((rows + 20) * columns + 2 * rows)
        # The matrices at the nodes, the lists of pairs, and the states with their copies.
        memory = most * ((8 * NODES + 150) * (most if u else 4) + 100 * columns + 1000)
        return Cost(round(atoms), checked, memory + 5e7, 1e-3 + values * steps * step)
    atoms, primed = spec.cloud.count, primed_atoms(spec)
    if states := uncountable(model, atoms, primed):
        return Cost(states, math.inf, math.inf, math.inf)
    sector = counts(model, atoms, primed)
    amplitudes = max(sector.states, ELEMENTS)
    bands = 9 if model.has_doublets else 7
    memory = 16 * amplitudes * (40 + 3 * sector.channels) + 16 * 6 * NODES * bands * sector.states
    stages = 12 * (outputs / 4 + time * (2 + (1 + u) * math.sqrt(atoms + primed)))
    stage = 1e-4 + 1e-9 * sector.itemsize * columns * sector.states * sector.channels / 4
    memory += 100 * sector.elements
    return Cost(sector.states, sector.states, memory, values * stages * stage)


def _refuse_collisions(spec: Spec) -> None:
    if spec.cloud.positions is None or not (time := ends(spec.sweep.time)[1]):
        return
    positions, velocities = np.array(spec.cloud.positions), np.array(spec.cloud.velocities)
    flight, u = Flight(positions, velocities, shape_of(spec).period), _largest_u(spec)
    is_star = model_of(spec).has_amplitude and not u
    first, second = np.triu_indices(1 if is_star else len(positions), 1, len(positions))
    pairs = Pairs(first, second, np.full(len(first), max(u, 1.0) / 2))
    found = passes.close_passes(flight, pairs, time, passes.HOPELESS_PHASE)
    if len(found.time):
        raise InputError(f"cloud.velocities: {passes.collision(found)} Move one of them aside.")


def _dense_seconds(states: float) -> float:
    return 7e-4 + states * states * (5e-7 + 2e-9 * states)


def _largest_u(spec: Spec) -> float:
    return max(map(abs, ends(spec.sweep.u)))
