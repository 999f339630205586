"""Each rule of VIPR accepts what it should, and names the step that breaks it."""

from fractions import Fraction

import pytest
from gmpy2 import mpz

from exactlp import InputError, InvalidCertificate, LimitReached
from exactlp.vipr_check import completion
from tests.vipr_check.support import COVER, changed, conclusion, with_steps

OPTIMAL = ("optimal", 2, 2)
MIXED = changed(COVER, "INT 2\n0 1", "INT 1\n1")  # With x continuous, the optimum is 3/2.
LP_BOUND = "lp G 4/3 OBJ { lin 2 2 1/3 0 1/3 } -1"
CUTOFF = ["cut L 1 OBJ { sol } -1", "no G 1 0 { lin 3 2 1 0 1 3 -3 } -1"]
# The greatest -x - y.
MAXIMUM = changed(COVER, "min\n2 0 1 1 1", "max\n2 0 -1 1 -1", "range 2 2", "range -2 -2")
# 2x - 2y = 1 has no whole solution.
PARITY = "VER 1.1 VAR 2 x y INT 2 0 1 OBJ min 0 CON 1 0 odd E 1 2 0 2 1 -2 RTP infeas SOL 0\n"
SIDES = ["a G 1 2 0 1 1 -1 { rnd 1 0 1/2 } -1", "b L 0 2 0 1 1 -1 { rnd 1 0 1/2 } -1"]


def cover(*pairs):
    return changed(COVER, *pairs)


def lp_step(reason):
    return cover("lin 2 2 1/2 3 -1/2", reason)


VALID = {
    "cases": (COVER, OPTIMAL),
    "cases in the other order": (cover("uns 6 3 7 4", "uns 7 4 6 3"), OPTIMAL),
    "the objective spelled out": (cover("end G 2 OBJ", "end G 2 2 1 2/2 0 1.0"), OPTIMAL),
    "decimals": (lp_step("lin 2 2 0.5 3 -5e-1"), OPTIMAL),
    "an index twice": (lp_step("lin 3 2 1/4 3 -1/2 2 1/4"), OPTIMAL),
    "a zero on another case": (lp_step("lin 3 2 1/2 3 -1/2 4 0"), OPTIMAL),
    "true last uses": (
        cover("-1/2 } -1", "-1/2 } 6", "1 1 1 { asm } -1\nhigh", "1 1 1 { asm } 8\nhigh"),
        OPTIMAL,
    ),
    "a cutoff": (with_steps(*CUTOFF), OPTIMAL),
    "a maximum's cutoff": (
        with_steps("cut G -1 OBJ { sol } -1", "no G 1 0 { lin 3 2 1 0 1 3 3 } -1", text=MAXIMUM),
        ("optimal", -2, -2),
    ),
    "a gap": (with_steps(LP_BOUND, text=cover("range 2 2", "range 4/3 5")), ("limit", 2, Fraction(4, 3))),
    "a bound alone": (cover("range 2 2", "range 2 inf", "SOL 1\nbest 1 0 2", "SOL 0"), ("limit", None, 2)),
    "a point alone": (with_steps(text=cover("range 2 2", "range -inf 2")), ("limit", 2, None)),
    "the better of two points": (cover("SOL 1\nbest 1 0 2", "SOL 2 best 1 0 2 worse 1 0 3"), OPTIMAL),
    "a rounded equation": (
        with_steps(*SIDES, "c G 1 0 { lin 2 1 1 2 -1 } -1", text=PARITY),
        ("infeasible", None, None),
    ),
    "a claim that the bounds prove": (with_steps(text=cover("range 2 2", "range 0 2")), ("limit", 2, 0)),
    "weak, by a local bound": (lp_step("lin weak { 1 U 1 3 1 } 1 2 1/2"), OPTIMAL),
    "weak, by the model's bound": (cover("lin 2 0 1 4 1", "lin weak { 0 } 1 4 1"), OPTIMAL),
    "weak, by a derived bound": (
        with_steps(
            CUTOFF[0],
            "y1 L 2 1 1 2 { lin 2 3 2 0 -2 } -1 global",
            "no G 1 0 { lin weak { 0 } 2 2 1 3 -2 } -1",
        ),
        OPTIMAL,
    ),
    "weak, by a bound that is scaled": (
        cover("x0 G 0 1 0 1", "x0 L 0 1 0 -2/3", "lin 2 0 1 4 1", "lin weak { 0 } 1 4 1"),
        OPTIMAL,
    ),
    "weak, by the model's bound once a better one is discarded": (
        with_steps(
            CUTOFF[0],
            "y2 G 2 1 1 1 { lin 2 2 1 3 -2 } 4",
            "lp G 0 OBJ { lin weak { 0 } 0 } -1",
            text=cover("range 2 2", "range 0 2"),
        ),
        ("limit", 2, 0),
    ),
    "incomplete": (
        cover("lin 2 2 1/2 3 -1/2", "lin incomplete 3", "lin 2 0 1 4 1", "lin incomplete 4"),
        OPTIMAL,
    ),
    "incomplete, of ≤": (
        with_steps("lp L -4/3 OBJ { lin incomplete } -1", "up L -2 OBJ { rnd 1 3 1 } -1", text=MAXIMUM),
        ("optimal", -2, -2),
    ),
    "incomplete, of a contradiction": (with_steps(CUTOFF[0], "no L -1 0 { lin incomplete 3 } -1"), OPTIMAL),
    "incomplete, of an equation": (
        with_steps(
            *SIDES,
            "e E 1/2 2 0 1 1 -1 { lin incomplete 1 } -1",
            "c E 1 0 { lin incomplete 1 2 } -1",
            text=PARITY,
        ),
        ("infeasible", None, None),
    ),
    "incomplete, after a count": (cover("lin 2 0 1 4 1", "lin incomplete 3 4 4 4"), OPTIMAL),
}
FALSE = {
    "too strong": (
        cover("lp G 3/2", "lp G 8/5"),
        r"'lp' \(constraint 5\), on line 18, fails: it states ≥ 8/5",
    ),
    "other terms": (lp_step("lin 2 2 1/2 3 -1/3"), "'lp'.* states 1 times 'y', but the combination has 7/6"),
    "the other sense": (cover("lp G 3/2", "lp L 3/2"), "'lp'.* states ≤"),
    "an equation from an inequality": (cover("lp G 3/2", "lp E 3/2"), "'lp'.* states ="),
    "mixed signs": (lp_step("lin 2 2 1/2 1 -1/2"), "'lp'.* signs"),
    "mixed signs on one index": (lp_step("lin 3 2 1 3 -1/2 2 -1/2"), "'lp'.* signs"),
    "itself": (lp_step("lin 1 5 1"), "'lp'.* constraint 5, which does not come before"),
    "a later step": (lp_step("lin 1 8 1"), "'lp'.* constraint 8, which does not come before"),
    "a false last use": (
        cover("-1/2 } -1", "-1/2 } 5"),
        "'up'.* constraint 5, which has declared an earlier",
    ),
    "rounding too far": (cover("up G 2", "up G 3"), "'up'.* gives only ≥ 2"),
    "rounding a continuous variable": (MIXED, "'up'.* rounds a sum"),
    "rounding fractions": (with_steps("r G 2 2 0 1/2 1 3/4 { rnd 1 2 1/4 } -1"), "'r'.* rounds a sum"),
    "rounding ≤ too far": (with_steps("r L -1 2 0 1 1 -1 { rnd 1 0 1/2 } -1", text=PARITY), "only ≤ 0"),
    "rounding an equation to one": (with_steps("e E 0 2 0 1 1 -1 { rnd 1 0 1/2 } -1", text=PARITY), "'e'"),
    "cases with a hole": (cover("high G 2", "high G 3"), "'end'.* two cases are not"),
    "cases of two forms": (
        cover("high G 2 1 1 1", "high G 2 OBJ", "lin 2 0 1 4 1", "lin 1 4 1"),
        "two cases are not",
    ),
    "cases of one sense": (cover("uns 6 3 7 4", "uns 6 3 6 3"), "two cases are not"),
    "cases at fractions": (
        cover("low L 1 ", "low L 1/2 ", "high G 2", "high G 3/2", "lin 2 0 1 4 1", "rnd 2 0 1 4 1"),
        "'end'.* do not split",
    ),
    "cases on a continuous variable": (
        with_steps(
            "a L 0 1 0 1 { asm } -1", "b G 1 1 0 1 { asm } -1", "c G 0 1 0 1 { uns 0 3 0 4 } -1", text=MIXED
        ),
        "'c'.* do not split",
    ),
    "a case that is too weak": (cover("uns 6 3", "uns 5 3"), "'end'.* constraint 5 gives only ≥ 3/2"),
    "cases that are swapped": (cover("uns 6 3 7 4", "uns 6 4 7 3"), "the claim.* still assumes constraint 4"),
    "an assumed claim": (
        with_steps("a G 2 OBJ { asm } -1"),
        "the claim, on line 12, .* assumes constraint 3",
    ),
    "a cutoff that is too deep": (with_steps("cut L 0 OBJ { sol } -1"), "'cut'.* gives only ≤ 1"),
    "a cutoff of a continuous objective": (with_steps(*CUTOFF, text=MIXED), "'cut'.* gives only ≤ 2"),
    "a cutoff of a fractional objective": (
        with_steps(CUTOFF[0], text=cover("2 0 1 1 1\nCON", "2 0 1 1 1/2\nCON")),
        "'cut'.* gives only ≤ 2",
    ),
    "a cutoff of a maximum from above": (with_steps("cut L -3 OBJ { sol } -1", text=MAXIMUM), "'cut'"),
    "a cutoff of something else": (with_steps("cut L 1 1 0 1 { sol } -1"), "'cut'.* times 'y'"),
    "a cutoff without a solution": (with_steps("cut L -1 OBJ { sol } -1", text=PARITY), "lists none"),
    "infeasibility by a cutoff": (
        with_steps(*CUTOFF, text=cover("range 2 2", "infeas")),
        "solution is listed",
    ),
    "a bound by a cutoff": (
        with_steps(*CUTOFF, text=cover("range 2 2", "range 3 inf")),
        "beyond the bound 3",
    ),
    "a claim that is not reached": (with_steps(LP_BOUND), "the claim.* states ≥ 2, but the last derivation"),
    "a claim that only the bounds reach, past the last derivation": (
        with_steps("weaker G -1 OBJ { lin 2 0 1 1 1 } -1", text=cover("range 2 2", "range 0 2")),
        "states ≥ 0, but the last derivation gives only ≥ -1",
    ),
    "a claim without a derivation": (with_steps(), "there is no derivation"),
    "no contradiction": (with_steps(*SIDES, "c G 0 0 { lin 0 } -1", text=PARITY), "no contradiction"),
    "an infeasible solution": (cover("best 1 0 2", "best 1 0 1"), "'best', on line 14, .* constraint 'need'"),
    "a fractional solution": (cover("best 1 0 2", "best 2 0 1/2 1 3/2"), "the integer 'x' is 1/2"),
    "a solution that is not good enough": (cover("best 1 0 2", "best 1 0 3"), "has 3, and not 2"),
    "no solution": (cover("SOL 1\nbest 1 0 2", "SOL 0"), "no solution is listed"),
    "weak, without its bound": (lp_step("lin weak { 0 } 1 2 1/2"), "'lp'.* needs an upper bound on 'y'"),
    "weak, with a bound that lies": (
        cover("lp G 3/2", "lp G 2", "lin 2 2 1/2 3 -1/2", "lin weak { 1 U 1 3 0 } 1 2 1/2"),
        "'lp'.* gives only ≥ 3/2",
    ),
    "weak, keeping its assumption": (
        with_steps("a G 2 1 1 1 { asm } -1", "b G 2 OBJ { lin weak { 1 L 1 3 2 } 0 } -1"),
        "still assumes constraint 3",
    ),
    "incomplete, without its case": (lp_step("lin incomplete"), "'lp'.* gives only ≥ 4/3"),
    "incomplete, by itself": (lp_step("lin incomplete 5"), "'lp'.* lists constraint 5"),
    "incomplete, with a later constraint": (
        with_steps("a G 0 OBJ { lin incomplete 9 } -1"),
        "lists constraint 9",
    ),
    "weak, with a later bound": (
        with_steps("a G 0 OBJ { lin weak { 1 U 0 9 1 } 0 } -1"),
        "lists constraint 9",
    ),
    "incomplete, without any bound": (with_steps("a L 9 OBJ { lin incomplete } -1"), "'a'.* do not bound"),
}


@pytest.mark.parametrize("name", VALID)
def test_a_true_proof_is_accepted(name):
    text, proven = VALID[name]
    assert conclusion(text) == proven


@pytest.mark.parametrize("name", FALSE)
def test_a_false_step_is_named(name):
    text, reason = FALSE[name]
    with pytest.raises(InvalidCertificate, match=reason) as caught:
        conclusion(text)
    assert not isinstance(caught.value, InputError)


def test_a_discarded_bound_completes_nothing():
    steps = ["cut L 1 OBJ { sol } -1", "y1 L 1 1 1 1 { lin 2 3 1 0 -1 } 5", "x1 G 0 1 0 1 { lin 1 0 1 } -1"]
    with pytest.raises(InvalidCertificate, match="needs an upper bound on 'y'"):
        conclusion(with_steps(*steps, "no G 1 0 { lin weak { 0 } 2 2 1 3 -2 } -1"))


def test_a_range_that_claims_nothing_proves_nothing():
    with pytest.raises(LimitReached, match="claims nothing"):
        conclusion(cover("range 2 2", "range -inf inf"))


@pytest.mark.parametrize(("top", "bottom"), [(-1, 2), (1, -2)])
@pytest.mark.parametrize(("method", "reason"), [("weak", "weak { 0 } 0"), ("incomplete", "incomplete")])
def test_a_false_completion_is_not_believed(method, reason, top, bottom, monkeypatch):
    """y ≥ 0 with the wrong sign would prove the false x + y ≥ 2 of the mixed model."""
    guess = completion.Ratios([2, 1], [mpz(1), mpz(top)], [mpz(2), mpz(bottom)])
    monkeypatch.setattr(completion.Guesser, method, lambda *_: guess)
    with pytest.raises(InvalidCertificate, match=r"signs|denominator"):
        conclusion(with_steps(f"a G 2 OBJ {{ lin {reason} }} -1", text=MIXED))


def test_completion_without_a_time_limit_still_ends(monkeypatch):
    monkeypatch.setattr(completion, "BASE_SECONDS", 0)
    monkeypatch.setattr(completion, "SECONDS_PER_BYTE", 0)
    with pytest.raises(LimitReached, match="--time-limit gives longer"):
        conclusion(lp_step("lin incomplete 3"))
