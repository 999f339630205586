"""The ellipsoid method from a radius of the user's."""

import json
import warnings
from fractions import Fraction as F
from itertools import pairwise

import pytest
import sympy as sp
from gmpy2 import mpq, mpz
from hypothesis import given, settings
from hypothesis import strategies as st

import exactlp
from exactlp.ellipsoid import decide_strict, decide_weak, optimize
from exactlp.methods.ellipsoid.cut import Ellipsoid
from exactlp.methods.ellipsoid.system import System
from tests.support import answer, make_model, mora, small_models

RADII = [10, F(7, 3), F(1, 1000), 1, 3**50]


@pytest.fixture
def traced(tmp_path):
    """Give a function that runs `decide` and returns each run's header with its ellipsoids (x, Q)."""

    def runs_of(decide, *arguments, **options):
        decide(*arguments, trace=tmp_path / "run.jsonl", **options)
        runs = []
        for line in map(json.loads, (tmp_path / "run.jsonl").read_text().splitlines()):
            if "method" in line:
                runs.append((line, []))
            elif "Q" in line:
                runs[-1][1].append((list(map(F, line["x"])), [list(map(F, row)) for row in line["Q"]]))
        return runs

    return runs_of


@pytest.mark.parametrize("textbook", [False, True])
@pytest.mark.parametrize("radius", RADII)
def test_the_first_matrix_is_the_squared_radius(radius, textbook):
    first = next(exactlp.iterates(mora(), "ellipsoid", textbook=textbook, radius=radius))
    n = 5 if textbook else 2
    assert tuple(tuple(radius**2 * (i == j) for j in range(n)) for i in range(n)) == first.Q
    assert first.x == (0,) * n


def test_rational_roots_give_the_hand_calculation(traced):
    ((_, steps),) = traced(decide_strict, [[-1, 0]], [-5], textbook=True, radius=10)
    assert steps[1:] == [
        ([F(10, 3), 0], [[F(400, 9), 0], [0, F(400, 3)]]),
        ([F(50, 9), 0], [[F(1600, 81), 0], [0, F(1600, 9)]]),
    ]
    ((_, steps),) = traced(decide_strict, [[-3, -4]], [-5], textbook=True, radius=10)
    assert steps[1:] == [([2, F(8, 3)], [[F(304, 3), F(-128, 3)], [F(-128, 3), F(688, 9)]])]


def test_a_deep_cut_has_its_exact_depth(traced):
    # α = 1/5, so τ = 7/15, σ = 7/9 and δ = 32/25.
    ((_, steps),) = traced(decide_strict, [[-1, 0]], [-2], radius=10)
    assert steps[1:] == [([F(14, 3), 0], [[F(256, 9), 0], [0, 128]])]


def test_an_irrational_root_agrees_with_a_calculator(traced):
    ((_, [_, (x, Q)]),) = traced(decide_strict, [[-1, -1]], [-2], textbook=True, radius=10)
    assert [*x, *Q[0]] == pytest.approx([10 / 3 / 2**0.5] * 2 + [800 / 9, -400 / 9], rel=1e-12)


def test_long_numbers_end_the_exact_steps(traced):
    ((_, steps),) = traced(
        decide_strict, [[3 * 2**40], [-3 * 2**40]], [2**40 + 1, -(2**40)], textbook=True, radius=1
    )
    ratios = [after[1][0][0] / before[1][0][0] for before, after in pairwise(steps)]
    assert ratios[:31] == [F(1, 4)] * 31 and min(ratios[31:]) > F(1, 4)


@settings(max_examples=12, deadline=None)
@given(
    st.sampled_from(RADII),
    st.lists(st.sampled_from([(1, 0), (0, -2), (3, 4), (1, 1), (-7, 2)]), min_size=1, max_size=4),
)
def test_each_cut_is_exact_or_within_the_finer_tolerance(radius, rows):
    old, epsilon = Ellipsoid.ball(2, 0, mpq(radius)), sp.Rational(1, 2**47)
    for row in rows:
        new = old.cut(list(map(mpz, row)), None)
        Q, rounded = (sp.Matrix([[sp.Rational(str(v)) for v in line] for line in e.Q]) for e in (old, new))
        g = Q * sp.Matrix(row)
        best = 4 * (Q - 2 * g * g.T / (3 * g.dot(row))) / 3
        move = sp.Matrix([sp.Rational(str(b - a)) for a, b in zip(old.x, new.x, strict=True)])
        root = sp.Rational(sp.integer_nthroot(int(g.dot(row) * 4**400), 2)[0], 2**400)
        error = move + g / (3 * root)
        assert error.dot(best.inv() * error) <= epsilon**2
        for gap in (
            ()
            if rounded == best
            else (rounded - (1 + 3 * epsilon) * best, (1 + 5 * epsilon) * best - rounded)
        ):
            assert gap[0, 0] > 0 and gap.det() > 0
        old = new


def test_the_step_bound_follows_the_radius(traced):
    # L = 6 both by Definition 2.1 and by Hadamard's bound, and 10 ≤ 2^4.
    textbook, default = (
        traced(decide_strict, [[-1, 0]], [-3], textbook=flag, radius=10)[0][0] for flag in (True, False)
    )
    assert (textbook["radius"], textbook["radius_bits"], textbook["L"], default["L"]) == ("10", 4, 6, 6)
    assert (textbook["iteration_bound"], default["iteration_bound"]) == (
        6 * (2 * 5 + 3 * 6),
        12 * (4 + 6 + 1),
    )
    bounds = [
        next(exactlp.iterates(mora(), "ellipsoid", radius=r)).iteration_bound for r in ("1/9", 512, 513)
    ]
    assert bounds == [12 * 33, 12 * (9 + 33), 12 * (10 + 33)]


@pytest.mark.parametrize("textbook", [False, True])
@pytest.mark.parametrize("decide", [decide_strict, decide_weak])
def test_a_ball_that_misses_the_system_is_followed_by_a_larger_one(traced, decide, textbook):
    with pytest.warns(exactlp.ModelWarning, match="radius 5000 gave no answer.*larger") as said:
        runs = traced(decide, [[-1]], [-(10**6)], textbook=textbook, radius=5000)
    own = [(header.get("radius"), steps) for header, steps in runs if header["system"] == "given"]
    assert [radius for radius, _ in own] == ["5000", None] and len(said) == 1
    assert own[1][1][-1][0][0] >= 10**6 - 1


@pytest.mark.parametrize("textbook", [False, True])
def test_a_small_ball_does_not_make_an_lp_infeasible(textbook):
    with pytest.warns(exactlp.ModelWarning, match="radius 1/2 gave no answer"):
        solution = exactlp.solve(
            make_model([1], [(100, [1], None)]), "ellipsoid", textbook=textbook, radius=0.5
        )
    assert answer(solution) == ("optimal", 100)


@pytest.mark.parametrize("textbook", [False, True])
def test_a_proof_of_infeasibility_within_the_ball_needs_no_warning(textbook):
    with warnings.catch_warnings():
        warnings.simplefilter("error")
        model = make_model([1], [(2, [1], None), (None, [1], 1)])
        assert exactlp.solve(model, "ellipsoid", textbook=textbook, radius=10).status == "infeasible"


@pytest.mark.filterwarnings("ignore:the ball of radius")
@settings(max_examples=30)
@given(small_models(), st.sampled_from(RADII))
def test_no_radius_changes_an_answer(model, radius):
    assert answer(exactlp.solve(model, "ellipsoid", radius=radius)) == answer(exactlp.solve(model))


@pytest.mark.heavy
@pytest.mark.filterwarnings("ignore:the ball of radius")
@settings(max_examples=40, deadline=None)
@given(small_models(2, 2), st.sampled_from(RADII))
def test_no_radius_changes_the_textbooks_answer(model, radius):
    found = exactlp.solve(model, "ellipsoid", textbook=True, radius=radius)
    assert answer(found) == answer(exactlp.solve(model))


def test_an_oracle_is_first_asked_within_the_radius():
    asked = []

    def oracle(x):
        asked.append(x)
        return ([2, 3], 4) if 2 * x[0] + 3 * x[1] > 4 else None

    box = exactlp.model_from_arrays([1, 0], bounds=(0, 5), sense="max")
    assert optimize(box, oracle, radius=3).objective == 2
    assert asked[:2] == [(0, 0), (1, 0)]


@pytest.mark.parametrize("radius", [0, -1, "ten", float("inf")])
def test_a_radius_must_be_a_positive_number(radius):
    with pytest.raises(exactlp.InputError, match="radius"):
        decide_weak([[1]], [1], radius=radius)


@pytest.mark.parametrize("strict", [False, True])
def test_every_system_names_its_rows_and_variables(strict):
    system = System("given", [[mpq(1)], [mpq(-1)], [mpq(2)]], [mpq(0)] * 3, 1, strict)
    other = system.alternative([2, 1])
    assert (system.names, system.row_names, other.names) == (["x0"], ["r0", "r1", "r2"], ["u_r2", "u_r1"])
    assert other.row_names[1:5] == ["the weighted sum of x0 ≥ 0", "u_r2 ≥ 0", "u_r1 ≥ 0", "the contradiction"]
    assert len(other.row_names) == len(other.A)
