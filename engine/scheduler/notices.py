"""How a run went, told to the program that started it: `frozengas.run`, or a batch script.

That program names a file in FROZENGAS_NOTICES, and the ranks append one line of JSON for each
notice. What they print is for people only.
"""

import contextlib
import enum
import json
import os
from pathlib import Path

from frozengas.engine.console import say

FILE = "FROZENGAS_NOTICES"


class Notice(enum.Enum):
    WARNING = "warning"
    BAD_INPUT = "bad input"
    OCCUPIED = "occupied"
    """Bad input that overwriting would cure."""
    FAILURE = "failure"
    STOPPED = "stopped"
    """Early, with new work saved."""
    STUCK = "stuck"
    """Early, with no realization added."""


def post(kind: Notice, text: str = "") -> None:
    if name := os.environ.get(FILE):
        with contextlib.suppress(OSError), Path(name).open("a", encoding="ascii") as file:
            file.write(json.dumps({"kind": kind.value, "text": text}) + "\n")


def read(path: Path) -> list[tuple[Notice, str]]:
    found = []
    for line in path.read_text(encoding="ascii").splitlines() if path.exists() else ():
        with contextlib.suppress(ValueError):  # its writer was killed
            notice = json.loads(line)
            found.append((Notice(notice["kind"]), notice["text"]))
    return found


def last_words(text: str) -> None:
    """For a failure that cannot be raised, as the ranks are about to be ended by force."""
    post(Notice.FAILURE, text)
    say(f"frozengas: {text}")
