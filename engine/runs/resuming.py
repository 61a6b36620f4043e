"""Whether a job may continue the result that stands at its output."""

import contextlib
from collections.abc import Mapping
from pathlib import Path
from typing import Any

from frozengas.engine.errors import InputError, OccupiedError
from frozengas.engine.job.job import Job, first_difference
from frozengas.engine.resonance.section import with_numbers_of
from frozengas.engine.runs.simulation import fingerprint
from frozengas.engine.store import hdf5
from frozengas.engine.store.record import Record

_CURE = "To keep it, choose another output."


def with_atomic_data(tables: Mapping[str, Any], path: Path | None) -> Mapping[str, Any]:
    """A job's tables, with the numbers of its [resonance] from the result that it may continue."""
    if path and isinstance(table := tables.get("resonance"), Mapping):
        with contextlib.suppress(InputError):  # What is wrong with either is reported later.
            if stored := hdf5.read(path).job.to_dict().get("resonance"):
                return {**tables, "resonance": with_numbers_of(table, stored)}
    return tables


def earlier_work(job: Job, path: Path) -> Record | None:
    """The record to continue, or None if there is no work to keep."""
    if not path.exists():
        return None
    try:
        record = hdf5.read(path)
    except InputError as error:
        raise OccupiedError(f"{error} It is left as it is. {_CURE}") from None
    if record.tally.count == 0:
        return None
    if difference := first_difference(record.job, job):
        raise OccupiedError(f"{path}: holds a different job, as {difference} now. {_CURE}")
    if len(record.ledgers) > 1:
        raise InputError(
            f"{path}: a merged result cannot be continued. Run a new seed into another file, and "
            "merge that in."
        )
    if record.job.run.seed != job.run.seed:
        raise OccupiedError(
            f"{path}: holds a different job, as run.seed differs: {record.job.run.seed} against "
            f'{job.run.seed} now. "frozengas merge" combines seeds. {_CURE}'
        )
    return record


def check_continuable(record: Record, job: Job, path: Path) -> None:
    """For a record that has work left to do."""
    reach = record.ledgers[job.run.seed].reach
    if reach > job.run.realizations:
        raise InputError(
            f"{path}: holds realizations beyond run.realizations = {job.run.realizations}. Ask for "
            f"at least {reach}."
        )
    if record.fingerprint != fingerprint(job.run.seed):
        raise InputError(
            f"{path}: the random streams have changed since it was written with NumPy "
            f"{record.history[0]['numpy']}, so it cannot be continued. Install that NumPy; or "
            "run a new seed into another file, and merge the two."
        )
