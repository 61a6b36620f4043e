"""ARC's answer for four states: asked once, by one process, and kept in the cache."""

import contextlib
import importlib.util
import json
import os
import subprocess
import sys
import tempfile
from collections.abc import Sequence
from pathlib import Path

from frozengas.engine import cache
from frozengas.engine.errors import InputError, RunError
from frozengas.engine.resonance import from_arc
from frozengas.engine.resonance.dipoles import State
from frozengas.engine.resonance.levels import Levels
from frozengas.engine.resonance.names import state_name

_FOLDER = "resonances-2"  # Count up when the same question would get another answer.
_PATIENCE = 900  # seconds to wait for another process, which may be suspended
_THREADS = ("OPENBLAS_NUM_THREADS", "OMP_NUM_THREADS", "MKL_NUM_THREADS")


def levels_of(atom: str, states: Sequence[State]) -> Levels:
    """For the states a, b, c and d. The order within either pair makes no difference."""
    import filelock

    if levels := cached_levels(atom, states):
        return levels
    path = _path(atom, states)
    with contextlib.ExitStack() as stack:
        # The lock only saves work, so a file system that has none is no obstacle.
        with contextlib.suppress(OSError, NotImplementedError):
            path.parent.mkdir(exist_ok=True)
            stack.enter_context(filelock.FileLock(path.with_suffix(".lock"), _PATIENCE))
        if levels := cached_levels(atom, states):
            return levels
        answer = _ask(atom, _names(states))
        with contextlib.suppress(OSError):  # nor is a full one
            draft = path.with_suffix(f".{os.uname().nodename}-{os.getpid()}")
            stack.callback(draft.unlink, missing_ok=True)
            draft.write_text(answer, encoding="utf-8")
            draft.replace(path)
    return Levels(**json.loads(answer))


def cached_levels(atom: str, states: Sequence[State]) -> Levels | None:
    try:
        return Levels(**json.loads(_path(atom, states).read_text(encoding="utf-8")))
    except (OSError, ValueError, TypeError):
        return None


def _names(states: Sequence[State]) -> list[str]:
    return [*sorted(map(state_name, states[:2])), *sorted(map(state_name, states[2:]))]


def _path(atom: str, states: Sequence[State]) -> Path:
    stem = "-".join([atom, *_names(states)]).replace("/2", "").replace(" mj=", "m")
    return cache.folder() / _FOLDER / f"{stem}.json"


def _ask(atom: str, names: Sequence[str]) -> str:
    try:
        if importlib.util.find_spec("arc") is None:
            raise ImportError
    except ImportError:
        raise _missing("is not installed") from None
    environment = os.environ | dict.fromkeys(_THREADS, "1")
    environment["PYTHONPATH"] = os.pathsep.join(sys.path)
    # ARC imports Matplotlib, which would otherwise list the fonts anew in every new home.
    environment |= {"MPLCONFIGDIR": str(cache.folder() / "matplotlib"), "MPLBACKEND": "agg"}
    with tempfile.TemporaryDirectory(prefix="frozengas-arc-") as home:
        done = subprocess.run(
            [sys.executable, "-P", "-m", from_arc.__name__, home, atom, *names],
            env=environment,
            stdin=subprocess.DEVNULL,
            capture_output=True,
            text=True,
            errors="replace",
        )
        if not done.returncode:
            return Path(home, from_arc.ANSWER).read_text(encoding="utf-8")
    cause = done.stderr.strip().rpartition("\n")[2] or f"exit code {done.returncode}"
    if done.returncode == from_arc.NO_ARC:
        raise _missing(f"cannot be imported ({cause})")
    raise RunError(
        f"ARC failed to compute the levels of {atom} ({cause}). It needs 200 MB in "
        f"{tempfile.gettempdir()}; set TMPDIR to use another folder."
    )


def _missing(cause: str) -> InputError:
    return InputError(
        f"resonance.atom: the atomic data come from ARC, which {cause}. Install it with "
        '"pip install ARC-Alkali-Rydberg-Calculator" (the extra frozengas[atoms]), or give '
        "resonance.radial and resonance.stark by hand."
    )
