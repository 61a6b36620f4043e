"""The lock, on file systems that behave as those of clusters do."""

import errno
import fcntl
import os
import re
import socket
import tempfile
import threading

import pytest

import frozengas
from frozengas import InputError
from frozengas.engine.runs.simulation import Simulation
from frozengas.engine.store import lock
from frozengas.engine.store.output import DisplacedError, claim

FLOCK = {"for each node": None, "none": errno.ENOSYS, "kept for a dead node": errno.EWOULDBLOCK}


@pytest.fixture
def path(tmp_path):
    return tmp_path / "result.h5"


@pytest.fixture(params=FLOCK)
def move_to(request, monkeypatch):
    """Go to a node, from which a lock file shows only what has been synced."""
    server, fsync = {}, os.fsync

    def flock(*arguments):
        if number := FLOCK[request.param]:
            raise OSError(number, os.strerror(number))

    def sync(descriptor):
        fsync(descriptor)
        if fcntl.fcntl(descriptor, fcntl.F_GETFL) & os.O_RDWR:
            server[os.fstat(descriptor).st_ino] = os.pread(descriptor, 999, 0).decode()

    monkeypatch.setattr(fcntl, "flock", flock)
    monkeypatch.setattr(os, "fsync", sync)
    monkeypatch.setattr(
        lock, "_signature", lambda path: server.get(path.stat().st_ino, "") if path.exists() else ""
    )
    monkeypatch.setattr(lock, "_PULSE", 0.02)
    monkeypatch.setattr(lock, "_DYING", 0.0)
    return lambda node: monkeypatch.setattr(socket, "gethostname", lambda: node)


def test_a_living_owner_on_another_node_keeps_others_out(path, move_to):
    move_to("node-1")
    with claim(path):
        move_to("node-2")
        with pytest.raises(InputError, match="on node-1"), claim(path):
            pass


def test_a_silent_owner_loses_the_lock_and_can_harm_nothing(path, move_to, monkeypatch):
    monkeypatch.setattr(lock, "_PULSE", 1.0)
    monkeypatch.setattr(lock, "_DEAD", 0.1)
    move_to("node-1")
    sleeper = claim(path)
    old = sleeper.__enter__()
    old.lock.sign = lambda: None
    move_to("node-2")
    with claim(path) as new:
        new.replace(memoryview(b"new"))
        with pytest.raises(DisplacedError):
            old.replace(memoryview(b"old"))
        sleeper.__exit__(None, None, None)
        new.replace(memoryview(b"newer"))
    assert path.read_bytes() == b"newer"
    assert list(path.parent.iterdir()) == [path]


def test_a_run_that_lost_its_lock_keeps_its_work_elsewhere(small, same_bits, path, monkeypatch):
    solve, once = Simulation.solve, threading.Lock()

    def usurp(self, chunk):
        if once.acquire(blocking=False):
            path.with_name(".result.h5.lock").unlink()
            path.with_name(".result.h5.lock").write_text("process 7 on node-2\n0")
            path.write_bytes(b"theirs")
        return solve(self, chunk)

    monkeypatch.setattr(Simulation, "solve", usurp)
    monkeypatch.setattr(tempfile, "tempdir", str(path.parent))
    with pytest.raises(frozengas.RunError, match="lost its lock") as failure:
        frozengas.run(small(), path)
    assert path.read_bytes() == b"theirs"
    rescued = re.search(r"200 realizations are in (\S+)", str(failure.value))[1]
    same_bits(frozengas.load(rescued), frozengas.run(small()))
