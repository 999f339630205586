"""Models that doubles or splits on columns cannot settle, and the real ones of the data folder."""

import itertools
import random
from fractions import Fraction

import pytest

import exactlp
from tests.integer.models import enumerated, integer_model
from tests.support import DATA, answer, dot, expected

FREE, BINARY = (None, None), (0, 1)
# Exact SCIP, which gave the folder's value, multiplies by a double where a number has an exponent, as in
# -9.6E-4. It gives this value too once the file spells those numbers out.
DSBMIP = (
    "-817569623309508234325305612123753524663270470260199/2678815570519417917414284635976491481145000000000"
)


def solved(model):
    """The time limit only keeps a search that would never end from hanging the tests."""
    return answer(exactlp.solve(model, time_limit=120))


@pytest.mark.parametrize("size", [41, 301])
def test_parity(size):
    assert solved(integer_model([1] * size, [(size, [2] * size, size)], [BINARY] * size)) == (
        "infeasible",
        None,
    )


def test_parity_that_only_the_objective_shows():
    model = integer_model([0] * 41 + [1], [(41, [2] * 41 + [1], 41)], [BINARY] * 41 + [(0, 5)], integers=41)
    assert solved(model) == ("optimal", 1)


def test_parity_that_only_two_rows_together_show():
    rows = [(7, [1, 1] + [2] * 30, 7), (2, [1, -1] + [4, -2] * 15, 2)]
    assert solved(integer_model([0] * 32, rows, [FREE] * 2 + [(-9, 9)] * 30)) == ("infeasible", None)


@pytest.mark.parametrize("scale", [1, 10**6, 10**30])
@pytest.mark.parametrize(("upper", "result"), [(2, ("infeasible", None)), (4, ("optimal", 3))])
def test_free_integers_in_a_thin_strip(scale, upper, result):
    """The integer columns give exactly the multiples of 3."""
    a, b = 3 * (7 * scale + 1), 3 * (14 * scale + 1)
    assert (
        solved(integer_model([0, 0, 1], [(0, [a, -b, 1], 0)], [FREE, FREE, (1, upper)], integers=2)) == result
    )


def test_unbounded_integers_whose_first_point_is_far_out():
    """The first point has an objective of 10^14, and a lattice reduced for that is of no use near 8."""
    rows = [
        (-2071, [0, 56, -536, 275, 0, -678, 0], -1738),
        (2815, [615, 456, 376, 0, -868, 0, 0], 2816),
        (-892, [0, 0, 0, 179, 932, -357, -640], -891),
        (109, [739, 0, 0, 0, 0, -210, 0], 442),
    ]
    bounds = [FREE if j in (3, 5) else (0, None) for j in range(7)]
    solution = exactlp.solve(integer_model([1, 2, 4, 4, 2, -3, 0], rows, bounds), time_limit=120)
    assert answer(solution) == ("optimal", 8) and solution.nodes < 1000  # SCIP finds 8 too.


def test_a_thin_strip_inside_a_large_model():
    n = 260
    rows = [(0, [3000003, -6000003] + [0] * n + [1], 0)]
    rows += [(1, [0, 0] + [int(k in (j, (j + 1) % n)) for k in range(n)] + [0], None) for j in range(n)]
    model = integer_model(
        [0, 0] + [1] * n + [0], rows, [FREE, FREE] + [BINARY] * n + [(1, 2)], integers=n + 2
    )
    assert solved(model) == ("infeasible", None)


def test_a_thin_strip_along_which_the_relaxation_is_unbounded():
    rows = [(1, [3 * 1234567, -3 * 7654321, 0], 2), (0, [1, 0, -1], 0)]
    assert solved(integer_model([0, 0, -1], rows, [FREE] * 3, integers=2)) == ("infeasible", None)


@pytest.mark.parametrize(("shift", "status"), [(0, "infeasible"), (1, "optimal")])
def test_an_equality_knapsack_at_its_frobenius_number(shift, status):
    """The greatest number that is no sum of coprime a and b is ab − a − b. The other weights are sums."""
    a, b = 100003, 170141
    total = a * b - a - b + shift
    assert solved(integer_model([0] * 4, [(total, [a, b, 2 * a + b, 3 * a + 5 * b], total)]))[0] == status


def test_a_subset_sum_of_60_bit_weights():
    weights = [random.Random(j).getrandbits(60) for j in range(11)]
    limit = sum(weights) // 2
    best = max(s for x in itertools.product((0, 1), repeat=11) if (s := dot(weights, x)) <= limit)
    assert solved(integer_model(weights, [(None, weights, limit)], [BINARY] * 11, "max")) == ("optimal", best)


def test_ties_in_the_25th_digit():
    draw = random.Random(0)
    weights = [draw.randint(5, 40) for _ in range(9)]
    parts = (
        [w * 10**25 + draw.randint(0, 99) for w in weights],
        [(None, weights, 90)],
        [BINARY] * 9,
        "max",
        0,
        9,
    )
    assert solved(integer_model(*parts)) == enumerated(*parts)


@pytest.mark.parametrize("big", [10**9, 10**18, 10**400])
def test_a_big_m_does_not_leak(big):
    rows = [(None, [-big, 0, 1, 0], 0), (None, [0, -big, 0, 1], 0), (1, [0, 0, 3, 3], None)]
    model = integer_model([50, 40, 1, 2], rows, [BINARY, BINARY, (0, None), (0, None)], integers=2)
    assert solved(model) == ("optimal", Fraction(122, 3))


def data_cases(folder, is_wanted=lambda row: True, marks=()):
    return [
        pytest.param(folder, row, id=row["file"], marks=marks) for row in expected(folder) if is_wanted(row)
    ]


def scip_needs(least, most):
    return lambda row: least <= float(row["scip_seconds"] or "inf") < most


@pytest.mark.parametrize(
    ("folder", "row"),
    [
        *data_cases("integer-reports"),
        *data_cases("integer-hard"),
        *data_cases("integer", scip_needs(0, 0.7)),
        *data_cases("integer", scip_needs(0.7, 10), pytest.mark.heavy),
    ],
)
def test_the_data_folders_models_have_their_answers(folder, row, tmp_path, recwarn):
    model = exactlp.read(DATA / folder / row["file"])
    solution = exactlp.solve(model, time_limit=120)
    objective = DSBMIP if row["file"].startswith("dsbmip") else row["objective"]
    assert answer(solution) == (row["status"], Fraction(objective) if objective else None)
    solution.certificate.save(tmp_path / "proof.gz")
    assert exactlp.check(tmp_path / "proof.gz", model).status == row["status"]


@pytest.mark.parametrize(("p", "q"), [(6004798902680711, 2**54), (10**30 // 7 + 2, 10**30), (3**50, 2**81)])
def test_an_equation_with_long_coprime_coefficients_is_solved_on_its_lattice(p, q):
    """p·x = q·y holds only where q divides x, though many shorter steps nearly keep it."""
    solution = exactlp.solve(integer_model([1, 0], [(0, [p, -q], 0)], [(3, None), (0, None)]), time_limit=60)
    assert (solution.status, solution.objective) == ("optimal", q)
