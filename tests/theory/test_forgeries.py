"""A true trace with one change is no longer confirmed, and the row that fails names the change."""

import re
from fractions import Fraction

import pytest

import exactlp
from exactlp import ellipsoid, karmarkar
from tests.support import make_model
from tests.theory.traces import (
    MODELS,
    failures,
    forgeries,
    in_version_1,
    mixed,
    replayed,
    tidied,
    times,
    trace_of,
    verdict,
    with_line,
    written_by,
)

HEAVY = pytest.mark.heavy


def case(name, method, still_true="", marks=HEAVY, **options):
    """`still_true` matches the changes that give another true run, or one that no replay can tell from it."""
    return pytest.param(name, method, options, still_true, marks=marks, id="-".join([name, method, *options]))


@pytest.mark.parametrize(
    ("name", "method", "options", "still_true"),
    [
        case("mora", "auto", marks=()),
        case("crossed", "affine", marks=()),
        case("mora", "simplex", marks=()),
        case("diet", "simplex", marks=()),
        case("form", "karmarkar", "add epsilon", marks=(), form="given"),
        case("post", "affine"),
        case("infeasible", "ellipsoid"),
        case("mora", "simplex", rule="lowest-index"),
        case("diet", "simplex", form="two-phase"),
        case("diet", "simplex", textbook=True),
        *(case(name, "simplex") for name in ("infeasible", "unbounded", "free")),
        *(case(name, "karmarkar") for name in ("edge", "ray")),
        case("tiny", "karmarkar", "add epsilon", textbook=True),
        case("tiny", "karmarkar", alpha="9/10", epsilon="1/100"),
        case("ray", "karmarkar", "add epsilon line 0|drop run at 0", form="avila"),
        *(case(name, "affine") for name in ("mora", "flat", "edge", "level", "infeasible", "unbounded")),
        case("post", "affine", "drop line 1$", textbook=True, start=(1, 1, 6)),
        case("walk", "affine", origin=(-1, 2), theta=1),
        case("mora", "ellipsoid"),
        case("tiny", "ellipsoid", "drop run at 0", radius="1/2"),
    ],
)
def test_no_small_change_is_confirmed(name, method, options, still_true):
    lines = trace_of(name, method, **options)
    tried = [(change, forged) for change, forged in forgeries(lines, 2 if len(lines) > 12 else 6) if forged]
    confirmed = [change for change, forged in tried if verdict(forged) == "true"]
    assert len(tried) > 20
    assert [change for change in confirmed if not (still_true and re.match(still_true, change))] == []


@HEAVY
@pytest.mark.parametrize(
    ("name", "method"), [("tiny", "karmarkar"), ("flat", "affine"), ("infeasible", "ellipsoid")]
)
def test_no_small_change_is_confirmed_in_version_1(name, method):
    tried = forgeries(in_version_1(trace_of(name, method)))
    confirmed = [change for change, forged in tried if forged and verdict(forged, MODELS[name]) == "true"]
    assert [change for change in confirmed if not change.startswith("add epsilon")] == []


def change(line, key, make):
    return lambda lines: with_line(lines, line, **{key: make(lines[line][key], lines)})


def stop_early(lines):
    return lines[:5] + [line for line in lines[5:] if line["phase"] == "purify"]


def purifying_from(lines):
    return next(i for i, line in enumerate(lines) if line.get("phase") == "purify")


def skew(Q, _):
    return [[Q[0][0], "1", *Q[0][2:]], *Q[1:]]


@pytest.mark.parametrize(
    ("alter", "broken", "step"),
    [
        (change(8, "Q", lambda Q, _: times(Q, -1)), "2.4 positive definite", 7),
        (change(8, "Q", skew), "2.4 positive definite", 7),
        (change(8, "Q", lambda Q, _: times(Q, "0.9999")), "2.12 containment", 7),
        (change(8, "x", lambda x, _: times(x, "1.01")), "2.12 containment", 7),
        (change(1, "Q", lambda Q, _: times(Q, "1/4")), "2.12 containment", 0),
        (change(1, "x", lambda x, _: ["1", "0"]), "2.12 containment", 0),
        (change(8, "Q", lambda Q, _: times(Q, "1.1")), "2.17b volume decay", 7),
        (change(8, "Q", lambda Q, _: times(Q, "1.0000001")), "ellipsoid update", 7),
        (change(8, "x", lambda x, _: times(x, "1.0001")), "ellipsoid update", 7),
        (change(8, "cut", lambda cut, _: (cut + 1) % 5), "ellipsoid cut", 7),
        (change(0, "iteration_bound", lambda *_: 9), "ellipsoid step bound", None),
        (change(0, "L", lambda L, _: L + 1), "ellipsoid L", None),
        (change(0, "L", lambda L, _: L + 1), "the run is of this model", None),
        (change(0, "radius_bits", lambda R, _: R - 1), "ellipsoid radius", None),
        (change(0, "b", lambda b, _: [*b[:-1], "0"]), "ellipsoid relaxation", None),
        (change(0, "b", lambda b, _: [str(Fraction(v) // 1) for v in b]), "ellipsoid relaxation", None),
        (lambda lines: lines[:5] + lines[6:], "ellipsoid step numbers", 5),
    ],
)
def test_an_altered_ellipsoid_is_caught_at_its_first_bad_step(alter, broken, step):
    row = replayed(alter(trace_of("tiny", "ellipsoid", textbook=True)[:10]))[0][broken]
    assert (row.holds, row.step) == (False, step)


@pytest.mark.parametrize(
    ("alter", "broken", "step"),
    [
        (change(4, "x", lambda x, _: x[::-1]), "Karmarkar feasibility", 3),
        (change(4, "x", lambda x, _: times(x, 1 + Fraction(1, 10**99))), "Karmarkar feasibility", 3),
        (change(1, "x", lambda _, lines: lines[2]["x"]), "Karmarkar feasibility", 0),
        (change(4, "x", lambda _, lines: lines[-2]["x"]), "Karmarkar interior", 3),
        (change(4, "x", lambda _, lines: lines[3]["x"]), "Karmarkar potential", 3),
        (change(0, "L", lambda *_: 0), "Karmarkar L", None),
        (change(0, "iteration_bound", lambda k, _: k + 1), "Karmarkar step bound", None),
        (change(4, "x", lambda x, lines: mixed(x, lines[3]["x"], "1e-7")), "Karmarkar step length", 3),
        (change(4, "x", lambda x, lines: mixed(x, lines[-2]["x"], "1e-11")), "Karmarkar step direction", 3),
        (change(0, "textbook", lambda *_: False), "Karmarkar step length", 1),
        (stop_early, "Karmarkar stop", 3),
        (lambda lines: with_line(stop_early(lines), 0, epsilon="1e-9"), "Karmarkar stop", 3),
        (lambda lines: with_line(stop_early(lines), 0, epsilon="1/14"), "Karmarkar lines", 3),
        (change(-2, "x", lambda _, lines: lines[1]["x"]), "Karmarkar purification", 3),
    ],
)
def test_an_altered_projective_step_is_caught(alter, broken, step):
    lines = trace_of("tiny", "karmarkar", textbook=True)
    row = replayed(alter(lines[:6] + lines[purifying_from(lines) :]))[0][broken]
    assert (row.holds, row.step) == (False, step)


@pytest.mark.parametrize("bits", [1, 3])
def test_purifying_may_not_begin_just_above_the_stop(bits):
    lines = trace_of("tiny", "karmarkar", textbook=True)
    first, bound = purifying_from(lines), Fraction(2**bits, 2 ** lines[0]["L"])
    last = next(i for i in range(1, first) if Fraction(lines[i]["x"][-1]) < bound)
    assert "Karmarkar stop" in failures(lines[: last + 1] + lines[first:-1])


def test_a_long_step_must_be_the_best_of_its_lengths():
    lines = trace_of("tiny", "karmarkar")[:3]
    (centre, *_), x = (map(Fraction, line["x"]) for line in lines[1:])
    share = 1 - min(x) / centre
    assert abs(share - Fraction(15, 16)) < Fraction(1, 10**6)
    for other in ("63/64", "7/8", "1/4", "0.937498"):
        moved = mixed(lines[1]["x"], lines[2]["x"], Fraction(other) / share)
        assert failures(with_line(lines, 2, x=moved)) - {"Karmarkar potential"} == {"Karmarkar step length"}


def test_the_papers_step_may_replace_the_users_only_where_that_fails():
    lines = trace_of("tiny", "karmarkar", textbook=True)[:4]
    assert failures(with_line(lines, 0, alpha="1/2")) == {"Karmarkar step length"}


@pytest.mark.parametrize(("name", "method"), [("edge", "karmarkar"), ("edge", "affine")])
def test_a_landing_must_be_the_methods_guess(name, method):
    lines = in_version_1(trace_of(name, method))
    at = purifying_from(lines)
    broken = {"Karmarkar lines"} if method == "karmarkar" else {"affine lines, run 2"}
    assert failures(lines[: at - 1] + lines[at : at + 1], MODELS[name]) == broken
    # Another point of the same optimal face.
    vertex = lines[-1]["x"]
    if method == "karmarkar":
        vertex = list(map(str, karmarkar.phase_three(lines[0]["A"], lines[0]["c"], lines[at]["x"])))
    moved = with_line(lines[: at + 1], at, x=mixed(lines[at]["x"], vertex, "1e-9"))
    assert failures(moved, MODELS[name]) == broken


def test_purification_moves_along_one_edge_at_a_time():
    lines = trace_of("tiny", "karmarkar", textbook=True)
    at = purifying_from(lines)
    assert failures(tidied(lines[:at] + lines[at + 1 :])) == {"Karmarkar lines"}
    assert failures(tidied(lines[:-2] + lines[-1:])) == {"the run is whole"}


def test_an_affine_run_may_not_leave_out_a_column():
    """Without its best column, the post's LP ends at 8 and not at 16."""
    smaller = make_model([1, 0], [(8, [1, 1], 8)], sense="max")
    run = in_version_1(written_by(exactlp.solve, smaller, "affine", start=(4, 4)))
    search = in_version_1(trace_of("post", "affine"))[:4]
    assert verdict(run) == "true"
    assert "the run is of this model" in failures(run, MODELS["post"]) & failures(
        search + run, MODELS["post"]
    )
    assert failures(search + run) == {"the run is whole"}


@pytest.mark.parametrize(
    ("method", "alter", "broken"),
    [
        ("affine", change(0, "c", lambda c, _: ["5", *c[1:]]), "the run is of this model"),
        ("affine", change(-2, "x", lambda _, lines: lines[-4]["x"]), "affine optimum, run 2"),
        ("affine", change(-3, "x", lambda _, lines: lines[-5]["x"]), "affine descent, run 2"),
        (
            "affine",
            change(-3, "x", lambda x, all: mixed(x, all[-2]["x"], "1e-9")),
            "affine step direction, run 2",
        ),
        (
            "affine",
            change(-3, "x", lambda x, all: mixed(x, all[-4]["x"], "1e-11")),
            "affine step length, run 2",
        ),
        ("ellipsoid", change(-2, "x", lambda x, _: ["0"] * len(x)), "ellipsoid optimum"),
        ("ellipsoid", change(-2, "x", lambda x, _: times(x, 2)), "2.19 repair"),
        ("ellipsoid", lambda lines: tidied(lines[:-3] + lines[-2:]), "ellipsoid lines"),
        ("simplex", change(0, "rule", lambda *_: "lowest-index"), "simplex pivots"),
        ("simplex", change(2, "x", lambda *_: ["0", "100"]), "simplex pivots"),
        ("simplex", change(2, "x", lambda *_: ["0", "400"]), "simplex pivots"),
        ("auto", change(1, "x", lambda *_: ["300", "100"]), "the run's answer"),
        ("auto", change(-1, "objective", lambda *_: "473"), "the run's answer"),
        ("auto", change(-1, "status", lambda *_: "unbounded"), "the run's answer"),
    ],
)
def test_a_forged_line_of_moras_example_is_caught(method, alter, broken):
    assert broken in failures(alter(trace_of("mora", method)))


def test_the_end_marks_point_must_be_a_vertex_of_the_last_face():
    lines = trace_of("edge", "simplex")
    other = ["0", "4", "0"] if lines[-1]["point"] != ["0", "4", "0"] else ["3", "1", "0"]
    for point in (other, mixed(other, lines[-1]["point"], "1/2"), None):
        assert failures(with_line(lines, -1, point=point)) == {"the run's answer"}


@pytest.mark.parametrize("method", ["auto", "simplex", "karmarkar", "affine", "ellipsoid"])
def test_a_trace_of_another_model_fails(method):
    lines = trace_of("tiny", method)
    other = make_model([1], [(2, [3], None)], offset=1), make_model([1], [(5, [3], None)])
    assert "the run is of this model" in failures(lines, other[0])
    assert verdict(in_version_1(lines), other[1]) != "true"


@pytest.mark.parametrize(
    ("name", "method", "options"),
    [("ray", "karmarkar", {}), ("mora", "affine", {}), ("ray", "ellipsoid", {"textbook": True, "radius": 4})],
)
def test_a_run_may_not_be_missing_or_repeated(name, method, options):
    lines = trace_of(name, method, **options)
    headers = [i for i, line in enumerate(lines) if "format" in line]
    last = lines[headers[-1] : -1]
    assert verdict(lines[: headers[-1]]) == "cut"
    for forged in (lines[: headers[-1]], lines[:-1] + last, lines[: headers[-1] - 1] + last):
        assert "the run is whole" in failures(tidied([*forged, lines[-1]]))


def test_a_run_may_not_be_spliced_from_another():
    ours, theirs = (in_version_1(trace_of("mora", "affine", **start)) for start in ({}, {"start": (1, 1)}))
    second = next(i for i, line in enumerate(ours) if i and "format" in line)
    assert failures(ours[:second] + theirs, MODELS["mora"]) == {"the run is whole"}


def test_a_deep_cut_must_have_its_depth():
    """In the ball of radius 2^12, x ≥ 1024 has the depth 1/4, and x ≥ 1040 has 1/256 more."""
    lines, other = (written_by(ellipsoid.decide_strict, [[-1, 0], [9, 1]], [-b, 10**6]) for b in (1024, 1040))
    assert verdict(lines[:3]) == verdict(other[:3]) == "cut"
    assert "ellipsoid update" in failures([*lines[:2], other[2]])
    central = written_by(ellipsoid.decide_strict, [[-1, 0], [9, 1]], [0, 10**6])
    assert "ellipsoid update" in failures([*lines[:2], central[2]])


@pytest.mark.parametrize(
    ("alter", "cause"),
    [
        (lambda lines: with_line(lines, 0, version=3), "unknown version"),
        (lambda lines: with_line(lines, 4, version=1), "the one before it"),
        (lambda lines: with_line(lines, 0, method="newton"), "no method 'newton'"),
        (lambda lines: with_line(lines, 0, model={}), "model is damaged"),
        (lambda lines: with_line(lines, 0, given_start=1), "given_start must be"),
        (lambda lines: with_line(lines, 0, textbook="no"), "textbook must be true or false"),
        (lambda lines: with_line(lines, 0, rule="default"), "has no 'rule'"),
        (lambda lines: with_line(lines, 0, b=None), "needs b"),
        (lambda lines: with_line(lines, 0, alpha="1"), "alpha is out of range"),
        (lambda lines: with_line(lines, 0, theta="0"), "theta is out of range"),
        (lambda lines: with_line(lines, 1, cut=0), "only an ellipsoid's iterate"),
        (lambda lines: with_line(lines, 1, note=""), "unknown key 'note'"),
        (lambda lines: with_line(lines, -1, status="limit"), "an end mark needs"),
        (lambda lines: [*lines, lines[-2]], "follows the end mark"),
        (lambda lines: [*in_version_1(lines), lines[-1]], "an iterate needs"),
    ],
)
def test_a_line_that_no_release_writes_is_refused(alter, cause):
    with pytest.raises(exactlp.InputError, match=cause):
        replayed(alter(trace_of("post", "affine")))


def test_no_step_follows_a_cut_along_a_zero_row():
    header, first, *rest = written_by(ellipsoid.decide_strict, [[0, 0]], [-1])
    assert failures(tidied([header, first, first, *rest])) == {"ellipsoid lines"}


def test_a_centre_that_slips_sideways_loses_feasible_points():
    """The first cut is along x₁ ≥ 1, so a move in x₂ leaves its depth and the volume as they are."""
    lines = written_by(ellipsoid.decide_strict, [[-1, 0], [1, 0]], [-1, 2], textbook=True)[:3]
    sideways = str(Fraction(2 ** lines[0]["L"], 20))
    forged = with_line(lines, 2, x=[lines[2]["x"][0], sideways])
    assert failures(forged) == {"2.12 containment", "ellipsoid update"}


def test_the_report_says_what_is_wrong_and_how_far_it_got():
    lines = trace_of("mora", "affine")
    rows, _ = replayed(with_line(lines, -1, lines=99))
    assert (
        rows["the run is whole"].note == f"the end mark counts 99 lines, and the trace has {len(lines) - 1}"
    )
    rows, _ = replayed(lines[:-1], MODELS["mora"])
    whole, first, second = (
        rows[name] for name in ("the run is whole", "affine descent", "affine descent, run 2")
    )
    assert (whole.holds, whole.note) == (None, "left out: the trace is cut short: its end is missing")
    assert (next(iter(rows)), second.complete, "only the first" in second.note) == (
        "the run is of this model",
        False,
        True,
    )
    assert "only the first" not in first.note
    rows, _ = replayed(with_line(with_line(lines, -3, phase="start"), -2, k=5))
    assert rows["affine lines, run 2"].note.startswith("this run has no line of the phase start, over all")


def test_only_the_last_run_may_be_unfinished():
    lines = in_version_1(trace_of("ray", "karmarkar"))
    second = next(i for i, line in enumerate(lines) if i and "format" in line)
    assert failures(lines[:3] + lines[second:], MODELS["ray"]) == {"the run is whole"}


def test_karmarkar_may_not_take_over_from_a_search_that_has_not_stalled():
    search, rest = (in_version_1(trace_of("post", method)) for method in ("affine", "karmarkar"))
    assert failures(search[:4] + rest, MODELS["post"]) == {"the run is whole"}


def test_a_trace_with_other_costs_is_of_another_model():
    other = make_model([2], [(2, [3], None)])
    assert "the run is of this model" in failures(trace_of("tiny", "simplex"), other)


def test_a_header_must_say_whether_its_form_is_balanced():
    model = make_model([1, 1], [(1, [10**12, 1], None), (Fraction(1, 10**9), [Fraction(1, 10**15), 1], None)])
    lines = written_by(exactlp.solve, model, "karmarkar")
    assert (lines[0]["balanced"], verdict(lines)) == (True, "true")
    assert "the run is of this model" in failures(with_line(lines[:2], 0, balanced=None))
    assert "the run is of this model" in failures(with_line(trace_of("tiny", "karmarkar"), 0, balanced=True))


@pytest.mark.parametrize(
    ("name", "method", "changes"),
    [
        ("tiny", "karmarkar", {"given_start": True}),
        ("tiny", "karmarkar", {"form": "mora"}),
        ("tiny", "karmarkar", {"model": None}),
        ("tiny", "simplex", {"problem": "phase one"}),
        ("tiny", "simplex", {"model": None}),
    ],
)
def test_a_header_may_not_have_an_option_that_the_run_lacks(name, method, changes):
    assert verdict(with_line(trace_of(name, method), 0, **changes)) == "false"


def test_nothing_follows_the_header_where_two_bounds_cross():
    header, end = trace_of("crossed", "affine")
    assert verdict(tidied([header, {"phase": "iterate", "k": 0, "x": ["2"]}, end])) == "false"


def test_a_second_run_may_find_the_model_infeasible():
    model = make_model([-9, 0], [(None, [0, 1], -1)])
    lines = written_by(exactlp.solve, model, "karmarkar")
    assert (sum("format" in line for line in lines), lines[-1]["status"], verdict(lines)) == (
        2,
        "infeasible",
        "true",
    )


@pytest.mark.parametrize(
    ("model", "method"),
    [
        # The first ball misses x ≥ 3, which shows nothing about the other row.
        (make_model([2], [(None, [2], -1), (3, [1], None)], sense="max"), "ellipsoid"),
        # The first point is degenerate, and a pivot from it lowers the violation.
        (
            make_model(
                [0, 1],
                [(-2, [2, -2], None), (None, [3, -1], 1), (-1, [-2, 1], -1)],
                [(0, None), (1, 1)],
                "max",
            ),
            "simplex",
        ),
    ],
    ids=["ellipsoid", "simplex"],
)
def test_a_run_that_has_not_yet_shown_infeasibility_may_not_end(model, method, tmp_path):
    exactlp.solve(model, method, trace=(path := tmp_path / "run.jsonl"))
    assert exactlp.lemmas(model, trace=path).holds
    header, first, *_ = path.read_text().splitlines()
    path.write_text(f'{header}\n{first}\n{{"phase": "end", "lines": 2, "status": "infeasible"}}\n')
    assert not exactlp.lemmas(model, trace=path).holds
