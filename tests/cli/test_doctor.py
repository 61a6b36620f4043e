"""`frozengas doctor`."""

import dataclasses
import os
import socket

import pytest

from frozengas.cli import doctor


def rows(printed):
    return {line[:14].strip(): line[14:] for line in printed.splitlines()}


@pytest.mark.skipif(not hasattr(os, "sched_setaffinity"), reason="needs CPU affinity")
def test_it_reports_the_ranks_and_warns_when_they_share_a_cpu(cli):
    one = {min(os.sched_getaffinity(0))}
    printed = cli(
        "doctor",
        "-n",
        2,
        env={"OPENBLAS_NUM_THREADS": "2"},
        preexec_fn=lambda: os.sched_setaffinity(0, one),
    ).stdout
    found = rows(printed)
    assert "MPI" in found["MPI library"]
    assert found["Launcher"].endswith("mpiexec, for 2 ranks")
    assert found["Ranks"] == "2 on 1 host"
    assert found["Hosts"].startswith(f"{socket.gethostname()}: 2 ranks, 1 CPU")
    assert "blas" in found["BLAS"] or "mkl" in found["BLAS"]
    assert found["Threads"].startswith("1 ")
    assert "SSE2" in found["Vectors"] or "NEON" in found["Vectors"]
    assert printed.count("oversubscribed: 2 ranks share 1 CPU") == 1


def test_it_works_without_mpi(cli):
    printed = cli("doctor", env={"MPI4PY_LIBMPI": "/no/such/libmpi.so"}).stdout
    assert rows(printed)["MPI library"] == "none"
    assert "Warning: only one core can be used" in printed


@pytest.mark.parametrize(
    ("change", "warning"),
    [
        ({}, None),
        ({"host": "a", "processors": frozenset({0})}, "2 ranks are bound to the same 1 CPU"),
        ({"software": "numpy 1"}, "the software differs"),
        ({"cpu": "Abacus"}, "Abacus on b"),
        ({"vectors": ("SSE2",)}, "without AVX2"),
        ({"is_compiled": False}, "NUMBA_DISABLE_JIT"),
        ({"blas_threads": 8}, "several threads"),
    ],
)
def test_each_mismatch_gives_its_one_warning(change, warning):
    sound = {"cpu": "x86_64", "vectors": ("AVX2",), "blas_threads": 1, "is_compiled": True}
    first = dataclasses.replace(doctor.survey(), host="a", processors=frozenset({0}), **sound)
    second = dataclasses.replace(first, processors=frozenset({1, 2, 3}))
    found = list(
        doctor.warnings([first, second, dataclasses.replace(first, **{"host": "b"} | change)])
    )
    assert [warning in text for text in found] == [True] * bool(warning)
