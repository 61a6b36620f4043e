"""A fast gas against 1 − exp(−Γt)."""

from frozengas import Job
from frozengas.validation import validate

FAST = Job(
    cloud={"atoms": "infinite", "speed": 8},
    interaction={"form": "isotropic"},
    sweep={"time": [0.2, 0.5]},
    run={"realizations": 500},
)


def test_a_fast_gas_has_the_rate_of_isolated_collisions_and_a_wrong_rate_fails(stronger):
    right, wrong = (validate(stronger(FAST, factor)) for factor in (1, 2))
    assert right.rows[0].name == "collision rate, u = 0"
    assert right.passed
    assert abs(right.rows[0].deviation) < 0.05
    assert [row.name for row in wrong.failures] == ["collision rate, u = 0"]
