import subprocess
import sys
from fractions import Fraction

import cvxpy
import highspy
import numpy as np
import pytest
import sympy

import exactlp
from exactlp.adapters import cvxpy as for_cvxpy
from exactlp.adapters.highspy import from_highs
from exactlp.adapters.sympy import from_sympy
from tests.support import EXAMPLES, ROOT

pytestmark = pytest.mark.filterwarnings("ignore::DeprecationWarning")


def test_cvxpy_agrees_with_its_own_solver_and_gives_fractions():
    x, grid = cvxpy.Variable(2, nonneg=True), cvxpy.Variable((2, 2))
    constraints = [3 * x[0] + x[1] <= 1, x[0] + 4 * x[1] <= 1, 3 * grid == np.array([[1, 2], [4, 5]])]
    problem = cvxpy.Problem(cvxpy.Maximize(cvxpy.sum(x) - cvxpy.norm1(grid[0]) + 2), constraints)
    theirs = (
        problem.solve(solver="SCIPY"),
        constraints[0].dual_value,
        constraints[2].dual_value.copy(),
        grid.value.copy(),
    )
    ours = (
        problem.solve(solver=(solver := for_cvxpy.ExactLP())),
        constraints[0].dual_value,
        constraints[2].dual_value,
        solver.value(grid).astype(float),
    )
    assert all(mine == pytest.approx(other) for mine, other in zip(ours, theirs, strict=True))
    assert list(solver.value(x)) == [Fraction(3, 11), Fraction(2, 11)]
    assert exactlp.check(solver.solution.certificate).status == "optimal"


def test_cvxpys_other_statuses_and_integers():
    x, solver = cvxpy.Variable(), for_cvxpy.ExactLP()
    for constraints, status in (([x >= 1 + 1e-12, x <= 1], "infeasible"), ([x <= 1], "unbounded")):
        (problem := cvxpy.Problem(cvxpy.Minimize(x), constraints)).solve(solver=solver)
        assert problem.status == solver.solution.status == status
    whole = cvxpy.Variable(integer=True)
    assert cvxpy.Problem(cvxpy.Minimize(whole), [whole >= 0.5]).solve(solver=solver) == 1


def test_a_model_from_highspy_is_the_files_model():
    highs, model = highspy.Highs(), exactlp.read(EXAMPLES / "mora.lp")
    highs.silent()
    highs.readModel(str(EXAMPLES / "mora.lp"))
    assert from_highs(highs) == from_highs(highs.getLp()) == model
    built = highspy.Highs()
    x = built.addVariable(lb=-1, obj=2)
    built.addConstr(3 * x >= 1)
    assert dict(exactlp.solve(from_highs(built)).x) == {"x0": Fraction(1, 3)}
    built.changeColIntegrality(0, highspy.HighsVarType.kInteger)
    assert dict(exactlp.solve(from_highs(built)).x) == {"x0": 1}


def test_a_model_from_sympy():
    x, y = sympy.Symbol("x"), sympy.Symbol("y", nonnegative=True)
    assert exactlp.solve(from_sympy(x, [x >= -3, x <= 5])).objective == -3
    model = from_sympy(
        0.1 * (x + 2) + y / 3, {"tie": sympy.Eq(2 * x, y + 1), "cap": x + y <= 7, "true": y >= 0}, "max"
    )
    solution = exactlp.solve(model)
    assert (dict(solution.x), solution.objective) == (
        {"x": Fraction(8, 3), "y": Fraction(13, 3)},
        Fraction(86, 45),
    )
    assert exactlp.solve(from_sympy(y, [y <= -1])).status == "infeasible"


X = sympy.Symbol("x")


@pytest.mark.parametrize(
    ("objective", "constraint", "cause"),
    [
        (X**2, X >= 0, "not linear"),
        (sympy.pi * X, X >= 0, "not linear"),
        (X, X > 0, "must use"),
        (X, X == 0, "Eq"),
        ("x", X >= 0, "not a SymPy"),
        ((X**2 + X) / X, X >= 0, "not linear"),
        (sympy.MatrixSymbol("M", 2, 2), X >= 0, "not a scalar"),
        (X >= 1, X >= 0, "not a scalar"),
    ],
)
def test_what_sympy_can_say_and_an_lp_cannot(objective, constraint, cause):
    with pytest.raises(exactlp.InputError, match=cause):
        from_sympy(objective, [constraint])


@pytest.mark.parametrize("relax", [False, True])
@pytest.mark.parametrize(
    ("assumption", "cause"),
    [
        ({"positive": True}, "strict sign"),
        ({"extended_positive": True}, "extended_positive=True"),
        ({"nonzero": True}, "zero=False"),
        ({"irrational": True}, "irrational=True"),
        ({"imaginary": True}, "imaginary=True"),
        ({"infinite": True}, "infinite=True"),
        ({"noninteger": True}, "integer=False"),
        ({"commutative": False}, "commutative=False"),
        ({"prime": True}, "prime=True"),
        ({"composite": True}, "composite=True"),
        ({"integer": True, "nonzero": True}, "zero=False"),
    ],
    ids=str,
)
def test_no_assumption_on_a_symbol_is_dropped(assumption, cause, relax):
    with pytest.raises(exactlp.InputError, match=cause):
        from_sympy(sympy.Symbol("s", **assumption), relax=relax)


@pytest.mark.parametrize("parity", ["even", "odd"])
def test_parity_is_integrality(parity):
    symbol = sympy.Symbol("s", **{parity: True})
    with pytest.raises(exactlp.InputError, match="is an integer"):
        from_sympy(symbol)
    assert from_sympy(symbol, relax=True).integers == {"s"}


@pytest.mark.parametrize(
    ("assumption", "bounds"),
    [
        ({"real": True}, (None, None)),
        ({"rational": True}, (None, None)),
        ({"complex": True}, (None, None)),
        ({"zero": True}, (0, 0)),
        ({"nonpositive": True, "rational": True}, (None, 0)),
        ({"extended_nonnegative": True}, (0, None)),
        ({"extended_nonpositive": True}, (None, 0)),
        ({"negative": False}, (0, None)),
        ({"integer": True}, (None, None)),
        ({"integer": True, "positive": True}, (1, None)),
        ({"integer": True, "negative": True}, (None, -1)),
        ({"integer": True, "nonnegative": True, "nonzero": True}, (1, None)),
    ],
    ids=str,
)
def test_a_symbols_sign_is_a_bound(assumption, bounds):
    for symbol in (sympy.Symbol("s", **assumption), sympy.IndexedBase("s", **assumption)[1]):
        column = from_sympy(symbol).columns[-1]
        assert (column.cost, (column.lower, column.upper)) == (1, bounds)


def test_a_relaxed_sympy_model_names_its_integers():
    n = sympy.Symbol("n", integer=True, nonnegative=True)
    assert exactlp.solve(from_sympy(n + X, [2 * n >= 1, X >= 0])).objective == 1
    model = from_sympy(n + X, [2 * n >= 1, X >= 0], relax=True)
    assert (model.integers, exactlp.solve(model).objective) == ({"n"}, Fraction(1, 2))
    assert not from_sympy(X, relax=True).relaxed


def test_sympy_constraints_whose_names_print_alike_are_not_merged():
    with pytest.raises(exactlp.InputError, match="two rows are named '1'"):
        from_sympy(X, {1: X >= 5, "1": X >= 0})


@pytest.mark.parametrize(
    ("missing", "code", "extra"),
    [
        ("pulp", "import exactlp.adapters.pulp", "pulp"),
        ("cvxpy", "import exactlp.adapters.cvxpy", "cvxpy"),
        ("hypothesis", "import exactlp; exactlp.testing.lps()", "testing"),
        ("matplotlib", "main(['plot', 'examples/mora.lp', '--out', 'unused.png'])", "plot"),
        ("distributed", "main(['solve', 'examples/mora.lp', '--scheduler', '127.0.0.1:1'])", "dask"),
    ],
)
def test_a_missing_extra_names_its_install_command(missing, code, extra):
    script = f"import sys; sys.modules[{missing!r}] = None; from exactlp.cli.main import main; {code}"
    assert (
        f'pip install ".[{extra}]"'
        in subprocess.run([sys.executable, "-c", script], capture_output=True, text=True, cwd=ROOT).stderr
    )


def test_an_infinite_side_in_sympy_is_no_bound():
    t = sympy.Symbol("t")
    model = from_sympy(t, [t + 1 <= sympy.oo, sympy.Le(-sympy.oo, t), t >= 2])
    assert [row[1:3] for row in model.rows] == [(None, None), (None, None), (2, None)]
    with pytest.raises(exactlp.InputError, match="needs an infinite value"):
        from_sympy(t, [t >= sympy.oo])
