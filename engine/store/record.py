"""Everything that a result file holds: the job, its sums, and where they came from."""

import functools
import platform
from dataclasses import dataclass, field
from datetime import UTC, datetime
from importlib import metadata
from typing import Any, NamedTuple

import numpy as np

from frozengas.engine.arrays import FloatArray
from frozengas.engine.axes import AXES, dimension
from frozengas.engine.job.job import Job
from frozengas.engine.machine import cpu_name
from frozengas.engine.observables import coordinates, lacks_variance, observables
from frozengas.engine.solvers import solver_of
from frozengas.engine.spec import is_random, model_of
from frozengas.engine.store.ledger import Ledger
from frozengas.engine.sums.tally import GROUPS, Tally
from frozengas.engine.units.values import expand

BUILD = ("frozengas", "python", "numpy", "scipy", "numba", "cpu")
"""The entries of the history on which the last bits of its results depend."""

_version = functools.cache(metadata.version)


class LabCoordinate(NamedTuple):
    axis: str
    unit: str
    values: FloatArray


@dataclass
class Record:
    job: Job
    tally: Tally
    ledgers: dict[int, Ledger]
    """One for each seed. Only a merged result has several."""
    fingerprint: str
    history: list[dict[str, Any]] = field(default_factory=list)
    """One entry for each run that added realizations."""
    complete: bool = False

    @classmethod
    def empty(cls, job: Job, fingerprint: str) -> "Record":
        return cls(job, Tally(observables(job), GROUPS), {job.run.seed: Ledger()}, fingerprint)

    def add(self, chunk: range, tally: Tally) -> None:
        seed = self.job.run.seed
        self.ledgers[seed].add(chunk)
        # The seed shifts the groups, so that many tiny runs still fill all of them when merged.
        self.tally.add(tally, (chunk.start + seed) % GROUPS)

    def open_history(self, ranks: int) -> dict[str, Any]:
        """Start the entry of a run, which keeps its `realizations` and `seconds` up to date."""
        solver = solver_of(self.job)
        plan = solver.plan(self.job)
        facts = dict(plan.facts)
        if solver.approximation:
            facts["approximation"] = solver.approximation(self.job)
        entry = {
            "started": datetime.now(UTC).isoformat(timespec="seconds"),
            "seconds": 0.0,
            "realizations": 0,
            "ranks": ranks,
            "seed": self.job.run.seed,
            "solver": self.job.run.solver,
            "method": plan.method,
            "check": plan.check,
            "python": platform.python_version(),
            **{name: _version(name) for name in ("frozengas", "numpy", "scipy", "numba")},
            "cpu": cpu_name(),
            **({"facts": facts} if facts else {}),
        }
        self.history = [*(past for past in self.history if past["realizations"]), entry]
        return entry

    def arrays(self) -> dict[str, FloatArray]:
        """The means and standard errors, by their names in the file."""
        arrays = {}
        for name, observable in self.tally.observables.items():
            mean, error = self.tally.mean_and_error(name)
            if self.tally.count and not is_random(self.job):
                error[:] = 0.0
            elif self.tally.count and "time" in observable.axes:
                error.swapaxes(0, observable.axes.index("time"))[self.job.time == 0] = 0.0
            if name == "moment":
                heavy = np.isin(coordinates(self.job)["power"], lacks_variance(self.job))
                error[..., heavy[:, None] & (self.job.time > 0)] = np.nan
            for suffix, values in (("", mean), ("_error", error)):
                if name == "radial_signal":
                    arrays[f"radial_inside{suffix}"] = values[:, :, 0]
                    arrays[f"radial_beyond{suffix}"] = values[:, :, -1]
                    values = values[:, :, 1:-1]
                arrays[name + suffix] = values
        if model_of(self.job).has_amplitude:
            arrays["survival"] = 1 - arrays["signal"]
            arrays["survival_error"] = arrays["signal_error"].copy()
        return arrays

    def root(self) -> dict[str, FloatArray]:
        """Every array at the root of the file: the coordinates, and the `arrays`."""
        lab = {name: one.values for name, one in self.lab_coordinates().items()}
        return coordinates(self.job) | lab | self.arrays()

    def axes(self, name: str) -> tuple[str, ...]:
        """The axes of one of the `arrays`."""
        observables = self.tally.observables
        return observables.get(name.removesuffix("_error"), observables["signal"]).axes

    def attributes(self) -> dict[str, Any]:
        def every(key: str) -> str:
            return ", ".join(dict.fromkeys(str(entry[key]) for entry in self.history))

        attributes = {
            "job": self.job.to_toml(),
            "realizations": self.tally.count,
            "status": "complete" if self.complete else "partial",
            "seeds": ", ".join(map(str, self.ledgers)),
            **{key: every(key) for key in ("solver", "method", "check", "cpu")},
            **{f"{key}_version": every(key) for key in BUILD if key != "cpu"},
            **self.history[-1].get("facts", {}),
            "spot_checks": self.tally.checked,
            **{f"largest_{name}": value for name, value in sorted(self.tally.largest.items())},
            "ranks": self.history[-1]["ranks"],
            "started": min(entry["started"] for entry in self.history),
            "wall_seconds": sum(entry["seconds"] for entry in self.history),
            "core_seconds": sum(entry["seconds"] * entry["ranks"] for entry in self.history),
        }
        if (scales := self.job.scales) and (lab := self.job.lab):
            attributes["density_per_cm3"] = lab.density
            attributes["v_rad_per_us"] = scales.v
            attributes["v_MHz"] = scales.frequency
        return attributes

    def lab_coordinates(self) -> dict[str, LabCoordinate]:
        """With a [lab] section: each axis in laboratory units, by the name of its array."""
        if (scales := self.job.scales) is None:
            return {}
        found = {}
        for axis, grid in coordinates(self.job).items():
            if kind := dimension(axis):
                values = grid * getattr(scales, kind.name)
                found[f"{axis}_{kind.suffix}"] = LabCoordinate(axis, kind.suffix, values)
        if fields := self.job.sweep.field:
            found["field"] = LabCoordinate("detuning", AXES["field"].unit, expand(fields))
        return found
