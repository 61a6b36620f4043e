"""Two ranks against one, memory and start-up, on the thesis job: python benchmarks/scaling.py

Times are those of the whole command by the clock, so the machine must be otherwise idle. Two
separate runs at once, of half the work each, show the most that this machine's cores allow.
"""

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
from frozengas.engine.scheduler import launching

SECONDS = float(sys.argv[1]) if len(sys.argv) > 1 else 35  # of computing, on one rank
FEW = 2000

# Stands between the launcher and a rank, and prints the rank's peak resident bytes.
METER = """
import os, sys
_, status, usage = os.wait4(os.posix_spawn(sys.argv[1], sys.argv[1:], os.environ), 0)
os.write(1, b"%d\\n" % (usage.ru_maxrss * (1 if sys.platform == "darwin" else 1024)))
sys.exit(os.waitstatus_to_exitcode(status))
"""


def measure(realizations, ranks=1, copies=1):
    """The seconds until all copies of the run have ended, and the largest peak of a rank."""
    launcher = [launching.find_mpiexec(), "-n", str(ranks)] if ranks > 1 else []
    command = [*launcher, sys.executable, "-Sc", METER, sys.executable, "-m", "frozengas", "run"]
    command += ["thesis", f"--set=run.realizations={realizations}"]
    pipes = {"stdin": subprocess.DEVNULL, "stdout": subprocess.PIPE, "stderr": subprocess.PIPE}
    with tempfile.TemporaryDirectory() as folder:
        began, peaks = time.perf_counter(), []
        outputs = [Path(folder, f"{copy}.h5") for copy in range(copies)]
        for run in [subprocess.Popen([*command, "-o", output], **pipes) for output in outputs]:
            printed, said = run.communicate(timeout=600)
            if run.returncode:
                sys.exit(said.decode())
            peaks += map(int, printed.split())
        return time.perf_counter() - began, max(peaks)


def main():
    measure(FEW)  # fills the kernel cache
    job = Job.from_file(bundled_jobs()["thesis"])
    many = FEW * max(1, round(SECONDS / preflight.forecast(job).seconds / FEW))
    one, two = measure(many), measure(many, ranks=2)
    apart = measure(many // 2, copies=2)[0]
    print(f"The thesis job on {machine.cpu_name()}\n")
    print(f"| {many:,} realizations | Time | Speed |\n|---|---|---|")
    for label, seconds in {"1 rank": one[0], "2 ranks": two[0], "2 separate runs": apart}.items():
        print(f"| {label} | {seconds:.1f} s | {one[0] / seconds:.2f}× |")

    print("\n| | 1 rank | 2 ranks |\n|---|---|---|")
    for count, runs in ((FEW, (measure(FEW), measure(FEW, ranks=2))), (many, (one, two))):
        peaks = " | ".join(f"{peak / 1e6:.0f} MB" for _, peak in runs)
        print(f"| Peak memory of a rank, {count:,} realizations | {peaks} |")
    starts = [statistics.median(measure(n, ranks=n)[0] for _ in range(3)) for n in (1, 2)]
    print(f"| A whole run of one realization a rank | {starts[0]:.2f} s | {starts[1]:.2f} s |")


if __name__ == "__main__":
    main()
