"""What the master costs on the thesis job: python benchmarks/master.py

A report is timed under a real mpiexec, from a worker that answers at once with real sums. The
table for many ranks is a projection: the real dealer, simulated workers, and that cost.
"""

import functools
import heapq
import pickle
import statistics
import subprocess
import sys
import tempfile
import time
from pathlib import Path

from frozengas import Job
from frozengas.bundled import bundled_jobs
from frozengas.engine import machine
from frozengas.engine.runs import preflight
from frozengas.engine.runs.checkpoints import Checkpoints
from frozengas.engine.runs.simulation import Simulation
from frozengas.engine.scheduler import launching, master
from frozengas.engine.scheduler.dealer import Dealer
from frozengas.engine.scheduler.launchers import launch
from frozengas.engine.scheduler.team import lead
from frozengas.engine.solvers import plan_of
from frozengas.engine.store.ledger import Ledger
from frozengas.engine.store.output import claim
from frozengas.engine.store.record import Record

JOB = Job.from_file(bundled_jobs()["thesis"])
REPORTS = 1000
NETWORK = 1.25e9  # bytes per second: 10 Gbit/s
RUN_SECONDS = 1800


def real_tally():
    simulation = Simulation(JOB)
    tally = simulation.add(None, simulation.solve(range(1)), range(1))
    simulation.seal(tally)
    return tally


class Instant:
    batch = 1

    def __init__(self, tally):
        self._tally = tally

    def solve(self, realizations):
        pass

    def add(self, tally, batch, realizations):
        return self._tally

    def seal(self, tally):
        pass


def time_reports(team):
    """Prints the median CPU time of a step in which the master receives, deals and adds."""
    master.LARGEST_COMPUTING_TEAM = 1
    record, costs = Record.empty(JOB, ""), []
    work = functools.partial(Instant, real_tally())
    boss = master.Master(team.world, work, record.add, batch=1, checkpoint_interval=0.0)
    boss.offer(Ledger().missing(REPORTS))
    while not boss.is_idle:
        before, began = record.tally.count, time.thread_time()
        boss.step()
        if reports := record.tally.count - before:
            costs.append((time.thread_time() - began) / reports)
    boss.halt()
    assert record.tally.count == REPORTS, boss.failure
    print(statistics.median(costs))


def report_seconds():
    command = [launching.find_mpiexec(), "-n", "2", sys.executable, __file__]
    done = subprocess.run(
        command, stdin=subprocess.DEVNULL, stdout=subprocess.PIPE, check=True, timeout=100
    )
    return float(done.stdout)


def checkpoint_seconds(tally):
    record = Record.empty(JOB, "")
    record.open_history(1)
    for index in range(32):
        record.add(range(index, index + 1), tally)
    with tempfile.TemporaryDirectory() as folder, claim(Path(folder, "thesis.h5")) as output:
        checkpoints, costs = Checkpoints(output, record, print, None), []
        for _ in range(9):
            checkpoints.save()
            costs.append(checkpoints.seconds)
        return statistics.median(costs), output.path.stat().st_size


def project(ranks, realization, report, checkpoint):
    """The shares of a run in which the workers compute, and in which the master is busy."""
    interval, workers = JOB.run.checkpoint_interval, ranks - 1
    dealer = Dealer(workers, plan_of(JOB).batch, interval / 2)
    dealer.offer(Ledger().missing(round(workers * RUN_SECONDS / realization)))
    arrivals = [(0.0, worker, 0) for worker in range(workers)]
    now = busy = saved = 0.0
    while arrivals:
        arrival, worker, done = heapq.heappop(arrivals)
        now, cost = max(now, arrival), report if done else 0.0
        if now - saved > interval:
            saved, cost = now, cost + checkpoint
        now, busy = now + cost, busy + cost
        if done:
            dealer.timed(worker, done, done * realization)
            dealer.charged(report)
        if dealer.remaining:
            size = len(dealer.deal(worker))
            heapq.heappush(arrivals, (now + size * realization, worker, size))
    return RUN_SECONDS / now, busy / now


def main():
    tally = real_tally()
    size = len(pickle.dumps(tally))
    realization = preflight.forecast(JOB).seconds
    report, (checkpoint, file_size) = report_seconds(), checkpoint_seconds(tally)
    remote, interval = report + size / NETWORK, JOB.run.checkpoint_interval
    print(f"The thesis job on {machine.cpu_name()}\n\n| Measured | |\n|---|---|")
    print(f"| One realization | {1e3 * realization:.2f} ms |")
    print(f"| The master's time for one report of {size / 1e6:.2f} MB | {1e3 * report:.2f} ms |")
    print(
        f"| A checkpoint of {file_size / 1e6:.0f} MB | {1e3 * checkpoint:.0f} ms, or "
        f"{checkpoint / interval:.2%} of a run |"
    )
    print(
        f"\nProjected, with {1e3 * remote:.2f} ms a report (adding a 10 Gbit/s network), for "
        f"{RUN_SECONDS // 60} minutes of work on each rank:\n"
    )
    print("| Ranks | Workers busy | Master busy |\n|---|---|---|")
    for ranks in (100, 2000, 10_000):
        working, leading = project(ranks, realization, remote, checkpoint)
        print(f"| {ranks:,} | {working:.1%} | {leading:.0%} |")
    saturation = (interval - checkpoint) / 2 / remote
    print(
        f"\nChunks last at most {interval / 2:.0f} s, so the master saturates at about "
        f"{round(saturation, -3):,.0f} ranks."
    )


if __name__ == "__main__":
    if launch():
        lead(time_reports)
    else:
        main()
