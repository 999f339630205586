import csv
import hashlib
import re
import shutil
import sys
from fractions import Fraction
from pathlib import Path

import highspy
import pytest
import scipy.optimize
from hypothesis import given, settings

import exactlp
from exactlp.analysis.uniqueness import is_unique
from exactlp.oracles import cases
from exactlp.oracles.families import FAMILIES
from exactlp.oracles.shrinking import shrink
from exactlp.oracles.solvers import _words, version_of
from exactlp.oracles.structures import PRESOLVE_FAMILIES
from exactlp.testing import assert_solves, lps
from tests.support import ROOT, dense_model, halfspaces, make_model, small_models

AIMS = dict.fromkeys(("infeasible", "barely-infeasible", "doubly-infeasible"), "infeasible") | {
    "unbounded": "unbounded"
}


def test_the_same_seed_gives_the_same_bytes_and_a_proven_index(cli):
    for folder, seed in (("a", 7), ("b", 7), ("c", 8)):
        assert cli("oracle", "--out", folder, "--count", 14, "--seed", seed).code == 0
    a, b, c = ([path.read_bytes() for path in sorted(Path(folder).iterdir())] for folder in "abc")
    assert a == b != c
    index = list(csv.DictReader(Path("a/expected.tsv").read_text().splitlines(), delimiter="\t"))
    assert ([row["status"] for row in index[:3]], len(a)) == (["optimal", "infeasible", "unbounded"], 29)
    for row in index:
        path = Path("a", row["file"])
        proof = exactlp.check(path.with_suffix(".cert.json"), exactlp.read(path)).to_dict()
        assert (proof["status"], proof.get("objective", "")) == (row["status"], row["objective"])


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize("difficulty", [1, 10])
@pytest.mark.parametrize("family", FAMILIES)
def test_each_family_hits_its_status_and_every_reader_gets_the_same_doubles(family, difficulty, tmp_path):
    for size in (2, 9, 25):
        (case,) = exactlp.generate_oracles(1, family, size=size, difficulty=difficulty)
        assert family in PRESOLVE_FAMILIES or case.status == AIMS.get(family, "optimal")
        exactlp.write(case.model, path := tmp_path / "case.mps")
        assert exactlp.read(path) == exactlp.read(path, numbers="binary") == case.model
        assert not re.search(r"/|\.[0-9]{23}|OBJSENSE", path.read_text())
        highs = highspy.Highs()
        highs.silent()
        highs.readModel(str(path))
        lp = highs.getLp()
        assert sorted(lp.a_matrix_.value_) == sorted(a for row in case.model.rows for _, a in row.entries)
        assert list(lp.row_upper_) == [
            highspy.kHighsInf if row.upper is None else row.upper for row in case.model.rows
        ]


def test_margins_and_uniqueness_tell_the_families_apart():
    def case(family, difficulty):
        return next(exactlp.generate_oracles(1, family, size=8, difficulty=difficulty))

    for family in ("barely-feasible", "barely-infeasible"):
        assert 0 < case(family, 10).margin < Fraction(1, 10**12) < Fraction(1, 10**6) < case(family, 1).margin
    assert [case(family, 5).unique for family in ("planted", "dual-degenerate", "unbounded")] == [
        True,
        False,
        None,
    ]
    assert case("rank-deficient", 5).margin == 0


@settings(max_examples=200)
@given(small_models())
def test_uniqueness_agrees_with_each_coordinates_range_over_the_optimal_face(model):
    solution = exactlp.solve(model)
    if solution.status == "optimal":
        planes, n = halfspaces(model), len(model.columns)
        face = {"A_ub": [a for a, _ in planes], "b_ub": [b for _, b in planes], "bounds": (None, None)}
        face |= {
            "A_eq": [[column.cost for column in model.columns]],
            "b_eq": [solution.objective - model.offset],
        }
        ends = [
            exactlp.linprog([sign * (j == k) for k in range(n)], **face).x
            for j in range(n)
            for sign in (1, -1)
        ]
        assert is_unique(solution) == all(x == list(solution.x.values()) for x in ends)


def test_oracle_refuses_bad_options_and_another_programs_index(cli):
    assert "unknown family" in cli("oracle", "--out", "a", "--family", "hard").err
    Path("expected.tsv").write_text("mine")
    assert (cli("oracle", "--out", ".").code, Path("expected.tsv").read_text()) == (2, "mine")


def contents(folder):
    return {path.name: path.read_bytes() for path in Path(folder).iterdir()}


def listed(folder):
    return [line.split("\t")[0] for line in Path(folder, "expected.tsv").read_text().splitlines()[1:]]


def test_a_second_run_adds_to_the_folder_and_a_repeated_one_changes_nothing(cli):
    runs = [("--seed", 1, "--count", 2), ("--seed", 2, "--count", 1), ("--seed", 1, "--count", 1)]
    assert [cli("oracle", "--out", "a", "--family", "planted", *run).code for run in runs] == [0, 0, 0]
    assert listed("a") == ["planted-1-0000.mps", "planted-1-0001.mps", "planted-2-0000.mps"]
    before = contents("a")
    assert [cli("oracle", "--out", "a", "--family", "planted", *run).code for run in runs] == [0, 0, 0]
    assert (contents("a"), len(before)) == (before, 7)


def test_a_different_case_of_the_same_name_is_refused_before_anything_is_written(cli):
    cli("oracle", "--out", "a", "--family", "unbounded", "--count", 1, "--size", 3)
    before = contents("a")
    ran = cli("oracle", "--out", "a", "--count", 4, "--size", 9)
    assert (ran.code, "unbounded-0-0000.mps" in ran.err, contents("a")) == (2, True, before)


def test_a_stopped_run_lists_the_cases_that_it_wrote(cli, monkeypatch):
    def make_two(family, seed, number, *rest, make=cases.make_oracle):
        if number == 2:
            raise KeyboardInterrupt
        return make(family, seed, number, *rest)

    monkeypatch.setattr(cases, "make_oracle", make_two)
    assert cli("oracle", "--out", "a", "--family", "planted").code == 3
    assert (listed("a"), len(contents("a"))) == (["planted-0-0000.mps", "planted-0-0001.mps"], 5)


@pytest.mark.parametrize(
    ("text", "words"),
    [
        (r'"C:\Program Files\s.exe" "{model}"', [r"C:\Program Files\s.exe", "{model}"]),
        (r"'C:\My Tools\s.exe'  \\host\share", [r"C:\My Tools\s.exe", r"\\host\share"]),
        (r"C:\O'Neil\s.exe C:\O'Neil\x", [r"C:\O'Neil\s.exe", r"C:\O'Neil\x"]),
        (r's --dir="C:\a b\" "" #1', ["s", "--dir=C:\\a b\\", "", "#1"]),
        ("""s "print('a')" 'say "b"' """, ["s", "print('a')", 'say "b"']),
    ],
)
def test_on_windows_quotes_go_and_backslashes_stay(text, words):
    assert _words(text, windows=True) == words


@pytest.mark.parametrize("windows", [False, True])
def test_an_unclosed_quote_is_an_error(windows):
    with pytest.raises(ValueError, match="No closing quotation"):
        _words('"my solver {model}', windows)


@settings(max_examples=30)
@given(lps())
def test_scipy_passes_as_a_solvers_author_would_test_it(case):
    assert assert_solves(scipy.optimize.linprog, case).status == case.status


def test_a_faulty_function_fails_with_an_explanation():
    @given(lps("planted"))
    def ignores_the_bounds(case):
        assert_solves(lambda bounds, **rest: scipy.optimize.linprog(**rest), case)

    with pytest.raises(AssertionError, match=r"(?s)answer is wrong.*The proven answer.*Subject To"):
        ignores_the_bounds()


def test_an_unfair_case_fails_only_when_strict():
    model = make_model([1], [("1.0000000001", [1], None), (None, [1], 1)])
    assert assert_solves(lambda path: {"x": [1]}, model, takes="file").tolerance_effect
    with pytest.raises(AssertionError):
        assert_solves(lambda _: {"x": [1]}, model, takes="model", strict=True)


def command(script):
    Path("solver.py").write_text(script)
    return f'"{sys.executable}" -S solver.py {{model}}'


def test_a_faulty_solver_is_caught_and_its_case_shrunk(cli):
    cli("oracle", "--out", "cases", "--family", "infeasible", "--count", 1)
    ran = cli("audit", "cases", "--solver", command('print(\'{"status": "optimal"}\')'), "--json")
    (result,) = ran.objects
    assert (ran.code, result["verdict"], result["family"], result["status"]) == (
        1,
        "wrong",
        "infeasible",
        "infeasible",
    )
    small = exactlp.read(result["shrunk"])
    assert (len(small.rows), len(small.columns)) <= (1, 1)
    assert exactlp.check(result["shrunk"].replace(".mps", ".cert.json"), small).status != "optimal"
    assert '"status": "optimal"' in Path(result["shrunk"].replace(".mps", ".txt")).read_text("utf-8")


def test_shrinking_keeps_just_what_the_fault_needs():
    small = shrink(
        dense_model(9, 9, seed=1), lambda model: any(a > 28 for row in model.rows for _, a in row.entries)
    )
    assert (len(small.rows), len(small.columns), small.columns[0].cost) == (1, 1, 0)


def test_a_crash_a_hang_and_a_bad_file_are_results(cli):
    script = "import sys, time\ntext = open(sys.argv[1]).read()\nif 'hang' in text: time.sleep(600)\n"
    script += "if 'crash' in text: sys.exit(9)\nprint('mumble')"
    Path("cases").mkdir()
    for name in ("crash", "hang", "mumble"):
        Path(f"cases/{name}.lp").write_text(f"Minimize\n {name}\nEnd")
    Path("cases/unreadable.lp").write_text("?")
    ran = cli("audit", "cases", "--solver", command(script), "--time-limit", 3, "--json")
    assert (ran.code, [result["verdict"] for result in ran.objects]) == (
        1,
        ["crashed", "timeout", "no_answer", "not_audited"],
    )


@pytest.mark.parametrize(
    ("solver", "program"), [("highs", None), ("scipy", None), ("glpk", "glpsol"), ("clp", "clp")]
)
def test_real_solvers_pass_the_easiest_cases(solver, program, cli):
    if program and not shutil.which(program):
        pytest.skip(f"{program} is not on PATH")
    cli("oracle", "--out", "cases", "--count", 14, "--difficulty", 1)
    exactlp.write(
        make_model([1, "1/3"], [(1, [1, 1], 2), (None, [1, 0], None)], sense="max", offset=4), "cases/odd.lp"
    )
    report = exactlp.audit("cases", solver)
    assert {result.attempt.outcome for result in report.results} == {"exact", "within_tolerance"}
    assert (len(report.counts), "klee-minty" in str(report)) == (15, True)


def test_an_unknown_solver_is_exit_2(cli):
    with pytest.raises(exactlp.InputError, match="assert_solves"):
        exactlp.audit(".", scipy.optimize.linprog)
    assert [
        cli("audit", ".", "--solver", solver).code for solver in ("cplex", "no-such-program {model}")
    ] == [2, 2]


def test_the_presolve_families_have_every_status_and_their_structures():
    cases = list(exactlp.generate_oracles(19 * 12, "presolve", size=4))
    assert {case.status for case in cases} == {"optimal", "infeasible", "unbounded"}
    has = {
        "empty-row": lambda model: any(not row.entries for row in model.rows),
        "singleton-row": lambda model: any(len(row.entries) == 1 for row in model.rows),
        "fixed-column": lambda model: any(c.lower == c.upper is not None for c in model.columns),
        "free-column": lambda model: any(c.lower is c.upper is None for c in model.columns),
    }
    assert [has[case.family](case.model) for case in cases if case.family in has] == [True] * 48


def test_a_released_seed_keeps_its_bytes(cli):
    cli("oracle", "--out", "a", "--count", 42, "--seed", 3)
    data = b"".join(path.read_bytes() for path in sorted(Path("a").glob("*.mps")))
    assert hashlib.sha256(data).hexdigest()[:16] == "96b0d9d798a41ea8"


def test_the_known_errors_come_once_each_and_still_catch_clp(cli):
    assert cli("oracle", "--out", "known", "--family", "known-errors").code == 0
    paths = sorted(Path("known").glob("*.mps"))
    assert len(paths) == len(list((ROOT / "exactlp/oracles/known_errors").iterdir())) > 10
    assert all(exactlp.read(path) == exactlp.read(path, numbers="binary") for path in paths)
    if shutil.which("clp") and "1.17.6" in version_of("clp"):
        assert "unbounded called infeasible" in {
            str(result.attempt.kind) for result in exactlp.audit("known", "clp", time_limit=2).results
        }
