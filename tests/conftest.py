"""Fixtures that run the installed command and real launchers."""

import os

# Before NumPy loads: tests run side by side, and some call a solver directly.
os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")

import subprocess
import sysconfig
from pathlib import Path

import pytest
import tomli_w
from hypothesis import HealthCheck, settings

from frozengas.engine import cache

settings.register_profile(
    "seeded",
    derandomize=True,
    deadline=None,
    database=None,
    suppress_health_check=[HealthCheck.too_slow],
)
settings.load_profile("seeded")

SCRIPTS = Path(sysconfig.get_path("scripts"))
TIMEOUT = 180

# Tests that give a command a cache folder of its own still share the compiled kernels.
os.environ.setdefault("NUMBA_CACHE_DIR", str(cache.folder()))
os.environ["PATH"] = f"{SCRIPTS}{os.pathsep}{os.environ['PATH']}"
os.environ.pop("FROZENGAS_DEBUG", None)


def pytest_collection_modifyitems(items):
    """The long tests of the whole product go first, or one would leave the other cores idle."""
    items.sort(key=lambda item: item.path.parent != Path(__file__).parent)


@pytest.fixture(scope="session")
def mpiexec():
    """The start of a command line that launches ranks; add "-n" and the rest."""
    from frozengas.engine.scheduler import launching

    found = launching.find_mpiexec()
    flags = ["--allow-run-as-root", "--oversubscribe"] if launching.is_open_mpi(found) else []
    return [found, *flags]


@pytest.fixture
def cli(tmp_path, request):
    """Run `frozengas ARGUMENTS` in the test's folder, under mpiexec if `ranks` is given.

    The exit code must be `code`, unless that is None, and there must be no traceback.
    """

    def run(*arguments, ranks=None, code=0, env=None, **options):
        launcher = [*request.getfixturevalue("mpiexec"), "-n", str(ranks)] if ranks else []
        done = subprocess.run(
            [*launcher, SCRIPTS / "frozengas", *map(str, arguments)],
            cwd=tmp_path,
            env=os.environ | (env or {}),
            stdin=subprocess.DEVNULL,
            capture_output=True,
            text=True,
            timeout=TIMEOUT,
            **options,
        )
        assert "Traceback" not in done.stderr, done.stderr
        assert code in (None, done.returncode), done.stderr
        return done

    return run


@pytest.fixture
def job_file(tmp_path):
    """Write a job's sections to a file in the test's folder, and return its path."""

    def write(name="job.toml", **sections):
        path = tmp_path / name
        path.write_text(tomli_w.dumps(sections), encoding="utf-8")
        return path

    return write
