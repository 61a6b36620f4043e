"""Steps in time: a kick by the mean field at every node, and each group by itself between them."""

from typing import NamedTuple

from frozengas.engine.arrays import ComplexArray, FloatArray, IntArray
from frozengas.engine.kernels.jit import kernel
from frozengas.engine.solvers.wigner.kernels.atoms import absorb, emit, reduce, rotate
from frozengas.engine.solvers.wigner.kernels.blocks import detune, exponentiate, measure, propagate
from frozengas.engine.solvers.wigner.kernels.field import multiply
from frozengas.engine.solvers.wigner.kernels.layout import Dipoles, Samples, Singles, Tables


class Steps(NamedTuple):
    lengths: FloatArray
    angles: FloatArray
    """The integral, over each half of each step, of the part of Δ that the levels leave out."""
    records: IntArray
    """Where the signal at the end of each step goes, or −1."""


class Buffers(NamedTuple):
    matrices: Singles
    densities: Singles
    sources: Singles
    felt: Singles
    fields: Singles
    scratch: Singles


@kernel
def evolve(
    samples: Samples,
    tables: Tables,
    dipoles: Dipoles,
    panels: Singles,
    levels: FloatArray,
    vectors: ComplexArray,
    steps: Steps,
    work: Buffers,
    signal: Singles,
) -> None:
    """Take the samples through the steps, and add to `signal`, with the axes (set, time, lane)."""
    lengths, angles, records = steps
    matrices, densities, sources, felt, fields, scratch = work
    built = 0.0
    for number in range(len(samples.states)):
        state = samples.states[number]
        for node in range(len(lengths) + 1):
            before = lengths[node - 1] / 2 if node else 0.0
            after = lengths[node] / 2 if node < len(lengths) else 0.0
            # A kick needs the field at its own middle. The last field gives a guess at that, and
            # the guess gives the answer. With the guess alone, the noise would die away.
            reduce(state, tables, densities)
            for attempt in range(2):
                ahead = (before + after) / 2 if node or attempt else 0.0
                emit(densities, fields, tables, dipoles, ahead, scratch, sources)
                multiply(panels, sources, felt)
                absorb(felt, tables, dipoles, samples.coupled[number], fields)
            if node and records[node - 1] >= 0:
                rotate(state, tables, dipoles, fields, before, node % 2 == 1)
                measure(state, samples.counted[number], signal[number, records[node - 1]])
                rotate(state, tables, dipoles, fields, after, node % 2 == 0)
            else:
                rotate(state, tables, dipoles, fields, before + after, node % 2 == 1)
            if node == len(lengths):
                break
            if lengths[node] != built:
                built = lengths[node]
                exponentiate(tables, levels, vectors, built, matrices)
            if angles[node, 0]:
                detune(state, tables, angles[node, 0])
            propagate(state, tables, matrices, scratch)
            if angles[node, 1]:
                detune(state, tables, angles[node, 1])
