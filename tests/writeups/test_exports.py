"""An exported .v file stands alone, and Coq rejects it if a number or the sense is changed."""

import re
from fractions import Fraction

import pytest

import exactlp
from tests.support import make_model, needs_data, read_report, report_files
from tests.writeups.cases import EXAMPLE_FILES, example, hilbert, long_numbers, oddly_named, wide
from tests.writeups.coq import PRIMITIVE, accepted, assumptions, coqc, documented, need
from tests.writeups.test_library import as_bound

EVERY_BOUND = make_model(
    [1, -1, "1/3", 0, "-0.25", 0],
    [
        (None, [1, 1, 1, 1, 1, 0], None),
        ("-1/7", [-1, "2.5", 0, 0, 0, 0], 3),
        (2, [0, 0, 1, -1, 0, 0], 2),
        (None, [0] * 6, 0),
        (-9, [0, 0, 0, 1, "-1e-30", 0], None),
    ],
    [(-1, None), (None, 4), (None, None), (-3, 5), (2, 2), (None, None)],
    offset="-7/2",
)
SHAPES = {
    "every bound": EVERY_BOUND,
    "odd names": oddly_named(),
    "names of Coq's": oddly_named(["S", "O", "I", "nil", "x", "v0", "A", "answer", "mod", "limit", "Plain"]),
    "no columns": make_model([], offset=3),
    "no bounds": make_model([1], bounds=[(None, None)], sense="max"),
    "crossed": make_model([1], bounds=[(2, 1)]),
    "long evidence": hilbert(22),
    "long numbers": long_numbers(1200),
    "long negative numbers": make_model([-(10**120)], [(-(10**130), [-(7**130)], None)], offset=-(3**300)),
    "long lists": wide(250),
}


def export(solution, folder):
    exactlp.write_proof(solution, path := folder / "proof.v")
    return path


def holds(solution, folder):
    need()
    used = assumptions(accepted(export(solution, folder)))
    assert used and all(map(PRIMITIVE.fullmatch, used)) and used <= documented(), used


def heavy_unless(is_quick):
    """Each run of coqc takes seconds, so only .ci/run has all the cases."""
    return [] if is_quick else pytest.mark.heavy


@pytest.mark.parametrize(
    "path",
    [pytest.param(path, id=path.stem, marks=heavy_unless(path.stem == "delsarte")) for path in EXAMPLE_FILES],
)
def test_every_example_is_accepted(path, tmp_path):
    holds(example(path.stem), tmp_path)
    assert "Theorem plainly" in (tmp_path / "proof.v").read_text()


@pytest.mark.heavy  # .ci/run runs it.
@pytest.mark.parametrize("shape", SHAPES)
def test_every_shape_is_accepted(shape, tmp_path):
    holds(exactlp.solve(SHAPES[shape]), tmp_path)


@needs_data
@pytest.mark.heavy
@pytest.mark.parametrize("path", [pytest.param(path, id=path.stem) for path in report_files()])
def test_every_report_is_accepted(path, tmp_path):
    holds(exactlp.solve(read_report(path)[0]), tmp_path)


@pytest.mark.heavy
def test_a_bound_is_accepted(tmp_path):
    holds(exactlp.check(as_bound(example("mora").certificate.to_dict())), tmp_path)
    text = (tmp_path / "proof.v").read_text()
    assert "Theorem answer : never_beats model 472." in text and "-> goal x1 x2 <= 472).\nProof." in text


def test_the_theorem_says_what_the_model_says(tmp_path):
    text = " ".join(export(example("mora"), tmp_path).read_text().split())
    assert "Theorem answer : optimal model 472." in text
    assert (
        r"let allowed (x1 x2 : Q) := x1 + x2 <= 400 /\ (* a *) x1 + 2 * x2 <= 580 /\ (* b *) "
        r"x1 <= 300 /\ (* c *) x1 >= 0 /\ x2 >= 0 in let goal (x1 x2 : Q) := x1 + 1.4 * x2 in "
        r"(forall x1 x2, allowed x1 x2 -> goal x1 x2 <= 472) /\ "
        r"(exists x1 x2, allowed x1 x2 /\ goal x1 x2 == 472)."
    ) in text


def test_a_long_optimum_is_in_decimal_digits(tmp_path):
    text = export(exactlp.solve(long_numbers(1200)), tmp_path).read_text()
    top, bottom = re.findall("[0-9]+", text.partition("Theorem answer")[2].partition("Proof")[0])
    assert Fraction(int(top), int(bottom)) == Fraction(10**1200 + 1, 10**1200 + 3)


def test_no_name_gets_out_of_its_comment(tmp_path):
    text = export(exactlp.solve(oddly_named()), tmp_path).read_text()
    code = re.sub(r"\(\*.*?\*\)", "", text, flags=re.DOTALL)
    assert "Axiom cheat" in text and not re.search(r"\bAxiom\b", code) and '"(*' not in text


CHANGES = [
    ("mora", "optimal model 472", "optimal model 473"),
    ("mora", "optimal model 472", "optimal model 471"),
    ("mora", "(Some 400)", "(Some 401)"),
    ("mora", "(Some 300)", "(Some 219)"),
    ("mora", "Entry 0 (pos (short 3))", "Entry 0 (pos (short 4))"),
    ("mora", "(short 220)", "(short 219)"),
    ("mora", "LP Maximise", "LP Minimise"),
    ("mora", "goal x1 x2 <= 472", "goal x1 x2 <= 471"),
    ("mora", "x1 <= 300", "x1 <= 301"),  # still true, but no longer about the model
    ("infeasible", "(Some 100)", "(Some 105)"),
    ("mora-unbounded", "Column 2 (Bounds (Some 0) None)", "Column 2 (Bounds (Some 0) (Some 1000))"),
]


@pytest.mark.parametrize(
    ("name", "old", "new"),
    [pytest.param(*change, marks=heavy_unless(k % 4 == 0)) for k, change in enumerate(CHANGES)],
)
def test_a_changed_export_is_rejected(name, old, new, tmp_path):
    need()
    text = (path := export(example(name), tmp_path)).read_text()
    assert old in text
    path.write_text(changed := text.replace(old, new))
    ran = coqc(path)
    line = int(re.search(r"line (\d+)", ran.stderr)[1])
    theorem = re.findall(r"Theorem (\w+)", "\n".join(changed.splitlines()[:line]))[-1]
    assert (ran.returncode, theorem) == (1, "plainly" if "x1" in old else "answer")
