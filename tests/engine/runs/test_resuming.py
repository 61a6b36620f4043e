"""A result as a checkpoint: continued, extended, left alone, or refused."""

import numpy as np
import pytest

import frozengas
from frozengas import InputError
from frozengas.engine import streams
from frozengas.engine.runs import checkpoints
from frozengas.engine.store import record


@pytest.fixture
def path(tmp_path):
    return tmp_path / "result.h5"


def test_an_extended_run_equals_a_straight_run(small, same_bits, path):
    for realizations in (1, 45, 200):
        frozengas.run(small(realizations=realizations), path)
    same_bits(frozengas.load(path), frozengas.run(small()))


def test_a_finished_result_is_left_alone(cli, small, tmp_path, path):
    frozengas.run(small(), path)
    before = path.stat()
    (tmp_path / "job.toml").write_text(small().to_toml())
    assert "already complete" in cli("run", "job.toml", "-o", path).stderr
    assert frozengas.run(small(realizations=10), path).realizations == 200
    assert (path.stat().st_ino, path.stat().st_mtime_ns) == (before.st_ino, before.st_mtime_ns)


@pytest.mark.parametrize(
    ("key", "value"),
    [
        ("run.seed", 6),
        ("cloud.atoms", 13),
        ("cloud.shape", "box"),
        ("cloud.exclusion", 0.1),
        ("interaction.form", "isotropic"),
        ("sweep.time", [0, 0.5, 3.000001]),
    ],
)
def test_another_job_is_refused_by_the_name_of_its_key(small, path, key, value):
    frozengas.run(small(), path)
    before = path.read_bytes()
    with pytest.raises(InputError, match=f"{key} differs"):
        frozengas.run(small(realizations=400).updated({key: value}), path)
    assert path.read_bytes() == before


def test_changed_random_streams_are_noticed(small, path, monkeypatch):
    frozengas.run(small(), path)
    before = path.read_bytes()

    class OtherNormals(np.random.Generator):
        def standard_normal(self, size):
            return -super().standard_normal(size)

    monkeypatch.setattr(streams.np.random, "Generator", OtherNormals)
    with pytest.raises(InputError, match="random streams have changed"):
        frozengas.run(small(realizations=400), path)
    assert path.read_bytes() == before


def test_another_cpu_is_allowed_and_recorded(small, path, monkeypatch):
    frozengas.run(small(), path)
    monkeypatch.setattr(record, "cpu_name", lambda: "Abacus")
    with pytest.warns(UserWarning, match="to Abacus"):
        frozengas.run(small(realizations=400), path)
    assert frozengas.load(path).attributes["cpu"].endswith(", Abacus")


def test_target_error_stops_soon_after_it_is_met_whatever_the_restarts(small, same_bits, path):
    spread = frozengas.run(small(realizations=20_000)).signal_error.max() * 20_000**0.5
    job = small(realizations=10**9, target_error=spread / 1000**0.5)
    straight = frozengas.run(job)
    assert straight.complete
    assert straight.signal_error.max() <= job.run.target_error
    assert 850 < straight.realizations < 1350
    # One short of the stop, the target may be met already. That must not end an extended run.
    for realizations in (100, straight.realizations - 1, 10**9):
        frozengas.run(job.updated({"run.realizations": realizations}), path)
    same_bits(frozengas.load(path), straight)


def test_a_live_run_can_be_read_but_not_run_twice(start, cli, endless, tmp_path):
    run = start("frozengas", "run", "job.toml")
    first = run.until_it_saves()
    assert "partial" in cli("show", "job.h5").stdout
    run.process.suspend()  # only to spare the CPU
    cli("plot", "job.h5", "-o", "live.png")
    assert (tmp_path / "live.png").stat().st_size
    said = cli("run", "job.toml", "--overwrite", code=2).stderr
    assert f"another run is writing it (process {run.process.pid} on" in said
    run.process.resume()
    run.until_it_saves(first)
    run.kill()
    # The dead run's lock is no obstacle: the next gets as far as reading the result.
    with pytest.raises(InputError, match="holds realizations beyond"):
        frozengas.run(frozengas.load(endless).job.updated({"run.realizations": 1}), endless)


@pytest.mark.parametrize(("interval", "cost", "gap"), [(60, 0.1, 60), (60, 2, 223), (5, 2, 5)])
def test_checkpoints_keep_their_interval_unless_they_would_cost_a_percent(
    small, monkeypatch, interval, cost, gap
):
    class Disk:
        def __init__(self):
            self.now, self.writes = 0.0, []

        def monotonic(self):
            return self.now

        def replace(self, content):
            self.writes.append(self.now)
            self.now += cost

    disk, sums = Disk(), record.Record.empty(small(checkpoint_interval=interval), "")
    monkeypatch.setattr(checkpoints, "time", disk)
    monkeypatch.setattr(checkpoints.hdf5, "encode", lambda record: b"")
    saver = checkpoints.Checkpoints(disk, sums, pytest.fail, None)
    while len(disk.writes) < 3:
        disk.now += 0.25
        sums.tally.counts[0] += 1
        saver.save_if_due()
        saver.wait()
    assert disk.writes[2] - disk.writes[1] - cost == pytest.approx(gap, abs=1)
