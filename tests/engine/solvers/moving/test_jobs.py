"""Whole jobs with motion, against independent values, a plain integration and the frozen gas."""

import json
from pathlib import Path

import numpy as np
import pytest
from scipy.integrate import solve_ivp

import frozengas
from frozengas import Job
from frozengas.engine import pulses
from frozengas.engine.clouds.sampler import Sampler
from frozengas.engine.errors import InputError, RunError
from frozengas.engine.solvers.manybody.hamiltonian import Hamiltonian
from frozengas.engine.solvers.manybody.system import System
from frozengas.engine.solvers.moving import single
from frozengas.engine.solvers.moving.realizations import Flights
from frozengas.engine.spec import model_of, shape_of

CASES = json.loads((Path(__file__).parents[3] / "data" / "moving.json").read_text())
FIXED = [pytest.param(case, id=case["name"]) for case in CASES if "signal_error" not in case]
TIGHT = 1e-6  # a tenth of what is promised
SEQUENCE = [
    {"duration": 0.4, "detuning": [-7, 3]},
    {"duration": 0.5, "rf_amplitude": 6, "rf_frequency": 20},
]
SMALL = {
    "sparse": {"atoms": 5},
    "rubidium": {"atoms": 2, "primed": 3},
    "cesium": {"atoms": 3},
    "spin": {"atoms": 2},
}


def solve(job, realizations=range(1, 2)):
    """Realization 0 would be spot-checked, which takes longer."""
    return Flights(job).solve(realizations).values


def plain_signal(job, realization):
    """Runge–Kutta on the frozen solver's dense Hamiltonian, which is built anew at every moment."""
    shape, interaction = shape_of(job), job.interaction
    sampler = Sampler(shape, job.run.seed)
    system = System(model_of(job), job.cloud.count, shape.primed, interaction.w)
    positions, velocities = sampler.positions([realization])[0], sampler.velocities(realization)
    sector, segments = system.sector, pulses.segments(job)

    def slope(time, state):
        segment = next(x for x in segments if time < x.stop)
        now = positions + time * velocities
        pairs = system.pairs(now, interaction.form, shape.period, interaction.tilt)
        fixed, per_u = system.realize(pairs).strengths
        diagonal = segment.detuning(time, job.detuning[-1]) * sector.detuned
        matrix = Hamiltonian(sector.transitions, fixed + job.u[-1] * per_u, diagonal).dense()
        return -1j * matrix @ state

    start = np.eye(len(sector.detuned), dtype=complex)[system.start(sampler.spins(realization))]
    states = solve_ivp(slope, (0, job.time[-1]), start, "DOP853", job.time, rtol=1e-9, atol=1e-9).y
    return sector.observable @ np.abs(states) ** 2


@pytest.mark.parametrize("solver", ["auto", "syevr"])
@pytest.mark.parametrize("case", FIXED)
def test_fixed_velocities_give_the_reference_signal(case, solver):
    result = frozengas.run(Job(**case["job"]).updated({"run.solver": solver}))
    np.testing.assert_allclose(result.signal, case["signal"], atol=TIGHT, rtol=0)
    if solver == "auto":
        assert 0 < result.attributes["largest_difference"] < TIGHT


def test_thermal_box_gives_the_reference_signal():
    (case,) = (case for case in CASES if "signal_error" in case)
    result = frozengas.run(Job(**case["job"]).updated({"run.realizations": 500}))
    allowed = 4 * np.hypot(result.signal_error, case["signal_error"])
    np.testing.assert_array_less(np.abs(result.signal - case["signal"]), allowed)


@pytest.mark.parametrize("model", SMALL)
def test_switching_images_with_pulses_and_tilt_agree_with_a_plain_integration(model):
    job = Job(
        model=model,
        cloud={"shape": "box", "speed": 0.7, **SMALL[model]},
        interaction={"tilt": 35},
        sweep={"u": [0, 2.5], "detuning": [-4, 1.5], "time": [0.1, 0.4, 0.77, 1.3]},
        pulse=SEQUENCE,
    )
    np.testing.assert_allclose(solve(job)["signal"][0, -1, -1], plain_signal(job, 1), atol=TIGHT)


@pytest.mark.parametrize("form", ["aligned", "isotropic"])
@pytest.mark.parametrize("u", [0, 3])
def test_many_images_switch_within_one_step(form, u):
    job = Job(
        cloud={"shape": "box", "atoms": 30, "speed": 3},
        interaction={"tilt": 50, "form": form},
        sweep={"u": u, "detuning": 2, "time": [0.03, 0.08]},
    )
    tuned, direct = solve(job), solve(job.updated({"run.solver": "syevr"}))
    for name in tuned:
        np.testing.assert_allclose(tuned[name], direct[name], atol=TIGHT)


@pytest.mark.parametrize("model", SMALL)
def test_a_tiny_speed_gives_the_frozen_result_on_the_same_clouds(model):
    job = Job(
        model=model,
        cloud={"atoms": 40} if model == "sparse" else SMALL[model],
        sweep={"u": [0, 4], "detuning": [-2, 0], "time": [7.3, 0.01, 0, 3]},
        run={"realizations": 3},
    )
    frozen, slow = frozengas.run(job), frozengas.run(job.updated({"cloud.speed": 1e-13}))
    assert slow.attributes["method"] != frozen.attributes["method"]
    for name in ["signal", "signal_error"] + ["a0_real", "a0_imag"] * (model == "sparse"):
        np.testing.assert_allclose(slow[name], frozen[name], atol=TIGHT, rtol=0)


@pytest.mark.parametrize("atoms", [7, "infinite"])
def test_the_bits_of_a_realization_do_not_depend_on_its_batch(atoms):
    job = Job(cloud={"atoms": atoms, "speed": 0.5}, sweep={"u": 1, "time": [0.1, 0.3]})
    together = solve(job, range(1, 4))
    for name, alone in solve(job, range(3, 4)).items():
        assert alone[0].tobytes() == together[name][2].tobytes()


@pytest.mark.parametrize("model", ["sparse", "cesium"])
@pytest.mark.parametrize("solver", ["auto", "syevr"])
def test_nothing_happens_in_no_time(model, solver):
    cloud = {**SMALL[model], "speed": 1}
    job = Job(model=model, cloud=cloud, sweep={"time": 0}, run={"solver": solver})
    assert not solve(job, range(1))["signal"].any()


def test_the_spot_check_catches_a_wrong_step(monkeypatch):
    cruise = single.SingleExcitation.cruise

    def late(self, state, drive, start, stops):
        return cruise(self, state, drive, start, stops + 1e-3)

    monkeypatch.setattr(single.SingleExcitation, "cruise", late)
    with pytest.raises(RunError, match=r"realization 0: .* the spot check found"):
        solve(Job(cloud={"atoms": 6, "speed": 0.3}, sweep={"u": 2, "time": [1, 2]}), range(1))


def test_atoms_that_collide_are_refused_at_once():
    cloud = {
        "shape": "fixed",
        "positions": [[0, 0, 0], [1, 0, 0], [0, 3, 1]],
        "velocities": [[0, 0, 0], [0, 1, 0], [1, -2, -1]],
    }
    with pytest.raises(InputError, match=r"cloud.velocities: atoms 2 and 3 meet at vt = 1,"):
        frozengas.run(Job(cloud=cloud, sweep={"u": 1, "time": 2}))
    assert frozengas.run(Job(cloud=cloud, sweep={"u": 1, "time": 0.5})).signal > 0
