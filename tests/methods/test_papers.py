"""The papers' own figures, and the public pieces of each method."""

import itertools
import math
from dataclasses import replace
from fractions import Fraction as F

import pytest
from gmpy2 import mpq
from hypothesis import given, settings
from hypothesis import strategies as st

import exactlp
from exactlp import affine, ellipsoid, karmarkar
from exactlp.methods.ellipsoid.cut import coefficients
from tests.support import EXAMPLES, answer, dot, halfspaces, is_vertex_if_any, make_model, small_models


def example(name):
    return exactlp.read(EXAMPLES / f"{name}.lp")


@pytest.mark.parametrize("method", ["auto", "simplex", "karmarkar", "affine", "ellipsoid"])
@pytest.mark.parametrize(
    ("name", "status", "objective", "x"),
    [
        ("mora", "optimal", 472, [220, 180]),
        ("mora-unbounded", "unbounded", None, None),
        ("post-polygon", "optimal", 180, [20, 60]),
        ("post-triangle", "optimal", 16, [0, 8, 0]),
        ("post-standard-form", "optimal", 25, [5, 5]),
        ("buitrago-ramirez", "optimal", 0, None),
        ("klee-minty", "optimal", 125, [0, 0, 125]),
    ],
)
def test_the_papers_examples(name, status, objective, x, method):
    solution = exactlp.solve(example(name), method, textbook=method != "auto")
    assert answer(solution) == (status, objective)
    assert x is None or list(solution.x.values()) == x


def test_klee_minty_visits_every_vertex():
    assert len({step.x for step in exactlp.iterates(example("klee-minty"), "simplex", textbook=True)}) == 8


def test_the_posts_run_of_affine_scaling():
    run = exactlp.iterates(example("post-triangle"), "affine", textbook=True, start=[1, 1, 6])
    points = [step.x for step in run if step.phase == "iterate"]
    assert points[:2] == [(1, 1, 6), (F(71, 36), F(109, 36), 3)]
    assert [float(value) for value in points[22]] == pytest.approx(
        [2.97874012e-6, 7.99999553, 1.48937006e-6], rel=1e-8
    )
    assert len(points) == 23  # the post's own stop, on a step below 1e-5


def test_the_posts_standard_forms():
    form = affine.standard_form(example("post-standard-form"))
    assert (form.A, form.b, form.c) == (
        ((-1, 1, 1, 0), (1, 3, 0, -1), (1, 1, 0, 0)),
        (1, 20, 10),
        (2, 3, 0, 0),
    )
    assert affine.standard_form(make_model([30, -4], bounds=[(0, None), (10, None)])).offset == -40


@given(small_models())
def test_the_standard_form_has_the_same_answer_and_leads_back(model):
    form, truth = affine.standard_form(model), exactlp.solve(model)
    result = exactlp.linprog(form.c, A_eq=form.A, b_eq=form.b)
    assert result.solution.status == truth.status
    if result.success:
        assert form.offset + (result.fun if model.sense == "min" else -result.fun) == truth.objective
        z = form.from_model(truth.x)
        assert (form.to_model(z), tuple(dot(row, z) for row in form.A)) == (dict(truth.x), form.b)


def test_buitrago_and_ramirez_example():
    start = affine.starting_point(example("buitrago-ramirez"))
    assert (start.p, start.Q, start.x) == (
        (1, 1, F(5, 2), F(1, 2), F(3, 2)),
        F(14, 3),
        {"x1": F(19, 9), "x2": F(38, 9)},
    )
    heights = (F(20, 3), F(14, 3), F(14, 3), F(14, 3), 0)
    places = ((0, 0), (0, 0), (F(38, 9), F(76, 9)), (F(19, 9), F(38, 9)), (F(19, 9), F(38, 9)))
    assert start.path == tuple((*place, height) for place, height in zip(places, heights, strict=True))


@settings(max_examples=150)
@given(small_models(4, 4))
def test_the_starting_point_is_relatively_interior_or_refuted(model):
    start = affine.starting_point(model)
    if start.x is None:
        assert exactlp.check(start.certificate, model).status == "infeasible"
        return
    planes, x = halfspaces(model), list(start.x.values())
    A, b = [a for a, _ in planes], [side for _, side in planes]
    for a, side in planes:
        assert dot(a, x) <= side
        assert dot(a, x) < side or exactlp.linprog(a, A, b, bounds=(None, None)).fun == side


@given(small_models(4, 4))
def test_purification_reaches_a_vertex_and_never_worsens(model):
    start, sign = affine.starting_point(model).x, 1 if model.sense == "min" else -1
    if start is not None:
        x, ray = affine.purify(model, start)
        costs = [sign * column.cost for column in model.columns]
        assert dot(costs, x.values()) <= dot(costs, start.values())
        assert all(dot(a, x.values()) <= side for a, side in halfspaces(model))
        assert (
            is_vertex_if_any(model, list(x.values()))
            if ray is None
            else exactlp.solve(model).status == "unbounded"
        )


def test_points_that_do_not_qualify_are_refused_by_name():
    with pytest.raises(exactlp.InputError, match="lies on the upper bound of row 'c'"):
        exactlp.solve(example("mora"), "affine", start={"x1": 300, "x2": 1})
    with pytest.raises(exactlp.InputError, match="breaks the upper bound of row 'a'"):
        affine.purify(example("mora"), [300, 101])


@settings(max_examples=60)
@given(small_models())
def test_the_three_phases_compose(model):
    form = karmarkar.phase_one(model)
    assert not any(map(sum, form.A))
    vertex = karmarkar.phase_three(form.A, form.c, karmarkar.phase_two(form.A, form.c))
    assert answer(form.solution(vertex)) == answer(exactlp.solve(model))


def test_a_textbook_step_has_length_alpha_r_and_the_run_stops_at_two_to_the_minus_l():
    steps = list(karmarkar.steps([[1, -2, 1, 0], ["1/2", -1, "1/2", 0]], [0, 0, 3, 1], textbook=True))
    n, L = 4, steps[0].L
    assert (steps[0].x, L, steps[0].iteration_bound) == (
        (F(1, 4),) * 4,
        math.ceil(1 + math.log2(4) + math.log2(3)),
        10 * n * L,
    )
    for before, after in itertools.pairwise(steps):
        image = [b / a for a, b in zip(before.x, after.x, strict=True)]
        length = sum((value / sum(image) - F(1, n)) ** 2 for value in image)
        assert abs(length / (F(n - 1, 3 * n) ** 2 / (n * (n - 1))) - 1) < F(1, 2**40)
    assert dot(steps[0].c, steps[-1].x) < F(1, 2**L) <= dot(steps[0].c, steps[-2].x)


@pytest.mark.parametrize(
    ("A", "c", "cause"),
    [
        ([[1, 1, 0]], [1, 0, 0], "centre is not feasible"),
        ([[1, -1, 0]], [1, 1, 2], "above 0"),
        ([], [1, 1], "above 0"),
        ([], [-1, 0], "below 0"),
    ],
)
def test_a_problem_that_is_not_in_karmarkars_form_is_refused(A, c, cause):
    with pytest.raises(exactlp.InputError, match=cause):
        karmarkar.phase_two(A, c)


@pytest.mark.parametrize(("n", "square"), [(1, F(1, 4)), (2, F(16, 27)), (3, F(729, 1024))])
def test_the_volume_ratio_of_a_central_cut(n, square):
    _, sigma, delta = coefficients(n, mpq(0))
    assert delta**n * (1 - sigma) == square


SYSTEMS = st.integers(1, 3).flatmap(
    lambda n: st.lists(st.lists(st.integers(-3, 3), min_size=n + 1, max_size=n + 1), min_size=1, max_size=5)
)


@pytest.mark.parametrize("textbook", [False, True])
@pytest.mark.parametrize("strict", [False, True])
@settings(max_examples=40)
@given(rows=SYSTEMS, through_oracle=st.booleans())
def test_strict_and_weak_systems_are_decided_with_proof(textbook, strict, rows, through_oracle):
    A, b, n = [row[:-1] for row in rows], [row[-1] for row in rows], len(rows[0]) - 1

    def broken(x):
        return next(
            (
                (a, side)
                for a, side in zip(A, b, strict=True)
                if dot(a, x) > side or (strict and dot(a, x) == side)
            ),
            None,
        )

    decide = ellipsoid.decide_strict if strict else ellipsoid.decide_weak
    found = (
        decide(broken, dimension=n, textbook=textbook) if through_oracle else decide(A, b, textbook=textbook)
    )
    if found.feasible:
        assert broken(found.x) is None
    else:
        y = found.multipliers
        assert min(y) >= 0 < max(y) and not any(dot(y, column) for column in zip(*found.A, strict=True))
        assert dot(y, found.b) < 0 or (strict and dot(y, found.b) == 0)


def test_an_oracle_that_lies_is_refused():
    with pytest.raises(exactlp.InputError, match="does not break"):
        ellipsoid.decide_weak(lambda x: ([1], 10**9), dimension=1)


def test_the_posts_projection():
    assert affine.project([[0, 0, 1]], [3, 2, 4]) == (3, 2, 0)
    assert affine.project([[1, 1, 6], [2, 2, 12]], [1, 2, 0]) == (F(35, 38), F(73, 38), F(-9, 19))


@pytest.mark.parametrize("alpha", [F(1, 20), F(1, 2), F(9, 10)])
def test_moras_alpha_and_epsilon(alpha):
    A, c, n = [[1, -2, 1, 0]], [0, 0, 3, 1], 4
    steps = list(karmarkar.steps(A, c, alpha=alpha, epsilon="1e-4"))
    for before, after in itertools.pairwise(steps):
        image = [b / a for a, b in zip(before.x, after.x, strict=True)]
        length = sum((value / sum(image) - F(1, n)) ** 2 for value in image)
        assert abs(length * n * (n - 1) / alpha**2 - 1) < F(1, 2**40)
    assert dot(c, steps[-1].x) <= F(1, 10**4) < dot(c, steps[-2].x)
    assert karmarkar.phase_two(A, c, alpha=alpha, epsilon="1e-4") == steps[-1].x


@pytest.mark.parametrize("method", ["karmarkar", "affine"])
@pytest.mark.parametrize(
    "flags", [["--alpha", "0.1"], ["--alpha", "0.99", "--textbook"], ["--epsilon", "0.5"]]
)
def test_any_alpha_and_epsilon_still_prove_the_answer_and_replay(cli, method, flags):
    ran = cli("solve", EXAMPLES / "mora.lp", "--method", method, *flags, "--trace", "run", "--json")
    assert ran.objects[0]["objective"] == "472"
    assert cli("lemmas", EXAMPLES / "mora.lp", "--trace", "run").code == 0


@pytest.mark.parametrize(
    ("method", "options", "cause"),
    [
        ("karmarkar", {"alpha": 1}, "between 0 and 1"),
        ("affine", {"epsilon": 0}, "above 0"),
        ("ellipsoid", {"alpha": "1/2"}, "need the method"),
    ],
)
def test_alpha_and_epsilon_out_of_place(method, options, cause):
    with pytest.raises(exactlp.InputError, match=cause):
        exactlp.solve(example("mora"), method, **options)


@settings(max_examples=120)
@given(small_models(5, 4))
def test_optimising_over_an_oracle_agrees_with_the_listed_rows(model):
    boxed = replace(model, columns=tuple(c._replace(lower=mpq(-9), upper=mpq(50)) for c in model.columns))
    planes = halfspaces(boxed)

    def oracle(x):
        assert all(-9 <= value <= 50 for value in x)
        return next(((a, b) for a, b in planes if dot(a, x) > b), None)

    found = ellipsoid.optimize(replace(boxed, rows=()), oracle)
    assert answer(found) == answer(exactlp.solve(boxed))
    assert found.x is None or oracle(list(found.x.values())) is None


def test_an_oracle_may_bound_the_objective_far_out_but_cannot_vouch_for_a_ray():
    model = make_model([1], sense="max")
    assert ellipsoid.optimize(model, lambda x: ([1], 10**50) if x[0] > 10**50 else None).objective == 10**50
    with pytest.raises(exactlp.InputError, match="bound the variables"):
        ellipsoid.optimize(model, lambda _: None)
