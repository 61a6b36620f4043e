"""What the launcher that started this process says about it. Nothing here loads MPI."""

import os
from dataclasses import dataclass

# In this order: mpiexec inside a batch job also passes on SLURM's variables. SLURM_NTASKS is not
# among them, as a plain process in a batch job has it too.
_VARIABLES = (
    ("Open MPI's mpiexec", "OMPI_COMM_WORLD_SIZE", "OMPI_COMM_WORLD_RANK"),
    ("a PMI launcher (MPICH's or Intel's mpiexec, or srun --mpi=pmi2)", "PMI_SIZE", "PMI_RANK"),
    ("srun", "SLURM_STEP_NUM_TASKS", "SLURM_PROCID"),
    # These do not tell the size.
    ("a PMIx launcher", "", "PMIX_RANK"),
    ("Cray's mpiexec", "", "PALS_RANKID"),
    ("a PMI launcher", "", "PMI_RANK"),
)


@dataclass(frozen=True)
class Launch:
    name: str
    size: int | None
    rank: int


def launch() -> Launch | None:
    """None for a process that was started plainly."""
    for name, size, rank in _VARIABLES:
        if os.environ.get(size or rank, "").isdigit():
            known = int(os.environ[size]) if size else None
            return Launch(name, known, int(os.environ.get(rank, "0")))
    return None
