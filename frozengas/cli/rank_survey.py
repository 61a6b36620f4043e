"""What one rank finds on its host, for `frozengas doctor`."""

import platform
import socket
from dataclasses import dataclass
from importlib import metadata

from frozengas.engine import machine
from frozengas.engine.scheduler.library import library

_PACKAGES = ("frozengas", "numpy", "scipy", "numba", "h5py", "mpi4py")
_INSTRUCTIONS = {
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
        vectors=tuple(name for flag, name in _INSTRUCTIONS.items() if f"+{flag}" in flags),
        is_compiled=not numba.config.DISABLE_JIT,
    )
