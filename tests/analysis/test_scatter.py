"""The error bars of derived quantities against their scatter over many seeds."""

import numpy as np
import pytest

import frozengas

SEEDS = 80
"""The scatter of so many is itself uncertain by 8%."""


def over_seeds(measure, realizations, **sections):
    job = frozengas.Job(cloud={"atoms": 12}, run={"realizations": realizations}, **sections)
    pairs = [measure(frozengas.run(job.updated({"run.seed": seed}))) for seed in range(SEEDS)]
    values, errors = np.array(pairs).reshape(SEEDS, 2, -1).swapaxes(0, 1)
    ratio = np.sqrt(np.mean(errors**2, axis=0)) / values.std(axis=0, ddof=1)
    covered = np.abs(values - values.mean(axis=0)) < 2 * errors
    print(f"error/scatter {ratio.min():.2f} to {ratio.max():.2f}; 2σ covers {covered.mean():.0%}")
    return ratio, covered


def assert_honest(ratio, covered):
    assert ratio.mean() == pytest.approx(1, abs=0.12)
    assert ratio == pytest.approx(1, abs=0.27)
    assert covered.mean() > 0.9


def test_the_errors_of_widths_match_their_scatter():
    def measure(result):
        widths = result.widths()
        names = ("half_width_above", "half_width_below", "fwhm")
        return [[widths[name + end] for name in names] for end in ("", "_error")]

    sweep = {"u": 2, "detuning": {"start": -9, "stop": 9, "points": 25}, "time": [1, 4, 15]}
    assert_honest(*over_seeds(measure, 250, sweep=sweep))  # in groups of unequal size


def test_the_error_of_a_width_that_jumps_between_ripples_covers_the_jump():
    def measure(result):
        with pytest.warns(UserWarning, match="below resonance"):
            widths = result.widths()
        return widths.half_width_above, widths.half_width_above_error

    sweep = {"detuning": {"start": 0, "stop": 4, "points": 21}, "time": [5.15, 7]}
    ratio, covered = over_seeds(measure, 500, sweep=sweep)
    assert ratio == pytest.approx(1, abs=0.3)
    assert covered.mean() > 0.8  # leaving out one group at a time covers about half


@pytest.mark.slow
def test_the_errors_of_lengths_match_their_scatter():
    def measure(result):
        lengths = result.localization_lengths()
        return lengths.length, lengths.length_error

    sections = {"sweep": {"u": 1, "time": [1, 4, 15]}, "localization": {"power": [-1, 1, 2]}}
    assert_honest(*over_seeds(measure, 100, **sections))
