"""The job as a whole."""

import copy
import os
import tomllib
from collections.abc import Mapping
from pathlib import Path
from typing import Any

import numpy as np
import tomli_w

from frozengas.engine.arrays import FloatArray
from frozengas.engine.clouds import SHAPES
from frozengas.engine.errors import InputError
from frozengas.engine.job import reading
from frozengas.engine.job.parsing import key_error, misfit, parse
from frozengas.engine.models import MODELS
from frozengas.engine.sections import (
    SECTIONS,
    Cloud,
    Interaction,
    Lab,
    Localization,
    Run,
    Section,
    Spectrum,
    Sweep,
)
from frozengas.engine.units import values
from frozengas.engine.units.lab import Scales


class Job:
    """What to compute. The keywords are the sections of a job file.

    >>> job = Job(cloud={"atoms": 50}, sweep={"u": [0, 4]}, run={"realizations": 2000})
    >>> job.cloud.shape, job.u.tolist()
    ('sphere', [0.0, 4.0])

    A job cannot be changed; `updated` makes a new one. Quantities given with laboratory units
    are held in units of v and n^(-1/3). Bad input raises `InputError`.
    """

    model: str
    cloud: Cloud
    interaction: Interaction
    sweep: Sweep
    run: Run
    spectrum: Spectrum | None = None
    localization: Localization | None = None
    lab: Lab | None = None
    _source: dict[str, Any]

    def __init__(self, /, **sections: Any) -> None:
        source = {
            name: {key: getattr(table, key) for key in table.model_fields_set}
            if isinstance(table, Section)
            else copy.deepcopy(table)
            for name, table in sections.items()
        }
        vars(self).update(parse(source), _source=source)
        SHAPES[self.cloud.shape](self.cloud).check()
        self._check_localization()

    @classmethod
    def from_file(
        cls, path: str | os.PathLike[str], changes: Mapping[str, Any] | None = None
    ) -> "Job":
        """Read a job file, with `changes` as in `updated`."""
        tables = reading.changed(reading.read_tables(Path(path)), changes or {})
        try:
            return cls(**tables)
        except InputError as error:
            raise InputError(f"{path}{' (with --set)' if changes else ''}: {error}") from None

    @classmethod
    def from_toml(cls, text: str) -> "Job":
        try:
            tables = tomllib.loads(text)
        except tomllib.TOMLDecodeError as error:
            raise InputError(f"not valid TOML: {error}.") from None
        return cls(**tables)

    def updated(self, changes: Mapping[str, Any]) -> "Job":
        """A new job with dotted keys changed, as in {"run.seed": 7}. None removes a key."""
        return Job(**reading.changed(self._source, changes))

    def to_dict(self) -> dict[str, Any]:
        """Every key that applies, defaults included, such that `Job(**job.to_dict()) == job`."""
        tables: dict[str, Any] = {"model": self.model}
        for name in SECTIONS:
            if (section := getattr(self, name)) is not None:
                tables[name] = {
                    key: _plain(value)
                    for key, value in section
                    if value is not None
                    and not misfit(f"{name}.{key}", self.model, self.cloud.shape)
                }
        if self.lab:
            tables["lab"]["density"] = f"{self.lab.density!r} cm^-3"
        return tables

    def to_toml(self) -> str:
        """A job file that reruns this job, and needs no other file."""
        return tomli_w.dumps(self.to_dict())

    @property
    def u(self) -> FloatArray:
        return values.expand(self.sweep.u)

    @property
    def detuning(self) -> FloatArray:
        return values.expand(self.sweep.detuning)

    @property
    def time(self) -> FloatArray:
        return values.expand(self.sweep.time)

    @property
    def scales(self) -> Scales | None:
        """v, 1/v and n^(-1/3) in laboratory units, if the job has a [lab] section."""
        if self.lab is None:
            return None
        return Scales.of(self.lab.density, self.lab.mu, self.lab.mu_prime, self.interaction.form)

    def __setattr__(self, name: str, value: Any) -> None:
        raise AttributeError(f'a Job cannot be changed. Use job.updated({{"{name}": ...}}).')

    def __eq__(self, other: object) -> bool:
        return isinstance(other, Job) and self.to_dict() == other.to_dict()

    def __hash__(self) -> int:
        return hash(self.to_toml())

    def __repr__(self) -> str:
        return f"Job({', '.join(f'{name}={table!r}' for name, table in self.to_dict().items())})"

    def _check_localization(self) -> None:
        if self.localization is None:
            return
        power = self.localization.power
        if power is None and self.localization.radius is None:
            raise InputError("[localization] is empty. Give power, radius or both.")
        if power is not None and has_close_pairs(self) and values.ends(power)[0] <= -3:
            raise key_error(
                "localization.power",
                f"the moment for {values.ends(power)[0]:g} has no mean, as close neighbors make it "
                "diverge for p ≤ -3. Give higher powers, or set cloud.exclusion.",
            )


def has_close_pairs(job: Job) -> bool:
    """Whether atoms can be arbitrarily close."""
    return job.cloud.positions is None and job.cloud.exclusion == 0


def is_random(job: Job) -> bool:
    """Whether realizations differ at all."""
    return job.cloud.positions is None or MODELS[job.model].draws_states


def first_difference(one: Job, other: Job, ignore: tuple[str, ...] = ()) -> str | None:
    """The first key outside [run] and `ignore` whose values differ, with both values."""
    flat = [_flattened(job) for job in (one, other)]
    for key in {**flat[0], **flat[1]}:
        if key.startswith("run.") or key in ignore:
            continue
        first, second = (keys.get(key, "not set") for keys in flat)
        if first != second and not _same_grid(first, second):
            return f"{key} differs: {values.shown(first)} against {values.shown(second)}"
    return None


def _flattened(job: Job) -> dict[str, Any]:
    tables = job.to_dict()
    flat = {"model": tables.pop("model")}
    for name, table in tables.items():
        flat |= {f"{name}.{key}": value for key, value in table.items()}
    return flat


def _same_grid(first: Any, second: Any) -> bool:
    """A range and a list of the same values are the same job."""
    if {type(first), type(second)} != {dict, list}:
        return False
    one, other = values.grid(first), values.grid(second)
    return len(one) == len(other) and np.array_equal(values.expand(one), values.expand(other))


def _plain(value: Any) -> Any:
    if isinstance(value, values.Range):
        return dict(vars(value))
    return [_plain(item) for item in value] if isinstance(value, tuple) else value
