"""Whatever job the engine accepts, its correct result passes."""

from hypothesis import given, settings
from hypothesis import strategies as st

import frozengas
from frozengas.validation import validate


def axis(*values):
    return st.lists(st.sampled_from(values), min_size=1, max_size=3, unique=True)


CLOUDS = [
    {"atoms": 1},
    {"atoms": 7},
    {"atoms": 2, "shape": "box"},
    {"atoms": 4, "shape": "gaussian", "aspect": [1, 1, 300]},
    {"atoms": 4, "exclusion": 0.5},
    {"shape": "fixed", "positions": [[0, 0, 0], [1, 1, 1]]},  # the magic angle
    {"shape": "fixed", "positions": [[0, 0, 0], [0.5, 0, 0], [0, 0, 1], [0, 40, 0]]},
]
JOBS = st.fixed_dictionaries(
    {
        "cloud": st.sampled_from(CLOUDS),
        "interaction": st.sampled_from([{"form": "aligned"}, {"form": "isotropic"}]),
        "sweep": st.fixed_dictionaries(
            {
                "u": axis(0, 1e-6, 1, 300),
                "detuning": axis(0, -1, 1, 1e-9, 1e4),
                "time": axis(0, 1e-9, 0.01, 1, 2, 1e4),
            }
        ),
        "run": st.fixed_dictionaries({"realizations": st.sampled_from([1, 2, 40])}),
    },
    optional={
        "spectrum": st.fixed_dictionaries(
            {"frequency": axis(-1, 0, 1, 1e4), "broadening": axis(1e-5, 0.1, 1e3)}
        ),
        "localization": st.fixed_dictionaries(
            {
                "power": axis(-2.9, -1.4, 0, 0.01, 4, 12),
                "radius": st.sampled_from([[0, 1e-6, 0.5, 1], [1, 1e5]]),
            }
        ),
    },
)


@settings(max_examples=10)
@given(JOBS)
def test_correct_results_pass(job):
    report = validate(frozengas.run(job))
    assert "PASSED" in str(report), str(report)
