"""What a result says of its own error."""

import numpy as np
import pytest

import frozengas
from frozengas.engine.solvers import plan_of, solver_of

LATE = {"sweep__time": 15}


@pytest.mark.parametrize(
    ("job", "changes", "said"),
    [
        (("rubidium", 50, 50), LATE, "differs from the exact one by up to about 0.02."),
        (("rubidium", 3, 3), LATE, "makes it exact here"),
        (("rubidium", 50, 50), {"sweep__time": 60}, "good, because of the large u·t"),
        (("rubidium", 50, 50), {"sweep__time": 200}, ", or more."),
        (("rubidium", 12, 3), LATE, "good, because of the small cloud"),
        (("spin", 50, 1), LATE, "good, because of the uneven mixture"),
        (("cesium", 50), {"run__cluster": 1, "sweep__u": 1, **LATE}, "because of the small groups"),
        (("a + a", 50), {"pulse": [{"duration": 1}]}, "measured without pulses"),
    ],
)
def test_a_job_outside_the_measured_range_says_so(job_of, job, changes, said):
    job = job_of(*job, **changes)
    assert said in solver_of(job).approximation(job)


def test_the_stated_error_is_about_the_real_one_where_it_is_large(job_of):
    job = job_of("spin", 5, 1, sweep__detuning=0, run__realizations=40, **LATE)
    near, exact = frozengas.run(job), frozengas.run(job.updated({"run.solver": "auto"}))
    assert near.attributes["signal_bias"] == pytest.approx((near.signal - exact.signal).item(), 0.5)


@pytest.mark.parametrize("ratio", [0.01, 0.3, 1, 7])
def test_the_box_of_an_infinite_gas_has_its_ratio(job_of, ratio):
    job = job_of("rubidium", "infinite", cloud__ratio=ratio, **LATE)
    facts = plan_of(job).facts
    atoms, primed = map(int, facts["boxes"].split()[:3:2])
    assert primed / atoms == pytest.approx(ratio, rel=0.03)
    assert facts["finite_size"] < 0.01


def test_a_ratio_that_no_box_can_hold_is_refused(job_of):
    with pytest.raises(frozengas.InputError, match=r"cloud\.ratio: 10000 is beyond"):
        frozengas.run(job_of("rubidium", "infinite", cloud__ratio=1e4))


def test_a_large_gaussian_starts_with_the_slope_of_its_mean_density(job_of):
    changes = {"cloud__shape": "gaussian", "sweep__time": 0.03, "sweep__detuning": 0}
    result = frozengas.run(
        job_of("cesium", "infinite", sweep__u=1, run__realizations=250, **changes)
    )
    slope = np.sqrt(np.pi / 8) * 2**-1.5
    assert result.signal_error.item() / 0.03 < 0.1 * slope
    assert result.signal.item() == pytest.approx(0.03 * slope, abs=3 * result.signal_error.item())
