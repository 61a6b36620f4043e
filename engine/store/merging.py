"""Results of the same physics with different seeds, as one."""

from collections.abc import Sequence
from pathlib import Path

from frozengas.engine.errors import InputError, OccupiedError, RunError
from frozengas.engine.job.job import first_difference
from frozengas.engine.store import hdf5
from frozengas.engine.store.output import claim
from frozengas.engine.store.record import Record


def merge(paths: Sequence[Path], output: Path, overwrite: bool = False) -> Record:
    """The sums are exact, so neither the order nor the nesting of merges changes a bit."""
    with claim(output) as target:
        if output.exists() and not overwrite:
            raise OccupiedError(f"{output}: exists already. To keep it, choose another name.")
        total = _combined(paths)
        try:
            target.replace(hdf5.encode(total))
        except OSError as error:
            raise RunError(
                f"{output}: could not be written ({error.strerror}). No file was changed."
            ) from None
    return total


def _combined(paths: Sequence[Path]) -> Record:
    total = hdf5.read(paths[0])
    owners = dict.fromkeys(total.ledgers, paths[0])
    wanted = _wanted(total)
    for path in paths[1:]:
        record = hdf5.read(path)
        if difference := first_difference(record.job, total.job):
            raise InputError(f"{path}: cannot be merged with {paths[0]}, as {difference}.")
        for seed in record.ledgers.keys() & owners.keys():
            raise InputError(
                f"{path} and {owners[seed]} both hold the streams of seed {seed}, which would be "
                "counted twice. Leave one out, and give each run its own run.seed."
            )
        owners |= dict.fromkeys(record.ledgers, path)
        total.tally.keep(record.tally.observables)
        total.tally.add(record.tally)
        total.ledgers |= record.ledgers
        total.history += record.history
        total.complete &= record.complete
        wanted += _wanted(record)
    if len(paths) > 1:
        total.job = total.job.updated({"run.realizations": wanted})
    return total


def _wanted(record: Record) -> int:
    return record.tally.count if record.complete else record.job.run.realizations
