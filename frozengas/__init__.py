"""Monte Carlo for resonant dipole-dipole energy transfer in a frozen Rydberg gas.

    job = frozengas.Job(cloud={"atoms": 100}, sweep={"u": [0, 4]}, run={"realizations": 10_000})
    result = frozengas.run(job, "result.h5", ranks=4)
    result.signal, result.signal_error      # axes: u, detuning, time
    frozengas.fit("scan.csv", "job.toml").density.interval

The names in `__all__` are the public interface. `frozengas.engine` is not part of it.
"""

import importlib
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from frozengas import analytic
    from frozengas.api import load, run
    from frozengas.engine.errors import InputError, RunError
    from frozengas.engine.job.job import Job
    from frozengas.fitting.api import fit
    from frozengas.result import Result

__all__ = ["InputError", "Job", "Result", "RunError", "analytic", "fit", "load", "run"]

# Each is imported on first use, so that the command line starts at once.
_HOMES = {
    "InputError": "engine.errors",
    "RunError": "engine.errors",
    "Job": "engine.job.job",
    "Result": "result",
    "fit": "fitting.api",
    "load": "api",
    "run": "api",
}


def __getattr__(name: str) -> Any:
    if name in _HOMES:
        return getattr(importlib.import_module(f"frozengas.{_HOMES[name]}"), name)
    if name == "analytic":
        return importlib.import_module("frozengas.analytic")
    if name == "__version__":
        return importlib.import_module("importlib.metadata").version("frozengas")
    raise AttributeError(f"module 'frozengas' has no attribute {name!r}")


def __dir__() -> list[str]:
    return [*__all__, "__version__"]
