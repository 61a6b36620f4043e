"""The table of models (thesis, Chapters 5 to 7)."""

import functools
from dataclasses import replace

from frozengas.engine.models.model import Kind, Level, Model
from frozengas.engine.resonance.dipoles import State

_PRIMED = Kind((Level("p′", "d"), Level("s′", "b", detuned=1)), start=1, exchanges=("w",))
_UNPRIMED = Kind((Level("s", "a"), Level("p", "c")), start=0, exchanges=("u",))
_ALIKE = Kind(
    (Level("s", "c"), Level("p", "a"), Level("s′", "d", detuned=-1)), start=1, exchanges=("w", "u")
)


def _thesis_states(mj: str) -> tuple[State, ...]:
    """Rubidium's 25s + 33s → 24p₁/₂ + 34p₃/₂. `mj` is |m_j| of the last."""
    last = State(34, 1, 1.5, {"3/2": 1.5, "1/2": 0.5}[mj])
    return State(25, 0, 0.5, 0.5), State(33, 0, 0.5, 0.5), State(24, 1, 0.5, 0.5), last


_PAIR = Model(
    (_PRIMED, _UNPRIMED),
    "fraction of primed atoms in $p'$",
    frozenset({"cloud.primed", "interaction.form", "interaction.w"}),
)
_LADDER = Model(
    (_ALIKE,), "fraction of atoms in $s'$", frozenset({"interaction.form", "interaction.w"})
)
_MANY_DOUBLETS = frozenset({"cloud.primed", "interaction.w"})

MODELS: dict[str, Model] = {
    "sparse": Model(
        _PAIR.kinds,
        r"signal $1 - \langle |a_0|^2 \rangle$",
        frozenset({"cloud.probe", "interaction.form", "spectrum", "localization"}),
        has_amplitude=True,
    ),
    "rubidium": _PAIR,
    "cesium": _LADDER,
    "spin": Model(
        _PAIR.kinds,
        "probability of $p'$",
        _MANY_DOUBLETS | {"cloud.probe", "interaction.mj"},
        later_keys=_MANY_DOUBLETS,
    ).with_states(_thesis_states("3/2")),
}
DEFAULT, DEFAULT_FOR_NAMED_STATES = "sparse", "spin"


@functools.cache
def with_levels(model: Model, mj: str, named: tuple[State, ...] | None) -> Model:
    """A model of doublets takes the states a, b, c and d that a job names, or else its `mj`."""
    if not model.has_doublets:
        return model
    if named is None:
        return model.with_states(_thesis_states(mj))
    if named[0] == named[1]:
        return replace(_LADDER, keys=frozenset({"interaction.w"})).with_states(named)
    return replace(model, keys=model.keys - {"interaction.mj"}).with_states(named)
