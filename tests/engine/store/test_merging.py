"""`frozengas merge`."""

import numpy as np
import pytest

import frozengas
from frozengas import InputError
from frozengas.engine.runs.simulation import Simulation
from frozengas.engine.store.merging import merge

SIZES = {"a": 40, "b": 7, "c": 101}


@pytest.fixture
def jobs(small, tmp_path, monkeypatch):
    """Runs a.h5, b.h5 and c.h5, in the current folder."""
    monkeypatch.chdir(tmp_path)
    jobs = [small(seed=seed, realizations=size) for seed, size in enumerate(SIZES.values())]
    for name, job in zip(SIZES, jobs, strict=True):
        frozengas.run(job, f"{name}.h5")
    return jobs


@pytest.fixture
def merged(tmp_path):
    def run(names, output, **options):
        merge([tmp_path / f"{name}.h5" for name in names], tmp_path / f"{output}.h5", **options)
        return frozengas.load(tmp_path / f"{output}.h5")

    return run


def test_mean_and_error_are_those_of_all_realizations_together(cli, jobs):
    assert "148 realizations" in cli("merge", "a.h5", "b.h5", "c.h5", "-o", "all.h5").stderr
    signals = []
    for job in jobs:
        simulation = Simulation(job)
        for index in range(job.run.realizations):
            signals.append(simulation.solve(range(index, index + 1)).values["signal"][0].copy())
    result = frozengas.load("all.h5")
    error = np.std(signals, axis=0, ddof=1) / np.sqrt(148)
    assert result.complete
    np.testing.assert_allclose(result.signal, np.mean(signals, axis=0), atol=1e-13, rtol=0)
    np.testing.assert_allclose(result.signal_error, error, atol=1e-13, rtol=0)


def test_neither_order_nor_nesting_changes_a_bit(jobs, merged, same_bits):
    merged("cb", "d")
    same_bits(merged("da", "e"), merged("abc", "f"))


@pytest.mark.parametrize("names", ["aa", "da", "bcd", "de"])
def test_no_stream_is_counted_twice_even_through_an_earlier_merge(jobs, merged, tmp_path, names):
    merged("ab", "d")
    merged("cb", "e")
    with pytest.raises(InputError, match="counted twice"):
        merged(names, "f")
    assert not (tmp_path / "f.h5").exists()


def test_a_longer_run_of_the_same_seed_is_counted_twice_too(jobs, merged, small):
    frozengas.run(small(seed=0, realizations=90), "d.h5")
    with pytest.raises(InputError, match="streams of seed 0"):
        merged("ad", "e")


def test_other_physics_is_refused_by_the_name_of_its_key(jobs, merged, small):
    frozengas.run(small(seed=9).updated({"cloud.atoms": 5}), "d.h5")
    with pytest.raises(InputError, match=r"cloud\.atoms differs: 5 against 12"):
        merged("ad", "e")


def test_an_output_is_replaced_only_on_request_and_cannot_be_continued(jobs, merged):
    with pytest.raises(InputError, match="exists already"):
        merged("ab", "a")
    assert merged("ab", "a", overwrite=True).realizations == 47
    with pytest.raises(InputError, match="merged result cannot be continued"):
        frozengas.run(jobs[0].updated({"run.realizations": 99}), "a.h5")


def test_a_partial_part_makes_a_partial_whole(jobs, merged, small):
    with pytest.warns(UserWarning, match="stopped early"):
        part = frozengas.run(small(seed=9, realizations=10**9, wall_time=0.05), "d.h5")
    result = merged("ad", "e")
    assert (result.complete, result.realizations) == (False, 40 + part.realizations)
    assert result.job.run.realizations == 40 + 10**9
