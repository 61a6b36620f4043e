"""What any report says about the gas and the solver behind it."""

from collections.abc import Sequence

from frozengas.engine.job.job import Job
from frozengas.engine.spec import is_exact, model_of, shape_of
from frozengas.fitting.estimate import Fit
from frozengas.fitting.replicas import BIAS, bias
from frozengas.predictions import deficit
from frozengas.result import Result


def counted_atoms(job: Job) -> str:
    """The start of a sentence."""
    if not model_of(job).has_primed:
        atoms = "all atoms"
    else:
        atoms = f"the {job.resonance.initial[0] if job.resonance else 's'} atoms"
    return f"The density is that of {atoms}{' at the peak of the cloud' * shape_of(job).is_peaked}"


def approximation(results: Sequence[Result], fit: Fit) -> list[str]:
    """The notice of a solver that is not exact, and what it does to the fit."""
    worst = max(results, key=bias)
    if is_exact(worst.job):
        return []
    text = worst.attributes["approximation"]
    for name in fit.free[:1] if bias(worst) else ():
        text += (
            f" The intervals of this fit do allow for {bias(worst):.2g} in the signal, which makes "
            f"{fit.estimates[name].shares[BIAS]:.0%} of the variance of {name}."
        )
    return [text]


def about_model(job: Job) -> list[str]:
    """`job` has the fitted u and vt: a cloud is judged where the data lie."""
    notes = []
    if deficit.caution(job):
        notes.append(
            f"At u = {job.u.max():.2g} and vt = {job.time.max():.3g}, the table's N = "
            f"{job.cloud.count:,} is not the infinite gas, and no interval allows for that. "
            'Compare with a job that has cloud.atoms = "infinite".'
        )
    if job.resonance and not model_of(job).has_doublets:
        notes.append(
            f'Model "{job.model}" has no m_j. It stands in for the real levels, and no interval '
            "allows for that. Its line is more lopsided than theirs."
        )
    return notes
