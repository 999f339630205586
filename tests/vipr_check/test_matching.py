"""`--model` goes by meaning, reports in the model's terms, and names the first difference."""

import re
import shutil
import subprocess
from fractions import Fraction
from pathlib import Path

import pytest

from exactlp import InvalidCertificate
from tests.support import DATA, EXAMPLES, expected
from tests.vipr_check.support import COVER, changed, conclusion, with_steps

MODEL = "Minimize\n obj: x + y\nSubject To\n need: 2 x + 3 y >= 4\nBounds\nGeneral\n x y\nEnd\n"
FROM_SCIP = changed(COVER, "x y", "t_x t_y")
SAME = {
    "itself": ((), 2),
    "the columns in another order": (("obj: x + y", "obj: y + x"), 2),
    "a maximum with a constant": (("Minimize\n obj: x + y", "Maximize\n obj: -2.5 x - 2.5 y + 1"), -4),
    "a scaled row": (("2 x + 3 y >= 4", "-0.2 x - 0.3 y <= -0.4"), 2),
    "a row that rounds up": ((">= 4", ">= 3.5"), 2),
    "a bound that rounds up": (("Bounds", "Bounds\n x >= -0.5"), 2),
    "a bound as a row": (("Bounds", " low: 3 x >= 0\nBounds\n x free"), 2),
    "rows that follow from the others": (("Bounds", " a: 4 x + 6 y >= 1\n b: x + 7 y >= -1\nBounds"), 2),
}
OTHER = {
    "a coefficient": (("3 y", "4 y"), "row 'need' of the model has 4 times 'y', but 3 in the proof"),
    "a tighter row": ((">= 4", ">= 5"), "row 'need' of the model is ≥ 5, but only ≥ 4 in the proof"),
    "a looser row": ((">= 4", ">= 3"), "constraint 'need' of the proof is ≥ 4, but only ≥ 3 in the model"),
    "an equation": ((">= 4", "= 4"), "row 'need' of the model is ≤ 4, which the proof does not have"),
    "a further row": (("Bounds", " more: x - y <= 1\nBounds"), "row 'more' of the model"),
    "a missing bound": (
        ("Bounds", "Bounds\n y free"),
        "'y0' of the proof, column 'y', is ≥ 0, which the model",
    ),
    "a further bound": (("Bounds", "Bounds\n x <= 1"), "column 'x' of the model is ≤ 1"),
    "swapped columns": (("2 x + 3 y", "3 x + 2 y"), "row 'need' of the model"),
    "a cost": (("obj: x + y", "obj: x + 2 y"), "column 'y' costs 2 in the model, and 1 in the proof"),
    "no cost": (("obj: x + y", "obj: 0 x + 0 y"), "column 'x' costs 0 in the model"),
    "the sense": (("Minimize", "Maximize"), "the sense differs"),
    "negated costs": (("obj: x + y", "obj: - x - y"), "the sense differs"),
    "an integer": (("General\n x y", "General\n y"), "column 'x' is integer only in the proof"),
    "a further column": (("obj: x + y", "obj: x + y + z"), "column 'z' is only in the model"),
}


@pytest.mark.parametrize("proof", [COVER, FROM_SCIP], ids=["plain", "SCIP's"])
@pytest.mark.parametrize("name", SAME)
def test_another_spelling_is_the_same_model(name, proof, read):
    change, optimum = SAME[name]
    assert conclusion(proof, read(changed(MODEL, *change))) == ("optimal", optimum, optimum)


@pytest.mark.parametrize("name", OTHER)
def test_the_first_difference_is_named(name, read):
    change, difference = OTHER[name]
    with pytest.raises(InvalidCertificate, match=f"about another model: .*{difference}"):
        conclusion(FROM_SCIP, read(changed(MODEL, *change)))


@pytest.mark.parametrize("names", ["_0 _1", "x x", "a y"])
def test_unknown_names_pair_in_their_order(names, read):
    assert conclusion(changed(COVER, "x y", names), read(MODEL)) == ("optimal", 2, 2)


def test_a_fixed_variable_may_hold_the_constant(read):
    """With k = 3, the objective is x + y + 6, and the row is 2x + 3y ≥ 4."""
    proof = changed(COVER, "2\nx y", "3\nx y k", "2 0 1 1 1\nCON 3 2", "3 0 1 1 1 2 2\nCON 4 2 k E 3 1 2 1")
    proof = changed(
        proof, "G 4 2 0 2 1 3", "G 7 3 0 2 1 3 2 1", "range 2 2", "range 6 8", "1 0 2\n", "2 0 2 2 3\n"
    )
    model = read(changed(MODEL, "obj: x + y", "obj: 2 x + 2 y + 1"))
    assert conclusion(with_steps(text=proof), model) == ("limit", 5, 1)
    with pytest.raises(InvalidCertificate, match="column 'k' is only in the proof"):
        conclusion(with_steps(text=changed(proof, "CON 4 2 k E 3", "CON 5 2 u L 4 1 2 1 k G 3")), model)


def test_a_continuous_bound_is_not_rounded(read):
    proof = with_steps(text=changed(COVER, "INT 2\n0 1", "INT 1\n1", "range 2 2", "range 0 2"))
    model = changed(MODEL, "General\n x y", "General\n y")
    assert conclusion(proof, read(model)) == ("limit", 2, 0)
    with pytest.raises(InvalidCertificate, match="is ≥ 0, but only ≥ -1/2 in the model"):
        conclusion(proof, read(changed(model, "Bounds", "Bounds\n x >= -0.5")))


def test_a_gap_is_in_the_terms_of_the_model(read):
    model = read(changed(MODEL, *SAME["a maximum with a constant"][0]))
    assert conclusion(changed(COVER, "range 2 2", "range 1 2"), model) == ("limit", -4, Fraction(-3, 2))


def test_a_relaxation_is_another_model(read):
    with pytest.raises(InvalidCertificate, match="not about its LP relaxation"):
        conclusion(COVER, read(MODEL, relax=True))
    proof = with_steps(text=changed(COVER, "INT 2\n0 1", "INT 0", "range 2 2", "range 0 2"))
    with pytest.raises(InvalidCertificate, match="which --relax takes"):
        conclusion(proof, read(MODEL))
    assert conclusion(proof, read(MODEL, relax=True)) == ("limit", 2, 0)


def test_presolve_is_warned_of_unless_the_model_is_confirmed(cli):
    Path("proof").write_text(FROM_SCIP)
    Path("same.lp").write_text(MODEL)
    Path("other.lp").write_text(changed(MODEL, *OTHER["a missing bound"][0]))
    runs = [cli("check", "proof", *flags) for flags in ((), ("--model", "same.lp"), ("--model", "other.lp"))]
    assert [(ran.code, "presolving emphasis off" in ran.err) for ran in runs] == [
        (0, True),
        (0, False),
        (1, True),
    ]


def scip_proof(model, presolving="off"):
    if not shutil.which("scip"):
        pytest.skip("exact SCIP is not on PATH")
    settings = f"set exact enable TRUE set presolving emphasis {presolving} set certificate filename proof"
    subprocess.run(["scip", "-c", f"{settings} read {model} optimize quit"], capture_output=True, timeout=120)
    if not Path("proof").exists():
        pytest.skip("this SCIP has no exact mode")


@pytest.mark.parametrize(
    ("name", "objective"), [("mora.lp", "472"), ("knapsack.lp", "3"), ("infeasible.lp", None)]
)
def test_scips_proof_of_an_example(name, objective, cli):
    scip_proof(EXAMPLES / name)
    ran = cli("check", "proof", "--model", EXAMPLES / name, "--json")
    assert (ran.code, ran.objects[0]["objective"]) == (0, objective)


@pytest.mark.heavy
@pytest.mark.parametrize("name", ["egout", "khb05250", "p0282"])
def test_scips_proof_of_a_real_model(name, cli):
    model = DATA / "integer" / f"{name}.mps.gz"
    if not model.exists():
        pytest.skip("there is no data folder")
    optimum = next(row["objective"] for row in expected("integer") if row["file"] == model.name)
    scip_proof(model)
    report = cli("check", "proof", "--model", model, "--json").objects[0]
    assert (report["status"], report["objective"], report["completed"] > 0) == ("optimal", optimum, True)
    text = Path("proof").read_text()
    step = re.search(r"\n(\S+) L (\S+) .* weak ", text)
    Path("proof").write_text(text[: step.start(2)] + str(Fraction(step[2]) - 10**9) + text[step.end(2) :])
    ran = cli("check", "proof")
    assert (ran.code, step[1] in ran.out) == (1, True)
    scip_proof(model, "default")
    ran = cli("check", "proof", "--model", model)
    assert (ran.code, "the proof holds, but" in ran.out, "presolved" in ran.err) == (1, True, True)
