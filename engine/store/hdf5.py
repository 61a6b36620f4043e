"""The result format, as docs/reference/result-file.md specifies it."""

import errno
import io
import json
import time
import tomllib
from pathlib import Path
from typing import Any, BinaryIO

import h5py
import numpy as np

from frozengas.engine.arrays import FloatArray
from frozengas.engine.axes import AXES
from frozengas.engine.errors import InputError, RunError
from frozengas.engine.job.job import Job
from frozengas.engine.observables import coordinates
from frozengas.engine.store.ledger import Ledger
from frozengas.engine.store.record import Record
from frozengas.engine.sums.tally import GROUPS, formats

FORMAT = "frozengas result"
FORMAT_VERSION = 1

_ATTEMPTS = 5
_SUPERBLOCK = 52  # bytes at the start of an HDF5 file, which reach to the length that it states
_DISK_FAULTS = (errno.ESTALE, errno.EIO, errno.ETIMEDOUT, errno.ENOTCONN, errno.ESHUTDOWN)


def encode(record: Record) -> memoryview:
    """The bytes of a result file. They are built in memory, as HDF5 takes a full disk badly."""
    image = io.BytesIO()
    # From this version of the format on, HDF5 checksums its own metadata.
    with h5py.File(image, "w", libver=("v108", "v110"), track_order=True) as file:
        file.attrs.update({"format": FORMAT, "format_version": FORMAT_VERSION})
        file.attrs.update(record.attributes())
        for name, values in coordinates(record.job).items():
            _checksummed(file, name, values).make_scale(name)
            file[name].attrs["units"] = AXES[name].unit
        lab = record.lab_coordinates()
        for name, (axis, unit, values) in lab.items():
            _labeled(file, name, values, (axis,)).attrs["units"] = unit
        for name, values in record.arrays().items():
            dataset = _labeled(file, name, values, record.axes(name))
            if beside := [label for label, one in lab.items() if one.axis in record.axes(name)]:
                dataset.attrs["coordinates"] = " ".join(beside)
        _encode_state(file.create_group("state"), record)
    return image.getbuffer()


def _labeled(file: Any, name: str, values: Any, axes: tuple[str, ...]) -> Any:
    dataset = _checksummed(file, name, values)
    for dimension, axis in zip(dataset.dims, axes, strict=True):
        dimension.attach_scale(file[axis])
    return dataset


def _checksummed(group: Any, name: str, values: Any) -> Any:
    """A checksum needs chunks. Ours are whole rows, and at most 8 MB."""
    if not values.size:
        return group.create_dataset(name, data=values)
    room, shape = 2**20, []
    for size in reversed(values.shape):
        pieces = -(-size // max(room, 1))
        shape.append(-(-size // pieces))
        room //= shape[-1]
    return group.create_dataset(name, data=values, fletcher32=True, chunks=tuple(reversed(shape)))


def _encode_state(state: Any, record: Record) -> None:
    tally = record.tally
    tally.carry()
    state.attrs["fingerprint"] = record.fingerprint
    state.attrs["history"] = json.dumps(record.history)
    _checksummed(state, "counts", tally.counts)
    rows = [(seed, c.start, len(c)) for seed, ledger in record.ledgers.items() for c in ledger]
    _checksummed(state, "done", np.array(rows, np.int64).reshape(-1, 3))
    for name, observable in tally.observables.items():
        parts = {"sums": tally.sums[name], "squares": tally.squares[name]}
        for (part, limbs), form in zip(parts.items(), formats(observable), strict=True):
            dataset = _checksummed(state, f"{name}_{part}", limbs)
            dataset.attrs.update({"exponent": form.exponent, "offset": observable.offset})


def read(path: Path) -> Record:
    """The record in a result file, to continue or merge."""
    return read_whole(path)[0]


def read_whole(path: Path) -> tuple[Record, dict[str, FloatArray]]:
    """The record, and the arrays at the root as every other program sees them.

    The file is not changed. Anything but a whole result raises an `InputError`, and a disk that
    fails a `RunError`.
    """
    attempt = 1
    while True:
        try:
            return _read_once(path)
        except OSError as error:
            # NFS lets go of a file under its reader, when a run on another node replaces it.
            if error.errno != errno.ESTALE or attempt == _ATTEMPTS:
                if error.errno in _DISK_FAULTS:
                    raise RunError(
                        f"{path}: could not be read ({error.strerror}). That is a fault of the "
                        "file system, not of the file: try again."
                    ) from None
                raise InputError(f"{path}: cannot be read ({error.strerror}).") from None
        time.sleep(0.05 * attempt)
        attempt += 1


def _read_once(path: Path) -> tuple[Record, dict[str, FloatArray]]:
    if not path.is_file():
        cause = "is not a file" if path.exists() else "does not exist"
        raise InputError(f'{path}: {cause}. Name a result of "frozengas run".')
    # One open handle keeps to one version of a file that a run replaces meanwhile. It also
    # keeps HDF5 from taking its locks, which fail on some cluster file systems.
    with path.open("rb") as handle:
        if handle.read(4) != b"\x89HDF" and not h5py.is_hdf5(path):
            raise InputError(f"{path}: not a frozengas result, as it is not an HDF5 file.")
        try:
            with h5py.File(handle, "r") as file:
                _check_format(path, file.attrs)
                record = _decode(file, _stored_job(path, file.attrs))
                return record, _decode_arrays(file, record)
        except _Foreign:
            raise
        except (OSError, KeyError, ValueError, TypeError, IndexError, RuntimeError) as error:
            if getattr(error, "errno", None) in _DISK_FAULTS:
                raise
            # HDF5 may put a failed read in its own words, so ask the file system itself.
            cause = "it is truncated" if _is_truncated(handle) else str(error).strip("'\".")
            raise InputError(
                f"{path}: this result is damaged ({cause}). Restore or copy it again."
            ) from None


def _is_truncated(handle: BinaryIO) -> bool:
    """Whether the file is shorter than its superblock says. All of it is read."""
    handle.seek(0)
    head = handle.read(_SUPERBLOCK).ljust(_SUPERBLOCK, b"\0")
    while handle.read(1 << 24):
        pass
    # Where the length stands depends on the superblock's version. Ours is 2; other programs use 0.
    place = {0: 40, 1: 44}.get(head[8], 28)
    return handle.tell() < max(int.from_bytes(head[place : place + 8], "little"), _SUPERBLOCK)


class _Foreign(InputError):
    """A sound file that is not ours to read."""


def _check_format(path: Path, attributes: Any) -> None:
    version = attributes.get("format_version")
    if str(attributes.get("format")) != FORMAT or version is None:
        raise _Foreign(f"{path}: an HDF5 file, but not a frozengas result.")
    if str(version) != str(FORMAT_VERSION):
        raise _Foreign(
            f"{path}: has format version {version}, and this frozengas reads version "
            f"{FORMAT_VERSION}. It comes from a newer release: upgrade frozengas."
        )


def _decode_arrays(file: Any, record: Record) -> dict[str, FloatArray]:
    arrays = record.root()
    for name, values in arrays.items():
        if file[name].shape != values.shape:
            raise ValueError(f"the shape of {name} does not fit its job")
        arrays[name] = np.asarray(file[name], float)
    return arrays


def _stored_job(path: Path, attributes: Any) -> Job:
    """No release stores a job that it refuses, so sound TOML that we refuse is not our own."""
    tables = tomllib.loads(attributes["job"])
    try:
        return Job(**tables)
    except InputError as error:
        raise _Foreign(
            f"{path}: comes from a newer release, so upgrade frozengas. This one cannot read its "
            f"job, and would say of such a job file: {error}"
        ) from None


def _decode(file: Any, job: Job) -> Record:
    state = file["state"]
    record = Record.empty(job, state.attrs["fingerprint"])
    # An observable that came with a later release than the file's has left no trace in it.
    record.tally.keep({"signal", *file, *(name.removesuffix("_sums") for name in state)})
    record.history = json.loads(state.attrs["history"])
    record.complete = file.attrs["status"] == "complete"
    record.ledgers = {int(seed): Ledger() for seed in file.attrs["seeds"].split(",")}
    for seed, start, count in state["done"][()].tolist():
        record.ledgers[seed].add(range(start, start + count * GROUPS, GROUPS))
    tally = record.tally
    tally.counts[:] = state["counts"]
    tally.checked = int(file.attrs["spot_checks"])
    tally.largest = {
        name.removeprefix("largest_"): float(value)
        for name, value in file.attrs.items()
        if name.startswith("largest_")
    }
    for name, observable in tally.observables.items():
        parts = {"sums": tally.sums[name], "squares": tally.squares[name]}
        for (part, limbs), form in zip(parts.items(), formats(observable), strict=True):
            dataset = state[f"{name}_{part}"]
            if dataset.shape != limbs.shape or dataset.attrs["exponent"] != form.exponent:
                raise ValueError(f"the sums of {name} do not fit its job")
            dataset.read_direct(limbs)
    if sum(ledger.count for ledger in record.ledgers.values()) != tally.count:
        raise ValueError("its counts of realizations disagree")
    return record
