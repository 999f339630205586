"""`bounds` against enumeration and single solves, with its limits, its workers and its cost in solves."""

import pickle
import random
import threading
from concurrent.futures import Executor, Future, ThreadPoolExecutor
from dataclasses import replace
from fractions import Fraction

import pytest
from gmpy2 import mpq
from hypothesis import given, settings

import exactlp
from exactlp.analysis.bounds import inquiry, sharing
from exactlp.analysis.bounds.floats import FloatSolver, Vertex
from exactlp.base.runtime import observe
from exactlp.checker import Answer, Integers, Point
from tests.support import DATA, EXAMPLES, brute_force, dense_model, expected, make_model, small_models


def with_objective(model, costs, sense):
    columns = tuple(column._replace(cost=mpq(costs.get(j, 0))) for j, column in enumerate(model.columns))
    return replace(model, columns=columns, sense=sense, offset=mpq(0))


def by_single_solves(model, j):
    return tuple(exactlp.solve(with_objective(model, {j: 1}, sense)).objective for sense in ("min", "max"))


def replayed(found):
    """Return the claims of the certificate, once the checker has accepted it as a document."""
    document = found.certificate.to_dict()
    exactlp.check(document, found.certificate.model)
    return document["claims"]


def network(size, seed):
    """A sparse flow with gains, some of whose arcs have no capacity."""
    chance = random.Random(seed)
    rows = [[0] * 3 * size for _ in range(size)]
    for j in range(3 * size):
        tail, head = chance.sample(range(size), 2)
        rows[tail][j], rows[head][j] = -1, chance.choice([1, 1, 2, Fraction(2, 3)])
    ends = [chance.choice([(0, None), (0, None), (-3, 5), (0, 7)]) for _ in range(3 * size)]
    return make_model([0] * 3 * size, [(0, row, chance.choice([0, 0, 1])) for row in rows], ends)


@pytest.fixture
def counts(monkeypatch):
    """Count HiGHS's runs, and the questions whose whole basis had to be solved."""
    counted = {"solve": 0, "_solve_in_full": 0}

    def count(owner, name):
        original = getattr(owner, name)

        def counting(*arguments):
            counted[name] += 1
            return original(*arguments)

        monkeypatch.setattr(owner, name, counting)

    count(FloatSolver, "solve")
    count(inquiry.Inquiry, "_solve_in_full")
    return counted


@settings(max_examples=60, deadline=None, derandomize=True)
@given(small_models(max_rows=3, max_columns=2))
def test_variables_and_rows_agree_with_enumeration(model):
    wanted = {name: {j: 1} for j, name in enumerate(model.column_names)}
    wanted |= {row.name: dict(row.entries) for row in model.rows}
    found = exactlp.bounds(model, list(wanted))
    replayed(found)
    if brute_force(with_objective(model, {}, "min"))[0] == "infeasible":
        assert (found.status, dict(found), found.unproven) == ("infeasible", {}, ())
        return
    assert found.status == "feasible"
    assert dict(found) == {
        name: tuple(brute_force(with_objective(model, costs, sense))[1] for sense in ("min", "max"))
        for name, costs in wanted.items()
    }


@pytest.mark.parametrize(
    "model",
    [
        pytest.param(network(12, 1), id="sparse"),
        pytest.param(dense_model(12, 14, 0), id="dense"),
        pytest.param(
            make_model([0, 0], [(None, [1, 10**400], 1), (0, [Fraction(1, 10**400), -1], None)]), id="huge"
        ),
        pytest.param(
            make_model([0, 0], [(1, [1, 1], 1), (1, [1, 1 + Fraction(1, 10**30)], None)], [(None, 2)] * 2),
            id="thin",
        ),
        pytest.param(
            make_model(
                [0] * 12,
                [(None, [Fraction(1, i + j + 1) for j in range(12)], 1) for i in range(12)],
                [(-(10**9), None)] * 12,
            ),
            id="hilbert",
        ),
    ],
)
def test_it_agrees_with_single_solves(model):
    found = exactlp.bounds(model)
    assert list(found.values()) == [by_single_solves(model, j) for j in range(len(model.columns))]
    assert len(replayed(found)) == 1 + 2 * len(model.columns)
    assert {type(end) for ends in found.values() for end in ends} <= {Fraction, type(None)}


@pytest.mark.heavy
@pytest.mark.filterwarnings("ignore::exactlp.ModelWarning")
@pytest.mark.parametrize("case", expected("hard"), ids=lambda case: case["file"])
def test_models_beyond_doubles(case):
    model = exactlp.read(DATA / "hard" / case["file"])
    found = exactlp.bounds(model, model.column_names[-1])
    replayed(found)
    assert (found.status == "infeasible") == (case["status"] == "infeasible")
    assert list(found.values()) in ([], [by_single_solves(model, len(model.columns) - 1)])


@pytest.mark.parametrize(
    ("model", "status", "ends"),
    [
        pytest.param(make_model([]), "feasible", {}, id="empty"),
        pytest.param(make_model([], [(1, [], None)]), "infeasible", {}, id="no columns"),
        pytest.param(make_model([-1]), "feasible", {"x0": (0, None)}, id="unbounded objective"),
        pytest.param(make_model([0], bounds=[(2, 1)]), "infeasible", {}, id="crossed column"),
        pytest.param(make_model([0], [(2, [1], 1)]), "infeasible", {}, id="crossed row"),
    ],
)
def test_edge_cases(model, status, ends):
    found = exactlp.bounds(model)
    assert (found.status, dict(found)) == (status, ends)
    assert replayed(found)[0]["status"] == ("optimal" if status == "feasible" else "infeasible")


def test_an_infeasible_model_has_no_entry_that_looks_unbounded():
    found = exactlp.bounds(make_model([0], [(None, [1], -1)]))
    with pytest.raises(KeyError, match="the model is infeasible"):
        found["x0"]
    assert "no point is feasible" in repr(found)


def test_an_integer_model_is_refused_and_its_relaxation_is_marked():
    model = exactlp.model_from_arrays([0], A_ub=[[2]], b_ub=[3], integrality=[1])
    with pytest.raises(exactlp.InputError, match=r"bounds is only for LPs.*relaxation\(\)"):
        exactlp.bounds(model)
    found = exactlp.bounds(model.relaxation())
    assert list(found.values()) == [(0, Fraction(3, 2))] and "LP relaxation" in repr(found)


@pytest.fixture
def triangle():
    problem = exactlp.Problem()
    x, y = problem.add_variable("x"), problem.add_variable("y")
    return problem, x, y, problem.add_constraint(2 * x + 3 * y <= 1, name="cap")


def test_every_way_to_name_what_is_wanted(triangle):
    problem, x, y, cap = triangle
    half, third = Fraction(1, 2), Fraction(1, 3)
    assert dict(exactlp.bounds(problem, [y, "x", cap, "y"])) == {
        "y": (0, third),
        "x": (0, half),
        "cap": (0, 1),
    }
    assert exactlp.bounds(problem, x)[x] == (0, half)
    of = {"gap": x - y + 5, "tenth": {"x": 0.1, y: "-1/7"}, "row": "cap", "one": x - x + 1, "none": {}}
    assert dict(exactlp.bounds(problem, of)) == {
        "gap": (5 - third, 5 + half),
        "tenth": (Fraction(-1, 21), Fraction(1, 20)),
        "row": (0, 1),
        "one": (1, 1),
        "none": (0, 0),
    }
    assert exactlp.bounds(problem.model, {"gap": x - y})["gap"] == (-third, half)


@pytest.mark.parametrize(
    ("of", "cause"),
    [
        (["z"], "no variable or row is named 'z'"),
        ([0], "lists names, not int"),
        ({"x": 1}, "the expression 'x': it must be"),
        ({1: "x"}, "a label in `of` must be a string"),
        ({"sum": {"cap": 1}}, "no variable is named 'cap'"),
        ({"sum": {"x": None}}, "the coefficient of 'x' must be a number"),
        ({"sum": {"x": float("inf")}}, "the expression 'sum'"),
        ({"sum": {"x": float("nan")}}, "the expression 'sum'"),
    ],
)
def test_what_cannot_be_read_is_named(triangle, of, cause):
    with pytest.raises(exactlp.InputError, match=cause):
        exactlp.bounds(triangle[0], of)


def test_a_foreign_or_unlabelled_expression_and_an_inequality_are_refused(triangle):
    problem, x, y, _ = triangle
    foreign = exactlp.Problem().add_variable("x")
    for of in ([foreign], {"e": foreign + 1}, {"e": {foreign: 1}}, x + y, [x + y], {"e": x <= 1}):
        with pytest.raises(exactlp.InputError):
            exactlp.bounds(problem, of)


def test_a_result_can_be_pickled():
    found = exactlp.bounds(exactlp.read(EXAMPLES / "mora.lp"))
    copy = pickle.loads(pickle.dumps(found))
    assert copy == found and replayed(copy) == replayed(found)


# The cost


def test_a_sparse_model_never_needs_a_whole_basis_and_points_are_shared(counts):
    found = exactlp.bounds(network(40, 2))
    assert len(replayed(found)) == 241
    assert counts["_solve_in_full"] == 0 and 40 < counts["solve"] < 160


def test_one_ray_settles_every_variable_that_it_moves(counts):
    chain = [(0, [(j == i) - (j == i + 1) for j in range(30)], 0) for i in range(29)]
    found = exactlp.bounds(make_model([0] * 30, chain))
    assert set(found.values()) == {(0, None)} and len(replayed(found)) == 61
    assert list(map(len, found.certificate.to_dict()["common"])) == [30]
    assert counts == {"solve": 1, "_solve_in_full": 0}


def test_long_multipliers_that_differ_little_are_written_once():
    # The last row holds Σ xⱼ at its greatest value, which forces each xⱼ up, through all the other rows.
    size = 80
    rows = [(None, [(j + 1) * (i == j) for i in range(size)], 1) for j in range(size)]
    rows.append((sum(Fraction(1, j + 1) for j in range(size)), [1] * size, None))
    found = exactlp.bounds(make_model([0] * size, rows, [(None, None)] * size))
    assert list(found.values()) == [(Fraction(1, j + 1),) * 2 for j in range(size)]
    document = found.certificate.to_dict()
    written = sum(len(claim["multipliers"]["entries"]) for claim in replayed(found))
    assert written + sum(map(len, document["common"])) < 10 * size  # In full they would have size² entries.
    assert len(document["points"]) == 1


def test_a_feasible_origin_settles_the_bounds_that_it_is_on(counts):
    found = exactlp.bounds(make_model([-1] * 9, bounds=[(0, 1)] * 9))
    assert set(found.values()) == {(0, 1)} and counts["solve"] == 0


def test_a_long_row_is_read_once():
    found = exactlp.bounds(make_model([0] * 150, [(None, range(1, 151), 1)]))
    assert list(found.values()) == [(0, Fraction(1, j)) for j in range(1, 151)]
    assert sum(len(claim["multipliers"]["entries"]) for claim in replayed(found)) == 0


def test_wrong_floats_cost_only_time(monkeypatch):
    model, chance, solve = network(8, 3), random.Random(0), FloatSolver.solve

    def spoiled(self, question):
        found = solve(self, question)
        if isinstance(found, Vertex):
            chance.shuffle(chance.choice(found))
        return found

    right = dict(exactlp.bounds(model))
    monkeypatch.setattr(FloatSolver, "solve", spoiled)
    assert dict(exactlp.bounds(model)) == right


# Limits and workers


def stopping_after(count, stop):
    def observer(stage, done, total):
        if stage == "questions answered" and done >= count:
            raise stop

    return observe(observer)


@pytest.mark.parametrize(
    "stop", [exactlp.LimitReached("enough"), KeyboardInterrupt()], ids=["limit", "ctrl-c"]
)
def test_a_stop_keeps_what_is_proven_and_never_calls_the_rest_unbounded(stop):
    model = network(12, 1)
    with stopping_after(45, stop), pytest.raises(type(stop)) as caught:
        exactlp.bounds(model)
    part, whole = caught.value.solution, exactlp.bounds(model)
    assert part.status == "limit" and len(part) > 0 and len(part.unproven) > 0
    assert sorted([*part, *part.unproven]) == sorted(model.column_names)
    assert all(part[name] == whole[name] for name in part)
    assert 45 <= len(replayed(part)) < 73
    with pytest.raises(KeyError, match="a limit came before the proof"):
        part[part.unproven[0]]


def test_no_time_proves_nothing():
    with pytest.raises(exactlp.LimitReached) as caught:
        exactlp.bounds(make_model([0]), time_limit=0)
    part = caught.value.solution
    assert (part.status, dict(part), part.unproven, replayed(part)) == ("limit", {}, ("x0",), [])


class Inline(Executor):
    """Runs each job at once, and passes what it found through `alter`."""

    size = 2

    def __init__(self, alter=lambda found: found):
        self.alter = alter

    def submit(self, function, *arguments):
        future = Future()
        try:
            future.set_result(self.alter(pickle.loads(pickle.dumps(function(*arguments)))))
        except MemoryError as error:
            future.set_exception(error)
        return future


def test_workers_leave_only_the_first_solve_here(monkeypatch):
    model, settled, settle = network(12, 1), [], inquiry.Inquiry.settle
    right = dict(exactlp.bounds(model))
    monkeypatch.setattr(
        inquiry.Inquiry,
        "settle",
        lambda self, k: (settled.append(threading.current_thread()), settle(self, k)),
    )
    with ThreadPoolExecutor(2) as pool:
        found = exactlp.bounds(model, executor=pool)
    assert dict(found) == right and len(replayed(found)) == 73
    assert settled and threading.main_thread() not in settled


@pytest.mark.parametrize(
    "forge",
    [
        pytest.param(lambda answer: answer._replace(objective=(123, 1)), id="value"),
        pytest.param(lambda _: Answer("", "min", (0, 1), [], {}, "optimal", point=0), id="other question"),
        pytest.param(
            lambda _: Answer("", "min", (0, 1), [], {0: ((1, 1), (0, 1))}, "infeasible"), id="other bounds"
        ),
    ],
)
def test_a_worker_is_not_believed(forge):
    def alter(found):
        points = found.points or [Point(None, Integers(1, {}))]
        return sharing._Found({k: forge(answer) for k, answer in found.answers.items()}, points, found.common)

    model = network(6, 1)
    assert dict(exactlp.bounds(model, executor=Inline(alter))) == dict(exactlp.bounds(model))


def test_a_value_that_is_merely_reached_is_no_bound():
    def alter(found):
        found.points.append(Point(None, Integers(1, {})))
        reached = Answer("", "max", (0, 1), [], {}, "reached", (0, 1), len(found.points) - 1)
        return found._replace(answers=dict.fromkeys(found.answers, reached))

    assert exactlp.bounds(make_model([0], [(None, [2], 1)]), executor=Inline(alter))["x0"] == (0, 0.5)


def test_a_slow_job_hands_its_last_questions_back(monkeypatch):
    model, sizes = network(6, 1), []
    right = dict(exactlp.bounds(model))
    monkeypatch.setattr(sharing, "_JOB_SECONDS", 0)
    monkeypatch.setattr(sharing, "_JOB_LOADS", 0)
    monkeypatch.setattr(sharing, "_JOBS_PER_WORKER", 1)
    found = exactlp.bounds(model, executor=Inline(lambda part: sizes.append(len(part.answers)) or part))
    assert dict(found) == right and len(sizes) > 10


def test_workers_hand_in_rays_and_common_multipliers(counts):
    model = make_model([0] * 160, [(None, [*range(1, 151), *[0] * 10], 1)])
    found = exactlp.bounds(model, executor=Inline())
    assert list(found.values()) == [(0, Fraction(1, j)) for j in range(1, 151)] + [(0, None)] * 10
    assert len(replayed(found)) == 321 and counts["solve"] == 160  # None was solved again.


def test_a_failed_job_is_done_here():
    def fail(_):
        raise MemoryError

    model = network(6, 1)
    with pytest.warns(exactlp.ModelWarning, match="a worker failed with MemoryError"):
        assert dict(exactlp.bounds(model, executor=Inline(fail))) == dict(exactlp.bounds(model))


def test_a_stop_keeps_the_jobs_that_have_finished():
    kept = []

    def alter(found):
        kept.append(len(found.answers))
        if len(kept) == 2:
            raise KeyboardInterrupt
        return found

    with pytest.raises(KeyboardInterrupt) as caught:
        exactlp.bounds(network(12, 1), executor=Inline(alter))
    with stopping_after(1, KeyboardInterrupt()), pytest.raises(KeyboardInterrupt) as alone:
        exactlp.bounds(network(12, 1))
    assert len(replayed(caught.value.solution)) == len(replayed(alone.value.solution)) + kept[0]


@pytest.mark.filterwarnings("error::RuntimeWarning")
def test_values_beyond_doubles_give_no_warning_of_numpys():
    rows = [(f"r{i}", None, 0, [(i, 1), (i + 1, -(10**30))]) for i in range(12)]
    chain = exactlp.Model([(f"x{j}", 0, 0, 1 if j == 12 else None) for j in range(13)], rows)
    assert exactlp.bounds(chain)["x0"] == (0, 10**360)
