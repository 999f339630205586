"""Other solvers' answers. The samples are what the solvers wrote for the model beside them."""

import re
import shutil
from fractions import Fraction

import highspy
import pytest

import exactlp
from tests.support import ROOT, make_model

ELEVENTHS, RANGES = (ROOT / "tests/samples" / name for name in ("elevenths", "ranges"))
RIGHT = ("exact", "within_tolerance")
GUROBI_SOL = "# Objective value = {}\n"


@pytest.fixture
def judge(read, tmp_path):
    def verdict(model, text, **options):
        (tmp_path / "answer").write_text(text)
        return exactlp.certify(
            read(model) if isinstance(model, str) else model, tmp_path / "answer", **options
        )

    return verdict


@pytest.fixture
def elevenths():
    """The optimum is 34/11, at (10/11, 14/11)."""
    return exactlp.read(ELEVENTHS / "model.lp")


@pytest.mark.parametrize(
    "name", ["cplex.sol", "xpress.slx", "xpress.asc", "xpress.prt", "qsopt.sol", "glpk.txt", "lp_solve.txt"]
)
def test_a_solvers_file_is_right_and_with_one_digit_changed_is_wrong(elevenths, name, tmp_path):
    assert exactlp.certify(elevenths, ELEVENTHS / name).verdict in RIGHT
    shutil.copytree(ELEVENTHS, tmp_path, dirs_exist_ok=True)
    (tmp_path / name).write_text(
        (ELEVENTHS / name).read_text().replace("1.2727", "1.2737").replace("14/", "15/")
    )
    assert exactlp.certify(elevenths, tmp_path / name).parts["feasibility"] == "wrong"


@pytest.mark.parametrize("name", ["cplex.sol", "xpress.slx", "xpress.prt", "qsopt.sol", "glpk.txt"])
def test_a_truncated_file_is_never_blamed_on_its_solver(elevenths, judge, name):
    lines = (ELEVENTHS / name).read_text().splitlines(keepends=True)
    for end in range(len(lines)):
        try:
            assert judge(elevenths, "".join(lines[:end])).verdict in RIGHT
        except exactlp.InputError:
            continue


@pytest.mark.parametrize("style", range(-1, 5))
def test_every_style_of_highs_for_its_own_lp_file_with_a_range(style, tmp_path):
    model = make_model([0, 2, 1], [(1, [0, 3, 1], 4), (None, [1, 1, 4], 6)], sense="max", offset=5)
    exactlp.write(model, tmp_path / "source.mps")
    highs = highspy.Highs()
    highs.silent(), highs.readModel(str(tmp_path / "source.mps")), highs.run()
    highs.writeModel(str(tmp_path / "own.lp")), highs.writeSolution(str(tmp_path / "answer"), style)
    verdict = exactlp.certify(exactlp.read(tmp_path / "own.lp"), tmp_path / "answer")
    assert (verdict.verdict in RIGHT, verdict.objective) == (True, Fraction(34, 11) + 5)


def test_python_mips_file(elevenths, judge):
    text = "Feasible solution - objective 0.0\n0 x 0.9090909090909091 2.0\n1 y 1.2727272727272727 1.0\n"
    assert judge(elevenths, text).verdict == "within_tolerance"


def test_no_entity_of_an_xml_answer_is_expanded(elevenths, judge):
    declaration, rest = (ELEVENTHS / "cplex.sol").read_text().split("\n", 1)
    text = f'{declaration}\n<!DOCTYPE a [<!ENTITY e "x">]>\n' + rest.replace('name="x"', 'name="&e;"')
    with pytest.raises(exactlp.InputError, match=r":2: .*entities are not expanded"):
        judge(elevenths, text)


def test_a_banner_before_json_is_skipped(elevenths, judge):
    text = 'Solver 1.0 [trial]\nSet parameter {x}\n{"status": "optimal", "x": ["10/11", "14/11"]}\n'
    assert judge(elevenths, text).verdict == "exact"


def test_six_digits_are_judged_as_far_as_they_tell(judge):
    model = make_model([1], [("10000049/10", [1], None)])
    text = "Value of objective function: 1e+06\n\nActual values of the variables:\nx0 {}\n"
    verdict = judge(model, text.format("1e+06"))
    assert (verdict.verdict, verdict.printed_digits) == ("within_tolerance", 6)
    assert any("6 significant digits" in finding for finding in verdict.findings)
    assert judge(model, text.format("999990")).verdict == "wrong"
    assert exactlp.certify(model, x=[1e6]).verdict == "wrong"


@pytest.mark.parametrize("name", ["cplex.bas", "gurobi.bas", "xpress.bss", "lp_solve.bas", "cbc.bas"])
def test_a_basis_is_read_by_its_solvers_convention_and_no_other(judge, name):
    model, text = exactlp.read(RANGES / "model.mps"), (RANGES / name).read_text()
    assert judge(model, text).verdict == "exact"
    if name == "gurobi.bas":
        opposite = re.sub(r"Rg(g2|[lpn]1)", lambda m: f"Rg{m[1][0]}{3 - int(m[1][1])}", text)
    else:
        opposite = re.sub(r"X([LU]) ", lambda m: "XU " if m[1] == "L" else "XL ", text)
    assert judge(model, opposite).parts["optimality"] == "wrong"


@pytest.mark.parametrize("name", ["cplex.bas", "xpress.bss", "lp_solve.bas"])
def test_a_basis_of_an_unknown_solver_may_have_either_convention(judge, name):
    text = re.sub(r"(?m)^NAME.*", "NAME", (RANGES / name).read_text())
    assert judge(exactlp.read(RANGES / "model.mps"), text).verdict == "exact"


def test_gurobis_columns_for_ranges_are_recognised(judge):
    model, text = exactlp.read(RANGES / "model.mps"), (RANGES / "gurobi.sol").read_text()
    assert ("MPS_Rg" in text, judge(model, text).verdict) == (True, "exact")
    with pytest.raises(exactlp.InputError, match="no column named 'MPS_Rgq1'"):
        judge(model, text.replace("MPS_Rgg1", "MPS_Rgq1"))


@pytest.mark.parametrize(("row", "verdict"), [("U0", "exact"), ("r0", "wrong")])
def test_a_basis_names_one_half_of_a_row_that_we_split(judge, tmp_path, row, verdict):
    exactlp.write(make_model([1], [(1, [1], 4)], sense="max"), tmp_path / "ours.lp")
    text = f"NAME m 1 Variables 2 Constraints\n XL x0 {row}\nENDATA\n"
    assert judge(exactlp.read(tmp_path / "ours.lp"), text).verdict == verdict


@pytest.mark.parametrize("text", ["NAME\n SB x1 0\nENDATA\n", "NAME m VALUES\n BS x1 _dummy_ 0.0\nENDATA\n"])
def test_a_free_column_outside_the_basis(judge, text):
    assert judge(make_model([1, 0], bounds=[(0, 1), (None, None)]), text).verdict == "exact"


def test_cbc_renames_every_column_if_it_dislikes_one(judge):
    model = "Maximize\n obj: 2 x1 + y[1]\nSubject To\n c: x1 + y[1] <= 4\n d: x1 <= 3\nEnd\n"
    text = "Optimal - objective value 7\n 0 x0 {} 0\n 1 x1 {} 0\n"
    assert [judge(model, text.format(*x)).verdict for x in ((3, 1), (1, 3))] == ["exact", "wrong"]


def test_an_omitted_column_is_taken_at_its_value_only_if_it_is_fixed(judge):
    text = "objective value: 7\nx0 2\n"
    models = (make_model([1, 5], bounds=[(2, 3), (1, upper)]) for upper in (1, 2))
    assert [judge(model, text).verdict for model in models] == ["exact", "wrong"]


def test_an_answer_to_another_model_is_refused(elevenths, judge):
    with pytest.raises(exactlp.InputError, match="another model"):
        judge(elevenths, GUROBI_SOL.format(1) + "corn 1\nrye 2\n")


def test_gurobis_unbounded_claims_only_a_ray(judge):
    claim, rows = '{"SolutionInfo": {"Status": 5}}', [(None, [0, 1], -1)]
    with_ray, without = (make_model([cost, 0], rows) for cost in (-1, 1))
    assert [judge(model, claim).verdict for model in (with_ray, without)] == ["exact", "wrong"]
    assert exactlp.certify(with_ray, status="unbounded").verdict == "wrong"


def test_lp_solves_infinity_is_unboundedness(judge):
    text = "Value of objective function: -1e+29\n\nActual values of the variables:\nx0 1e+30\n"
    verdict = judge(make_model(["-0.1"]), text)
    assert (verdict.claimed_status, verdict.verdict) == ("unbounded", "exact")


def test_what_a_writer_has_lost_is_not_blamed_on_its_solver(judge):
    mps = "NAME m\nROWS\n N  OBJROW\nCOLUMNS\n x OBJROW 1\nBOUNDS\n UP B x 4\nENDATA\n"
    text = "Feasible solution - objective 0.0\n0 x {} 1.0\n"
    with pytest.raises(exactlp.InputError, match="writes no sense"):
        judge(mps, text.format(4.0))
    assert judge(mps, text.format(3.0)).verdict == "wrong"
    lp = "\\Problem name: m\nMinimize\nOBJROW: x\nSubject To\nc: x >= 1\nEnd\n"
    with pytest.raises(exactlp.InputError, match="no objective constant"):
        judge(lp, "Optimal - objective value 8\n 0 x 1 0\n")


@pytest.mark.parametrize("name", ["glpk.txt", "lp_solve.txt"])
def test_a_report_copied_from_a_terminal_or_a_page(elevenths, judge, name):
    lines = (ELEVENTHS / name).read_text().replace(" ", "\xa0").splitlines()
    verdict = judge(elevenths, "".join(f"\x1b[32m{line}\x1b[0m\n" for line in lines))
    assert verdict.parts["duals"] in RIGHT


def test_cplexs_numbered_names_outrank_every_other_spelling(judge):
    model = (
        "\\ENCODING=ISO-8859-1\nMaximize\n obj: 3 a.b#0 + 2 Constant#1 + a'b#2 + 5\nSubject To\n"
        " c: a.b#0 + Constant#1 + a'b#2 <= 7\nBounds\n a.b#0 <= 5\nEnd\n"
    )
    values = enumerate({"a:b": 5, "Constant": 2, "a'b": 0}.items())
    lines = "".join(f'<variable name="{name}" index="{k}" value="{value}"/>' for k, (name, value) in values)
    assert judge(model, f"<CPLEXSolution><variables>{lines}</variables></CPLEXSolution>").verdict == "exact"


def test_a_claim_under_an_unknown_key_is_not_passed_over(elevenths, judge):
    with pytest.warns(exactlp.ModelWarning, match="keys dual, objective_value are not read"):
        judge(elevenths, '{"x": ["10/11", "14/11"], "objective_value": 99, "dual": [7, 7], "seconds": 1}')
