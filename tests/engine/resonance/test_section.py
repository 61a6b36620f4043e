"""The [resonance] table with its numbers given by hand, which needs no ARC."""

import json
import subprocess
import sys
from pathlib import Path

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from frozengas import InputError, Job, run
from frozengas.bundled import bundled_jobs
from frozengas.engine import cache
from frozengas.engine.resonance import section
from frozengas.engine.resonance.cautions import cautions
from frozengas.engine.resonance.levels import Levels
from frozengas.engine.resonance.section import complete, with_numbers_of
from frozengas.engine.resonance.transfer import Transfer

CASES = json.loads((Path(__file__).parents[2] / "data" / "resonances.json").read_text())
NAMES = {"atom": "85Rb", "initial": ["25s", "33S"], "final": ["24p1/2", "34 p3/2, |mj|=3/2"]}
# Δ = 10 F² − 90
BY_HAND = NAMES | {"radial": [488.8, -130.3], "stark": [[4, 70], [0, -90], [2, -50], [5, 160]]}


@pytest.fixture(autouse=True)
def no_arc(monkeypatch, tmp_path):
    monkeypatch.setitem(sys.modules, "arc", None)
    monkeypatch.setattr(cache, "folder", lambda: tmp_path)


def test_a_table_takes_its_stored_form_once_and_for_all():
    table = complete(BY_HAND)
    assert table == {
        "atom": "Rb85",
        "initial": ["25s1/2", "33s1/2"],
        "final": ["24p1/2", "34p3/2 mj=3/2"],
        "radial": [488.8, 130.3],
        "stark": [[0, -90], [2, -50], [4, 70], [5, 160]],
    }
    assert complete(table, dict.fromkeys([-5, 0, 3.3])) == table


def test_the_spline_gives_the_parabola_through_its_rows():
    transfer = Transfer.of(complete(BY_HAND))
    fields = np.array([[-4.5, -1], [0.3, 3.7]])
    np.testing.assert_allclose(transfer.detuning(fields), 10 * fields**2 - 90)
    assert (transfer.field, transfer.slope) == pytest.approx((3, 60))
    assert transfer.detuning(6) == pytest.approx(160 + 100)  # the tangent at 5 V/cm
    assert transfer.mass == pytest.approx(84.9118, abs=1e-4)
    assert transfer.mu == pytest.approx(488.8 / 3**0.5)


def test_a_table_with_negative_fields_need_not_be_even():
    transfer = Transfer.of(complete(BY_HAND | {"stark": [[-2, -30], [2, 10]]}))
    assert (transfer.field, transfer.detuning(-1)) == pytest.approx((1, -20))


def test_the_first_of_several_crossings_is_the_resonance():
    rows = [[field, (field - 1) * (field - 3)] for field in range(5)]
    transfer = Transfer.of(complete(BY_HAND | {"stark": rows}))
    assert transfer.crossings == pytest.approx((1, 3))
    assert list(cautions(transfer)) == ["The pairs cross at 1 V/cm, and again at 3 V/cm."]


@pytest.mark.parametrize("case", CASES, ids=lambda case: case["resonance"]["final"][1])
def test_stand_ins_have_the_reference_v_and_exchanges(case):
    expected = case["expected"]
    transfer = Transfer.of(complete(BY_HAND | case["resonance"] | {"radial": expected["radial"]}))
    assert transfer.pair_average == pytest.approx(expected["pair_average"], abs=1e-6)
    assert transfer.v(1e9) == pytest.approx(expected["v"], rel=2e-5)
    assert transfer.exchange == pytest.approx(expected["exchange"], rel=3e-5)


def test_the_order_of_the_atoms_or_of_time_does_not_change_v():
    def v(initial, final):
        return Transfer.of(complete(BY_HAND | {"initial": initial, "final": final})).v(1e9)

    initial, final = ["49s", "41d3/2 mj=1/2"], ["49p3/2 mj=3/2", "42p1/2"]
    assert v(initial[::-1], final[::-1]) == pytest.approx(v(initial, final), rel=1e-6)
    assert v(final, initial) == pytest.approx(v(initial, final), rel=1e-6)


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ({"atom": None}, "resonance.atom: missing"),
        ({"atom": "Sr"}, 'resonance.atom: "Sr" is not a known alkali'),
        ({"inital": 1}, 'resonance.inital: unknown key. Did you mean "initial"?'),
        ({"initial": "25s"}, "resonance.initial: expected two states"),
        ({"initial": ["25s3/2", "33s"]}, 'resonance.initial: the state "25s3/2" cannot exist'),
        ({"final": ["24p1/2", "34p3/2"]}, 'resonance.final: the state "34p3/2" lacks m_j'),
        ({"final": ["24p1/2", "34s"]}, "resonance.final: the step 33s1/2 → 34s1/2 has no dipole"),
        ({"initial": ["25d5/2 mj=1/2", "33s"]}, "j may change by at most 1"),
        (
            {"initial": ["25s", "33d5/2 mj=5/2"], "final": ["24p1/2", "34p3/2 mj=1/2"]},
            "m_j may change by at most 1",
        ),
        ({"final": ["24p1/2", "24p1/2"]}, "resonance.final: the two states are the same"),
        ({"final": ["24p1/2", "25s"]}, "resonance.final: 25s1/2 is an initial state too"),
        ({"radial": [1, 0]}, "resonance.radial: must be positive"),
        ({"radial": 488}, "resonance.radial: expected two radial integrals"),
        ({"stark": [[0, 1]]}, "resonance.stark: expected two or more rows"),
        ({"stark": [[0, 1], [0, -1]]}, "resonance.stark: the field 0 is listed twice"),
        ({"stark": [[0, 1], [1, float("nan")]]}, "resonance.stark: expected a finite number"),
        ({"stark": [[0, 1], [1, 2]]}, "never comes into resonance"),
        ({"stark": [[2, -1], [3, 1]]}, "sweep.field: 3.4 V/cm is outside resonance.stark"),
        ({"stark": None}, "ARC, which is not installed"),
        ({"radial": None}, "pip install ARC-Alkali-Rydberg-Calculator"),
        ({"radial": None, "initial": ["5s", "33s"]}, "resonance.initial: atomic data are computed"),
    ],
)
def test_a_bad_table_is_told_where_and_why(change, message):
    with pytest.raises(InputError) as caught:
        complete(BY_HAND | change, {3.4: "sweep.field"})
    assert message in str(caught.value)


def test_a_pair_that_the_field_pushes_apart_is_refused(monkeypatch):
    energies = {"25s1/2": [0, -1], "33s1/2": [0, -2], "24p1/2": [5, 5], "34p3/2 mj=3/2": [0, 0]}
    levels = Levels([0, 7], "33s1/2", energies, {}, {})
    monkeypatch.setattr(section, "levels_of", lambda *question: levels)
    with pytest.raises(InputError, match="never comes into resonance") as caught:
        complete(BY_HAND | {"stark": None})
    assert "-5.0 MHz at 0 V/cm to -8.0 MHz at 7 V/cm, where 33s1/2 loses" in str(caught.value)


@pytest.mark.parametrize(("model", "case"), [("sparse", 0), ("rubidium", 0), ("cesium", 2)])
def test_two_atoms_of_a_stand_in_oscillate_at_the_reference_coupling(model, case):
    names, expected = CASES[case]["resonance"], CASES[case]["expected"]
    job = Job(
        model=model,
        resonance=BY_HAND | names | {"radial": expected["radial"]},
        lab={"density": "1e9 cm^-3"},
        cloud={"shape": "fixed", "positions": [["0 um"] * 3, ["0 um", "0 um", "5 um"]]}
        | ({"primed": 1} if model == "rubidium" else {}),
        interaction={"form": "isotropic"},
        sweep={"field": "3.002 V/cm", "time": "0.7 us"},
    )
    # In rad/µs. The atoms are half of n^(-1/3) apart, and a + a couples to two orders of c and d.
    orders = 2 if model == "cesium" else 1
    coupling = orders**0.5 * expected["v"] * 8 / (4 * np.pi**1.5 / 3)
    rabi = np.hypot(coupling, np.pi * (10 * 3.002**2 - 90))
    signal = (coupling / rabi * np.sin(0.7 * rabi)) ** 2 / orders
    assert run(job).signal.item() == pytest.approx(signal, rel=1e-4)


@pytest.mark.parametrize(
    ("wrong", "case", "right"), [("cesium", 0, "rubidium"), ("sparse", 2, "cesium")]
)
def test_a_model_of_the_wrong_kind_is_told_the_right_one(wrong, case, right):
    with pytest.raises(InputError, match=right):
        Job(model=wrong, resonance=BY_HAND | CASES[case]["resonance"], lab={"density": 1e9})


def test_any_value_is_taken_or_refused_with_its_key():
    anything = st.recursive(
        st.floats() | st.integers() | st.booleans() | st.text("0123459spdmj=/ .Rb", max_size=12),
        lambda inner: st.lists(inner, max_size=3),
    )

    @given(st.sampled_from(list(BY_HAND)), anything)
    def check(key, value):
        try:
            table = complete(BY_HAND | {key: value})
        except InputError as error:
            table = {"message": str(error)}
        assert table.get("message", "").startswith("resonance.") or complete(table) == table

    check()


def test_stored_numbers_serve_the_same_states_and_no_others():
    stored = complete(BY_HAND)
    for names in (NAMES, NAMES | {"final": NAMES["final"][::-1]}):
        assert complete(with_numbers_of(names, stored)) == stored
    assert with_numbers_of(NAMES | {"radial": [1, 2]}, stored)["radial"] == [1, 2]
    assert "stark" not in with_numbers_of(NAMES | {"atom": "Rb87"}, stored)


def test_importing_loads_no_heavy_library():
    code = "import sys, frozengas.engine.resonance.cautions; print(*sys.modules)"
    done = subprocess.run([sys.executable, "-c", code], capture_output=True, text=True, timeout=60)
    assert {"numpy"} == {"numpy", "arc", "scipy", "sympy", "matplotlib"} & set(done.stdout.split())


def test_a_field_out_of_reach_is_blamed_on_its_own_key():
    job = Job.from_file(bundled_jobs()["rubidium-experiment"])
    with pytest.raises(InputError, match=r"pulse 1\.field: 500 V/cm is outside"):
        job.updated({"pulse": [{"duration": 1, "field": 500}]})
