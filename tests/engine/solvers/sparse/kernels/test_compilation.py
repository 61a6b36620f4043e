"""The kernels on other CPUs, the code that they compile to, and when they compile again."""

import json
import os
import subprocess
import sys
from pathlib import Path

import pytest
from llvmlite import binding

HOST = binding.get_host_cpu_features()


def python(folder, *arguments, **environment):
    environment |= {"NUMBA_CACHE_DIR": str(folder / "cache"), "PYTHONDONTWRITEBYTECODE": "1"}
    done = subprocess.run(
        [sys.executable, *arguments],
        cwd=folder,
        env=os.environ | environment,
        capture_output=True,
        text=True,
        timeout=300,
    )
    assert done.returncode == 0, done.stderr
    return json.loads(done.stdout)


def compiled_for(folder, cpu, features):
    script = Path(__file__).with_name("portable.py")
    found = python(folder, script, NUMBA_CPU_NAME=cpu, NUMBA_CPU_FEATURES=features)
    assert found["width"] == 4
    assert max(found["differences"].values()) < 1e-8
    return found["arithmetic"]


@pytest.mark.slow
def test_kernels_are_right_on_a_cpu_with_no_extensions(tmp_path):
    for counts in compiled_for(tmp_path, "generic", "").values():
        assert counts["ymm"] == counts["zmm"] == 0


@pytest.mark.skipif(not (HOST.get("avx2") and HOST.get("fma")), reason="needs a CPU with AVX2")
def test_kernels_are_right_and_vectorized_with_avx2_only(tmp_path):
    for name, counts in compiled_for(tmp_path, "haswell", "+avx2,+fma").items():
        assert counts["zmm"] == 0
        assert counts["scalar"] <= counts["ymm"] / 2, name  # set-up, and the few near pairs
        assert counts["ymm"] >= 8, name


def test_a_kernel_compiles_again_when_one_that_it_calls_changes(tmp_path):
    head = "from frozengas.engine.kernels.jit import kernel\n"
    outer = "from inner import inner\n@kernel\ndef outer():\n    return inner()\n"
    (tmp_path / "outer.py").write_text(head + outer)
    for value in (1, 2):
        (tmp_path / "inner.py").write_text(f"{head}@kernel\ndef inner():\n    return {value}\n")
        assert python(tmp_path, "-c", "import outer; print(outer.outer())") == value
