"""Pulses in the infinite gas: the exact law at u = 0, and the dense method on the same boxes."""

import numpy as np
import pytest

import frozengas
from frozengas import Job
from frozengas.engine.errors import RunError
from frozengas.engine.solvers import plan_of
from frozengas.engine.solvers.pulsed import chains

RAMSEY = [{"duration": 0.3, "detuning": 0}, {"duration": 0.6}, {"duration": 0.3, "detuning": 0}]
CHIRP = [{"duration": 1.2, "detuning": [-8, 8], "rf_amplitude": 3, "rf_frequency": 5}]
INFINITE = {"atoms": "infinite"}


def two_levels(coupling, detunings, step):
    """The mean signal after equal steps, for H = [[Δ, V], [V, 0]] with each V."""
    a, b = np.ones(len(coupling), complex), 0
    for detuning in detunings:
        rate = np.hypot(coupling, detuning / 2)
        cos, sin = np.cos(rate * step), -1j * np.sin(rate * step) / rate
        a, b = (
            cos * a + sin * (detuning / 2 * a + coupling * b),
            cos * b + sin * (coupling * a - detuning / 2 * b),
        )
    return 1 - np.mean(np.abs(a) ** 2)


@pytest.mark.parametrize(
    ("pulse", "cloud"),
    [(RAMSEY, {}), (CHIRP, {}), (RAMSEY, {"shape": "gaussian", "probe": "random"})],
    ids=["steps", "driven", "large Gaussian"],
)
def test_without_exchange_the_gas_is_two_levels_with_a_random_coupling(pulse, cloud):
    """That coupling is x/(√2|z|), for a normal z and the local density x."""
    random, middles = np.random.default_rng(1), np.linspace(0.01, 1.19, 60)
    density = np.exp(-random.gamma(1.5, size=200_000)) if cloud else 1
    coupling = density / np.abs(np.sqrt(2) * random.normal(size=200_000))
    chirp = -8 + 16 * middles / 1.2 + 3 * np.sin(5 * middles)
    steps = (chirp, 0.02) if pulse is CHIRP else ([0, 5, 5, 0], 0.3)
    run = {"realizations": 40 if cloud else 160, "seed": 2}
    sweep = {"u": 0, "detuning": 5, "time": 1.2}
    result = frozengas.run(Job(cloud=INFINITE | cloud, sweep=sweep, pulse=pulse, run=run))
    assert (result.attributes["method"], result.attributes["check"]) == ("probes", "syevr")
    assert result.signal_error.item() < 0.006
    allowed = 3 * np.hypot(result.signal_error.item(), 0.001)
    assert result.signal.item() == pytest.approx(two_levels(coupling, *steps), abs=allowed)


def test_the_dense_method_gives_the_same_realization(each):
    job = {"cloud": INFINITE, "sweep": {"u": 4, "detuning": 5, "time": [1.5, 0, 0.5]}}
    tuned, dense = (each(**job, pulse=RAMSEY, run={"solver": x}) for x in ("auto", "syevr"))
    for name, values in dense.items():
        np.testing.assert_allclose(tuned[name], values, atol=2e-7, rtol=0)


def test_the_spot_check_stops_a_faulty_kernel(each, monkeypatch):
    monkeypatch.setattr(chains, "_NEGLIGIBLE_PHASE", 3.0)
    with pytest.raises(RunError, match="spot check failed for realization 0"):
        each(cloud=INFINITE, sweep={"u": 4, "time": 1.5}, pulse=RAMSEY)


def test_a_check_that_would_hold_up_the_run_is_left_out():
    rf = [{"duration": 80, "rf_amplitude": 5, "rf_frequency": 4}]
    short, long = (Job(cloud=INFINITE, sweep={"u": 4, "time": t}, pulse=rf) for t in (3, 80))
    assert (plan_of(short).check, plan_of(long).check) == ("syevr", "none")
