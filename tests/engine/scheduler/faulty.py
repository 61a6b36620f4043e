"""`python faulty.py FAULT RANK ARGUMENTS...` is `frozengas ARGUMENTS...` with a fault on a rank."""

import os
import signal
import sys
import threading
import time
from pathlib import Path

from frozengas.cli import entry
from frozengas.engine import machine
from frozengas.engine.runs.simulation import Simulation
from frozengas.engine.scheduler.launchers import launch
from frozengas.engine.store.output import Output
from frozengas.engine.sums.tally import Tally


def fail(*arguments):
    raise ZeroDivisionError("planted")


def stall(*arguments):
    threading.Event().wait()


def slowly(self, content, replace=Output.replace):
    """The disk stalls while there is a file named "stall"."""
    while Path("stall").exists():
        Path("stalled").touch()
        time.sleep(0.05)
    replace(self, content)


class Straggler:
    """Gets TERM late in Python's shutdown, when that has given up its handlers."""

    def __del__(self, kill=os.kill, pid=os.getpid(), term=int(signal.SIGTERM)):  # noqa: B008
        kill(pid, term)


FAULTS = {
    "saving": (Output, "replace", slowly),
    "solving": (Simulation, "solve", fail),
    "adding": (Tally, "add", fail),
    "meeting": (machine, "memory", fail),
    "stalling": (Simulation, "solve", stall),
}

if __name__ == "__main__":
    _, fault, rank, *arguments = sys.argv
    if launch().rank == int(rank) and fault == "leaving":
        straggler = Straggler()
    elif launch().rank == int(rank):
        setattr(*FAULTS[fault])
    sys.argv[1:] = arguments
    entry.main()
