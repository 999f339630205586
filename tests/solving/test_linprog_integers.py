"""`linprog` and `model_from_arrays` with an integrality."""

from fractions import Fraction

import numpy as np
import pytest
import scipy.optimize

import exactlp
from tests.solving import integer_cases as cases

pytestmark = pytest.mark.filterwarnings("error")
SMALL = {"c": [-1, -1], "A_ub": [[3, 1], [1, 3]], "b_ub": [5, 5]}


def knapsack(**options):
    return exactlp.linprog(*cases.knapsack(), bounds=(0, 1), integrality=1, options=options)


@pytest.mark.parametrize("seed", range(8))
def test_it_agrees_with_enumeration_and_scipy(seed):
    program = cases.random_program(seed)
    ours = exactlp.linprog(*program, bounds=(-2, 2), integrality=1)
    theirs = scipy.optimize.linprog(*program, bounds=(-2, 2), integrality=1)
    assert (ours.status, ours.fun) == (theirs.status, cases.enumerated(*program))
    assert (ours.mip_dual_bound, ours.mip_gap) == (ours.fun, 0 if ours.success else None)


@pytest.mark.parametrize(
    ("integrality", "integers"),
    [
        (1, {"x0", "x1"}),
        ([True], {"x0", "x1"}),
        (np.ones(2), {"x0", "x1"}),
        (np.array([False, True]), {"x1"}),
        ((1, 0), {"x0"}),
        (0, set()),
        ([0, 0, 0], set()),
        ([], set()),
    ],
)
def test_every_form_of_integrality(integrality, integers):
    model = exactlp.model_from_arrays(**SMALL, integrality=integrality)
    assert (model.integers, model.integral) == (integers, bool(integers))


@pytest.mark.parametrize(
    ("change", "cause"),
    [
        ({"integrality": [1, 2]}, r"integrality\[1\] is 2, and semi-continuous"),
        ({"integrality": 3}, "semi-integer"),
        *(({"integrality": [1, kind]}, "must be 0") for kind in (4, -1, 0.5, np.nan, None, "1")),
        ({"integrality": [1, 0, 0]}, "3 values where one or 2"),
        ({"integrality": {"x0": 1}}, "must be 0"),
        ({"method": "simplex"}, "need the method auto"),
        ({"options": {"mip_rel_gap": -1}}, "mip_rel_gap"),
    ],
)
def test_refusals(change, cause):
    with pytest.raises(exactlp.InputError, match=cause):
        exactlp.linprog(**SMALL | {"integrality": 1} | change)


def test_there_are_residuals_and_no_marginals():
    result = exactlp.linprog(**SMALL, integrality=[1, 0], method="highs-ds")
    assert (result.x, result.slack, result.con) == ([1, Fraction(4, 3)], [Fraction(2, 3), 0], [])
    assert (result.lower.residual, result.upper.residual) == (result.x, [np.inf] * 2)
    assert [result[key].marginals for key in ("ineqlin", "eqlin", "lower", "upper")] == [None] * 4
    assert repr(result.ineqlin) == "<Sensitivity: residual of 2 constraints>"
    assert dict(result)["mip_node_count"] >= 1 and "mip_gap" not in exactlp.linprog(**SMALL)


def test_unbounded_and_infeasible_are_about_the_integers():
    unbounded = exactlp.linprog([-1, 0], A_eq=[[2, -3]], b_eq=[1], integrality=1)
    infeasible = exactlp.linprog([-1, 0], A_eq=[[2, -2]], b_eq=[1], integrality=1)
    assert [(r.status, r.x, r.mip_dual_bound) for r in (unbounded, infeasible)] == [
        (3, None, None),
        (2, None, None),
    ]


def test_a_gap_that_is_reached_is_a_success():
    result = knapsack(mip_rel_gap=0.5)
    assert (result.status, result.success, result.solution.status) == (0, True, "within_gap")
    assert result.mip_dual_bound <= cases.KNAPSACK_MINIMUM <= result.fun and "mip_rel_gap" in result.message
    assert 0 < result.mip_gap == (result.mip_dual_bound - result.fun) / result.fun <= 0.5


def test_a_limit_keeps_the_point_and_the_bound():
    with cases.stopped_when(cases.has_a_point):
        result = knapsack()
    assert (result.status, result.success, result.certificate.status) == (1, False, "limit")
    assert result.mip_dual_bound <= cases.KNAPSACK_MINIMUM <= result.fun
    assert result.fun == cases.dot(cases.knapsack()[0], result.x) and min(result.slack) >= 0


def test_a_limit_before_any_point():
    result = knapsack(time_limit=0)
    assert (result.status, result.x, result.fun, result.slack, result.mip_gap) == (1, None, None, None, None)
    assert "time limit" in result.message
