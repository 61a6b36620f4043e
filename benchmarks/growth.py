"""How time and memory grow with a job, through the real command, beside the dry run's forecast.

python benchmarks/growth.py [ATOMS]...     each ATOMS is one more row, of one realization

Times are CPU times per realization, less the start-up. The forecast goes by the same clock.
"""

import os
import subprocess
import sys
import tempfile
import time
from pathlib import Path
from unittest import mock

from speed import TIME, duration

from frozengas import Job
from frozengas.engine.runs import preflight

BASE = Job(
    cloud={"atoms": 100},
    sweep={"u": 4, "detuning": 0, "time": TIME},
    run={"realizations": 30_000},
)
ROWS = {
    "N = 100, one point, 301 times, 30,000 realizations": {},
    "300,000 realizations": {"run.realizations": 300_000},
    "10 detunings": {"sweep.detuning": list(range(10)), "run.realizations": 15_000},
    "100 detunings": {"sweep.detuning": list(range(100)), "run.realizations": 2000},
    "3,001 times": {"sweep.time": TIME | {"points": 3001}},
    "30,001 times": {"sweep.time": TIME | {"points": 30_001}, "run.realizations": 3000},
    "N = 1,000": {"cloud.atoms": 1000, "run.realizations": 256},
}


def run(job):
    """The CPU seconds and the peak bytes of `frozengas run`."""
    with tempfile.TemporaryDirectory() as folder:
        Path(folder, "job.toml").write_text(job.to_toml(), encoding="utf-8")
        command = [sys.executable, "-m", "frozengas", "run", "job.toml"]
        with open(Path(folder, "log"), "w+") as log:  # noqa: PTH123
            process = subprocess.Popen(command, cwd=folder, stdout=log, stderr=log)
            _, status, usage = os.wait4(process.pid, 0)
            process.returncode = os.waitstatus_to_exitcode(status)
        if process.returncode:
            sys.exit(Path(folder, "log").read_text())
    return usage.ru_utime + usage.ru_stime, usage.ru_maxrss * 1024


def forecast(job):
    with mock.patch("time.perf_counter", time.process_time):
        return preflight.forecast(job).seconds, preflight.memory(job).master


def main():
    large = {
        f"N = {int(n):,}": {"cloud.atoms": int(n), "run.realizations": 1} for n in sys.argv[1:]
    }
    jobs = {name: BASE.updated(changes) for name, changes in (ROWS | large).items()}
    run(BASE.updated({"cloud.atoms": 1000, "run.realizations": 1}))  # fills the cache of kernels
    start_up = min(run(BASE.updated({"run.realizations": 1}))[0] for _ in range(3))
    # Linux counts a parent's peak memory as its child's, so the forecasts come last.
    measured = {name: run(job) for name, job in jobs.items()}
    print("| Job | Time | Forecast | Memory | Forecast |\n|---|---|---|---|---|")
    for name, job in jobs.items():
        (seconds, peak), (expected, memory) = measured[name], forecast(job)
        each = (seconds - start_up) / job.run.realizations
        cells = duration(each), duration(expected), preflight.size(peak), preflight.size(memory)
        print(f"| {name} | {' | '.join(cells)} |", flush=True)
    print(f"\nA whole run of one realization, from start to exit: {start_up:.1f} s")


if __name__ == "__main__":
    main()
