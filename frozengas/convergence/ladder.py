"""Results of one job at several N."""

import itertools
from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path

import numpy as np

from frozengas.analysis.averages import group_sizes
from frozengas.api import load
from frozengas.engine.arrays import FloatArray
from frozengas.engine.errors import InputError
from frozengas.engine.job.job import Job, first_difference
from frozengas.engine.spec import is_moving, shape_of
from frozengas.engine.sums.tally import GROUPS
from frozengas.result import Result

_FREE = (
    "cloud.atoms",
    "spectrum.frequency",
    "spectrum.broadening",
    "localization.power",
    "localization.radius",
)
"""Keys in which the results may differ, as only the signal is compared."""


@dataclass(frozen=True)
class Ladder:
    """In rising order of N. Its arrays have the axes (u, detuning, time, size)."""

    results: Sequence[Result]

    @property
    def job(self) -> Job:
        return self.results[0].job

    @property
    def atoms(self) -> FloatArray:
        return np.array([result.job.cloud.atoms for result in self.results], float)

    @property
    def signal(self) -> FloatArray:
        return np.stack([result.signal for result in self.results], axis=-1)

    @property
    def error(self) -> FloatArray:
        return np.stack([result.signal_error for result in self.results], axis=-1)

    def covariance(self) -> FloatArray:
        """Between the sizes. Runs with the same seed share random numbers, in the same groups."""
        error = self.error
        covariance = error[..., None] * np.eye(len(self.results)) * error[..., None, :]
        seeds = [set(result.attributes["seeds"].split(", ")) for result in self.results]
        if not any(one & other for one, other in itertools.combinations(seeds, 2)):
            return covariance
        scatter = np.stack([_unit_scatter(result) for result in self.results], axis=-1)
        for i, j in itertools.combinations(range(len(seeds)), 2):
            correlation = np.sum(scatter[..., i] * scatter[..., j], axis=0)
            covariance[..., i, j] = correlation * error[..., i] * error[..., j]
            covariance[..., j, i] = covariance[..., i, j]
        return covariance


def _unit_scatter(result: Result) -> FloatArray:
    """How each group of realizations departs from the mean, scaled to a sum of squares of 1."""
    counts, means = result.groups()
    scatter = np.zeros((GROUPS, *means.shape[1:]))
    scatter[group_sizes(result) > 0] = (means - result.signal) * counts[:, None, None, None]
    scatter /= np.maximum(np.linalg.norm(scatter, axis=0), 1e-300)
    return scatter


def read_ladder(paths: Sequence[Path]) -> Ladder:
    """Raises `InputError` unless the results differ in their sizes, and in no other physics."""
    named = [(path, load(path)) for path in paths]
    for path, result in named:
        if result.job.cloud.positions is not None:
            raise InputError(
                f"{path}: fixed positions have no limit of large N. Use a random cloud."
            )
        if result.job.cloud.is_infinite:
            raise InputError(f"{path}: this is the infinite gas already. Name finite clouds.")
        if not shape_of(result.job).has_limit or is_moving(result.job):
            what = "moving atoms" if is_moving(result.job) else f'shape "{result.job.cloud.shape}"'
            raise InputError(f"{path}: no law is known for the drift of {what} with N.")
        if result.realizations < GROUPS:
            raise InputError(
                f"{path}: has {result.realizations} realizations, too few for an error bar to rest "
                f"a fit on. Extend it to at least {GROUPS}."
            )
    named.sort(key=lambda pair: pair[1].job.cloud.count)
    if len(named) < 2:
        raise InputError(
            f"{named[0][0]}: one size shows no drift. Run its job again with --set cloud.atoms="
            f"{2 * named[0][1].job.cloud.count} and more sizes, and name all the results."
        )
    clouds = [result.job.cloud for _, result in named]
    keeps_ratio = len({cloud.primed / cloud.count for cloud in clouds}) == 1
    for (path, result), (next_path, next_result) in itertools.pairwise(named):
        ignore = (*_FREE, *["cloud.primed"] * keeps_ratio)
        if difference := first_difference(result.job, next_result.job, ignore):
            raise InputError(
                f"{path} and {next_path} are not one job at two sizes: {difference}. Only "
                "cloud.atoms may differ, and cloud.primed in proportion to it."
            )
        if result.job.cloud.atoms == next_result.job.cloud.atoms:
            raise InputError(
                f"{path} and {next_path} both have N = {result.job.cloud.atoms}. Name one, or "
                'combine them first with "frozengas merge".'
            )
    return Ladder([result for _, result in named])
