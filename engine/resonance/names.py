"""Atoms and states as people write them. Each reader raises a ValueError that gives the cause."""

import re
import unicodedata
from typing import Any, NamedTuple

from frozengas.engine.resonance.dipoles import State
from frozengas.engine.units.values import shown


class Atom(NamedTuple):
    arc_name: str
    mass: float
    """In u."""
    lowest: tuple[int, ...]
    """The least n for l = 0, 1, …, where the core fills the shells below it."""


ATOMS = {  # An element alone means the first of its isotopes here, the most abundant.
    "Li7": Atom("Lithium7", 7.0160034366, (2,)),
    "Li6": Atom("Lithium6", 6.0151228874, (2,)),
    "Na23": Atom("Sodium", 22.989769282, (3, 3)),
    "K39": Atom("Potassium39", 38.9637064864, (4, 4)),
    "K40": Atom("Potassium40", 39.963998166, (4, 4)),
    "K41": Atom("Potassium41", 40.9618252579, (4, 4)),
    "Rb85": Atom("Rubidium85", 84.9117897379, (5, 5, 4)),
    "Rb87": Atom("Rubidium87", 86.909180531, (5, 5, 4)),
    "Cs133": Atom("Caesium", 132.905451961, (6, 6, 5)),
}

_ELEMENTS = {"lithium": "li", "sodium": "na", "potassium": "k", "rubidium": "rb"}
_ELEMENTS |= {"cesium": "cs", "caesium": "cs"}
_LETTERS = "spdfghik"
_NUMBER = r"\d{1,2}(?: ?/ ?[1-9]|\.\d{1,3})?|\.5"
_STATE = re.compile(
    rf"(?P<n>\d{{1,4}})(?: 2)? ?(?P<l>[{_LETTERS}]) ?(?:(?:j ?=? ?)?(?P<j>{_NUMBER}))?"
    rf"(?:(?: ?m ?j? ?[=:]? ?| )(?:\+/?-|[-+±])? ?(?P<mj>{_NUMBER}))?"
)


def read_atom(text: Any) -> str:
    """The name of the isotope in `ATOMS`.

    >>> read_atom("⁸⁷Rb"), read_atom("cesium")
    ('Rb87', 'Cs133')
    """
    bare = _plain(text).replace(" ", "").replace("-", "") if isinstance(text, str) else ""
    if match := re.fullmatch(r"(\d*)([a-z]+)(\d*)", bare):
        element, number = _ELEMENTS.get(match[2], match[2]), match[1] + match[3]
        for name in ATOMS:
            if element + number in (name.lower(), name.lower().rstrip("0123456789")):
                return name
    raise ValueError(f"{shown(text)} is not a known alkali atom. Choose from {', '.join(ATOMS)}.")


def read_state(text: Any, atom: str) -> State:
    """j may be left out where it is certain, and m_j where j = 1/2.

    >>> state_name(read_state("34 P_{3/2}, |m_j| = 1/2", "Rb85"))
    '34p3/2 mj=1/2'
    """
    match = _STATE.fullmatch(_plain(text)) if isinstance(text, str) else None
    if not match:
        raise ValueError(
            f'cannot read the state {shown(text)}. Write it as in "25s1/2" or "34p3/2 mj=3/2".'
        )
    n, letter, orbital = int(match["n"]), match["l"], _LETTERS.index(match["l"])
    j, mj = _number(match["j"]), _number(match["mj"])
    impossible = f"the state {shown(text)} cannot exist:"
    lowest = dict(enumerate(ATOMS[atom].lowest)).get(orbital, orbital + 1)
    if n < lowest:
        raise ValueError(f"{impossible} the lowest {letter} state of {atom} is {lowest}{letter}.")
    choices = [value for value in (orbital - 0.5, orbital + 0.5) if value > 0]
    if j is not None and j not in choices:
        raise ValueError(f"{impossible} {letter} states have j = {_either(choices)}.")
    choices = choices if j is None else [j]
    projections = [m + 0.5 for m in range(round(choices[-1] + 0.5))]
    if mj is not None and mj not in projections:
        raise ValueError(f"{impossible} its |m_j| must be {_either(projections)}.")
    j, *others = (value for value in choices if value >= (mj or 0))
    if others:
        raise ValueError(
            f"the state {shown(text)} lacks j, which may be {_either(choices)}. "
            f'Write it as in "{state_name(State(n, orbital, others[0], mj or 0.5))}".'
        )
    if mj is None and j > 0.5:
        raise ValueError(
            f"the state {shown(text)} lacks m_j. The field splits it into |m_j| = "
            f"{_either(projections)}, each with a resonance of its own. "
            f'Write it as in "{state_name(State(n, orbital, j, 0.5))}".'
        )
    return State(n, orbital, j, mj or 0.5)


def state_name(state: State) -> str:
    level = f"{state.n:.0f}{_LETTERS[round(state.l)]}{_half(state.j)}"
    return level if state.j == 0.5 else f"{level} mj={_half(state.mj)}"


def pair_name(first: State, second: State) -> str:
    return f"{state_name(first)} + {state_name(second)}"


def _plain(text: str) -> str:
    """Lower case, with single spaces in place of the marks of LaTeX, kets and typesetting."""
    text = re.sub(r"(²|\^2|\^\{2\})(?=\s*[A-Za-z])", " ", text)  # the multiplicity, as in 34²P
    text = unicodedata.normalize("NFKC", text).lower().replace("\u2044", "/").replace("−", "-")
    text = re.sub(r"\\[td]?frac\{(\d+)\}\{(\d+)\}", r" \1/\2", text).replace(r"\pm", "±")
    return " ".join(re.sub(r"\\rangle|[\\_^{}()\[\]|$,;>⟩]", " ", text).split())


def _number(text: str | None) -> float | None:
    if text is None:
        return None
    top, _, bottom = text.partition("/")
    return float(top) / float(bottom or 1)


def _half(value: float) -> str:
    return f"{2 * value:.0f}/2"


def _either(values: list[float]) -> str:
    return " or ".join(map(_half, values))
