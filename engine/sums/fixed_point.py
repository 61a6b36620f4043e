"""Wide fixed-point numbers: a few int64 limbs along the first axis, most significant first.

A term is rounded once, to the last limb. From there on every addition is exact.
"""

import math
from dataclasses import dataclass

import numpy as np

from frozengas.engine.arrays import FloatArray, IntArray

BITS = 48
"""The bits of a limb after `carry`. The other 15 take what is added until the next."""
TERMS = 2**14
"""The terms, or carried sums, that may be added between two carries."""

_TOP_BITS = 8  # of a term in the first limb, which leaves room for 2⁵³ terms


@dataclass(frozen=True)
class Format:
    exponent: int
    """The first limb counts units of 2^exponent."""
    limbs: int

    @classmethod
    def spanning(cls, bound: float, scale: float, power: int) -> "Format":
        """For xᵖ, with |x| up to `bound`, and 53 bits below `scale` resolved in x."""
        exponent = power * math.ceil(math.log2(bound)) - _TOP_BITS
        finest = power * (math.floor(math.log2(scale)) - 51)
        return cls(exponent, 1 + math.ceil((exponent - finest) / BITS))

    @property
    def units(self) -> FloatArray:
        return np.ldexp(1.0, self.exponent - BITS * np.arange(self.limbs))

    def to_float(self, limbs: IntArray) -> FloatArray:
        """The value of carried limbs."""
        value = np.zeros(limbs.shape[1:])
        for limb, unit in zip(limbs, self.units, strict=True):
            value += limb * unit
        return value


def carry(limbs: IntArray) -> None:
    """Bring every limb but the first into [0, 2^BITS), which makes the form unique."""
    for place in range(len(limbs) - 1, 0, -1):
        limbs[place - 1] += limbs[place] >> BITS
        limbs[place] &= (1 << BITS) - 1
