"""Array types, and the checks that keep each formula inside its range."""

import numpy as np
from numpy.typing import ArrayLike, NDArray

FloatArray = NDArray[np.float64]
ComplexArray = NDArray[np.complex128]


def real(name: str, value: ArrayLike) -> FloatArray:
    """`value` as an array of finite floats."""
    array = _floats(name, value)
    require(name, array, np.isfinite(array), "finite")
    return array


def nonnegative(name: str, value: ArrayLike, *, infinite: bool = False) -> FloatArray:
    """`value` as an array of floats ≥ 0, among which ∞ only if `infinite`."""
    array = _floats(name, value) if infinite else real(name, value)
    require(name, array, array >= 0, "zero or positive")
    return array


def positive(name: str, value: ArrayLike) -> FloatArray:
    """`value` as an array of finite floats > 0."""
    array = real(name, value)
    require(name, array, array > 0, "positive")
    return array


def require(name: str, array: FloatArray, valid: NDArray[np.bool_], condition: str) -> None:
    """Raise ValueError, quoting the first element of `array` that is not `valid`."""
    if not np.all(valid):
        culprit = np.broadcast_to(array, np.shape(valid))[~valid].flat[0]
        raise ValueError(f"{name} must be {condition}, not {culprit:g}")


def _floats(name: str, value: ArrayLike) -> FloatArray:
    array = np.asarray(value)
    if array.dtype.kind not in "iuf":
        raise ValueError(f"{name} must be a real number or an array of them, not {value!r}")
    return array.astype(np.float64)
