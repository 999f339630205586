"""Wide models, in which the best point fixes most columns, against a recursion over the capacity."""

import random
from concurrent.futures import ThreadPoolExecutor
from fractions import Fraction

import numpy as np

import exactlp
from exactlp.integer import guess
from exactlp.integer.cuts import rounds
from exactlp.methods.auto.highs.float_lp import FloatLP
from exactlp.methods.auto.highs.scaling import Scaling
from tests.integer.models import stopped_in_the_tree
from tests.support import answer


def wide_knapsack(seed, items=600):
    draw, p = random.Random(seed), exactlp.Problem()
    weights = [draw.randint(100, 400) for _ in range(items)]
    prizes = [weight + draw.randint(-60, 60) for weight in weights]
    taken, capacity = [p.add_variable(upper=1, integer=True) for _ in weights], 9000
    p.add_constraint(sum(weight * each for weight, each in zip(weights, taken, strict=True)) <= capacity)
    p.maximize(sum(prize * each for prize, each in zip(prizes, taken, strict=True)) / 3 + 5)
    best = np.zeros(capacity + 1, np.int64)
    for weight, prize in zip(weights, prizes, strict=True):
        best[weight:] = np.maximum(best[weight:], best[:-weight] + prize)
    return p.model, Fraction(int(best[-1]), 3) + 5


def test_leaves_do_not_read_the_fixed_part_of_the_objective(as_large, monkeypatch):
    monkeypatch.setattr(rounds, "SEPARATORS", ())
    for seed in (1, 3):
        model, optimum = wide_knapsack(seed)
        solution = exactlp.solve(model)
        document = solution.certificate.to_dict()
        assert answer(solution) == ("optimal", optimum)
        assert exactlp.check(document, model).status == "optimal"
        weights = [step.split()[1] for step in document["steps"] if step.startswith("leaf")]
        assert weights.count("0") > 0.8 * len(weights) > 10


def test_such_a_search_stops_at_a_gap_or_a_limit_and_goes_on(as_large, monkeypatch):
    monkeypatch.setattr(rounds, "SEPARATORS", ())
    model, optimum = wide_knapsack(1)
    near = exactlp.solve(model, gap=Fraction(1, 500))
    stopped, _ = stopped_in_the_tree(model, warm_start=exactlp.solve(model).x)
    assert (near.status, stopped.status) == ("within_gap", "limit")
    assert any(step.startswith("leaf 0") for step in stopped.certificate.to_dict()["steps"])
    for solution in (near, stopped):
        assert solution.objective <= optimum <= solution.bound
        assert answer(exactlp.solve(model, warm_start=solution)) == ("optimal", optimum)


def test_the_core_keeps_the_columns_with_the_least_reduced_costs():
    """One of 1,200 items is to be taken. Item j costs j, which is then its reduced cost too."""
    n = 1200
    matrix = np.array([0, n], np.int32), np.arange(n, dtype=np.int32), np.ones(n)
    bounds = np.append(np.zeros(n), 1), np.append(np.full(n, 2), 1.0)
    lp = FloatLP(np.arange(float(n)), *bounds, *matrix, Scaling(np.zeros(n + 1, np.int64), 0))
    with ThreadPoolExecutor(1) as thread:  # Other tests fix the size of HiGHS's pool for this thread.
        core, flat = thread.map(guess._core_of, (lp, lp._replace(costs=np.ones(n))), [np.arange(n)] * 2)
    assert (core.lower < core.upper).nonzero()[0].tolist() == list(range(200))
    assert flat is None
