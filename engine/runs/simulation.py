"""The physics, as the scheduler sees it: ranges of realizations go in, and tallies come out."""

import hashlib

import numpy as np

from frozengas.engine.clouds.sampler import Sampler
from frozengas.engine.job.job import Job
from frozengas.engine.models import MODELS
from frozengas.engine.models.model import Batch
from frozengas.engine.observables import observables
from frozengas.engine.streams import Streams
from frozengas.engine.sums.tally import Tally


class Simulation:
    def __init__(self, job: Job) -> None:
        model = MODELS[job.model]
        self.batch = model.plan(job).batch
        self._observables = observables(job)
        self._model = model(job, Sampler(job))

    def solve(self, realizations: range) -> Batch:
        return self._model.solve(realizations)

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
