"""Synthetic experiments, run directly at the true density and offsets, are fitted back."""

import numpy as np
import pytest
from scipy.ndimage import gaussian_filter1d

import frozengas

pytestmark = pytest.mark.filterwarnings("ignore::UserWarning")

FIELD = np.linspace(3.28, 3.58, 61)
TRUTH = {"density": 4e9, "shift": 0.012, "broadening": 0.03, "offset": 310, "scale": 2200}
FWHM = 2.35482
OTHER = {"run.seed": 99, "run.realizations": 12_000}
LAB = {"density": 1e9, "mu": 284, "mu_prime": 75}


def holds(found, name, truth, within):
    """The truth is within 1.5 times the interval, whose half width is below `within`."""
    estimate = found[name]
    assert estimate.high - estimate.low < 2 * within, found
    below, above = estimate.value - estimate.low, estimate.high - estimate.value
    assert -1.5 * below <= truth - estimate.value <= 1.5 * above, found


def signal(job, changes):
    return frozengas.run(job.updated(OTHER | changes)).signal[0]


@pytest.fixture(scope="module")
def lines(rubidium):
    """At 0.5 and 1.5 µs, shifted and broadened."""
    field = np.linspace(3.23, 3.63, 81)
    sweep = {"sweep.field": field - TRUTH["shift"], "sweep.time": ["0.5 us", "1.5 us"]}
    sigma = TRUTH["broadening"] / FWHM / 0.005
    return gaussian_filter1d(signal(rubidium, sweep), sigma, axis=0)[10:-10].T


def test_a_guess_ten_times_off_gives_the_same_true_fit(rubidium, lines, counts):
    data = {"field": FIELD, "signal": counts(lines[1], 8)}
    low, high = (
        frozengas.fit(data, rubidium.updated({"lab.density": guess}), ranks=1)
        for guess in (4e8, 4e10)
    )
    for name, within in zip(TRUTH, (8e8, 0.003, 0.015, 40, 200), strict=True):
        holds(low, name, TRUTH[name], within)
        assert high[name].value == pytest.approx(low[name].value, abs=within / 10)
    assert low.to_dict()["v"]["value"] / low.density.value == pytest.approx(0.6736e-9, rel=1e-3)


def test_files_share_the_density_but_not_their_gain_or_noise(rubidium, lines, counts):
    time = np.linspace(0, 2, 30)
    fields = 3.46 - TRUTH["shift"] + TRUTH["broadening"] / FWHM * np.linspace(-3, 3, 9)
    weights = np.exp(-(np.linspace(-3, 3, 9) ** 2) / 2)
    sweep = {"sweep.field": fields, "sweep.time": [f"{t} us" for t in time]}
    trace = weights @ signal(rubidium, sweep) / weights.sum()
    data = [
        {"field": FIELD, "signal": counts(lines[1], 8)},
        {"field": FIELD, "signal": -1e-4 * counts(lines[0], 16, seed=1)},
        {"time": time, "signal": counts(trace, 8, seed=2), "error": np.full(30, 8)},
    ]
    found = frozengas.fit(data, rubidium, at=["1.5 us", "500 ns", "3.46 V/cm"], ranks=1)
    holds(found, "density", 4e9, 5e8)
    holds(found, "scale 2", -0.22, 0.03)
    holds(found, "scale 3", 2200, 200)
    assert np.mean(found.fit.data[1].weight) ** -0.5 == pytest.approx(16e-4, rel=0.35)
    files = found.to_dict()["files"]
    assert [one["points"] for one in files] == [61, 61, 30]
    assert files[1]["scale"]["value"] == found["scale 2"].value
    labels = [axes.get_xlabel() for axes in found.plot().axes[1::2]]
    assert labels == ["field (V/cm)", "field (V/cm)", "time (µs)"]


@pytest.mark.slow
def test_an_exclusion_radius_stays_in_micrometers(counts):
    job = frozengas.Job(
        lab=LAB, cloud={"atoms": 8, "exclusion": "4 um"}, run={"realizations": 2000}
    )
    time = np.linspace(0, 4, 40)
    trace = signal(job, {"lab.density": 5e9, "sweep.time": [f"{t} us" for t in time]})[0]
    found = frozengas.fit({"time": time, "signal": counts(trace, 8)}, job, ranks=1)
    holds(found, "density", 5e9, 7e8)
    assert found.shift.interval == found.broadening.interval == (0, 0)
    assert "exclusion radius is 4 µm" in str(found)


@pytest.mark.parametrize("fix", [{"density": 6e9}, pytest.param({}, marks=pytest.mark.slow)])
def test_shift_and_broadening_act_on_every_pulse(counts, fix):
    """One pair of atoms is a two-level system, for which Ramsey's fringes are elementary."""
    pulse = {"duration": "0.25 us", "detuning": 0}
    job = frozengas.Job(
        lab=LAB | {"density": 2e10},
        cloud={"shape": "fixed", "positions": [[0, 0, 0], [0.7, 0, 0]]},
        interaction={"form": "isotropic"},
        pulse=[pulse, {"duration": "0.6 us"}, pulse],
        sweep={"time": "1.1 us"},
    )
    coupling = job.updated({"lab.density": 6e9}).scales.v / (7.4244 * 0.7**3)

    def step(megahertz, time):
        hamiltonian = np.array([[2 * np.pi * megahertz, coupling], [coupling, 0]])
        levels, states = np.linalg.eigh(hamiltonian)
        return states * np.exp(-1j * levels * time) @ states.T

    def transferred(swept, offset):
        edge = step(-offset, 0.25)
        return abs((edge @ step(swept - offset, 0.6) @ edge)[1, 0]) ** 2

    detuning, (z, weights) = np.linspace(-4, 4, 65), np.polynomial.hermite_e.hermegauss(15)
    line = [[transferred(x, 0.4 + 0.3 / FWHM * one) for one in z] for x in detuning]
    data = {"detuning": detuning, "signal": counts(line @ weights / weights.sum(), 4)}
    found = frozengas.fit(data, job, fix=fix, ranks=1)
    if not fix:
        holds(found, "density", 6e9, 3e8)
    holds(found, "scale", 2200, 60)
    holds(found, "shift", 0.4, 0.02)
    holds(found, "broadening", 0.3, 0.05)
    assert not found.warnings


def test_positions_in_micrometers_leave_no_density_to_fit(counts):
    rows = [["0 um", "0 um", "0 um"], ["5 um", "0 um", "0 um"], ["0 um", "6 um", "2 um"]]
    job = frozengas.Job(
        lab=LAB, cloud={"shape": "fixed", "positions": rows}, sweep={"time": "1.5 us"}
    )
    detuning = np.linspace(-2, 2, 41)
    line = signal(job, {"sweep.detuning": [f"{x + 0.25} MHz" for x in detuning]})[:, 0]
    found = frozengas.fit({"detuning": detuning, "signal": counts(line, 5)}, job, ranks=1)
    assert found.density.interval == (1e9, 1e9)
    holds(found, "shift", -0.25, 0.01)
    holds(found, "scale", 2200, 60)
    assert "not fitted" in str(found)


def test_a_broadening_that_may_be_absent_does_not_narrow_the_density(rubidium, counts):
    line = signal(rubidium, {"sweep.field": FIELD})[:, 0]
    data = {"field": FIELD, "signal": counts(gaussian_filter1d(line, 0.45), 8)}
    free, plain = (frozengas.fit(data, rubidium, fix=x, ranks=1) for x in ({}, {"broadening": 0}))
    assert free.broadening.low == 0 < free.broadening.value
    assert free.density.value < plain.density.value
    assert free.density.high == pytest.approx(plain.density.high, rel=0.005)
