"""How strongly a sample contradicts a claimed mean, whatever its distribution.

At early times a few close pairs carry the whole signal, and a sample that lacks them is many
standard errors too low. A normal or Student test then fails correct runs. These functions return
the logarithm of an *e-value* instead: a number whose expectation is at most 1 if the claim is true,
so that by Markov's inequality it reaches 1/α with a probability of at most α. That needs only
independent realizations, and holds for any number of them.
"""

import numpy as np

from frozengas.engine.arrays import FloatArray

_STAKES = 1 / (1 + 2.0 ** np.arange(-2, 14.5, 0.5))
_TINY = 1e-300


def against_excess(
    excess: FloatArray, error: FloatArray, room: FloatArray, count: int
) -> FloatArray:
    """For a sample whose mean is `excess` above the claim, with the standard error `error`.

    No realization can be more than `room` below the claim. For y ≥ −1 and 0 ≤ λ < 1,
    exp[λy + (λ + ln(1 − λ))y²] ≤ 1 + λy (Fan's inequality), so its product over the realizations is
    an e-value that needs only Σy and Σy². The best λ is unknown, so many are averaged, together
    with 1 + ȳ, which serves for gross errors.
    """
    room = np.maximum(room, 1e-100)
    mean = excess / room
    square = mean**2 + (count - 1) * (error / room) ** 2
    total = np.log(np.maximum(1 + mean, _TINY))
    for stake in _STAKES:
        total = np.logaddexp(total, count * (stake * mean + (stake + np.log1p(-stake)) * square))
    return np.asarray(total - np.log(len(_STAKES) + 1))


def against_shortfall(shortfall: FloatArray, mean_square: FloatArray, count: int) -> FloatArray:
    """For a sample of positive numbers with no upper bound, whose mean is below the claim.

    Given ⟨x²⟩ ≤ `mean_square`, exp[λ(⟨x⟩ − x) − λ²⟨x²⟩/2] has an expectation of at most 1.
    """
    mean = shortfall / np.sqrt(np.maximum(mean_square, _TINY))
    exponents = count * (np.multiply.outer(mean, _STAKES) - _STAKES**2 / 2)
    return np.asarray(np.logaddexp.reduce(exponents, axis=-1) - np.log(len(_STAKES)))
