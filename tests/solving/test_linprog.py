from fractions import Fraction

import numpy as np
import pytest
import scipy.optimize
import scipy.sparse
import sympy

import exactlp

C, A, B = [-3, -2], [[2, 1], [1, 1], [1, 0]], [100, 80, 40]


@pytest.mark.parametrize("seed", range(40))
def test_every_field_matches_scipy(seed):
    chance = np.random.default_rng(seed)
    kinds = [(0, None), (None, 1), (-1, 2), (None, None), (-np.inf, 3)]
    arguments = {
        "c": chance.normal(size=5),
        "A_ub": chance.normal(size=(4, 5)),
        "b_ub": chance.normal(size=4),
        "A_eq": chance.normal(size=(2, 5)),
        "b_eq": chance.normal(size=2),
        "bounds": [kinds[k] for k in chance.integers(5, size=5)],
    }
    ours, theirs = (
        exactlp.linprog(**arguments),
        scipy.optimize.linprog(**arguments, options={"presolve": False}),
    )
    assert (ours.status, ours.success, ours.x is None) == (theirs.status, theirs.success, not theirs.success)
    if ours.success:
        pairs = [(ours[key], theirs[key]) for key in ("x", "fun", "slack", "con")]
        pairs += [
            (ours[k][f], theirs[k][f])
            for k in ("ineqlin", "eqlin", "lower", "upper")
            for f in ("residual", "marginals")
        ]
        for exact, rounded in pairs:
            np.testing.assert_allclose(np.array(exact, dtype=float), rounded, atol=1e-7)


@pytest.mark.parametrize(
    "matrix",
    [
        np.array,
        sympy.Matrix,
        scipy.sparse.csr_matrix,
        scipy.sparse.coo_array,
        scipy.sparse.lil_array,
        lambda rows: tuple(map(tuple, rows)),
        lambda rows: np.array(rows, dtype=np.float32),
    ],
)
def test_every_kind_of_matrix(matrix):
    result = exactlp.linprog(np.array([C]), matrix(A), np.array(B).reshape(3, 1))
    assert (result.fun, result.x, result.ineqlin.marginals, result.slack) == (
        -180,
        [20, 60],
        [-1, -1, 0],
        [0, 0, 20],
    )


def test_repeated_sparse_entries_add_up_exactly():
    matrix = scipy.sparse.coo_array(([0.1, 0.2], ([0, 0], [0, 0])), shape=(1, 1))
    assert exactlp.linprog([-1], matrix, 3).x == [10]


@pytest.mark.parametrize(
    ("bounds", "x"),
    [
        (None, [0, 0]),
        ([], [0, 0]),
        ((1, 2), [1, 1]),
        ([(1, None)], [1, 1]),
        ([[1], [2]], [1, 1]),
        ([(1, 2), ("1/3", np.inf)], [1, Fraction(1, 3)]),
        (np.array([[1, 2], [3, 4]]), [1, 3]),
        (scipy.optimize.Bounds([1, 3], 9), [1, 3]),
    ],
)
def test_every_form_of_bounds(bounds, x):
    assert exactlp.linprog([1, 1], bounds=bounds).x == x


@pytest.mark.parametrize(
    "method", ["highs", "highs-ds", "highs-ipm", "interior-point", "revised simplex", "simplex"]
)
def test_scipys_method_names(method):
    assert exactlp.linprog(C, A, B, method=method, integrality=[0, 0], options={"disp": False}).fun == -180


@pytest.mark.parametrize(
    ("change", "cause"),
    [
        ({"integrality": [0, 2]}, "semi-continuous"),
        ({"b_ub": [1, 2]}, r"3 row\(s\), and b_ub has 2"),
        ({"A_ub": [[1, 2], [1], [1, 2]]}, "row 1 of A_ub"),
        ({"A_ub": [1, 2]}, "two dimensions"),
        ({"A_ub": [[1, 2], [np.nan, 1], [1, 2]]}, r"A_ub\[1, 0\]: NaN"),
        ({"c": [1, np.inf]}, r"c\[1\]"),
        ({"bounds": [(0, 1)] * 3}, "bounds must be"),
        ({"bounds": (np.nan, 1)}, "NaN"),
        ({"method": "magic"}, "unknown method"),
        ({"numbers": "float"}, "decimal"),
    ],
)
def test_bad_arguments_are_named(change, cause):
    with pytest.raises(ValueError, match=cause):
        exactlp.linprog(**{"c": C, "A_ub": A, "b_ub": B} | change)


def test_decimal_and_binary_numbers_are_different_models():
    arguments = {"c": [0, 0], "A_eq": [[1, 1]], "b_eq": [0.3], "bounds": [(0.1, 0.1), (0.2, 0.2)]}
    results = [exactlp.linprog(**arguments, numbers=numbers) for numbers in ("decimal", "binary")]
    assert [(r.status, r.numbers) for r in results] == [(0, "decimal"), (2, "binary")]
    assert exactlp.check(results[1].certificate).status == "infeasible"


def test_a_limit_is_status_1():
    result = exactlp.linprog(C, A, B, options={"time_limit": 0})
    assert (result.status, result.fun, result.x, result.certificate, result.lower.marginals) == (
        1,
        None,
        None,
        None,
        None,
    )


@pytest.mark.parametrize("build", [exactlp.linprog, exactlp.model_from_arrays])
@pytest.mark.parametrize(
    ("arguments", "named"),
    [
        ({"bounds": (0, 1e20)}, r"1e\+20 of column 'x0' is read as finite.*1 more"),
        ({"bounds": [(0, 1), (-(10**30), 1)]}, r"-1e\+30 of column 'x1' is read as finite.*infinite$"),
        ({"A_ub": [[1, 1]], "b_ub": np.array([1e20])}, "row 'ub0'"),
        ({"A_eq": [[1, 1]], "b_eq": ["1e25"]}, "row 'eq0'.*infinite$"),
    ],
)
def test_huge_bounds_warn_once(build, arguments, named):
    with pytest.warns(exactlp.ModelWarning, match=named) as caught:
        build([-1, -1], **arguments)
    assert len(caught) == 1


@pytest.mark.filterwarnings("error")
def test_a_huge_bound_stays_finite_and_a_smaller_one_is_quiet():
    with pytest.warns(exactlp.ModelWarning):
        assert exactlp.linprog([-1], bounds=(0, 1e20)).x == [10**20]
    assert exactlp.linprog([-1], [[1]], [np.inf], bounds=(-np.inf, 10**20 - 1)).x == [10**20 - 1]
