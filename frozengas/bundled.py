"""The job files that are installed with the package."""

from pathlib import Path

from frozengas import jobs


def bundled_jobs() -> dict[str, Path]:
    return {path.stem: path for path in sorted(Path(jobs.__file__).parent.glob("*.toml"))}
