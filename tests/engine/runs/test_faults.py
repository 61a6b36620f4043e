"""Kills, disks that refuse, and files that are not whole results."""

import os
import random
import re
import resource
import shutil
import signal
import sys
import tempfile
import time
from pathlib import Path

import h5py
import psutil
import pytest

import frozengas
from frozengas.cli import entry as command_line
from frozengas.engine.store.output import Output

RUN = ("frozengas", "run", "job.toml")
KILLS = int(os.environ.get("FROZENGAS_TEST_KILLS", 4))


def freeze_while_writing(run, writer, draft):
    """Leave the writer suspended between the first byte of a checkpoint and its renaming."""

    def caught():
        if not draft.exists():
            return False
        writer.suspend()
        run.until(lambda: writer.status() == psutil.STATUS_STOPPED, pause=0.001)
        if not (is_caught := draft.exists()):
            writer.resume()
        return is_caught

    run.until(caught, pause=0.0005)


def test_kills_at_random_moments_and_during_writes_lose_no_bit(
    start, mpiexec, endless, saved, finish
):
    chance = random.Random(3)
    draft = endless.with_name(".job.h5.tmp")
    times = "--set=sweep.time={start = 0, stop = 9, points = 500}"  # a file that takes a while
    for kill in range(KILLS):
        before = saved(endless)
        has_workers = kill % 8 in (3, 4)
        run = start(*[*mpiexec, "-n", 2] * has_workers, *RUN, times)
        if kill % 4 == 2:
            time.sleep(chance.uniform(0, 1.5))  # as it starts, reads or resumes
        else:
            before = run.until_it_saves(before)
            time.sleep(chance.uniform(0, 0.1))
        if kill % 2:
            freeze_while_writing(run, run.rank(0) if has_workers else run.process, draft)
        run.kill()
        assert draft.exists() or not kill % 2
        assert frozengas.load(endless).realizations >= before
    finish(endless)


def test_a_killed_worker_ends_the_run_and_other_ranks_finish_it(
    start, cli, endless, shortened, same_bits, tmp_path
):
    run = start(*RUN, "-n", 2)
    run.until_it_saves()
    run.rank(1).kill()
    assert run.end() == 1
    assert "a rank was killed" in run.said
    job = shortened(endless)
    (tmp_path / "job.toml").write_text(job.to_toml())
    assert "Continuing from" in cli(*RUN[1:], ranks=3).stderr
    same_bits(frozengas.load(endless), frozengas.run(job))


def test_a_worker_that_falls_silent_ends_the_run(start, mpiexec, slow):
    run = start(*mpiexec, "-n", 2, *RUN, env={"FROZENGAS_SILENCE": "3"})
    run.until_it_says("Running")
    run.rank(1).send_signal(signal.SIGSTOP)
    assert run.end() != 0
    assert re.search("frozengas: .*silent.*has died", run.said)
    assert not frozengas.load(slow).complete


@pytest.mark.skipif(sys.platform != "linux", reason="needs prlimit")
def test_when_the_disk_fills_the_last_good_file_survives(start, endless, saved, finish, tmp_path):
    run = start(*RUN, env={"TMPDIR": str(tmp_path)})
    run.until_it_saves()
    run.process.rlimit(resource.RLIMIT_FSIZE, (endless.stat().st_size // 2,) * 2)
    assert run.end() == 1
    message = run.said.splitlines()[-1]
    assert "job.h5: could not be written (File too large)" in message
    assert f"The last good file, with {saved(endless):,} realizations, is intact" in message
    assert sorted(path.name for path in tmp_path.iterdir()) == ["job.h5", "job.toml"]
    finish(endless)


def test_work_that_cannot_be_saved_in_place_is_rescued(small, same_bits, tmp_path, monkeypatch):
    path = tmp_path / "job.h5"
    frozengas.run(small(realizations=50), path)
    before, replace = path.read_bytes(), Output.replace

    def onto_a_full_disk(self, content):
        if self.path == path:
            self.beside("tmp").symlink_to("/dev/full")
        replace(self, content)

    monkeypatch.setattr(Output, "replace", onto_a_full_disk)
    monkeypatch.setattr(tempfile, "tempdir", str(tmp_path))
    with pytest.raises(frozengas.RunError, match=r"No space left.* with 50 real") as failure:
        frozengas.run(small(), path)
    assert path.read_bytes() == before
    rescued = re.search(r"All 200 are in (\S+)", str(failure.value))[1]
    same_bits(frozengas.load(rescued), frozengas.run(small()))


def truncate(path):
    path.write_bytes(path.read_bytes()[:-5000])


def from_the_future(path):
    with h5py.File(path, "r+") as file:
        file.attrs["format_version"] = 99


def foreign(path):
    with h5py.File(path, "w") as file:
        file["signal"] = [1.0, 2.0]


DAMAGE = {
    "truncated": truncate,
    "newer release": from_the_future,
    "an HDF5 file, but not a frozengas result": foreign,
    "not an HDF5 file": lambda path: path.write_text("t,signal\n0,0\n"),
    "not a frozengas result": lambda path: path.write_bytes(b""),
}
READERS = [
    "run job.toml -o bad.h5",
    "show bad.h5",
    "export bad.h5",
    "plot bad.h5",
    "validate bad.h5",
    "merge good.h5 bad.h5 -o merged.h5",
    "converge good.h5 bad.h5",
    "fit data.csv --result bad.h5",
]


@pytest.mark.parametrize("command", READERS)
def test_every_command_refuses_a_bad_result_and_touches_nothing(
    cli, small, tmp_path, monkeypatch, capsys, command
):
    def contents():
        return {path.name: path.read_bytes() for path in tmp_path.iterdir()}

    (tmp_path / "job.toml").write_text(small().to_toml())
    shutil.copy(Path(__file__).parents[2] / "data/lab/clean.csv", tmp_path / "data.csv")
    frozengas.run(small(), tmp_path / "good.h5")
    monkeypatch.chdir(tmp_path)
    monkeypatch.setattr(sys, "argv", ["frozengas", *command.split()])
    for cause, damage in DAMAGE.items():
        damage(Path(shutil.copy("good.h5", "bad.h5")))
        before = contents()
        if damage is truncate and command.startswith(("run", "show", "merge")):
            said = cli(*command.split(), code=2).stderr
        else:  # the same path, without the cost of a new process
            assert command_line._dispatch(None) == 2
            said = capsys.readouterr().err
        message = said.splitlines()[-1]
        assert message.startswith("frozengas: bad.h5: ")
        assert cause in message
        assert contents() == before
