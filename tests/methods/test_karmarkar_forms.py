"""Karmarkar's method on Avila's own form, on a model that is given in the form, and on our balanced one."""

import math
import random
import warnings
from fractions import Fraction as F

import pytest
from gmpy2 import mpq
from hypothesis import given, settings

import exactlp
from exactlp import karmarkar
from exactlp.methods.forms import CanonicalForm
from exactlp.methods.karmarkar import form_of
from exactlp.methods.karmarkar.balance import unit_exponents
from exactlp.methods.karmarkar.embedding import Embedding
from tests.support import EXAMPLES, answer, brute_force, dot, is_vertex_if_any, make_model, mora, small_models

ONES = (1, [1, 1, 1], 1)
BALANCE = (0, [1, 0, -1], 0)


def run(model, **options):
    """The steps of Karmarkar's method, its Solution, and its warnings."""
    steps, generator = [], exactlp.iterates(model, "karmarkar", **options)
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        try:
            while True:
                steps.append(next(generator))
        except StopIteration as stop:
            return steps, stop.value, [str(warning.message) for warning in caught]


def test_avilas_form_of_moras_example_is_the_papers_matrix():
    form = karmarkar.phase_one(mora(), form="avila")
    # With A = −[1 1; 1 2; 1 0], b = −(400, 580, 300) and c = −(5, 7), α = b + 1 − A·1 and β = c − 1 − Aᵀ·1.
    assert form.A == (
        (-1, -1, -1, 0, 0, 0, 0, 0, 0, 0, -397, 400),
        (-1, -2, 0, -1, 0, 0, 0, 0, 0, 0, -576, 580),
        (-1, 0, 0, 0, -1, 0, 0, 0, 0, 0, -298, 300),
        (0, 0, 0, 0, 0, -1, -1, -1, 1, 0, -3, 5),
        (0, 0, 0, 0, 0, -1, -2, 0, 0, 1, -5, 7),
        (-5, -7, 0, 0, 0, 400, 580, 300, 0, 0, -1268, 0),
    )
    assert (form.c, form.names[-2:]) == ((*[0] * 10, 1, 0), ("λ", "τ"))
    vertex = karmarkar.phase_three(form.A, form.c, karmarkar.phase_two(form.A, form.c))
    assert answer(form.solution(vertex)) == ("optimal", 472)


def test_avilas_textbook_run_stops_at_his_l_and_ends_on_a_vertex():
    steps, solution, said = run(mora(), form="avila", textbook=True)
    assert (steps[0].L, steps[0].iteration_bound, said) == (24, 10 * 12 * 24, [])
    *_, before, last = (step for step in steps if step.phase == "iterate")
    assert last.x[10] < F(1, 2**24) <= before.x[10]
    assert (steps[-1].point, solution.iterations) == ((220, 180), last.k)


@pytest.mark.parametrize("textbook", [False, True])
@pytest.mark.parametrize(
    ("model", "status", "reason"),
    [
        (make_model([-1], [(1, [1], None)]), "unbounded", "least λ is above 0"),
        (make_model([1], [(None, [1], -1)]), "infeasible", "least λ is above 0"),
        (make_model([-1, 0], [(1, [1, 0], None)]), "unbounded", "vertex with τ = 0"),
        (make_model([1], [(-1, [1], -1)]), "infeasible", "vertex with τ = 0"),
    ],
)
def test_where_avilas_form_cannot_conclude_it_says_why_and_ours_takes_over(model, status, reason, textbook):
    steps, solution, said = run(model, form="avila", textbook=textbook)
    assert solution.status == status
    assert len(said) == 1 and reason in said[0]
    assert len(steps[-1].x) == len(steps[0].x) + 2
    assert solution.iterations == sum(step.phase == "iterate" and step.k > 0 for step in steps)


@pytest.mark.parametrize("textbook", [False, True])
@pytest.mark.parametrize(
    "model", [make_model([1, 0], [(1, [1, 0], None)]), make_model([1, 2], [(1, [1, 1], 1), (2, [2, 2], 2)])]
)
def test_purification_avoids_an_optimal_vertex_with_tau_zero(model, textbook):
    steps, solution, said = run(model, form="avila", textbook=textbook)
    assert (answer(solution), said) == (("optimal", 1), [])
    assert sum(map(bool, steps[-1].x)) <= len(steps[-1].A) + 1


def test_a_users_own_vertex_with_tau_zero_is_handed_over():
    form = karmarkar.phase_one(make_model([1, 0], [(1, [1, 0], None)]), form="avila")
    with pytest.warns(exactlp.ModelWarning, match="τ = 0"):
        assert answer(form.solution([int(name == "x2") for name in form.names])) == ("optimal", 1)


def test_a_gap_row_of_zeros_is_left_out():
    steps, solution, said = run(make_model([0, 0], [(0, [1, -2], None)]), form="avila", textbook=True)
    assert (len(steps[0].A), answer(solution)) == (3, ("optimal", 0))
    assert len(said) == 1 and "independent rows" in said[0]


@settings(max_examples=25)
@given(small_models(3, 2))
def test_avilas_form_gives_the_true_answer(model):
    assert answer(run(model, form="avila")[1]) == brute_force(model)


def test_the_example_in_karmarkars_form_takes_the_steps_of_a_hand_calculation():
    model = exactlp.read(EXAMPLES / "karmarkar-form.lp")
    steps, solution, _ = run(model, form="given", textbook=True)
    # c_p = (−1, 2, −1)/9, so the step α·r·c_p/‖c_p‖ with α = 2/9 and r = 1/√6 is (−1, 2, −1)/27.
    assert [step.x for step in steps[:2]] == [(F(1, 3),) * 3, (F(10, 27), F(7, 27), F(10, 27))]
    assert steps[-1].x == tuple(solution.x.values()) == (F(1, 2), 0, F(1, 2))
    assert solution.iterations == steps[-2].k == 6
    assert karmarkar.phase_one(model, form="given").names == ("x1", "x2", "x3")


@pytest.mark.parametrize(
    ("model", "total"),
    [
        (make_model([2, 1, -2], [ONES, BALANCE]), 1),
        (make_model([2, 1, -2], [BALANCE, ("-1/2", ["-1/2"] * 3, "-1/2")]), 1),
        (make_model([-2, -1, 2], [BALANCE, ONES], sense="max"), 1),
        (make_model(["0.2", "0.1", "-0.2"], [(0, ["1/3", 0, "-1/3"], 0), ONES]), 1),
        (
            make_model([2, 1, -2], [(1, [2, 1, 0], 1), BALANCE, (0, [-2, 0, 2], 0), ONES, (2, [2, 2, 2], 2)]),
            1,
        ),
        (make_model([2, 1, -2], [(0, [0, 0, 0], 0), (None, [1, 2, 3], None), BALANCE, ONES]), 1),
        (make_model([2, 1, -2], [BALANCE, (3, [1, 1, 1], 3)]), 3),
        (make_model([3, 2, -1], [BALANCE, (6, [2, 2, 2], 6)], offset=-3), 3),
        (make_model(["-1.5", -1, "0.5"], [BALANCE, ONES], sense="max", offset="0.5"), 1),
    ],
)
def test_each_way_to_write_the_form_takes_the_same_step(model, total):
    steps, solution, _ = run(model, form="given", alpha="1/2")
    assert (len(steps[0].A), steps[1].x) == (1, (F(5, 12), F(1, 6), F(5, 12)))
    assert steps[1].point == tuple(total * value for value in steps[1].x)
    assert (answer(solution), list(solution.x.values())) == (("optimal", 0), [F(total, 2), 0, F(total, 2)])


def test_a_given_form_keeps_whole_numbers_as_written_and_clears_fractions():
    model = make_model(
        ["2/3", "1/3", "-2/3", 0], [(0, [2, 0, -2, 0], 0), (0, ["0.5", 0, 0, "-0.5"], 0), (1, [1] * 4, 1)]
    )
    form = karmarkar.phase_one(model, form="given")
    assert (form.A, form.c) == (((2, 0, -2, 0), (1, 0, 0, -1)), (2, 1, -2, 0))
    assert answer(form.solution(["1/3", 0, "1/3", "1/3"])) == ("optimal", 0)


@pytest.mark.parametrize("costs", [[0, 1], [0, 0], [3, 0, 1]])
def test_a_given_form_needs_no_homogeneous_row(costs):
    _, solution, _ = run(make_model(costs, [(1, [1] * len(costs), 1)]), form="given")
    assert answer(solution) == ("optimal", 0)


@pytest.mark.parametrize("options", [{}, {"textbook": True}, {"epsilon": "1/10"}])
@pytest.mark.parametrize(
    ("model", "cause"),
    [
        (make_model([0], [(1, [1], 1)]), "at least two variables"),
        (make_model([0, 1, 0], [BALANCE]), "no row says"),
        (make_model([0, 1, 0], [(-1, [1, 1, 1], -1), (0, [1, 1, 1], 0)]), "no row says"),
        (
            make_model([0, 1, 0], [ONES, (0, [1, 0, -2], 0)]),
            "centre is not feasible.*1/3, row 'r1' is -1/3 and not 0",
        ),
        (make_model([0, 1, 0], [ONES, (2, [1, 1, 1], 2)]), "centre is not feasible"),
        (
            make_model([0, 1, 0], [(2, [1, 1, 1], 2), (2, [1, 2, 0], 2)]),
            "'r1' has the right-hand side 2.*subtract 1 ",
        ),
        (make_model([0, 1, 0], [ONES, (0, [1, 0, -1], None)]), "row 'r1' is an inequality"),
        (make_model([0, 1, 0], [(None, [1, 1, 1], 1)]), "row 'r0' is an inequality"),
        (make_model([0, 1, 0], [ONES], [(0, None), (0, 5), (0, None)]), "variable 'x1' must"),
        (make_model([0, 1, 0], [ONES], [(None, None), (0, None), (0, None)]), "variable 'x0' must"),
        (make_model([1, 3, 2], [BALANCE, ONES]), "optimum is 3/2,"),
        (make_model([1, 1, 1], [BALANCE, ONES]), "optimum is 1,"),
        (make_model([2, 5, 3], [ONES]), "optimum is 2,"),
        (make_model([-1, 0, 0], [BALANCE, ONES]), "optimum is -1/2,"),  # negative at the centre
        (make_model([1, -2, 1], [BALANCE, ONES]), "optimum is -2,"),  # 0 at the centre
        (make_model([0, 100, "-0.01"], [BALANCE, (3, [1, 1, 1], 3)]), "optimum is -3/200,"),
        (make_model([0, -1, 0], [BALANCE, ONES], sense="max", offset=5), "optimum is 5,"),
    ],
)
def test_a_model_that_is_not_in_the_form_is_refused_with_the_cause(model, cause, options):
    with pytest.raises(exactlp.InputError, match=f"not in Karmarkar's form.*{cause}"):
        exactlp.solve(model, "karmarkar", form="given", **options)


def test_a_vertex_with_objective_zero_is_not_taken_for_an_optimum():
    form = karmarkar.phase_one(make_model([0, 5, -1], [ONES]), form="given")
    with pytest.raises(exactlp.InputError, match="optimum is -1,"):
        form.solution([1, 0, 0])


def degenerate_form(seed, m=4, n=8):
    """A given form whose optimum is the first corner of the simplex, where all m rows are degenerate."""
    draw = random.Random(seed).randint
    rows = [[0, *(row := [draw(-3, 3) for _ in range(n - 2)]), -sum(row)] for _ in range(m)]
    y, slack = [draw(-3, 3) for _ in rows], [0, *(draw(0, 2) for _ in range(n - 1))]
    costs = [dot(y, column) + extra for column, extra in zip(zip(*rows, strict=True), slack, strict=True)]
    return make_model(costs, [*((0, row, 0) for row in rows), (1, [1] * n, 1)])


def test_a_degenerate_vertex_gets_its_duals_without_a_pivot(monkeypatch):
    for method in "simplex", "auto":
        monkeypatch.setattr(f"exactlp.methods.{method}.run", None)
    at_once = []
    for model in map(degenerate_form, range(12)):
        steps, solution, _ = run(model, form="given")
        assert exactlp.check(solution.certificate, model).status == "optimal"
        assert solution.objective == 0 and is_vertex_if_any(model, list(solution.x.values()))
        assert {len(step.x) for step in steps} == {8} and steps[-1].x == tuple(solution.x.values())
        at_once.append(form_of(model, "given").complementary_duals(steps[-1].x) is not None)
    assert len(at_once) > sum(at_once) > len(at_once) / 2  # so both ways to the duals have been taken


def test_the_command_refuses_with_exit_two_and_names_an_unknown_form(cli):
    ran = cli("solve", EXAMPLES / "mora.lp", "--method", "karmarkar", "--form", "given")
    assert ran.code == 2 and "row 'a' is an inequality" in ran.err
    with pytest.raises(exactlp.InputError, match="unknown form 'mine'"):
        karmarkar.phase_one(mora(), form="mine")


def rescaled_mora(row, column, cost):
    """Mora's example with its first row, first column and objective multiplied by these."""
    rows = [(None, [row * column, row], 400 * row), (None, [column, 2], 580), (None, [column, 0], 300)]
    return make_model([cost * column, cost * F(7, 5)], rows, sense="max")


@pytest.mark.parametrize("factor", [10**30 + 1, F(1, 10**30 + 1), 1 + F(1, 10**40)])
def test_the_units_of_a_model_cost_no_steps(factor):
    steps, solution, _ = run(rescaled_mora(factor, factor, factor))
    assert answer(solution) == ("optimal", 472 * factor)
    assert solution.iterations <= 12 and steps[-1].point == (220 / F(factor), 180)


def test_only_a_badly_scaled_model_is_balanced_and_its_trace_says_so(tmp_path):
    for model, balanced in (mora(), False), (rescaled_mora(1, 10**30, 1), True):
        exactlp.solve(model, "karmarkar", trace=tmp_path / "run")
        assert ('"balanced": true' in (tmp_path / "run").read_text()) == balanced
        assert (next(exactlp.iterates(model, "karmarkar")).A != karmarkar.phase_one(model).A) == balanced
        assert next(exactlp.iterates(model, "karmarkar", textbook=True)).A == karmarkar.phase_one(model).A


def test_a_balanced_form_proves_the_other_statuses_in_few_steps():
    big = 10**30
    unbounded = make_model([-1, 0], [(1, [1, -big], None), (1, [0, big], None)])
    infeasible = make_model([1, 1], [(None, [1, big], 3), (4, [1, big], None)])
    for model, status in (unbounded, "unbounded"), (infeasible, "infeasible"):
        solution = exactlp.solve(model, "karmarkar")
        assert (solution.status, solution.iterations < 25) == (status, True)


def test_a_textbook_run_that_would_not_end_says_so_at_once():
    model = make_model([1], [(1, [10**250], None)])
    with pytest.warns(exactlp.ModelWarning, match="thousands of short steps"):
        next(exactlp.iterates(model, "karmarkar", textbook=True))
    with warnings.catch_warnings():
        warnings.simplefilter("error")
        next(exactlp.iterates(model, "karmarkar", textbook=True, epsilon="1/10"))
        next(exactlp.iterates(model, "karmarkar", form="avila"))


def test_the_default_form_of_a_small_model_is_the_documented_one():
    # With the row of ones, the four longest columns have the squared lengths 3, 3, 3 and 2. So G is 2·⌈√54⌉.
    form = karmarkar.phase_one(make_model([1], [(1, [1], None)]))
    assert form.names == ("x1", "y1", "u1", "v1", "τ", "κ", "w", "λ")
    assert form.A == (
        (1, -1, 0, 0, -1, 0, 0, 1),
        (0, 0, 1, 1, -1, 0, 0, -1),
        (1, 0, -1, 0, 0, 1, 0, -1),
        (-1, -1, -1, -1, 15, 15, -16, -10),
    )


def test_a_model_with_a_ray_but_no_point_is_infeasible():
    model = make_model([-1, 0], [(None, [0, 1], -1)])
    form = karmarkar.phase_one(model)
    ray = {"x1": 1, "κ": 1}
    row = dict(zip(form.names, form.A[-1], strict=True))
    ray["w"] = F(row["x1"] + row["κ"], -row["w"])
    vertex = [ray.get(name, 0) / sum(ray.values()) for name in form.names]
    assert form.solution(vertex).status == "infeasible"
    assert form_of(model, None).to_model(list(map(mpq, vertex))) is None  # τ is 0


def test_units_are_fitted_by_medians_and_leave_the_form_in_coprime_integers():
    # Two of the row's four entries are 1, so its size lies half-way from 2^0 to 2^20.
    A, b, c = ((mpq(1), mpq(1), mpq(2**20)),), [mpq(2**60)], [mpq(0)] * 3
    x, y, u, v = [60, 60, 40], [60], [-10], [-10, -10, 10]
    assert unit_exponents(A, b, c) == [*x, *y, *u, *v, 0, 50]
    assert unit_exponents((tuple(mpq(2**k) for k in (0, 0, 8, 20)),), b, [*c, c[0]])[5] == -8  # u, with five
    canonical = CanonicalForm(rescaled_mora(1, 10**30, 1))
    assert not Embedding(canonical, canonical.c).units
    for row in Embedding(canonical, canonical.c, balanced=True).A:
        assert all(a.denominator == 1 for a in row) and math.gcd(*map(int, row)) == 1
