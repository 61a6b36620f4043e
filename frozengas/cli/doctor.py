"""What `frozengas doctor` prints: the surveys of all ranks, and what is wrong with them."""

import os
import platform
import shutil
import socket
from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from importlib import metadata

from frozengas.cli.commands import DoctorCommand
from frozengas.engine import cache, machine
from frozengas.engine.errors import InputError
from frozengas.engine.phrases import counted
from frozengas.engine.scheduler import launching, stopping
from frozengas.engine.scheduler.launchers import launch
from frozengas.engine.scheduler.library import MISSING, LaunchError, library
from frozengas.engine.scheduler.world import connect

_MOST_HOSTS = 8
_MUST_AGREE = {"software": "software", "mpi": "MPI library", "blas": "BLAS", "cpu": "CPU"}
_PACKAGES = ("frozengas", "numpy", "scipy", "numba", "h5py", "mpi4py")
_VECTORS = {
    "avx512f": "AVX-512",
    "avx2": "AVX2",
    "avx": "AVX",
    "fma": "FMA",
    "sse2": "SSE2",
    "sve": "SVE",
    "neon": "NEON",
}


@dataclass(frozen=True)
class Survey:
    """What one rank finds on its host."""

    host: str
    processors: frozenset[int]
    memory: int
    software: str
    mpi: str | None
    blas: str
    blas_threads: int
    cpu: str
    vectors: tuple[str, ...]
    """The vector instructions that the kernels are compiled for."""
    is_compiled: bool


def survey() -> Survey:
    import numba
    import scipy.linalg  # noqa: F401 (loads the BLAS that LAPACK uses)
    from numba.core.codegen import get_host_cpu_features
    from threadpoolctl import threadpool_info

    pools = [pool for pool in threadpool_info() if pool["user_api"] == "blas"]
    names = {
        f"{pool['internal_api']} {pool['version']} ({pool.get('architecture', 'generic')})"
        for pool in pools
    }
    features = numba.config.CPU_FEATURES
    flags = (get_host_cpu_features() if features is None else features).split(",")
    versions = ", ".join(f"{name} {metadata.version(name)}" for name in _PACKAGES)
    used = library()
    return Survey(
        host=socket.gethostname(),
        processors=machine.processors(),
        memory=machine.memory(),
        software=f"{versions}, Python {platform.python_version()}",
        mpi=used.name if used else None,
        blas=", ".join(sorted(names)) or "not recognized",
        blas_threads=max((pool["num_threads"] for pool in pools), default=1),
        cpu=machine.cpu_name(),
        vectors=tuple(name for flag, name in _VECTORS.items() if f"+{flag}" in flags),
        is_compiled=not numba.config.DISABLE_JIT,
    )


def carry_out(request: DoctorCommand) -> None:
    """Every rank calls this. With a launcher that does not fit, rank 0 still tells what it sees."""
    own, started = survey(), launch()
    try:
        with stopping.mortal():
            surveys = connect().gather(own)
    except LaunchError:
        if started and started.rank == 0:
            print(*facts([own]), sep="\n", flush=True)
        raise
    if surveys:
        found = [*_launcher_warnings(surveys), *warnings(surveys)]
        verdict = [f"Warning: {warning}" for warning in found] or ["No problems found."]
        print(*facts(surveys), "", *verdict, sep="\n")


def facts(surveys: Sequence[Survey]) -> list[str]:
    own, hosts, used = surveys[0], _by_host(surveys), library()
    places = [
        f"{host}: {counted(len(ranks), 'rank')}, {counted(len(_processors(ranks)), 'CPU')}, "
        f"{ranks[0].memory / 1e9:.1f} GB free"
        for host, ranks in hosts.items()
    ]
    if len(places) > _MOST_HOSTS:
        places[_MOST_HOSTS - 1 :] = [f"and {len(places) - _MOST_HOSTS + 1} more"]
    rows = {
        "Software": own.software,
        "MPI library": f"{used.name}; with SLURM, use {used.srun}" if used else "none",
        "Launcher": _launcher(),
        "Ranks": f"{len(surveys):,} on {counted(len(hosts), 'host')}",
        "Hosts": f"\n{'':14}".join(places),
        "BLAS": own.blas,
        "Threads": f"{max(rank.blas_threads for rank in surveys)} for BLAS in each rank",
        "CPU": own.cpu,
        "Vectors": ", ".join(own.vectors) or "none recognized",
        "Kernel cache": cache.folder(),
    }
    return [f"{label:14}{value}" for label, value in rows.items()]


def warnings(surveys: Sequence[Survey]) -> Iterator[str]:
    own = surveys[0]
    yield from list(filter(None, map(_crowding, _by_host(surveys).values())))[:_MOST_HOSTS]
    for field, label in _MUST_AGREE.items():
        for other in surveys:
            if (here := getattr(own, field)) != (there := getattr(other, field)):
                yield (
                    f"the {label} differs between ranks: {here} on {own.host}, but {there} on "
                    f"{other.host}. The last bits may then vary from run to run. Use one "
                    "environment and one type of node (sbatch --constraint)."
                )
                break
    if any(rank.blas_threads > 1 for rank in surveys):
        yield "BLAS starts several threads in a rank. Unset BLIS_NUM_THREADS and the like."
    if not all(rank.is_compiled for rank in surveys):
        yield "NUMBA_DISABLE_JIT is set, and the kernels need Numba's compiler. Unset it."
    if any("x86" in rank.cpu and "AVX2" not in rank.vectors for rank in surveys):
        yield (
            "the kernels are compiled without AVX2, and so are slow. Unset NUMBA_CPU_NAME and "
            "NUMBA_CPU_FEATURES, or use newer nodes."
        )


def _crowding(ranks: Sequence[Survey]) -> str | None:
    host, processors = ranks[0].host, len(_processors(ranks))
    if len(ranks) > processors:
        return (
            f"{host} is oversubscribed: {len(ranks)} ranks share {counted(processors, 'CPU')}. "
            "The result is the same, but comes no sooner. Start one rank for each core."
        )
    for rank in ranks:
        sharing = sum(other.processors <= rank.processors for other in ranks)
        if sharing > len(rank.processors):
            return (
                f"{host} is oversubscribed: {sharing} ranks are bound to the same "
                f"{counted(len(rank.processors), 'CPU')}. Check the launcher's binding options."
            )
    return None


def _launcher() -> str:
    if started := launch():
        return started.name + (f", for {counted(started.size, 'rank')}" if started.size else "")
    try:
        return f'none; "-n RANKS" would use {launching.find_mpiexec()}'
    except InputError:
        return "none"


def _launcher_warnings(surveys: Sequence[Survey]) -> Iterator[str]:
    used, hosts = library(), len(_by_host(surveys))
    if used is None:
        yield f"only one core can be used, as {MISSING}"
        return
    if (hosts > 1 or "SLURM_JOB_ID" in os.environ) and _has_wheel() and "MPICH" in used.name:
        yield (
            "the mpich package is installed. It hides the site's own MPI, and may not use its "
            'fast network. Load the site\'s module, and "pip uninstall mpich".'
        )
    if started := launch():
        if started.size is None and len(surveys) == 1:
            yield (
                f"{started.name} does not say how many ranks it started, and MPI finds only this "
                f"one. If you asked for more, they are not connected: it does not fit {used.name}."
            )
        return
    try:
        fitting = launching.find_mpiexec()
    except InputError as error:
        yield str(error)
        return
    if (first := shutil.which("mpiexec")) and launching.is_open_mpi(first) != used.is_open_mpi:
        yield f"the mpiexec on the PATH, {first}, does not fit {used.name}. Use {fitting}."


def _has_wheel() -> bool:
    return any(metadata.distributions(name="mpich"))


def _by_host(surveys: Sequence[Survey]) -> dict[str, list[Survey]]:
    hosts = defaultdict(list)
    for rank in surveys:
        hosts[rank.host].append(rank)
    return hosts


def _processors(ranks: Sequence[Survey]) -> frozenset[int]:
    return frozenset[int]().union(*(rank.processors for rank in ranks))
