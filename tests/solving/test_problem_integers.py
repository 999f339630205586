"""A Problem with integer variables: edits, guesses, lazy rows and limits."""

import copy
import pickle
import random
import runpy
from fractions import Fraction
from itertools import pairwise, permutations

import pytest

import exactlp
from exactlp import LimitReached, Problem
from tests.solving import integer_cases as cases
from tests.support import EXAMPLES, dot

pytestmark = pytest.mark.filterwarnings("error")


def mixed():
    p = Problem()
    n, w = p.add_variable("n", upper=9, integer=True), p.add_variable("w", upper="1/2")
    p.add_constraint(2 * n + w <= 7, "cap")
    p.maximize(3 * n + w)
    return p, n, w


def knapsack():
    return Problem(exactlp.model_from_arrays(*cases.knapsack(), bounds=(0, 1), integrality=1))


def test_integrality_is_read_set_and_printed():
    p, n, w = mixed()
    first = p.solve()
    assert (n.integer, w.integer, first.objective, first.duals) == (True, False, Fraction(19, 2), None)
    assert "an integer program" in str(p) and "0 ≤ n ≤ 9, integer\n" in str(p) and "1/2, int" not in str(p)
    w.integer = True
    assert (p.solve().objective, first.model.integers) == (9, {"n"})
    n.integer = w.integer = False
    assert (p.solve().duals["cap"], p.model.integers, "integer" in str(p)) == (Fraction(3, 2), set(), False)


def test_refusals_leave_the_problem_as_it_was():
    p, n, _ = mixed()
    before = p.model
    with pytest.raises(exactlp.InputError, match="integer must be True or False"):
        p.add_variable("b", integer="binary")
    with pytest.raises(exactlp.InputError, match="integer must be True or False"):
        n.integer = "no"
    with pytest.raises(exactlp.InputError, match="only for LPs"):
        p.solve("simplex")
    assert p.model == before


def test_a_removed_integer_leaves_nothing_behind():
    p, n, _ = mixed()
    p.solve()
    p.remove(n)
    again = p.add_variable("n", upper="1/3", cost=1)
    assert (again.integer, p.solve().x["n"], p.model.integral) == (False, Fraction(1, 3), False)
    with pytest.raises(exactlp.InputError, match="has been removed"):
        n.integer = False


@pytest.mark.parametrize(
    "twin_of", [Problem, copy.copy, copy.deepcopy, lambda p: pickle.loads(pickle.dumps(p))]
)
def test_a_copy_has_integers_of_its_own(twin_of):
    p, n, _ = mixed()
    p.solve()
    twin = twin_of(p)
    assert (twin.model, twin.solve().objective) == (p.model, Fraction(19, 2))
    twin.variables["n"].integer = False
    assert (n.integer, twin.solve().objective) == (True, Fraction(21, 2))


def test_a_relaxation_gets_only_the_integers_that_are_asked_for():
    relaxed = exactlp.model_from_arrays([-1, -1], bounds=(0, 1.5), integrality=1).relaxation()
    p = Problem(relaxed)
    first, second = p.variables.values()
    first.integer = False
    assert (second.integer, p.model.relaxed, p.solve().objective) == (False, True, -3)
    first.integer = True
    assert (second.integer, p.model.integers, p.solve().objective) == (False, {"x0"}, -2.5)
    first.integer = False
    assert (p.model.integers, p.model.relaxed) == (relaxed.integers, True)
    p.add_variable("n", upper=1.5, cost=-1, integer=True)
    assert p.solve().objective == -4


def test_edits_agree_with_enumeration():
    chance, p = random.Random(0), Problem()
    x = [p.add_variable(lower=-2, upper=2, integer=True) for _ in range(3)]
    rows = []
    for seed in range(12):
        c, (row, *_), (side, *_) = cases.random_program(seed)
        if len(rows) > 2:
            p.remove(rows.pop(0))
        rows.append(p.add_constraint(dot(row, x) <= side))
        chance.choice(rows).upper += 1
        if seed % 2:
            chance.choice(rows)[chance.choice(x)] = 3
        p.minimize(dot(c, x))
        matrix, sides = [[each[v] for v in x] for each in rows], [each.upper for each in rows]
        assert p.solve().objective == cases.enumerated(c, matrix, sides)


def test_the_last_point_is_the_next_guess():
    p = knapsack()
    with cases.stopped_when(cases.has_a_point), pytest.raises(LimitReached) as caught:
        p.solve()
    # The gap is so wide that any point ends the search.
    assert p.solve(gap=9).objective == caught.value.solution.objective > cases.KNAPSACK_MINIMUM
    best = p.solve()
    p.constraints["ub0"].upper += 1
    assert p.solve(gap=9).x == knapsack().solve(gap=9, warm_start=best).x == best.x


@pytest.mark.parametrize("seed", range(8))
def test_lazy_rows_agree_with_enumeration(seed):
    c, rows, sides = cases.random_program(seed)
    p = Problem()
    x = [p.add_variable(lower=-2, upper=2, cost=cost, integer=True) for cost in c]

    def separate(point):
        assert all(value.denominator == 1 for value in point.values())
        pairs = zip(rows, sides, strict=True)
        return next((dot(a, x) <= b for a, b in pairs if dot(a, point.values()) > b), None)

    assert p.solve(separate=separate).objective == cases.enumerated(c, rows, sides)


def test_the_shortest_tour():
    example = runpy.run_path(str(EXAMPLES / "shortest_tour.py"))
    lengths = {pair: int(edge.cost) for (i, j), edge in example["x"].items() for pair in ((i, j), (j, i))}
    tours = ((0, *order, 0) for order in permutations(range(1, 9)))
    assert example["best"].objective == min(sum(map(lengths.get, pairwise(tour))) for tour in tours)


@pytest.mark.parametrize("most", [1000, None])
def test_points_along_a_ray_are_whole(most):
    p = Problem()
    m, n, w = p.add_variable(integer=True), p.add_variable(integer=True), p.add_variable(cost=-1)
    p.add_constraint(3 * m == w)
    p.add_constraint(7 * n == w)

    def separate(point):
        assert point[m.name].denominator == point[n.name].denominator == 1
        return w <= most if float(point[w.name]) > (most or float("inf")) else None

    if most:
        assert p.solve(separate=separate).objective == -987
    else:
        with pytest.warns(exactlp.ModelWarning, match="only for the rows so far"):
            assert p.solve(separate=separate).status == "unbounded"


def test_a_point_within_the_gap_must_pass_too():
    p = knapsack()
    x = p.variables["x1"]
    solution = p.solve(gap=0.5, separate=lambda point: x <= 0 if point["x1"] else None)
    assert (solution.status, solution.x[x]) == ("within_gap", 0)


def excluding(p, point):
    return sum(v if point[name] == 0 else 1 - v for name, v in p.variables.items()) >= 1


@pytest.mark.parametrize("accepts", [True, False])
def test_a_limit_has_a_point_only_if_it_is_accepted(accepts):
    p, asked = knapsack(), []

    def separate(point):
        asked.append(point)
        return None if accepts else excluding(p, point)

    with cases.stopped_when(cases.has_a_point), pytest.raises(LimitReached) as caught:
        p.solve(separate=separate)
    for left in (caught.value.solution, pickle.loads(pickle.dumps(caught.value.solution))):
        assert (left.status, len(asked), left.x) == ("limit", 1, asked[0] if accepts else None)
        assert (left.objective is not None) == ("nonzero" in str(left)) == accepts
        assert left.bound <= cases.KNAPSACK_MINIMUM


def test_a_limit_keeps_the_bound_of_an_earlier_round():
    p = knapsack()
    with cases.stopped_when(lambda _: len(p.constraints) > 3), pytest.raises(LimitReached) as caught:
        p.solve(separate=lambda point: excluding(p, point))
    left = caught.value.solution
    assert (left.status, left.bound, left.x) == ("limit", cases.KNAPSACK_MINIMUM, None)


@pytest.mark.parametrize("kind", [LimitReached, KeyboardInterrupt])
@pytest.mark.parametrize("integer", [True, False])
def test_a_stop_inside_the_separator_does_not_pass_on_its_solution(kind, integer):
    p, n, _ = mixed()
    n.integer = integer

    def separate(point):
        stop = kind()
        stop.solution = exactlp.solve(exactlp.model_from_arrays([1], integrality=1))
        raise stop

    with pytest.raises(kind) as caught:
        p.solve(separate=separate)
    left = caught.value.solution
    assert (left.status, left.bound, left.x) == ("limit", 9.5, None) if integer else left is None
