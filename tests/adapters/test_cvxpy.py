"""The CVXPY adapter: variables' attributes, what is not linear, integers, and options."""

from fractions import Fraction

import cvxpy as cp
import numpy as np
import pytest
from cvxpy.transforms import indicator
from cvxpy.transforms.partial_optimize import partial_optimize

import exactlp
from exactlp.adapters.cvxpy import ExactLP
from tests.solving import integer_cases as cases

pytestmark = pytest.mark.filterwarnings(
    "error::exactlp.ModelWarning", "ignore::DeprecationWarning", "ignore::FutureWarning"
)

VERSION = tuple(map(int, cp.__version__.split(".")[:2]))
from_1_9 = pytest.mark.skipif(VERSION < (1, 9), reason="an earlier CVXPY cannot say this")
GRID = np.array([[1, 2, 4], [2, 5, 7], [4, 7, 8]])


def least(objective, *constraints):
    return cp.Problem(cp.Minimize(objective), list(constraints))


def solved(problem, **options):
    problem.solve(solver=(solver := ExactLP()), **options)
    return solver


@pytest.mark.parametrize(
    ("attributes", "thirds"),
    [
        ({}, [[1, 2, 3], [4, 5, 6]]),
        ({"nonneg": True}, [[1, 2, 3], [4, 5, 6]]),
        ({"pos": True}, [1, 2]),
        ({"nonpos": True}, [-1, -2]),
        ({"neg": True}, -1),
        ({"bounds": [-1, 2]}, [[1, 2], [-1, 4]]),
        ({"symmetric": True}, GRID),
        ({"diag": True}, np.diag([1, 2, 4])),
        ({"sparsity": ([0, 1, 1], [2, 0, 1])}, [[0, 0, 1], [2, 4, 0]]),
        ({"sparsity": ([1, 0, 1], [1, 2, 0])}, [[0, 0, 1], [2, 4, 0]]),
        pytest.param({"symmetric": True, "nonneg": True}, GRID, marks=from_1_9),
        pytest.param({"diag": True, "nonneg": True}, np.diag([1, 2, 4]), marks=from_1_9),
        pytest.param({"symmetric": True}, [GRID, 10 * GRID], marks=from_1_9),
    ],
)
@pytest.mark.filterwarnings("ignore::RuntimeWarning", "ignore:.*backend:UserWarning")
def test_the_value_of_every_kind_of_real_variable(attributes, thirds):
    thirds = np.array(thirds)
    before, variable, after = cp.Variable(2), cp.Variable(thirds.shape, **attributes), cp.Variable(9)
    solver = solved(least(cp.sum(before), before >= 11, 3 * variable == thirds, after == 13))
    value = np.array(solver.value(variable))
    assert (3 * value == thirds).all() and value.shape == thirds.shape
    assert {type(entry) for entry in value.flat} == {Fraction}
    assert (list(solver.value(before)), list(solver.value(after))) == ([11] * 2, [13] * 9)


def test_variables_with_one_name_are_told_apart():
    first, second, unused = (cp.Variable((2, 2), name="D", diag=True) for _ in range(3))
    solver = solved(least(0, cp.diag(first) == 1, cp.diag(second) == 2))
    assert (solver.value(first)[1, 1], solver.value(second)[1, 1]) == (1, 2)
    with pytest.raises(exactlp.InputError, match="not in the LP"):
        solver.value(unused)
    with pytest.raises(exactlp.InputError, match="not a Variable"):
        solver.value(first[0, 0])


@pytest.mark.parametrize(
    ("attribute", "target"),
    [("complex", [[1 + 1j, 2], [3, 4j]]), ("imag", [[1j, 0], [0, 2j]]), ("hermitian", [[1, 1j], [-1j, 2]])],
)
def test_a_complex_variable_has_no_fraction(attribute, target):
    z, x = cp.Variable((2, 2), **{attribute: True}), cp.Variable(nonneg=True)
    solver = solved(least(x, z == np.array(target), 3 * x >= 1))
    assert (z.value.tolist(), solver.value(x)) == (target, Fraction(1, 3))
    with pytest.raises(exactlp.InputError, match="is complex"):
        solver.value(z)


@pytest.mark.parametrize("ignore_dpp", [False, True])
def test_parameters_and_one_solver_for_two_problems(ignore_dpp):
    p, d, x = cp.Parameter(), cp.Variable((2, 2), diag=True), cp.Variable(nonneg=True)
    first, second, solver = least(cp.trace(d), 3 * cp.diag(d) >= p), least(x, 7 * x >= p), ExactLP()
    for p.value in (1, 2):
        first.solve(solver=solver, ignore_dpp=ignore_dpp)
        assert solver.value(d).tolist() == [[Fraction(p.value) / 3, 0], [0, Fraction(p.value) / 3]]
        second.solve(solver=solver, ignore_dpp=ignore_dpp)
        assert solver.value(x) == Fraction(p.value) / 7


@from_1_9
def test_a_bound_that_is_a_parameter_holds_beside_a_sign():
    p = cp.Parameter()
    x = cp.Variable(nonneg=True, bounds=[p, 5])
    problem, solver = least(x), ExactLP()
    for p.value, expected in ((2, 2), (-1, 0)):
        problem.solve(solver=solver)
        assert solver.value(x) == expected


def test_no_bound_is_derived_in_floats():
    x, y = cp.Variable(bounds=[0.1, 0.1]), cp.Variable(bounds=[0.7, 0.7])
    assert solved(least(cp.abs(x + y))).solution.objective == Fraction(4, 5)


X, Y, V, Z = cp.Variable(), cp.Variable(), cp.Variable(2), cp.Variable(complex=True)


@pytest.mark.parametrize(
    ("build", "cause"),
    [
        (lambda: least(X, cp.FiniteSet(X, cp.Parameter(2, value=[0, 2])), X >= 1), "FiniteSet"),
        (lambda: least(X + indicator([cp.FiniteSet(X, [0, 2])]), X >= 1), "FiniteSet"),
        (
            lambda: least(partial_optimize(least(Y, cp.FiniteSet(Y, [0, 2]), Y >= X), [Y]), X >= 1),
            "FiniteSet",
        ),
        (
            lambda: least(cp.suppfunc(Y, [cp.FiniteSet(Y, [0, 2]), Y <= 1])(X), X == 1),
            "FiniteSet|mixed-integer",
        ),
        (lambda: least(X + indicator([cp.NonPos(2 - X)]), X >= 1), "NonPos"),
        (lambda: least(X + indicator([cp.SOC(X, V)]), V == 1, X >= 0), "SOC"),
        (lambda: least(X + indicator([cp.ExpCone(Y, 1, X)]), Y == 1), "ExpCone"),
        (lambda: least(cp.abs(Z), Z == 3 + 4j), "SOC|cannot solve"),
        (lambda: least(cp.square(cp.Variable(integer=True))), "SOC|cannot solve"),
        (lambda: least(cp.trace(cp.Variable((2, 2), PSD=True))), "PSD|cannot solve"),
        (lambda: least(cp.square(X), X >= 2), "SOC|cannot solve"),
    ],
)
def test_what_is_not_linear_is_refused(build, cause):
    with pytest.raises(cp.SolverError, match=cause):
        solved(build())


def test_geometric_and_quasiconvex_problems_run_with_a_warning_and_no_exact_value():
    positive = cp.Variable(pos=True)
    with pytest.warns(exactlp.ModelWarning, match="gp=True"):
        solver = solved(least(positive, positive >= 2), gp=True)
    assert positive.value == pytest.approx(2)
    with pytest.raises(exactlp.InputError, match="CVXPY replaced it"):
        solver.value(positive)
    with pytest.warns(exactlp.ModelWarning, match="qcp=True"):
        solved(problem := least(cp.ceil(X), X >= 1.5), qcp=True)
    assert problem.value == 2


def test_linear_constraints_in_other_forms_are_solved():
    assert solved(least(X, cp.FiniteSet(X, [2]))).value(X) == 2
    assert solved(least(X, cp.NonPos(2 - X))).value(X) == 2
    assert solved(least(X + indicator([3 * X >= 1]))).value(X) == Fraction(1, 3)


@pytest.mark.parametrize("method", ["auto", "simplex", "karmarkar", "affine", "ellipsoid"])
def test_the_method(method):
    least(X, 3 * X >= 1).solve(solver=(solver := ExactLP(method=method)))
    assert (solver.solution.method, solver.value(X)) == (method, Fraction(1, 3))


def test_the_options():
    problem = least(X, X >= 0.1)
    assert solved(problem, numbers="binary", warm_start=True, feastol=1e-3).value(X) == Fraction(0.1)
    with pytest.warns(exactlp.ModelWarning, match="ignored: max_iters, scipy_options$"):
        assert solved(problem, max_iters=1, scipy_options={"maxiter": 1}).value(X) == Fraction(1, 10)
    with pytest.raises(cp.SolverError, match="time limit"):
        solved(problem, time_limit=0)


def test_the_steps_of_a_solve_can_be_taken_apart():
    x = cp.Variable(nonneg=True)
    problem = least(x, 3 * x >= 1)
    data, chain, inverse = problem.get_problem_data(solver := ExactLP())
    problem.unpack_results(chain.solve_via_data(problem, data), chain, inverse)
    assert (x.value, solver.value(x)) == (1 / 3, Fraction(1, 3))


def test_a_huge_bound_stays_finite_with_a_warning():
    with pytest.warns(exactlp.ModelWarning, match="read as finite"):
        assert solved(least(-X, X <= 1e20)).value(X) == 10**20


@pytest.mark.parametrize("upper", [np.inf, 0])
def test_the_statistics_have_the_time(upper):
    x = cp.Variable()
    problem = cp.Problem(cp.Minimize(x), [x >= 1, x <= cp.Parameter(value=upper)])
    problem.solve(solver=(solver := ExactLP()))
    assert problem.status == ("optimal" if upper else "infeasible")
    assert (problem.solver_stats.solve_time > 0, problem.solver_stats.num_iters) == (
        True,
        solver.solution.iterations,
    )


@pytest.mark.parametrize("seed", range(6))
def test_integers_agree_with_enumeration(seed):
    c, rows, sides = cases.random_program(seed)
    n = cp.Variable(3, integer=True)
    problem = cp.Problem(cp.Maximize(5 - np.array(c) @ n), [np.array(rows) @ n <= sides, cp.abs(n) <= 2])
    solver = solved(problem)
    if (least_cost := cases.enumerated(c, rows, sides)) is None:
        assert (problem.status, n.value) == ("infeasible", None)
    else:
        assert (problem.status, problem.value, solver.value(n) @ c) == ("optimal", 5 - least_cost, least_cost)
    assert [each.dual_value for each in problem.constraints] == [None, None]


@pytest.mark.parametrize(
    ("shape", "attributes", "halves"),
    [
        ((), {"integer": True}, 4),
        ((2,), {"boolean": True}, [2, 2]),
        ((3,), {"integer": [(1,)]}, [5, 4, 5]),
        pytest.param((2, 3), {"boolean": ([0, 1], [2, 0])}, [[5, 5, 2], [2, 5, 5]], marks=from_1_9),
        pytest.param((3,), {"boolean": [(0,)], "integer": [(2,)]}, [2, 5, 4], marks=from_1_9),
        pytest.param((2,), {"integer": True, "bounds": [0, 1.5]}, [2, 2], marks=from_1_9),
        pytest.param((2, 2), {"integer": True, "symmetric": True}, [[4, 4], [4, 4]], marks=from_1_9),
        pytest.param((2, 2), {"boolean": True, "diag": True}, [[2, 0], [0, 2]], marks=from_1_9),
    ],
)
def test_every_kind_of_integer_variable(shape, attributes, halves):
    before, variable = cp.Variable(2), cp.Variable(shape, **attributes)
    solver = solved(least(cp.sum(before) - cp.sum(variable), 3 * before >= 1, variable <= 2.5))
    assert np.array(2 * solver.value(variable)).tolist() == halves
    assert list(solver.value(before)) == [Fraction(1, 3)] * 2


def test_a_boolean_is_bounded_and_an_integer_is_not():
    assert solved(least(b := cp.Variable(boolean=True))).value(b) == 0
    solved(problem := least(cp.Variable(integer=True)))
    assert problem.status == "unbounded"


def test_integers_inside_other_forms():
    n = cp.Variable(integer=True)
    assert solved(least(X + indicator([n == X]), X >= 0.5)).value(X) == 1
    assert solved(least(partial_optimize(least(n, n >= X), [n]), X >= 0.5)).solution.objective == 1
    for ineq_form in (False, True):
        assert solved(least(X, cp.FiniteSet(X, [7, 0, 2.5], ineq_form=ineq_form), X >= 1)).value(X) == 2.5


@from_1_9
@pytest.mark.parametrize(
    ("attributes", "options", "cause"),
    [
        ({"integer": True, "complex": True}, {}, "since it is complex"),
        ({"integer": True, "pos": True}, {"gp": True}, "gp=True"),
        ({"integer": [(1,)], "sparsity": ([1, 2],)}, {}, "misplaces"),
    ],
)
@pytest.mark.filterwarnings("ignore::RuntimeWarning")
def test_integrality_that_cvxpy_would_lose_is_refused(attributes, options, cause):
    variable = cp.Variable(3, **attributes)
    with pytest.raises(cp.SolverError, match=cause):
        solved(least(1, variable[1] == 1.5), **options)


def test_indices_with_two_readings_warn():
    with pytest.warns(exactlp.ModelWarning, match="one sequence for each axis"):
        solved(least(0, cp.Variable((2, 2), integer=[(0, 0), (1, 1)]) == 1))


def knapsack():
    c, rows, sides = cases.knapsack()
    x = cp.Variable(len(c), boolean=True)
    return least(np.array(c) @ x, np.array(rows) @ x <= sides), x


@pytest.mark.parametrize("name", ["gap", "mip_rel_gap"])
def test_the_gap(name):
    problem, _ = knapsack()
    solver = solved(problem, **{name: 0.5})
    statistics = problem.solver_stats.extra_stats
    assert (problem.status, solver.solution.status) == ("optimal", "within_gap")
    assert statistics["mip_dual_bound"] <= cases.KNAPSACK_MINIMUM <= problem.value
    assert 0 < statistics["mip_gap"] <= 0.5 and statistics["mip_node_count"] == solver.solution.nodes


def test_a_limit_gives_the_best_point_if_there_is_one():
    (problem, x), solver = knapsack(), ExactLP()
    with pytest.raises(cp.SolverError, match="time limit"):
        problem.solve(solver=solver, time_limit=0)
    with cases.stopped_when(cases.has_a_point), pytest.warns(UserWarning, match="inaccurate"):
        problem.solve(solver=solver)
    assert (problem.status, list(x.value)) == ("user_limit", list(solver.value(x)))
    assert solver.solution.bound <= cases.KNAPSACK_MINIMUM <= problem.value


def test_no_option_changes_the_integers():
    n = cp.Variable(integer=True)
    assert solved(least(n, n >= 0.5), integrality=0).value(n) == 1
    with pytest.raises(exactlp.InputError, match="integer=True"):
        solved(least(X, X >= 0.5), integrality=1)
