"""Duals that claim only a bound, their repair, and the certificate of an LP's bound."""

import json
import random
import subprocess
import sys
from fractions import Fraction
from pathlib import Path

import pytest

import exactlp
from tests.integer.models import integer_model
from tests.support import EXAMPLES, ROOT, make_model, mora


def bound_in(certificate):
    """Recompute a certificate's bound from its file, in Fractions. A missing bound raises TypeError."""
    document = certificate.to_dict()
    model, multipliers = document["model"], document["multipliers"]
    y = {i: Fraction(value) / Fraction(multipliers["denominator"]) for i, value in multipliers["entries"]}
    factors = [Fraction(column["cost"]) for column in model["columns"]]
    for i, value in y.items():
        for j, a in model["rows"][i]["entries"]:
            factors[j] -= value * Fraction(a)
    terms = [
        *zip(factors, model["columns"], strict=True),
        *((value, model["rows"][i]) for i, value in y.items()),
    ]
    side = 1 if model["sense"] == "min" else -1
    ends = (f * Fraction(item["lower" if side * f > 0 else "upper"]) for f, item in terms if f)
    return Fraction(model["offset"]) + sum(ends)


@pytest.mark.parametrize(
    ("duals", "stated", "verdict", "bound"),
    [
        ([0.6, 0.4, 0], None, "exact", 472),
        ([1.4, 0, 0], None, "exact", 560),
        ([1.4, 0, 0], 600, "exact", 560),
        ([1.4, 0, 0], 559.9999, "within_tolerance", 560),
        ([1.4, 0, 0], 500, "wrong", 472),
        ([0.6, 0.4, 0], 471, "wrong", 472),
        ([0.59999999, 0.4, -1e-9], None, "within_tolerance", 472),
        ([1.39999999, 0, 0], 560, "within_tolerance", 560),
        ([0.5, 0.4, 0], None, "wrong", 472),
        ([-0.6, -0.4, 0], None, "wrong", 472),
        (None, 472, "exact", 472),
        (None, 1000, "exact", 472),
        (None, 471, "wrong", 472),
    ],
)
def test_a_bound_on_moras_maximum(duals, stated, verdict, bound):
    found = exactlp.certify(mora(), status="bound", duals=duals, objective=stated)
    assert (found.verdict, found.bound, bound_in(found.certificate)) == (verdict, bound, bound)


@pytest.mark.parametrize("seed", range(20))
def test_noisy_duals_that_are_not_optimal_are_repaired_near_their_own_value(seed):
    """The costs are made from duals with long denominators. Free and tight columns leave those no room."""
    draw, m, n = random.Random(seed), 5, 8
    sign, y = draw.choice([1, -1]), [Fraction(draw.randint(1, 10**6), 100_003) for _ in range(m)]
    matrix = [[draw.randint(-9, 9) for _ in range(n)] for _ in range(m)]
    slack = [0, 0, 0, *(draw.randint(1, 5) for _ in range(n - 3))]
    costs = [sign * (sum(y[i] * matrix[i][j] for i in range(m)) + slack[j]) for j in range(n)]
    rows = [(sum(a) - draw.randint(1, 9), a, None) for a in matrix]
    bounds = [(None, None), *[(0, None)] * (n - 1)]
    model = make_model(costs, rows, bounds, "min" if sign > 0 else "max", offset=7)
    theirs = 7 + sign * sum(value * row[0] for value, row in zip(y, rows, strict=True))
    noisy = [float(sign * value) * (1 + draw.uniform(-1e-10, 1e-10)) for value in y]
    verdict = exactlp.certify(model, status="bound", duals=noisy)
    assert (verdict.verdict, verdict.status) == ("within_tolerance", "bound")
    assert verdict.bound == bound_in(verdict.certificate)
    assert abs(verdict.bound - theirs) < Fraction(1, 1000)


def test_a_small_wrong_sign_that_makes_the_bound_false_is_wrong():
    far = make_model([1, "-1e-9"], [(1, [1, 0], None), (None, [0, 1], 10**12)])
    verdict = exactlp.certify(far, status="bound", duals=[1, 0])
    assert (verdict.verdict, verdict.tolerance_effect, verdict.bound) == ("wrong", True, -999)
    unbounded = make_model([1, "-1e-9"], [(1, [1, 0], None)])
    verdict = exactlp.certify(unbounded, status="bound", duals=[1])
    assert (verdict.verdict, verdict.tolerance_effect, verdict.bound) == ("wrong", True, None)


def test_noise_that_points_at_a_far_bound_does_not_refute_a_true_bound():
    model = make_model([1], [(1, [100_003], None)], [(0, 10**15)])
    verdict = exactlp.certify(model, status="bound", duals=[1 / 100_003 + 1e-18], objective=1 / 100_003)
    assert verdict.verdict in ("exact", "within_tolerance")
    assert abs(verdict.bound - Fraction(1, 100_003)) < Fraction(1, 10**9)


@pytest.mark.parametrize(("stated", "verdict"), [(None, "exact"), (13, "exact"), (12, "wrong")])
def test_an_integer_programs_bound_is_rounded_and_proven_for_it(stated, verdict):
    model = integer_model([4, 4], [(None, ["2/3", "2/3"], "7/3")], sense="max", offset=1)
    found = exactlp.certify(model, status="bound", duals=[6], objective=stated)
    assert (found.verdict, found.bound) == (verdict, 13)
    assert exactlp.check(found.certificate.to_dict(), model).status == "limit"


@pytest.mark.parametrize(
    ("answer", "code", "unchecked"),
    [
        (
            {"status": "optimal", "objective": 440, "x": [300, 100], "duals": [1.4, 0, 0]},
            0,
            ["point", "objective"],
        ),
        ({"status": "time limit", "objective": 440, "duals": [1.4, 0, 0]}, 1, []),
        ({"status": "bound", "objective": 440, "x": [300, 100], "duals": [1.4, 0, 0]}, 1, ["point"]),
        ({"objective": 440, "bound": 560, "duals": [1.4, 0, 0]}, 0, ["objective"]),
        ({"objective": 560, "bound": 440, "duals": [1.4, 0, 0]}, 1, ["objective"]),
        ({"status": "bound", "bound": 471}, 1, []),
    ],
)
def test_which_number_of_an_answer_is_its_bound(cli, answer, code, unchecked):
    Path("a").write_text(json.dumps(answer))
    ran = cli("certify", EXAMPLES / "mora.lp", "a", "--status", "bound", "--json")
    assert (ran.code, ran.objects[0]["unchecked"], ran.err) == (code, unchecked, "")


def test_a_point_alone_claims_no_bound(cli):
    ran = cli("certify", EXAMPLES / "mora.lp", EXAMPLES / "mora-answer.csv", "--status", "bound")
    assert (ran.code, "a bound needs the answer's duals" in ran.err) == (2, True)


@pytest.mark.parametrize("name", ["highs", "glpk.txt", "cplex.sol", "lp_solve.txt", "mosek.bas"])
def test_solvers_own_files_give_bounds(name):
    folder = ROOT / "tests/samples/elevenths"
    model = exactlp.read(folder / "model.lp")
    answer = folder / name
    if name == "highs":
        import highspy

        (answer := highspy.Highs()).silent()
        answer.readModel(str(folder / "model.lp")), answer.run()
    verdict = exactlp.certify(model, answer, status="bound")
    assert verdict.verdict in ("exact", "within_tolerance")
    assert abs(bound_in(verdict.certificate) - exactlp.solve(model).objective) < Fraction(1, 1000)


def test_the_certificate_of_a_bound_is_checked_alone_and_refused_once_altered(cli):
    Path("a").write_text('{"duals": [1.4, 0, 0]}')
    cli("certify", EXAMPLES / "mora.lp", "a", "--status", "bound", "--certificate", "bound.json")
    ran = cli("check", "bound.json", "--model", EXAMPLES / "mora.lp")
    assert (ran.code, "is better than 560" in ran.out) == (0, True)
    assert cli("check", "bound.json", "--json").objects[0]["bound"] == "560"
    alone = subprocess.run(
        [sys.executable, "-I", "-S", ROOT / "exactlp/checker.py", "bound.json"], check=False
    )
    assert alone.returncode == 0
    document = json.loads(Path("bound.json").read_text())
    weak = {"denominator": "1", "entries": [[0, "1"]]}
    for change in (
        {"bound": "559"},
        {"bound": "400", "multipliers": weak},
        {"status": "optimal"},
        {"bound": None},
    ):
        with pytest.raises(exactlp.InvalidCertificate):
            exactlp.check(document | change)


@pytest.mark.parametrize("size", [10**7, 10**12, 10**30])
@pytest.mark.parametrize("integers", [0, 1])
def test_large_duals_that_cancel_excuse_no_false_bound(size, integers):
    model = integer_model([1, 0], [(1, [1, 0], None), (5, [0, 1], 5), (5, [0, 1], 5)], integers=integers)
    verdicts = [
        exactlp.certify(model, status="bound", duals=[1, size, -size], objective=stated).verdict
        for stated in (1, "1.0000001", "1.01", 40)
    ]
    assert verdicts == ["exact", "within_tolerance", "wrong", "wrong"]


@pytest.mark.parametrize(
    ("answer", "status", "unchecked"),
    [
        ({"bound": 472}, "bound", []),
        ({"bound": 472, "dual_bound": 3}, "bound", ["key 'dual_bound'"]),
        ({"objective": 472, "mip_dual_bound": 3}, "optimal", ["key 'mip_dual_bound'"]),
        ({"objective": 472, "bound": 472}, "optimal", []),
    ],
)
def test_a_bound_is_judged_or_else_named(answer, status, unchecked):
    verdict = exactlp.certify(mora(), answer, status=status)
    assert (verdict.verdict, verdict.unchecked) == ("exact", unchecked)
