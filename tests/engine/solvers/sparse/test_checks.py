"""Spot checks pass on right answers, and catch a fault in any stage."""

import numpy as np
import pytest

import frozengas
from frozengas.engine.errors import RunError
from frozengas.engine.solvers.sparse import reductions
from frozengas.engine.solvers.sparse.kernels import lanczos, packed, phases, ql, truncation

CHECKS = [
    ("householder", "syevr"),
    ("lanczos", "syevr"),
    ("lanczos", "residual"),
    ("dsytrd", "residual"),
]
EVERYTHING = {"frequency": [-1, 0, 2], "broadening": [1], "power": [2], "radius_edges": [1, 2]}
LARGE = {"cloud": {"atoms": 1100}, "sweep": {"u": 0.5}, "run": {"realizations": 2}}
FAULT = 1e-6


def spoil(monkeypatch, owner, name, argument, change):
    """After each call of a function, add `change` to one of its arguments."""
    real = getattr(owner, name)

    def spoiled(*arguments):
        result = real(*arguments)
        arguments[argument][...] += change
        return result

    monkeypatch.setattr(owner, name, spoiled)


@pytest.fixture
def check(make_problem, gas, make_solver):
    def run(method, kind, atoms=120, **grids):
        problem = make_problem(atoms, **({"u": [1], "detuning": [0.5]} | grids))
        return make_solver(problem, method, 1, kind).solve(gas(atoms), np.zeros(1, int))

    return run


@pytest.mark.parametrize(("method", "kind"), CHECKS)
@pytest.mark.parametrize("u", [0, 0.25, 30])
@pytest.mark.parametrize("atoms", [1, 2, 120])
def test_right_answers_pass(check, method, kind, u, atoms):
    solution = check(method, kind, atoms, u=[u], **({} if method == "householder" else EVERYTHING))
    assert solution.checked == 1
    assert max(solution.figures["difference"]) < 1e-8


@pytest.mark.parametrize(("method", "kind"), CHECKS)
@pytest.mark.parametrize("change", [FAULT, np.nan])
@pytest.mark.parametrize("stage", [(ql, "diagonalize", 6), (phases, "amplitudes", 6)])
def test_wrong_levels_or_phases_are_caught(check, monkeypatch, method, kind, stage, change):
    spoil(monkeypatch, *stage, change)
    with pytest.raises(RunError, match=r"spot check failed for realization 0 at u = 1, .* = 0\.5"):
        check(method, kind)


@pytest.mark.parametrize(("method", "kind"), CHECKS)
def test_a_wrong_chain_is_caught(check, monkeypatch, method, kind):
    spoil(monkeypatch, reductions.REDUCTIONS[method], "reduce", 2, [[FAULT], [0]])
    with pytest.raises(RunError, match="spot check failed"):
        check(method, kind)


@pytest.mark.parametrize("kind", ["syevr", "residual"])
@pytest.mark.parametrize("stage", [(phases, "spectra", 4), (phases, "phase_table", 3)])
def test_a_wrong_spectrum_or_localization_is_caught(check, monkeypatch, kind, stage):
    spoil(monkeypatch, *stage, FAULT)
    with pytest.raises(RunError, match="spot check failed"):
        check("lanczos", kind, **EVERYTHING)


def test_residual_catches_wrongly_packed_couplings(check, monkeypatch):
    pack = packed.Packer.pack
    monkeypatch.setattr(packed.Packer, "pack", lambda self, x: pack(self, x * (1 + FAULT)))
    with pytest.raises(RunError, match="the residual of the chain"):
        check("lanczos", "residual")


def test_residual_catches_a_reduction_that_stops_too_early(check, monkeypatch):
    reduce = lanczos.reduce_packed
    monkeypatch.setattr(lanczos, "reduce_packed", lambda *x: reduce(*x) - 6)
    with pytest.raises(RunError, match="lost at the end of the chain"):
        check("lanczos", "residual")


@pytest.mark.parametrize(("method", "kind"), CHECKS)
def test_a_chain_cut_too_short_is_caught(check, monkeypatch, method, kind):
    spoil(monkeypatch, truncation, "sites_needed", 5, -8)
    with pytest.raises(RunError, match="spot check failed"):
        check(method, kind)


@pytest.mark.parametrize("kind", ["syevr", "residual"])
def test_checks_go_by_realization_and_change_no_value(make_problem, gas, make_solver, solve, kind):
    problem, clouds = make_problem(40), gas(40, 10)
    solution = make_solver(problem, "lanczos", 10, kind, period=3).solve(clouds, np.arange(1, 11))
    assert solution.checked == 3
    assert (solution.values["signal"] == solve(problem, "lanczos", clouds)["signal"]).all()


def test_checks_visit_every_point(make_problem, gas, make_solver, monkeypatch):
    spoil(monkeypatch, phases, "amplitudes", 4, FAULT)
    solver, places = make_solver(make_problem(5), "householder", period=7), set()
    for index in range(0, 42, 7):
        with pytest.raises(RunError) as failure:
            solver.solve(gas(5), np.array([index]))
        places.add(str(failure.value).split(" at ")[1].split(":")[0])
    assert len(places) == 6


def test_a_fault_ends_the_run_and_says_what_to_do(monkeypatch):
    spoil(monkeypatch, phases, "amplitudes", 4, FAULT)
    with pytest.raises(RunError, match=r'is 1e-06, where .* is allowed.* solver = "syevr"'):
        frozengas.run({"cloud": {"atoms": 30}, "sweep": {"u": 1}, "run": {"realizations": 100}})


@pytest.mark.parametrize(
    ("changes", "method", "kind"),
    [({"cloud.atoms": 50}, "householder", "syevr"), ({}, "lanczos", "residual")],
)
def test_the_file_records_the_check(tmp_path, changes, method, kind):
    frozengas.run(frozengas.Job(**LARGE).updated(changes), tmp_path / "result.h5")
    attributes = frozengas.load(tmp_path / "result.h5").attributes
    assert (attributes["method"], attributes["check"]) == (method, kind)
    assert attributes["spot_checks"] == 1
    assert 0 < attributes["largest_difference"] < 1e-8
