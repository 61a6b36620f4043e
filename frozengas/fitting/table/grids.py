"""From the groups of a simulation to the signal or the width on a grid of u and time."""

from dataclasses import dataclass
from itertools import combinations_with_replacement
from typing import Literal, TypeAlias

import numpy as np
from numpy.typing import NDArray

from frozengas.analysis.crossings import crossings, half_widths
from frozengas.engine.arrays import FloatArray
from frozengas.engine.errors import InputError
from frozengas.fitting.replicas import Replicas
from frozengas.fitting.table.lineshapes import SCAN, broadened, lorentzian_fwhm
from frozengas.fitting.table.surface import TableGrid
from frozengas.result import Result

WidthKind: TypeAlias = Literal["fwhm", "lorentzian"]

_BROADENINGS = 2 * np.sinh(0.5 * np.arange(9))  # FWHM in units of v, from 0 to 55
_FEWEST_TIMES = 6


@dataclass(frozen=True)
class Lines:
    u: FloatArray
    detuning: FloatArray
    time: FloatArray
    replicas: Replicas

    @classmethod
    def of(cls, table: Result) -> "Lines":
        return cls(table.u, table.detuning, table.time, Replicas.of(table))

    def ascending(self) -> "Lines":
        u, detuning, time = (np.argsort(axis) for axis in (self.u, self.detuning, self.time))
        means = self.replicas.means[:, u][:, :, detuning][..., time]
        replicas = Replicas(self.replicas.counts, means)
        return Lines(self.u[u], self.detuning[detuning], self.time[time], replicas)


def signal_grid(table: Lines) -> TableGrid:
    """The signal at resonance."""
    table = _checked(table)
    signal = table.replicas.signals()[:, None, :, np.argmin(np.abs(table.detuning))]
    deviations = table.replicas.deviations(signal)
    return TableGrid(np.zeros(1), table.u, table.time, signal[0], deviations)


def width_grid(table: Lines, kind: WidthKind, broadening: bool) -> tuple[TableGrid, list[str]]:
    """The logarithm of the width, on the largest block of the table that has no gap.

    The sentences say what had to be left out.
    """
    table = _checked(table)
    u, detuning, time = table.u, table.detuning, table.time[table.time > 0]
    replicas = table.replicas.signals()[..., table.time > 0]
    is_random = len(replicas) > 1  # If not, the ripples of the line never fade.
    bare = half_widths(detuning, time, replicas[0], u * is_random)
    advice = list(bare.advice)
    layers = []
    for extra in _BROADENINGS if broadening and np.isfinite(bare.fwhm).any() else [0.0]:
        lines = broadened(detuning, replicas, extra)
        above, below = crossings(detuning, lines)
        fwhm = np.where(np.isfinite(bare.fwhm), above + below, np.nan)
        layers.append(fwhm if kind == "fwhm" else lorentzian_fwhm(detuning, lines, fwhm))
    widths = np.log(np.stack(layers, axis=1))
    is_known = np.isfinite(widths.sum(axis=0))
    if np.any(np.isfinite(bare.fwhm) & ~is_known):
        need = f"{SCAN:g} FWHM on each side" if kind == "lorentzian" else "past half height"
        advice.append(
            f"The detuning must reach {need}, with any broadening and within the Monte Carlo "
            "noise. Widen it, or run more realizations."
        )
    block = _largest_block(is_known, fewest_layers=2 if broadening else 1)
    if block is None:
        raise InputError(" ".join(["it has too few widths to fit.", *advice]))
    widths = widths[(slice(None), *block)]
    axes = _BROADENINGS[block[0]], u[block[1]], time[block[2]]
    grid = TableGrid(*axes, widths[0], table.replicas.deviations(widths))
    if len(grid.u) == len(u) and len(grid.time) == len(time):
        return grid, []
    used = (
        f"The table has widths only for u from {grid.u[0]:.3g} to {grid.u[-1]:.3g} and vt from "
        f"{grid.time[0]:.3g} to {grid.time[-1]:.3g}."
    )
    return grid, [used, *advice]


def _checked(table: Lines) -> Lines:
    distance = np.abs(table.detuning)
    if distance.min() > 1e-12 * distance.max():
        raise InputError("it lacks the signal at resonance. Run its job with detuning 0 added.")
    if len(table.time) < _FEWEST_TIMES:
        raise InputError(
            f"it has only {len(table.time)} of the {_FEWEST_TIMES} or more times that are "
            "needed to interpolate. Run its job with a finer grid of times."
        )
    return table.ascending()


def _largest_block(
    is_known: NDArray[np.bool_], fewest_layers: int
) -> tuple[slice, slice, slice] | None:
    """The largest all-true block of (broadening, u, time) that starts at no broadening."""
    best, largest = None, 0
    for layers in range(fewest_layers, len(is_known) + 1):
        plane = np.logical_and.reduce(is_known[:layers])
        for low, high in combinations_with_replacement(range(len(plane)), 2):
            changes = np.flatnonzero(
                np.diff(plane[low : high + 1].all(axis=0), prepend=0, append=0)
            )
            for start, stop in changes.reshape(-1, 2):
                size = layers * (high + 1 - low) * (stop - start)
                if stop - start >= _FEWEST_TIMES and size > largest:
                    best = slice(layers), slice(low, high + 1), slice(start, stop)
                    largest = size
    return best
