"""Nothing that was ignored or left open reads as confirmed, and digits excuse only what they can explain."""

import itertools
import json
import random
from dataclasses import replace
from fractions import Fraction
from pathlib import Path

import pytest

import exactlp
from tests.support import DATA, EXAMPLES, ROOT, expected, make_model, mora

CONFIRMED = ("exact", "within_tolerance")
SHORT = "Maximize\n obj: x + y\nSubject To\n a: 2 x <= 3\n b: y <= 100\nGeneral\n x\nEnd\n"
FAR = "Minimize\n obj: 4 x + 10 y\nSubject To\n c: 4 x + 10 y >= 1\n"
FAR += "Bounds\n x free\n y free\nGeneral\n x y\nEnd\n"
# For each key of an answer: false values for every model below, its name when unchecked, and its grade's.
JUNK = {
    "x": ([-7, -7], "point", "feasibility"),
    "objective": (-777, "objective", "objective"),
    "duals": ([77], "duals", "duals"),
    "reduced_costs": ([7, 7], "reduced costs", None),
    "activities": ([-7], "activities", None),
    "basis": (["x0", "x1"], "basis", None),
    "ray": ([-1, 0], "ray", None),
}
MODELS = {
    "optimal": make_model([1, 2], [(3, [2, 2], None)]),
    "infeasible": make_model([1, 2], [(None, [2, 2], -3)]),
    "unbounded": make_model([-1, 2], [(3, [2, 2], None)]),
}


def lp_solve_prints(objective, **values):
    lines = "".join(f"{name} {value}\n" for name, value in values.items())
    return f"Value of objective function: {objective}\n\nActual values of the variables:\n{lines}"


@pytest.fixture
def judge(read, tmp_path):
    def verdict(model, text, **options):
        (tmp_path / "answer").write_text(text)
        model = read(model, relax=True) if isinstance(model, str) else model
        return exactlp.certify(model, tmp_path / "answer", integer=True, **options)

    return verdict


@pytest.mark.filterwarnings("ignore::exactlp.ModelWarning")
@pytest.mark.parametrize("integer", [False, True])
@pytest.mark.parametrize(
    "claim", ["optimal", "feasible", "infeasible", "unbounded", "infeasible_or_unbounded"]
)
@pytest.mark.parametrize("truth", MODELS)
def test_a_false_part_is_never_confirmed_and_never_passed_over_in_silence(truth, claim, integer):
    model = replace(MODELS[truth], integers=frozenset(["x0"] if integer else []))
    for keys in itertools.chain.from_iterable(itertools.combinations(JUNK, n) for n in (1, 2)):
        answer = {key: JUNK[key][0] for key in keys}
        verdict = exactlp.certify(model, {"status": claim, **answer}, integer=integer)
        for _, name, part in map(JUNK.get, keys):
            assert (part in verdict.parts) != (name in verdict.unchecked), (keys, verdict.parts)
            assert verdict.parts.get(part) not in CONFIRMED or (part == "objective" and "x" in keys)
        assert ("not checked:" in str(verdict)) == bool(verdict.unchecked)
        if claim in ("optimal", "feasible"):
            is_proven = (verdict.verdict, truth, claim) == ("wrong", "optimal", "optimal")
            assert verdict.verdict not in CONFIRMED, keys
            assert "is right" not in str(verdict) or (is_proven and not integer), keys


@pytest.mark.parametrize("objective", [None, 1])
def test_a_point_that_falls_short_has_no_right_status(cli, objective):
    Path("m.lp").write_text(SHORT)
    Path("a").write_text(json.dumps({"status": "optimal", "x": {"x": 1, "y": 0}, "objective": objective}))
    ran, (found,) = cli("certify", "m.lp", "a"), cli("certify", "m.lp", "a", "--json").objects
    assert (ran.code, "is right" in ran.out) == (1, False)
    assert (found["parts"]["optimality"], found["witness"]) == ("wrong", {"x": "1", "y": "100"})


def test_duals_do_not_show_a_feasible_point(cli):
    Path("a").write_text('{"duals": [9, 9, 9]}')
    ran = cli("certify", EXAMPLES / "mora.lp", "a", "--status", "feasible", "--json")
    assert (ran.code, ran.objects[0]["verdict"], ran.objects[0]["unchecked"]) == (3, "undecided", ["duals"])
    verdict = exactlp.certify(mora(), x=[0, 0], duals=[9, 9, 9], status="feasible")
    assert (verdict.verdict, verdict.unchecked) == ("exact", ["duals"])


@pytest.mark.parametrize(("objective", "verdict"), [(472, "exact"), (473, "wrong"), (400, "undecided")])
def test_a_feasible_objective_without_its_point(objective, verdict):
    assert exactlp.certify(mora(), status="feasible", objective=objective).verdict == verdict


@pytest.mark.parametrize(
    ("text", "verdict"),
    [
        ('{"status": "time limit", "x": [900, 900]}', "wrong"),
        ('{"status": "time limit", "x": [1, 0], "objective": 5}', "wrong"),
        ('{"status": "time limit", "x": [1, 0], "objective": 1}', "exact"),
        ('{"status": "infeasible", "x": [900, 900]}', "wrong"),
        ("Stopped on time - objective value 5.00000000\n 0 x0 1 0\n", "wrong"),
        ("s mip 3 2 u 0\ni 1 1800\ni 2 2700\ni 3 900\nj 1 900\nj 2 900\ne o f\n", "wrong"),
    ],
)
def test_another_status_does_not_hide_the_files_values(judge, text, verdict):
    assert judge(mora(), text, status="feasible").verdict == verdict


@pytest.mark.parametrize(
    ("name", "unchecked"),
    [
        ("cplex.sol", {"basis", "activities", "reduced costs"}),
        ("glpk.txt", {"activities", "reduced costs"}),
        ("lp_solve.txt", {"activities", "reduced costs", "sensitivity ranges"}),
        ("mosek.bas", {"basis", "activities", "reduced costs", "dual objective"}),
        ("xpress.asc", {"basis", "activities", "reduced costs"}),
        ("xpress.slx", set()),
    ],
)
def test_what_a_solvers_file_holds_beyond_the_graded_parts_is_named(name, unchecked):
    folder = ROOT / "tests/samples/elevenths"
    assert set(exactlp.certify(exactlp.read(folder / "model.lp"), folder / name).unchecked) == unchecked


def test_soplexs_rounded_objective_has_to_agree_with_its_point(judge):
    samples = ROOT / "tests/samples"
    text = (samples / "answers/soplex-exact.txt").read_text().replace("4.31133333e", "4.41133333e")
    assert judge(exactlp.read(samples / "answered.lp"), text).parts["objective"] == "wrong"


@pytest.mark.parametrize(
    ("objective", "as_optimal", "as_feasible"),
    [
        (-2000, "wrong", "wrong"),
        (1, "wrong", "wrong"),
        (2, "within_tolerance", "within_tolerance"),
        (4000, "wrong", "undecided"),
        (9000, "wrong", "wrong"),
    ],
)
def test_a_points_few_digits_do_not_excuse_the_stated_objective(judge, objective, as_optimal, as_feasible):
    """The optimum is 2. The point's objective is -2000 as printed, and may be 7000 from that."""
    text = f"Optimal - objective value {objective:.8f}\n 0 x -3.0864198e+10 4\n 1 y 1.2345679e+10 10\n"
    assert (judge(FAR, text).verdict, judge(FAR, text, status="feasible").verdict) == (
        as_optimal,
        as_feasible,
    )


def test_a_point_whose_digits_cannot_tell_its_objective_is_undecided(judge):
    model = make_model([1, -1], [(1, [1, -1], None)])
    assert judge(model, "x0,1.23457e+09\nx1,1.23456e+09\n").parts["optimality"] == "undecided"


def test_one_point_has_to_explain_every_row(judge):
    """The first row needs x0 - x1 ≥ 6, the second x1 - x2 ≥ 6, and each value may be 5 off."""
    rows = [(6, [1, -1, 0], None), (6, [0, 1, -1], None)]
    text = lp_solve_prints(0, x0="2e+06", x1="2e+06", x2="2e+06")
    verdicts = [judge(make_model([0] * 3, rows[:n]), text, tolerance=0).verdict for n in (1, 2)]
    assert verdicts == ["within_tolerance", "wrong"]


@pytest.mark.parametrize(
    ("printed", "upper", "verdict"),
    [
        ("1e+06", "999999.6", "within_tolerance"),
        ("1e+06", "999996", "wrong"),
        ("2.00001e+06", "2000006", "within_tolerance"),
        ("2000010.25", "2000006", "wrong"),
    ],
)
def test_a_value_is_only_as_uncertain_as_its_own_digits(judge, printed, upper, verdict):
    assert judge(make_model([0], [(None, [1], upper)]), lp_solve_prints(0, x0=printed)).verdict == verdict


@pytest.mark.parametrize("seed", range(60))
def test_a_rounded_optimum_is_accepted_and_a_false_objective_beside_it_is_not(judge, seed):
    draw = random.Random(seed)
    scale, n = 10 ** draw.randrange(9), draw.randint(2, 4)
    rows = [(None, [draw.randint(1, 9) for _ in range(n)], draw.randint(5, 50) * scale) for _ in range(3)]
    model = make_model([draw.randint(1, 9) for _ in range(n)], rows, sense="max")
    best = exactlp.solve(model)
    if seed % 2:  # the optimum stays one of the integer problem
        model = replace(model, integers=frozenset(name for name, x in best.x.items() if x.denominator == 1))

    def printed(objective):
        values = {name: float(value) for name, value in best.x.items()}
        if seed % 3:
            return lp_solve_prints(f"{float(objective):.8f}", **{k: f"{x:g}" for k, x in values.items()})
        lines = (f"{j} {name} {x:.8g} 0\n" for j, (name, x) in enumerate(values.items()))
        return f"Optimal - objective value {float(objective):.8f}\n" + "".join(lines)

    assert judge(model, printed(best.objective)).verdict in CONFIRMED
    for error in (Fraction(-2, 10**6), Fraction(2, 10**6)):
        assert judge(model, printed(best.objective * (1 + error))).parts["objective"] == "wrong"


@pytest.mark.filterwarnings("ignore::exactlp.ModelWarning")
@pytest.mark.parametrize(
    "case", [pytest.param(case, id=case["file"]) for case in expected("integer-reports")]
)
def test_the_reported_integer_answers(case):
    folder = DATA / "integer-reports"
    model = exactlp.read(folder / case["file"])
    for name in case["right_answers"].split():
        assert exactlp.certify(model, folder / name).verdict in CONFIRMED
    for name in case["wrong_answer"].split():
        verdict = exactlp.certify(model.relaxation(), folder / name, integer=True)
        assert (verdict.verdict, "is right" in str(verdict)) == ("wrong", False)
        assert exactlp.check(verdict.certificate, model).status == case["status"]


@pytest.mark.parametrize(
    ("key", "own", "given", "part"),
    [
        ("objective", 500, 472, "objective"),
        ("x", [1, 1], [220, 180], "point"),
        ("duals", [1, 1, 1], [0.6, 0.4, 0], "duals"),
    ],
)
def test_a_part_that_is_replaced_by_another_value_is_named(key, own, given, part):
    verdict = exactlp.certify(mora(), {key: own, "status": "optimal"}, **{key: given})
    assert (verdict.verdict, verdict.unchecked) == ("exact", [f"own {part}"])
    assert "in place of the answer's own" in str(verdict)
    same = exactlp.certify(mora(), {key: given, "status": "optimal"}, **{key: given}, status="optimal")
    assert (same.unchecked, "own" in str(same)) == ([], False)


def test_a_replaced_status_is_named_and_an_unread_objective_gets_no_error(judge):
    text = "Infeasible - objective value 5.00000000\n 0 x0 5 0\n"
    verdict = judge(mora(), text, status="feasible")
    assert "The given status, feasible, replaces the answer's own, infeasible." in verdict.findings
    assert (verdict.objective_error, verdict.point_objective_error) == (None, 467)
    assert "objective error" not in str(verdict)
    assert "point's objective error:" in str(judge(mora(), text, status="optimal"))
    assert "own objective" in judge(mora(), text, status="feasible", objective=5).unchecked


@pytest.mark.parametrize(("model", "duals"), [(mora(), {}), (MODELS["unbounded"], [0])])
def test_duals_of_the_wrong_sign_are_credited_with_no_bound(model, duals):
    verdict = exactlp.certify(model, duals=duals)
    assert (verdict.parts["duals"], verdict.dual_objective_error) == ("wrong", None)
    assert ("no finite bound" in str(verdict), "from the optimum" in str(verdict)) == (True, False)


def test_an_objectives_error_says_what_it_is_measured_from():
    assert "off by 9 from the optimum, 472." in str(exactlp.certify(mora(), objective=481))
    verdict = exactlp.certify(mora(), status="feasible", x=[1, 0], objective=10)
    assert "off by 9 from its point's objective, 1." in str(verdict)
