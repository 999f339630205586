"""Hunts and audits of MIP solvers: what is a finding, what is not, and how a finding is confirmed."""

import re
import shutil
import subprocess
import sys
from fractions import Fraction
from importlib.util import find_spec
from pathlib import Path

import pytest
from gmpy2 import mpq

import exactlp
from exactlp.oracles import attempts
from exactlp.oracles.attempts import attempt
from exactlp.oracles.integer.verify import main as confirm
from exactlp.oracles.processes import SolverFailed
from exactlp.oracles.solvers import Reply, as_readers_agree, options_of, version_of
from tests.oracles.integer_faults import FAULTS, LATER_FAULTS, sound_presolve
from tests.support import ROOT

# What each solver needs, and the version in which its known errors were found.
SOLVERS = {
    "highs": ("highspy", "1.16.1"),
    "scipy": ("scipy", "1.17.1"),
    "scip": ("pyscipopt", "10.0"),
    "cbc": ("cbc", "2.10.8"),
    "glpk": ("glpsol", "5.0"),
    "lp_solve": ("lp_solve", "5.5.2.5"),
}
QUICK_FAULT = "a_gomory_rounding_ignores_negative_lower_bounds"


@pytest.fixture(autouse=True)
def in_a_scratch_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


def require(solver):
    if not (shutil.which(needs := SOLVERS[solver][0]) or find_spec(needs)):
        pytest.skip(f"{needs} is not installed")


def program(c, A_ub=None, b_ub=None, bounds=(0, None), integrality=1, **rest):
    return exactlp.model_from_arrays(c, A_ub, b_ub, bounds=bounds, integrality=integrality, **rest)


def verify(folder):
    ran = subprocess.run(
        [sys.executable, "-I", "-S", Path(folder, "verify.py")], capture_output=True, text=True
    )
    return ran.returncode, ran.stdout.partition(":")[0].strip()


@pytest.mark.parametrize(
    "name",
    [
        pytest.param(name, marks=[] if name == QUICK_FAULT else pytest.mark.heavy)
        for name in FAULTS | LATER_FAULTS
    ],
)
def test_a_planted_fault_is_found_shrunk_and_confirmed(name):
    solver, cases = (FAULTS | LATER_FAULTS)[name], 30 if name == QUICK_FAULT else 3000
    finding = next(exactlp.hunt(solver, None, cases=cases, integer=True, out="found"))
    folder = Path(finding.folder)
    assert finding.verdict == "wrong" and len(finding.model.rows) + len(finding.model.columns) <= 12
    assert (
        exactlp.check(folder / "certificate.json", exactlp.read(folder / "model.mps")).status
        == finding.status
    )
    assert verify(folder) == (0, "confirmed")
    script = (folder / "reproduce.py").read_text()
    assert "integrality" in script and "exactlp" not in script


def nearly_exact(**arguments):
    result = exactlp.linprog(**arguments)
    return {"status": result.status, "x": result.x and [value - Fraction(1, 10**7) for value in result.x]}


@pytest.mark.parametrize("cases", [25, pytest.param(1000, marks=pytest.mark.heavy)])
@pytest.mark.parametrize("solver", [exactlp.linprog, sound_presolve, nearly_exact])
def test_a_right_solver_gets_no_finding(solver, cases):
    assert list(exactlp.hunt(solver, None, cases=cases, integer=True)) == []


def test_the_users_integer_models_are_mutated(cli):
    def dislikes_a_number(**arguments):
        return {"status": 2} if 777.25 in arguments["c"] else exactlp.linprog(**arguments)

    exactlp.write(program(["777.25", 1, 2], [[-2, -3, -1]], [-4], (0, 3)), "mine.lp")
    finding = next(exactlp.hunt(dislikes_a_number, None, cases=10, integer=True, models="mine.lp"))
    assert [column.cost for column in finding.model.columns] == [777.25]
    ran = cli("hunt", "--solver", "highs", "--from", "mine.lp")
    assert (ran.code, "hunt with --integer" in ran.err) == (2, True)


@pytest.mark.parametrize("solver", ["clp", "soplex", "glop"])
def test_a_solver_of_lps_is_refused(solver, cli, monkeypatch):
    ran = cli("hunt", "--integer", "--solver", solver)
    assert (ran.code, f"{solver} solves only LPs" in ran.err) == (2, True)
    monkeypatch.setattr("exactlp.oracles.auditing.require_solver", lambda _: None)
    Path("models").mkdir()
    exactlp.write(program([1]), "models/a.lp")
    ran = cli("audit", "models", "--solver", solver)
    assert (ran.code, f"{solver} solves only LPs" in ran.err) == (2, True)


@pytest.mark.parametrize("solver", SOLVERS)
def test_each_solver_reads_every_kind_of_integer_bound_with_all_its_options(solver):
    """Each column is pushed to a bound or a row, where a default of 0 or 1 would give another optimum."""
    require(solver)
    bounds = [(0, None), (2, None), (None, -2), (None, None), (-5, -3), (0, 1), (0, None)]
    rows = [[2, 0, 0, 0, 0, 0, 0], [0, 2, 0, 0, 0, 0, 0], [0, 0, 0, -2, 0, 0, 0], [0, 0, 0, 0, 0, 0, 2]]
    model = as_readers_agree(program([-1, -1, -1, 1, 1, -1, -1], rows, [7, 9, 5, 1], bounds, [1] * 6 + [0]))
    for options in options_of(solver, integer=True):
        found = attempt(solver, model, options, 20, None)
        assert found.outcome in ("exact", "within_tolerance") and found.verdict.objective == Fraction(-27, 2)


def audit_one(model, solver):
    Path("models").mkdir()
    exactlp.write(model, "models/a.mps")
    return exactlp.audit("models", solver, out="failures").results[0]


@pytest.mark.parametrize("solver", ["glpk", "glpsol --freemps {model} -w {answer}"])
def test_a_solver_that_takes_no_fractional_bounds_gets_whole_ones(solver):
    require("glpk")
    assert audit_one(program([1, -1], bounds=[("-1.5", "2.5")] * 2), solver).attempt.outcome == "exact"


def test_a_command_sees_fractional_bounds_and_its_error_is_saved():
    Path("s.sh").write_text("""grep -q '\\.5' "$1" && echo '{"status": "infeasible"}' || echo '{"x": [0]}'""")
    result = audit_one(program([1], bounds=[(0, "2.5")]), "sh s.sh {model}")
    assert str(result.attempt.kind) == "optimal called infeasible"
    assert " 2.5" in Path(result.saved).read_text()
    assert exactlp.check(result.saved.replace(".mps", ".cert.json"), exactlp.read(result.saved))


def test_workers_hunt_a_command(cli):
    Path("s.sh").write_text("""echo '{"status": "infeasible"}'""")
    ran = cli("hunt", "--integer", "--solver", "sh s.sh {model}", "--cases", 2, "--jobs", 2, "--json")
    assert (ran.code, ran.objects[0]["kind"]) == (1, "optimal called infeasible")
    assert verify(ran.objects[0]["folder"]) == (0, "confirmed")


# Minimise 100·y − x with x ≤ 10^7·y and x ≤ 1. The optimum is 0, and a y of 10^-7 lets x reach 1.
SWITCH = program([-1, 100], [[1, -(10**7)]], [0], (0, 1), [0, 1])
# y = 1 − 156250·x and y ≤ 0. For GLPK an x of 6.4e-6 is 0, from which its postsolve gets y = 1.
TIED = program([0, 0], bounds=[(0, 1), (None, 0)], integrality=[1, 0], A_eq=[[156250, 1]], b_eq=[1])
LARGE = program([1, 10**5], bounds=[(0, 50), (1, 1)])
PARITY = program([0, -1], A_eq=[[2, 0]], b_eq=[1])
HALVES = program([-1], [[2]], [3])
THIN = program([1], [[1]], ["0.9999999"], (1, 2))


@pytest.mark.parametrize(
    ("solver", "model", "said", "outcome"),
    [
        ("highs", SWITCH, {"x": [1, "1e-7"]}, "tolerance_effect"),
        ("glpk", SWITCH, {"x": [1, 0], "objective": -1}, "tolerance_effect"),  # It rounds what it prints.
        ("highs", SWITCH, {"status": "optimal", "objective": -1}, "tolerance_effect"),
        ("highs", SWITCH, {"x": [1, "1e-3"]}, "wrong"),
        ("highs", SWITCH, {"x": [1, 1]}, "wrong"),
        ("highs", SWITCH, {"status": "infeasible"}, "wrong"),
        ("glpk", TIED, {"x": [0, 1]}, "tolerance_effect"),
        ("highs", TIED, {"x": [0, 1]}, "wrong"),
        ("glpk", HALVES, {"x": ["1.000009"]}, "tolerance_effect"),
        ("cbc", HALVES, {"x": ["1.000009"]}, "wrong"),
        ("highs", HALVES, {"x": [2]}, "wrong"),
        ("highs", HALVES, {"x": [1], "objective": -2}, "wrong"),
        ("highs", HALVES, {"status": "optimal", "objective": "-1.5"}, "wrong"),
        ("highs", HALVES, {"status": "unbounded"}, "wrong"),
        ("highs", THIN, {"x": [1]}, "tolerance_effect"),
        ("highs", THIN, {"status": "optimal", "objective": 1}, "tolerance_effect"),
        ("mine {model}", LARGE, {"x": [5, 1]}, "tolerance_effect"),  # We cannot set its gap.
        ("mine {model}", LARGE, {"x": [20, 1]}, "wrong"),
        ("highs", LARGE, {"x": [5, 1]}, "wrong"),
        ("cbc", PARITY, {"status": "unbounded"}, "tolerance_effect"),
        ("scip", PARITY, {"status": "unbounded"}, "wrong"),
        ("highs", program([-1]), {"x": [7]}, "wrong"),
    ],
)
def test_only_the_solvers_own_tolerances_excuse_an_answer(solver, model, said, outcome, monkeypatch):
    monkeypatch.setattr(attempts, "run_solver", lambda *_: Reply(said))
    for truth in (exactlp.solve(model), None):
        assert attempt(solver, model, "", 20, None, truth).outcome == outcome


def test_a_given_tolerance_replaces_the_usual_gap(monkeypatch):
    monkeypatch.setattr(attempts, "run_solver", lambda *_: Reply({"x": [5, 1]}))
    assert attempt("mine {model}", LARGE, "", 20, mpq(1, 10**6)).outcome == "wrong"


@pytest.mark.parametrize(
    ("model", "in_a_hunt", "in_an_audit"),
    [
        (HALVES, "timeout", "timeout"),
        (program([1, 1], bounds=(0, 999)), "out_of_range", "timeout"),
        (PARITY, "out_of_range", "out_of_range"),
    ],
)
def test_a_search_that_may_be_long_is_no_hang(model, in_a_hunt, in_an_audit, monkeypatch):
    def hang(*_):
        raise SolverFailed("timeout", "no answer in 1 s")

    monkeypatch.setattr(attempts, "run_solver", hang)
    outcomes = [attempt("highs", model, {}, 1, None, truth).outcome for truth in (exactlp.solve(model), None)]
    assert outcomes == [in_a_hunt, in_an_audit]


def test_lp_solves_depth_limit_is_noted():
    """It splits a free column in two, and branches on those without end."""
    require("lp_solve")
    model = as_readers_agree(program([-1], [[2], [-2]], [1, 0], (None, None)))
    found = attempt("lp_solve", model, options_of("lp_solve", True)[0], 20, None)
    assert (found.outcome, "B&B limit reached" in found.detail) == ("exact", True)


# Minimise −x − y with 2x + 2y ≤ 3 and x, y in [0, 5]. With x whole the optimum is −3/2.
MODEL = {
    "costs": ["-1", "-1"],
    "bounds": [["0", "5"]] * 2,
    "integers": [0],
    "rows": [[None, "3", [0, 1], ["2", "2"]]],
}
ODD = MODEL | {"integers": [0, 1], "rows": [["3", "3", [0, 1], ["2", "2"]]]}
EVEN = ODD | {"bounds": [[None, None]] * 2, "rows": [["4", "4", [0, 1], ["2", "2"]]]}
OPEN = MODEL | {"bounds": [["0", None]] * 2, "rows": []}
BEST, NONE = ("optimal", ["1", "1/2"], None), ("infeasible", None, None)


@pytest.mark.parametrize(
    ("model", "truth", "claim", "code"),
    [
        (MODEL, BEST, ("optimal", "-3/2", ["0", "3/2"]), 1),
        (MODEL, BEST, ("optimal", "-1.5000001", ["1.0000001", "1/2"]), 1),
        (MODEL, BEST, ("optimal", "-3/2", None), 1),
        (MODEL, BEST, ("optimal", "-1", ["1", "0"]), 0),
        (MODEL, BEST, ("optimal", "-2", ["1", "1"]), 0),
        (MODEL, BEST, ("optimal", "-2", ["1", "1/2"]), 0),
        (MODEL, BEST, ("optimal", "-3/2", ["1/2", "1"]), 0),
        (MODEL, BEST, ("optimal", "-2", None), 0),
        (MODEL, BEST, ("infeasible", None, None), 0),
        (MODEL, BEST, ("infeasible_or_unbounded", None, None), 0),
        (MODEL, ("optimal", ["1", "1"], None), ("optimal", "-3/2", ["0", "3/2"]), 1),
        (MODEL, ("unbounded", ["0", "0"], ["1", "0"]), ("optimal", "-3/2", None), 1),
        (MODEL, NONE, ("optimal", "-3/2", None), 1),
        (ODD, ("optimal", ["1/2", "1"], None), ("infeasible", None, None), 1),
        (ODD, NONE, ("infeasible", None, None), 1),
        (ODD, NONE, ("unbounded", None, None), 0),
        (ODD | {"bounds": [[None, None]] * 2}, NONE, ("unbounded", None, None), 0),
        (EVEN, NONE, ("unbounded", None, None), 3),
        (OPEN, ("unbounded", ["0", "0"], ["1", "0"]), ("optimal", "0", ["0", "0"]), 0),
        (OPEN, ("optimal", ["0", "0"], None), ("unbounded", None, None), 1),
    ],
)
def test_the_witness_script_confirms_only_a_real_error(model, truth, claim, code):
    truth = dict(zip(("status", "point", "ray"), truth, strict=True))
    claim = dict(zip(("status", "objective", "x"), claim, strict=True))
    claim |= {"printing": ["0", "0"], "feasibility": "1e-6", "integrality": "1e-6"}
    claim |= dict.fromkeys(("objective_printing", "absolute_gap", "relative_gap"), "0")
    assert confirm(model, truth, claim) == code


@pytest.mark.heavy
@pytest.mark.parametrize(
    "path", sorted((ROOT / "exactlp/oracles/known_integer_errors").glob("*.mps")), ids=lambda path: path.stem
)
def test_a_known_error_shows_under_its_name(path):
    _, solver, name = path.stem.split("-", 2)
    require(solver)
    if SOLVERS[solver][1] not in version_of(solver):
        pytest.skip("another version may have mended it")
    model, seconds = exactlp.read(path), 1 if name == "timeout" else 20
    kinds = (str(attempt(solver, model, options, seconds, None).kind) for options in options_of(solver, True))
    assert name in (re.sub(r"[^a-z0-9]+", "-", kind.lower()).strip("-") for kind in kinds)
