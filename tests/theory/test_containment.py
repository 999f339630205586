"""The exact test of containment, on cuts whose exact result is rational and is stated here."""

import pytest
from flint import fmpz, fmpz_mat
from gmpy2 import mpq

from exactlp.theory.containment import ExactEllipsoid, _is_definite, keeps_its_side, leading_minors

EPSILON = {1: mpq(1, 2**13), 2: mpq(1, 2**15), 3: mpq(1, 2**16)}
# A cut of the unit ball that keeps x₁ ≤ −depth: n, the depth, the new centre's x₁, and the squared half-axes.
CUTS = [
    (2, "0", "-1/3", "4/9", "4/3"),
    (2, "1/2", "-2/3", "1/9", "1"),
    (2, "7/8", "-11/12", "1/144", "5/16"),
    (3, "0", "-1/4", "9/16", "9/8"),
    (3, "1/4", "-7/16", "81/256", "135/128"),
]
# The tests are affine invariant, so each is also made on the image under x ↦ Mx + offset.
FRAMES = [
    ((1, 0, 0), (0, 1, 0), (0, 0, 1), (0, 0, 0)),
    ((mpq(3, 7), 0, 0), (5, 2, 0), (-7, 1, 11), (4, -9, 2)),
]
each_cut = pytest.mark.parametrize("cut", CUTS, ids=lambda cut: f"n{cut[0]}-depth{cut[1]}")
each_frame = pytest.mark.parametrize("frame", FRAMES, ids=["ball", "skew"])


def image(frame, centre, squares):
    n, (*M, offset) = len(centre), frame
    x = tuple(offset[i] + sum(M[i][k] * centre[k] for k in range(n)) for i in range(n))
    Q = tuple(
        tuple(sum(M[i][k] * squares[k] * M[j][k] for k in range(n)) for j in range(n)) for i in range(n)
    )
    return ExactEllipsoid.of(x, Q)


def accepted(cut, frame, *, along=0, across=0, enlarged=4, excess=None, epsilon=None):
    """Test the exact result, enlarged by 1 + `enlarged`·ε, and moved by about so many ε of a half-axis."""
    n, (depth, centre, first, other) = cut[0], map(mpq, cut[1:])
    unit = epsilon or EPSILON[n]
    moved = [centre + along * unit * (1 + centre), across * unit * min(other, 1), mpq(0)][:n]
    squares = [(1 + enlarged * unit) * square for square in (first, other, other)]
    old, new = image(frame, [mpq(0)] * n, [mpq(1)] * n), image(frame, moved, squares)
    # M is lower triangular, so x₁ is still a multiple of the first coordinate.
    a = (mpq(2), *[mpq(0)] * (n - 1))
    return keeps_its_side(old, new, a, 2 * frame[0][0] * (depth if excess is None else excess), epsilon)


@each_cut
@each_frame
@pytest.mark.parametrize("epsilon", [None, mpq(1, 2**48)], ids=["usual", "fine"])
def test_a_centre_may_err_by_the_rounding_but_no_more(cut, frame, epsilon):
    """The far pole and the cut's rim lie on the exact result, so an enlargement by 2ε in length loses one of
    them when the centre moves by 3ε along the cut, or by 5ε across it."""
    small = [{"along": 1}, {"along": -1}, {"across": 1}]
    assert all(accepted(cut, frame, epsilon=epsilon, **move) for move in small)
    large = [{"along": 3}, {"along": -20}, {"across": 5}, {"across": -5}, {"across": 1000}]
    assert not any(accepted(cut, frame, epsilon=epsilon, **move) for move in large)


@each_cut
@each_frame
def test_an_ellipsoid_that_is_a_little_too_small_is_refused(cut, frame):
    assert [accepted(cut, frame, enlarged=share) for share in (3, mpq(-1, 100))] == [True, False]


@each_frame
def test_a_cut_may_not_be_deeper_than_the_row_allows(frame):
    deep = CUTS[1]
    assert [accepted(deep, frame, excess=mpq(depth)) for depth in ("3/4", "499/1000", 0)] == [
        True,
        False,
        False,
    ]


@pytest.mark.parametrize(
    ("a", "excess", "ends", "holds"),
    [
        (3, 0, ("0.999", 5), True),
        (3, 0, ("1.01", 6), False),
        (3, 0, (0, "4.99"), False),
        (3, 3, ("0.999", 4), True),
        (3, 3, (0, "3.99"), False),
        (-2, 6, (8, "9.001"), True),
        (-2, 6, (8, "8.99"), False),
        (-2, 6, ("8.01", 10), False),
        (0, 0, (0, 10), False),
    ],
)
def test_an_interval(a, excess, ends, holds):
    """The old interval is [1, 9], and a·(x − 5) ≤ −excess is kept."""
    low, high = map(mpq, ends)
    old = ExactEllipsoid.of((mpq(5),), ((mpq(16),),))
    new = ExactEllipsoid.of(((low + high) / 2,), (((high - low) ** 2 / 4,),))
    assert keeps_its_side(old, new, (mpq(a),), mpq(excess)) == holds


def test_the_leading_minors():
    Q = ((mpq(1, 2), mpq(1, 3)), (mpq(1, 3), mpq(1, 4)))
    assert ExactEllipsoid.of((mpq(0), mpq(0)), Q).minors == [mpq(1, 2), mpq(1, 72)]
    assert leading_minors(fmpz_mat([[0, 1], [1, 5]])) == [0]


@pytest.mark.parametrize("grain", [0, 1, 2, 10, 1000])
@pytest.mark.parametrize(
    ("rows", "definite"),
    [
        ([[1]], True),
        ([[0]], False),
        ([[20, 19], [19, 20]], True),
        ([[90, 1], [1, 90]], True),
        ([[20, 20], [20, 20]], False),
        ([[10, 19], [19, 30]], False),  # Floored by 10, it would be definite.
        ([[40, 1], [1, -1]], False),
    ],
)
def test_the_short_cut_never_changes_what_is_definite(rows, definite, grain):
    assert _is_definite(fmpz_mat(rows), fmpz(grain)) == definite
