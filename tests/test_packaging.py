"""The wheel and a git install, each used outside the checkout."""

import os
import shutil
import subprocess
import sys
import sysconfig
import zipfile

import pytest

import frozengas

pytestmark = pytest.mark.xdist_group("packaging")

FOLDERS = ("frozengas", "engine", "analytic", "jobs")


def call(*command, **options):
    done = subprocess.run(command, capture_output=True, text=True, timeout=300, **options)
    assert done.returncode == 0, done.stdout + done.stderr
    return done.stdout


def files_of(folder):
    return {path: path.stat().st_mtime_ns for path in folder.rglob("*")}


@pytest.fixture(scope="module")
def source(request, tmp_path_factory):
    """A copy of the working tree, so that building leaves the checkout clean."""
    root, copy = request.config.rootpath, tmp_path_factory.mktemp("source")
    for folder in FOLDERS:
        shutil.copytree(
            root / folder,
            copy / folder,
            symlinks=True,
            ignore=shutil.ignore_patterns("__pycache__"),
        )
    for name in ("pyproject.toml", "README.md"):
        shutil.copy(root / name, copy)
    return copy


@pytest.fixture(scope="module")
def wheel(source, tmp_path_factory):
    """Built from the source distribution, which tests that too."""
    folder = tmp_path_factory.mktemp("dist")
    call(sys.executable, "-m", "build", "--no-isolation", "--outdir", folder, source)
    return next(folder.glob("*.whl"))


def install(requirement, folder):
    """Into a folder of its own. It borrows our dependencies, but not our editable frozengas."""
    options = ["--no-deps", "--no-build-isolation", "--no-index", "--no-compile"]
    call(sys.executable, "-m", "pip", "install", *options, "--target", folder, requirement)
    paths = os.pathsep.join([str(folder), sysconfig.get_path("purelib")])
    environment = os.environ | {"PYTHONPATH": paths, "PYTHONDONTWRITEBYTECODE": "1"}
    return [sys.executable, "-S", folder / "bin" / "frozengas"], environment


def test_the_wheel_holds_every_file(source, wheel):
    expected = {
        "frozengas/" + str(path.relative_to(source)).removeprefix("frozengas/")
        for folder in FOLDERS
        for path in (source / folder).rglob("*")
        if path.is_file()
    }
    with zipfile.ZipFile(wheel) as archive:
        assert {name for name in archive.namelist() if name.startswith("frozengas/")} == expected


def test_the_wheel_runs_a_bundled_job_and_writes_nothing_into_its_installation(wheel, tmp_path):
    command, environment = install(wheel, tmp_path / "site")
    before = files_of(tmp_path / "site")
    call(*command, "run", "quickstart", "--set=run.realizations=40", cwd=tmp_path, env=environment)
    assert frozengas.load(tmp_path / "quickstart.h5").realizations == 40
    assert files_of(tmp_path / "site") == before


@pytest.mark.skipif(not shutil.which("git"), reason="needs git")
@pytest.mark.slow
def test_a_git_install_runs_a_bundled_job(source, tmp_path):
    identity = ["-c", "user.name=test", "-c", "user.email=test@example.invalid"]
    for step in (["init"], ["add", "."], ["commit", "--no-gpg-sign", "-m", "Copy"]):
        call("git", *identity, *step, cwd=source)
    command, environment = install(f"git+{source.as_uri()}", tmp_path / "site")
    call(*command, "run", "syevr", "--set=run.realizations=4", cwd=tmp_path, env=environment)
    assert frozengas.load(tmp_path / "syevr.h5").attributes["solver"] == "syevr"
