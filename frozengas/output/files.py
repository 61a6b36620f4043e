"""Files made from a result. Each appears whole, and none takes the place of a user's work."""

import contextlib
import re
import tomllib
from pathlib import Path

from frozengas.engine.datafiles.decoding import read_text
from frozengas.engine.errors import InputError, RunError
from frozengas.engine.sections import SECTIONS
from frozengas.engine.store.output import check_writable, claim

MAKER = "frozengas"
"""Stands in the metadata of every image, so that a later one may replace it unasked."""

_PEEK = 1 << 16
_OUR_IMAGE = re.compile(rb"(Software\0|/Creator \(|<dc:title>)" + MAKER.encode())
_OUR_TABLE = re.compile(rb"(ratio|u|claim),[\w,]*error\r?\n")


def check_output(path: Path, overwrite: bool = False) -> None:
    """Raise `InputError` unless the file is new, or an earlier image or table of ours.

    With `overwrite` any file will do, but for a result or a job.
    """
    check_writable(path)
    if path.suffix.lower() in (".h5", ".hdf5", ".toml"):
        raise InputError(f"{path}: {path.suffix} is for results and jobs. Choose another name.")
    if not path.exists() or not (size := path.stat().st_size):
        return
    try:
        with path.open("rb") as file:
            head = file.read(_PEEK)
            file.seek(max(0, size - _PEEK))  # a PDF names its maker at the end
            tail = file.read()
    except OSError as error:
        raise InputError(f"{path}: exists, and cannot be read ({error.strerror}).") from None
    if head.startswith(b"\x89HDF"):
        raise InputError(f"{path}: this is a result, and is never replaced. Choose another name.")
    if _OUR_TABLE.match(head) or _OUR_IMAGE.search(head + tail):
        return
    if _is_job(path):
        raise InputError(f"{path}: this is a job, and is never replaced. Choose another name.")
    if not overwrite:
        raise InputError(
            f"{path}: exists, and was not made by frozengas. Choose another name, or add "
            "--overwrite to replace it."
        )


def write_output(path: Path, content: bytes | memoryview, overwrite: bool = False) -> None:
    check_output(path, overwrite)
    with claim(path) as output:
        try:
            output.replace(memoryview(content))
        except OSError as error:
            raise RunError(f"{path}: could not be written ({error.strerror}).") from None


def _is_job(path: Path) -> bool:
    with contextlib.suppress(ValueError, RecursionError):
        return bool(tomllib.loads(read_text(path)).keys() & {"model", *SECTIONS})
    return False
