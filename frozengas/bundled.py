"""The job files and sample measurements that are installed with the package."""

import difflib
from pathlib import Path

from frozengas import jobs
from frozengas.engine.errors import InputError


def bundled_jobs() -> dict[str, Path]:
    return {path.stem: path for path in sorted(Path(jobs.__file__).parent.glob("*.toml"))}


def bundled_data() -> dict[str, Path]:
    return {path.name: path for path in sorted(Path(jobs.__file__).parent.glob("*.csv"))}


def job_file(source: Path) -> Path:
    """The file of that name, or else the bundled job."""
    known = bundled_jobs()
    if not source.is_file() and str(source) in known:
        return known[str(source)]
    if not source.exists() and source.parent == Path():
        near = difflib.get_close_matches(source.stem.lower(), known, n=1, cutoff=0.75)
        hint = (
            f'Did you mean the bundled "{near[0]}"?' if near else '"frozengas example" lists those.'
        )
        raise InputError(f"{source}: no such file, and no such bundled job. {hint}")
    if source.suffix == ".h5" and source.is_file():
        raise InputError(f"{source}: this is a result. Name its job file, and the result after -o.")
    return source
