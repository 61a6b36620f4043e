"""The physics, as the scheduler sees it: ranges of realizations go in, and tallies come out."""

import hashlib

import numpy as np

from frozengas.engine.observables import observables
from frozengas.engine.solvers import solver_of
from frozengas.engine.solvers.contract import Batch
from frozengas.engine.spec import Spec
from frozengas.engine.streams import Streams
from frozengas.engine.sums.tally import Tally


class Simulation:
    def __init__(self, spec: Spec) -> None:
        solver = solver_of(spec)
        self.batch = solver.plan(spec).batch
        self._observables = observables(spec)
        self._solve = solver.build(spec)

    def solve(self, realizations: range) -> Batch:
        return self._solve(realizations)

    def add(self, tally: Tally | None, batch: Batch, realizations: range) -> Tally:
        tally = tally or Tally(self._observables)
        tally.add_batch(batch, realizations)
        return tally

    def seal(self, tally: Tally) -> None:
        """Do on the worker what the master would otherwise have to."""
        tally.carry()


def fingerprint(seed: int) -> str:
    """A digest of a seed's random streams, which changes if a NumPy release changes them.

    Single precision hides the last bits, in which two CPUs may round a logarithm differently.
    """
    digest = hashlib.sha256()
    streams = Streams(seed)
    for realization in (0, 1, 2**40):
        generator = streams.open(realization)
        draws = (
            generator.random(300),
            generator.standard_normal(3000),
            generator.integers(2, size=64),
        )
        digest.update(np.concatenate(draws).astype("<f4").tobytes())
    return digest.hexdigest()[:16]
