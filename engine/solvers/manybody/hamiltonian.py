"""One many-body Hamiltonian, H = diagonal + Σ J[c, c′] L†(c) L(c′), as a product or a matrix."""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any, TypeAlias

import numpy as np
from numpy.typing import NDArray

from frozengas.engine.arrays import ComplexArray, FloatArray, IntArray
from frozengas.engine.kernels.jit import kernel
from frozengas.engine.solvers.manybody.budget import DENSE_BATCH
from frozengas.engine.solvers.manybody.transitions import Transitions

# Real wherever the physics allows it, which halves the work or better; complex elsewhere.
Amplitudes: TypeAlias = NDArray[Any]


@dataclass(frozen=True)
class Hamiltonian:
    """`strengths` is the Hermitian matrix J, zero between two channels of one atom."""

    transitions: Transitions
    strengths: Amplitudes
    diagonal: FloatArray

    def operands(self, vector: Amplitudes) -> tuple[Any, ...]:
        """The first arguments of `multiply`, for vectors of this type."""
        return (*self.transitions, self.strengths.astype(vector.dtype, copy=False), self.diagonal)

    def apply(self, vector: Amplitudes) -> Amplitudes:
        """H vector. The vector must be complex if H is."""
        product = np.empty_like(vector)
        multiply(*self.operands(vector), vector, product)  # type: ignore[call-arg]
        return product

    def energy(self, state: ComplexArray) -> float:
        """⟨ψ|H|ψ⟩."""
        parts = [state] if np.iscomplexobj(self.strengths) else [state.real, state.imag]
        return sum(float(np.vdot(part, self.apply(part.copy())).real) for part in parts)

    def norm_bound(self) -> float:
        """Gershgorin's bound on ‖H‖: the largest sum of absolute values in a row."""
        absolute = Hamiltonian(self.transitions, np.abs(self.strengths), np.abs(self.diagonal))
        return float(absolute.apply(np.ones_like(self.diagonal)).max())

    def dense(self) -> Amplitudes:
        """H as a matrix."""
        matrix = np.zeros((len(self.diagonal),) * 2, self.strengths.dtype)
        np.fill_diagonal(matrix, self.diagonal)
        _add_exchanges(*self.transitions, self.strengths, matrix)
        return matrix


def superpose(columns: Amplitudes, coefficients: ComplexArray) -> ComplexArray:
    """columns @ coefficients, without making a complex copy of real columns."""
    product: Amplitudes = columns @ np.ascontiguousarray(coefficients).view(columns.dtype)
    return product.view(np.complex128)


def turn(
    levels: FloatArray, vectors: Amplitudes, overlaps: Amplitudes, time: FloatArray
) -> Iterator[ComplexArray]:
    """ψ(t) = Σₘ |m⟩ exp(−iλₘt) ⟨m|ψ(0)⟩ in batches of times, with the axes (state, time)."""
    for i in range(0, len(time), DENSE_BATCH):
        phases = np.exp(-1j * np.outer(levels, time[i : i + DENSE_BATCH]))
        yield superpose(vectors, overlaps * phases)


@kernel
def multiply(
    width: int,
    starts: IntArray,
    state: NDArray[np.uint32],
    slot: NDArray[np.uint32],
    strengths: Amplitudes,
    diagonal: FloatArray,
    vector: Amplitudes,
    out: Amplitudes,
) -> None:
    """out = H vector: lower, mix the channels, raise. The mixing is a dense product."""
    for i in range(len(vector)):
        out[i] = diagonal[i] * vector[i]
    lowered = np.empty(len(strengths) * width, vector.dtype)
    mixed = np.empty_like(lowered)
    shape = (len(strengths), width)
    for tile in range(len(starts) - 1):
        states = state[starts[tile] : starts[tile + 1]]
        slots = slot[starts[tile] : starts[tile + 1]]
        for i in range(len(lowered)):
            lowered[i] = 0
        for i in range(len(states)):
            lowered[slots[i]] = vector[states[i]]
        np.dot(strengths, lowered.reshape(shape), mixed.reshape(shape))
        for i in range(len(states)):
            out[states[i]] += mixed[slots[i]]


@kernel
def _add_exchanges(
    width: int,
    starts: IntArray,
    state: NDArray[np.uint32],
    slot: NDArray[np.uint32],
    strengths: Amplitudes,
    matrix: Amplitudes,
) -> None:
    """Add J[c, c′] between every two states that share an intermediate state."""
    states = np.empty((width, len(strengths)), np.int64)
    channels = np.empty_like(states)
    for tile in range(len(starts) - 1):
        found = np.zeros(width, np.int64)
        for i in range(starts[tile], starts[tile + 1]):
            r = slot[i] % width
            states[r, found[r]], channels[r, found[r]] = state[i], slot[i] // width
            found[r] += 1
        for r in range(width):
            for a in range(found[r]):
                for b in range(found[r]):
                    matrix[states[r, a], states[r, b]] += strengths[channels[r, a], channels[r, b]]
