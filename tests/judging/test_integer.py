"""Claims about integer problems, and the big-M rows that those have."""

from fractions import Fraction
from pathlib import Path

import pytest

import exactlp
from tests.support import make_model

# The relaxation's optimum is 3/2, and the integer one is 1.
GAP = "Maximize\n obj: x + y\nSubject To\n c: 2 x + 2 y <= 3\nBinary\n x y\nEnd\n"
TIGHT = GAP.replace("<= 3", "<= 2")
ODD = GAP.replace("<= 3", "= 3")
EMPTY = GAP.replace("<= 3", ">= 5")


@pytest.mark.parametrize(
    ("model", "claim", "verdict", "code", "gap"),
    [
        (GAP, '{"x": [1, 0]}', "exact", 0, "0"),
        (GAP, '{"x": [1, 0], "status": "feasible"}', "exact", 0, "0"),
        (GAP, '{"x": [1, 0.5]}', "wrong", 1, None),
        (GAP, '{"x": [1, 1]}', "wrong", 1, None),
        (GAP, '{"objective": 2}', "wrong", 1, "0"),
        (TIGHT, '{"x": [0, 1]}', "exact", 0, "0"),
        (TIGHT, '{"x": [0, 0]}', "wrong", 1, "1"),
        (TIGHT, '{"status": "infeasible"}', "wrong", 1, None),
        (ODD, '{"status": "infeasible"}', "exact", 0, None),
        (ODD, '{"status": "optimal"}', "wrong", 1, None),
        (GAP, '{"objective": 1.5}', "wrong", 1, "0"),
        (GAP, '{"objective": 1, "status": "feasible"}', "exact", 0, "0"),
        (GAP, '{"objective": 0.5, "status": "feasible"}', "undecided", 3, "1/2"),
        (EMPTY, '{"status": "infeasible"}', "exact", 0, None),
    ],
)
def test_the_search_settles_a_claim(cli, model, claim, verdict, code, gap):
    Path("m.lp").write_text(model), Path("a").write_text(claim)
    ran = cli("certify", "m.lp", "a", "--json")
    (found,) = ran.objects
    assert (found["verdict"], ran.code, found["gap"], found["relaxed"]) == (verdict, code, gap, False)


def test_with_relax_the_claim_is_about_the_relaxation(cli):
    Path("m.lp").write_text(GAP), Path("a").write_text('{"x": [1, 0.5]}')
    ran = cli("certify", "m.lp", "a", "--relax")
    assert (ran.code, "LP relaxation" in ran.out) == (0, True)


def test_with_relax_an_answer_about_integers_is_refused(cli):
    Path("m.lp").write_text(ODD), Path("a").write_text("Integer infeasible - objective value 1.5\n")
    ran = cli("certify", "m.lp", "a", "--relax")
    assert (ran.code, "drop --relax" in ran.err) == (2, True)


@pytest.mark.parametrize("scale", [1, Fraction(1, 10**9), 10**6])
@pytest.mark.parametrize(
    ("ship", "opened", "grade"),
    [
        (900, 0, "wrong"),
        (900, 1e-12, "wrong"),
        (0.01, 0, "wrong"),
        (1e-9, 0, "within_tolerance"),
        (0, -1e-15, "within_tolerance"),
        (900, 1, "exact"),
    ],
)
def test_a_big_m_on_a_zero_excuses_nothing(scale, ship, opened, grade):
    model = make_model([1, 1], [(None, [scale, -scale * 10**9], 0)])
    assert exactlp.certify(model, x=[ship, opened], status="feasible").verdict == grade


def test_a_nearly_closed_switch_is_judged_as_closed(read):
    text = "Minimize\n obj: open\nSubject To\n m: ship - 1e9 open <= 0\n d: ship >= 900\nBinary\n open\nEnd\n"
    verdict = exactlp.certify(read(text, relax=True), x={"ship": 900, "open": 9e-7}, integer=True)
    assert (verdict.parts["integrality"], verdict.tolerance_effect) == ("wrong", True)


@pytest.mark.parametrize(
    ("section", "text"),
    [
        (
            "Binary\n closed",
            "Value of objective function: 0\n\nActual values of the variables:\nship 899\nclosed 1\n",
        ),
        ("Bounds\n closed <= 1", "ship,899.123\nclosed,1\n"),
    ],
)
def test_few_digits_do_not_open_a_closed_switch(cli, section, text):
    Path("m.lp").write_text(
        f"Minimize\n obj: 0 ship\nSubject To\n m: ship + 1e9 closed <= 1e9\n{section}\nEnd\n"
    )
    Path("a").write_text(text)
    assert cli("certify", "m.lp", "a", "--json").objects[0]["parts"]["feasibility"] == "wrong"


def parity(row="2 x - 2 y = 1", least=1234567891, more=""):
    return f"Minimize\n obj: x\nSubject To\n c: {row}\nBounds\n x >= {least}\n{more}General\n x y\nEnd\n"


def cbc_prints(objective, x, y):
    Path("a").write_text(f"Optimal - objective value {objective:.8f}\n 0 x {x:.8g} 0\n 1 y {y:.8g} 0\n")


@pytest.mark.parametrize("status", ["optimal", "feasible"])
@pytest.mark.parametrize(
    ("row", "grade"),
    [
        ("2 x - 2 y = 1", "wrong"),
        ("3 x - 3 y = 2", "wrong"),
        ("1000 x - 1000001 y = 0", "wrong"),
        ("2 x - 2 y = 2", "within_tolerance"),
        ("x - 2 y = -1234567893", "within_tolerance"),
        ("x - 2 y = -1234567894", "within_tolerance"),
    ],
)
def test_unprinted_units_are_confirmed_only_by_a_true_integer_point(cli, row, grade, status):
    Path("m.lp").write_text(parity(row))
    cbc_prints(1234567891, 1234567891, 1234567891)
    (found,) = cli("certify", "m.lp", "a", "--status", status, "--json").objects
    assert found["verdict"] == grade
    assert "exactly integers" not in " ".join(found["findings"])


@pytest.mark.parametrize("status", ["optimal", "feasible"])
@pytest.mark.parametrize(
    ("row", "least", "x"),
    [
        ("2 x - 2 y = 1", 10**6, 10**6),
        ("2 x - 2 y = 1", 10**19, 10**19),
        ("2e-9 x - 2e-9 y = 1e-9", 10**6, 10**6),
        ("2e7 x - 2e7 y = 1", 1, 1),
        ("x - y = 0", 10**7 + 1, 10**7),
        ("2 x - 2 y = 1", 10**6, "1000000.0000001"),
    ],
)
def test_large_whole_numbers_excuse_no_violation(read, row, least, x, status):
    verdict = exactlp.certify(read(parity(row, least)), x=[x, x], status=status)
    assert (verdict.verdict, verdict.tolerance_effect) == ("wrong", True)


@pytest.mark.parametrize("status", ["optimal", "feasible"])
@pytest.mark.parametrize(
    ("row", "x", "grade"),
    [
        ("2 x - 2 y + s = 1", {"x": 10**6, "y": 10**6, "s": 0.5}, "wrong"),
        ("2 x - 2 y + s = 0.5000001", {"x": 10**6, "y": 10**6, "s": 0.5}, "wrong"),
        ("2 x - 2 y + 3 s = 1", {"x": 10**6, "y": 10**6, "s": 0.3333333}, "within_tolerance"),
    ],
)
def test_a_nearly_feasible_point_confirms_a_status_only_beside_an_exact_one(read, row, x, grade, status):
    verdict = exactlp.certify(
        read(parity(row, x["x"], " s <= 0.5\n" if "s" in x else "")), x=x, status=status
    )
    assert (verdict.verdict, verdict.tolerance_effect) == (grade, grade == "wrong")


def test_a_point_that_beats_the_optimum_within_the_tolerance_is_an_effect_of_that(read):
    model = read(parity("0.3333333432674407958984375 x - y = 0", 3))  # That is 11184811 / 2^25.
    verdict = exactlp.certify(model, x=[3, 1])
    assert (verdict.verdict, verdict.tolerance_effect, verdict.objective) == ("wrong", True, 2**25)
    assert exactlp.certify(model, x=[3, 1], status="feasible").verdict == "within_tolerance"


def test_large_whole_terms_hide_no_violation_in_a_row_with_a_continuous_column(read):
    text = "Minimize\n obj: s\nSubject To\n c: 3 x - 2 y + s = 1\nBounds\n s <= 0.5\nGeneral\n x y\nEnd\n"
    verdict = exactlp.certify(read(text), x={"x": 2 * 10**6, "y": 3 * 10**6, "s": 0.5}, status="feasible")
    assert (verdict.status, verdict.parts["feasibility"]) == ("optimal", "wrong")


@pytest.mark.parametrize(("x", "grade"), [(1234567300, "exact"), (1234567500, "wrong")])
def test_printed_digits_that_no_integer_point_has_are_wrong_in_a_feasible_model(cli, x, grade):
    """x stands for 50 either way, and has to be a multiple of 1001, such as 1234567334."""
    Path("m.lp").write_text(parity("1000 x - 1001 y = 0", least=0))
    cbc_prints(x, x, x * 1000 // 1001)
    (found,) = cli("certify", "m.lp", "a", "--status", "feasible", "--json").objects
    assert (found["status"], found["parts"]["integrality"]) == ("optimal", grade)
