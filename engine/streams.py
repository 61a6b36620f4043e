"""Random streams, keyed by seed and realization and never by rank."""

import numpy as np


class Streams:
    """Philox generators with one key for each seed, and a counter range for each realization.

    The ranges are 2¹²⁸ blocks apart, so no two realizations ever share a number.
    """

    POSITIONS = 0
    STATES = 1
    VELOCITIES = 2
    DENSITY = 3
    SOLVER = 4
    """A solver may use this purpose and every higher one."""

    def __init__(self, seed: int) -> None:
        self._bits = np.random.Philox(seed)
        self._generator = np.random.Generator(self._bits)
        self._start = self._bits.state

    def open(self, realization: int, purpose: int = POSITIONS) -> np.random.Generator:
        """The generator at the start of a stream. It serves until the next call."""
        self._start["state"]["counter"][2:] = realization, purpose
        self._bits.state = self._start
        return self._generator
