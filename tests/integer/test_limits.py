"""Gaps, limits and Ctrl-C lose nothing, and a stopped search goes on from its certificate."""

import itertools
import json
import os
import signal
import subprocess
import sys
import threading
import tracemalloc
from fractions import Fraction
from pathlib import Path

import pytest

import exactlp
from exactlp.base.runtime import observe
from exactlp.integer.search import Search
from exactlp.integer.tuning import TUNING
from tests.integer.models import case, covering, integer_model, knapsacks, stopped_after, stopped_in_the_tree
from tests.solving.integer_cases import stopped_when
from tests.support import ROOT, answer

pytestmark = pytest.mark.usefixtures("without_guesses")
KNAPSACKS, OPTIMUM = knapsacks(), 1604  # as SciPy's milp finds too


def is_within(solution, optimum):
    """Whether the optimum lies between the proven bound and the best point, as far as those are known."""
    sign = 1 if solution.model.sense == "min" else -1
    ends = [solution.bound, optimum, solution.objective]
    ends = [sign * end for end in ends if end is not None]
    return ends == sorted(ends)


@pytest.mark.parametrize("is_large", [False, True])
def test_a_stop_at_any_checkpoint_leaves_a_true_certificate_that_resumes(request, is_large):
    if is_large:
        request.getfixturevalue("as_large")
    kinds = set()
    for seed in range(40):
        model, (status, optimum) = case(seed)
        for checkpoints in (0, 7, 19, 31, 60, 150):
            solution = stopped_after(checkpoints, model)
            checked = exactlp.check(solution.certificate.to_dict(), model)
            if solution.status == "limit":
                assert is_within(solution, optimum), (seed, checkpoints)
                assert solution.objective is None or status != "infeasible"
                assert solution.bound is None or status != "unbounded"
                kinds.add((solution.objective is None, solution.bound is None))
            assert answer(exactlp.solve(model, warm_start=checked)) == (status, optimum), (seed, checkpoints)
    assert {(True, True), (True, False), (False, False)} <= kinds


def leaves_of(solution):
    return [step for step in solution.certificate.to_dict()["steps"] if step.startswith("leaf")]


def test_a_search_that_is_stopped_again_and_again_keeps_its_leaves_and_ends(as_large, tmp_path):
    (solution, checkpoints), stops = stopped_in_the_tree(KNAPSACKS), 0
    while solution.status == "limit":
        assert is_within(solution, OPTIMUM)
        solution.certificate.save(tmp_path / "gap.gz")
        earlier, stops = solution, stops + 1
        solution = stopped_after(checkpoints + 300 * stops, KNAPSACKS, warm_start=tmp_path / "gap.gz")
        assert set(leaves_of(earlier)) <= set(leaves_of(solution))
    assert stops and answer(solution) == ("optimal", OPTIMUM)
    assert exactlp.check(solution.certificate.to_dict(), KNAPSACKS).status == "optimal"


def test_a_resumed_search_never_has_a_weaker_bound(as_large):
    earlier = exactlp.solve(KNAPSACKS, gap="0.02")
    assert earlier.status == "within_gap"
    for checkpoints in (0, 1, 3, 10, 30, 100, 300, 1000):
        later = stopped_after(checkpoints, KNAPSACKS, warm_start=earlier)
        assert later.status in ("limit", "optimal")
        assert earlier.objective <= later.objective <= OPTIMUM <= later.bound <= earlier.bound


def test_a_resumed_search_may_begin_again(as_large, monkeypatch):
    stopped, _ = stopped_in_the_tree(KNAPSACKS)
    for name, value in {"young_seconds": 0, "stored_node_seconds": 0, "turn_seconds": 0.01}.items():
        monkeypatch.setattr(TUNING, name, value)
    monkeypatch.setattr(TUNING, "restart_odds", 1e-9)
    solution = exactlp.solve(KNAPSACKS, warm_start=stopped)
    assert answer(solution) == ("optimal", OPTIMUM)
    assert not set(leaves_of(stopped)) <= set(leaves_of(solution))
    for checkpoints in range(500, 3000, 500):
        assert stopped_after(checkpoints, KNAPSACKS, warm_start=stopped).bound <= stopped.bound


def test_a_limit_has_the_bound_of_a_relaxation_with_free_columns(as_large):
    rows = [
        (-696, [0, -659, 242, 327, 977], -695),
        (-495, [0, 937, 875, -489, -681], -494),
        (-22, [-965, -574, -859, -799, -149], 311),
        (-97, [0, -267, -806, 272, 178], 236),
    ]
    model = integer_model([5, 2, 1, -2, 7], rows, [(0, None)] + [(None, None)] * 4)
    with stopped_when(lambda stage: "nodes" in stage), pytest.raises(exactlp.LimitReached) as caught:
        exactlp.solve(model)
    assert caught.value.solution.bound >= exactlp.solve(model.relaxation()).objective - 1


def test_a_warm_start_that_is_of_no_use_says_so(cli, as_large):
    exactlp.write(KNAPSACKS, "many.lp")
    assert cli("solve", "many.lp", "--gap", "0.02", "--certificate", "gap", "--vipr", "a.vipr").code == 0
    Path("point.json").write_text('{"x": {"tent": 9, "stove": 9}}')
    for start, code, words in [
        ("gap", 0, "another model"),
        ("point.json", 0, "infeasible"),
        ("a.vipr", 2, "VIPR"),
    ]:
        ran = cli("solve", ROOT / "examples" / "knapsack.lp", "--warm-start", start)
        assert ran.code == code and words in ran.err
    assert cli("solve", "many.lp", "--warm-start", "gap").err == ""
    assert "only to --model" in cli("check", "gap", "--relax").err
    assert cli("proof", "gap").code == 0


def test_a_starting_point_may_be_by_variable():
    p = exactlp.Problem()
    p.add_constraint(2 * (x := p.add_variable("x", cost=1, integer=True)) >= 3)
    with pytest.raises(exactlp.LimitReached) as caught:
        exactlp.solve(p, warm_start={x: 7}, time_limit=0)
    assert caught.value.solution.objective == 7
    with pytest.raises(exactlp.InputError, match=r"warm_start\['x'\]"):
        p.solve(warm_start={x: float("nan")})


def test_the_tree_of_another_model_gives_only_its_point():
    first = integer_model([-1, -1], [(None, [2, 2], 7), (None, [3, -2], 2)])
    second = integer_model([-1, -1], [(None, [2, 2], 11), (None, [3, -2], 2)])
    assert answer(exactlp.solve(second, warm_start=exactlp.solve(first))) == ("optimal", -5)


def test_no_time_at_all_still_keeps_a_starting_point():
    model = integer_model([1, 1], [(3, [2, 2], None)])
    with pytest.raises(exactlp.LimitReached, match="time limit") as caught:
        exactlp.solve(model, warm_start={"x0": 5}, time_limit=0)
    found = caught.value.solution
    assert (found.status, found.objective, found.bound, found.x["x0"], found.duals) == (
        "limit",
        5,
        0,
        5,
        None,
    )


@pytest.mark.parametrize("gap", ["0.001", "0.03", "1/2", 7])
def test_a_gap_stops_early_and_holds(gap):
    solution = exactlp.solve(KNAPSACKS, gap=gap)
    assert is_within(solution, OPTIMUM)
    assert solution.bound - solution.objective <= Fraction(gap) * solution.objective
    assert solution.status == ("optimal" if solution.bound == solution.objective else "within_gap")
    assert solution.status == "within_gap" or gap == "0.001"
    assert answer(exactlp.solve(KNAPSACKS, warm_start=solution)) == ("optimal", OPTIMUM)


def test_gaps_hold_for_any_sign_and_constant():
    for seed in range(500, 600):
        model, (status, optimum) = case(seed)
        solution = exactlp.solve(model, gap="0.3")
        if status != "optimal":
            assert solution.status == status
        else:
            assert is_within(solution, optimum), seed
            assert abs(solution.objective - solution.bound) <= Fraction(3, 10) * abs(solution.objective), seed


def test_a_negative_gap_is_refused(cli):
    ran = cli("solve", ROOT / "examples/knapsack.lp", "--gap", "-1")
    assert (ran.code, "gap must be at least 0" in ran.err) == (2, True)


def test_the_command_reports_a_limit_with_its_certificate(cli):
    exactlp.write(covering(12, 4, 2), "hard.lp")
    ran = cli("solve", "hard.lp", "--time-limit", "0.5", "--json", "--certificate", "gap.txt")
    (found,) = ran.objects
    assert (ran.code, found["status"], found["duals"]) == (3, "limit", None)
    assert Fraction(found["bound"]) <= 12 <= Fraction(found["objective"] or 12)  # C(12, 4, 2) is 12.
    checked = cli("check", "gap.txt", "--model", "hard.lp")
    assert (checked.code, "certificate of a gap" in checked.out) == (0, True)


def test_ctrl_c_hands_over_what_is_proven(monkeypatch):
    step, count = Search.step, itertools.count()

    def interrupt_once(search):
        if next(count) == 40:
            signal.pthread_kill(threading.main_thread().ident, signal.SIGINT)
        step(search)

    monkeypatch.setattr(Search, "step", interrupt_once)
    before = signal.signal(signal.SIGINT, signal.default_int_handler)
    try:
        with pytest.raises(KeyboardInterrupt) as caught:
            exactlp.solve(covering(12, 4, 2))
    finally:
        signal.signal(signal.SIGINT, before)
    found = caught.value.solution
    assert (found.status, found.bound, found.objective >= 12) == ("limit", 11, True)
    assert exactlp.check(found.certificate.to_dict()).status == "limit"


def test_progress_shows_nodes_bound_best_and_gap():
    lines = []
    with observe(lambda stage, *_: lines.append(stage)):
        exactlp.solve(KNAPSACKS)
    words = [[part.split()[-1 if k == 0 else 0] for k, part in enumerate(line.split(", "))] for line in lines]
    assert ["nodes", "bound", "best", "gap"] in words


def test_the_same_input_gives_the_same_certificate(tmp_path):
    """Two processes at once, with HiGHS's guesses, other hash seeds and a time limit for only one."""
    exactlp.write(knapsacks(21), tmp_path / "model.lp")
    runs = [
        subprocess.Popen(
            [sys.executable, "-m", "exactlp", "solve", "model.lp", "--json", "--certificate", seed, *flags],
            cwd=tmp_path,
            env=os.environ | {"PYTHONHASHSEED": seed, "PYTHONPATH": str(ROOT)},
            stdout=subprocess.PIPE,
        )
        for seed, flags in (("1", []), ("2", ["--time-limit", "500"]))
    ]
    assert [json.loads(run.communicate()[0])["nodes"] > 100 for run in runs] == [True, True]
    assert (tmp_path / "1").read_bytes() == (tmp_path / "2").read_bytes()


@pytest.mark.heavy
def test_memory_does_not_grow_with_the_finished_tree(monkeypatch):
    # A search on a lattice would add its own few megabytes to the longer run alone.
    monkeypatch.setattr(TUNING, "unlikely_lattice_share", 1e-9)
    monkeypatch.setattr(TUNING, "lattice_share", 1e-9)

    def peak(checkpoints):
        tracemalloc.start()
        try:
            return stopped_after(checkpoints, knapsacks(100, 12)).nodes, tracemalloc.get_traced_memory()[1]
        finally:
            tracemalloc.stop()

    (few, small), (many, large) = peak(30_000), peak(130_000)
    assert many > few + 30_000 and large < small + 1_500_000
