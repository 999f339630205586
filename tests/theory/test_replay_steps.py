"""The replay's tests of a single step, on numbers that are worked out here."""

from fractions import Fraction

import pytest
from gmpy2 import mpq

import exactlp
from exactlp import ellipsoid, karmarkar
from exactlp.methods.affine import scaling
from exactlp.methods.ellipsoid.optimum import Optimiser
from exactlp.theory.faces import guessed_faces, is_near
from exactlp.theory.projection import ProjectedCost
from tests.support import make_model
from tests.theory.traces import (
    MODELS,
    failures,
    in_version_1,
    mixed,
    replayed,
    times,
    trace_of,
    verdict,
    with_line,
    written_by,
)


def point(*values):
    return tuple(map(mpq, values))


def shrunk(*bits):
    return tuple(mpq(2) ** -b for b in bits)


def guesses(*points, first=1, version=2, blur=0):
    return [sorted(face) for face in guessed_faces(points, [first], 4, version, blur)]


@pytest.mark.parametrize("scale", [1, 2**200, mpq(1, 2**200)])
def test_the_error_of_a_step_is_its_distance_from_the_projected_ray(scale):
    """At (1, 1, 1), the cost (1, 0, 0) projects onto x₁ + x₂ + x₃ = 3 as a multiple of (2, −1, −1)."""
    projected = ProjectedCost([dict(enumerate(point(1, 1, 1)))], point(scale, 0, 0), on_simplex=False)
    x = point(1, 1, 1)
    assert projected.error(x, point("1/2", "-1/4", "-1/4")) < mpq(1, 2**180)
    assert projected.error(x, point("-1/2", "1/4", "1/4")) == mpq(1, 8)
    assert projected.error(x, point(0, "3/8", "-3/8")) == mpq(3, 32)
    assert abs(projected.error(x, point(0, 3, -3)) - mpq(1, 3)) < mpq(1, 2**30)


def test_a_face_is_guessed_each_time_that_a_coordinate_has_shrunk_16_times():
    start = shrunk(0, 0, 0)
    assert guesses(start, point("1/15", 1, 1)) == []
    assert guesses(start, shrunk(4, 0, 0)) == [[1, 2]]
    assert guesses(start, shrunk(4, 0, 0), shrunk(7, 0, 0)) == []
    assert guesses(start, shrunk(4, 0, 0), shrunk(7, 0, 0), first=2) == [[1, 2]]
    assert guesses(start, shrunk(4, 0, 0), shrunk(7, 0, 0), shrunk(8, 0, 0)) == [[1, 2]]


def test_the_guess_splits_the_falls_at_their_widest_gap_if_that_is_an_eighth():
    assert guesses(shrunk(0, 0, 0, 0), shrunk(9, 7, 2, 0)) == [[2, 3]]
    assert guesses(shrunk(*[0] * 8), shrunk(*range(1, 9))) == [list(range(k)) for k in range(8)]
    assert guesses(shrunk(*[0] * 9), shrunk(*range(1, 10))) == []


def test_the_falls_are_measured_over_the_last_third_of_the_guesses():
    path = [shrunk(0, 0, 0, 0), shrunk(4, 20, 0, 0), shrunk(8, 20, 8, 0), shrunk(12, 20, 8, 0)]
    assert guesses(*path) == [[1, 3]]
    assert guesses(*path[:3]) == [[1, 3], [0, 1, 3]]


def test_a_blurred_fall_at_the_threshold_may_or_may_not_bring_a_guess():
    start, at, below = shrunk(0, 0), shrunk(4, 0), point("1/15", 1)
    assert guesses(start, below, blur=2) == [[1]]
    assert guesses(start, point("1/14", 1), blur=2) == []
    assert guesses(start, at, shrunk(5, 0), blur=2) == [[1], [1]]
    assert guesses(start, point("1/18", 1), shrunk(5, 0), blur=2) == []


def test_the_earliest_traces_split_at_the_root_of_the_largest_fall():
    start, x = point(2, 2, 2, 2, 2), shrunk(9, 5, 4, 3, -1)
    assert guesses(start, x) == [[4], [1, 2, 3, 4]]
    assert guesses(start, x, version=1)[2:] == [[3, 4]]
    assert guesses(shrunk(0, 0), shrunk(4, 0), version=1) == [[1], [1]]
    assert guesses(shrunk(0, 0), point("1/15", 1), version=1) == []
    assert guesses(shrunk(0, 0), shrunk(4, 0), shrunk(7, 0), version=1) == []


def test_a_landing_changes_only_independent_columns():
    rows, x = [{0: mpq(1), 1: mpq(1)}, {2: mpq(1), 3: mpq(1), 4: mpq(1)}], point(1, 1, 1, 1, 1)
    assert is_near(rows, x, point(1, 1, 2, 1, 0), rescaled=False)
    assert not is_near(rows, x, point(1, 1, "3/2", "3/2", 0), rescaled=False)
    assert not is_near(rows, x, point(5, 5, 9, 5, 0), rescaled=False)
    assert is_near(rows, x, point(5, 5, 9, 5, 0), rescaled=True)


FORM = [[1, -2, 1]], [0, 0, 1]


def test_a_short_step_is_held_to_one_less_a_quarter_of_alpha():
    rows, _ = replayed(written_by(karmarkar.phase_two, *FORM, alpha="1/10", epsilon="3/10"))
    assert (rows["Karmarkar potential"].bound, rows["Karmarkar potential"].holds) == (Fraction(39, 40), True)


def test_phase_two_stops_at_the_first_point_within_epsilon():
    lines = in_version_1(written_by(karmarkar.phase_two, *FORM, alpha="1/2", epsilon="1/8"))
    before, last = (Fraction(line["x"][2]) for line in lines[-2:])
    ends = [verdict(with_line(lines, 0, epsilon=str(value))) for value in (before, last, last * 99 / 100)]
    assert ends == ["false", "true", "cut"]


def test_after_a_failed_attempt_purification_waits_for_the_square_of_the_objective():
    """The attempt at the centre, where λ = 1/8, is followed by one where λ ≤ 1/64."""
    lines = trace_of("tiny", "karmarkar", textbook=True)
    due = next(i for i in range(1, len(lines)) if Fraction(lines[i]["x"][-1]) <= Fraction(1, 64))
    move = next(line for line in lines if line.get("phase") == "purify")
    for last, is_early in ((1, False), (2, True), (due - 1, True), (due, False), (due + 1, True)):
        forged = with_line([*lines[: last + 1], move], 0, epsilon="1/8")
        assert ("Karmarkar stop" in failures(forged)) == is_early


def test_a_purified_point_may_not_be_negative():
    lines = in_version_1(trace_of("post", "affine"))
    assert "affine feasibility, run 2" in failures(with_line(lines, -1, x=["-1", "9", "0"]))


def test_the_textbook_never_lands():
    lines = in_version_1(written_by(karmarkar.phase_two, *FORM, textbook=True))
    landing = {"phase": "purify", "k": 0, "x": ["2/3", "1/3", "0"]}
    assert failures([*lines[:4], landing]) == {"Karmarkar stop", "Karmarkar lines"}
    assert failures([*lines, landing]) == {"Karmarkar lines"}


def test_a_form_whose_cost_is_0_at_the_centre_takes_no_step():
    lines = in_version_1(written_by(karmarkar.phase_two, [[1, -2, 1]], [1, -2, 1]))
    step = {"phase": "iterate", "k": 1, "x": ["1/2", "1/3", "1/6"]}
    assert (len(lines), verdict(lines)) == (2, "true")
    assert "Karmarkar potential" in failures([*lines, step])


def path(model, rule, *points):
    """Return the verdict on a simplex trace of version 1 through these points, which may start anywhere."""
    header = {"format": "exactlp-trace", "version": 1, "method": "simplex", "rule": rule}
    lines = [{"phase": "iterate", "k": k, "x": list(map(str, x))} for k, x in enumerate(points)]
    return verdict([header, *lines], model)


def test_each_rule_has_its_own_path_through_moras_example():
    upper, lower = [(0, 0), (0, 290), (220, 180)], [(0, 0), (300, 0), (300, 100), (220, 180)]
    rules = ("largest-coefficient", "lowest-index", "default")
    assert [path(MODELS["mora"], rule, *upper) for rule in rules] == ["true", "false", "true"]
    assert [path(MODELS["mora"], rule, *lower) for rule in rules] == ["false", "true", "false"]
    assert path(MODELS["mora"], "default", (0, 0), (220, 180)) == "false"
    assert path(MODELS["mora"], "default", *upper, (300, 100)) == "false"
    assert path(MODELS["mora"], "default", (100, 100)) == "false"


def test_the_default_rule_weighs_each_column_by_its_size():
    """The merits are 3/(1 + 4) and 2/(1 + 1)."""
    model = make_model([-3, -2], [(None, [4, 1], 4)])
    assert (
        path(model, "default", (0, 0), (0, 4))
        == path(model, "lowest-index", (0, 0), (1, 0), (0, 4))
        == "true"
    )
    assert (
        path(model, "default", (0, 0), (1, 0))
        == path(model, "largest-coefficient", (0, 0), (0, 4))
        == "false"
    )


def test_the_dual_method_repairs_the_largest_violation_by_the_least_ratio():
    model = make_model([1, 2], [(1, [1, 0], None), (3, [1, 1], None)])
    assert path(model, "default", (0, 0), (3, 0)) == "true"
    assert path(model, "default", (0, 0), (1, 0)) == path(model, "default", (0, 0), (0, 3)) == "false"
    assert path(model, "lowest-index", (0, 0), (1, 0), (1, 2), (3, 0)) == "true"
    assert path(model, "lowest-index", (0, 0), (3, 0)) == "false"


def test_from_a_degenerate_point_a_move_must_still_be_an_improving_edge():
    model = make_model([-1, -1, 1], [(None, [1, -1, 0], 0)], [(0, 2), (0, 2), (0, 2)])
    start = (0, 0, 0)
    assert path(model, "default", start, start, (2, 2, 0)) == "true"
    assert path(model, "default", start, (0, 2, 0), (2, 2, 0)) == "true"
    for x in ((0, 0, 2), (2, 2, 2), (2, 0, 0)):
        assert path(model, "default", start, x) == "false"


def test_the_simplex_method_stops_only_where_it_has_its_proof():
    assert path(MODELS["unbounded"], "default", (1, 0)) == "cut"
    assert path(MODELS["unbounded"], "default", (1, 0), (2, 0)) == "true"
    for rule in ("default", "lowest-index"):
        assert path(MODELS["infeasible"], rule, (0, 0)) == "cut"
    assert path(MODELS["infeasible"], "lowest-index", (0, 0), (2, 0)) == "true"
    assert path(MODELS["free"], "default", (1, 0)) == "cut"


def test_an_exact_cut_must_be_exact():
    """From the radius 10, the central cut along x₁ ≥ 1 moves the centre to 10/3."""
    lines = written_by(ellipsoid.decide_strict, [[-1, 0]], [-1], textbook=True, radius=10)
    assert lines[2]["x"] == ["10/3", "0"]
    for change in ({"x": ["3.34", "0"]}, {"Q": times(lines[2]["Q"], "1.000001")}):
        assert "ellipsoid update" in failures(with_line(lines, 2, **change))


def test_an_exact_cut_rounds_a_long_depth_down():
    lines = written_by(ellipsoid.decide_strict, [[-1, 0]], [-100], radius=257)
    assert (lines[2]["x"][0], verdict(lines)) == (str(Fraction(257, 3) * (1 + Fraction(2 * 99, 256))), "true")


def second_header(lines):
    return next(i for i, line in enumerate(lines) if i and "format" in line)


@pytest.mark.parametrize("name", ["walk", "post", "mora"])
def test_the_main_run_begins_where_the_search_ends(name):
    lines = trace_of(name, "affine")
    at = second_header(lines) + 1
    assert {verdict(lines[:i]) for i in range(1, at + 2)} == {"cut"}
    moved = with_line(lines[: at + 1], at, x=mixed(lines[at]["x"], lines[-2]["x"], "1e-6"))
    assert failures(moved) == {"the run is whole"}
    assert failures([lines[0], *lines[at - 1 : at + 1]]) == {"the run is whole"}
    assert failures(with_line(lines[:3], 2, x=lines[1]["x"])) == {"the run is whole"}
    assert "affine lines" in failures(with_line(lines[:3], 2, phase="iterate"))


def test_the_search_may_not_step_where_it_can_reach_the_height_0():
    lines = trace_of("post", "affine")
    at = second_header(lines)
    further = mixed(lines[at - 1]["x"], [*lines[at + 1]["x"], "0"], "2/3")
    assert failures([*lines[:at], {"phase": "start", "k": 1, "x": further}]) == {"affine lines"}


def test_the_search_has_the_steps_of_the_main_run():
    short, long = (trace_of("flat", "affine", **options) for options in ({"alpha": "1/2"}, {}))
    assert "affine step length" in failures(with_line(long[: second_header(long)], 0, alpha="1/2"))
    old = in_version_1(short)
    at = second_header(old)
    assert failures(with_line(old[: at + 2], at, alpha=None)) == {"the run is whole"}


@pytest.mark.parametrize(
    ("rows", "origin"),
    [
        ([(5, [3, 2], None), (None, [0, 0], 1)], (0, 0)),
        ([(7, [2, 5], None), (None, [1, -1], 1), (4, [1, 1], 4)], ("1/2", 3)),
        ([(2, [1, -2], None), (2, [-1, 3], None)], (0, "1/3")),
    ],
)
def test_a_walk_with_a_zero_row_or_without_a_far_side_passes(rows, origin):
    assert verdict(written_by(exactlp.solve, make_model([1, 1], rows), "affine", origin=origin)) == "true"


def test_a_run_without_steps_is_optimal_only_if_the_cost_is_level():
    header, first, *_ = in_version_1(trace_of("post", "affine", start=(1, 1, 6)))
    assert "affine lines" in failures([header, first, first | {"phase": "purify"}])


@pytest.mark.heavy
def test_only_version_1_may_take_over_1000_affine_steps(monkeypatch):
    monkeypatch.setattr(scaling, "MOST_STEPS", 1001)
    lines = written_by(exactlp.solve, MODELS["post"], "affine", alpha="1e-6", start=(1, 1, 6))[:1003]
    assert (failures(lines), failures(in_version_1(lines))) == ({"affine lines"}, set())


def runs_of(lines):
    return [(line["system"], line["radius_bits"]) for line in lines if "format" in line]


def test_each_round_of_a_decision_triples_the_bits_of_the_radius():
    lines = written_by(ellipsoid.decide_weak, [[-1]], [-(2**40)])
    assert [bits for name, bits in runs_of(lines) if name == "given"][:2] == [12, 36]
    assert verdict(lines) == "true"


def test_the_primal_dual_system_takes_over_from_two_sliding_runs_beyond_l(monkeypatch):
    monkeypatch.setattr(Optimiser, "_farkas", lambda *_: None)
    lines = written_by(exactlp.solve, MODELS["empty"], "ellipsoid")
    names = [name for name, _ in runs_of(lines)]
    assert names[-3:] == ["optimum", "primal-dual", "Farkas"] and names.count("optimum") > 1
    assert (verdict(lines), verdict(in_version_1(lines))) == ("true", "true")
    assert verdict(lines[:1] + lines[second_header(lines) :]) == "false"


def test_a_system_stays_open_until_its_ball_is_large_enough():
    lines = written_by(exactlp.solve, make_model([1], [(3, [1], None)]), "ellipsoid", textbook=True, radius=1)
    assert [name for name, _ in runs_of(lines)] == ["primal-dual", "Farkas", "ray", "primal-dual"]
    assert verdict(lines) == "true"


def test_a_repair_ends_on_a_vertex_and_comes_when_it_is_due():
    lines = in_version_1(written_by(ellipsoid.decide_weak, [[-1], [1]], [-100, 101]))
    assert verdict(lines) == "true"
    for forged in (with_line(lines, -1, x=["201/2"]), [*lines[:2], lines[-1]], with_line(lines, -1, k=1)):
        assert failures(forged) == {"ellipsoid lines"}


@pytest.mark.parametrize("options", [{}, {"textbook": True}, {"form": "two-phase"}])
@pytest.mark.parametrize(
    "model",
    [
        make_model([1, -1], [(None, [-1, -2], -3), (None, [1, 1], 6)], [(0, 5), (1, 4)]),
        make_model(
            [-1, 2, 0], [(None, [1, -1, 1], "-1/2"), (2, [1, 1, 1], 2)], [(0, 3), (0, None), (None, 1)]
        ),
        make_model([0, 0], [(1, [1, 0], None), (2, [0, 1], None), (None, [-1, -1], -5)]),
    ],
)
def test_pivots_from_an_infeasible_start_pass(model, options):
    assert verdict(written_by(exactlp.solve, model, "simplex", **options)) == "true"


@pytest.mark.parametrize(
    ("n", "volume"),
    [(2, Fraction(355, 113)), (3, Fraction(4 * 355, 3 * 113)), (5, Fraction(8 * 355**2, 15 * 113**2))],
)
def test_the_first_volume_is_that_of_the_unit_ball_against_the_cube(n, volume):
    row = replayed(written_by(ellipsoid.decide_strict, [[1] * n], [1]))[0]["2.17a first volume"]
    assert (row.value, row.bound) == (volume, 2**n)


def test_a_short_step_has_a_longer_bound_on_the_steps():
    """With n = 3 and L = 4, the bound is ⌈4/α⌉·12."""
    lines = written_by(karmarkar.phase_two, *FORM, textbook=True, alpha="3/8", epsilon="1/3")
    row = replayed(lines)[0]["Karmarkar step bound"]
    assert (row.holds, row.bound) == (True, 11 * 12)
