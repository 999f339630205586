"""True runs pass their replay, a trace that is cut short is incomplete, and an altered method is told no."""

import gzip
import json
import random
from fractions import Fraction
from pathlib import Path

import pytest
from gmpy2 import mpq
from hypothesis import given, settings

import exactlp
from exactlp import ellipsoid, karmarkar
from exactlp.methods.affine import scaling
from exactlp.methods.interior.space import Space
from exactlp.methods.karmarkar import phases
from tests.support import DATA, EXAMPLES, ROOT, dense_model, make_model, needs_data, small_models
from tests.theory.traces import MODELS, failures, in_version_1, replayed, save, trace_of, verdict, written_by

SAMPLES = ROOT / "tests/samples"
RUNS = [
    ("mora", "auto", {}),
    ("infeasible", "auto", {}),
    ("unbounded", "auto", {}),
    ("crossed", "affine", {}),
    *((name, "simplex", {}) for name in ("mora", "diet", "free", "flat", "infeasible", "unbounded")),
    *((name, "simplex", {"rule": "lowest-index"}) for name in ("mora", "diet", "infeasible")),
    *((name, "simplex", {"form": "two-phase"}) for name in ("mora", "diet", "level", "infeasible")),
    *((name, "karmarkar", {}) for name in ("tiny", "edge", "empty", "ray")),
    *((name, "karmarkar", {"form": "avila"}) for name in ("tiny", "empty", "ray")),
    ("form", "karmarkar", {"form": "given"}),
    ("form", "karmarkar", {"form": "given", "textbook": True}),
    ("tiny", "karmarkar", {"textbook": True}),
    ("tiny", "karmarkar", {"alpha": "9/10", "epsilon": "1/100"}),
    *((name, "affine", {}) for name in ("mora", "walk", "flat", "edge", "level", "free")),
    *((name, "affine", {}) for name in ("infeasible", "contradiction", "unbounded", "ray")),
    ("post", "affine", {"textbook": True, "start": (1, 1, 6)}),
    ("mora", "affine", {"alpha": "9/10", "epsilon": "1/100"}),
    ("walk", "affine", {"origin": (-1, 2), "theta": 1}),
    *((name, "ellipsoid", {}) for name in ("mora", "tiny", "infeasible", "unbounded", "level")),
    ("contradiction", "ellipsoid", {}),
    ("tiny", "ellipsoid", {"radius": "1/2"}),
    ("ray", "ellipsoid", {"textbook": True, "radius": 4}),
]


def label(value):
    return ",".join(value) if isinstance(value, dict) else None


@pytest.mark.parametrize(("name", "method", "options"), RUNS, ids=label)
def test_a_true_run_passes_and_is_incomplete_without_its_end(name, method, options):
    lines = trace_of(name, method, **options)
    assert verdict(lines) == "true"
    if len(lines) < 60:
        assert verdict(lines[:-1], MODELS[name]) == "cut"
        if not {"form", "origin", "radius"} & options.keys():
            assert verdict(in_version_1(lines), MODELS[name]) == "true"
            # Without its model, a lone header shows nothing, unless it has the contradiction itself.
            shows_nothing = len(lines) == 2 and "problem" not in lines[0]
            assert verdict(in_version_1(lines)) == ("cut" if shows_nothing else "true")


@pytest.mark.parametrize("path", sorted(SAMPLES.glob("trace-v*")), ids=lambda path: path.stem)
def test_a_stored_trace_passes_without_its_model(path):
    report = exactlp.lemmas(trace=path)
    assert (report.holds, report.complete) == (True, True)


def test_the_end_mark_claims_the_answer():
    header, *_, end = trace_of("mora", "simplex")
    assert (header["version"], [column["cost"] for column in header["model"]["columns"]]) == (2, ["1", "7/5"])
    assert end == {
        "phase": "end",
        "lines": 4,
        "status": "optimal",
        "objective": "472",
        "point": ["220", "180"],
    }
    assert trace_of("infeasible", "auto")[-1] == {"phase": "end", "lines": 1, "status": "infeasible"}


def test_a_warm_start_may_begin_at_any_basic_point():
    lines = written_by(exactlp.solve, MODELS["mora"], "simplex", warm_start={"x0": 300, "x1": 100})
    assert (lines[1]["x"], verdict(lines)) == (["300", "100"], "true")
    del lines[0]["given_start"]
    assert verdict(lines) == "false"


@pytest.mark.parametrize(
    ("function", "arguments", "options"),
    [
        (karmarkar.phase_two, ([[1, -2, 1]], [0, 0, 1]), {}),
        (karmarkar.phase_two, ([[1, -2, 1]], [1, -2, 2]), {"alpha": "1/2", "epsilon": "1e-3"}),
        (ellipsoid.decide_strict, ([[3], [-3]], [1, -1]), {}),
        (ellipsoid.decide_strict, ([[-1, 0], [0, -1]], [-1, -2]), {"textbook": True, "radius": 10}),
        (ellipsoid.decide_strict, ([[-1, 0]], [-3]), {"radius": 7}),
        (ellipsoid.decide_weak, ([[1], [-1]], [1, -2]), {}),
        (ellipsoid.decide_weak, ([[1, 1], [-1, -1], [0, -1]], [3, -3, -1]), {}),
        (ellipsoid.decide_weak, ([], []), {"dimension": 2, "textbook": True}),
        (ellipsoid.decide_strict, ([], []), {"dimension": 2, "textbook": True}),
    ],
)
def test_the_run_of_a_function_passes_and_is_of_no_model(function, arguments, options):
    lines = written_by(function, *arguments, **options)
    assert (verdict(lines), verdict(lines, MODELS["tiny"])) == ("true", "false")
    assert verdict([*lines[:-1], lines[-1] | {"status": "infeasible"}]) == "false"
    if "radius" not in options:
        old = in_version_1(lines)
        assert (verdict(old), verdict(old[:1])) == ("true", "cut")


@pytest.mark.parametrize(
    ("name", "method"),
    [("tiny", "karmarkar"), ("flat", "affine"), ("infeasible", "ellipsoid"), ("diet", "simplex")],
)
def test_a_trace_that_is_cut_at_any_line_is_incomplete(name, method):
    old = in_version_1(trace_of(name, method))
    assert {verdict(old[:i], MODELS[name]) for i in range(1, len(old))} == {"cut"}


@pytest.mark.parametrize("packed", [False, True])
def test_a_file_that_breaks_off_exits_with_3_unless_a_step_is_false(cli, packed):
    def outcome(lines, length):
        data = Path(save(lines, "run")).read_bytes()
        Path("run").write_bytes((gzip.compress(data) if packed else data)[:length])
        ran = cli("lemmas", "--trace", "run", "--json")
        return ran.code, ran.objects[0]["complete"], ran.objects[0]["holds"]

    lines = trace_of("post", "affine")
    assert outcome(lines, None) == (0, True, True)
    assert {outcome(lines, length) for length in (5, 40, 400, -3)} == {(3, False, False)}
    lines[-5]["x"] = lines[-6]["x"]
    assert outcome(lines, -3) == (1, False, False)


def test_a_run_that_a_limit_stops_has_no_end_mark(tmp_path):
    with pytest.raises(exactlp.LimitReached):
        exactlp.solve(
            dense_model(3, 3, 0), "ellipsoid", textbook=True, time_limit=0.1, trace=tmp_path / "run"
        )
    lines = [json.loads(line) for line in (tmp_path / "run").read_text().splitlines()]
    assert (lines[-1].get("phase") != "end", verdict(lines[:9])) == (True, "cut")


def test_a_model_without_a_trace_is_complete_although_parts_are_left_out(cli):
    exactlp.write(dense_model(1, 401, seed=0), "wide.lp")
    ran = cli("lemmas", "wide.lp", "--json")
    assert (ran.code, ran.objects[0]["complete"]) == (0, True)


def test_a_perturbed_cost_in_the_projection_is_told_no(monkeypatch):
    project = Space.project
    monkeypatch.setattr(Space, "project", lambda self, x, c: project(self, x, [mpq(1, 2**30), *c[1:]]))
    lines = written_by(exactlp.solve, MODELS["tiny"], "karmarkar")
    assert failures(lines) == {"Karmarkar step direction"}


def test_a_default_affine_step_of_nine_tenths_is_told_no(monkeypatch):
    monkeypatch.setattr(scaling, "LONG_STEP", mpq(9, 10))
    row = replayed(written_by(exactlp.solve, MODELS["post"], "affine"))[0]["affine step length, run 2"]
    assert (row.holds, row.step, round(row.value, 9)) == (
        False,
        1,
        round(Fraction(9, 10) - Fraction(2, 3), 9),
    )


@pytest.mark.parametrize(
    ("bits", "broken"), [(3, "Karmarkar stop"), (1, "Karmarkar stop"), (-2, "the run is whole")]
)
def test_a_stop_at_another_bound_is_told_no(monkeypatch, bits, broken):
    shifted = phases.shifted
    monkeypatch.setattr(phases, "shifted", lambda value, by: shifted(value, by + bits))
    assert failures(written_by(exactlp.solve, MODELS["tiny"], "karmarkar", textbook=True)) == {broken}


def test_a_large_form_starts_far_from_every_bound():
    model = make_model([-1] * 12, [(None, [1 + (i * j) % 3 for j in range(12)], 20 + i) for i in range(15)])
    lines = written_by(exactlp.solve, model, "affine")
    assert (set(lines[1]["x"]), verdict(lines)) == ({"35"}, "true")
    assert verdict([lines[0] | {"theta": "2"}, *lines[1:3]]) == "false"


@pytest.mark.heavy
@pytest.mark.parametrize("options", [{"start": (1, 1, 6)}, {}], ids=["main", "search"])
def test_karmarkar_takes_over_only_after_1000_steps(options):
    model = MODELS["post" if options else "infeasible"]
    lines = written_by(exactlp.solve, model, "affine", alpha="1e-6", **options)
    second = next(i for i, line in enumerate(lines) if line.get("method") == "karmarkar")
    old = in_version_1(lines)
    assert (verdict(lines), verdict(old), verdict(old[:second], model)) == ("true", "true", "cut")
    assert verdict(old[: second - 1] + old[second:], model) == "false"


@pytest.mark.heavy
@pytest.mark.parametrize(
    ("method", "options"),
    [
        *((method, {}) for method in ("auto", "simplex", "karmarkar", "affine", "ellipsoid")),
        ("simplex", {"textbook": True}),
        ("simplex", {"form": "two-phase"}),
        ("karmarkar", {"form": "avila"}),
        ("karmarkar", {"alpha": "0.99", "epsilon": "1/4"}),
        ("affine", {"textbook": True}),
        ("affine", {"alpha": "1/3", "theta": "1/2"}),
        ("ellipsoid", {"radius": 2}),
    ],
    ids=label,
)
@settings(max_examples=40)
@given(model=small_models(4, 3))
def test_every_real_trace_passes_its_replay(method, options, model):
    assert verdict(written_by(exactlp.solve, model, method, **options), model) == "true"


@pytest.mark.heavy
@pytest.mark.parametrize("seed", range(10))
def test_a_walk_from_any_origin_passes(seed):
    origin = [random.Random(2 * seed + j).randint(-9, 9) for j in range(2)]
    assert verdict(written_by(exactlp.solve, MODELS["walk"], "affine", origin=origin)) == "true"


@needs_data
@pytest.mark.heavy
@pytest.mark.parametrize("method", ["simplex", "karmarkar", "affine"])
@pytest.mark.parametrize("name", ["netlib/afiro.mps.gz", "faults/karmarkar-slow.lp"])
def test_a_real_model_passes(name, method):
    assert verdict(written_by(exactlp.solve, exactlp.read(DATA / name), method)) == "true"


@needs_data
def test_no_stored_fault_is_confirmed(cli):
    codes = {}
    for path in (DATA / "faults").glob("*.jsonl"):
        model = EXAMPLES / ("post-triangle.lp" if path.name.startswith("a-") else "mora.lp")
        codes[path.stem] = {cli("lemmas", *given, "--trace", path).code for given in ([], [model])}
    assert codes.pop("k-cut5") == {3} and len(codes) == 5 and all(code == {1} for code in codes.values())
