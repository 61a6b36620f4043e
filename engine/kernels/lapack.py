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


@functools.cache
def _integer() -> type[np.signedinteger[Any]]:
    """LAPACK's integer, of 32 or 64 bits by how SciPy was built. It is asked to write one."""
    version = np.full((3, 2), -1, np.int32)
    _routine("ilaver", 3)(*(part.ctypes.data for part in version))
    return np.int32 if version[0, 1] == -1 else np.int64


def _integers(count: int) -> NDArray[Any]:
    return np.zeros(count, _integer())


def _call(name: str, *arguments: bytes | int | float | NDArray[Any]) -> None:
    """Call a Fortran routine, which takes every argument by reference."""
    references: list[Any] = []
    for argument in arguments:
        if isinstance(argument, np.ndarray):
            references.append(argument.ctypes.data)
        elif isinstance(argument, bytes):
            references.append(argument)
        elif isinstance(argument, int):
            wide = _integer() is np.int64
            references.append(ctypes.byref((ctypes.c_int64 if wide else ctypes.c_int32)(argument)))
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
    found, info = _integers(1), _integers(1)
    workspaces: list[NDArray[Any]]
    workspaces = [np.empty((_BLOCK + 26) * n, matrix.dtype), _integers(10 * n)]
    name = "dsyevr"
    if np.iscomplexobj(matrix):
        name = "zheevr"
        workspaces.insert(1, np.empty(24 * n))
    _call(
        name, b"V", b"A", b"L", n, scratch, n, 0.0, 0.0, 0, 0, 0.0, found, levels, vectors, n,
        _integers(2 * n), *[x for work in workspaces for x in (work, work.size)], info,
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
    scales, work, info = aligned(n), aligned(_BLOCK * n), _integers(1)
    _call("dsytrd", b"L", n, matrix, n, chain[0], chain[1], scales, work, work.size, info)
    return scales


def form_basis(matrix: FloatArray, scales: FloatArray) -> None:
    """Turn what `tridiagonalize` left in the matrix into the chain's basis vectors, as rows."""
    n = len(matrix)
    work, info = aligned(_BLOCK * n), _integers(1)
    _call("dorgtr", b"L", n, matrix, n, scales, work, work.size, info)


def eigh_chain(diagonal: FloatArray, bonds: FloatArray) -> tuple[FloatArray, FloatArray]:
    """Levels and eigenvectors (columns) of a tridiagonal matrix, from `dstedc`."""
    n = len(diagonal)
    levels, scratch, vectors = aligned(n), aligned(n), aligned(n, n).T
    levels[:], scratch[: n - 1] = diagonal, bonds
    work, integers = aligned(1 + 4 * n + n * n), _integers(3 + 5 * n)
    info = _integers(1)
    _call(
        "dstedc", b"I", n, levels, scratch, vectors, n,
        work, work.size, integers, integers.size, info,
    )  # fmt: skip
    if info[0]:
        raise RunError(f"LAPACK could not diagonalize a chain of {n} sites (dstedc: {info[0]})")
    return levels, vectors


def chain_levels(diagonal: FloatArray, bonds: FloatArray) -> FloatArray:
    """The levels of a tridiagonal matrix in increasing order, from `dsterf`."""
    levels, info = np.array(diagonal, float), _integers(1)
    _call("dsterf", n := len(levels), levels, np.array(bonds, float), info)
    if info[0]:
        raise RunError(f"LAPACK could not diagonalize a chain of {n} sites (dsterf: {info[0]})")
    return levels


def eigh_rows(matrix: FloatArray, count: int) -> tuple[FloatArray, FloatArray]:
    """The levels of a symmetric matrix, and the first `count` rows of its eigenvectors.

    Only the upper triangle is read, and the matrix is overwritten.
    """
    n = len(matrix)
    chain, rows = aligned(2, n), aligned(count, n)
    scales = tridiagonalize(matrix, chain)
    np.fill_diagonal(rows, 1.0)
    work, info = aligned(_BLOCK * (n + 2 * _BLOCK)), _integers(1)
    _call("dormtr", b"L", b"L", b"T", n, count, matrix, n, scales, rows, n, work, work.size, info)
    levels, vectors = eigh_chain(chain[0], chain[1, :-1])
    return levels, rows @ vectors
