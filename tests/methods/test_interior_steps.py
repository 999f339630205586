"""The projective step against its definition, and the rounding and the guess of a face that it relies on."""

import itertools
import math
import random
from fractions import Fraction as F

import pytest
from gmpy2 import mpq

import exactlp
from exactlp import karmarkar
from exactlp.linalg.rounding import rational_sqrt, simplest_between
from exactlp.linalg.sparse import sparse_rows
from exactlp.methods.interior.faces import FaceWatch
from exactlp.methods.interior.space import Space, accuracy_bits, is_short
from exactlp.methods.karmarkar.step import exp_potential, falls_by, least_fall
from tests.support import dot, eliminate, mora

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


def vector(*values):
    return tuple(map(mpq, values))


def test_the_potential_test_is_sharp_and_errs_on_the_safe_side():
    c, before, following = vector(0, 1), vector("1/2", "1/2"), vector("4/7", "3/7")
    assert mpq(*exp_potential(c, following)) == mpq(3, 4)  # and 1 before
    assert falls_by(mpq(3, 4) + mpq(ETA), c, before, following, 52)
    assert not falls_by(mpq(3, 4) - mpq(ETA) ** 2, c, before, following, 52)
    assert [least_fall(alpha) for alpha in (None, mpq(9, 10), mpq(1, 5))] == [F(4, 5), F(4, 5), F(19, 20)]


@pytest.mark.parametrize("gap", [1, F(1, 10**60)])
def test_rounding_and_projecting_keep_their_promises_on_nearly_dependent_rows(gap):
    A = [vector(3, 1, 2, 5, 7, 1), vector(3, 1 + gap, 2 - gap, 5 + 3 * gap, 7, 1 + 2 * gap)]
    x, c = [mpq(3**50 + j, 7 ** (30 + 9 * j)) for j in range(6)], vector(1, -2, 3, 0, 5, 8)
    b = [dot(row, x) for row in A]
    space = Space(sparse_rows(A), b, 6)
    rounded = space.round(x)
    assert distance(rounded, x) <= ETA and [dot(row, rounded) for row in A] == b
    assert sum(value.denominator.bit_count() == 1 for value in rounded) >= 4  # the free ones are on a grid
    scaled, y = space.project(x, c)
    rough = [v * (cost - dot(y, column)) for v, cost, column in zip(x, c, zip(*A, strict=True), strict=True)]
    assert not any(dot(row, [v * rate for v, rate in zip(x, scaled, strict=True)]) for row in A)
    assert max(abs(p - q) for p, q in zip(rough, scaled, strict=True)) <= ETA * max(map(abs, rough))


@pytest.mark.parametrize(("gap", "latest"), [(mpq(1), 4), (mpq(1, 2**300), 300)])
def test_the_limit_face_is_found_however_ill_conditioned(gap, latest):
    rows = sparse_rows([vector(1, 1, 1, 1, 0), vector(1, 1 + gap, 2, 0, 1)])
    limit = vector("1/3", "1/3", "1/3", 0, 0)
    b = [sum(a * limit[j] for j, a in row.items()) for row in rows]
    watch = FaceWatch(rows, b, vector("1/3", "1/3", "1/3", 1, 1), 16)
    guesses = (watch.landing([*limit[:3], mpq(1, 2**k), mpq(1, 2**k)]) for k in range(1, latest + 1))
    point = next(filter(None, guesses))
    assert min(point[:3]) > 0 and point[3:] == (0, 0)
    assert [sum(a * point[j] for j, a in row.items()) for row in rows] == b
    assert watch.duals(vector(1, 1, 1, 3, 5), vector(0, 0)) == ([1, 0], [2, 5])
    assert watch.duals(vector(1, 1, 2, 3, 5), vector(0, 0)) is None


def test_the_stated_limits_of_rounding():
    assert [accuracy_bits(n) for n in (2, 256, 257, 1024)] == [48, 48, 50, 52]  # η = min(2^-48, 2^-32/n²)
    assert is_short([mpq(1, 2**64 - 1)]) and not is_short([mpq(1, 2**64)])


def test_a_level_objective_is_known_by_its_duals():
    space = Space(sparse_rows([vector(1, 2)]), vector(3), 2)
    assert (space.level_duals(vector(2, 4)), space.level_duals(vector(2, 5))) == ([2], None)


def landings(falls_by_step):
    """The guesses on Σx = 1, for iterates whose coordinates have fallen by these bits from 1."""
    n = len(falls_by_step[0])
    watch = FaceWatch(sparse_rows([vector(*[1] * n)]), vector(1), vector(*[1] * n), 16)
    for falls in falls_by_step:
        watch.landing([mpq(1, 2**bits) for bits in falls])
        yield set(watch.support)


def test_a_face_is_guessed_after_a_clear_fall_over_the_last_third_of_the_run():
    assert list(landings([(0, 3), (0, 4)])) == [set(), {0}]
    # Evenly spread falls count only while their gap is an eighth of the largest.
    assert [bool(*landings([range(0, 4 * n, 4)])) for n in (9, 10)] == [True, False]
    # The second coordinate settles after two steps, and is seen to stay once those are out of view.
    run = [(0, min(k, 2) * 4, k * 4) for k in range(1, 7)]
    assert [1 in support for support in landings(run)] == [False, False, True, True, True, True]


def test_the_bound_on_the_steps_grows_for_a_short_alpha():
    for alpha, per_bit in ("1/2", 10), ("3/10", 14), ("1/100", 400):
        step = next(karmarkar.steps([[0, 1, -1]], [1, 3, -3], alpha=alpha))
        assert (step.k, step.iteration_bound) == (0, per_bit * 3 * step.L)


def test_the_stops_at_two_to_the_minus_l_and_at_epsilon_at_their_very_values():
    # For min x₂ on a segment, α = 1/2 gives x₂ = 1/2, 1/4, 1/10, 1/28, and L is 2.
    def objectives(**options):
        return [step.x[1] for step in karmarkar.steps([], [0, 1], textbook=True, alpha="1/2", **options)]

    assert objectives() == [F(1, 2), F(1, 4), F(1, 10)]
    assert objectives(epsilon="1/28") == [F(1, 2), F(1, 4), F(1, 10), F(1, 28)]


def test_solve_goes_on_from_epsilon_just_until_purification_succeeds():
    form = karmarkar.phase_one(mora())
    run = list(karmarkar.steps(form.A, form.c, alpha="1/2", epsilon="1e-9"))
    epsilon = F(1, 2)
    assert karmarkar.phase_two(form.A, form.c, alpha="1/2", epsilon=epsilon) == run[0].x
    for step in run:
        if step.x[-1] <= epsilon:
            if not karmarkar.phase_three(form.A, form.c, step.x)[-1]:
                break
            epsilon = step.x[-1] ** 2
    assert 0 < step.k == exactlp.solve(mora(), "karmarkar", alpha="1/2", epsilon="1/2").iterations < run[-1].k


def test_a_run_lands_on_the_face_once_a_coordinate_has_fallen_by_fourteen_bits():
    *steps, landing = karmarkar.steps([[0, 1, -1]], [10**6, 0, 0], alpha="1/2")
    assert (landing.phase, landing.k, landing.x) == ("purify", 0, (0, F(1, 2), F(1, 2)))
    assert 3 * steps[-1].x[0] <= F(1, 15_000) < 3 * steps[-2].x[0]  # sizes are read to 1/16 of a bit


def test_the_potential_of_many_coordinates():
    x = vector(*range(1, 21))
    assert exp_potential(vector(*[1] * 20), x) == (210**20, math.factorial(20))


@pytest.mark.parametrize("order", list(itertools.permutations(range(3))))
def test_the_grid_is_refined_until_the_basic_coordinates_are_accurate(order):
    A = [vector(1, 1, 1), [vector(1, 1 + F(1, 10**20), 2)[j] for j in order]]
    x = [mpq(3**50 + j, 7**28) for j in range(3)]
    space = Space(sparse_rows(A), [dot(row, x) for row in A], 3)
    space._spread = 0  # a poor first guess of the grid must only cost time
    assert distance(space.round(x), x) <= ETA


def test_a_guess_that_loses_a_coordinate_of_its_support_is_dropped():
    rows = sparse_rows([vector(1, 1, 1, 0), vector(1, 0, 0, 1)])
    watch = FaceWatch(rows, vector(1, 1), vector(1, "1/4", 1, 1), 16)
    assert (watch.landing(vector(1, "1/4", "1/64", "1/64")), watch.support) == (None, {0, 1})
