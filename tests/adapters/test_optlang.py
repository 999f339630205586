import importlib
from fractions import Fraction

import cobra
import pytest

import exactlp
from exactlp.adapters.optlang import from_optlang
from tests.adapters.integer_models import random_program

pytestmark = pytest.mark.filterwarnings("error::exactlp.ModelWarning")


@pytest.fixture(params=["glpk", "scipy"])
def lang(request):
    return importlib.import_module(f"optlang.{request.param}_interface")


def mora(lang):
    x, y = lang.Variable("x", lb=0, ub=300), lang.Variable("y", lb=0)
    model = lang.Model(name="mora")
    model.add(
        [lang.Constraint(x + y + 5, ub=405, name="a"), lang.Constraint(x + 2 * y, lb=1, ub=580, name="b")]
    )
    model.objective = lang.Objective(x + 1.4 * y + 1, direction="max")
    return model, x, y


def test_a_model_and_its_later_edits(lang):
    model, x, y = mora(lang)
    best = exactlp.solve(from_optlang(model))
    assert (best.objective, best.x["x"], best.duals["b"]) == (473, 220, Fraction(2, 5))
    x.ub = 100
    model.constraints["b"].set_linear_coefficients({y: 2.7182818284590455})
    model.objective.set_linear_coefficients({x: 2})
    model.optimize()
    edited = from_optlang(model)
    assert dict(edited.rows[1].entries)[edited.column_names.index("y")] == Fraction("2.7182818284590455")
    assert float(exactlp.solve(edited).objective) == pytest.approx(model.objective.value)


def test_cobras_own_model():
    ecoli = cobra.io.load_model("textbook")
    growth = exactlp.solve(from_optlang(ecoli.solver)).objective
    assert float(growth) == pytest.approx(0.8739215069684) == ecoli.slim_optimize()
    with ecoli:
        ecoli.reactions.EX_glc__D_e.lower_bound = 0
        assert exactlp.solve(from_optlang(ecoli.solver)).status == "infeasible"
    with pytest.raises(exactlp.InputError, match="COBRApy model's `solver`"):
        from_optlang(ecoli)


def test_what_an_lp_cannot_hold_is_refused():
    lang = importlib.import_module("optlang.interface")
    for spoil, cause in (
        (lambda m, x, y: m.add(lang.Constraint(x * y, ub=1, name="q")), "'q'.*not linear"),
        (lambda m, x, y: setattr(m, "objective", lang.Objective(x**2)), "objective.*not linear"),
        (lambda m, x, y: setattr(m.constraints["a"], "_indicator_variable", y), "indicator"),
    ):
        model, x, y = mora(lang)
        spoil(model, x, y)
        with pytest.raises(exactlp.InputError, match=cause):
            from_optlang(model)


def test_a_relaxation_and_a_rounded_fraction(lang):
    model, x, _ = mora(lang)
    model.add(lang.Constraint(x * (1 / 3), ub=1))
    with pytest.warns(exactlp.ModelWarning, match="rounded 1/3"):
        from_optlang(model)


def test_a_removed_variable_leaves_the_objective():
    model, _, y = mora(lang := importlib.import_module("optlang.glpk_interface"))
    model.remove(y)
    assert exactlp.solve(from_optlang(model)).objective == 301
    model.add(lang.Variable("y", lb=0))
    assert [column.cost for column in from_optlang(model).columns] == [1, 0]


@pytest.mark.parametrize("seed", range(6))
def test_an_integer_model_agrees_with_enumeration_and_with_glpk(seed):
    lang, program = importlib.import_module("optlang.glpk_interface"), random_program(seed)
    x = [lang.Variable("b", type="binary")]
    x += [lang.Variable(f"n{-low}", lb=low, ub=high, type="integer") for low, high in program.bounds[1:]]
    model = lang.Model()
    rows = zip(program.activities(x), program.sides, strict=True)
    model.add([lang.Constraint(left, ub=side) for left, side in rows])
    model.objective = lang.Objective(program.objective(x), direction=program.sense)
    theirs = model.objective.value if model.optimize() == "optimal" else None
    assert exactlp.solve(from_optlang(model)).objective == program.optimum() == theirs


def test_a_type_and_a_binarys_bounds_that_are_changed_later():
    model, x, y = mora(importlib.import_module("optlang.glpk_interface"))
    x.type, y.type = "binary", "integer"
    assert exactlp.solve(from_optlang(model, relax=True)).objective == Fraction(4073, 10)
    assert dict(exactlp.solve(from_optlang(model)).x) == {"x": 0, "y": 290}
    x.lb = 1
    assert dict(exactlp.solve(from_optlang(model)).x) == {"x": 1, "y": 289}
    assert (model.optimize(), x.primal, y.primal) == ("optimal", 1, 289)


@pytest.mark.parametrize(("solver", "package"), [("gurobi", "gurobipy"), ("cplex", "cplex")])
def test_an_sos_set_that_only_the_solver_knows_is_refused(solver, package):
    pytest.importorskip(package)
    model, *_ = mora(importlib.import_module(f"optlang.{solver}_interface"))
    assert from_optlang(model).row_names == ("a", "b")
    if solver == "gurobi":
        model.problem.addSOS(1, model.problem.getVars())
    else:
        model.problem.SOS.add(type="1", SOS=[["x", "y"], [1, 2]])
    with pytest.raises(exactlp.InputError, match="SOS sets"):
        from_optlang(model)
