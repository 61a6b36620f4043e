"""The MPI library that mpi4py finds, and the launchers that can start it."""

import contextlib
import os
import subprocess
import sys
from dataclasses import dataclass

from frozengas.engine.errors import InputError
from frozengas.engine.scheduler.launchers import Launch

MISSING = (
    'no MPI library was found. Load your site\'s MPI module, or on a laptop "pip install mpich".'
)


class LaunchError(InputError):
    """The ranks cannot find each other, so each of them raises this."""


@dataclass(frozen=True)
class Library:
    description: str
    """All that it says about itself."""

    @property
    def name(self) -> str:
        first = self.description.splitlines()[0].split(",")[0]
        return " ".join(first.replace("Version:", "").strip("\0").split())

    @property
    def is_open_mpi(self) -> bool:
        return "Open MPI" in self.name or "Spectrum" in self.name

    @property
    def srun(self) -> str:
        """The usual way for SLURM to start it."""
        if "CRAY" in self.name.upper():
            return "srun --mpi=cray_shasta"
        return f"srun --mpi={'pmix' if self.is_open_mpi or self._has_pmix else 'pmi2'}"

    @property
    def _has_pmix(self) -> bool:
        return any(f"--with-{word}" in self.description for word in ("pmix", "pmi=pmix"))

    def cannot_join(self, started: Launch) -> bool:
        """Whether MPI is sure to fail, which it would do by aborting with no cure."""
        has_pmix = "PMIX_RANK" in os.environ
        if self.is_open_mpi:
            if started.is_open_mpi or has_pmix:
                return False
            return not started.is_srun or not _open_mpi_may_have_pmi()
        if self._has_pmix:
            return False
        is_plain_mpich = self.name.startswith("MPICH") and "configure" in self.description
        return started.is_open_mpi or (is_plain_mpich and has_pmix and "PMI_RANK" not in os.environ)

    def mismatch(self, started: Launch) -> LaunchError:
        if started.is_srun:
            cure = f"Use {self.srun}"
        else:
            cure = 'Use the mpiexec of that library, which "frozengas run -n RANKS" finds for you'
        if started.is_open_mpi and not self.is_open_mpi:
            cure += '; or, to use Open MPI, "pip uninstall mpich"'
        return LaunchError(
            f"started by {started.name}, which does not fit the MPI library in use, {self.name}: "
            f"the ranks cannot find each other. {cure}."
        )


def library() -> Library | None:
    """Loads it, but does not start it."""
    import mpi4py

    if "mpi4py.MPI" not in sys.modules:
        mpi4py.rc(initialize=False, finalize=True)
    try:
        from mpi4py import MPI
    except (ImportError, RuntimeError):
        return None
    return Library(MPI.Get_library_version())


def _open_mpi_may_have_pmi() -> bool:
    """Up to version 4, it can be built for SLURM's older protocols."""
    with contextlib.suppress(OSError, subprocess.SubprocessError):
        reply = subprocess.run(["ompi_info", "--parsable"], capture_output=True, timeout=60)
        parts = (b"mca:pmix:s1", b"mca:pmix:s2", b"mca:pmix:cray")
        return reply.returncode != 0 or any(part in reply.stdout for part in parts)
    return True
