"""The drop-in for SciPy's `milp`, side by side with the original."""

from fractions import Fraction

import numpy as np
import pytest
import scipy.optimize
from scipy.optimize import Bounds, LinearConstraint
from scipy.sparse import coo_matrix, csr_array

import exactlp
from exactlp.adapters.scipy import linprog, milp
from tests.solving import integer_cases as cases

pytestmark = pytest.mark.filterwarnings("error")
# The example in SciPy's manual, whose optimum is 2, and 2.8 without the integers.
C, A, UPPER = [0, -1], [[-1, 1], [3, 2], [2, 3]], [1, 12, 12]
SINGLE_ROWS = [(row, -np.inf, side) for row, side in zip(A, UPPER, strict=True)]


def agreed(c, **arguments):
    ours, theirs = milp(c, **arguments), scipy.optimize.milp(c, **arguments)
    assert type(ours) is type(theirs) and ours.keys() >= theirs.keys()
    assert (ours.status, ours.success) == (theirs.status, theirs.success)
    for key in ("fun", "mip_dual_bound"):
        assert theirs[key] is None if ours[key] is None else float(ours[key]) == pytest.approx(theirs[key])
    return ours


@pytest.mark.parametrize("seed", range(8))
def test_it_agrees_with_scipy_and_enumeration(seed):
    c, rows, upper = cases.random_program(seed)
    lower = [side - 20 for side in upper]
    arguments = {"bounds": Bounds(-2, 2), "constraints": LinearConstraint(rows, lower, upper)}
    one_sided = rows + [[-a for a in row] for row in rows], upper + [-side for side in lower]
    assert agreed(c, integrality=1, **arguments).fun == cases.enumerated(c, *one_sided)
    agreed(c, integrality=[1, 0, 1], **arguments)


@pytest.mark.parametrize(
    "constraints",
    [
        LinearConstraint(A, ub=UPPER),
        LinearConstraint(csr_array(A), ub=UPPER),
        (A, -np.inf, UPPER),
        [np.array(A), [-1e30] * 3, np.array(UPPER)],
        (coo_matrix(A), [-np.inf], UPPER),
        [(-np.array(A), -np.array(UPPER))],
        SINGLE_ROWS,
        [*SINGLE_ROWS, ([1, 1], 0, 99, False)],
        [LinearConstraint(*row) for row in SINGLE_ROWS],
        [(csr_array([row]), low, high) for row, low, high in SINGLE_ROWS],
        (LinearConstraint(A[:2], ub=UPPER[:2]), SINGLE_ROWS[2]),
    ],
)
def test_every_form_of_constraints(constraints):
    assert agreed(C, constraints=constraints).fun == Fraction(-14, 5)


@pytest.mark.parametrize(
    ("bounds", "x"),
    [
        (Bounds(0.5, 2.5), [1, 2]),
        (Bounds([1, -np.inf], [np.inf, 3], keep_feasible=True), [1, 3]),
        ((-1, [4, 5]), [-1, 5]),
        ([(0, 1), (2, 3)], [0, 3]),  # These are lb and ub, and not linprog's pairs.
        ((3, 2), None),
    ],
)
def test_every_form_of_bounds(bounds, x):
    result = agreed([1, -1], integrality=1, bounds=bounds, constraints=[])
    assert x == (result.x if result.x is None else result.x.tolist())


def test_the_defaults_and_infinity_are_scipys():
    assert agreed([1]).fun == 0 and agreed([1]).mip_node_count is None
    assert agreed([1], bounds=Bounds()).status == agreed([-1], bounds=(0, 1e20)).status == 3
    assert agreed([-1], constraints=([1], 0, 1e20)).status == 3


def test_a_tuple_stays_exact():
    result = milp([-1, -1], integrality=[1, 0], bounds=(0, [None, "1/7"]), constraints=([1, 0], 0, 2**60 + 1))
    assert result.x.tolist() == [2**60 + 1, Fraction(1, 7)]
    assert milp([-1], integrality=1, constraints=([Fraction(1, 3)], None, 1)).fun == -3
    with pytest.warns(exactlp.ModelWarning, match="rounded 1/3"):
        milp([-1], constraints=LinearConstraint([Fraction(1, 3)], ub=1))


def test_binary_numbers_are_another_model():
    arguments = {"integrality": 1, "constraints": ([0.1], 0, 0.3)}
    assert [milp([-1], **arguments, numbers=numbers).fun for numbers in ("decimal", "binary")] == [-3, -2]


@pytest.mark.parametrize(
    ("given", "cause"),
    [
        ({"integrality": [0, 2]}, "semi-continuous"),
        ({"bounds": 3}, "bounds must be"),
        ({"bounds": (0, [1, 2, 3])}, "bounds.ub has 3 values"),
        ({"bounds": (0, np.nan)}, "NaN"),
        ({"constraints": (A, np.nan, UPPER)}, "row 0 of constraints: NaN"),
        ({"constraints": (A, 0, [1, 2])}, "constraints.ub has 2 values"),
        ({"constraints": [([1, 2, 3], 0, 1)]}, r"constraints\[0\].A has 3 values"),
        ({"constraints": (A, 1e20, np.inf)}, "SciPy takes as infinite"),
        ({"constraints": 3}, "must be a LinearConstraint"),
        ({"constraints": [{"type": "eq", "fun": sum}]}, "must be a LinearConstraint"),
        ({"constraints": scipy.optimize.NonlinearConstraint(sum, 0, 1)}, "must be a LinearConstraint"),
    ],
)
def test_refusals(given, cause):
    with pytest.raises(exactlp.InputError, match=cause):
        milp(C, **given)


def test_the_options():
    options = {"disp": False, "presolve": True, "mip_rel_gap": 0, "time_limit": None, "node_limit": 1}
    with pytest.warns(exactlp.ModelWarning, match="ignored: node_limit$"):
        assert milp(C, integrality=1, constraints=(A, None, UPPER), options=options).fun == -2
    assert len(options) == 5


def test_a_limit_keeps_the_point_and_the_bound():
    c, rows, upper = cases.knapsack()
    with cases.stopped_when(cases.has_a_point):
        result = milp(c, integrality=1, bounds=(0, 1), constraints=(rows, None, upper))
    assert (result.status, result.success, result.x @ c) == (1, False, result.fun)
    assert result.mip_dual_bound <= cases.KNAPSACK_MINIMUM <= result.fun and (rows @ result.x <= upper).all()


def test_linprog_takes_an_integrality():
    result = linprog(C, A, UPPER, bounds=(0, 1e30), integrality=1)
    assert (result.fun, result.mip_gap, result.ineqlin.marginals) == (-2, 0, None)
    assert (result.slack == UPPER - A @ result.x).all()
