"""What this host is, and what this process may use of it."""

import contextlib
import functools
import math
import os
import platform
import resource
import sys
from pathlib import Path

_UNLOADED = 300e6  # addresses, but not memory, that LLVM, BLAS and our threads will yet take


@functools.cache
def cpu_name() -> str:
    with contextlib.suppress(OSError), Path("/proc/cpuinfo").open() as lines:
        for line in lines:
            if line.startswith("model name"):
                return f"{line.partition(':')[2].strip()} ({platform.machine()})"
    return platform.machine()


def processors() -> frozenset[int]:
    """The logical CPUs that this process may run on."""
    if hasattr(os, "sched_getaffinity"):
        return frozenset(os.sched_getaffinity(0))
    return frozenset(range(os.cpu_count() or 1))


def cores() -> int:
    """The physical cores that this process may run on, within any container's quota."""
    import psutil

    allowed = processors()
    counts = [len(allowed), psutil.cpu_count(logical=False) or len(allowed)]
    for text in _control_group("cpu", "cpu.max"):
        with contextlib.suppress(ValueError):
            quota, period = map(int, text.split())
            counts.append(math.ceil(quota / period))
    return max(1, min(counts))


def memory() -> int:
    """The bytes that the ranks on this host can have, within any container or SLURM limit."""
    import psutil

    limits = [psutil.virtual_memory().available]
    megabytes = _variable("SLURM_MEM_PER_NODE") or (
        _variable("SLURM_MEM_PER_CPU") * _variable("SLURM_CPUS_ON_NODE")
    )
    limits += [megabytes * 2**20] if megabytes else []
    for name in ("memory.max", "memory.limit_in_bytes"):
        limits += [int(text) for text in _control_group("memory", name) if text.isdigit()]
    return int(min(limits))


def process_memory() -> float:
    """The bytes that this process can still take, under "ulimit -v" and "ulimit -d"."""
    import psutil

    used, room = psutil.Process().memory_info(), math.inf
    mapped = used.vms + _UNLOADED * ("numba" not in sys.modules)
    taken = {resource.RLIMIT_AS: mapped, resource.RLIMIT_DATA: getattr(used, "data", 0)}
    for kind, amount in taken.items():
        if (limit := resource.getrlimit(kind)[0]) != resource.RLIM_INFINITY:
            room = min(room, max(0, limit - amount))
    return room


def _variable(name: str) -> int:
    text = os.environ.get(name, "")
    return int(text) if text.isdigit() else 0


def _control_group(controller: str, name: str) -> list[str]:
    """A setting of this process's Linux control group, and of each group above it."""
    settings = []
    with contextlib.suppress(OSError):
        for line in Path("/proc/self/cgroup").read_text().splitlines():
            _, mount, group = line.split(":", 2)
            folder = Path("/sys/fs/cgroup", mount, group.lstrip("/"))
            for parent in (folder, *folder.parents) if mount in ("", controller) else ():
                with contextlib.suppress(OSError):
                    settings.append((parent / name).read_text().strip())
    return settings
