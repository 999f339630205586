"""The parts of the ellipsoid method, each on its own.

A whole solve hides their faults, since a run that fails is followed by another.
"""

from math import isqrt

import pytest
from gmpy2 import mpq, mpz
from hypothesis import example, given, settings

import exactlp
from exactlp.linalg.dense import dot, solve_near
from exactlp.lp.arrays import model_from_arrays
from exactlp.lp.certificate import multipliers_in, objective_of, point_in
from exactlp.lp.model import Row, first_crossed, items_of, values_at
from exactlp.methods.ellipsoid import cut, primal_dual
from exactlp.methods.ellipsoid.multipliers import MultiplierSearch
from exactlp.methods.ellipsoid.reduced import ReducedModel
from exactlp.methods.ellipsoid.sliding import Resolution
from exactlp.methods.ellipsoid.system import System
from exactlp.methods.forms import CanonicalForm
from exactlp.methods.protocol import Formulation, Iterate, Settings
from tests.support import make_model, small_models


def exact(*rows):
    return tuple(tuple(map(mpq, row)) for row in rows)


def system(*rows, strict=False):
    lines = exact(*rows)
    return System("given", [row[:-1] for row in lines], [row[-1] for row in lines], len(rows[0]) - 1, strict)


def test_the_decay_that_the_pictures_draw():
    assert [cut.squared_decay(n) for n in (1, 2, 3)] == [mpq(1, 4), mpq(16, 27), mpq(729, 1024)]


@pytest.mark.parametrize(
    ("radius", "epsilon"), [(None, mpq(1, 2**15)), (mpq(7, 3), mpq(1, 2**47))], ids=["usual", "by hand"]
)
def test_rounded_cuts_stay_within_epsilon_of_the_formulas(radius, epsilon):
    """Each cut is asked for a depth, and must take the multiple of 1/256 below it, and at most 7/8."""
    old = cut.Ellipsoid.ball(2, 3, radius)
    cuts = [((1, 1), 0, 0), ((-90, 7), "0.3", 76), ((2, -5), "0.99", 224), ((0, 1), "0.501", 128)] * 3
    for a, asked, taken in cuts:
        g = [dot(row, a) for row in old.Q]
        w, depth = dot(g, a), mpq(taken, 256)
        root = mpq(isqrt(int(w * 4**200)), 2**200)
        new = old.cut(list(map(mpz, a)), mpz(mpq(asked) * root / old.unit) if asked else None)
        tau, delta = (1 + 2 * depth) / 3, 4 * (1 - depth**2) / 3
        Q = [
            [delta * (old.Q[i][j] - 2 * tau / (1 + depth) * g[i] * g[j] / w) for j in (0, 1)] for i in (0, 1)
        ]
        error = [new.x[j] - old.x[j] + tau * g[j] / root for j in (0, 1)]
        assert dot(error, solve_near(Q, error, [mpq(0)] * 2)) <= epsilon**2
        assert max(map(abs, error)) <= mpq(5, 4) * new.unit
        for sign, share in ((1, 3), (-1, 5)):
            (p, q), (_, r) = (
                [sign * (new.Q[i][j] - (1 + share * epsilon) * Q[i][j]) for j in (0, 1)] for i in (0, 1)
            )
            assert p > 0 and p * r > q * q
        # The grid is as fine as proofs/sandwich.py needs, and at most 16 times finer.
        inverse_trace = (Q[0][0] + Q[1][1]) / (Q[0][0] * Q[1][1] - Q[0][1] ** 2)
        assert 1 / 256 < inverse_trace * (8 * new.unit / epsilon) ** 2 <= 1
        old = new


@pytest.mark.parametrize(("radius", "excess", "depth"), [("1/5", "1/15", "1/3"), (1000, 301, "77/256")])
def test_an_exact_cut_has_a_simple_depth_and_knows_its_shortest_axis(radius, excess, depth):
    ball = cut.Ellipsoid.ball(2, 0, mpq(radius))
    first = ball.cut([mpz(3), mpz(0)], mpz(3 * mpq(excess) / ball.unit))
    assert first.x == (-mpq(radius) * (1 + 2 * mpq(depth)) / 3, 0)
    for each in (ball, first):
        ratio = each.inverse_trace * each.scale**2 / (1 / each.Q[0][0] + 1 / each.Q[1][1])
        assert 1 <= ratio < mpq("1.000001")


def test_a_margin_is_rounded_up_to_the_grid():
    ball = cut.Ellipsoid.ball(2, 4)
    assert (ball.x, ball.Q, ball.unit) == ((0, 0), ((256, 0), (0, 256)), mpq(1, 64))
    assert [ball._replace(scale=mpz(5)).margin(power) for power in (-5, -6, -7, -20)] == [10, 5, 3, 1]


def test_a_cut_that_keeps_no_interior_has_no_ellipsoid():
    ball = cut.Ellipsoid.ball(2, 0)
    reach = mpz(5 / ball.unit)
    assert [ball.cut([mpz(3), mpz(4)], reach + more) is None for more in (-1, 0, 1)] == [False, True, True]
    assert ball.cut([mpz(0), mpz(0)], None) is None


def test_a_systems_rows_are_integers():
    found = system(("1/2", "2/3", 1), (3, 4, 0), (2, 4, 6))
    assert (found.A, found.b, found.scales) == (((3, 4), (3, 4), (2, 4)), (6, 0, 6), [6, 1, 1])
    assert found.lengths == [6, 6, 5]


@pytest.mark.parametrize("L", [0, 10, 60])
def test_the_excesses_on_a_fine_and_on_a_coarse_grid(L):
    ellipsoid = cut.Ellipsoid.ball(2, L).cut([mpz(1), mpz(2)], None)
    unit, (x, y) = min(ellipsoid.unit, 1), ellipsoid.x
    assert system((3, -1, 5), (0, 2, -7)).excesses(ellipsoid) == [(3 * x - y - 5) / unit, (2 * y + 7) / unit]


def test_a_point_is_repaired_only_if_it_is_near():
    wedge = system((1, 1, 4), (-1, 2, 2), (0, -1, 0))
    assert wedge.repair(*exact(["2.001", "2.001"])) == (2, 2)
    assert wedge.repair(*exact(["4.001", "-0.0001"])) == (4, 0)
    assert wedge.repair(*exact([1, "0.5"])) in [(2, 2), (4, 0), (-2, 0)]
    assert system((1, 0), (-1, -1)).repair(*exact(["1/2"])) is None


def test_an_inner_point_is_repaired_to_a_vertex():
    hexagon = system((1, 0, 9), (0, 1, 9), (-1, 0, 0), (0, -1, 0), (1, 1, 15), (-1, -1, -3))
    vertices = {(3, 0), (9, 0), (9, 6), (6, 9), (0, 9), (0, 3)}
    assert {hexagon.repair(x) for x in exact([2, 2], [8, 1], [1, 8], [7, 7], [4, 5], [5, 4])} <= vertices


def test_the_alternatives_of_farkas_and_motzkin():
    rows = (1, 2, 3), (9, 9, 9), (-4, 5, -6)
    balance = ((1, -4), (2, 5), (-1, 4), (-2, -5), (-1, 0), (0, -1), (3, -6))
    weak, strict = (system(*rows, strict=kind).alternative([0, 2]) for kind in (False, True))
    assert (weak.A, weak.b, weak.strict) == (balance, (0,) * 6 + (-1,), False)
    assert (strict.A, strict.b, strict.strict) == ((*balance, (-1, -1)), (0,) * 7 + (-1,), False)
    assert (len(weak.row_names), len(strict.row_names)) == (7, 8)


WITH_EQUATIONS = make_model(
    [3, "1/2", -1],
    [(12, [2, 4, 6], 12), ("1/3", [1, -1, "1/2"], 5), (24, [4, 8, 12], 24)],
    [(0, None), (1, 4), (None, 7)],
    "max",
)


@settings(max_examples=60)
@given(small_models())
@example(WITH_EQUATIONS)
@example(make_model([1, 1], [(3, [1, 2], 3), (7, [2, 4], 7)]))
@example(make_model([1, 1], [(3, [1, 2], 3), (None, [2, 4], "5.5")]))
@example(make_model([1, 1], [(3, [1, 2], 3), (6, [2, 4], "6.5")]))
def test_a_reduced_model_has_the_same_answer_and_its_proof_leads_back(model):
    if first_crossed(model):
        return
    reduced, truth = ReducedModel(model), exactlp.solve(model, "simplex")
    if certificate := reduced.plain_contradiction():
        assert certificate.status == truth.status == "infeasible"
        return
    G, h, n = reduced.system.A, reduced.system.b, reduced.system.n
    assert all(map(any, G))
    z = tuple(mpq(3 + j, 7) for j in range(n))
    x = reduced.to_model(z)
    assert reduced.from_model(x) == z
    values, items = values_at(model, x), items_of(model)
    fixed = [k for k, item in enumerate(items) if item.lower is not None and item.lower == item.upper]
    assert [values[k] for k in fixed] == [items[k].lower for k in fixed]
    for row, side, scale, (k, end) in zip(G, h, reduced.system.scales, reduced.sides, strict=True):
        assert dot(row, z) - side == scale * (
            values[k] - items[k].upper if end == 1 else items[k].lower - values[k]
        )
    if not G:
        return
    found = exactlp.solve(model_from_arrays(reduced.g, G, h, bounds=(None, None)), "simplex").certificate
    assert found.status == truth.status
    if found.status != "unbounded":
        weights = {i: -y for i, y in enumerate(multipliers_in(found).dense(len(G))) if y}
        if found.status == "infeasible":
            assert reduced.try_infeasible(weights).status == "infeasible"
        else:
            back = reduced.try_optimal(reduced.to_model(point_in(found).dense(n)), weights)
            assert objective_of(back) == truth.objective


def test_a_row_that_is_added_later_is_named():
    reduced = ReducedModel(make_model([1, 1], [(None, [1, 1], 4)]))
    reduced.add(Row("late", mpq(1), None, ((0, mpq(2)),)))
    assert (reduced.system.A[-1], reduced.system.b[-1], reduced.sides[-1]) == ((-2, 0), -1, (3, -1))


def test_a_search_for_multipliers_can_be_left_and_resumed():
    # Twice the first row less the second is w₀ + w₂ + 2w₃ = 0, so there is only one w ≥ 0.
    A, b = exact([1, 1, 1, 1], [1, 2, 1, 0]), exact([300, 600])[0]
    whole, steps = MultiplierSearch(A, b, 4, Resolution(5, 32)).resume()
    assert (whole, steps > 12) == ((0, 300, 0, 0), True)
    search = MultiplierSearch(A, b, 4, Resolution(5, 32))
    # Two dimensions are left, so a step costs 104. One step is always taken.
    assert [search.resume(work) for work in (103, 104, 5 * 104 - 1)] == [(None, 1), (None, 2), (None, 5)]
    assert search.resume() == (whole, steps - 8)
    assert MultiplierSearch(exact([1, 1], [2, 2]), exact([1, 3])[0], 2, Resolution(5, 32)).resume() == (
        None,
        0,
    )


def test_the_four_systems():
    found = primal_dual.systems_of(CanonicalForm(make_model([1], [(5, [3], None)])))
    assert [(each.name, each.A, each.b) for each in found] == [
        ("primal-dual", ((-3, 0), (0, 3), (1, -5), (-1, 0), (0, -1)), (-5, 1, 0, 0, 0)),
        ("Farkas", ((3,), (-5,), (-1,)), (0, -1, 0)),
        ("ray", ((-3,), (1,), (-1,)), (0, -1, 0)),
        ("primal", ((-3,), (-1,)), (-5, 0)),
    ]


@pytest.mark.parametrize("textbook", [False, True])
@pytest.mark.parametrize(
    ("cost", "row", "status", "searched"),
    [
        (1, (1, [1], None), "optimal", ["primal-dual"]),
        (1, (None, [1], -1), "infeasible", ["primal-dual", "Farkas"]),
        (-1, (1, [1], None), "unbounded", ["primal-dual", "Farkas", "ray", "primal"]),
    ],
)
def test_the_systems_are_searched_in_order_and_every_step_is_counted(cost, row, status, searched, textbook):
    run, events = primal_dual.run(make_model([cost], [row]), Settings(textbook, traced=True)), []
    with pytest.raises(StopIteration) as stop:
        while True:
            events.append(next(run))
    outcome = stop.value.value
    assert [event.notes["system"] for event in events if isinstance(event, Formulation)] == searched
    steps = sum(isinstance(event, Iterate) and event.phase == "iterate" and event.k > 0 for event in events)
    assert (outcome.certificate.status, outcome.iterations) == (status, steps)
    # Multipliers and rays are no points of the model.
    mapped = [event.notes["system"] for event in events if isinstance(event, Formulation) and event.to_model]
    assert mapped == [name for name in searched if name.startswith("primal")]


def test_a_point_beyond_the_first_balls_is_found_in_a_later_round():
    # The primal rows have no point below 10^40, though a ray is found at once.
    model = make_model([-1], [(10**40, [1], None)])
    searched = [
        event.notes["system"]
        for event in primal_dual.run(model, Settings())
        if isinstance(event, Formulation)
    ]
    assert (searched.count("ray"), searched.count("primal") > 1, searched[-1]) == (1, True, "primal")
