"""What a job will need, worked out before any of it is done."""

import bisect
import math
import statistics
import time
from collections.abc import Sequence
from dataclasses import dataclass

from threadpoolctl import threadpool_limits

from frozengas.engine.clouds.gas import Gas
from frozengas.engine.clouds.sampler import Sampler
from frozengas.engine.errors import InputError
from frozengas.engine.observables import observables
from frozengas.engine.phrases import counted
from frozengas.engine.runs.simulation import Simulation
from frozengas.engine.scheduler.world import Host
from frozengas.engine.solvers import other_solver, plan_of
from frozengas.engine.spec import Spec, changed, shape_of
from frozengas.engine.sums.tally import GROUPS, tally_bytes

_INTERPRETER = 250e6  # Python, NumPy, SciPy, Numba and MPI, while compiling
_TRIAL_SECONDS = 0.15
_TRIAL_BYTES = 100e6
_PILOT_SECONDS = 3.0


@dataclass(frozen=True)
class Memory:
    """Peak bytes."""

    worker: float
    master: float

    def on(self, host: Host, has_master: bool) -> float:
        others = host.ranks - has_master
        return (self.worker * others if others else 0.0) + (self.master if has_master else 0.0)


def memory(spec: Spec) -> Memory:
    sums = _sums(spec)
    solver = plan_of(spec).memory
    return Memory(sums.worker + solver, sums.master + solver)


def _sums(spec: Spec) -> Memory:
    chunk, whole = (tally_bytes(observables(spec), groups) for groups in (1, GROUPS))
    # A worker fills one tally while the last is on its way. The master holds the sums, their
    # averages, and the image of the file.
    worker = _INTERPRETER + 2 * chunk
    return Memory(worker, worker + 2.2 * whole + 2 * chunk)


def size(amount: float) -> str:
    for unit, step in (("MB", 1e6), ("GB", 1e9), ("TB", 1e12)):
        if amount < 999.5 * step:
            return f"{amount / step:.3g} {unit}"
    return f"{amount:.1e} bytes" if math.isfinite(amount) else "over 1e308 bytes"


def check(spec: Spec, hosts: Sequence[Host]) -> None:
    """Raise `InputError` for a job that cannot run on these hosts, the master's first."""
    is_capped = any(host.memory_per_rank < host.memory / host.ranks for host in hosts)
    fewer = " Fewer ranks on each node leave room for more." * (hosts[0].ranks > 1)
    fewer = " Raise that limit for more." if is_capped else fewer
    if fewer and (shortfall := _shortfall(Memory(_INTERPRETER, _INTERPRETER), hosts)):
        cure = "Raise that limit" if is_capped else "Use fewer ranks on a node"
        raise InputError(f"Python and its libraries alone {shortfall}. {cure}.")
    if shortfall := _shortfall(_sums(spec), hosts):
        values = sum(math.prod(observable.shape) for observable in observables(spec))
        raise InputError(
            f"[sweep]: the sums of its {values:,} values {shortfall}. Use fewer points, times or "
            f"bins, or split the sweep over several jobs.{fewer}"
        )
    if shortfall := _shortfall(memory(spec), hosts):
        if spec.cloud.is_infinite:
            raise InputError(f"cloud.atoms: the clouds that stand for this gas {shortfall}.{fewer}")
        dimension = plan_of(spec).dimension
        shown = f"{dimension:,.0f}" if dimension < 1e15 else f"{dimension:.2e}"
        shown = shown if math.isfinite(dimension) else "over 1e308"
        raise InputError(
            f"cloud.atoms: {spec.cloud.count:,} atoms make a Hamiltonian of dimension {shown}, and "
            f"{shortfall}. {_largest_that_fits(spec, hosts)}{fewer} {other_solver(spec)}".strip()
        )
    check_packing(spec)


def check_packing(spec: Spec) -> None:
    """Raise `InputError` for an exclusion radius at which the atoms jam."""
    (Gas if spec.cloud.is_infinite else Sampler)(shape_of(spec), spec.run.seed).check_packing()


def _shortfall(need: Memory, hosts: Sequence[Host]) -> str | None:
    for place, host in enumerate(hosts):
        if (largest := need.worker if place else need.master) > host.memory_per_rank:
            return (
                f"need {size(largest)} of memory in one process on {host.name}, where "
                f'"ulimit -v" or "ulimit -d" leaves it {size(host.memory_per_rank)}'
            )
        if (total := need.on(host, place == 0)) > host.memory:
            return (
                f"need {size(total)} of memory for {counted(host.ranks, 'rank')} on {host.name}, "
                f"which has {size(host.memory)} free"
            )
    return None


def _largest_that_fits(spec: Spec, hosts: Sequence[Host]) -> str:
    def is_too_many(atoms: int) -> bool:
        return bool(_shortfall(memory(_resized(spec, atoms)), hosts))

    fits = bisect.bisect_left(range(1, spec.cloud.count), True, key=is_too_many)
    primed = f" with primed = {spec.cloud.primed}" if spec.cloud.primed > 1 else ""
    return f"The largest size that fits is atoms = {fits}{primed}." if fits else "No size fits."


def _resized(spec: Spec, atoms: int) -> Spec:
    """The job with fewer atoms, unchecked, as it serves only for estimates."""
    cloud = spec.cloud
    rows = {key: getattr(cloud, key) for key in ("positions", "velocities")}
    rows = {key: x and x[: atoms - cloud.count or None] for key, x in rows.items()}
    return changed(spec, cloud={"atoms": atoms, "exclusion": 0.0, **rows})


@dataclass(frozen=True)
class Forecast:
    seconds: float
    """For one realization on one core."""
    atoms: int | str
    """Of the trial from which that is scaled."""
    realizations: int | None = None
    """About how many `run.target_error` takes, if the trial could tell."""


def forecast(spec: Spec) -> Forecast:
    """Ever larger clouds are tried, until one is the job's own or takes long enough to go by."""
    if spec.cloud.is_infinite:
        return _pilot(spec)
    wanted, work = spec.cloud.count, plan_of(spec).work
    trial = _resized(spec, min(wanted, 4))
    while (tried := trial.cloud.count) < wanted:
        plan, seconds, atoms = plan_of(trial), _pilot(trial, 0).seconds, tried
        while atoms < wanted and plan_of(_resized(spec, atoms)).work < 8 * plan.work:
            atoms = min(wanted, atoms + 1 + atoms // 8)
        trial = _resized(spec, atoms)
        if seconds > _TRIAL_SECONDS or plan_of(trial).memory > plan.memory + _TRIAL_BYTES:
            return Forecast(seconds * work / plan.work, tried)
    return _pilot(spec)


def _pilot(spec: Spec, patience: float = _PILOT_SECONDS) -> Forecast:
    """Run a few batches, and with a target error as many more as fit in `patience` seconds."""
    simulation, target = Simulation(spec), spec.run.target_error
    times: list[float] = []
    tally = None
    with threadpool_limits(limits=1):
        # The first batch compiles, and holds the spot check that every run begins with.
        while len(times) < 3 or (target and sum(times[1:]) < patience and len(times) < GROUPS):
            realizations = range(len(times), GROUPS * simulation.batch, GROUPS)
            started = time.perf_counter()
            tally = simulation.add(tally, simulation.solve(realizations), realizations)
            times.append(time.perf_counter() - started)
    assert tally is not None
    needed = None
    if target and patience:
        variance = tally.count * float(tally.mean_and_error("signal")[1].max()) ** 2
        needed = math.ceil(variance / target**2)
    return Forecast(statistics.median_low(times[1:]) / simulation.batch, spec.cloud.atoms, needed)
