"""The [resonance] table of a job: checked, and completed with atomic data."""

import itertools
from collections.abc import Mapping
from types import MappingProxyType
from typing import Any

import numpy as np

from frozengas.engine.errors import InputError, naming
from frozengas.engine.resonance.asking import cached_levels, levels_of
from frozengas.engine.resonance.dipoles import State
from frozengas.engine.resonance.levels import Levels
from frozengas.engine.resonance.names import pair_name, read_atom, read_state, state_name
from frozengas.engine.resonance.transfer import Transfer
from frozengas.engine.units import values

_EXAMPLES = {
    "atom": '"Rb85"',
    "initial": '["25s1/2", "33s1/2"]',
    "final": '["24p1/2", "34p3/2 mj=3/2"]',
    "radial": "[488.8, 130.3]",
    "stark": "[[0, -90.2], [2, -59.4], [4, 32.7]]",
}
_RYDBERG = range(10, 201)
_CROSSED = 4  # Final states change places if that makes the transfer so many times as strong.


def complete(
    table: Mapping[str, Any], fields: Mapping[float, str] = MappingProxyType({})
) -> dict[str, Any]:
    """The table with all five keys in their stored form. ARC is asked only for what it lacks.

    `fields` are those that the job uses, in V/cm, each with its key. They are only checked.
    """
    atom, (a, b, c, d) = _names(table)
    radial = _radial(table["radial"]) if table.get("radial") is not None else None
    stark = _stark(table["stark"]) if table.get("stark") is not None else None
    # Without `radial`, which ties c to a, the final states may come in either order.
    if radial is None and _forbidden(a, b, c, d) and not _forbidden(a, b, d, c):
        c, d = d, c
    if cause := _forbidden(a, b, c, d):
        raise InputError(f"resonance.final: {cause}")
    levels = None
    if radial is None or stark is None:
        _check_rydberg(a, b, c, d)
        known = levels_of(atom, (a, b, c, d))
        if radial is None:
            if crossed_share(known, a, b, c, d) > _CROSSED:
                c, d = d, c
            radial = [float(f"{value:.7g}") for value in _integrals(known, a, b, c, d)]
        if stark is None:
            levels, stark = known, _rows(known, a, b, c, d)
    names = [state_name(state) for state in (a, b, c, d)]
    done = dict(zip(_EXAMPLES, (atom, names[:2], names[2:], radial, stark), strict=True))
    transfer = Transfer.of(done)
    if levels is None and not transfer.covers([*fields]):  # A stored job may be given new fields.
        cached = cached_levels(atom, transfer.states)
        levels = cached if cached and _rows(cached, a, b, c, d) == stark else None
    _check_crossing(transfer, levels)
    _check_fields(transfer, fields, levels)
    return done


def with_numbers_of(table: Mapping[str, Any], stored: Mapping[str, Any]) -> dict[str, Any]:
    """The table, with what it lacks taken from a complete one, if that names the same states.

    So a run goes on with the numbers that it began with, and needs no ARC to do so.
    """
    atom, (a, b, c, d) = _names(table)
    given = {key: value for key, value in table.items() if value is not None}
    if _names(stored) == (atom, (a, b, c, d)):
        return {**stored, **given}
    if _names(stored) == (atom, (a, b, d, c)) and a != b and "radial" not in given:
        return {**stored, **given, "final": stored["final"]}
    return given


def crossed_share(levels: Levels, a: State, b: State, c: State, d: State) -> float:
    """R·R′ of a → d with b → c, over that of a → c with b → d. For a + a it has no meaning: 0."""
    if a == b or _forbidden(a, b, d, c):
        return 0.0
    crossed, direct = _integrals(levels, a, b, d, c), _integrals(levels, a, b, c, d)
    return crossed[0] * crossed[1] / (direct[0] * direct[1])


def _names(table: Mapping[str, Any]) -> tuple[str, tuple[State, ...]]:
    for key in table:
        if key not in _EXAMPLES:
            raise InputError(f"resonance.{key}: unknown key. {values.suggestion(key, _EXAMPLES)}")
    for key in ("atom", "initial", "final"):
        if table.get(key) is None:
            raise InputError(f"resonance.{key}: missing. Give it as in {key} = {_EXAMPLES[key]}.")
    with naming("resonance.atom", ValueError):
        atom = read_atom(table["atom"])
    states: list[State] = []
    for key in ("initial", "final"):
        with naming(f"resonance.{key}", ValueError):
            states += [read_state(text, atom) for text in _two(table[key], "states", key)]
    for state in set(states[:2]) & set(states[2:]):
        raise InputError(
            f"resonance.final: {state_name(state)} is an initial state too. In a transfer, both "
            "atoms go to new states."
        )
    if states[2] == states[3]:
        raise InputError(
            "resonance.final: the two states are the same, and no model covers that. A resonance "
            "is a + b → c + d or a + a → c + d, where c and d differ."
        )
    return atom, tuple(states)


def _two(value: Any, things: str, key: str) -> list[Any]:
    items = values.sequence(value)
    if items is None or len(items) != 2:
        raise ValueError(
            f"expected two {things}, as in {_EXAMPLES[key]}, not {values.shown(value)}."
        )
    return items


def _radial(value: Any) -> list[float]:
    """A sign is dropped: it can be absorbed in the phase of the final state."""
    with naming("resonance.radial", ValueError):
        pair = _two(value, "radial integrals in e·a₀", "radial")
        return [values.positive(abs(values.number(item))) for item in pair]


def _stark(value: Any) -> list[list[float]]:
    with naming("resonance.stark", ValueError):
        rows = [values.sequence(row) or [] for row in values.sequence(value) or []]
        if len(rows) < 2 or any(len(row) != 2 for row in rows):
            raise ValueError(
                f"expected two or more rows of [field in V/cm, Δ in MHz], as in "
                f"{_EXAMPLES['stark']}, not {values.shown(value)}."
            )
        rows = sorted([values.number(cell) for cell in row] for row in rows)
        for (field, _), (following, _) in itertools.pairwise(rows):
            if following - field < 1 / values.LARGEST:
                raise ValueError(f"the field {field:g} is listed twice. Give each field once.")
        return rows


def _forbidden(a: State, b: State, c: State, d: State) -> str:
    """Why a → c or b → d has no dipole, or nothing if both have one."""
    for start, end in ((a, c), (b, d)):
        for is_broken, rule in (
            (abs(start.l - end.l) != 1, "l must change by 1"),
            (abs(start.j - end.j) > 1, "j may change by at most 1"),
            (abs(start.mj - end.mj) > 1, "m_j may change by at most 1"),
        ):
            if is_broken:
                return (
                    f"the step {state_name(start)} → {state_name(end)} has no dipole: {rule}. "
                    "The first initial state goes to the first final one, and the second to the "
                    "second."
                )
    return ""


def _check_rydberg(*states: State) -> None:
    for key, state in zip(("initial", "initial", "final", "final"), states, strict=True):
        if state.n not in _RYDBERG:
            raise InputError(
                f"resonance.{key}: atomic data are computed for n from {_RYDBERG[0]} to "
                f"{_RYDBERG[-1]}, and not for {state_name(state)}. Check n, or give "
                "resonance.radial and resonance.stark by hand."
            )


def _integrals(levels: Levels, *states: State) -> tuple[float, float]:
    a, b, c, d = map(state_name, states)
    return levels.radial[a][c], levels.radial[b][d]


def _rows(levels: Levels, *states: State) -> list[list[float]]:
    """Rounded to 0.1 kHz, far above the last bits in which two machines differ."""
    a, b, c, d = (np.array(levels.energies[state_name(state)]) for state in states)
    gaps = ((a + b) - (c + d)).tolist()
    return [[field, round(gap, 4) + 0.0] for field, gap in zip(levels.fields, gaps, strict=True)]


def _check_crossing(transfer: Transfer, levels: Levels | None) -> None:
    if transfer.crossings:
        return
    (low, first), (high, last) = transfer.stark[0], transfer.stark[-1]
    pairs = f"{pair_name(*transfer.states[:2])} never comes into resonance with "
    pairs += pair_name(*transfer.states[2:])
    course = f"Δ goes from {first:,.1f} MHz at {low:g} V/cm to {last:,.1f} MHz at {high:g} V/cm"
    if levels is None:
        raise InputError(
            f"resonance.stark: in this table {pairs}: {course}, and is nowhere 0. Give rows on "
            "both sides of the resonance."
        )
    raise InputError(
        f"resonance.final: {pairs}. {course}, where {levels.lost} loses its identity, and is "
        "nowhere 0. Check n, j and m_j of each state."
    )


def _check_fields(transfer: Transfer, fields: Mapping[float, str], levels: Levels | None) -> None:
    if transfer.covers([*fields]):
        return
    field = max((value for value in fields if not transfer.covers(value)), key=abs)
    low, high = transfer.reach
    where = f"The resonance is at {transfer.field:.4g} V/cm."
    if levels is None:
        raise InputError(
            f"{fields[field]}: {field:g} V/cm is outside resonance.stark, which covers {low:g} to "
            f"{high:g} V/cm. Stay within it, or add rows; a table from ARC ends where a level "
            f"loses its identity. {where}"
        )
    raise InputError(
        f"{fields[field]}: at {field:g} V/cm, {levels.lost} has lost its identity: above "
        f"{high:g} V/cm the field mixes it too strongly with other states. Stay below that. "
        f"{where}"
    )
