"""`simplify`, against an exact solve for each bound and against lrs's `redund`."""

import itertools
import pickle
import random
import shutil
import subprocess
from concurrent.futures import Future, ThreadPoolExecutor
from dataclasses import replace
from fractions import Fraction

import pytest
from gmpy2 import mpq

import exactlp
from exactlp import checker
from exactlp.analysis.simplify import one_by_one, search, witnesses
from exactlp.analysis.simplify.pushing import FarthestSteps
from exactlp.analysis.simplify.witnesses import ShortestSteps
from exactlp.base.runtime import observe
from tests.support import DATA, expected, make_model, needs_data

pytestmark = pytest.mark.filterwarnings("error::RuntimeWarning")

FREE = None, None
TINY = Fraction(1, 10**30)


@pytest.fixture(params=["side by side", "one by one"])
def either_way(request, monkeypatch):
    """Run a test in the way of few dimensions, and in that of many."""
    if request.param == "one by one":
        monkeypatch.setattr(search, "_DENSE_UP_TO_DIMENSION", -1)


def region(rows, bounds=None):
    """The model of these rows, in which the columns are free unless `bounds` are given."""
    size = len(bounds or rows[0][1])
    return make_model([0] * size, rows, bounds or [FREE] * size)


def extreme(model, terms, side):
    """The least or greatest value of a sum, by one exact solve, or None if there is no such bound."""
    columns = [column._replace(cost=terms.get(j, mpq(0))) for j, column in enumerate(model.columns)]
    sense = "min" if side == "lower" else "max"
    found = exactlp.solve(replace(model, columns=columns, sense=sense, offset=0))
    return found.objective if found.status == "optimal" else None


def bounds_in(model):
    """Yield each bound as its item's field and place, its side, its value, and the item's terms."""
    for field in ("columns", "rows"):
        for place, item in enumerate(getattr(model, field)):
            terms = dict(item.entries) if field == "rows" else {place: mpq(1)}
            for side in ("lower", "upper"):
                if getattr(item, side) is not None:
                    yield field, place, side, getattr(item, side), terms


def implies(model, terms, side, value):
    reach = extreme(model, terms, side)
    return reach is not None and (reach >= value if side == "lower" else reach <= value)


def assert_agrees_with_naive_solves(model):
    result = exactlp.simplify(model)
    if exactlp.solve(model).status == "infeasible":
        assert (result.status, result.certificate.status, result.model) == ("infeasible", "infeasible", model)
        return result
    simpler, tight = result.model, []
    assert result.status == "simplified"
    for field, place, side, value, terms in bounds_in(model):
        assert implies(simpler, terms, side, value)
        item = getattr(model, field)[place]
        if (
            item.lower != item.upper
            and extreme(model, terms, "upper" if side == "lower" else "lower") == value
        ):
            is_whole = field == "rows" and None in (item.lower, item.upper)
            tight.append(item.name if is_whole else f"{side} bound of {field[:-1]} {item.name}")
    assert sorted(result.equalities) == sorted(tight)
    for field, place, side, value, terms in bounds_in(simpler):
        assert implies(model, terms, side, value)
        items = list(getattr(simpler, field))
        sides = ("lower", "upper") if items[place].lower == items[place].upper else (side,)
        items[place] = items[place]._replace(**dict.fromkeys(sides))
        assert not all(implies(replace(simpler, **{field: items}), terms, end, value) for end in sides)
    assert set(model.row_names) - set(simpler.row_names) == set(result.redundant) & set(model.row_names)
    return result


def random_model(seed):
    """A small model around a hidden point, with many ties and dependencies, and sometimes extreme numbers."""
    chance = random.Random(seed)
    size = chance.randint(1, 4)
    point = [chance.choice([0, 0, 1, -2, Fraction(1, 3)]) for _ in range(size)]
    gaps = chance.choice([[0], [0, 1], [0, 1, 1, 2, 3], [1, 2], [0, TINY, 1, 1 + TINY], [0, 1, 2, 3, -TINY]])
    nudges = chance.choice([[0], [0], [0, 0, 0, TINY]])
    scales = chance.choice([[1], [1], [1, 10**400, Fraction(1, 10**400)]])
    units = [chance.choice(scales) for _ in range(size)]

    def ends(value, scale, kinds):
        lower, upper = (value - chance.choice(gaps)) * scale, (value + chance.choice(gaps)) * scale
        by_kind = {"<": (None, upper), ">": (lower, None), "r": (lower, upper), "=": (value * scale,) * 2}
        return by_kind.get(chance.choice(kinds), FREE)

    lines, rows = [], []
    for _ in range(chance.randint(0, 8)):
        line = [chance.choice([0, 0, 1, -1, 2]) for _ in range(size)]
        if lines and chance.random() < 0.4:
            factor, other = chance.choice([0, 1, -1]), chance.choice([1, -1, 2])
            line = [factor * a + other * b for a, b in zip(*chance.choices(lines, k=2), strict=True)]
        lines.append(line := [a + chance.choice(nudges) for a in line])
        scale = chance.choice(scales)
        lower, upper = ends(sum(a * x for a, x in zip(line, point, strict=True)), scale, "<<<<>>>>rr=f")
        rows.append((lower, [a * Fraction(scale) / unit for a, unit in zip(line, units, strict=True)], upper))
    return region(rows, [ends(x, unit, "ffff>><rr=") for x, unit in zip(point, units, strict=True)])


@pytest.mark.parametrize(
    "seeds", [range(60), pytest.param(range(60, 1500), marks=pytest.mark.heavy)], ids=["few", "many"]
)
def test_random_models_agree_with_a_solve_for_each_bound(either_way, seeds):
    results = [assert_agrees_with_naive_solves(random_model(seed)) for seed in seeds]
    assert {result.status for result in results} == {"simplified", "infeasible"}
    assert sum(bool(result.equalities) for result in results) > len(seeds) // 10


SQUARE = [(0, 1), (0, 1)]
CASES = {
    "the first duplicate stays": (
        region([(None, [2, 2], 2), (None, [1, 1], 1), (-3, [-3, -3], None)]),
        ["r1", "r2"],
        [],
    ),
    "a column's bound stays before its row": (region([(None, [2, 0], 2)], SQUARE), ["r0"], []),
    "one end of a range": (
        region([(-5, [1, 1], 1)], [(0, None), (0, 7)]),
        ["lower bound of row r0", "upper bound of column x1"],
        [],
    ),
    "the last dependent equation goes": (
        region([(1, [1, 1, 0], 1), (3, [1, 2, 1], 3), (2, [0, 1, 1], 2)]),
        ["r2"],
        [],
    ),
    "a row that touches a vertex": (region([(None, [1, 1], 2)], SQUARE), ["r0"], []),
    "redundant by 1e-30": (region([(None, [1, 1], 2 + TINY)], SQUARE), ["r0"], []),
    "needed by 1e-30": (region([(None, [1, 1], 2 - TINY)], SQUARE), [], []),
    "tilted by 1e-30": (region([(None, [1, 0], 1), (None, [1, TINY], 1)]), [], []),
    "a slab of width 1e-30": (region([(1, [1, 3], None), (None, [1, 3], 1 + TINY)]), [], []),
    "a slab of width 0": (region([(1, [1, 3], None), (None, [1, 3], 1)]), ["r1"], ["r0", "r1"]),
    "a cone with a line": (
        region([(0, [1, 0, 1], None), (0, [1, 1, 2], None), (0, [0, 1, 1], None)]),
        ["r1"],
        [],
    ),
    "a cycle of inequalities": (
        region([(0, [1, -1, 0], None), (0, [0, 1, -1], None), (0, [-1, 0, 1], None)]),
        ["r2"],
        ["r0", "r1", "r2"],
    ),
    "a forcing row": (
        region([(None, [1, 1], 0)], [(0, None), (0, None)]),
        ["r0"],
        ["r0", "lower bound of column x0", "lower bound of column x1"],
    ),
    "the same only on the hull": (
        region([(0, [1, -1], 0), (None, [1, 0], 1), (None, [0, 1], 1)]),
        ["r2"],
        [],
    ),
    "zero rows and a free row": (
        region([(None, [0], 1), (0, [0], 0), (0, [0], None), (None, [1], None)]),
        ["r0", "r1", "r2", "r3"],
        ["r2"],
    ),
    "no rows": (region([], SQUARE), [], []),
    "no columns": (make_model([], [(None, [], 1), (0, [], 0)]), ["r0", "r1"], []),
    "nothing": (make_model([]), [], []),
}


@pytest.mark.parametrize("case", CASES)
def test_known_answers(either_way, case):
    model, redundant, equalities = CASES[case]
    result = assert_agrees_with_naive_solves(model)
    assert (result.redundant, result.equalities) == (redundant, equalities)
    checker.verify(checker.parse(result.certificate.to_dict()))
    again = exactlp.simplify(result.model)
    assert (again.model, again.redundant, again.equalities) == (result.model, [], [])


@pytest.mark.parametrize(
    "model",
    [
        region([(None, [1, 1], -TINY)], SQUARE),
        region([(1, [1, 1], 1), (3, [2, 2], 3)]),
        region([(1, [0], None)]),
        region([], [(1, 0)]),
        make_model([], [(1, [], 1)]),
    ],
)
def test_an_infeasible_model_is_proven_so(model):
    result = exactlp.simplify(model)
    assert (result.status, result.certificate.status, result.redundant) == ("infeasible", "infeasible", [])
    assert "infeasible (proven)" in str(result)


def test_all_but_the_bounds_is_kept_even_if_the_objective_is_unbounded():
    model = make_model([1, 2], [(1, [1, 1], None), (0, [1, 1], None)], sense="max", offset=5)
    result = exactlp.simplify(model)
    assert result.model == replace(model, rows=model.rows[:1])
    assert pickle.loads(pickle.dumps(result)).redundant == ["r1"]


def test_an_integer_model_is_refused_but_not_its_relaxation():
    model = replace(region([(None, [1, 1], 3)], SQUARE), integers=["x0"], integral=True)
    with pytest.raises(exactlp.InputError, match="relaxation"):
        exactlp.simplify(model)
    assert exactlp.simplify(model.relaxation()).model.relaxed


def test_a_bound_is_never_named_as_a_row_is():
    model = region([(None, [1], 1)], [(0, 2)])
    model = replace(model, rows=[model.rows[0]._replace(name="upper bound of column x0")])
    assert exactlp.simplify(model).redundant == ["(upper bound of column x0)"]


def test_a_proof_may_rest_on_bounds_that_are_dropped_later(monkeypatch):
    monkeypatch.setattr(search, "_DENSE_UP_TO_DIMENSION", -1)
    # Each redundant row touches the square at one corner, where any two others around it imply it.
    rows = [(None, [i, 9 - i], 9) for i in (4, 5, 3, 6, 2, 7, 1, 8, 0, 9)]
    assert exactlp.simplify(region(rows, [(0, 5), (0, 5)])).model.row_names == ("r8", "r9")


def random_rows(seed, count, size, largest):
    """Rows around a point that is not the origin."""
    chance = random.Random(seed)
    lines = [[chance.randint(-largest, largest) for _ in range(size)] for _ in range(count)]
    return [(None, line, 5 * sum(line) + chance.randint(1, 3 * largest)) for line in lines if any(line)]


def count_calls(monkeypatch, owner, name):
    calls, original = [], getattr(owner, name)
    monkeypatch.setattr(owner, name, lambda *arguments: calls.append(0) or original(*arguments))
    return calls


@pytest.mark.skipif(not shutil.which("redund"), reason="lrs's redund is not installed")
@pytest.mark.parametrize("largest", [2, 1000])
def test_it_keeps_the_rows_that_redund_keeps(either_way, largest, tmp_path):
    def scaled(b, *a):
        return tuple(Fraction(value) / max(map(abs, a)) for value in (b, *a))

    rows = random_rows(largest, 80, 4, largest)
    lines = [" ".join(map(str, (b, *(-value for value in a)))) for _, a, b in rows]
    (tmp_path / "in").write_text(
        "\n".join(["rows", "H-representation", "begin", f"{len(rows)} 5 integer", *lines, "end\n"])
    )
    subprocess.run(["redund", "in", "out"], cwd=tmp_path, check=True, capture_output=True)
    words = (tmp_path / "out").read_text().rpartition("begin")[2].partition("end")[0].split()[3:]
    theirs = [scaled(*map(Fraction, words[i : i + 5])) for i in range(0, len(words), 5)]
    kept = [lines[int(name[1:])] for name in exactlp.simplify(region(rows)).model.row_names]
    assert sorted(scaled(*map(int, line.split())) for line in kept) == sorted(theirs)


@pytest.mark.parametrize("squeeze", [0, 1 - TINY, 1], ids=["round", "thin", "with a line"])
def test_few_dimensions_need_no_lp_of_their_own_for_a_row(monkeypatch, squeeze):
    def squeezed(a):
        return [*a[:3], a[3] * (1 - squeeze) + a[0] * squeeze]

    loops = count_calls(monkeypatch, one_by_one, "settle_one_by_one")
    rows = [(None, squeezed(a), b - 5 * sum(a)) for _, a, b in random_rows(3, 600, 4, 1000)]
    assert len(exactlp.simplify(region(rows)).redundant) > 500
    assert not loops


def test_a_long_chain_needs_no_lp_for_a_bound(monkeypatch):
    loops, size = count_calls(monkeypatch, one_by_one, "settle_one_by_one"), 500
    columns = [(f"x{j}", 0, -1, 1) for j in range(size + 1)]
    model = exactlp.Model(columns, [(f"r{i}", None, 3, [(i, 1), (i + 1, -1)]) for i in range(size)])
    assert exactlp.simplify(model).redundant == list(model.row_names)
    assert not loops


def transport(size):
    """A transportation polytope, in which the last equation and every upper bound is redundant."""
    cells = list(itertools.product(range(size), repeat=2))
    rows = [(1, [int(cell[axis] == i) for cell in cells], 1) for axis in (0, 1) for i in range(size)]
    redundant = [f"r{2 * size - 1}", *(f"upper bound of column x{j}" for j in range(len(cells)))]
    return region(rows, [(0, 1)] * len(cells)), redundant


def test_many_dimensions_need_no_exact_solve_for_a_bound(monkeypatch):
    model, redundant = transport(8)
    pushes = count_calls(monkeypatch, FarthestSteps, "settle")
    solves = count_calls(monkeypatch, FarthestSteps, "_settle_exactly")
    assert exactlp.simplify(model).redundant == redundant
    assert (len(pushes), len(solves)) == (64, 0)


def test_a_run_of_highs_that_takes_too_long_is_given_up(monkeypatch):
    model, redundant = transport(7)
    monkeypatch.setattr(witnesses, "_LEAST_PATIENCE", 1e-9)
    loads = count_calls(monkeypatch, ShortestSteps, "_load")
    assert exactlp.simplify(model).redundant == redundant
    assert 1 < len(loads) < 49


@pytest.fixture
def small_jobs(monkeypatch):
    monkeypatch.setattr(one_by_one, "_LEAST_IN_A_JOB", 100)


def test_workers_find_the_witnesses(monkeypatch, small_jobs):
    model, redundant = transport(8)
    jobs = count_calls(monkeypatch, one_by_one, "_witnesses")
    tries = count_calls(monkeypatch, ShortestSteps, "try_to_keep")
    with ThreadPoolExecutor(2) as executor:
        assert exactlp.simplify(model, executor=executor).redundant == redundant
    assert len(jobs) == 2 and len(tries) <= 128


def test_a_failed_job_is_done_without_the_workers(small_jobs):
    class Broken(ThreadPoolExecutor):
        def submit(self, *_):
            (future := Future()).set_exception(OSError("the worker died"))
            return future

    model, redundant = transport(8)
    with pytest.warns(exactlp.ModelWarning, match="the worker died") as warnings:
        assert exactlp.simplify(model, executor=Broken()).redundant == redundant
    assert len(warnings) == 1


@pytest.mark.parametrize("stop", [exactlp.LimitReached("no more time"), KeyboardInterrupt()], ids=repr)
def test_a_stop_leaves_what_is_proven(stop):
    def stop_halfway(stage, done, total):
        if stage == "testing bounds" and 2 * done >= total:
            raise stop

    model, redundant = transport(8)
    with observe(stop_halfway), pytest.raises(type(stop)) as caught:
        exactlp.simplify(model)
    result = caught.value.solution
    assert result.status == "limit" and "more may be redundant" in str(result)
    assert 20 < len(result.redundant) < 45 and set(result.redundant) < set(redundant)
    document = result.certificate.to_dict()
    assert document["simplification"]["interior"] is None
    checker.verify(checker.parse(document))


def test_a_stop_cancels_the_jobs_that_are_left(monkeypatch, small_jobs):
    futures = []

    class OnlyTheFirst(ThreadPoolExecutor):
        def submit(self, *job):
            futures.append(Future() if futures else super().submit(*job))
            return futures[-1]

    def interrupted(*_):
        raise KeyboardInterrupt

    monkeypatch.setattr(FarthestSteps, "settle", interrupted)
    with OnlyTheFirst() as executor, pytest.raises(KeyboardInterrupt) as caught:
        exactlp.simplify(transport(8)[0], executor=executor)
    assert caught.value.solution.status == "limit" and futures[1].cancelled()


def test_no_time_leaves_the_model_as_it_is():
    model, _ = transport(3)
    with pytest.raises(exactlp.LimitReached) as caught:
        exactlp.simplify(model, time_limit=0)
    assert (caught.value.solution.status, caught.value.solution.model) == ("limit", model)


REAL = {"afiro", "sc50a", "adlittle", "blend", "recipe", "bore3d", "agg", "hilbert-20", "minimax-14-512"}


@needs_data
@pytest.mark.heavy
@pytest.mark.parametrize(
    ("folder", "file"),
    [
        (f, row["file"])
        for f in ("netlib", "hard")
        for row in expected(f)
        if row["file"].split(".")[0] in REAL
    ],
)
def test_real_models_keep_their_optimum(folder, file):
    model = exactlp.read(DATA / folder / file)
    result = exactlp.simplify(model)
    assert result.status == "simplified"
    assert exactlp.solve(result.model).objective == exactlp.solve(model).objective


def test_a_column_that_becomes_fixed_does_not_count_as_more_bounds():
    point = exactlp.model_from_arrays([0, 0], A_ub=[[1, 1]], b_ub=[0])
    assert "2 before, 2 after" in str(exactlp.simplify(point))
