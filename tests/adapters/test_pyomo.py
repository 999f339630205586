import math
from fractions import Fraction

import pyomo.environ as pyo
import pytest
from pyomo import gdp, kernel, mpec
from pyomo.core.base.range import NumericRange

import exactlp
from exactlp.adapters.pyomo import ExactLP, from_pyomo
from tests.adapters.integer_models import market_split, random_program, stopped_search

pytestmark = pytest.mark.filterwarnings("error::exactlp.ModelWarning")


@pytest.fixture
def m():
    m = pyo.ConcreteModel()
    m.x = pyo.Var([1, 2], within=pyo.NonNegativeReals)
    m.cap = pyo.Param(initialize=400, mutable=True)
    m.a = pyo.Constraint(expr=m.x[1] + m.x[2] <= m.cap)
    m.part = pyo.Block()
    m.part.b = pyo.Constraint(expr=(0, m.x[1] + 2 * m.x[2] + 20, 600))
    m.c = pyo.Constraint(expr=300 >= m.x[1])  # noqa: SIM300
    m.profit = pyo.Objective(expr=m.x[1] + 1.4 * m.x[2] + 1, sense=pyo.maximize)
    m.dual, m.rc = (pyo.Suffix(direction=pyo.Suffix.IMPORT) for _ in range(2))
    return m


def test_values_duals_and_a_second_solve(m):
    results = (solver := pyo.SolverFactory("exactlp")).solve(m)
    pyo.assert_optimal_termination(results)
    assert (m.x[1].value, m.x[2].value, m.profit(), results.problem.upper_bound) == (220, 180, 473, 473)
    assert [m.dual[row] for row in (m.a, m.part.b, m.c)] == [0.6, 0.4, 0]
    assert (solver.solution.duals["part.b"], solver.solution.x["x[1]"]) == (Fraction(2, 5), 220)
    m.cap = 410
    solver.solve(m)
    assert (solver.solution.objective, solver.solution.iterations) == (479, 0)


@pytest.mark.parametrize("sense", [pyo.minimize, pyo.maximize])
def test_signs_are_those_of_highs(m, sense):
    m.profit.sense = sense
    m.x[2].setub(90)
    m.floor = pyo.Constraint(expr=m.x[1] >= 2 * m.x[2] + 5)
    found = []
    for name in ("exactlp", "appsi_highs"):
        pyo.SolverFactory(name).solve(m)
        found.append([*(m.dual[row] for row in (m.a, m.part.b, m.c, m.floor)), m.rc[m.x[1]], m.rc[m.x[2]]])
    assert found[0] == pytest.approx(found[1]) and any(found[0][:4]) and any(found[0][4:])


def test_other_statuses_and_loading_by_hand(m):
    solver = pyo.SolverFactory("exactlp")
    results = solver.solve(m, load_solutions=False)
    assert m.x[1].value is None
    m.solutions.load_from(results)
    assert (m.x[1].value, m.dual[m.a]) == (220, 0.6)
    assert (solver.solve(m, timelimit=0).solver.termination_condition, solver.solution) == (
        "maxTimeLimit",
        None,
    )
    m.cap = -1
    assert solver.solve(m).solver.termination_condition == solver.solution.status == "infeasible"
    m.a.deactivate(), m.part.deactivate()
    assert solver.solve(m, options={"method": "karmarkar"}).solver.termination_condition == "unbounded"


def test_expressions_are_added_up_exactly():
    m = pyo.ConcreteModel()
    m.x, m.fixed, m.p = (
        pyo.Var(bounds=(Fraction(1, 3), 2**70 // 100)),
        pyo.Var(),
        pyo.Param(initialize=3, mutable=True),
    )
    m.fixed.fix(2)
    m.named = pyo.Expression(expr=0.1 * m.x + 0.2 * m.x)
    chosen = pyo.Expr_if(m.p >= 2, m.x, 0)
    m.row = pyo.Constraint(expr=m.named + m.x / m.p - m.fixed * (m.x - 1) + chosen * abs(-m.p) == m.p**-2)
    model = from_pyomo(m)
    assert model.columns == (("x", 0, Fraction(1, 3), 2**70 // 100),)
    assert model.rows == (("row", Fraction(-17, 9), Fraction(-17, 9), ((0, Fraction(49, 30)),)),)


def disjunction(m):
    m.either = gdp.Disjunction(expr=[[m.x[1] == 0], [m.x[2] == 0]])


@pytest.mark.parametrize(
    ("spoil", "cause"),
    [
        (lambda m: m.add_component("q", pyo.Constraint(expr=m.x[1] * m.x[2] <= 1)), "'q'.*not linear"),
        (lambda m: m.profit.set_value(pyo.exp(m.x[1])), "objective.*not linear"),
        (lambda m: m.add_component("o", pyo.Objective(expr=m.x[1])), "2 active objectives"),
        (lambda m: setattr(m.x[1], "domain", pyo.RangeSet(0, 8, 2)), "no interval"),
        (lambda m: m.x[1].fix(None), "has no value"),
        (lambda m: m.add_component("s", pyo.SOSConstraint(var=m.x, sos=1)), "SOSConstraint"),
        (disjunction, "Disjunct"),
        (lambda m: m.add_component("l", pyo.LogicalConstraint(expr=pyo.BooleanVar() | False)), "Logical"),
        (
            lambda m: m.add_component(
                "k", mpec.Complementarity(expr=mpec.complements(m.x[1] >= 0, m.x[2] >= 0))
            ),
            "Complementarity",
        ),
    ],
)
def test_refusals(m, spoil, cause):
    spoil(m)
    with pytest.raises(exactlp.InputError, match=cause):
        pyo.SolverFactory("exactlp").solve(m)


def test_an_abstract_model_is_refused_and_integers_are_relaxed_on_request(m):
    with pytest.raises(exactlp.InputError, match="abstract"):
        from_pyomo(pyo.AbstractModel())
    m.x[1].domain = pyo.Binary
    assert "relaxation" in pyo.SolverFactory("exactlp", relax=True).solve(m).solver.message


@pytest.mark.parametrize(
    ("change", "warning"),
    [
        (lambda m: m.profit.set_value(m.x[1] / 3), "rounded 1/3"),
        (lambda m: m.profit.set_value(pyo.sqrt(m.cap + 1) * m.x[1]), "irrational"),
        (lambda m: setattr(m.x[1], "domain", pyo.PositiveReals), "leaves out 0"),
    ],
)
def test_warnings(m, change, warning):
    change(m)
    with pytest.warns(exactlp.ModelWarning, match=warning):
        from_pyomo(m)


def test_a_floor_is_exact_and_a_kernel_model_is_refused(m):
    m.cap = 0.3
    m.tenth = pyo.Param(initialize=0.1, mutable=True)
    m.x[1].setub(pyo.floor(m.cap / m.tenth))
    assert from_pyomo(m).columns[0].upper == 3
    with pytest.raises(exactlp.InputError, match=r"pyomo\.environ"):
        from_pyomo(kernel.block())


@pytest.mark.parametrize("domain", [pyo.Reals, pyo.NonNegativeReals, pyo.UnitInterval])
def test_an_infinite_parameter_switches_a_variables_bound_off(domain):
    m = pyo.ConcreteModel()
    m.far = pyo.Param(initialize=math.inf, mutable=True)
    m.x = pyo.Var(within=domain, bounds=(-m.far, 2 * m.far + 1))
    m.cost = pyo.Objective(expr=m.x)
    assert from_pyomo(m).columns[0][2:] == domain.bounds()
    m.far = 0
    assert from_pyomo(m).columns[0][2:] == (0, 1)


@pytest.mark.parametrize(
    ("row", "bounds"),
    [
        (lambda m: m.x[1] <= m.cap, (None, None)),
        (lambda m: (-m.cap, m.x[1], 5), (None, 5)),
        (lambda m: (1, m.x[1] + 3, m.cap / 2), (-2, None)),
        (lambda m: m.x[1] <= m.x[2] + m.cap, (None, None)),
        (lambda m: m.x[1] - m.cap <= 0, (None, None)),
        (lambda m: m.x[1] <= m.named, (None, None)),
        (lambda m: m.x[1] <= pyo.floor(abs(m.cap) ** 2), (None, None)),
        (lambda m: m.x[1] >= 1 / m.cap, (0, None)),
        (lambda m: m.x[1] <= pyo.Expr_if(m.cap <= 9, m.cap, 9), (None, 9)),
    ],
)
def test_an_infinite_parameter_switches_a_rows_bound_off(m, row, bounds):
    m.cap, m.named = math.inf, pyo.Expression(expr=m.cap - 1)
    m.row = pyo.Constraint(expr=row(m))
    assert next(each for each in from_pyomo(m).rows if each.name == "row")[1:3] == bounds
    assert pyo.check_optimal_termination(pyo.SolverFactory("exactlp").solve(m))


@pytest.mark.parametrize(
    ("spoil", "cause"),
    [
        (lambda m: m.c.set_value(m.x[1] >= m.cap), "a lower bound cannot be inf"),
        (lambda m: m.c.set_value(m.x[1] == m.cap), "a lower bound cannot be inf"),
        (lambda m: m.c.set_value(m.x[1] + m.cap <= 1), "an upper bound cannot be -inf"),
        (lambda m: m.c.set_value(m.x[1] + m.cap <= m.cap), "one infinity from another"),
        (lambda m: m.c.set_value(m.cap * m.x[1] <= 1), "only a bound may be"),
        (lambda m: m.profit.set_value(m.x[1] + m.cap), "objective.*only a bound may be"),
        (lambda m: m.c.set_value(m.x[1] <= pyo.floor(m.cap) ** 2), "has no value"),
        (lambda m: m.cap.set_value(math.nan), "NaN"),
    ],
)
def test_any_other_infinity_is_refused(m, spoil, cause):
    m.cap = math.inf
    spoil(m)
    with pytest.raises(exactlp.InputError, match=cause):
        from_pyomo(m)


@pytest.mark.parametrize("name", ["exactlp", "gurobi_direct"])
@pytest.mark.parametrize(
    ("lower", "activity", "upper", "slack"),
    [
        (1, 1, 7, 6),
        (1, 2, 7, 5),
        (1, 4, 7, -3),
        (1, 6, 7, -5),
        (1, 7, 7, -6),
        (3, 3, 3, 0),
        (1, 3, None, -2),
        (None, 3, 7, 4),
        (1, 3, math.inf, -2),
    ],
)
def test_a_slack_is_that_of_gurobi_direct(name, lower, activity, upper, slack):
    if name == "gurobi_direct":
        pytest.importorskip("gurobipy")
    m = pyo.ConcreteModel()
    m.x, m.slack = pyo.Var(bounds=(activity, activity)), pyo.Suffix(direction=pyo.Suffix.IMPORT)
    m.cost, m.row = pyo.Objective(expr=m.x), pyo.Constraint(expr=(lower, m.x, upper))
    pyo.SolverFactory(name).solve(m)
    assert m.slack[m.row] == slack


def test_the_results_have_the_time_and_the_objective(m):
    solver = pyo.SolverFactory("exactlp")
    results = solver.solve(m, load_solutions=False)
    assert (results.solution(0).objective["profit"]["Value"], results.solution(0).gap) == (473, 0)
    assert results.solver.time == results.solver.wallclock_time > 0
    assert (results.problem.number_of_nonzeros, results.problem.number_of_objectives) == (5, 1)
    m.solutions.store_to(results := solver.solve(m))
    assert results.solution(0).objective["profit"]["Value"] == 473
    m.cap = -1
    assert solver.solve(m).solver.time > 0


def test_an_objective_may_be_named_as_a_symbol_is(m):
    m.profit.deactivate()
    m.x0 = pyo.Objective(expr=-m.x[1])
    m.solutions.store_to(results := pyo.SolverFactory("exactlp").solve(m))
    assert (results.solution(0).objective["x0"]["Value"], m.x[1].value) == (-300, 300)


def test_an_integer_model_gets_values_and_slacks_but_no_duals(m):
    m.slack, solver = pyo.Suffix(direction=pyo.Suffix.IMPORT), ExactLP()
    m.cap, m.x[1].domain = 400.25, pyo.NonNegativeIntegers
    solver.solve(m, relax=True)
    assert (m.x[1].value, m.dual[m.a]) == (220.5, 0.6)
    with pytest.warns(exactlp.ModelWarning, match="no values for dual and rc"):
        results = solver.solve(m)
    pyo.assert_optimal_termination(results)
    assert (m.x[1].value, m.x[2].value, m.slack[m.a], len(m.dual), len(m.rc)) == (220, 180, 0.25, 0, 0)
    assert (results.problem.lower_bound, results.problem.upper_bound) == (473, 473)
    assert results.problem.number_of_integer_variables == 1
    assert exactlp.check(solver.solution.certificate, from_pyomo(m)).status == "optimal"
    m.x[1].fix()
    solver.solve(m)
    assert m.dual[m.part.b] == 0.7


@pytest.mark.parametrize("seed", range(6))
def test_an_integer_model_agrees_with_enumeration_and_with_highs(seed):
    program, m = random_program(seed), pyo.ConcreteModel()
    m.b, m.n = pyo.Var(within=pyo.Binary), pyo.Var(within=pyo.RangeSet(-3, 2))
    m.p = pyo.Var(within=pyo.PositiveIntegers, bounds=(None, 4))
    m.q = pyo.Var(within=pyo.NegativeIntegers, bounds=(-2, 5))
    x, best = [m.b, m.n, m.p, m.q], program.optimum()
    m.goal = pyo.Objective(expr=program.objective(x), sense=getattr(pyo, f"{program.sense}imize"))
    m.rows = pyo.ConstraintList(rule=program.rows(x))
    for name in ("exactlp", "appsi_highs"):
        results = pyo.SolverFactory(name).solve(m, load_solutions=best is not None)
        assert results.solver.termination_condition == ("infeasible" if best is None else "optimal")
        assert best is None or m.goal() == pytest.approx(best)


def alone(domain, bounds=None):
    m = pyo.ConcreteModel()
    m.x = pyo.Var(within=domain, bounds=bounds)
    m.cost = pyo.Objective(expr=m.x)
    return m


def listed(*values):
    (domain := pyo.Set(initialize=values)).construct()
    return domain


@pytest.mark.parametrize(
    ("domain", "bounds", "least", "greatest"),
    [
        (pyo.Binary, (-4, 7), 0, 1),
        (pyo.Binary, (0.5, None), 1, 1),
        (pyo.Boolean, None, 0, 1),
        (pyo.Integers, (-2.5, 3.5), -2, 3),
        (pyo.NonPositiveIntegers, None, None, 0),
        (pyo.RangeSet(5, 2, -1), None, 2, 5),
        (pyo.RangeSet(0, 2) | pyo.RangeSet(3, 6), None, 0, 6),
        (pyo.Integers & pyo.RangeSet(0.5, 3.5, 0), None, 1, 3),
        (listed(3, 1, 2), None, 1, 3),
        (listed(4), None, 4, 4),
    ],
    ids=range(10),
)
def test_integer_domains(domain, bounds, least, greatest):
    m, solver = alone(domain, bounds), ExactLP()
    for m.cost.sense, expected in ((pyo.minimize, least), (pyo.maximize, greatest)):
        ending = solver.solve(m).solver.termination_condition
        assert (ending, m.x.value) == ("unbounded" if expected is None else "optimal", expected)


@pytest.mark.parametrize(
    "domain",
    [
        listed(0, 1, 3),
        listed(0.5, 1.5),
        listed(),
        pyo.Any,
        pyo.Integers - listed(3),
        listed(0) | pyo.RangeSet(2, 5, 0),
        # Pyomo's `is_integer` is true for these two.
        pyo.RangeSet(0, 1) | pyo.RangeSet(0, 8, 2),
        pyo.RangeSet(ranges=[NumericRange(0.5, None, 1), NumericRange(0.5, None, -1)]),
    ],
    ids=range(8),
)
def test_a_domain_with_gaps_is_refused(domain):
    with pytest.raises(exactlp.InputError, match=r"variable 'x'.*no interval"):
        from_pyomo(alone(domain))


def test_an_integer_that_is_fixed_at_a_fraction_is_that_constant(m):
    m.x[1].domain = pyo.Integers
    m.x[1].fix(0.5, skip_validation=True)
    with pytest.warns(exactlp.ModelWarning, match=r"'x\[1\]' is fixed at 0.5"):
        assert ExactLP().solve(m).problem.upper_bound == 407.15
    assert not from_pyomo(m, relax=True).integers


def test_a_disjunction_is_solved_once_it_is_transformed(m):
    m.del_component(m.dual), m.del_component(m.rc)
    m.x.setub(500)
    disjunction(m)
    pyo.TransformationFactory("gdp.bigm").apply_to(m)
    ExactLP().solve(m)
    assert (m.profit(), [each.indicator_var.value for each in m.either.disjuncts]) == (407, [True, False])


def hard(sense):
    m = pyo.ConcreteModel()
    m.x, m.miss = pyo.Var(range(30), within=pyo.Binary), pyo.Var(range(8), within=pyo.NonNegativeReals)
    cost, rows = market_split(list(m.x.values()), list(m.miss.values()))
    m.cost, m.rows = pyo.Objective(expr=int(sense) * cost, sense=sense), pyo.ConstraintList(rule=rows)
    return m


@pytest.mark.parametrize(("sense", "option"), [(pyo.minimize, "gap"), (pyo.maximize, "mipgap")])
def test_a_gap_is_optimal_between_two_bounds(sense, option):
    m, solver = hard(sense), ExactLP(gap=0)
    results = solver.solve(m, options={option: 0.5}, load_solutions=False)
    found = solver.solution
    assert (found.status, pyo.check_optimal_termination(results)) == ("within_gap", True)
    ends = sorted([float(found.bound), float(found.objective)])
    assert [results.problem.lower_bound, results.problem.upper_bound] == ends
    assert results.solution(0).gap == pytest.approx(ends[1] - ends[0])
    m.solutions.load_from(results)
    assert m.cost() == found.objective


def test_a_limit_keeps_the_best_point_which_may_be_the_warm_start():
    m, solver = hard(pyo.minimize), ExactLP()
    with stopped_search(0):
        results = solver.solve(m)
    assert (results.solver.termination_condition, results.problem.upper_bound) == ("maxTimeLimit", math.inf)
    assert m.x[0].value is None
    m.x[0].value = 0  # The others have no value, and so start at 0 too.
    with stopped_search(0):
        results = solver.solve(m, warmstart=True)
    assert (results.solver.status, results.solver.termination_condition) == ("aborted", "maxTimeLimit")
    assert (solver.solution.status, m.cost(), results.problem.upper_bound) == ("limit", 3800, 3800)
    with stopped_search(1):
        results = solver.solve(m)
    assert 1000 <= results.problem.lower_bound < m.cost() == results.problem.upper_bound <= 3800
