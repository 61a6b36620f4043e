"""LAPACK routines, called so that they release the GIL.

SciPy's Python wrappers hold it for the whole call. A rank could then answer no message and no
signal for minutes, so we call the same library through SciPy's table of C pointers.
"""

import ctypes
import functools
from typing import Any, TypeVar

import numpy as np
from numpy.typing import NDArray
from scipy.linalg import cython_blas, cython_lapack

from frozengas.engine.arrays import FloatArray
from frozengas.engine.errors import RunError
from frozengas.engine.kernels.buffers import aligned

Scalar = TypeVar("Scalar", np.float64, np.complex128)

_BLOCK = 64  # workspace columns: enough for the blocked algorithms of every LAPACK
_COMPLETENESS = 1e-10  # how far a row of an eigenvector matrix may be from unit length


@functools.cache
def _routine(name: str, arguments: int) -> Any:
    tables: list[Any] = [cython_lapack, cython_blas]
    capsule = next(table.__pyx_capi__[name] for table in tables if name in table.__pyx_capi__)
    api = ctypes.pythonapi
    label = ctypes.PYFUNCTYPE(ctypes.c_char_p, ctypes.py_object)(("PyCapsule_GetName", api))
    pointer = ctypes.PYFUNCTYPE(ctypes.c_void_p, ctypes.py_object, ctypes.c_char_p)(
        ("PyCapsule_GetPointer", api)
    )
    return ctypes.CFUNCTYPE(None, *[ctypes.c_void_p] * arguments)(pointer(capsule, label(capsule)))


def _call(name: str, *arguments: bytes | int | float | NDArray[Any]) -> None:
    """Call a Fortran routine, which takes every argument by reference."""
    references: list[Any] = []
    for argument in arguments:
        if isinstance(argument, np.ndarray):
            references.append(argument.ctypes.data)
        elif isinstance(argument, bytes):
            references.append(argument)
        elif isinstance(argument, int):
            references.append(ctypes.byref(ctypes.c_int(argument)))
        else:
            references.append(ctypes.byref(ctypes.c_double(argument)))
    _routine(name, len(arguments))(*references)


def eigh(matrix: NDArray[Scalar]) -> tuple[FloatArray, NDArray[Scalar]]:
    """Levels and eigenvectors (columns) of a Hermitian matrix, from `dsyevr` or `zheevr`.

    Those drivers are reported to fail on some degenerate spectra. If one does, or its vectors
    are not complete, the divide-and-conquer driver solves the same matrix.
    """
    n = len(matrix)
    scratch = np.array(matrix, order="F")
    levels, vectors = np.zeros(n), np.zeros_like(scratch)
    found, info = np.zeros(1, np.intc), np.zeros(1, np.intc)
    workspaces: list[NDArray[Any]]
    workspaces = [np.empty((_BLOCK + 26) * n, matrix.dtype), np.empty(10 * n, np.intc)]
    name = "dsyevr"
    if np.iscomplexobj(matrix):
        name = "zheevr"
        workspaces.insert(1, np.empty(24 * n))
    _call(
        name, b"V", b"A", b"L", n, scratch, n, 0.0, 0.0, 0, 0, 0.0, found, levels, vectors, n,
        np.empty(2 * n, np.intc), *[x for work in workspaces for x in (work, work.size)], info,
    )  # fmt: skip
    del scratch
    lengths = np.einsum("ij,ij->i", vectors, vectors.conj()).real
    if info[0] == 0 and found[0] == n and np.all(np.abs(lengths - 1) < _COMPLETENESS):
        return levels, vectors
    try:
        levels, vectors = np.linalg.eigh(matrix)
    except np.linalg.LinAlgError as error:
        raise RunError(f"LAPACK could not diagonalize a {n}×{n} Hamiltonian: {error}") from None
    return levels, vectors


def tridiagonalize(matrix: FloatArray, chain: FloatArray) -> FloatArray:
    """Reduce a symmetric matrix in place with `dsytrd`, which leaves row 0 where it is.

    `chain` receives the diagonal and the off-diagonal. Returns what `form_basis` needs.
    """
    n = len(matrix)
    scales, work, info = aligned(n), aligned(_BLOCK * n), np.zeros(1, np.intc)
    _call("dsytrd", b"L", n, matrix, n, chain[0], chain[1], scales, work, work.size, info)
    return scales


def form_basis(matrix: FloatArray, scales: FloatArray) -> None:
    """Turn what `tridiagonalize` left in the matrix into the chain's basis vectors, as rows."""
    n = len(matrix)
    work, info = aligned(_BLOCK * n), np.zeros(1, np.intc)
    _call("dorgtr", b"L", n, matrix, n, scales, work, work.size, info)


def eigh_chain(diagonal: FloatArray, bonds: FloatArray) -> tuple[FloatArray, FloatArray]:
    """Levels and eigenvectors (columns) of a tridiagonal matrix, from `dstedc`."""
    n = len(diagonal)
    levels, scratch, vectors = aligned(n), aligned(n), aligned(n, n).T
    levels[:], scratch[: n - 1] = diagonal, bonds
    work, integers = aligned(1 + 4 * n + n * n), np.empty(3 + 5 * n, np.intc)
    info = np.zeros(1, np.intc)
    _call(
        "dstedc", b"I", n, levels, scratch, vectors, n,
        work, work.size, integers, integers.size, info,
    )  # fmt: skip
    if info[0]:
        raise RunError(f"LAPACK could not diagonalize a chain of {n} sites (dstedc: {info[0]})")
    return levels, vectors
