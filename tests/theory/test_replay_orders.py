"""The replay at the edges of its rules: which run comes next, which pivot, and where a run may end."""

from fractions import Fraction

import pytest

import exactlp
from exactlp import ellipsoid, karmarkar
from exactlp.methods.affine import scaling, start
from exactlp.solving.trace import read_trace
from exactlp.theory import affine_replay, start_replay
from exactlp.theory.runs import replay_trace
from exactlp.theory.simplex_replay import phase_one
from tests.support import make_model
from tests.theory.test_replay_steps import FORM, path, runs_of, second_header
from tests.theory.traces import (
    FREE,
    MODELS,
    failures,
    in_version_1,
    mixed,
    replayed,
    save,
    tidied,
    trace_of,
    verdict,
    with_line,
    written_by,
)


def names_of(lines):
    return [name for name, _ in runs_of(lines)]


def test_the_ball_after_the_users_is_a_larger_one():
    lines = written_by(ellipsoid.decide_strict, [[-1]], [-(2**40)], radius=2**12)
    assert [bits for name, bits in runs_of(lines) if name == "given"][:2] == [12, 36]
    assert verdict(lines) == "true"


@pytest.mark.parametrize("radius", [2, 4, 8])
def test_the_sliding_run_after_the_users_has_a_larger_ball(radius):
    model = make_model([1, 0], [(1, [0, 1], None), (0, [1, -99], None)], [FREE, FREE])
    lines = written_by(exactlp.solve, model, "ellipsoid", radius=radius)
    (_, first), (_, second), *_ = runs_of(lines)
    assert (first < second, verdict(lines)) == (True, "true")


def test_a_point_of_the_farkas_system_shows_infeasibility():
    lines = trace_of("empty", "ellipsoid", textbook=True, radius=4)
    assert (names_of(lines), verdict(lines)) == (["primal-dual", "Farkas"], "true")


def test_a_ray_that_is_found_is_not_sought_again():
    model = make_model([-1], [(9, [1], None)])
    lines = written_by(exactlp.solve, model, "ellipsoid", textbook=True, radius=4)
    assert (names_of(lines).count("ray"), names_of(lines).count("primal"), verdict(lines)) == (1, 2, "true")


def test_a_row_that_says_0_is_at_most_0_is_no_contradiction():
    model = make_model([1], [(None, [0], 0), (2, [3], None)])
    assert verdict(written_by(exactlp.solve, model, "ellipsoid")) == "true"


def test_a_sliding_run_cuts_along_the_most_violated_row():
    model = make_model([1, 1], [(5, [1, 0], None), (4, [0, 1], None)], [FREE, FREE])
    lines = written_by(exactlp.solve, model, "ellipsoid")[:2]
    assert (lines[1]["cut"], verdict(lines)) == (0, "cut")
    assert failures(with_line(lines, 1, cut=1)) == {"ellipsoid cut"}


def test_a_sliding_run_on_an_unbounded_model_ends_on_the_way_to_a_vertex():
    lines = in_version_1(trace_of("unbounded", "ellipsoid"))
    assert verdict(lines) == "true"
    for x in (["1", "1"], ["1000000", "1000000"], ["0", "3/2"]):
        assert failures(with_line(lines, -1, x=x)) == {"ellipsoid lines"}


def test_a_sliding_run_on_a_bounded_model_ends_on_a_vertex():
    lines = in_version_1(written_by(exactlp.solve, make_model([-1, -1], [(None, [1, 1], 4)]), "ellipsoid"))
    assert failures(with_line(lines, -1, x=["2", "2"])) == {"ellipsoid lines"}


@pytest.mark.parametrize("side", [0, -1])
def test_a_centre_on_the_side_of_a_strict_row_is_cut(side):
    assert verdict(written_by(ellipsoid.decide_strict, [[-1], [1]], [side, 3])) == "true"


def test_a_repair_keeps_the_rows_that_the_centre_meets():
    lines = in_version_1(written_by(ellipsoid.decide_weak, [[-1], [1]], [0, 5]))
    assert (lines[-1]["x"], verdict(lines)) == (["0"], "true")
    assert failures(with_line(lines, -1, x=["5"])) == {"ellipsoid lines"}
    assert failures(with_line(lines, -1, x=["-1/2"])) == {"2.19 repair"}


def test_a_repair_waits_until_the_distance_has_shrunk_8_times():
    lines = in_version_1(written_by(ellipsoid.decide_weak, [[-3, -1], [1, 0], [0, 1]], [-4, 1, 1]))
    allowed = [k for k in range(2, len(lines)) if verdict([*lines[:k], lines[-1]]) == "true"]
    assert allowed == [len(lines) - 1]


def test_a_weak_system_may_have_sides_that_are_halves():
    lines = written_by(ellipsoid.decide_strict, [[1]], [1])
    assert "ellipsoid relaxation" in failures(with_line(lines, 0, b=["1/2"]))


@pytest.mark.parametrize("changes", [{"radius_bits": -1}, {"c": ["1/2"]}])
def test_a_sliding_header_has_whole_numbers(changes):
    assert verdict(with_line(trace_of("tiny", "ellipsoid")[:1], 0, **changes)) == "refused"


def test_a_form_has_at_least_two_columns():
    lines = in_version_1(written_by(karmarkar.phase_two, [[1, -1]], [1, -1]))
    assert verdict(lines) == "true"
    assert verdict(with_line(lines[:1], 0, A=[["0"]], c=["0"])) == "refused"


@pytest.mark.parametrize(("alpha", "factor"), [("1/3", 12), ("3/8", 11)])
def test_the_bound_for_a_short_step_is_4_over_alpha_times_nl(alpha, factor):
    lines = written_by(karmarkar.phase_two, *FORM, alpha=alpha, epsilon="1/3")
    row = replayed(lines)[0]["Karmarkar step bound"]
    assert (row.holds, row.bound) == (True, factor * 3 * lines[0]["L"])


def test_a_step_may_reach_a_cost_of_exactly_0():
    lines = in_version_1(written_by(karmarkar.phase_two, *FORM))[:2]
    step = {"phase": "iterate", "k": 1, "x": ["2/9", "1/3", "4/9"]}
    assert replayed([*with_line(lines, 0, c=["2", "0", "-1"]), step])[0]["Karmarkar potential"].value == 0


def test_karmarkars_form_must_be_a_known_one():
    lines = trace_of("tiny", "karmarkar", form="avila")
    assert failures(with_line(lines, 0, form="mora")) == {"the run is whole"}


def test_the_users_start_is_inside_the_model():
    """Both parts of a free column are positive at any start, but the method splits it in one way."""
    model = make_model([1], [(1, [1], None)], [FREE])
    lines = written_by(exactlp.solve, model, "affine", start=(3,))[:2]
    x = [str(Fraction(value) + (j < 2)) for j, value in enumerate(lines[1]["x"])]
    assert (verdict(lines), failures(with_line(lines, 1, x=x))) == ("cut", {"the run is whole"})


@pytest.mark.parametrize("key", ["b", "c"])
def test_the_main_run_has_the_models_sides_and_costs(key):
    header = trace_of("post", "affine", start=(1, 1, 6))[0]
    assert "the run is of this model" in failures([header | {key: [*header[key][:-1], "77"]}])


def test_karmarkar_takes_over_after_the_last_affine_step(monkeypatch):
    for module in (scaling, affine_replay):
        monkeypatch.setattr(module, "MOST_STEPS", 2)
    lines = written_by(exactlp.solve, MODELS["tiny"], "affine", start=(5,), alpha="1/9")
    assert (lines[second_header(lines)]["method"], verdict(lines)) == ("karmarkar", "true")
    monkeypatch.setattr(affine_replay, "MOST_STEPS", 1)
    assert (failures(lines[:4]), failures(in_version_1(lines[:4]))) == ({"affine lines"}, set())


def test_the_search_ends_where_its_last_step_leads():
    lines = trace_of("post", "affine")
    at = second_header(lines) + 1
    moved = with_line(lines[: at + 1], at, x=mixed(lines[at]["x"], lines[-2]["x"], "1e-9"))
    assert failures(moved) == {"the run is whole"}


@pytest.mark.parametrize("sides", [(0, 0), (0, None), (None, 0), (0, 3)])
def test_a_row_that_is_met_has_an_artificial_variable_only_if_it_is_an_equality(sides):
    model = make_model([1, 1], [(sides[0], [1, -1], sides[1]), (2, [1, 2], None)])
    lines = written_by(exactlp.solve, model, "simplex", form="two-phase")
    assert (len(lines[1]["x"]), verdict(lines)) == (4 if sides == (0, 0) else 3, "true")


def test_phase_two_has_the_rule_of_phase_one():
    lines = trace_of("tiny", "simplex", form="two-phase", rule="lowest-index")
    assert failures(with_line(lines, second_header(lines), rule="default")) == {"the run is whole"}


def test_from_a_degenerate_infeasible_start_either_method_may_pivot():
    model = make_model([1, 1], [(3, [1, 1], None), (None, [1, -1], 0)], [(0, 9), (0, 2)])
    zero = (0, 0)
    assert path(model, "default", zero, zero, ("3/2", "3/2")) == "true"
    assert path(model, "default", zero, (0, 2)) == path(model, "default", zero, (3, 0)) == "cut"
    assert path(model, "default", zero, (9, 0)) == "false"


def test_the_primal_method_may_stay_at_a_degenerate_infeasible_point():
    model = make_model([1, 1], [(3, [1, 1], None), (None, [1, -1], 0)])
    assert path(model, "lowest-index", (0, 0), (0, 0), ("3/2", "3/2")) == "true"


def test_the_dual_method_may_take_the_lowest_index_only_after_a_stall():
    rows = [
        (9, [1, 0, 0, 0], None),
        (1, [0, 1, 0, 0], None),
        (2, [0, 0, 1, 0], None),
        (3, [0, 0, 0, 1], None),
    ]
    for cost, verdicts in ((0, ["cut", "false", "cut"]), (1, ["false", "false", "cut"])):
        model, first = make_model([cost, 1, 1, 1], rows), [(0, 0, 0, 0), (9, 0, 0, 0)]
        moves = (9, 1, 0, 0), (9, 0, 2, 0), (9, 0, 0, 3)
        assert [path(model, "default", *first, x) for x in moves] == verdicts


def test_a_violation_that_grows_does_not_block():
    model = make_model([0, 0], [(1, [3, 0], None), (1, [-1, 1], None), (1, [-1, 1], None)])
    assert verdict(written_by(exactlp.solve, model, "simplex", rule="lowest-index")) == "true"
    model = make_model([0, 0], [(1, [3, 0], None), ("1/9", [-1, 1], None)])
    assert path(model, "lowest-index", (0, 0), ("1/3", 0)) == "cut"


def test_a_move_from_a_degenerate_point_must_lower_the_cost():
    """The edge (1, 3) changes the two costs by 2 − 3 and by −2 + 9/4."""
    rows, box = [(None, [-3, 1], 0)], [(0, 1), (0, 9)]
    assert path(make_model([2, -1], rows, box), "default", (0, 0), (1, 3)) == "true"
    assert path(make_model([-2, "3/4"], rows, box), "default", (0, 0), (1, 3)) == "false"
    assert path(make_model([-3, 1], rows, box), "default", (0, 0), (1, 3)) == "false"


def test_only_a_free_variable_moves_along_the_optimal_face():
    assert path(make_model([0], [(None, [1], 3)]), "default", (0,), (3,)) == "false"
    assert path(make_model([0], [(None, [1], 3)], [FREE]), "default", (0,), (3,)) == "true"


def test_the_dual_method_starts_a_column_with_a_small_cost_on_its_lower_bound():
    model = make_model(["1/2", 1], [(1, [1, 1], None)], [(0, 5), (0, 5)])
    assert verdict(written_by(exactlp.solve, model, "simplex")) == "true"


def test_the_dual_method_stalls_where_the_costs_of_its_move_cancel():
    """The first move, (9, 18), changes the objective by 2·9 − 18."""
    rows = [
        (9, [1, 0, 0, 0], None),
        (None, [-2, 1, 0, 0], 0),
        (1, [0, 0, 1, 0], None),
        (2, [0, 0, 0, 1], None),
    ]
    model = make_model([2, -1, 1, 1], rows, [(0, None), (-5, None), (0, None), (0, None)])
    assert path(model, "default", (0, 0, 0, 0), (9, 18, 0, 0), (9, 18, 1, 0)) == "cut"


def test_an_equality_that_is_met_gets_its_artificial_variable_with_a_plus_sign():
    model, _ = phase_one(make_model([1], [(0, [2], 0)]))
    assert model.rows[0].entries == ((0, 2), (1, 1))


def test_a_purifying_move_goes_all_the_way():
    lines = trace_of("tiny", "karmarkar", textbook=True)
    at = next(i for i, line in enumerate(lines) if line.get("phase") == "purify")
    half = lines[at] | {"x": mixed(lines[at - 1]["x"], lines[at]["x"], "1/2")}
    assert failures(tidied([*lines[:at], half, *lines[at:]])) == {"Karmarkar lines"}


def test_phase_two_does_not_go_on_to_a_second_point_within_epsilon():
    lines = in_version_1(written_by(karmarkar.phase_two, *FORM, alpha="1/2", epsilon="1/9"))
    assert verdict(with_line(lines, 0, epsilon="1/3")) == "false"


def test_phase_two_does_not_purify():
    lines = in_version_1(written_by(karmarkar.phase_two, *FORM, textbook=True))
    move = {"phase": "purify", "k": 1, "x": ["2/3", "1/3", "0"]}
    assert failures([*lines, move]) == {"the run is whole"}


def test_no_step_follows_a_cut_that_leaves_nothing():
    """In the ball of radius 2^12, both rows give the deepest cut, but x ≥ 6000 misses the ball."""
    lines, other = (written_by(ellipsoid.decide_strict, [[-1, 0], [9, 1]], [-b, 10**6]) for b in (6000, 4000))
    assert "ellipsoid update" in failures([*lines[:2], other[2]])


@pytest.mark.parametrize("method", ["karmarkar", "affine"])
def test_the_end_marks_vertex_need_not_be_the_runs_last_point(method):
    model = make_model([0], [(-1, [1], 2)], [FREE])
    assert verdict(written_by(exactlp.solve, model, method)) == "true"


def test_a_run_that_has_landed_does_not_purify():
    lines = trace_of("edge", "karmarkar")
    vertex = karmarkar.phase_three(lines[0]["A"], lines[0]["c"], lines[-2]["x"])
    move = {"phase": "purify", "k": 1, "x": list(map(str, vertex))}
    assert "the run is whole" in failures(tidied([*lines[:-1], move, lines[-1]]))


def test_a_large_form_takes_the_far_start_and_no_other(monkeypatch):
    walk = trace_of("post", "affine")
    for module in (start, start_replay):
        monkeypatch.setattr(module, "_PAPERS_START_UP_TO", 0)
    far = written_by(exactlp.solve, MODELS["post"], "affine")
    assert (verdict(far), verdict(walk), verdict(in_version_1(walk))) == ("true", "false", "true")
    assert "the run is whole" in failures([far[0], walk[1]])
    assert "the run is whole" in failures(with_line(far[:1], 0, A=[["1", "1", "1", "7"]]))


def test_an_alternative_takes_twice_the_rows_of_the_one_before():
    A = [[1, 4], [2, 4], [-1, 0], [0, 3], [4, 2], [-4, 3], [-1, 2], [2, -2]]
    lines = written_by(ellipsoid.decide_strict, A, [2, 8, 2, -7, 5, 7, -6, -4])
    sizes = [len(line["A"][0]) for line in lines if line.get("system") == "alternative"]
    assert (sizes, verdict(lines)) == ([3, 6], "true")


def test_after_a_failed_attempt_at_a_large_objective_purification_waits_for_half_of_it():
    lines = written_by(karmarkar.phase_two, FORM[0], [0, 0, 2], alpha="1/9", epsilon="1/4")
    lines = with_line(in_version_1(lines), 0, epsilon="2/3")
    due = next(i for i in range(1, len(lines)) if 2 * Fraction(lines[i]["x"][2]) <= Fraction(1, 3))
    move = {"phase": "purify", "k": 1, "x": ["2/3", "1/3", "0"]}
    assert ["Karmarkar stop" in failures([*lines[:k], move]) for k in (due, due + 1)] == [True, False]


def test_in_version_1_the_textbook_may_search_the_primal_dual_system():
    lines = in_version_1(written_by(exactlp.solve, make_model([1]), "ellipsoid", textbook=True))
    assert verdict(lines) == "true"


def test_the_textbook_repairs_only_a_centre_that_meets_the_relaxed_rows():
    lines = in_version_1(written_by(ellipsoid.decide_weak, [[-1], [1]], [-1, 1], textbook=True))
    assert {verdict([*lines[:k], lines[-1]]) for k in range(2, len(lines) - 1)} == {"false"}


def test_a_version_1_trace_that_breaks_off_within_a_further_line_is_cut(tmp_path):
    file = save(in_version_1(trace_of("tiny", "simplex")), tmp_path / "run")
    file.write_text(file.read_text() + '{"phase": "ite')
    assert replay_trace(read_trace(file), MODELS["tiny"])[1] is False
