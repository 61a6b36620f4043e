"""The curves of theory that a plot draws over a result, where a theory fits its job."""

from functools import cached_property
from typing import Any

import numpy as np

from frozengas import analytic
from frozengas.engine.arrays import FloatArray
from frozengas.engine.job.job import Job
from frozengas.plots.chart import Guide
from frozengas.predictions.theory import GasTheory, Theory

EXACT, INFINITE = Guide("exact, this cloud"), Guide(r"exact, $N \to \infty$")
_CPA = Guide("CPA", "-.")
_MOST_ATOMS = 10**6
Guides = dict[Guide, FloatArray]


class Overlays:
    """Each method is the `Overlay` of one kind of plot."""

    def __init__(self, job: Job) -> None:
        self._job, self._known = job, Theory(job)
        self._is_thesis = self._known.is_thesis_gas
        self._exact = INFINITE if job.cloud.is_infinite else EXACT

    def signal(self, at: dict[str, Any]) -> Guides:
        curves = {}
        if at["u"] == 0 and self._gas:
            curves[self._exact] = self._gas.signal(at["detuning"], at["time"])
        elif at["u"] == 0 and self._coupling is not None:
            curves[EXACT] = analytic.cloud_signal(self._coupling, at["detuning"], at["time"])
        if self._known.independent and np.ndim(at["time"]):
            rise = self._known.slope * at["time"]
            if rise[0] < 0.3:
                curves[Guide("initial rise", ":", True)] = rise
        return curves

    def amplitude(self, at: dict[str, Any]) -> Guides:
        if at["u"] == 0 and self._gas:
            label, a0 = self._exact, self._gas.amplitude(at["detuning"], at["time"])
        elif at["u"] == 0 and self._coupling is not None:
            label, a0 = EXACT, analytic.cloud_amplitude(self._coupling, at["detuning"], at["time"])
        else:
            return {}
        return {label: a0.imag if at["part"] else a0.real}

    def widths(self, at: dict[str, Any]) -> Guides:
        if not self._is_thesis or at["part"] or not np.ndim(at["time"]):
            return {}
        early, curves = 1e-4, {}
        if at["time"].min() < 1:
            curves[Guide("$2.85/t$", ":", True)] = analytic.half_width(early) * early / at["time"]
        if at["u"] == 0 and at["time"].max() <= 100:  # beyond, the ripples take long to search
            curves[INFINITE] = analytic.half_width(at["time"])
        return curves

    def spectrum(self, at: dict[str, Any]) -> Guides:
        arguments = at["detuning"], at["frequency"], at["broadening"]
        if at["u"] == 0 and self._gas:
            return {self._exact: self._gas.spectrum(*arguments)}
        return {_CPA: analytic.cpa(at["u"], *arguments).real} if self._is_thesis else {}

    def moments(self, at: dict[str, Any]) -> Guides:
        if at["u"] or not self._finite or np.ndim(at["power"]) or at["power"] < -2:
            return {}
        return {EXACT: self._finite.moment(at["power"], at["detuning"], at["time"])}

    def lengths(self, at: dict[str, Any]) -> Guides:
        if not (moments := self.moments(at)):
            return {}
        signal = self.signal(at)[EXACT]
        ratio = moments[EXACT] / np.where(signal > 1e-9, signal, np.nan)
        return {EXACT: np.where(ratio > 0, ratio, np.nan) ** (1 / at["power"])}

    def radial(self, at: dict[str, Any], edges: FloatArray) -> Guides:
        """Per unit of radius, in the same bins."""
        if at["u"] or not self._finite:
            return {}
        place = np.searchsorted(edges, at["radius"]).clip(1, len(edges) - 1)
        inner, outer = edges[place - 1], edges[place]
        share = self._finite.radial_signal(inner, outer, at["detuning"], at["time"])
        return {EXACT: share / (outer - inner)}

    @cached_property
    def _gas(self) -> GasTheory | None:
        known = self._known
        if not (known.is_solvable and known.is_gas) or _MOST_ATOMS < known.neighbors < np.inf:
            return None
        # A random probe is ten times as fast at half the resolution, which the eye cannot tell.
        return known.gas(1.0 if known.shape.is_centered else 0.5)

    @property
    def _finite(self) -> analytic.FiniteGas | None:
        return self._gas if isinstance(self._gas, analytic.FiniteGas) else None

    @cached_property
    def _coupling(self) -> float | None:
        """V = √ΣKₖ² of a fixed cloud, which at u = 0 is one two-level system."""
        known = self._known
        if known.shape.is_random or known.model.has_doublets or not known.is_solvable:
            return None
        return float(np.linalg.norm(known.couplings(0)))
