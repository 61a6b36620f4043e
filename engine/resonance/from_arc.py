"""The program that asks ARC: `python -m … FOLDER ATOM A B C D` writes `Levels` into FOLDER.

It is a process of its own because ARC, once imported, keeps a database under the home folder,
with no lock. Here FOLDER is the home, and is new each time, so no answer depends on an earlier one.
"""

import dataclasses
import functools
import itertools
import json
import os
import sys
from collections.abc import Sequence
from pathlib import Path
from typing import Any

import numpy as np

from frozengas.engine.resonance.dipoles import State, dipole_matrix
from frozengas.engine.resonance.levels import Follower, Levels, follow, refined
from frozengas.engine.resonance.names import ATOMS, read_state

ANSWER = "levels.json"
NO_ARC = 3
"""The exit code if ARC cannot be imported."""

_SHELLS = 6
_HIGHEST_L = 12
_ATOMIC_FIELD = 5.142e9  # V/cm
_MHZ_PER_EV = 2.417989242e8
_MHZ_PER_DIPOLE = 1.2795448  # e·a₀ × 1 V/cm, over h


def main(folder: str, atom_name: str, *names: str) -> None:
    os.environ["HOME"] = folder
    try:
        import arc
    except ImportError as error:
        print(error, file=sys.stderr)
        sys.exit(NO_ARC)
    states = {name: read_state(name, atom_name) for name in names}
    atom = _atom(getattr(arc, ATOMS[atom_name].arc_name), [state.n for state in states.values()])
    followers = {name: _follower(atom, state) for name, state in states.items()}

    def detuning(field: float) -> float:
        a, b, c, d = (followers[name].at(field).energy for name in names)
        return (a + b) - (c + d)

    # Neighboring shells meet at the Inglis–Teller field, 1/(3n⁵).
    weak = 1e-3 * _ATOMIC_FIELD / (3 * max(state.n for state in states.values()) ** 5)
    fields, lost = follow(list(followers.values()), weak)
    fields = refined(detuning, fields)
    levels = Levels(
        fields=fields,
        lost=list(followers)[lost],
        energies={name: [one.at(f).energy for f in fields] for name, one in followers.items()},
        weights={name: [one.at(f).weight for f in fields] for name, one in followers.items()},
        radial={
            start: {
                end: abs(float(atom.getRadialMatrixElement(*states[start][:3], *states[end][:3])))
                for end in names[2:]
            }
            for start in names[:2]
        },
    )
    Path(folder, ANSWER).write_text(json.dumps(dataclasses.asdict(levels)), encoding="utf-8")


def _atom(kind: Any, shells: Sequence[float]) -> Any:
    """ARC's atom, spared the work that serves only a database that is kept."""
    # It would take a second to load all of its radial integrals. Rows start with n.
    path = Path(kind.dataFolder, kind.dipoleMatrixElementFile)
    rows = np.load(path, encoding="latin1", allow_pickle=True)
    np.save(path, rows[np.abs(rows[:, :1] - np.array(shells)).min(axis=1) <= _SHELLS])
    atom = kind()
    atom.conn.execute("PRAGMA synchronous = OFF")
    # Above the n of its tables, it would integrate each wave function for every matrix element.
    atom.radialWavefunction = functools.lru_cache(maxsize=64)(atom.radialWavefunction)
    atom.getEnergy = functools.cache(atom.getEnergy)
    return atom


def _follower(atom: Any, state: State) -> Follower:
    """In the basis of the states of its m_j, with n ± 6 and l ≤ 12."""
    shells = range(max(round(state.n) - _SHELLS, atom.groundStateN), round(state.n) + _SHELLS + 1)
    by_l = [
        [
            State(n, orbital, j, state.mj)
            for n in shells
            for j in (orbital - 0.5, orbital + 0.5)
            if orbital < n and j >= state.mj
        ]
        for orbital in range(_HIGHEST_L + 1)
    ]
    place = {member: i for i, member in enumerate(itertools.chain(*by_l))}
    coupling = np.zeros((len(place), len(place)))
    for lower, upper in itertools.pairwise(by_l):
        for one, other in itertools.product(lower, upper):
            if cosine := _cosine(one[1:], other[1:]):
                radial = atom.getRadialMatrixElement(*one[:3], *other[:3])
                coupling[place[one], place[other]] = _MHZ_PER_DIPOLE * radial * cosine
    energies = _MHZ_PER_EV * np.array([atom.getEnergy(*member[:3]) for member in place])
    return Follower(energies, coupling + coupling.T, place[state])


@functools.cache
def _cosine(one: tuple[float, ...], other: tuple[float, ...]) -> float:
    """⟨cos θ⟩ between two (l, j, m_j)."""
    return float(dipole_matrix(State(0, *one), State(0, *other))[0, 0, 2].real / np.sqrt(3))


if __name__ == "__main__":
    main(*sys.argv[1:])
