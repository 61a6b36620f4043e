"""The e-values keep their promise for distributions that defeat a test by standard errors."""

import numpy as np
import pytest
from scipy.stats import binom

from frozengas.validation.evidence import against_excess, against_shortfall


@pytest.mark.parametrize("count", [1, 2, 30, 5000])
@pytest.mark.parametrize("chance", [1e-4, 0.02, 0.5, 0.999])
def test_expectation_is_at_most_one_for_every_coin(count, chance):
    mean = np.arange(count + 1) / count
    error = np.sqrt(mean * (1 - mean) / max(count - 1, 1))
    log_probability = binom.logpmf(np.arange(count + 1), count, chance)
    for evidence in (
        against_excess(mean - chance, error, np.array(chance), count),
        against_excess(chance - mean, error, np.array(1 - chance), count),
        against_shortfall(chance - mean, np.array(chance), count),
    ):
        assert 0.1 < np.exp(evidence + log_probability).sum() <= 1 + 1e-9


@pytest.mark.parametrize("count", [10**4, 10**6, 10**8])
def test_a_large_sample_is_judged_almost_as_a_normal_one(count):
    error = np.array(0.3 / np.sqrt(count))
    evidence = against_excess(7 * error, error, np.array(0.5), count)
    assert 7**2 / 2 - 6 < evidence < 7**2 / 2


def test_a_gross_excess_over_a_tiny_claim_is_caught_by_one_realization():
    assert against_excess(np.array(0.5), np.array(0.0), np.array(1e-8), 1) > np.log(1e6)
