"""The VIPR export of integer programs, judged by the tests' own checker, and by viprchk where it exists."""

import bz2
import gzip
import lzma
import shutil
import subprocess
import sys
import tempfile
from fractions import Fraction
from pathlib import Path

import pytest
from gmpy2 import mpz

import exactlp
from exactlp.base.errors import InputError
from exactlp.formats.vipr import fixings, vipr_text, write_vipr
from exactlp.lp.integer_certificate import Recorder
from exactlp.lp.model import Model
from tests.formats import vipr_checker
from tests.formats.random_trees import integer_model, random_certificate, random_model
from tests.support import DATA, EXAMPLES, expected, mora

VIPRCHK = shutil.which("viprchk")
FREE, BINARY, HALF = (None, None), (0, 1), Fraction(1, 2)


def viprchk_accepts(text):
    with tempfile.NamedTemporaryFile("w") as file:
        file.write(text)
        file.flush()
        ran = subprocess.run([VIPRCHK, file.name], capture_output=True)
    return ran.returncode == 0 and b"Successfully verified" in ran.stdout


def proven(text):
    assert not VIPRCHK or viprchk_accepts(text)
    return vipr_checker.check(text)


def certificate_of(model, steps, status="optimal"):
    recorder = Recorder(model)
    for step in steps.split("; "):
        recorder.write(step)
    return recorder.finish(status)


def covering(integers=(0, 1), sense="min"):
    """The least x + y with 2x + 3y ≥ 4. The row is variable 2, and the objective is variable 3."""
    sign = 1 if sense == "min" else -1
    return integer_model(integers, [sign, sign], [(4, [2, 3], None)], sense=sense, offset=7)


PARITY = integer_model([0, 1], [1, 1], [(1, [2, -2], 1)], [FREE, FREE])
BRANCHED = "point 1 0:2; split 1<=0; leaf 2 2:1; leaf 3 2:1"
CASES = {
    "a split": (covering(), BRANCHED, "optimal", (2, 2)),
    "a maximum": (covering(sense="max"), BRANCHED, "optimal", (-2, -2)),
    "a leaf that rounds": (covering(), "point 1 0:2; leaf 3 2:1", "optimal", (2, 2)),
    "a continuous column in a maximum": (
        covering([1], "max"),
        "point 2 0:4; split 1<=0; leaf 2 2:1; split 1>=2; point 2 0:1 1:2; leaf 1; leaf 2 2:1",
        "optimal",
        (-3 * HALF, -3 * HALF),
    ),
    "a split on the objective": (
        covering(sense="max"),
        "point 1 0:2; split 3<=1; leaf 0 2:1 3:-3; leaf 1 3:1",
        "optimal",
        (-2, -2),
    ),
    "a cut on a continuous objective": (
        covering([1], "max"),
        "cut 3>=4/3; leaf 3 2:1; open 1 1 3:1",
        "limit",
        (None, -1),
    ),
    "a split on a row": (PARITY, "split 2<=0; empty 2; empty 2", "infeasible", "infeas"),
    "nested cuts and a name that is used again": (
        covering(),
        "row 9 0:1 1:0; drop 9; row 9 0:-2 1:-2; cut 9<=-7/2; row 4 0:1 1:1; cut 4>=2; leaf 3 2:1; "
        "leaf 1 4:2; point 1 1:2; leaf 2 9:-1",
        "optimal",
        (2, 2),
    ),
    "a fix with the weight of a continuous cut": (
        covering([1]),
        "row 4 0:-1 1:-2; cut 4<=-2; fix 1 gives 1<=0; leaf 2 2:1; open 1 2 4:-1",
        "limit",
        (1, None),
    ),
    "a fix with the weight of an integral cut": (
        covering(),
        "row 4 0:1 1:2; cut 4>=2; fix 1 gives 1<=0; leaf 2 2:1; open 1 2 4:1",
        "limit",
        (1, None),
    ),
    "a fix of a continuous column that lacks its end": (
        integer_model([1], [1, 0], [(3, [2, 1], None)], [FREE, (0, 2)]),
        "fix 0 2:1 gives 0>=02/4; point 2 0:1 1:4; leaf 1",
        "optimal",
        (HALF, HALF),
    ),
    "a cut whose subtree is infeasible": (
        integer_model([0], [0, 1], [(1, [2, 0], 1)], [FREE, (0, 1)]),
        "cut 1>=5; split 0<=0; leaf 0 2:1; leaf 0 2:-1; empty 1",
        "infeasible",
        "infeas",
    ),
    "a gap": (covering(), "point 1 0:3; open 4/3 3 2:1", "within_gap", (Fraction(4, 3), 3)),
    "a gap in a maximum": (covering(sense="max"), "point 1 0:3; open 2 3 2:1", "within_gap", (-3, -2)),
    "a point and no bound": (covering(), "split 0<=0; open; open 1 1; point 1 0:3", "limit", (None, 3)),
    "nothing at all": (covering(sense="max"), "open", "limit", (None, None)),
    "no objective": (integer_model([0], [0]), "point 1; leaf 1", "optimal", (None, 0)),
    "no objective and a bound beyond it": (
        integer_model([0], [0], bounds=[(1, 0)], sense="max"),
        "split 0<=0; empty 0; cut 1>=5; empty 0; open 5 1 1:1",
        "limit",
        (None, -5),
    ),
    "no constraint": (integer_model([0], [0], bounds=[FREE]), "point 1; leaf 1", "optimal", (None, 0)),
    "crossed bounds": (integer_model([0], [1], bounds=[(2, 1)]), "empty 0", "infeasible", "infeas"),
    "an empty row": (integer_model([0], [1], [(None, [0], -1)]), "leaf 0 1:-1", "infeasible", "infeas"),
}


@pytest.mark.parametrize("name", CASES)
def test_each_kind_of_step_proves_the_claim(name):
    model, steps, status, claim = CASES[name]
    assert proven(vipr_text(certificate_of(model, steps, status))).claim == claim


def test_the_proof_is_about_the_model_as_it_was_written():
    columns = [("a b", "0.5", 0, None), ("%", "0.5", None, 9), ("OBJ", 0, None, None)]
    rows = [("% row", "0.4", None, {0: "0.2", 1: "0.3"})]
    model = Model(columns, rows, "min", 7, integers=["a b", "%"], integral=True)
    steps = "point 1 1:2; leaf 3 3:1"
    found = proven(vipr_text(certificate_of(model, steps)))
    row = (1, Fraction(2, 5), {0: Fraction(1, 5), 1: Fraction(3, 10)})
    assert found[:5] == ("min", {0: HALF, 1: HALF}, {0, 1}, [(1, 0, {0: 1}), (-1, 9, {1: 1}), row], (1, 1))


def test_numbers_may_be_longer_than_python_prints():
    big = mpz(10) ** 5000
    model = integer_model([0], [1, 0], [(int(big) ** 2 + 1, [int(big), 1], None)], [FREE, (None, 0)])
    steps = f"row 4 0:{big}; cut 4>={big * big + 1}; leaf 1 2:1; fix 0 4:1 gives 0>={big + 1}"
    text = vipr_text(certificate_of(model, f"{steps}; point 1 0:{big + 1}; leaf {big}"))
    assert proven(text).claim == (int(big) + 1,) * 2


@pytest.mark.parametrize("seeds", [range(40), pytest.param(range(40, 600), marks=pytest.mark.heavy)])
def test_random_trees(seeds, monkeypatch):
    kinds = set()
    for seed in seeds:
        monkeypatch.setattr(fixings, "_FEW", 1 if seed % 2 else 8)  # So a short list shares its sums too.
        certificate = random_certificate(seed)
        *steps, end = (step.split() for step in certificate.to_dict()["steps"])
        kinds |= {step[0] for step in steps}
        model, claim = certificate.model, proven(vipr_text(certificate)).claim
        if end[1] == "infeasible":
            assert claim == "infeas"
        elif any(column.cost for column in model.columns):
            value, bound = (None if text == "none" else Fraction(text) - model.offset for text in end[2:])
            assert claim == ((bound, value) if model.sense == "min" else (value, bound))
    assert kinds >= {"point", "row", "split", "cut", "fix", "leaf", "empty", "open"}


@pytest.mark.parametrize("seed", range(10))
def test_the_trees_of_the_search(seed):
    solution = exactlp.solve(random_model(seed))
    assert (proven(vipr_text(solution.certificate)).claim == "infeas") == (solution.status == "infeasible")


def wide_fix(listed, used, is_integral):
    """Return the export of a tree that fixes many columns by their cost, and then uses the first few."""
    n = listed + 20
    row = [3] * used + [0] * (n - used) + [1]
    model = integer_model(range(n + is_integral), [2] * n + [1], [(1, row, None)], [BINARY] * (n + 1))
    bounds = " ".join(f"{j}<=0" for j in range(listed))
    return vipr_text(certificate_of(model, f"point 1 {n}:1; fix 1 gives {bounds}; leaf 1 {n + 1}:1"))


@pytest.mark.parametrize("is_integral", [True, False])
def test_a_fix_derives_only_the_bounds_that_are_used(is_integral):
    rule = "rnd" if is_integral else "uns"
    assert [proven(wide_fix(45, used, is_integral)).rules[rule] for used in (0, 3, 45)] == [0, 3, 45]


@pytest.mark.parametrize("is_integral", [True, False])
def test_a_fix_of_many_columns_takes_few_numbers_for_each(is_integral):
    assert len(wide_fix(1000, 1000, is_integral).split()) < 150 * 1000


@pytest.mark.parametrize("depth", [1200, pytest.param(100_000, marks=pytest.mark.heavy)])
def test_a_tree_may_be_deep(depth):
    model = integer_model([0], [1], [(depth, [1], None)])
    steps = [f"point 1 0:{depth}", *(f"split 0<={k}; leaf 0 1:1" for k in range(depth)), "leaf 1"]
    assert proven(vipr_text(certificate_of(model, "; ".join(steps)))).rules["uns"] == depth + 1


@pytest.mark.parametrize("length", [1200, pytest.param(100_000, marks=pytest.mark.heavy)])
def test_each_fix_of_a_long_chain_may_need_the_one_before(length):
    model = integer_model([0, 1], [0, 0], [(1, [-1, 1], None), (1, [1, -1], None)], [(0, length - 1)] * 2)
    steps = [f"fix 0 {3 - k % 2}:1 gives {k % 2}>={k}" for k in range(1, length + 1)]
    text = vipr_text(certificate_of(model, "; ".join([*steps, "empty 0"]), "infeasible"))
    assert proven(text).rules == {"rnd": length, "lin": 1}


@pytest.mark.parametrize(
    ("right", "wrong"),
    [
        ("RTP range 2 2", "RTP range 3 3"),
        ("INT 2\n0 1", "INT 1\n0"),
        ("r0#2 G 4", "r0#2 G 2"),
        ("best 1 0 2", "best 1 0 1"),
        ("G 1 1 1 1 { asm }", "G 2 1 1 1 { asm }"),
        ("{ uns 8 3 9 9 }", "{ lin 1 9 1 }"),
    ],
)
def test_a_broken_export_is_rejected(right, wrong):
    text = vipr_text(certificate_of(covering(), BRANCHED))
    assert text.count(right) == 1
    with pytest.raises(vipr_checker.Rejected):
        vipr_checker.check(broken := text.replace(right, wrong))
    assert not (VIPRCHK and viprchk_accepts(broken))


@pytest.mark.parametrize(
    ("ending", "unpack"),
    [
        ("", bytes),
        (".gz", gzip.decompress),
        (".bz2", bz2.decompress),
        (".XZ", lambda data: lzma.decompress(data, lzma.FORMAT_XZ)),
        (".lzma", lambda data: lzma.decompress(data, lzma.FORMAT_ALONE)),
    ],
)
def test_the_command_packs_the_file_as_its_name_says(cli, ending, unpack):
    for _ in range(2):  # The first file is not taken for a model.
        assert cli("solve", EXAMPLES / "knapsack.lp", "--vipr", f"proof{ending}").code == 0
    assert proven(unpack(Path(f"proof{ending}").read_bytes()).decode()).integers


def test_an_unbounded_program_leaves_an_earlier_file_as_it_was(tmp_path):
    certificate = certificate_of(integer_model([0], [-1]), "point 1; ray 0:1; open", "unbounded")
    (path := tmp_path / "proof").write_text("earlier")
    with pytest.raises(InputError, match="unbounded"):
        write_vipr(certificate, path)
    assert [file.read_text() for file in tmp_path.iterdir()] == ["earlier"]


def test_a_relaxation_is_exported_as_an_lp():
    found = proven(vipr_text(exactlp.solve(covering().relaxation()).certificate))
    assert (found.integers, found.claim, found.rules) == (set(), (Fraction(4, 3),) * 2, {"lin": 1})
    assert proven(vipr_text(exactlp.solve(mora()).certificate)).claim == (472, 472)


def test_exporting_an_lp_imports_nothing_for_trees():
    code = (
        "import sys, exactlp.formats.vipr; print([m for m in sys.modules if 'integer' in m or 'spool' in m])"
    )
    assert subprocess.run([sys.executable, "-c", code], capture_output=True, text=True).stdout == "[]\n"


@pytest.mark.heavy
@pytest.mark.parametrize(
    "case", [pytest.param(case, id=case["file"]) for case in expected("integer-reports")]
)
def test_the_models_of_bug_reports(cli, case):
    assert cli("solve", DATA / "integer-reports" / case["file"], "--vipr", "proof").code == 0
    if case["status"] != "unbounded":
        assert (proven(Path("proof").read_text()).claim == "infeas") == (case["status"] == "infeasible")
