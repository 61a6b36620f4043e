"""What a step of `driving` needs to know of the levels, given its length h.

Within a step a₀ is a polynomial, known by its values at the NODES Gauss points. A level enters
through the Legendre series exp(−iθx) = Σ (2k + 1) (−i)ᵏ jₖ(θ) Pₖ(x), with θ = λh/2 and x from −1
to 1. The spherical Bessel functions jₖ are exact for any θ, so a far level needs no short step.
"""

import numpy as np
from numpy.polynomial import legendre

from frozengas.engine.arrays import FloatArray
from frozengas.engine.kernels.jit import kernel
from frozengas.engine.kernels.vectors import WIDTH, Vector, magnitude, repeat, total, view, where
from frozengas.engine.solvers.sparse.kernels.phases import TURN, cos_sin

NODES = 8
ORDERS = 2 * NODES  # of Σ w exp(−iλt), all that two polynomials can feel
_UPWARD = 5.0  # from this θ on, the upward recurrence keeps ten digits
_TERMS = 14

_X, _W = legendre.leggauss(NODES)
POINTS = (_X + 1) / 2
"""The nodes, as shares of the step."""
_P = legendre.legvander(_X, NODES - 1).T  # [k, node]
_ODD = 2 * np.arange(NODES) + 1
_TO_SERIES = _ODD[:, None] * _P * _W / 2


def _parts(matrix: np.ndarray) -> FloatArray:
    return np.ascontiguousarray(np.stack([matrix.real, matrix.imag], axis=-2))


# The matrices below have the axes (column, real or imaginary part, row).
TO_NODES = _parts((_ODD * (-1j) ** np.arange(NODES))[:, None] * _P)
"""From Σ c jₖ to the values at the nodes of the polynomial that is nearest to Σ c exp(−iθx)."""
TO_KICKS = _parts(-1j * _TO_SERIES.T * 1j ** np.arange(NODES))
"""From the values of f to the φₖ in −i ∫ exp(iθx) f(x) dx/2 = Σ φₖ jₖ."""
TO_ENDS = np.ascontiguousarray(legendre.legvander([-1, 1], NODES - 1) @ _TO_SERIES)
"""From the values at the nodes to those at the two ends of the step."""


def _memory() -> FloatArray:
    """[n, j, i]: ∫∫ ℓᵢ(s) Pₙ(2(s − s′) − 1) ℓⱼ(s′) over 0 < s′ < s < 1, per weight of node i.

    ℓ are the Lagrange polynomials of the nodes. Gauss's rule of twice the order is exact for it.
    """
    x, w = legendre.leggauss(ORDERS)
    s, w = (x + 1) / 2, w / 2
    earlier = np.outer(s, s)
    outer, inner = (legendre.legvander(2 * at - 1, NODES - 1) @ _TO_SERIES for at in (s, earlier))
    lag = legendre.legvander(2 * (s[:, None] - earlier) - 1, ORDERS - 1)
    summed = np.einsum("abn,abj,b->anj", lag, inner, w)
    return np.ascontiguousarray(np.einsum("anj,ai,a->nji", summed, outer, w * s) / (_W / 2))


_MEMORY = _memory()


@kernel
def _series(order: int, square: Vector) -> Vector:
    """jₖ(θ) (2k + 1)!! / θᵏ, from θ²."""
    result = repeat(1.0, WIDTH)
    for n in range(_TERMS, 0, -1):
        result = 1 - result * square * (0.5 / (n * (2 * order + 2 * n + 1)))
    return result


@kernel
def bessel(theta: Vector, cos: Vector, sin: Vector, table: Vector, stride: int, at: int) -> None:
    """table[at + k stride] = jₖ(θ) for every k below ORDERS."""
    inverse = 1 / theta
    before, value = cos * inverse, sin * inverse
    for k in range(ORDERS):
        table[at + k * stride] = value
        before, value = value, (2 * k + 1) * inverse * value - before
    small, square = magnitude(theta) < _UPWARD, theta * theta
    after, value = _series(ORDERS, square), _series(ORDERS - 1, square)
    for k in range(ORDERS - 1, -1, -1):
        table[at + k * stride] = where(small, value, table[at + k * stride])
        after, value = value, value - square * after * (1 / ((2 * k + 1) * (2 * k + 3)))
    scaled = repeat(1.0, WIDTH)
    for k in range(1, ORDERS):
        scaled *= theta * (1 / (2 * k + 1))
        table[at + k * stride] *= where(small, scaled, 1.0)


@kernel
def tabulate(
    state: FloatArray,
    vectors: int,
    center: float,
    length: float,
    table: FloatArray,
    memory: FloatArray,
) -> None:
    """For a step of this length, and levels counted from `center`:

    The rows of `table` become the jₖ(θ), then the cosine and the sine of θ. `memory` becomes the
    matrix from f to −i ∫ G(s − s′) f(s′) ds′ over s′ < s at the nodes, with G = Σ w exp(−iλt).
    """
    level, weight = view(state[0], WIDTH), view(state[1], WIDTH)
    rows, stride = view(table, WIDTH), table.shape[1] // WIDTH
    cos, sin = view(table[ORDERS], WIDTH), view(table[ORDERS + 1], WIDTH)
    for i in range(vectors):
        theta = (level[i] - center) * (length / 2)
        cos[i], sin[i] = cos_sin(TURN * theta)
        bessel(theta, cos[i], sin[i], rows, stride, i)
    columns = view(memory, NODES)
    for j in range(2 * NODES):
        columns[j] = 0.0
    phase = -1j * length
    for n in range(ORDERS):
        x = y = repeat(0.0, WIDTH)
        for i in range(vectors):
            term = weight[i] * rows[n * stride + i]
            x += term * cos[i]
            y -= term * sin[i]
        coefficient = (2 * n + 1) * phase * complex(total(x), total(y))
        phase *= -1j
        for j in range(NODES):
            column = view(_MEMORY, NODES)[n * NODES + j]
            columns[2 * j] += coefficient.real * column
            columns[2 * j + 1] += coefficient.imag * column
