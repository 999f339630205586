"""The rules that no answer shows: where each run of affine scaling or the ellipsoid begins, and when it ends.

The replay works each step out on its own, so a run that it confirms has kept to the documented rules.
"""

from dataclasses import replace
from fractions import Fraction as F
from itertools import islice

import pytest
from gmpy2 import mpq

import exactlp
from exactlp.affine import starting_point
from exactlp.ellipsoid import decide_strict, decide_weak, optimize
from exactlp.methods.ellipsoid.balls import rounds
from exactlp.methods.ellipsoid.cut import Ellipsoid
from exactlp.methods.ellipsoid.optimum import Optimiser
from exactlp.methods.ellipsoid.reduced import ReducedModel
from exactlp.methods.ellipsoid.search import describe, find_point
from exactlp.methods.ellipsoid.sliding import Resolution, SlidingRun, attempts
from exactlp.methods.ellipsoid.system import System
from exactlp.methods.protocol import Formulation, Settings, finish
from exactlp.solving.trace import read_trace
from exactlp.theory.runs import replay_trace
from tests.support import EXAMPLES, answer, dense_model, dot, make_model, mora

pytestmark = pytest.mark.filterwarnings("ignore:the ball of radius")

MODELS = {
    "mora": mora(),
    "paper": exactlp.read(EXAMPLES / "buitrago-ramirez.lp"),
    "infeasible": exactlp.read(EXAMPLES / "infeasible.lp"),
    "unbounded": make_model([-1, 0], [(None, [1, -1], 1)]),
    "open": make_model([1, 1], [(3, [1, 2], None)]),
    "no interior": make_model([1, -1, -5], [(None, [1, 1, 1], 2), (2, [1, 1, 0], None)]),
    "contradiction": make_model([1, 1], [(1, [1, 1], 1), (2, [1, 1], 2)]),
    "zero column": make_model([-1, 0], [(None, [1, -5], 4), (None, [0, 1], 0)]),
    "zero equality": make_model([-1, 1], [(0, [1, 0], 0)]),
    "small costs": make_model(["1/8", "1/4"], [(1, [1, 1], None)]),
    "far": make_model([1, 1], [(1, [1000, -999], None), (None, [1001, -1000], 0)]),
    "wide": make_model([-1, -2, *[1] * 29], [(None, [1 + i, *[1] * 30], 7 + i) for i in range(10)]),
}
RUNS = [
    *((name, "affine", {}) for name in MODELS),
    *((name, "ellipsoid", {}) for name in MODELS if name != "wide"),
    ("paper", "affine", {"origin": [-3, 9], "theta": "1/3", "textbook": True}),
    ("mora", "affine", {"start": [1, 1], "alpha": "1/4", "epsilon": 1}),
    ("mora", "ellipsoid", {"radius": "7/3"}),
    ("paper", "ellipsoid", {"radius": 10}),
]


@pytest.mark.parametrize(("name", "method", "options"), RUNS)
def test_the_replay_confirms_the_run(tmp_path, name, method, options):
    found = exactlp.solve(model := MODELS[name], method, trace=tmp_path / "run.jsonl", **options)
    assert (found.method, *answer(found)) == (method, *answer(exactlp.solve(model)))
    rows, complete = replay_trace(read_trace(tmp_path / "run.jsonl"), model)
    assert complete and [row.name for row in rows if row.holds is False] == []


@pytest.mark.parametrize("textbook", [False, True])
@pytest.mark.parametrize("decide", [decide_strict, decide_weak])
@pytest.mark.parametrize("b", [[2, -1], [1, -1]])
def test_the_replay_confirms_a_decision(tmp_path, decide, b, textbook):
    found = decide([[3], [-3]], b, textbook=textbook, trace=tmp_path / "run.jsonl")
    assert found.feasible == (b[0] == 2 or decide is decide_weak)
    assert exactlp.lemmas(trace=tmp_path / "run.jsonl").holds


def test_a_crossing_that_nothing_stops_goes_four_times_as_far_as_the_face():
    # x0 + 2x1 ≥ 3 is nearest to 0 at (3/5, 6/5).
    assert starting_point(MODELS["open"]).path[2] == (F(12, 5), F(24, 5), 2)


def test_the_descent_has_at_most_eight_rounds():
    narrow = make_model([0, 0], [(1, [1, 1], None), (None, [1, 1], 0)])
    steps = [step.k for step in exactlp.iterates(narrow, "affine", origin=[5, 5])]
    assert steps.index(0, 1) <= 1 + 3 * 8


@pytest.mark.parametrize(("columns", "is_the_papers"), [(30, True), (31, False)])
def test_the_papers_start_serves_up_to_400_cells(columns, is_the_papers):
    model = make_model([1] * columns, [(None, [1] * columns, 7)] * 10)
    assert next(exactlp.iterates(model, "affine")).x[0] == (0 if is_the_papers else 8)


def test_affine_scalings_steps_are_counted_with_those_of_its_start():
    model = MODELS["wide"]
    phases = [step.phase for step in exactlp.iterates(model, "affine")]
    # Each phase shows its first point, and the start does not show the one at which it lands.
    assert exactlp.solve(model, "affine").iterations == phases.count("start") + phases.count("iterate") - 1


def test_an_objective_that_is_level_takes_no_step():
    assert exactlp.solve(MODELS["paper"], "affine").iterations == 0


def test_a_ray_is_sought_once_the_iterates_have_grown_4096_times():
    # x1 always falls, so no projection is itself a ray.
    model = make_model([-1, 1])
    *_, before, last = steps = list(exactlp.iterates(model, "affine", start=[1, 1]))
    assert before.x[0] <= 4096 < last.x[0]
    assert exactlp.solve(model, "affine", start=[1, 1]).iterations == len(steps) - 1


def test_a_long_start_is_kept_and_a_long_origin_is_rounded():
    point = (1 + F(1, 3**50), 1)
    given, found = (
        next(step.point for step in exactlp.iterates(mora(), "affine", **option) if step.phase == "iterate")
        for option in ({"start": point}, {"origin": point})
    )
    assert given == point != found and found == pytest.approx(point, rel=2**-48)


@pytest.mark.parametrize(
    ("radius", "bits"), [(None, [12, 36, 108]), (4095, [12, 12, 36]), (4096, [12, 36, 108])]
)
def test_each_ball_has_three_times_the_bits_of_the_last(radius, bits):
    found = list(islice(rounds(Settings(radius=radius and mpq(radius))), 3))
    assert [(own.radius, size) for own, size in found] == list(zip([radius, None, None], bits, strict=True))


def test_a_sliding_run_begins_just_beyond_the_furthest_row():
    # 1000/6 has about 7 bits, and three dimensions add 2.
    system = System("optimum", [[mpq(3), mpq(4), mpq(0)]], [mpq(1000)], 3)
    assert [size for size, _ in islice(attempts(system, None), 3)] == [(10, 32), (42, 64), (106, 128)]
    assert list(islice(attempts(system, mpq(2000)), 2)) == [((11, 32), 2000), ((42, 64), None)]


def test_the_default_begins_with_a_small_ball_and_the_textbook_with_its_own():
    # By Definition 2.1, L = 1 + 21 + 2.
    system = System("given", [[mpq(-1), mpq(0)]], [mpq(-(2**20))], 2, strict=True)
    default, textbook = (describe(system, flag, 12)[0] for flag in (False, True))
    assert (default.notes["radius_bits"], textbook.notes["radius_bits"]) == (12, 24)
    assert textbook.iteration_bound == 4 * 9 * 24


@pytest.mark.parametrize(("columns", "cuts"), [(2, 24), (9, 40)])
def test_a_sliding_run_tries_to_finish_after_each_batch_of_cuts(columns, cuts):
    run = SlidingRun(ReducedModel(dense_model(2, columns, seed=0)), Resolution(8, 32))
    assert len(list(run.advance(traced=True))) == cuts


def test_a_sliding_run_ends_when_it_is_thinner_than_its_relaxation():
    run, widths = SlidingRun(ReducedModel(mora()), Resolution(9, 20)), []
    while not run.is_over:
        finish(run.advance(traced=False, most=1))
        widths.append(dot([5, 7], [dot(row, [5, 7]) for row in run.ellipsoid.Q]))
    assert widths[-1] < mpq(74, 4**20) <= min(widths[:-1])


@pytest.fixture
def cuts(monkeypatch):
    """Collect each ellipsoid that a cut makes."""
    made, cut = [], Ellipsoid.cut

    def recorded(*arguments):
        made.extend(filter(None, [following := cut(*arguments)]))
        return following

    monkeypatch.setattr(Ellipsoid, "cut", recorded)
    return made


# The multipliers of the first need a search. So do those of the second, beyond its last three cuts.
DEGENERATE = make_model(
    [-1, -2],
    [(None, [-1, 4], 3), (None, [-2, 1], -1), (None, [3, -3], 0), (None, [-4, 3], -1), (None, [0, 4], 4)],
)
EMPTY = make_model(
    [-1, -2],
    [(None, [2, -3], 1), (None, [-1, -2], -6), (None, [2, 3], 8), (None, [1, -3], -5), (None, [-2, 1], 2)],
)


@pytest.mark.parametrize("model", [MODELS["far"], DEGENERATE, EMPTY])
def test_the_iterations_are_the_cuts_of_every_run(cuts, model):
    assert exactlp.solve(model, "ellipsoid").iterations == len(cuts) > 0


@pytest.mark.parametrize("decide", [decide_strict, decide_weak])
def test_a_decisions_steps_are_the_cuts_of_every_run(cuts, decide):
    assert decide([[1, 1], [-1, 0], [0, -1]], [1, -1, -1]).steps == len(cuts) > 0


def test_a_relaxed_row_is_cut_a_little_short():
    # The depth is just below 1/2, and so 127/256.
    system = System("given", [[mpq(-1), mpq(0)]], [mpq(-5)], 2)
    _, _, second, *_ = find_point(system, Settings(radius=mpq(10), traced=True), 4)
    assert second.x == (10 * (1 + 2 * mpq(127, 256)) / 3, 0)


def test_a_decision_asks_the_oracle_until_it_accepts(cuts):
    rows = [([-1, 0], -2), ([0, -1], -3)]
    found = decide_weak(lambda x: next((row for row in rows if dot(row[0], x) > row[1]), None), dimension=2)
    assert found.x[0] >= 2 and found.x[1] >= 3 and found.steps == len(cuts)


def test_the_primal_dual_system_takes_over_after_two_failures_beyond_l(monkeypatch, cuts):
    monkeypatch.setattr(ReducedModel, "try_optimal", lambda *_: None)
    model, events = make_model([1], [(5, [1], None)]), []
    outcome = finish(Optimiser(model, Settings(radius=mpq(2**20))).run(), events.append)
    runs = [(e.notes["system"], e.notes["radius_bits"], e.L) for e in events if isinstance(e, Formulation)]
    assert runs[:3] == [("optimum", 20, 6), ("optimum", 34, 6), ("optimum", 98, 6)]
    assert (runs[3][0], outcome.iterations) == ("primal-dual", len(cuts))


@pytest.mark.parametrize("slides", [True, False])
@pytest.mark.parametrize(
    ("upper", "row", "objective"), [(9, ([2], 1), F(-1, 2)), (None, ([1], 70), -70), (9, ([1], -1), None)]
)
def test_an_oracles_row_overrules_a_vertex_or_a_ray(monkeypatch, slides, upper, row, objective):
    if not slides:
        monkeypatch.setattr("exactlp.methods.ellipsoid.optimum.attempts", lambda *_: ())
    model = make_model([-1], bounds=[(0, upper)])
    assert optimize(model, lambda x: row if dot(row[0], x) > row[1] else None).objective == objective


def test_a_sliding_run_stops_at_its_step_bound():
    run = SlidingRun(ReducedModel(mora()), Resolution(9, 32))
    run.formulation = replace(run.formulation, iteration_bound=5)
    finish(run.advance(traced=False))
    assert (run.steps, run.is_over) == (5, True)


def test_a_row_that_breaks_the_best_centre_loses_it():
    run = SlidingRun(ReducedModel(mora()), Resolution(9, 32))
    assert not run.best_is_lost()
    finish(run.advance(traced=False))
    assert not run.best_is_lost()
    run.reduced.add(mora().rows[2]._replace(name="new", upper=mpq(100)))
    assert run.best_is_lost()


def test_an_oracle_bounds_a_ray_or_is_refused():
    line = make_model([-1, 1])
    assert optimize(line, lambda x: ([1, 0], 2**300) if x[0] > 2**300 else None).objective == -(2**300)
    with pytest.raises(exactlp.InputError, match=r"2\^4096 along a ray"):
        optimize(line, lambda _: None)
