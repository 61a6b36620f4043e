"""Messages for the user."""

import contextlib
import sys


def say(message: str, end: str = "\n") -> None:
    """To standard error. A closed terminal or a full log must not end a run."""
    with contextlib.suppress(OSError):
        sys.stderr.write(message + end)
        sys.stderr.flush()
