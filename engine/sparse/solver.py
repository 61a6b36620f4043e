"""From the positions of a batch of realizations to their observables."""

from dataclasses import dataclass

import numpy as np

from frozengas.engine.arrays import FloatArray, IntArray
from frozengas.engine.kernels.couplings import couplings, separations
from frozengas.engine.kernels.lapack import eigh
from frozengas.engine.sparse.problem import Problem


@dataclass(frozen=True)
class Solution:
    values: dict[str, FloatArray]
    checked: int
    largest_difference: float


class Solver:
    def __init__(self, problem: Problem) -> None:
        self.problem = problem

    def solve(self, positions: FloatArray, indices: IntArray) -> Solution:
        p = self.problem
        values = {name: np.zeros((len(positions), *shape)) for name, shape in p.shapes().items()}
        for r, cloud in enumerate(positions):
            k = couplings(cloud, p.form, p.period)
            radius = np.linalg.norm(separations(cloud, p.period)[0, 1:], axis=1)
            for i, j in np.ndindex(len(p.u), len(p.detuning)):
                h = k.copy()
                h[1:, 1:] *= p.u[i]
                h[0, 0] = p.detuning[j]
                levels, vectors = eigh(h)
                phases = np.exp(-1j * np.outer(levels, p.time))
                a0 = np.where(p.time == 0, 1, vectors[0] ** 2 @ phases)
                values["a0_real"][r, i, j], values["a0_imag"][r, i, j] = a0.real, a0.imag
                values["signal"][r, i, j] = 1 - a0.real**2 - a0.imag**2
                if p.frequency is not None and p.broadening is not None:
                    e = p.broadening[:, None, None]
                    lines = e / ((p.frequency[:, None] - levels) ** 2 + e**2)
                    values["spectrum"][r, i, j] = lines @ vectors[0] ** 2
                if p.power is not None or p.radius_edges is not None:
                    c = np.abs((vectors[1:] * vectors[0]) @ phases) ** 2 * (p.time > 0)
                    if p.power is not None:
                        values["moment"][r, i, j] = radius ** p.power[:, None] @ c
                    if p.radius_edges is not None:
                        bins = np.searchsorted(p.radius_edges, radius, side="right")
                        np.add.at(values["radial_signal"][r, i, j], bins, c)
        return Solution(values, 0, 0.0)
