"""Every function broadcasts, and says so when it is outside its range."""

import inspect

import numpy as np
import pytest

from frozengas import analytic

SPECIAL = {
    "scaling_rule",
    "scaled_arguments",
    "coupling_scale",
    "pauli_decomposition",
    "collision_rate",
}
NUMERIC = [
    function
    for name in analytic.__all__
    if inspect.isfunction(function := getattr(analytic, name))
    and name not in SPECIAL
    and "process" not in inspect.signature(function).parameters
]


def values(name):
    return {"power": [1.6, 2.5], "outer": [2.0, 3.0]}.get(name, [0.4, 1.3])


@pytest.mark.parametrize("function", NUMERIC, ids=lambda function: function.__name__)
def test_arrays_give_what_single_numbers_give(function):
    names = list(inspect.signature(function).parameters)
    grids = np.ix_(*map(values, names))
    together = function(*grids)
    assert together.shape == (2,) * len(names)
    for index in [(0,) * len(names), (1, 0, 1, 0)[: len(names)]]:
        single = function(*(values(name)[i] for name, i in zip(names, index, strict=True)))
        assert np.shape(single) == ()
        assert together[index] == pytest.approx(single, abs=1e-10)
    assert function(*(grid[:0] for grid in grids)).size == 0


@pytest.mark.parametrize("function", NUMERIC, ids=lambda function: function.__name__)
def test_a_bad_argument_is_named(function):
    good = {name: values(name)[0] for name in inspect.signature(function).parameters}
    signed = {"detuning", "frequency", "coupling", "power"}
    for name in good:
        for bad in [np.nan, "1", 1j, *[-1.0] * (name not in signed)]:
            with pytest.raises(ValueError, match=f"^{name} must be"):
                function(**good | {name: bad})


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda: analytic.moment([1, 3], 0, 1), "between -3 and 3 .* not 3"),
        (lambda: analytic.localization_length(0, 0, 1), "power must be nonzero"),
        (lambda: analytic.radial_signal(2, 1, 0, 1), "at least as large as inner"),
        (lambda: analytic.amplitude(0, np.inf), "time must be finite"),
        (lambda: analytic.signal_transform(1, 0), "nonzero without broadening"),
        (lambda: analytic.coupling_scale(power=1.5), "above 3/2"),
        (lambda: analytic.coupling_scale("dipole"), '"aligned", "isotropic" or a function'),
        (lambda: analytic.collision_rate("3/2"), "form must be"),
        (lambda: analytic.collision_rate(density=-1), "density must be"),
        (lambda: analytic.cpa_amplitude(4, 100, 1e6), "too long"),
        (lambda: analytic.pair_matrix("5/2", 0), "process must be"),
        (lambda: analytic.pauli_decomposition(np.eye(2)), "length 4"),
        (lambda: analytic.scaled_arguments(1, 0, 0, 1), "give w"),
        (lambda: analytic.FiniteGas(0), "atoms must be"),
        (lambda: analytic.FiniteGas(5, "cube"), "shape must be"),
        (lambda: analytic.FiniteGas(5).moment(-2.5, 0, 1), "at least -2"),
    ],
)
def test_limits_of_the_formulas_are_enforced(call, message):
    with pytest.raises(ValueError, match=message):
        call()
