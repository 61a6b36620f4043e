"""The cache of compiled kernels, with real processes."""

import os
import subprocess
import sys

import pytest

MODULE = """
from frozengas.engine.kernels.jit import kernel

@kernel
def twice(x):
    return 2 * x
"""
SCRIPT = "from sample import twice; print(twice(21), sum(twice.stats.cache_misses.values()))"


@pytest.fixture
def start(tmp_path):
    (tmp_path / "sample.py").write_text(MODULE)
    inherited = {key: value for key, value in os.environ.items() if "CACHE" not in key}

    def start(script=SCRIPT, **variables):
        environment = inherited | {"FROZENGAS_CACHE": str(tmp_path / "cache")} | variables
        command = [sys.executable, "-B", "-c", script]
        return subprocess.Popen(command, cwd=tmp_path, env=environment, stdout=subprocess.PIPE)

    return start


def compilations(process):
    answer, misses = process.communicate(timeout=180)[0].split()
    assert answer == b"42"
    return int(misses)


def test_of_many_cold_processes_one_compiles_and_a_damaged_cache_heals(start, tmp_path):
    assert sum(map(compilations, [start() for _ in range(5)])) == 1
    assert sorted(path.name for path in tmp_path.iterdir()) == ["cache", "sample.py"]
    for path in (tmp_path / "cache").rglob("*.nb?"):
        path.write_bytes(path.read_bytes()[:20])
    assert compilations(start()) == 1
    assert compilations(start()) == 0


def test_without_a_writable_home_the_cache_is_in_the_temporary_folder(start, tmp_path):
    blocked = str(tmp_path / "sample.py" / "below-a-file")
    variables = {"FROZENGAS_CACHE": blocked, "HOME": blocked, "TMPDIR": str(tmp_path)}
    assert compilations(start(**variables)) == 1
    assert compilations(start(**variables)) == 0


PRODUCTS = """
import numba
from frozengas.engine.kernels.jit import kernel, summing_kernel

@numba.njit(error_model="numpy", fastmath={"reassoc"})
def of_a_user(x, y):
    return x * y

@summing_kernel
def loose(x, y):
    return x * y

@kernel
def strict(x, y):
    return x * y

@summing_kernel
def outer(x, y):
    return strict(x, x), x * y
"""


@pytest.mark.parametrize("order", ["loose, strict, outer", "of_a_user, outer, loose"])
def test_a_kernel_keeps_its_own_rounding_whatever_was_compiled_before_it(start, tmp_path, order):
    """Numba compiles the complex product as a helper, which it would hand to the next kernel."""
    (tmp_path / "sample.py").write_text(PRODUCTS)
    script = f"""from sample import loose, of_a_user, outer, strict
for product in ({order}):
    product(1j, 2j)
print(*("reassoc" in x.inspect_llvm(x.signatures[0]) for x in (loose, outer, strict)))"""
    assert start(script).communicate(timeout=180)[0].split() == [b"True", b"True", b"False"]
