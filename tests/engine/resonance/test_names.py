"""Atoms and states as people write them."""

import pytest
from hypothesis import given
from hypothesis import strategies as st

from frozengas.engine.resonance.dipoles import State
from frozengas.engine.resonance.names import read_atom, read_state, state_name


@pytest.mark.parametrize(
    ("name", "spellings"),
    [
        ("Rb85", ["Rb85", "85Rb", "rb", "Rb-85", "85 Rb", "⁸⁵Rb", "$^{85}$Rb", "Rubidium"]),
        ("Rb87", ["87Rb", "rubidium-87", "RB87"]),
        ("Cs133", ["Cs", "133Cs", "cesium", "Caesium"]),
        ("K39", ["K", "potassium"]),
        ("Li6", ["6Li"]),
        ("Li7", ["Li"]),
        ("Na23", ["Na", "sodium"]),
    ],
)
def test_an_atom_has_many_spellings(name, spellings):
    assert {read_atom(text) for text in spellings} == {name}


@pytest.mark.parametrize("text", ["Sr88", "Rb86", "Rb8", "85Rb87", "", 85, ["Rb"]])
def test_other_atoms_are_refused_with_the_choices(text):
    with pytest.raises(ValueError, match=r"not a known alkali.*Rb85, Rb87"):
        read_atom(text)


@pytest.mark.parametrize(
    ("state", "spellings"),
    [
        ((25, 0, 0.5, 0.5), ["25s", "25S1/2", " 25 s ", "25s½", "25s mj=-1/2", "25²S₁/₂"]),
        ((24, 1, 0.5, 0.5), ["24p1/2", "24p_1/2", "24p0.5", "24p j=1/2", r"24p_{\frac{1}{2}}"]),
        (
            (34, 1, 1.5, 0.5),
            [
                "34 p3/2, |mj|=1/2",
                "34P3/2 mj=1/2",
                "34p_{3/2} m_j = ±1/2",
                "34p_{3/2,1/2}",
                "34p3/2(mj=0.5)",
                "|34p3/2, m=+1/2>",
                "$34^2P_{3/2}$, $|m_j|=1/2$",
                "34p₃/₂ |mⱼ|=½",
                "34p3/2mj1/2",
            ],
        ),
        ((34, 1, 1.5, 1.5), ["34p3/2 mj=3/2", "34p mj=3/2"]),
        ((57, 3, 2.5, 2.5), ["57F5/2 mj=5/2"]),
    ],
)
def test_a_state_has_many_spellings(state, spellings):
    assert {read_state(text, "Rb85") for text in spellings} == {state}


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("25s3/2", "cannot exist: s states have j = 1/2"),
        ("34p5/2 mj=1/2", "cannot exist: p states have j = 1/2 or 3/2"),
        ("34p1/2 mj=3/2", "cannot exist: its |m_j| must be 1/2."),
        ("34p3/2 mj=1", "cannot exist: its |m_j| must be 1/2 or 3/2"),
        ("34p3/2 mj=0", "cannot exist"),
        ("3f5/2 mj=1/2", "cannot exist: the lowest f state of Rb85 is 4f"),
        ("4s", "cannot exist: the lowest s state of Rb85 is 5s"),
        ("34P3/2", "lacks m_j"),
        ("34p_{3/2}", 'as in "34p3/2 mj=1/2"'),
        ("34p", "lacks j"),
        ("34d mj=3/2", 'as in "34d5/2 mj=3/2"'),
        ("34x", "cannot read"),
        ("34p3/0", "cannot read"),
        (34, "cannot read"),
    ],
)
def test_a_bad_state_is_told_why(text, cause):
    with pytest.raises(ValueError, match="state") as caught:
        read_state(text, "Rb85")
    assert cause in str(caught.value)


@given(st.integers(10, 300), st.integers(0, 7), st.booleans(), st.integers(0, 7))
def test_a_name_is_read_back(n, orbital, is_upper, m):
    j = abs(orbital + is_upper - 0.5)
    state = State(n, orbital, j, min(m + 0.5, j))
    assert read_state(state_name(state), "Cs133") == state
