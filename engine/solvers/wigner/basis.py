"""The states of one group, sorted into the sectors that its Hamiltonian does not mix."""

import itertools

import numpy as np

from frozengas.engine.solvers.wigner.ladders import Ladders


class Basis:
    """A sector holds the states with one sum of rungs. All groups of `atoms` atoms share it."""

    def __init__(self, ladders: Ladders, atoms: int) -> None:
        size = len(ladders.rungs)
        self.powers = size ** np.arange(atoms)
        digits = np.arange(size**atoms)[:, None] // self.powers % size
        codes = np.argsort(ladders.rungs[digits].sum(1), kind="stable")
        self.digits = digits[codes]
        """The state of each atom, with the axes (state of the group, atom)."""
        self.place = np.argsort(codes)
        """The state of the group whose atoms' states are the digits of a number."""
        self.sector = ladders.rungs[self.digits].sum(1)
        self.sizes = np.bincount(self.sector)
        self.fibers = np.hstack(
            [
                self.place[codes[self.digits[:, atom] == 0] + power * np.arange(size)[:, None]]
                for atom, power in enumerate(self.powers)
            ]
        )
        # The matrices of the sectors lie one after the other, each row by row.
        self.elements = np.concatenate([[0], np.cumsum(self.sizes**2)])
        column = np.arange(len(codes)) - (np.cumsum(self.sizes) - self.sizes)[self.sector]
        row = self.elements[self.sector] + column * self.sizes[self.sector]
        self.diagonal = row + column
        moves = list(
            itertools.product(range(atoms), zip(ladders.lower, ladders.upper, strict=True))
        )
        targets, terms = [np.zeros(0, int)], [np.zeros(0, int)]
        for term, (rise, fall) in enumerate(itertools.product(moves, moves)):
            (i, (below, above)), (j, (after, before)) = rise, fall
            if i != j:
                old = np.flatnonzero((self.digits[:, i] == below) & (self.digits[:, j] == before))
                change = (above - below) * self.powers[i] + (after - before) * self.powers[j]
                targets.append(row[self.place[codes[old] + change]] + column[old])
                terms.append(np.full(len(old), term))
        self.targets, self.terms = np.concatenate(targets), np.concatenate(terms)
        """Off the diagonal, each element is one term (rising atom, transition, falling atom,
        transition)."""
