"""`python faulty.py FAULT RANK ARGUMENTS...` is `frozengas ARGUMENTS...` with a fault on a rank."""

import sys
import threading

from frozengas.cli import entry
from frozengas.engine import machine
from frozengas.engine.runs.simulation import Simulation
from frozengas.engine.scheduler.launchers import launch
from frozengas.engine.sums.tally import Tally


def fail(*arguments):
    raise ZeroDivisionError("planted")


def stall(*arguments):
    threading.Event().wait()


FAULTS = {
    "solving": (Simulation, "solve", fail),
    "adding": (Tally, "add", fail),
    "meeting": (machine, "memory", fail),
    "stalling": (Simulation, "solve", stall),
}

if __name__ == "__main__":
    _, fault, rank, *arguments = sys.argv
    if launch().rank == int(rank):
        setattr(*FAULTS[fault])
    sys.argv[1:] = arguments
    entry.main()
