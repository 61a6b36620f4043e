"""The groups, the size and the memory that suit a job. Nothing here loads Numba."""

import math

import numpy as np

from frozengas.engine.arrays import FloatArray
from frozengas.engine.errors import InputError
from frozengas.engine.models.model import Model
from frozengas.engine.solvers.contract import Plan
from frozengas.engine.spec import Spec, model_of, points_of, primed_atoms

_USUAL_STATES = 81  # in a group. Beyond them the cost rises faster than the error falls.
_MOST_STATES = 2**14
_FINITE_SIZE = 0.004  # in the signal, which is well below the error of the method
_SMALLEST_GAS, _LARGEST_GAS, _GAS_STEP = 160, 1000, 20  # atoms
_SPAN = (-0.5, 1.5)  # Wigner samples are no probabilities; only their mean is


def default_cluster(spec: Spec) -> int:
    """6 atoms of two states, 4 of three, 3 of four, or 2 of six."""
    return _atoms_within(model_of(spec), _USUAL_STATES)


def cluster(spec: Spec) -> int:
    """The atoms in the largest group."""
    return min(spec.run.cluster or default_cluster(spec), sum(sizes(spec)))


def sizes(spec: Spec) -> tuple[int, int]:
    """The primed and the other atoms of a cloud, or of the box that stands for the infinite gas."""
    if not spec.cloud.is_infinite:
        return primed_atoms(spec), spec.cloud.count
    total, ratio = gas_size(spec), spec.cloud.ratio
    if ratio is None:
        return primed_atoms(spec), total
    if ratio > _LARGEST_GAS:
        raise InputError(
            f"cloud.ratio: {ratio:g} is beyond the {_LARGEST_GAS:,} that a box can hold for each s "
            'atom. Call the rarer atoms the primed ones, and use model = "sparse".'
        )
    atoms = max(1, round(total / (1 + ratio)))
    return max(1, round(atoms * ratio)), atoms


def gas_size(spec: Spec) -> int:
    """All atoms of the box."""
    wanted = min(max(_deficit(spec) / _FINITE_SIZE, _SMALLEST_GAS), _LARGEST_GAS)
    return _GAS_STEP * math.ceil(wanted / _GAS_STEP)


def _deficit(spec: Spec) -> float:
    """The signal of a box of N atoms is at most about this over N too low.

    An excitation comes back in a small box, unless it meets an atom of its own kind first. With
    doublets it loses its phase on the way, and dilution makes no difference.
    """
    u = max(float(spec.u.max()), abs(spec.interaction.w))
    alone = 0.65 + 0.15 * u * float(spec.time.max())
    share = 0.5 if model_of(spec).has_doublets else max(rarer_share(spec), 1e-9)
    return min(alone, 0.3 * max(u / 4, 1) / share)


def rarer_share(spec: Spec) -> float:
    """Of the rarer kind among all atoms. It is ½ where there is only one kind."""
    cloud, primed = spec.cloud, primed_atoms(spec)
    if not primed:
        return 0.5
    ratio = (cloud.ratio or 0.0) if cloud.is_infinite else primed / cloud.count
    return min(ratio, 1) / (1 + ratio)


def plan(spec: Spec) -> Plan:
    model, (primed, atoms), largest = model_of(spec), sizes(spec), cluster(spec)
    if largest > (most := _atoms_within(model, _MOST_STATES)):
        raise InputError(
            f"run.cluster: a group of {largest} atoms has too many states to follow. This model "
            f"allows at most {most}, and its default is {default_cluster(spec)}."
        )
    total, steps = primed + atoms, len(model.kinds[0].exchanges)
    rows = total * (3 if model.has_doublets else 1)
    sectors = _sector_sizes(model, largest)
    groups = math.ceil(total / largest)
    states, elements = groups * sectors.sum(), groups * (sectors**2).sum()
    points, times = points_of(spec), len(spec.sweep.time)
    facts: dict[str, str | float] = {}
    if spec.cloud.is_infinite:
        facts["boxes"] = f"{atoms}{f' + {primed}' * bool(primed)} atoms"
        facts["finite_size"] = float(f"{_deficit(spec) / total:.2g}")
    memory = 16 * rows**2 + 48 * total**2 + 120 * elements + 2000 * states
    memory += (16 * points + 400) * times
    work = points * (4 * steps * rows**2 + 8 * elements + 30 * largest * steps * states + 2e4)
    dimension = float(sectors.sum())
    return Plan("cluster Wigner", "none", 1, dimension, memory, work, facts=facts, span=_SPAN)


def _atoms_within(model: Model, states: int) -> int:
    return int(math.log(states + 0.5, _sector_sizes(model, 1).sum()))


def _sector_sizes(model: Model, atoms: int) -> FloatArray:
    one = np.full(len(model.kinds[0].levels), 2.0 if model.has_doublets else 1.0)
    return np.polynomial.polynomial.polypow(one, atoms)
