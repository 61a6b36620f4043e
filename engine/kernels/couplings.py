"""Dipole-dipole couplings K(r), in units of v at density 1: in plain NumPy, and for kernels."""

import math

import numpy as np

from frozengas.engine.arrays import FloatArray
from frozengas.engine.kernels.jit import kernel
from frozengas.engine.kernels.vectors import Vector, rint, sqrt
from frozengas.engine.units.lab import COUPLING_CONSTANTS

_ALIGNED, _ISOTROPIC = (1 / COUPLING_CONSTANTS[form] for form in ("aligned", "isotropic"))

# Both forms are K = (a + b cos²θ) / r³. These are (a, b).
_FORMS = {"aligned": (_ALIGNED, -3 * _ALIGNED), "isotropic": (-_ISOTROPIC, 0.0)}

_PAIRS_AT_ONCE = 2**14  # keeps NumPy's temporaries in the cache

CouplingLaw = tuple[float, ...]


def _nearest_image(difference: FloatArray, period: float) -> FloatArray:
    return difference - period * np.rint(difference / period) if period else difference


def _turn(tilt: float) -> tuple[float, float]:
    """The x and z of the field's direction, `tilt` degrees from z toward x."""
    return math.sin(math.radians(tilt)), math.cos(math.radians(tilt))


def separations(positions: FloatArray, period: float, tilt: float = 0.0) -> FloatArray:
    """rᵢ − rⱼ for every pair, with z along the field; to the nearest image if period > 0."""
    apart = _nearest_image(positions[:, None] - positions[None], period)
    sine, cosine = _turn(tilt)
    return apart @ np.array([[cosine, 0, sine], [0, 1, 0], [-sine, 0, cosine]]) if tilt else apart


def radii(positions: FloatArray, period: float) -> FloatArray:
    """The distance of every other atom from the first."""
    distance: FloatArray = np.linalg.norm(
        _nearest_image(positions[1:] - positions[0], period), axis=1
    )
    return distance


def row_blocks(atoms: int) -> list[slice]:
    """Slices that cover the rows of a matrix in pieces of modest size."""
    step = max(1, _PAIRS_AT_ONCE // atoms)
    return [slice(start, min(start + step, atoms)) for start in range(0, atoms, step)]


def coupling_rows(
    positions: FloatArray, rows: slice, form: str, period: float, tilt: float = 0.0
) -> FloatArray:
    """Some consecutive rows of `couplings`."""
    a, b = _FORMS[form]
    x, y, z = (_nearest_image(axis[rows, None] - axis, period) for axis in positions.T.copy())
    square = x * x + y * y + z * z
    np.fill_diagonal(square[:, rows], np.inf)
    if tilt:
        sine, cosine = _turn(tilt)
        z = sine * x + cosine * z
    block: FloatArray = (a + b * z * z / square) / (square * np.sqrt(square))
    return block


def couplings(positions: FloatArray, form: str, period: float, tilt: float = 0.0) -> FloatArray:
    """K(rᵢ − rⱼ) for every pair, with zeros on the diagonal."""
    matrix = np.empty((len(positions), len(positions)))
    for rows in row_blocks(len(positions)):
        matrix[rows] = coupling_rows(positions, rows, form, period, tilt)
    return matrix


def coupling_law(form: str, period: float, tilt: float = 0.0) -> CouplingLaw:
    """What `coupling` needs to know of a problem."""
    return (*_FORMS[form], float(period), *(_turn(tilt) if tilt else ()))


@kernel
def coupling(x: Vector, y: Vector, z: Vector, law: CouplingLaw) -> Vector:
    """K for a vector of separations."""
    a, b, period = law[0], law[1], law[2]
    if period:
        x -= period * rint(x * (1 / period))
        y -= period * rint(y * (1 / period))
        z -= period * rint(z * (1 / period))
    if len(law) > 3:  # known when compiling, so that a job with no tilt keeps its last bits
        sine, cosine = law[-2], law[-1]
        x, z = cosine * x - sine * z, sine * x + cosine * z
    square = x * x + y * y + z * z
    return (a * square + b * z * z) / (square * square * sqrt(square))
