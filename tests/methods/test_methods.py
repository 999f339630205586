"""Karmarkar's method, affine scaling and the ellipsoid method as solvers."""

import ast
import json
import warnings
from fractions import Fraction
from pathlib import Path

import pytest
from hypothesis import given, settings

import exactlp
from exactlp.methods.simplex import state
from exactlp.solving.trace import read_trace, writing
from tests.support import (
    DATA,
    EXAMPLES,
    ROOT,
    answer,
    dense_model,
    is_vertex_if_any,
    make_model,
    mora,
    needs_data,
    small_models,
)

METHODS = ["karmarkar", "affine", "ellipsoid"]
FREE = (None, None)
AWKWARD = {
    "degenerate": make_model(
        [-1, -1], [(None, [1, 0], 1), (None, [0, 1], 1), (None, [1, 1], 2), (None, [2, 1], 3)]
    ),
    "rank-deficient": make_model([1, 2, 0], [(2, [1, 1, 1], 2), (4, [2, 2, 2], 4), (0, [1, 0, -1], 0)]),
    "inconsistent equalities": make_model([1, 1], [(1, [1, 1], 1), (3, [2, 2], 3)]),
    "infeasible on both sides": make_model([-1, -1], [(1, [1, -1], None), (1, [-1, 1], None)]),
    "unbounded": make_model([-1, 0], [(None, [1, -1], 1)]),
    "unbounded along a face": make_model([-1, 0, -1], [(None, [1, 0, 0], 1), (0, [0, 1, -1], 0)]),
    "no interior": make_model(
        [-1, -2, -3], [(None, [1, 1, 0], 1), (1, [1, 1, 0], None), (None, [1, 1, 1], 1)]
    ),
    "unbounded optimal face": make_model([1, -1], [(1, [1, -1], None)]),
    "a line": make_model([1, 1], [(1, [1, 1], None)], [FREE, FREE]),
    "free, off the origin": make_model([0, 0], [(-1, [1, 1], 2), (-3, [1, -1], 1)], [FREE, FREE]),
    "barely infeasible": make_model([1], [("1.000000000001", [1], None), (None, [1], 1)]),
    "far away": make_model([1, 1], [(10**15, [1, 3], None)]),
}


def assert_agrees(model, method, **options):
    solution = exactlp.solve(model, method, **options)
    assert answer(solution) == answer(exactlp.solve(model)) == answer(exactlp.solve(model, "simplex"))
    assert solution.status != "optimal" or is_vertex_if_any(model, list(solution.x.values()))


@pytest.mark.parametrize("method", METHODS)
@settings(max_examples=150)
@given(model=small_models(4, 4))
def test_all_five_methods_agree(method, model):
    assert_agrees(model, method)


@pytest.mark.heavy  # .ci/run runs it.
@pytest.mark.parametrize("method", METHODS)
@settings(max_examples=40)
@given(model=small_models(2, 2))
def test_the_textbook_runs_agree(method, model):
    assert_agrees(model, method, textbook=True)


@pytest.mark.parametrize("textbook", [False, True])
@pytest.mark.parametrize("method", METHODS)
@pytest.mark.parametrize("name", AWKWARD)
def test_each_kind_of_awkward_model(name, method, textbook):
    assert_agrees(AWKWARD[name], method, textbook=textbook)


@pytest.mark.parametrize("method", METHODS)
def test_no_method_finishes_with_a_simplex_pivot(method, monkeypatch):
    model = dense_model(6, 6, seed=2)
    truth = answer(exactlp.solve(model))
    monkeypatch.delattr(state.State, "__init__")
    assert answer(exactlp.solve(model, method)) == truth


def test_only_the_guesses_mention_floats():
    package = ROOT / "exactlp"
    files = [*package.glob("methods/**/*.py"), *package.glob("linalg/*.py")]
    guessing = {
        *package.glob("methods/auto/**/*.py"),
        *(package / f"linalg/{name}.py" for name in ("lifting", "float_factors")),
    }
    for path in sorted(set(files) - guessing):
        for node in ast.walk(ast.parse(path.read_text("utf-8"))):
            assert not isinstance(getattr(node, "value", None), float), path
            assert getattr(node, "id", None) not in ("float", "mpfr", "np", "arb", "sqrt", "log"), path


@pytest.mark.parametrize("method", METHODS)
def test_iterates_are_rational_and_stay_short(method):
    steps = list(exactlp.iterates(mora(), method, textbook=True))
    bits = max(
        max(v.numerator.bit_length(), v.denominator.bit_length())
        for s in steps
        if s.phase == "iterate"
        for v in s.x
    )
    assert {type(value) for step in steps for value in step.x} == {Fraction}
    assert bits < 4 * (steps[-1].L or 0) + 200
    assert all(abs(a - b) < Fraction(1, 1000) for a, b in zip(steps[-1].point, (220, 180), strict=True))


def test_a_model_that_is_far_too_large_is_told_so_at_the_start():
    with (
        pytest.warns(exactlp.ModelWarning, match="too large for ellipsoid.*auto"),
        pytest.raises(exactlp.LimitReached),
    ):
        exactlp.solve(dense_model(90, 90, seed=0), "ellipsoid", time_limit=0.2)


@pytest.mark.parametrize("method", METHODS)
def test_a_trace_holds_the_iterates_and_reads_back(method, cli):
    assert cli("solve", EXAMPLES / "mora.lp", "--method", method, "--trace", "run.jsonl.gz").code == 0
    saved = [event.x for event in read_trace("run.jsonl.gz") if hasattr(event, "x")]
    assert saved == [step.x for step in exactlp.iterates(exactlp.read(EXAMPLES / "mora.lp"), method)]


def test_a_stopped_run_keeps_its_trace(tmp_path):
    with pytest.raises(exactlp.LimitReached):
        exactlp.solve(
            dense_model(6, 6, seed=0), "ellipsoid", textbook=True, time_limit=0.3, trace=tmp_path / "run"
        )
    assert next(read_trace(tmp_path / "run")).method == "ellipsoid"


@pytest.mark.parametrize(
    "path", sorted((ROOT / "tests/samples").glob("trace-v1-*.jsonl")), ids=lambda path: path.stem
)
def test_a_version_1_trace_opens_whole(path, tmp_path):
    with writing(tmp_path / "copy") as record:
        for event in read_trace(path):
            record(event)
    original, copy = (
        [json.loads(line) for line in file.read_text().splitlines()] for file in (path, tmp_path / "copy")
    )
    assert copy == original


@pytest.mark.parametrize(
    ("old", "new", "cause"),
    [
        ('"version": 1', '"version": 3', ":1: unknown version"),
        ('"x": ["', '"x": ["1", "', ":2: x has"),
        ('"k": 0', '"k": 0.5', ":2: an iterate needs"),
        ("}\n", "\n", ":1: the line is not"),
    ],
)
def test_a_damaged_trace_names_its_line(old, new, cause, cli):
    Path("run").write_text((ROOT / "tests/samples/trace-v1-karmarkar.jsonl").read_text().replace(old, new, 1))
    with pytest.raises(exactlp.InputError, match=cause):
        list(read_trace("run"))


@pytest.mark.parametrize("method", METHODS)
@settings(max_examples=15)
@given(model=small_models(14, 16))
def test_models_beyond_the_exact_and_dense_paths(method, model):
    assert answer(exactlp.solve(model, method)) == answer(exactlp.solve(model))


@pytest.mark.parametrize("method", METHODS)
@pytest.mark.parametrize(
    "family", ["primal-degenerate", "rank-deficient", "infeasible", "unbounded", "network-flow"]
)
def test_each_status_on_larger_oracles(method, family):
    (case,) = exactlp.generate_oracles(1, family, size=16, difficulty=3)
    assert answer(exactlp.solve(case.model, method)) == answer(case.solution)


@pytest.mark.parametrize("name", AWKWARD)
def test_affine_scaling_hands_over_to_karmarkars_method(name, monkeypatch):
    monkeypatch.setattr("exactlp.methods.affine.scaling.MOST_STEPS", 0)
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        assert_agrees(AWKWARD[name], "affine")
    assert name != "degenerate" or "Karmarkar's method takes over" in str(caught[0].message)


@pytest.mark.filterwarnings("ignore:affine scaling has not ended")
def test_the_method_that_took_over_gets_the_credit(cli):
    """With steps this short, affine scaling is still far from the optimum after 1,000 of them."""
    path = ROOT / "examples/post-triangle.lp"
    flags = "--method", "affine", "--alpha", "1e-6", "--start", "1,1,6"
    steps = exactlp.solve(exactlp.read(path), "karmarkar").iterations
    (report,) = cli("solve", path, *flags, "--json", "--steps", "--trace", "run").objects
    assert (report["method"], report["iterations"]) == ("karmarkar", steps)
    assert [report["steps"][k]["method"] for k in (0, -1)] == ["affine", "karmarkar"]
    assert [event.method for event in read_trace("run") if hasattr(event, "method")] == [
        "affine",
        "karmarkar",
    ]
    assert cli("lemmas", path, "--trace", "run").code == 0
    assert f"karmarkar, {steps} iterations" in cli("solve", path, *flags).out
    assert f"{steps} steps of karmarkar" in cli("plot", path, *flags, "--out", "a.tex").out
    assert "karmarkar, optimum" in Path("a.tex").read_text()


def test_a_start_that_is_not_found_is_a_limit(monkeypatch):
    monkeypatch.setattr("exactlp.methods.affine.scaling.MOST_STEPS", 0)
    with pytest.raises(exactlp.LimitReached, match="affine scaling has not ended"):
        exactlp.affine.starting_point(make_model([1, 1], [(None, [1, 2], 1), (3, [2, 1], None)]))


@pytest.mark.parametrize("name", AWKWARD)
def test_the_sliding_objective_hands_over_to_the_primal_dual_system(name, monkeypatch):
    monkeypatch.setattr("exactlp.methods.ellipsoid.optimum.attempts", lambda *_: ())
    assert_agrees(AWKWARD[name], "ellipsoid")
    assert next(exactlp.iterates(AWKWARD[name], "ellipsoid")).c is None  # the run has no objective


@needs_data
@pytest.mark.parametrize(
    ("method", "name"),
    [("karmarkar", "stocfor1"), ("affine", "lotfi"), ("affine", "recipe"), ("ellipsoid", "afiro")],
)
def test_real_models(method, name):
    model = exactlp.read(DATA / f"netlib/{name}.mps.gz")
    assert answer(exactlp.solve(model, method)) == answer(exactlp.solve(model))
