"""The race's endings: a presolve that leaves nothing, an imprecise crossover, and a late interior start."""

import threading

import highspy
import pytest

import exactlp
from exactlp.lp import claims
from exactlp.methods import auto
from exactlp.methods.auto.highs import race, session
from exactlp.methods.auto.highs.float_lp import in_floats
from exactlp.methods.auto.highs.loaded import LoadedHighs
from exactlp.methods.auto.highs.tables import Tables
from tests.methods.test_large import sparse_model
from tests.support import answer, by_stages


@pytest.fixture(autouse=True)
def raced(tune):
    tune(race_from_rows=0, race_from_nonzeros=1, budget_a_row=0, simplex_favour=1)


def test_a_model_that_presolve_solves_takes_no_pivot():
    n = 400
    columns = [(f"x{j}", 1, 0, None) for j in range(n)]
    rows = [(f"r{i}", 1, 1, [(i, -1), (i + 1, 1)]) for i in range(n - 1)]
    solution = by_stages(exactlp.Model(columns, rows), auto.highs_in_doubles)
    assert (solution.objective, solution.iterations) == (n * (n - 1) // 2, 0)


@pytest.mark.parametrize(("percent", "starts"), [(0, 1), (100, 0)])
def test_on_a_large_model_the_interior_method_waits_for_its_turn(percent, starts, tune, monkeypatch):
    """The simplex method's one stretch is held back, so the other method has to start during it."""
    solvers, started = [], threading.Event()

    def running(highs, work=None):
        solvers.append(solver := highs.getOptionValue("solver")[1])
        if solver == "ipm":
            started.set()
        return session.Running(highs, work or (lambda: (started.wait(10 if starts else 0.05), highs.run())))

    tune(at_once_up_to_nonzeros=0, head_start_percent=percent, budget_a_nonzero=10**9)
    tune(presolve_from_percent=101)
    monkeypatch.setattr(race, "has_spare_core", lambda: True)
    monkeypatch.setattr(race, "Running", running)
    assert by_stages(sparse_model(200, 300), auto.highs_in_doubles).status == "optimal"
    assert solvers.count("ipm") == starts


def test_a_chore_is_done_once_and_only_while_its_block_waits():
    done, ready = [], threading.Event()

    def wait_for(work):
        session.Running(highspy.Highs(), work).wait("waiting")

    with session.meanwhile(lambda: done.append("left")):
        pass
    with (
        session.meanwhile(lambda: (done.append("due"), ready.set())),
        session.meanwhile(lambda: done.append("late"), after=1000),
    ):
        wait_for(lambda: ready.wait(10))
        wait_for(lambda: threading.Event().wait(0.02))
    assert done == ["due"]


@pytest.mark.parametrize(("limit", "order"), [(500, ["items", "guess"]), (499, ["guess", "items"])])
def test_the_checkers_model_is_made_once_and_early_unless_it_is_large(limit, order, tune, monkeypatch):
    events, made, convert, guess = [], threading.Event(), claims.Items, LoadedHighs.guess

    def slow_guess(self):
        session.Running(self.highs, lambda: made.wait(10 if order[0] == "items" else 0.05)).wait("waiting")
        events.append("guess")
        return guess(self)

    model = sparse_model(200, 300)
    tune(prepare_check_up_to_variables=limit)
    monkeypatch.setattr(claims, "Items", lambda data: (events.append("items"), made.set(), convert(data))[2])
    monkeypatch.setattr(LoadedHighs, "guess", slow_guess)
    assert by_stages(model, auto.highs_in_doubles).status == "optimal"
    assert events == order


def test_an_imprecise_crossover_is_cleaned_up_from_its_own_basis(tune, monkeypatch):
    """A crossover from a point that is far from the optimum ends on a basis that is not optimal."""
    truth = exactlp.solve(model := sparse_model(200, 300, seed=1))
    runs = []

    def running(highs, *rest):
        if (solver := highs.getOptionValue("solver")[1]) == "ipm":
            session.configure(highs, ipm_optimality_tolerance=1.0, start_crossover_tolerance=1.0)
            session.configure(highs, primal_feasibility_tolerance=0.01, dual_feasibility_tolerance=0.01)
        runs.append((solver, highs.getBasis().valid))
        return session.Running(highs, *rest)

    tune(budget_a_nonzero=0, presolve_from_percent=101)
    monkeypatch.setattr(race, "Running", running)
    assert answer(by_stages(model, auto.highs_in_doubles)) == answer(truth)
    assert runs == [("ipm", False), ("simplex", True), ("simplex", True)]


def test_huge_costs_loosen_the_dual_tolerance():
    def tolerance(cost):
        model = exactlp.Model([("x", cost, 0, 1), ("y", 1, 0, 1)], [("r", 1, None, [(0, 1), (1, 1)])])
        return session.defaults(in_floats(Tables(model)))["dual_feasibility_tolerance"]

    assert [tolerance(cost) for cost in (1, 10**7, 10**9)] == pytest.approx(
        [1e-9, 1e-7, 1e-6], rel=1e-6, abs=0
    )
