"""The theory that belongs to a job's curves, where there is one."""

from functools import cached_property
from typing import Any

import numpy as np

from frozengas import analytic
from frozengas.engine.arrays import FloatArray
from frozengas.engine.job.job import Job, has_close_pairs
from frozengas.engine.units.lab import COUPLING_CONSTANTS
from frozengas.predictions.theory import Pairs

EXACT = "exact, this cloud"
INFINITE = r"exact, $N \to \infty$"
_MOST_ATOMS = 10**6
Curves = dict[str, FloatArray]


class Theories:
    """Each method is the `Theory` of one kind of plot."""

    def __init__(self, job: Job) -> None:
        self._job, cloud = job, job.cloud
        self._has_one_primed = job.model != "cesium" and cloud.primed == 1
        self._pairs = pairs = Pairs(job)
        # Whether N → ∞ leads to the gas of the thesis.
        self._is_thesis = job.model == "sparse" and has_close_pairs(job) and not pairs.is_thinned

    def signal(self, at: dict[str, Any]) -> Curves:
        curves = {}
        if at["u"] == 0 and self._gas:
            curves[EXACT] = self._gas.signal(at["detuning"], at["time"])
        elif at["u"] == 0 and self._coupling is not None:
            curves[EXACT] = analytic.cloud_signal(self._coupling, at["detuning"], at["time"])
        if has_close_pairs(self._job) and np.ndim(at["time"]):
            rise = self._pairs.slope * at["time"]
            if rise[0] < 0.3:
                curves["initial rise"] = rise
        return curves

    def amplitude(self, at: dict[str, Any]) -> Curves:
        if at["u"] == 0 and self._gas:
            label, a0 = EXACT, self._gas.amplitude(at["detuning"], at["time"])
        elif at["u"] == 0 and self._coupling is not None:
            label, a0 = EXACT, analytic.cloud_amplitude(self._coupling, at["detuning"], at["time"])
        else:
            return {}
        return {label: a0.imag if at["part"] else a0.real}

    def widths(self, at: dict[str, Any]) -> Curves:
        if not self._is_thesis or at["part"] or not np.ndim(at["time"]):
            return {}
        early, curves = 1e-4, {}
        if at["time"].min() < 1:
            curves["$2.85/t$"] = analytic.half_width(early) * early / at["time"]
        if at["u"] == 0 and at["time"].max() <= 100:  # beyond, the ripples take long to search
            curves[INFINITE] = analytic.half_width(at["time"])
        return curves

    def spectrum(self, at: dict[str, Any]) -> Curves:
        arguments = at["detuning"], at["frequency"], at["broadening"]
        if at["u"] == 0 and self._gas:
            return {EXACT: self._gas.spectrum(*arguments)}
        return {"CPA": analytic.cpa(at["u"], *arguments).real} if self._is_thesis else {}

    def moments(self, at: dict[str, Any]) -> Curves:
        if at["u"] or not self._gas or np.ndim(at["power"]) or at["power"] < -2:
            return {}
        return {EXACT: self._gas.moment(at["power"], at["detuning"], at["time"])}

    def lengths(self, at: dict[str, Any]) -> Curves:
        if not (moments := self.moments(at)):
            return {}
        signal = self.signal(at)[EXACT]
        ratio = moments[EXACT] / np.where(signal > 1e-9, signal, np.nan)
        return {EXACT: np.where(ratio > 0, ratio, np.nan) ** (1 / at["power"])}

    def radial(self, at: dict[str, Any], edges: FloatArray) -> Curves:
        """Per unit of radius, in the same bins."""
        if at["u"] or not self._gas:
            return {}
        place = np.searchsorted(edges, at["radius"]).clip(1, len(edges) - 1)
        inner, outer = edges[place - 1], edges[place]
        share = self._gas.radial_signal(inner, outer, at["detuning"], at["time"])
        return {EXACT: share / (outer - inner)}

    @cached_property
    def _gas(self) -> analytic.FiniteGas | None:
        job, cloud = self._job, self._job.cloud
        form = self._pairs.form
        is_solved = self._has_one_primed and has_close_pairs(job) and form != "1/2"
        if not is_solved or cloud.atoms > _MOST_ATOMS:
            return None
        aspect = cloud.aspect if cloud.shape == "gaussian" else (1, 1, 1)
        # A random probe is ten times as fast at half the resolution, which the eye cannot tell.
        resolution = 0.5 if self._pairs.probe == "random" else 1.0
        return analytic.FiniteGas(
            cloud.atoms,
            cloud.shape,
            form=form,
            aspect=aspect,
            probe=self._pairs.probe,
            resolution=resolution,
        )

    @cached_property
    def _coupling(self) -> float | None:
        """V = √ΣKₖ² of a fixed cloud, which at u = 0 is one two-level system."""
        job = self._job
        if job.cloud.positions is None or job.model == "spin" or not self._has_one_primed:
            return None
        apart = np.array(job.cloud.positions[1:]) - job.cloud.positions[0]
        radius = np.linalg.norm(apart, axis=1)
        angular = 1 - 3 * (apart[:, 2] / radius) ** 2 if job.interaction.form == "aligned" else 1
        return float(np.linalg.norm(angular / radius**3)) / COUPLING_CONSTANTS[job.interaction.form]
