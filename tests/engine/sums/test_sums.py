"""Sums are exact, and so independent of order."""

from fractions import Fraction

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from frozengas import RunError
from frozengas.engine.observables import Observable
from frozengas.engine.solvers.contract import Batch
from frozengas.engine.sums.tally import Tally

BOUNDED = Observable("x", ("time",), (1,))
WIDE = Observable("x", ("time",), (1,), bound=1e30, scale=1e-3)


def tally_of(observable, *parts):
    total = Tally([observable])
    for part in parts:
        if len(part):
            tally = Tally([observable])
            tally.add_batch(Batch({"x": np.array(part, float)}), range(len(part)))
            total.add(tally)
    total.carry()
    return total


@settings(max_examples=60)
@given(data=st.data(), observable=st.sampled_from([BOUNDED, WIDE]))
def test_any_order_and_any_split_give_the_bits_of_the_rational_sum(data, observable):
    bound = observable.bound
    terms = data.draw(
        st.lists(st.floats(-bound, bound) | st.floats(-1, 1), min_size=1, max_size=40)
    )
    shuffled, cut = data.draw(st.permutations(terms)), data.draw(st.integers(0, len(terms)))
    one, other = tally_of(observable, terms), tally_of(observable, shuffled[:cut], shuffled[cut:])
    assert np.array_equal(one.sums["x"], other.sums["x"])
    assert np.array_equal(one.squares["x"], other.squares["x"])
    exact = float(sum(map(Fraction, terms)) / len(terms))
    assert one.mean_and_error("x")[0] == pytest.approx(exact, 1e-15, 1e-16 * observable.scale)


def test_a_huge_term_does_not_swallow_small_ones():
    assert tally_of(WIDE, [1e30, 0.003, -1e30]).mean_and_error("x")[0] == pytest.approx(1e-3, 1e-14)


@pytest.mark.parametrize(("center", "spread"), [(0.5, 0.1), (1e-9, 1e-9)])
def test_mean_and_error_are_numpys_over_many_columns(center, spread):
    values = np.random.default_rng(0).normal(center, spread, (70, 300))
    mean, error = tally_of(Observable("x", ("time",), (300,)), values).mean_and_error("x")
    np.testing.assert_allclose(mean, values.mean(axis=0), rtol=1e-7)
    np.testing.assert_allclose(error, values.std(axis=0, ddof=1) / np.sqrt(70), rtol=1e-7)


def test_limbs_are_carried_before_they_overflow():
    term = 2.0**-9 - 2.0**-56  # the largest that lies wholly in the second limb
    tally = Tally([BOUNDED])
    for _ in range(100):
        tally.add_batch(Batch({"x": np.full(2000, term)}), range(2000))
    assert tally.mean_and_error("x")[0] == pytest.approx(term, rel=1e-15)


@pytest.mark.parametrize("bad", [np.nan, np.inf, -3.0])
def test_a_term_out_of_bounds_fails_and_adds_nothing(bad):
    tally = Tally([BOUNDED])
    with pytest.raises(RunError, match="realization 37 gave x"):
        tally.add_batch(Batch({"x": np.array([0.5, bad])}), range(5, 69, 32))
    assert tally.count == 0
    assert not tally.sums["x"].any()
