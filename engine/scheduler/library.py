"""The MPI library that mpi4py finds, and the launchers that can start it."""

import contextlib
import os
import subprocess
import sys
from dataclasses import dataclass

from frozengas.engine.errors import InputError
from frozengas.engine.scheduler.launchers import Launch, Launcher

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
            if started.launcher is Launcher.OPEN_MPI or has_pmix:
                return False
            if "FLUX_JOB_ID" in os.environ and started.launcher is not Launcher.HYDRA:
                return not _open_mpi_may_speak("flux")
            is_srun = started.launcher is Launcher.SRUN
            return not (is_srun and _open_mpi_may_speak("s1", "s2", "cray"))
        if self._has_pmix:
            return False
        is_plain_mpich = self.name.startswith("MPICH") and "configure" in self.description
        has_pmi = "PMI_RANK" in os.environ or "PMI_ID" in os.environ
        return started.launcher is Launcher.OPEN_MPI or (
            is_plain_mpich and has_pmix and not has_pmi
        )

    def mismatch(self, started: Launch) -> LaunchError:
        if started.launcher is Launcher.SRUN:
            cure = f"Use {self.srun}"
        elif started.launcher is Launcher.FLUX:
            cure = f"Use flux run -o pmi={'pmix' if self.is_open_mpi else 'simple'}"
        else:
            cure = 'Use the mpiexec of that library, which "frozengas doctor" names'
        if started.launcher is Launcher.OPEN_MPI and not self.is_open_mpi:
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


def _open_mpi_may_speak(*protocols: str) -> bool:
    """Up to version 4, it can be built for Flux's protocol and for SLURM's older ones."""
    with contextlib.suppress(OSError, subprocess.SubprocessError):
        reply = subprocess.run(["ompi_info", "--parsable"], capture_output=True, timeout=60)
        parts = [f"mca:pmix:{protocol}:".encode() for protocol in protocols]
        return reply.returncode != 0 or any(part in reply.stdout for part in parts)
    return True
