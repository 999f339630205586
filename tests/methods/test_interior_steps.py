"""The projective step against its definition, its exact and rounded forms, and ill-conditioned models."""

import itertools
import math
import random
import runpy
from fractions import Fraction as F

import pytest
from gmpy2 import mpq

import exactlp
from exactlp import karmarkar
from exactlp.linalg.rounding import rational_sqrt, simplest_between
from tests.support import DATA, ROOT, answer, dot, eliminate, needs_data

ETA = F(1, 2**48)
SHARES = F(63, 64), F(15, 16), F(7, 8), F(3, 4), F(1, 2), F(1, 4)


def projected_cost(A, c, x):
    """Avila's c_p = [I − Pᵀ(PPᵀ)⁻¹P]·Dc, where P is AD above a row of ones."""
    P = [*([a * v for a, v in zip(row, x, strict=True)] for row in A), [F(1)] * len(x)]
    cost = [a * v for a, v in zip(c, x, strict=True)]
    y = [row[-1] for row in eliminate([[*(dot(p, q) for q in P), dot(p, cost)] for p in P])]
    return [value - dot(y, column) for value, column in zip(cost, zip(*P, strict=True), strict=True)]


def after(x, d, t):
    moved = [value * (1 - t * rate) for value, rate in zip(x, d, strict=True)]
    return [value / sum(moved) for value in moved]


def distance(x, other):
    return max(abs(a / b - 1) for a, b in zip(x, other, strict=True))


def random_form(seed, m=2, n=6):
    """A form with the optimum 0, at the first corner. The terms of c·x cancel near there."""
    draw = random.Random(seed).randint
    A = [[0, *(row := [draw(-9, 9) for _ in range(n - 2)]), -sum(row)] for _ in range(m)]
    return A, [10**9 * A[0][j] + (j and draw(1, 9)) for j in range(n)]


def pairs(A, c, count, **options):
    points = (step.x for step in karmarkar.steps(A, c, **options) if step.phase == "iterate")
    return list(itertools.pairwise(itertools.islice(points, count + 1)))


@pytest.mark.parametrize("alpha", [None, F(1, 10), F(3, 4)])
@pytest.mark.parametrize("seed", range(2))
def test_each_step_is_the_papers_within_the_stated_rounding(seed, alpha):
    A, c = random_form(seed)
    n, steps = len(c), pairs(A, c, 6, textbook=True, alpha=alpha)
    assert len(steps) == 6
    for x, following in steps:
        d = projected_cost(A, c, x)
        square = (alpha or F(n - 1, 3 * n)) ** 2 * n / (n - 1) / dot(d, d)
        t = F(math.isqrt(square.numerator * square.denominator << 200), square.denominator << 100)
        assert distance(following, after(x, d, t)) < 4 * ETA
        assert not any(dot(row, following) for row in A)
        assert max(value.denominator for value in following) < 2**100


@pytest.mark.parametrize("seed", range(4))
def test_a_long_step_is_the_best_of_six(seed):
    A, c = random_form(seed)
    for k, (x, following) in enumerate(pairs(A, c, 8, epsilon="1e-99")):
        d = projected_cost(A, c, x)
        best = min(
            (after(x, d, share / max(d)) for share in SHARES), key=lambda y: dot(c, y) ** 6 / math.prod(y)
        )
        assert distance(following, best) < F(64, 2**21)
        assert k or tuple(best) == following


def test_a_rational_step_is_exact_while_it_is_short():
    # With α = 1/4, each step multiplies x₁/x₂ by (1/4)/(3/8).
    points = [step.x for step in karmarkar.steps([[0, 1, -1]], [1, 3, -3], alpha="1/4", epsilon="1e-15")]
    exact = [tuple(F(v, 2**k + 2 * 3**k) for v in (2**k, 3**k, 3**k)) for k in range(len(points))]
    assert points[1] == (F(1, 4), F(3, 8), F(3, 8))
    assert points[:40] == exact[:40]  # the denominator 2^40 + 2·3^40 is the first with over 64 bits
    assert points[-1] != exact[-1] and distance(points[-1], exact[-1]) < 100 * ETA


def test_a_rational_step_is_exact_with_many_rows_too():
    n = 30
    A = [[0] * j + [1, -1] + [0] * (n - j - 2) for j in range(1, n - 1)]
    ((_, x),) = pairs(A, [1] + [0] * (n - 1), 1, alpha="1/3")
    assert x[0] == F(2, 3 * n)


def test_an_irrational_step_goes_to_a_short_point_that_is_no_farther():
    ((_, x),) = pairs([[1, -2, 1]], [0, 0, 1], 1, alpha="1/4")
    assert max(value.denominator for value in x) < 2**28
    assert (1 - ETA) ** 2 <= sum((value - F(1, 3)) ** 2 for value in x) * 6 * 16 <= 1


def test_an_alpha_next_to_one_keeps_the_iterates_positive():
    for x, following in pairs([[0, 1, -1]], [1, 3, -3], 3, alpha=1 - F(1, 2**300), epsilon="1e-999"):
        assert 0 < following[0] < x[0]


def test_the_simplest_fraction_in_an_interval():
    ends = sorted({F(p, q) for p in range(1, 9) for q in range(1, 9)})
    for low, high in itertools.combinations_with_replacement(ends, 2):
        q = next(q for q in itertools.count(1) if math.ceil(low * q) <= high * q)
        assert simplest_between(mpq(low), mpq(high)) == F(math.ceil(low * q), q)


def test_a_square_root_is_rational_only_if_both_terms_are_squares():
    assert [rational_sqrt(mpq(v)) for v in ("9/4", "9/2", "3/4")] == [mpq(3, 2), None, None]


@pytest.fixture
def generated(monkeypatch):
    monkeypatch.syspath_prepend(ROOT / "benchmarks")
    return runpy.run_path(str(ROOT / "benchmarks/conditioning.py"))


@pytest.mark.heavy
@pytest.mark.parametrize("method", ["karmarkar", "affine"])
def test_ill_conditioned_models_are_solved_by_the_method_itself(generated, method):
    for kind, seed in itertools.product(generated["KINDS"], range(4)):
        model = generated["generate"](kind, seed)
        solution = exactlp.solve(model, method)
        assert (answer(solution), solution.method) == (answer(exactlp.solve(model)), method)
        assert method == "affine" or solution.iterations < 400


def test_an_ill_conditioned_face_is_found(generated):
    # Unbalanced, this form's optimal face magnifies an error of 2^-128 until a coordinate turns negative.
    model = generated["generate"]("nearly dependent rows", 11, 4, 2)
    form = karmarkar.phase_one(model)
    *_, last = itertools.islice(karmarkar.steps(form.A, form.c), 130)
    assert answer(form.solution(last.x)) == answer(exactlp.solve(model))


@needs_data
def test_a_model_with_long_decimals_takes_few_steps():
    assert exactlp.solve(exactlp.read(DATA / "faults/karmarkar-slow.lp"), "karmarkar").iterations < 20
