import json
import os
import runpy
import shutil
import signal
import subprocess
import sys
import time
from concurrent.futures import ThreadPoolExecutor
from importlib.util import find_spec
from pathlib import Path
from random import Random

import numpy as np
import pytest
import scipy.optimize
from gmpy2 import mpq
from hypothesis import given, settings
from hypothesis import strategies as st

import exactlp
from exactlp.oracles import rewriting
from exactlp.oracles.attempts import attempt
from exactlp.oracles.mutating import mutated
from exactlp.oracles.solvers import as_readers_agree, options_of, version_of
from tests.oracles.faults import FAULTS
from tests.support import answer, dense_model, make_model, mora, small_models

needs_fork = pytest.mark.skipif(
    not hasattr(os, "fork"), reason="without fork a function runs in this process"
)


def first(solver, **options):
    return next(exactlp.hunt(solver, None, **{"cases": 3000} | options))


def size(finding):
    return len(finding.model.rows) + len(finding.model.columns)


@pytest.mark.parametrize("name", FAULTS)
def test_a_planted_fault_is_found_and_shrunk(name):
    finding = first(FAULTS[name])
    assert (finding.verdict, size(finding) <= 10) == ("wrong", True)
    assert exactlp.check(finding.certificate, finding.model).status == finding.status
    assert finding.findings and finding.answer


@pytest.mark.heavy  # .ci/run runs it.
def test_an_exact_solver_and_one_within_the_tolerance_get_no_finding():
    def sloppy(c, A_ub, b_ub, **rest):
        return exactlp.linprog(c * (1 + 1e-10), A_ub, None if b_ub is None else b_ub - 1e-9, **rest)

    def noisy(**arguments):
        result = exactlp.linprog(**arguments)
        return {"status": result.status, "fun": result.fun, "x": result.x and [v - 1e-9 for v in result.x]}

    assert [list(exactlp.hunt(solver, None, cases=700)) for solver in (exactlp.linprog, sloppy, noisy)] == [
        []
    ] * 3


def test_a_functions_duals_are_for_its_own_rows():
    def solver(spoil=1, **arguments):
        best = exactlp.linprog(**arguments).solution
        key = "farkas" if best.status == "infeasible" else "duals"
        duals = best.duals and [spoil * value for value in best.duals.values()]
        return {"status": best.status, "objective": best.objective, key: duals}

    assert list(exactlp.hunt(solver, None, cases=300)) == []
    assert first(lambda **arguments: solver(2, **arguments)).kind == "wrong duals"


def test_shrinking_keeps_the_claim_and_the_truth():
    def liar(**arguments):
        """Its false "optimal" needs three columns, and with fewer it says a false "infeasible"."""
        result = scipy.optimize.linprog(**arguments)
        return (
            {"status": 2}
            if len(arguments["c"]) < 3
            else {"status": 0, "fun": 0}
            if result.status == 3
            else result
        )

    found = {finding.kind: finding for finding in exactlp.hunt(liar, None, cases=300)}
    assert len(found["unbounded called optimal"].model.columns) == 3
    assert len(found["unbounded called infeasible"].model.columns) == 1


@pytest.mark.parametrize(("key", "status", "kind"), [("ray", 3, "wrong ray"), ("farkas", 2, "wrong farkas")])
@pytest.mark.parametrize("spoilt", [False, True])
def test_rays_are_judged(key, status, kind, spoilt, cli):
    script = f"""
import json, sys, exactlp
s = exactlp.solve(exactlp.read(sys.argv[1]))
vector = dict((s.ray if s.status == "unbounded" else s.duals if s.status == "infeasible" else {{}}))
vector = {{name: str(abs(v) + 1 if {spoilt} else v) for name, v in vector.items()}}
print(json.dumps({{"status": s.status, "objective": s.objective and str(s.objective), "{key}": vector}}))
"""
    Path("s.py").write_text(script)
    Path("cases").mkdir()
    rows = {2: [(None, [1, 1], 1), (3, [1, 1], None)], 3: [(None, [1, 0], 1)]}[status]
    exactlp.write(make_model([0, -1], rows), "cases/a.mps")
    (result,) = exactlp.audit("cases", f'"{sys.executable}" s.py {{model}}').results
    assert (str(result.attempt.kind) == kind) == spoilt and (spoilt or result.attempt.outcome == "exact")


@needs_fork
@pytest.mark.parametrize(
    ("verdict", "misbehave"),
    [
        ("crashed", lambda: 1 / 0),
        ("crashed", lambda: os.kill(os.getpid(), signal.SIGKILL)),
        ("timeout", lambda: time.sleep(600)),
        ("no_answer", lambda: {"status": 4}),
        ("no_answer", lambda: {"status": 0, "x": [np.nan]}),
        ("no_answer", lambda: None),
    ],
)
def test_a_crash_a_hang_and_no_answer_are_findings_and_not_the_end(verdict, misbehave):
    def solver(**arguments):
        if len(arguments["c"]) == 1 and arguments["A_eq"] is not None and arguments["c"][0] < 0:
            return misbehave()
        return exactlp.linprog(**arguments)

    found = list(exactlp.hunt(solver, None, cases=100, time_limit=0.5))
    assert [(finding.verdict, size(finding)) for finding in found] == [(verdict, 2)]


def test_a_finding_is_a_folder_that_shows_the_error_without_exactlp(tmp_path, capsys):
    def found():
        findings = exactlp.hunt(FAULTS["empty_rows_are_dropped_unchecked"], None, cases=3000, out=tmp_path)
        return next(finding for finding in findings if finding.kind == "infeasible called optimal")

    finding = found()
    folder = Path(finding.folder)
    names = {"README.txt", "model.mps", "certificate.json", "proof.txt", "answer.txt", "reproduce.py"}
    assert {path.name for path in folder.iterdir()} == names
    assert (
        exactlp.check(folder / "certificate.json", exactlp.read(folder / "model.mps")).status == "infeasible"
    )
    script = (folder / "reproduce.py").read_text()
    assert "exactlp" not in script and "  0 ≥ 1\n\nThat is false" in (folder / "proof.txt").read_text("utf-8")
    (tmp_path / "again.py").write_text(script.replace("from your_module import solver", ""))
    runpy.run_path(tmp_path / "again.py", {"solver": FAULTS["empty_rows_are_dropped_unchecked"]})
    assert "infeasible" not in capsys.readouterr().out
    assert found().folder == finding.folder
    (folder / "model.mps").write_text("mine")
    assert found().folder == finding.folder + "-2"


def test_a_command_is_hunted_and_its_script_runs(cli):
    Path("s.sh").write_text('echo \'{"status": "infeasible"}\'')
    ran = cli("hunt", "--solver", "sh s.sh {model}", "--cases", 20, "--json", "--out", "found")
    assert (ran.code, "cases:" in ran.err) == (1, True)
    assert {found["kind"] for found in ran.objects} == {
        "optimal called infeasible",
        "unbounded called infeasible",
    }
    again = subprocess.run(["sh", Path(ran.objects[0]["folder"], "reproduce.sh")], capture_output=True)
    assert json.loads(again.stdout) == {"status": "infeasible"}


def test_workers_find_the_same(cli):
    solver = FAULTS["a_fixed_column_forgets_the_equalities"]
    with ThreadPoolExecutor(2) as pool:
        alone, shared = (list(exactlp.hunt(solver, None, cases=200, executor=e)) for e in (None, pool))
    assert alone and [(f.kind, f.model) for f in alone] == [(f.kind, f.model) for f in shared]
    ran = cli("hunt", "--solver", "highs", "--cases", 120, "--jobs", 2)
    assert (ran.code, "120 in" in ran.out) == (0, True)


def test_the_users_models_are_mutated():
    def dislikes_a_number(**arguments):
        return {"status": 2} if 777.25 in arguments["c"] else exactlp.linprog(**arguments)

    mine = make_model(["777.25", *[1] * 49], [(1, [1] * 50, None), (None, list(range(50)), 90)])
    assert list(exactlp.hunt(dislikes_a_number, None, cases=100)) == []
    assert size(first(dislikes_a_number, models=[mine])) == 1


def test_ctrl_c_keeps_what_is_found(cli, monkeypatch):
    def interrupt(*_):
        raise KeyboardInterrupt

    monkeypatch.setattr("exactlp.oracles.hunting.shrink", interrupt)
    Path("s.sh").write_text('echo \'{"status": "infeasible"}\'')
    ran = cli("hunt", "--solver", "sh s.sh {model}", "--out", "found")
    assert (ran.code, len(list(Path("found").glob("*/certificate.json")))) == (1, 2)


@pytest.mark.parametrize("rewrite", rewriting.REWRITES, ids=lambda rewrite: rewrite.__name__)
@settings(max_examples=40)
@given(model=small_models(4, 4), seed=st.integers(0, 99))
def test_a_rewrite_keeps_its_answer_known(rewrite, model, seed):
    if all(None in ends or ends[0] <= ends[1] for ends in (c[2:] for c in model.columns)):
        with pytest.MonkeyPatch.context() as patch:
            patch.setattr(rewriting, "REWRITES", (rewrite,))
            known = rewriting.rewritten(Random(seed), exactlp.solve(as_readers_agree(model)))
        assert answer(known) == answer(exactlp.solve(known.model))


def test_mutants_are_models_that_every_solver_takes():
    for model in (as_readers_agree(mora()), dense_model(30, 30, seed=0)):
        for seed in range(100):
            mutant = mutated(Random(seed), exactlp.solve(as_readers_agree(model)))
            assert as_readers_agree(mutant) == mutant
            assert all(None in c[2:] or c.lower <= c.upper for c in mutant.columns)


@pytest.mark.parametrize(
    ("solver", "needs"),
    [
        *(("highs", "highspy"), ("scipy", "scipy"), ("glop", "ortools"), ("scip", "pyscipopt")),
        *(("glpk", "glpsol"), ("clp", "clp"), ("cbc", "cbc"), ("lp_solve", "lp_solve"), ("soplex", "soplex")),
    ],
)
def test_each_named_solver_is_right_on_moras_example_with_all_its_options(solver, needs):
    if not (shutil.which(needs) or find_spec(needs)):
        pytest.skip(f"{needs} is not installed")
    outcomes = {
        attempt(solver, as_readers_agree(mora()), o, 20, mpq(1, 10**6)).outcome for o in options_of(solver)
    }
    assert outcomes <= {"exact", "within_tolerance"} and "unknown" not in version_of(solver)


@pytest.mark.skipif(not shutil.which("clp"), reason="clp is not installed")
def test_clps_real_error():
    findings = exactlp.hunt("clp", None, cases=1000)
    finding = next(finding for finding in findings if finding.kind == "unbounded called infeasible")
    assert size(finding) <= 10 or "1.17" not in finding.solver
