"""Buitrago and Ramírez's start from any point, their θ, and their count of the two-phase variables."""

import pickle
from fractions import Fraction as F

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import exactlp
from exactlp.affine import starting_point
from exactlp.methods.protocol import Formulation, Settings
from exactlp.solving.driver import begin
from tests.support import EXAMPLES, answer, dense_model, dot, halfspaces, make_model, small_models

PAPER = exactlp.read(EXAMPLES / "buitrago-ramirez.lp")
# A split, a shifted, a negated, a fixed and a boxed column; a ranged row, an equality and a ≤ row.
MIXED = make_model(
    [1, 1, -1, 1, 1],
    [(1, [1, 1, 0, 0, 0], 9), (4, [0, 1, 1, 1, 0], 4), (None, [1, 0, 0, 0, 1], 8)],
    [(None, None), (-2, None), (None, 3), (2, 2), (0, 5)],
)


def start_steps(model, **options):
    return [step for step in exactlp.iterates(model, "affine", **options) if step.phase == "start"]


def test_theta_is_the_first_height_above_q():
    usual, start = starting_point(PAPER), starting_point(PAPER, theta="1/3")
    assert (start.path[0], start.path[1:], start.x) == ((0, 0, 5), usual.path[1:], usual.x)
    assert starting_point(PAPER, origin=[0, 0], theta=2) == usual


def test_the_descent_from_another_point_is_the_hand_calculation():
    # R3 is broken by 14, so Q = 14/(5/2). Along (−2, 3), R1 stops the crossing after 18/5.
    start, Q = starting_point(PAPER, origin={"x1": 10}), F(28, 5)
    far, middle = (F(14, 5), F(54, 5)), (F(32, 5), F(27, 5))
    assert start.Q == Q
    assert start.path[:5] == ((10, 0, Q + 2), (10, 0, Q), (*far, Q), (*middle, Q), (*middle, F(19, 5)))


def test_a_negative_coordinate_has_its_sign_relaxed_too():
    start = starting_point(PAPER, origin=[-10, 4])
    assert (start.p, start.Q) == ((1, 1, F(5, 2), F(1, 2), F(3, 2), F(1, 2)), 20)
    # The face is x1 ≥ 0. Along (1, 0), R1 stops the crossing at x1 + 4 = 8 + 20.
    assert start.path[:4] == ((-10, 4, 22), (-10, 4, 20), (24, 4, 20), (7, 4, 20))
    assert start_steps(PAPER, origin=[-10, 4])[0].point == (-10, 4)


def test_a_point_that_is_inside_is_the_start():
    start = starting_point(PAPER, origin=[3, 3])
    assert (start.x, start.Q, start.path) == ({"x1": 3, "x2": 3}, F(-4, 3), ((3, 3, 2), (3, 3, 0)))
    assert list(starting_point(MIXED, origin=[-1, 3, -1, 2, 1]).x.values()) == [-1, 3, -1, 2, 1]


def test_an_equality_or_a_fixed_column_overrides_the_origin():
    assert starting_point(MIXED, origin=[-7, 50, -1, 50, 6]).path[0][:-1] == (-7, 3, -1, 2, 6)


def test_a_stalled_descent_goes_on_from_near_the_origin():
    # From (0, 7/2) the descent does not end inside. (1, 7/2) is inside, so the height there is θ.
    steps = start_steps(PAPER, origin=[0, "7/2"], theta=5)
    again = [step for step in steps if step.k == 0][1]
    assert (*again.point, again.x[-1]) == (1, F(7, 2), 5)
    assert start_steps(make_model([1, 1]), origin=[0, "1/2"])[-1].point == (1, F(1, 2))


@pytest.mark.parametrize("option", [{"theta": 2}, {"origin": [0] * 15}, {"textbook": True}])
def test_either_option_asks_for_the_papers_start_on_a_large_model(option):
    model = dense_model(15, 15, seed=0)
    first = next(exactlp.iterates(model, "affine", **option))
    assert first.x[:15] == (0,) * 15 and first.x[-1] == 2
    assert len(set(next(exactlp.iterates(model, "affine")).x)) == 1


@settings(max_examples=30)
@given(small_models(4, 4), st.lists(st.sampled_from([0, 1, -1, 3, -40, F(1, 3), 10**9]), min_size=4))
def test_any_origin_leads_to_the_relative_interior_and_the_answer(model, values):
    origin, truth = values[: len(model.columns)], exactlp.solve(model)
    assert answer(exactlp.solve(model, "affine", origin=origin, theta="1/7")) == answer(truth)
    found, usual = starting_point(model, origin=origin).x, starting_point(model).x
    assert (found is None) == (truth.status == "infeasible")
    for a, side in halfspaces(model) if found else ():
        assert dot(a, found.values()) <= side
        assert (dot(a, found.values()) < side) == (dot(a, usual.values()) < side)


@settings(max_examples=20)
@given(small_models(4, 4), st.lists(st.integers(-9, 9), min_size=4))
def test_every_point_of_the_descent_is_feasible_for_the_least_height_problem(model, values):
    for step in start_steps(model, origin=values[: len(model.columns)]):
        assert tuple(dot(row, step.x) for row in step.A) == step.b and min(step.x) >= 0


@pytest.mark.parametrize(
    ("option", "cause"),
    [({"theta": 0}, "theta must be above 0"), ({"origin": [1]}, "origin"), ({"origin": {"y": 1}}, "'y'")],
)
def test_bad_options_are_named(option, cause):
    with pytest.raises(exactlp.InputError, match=cause):
        starting_point(PAPER, **option)


def test_a_start_that_is_not_interior_points_to_origin(cli):
    result = cli("solve", EXAMPLES / "buitrago-ramirez.lp", "--method", "affine", "--start", "4,4")
    assert result.code == 2 and "--origin" in result.err


@pytest.mark.parametrize(
    ("model", "counts"),
    [
        (PAPER, (3, 2, 2)),
        # x1 − x2 ≥ −1 becomes a ≤ row, as in the post.
        (exactlp.read(EXAMPLES / "post-standard-form.lp"), (1, 1, 2)),
        (make_model([1], [(None, [1], -1)]), (0, 1, 1)),
        (MIXED, (3, 1, 2)),
    ],
)
def test_the_two_phase_methods_variables_are_counted(model, counts):
    added = starting_point(model).two_phase
    assert ((added.slack, added.excess, added.artificial), added.total) == (counts, sum(counts))


def test_the_result_still_unpacks_as_five():
    start = starting_point(PAPER)
    _, certificate, _, Q, _ = start
    assert (certificate, Q, pickle.loads(pickle.dumps(start)).two_phase) == (None, F(14, 3), (3, 2, 2))


def test_the_post_prints_these_numbers():
    model = exactlp.read(EXAMPLES / "post-triangle.lp")
    run = exactlp.iterates(model, "affine", textbook=True, start=[1, 1, 6])
    *_, before, last = (step for step in run if step.phase == "iterate")
    assert [f"{float(value):.8e}" for value in last.x] == [
        "2.97874012e-06",
        "7.99999553e+00",
        "1.48937006e-06",
    ]
    moves = [new - old for new, old in zip(last.x, before.x, strict=True)]
    # The step is (−2, 3, −1)·x₃. The post prints 5.5739e-06, as its doubles drift off x₁ + x₂ + x₃ = 8.
    assert (float(dot(moves, moves)) ** 0.5, before.k) == (pytest.approx(14**0.5 * 1.48937006e-06), 21)


def names_of(method, textbook):
    run = begin(MIXED, method, Settings(textbook))
    return (list(event.names) for event in run if isinstance(event, Formulation))


def test_the_coordinates_have_the_models_names():
    parts = ["x0⁺", "x0⁻", "x1′", "x2′", "x4"]
    slacks = ["s_r0", "s_r2", "t_x4", "t_r0"]
    assert list(names_of("affine", False)) == [[*parts, *slacks, "height"], [*parts, *slacks]]
    assert next(names_of("ellipsoid", True)) == [*parts, "u_r0⁺", "u_r0⁻", "u_r1⁺", "u_r1⁻", "u_r2", "u_x4"]
    assert next(names_of("ellipsoid", False)) in (["x0", "x1", "x4"], ["x0", "x2", "x4"])
