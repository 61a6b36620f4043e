"""Files made from a result. Each appears whole, and none takes the place of a user's work."""

import contextlib
import hashlib
import io
import os
import tomllib
from pathlib import Path

from frozengas.engine import cache
from frozengas.engine.datafiles.decoding import read_text
from frozengas.engine.errors import InputError, RunError
from frozengas.engine.sections import SECTIONS
from frozengas.engine.store.output import check_writable, claim

MAKER = "frozengas"
IMAGE_METADATA: dict[str, dict[str, str | None]] = {
    ".png": {"Software": MAKER},
    ".pdf": {"Creator": MAKER, "CreationDate": None},
    ".svg": {"Creator": MAKER, "Date": None},
}
"""The formats of images. None has a date, so that the same plot is the same file."""

_ATTRIBUTE = "user.frozengas"


def check_output(path: Path, overwrite: bool = False) -> None:
    """Raise `InputError` unless the file is new, or just as we once wrote it.

    With `overwrite` any file will do, but for a result or a job.
    """
    check_writable(path)
    if path.suffix.lower() in (".h5", ".hdf5", ".toml"):
        raise InputError(f"{path}: {path.suffix} is for results and jobs. Choose another name.")
    if not path.exists() or not path.stat().st_size:
        return
    try:
        with path.open("rb") as file:
            head = file.read(4)
            file.seek(0)
            is_ours = not head.startswith(b"\x89HDF") and _is_sealed(path, file)
    except OSError as error:
        raise InputError(f"{path}: exists, and cannot be read ({error.strerror}).") from None
    if head.startswith(b"\x89HDF"):
        raise InputError(f"{path}: this is a result, and is never replaced. Choose another name.")
    if is_ours:
        return
    if _is_job(path):
        raise InputError(f"{path}: this is a job, and is never replaced. Choose another name.")
    if not overwrite:
        raise InputError(
            f"{path}: exists, and was not made by frozengas, or was changed since. Choose "
            "another name, or add --overwrite to replace it."
        )


def check_image(path: Path, overwrite: bool = False) -> None:
    check_output(path, overwrite)
    if path.suffix.lower() not in IMAGE_METADATA:
        raise InputError(f"{path}: the name of an image must end in .png, .pdf or .svg.")


def write_output(path: Path, content: bytes | memoryview, overwrite: bool = False) -> None:
    check_output(path, overwrite)
    with claim(path) as output:
        try:
            output.replace(memoryview(content))
        except OSError as error:
            raise RunError(f"{path}: could not be written ({error.strerror}).") from None
        _seal(path, hashlib.sha256(content).digest())


def _seal(path: Path, digest: bytes) -> None:
    """Note what we wrote, as no heading or metadata shows whether a user has edited a file since.

    The note goes to two places: a file system may lack attributes, and a cache may be cleared.
    """
    with contextlib.suppress(OSError, AttributeError):
        os.setxattr(path, _ATTRIBUTE, digest)
    with contextlib.suppress(OSError):
        _note(path).parent.mkdir(exist_ok=True)
        _note(path).write_bytes(digest)


def _is_sealed(path: Path, file: io.BufferedReader) -> bool:
    digests = []
    with contextlib.suppress(OSError, AttributeError):
        digests.append(os.getxattr(path, _ATTRIBUTE))
    with contextlib.suppress(OSError):
        digests.append(_note(path).read_bytes())
    return bool(digests) and hashlib.file_digest(file, "sha256").digest() in digests


def _note(path: Path) -> Path:
    return cache.folder() / "written" / hashlib.sha256(bytes(path.resolve())).hexdigest()[:32]


def _is_job(path: Path) -> bool:
    with contextlib.suppress(ValueError, RecursionError):
        return bool(tomllib.loads(read_text(path)).keys() & {"model", *SECTIONS})
    return False
