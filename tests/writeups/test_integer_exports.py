"""An integer program's export stands alone, says what the model says, and fails if its claim is changed."""

import re
from dataclasses import replace
from fractions import Fraction

import pytest

import exactlp
from exactlp.lp.certificate import tree_in
from exactlp.writeups.coq import proof_in_coq
from tests.integer_checker_cases import COVER, PACK, TRUE, header, lines
from tests.support import DATA, EXAMPLES, make_model, needs_data
from tests.writeups.cases import long_numbers, oddly_named, wide
from tests.writeups.coq import MANUAL, PRIMITIVE, accepted, assumptions, coqc, documented, need
from tests.writeups.tampered import PART_2, PART_3
from tests.writeups.test_exports import EVERY_BOUND

EVIDENCE = "Module Evidence."


def certificate(first, steps):
    return exactlp.check(first | {"steps": lines(steps)})


def whole(model, step=1):
    """The solution with every column integer, or every second."""
    return exactlp.solve(replace(model, integers=model.column_names[::step], integral=True))


def knapsack():
    return exactlp.solve(exactlp.read(EXAMPLES / "knapsack.lp"))


def export(proven, folder):
    exactlp.write_proof(proven, folder / "proof.v")
    return (folder / "proof.v").read_text()


def claim_in(text):
    return " ".join(text[text.index("Definition claim") : text.index(PART_3)].split())


def together(texts, folder):
    """Have Coq check several exports with one copy of the checker, which takes most of a small one's time."""
    need()
    shared = export(knapsack(), folder)
    joined = shared[: shared.index(PART_2)] + shared[shared.index(PART_3) : shared.index(EVIDENCE)]
    for k, text in enumerate(texts):
        own = text[text.index(PART_2) : text.index(PART_3)] + text[text.index(EVIDENCE) :]
        joined += f"Module Case{k}.\n{own.removesuffix('Print Assumptions proven.' + chr(10))}End Case{k}.\n"
    (folder / "together.v").write_text(joined)
    accepted(folder / "together.v")


def test_an_export_is_accepted_and_assumes_only_what_the_docs_list(tmp_path):
    need()
    assert "Theorem plainly" in export(knapsack(), tmp_path)
    used = assumptions(accepted(tmp_path / "proof.v"))
    assert used and all(map(PRIMITIVE.fullmatch, used)) and used <= documented(), used


def test_the_theorem_is_about_the_unscaled_model_and_its_integers(tmp_path):
    text = export(
        certificate(PACK | {"integers": [0]}, "point 2 0:6 1:1; open -21/2 1 2:-3; end within_gap 6 25/4"),
        tmp_path,
    )
    assert "Row (Bounds None (Some 7)) [Term 2 0; Term 2 1]" in text
    assert "Definition model_integers : list N := [0]%N." in text
    assert claim_in(text) == (
        r"Definition claim : Prop := (integer_attains model 6 /\ integer_never_beats model 6.25) /\ "
        r"let allowed (x0 : Z) (x1 : Q) := 2 * x0 + 2 * x1 <= 7 /\ (* r0 *) 0 <= x0 <= 5 /\ 0 <= x1 <= 5 in "
        r"let goal (x0 : Z) (x1 : Q) := 1.5 * x0 + x1 + 1 in "
        r"(forall x0 x1, allowed x0 x1 -> goal x0 x1 <= 6.25) /\ "
        r"(exists x0 x1, allowed x0 x1 /\ goal x0 x1 == 6)."
    )


@pytest.mark.parametrize(
    ("first", "steps", "answer"),
    [
        (COVER, "point 1 0:2; leaf 3 2:1; end optimal 2 2", "integer_optimal model 2"),
        (
            COVER,
            "point 1 0:3; open 2 3 2:1; end limit 3 2",
            r"integer_attains model 3 /\ integer_never_beats model 2",
        ),
        (COVER, "point 1 0:3; open; end limit 3 none", "integer_attains model 3"),
        (COVER, "open 4/3 3 2:1; end limit none 4/3", "integer_never_beats model (4 # 3)"),
        (header([-1]), "point 1; ray 0:1; open; end unbounded 0 none", "integer_unbounded model"),
        (header([1], bounds=[(1, 0)]), "empty 0; end infeasible none none", "integer_infeasible model"),
    ],
)
def test_each_status_has_its_theorem(first, steps, answer, tmp_path):
    assert f"Theorem answer : {answer}.\n" in export(certificate(first, steps), tmp_path)


def test_the_manual_shows_the_real_claim(tmp_path):
    assert re.search("```coq\n(.*?)```", MANUAL.read_text("utf-8"), re.DOTALL)[1] in export(
        knapsack(), tmp_path
    )


def test_a_certificate_of_nothing_gets_a_warning(tmp_path):
    with pytest.warns(exactlp.ModelWarning, match="claims nothing"):
        text = export(certificate(COVER, "open; end limit none none"), tmp_path)
    assert claim_in(text) == "Definition claim : Prop := True."


def test_an_export_that_is_too_large_for_coq_gets_a_warning(tmp_path):
    with pytest.warns(
        exactlp.ModelWarning, match=r"too large for Coq: .* \d+ minutes.* length of its numbers"
    ):
        export(exactlp.solve(long_numbers(40_000)), tmp_path)
    small = knapsack().certificate
    laborious = replace(small, _evidence=tree_in(small)._replace(work=3 * 10**10))
    with pytest.warns(exactlp.ModelWarning, match="roughly 10 minutes.* size of the evidence"):
        proof_in_coq(laborious)


@pytest.mark.heavy
def test_a_model_that_is_too_large_for_coq_gets_a_warning(tmp_path):
    with pytest.warns(exactlp.ModelWarning, match="too large for Coq.* size of the model"):
        export(exactlp.solve(make_model([1] * 250_000)), tmp_path)


def test_a_relaxation_has_no_integers(tmp_path):
    text = export(exactlp.solve(knapsack().certificate.model.relaxation()), tmp_path)
    assert "optimal model 4 /\\ let allowed (tent stove : Q)" in claim_in(text) and "Record ip" not in text


@pytest.mark.heavy  # .ci/run runs it.
@pytest.mark.filterwarnings("ignore:.*claims nothing")
def test_every_step_status_and_shape_is_accepted(tmp_path):
    thirds = [(Fraction(1, 3), None), (None, Fraction(-1, 3))]
    names = ["Z", "z", "x", "N", "Never", "Attains", "mixed", "inject_Z", "relaxation", "integers", "Found"]
    proven = [
        *(certificate(*case) for case in TRUE),
        certificate(COVER, "open; end limit none none"),
        certificate(PACK, "point 1 1:3; open; end limit 4 none"),
        whole(EVERY_BOUND),
        whole(EVERY_BOUND, 2),
        whole(oddly_named(), 2),
        whole(oddly_named(names), 2),
        whole(make_model([1, -1], bounds=thirds, offset="-1/7")),
        whole(make_model([1], bounds=[(None, None)], sense="max")),
        whole(make_model([0], bounds=[(None, None)])),
        whole(make_model([1, "1/2"], [("1/3", [1, -2], "1/2")], [(None, None)] * 2, "max"), 2),
        whole(long_numbers(1200)),
        whole(
            make_model(
                [-(10**120), 1], [(-(10**230), [-(7**130), 1], 0)], [(0, None), (0, "1/3")], offset=-(3**300)
            ),
            2,
        ),
        whole(wide(250)),
    ]
    together([export(each, tmp_path) for each in proven], tmp_path)


CHANGES = [
    ("(Some 3)) [", "(Some 4)) ["),
    ("Term 2 1", "Term 1 1"),
    ("Column 2 ", "Column 4 "),
    ("LP Maximise 0", "LP Minimise 0"),
    ("LP Maximise 0", "LP Maximise 1"),
    ("[0; 1]%N", "[0]%N"),
    *((r"(optimal model |IsOptimal \(Some |\(Some (?=3\)\.))3", rf"\g<1>{value}") for value in (2, 4)),
]


@pytest.mark.heavy  # .ci/run runs it.
def test_the_checker_refuses_a_changed_model_or_optimum(tmp_path):
    """The optimum is changed in the evidence too, so that only the computation can refuse it."""
    text, changed = export(knapsack(), tmp_path), []
    for old, new in CHANGES:
        own = re.sub(old, new, text) if "\\" in new else text.replace(old, new)
        assert own != text, old
        changed.append(own[: own.index("Qed.\n\nTheorem plainly")] + "Fail Qed. Abort.\n")
    together(changed, tmp_path)


@pytest.mark.heavy
@pytest.mark.parametrize(
    ("old", "new", "theorem"),
    [
        ("optimal model 3", "optimal model 4", "answer"),
        ("goal tent stove <= 3", "goal tent stove <= 2", "plainly"),
        ("(tent stove : Z)", "(tent stove : Q)", "plainly"),
    ],
)
def test_a_changed_claim_is_rejected(old, new, theorem, tmp_path):
    need()
    text = export(knapsack(), tmp_path)
    assert old in text
    (tmp_path / "proof.v").write_text(changed := text.replace(old, new))
    ran = coqc(tmp_path / "proof.v")
    before = "\n".join(changed.splitlines()[: int(re.search(r"line (\d+)", ran.stderr)[1])])
    assert (ran.returncode, re.findall(r"Theorem (\w+)", before)[-1]) == (1, theorem)


@needs_data
@pytest.mark.heavy
@pytest.mark.parametrize(
    ("file", "optimum"),
    [
        ("integer-hard/covering-8.lp", "11"),
        ("integer/egout.mps.gz", "568.1007"),
        ("integer/khb05250.mps.gz", "106940226"),
        ("integer/misc03.mps.gz", "3360"),
        ("integer/p0201.mps.gz", "7615"),
        ("integer/vpm1.mps.gz", "20"),
    ],
)
def test_a_known_optimum_is_a_theorem(file, optimum, tmp_path):
    need()
    text = export(exactlp.solve(exactlp.read(DATA / file)), tmp_path)
    assert f"Theorem answer : integer_optimal model {optimum}." in text
    accepted(tmp_path / "proof.v")
