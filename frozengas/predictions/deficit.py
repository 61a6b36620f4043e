"""Whether one run is near the infinite gas, by the rule of docs/methods/finite-clouds.md."""

import numpy as np

from frozengas.engine.arrays import FloatArray
from frozengas.engine.job.job import Job
from frozengas.engine.spec import model_of, shape_of
from frozengas.predictions.size_law import narrowness, travel

_TOLERANCE = 0.01
# Relative deficits of the signal at the worst detuning, each times its power of N.
_RETURN = 0.25  # times u·t
_CURVATURE = 0.75  # of a round Gaussian
_SPREAD = 0.2  # times u·t, as the excitation diffuses into its thinner parts
_SURFACE = 0.55  # times √(1 + u·t/6), as the excitation diffuses to the surface
_THINNING = 1.5  # times the cube of the exclusion radius


def deficit(job: Job, atoms: FloatArray) -> FloatArray:
    """Roughly the share by which the signal of so many atoms can fall short."""
    ut = float(travel(job).max())
    share = _RETURN * ut / atoms
    if (shape := shape_of(job)).is_peaked:
        share += (_CURVATURE + _SPREAD * ut) * narrowness(job) / np.cbrt(atoms) ** 2
    elif shape.has_surface:
        surface = 0 if shape.is_centered else _SURFACE * np.sqrt(1 + ut / 6)
        share += (surface + _THINNING * job.cloud.exclusion**3) / np.cbrt(atoms)
    return share


def atoms_needed(job: Job) -> float:
    """For a deficit of 1%, to two digits."""
    sizes = np.geomspace(1, 1e12, 1000)
    return float(f"{sizes[deficit(job, sizes) <= _TOLERANCE].min(initial=sizes[-1]):.2g}")


def caution(job: Job) -> str | None:
    if job.cloud.is_infinite or not shape_of(job).has_limit or not job.time.any():
        return None
    if (atoms := job.cloud.count) >= (needed := atoms_needed(job)):
        return None
    if not model_of(job).has_amplitude:  # for which alone the rule was measured
        return (
            f"N = {atoms:,} is probably too small to stand for the infinite gas. cloud.atoms = "
            '"infinite" with run.solver = "wigner" approximates that.'
        )
    return (
        f"N = {atoms:,} is probably too small for the infinite gas at u = {job.u.max():.3g} and "
        f"vt = {job.time.max():.3g}: the signal can be more than 1% low below N ≈ "
        f'{needed:,.0f}. cloud.atoms = "infinite" gives that limit.'
    )
