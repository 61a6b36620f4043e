"""The kernels against the method's equations, written with whole matrices."""

import functools
import itertools

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy.integrate import solve_ivp
from scipy.linalg import block_diag

from frozengas.engine.pulses import segments
from frozengas.engine.solvers.wigner import dynamics, samples
from frozengas.engine.solvers.wigner.groups import Groups
from frozengas.engine.solvers.wigner.kernels.joining import join
from frozengas.engine.solvers.wigner.ladders import Ladders
from frozengas.engine.solvers.wigner.pairs import pair_couplings
from frozengas.engine.spec import model_of

STEPPING = 3e-4
PULSE = [
    {"duration": 0.3, "detuning": [-6, 5]},
    {"duration": 0.2, "detuning": 9},
    {"duration": 0.4, "rf_amplitude": 5, "rf_frequency": 7},
]
POSITIONS = np.array(
    [[0, 0, 0], [0.9, 0.3, 0.1], [0.1, 0.2, 0.6], [1, -0.3, 0.5], [0.4, 0.8, -0.4]]
)


def lowering(model, kind):
    """For each step and component, the matrix on one atom."""
    width = 1 + model.has_doublets
    for step in range(len(kind.exchanges)):
        between = np.zeros((len(kind.levels), len(kind.levels)))
        between[step, step + 1] = 1
        dipole = kind.dipole(step) if model.has_doublets else np.ones((width, width, 1))
        for component in range(dipole.shape[2]):
            yield step, component, np.kron(between, dipole[:, :, component])


def plain_signal(job, couplings, kinds, members, operators):
    """i dW/dt = [H, W] for one sample. `operators` are the groups' W, with atom 0 varying last."""
    model, size = model_of(job), round(len(operators[0]) ** (1 / len(members[0])))

    def embedded(atom, matrix):
        """On the direct sum of the groups' spaces."""
        return block_diag(
            *(
                (atom in group)
                * functools.reduce(np.kron, [matrix if a == atom else np.eye(size) for a in group])
                for group in members
            )
        )

    def diagonal(value):
        return sum(
            embedded(
                atom, np.kron(np.diag([value(x) for x in levels]), np.eye(size // len(levels)))
            )
            for atom, levels in enumerate(model.kinds[kind].levels for kind in kinds)
        )

    atom, step, component, lower = map(
        np.array,
        zip(
            *(
                (atom, model.steps.index((kind, step)), component, embedded(atom, matrix))
                for atom, kind in enumerate(kinds)
                for step, component, matrix in lowering(model, model.kinds[kind])
            ),
            strict=True,
        ),
    )
    j = couplings[atom, component][:, atom, component]
    j = j * model.strengths(job.u[0], job.interaction.w)[step][:, step]
    group = np.array([next(g for g, x in enumerate(members) if a in x) for a in atom])
    between = j * (group[:, None] != group)
    inside = sum(
        x.conj().T @ y for x, y in zip(lower, np.tensordot(j - between, lower, 1), strict=True)
    )
    detuned, counted = diagonal(lambda x: x.detuned), diagonal(lambda x: x.is_counted)

    def slope(time, flat):
        w = flat.reshape(inside.shape)
        segment = next(x for x in segments(job) if time < x.stop)
        field = np.tensordot((between @ np.tensordot(lower, w.T, 2)).conj(), lower, 1)
        h = inside + field + field.conj().T + segment.detuning(time, job.detuning[0]) * detuned
        return -1j * (h @ w - w @ h).ravel()

    start = block_diag(*operators).astype(complex).ravel()
    path = solve_ivp(slope, (0, job.time[-1]), start, t_eval=job.time, rtol=1e-6, atol=1e-7).y
    return (counted.ravel() @ path).real / np.sum(kinds == 0)


@pytest.mark.parametrize(
    ("model", "atoms", "primed", "cluster", "pulse"),
    [
        ("rubidium", 3, 2, 3, PULSE),
        ("cesium", 5, 0, 2, PULSE),
        ("spin", 3, 2, 2, None),
        ("a + a", 3, 0, 2, None),
    ],
)
def test_a_sample_follows_the_mean_field_equation(job_of, model, atoms, primed, cluster, pulse):
    job = job_of(model, atoms, primed, sweep__detuning=2, sweep__time=[0.13, 0.8, 1.2], pulse=pulse)
    ladders, kinds = Ladders(model_of(job)), np.repeat([0, int(primed > 0)], [primed, atoms])
    couplings = pair_couplings(POSITIONS[: len(kinds)], 0, job.interaction, ladders.width == 2)
    strengths = ladders.strengths(job.u[0], job.interaction.w)
    groups = Groups(ladders, couplings, kinds, strengths, cluster)
    start = samples.draw(groups, kinds % ladders.width, 0.0, np.random.default_rng(1))
    lane = 5
    start.weights[:] = np.arange(8) == lane
    p, q = (start.states[0, :, k, lane] + 1j * start.states[0, :, k + 1, lane] for k in (0, 2))
    members, operators = [], []
    for family in groups.families:
        for group in family.members:
            at = sum(map(len, operators)) + family.basis.place
            members.append(list(group[::-1]))
            operators.append(np.outer(p[at], q[at].conj()) + np.outer(q[at], p[at].conj()))
    found = dynamics.signal(groups, start, segments(job), job.detuning, job.time, refinement=16)
    expected = plain_signal(job, couplings, kinds, members, operators)
    assert len(members) > 1
    np.testing.assert_allclose(found[0], expected, atol=STEPPING)


def plain_join(bonds, largest):
    groups = [[atom] for atom in range(len(bonds))]
    while pairs := [(a, b) for a, b in itertools.combinations(groups, 2) if len(a + b) <= largest]:
        a, b = max(pairs, key=lambda pair: bonds[np.ix_(*pair)].sum())
        groups = [x for x in groups if x not in (a, b)] + [a + b]
    return sorted(map(sorted, groups))


@settings(max_examples=40)
@given(st.integers(1, 14), st.integers(1, 7), st.integers(0, 2**32))
def test_the_most_strongly_bound_groups_are_joined_first(atoms, largest, seed):
    bonds = np.random.default_rng(seed).exponential(size=(atoms, atoms)) ** 4
    bonds += bonds.T
    labels = join(bonds.copy(), largest)
    found = sorted(np.flatnonzero(labels == label).tolist() for label in set(labels))
    assert found == plain_join(bonds, largest)
