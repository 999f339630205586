"""The PuLP adapter, on whichever of PuLP 2, 3 and 4 is installed."""

import copy
import math
import pickle
from fractions import Fraction

import pulp
import pytest

import exactlp
from exactlp.adapters.pulp import ExactLP, from_pulp
from tests.adapters.integer_models import market_split, random_program, stopped_search

pytestmark = pytest.mark.filterwarnings("error::exactlp.ModelWarning", "ignore::DeprecationWarning")

PULP_4 = hasattr(pulp, "LpSolveStats")
before_4 = pytest.mark.skipif(PULP_4, reason="PuLP 4 does not have this")
from_4 = pytest.mark.skipif(not PULP_4, reason="only PuLP 4 has this")
OPTIMAL, INFEASIBLE, UNBOUNDED, OUT_OF_TIME = 1, -1, -2, -4 if PULP_4 else 0


def variable(problem, *arguments):
    return getattr(problem, "add_variable", pulp.LpVariable)(*arguments)


def code(result):
    return result.status if PULP_4 else result


def optimum(problem, **options):
    solver = ExactLP(**options)
    assert code(problem.solve(solver)) == OPTIMAL
    return solver.solution.objective


def mix(category="Continuous"):
    """The optimum is 6542/15, at x = 300 and y = 281/3."""
    problem = pulp.LpProblem("mix", pulp.LpMaximize)
    x, y = variable(problem, "x", 0, 300, category), variable(problem, "y", 0)
    problem += x + 1.4 * y + 5
    problem += (first := x + y <= 400), "a"
    problem += (second := x + 3 * y <= 581)
    return problem, x, y, *(problem.constraints() if PULP_4 else (first, second))


def test_pulp_gets_floats_and_the_exact_solution_stays_reachable():
    problem, x, y, first, second = mix()
    assert code(problem.solve(solver := ExactLP())) == OPTIMAL
    assert (x.value(), y.value(), second.pi, first.slack, x.dj) == (300, 281 / 3, 7 / 15, 19 / 3, 8 / 15)
    assert (solver.solution.objective, solver.solution.x["y"]) == (Fraction(6542, 15), Fraction(281, 3))
    assert exactlp.check(solver.solution.certificate).model.row_names == ("a", "_C1")
    problem += y >= 500
    assert (code(problem.solve(solver)), solver.solution.status) == (INFEASIBLE, "infeasible")
    for old in (x.value(), x.dj, second.pi, first.slack):
        assert old is None or (PULP_4 and math.isnan(old))


def test_the_other_statuses():
    problem, *_ = mix()
    assert code(problem.solve(ExactLP(method="karmarkar"))) == OPTIMAL
    assert code(problem.solve(ExactLP(timeLimit=0))) == OUT_OF_TIME
    open_ended = pulp.LpProblem("open")
    y = variable(open_ended, "y", 0)
    open_ended += y >= 2
    assert (code(open_ended.solve(solver := ExactLP())), y.value()) == (OPTIMAL, 2)
    assert solver.solution.model.column_names == ("y",)
    open_ended.setObjective(-y)
    assert code(open_ended.solve(ExactLP())) == UNBOUNDED


@from_4
def test_pulp_4_gets_its_statistics():
    problem, *_ = mix()
    stats = problem.solve(ExactLP())
    assert (stats.solver, stats.has_solution, stats.objective) == ("ExactLP", True, pytest.approx(6542 / 15))
    assert problem.solve(ExactLP(timeLimit=0)).has_solution is False


def test_a_relaxed_model_names_its_integers():
    problem, *_ = mix("Integer")
    with pytest.raises(pulp.PulpSolverError, match="integer variables, such as 'x'"):
        problem.solve(ExactLP(method="simplex"))
    problem.solve(solver := ExactLP(mip=False))
    assert solver.solution.model.integers == from_pulp(problem, relax=True).integers == {"x"}
    assert not from_pulp(mix()[0], relax=True).relaxed


@before_4
def test_a_category_that_is_assigned_later():
    problem, x, *_ = mix()
    x.cat = pulp.LpBinary
    assert (optimum(problem), x.value()) == (Fraction(830, 3), 1)
    assert from_pulp(problem, relax=True).columns[0] == ("x", 1, 0, 1)


@pytest.mark.parametrize(
    "duplicate",
    [
        pytest.param(copy.deepcopy, id="copy.deepcopy", marks=before_4),
        pytest.param(lambda problem: pickle.loads(pickle.dumps(problem)), id="pickle", marks=before_4),
        pytest.param(pulp.LpProblem.deepcopy, id="deepcopy"),
        pytest.param(pulp.LpProblem.copy, id="copy"),
    ],
)
@pytest.mark.parametrize("solved", [False, True])
def test_a_copy_takes_terms_in_the_originals_variables(duplicate, solved):
    problem, x, y, *_ = mix()
    if solved:
        problem.solve(ExactLP())
    twin = duplicate(problem)
    assert optimum(twin) == Fraction(6542, 15)
    twin.setObjective(2 * x + y)
    assert optimum(twin) == Fraction(2081, 3)
    assert pulp.value(twin.objective) == pytest.approx(2081 / 3)
    if not PULP_4:
        twin += x <= 2
        assert optimum(twin) == 197
    assert optimum(problem) == Fraction(6542, 15)


def test_copies_of_a_variable_that_differ_warn():
    problem, x, *_ = mix()
    twin = problem.deepcopy() if PULP_4 else copy.deepcopy(problem)
    x.upBound = 1
    twin.setObjective(1 * x)
    with pytest.warns(exactlp.ModelWarning, match="two copies of the variable 'x'"):
        assert optimum(twin) == 300


def test_a_stranger_that_pulp_takes_for_another_variable_is_refused():
    problem, x, *_ = mix()
    other = pulp.LpProblem("other")
    stranger = variable(other, "z", 0, 1)
    if not PULP_4:
        stranger.hash = x.hash  # as when the address of an unpickled variable is used again
    problem.setObjective(1 * stranger)
    with pytest.raises(exactlp.InputError, match="takes the variable 'z' for 'x'"):
        from_pulp(problem)


def test_a_problem_from_a_dictionary_or_a_file(tmp_path):
    problem = pulp.LpProblem("third")
    x = variable(problem, "x", 0)
    problem += 3 * x >= 1, "low"
    _, constant = pulp.LpProblem.fromDict(problem.deepcopy().toDict())
    assert (optimum(constant), from_pulp(constant).column_names) == (0, ("x",))
    problem.setObjective(2 * x)
    problem.writeMPS(str(tmp_path / "third.mps"))
    for _, again in (
        pulp.LpProblem.fromDict(problem.toDict()),
        pulp.LpProblem.fromMPS(str(tmp_path / "third.mps")),
    ):
        assert optimum(again) == Fraction(2, 3)


def test_two_variables_with_one_name_are_refused():
    problem, x, *_ = mix()
    problem += x + variable(problem, "x", 0, 1) <= 7
    with pytest.raises(exactlp.InputError, match="two columns are named 'x'"):
        from_pulp(problem)


def test_the_users_own_dummy_is_a_variable():
    problem = pulp.LpProblem("named")
    dummy = variable(problem, "__dummy", 2, 5)
    problem += 3 * dummy
    assert (optimum(problem), dummy.value()) == (6, 2)


def test_a_fixed_value_and_a_resolve():
    problem, x, *_ = mix()
    problem.solve(solver := ExactLP())
    x.setInitialValue(2)
    x.fixValue()
    assert (code(problem.resolve()), solver.solution.objective) == (OPTIMAL, Fraction(1386, 5))


@before_4
def test_an_elastic_constraint():
    problem, x = pulp.LpProblem("elastic"), pulp.LpVariable("x", 0, 4)
    problem += 1 * x
    goal = pulp.LpConstraint(1 * x, pulp.LpConstraintEQ, "goal", 10)
    problem.extend(goal.makeElasticSubProblem(penalty=3, proportionFreeBound=0.1))
    assert (optimum(problem), x.value()) == (4 + 3 * 5, 4)


@before_4
def test_modelling_by_columns():
    problem = pulp.LpProblem("columns")
    cost, need = pulp.LpConstraintVar("cost"), pulp.LpConstraintVar("need", pulp.LpConstraintGE, 1)
    problem.setObjective(cost)
    problem += need
    pulp.LpVariable("x", 0, None, pulp.LpContinuous, 2 * cost + 3 * need)
    assert exactlp.solve(from_pulp(problem)).objective == Fraction(2, 3)
    problem += pulp.LpConstraintVar("senseless", rhs=1)
    with pytest.raises(exactlp.InputError, match="sense of constraint 'senseless'"):
        from_pulp(problem)


@pytest.mark.parametrize("numbers", ["decimal", "binary"])
@pytest.mark.parametrize("sense", [pulp.LpMinimize, pulp.LpMaximize])
def test_a_sequence_of_objectives_keeps_each_exact_optimum(sense, numbers):
    problem = pulp.LpProblem("stages", sense)
    x, y, z = (variable(problem, name, 0, 9) for name in "xyz")
    problem += 3 * x >= 1
    problem += x + 7 * y >= 2
    problem += y + z >= 1
    solver = ExactLP(numbers=numbers)
    results = problem.sequentialSolve([sense * x, sense * y + 1, sense * z], solver=solver)
    assert list(map(code, results)) == [OPTIMAL] * 3
    assert dict(solver.solution.x) == {"x": Fraction(1, 3), "y": Fraction(5, 21), "z": Fraction(16, 21)}


def test_a_stages_tolerance_is_kept():
    problem = pulp.LpProblem("stages")
    x = variable(problem, "x", 1)
    problem.sequentialSolve([1 * x, -x], absoluteTols=[0.5, 0], solver=(solver := ExactLP()))
    assert solver.solution.x["x"] == Fraction(3, 2)


def test_what_pulp_holds_and_an_lp_cannot():
    problem, x, y, *_ = mix()
    problem.sense = "max"
    with pytest.raises(exactlp.InputError, match="LpMinimize or LpMaximize, not 'max'"):
        from_pulp(problem)
    problem.sense = pulp.LpMaximize
    if PULP_4:
        problem.add_sos_group(pulp._rustcore.SosKind.Sos1, "one", {x: 1, y: 2})
    else:
        problem.sos1["one"] = {x: 1, y: 2}
    with pytest.raises(exactlp.InputError, match="SOS"):
        from_pulp(problem, relax=True)


@before_4
def test_a_misspelt_category_is_not_continuous():
    with pytest.raises(exactlp.InputError, match=r"category of 'x'.*not 'integer'"):
        from_pulp(mix("integer")[0])


def test_options_that_cannot_matter_are_accepted():
    options = {"threads": 4, "gapRel": 0.1, "gapAbs": 1, "warmStart": True, "presolve": False}
    unset = {"keepFiles": False, "options": [], "logPath": None, "timeMode": "elapsed"}
    assert optimum(mix()[0], **options, **unset) == Fraction(6542, 15)


@pytest.mark.parametrize(
    "option", [{"keepFiles": True}, {"logPath": "run.log"}, {"options": ["sec 5"]}, {"timelimit": 0}], ids=str
)
def test_other_options_warn(option):
    (name,) = option
    with pytest.warns(exactlp.ModelWarning, match=f"ignored: {name}"):
        assert optimum(mix()[0], **option) == Fraction(6542, 15)
    with pytest.warns(exactlp.ModelWarning, match=f"ignored: {name}"):
        mix()[0].solve(ExactLP(), **option)


def test_a_huge_bound_stays_finite_with_a_warning():
    problem = pulp.LpProblem("huge")
    problem += -variable(problem, "x", 0, 1e20)
    with pytest.warns(exactlp.ModelWarning, match="column 'x' is read as finite"):
        assert optimum(problem) == -(10**20)


def test_a_division_warns_once_and_points_to_problem():
    problem = pulp.LpProblem("third", pulp.LpMaximize)
    x = getattr(problem, "add_variable", pulp.LpVariable)("x", 0)
    problem += x * (1 / 7)
    problem += x * (1 / 3) <= 1
    with pytest.warns(exactlp.ModelWarning, match="rounded 1/3: exactlp.Problem") as caught:
        problem.solve(solver := ExactLP())
    assert [warning.category for warning in caught].count(exactlp.ModelWarning) == 1
    assert solver.solution.x["x"] == Fraction(10**16, 3333333333333333)


@pytest.mark.skipif(hasattr(pulp, "LpSolveStats"), reason="PuLP 4 holds its constraints in Rust")
def test_an_infinite_right_hand_side_is_no_bound():
    problem = pulp.LpProblem()
    x = getattr(problem, "add_variable", pulp.LpVariable)("x", 2)
    problem += x
    problem += (cap := x <= 1)
    cap.changeRHS(float("inf"))
    problem.solve(ExactLP())
    assert (x.varValue, cap.slack, cap.pi) == (2, float("inf"), 0)
    cap.changeRHS(float("-inf"))
    with pytest.raises(pulp.PulpSolverError, match="an upper bound cannot be -inf"):
        problem.solve(ExactLP())


def is_unset(value):
    return value is None or (PULP_4 and math.isnan(value))


def test_an_integer_problem_gets_values_and_slacks_but_no_duals():
    problem, x, y, first, second = mix()
    y.cat = pulp.LpInteger
    assert (optimum(problem, mip=False), second.pi, x.dj) == (Fraction(6542, 15), 7 / 15, 8 / 15)
    assert code(problem.solve(solver := ExactLP())) == OPTIMAL
    assert (x.value(), y.value(), first.slack, second.slack) == (299, 94, 7, 0)
    assert all(map(is_unset, (x.dj, y.dj, first.pi, second.pi)))
    assert solver.solution.objective == Fraction(2178, 5)
    assert exactlp.check(solver.solution.certificate, from_pulp(problem)).status == "optimal"


@pytest.mark.parametrize("seed", range(6))
def test_an_integer_problem_agrees_with_enumeration_and_with_cbc(seed):
    program = random_program(seed)
    problem = pulp.LpProblem("random", pulp.LpMaximize if program.sense == "max" else pulp.LpMinimize)
    x = [variable(problem, "b", None, None, "Binary")]
    x += [variable(problem, f"n{j}", *program.bounds[j], "Integer") for j in (1, 2, 3)]
    problem += program.objective(x)
    for row in program.rows(x):
        problem += row
    best = program.optimum()
    cbc = getattr(pulp, "PULP_CBC_CMD", pulp.COIN_CMD)(msg=False)
    for solver in (ExactLP(), cbc) if cbc.available() else (ExactLP(),):
        assert code(problem.solve(solver)) == (INFEASIBLE if best is None else OPTIMAL)
        assert best is None or problem.objective.value() == best


def test_an_integers_bounds_count_as_they_are_now():
    problem = pulp.LpProblem("bounds", pulp.LpMaximize)
    b = variable(problem, "b", None, None, "Binary")
    problem += 1 * b
    assert optimum(problem) == 1
    b.upBound = 3.5
    assert optimum(problem) == 3
    b.setInitialValue(0.5)
    b.fixValue()
    assert (code(problem.solve(ExactLP())), is_unset(b.value())) == (INFEASIBLE, True)
    assert optimum(problem, mip=False) == Fraction(1, 2)
    problem.setObjective(1 * (n := variable(problem, "n", 0, None, "Integer")))
    b.lowBound = 0
    assert (code(problem.solve(ExactLP())), is_unset(n.value())) == (UNBOUNDED, True)


def hard():
    problem = pulp.LpProblem("hard")
    x = [variable(problem, f"x{j}", 0, 1, "Binary") for j in range(30)]
    cost, rows = market_split(x, [variable(problem, f"miss{i}", 0) for i in range(8)])
    problem += cost
    for row in rows:
        problem += row
    return problem, x


def test_a_gap_is_reported_as_by_cbc():
    problem, _ = hard()
    result = problem.solve(solver := ExactLP(gapRel=0.5).copy())
    found = solver.solution
    assert (found.status, problem.objective.value()) == ("within_gap", found.objective)
    assert 1000 <= found.bound < found.objective <= 2 * found.bound
    if PULP_4:
        assert (result.status.name, result.has_solution) == ("GapLimit", True)
        assert result.best_bound == float(found.bound)
    else:
        assert (result, problem.sol_status) == (OPTIMAL, pulp.LpSolutionOptimal)
    with pytest.raises(pulp.PulpSolverError, match="gap must be at least 0"):
        problem.solve(solver, gapRel=-1)


def test_a_limit_keeps_the_best_point_which_may_be_the_warm_start():
    problem, x = hard()
    x[0].setInitialValue(0)  # The others have no value, and so start at 0 too.
    with stopped_search(0):
        result = problem.solve(solver := ExactLP(warmStart=True))
    assert (solver.solution.status, solver.solution.objective, x[1].value()) == ("limit", 3800, 0)
    if PULP_4:
        assert (result.status, result.has_solution, result.objective) == (OUT_OF_TIME, True, 3800)
    else:
        assert (result, problem.sol_status) == (OPTIMAL, pulp.LpSolutionIntegerFeasible)
    assert (code(problem.solve(ExactLP(timeLimit=0))), is_unset(x[0].value())) == (OUT_OF_TIME, True)


@pytest.mark.parametrize("start", [None, 2.4, 1000])
def test_a_poor_warm_start_does_no_harm(start):
    problem, x, *_ = mix("Integer")
    x.varValue = start
    assert optimum(problem, warmStart=True) == Fraction(6542, 15)


def test_ctrl_c_leaves_what_is_proven_with_the_solver(monkeypatch):
    def interrupted(*arguments, **options):
        interrupt = KeyboardInterrupt()
        interrupt.solution = exactlp.solve(*arguments, **options)
        raise interrupt

    monkeypatch.setattr("exactlp.adapters.pulp.solve", interrupted)
    with pytest.raises(KeyboardInterrupt):
        mix("Integer")[0].solve(solver := ExactLP())
    assert solver.solution.objective == Fraction(6542, 15)


@pytest.mark.parametrize("name", ["gapAbs", "maxNodes"])
def test_a_stop_that_an_integer_search_lacks_warns(name):
    with pytest.warns(exactlp.ModelWarning, match=f"ignored: {name}"):
        assert optimum(mix("Integer")[0], **{name: 5}) == Fraction(6542, 15)


def test_a_sequence_of_objectives_with_integers_stays_exact():
    problem = pulp.LpProblem("stages")
    x, n = variable(problem, "x", 0), variable(problem, "n", 0, 9, "Integer")
    problem += 3 * x >= 1
    problem += x + 2 * n >= 4
    results = problem.sequentialSolve([1 * x, 1 * n], solver=(solver := ExactLP(warmStart=True)))
    assert list(map(code, results)) == [OPTIMAL] * 2
    assert dict(solver.solution.x) == {"x": Fraction(1, 3), "n": 2}
