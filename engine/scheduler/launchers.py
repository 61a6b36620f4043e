"""What the launcher that started this process says about it. Nothing here loads MPI."""

import contextlib
import enum
import os
import stat
import time
from dataclasses import dataclass


class Launcher(enum.Enum):
    OPEN_MPI = "Open MPI's mpiexec"
    HYDRA = "MPICH's or Intel's mpiexec"
    FLUX = "Flux"
    SRUN = "srun"
    CRAY = "Cray's mpiexec"
    PMI = "a PMI launcher"
    PMIX = "a PMIx launcher"


# The variables that mark a launcher, and give size and rank. In this order, as mpiexec in a batch
# job also passes on SLURM's. SLURM_NTASKS is not among them: a plain process in a job has it too.
_VARIABLES = (
    (Launcher.OPEN_MPI, "OMPI_COMM_WORLD_SIZE", "OMPI_COMM_WORLD_SIZE", "OMPI_COMM_WORLD_RANK"),
    (Launcher.HYDRA, "MPI_LOCALNRANKS", None, "PMI_ID"),  # mpiexec -pmi-port
    (Launcher.HYDRA, "MPI_LOCALNRANKS", "PMI_SIZE", "PMI_RANK"),
    (Launcher.FLUX, "FLUX_JOB_SIZE", "FLUX_JOB_SIZE", "FLUX_TASK_RANK"),
    (Launcher.SRUN, "SLURM_STEP_NUM_TASKS", "PMI_SIZE", "PMI_RANK"),
    (Launcher.PMI, "PMI_SIZE", "PMI_SIZE", "PMI_RANK"),
    (Launcher.SRUN, "SLURM_STEP_NUM_TASKS", "SLURM_STEP_NUM_TASKS", "SLURM_PROCID"),
    (Launcher.PMIX, "PMIX_RANK", None, "PMIX_RANK"),
    (Launcher.CRAY, "PALS_RANKID", None, "PALS_RANKID"),
    (Launcher.PMI, "PMI_RANK", None, "PMI_RANK"),
    (Launcher.PMI, "PMI_ID", None, "PMI_ID"),
)
_RANKS_ON_THIS_HOST = ("MPI_LOCALNRANKS", "PALS_LOCAL_SIZE")


@dataclass(frozen=True)
class Launch:
    launcher: Launcher
    size: int | None
    """None if the launcher does not tell."""
    rank: int

    @property
    def name(self) -> str:
        return self.launcher.value

    def fits(self, size: int) -> bool:
        """Whether the launcher can have started so many ranks as MPI has found."""
        if self.size is not None:
            return size == self.size
        return size > self.rank and all(size >= (_number(n) or 0) for n in _RANKS_ON_THIS_HOST)

    def end_all(self, code: int) -> None:
        """Make MPICH's mpiexec end all ranks with this exit code, by the abort of its protocol.

        Unlike other launchers, it waits forever for a rank that exits before it has joined, and
        after a signal or a hasty exit of one rank it may take any exit code for 0.
        """
        with contextlib.suppress(OSError, KeyError, ValueError):
            channel = int(os.environ["PMI_FD"])
            if "MPI_LOCALNRANKS" in os.environ and stat.S_ISSOCK(os.fstat(channel).st_mode):
                time.sleep(0.2)  # lets it pass our last words on
                os.write(channel, f"cmd=abort exitcode={code}\n".encode())


def launch() -> Launch | None:
    """None for a process that was started plainly."""
    for launcher, mark, size, rank in _VARIABLES:
        if _number(mark) is not None and _number(size or rank) is not None:
            if launcher is Launcher.SRUN and _was_typed_in_a_step():
                return None
            return Launch(launcher, _number(size) if size else None, _number(rank) or 0)
    return None


def mpiexec_here() -> int | None:
    """The process id of the mpiexec that started this rank, if that runs on this host."""
    import psutil

    with contextlib.suppress(OSError, psutil.Error):
        for parent in psutil.Process().parents():
            if parent.name().startswith(("mpiexec", "mpirun", "orterun", "prterun")):
                return parent.pid
    return None


def _number(variable: str) -> int | None:
    text = os.environ.get(variable, "")
    return int(text) if text.isdecimal() else None


def _was_typed_in_a_step() -> bool:
    """The shell of "srun --pty" passes on the variables of its step, whose other tasks are gone.

    Only such a shell gives a command both a terminal and a process group of its own.
    """
    if "SLURM_PTY_PORT" not in os.environ or os.getpgrp() == os.getsid(0):
        return False
    with contextlib.suppress(OSError):
        os.close(os.open("/dev/tty", os.O_RDONLY))
        return True
    return False
