"""Starting ranks on this machine with the mpiexec that belongs to the MPI library in use."""

import os
import shutil
import signal
import socket
import subprocess
import sys
import sysconfig
from collections.abc import Sequence
from pathlib import Path

from frozengas.engine import machine
from frozengas.engine.console import say
from frozengas.engine.errors import InputError, RunError
from frozengas.engine.scheduler import notices, stopping
from frozengas.engine.scheduler.launchers import launch
from frozengas.engine.scheduler.library import MISSING, LaunchError, library

TERMINAL = "FROZENGAS_TERMINAL"
"""Tells rank 0, whose standard error is a pipe, the width of the terminal behind it."""

# Open MPI otherwise refuses root, and more ranks than cores. Its variables, unlike its flags,
# are harmless to other launchers.
_OPEN_MPI = {
    "OMPI_ALLOW_RUN_AS_ROOT": "1",
    "OMPI_ALLOW_RUN_AS_ROOT_CONFIRM": "1",
    "OMPI_MCA_rmaps_base_oversubscribe": "1",
    "PRTE_MCA_rmaps_default_mapping_policy": ":oversubscribe",
    "OMPI_MCA_orte_execute_quiet": "1",
    # Or two runs on one machine would be bound to the same cores.
    "OMPI_MCA_hwloc_base_binding_policy": "none",
    "PRTE_MCA_hwloc_default_binding_policy": "none",
}
# In a SLURM job, MPICH's and Intel's launchers would start their ranks in a step of their own.
_WITHOUT_SLURM = {
    "HYDRA_LAUNCHER": "fork",
    "HYDRA_BOOTSTRAP": "fork",
    "HYDRA_RMK": "user",
    "I_MPI_HYDRA_BOOTSTRAP": "fork",
}
_OUTER_LAUNCH = ("PMI_", "PMIX_", "HYDRA_LAUNCHER_EXTRA_ARGS", "I_MPI_HYDRA_BOOTSTRAP_EXEC")
_MOST_RANKS_PER_CORE = 64
_LAST_STEP = 0xFFFFFFF0  # higher numbers stand for the batch script and for the shell of salloc
_REMINDER = 5.0  # seconds; a launcher drops a signal that comes before its ranks exist


def ranks_to_start(wanted: int | str | None) -> int:
    """The ranks to launch for `-n`, which may be "all". 1 means: run in this process."""
    if wanted is None or stopping.PARENT in os.environ:  # which has started the ranks already
        return 1
    is_all = str(wanted).lower() == "all"
    if not is_all and not (str(wanted).isdecimal() and int(wanted) > 0):
        raise InputError(f'ranks: expected a positive whole number or "all", not {wanted}.')
    started = launch()
    if started and started.size != 1:
        if is_all or int(wanted) == started.size:
            return 1
        raise LaunchError(
            f"{wanted} ranks were asked for, but {started.name} has already started this "
            "process. Give the number to one of the two."
        )
    if is_all:
        return machine.cores() if machine.cores() > 1 and library() else 1
    if "SLURM_JOB_ID" not in os.environ and int(wanted) > _MOST_RANKS_PER_CORE * machine.cores():
        raise InputError(f"ranks: {wanted} is far beyond this machine's {machine.cores()} cores.")
    return int(wanted)


def is_open_mpi(mpiexec: str) -> bool:
    name = Path(mpiexec).resolve().name
    if "hydra" in name or "orte" in name:
        return "orte" in name
    try:
        reply = subprocess.run([mpiexec, "--version"], capture_output=True, timeout=20)
    except (OSError, subprocess.SubprocessError):
        return False
    return any(word in reply.stdout + reply.stderr for word in (b"Open MPI", b"OpenRTE"))


def find_mpiexec() -> str:
    """The first that fits the library: in this Python's environment, then along the PATH."""
    used = library()
    if used is None:
        raise InputError(f"more than one rank needs MPI, but {MISSING}")
    for folder in (sysconfig.get_path("scripts"), *os.get_exec_path()):
        for name in ("mpiexec", "mpirun", "mpiexec.openmpi", "mpiexec.mpich"):
            found = shutil.which(name, path=folder)
            if found and is_open_mpi(found) == used.is_open_mpi:
                return found
    raise InputError(f"no mpiexec for {used.name} is on the PATH. Load its module, or use srun.")


def run_ranks(
    ranks: int, arguments: Sequence[str], listener: Path | None = None, quiet: bool = False
) -> int:
    """Run `frozengas ARGUMENTS` on so many ranks, and return its exit code.

    Their notices go to the file `listener`. With `quiet`, their standard error is dropped.
    """
    command = [find_mpiexec(), "-n", str(ranks), sys.executable, "-P", "-m", "frozengas"]
    environment = _environment()
    if listener:
        environment[notices.FILE] = str(listener)
    if not quiet and os.isatty(2):
        environment[TERMINAL] = str(os.get_terminal_size(2).columns)
    # In a session of its own, the launcher misses Ctrl-C, on which some kill their ranks. We send
    # USR1 in its place, which all of them pass on.
    process = subprocess.Popen(
        [*command, *arguments],
        env=environment,
        stdin=subprocess.DEVNULL,
        stderr=subprocess.DEVNULL if quiet else None,
        start_new_session=True,
    )
    told = _wait(process)
    if process.returncode in (0, 1, 2, stopping.STOPPED):
        return process.returncode
    intact = "The last checkpoint is intact: run the same command again to continue."
    if not told:
        raise RunError(
            f"a rank was killed (the launcher's exit code is {process.returncode}). {intact}"
        )
    if not quiet:
        say(f"Stopped. {intact}")
    return stopping.STOPPED


def _environment() -> dict[str, str]:
    environment = _OPEN_MPI | os.environ
    environment[stopping.PARENT] = f"{os.getpid()}@{socket.gethostname()}"
    step = os.environ.get("SLURM_STEP_ID", "")
    # A step, as from "srun --pty", holds the job's CPUs, for which another would wait forever.
    if step.isdecimal() and int(step) < _LAST_STEP:
        kept = [name for name in environment if not name.startswith(_OUTER_LAUNCH)]
        environment = {name: environment[name] for name in kept} | _WITHOUT_SLURM
    return environment


def _wait(process: "subprocess.Popen[bytes]") -> bool:
    """Returns whether the ranks were told to stop. If they were still starting, that kills them."""
    told = False
    while True:
        try:
            process.wait(_REMINDER if told else 0.05)
        except subprocess.TimeoutExpired:
            if stopping.signaled():
                process.send_signal(signal.SIGUSR1)
                told = True
        else:
            return told
