"""The job as a whole."""

import os
from collections.abc import Mapping
from pathlib import Path
from typing import Any

import numpy as np
import tomli_w

from frozengas.engine.errors import InputError, naming
from frozengas.engine.job import reading
from frozengas.engine.job.keys import stored
from frozengas.engine.job.parsing import as_given, parse, with_positions_read
from frozengas.engine.solvers import solver_of
from frozengas.engine.spec import Spec, is_exact
from frozengas.engine.units import values

_NAMES = {"resonance.atom", "resonance.initial", "resonance.final"}
_NUMBERS = {"radial", "stark"}


class Job(Spec):
    """What to compute. The keywords are the sections of a job file.

    >>> job = Job(cloud={"atoms": 50}, sweep={"u": [0, 4]}, run={"realizations": 2000})
    >>> job.cloud.shape, job.u.tolist()
    ('sphere', [0.0, 4.0])

    A job cannot be changed; `updated` makes a new one. Quantities given with laboratory units
    are held in units of v and n^(-1/3). Bad input raises `InputError`.
    """

    _source: dict[str, Any]

    def __init__(self, /, **sections: Any) -> None:
        source = reading.copied({name: as_given(table) for name, table in sections.items()})
        source = with_positions_read(source)
        super().__init__(**vars(parse(source)), _source=source)

    @classmethod
    def from_file(
        cls, path: str | os.PathLike[str], changes: Mapping[str, Any] | None = None
    ) -> "Job":
        """Read a job file, with `changes` as in `updated`."""
        tables = reading.changed(reading.read_tables(Path(path)), changes or {})
        with naming(f"{path}{' (with its changes)' if changes else ''}"):
            return cls(**tables)

    @classmethod
    def from_toml(cls, text: str) -> "Job":
        return cls(**reading.parse_toml(text))

    def updated(self, changes: Mapping[str, Any]) -> "Job":
        """A new job with dotted keys changed, as in {"run.seed": 7}. None removes a key."""
        tables = reading.changed(self._source, changes)
        if self.resonance and (renamed := _NAMES & changes.keys()):
            for key in sorted(_NUMBERS & tables["resonance"].keys()):
                if f"resonance.{key}" not in changes:
                    raise InputError(
                        f"{min(renamed)}: resonance.{key}, sweep.u and interaction.w hold the "
                        "numbers of the old states. Make a new job from the names."
                    )
        return Job(**tables)

    def to_dict(self) -> dict[str, Any]:
        """Every key that applies, defaults included, such that `Job(**job.to_dict()) == job`."""
        return stored(self)

    def to_toml(self) -> str:
        """A job file that reruns this job, and needs no other file."""
        return tomli_w.dumps(self.to_dict())

    def __setattr__(self, name: str, value: Any) -> None:
        raise AttributeError(f'a Job cannot be changed. Use job.updated({{"{name}": ...}}).')

    def __eq__(self, other: object) -> bool:
        return isinstance(other, Job) and self.to_dict() == other.to_dict()

    def __hash__(self) -> int:
        return hash(self.to_toml())

    def __repr__(self) -> str:
        return f"Job({', '.join(f'{name}={table!r}' for name, table in self.to_dict().items())})"


def first_difference(one: Job, other: Job, ignore: tuple[str, ...] = ()) -> str | None:
    """The first key outside `ignore` that gives other averages, with both values."""
    flat = [_flattened(job) for job in (one, other)]
    for key in {**flat[0], **flat[1]}:
        if key in ignore:
            continue
        first, second = (keys.get(key, "not set") for keys in flat)
        if first != second and not _same_grid(first, second):
            return f"{key} differs: {values.shown(first)} against {values.shown(second)}"
    return None


def _flattened(job: Job) -> dict[str, Any]:
    tables = job.to_dict()
    flat = {"model": tables.pop("model")}
    run = tables.pop("run")
    flat["run.solver"] = "exact" if is_exact(job) else run["solver"]
    flat |= {f"run.{key}": run[key] for key in solver_of(job).settings}
    tables |= {f"pulse {n}": table for n, table in enumerate(tables.pop("pulse", ()), 1)}
    for name, table in tables.items():
        flat |= {f"{name}.{key}": value for key, value in table.items()}
    return flat


def _same_grid(first: Any, second: Any) -> bool:
    """A range and a list of the same values are the same job."""
    if {type(first), type(second)} != {dict, list}:
        return False
    one, other = values.grid(first), values.grid(second)
    return len(one) == len(other) and np.array_equal(values.expand(one), values.expand(other))
