import warnings
from decimal import Decimal
from fractions import Fraction

import numpy as np
import pandas as pd
import pytest
import scipy.optimize
from hypothesis import given

import exactlp
from exactlp.adapters.scipy import linprog
from exactlp.lp.arrays import float_arrays
from exactlp.lp.model import first_crossed
from tests.support import small_models

pytestmark = pytest.mark.filterwarnings("error")
MORA = {"c": [-1, -1.4], "A_ub": [[1, 1], [1, 2], [1, 0]], "b_ub": [400, 580, 300]}


def test_the_result_is_scipys_with_arrays_of_fractions():
    ours, theirs = linprog(**MORA), scipy.optimize.linprog(**MORA)
    assert type(ours) is type(ours.ineqlin) is scipy.optimize.OptimizeResult and "-472" in repr(ours)
    assert ((2 * ours.x).tolist(), ours.fun, type(ours.x[0])) == ([440, 360], -472, Fraction)
    for group in ("ineqlin", "eqlin", "lower", "upper"):
        for part in ("residual", "marginals"):
            assert ours[group][part].astype(float) == pytest.approx(theirs[group][part])
    assert (ours.slack.tolist(), ours.con.shape, ours.certificate.status) == ([0, 0, 80], (0,), "optimal")


@given(small_models())
def test_it_agrees_with_scipy(model):
    if not first_crossed(model):
        ours = linprog(**float_arrays(model))
        theirs = scipy.optimize.linprog(**float_arrays(model), options={"presolve": False})
        assert theirs.status in (ours.status, 4) and (ours.x is None) == (not ours.success)
        assert not theirs.success or float(ours.fun) == pytest.approx(theirs.fun)


@pytest.mark.parametrize(
    "far",
    [{"bounds": (0, 1e20)}, {"A_ub": [[1]], "b_ub": [1e30]}, {"bounds": np.array([[0, np.nan]])}],
    ids=["bound", "row", "nan"],
)
def test_infinity_is_scipys(far):
    assert linprog([-1], **far).status == scipy.optimize.linprog([-1], **far).status == 3
    assert linprog([-1], bounds=(0, 9e19)).fun == -9 * 10**19


@pytest.mark.parametrize(
    ("given", "cause"),
    [
        ({"bounds": (1e20, None)}, "SciPy takes as infinite"),
        ({"A_eq": [[1]], "b_eq": [1e20]}, "SciPy takes as infinite"),
        ({"c": [1e20]}, "the cost"),
        ({"integrality": [3]}, "semi-integer"),
        ({"callback": print}, "callback"),
    ],
)
def test_refusals(given, cause):
    with pytest.raises(exactlp.InputError, match=cause):
        linprog(**{"c": [1]} | given)


@pytest.mark.parametrize(
    ("value", "meant"), [(1 / 3, "1/3"), (-2 / 7, "-2/7"), (0.1 + 0.2, "3/10"), (1e3 / 7, "1000/7")]
)
def test_a_rounded_fraction_warns_once_and_is_not_changed(value, meant):
    with pytest.warns(exactlp.ModelWarning, match=f"rounded {meant}: exactlp.Problem") as caught:
        assert linprog([value, value], bounds=(1, 1)).fun == 2 * Fraction(repr(value))
    assert len(caught) == 1


def test_other_numbers_do_not_warn():
    with warnings.catch_warnings(record=True) as caught:
        linprog([0.1, 0.333, 0.333333, np.pi, Fraction(1, 3), 1e-12, *np.random.default_rng(0).random(5000)])
        linprog([1 / 3], numbers="binary")
    assert caught == []


ENDS = [[np.nan, 4], [-3, np.nan]]


@pytest.mark.parametrize(
    "bounds",
    [
        pd.DataFrame(ENDS, columns=["lower", "upper"], index=["b", "a"]),
        pd.DataFrame(ENDS, dtype=object),
        pd.DataFrame(ENDS).astype({0: "float32"}),
        pd.Series([np.nan, 4]),
        [pd.Series(pair) for pair in ENDS],
        [[Decimal("NaN"), 4], [-3, np.array(np.nan)]],
    ],
    ids=["frame", "objects", "mixed", "one pair", "series", "scalars"],
)
@pytest.mark.parametrize("c", [[-1, 1], [1, 0], [0, -1]])
def test_nan_is_no_bound_whatever_holds_it(bounds, c):
    ours, theirs = linprog(c, bounds=bounds), scipy.optimize.linprog(c, bounds=bounds)
    assert (ours.status, ours.fun) == (theirs.status, theirs.fun)


def test_each_column_of_a_frame_keeps_its_numbers():
    frame = pd.DataFrame({"lower": np.array([0.1], "float32"), "upper": [2**53 + 1]})
    assert [linprog([sign], bounds=frame).x[0] for sign in (1, -1)] == [Fraction(1, 10), 2**53 + 1]
