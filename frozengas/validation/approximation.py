"""An approximate solver against the exact one, on a cut-down job that both can do."""

import contextlib
import math
from collections.abc import Iterator
from typing import Any

import numpy as np

from frozengas.engine.arrays import FloatArray
from frozengas.engine.axes import AXES
from frozengas.engine.errors import InputError
from frozengas.engine.phrases import counted
from frozengas.engine.solvers import plan_of, solver_of
from frozengas.engine.spec import EXACT, Spec, changed, primed_atoms, shape_of
from frozengas.predictions.theory import Theory
from frozengas.result import Result
from frozengas.validation.points import spread
from frozengas.validation.report import Verdict

_MOST_STATES, _MOST_ATOMS, _MOST_TIMES = 1700, 40, 8
_LATE_CLOUDS, _EARLY_CLOUDS = 32, 96
_DETUNINGS = -4, 0, 4
_EARLY = 0.1  # vt
_SLOPE_SHARE, _SIGMAS, _ROUNDING = 0.05, 5, 1e-4


def check(result: Result) -> Iterator[Verdict | str]:
    yield str(result.attributes["approximation"])
    small = _cut_down(result.job)
    atoms = " + ".join(str(n) for n in (small.cloud.count, primed_atoms(small)) if n)
    yield (
        f"The cut-down job has {atoms} atoms ({shape_of(small)}). Its difference is this solver's "
        f"signal less the exact one, on the same {counted(_LATE_CLOUDS, 'cloud')}."
    )
    yield _difference(small)
    yield from _slope(small, Theory(result.job))


def _difference(small: Spec) -> Verdict:
    """At a few points of the job's own sweep: the middle of the line, and its two flanks."""
    nearest = np.abs(np.subtract.outer(_DETUNINGS, small.detuning)).argmin(axis=1)
    sweep = {
        "u": (small.u.max(),),
        "detuning": tuple(small.detuning[np.unique(nearest)]),
        "time": tuple(np.sort(small.time)[::-1][spread(np.ones(len(small.time)), _MOST_TIMES)]),
    }
    near, exact = _both_ways(changed(small, sweep=sweep), _LATE_CLOUDS)
    mean, error = _mean(near - exact)
    worst = np.unravel_index(np.abs(mean).argmax(), mean.shape)
    place = (f"{AXES[x].symbol}={sweep[x][i]:.3g}" for x, i in zip(sweep, worst, strict=True))
    name = "difference from the exact solver, cut down"
    return Verdict(name, mean.size, mean[worst], math.nan, " ".join(place), error[worst])


def _slope(small: Spec, known: Theory) -> Iterator[Verdict | str]:
    """A run of its own, so that it does not need an early time in the job's sweep."""
    early = changed(small, sweep={"u": (small.u.max(),), "detuning": (0.0,), "time": (_EARLY,)})
    early.pulse = ()
    near, exact = (x.ravel() / _EARLY for x in _both_ways(early, _EARLY_CLOUDS))
    off, error = map(float, _mean(near - exact))
    limit = _SLOPE_SHARE * exact.mean() + _SIGMAS * error + _ROUNDING
    name, place = "initial slope, cut down", f"t={_EARLY:g}"
    yield Verdict(name, 1, off, limit, place, error, failed=not abs(off) <= limit, theory=True)
    start = f" In theory, the whole job starts at {known.slope:.3f} v." if known.is_gas else ""
    yield (
        f"Up to vt = {_EARLY:g}, the cut-down job has a mean slope of {near.mean():.3g} v, and the "
        f"exact solver {exact.mean():.3g} ± {_mean(exact)[1]:.1g} v.{start}"
    )


def _both_ways(spec: Spec, clouds: int) -> Iterator[FloatArray]:
    """The signal of each cloud: by the job's solver, and then by the exact one."""
    for one in spec, _exact(spec):
        solve = solver_of(one).build(one)
        yield np.concatenate([solve(range(r, r + 1)).values["signal"] for r in range(clouds)])


def _exact(spec: Spec) -> Spec:
    return changed(spec, run={"solver": EXACT[0]})


def _mean(values: FloatArray) -> tuple[FloatArray, FloatArray]:
    return values.mean(axis=0), values.std(axis=0, ddof=1) / math.sqrt(len(values))


def _cut_down(spec: Spec) -> Spec:
    """The largest that is quick to solve. It keeps two groups, as a single one would be exact."""
    cloud, primed = spec.cloud, primed_atoms(spec)
    whole = math.inf if cloud.is_infinite else cloud.count + primed
    share = cloud.ratio / (1 + cloud.ratio) if cloud.ratio else primed / whole
    group = spec.run.cluster or solver_of(spec).settings["cluster"](spec)
    for total in range(int(min(whole, _MOST_ATOMS)), 1, -1):
        own = min(max(round(total * share), 1), total - 1) * bool(primed)
        run = {"cluster": (total + 1) // 2 if total <= group < whole else group}
        small = changed(spec, cloud=_smaller(spec, total - own, own), run=run)
        with contextlib.suppress(InputError):  # beyond the exact solver
            if plan_of(_exact(small)).dimension <= _MOST_STATES:
                return small
    raise InputError("no smaller version of this job can be solved exactly.")


def _smaller(spec: Spec, atoms: int, primed: int) -> dict[str, Any]:
    """The keys that change in a smaller cloud of the same kind."""
    cloud, front = spec.cloud, primed_atoms(spec)
    keys: dict[str, Any] = {"atoms": atoms, "primed": primed or 1, "ratio": None}
    if cloud.is_infinite:
        keys["shape"] = "box"
    if not shape_of(spec).is_centered:
        keys["probe"] = "random"
    if cloud.positions:  # the atoms of each kind that lie nearest to the first
        places = np.array(cloud.positions)
        order = np.argsort(np.linalg.norm(places - places[0], axis=1), kind="stable")
        chosen = [*order[order < front][:primed], *order[order >= front][:atoms]]
        keys["positions"] = tuple(cloud.positions[i] for i in chosen)
    if cloud.sites:  # a piece with about the same filling
        sites = list(cloud.sites)
        least = math.prod(sites) * (atoms + primed) / (cloud.count + front)
        while math.prod(sites) // max(sites) * (max(sites) - 1) >= least:
            sites[sites.index(max(sites))] -= 1
        keys["sites"] = tuple(sites)
    return keys
