"""The search behind a claim about an integer program: its verdicts, its witnesses and its limits."""

import json
import random
import sys
from fractions import Fraction

import pytest
from gmpy2 import mpq

import exactlp
from exactlp.judging import gather, searching
from exactlp.judging.judge import judge
from tests.integer.models import case, integer_model, knapsacks
from tests.support import dot, halfspaces

CONFIRMED = ("exact", "within_tolerance")


def market_split(rows=5, columns=40):
    """Cornuéjols and Dawande's family, with slacks to minimise. No search here comes near its end."""
    draw, slacks = random.Random(1), [[int(i == k) for k in range(rows)] for i in range(rows)]
    weights = [[draw.randint(0, 99) for _ in range(columns)] for _ in range(rows)]
    lines = [
        (sum(a) // 2, [*a, *s, *(-v for v in s)], sum(a) // 2) for a, s in zip(weights, slacks, strict=True)
    ]
    bounds = [(0, 1)] * columns + [(0, None)] * (2 * rows)
    model = integer_model([0] * columns + [1] * (2 * rows), lines, bounds, integers=columns)
    return model, [0] * columns + [sum(a) // 2 for a in weights] + [0] * rows


def value_at(model, point):
    """The objective at a point by name, which must be exactly integral and feasible."""
    x = [Fraction(point[name]) for name in model.column_names]
    assert all(Fraction(point[name]).denominator == 1 for name in model.integers)
    assert all(dot(a, x) <= b for a, b in halfspaces(model))
    return Fraction(str(model.offset)) + dot([Fraction(str(column.cost)) for column in model.columns], x)


@pytest.fixture
def at_once(monkeypatch):
    """Have the search aim at the gap that the verdict needs from its first node, as on a large model."""
    monkeypatch.setattr(searching, "_EXACT_SECONDS", 0)


@pytest.mark.parametrize(
    "seed", [*range(28), *(pytest.param(k, marks=pytest.mark.heavy) for k in range(28, 1500))]
)
def test_claims_are_decided_as_enumeration_decides_them(at_once, seed):
    model, (status, optimum) = case(seed)
    for claim in ("optimal", "infeasible", "unbounded"):
        verdict = exactlp.certify(model, status=claim)
        assert verdict.verdict == ("exact" if claim == status else "wrong")
        if claim == "infeasible" and status != claim:
            value_at(model, verdict.witness)
    if status != "optimal":
        return
    sign = 1 if model.sense == "min" else -1
    step = sign * (1 + abs(optimum) + sum(abs(Fraction(str(column.cost))) for column in model.columns))
    assert exactlp.certify(model, objective=optimum).verdict == "exact"
    assert exactlp.certify(model, objective=optimum - step).verdict == "wrong"
    worse = exactlp.certify(model, objective=optimum + step)
    assert (worse.verdict, sign * (value_at(model, worse.witness) - optimum - step) < 0) == ("wrong", True)
    bounds = [
        exactlp.certify(model, status="bound", objective=optimum + k * step).verdict for k in (-1, 0, 1)
    ]
    assert bounds == ["exact", "exact", "wrong"]
    assert exactlp.check(worse.certificate.to_dict(), model).status in ("optimal", "within_gap")


def test_a_better_point_ends_the_search_of_a_hard_model(at_once, monkeypatch):
    model, point = market_split()
    verdict = exactlp.certify(model, x=point)
    assert (verdict.verdict, verdict.status) == ("wrong", "within_gap")
    assert value_at(model, verdict.witness) < sum(point)
    assert "the point that refutes it" in str(verdict)


def test_the_best_continuous_values_refute_a_claim_with_no_search(monkeypatch):
    monkeypatch.setattr(searching, "SHORT_SEARCH_SECONDS", 0)
    model, point = market_split()
    point[40], point[45] = point[40] + 7, 7
    verdict = exactlp.certify(model, x=point)
    assert (verdict.verdict, value_at(model, verdict.witness)) == ("wrong", sum(point) - 14)
    assert exactlp.check(verdict.certificate, model).status == "limit"


@pytest.mark.parametrize("flags", [[], ["--time-limit", "0.5"]])
def test_a_search_that_runs_out_of_time_leaves_a_proven_gap(cli, monkeypatch, flags):
    monkeypatch.setattr(searching, "SEARCH_SECONDS", 0.5)
    exactlp.write(market_split()[0], "m.lp")
    ran = cli("certify", "m.lp", "--objective", "1", "--certificate", "gap.cert", "--json", *flags)
    (found,) = ran.objects
    assert (ran.code, found["verdict"], found["bound"], found["gap"]) == (3, "undecided", "0", "1")
    assert ("--time-limit gives it more" in found["findings"][-1]) == (not flags)
    assert json.loads(cli("check", "gap.cert", "--model", "m.lp", "--json").out)["bound"] == "0"


def test_a_limit_within_the_relaxation_still_leaves_a_verdict(monkeypatch):
    def stopped(*_):
        raise exactlp.LimitReached("the time limit was reached")

    monkeypatch.setattr(sys.modules["exactlp.judging.judge"], "solve_from", stopped)
    model = integer_model([1, 1], [(None, [2, 2], 3)], sense="max")
    assert [exactlp.certify(model, x=x).verdict for x in ([1, 0], [0, 0])] == ["exact", "wrong"]


def test_a_wide_tolerance_needs_only_a_gap(at_once):
    best = exactlp.solve(model := knapsacks(14))
    near = exactlp.certify(model, x=best.x, tolerance="0.02")
    assert (near.verdict, near.status) == ("within_tolerance", "within_gap")
    assert near.solution.nodes < best.nodes
    assert best.objective < near.bound <= best.objective * Fraction(102, 100)
    assert exactlp.certify(model, x=best.x).verdict == "exact"


@pytest.mark.parametrize(("loss", "is_usual"), [(5, True), (500, False)])
def test_only_a_proven_small_gap_is_called_the_usual_one(at_once, loss, is_usual):
    model = integer_model([10**6, 2, loss], [(None, [2, 2, 2], 5)], [(0, 1)] * 3, "max")
    verdict = exactlp.certify(model, x=[1, 1, 0])
    assert (verdict.verdict, verdict.tolerance_effect, verdict.gap) == ("wrong", is_usual, loss - 2)


def test_a_false_status_names_that_of_the_doubles():
    model = integer_model([1, 1], [("0.3", ["0.1", "0.1"], "0.3")], [(0, 5)] * 2)
    verdict = exactlp.certify(model, status="infeasible")
    assert (verdict.verdict, verdict.other_reading) == ("wrong", "infeasible")


def test_a_poor_point_widens_no_tolerance_of_a_bound():
    """The search is stopped with the point 10^9 and the bound 0, which say nothing of the bound 900."""
    model = integer_model([1], [(0, [1], None)])
    with pytest.raises(exactlp.LimitReached) as stopped:
        exactlp.solve(model, time_limit=0, warm_start={"x0": 10**9})
    answer = gather(model.relaxation(), None, "bound", 900)
    assert judge(answer, mpq(1, 10**6), integer=True, truth=stopped.value.solution).verdict == "undecided"
