"""Everything that a highspy object can hold, and a caller's HiGHS beside ours."""

import subprocess
import sys
from fractions import Fraction

import highspy
import pytest

import exactlp
from exactlp.adapters.highspy import from_highs
from tests.adapters.integer_models import random_program
from tests.support import ROOT

pytestmark = pytest.mark.filterwarnings("error::exactlp.ModelWarning")


def small(*objectives, **options):
    """Maximise x0 + 2 x1 with 1 ≤ x ≤ 4 and x0 + x1 ≥ 3, unless there are other objectives."""
    highs = highspy.Highs()
    highs.silent()
    for name, value in options.items():
        assert highs.setOptionValue(name, value) == highspy.HighsStatus.kOk
    highs.addCol(1, 1, 4, 0, [], [])
    highs.addCol(2, 1, 4, 0, [], [])
    highs.addRow(3, highspy.kHighsInf, 2, [0, 1], [1, 1])
    highs.changeObjectiveSense(highspy.ObjSense.kMaximize)
    for priority, (coefficients, weight, offset) in enumerate(objectives):
        objective = highspy.HighsLinearObjective()
        objective.coefficients, objective.weight, objective.offset = coefficients, weight, offset
        objective.priority, objective.abs_tolerance, objective.rel_tolerance = priority, 0, 0
        assert highs.addLinearObjective(objective) == highspy.HighsStatus.kOk
    return highs


@pytest.mark.parametrize(
    ("objectives", "options", "expected"),
    [
        ([([3, 1], 2, 5)], {}, 20),
        ([([3, 1], -2, 5)], {}, -42),
        ([([3, 1], 0.1, 5), ([1, 7], 0.2, 1)], {}, Fraction(16, 5)),
        ([([3, 1], 2, 5)], {"blend_multi_objectives": False}, 10),
        ([([3, 1], -2, 5)], {"blend_multi_objectives": False}, 21),
        ([], {"user_bound_scale": 3}, 12),
        ([], {"user_objective_scale": 3}, 12),
    ],
)
def test_the_objective_is_the_one_that_highs_solves(objectives, options, expected):
    highs = small(*objectives, **options)
    model = from_highs(highs)
    highs.run()
    assert exactlp.solve(model).objective == expected == pytest.approx(highs.getObjectiveValue())
    assert from_highs(highs) == model


def test_objectives_that_are_not_one_lp_are_refused():
    with pytest.raises(exactlp.InputError, match="2 objectives in order of priority"):
        from_highs(small(([3, 1], 1, 0), ([1, 7], 1, 0), blend_multi_objectives=False))
    with pytest.raises(exactlp.InputError, match="weight 0"):
        from_highs(small(([3, 1], 0, 0), blend_multi_objectives=False))
    grown = small(([3, 1], 1, 0))
    grown.addVar(0, 1)
    with pytest.raises(exactlp.InputError, match="linear objective 0 has 2 values where 3"):
        from_highs(grown)


@pytest.mark.parametrize("kind", ["kInteger", "kImplicitInteger"])
def test_a_relaxed_model_names_its_integers(kind):
    highs = small(solve_relaxation=True)
    assert not from_highs(highs, relax=True).relaxed
    highs.changeColIntegrality(1, getattr(highspy.HighsVarType, kind))
    with pytest.warns(exactlp.ModelWarning, match="solve_relaxation is ignored"):
        assert from_highs(highs).integral
    assert from_highs(highs, relax=True).integers == {"x1"}


@pytest.mark.parametrize("relax", [False, True])
@pytest.mark.parametrize("kind", ["Continuous", "Integer"])
def test_a_variable_that_may_also_be_zero_is_refused(kind, relax):
    highs = small()
    highs.changeColIntegrality(1, getattr(highspy.HighsVarType, f"kSemi{kind}"))
    with pytest.raises(exactlp.InputError, match=f"'x1' is semi-{kind.lower()}"):
        from_highs(highs, relax=relax)


@pytest.mark.parametrize("seed", range(6))
def test_an_integer_model_agrees_with_enumeration_and_with_highs(seed):
    program, highs = random_program(seed), highspy.Highs()
    highs.silent()
    x = [highs.addIntegral(*ends) for ends in program.bounds]
    for row in program.rows(x):
        highs.addConstr(row)
    (highs.maximize if program.sense == "max" else highs.minimize)(program.objective(x))
    is_optimal = highs.getModelStatus() == highspy.HighsModelStatus.kOptimal
    theirs = round(highs.getObjectiveValue()) if is_optimal else None
    assert exactlp.solve(from_highs(highs)).objective == program.optimum() == theirs


def test_a_number_that_highs_takes_as_infinite_stays_finite_with_a_warning():
    lp = small().getLp()
    lp.col_upper_ = [1e20, 1e30]
    with pytest.warns(exactlp.ModelWarning, match="column 'x0' is read as finite.*1 more") as caught:
        assert [column.upper for column in from_highs(lp).columns] == [10**20, 10**30]
    assert len(caught) == 1
    lp.col_upper_, lp.col_cost_ = [4, 4], [1, -1e20]
    with pytest.warns(exactlp.ModelWarning, match="cost .* of column 'x1' is read as finite"):
        assert from_highs(lp).columns[1].cost == -(10**20)
    highs = small()
    highs.changeColBounds(0, 0, 1e16)
    highs.setOptionValue("infinite_bound", 1e15)
    with pytest.warns(exactlp.ModelWarning, match=r"HiGHS takes 1e\+15 and up"):
        assert from_highs(highs).columns[0].upper == 10**16


@pytest.mark.parametrize(
    ("change", "cause"),
    [
        ({"num_col_": 1}, r"col_cost_ has 2 value\(s\), and num_col_ is 1"),
        ({"row_upper_": []}, "row_upper_ has 0"),
        ({"start_": [0, 1]}, "start_ must have 3 values"),
        ({"start_": [0, 1, 1]}, "start_ must have 3 values"),
        ({"start_": [0, 2, 2]}, "two entries in row 0 and column 0"),
        ({"index_": [0, -1]}, "outside the model"),
    ],
)
def test_a_malformed_lp_is_refused(change, cause):
    highs = small()
    highs.ensureColwise()
    lp = highs.getLp()
    for field, value in change.items():
        setattr(lp.a_matrix_ if field in ("start_", "index_") else lp, field, value)
    with pytest.raises(exactlp.InputError, match=cause):
        from_highs(lp)


def test_either_layout_of_the_matrix_and_an_empty_one():
    highs = small()
    for layout in (highs.ensureColwise, highs.ensureRowwise):
        layout()
        assert from_highs(highs).rows == (("r0", 3, None, ((0, 1), (1, 1))),)
    highs.deleteRows(1, [0])
    assert exactlp.solve(from_highs(highs)).objective == 12


SIDE_BY_SIDE = """
import exactlp, highspy
from exactlp.methods.workspace import Workspace

def theirs():
    own = highspy.Highs()
    own.silent()
    own.setOptionValue("threads", 37)
    own.readModel("examples/mora.lp")
    print(own.run().name)

def ours():
    for name in ("mora", "infeasible", "mora-unbounded"):
        print(Workspace(exactlp.read(f"examples/{name}.lp")).solve_in_floats())
"""


@pytest.mark.parametrize("order", [("ours", "theirs", "ours"), ("theirs", "ours", "theirs")], ids="-".join)
def test_the_callers_highs_may_set_threads(order):
    # HiGHS's scheduler outlives a solve, so each order needs a new process.
    script = SIDE_BY_SIDE + "\n".join(f"{name}()" for name in order)
    ran = subprocess.run([sys.executable, "-c", script], capture_output=True, text=True, cwd=ROOT)
    expected = {"ours": "optimal\ninfeasible\nunbounded\n", "theirs": "kOk\n"}
    assert (ran.stdout, ran.stderr) == ("".join(expected[name] for name in order), "")
