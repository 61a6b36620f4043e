"""What this host is, and what this process may use of it."""

import contextlib
import functools
import os
import platform
from pathlib import Path


@functools.cache
def cpu_name() -> str:
    with contextlib.suppress(OSError), Path("/proc/cpuinfo").open() as lines:
        for line in lines:
            if line.startswith("model name"):
                return f"{line.partition(':')[2].strip()} ({platform.machine()})"
    return platform.machine()


def cores() -> int:
    """The physical cores that this process may run on."""
    import psutil

    logical = os.cpu_count() or 1
    allowed = len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else logical
    return max(1, min(allowed, psutil.cpu_count(logical=False) or logical))


def memory() -> int:
    """The bytes that the ranks on this host can have, within any container or SLURM limit."""
    import psutil

    limits = [psutil.virtual_memory().available]
    if int(megabytes := os.environ.get("SLURM_MEM_PER_NODE", "0")):
        limits.append(int(megabytes) * 2**20)
    with contextlib.suppress(OSError):
        for line in Path("/proc/self/cgroup").read_text().splitlines():
            _, controller, group = line.split(":", 2)
            name = {"": "memory.max", "memory": "memory.limit_in_bytes"}.get(controller)
            folder = Path("/sys/fs/cgroup", controller, group.lstrip("/"))
            for parent in (folder, *folder.parents) if name else ():
                with contextlib.suppress(OSError, ValueError):
                    limits.append(int((parent / str(name)).read_text()))
    return int(min(limits))
