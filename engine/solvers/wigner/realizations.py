"""The realizations of a job, one cloud at a time."""

import numpy as np

from frozengas.engine.arrays import FloatArray
from frozengas.engine.clouds.gas import Gas
from frozengas.engine.clouds.sampler import Sampler
from frozengas.engine.errors import RunError, naming
from frozengas.engine.pulses import segments
from frozengas.engine.solvers.contract import Batch
from frozengas.engine.solvers.wigner import dynamics, planning, samples
from frozengas.engine.solvers.wigner.groups import Groups
from frozengas.engine.solvers.wigner.ladders import Ladders
from frozengas.engine.solvers.wigner.pairs import pair_couplings
from frozengas.engine.solvers.wigner.samples import linear_share
from frozengas.engine.spec import Spec, model_of, shape_of
from frozengas.engine.streams import Streams

_FINER = 6  # steps for a cloud that never changes, where no average cancels their errors


class Realizations:
    def __init__(self, spec: Spec) -> None:
        self._spec, self._model, self._shape = spec, model_of(spec), shape_of(spec)
        self._ladders, self._streams = Ladders(self._model), Streams(spec.run.seed)
        self._primed, self._atoms = planning.sizes(spec)
        self._kinds = np.repeat([0, len(self._model.kinds) - 1], [self._primed, self._atoms])
        self._cluster, self._segments = planning.cluster(spec), segments(spec)
        self._sweep = spec.detuning, spec.time
        self._linear = linear_share(self._model, self._primed, self._atoms)

    def solve(self, realizations: range) -> Batch:
        signals = []
        for realization in realizations:
            with naming(f"realization {realization}", RunError):
                signals.append(self.signal(realization))
        return Batch({"signal": np.stack(signals)})

    def signal(self, realization: int, refinement: int = 1, draw: int = 0) -> FloatArray:
        """With the axes (u, detuning, time).

        To measure the method's errors, `refinement` splits every step in time, and each `draw`
        gives the same cloud other noise.
        """
        spec, ladders = self._spec, self._ladders
        cloud = self._cloud(realization)
        couplings = pair_couplings(*cloud, spec.interaction, self._model.has_doublets)
        # The exact solver starts from the same m_j, so that the two can be compared cloud by cloud.
        generator = self._streams.open(realization, Streams.STATES)
        spins = generator.integers(ladders.width, size=len(self._kinds))
        refinement *= 1 if self._shape.is_random else _FINER
        signals = []
        for u in spec.u:
            strengths = ladders.strengths(u, spec.interaction.w)
            groups = Groups(ladders, couplings, self._kinds, strengths, self._cluster)
            generator = self._streams.open(realization, Streams.SOLVER + draw)
            start = samples.draw(groups, spins, self._linear, generator)
            signals.append(dynamics.signal(groups, start, self._segments, *self._sweep, refinement))
        return np.stack(signals)

    def _cloud(self, realization: int) -> tuple[FloatArray, float]:
        shape, seed = self._shape, self._spec.run.seed
        if self._spec.cloud.is_infinite:
            return Gas(shape, seed).box(realization, self._atoms, self._primed)
        return Sampler(shape, seed).positions([realization])[0], shape.period
