"""The folder for what can be computed again: compiled kernels and fit tables."""

import functools
import os
import tempfile
from pathlib import Path


@functools.cache
def folder() -> Path:
    """$FROZENGAS_CACHE, else the user's cache folder, else a private temporary one.

    The installation itself is never written to, so it may be read-only.
    """
    home = os.environ.get("XDG_CACHE_HOME") or os.path.expanduser("~/.cache")  # noqa: PTH111
    for candidate in (os.environ.get("FROZENGAS_CACHE"), Path(home, "frozengas")):
        if candidate and _is_writable(Path(candidate)):
            return Path(candidate).resolve()
    # Compiled kernels are code, so a shared /tmp folder serves only if nobody else can write it.
    private = Path(tempfile.gettempdir(), f"frozengas-{os.getuid()}")
    if _is_writable(private):
        status = private.lstat()
        if status.st_uid == os.getuid() and not status.st_mode & 0o022:
            return private
    return Path(tempfile.mkdtemp(prefix="frozengas-"))


def _is_writable(path: Path) -> bool:
    try:
        path.mkdir(mode=0o700, parents=True, exist_ok=True)
        tempfile.TemporaryFile(dir=path).close()
    except OSError:
        return False
    return True
