"""The standard and the canonical form, and purification, on models whose results are stated here."""

import pytest
from gmpy2 import mpq

from exactlp.lp.certificate import multipliers_in, point_in
from exactlp.methods.forms import CanonicalForm, StandardForm
from exactlp.methods.purification import ModelPurifier, on_vertex, purify, purify_nonnegative
from tests.support import make_model

# A column with two bounds, one with an upper bound, a free one and a fixed one; and each kind of row.
MIXED = make_model(
    ["1/2", 1, -1, 5],
    [
        (None, [0, 0, 0, 1], None),
        (None, [1, 1, 0, 0], 1),
        (0, [0, 0, "1/2", 1], 9),
        (5, [1, 0, 0, 2], 5),
    ],
    [(1, 3), (None, 4), (None, None), (2, 2)],
    "max",
    7,
)


def point(*values):
    return tuple(map(mpq, values))


def test_the_standard_form():
    form, half = StandardForm(MIXED), mpq(1, 2)
    assert (
        (-1, 1, 0, 0, -1, 0, 0, 0),
        (0, 0, -half, half, 0, 1, 0, 0),
        (1, 0, 0, 0, 0, 0, 0, 0),
        (1, 0, 0, 0, 0, 0, 1, 0),
        (0, 0, 0, 0, 0, 1, 0, 1),
    ) == form.A
    assert (form.b, form.c, form.offset) == ((4, 2, 0, 2, 9), (-half, 1, 1, -1, 0, 0, 0, 0), mpq(43, 2))


def test_the_duals_lead_back_through_both_scalings():
    # max x/6 with x/2 ≤ 5 is min −z with −z ≥ −10, whose dual is 1.
    form = CanonicalForm(make_model(["1/6"], [(None, ["1/2"], 5)], sense="max"))
    assert multipliers_in(form.prove_optimal(point(10), point(1))).dense(1) == [mpq(1, 3)]


def test_an_optimum_inside_a_face_is_moved_to_a_vertex():
    form = CanonicalForm(make_model([1, 1], [(2, [1, 1], None)]))
    assert sorted(point_in(on_vertex(form.prove_optimal(point(1, 1), point(1)))).dense(2)) == [0, 2]


def test_a_point_goes_to_the_standard_form_and_back():
    model = make_model([0] * 3, [(None, [1, 1, 2], 9), (-9, [1, 0, 1], 9)], [(1, 3), (None, 4), (None, None)])
    form, x = StandardForm(model), point(2, -1, -3)
    assert form.from_model(x) == (1, 5, 1, 4, 14, 8, 1, 10)
    assert form.to_model(form.from_model(x)) == x


def test_the_canonical_form():
    form = CanonicalForm(MIXED)
    assert [(*row, side) for row, side in zip(form.A, form.b, strict=True)] == [
        (-1, 1, 0, 0, 4),
        (0, 0, 1, -1, -4),
        (0, 0, -1, 1, -14),
        (1, 0, 0, 0, 0),
        (-1, 0, 0, 0, 0),
        (-1, 0, 0, 0, -2),
    ]
    assert (form.c, form.cost_scale) == ((-1, 2, 2, -2), -2)
    assert form.sign_names == ["x0 ≥ 1", "x1 ≤ 4", "x2⁺ ≥ 0", "x2⁻ ≥ 0"]


@pytest.mark.parametrize(("sense", "end"), [("min", 2), ("max", 5)])
@pytest.mark.parametrize("x", ["3", "2.001", "4.999"])
def test_purification_follows_the_models_sense(sense, end, x):
    assert ModelPurifier(make_model([1], [(None, [2], 10)], [(2, None)], sense)).purified(point(x)) == (
        (end,),
        None,
    )


def test_a_point_just_outside_is_put_on_the_true_bounds():
    purifier = ModelPurifier(make_model([-1, -1], [(None, [1, 2], 7)], [(1, 3), (0, None)]))
    assert purifier.purified(point("3.001", "2.001")) == ((3, 2), None)
    empty = ModelPurifier(make_model([1, 1], [(None, [1, 1], 1), (2, [1, 1], None)]))
    assert empty.purified(point(1, "1/2")) is None
    beyond = ModelPurifier(make_model([0, 0], [(None, [1, 1], 1)], [(1, None), (1, None)]))
    assert beyond.purified(point("1/2", "1/2")) is None


@pytest.mark.parametrize("y", ["0", "-0.001"])
def test_a_ray_comes_with_a_feasible_point(y):
    x, ray = ModelPurifier(make_model([-1, 0])).purified(point(1, y))
    assert (min(x), x[1], ray) == (0, 0, (1, 0))


def test_a_ray_from_outside_a_set_is_given_a_vertex():
    model = make_model([0, -1], [(None, [1, -1], 1)], [(0, 5), (0, None)])
    x, ray = ModelPurifier(model).purified(point("5.001", 9))
    assert x in [(0, 0), (1, 0), (5, 4)] and ray == (0, 1)


def test_the_smallest_coordinate_moves_first():
    assert [move.x for move in purify_nonnegative([], point(1, 1, 1), point(2, 1, 3))] == [
        (2, 0, 3),
        (0, 0, 3),
        (0, 0, 0),
    ]


def test_a_line_is_left_where_it_is_and_the_rest_is_purified():
    model = make_model([0, 1], bounds=[(None, None), (0, None)])
    assert ModelPurifier(model).purified(point(1, 5)) == ((1, 0), None)


@pytest.mark.parametrize("favoured", [0, 1])
@pytest.mark.parametrize("row", [(1, 2), (2, 1), (1, -2), (-2, 1)])
def test_a_level_move_keeps_the_favoured_coordinate(favoured, row):
    moves = purify([dict(enumerate(point(*row)))], point(1, 1), [point(0, 9)] * 2, point(0, 0), favoured)
    assert [(move.k, move.x[favoured] > 1) for move in moves] == [(1, True)]
