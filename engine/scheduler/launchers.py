"""What the launcher that started this process says about it. Nothing here loads MPI."""

import contextlib
import os
import stat
import time
from dataclasses import dataclass

_OPEN_MPI, _SRUN = "Open MPI's mpiexec", "srun"

# The variables that mark a launcher, and give size and rank. In this order, as mpiexec in a batch
# job also passes on SLURM's. SLURM_NTASKS is not among them: a plain process in a job has it too.
_VARIABLES = (
    (_OPEN_MPI, "OMPI_COMM_WORLD_SIZE", "OMPI_COMM_WORLD_SIZE", "OMPI_COMM_WORLD_RANK"),
    ("MPICH's or Intel's mpiexec", "MPI_LOCALNRANKS", "PMI_SIZE", "PMI_RANK"),
    (_SRUN, "SLURM_STEP_NUM_TASKS", "PMI_SIZE", "PMI_RANK"),
    ("a PMI launcher", "PMI_SIZE", "PMI_SIZE", "PMI_RANK"),
    (_SRUN, "SLURM_STEP_NUM_TASKS", "SLURM_STEP_NUM_TASKS", "SLURM_PROCID"),
    # These do not tell the size.
    ("a PMIx launcher", "PMIX_RANK", "", "PMIX_RANK"),
    ("Cray's mpiexec", "PALS_RANKID", "", "PALS_RANKID"),
    ("a PMI launcher", "PMI_RANK", "", "PMI_RANK"),
)


@dataclass(frozen=True)
class Launch:
    name: str
    size: int | None
    rank: int

    @property
    def is_open_mpi(self) -> bool:
        return self.name == _OPEN_MPI

    @property
    def is_srun(self) -> bool:
        return self.name == _SRUN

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
    for name, mark, size, rank in _VARIABLES:
        if all(os.environ.get(variable, "").isdigit() for variable in (mark, size or mark)):
            known = int(os.environ[size]) if size else None
            return Launch(name, known, int(os.environ.get(rank, "0")))
    return None
