"""The signal of one cloud at one u."""

from collections.abc import Sequence

import numpy as np

from frozengas.engine.arrays import FloatArray
from frozengas.engine.kernels.buffers import aligned
from frozengas.engine.pulses import Segment
from frozengas.engine.solvers.wigner.groups import Groups
from frozengas.engine.solvers.wigner.kernels.evolution import Buffers, evolve
from frozengas.engine.solvers.wigner.kernels.layout import LANES, PANEL, Samples, Singles
from frozengas.engine.solvers.wigner.timing import longest_step, steps_through

_STRONGEST = 0.4  # a coupling between groups, times the step


def signal(
    groups: Groups,
    start: Samples,
    segments: Sequence[Segment],
    detunings: FloatArray,
    times: FloatArray,
    refinement: int = 1,
) -> FloatArray:
    """With the axes (detuning, time). Every step is split into `refinement` equal ones."""
    distinct, place = np.unique(times, return_inverse=True)
    longest = longest_step(groups, distinct[-1])
    if longest < np.inf:
        # A pair that no group could hold may turn too fast for the steps, and would make them
        # unstable. Slowed down to what they resolve, it still mixes fully and shuts others out.
        most = _STRONGEST * refinement / longest
        np.clip(groups.panels, -most, most, out=groups.panels)
    work, samples = _work(groups), start._replace(states=_zeros(*start.states.shape))
    found = np.empty((len(detunings), len(distinct)))
    for row, swept in zip(found, detunings, strict=True):
        lanes = _zeros(len(start.states), len(distinct), LANES)
        samples.states[:] = start.states
        for segment in segments:
            if segment.start < min(segment.stop, distinct[-1]):
                middle, steps = steps_through(segment, swept, distinct, longest, refinement)
                tables, spectrum = groups.tables(steps.lengths.max()), groups.diagonalize(middle)
                evolve(
                    samples, tables, groups.dipoles, groups.panels, *spectrum, steps, work, lanes
                )
        row[:] = (lanes * start.weights[:, None]).sum(axis=(0, 2))
    return found[:, place]


def _work(groups: Groups) -> Buffers:
    ladders, tables, atoms = groups.ladders, groups.tables(0.0), len(groups.kinds)
    size, transitions, rows = len(ladders.rungs), len(ladders.lower), len(groups.panels) * PANEL
    scratch = max(4 * np.diff(tables.states).max(), 2 * (size**2 + transitions))
    return Buffers(
        matrices=_zeros(tables.elements[-1], 2),
        densities=_zeros(atoms, size, size, 2, LANES),
        sources=_zeros(ladders.steps, rows, 2, LANES),
        felt=_zeros(ladders.steps, rows, 2, LANES),
        fields=_zeros(atoms, transitions, 2, LANES),
        scratch=_zeros(scratch, LANES),
    )


def _zeros(*shape: int) -> Singles:
    return aligned(*shape, dtype=np.float32)
