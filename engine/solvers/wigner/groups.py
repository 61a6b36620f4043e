"""One cloud at one u, split into groups."""

import numpy as np

from frozengas.engine.arrays import ComplexArray, FloatArray, IntArray
from frozengas.engine.kernels.buffers import aligned, padded
from frozengas.engine.solvers.wigner.families import Family
from frozengas.engine.solvers.wigner.kernels.field import pack
from frozengas.engine.solvers.wigner.kernels.joining import join
from frozengas.engine.solvers.wigner.kernels.layout import PANEL, Tables
from frozengas.engine.solvers.wigner.ladders import Ladders

_FAR = 100  # times the field on a pair, by which all its transitions are off resonance


class Groups:
    """`couplings` has the axes (atom, component, atom, component), and `strengths` is g."""

    def __init__(
        self,
        ladders: Ladders,
        couplings: FloatArray,
        kinds: IntArray,
        strengths: FloatArray,
        largest: int,
    ) -> None:
        self.ladders, self.kinds, atoms = ladders, kinds, np.arange(len(kinds))
        between_kinds, self.dipoles = ladders.mean_field(strengths)
        self.strength = float(np.abs(strengths).max())
        bonds = np.einsum("iajb,iajb->ij", couplings, couplings)
        weights = np.abs(between_kinds)[:, kinds]
        self.whole_fields = np.sqrt((bonds @ weights.T**2)[atoms, kinds]) * ladders.response
        """For each atom, how fast all others turn it."""
        # A strong exchange counts as the transfer does, or groups would fill with idle atoms.
        bonds *= np.minimum(weights, 1)[kinds]
        partners = bonds.argmax(axis=1)
        labels = join(bonds, largest)
        sizes = np.bincount(labels)[labels]
        order = np.lexsort((labels, sizes))
        members = (order[sizes[order] == size].reshape(-1, size) for size in np.unique(sizes))
        self.families = [Family(ladders, couplings, kinds, strengths, x) for x in members]
        self._tables = _tables(self.families, kinds[order])

        rows = len(kinds) * ladders.components
        self.panels = aligned(padded(rows, PANEL) // PANEL, rows, PANEL, dtype=np.float32)
        squares = pack(couplings, order, labels[order], kinds[order], between_kinds, self.panels)
        self.fields: FloatArray = np.sqrt(squares) * ladders.response
        """For each atom, how fast the other groups turn it."""

        paired = (partners[partners] == atoms) & (atoms < partners) & (labels[partners] == labels)
        pairs, ends = np.c_[atoms[paired], partners[paired]], np.zeros((2, len(kinds)))
        if len(pairs):
            jumps = Family(ladders, couplings, kinds, strengths, pairs).jumps()
            ends[:, pairs] = np.array([jumps.min(axis=1), jumps.max(axis=1)])[:, :, None]
        slowest, fastest = ends[:, order]
        self._frequencies = np.where(slowest > _FAR * self.fields, fastest, slowest)

    def tables(self, step: float) -> Tables:
        """A pair that is too fast for the steps is left out of the mean field.

        It is too far off resonance to answer, but kicks at regular times could still drive it.
        """
        is_mute = self._frequencies * step > np.pi
        return self._tables._replace(kinds=np.where(is_mute, self.ladders.mute, self._tables.kinds))

    def diagonalize(self, detuning: float) -> tuple[FloatArray, ComplexArray]:
        """The levels of all sectors, and their vectors as the columns of each sector's matrix."""
        levels, vectors = [], []
        for family in self.families:
            solved = [np.linalg.eigh(sector) for sector in family.sectors(detuning)]
            levels.append(np.hstack([values for values, _ in solved]).ravel())
            vectors.append(np.hstack([x.reshape(len(x), -1) for _, x in solved]).ravel())
        return np.concatenate(levels), np.concatenate(vectors, dtype=complex)


def _tables(families: list[Family], kinds: IntArray) -> Tables:
    sizes, fibers, columns, first = [], [], [], 0
    for family in families:
        (groups, states), own = family.detuned.shape, family.basis.fibers
        sizes.append(np.tile(family.basis.sizes, groups))
        fibers.append(
            (own[:, None] + first + states * np.arange(groups)[:, None]).reshape(len(own), -1)
        )
        columns.append(np.full(family.kinds.size, states // len(own)))
        first += groups * states
    return Tables(
        _edges(np.concatenate(sizes)),
        _edges(np.concatenate(sizes) ** 2),
        np.hstack(fibers).astype(np.uint32, "C"),
        _edges(np.concatenate(columns)).astype(np.uint64),
        kinds,
        np.concatenate([family.detuned.ravel() for family in families]),
    )


def _edges(lengths: IntArray) -> IntArray:
    return np.concatenate([[0], np.cumsum(lengths)])
