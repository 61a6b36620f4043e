"""What a job will need, worked out before any of it is done."""

import copy
import math
import time
from collections.abc import Sequence
from dataclasses import dataclass

from threadpoolctl import threadpool_limits

from frozengas.engine.clouds.sampler import Sampler
from frozengas.engine.errors import InputError
from frozengas.engine.job.job import Job
from frozengas.engine.models import MODELS
from frozengas.engine.observables import observables
from frozengas.engine.runs.simulation import Simulation
from frozengas.engine.scheduler.world import Host
from frozengas.engine.sums.tally import GROUPS, tally_bytes

_INTERPRETER = 250e6  # Python, NumPy, SciPy, Numba and MPI, while compiling
_TRIAL_SECONDS = 0.15
_TRIAL_BYTES = 100e6


@dataclass(frozen=True)
class Memory:
    """Peak bytes."""

    worker: float
    master: float

    def on(self, host: Host, has_master: bool) -> float:
        others = host.ranks - has_master
        return (self.worker * others if others else 0.0) + (self.master if has_master else 0.0)


def memory(job: Job) -> Memory:
    sums = _sums(job)
    solver = MODELS[job.model].plan(job).memory
    return Memory(sums.worker + solver, sums.master + solver)


def _sums(job: Job) -> Memory:
    chunk, whole = (tally_bytes(observables(job), groups) for groups in (1, GROUPS))
    # A worker fills one tally while the last is on its way. The master holds the sums, their
    # averages, and the image of the file.
    worker = _INTERPRETER + 2 * chunk
    return Memory(worker, worker + 2.2 * whole + 2 * chunk)


def size(amount: float) -> str:
    for unit, step in (("MB", 1e6), ("GB", 1e9), ("TB", 1e12)):
        if amount < 999.5 * step:
            return f"{amount / step:.3g} {unit}"
    return f"{amount:.1e} bytes" if math.isfinite(amount) else "over 1e308 bytes"


def check(job: Job, hosts: Sequence[Host]) -> None:
    """Raise `InputError` for a job that cannot run on these hosts, the master's first."""
    fewer = "" if hosts[0].ranks == 1 else " Fewer ranks on each node leave room for more."
    if fewer and (shortfall := _shortfall(Memory(_INTERPRETER, _INTERPRETER), hosts)):
        raise InputError(f"Python and its libraries alone {shortfall}. Use fewer ranks on a node.")
    if shortfall := _shortfall(_sums(job), hosts):
        values = sum(math.prod(observable.shape) for observable in observables(job))
        raise InputError(
            f"[sweep]: the sums of its {values:,} values {shortfall}. Use fewer points, times or "
            f"bins, or split the sweep over several jobs.{fewer}"
        )
    if shortfall := _shortfall(memory(job), hosts):
        dimension = MODELS[job.model].plan(job).dimension
        shown = f"{dimension:,.0f}" if dimension < 1e15 else f"{dimension:.2e}"
        shown = shown if math.isfinite(dimension) else "over 1e308"
        raise InputError(
            f"cloud.atoms: {job.cloud.atoms:,} atoms make a Hamiltonian of dimension {shown}, and "
            f"{shortfall}. {_largest_that_fits(job, hosts)}{fewer}"
        )
    Sampler(job).check_packing()


def _shortfall(need: Memory, hosts: Sequence[Host]) -> str | None:
    for place, host in enumerate(hosts):
        if (total := need.on(host, place == 0)) > host.memory:
            ranks = f"{host.ranks} rank{'s' * (host.ranks > 1)}"
            return (
                f"need {size(total)} of memory for {ranks} on {host.name}, which has "
                f"{size(host.memory)} free"
            )
    return None


def _largest_that_fits(job: Job, hosts: Sequence[Host]) -> str:
    fits, too_many = 0, job.cloud.atoms
    while too_many - fits > 1:
        middle = (fits + too_many) // 2
        if _shortfall(memory(_resized(job, middle)), hosts):
            too_many = middle
        else:
            fits = middle
    primed = f" with primed = {job.cloud.primed}" if job.cloud.primed > 1 else ""
    return f"The largest size that fits is atoms = {fits}{primed}." if fits else "No size fits."


def _resized(job: Job, atoms: int) -> Job:
    """The job with fewer atoms, unchecked, as it serves only for estimates."""
    changes: dict[str, object] = {"atoms": atoms, "exclusion": 0.0}
    if job.cloud.positions is not None:
        changes["positions"] = job.cloud.positions[: atoms - job.cloud.atoms or None]
    resized = copy.copy(job)
    vars(resized)["cloud"] = job.cloud.model_copy(update=changes)
    return resized


def seconds_per_realization(job: Job) -> tuple[float, int]:
    """The time on one core, and the atoms of the trial from which it is scaled.

    Ever larger clouds are tried, until one is the job's own or takes long enough to go by.
    """
    model = MODELS[job.model]
    trial = _resized(job, min(job.cloud.atoms, 4))
    while True:
        plan = model.plan(trial)
        seconds = _trial(trial)
        atoms = trial.cloud.atoms
        while atoms < job.cloud.atoms and model.plan(_resized(job, atoms)).work < 8 * plan.work:
            atoms = min(job.cloud.atoms, atoms + 1 + atoms // 8)
        larger = _resized(job, atoms)
        is_too_large = model.plan(larger).memory > plan.memory + _TRIAL_BYTES
        if atoms == trial.cloud.atoms or seconds > _TRIAL_SECONDS or is_too_large:
            return seconds * model.plan(job).work / plan.work, trial.cloud.atoms
        trial = larger


def _trial(job: Job) -> float:
    simulation = Simulation(job)
    times, tally = [], None
    with threadpool_limits(limits=1):
        # The first batch compiles, and holds the spot check that every run begins with.
        for start in range(3):
            realizations = range(start, GROUPS * simulation.batch, GROUPS)
            started = time.perf_counter()
            tally = simulation.add(tally, simulation.solve(realizations), realizations)
            times.append(time.perf_counter() - started)
    return min(times[1:]) / simulation.batch
