"""Factor a square matrix in doubles, with whichever library costs least to import and to use."""

import sys
from collections.abc import Callable, Iterator
from typing import Any, NamedTuple, cast

import numpy as np
from numpy.typing import NDArray

Floats = NDArray[np.float64]
Solve = Callable[[Floats, Any], Floats]  # with "N", or with "T" for the transpose

# Up to here a dense inverse takes 0.1 ms a product, but 20 ms to find.
_DENSE_SIZE = 700
# Up to here it is found as quickly as HiGHS is set up, in 2 ms.
_QUICK_INVERSE_SIZE = 250


class FloatMatrix(NamedTuple):
    """A square matrix in compressed rows. Row i has the entries from `starts[i]` up to `starts[i + 1]`."""

    starts: NDArray[np.int32]
    columns: NDArray[np.int32]
    values: Floats

    @property
    def size(self) -> int:
        return len(self.starts) - 1


class Solver(NamedTuple):
    """With `is_rough`, a more accurate solver follows this one."""

    solve: Solve
    is_rough: bool


def solvers_of(matrix: FloatMatrix, in_series: bool) -> Iterator[Solver]:
    """Yield solvers for the matrix, the cheapest first. A later one is for when those are too coarse.

    HiGHS has a sparse LU, and is mostly imported already. SciPy's pivots more carefully, but its import takes
    0.2 s. With `in_series` many solves will follow, so sparse factors pay at any size.
    """
    is_sparse, is_small = 10 * len(matrix.values) < matrix.size**2, matrix.size <= _DENSE_SIZE
    if in_series and (is_sparse or not is_small):
        factors = [_by_superlu]
    elif not is_small:
        factors = [_by_highs, _by_superlu]
    elif is_sparse and matrix.size > _QUICK_INVERSE_SIZE and "highspy" in sys.modules:
        factors = [_by_highs, _by_inverse]
    else:
        factors = [_by_inverse]
    for factor in factors:
        if solve := factor(matrix):
            yield Solver(solve, factor is not factors[-1])


def _by_inverse(matrix: FloatMatrix) -> Solve | None:
    dense = np.zeros((matrix.size, matrix.size))
    dense[np.repeat(np.arange(matrix.size), np.diff(matrix.starts)), matrix.columns] = matrix.values
    try:
        inverse = np.linalg.inv(dense)
    except np.linalg.LinAlgError:
        return None
    return lambda target, way: target @ inverse if way == "T" else inverse @ target


def _by_highs(matrix: FloatMatrix) -> Solve | None:
    """HiGHS factors only bases, so the matrix becomes an LP in which every column is basic."""
    import highspy

    n, ok, place = matrix.size, highspy.HighsStatus.kOk, highspy.HighsBasisStatus
    highs: Any = highspy.Highs()
    options = {"output_flag": False, "small_matrix_value": 1e-12, "factor_pivot_threshold": 0.5}
    for option, value in options.items():
        highs.setOptionValue(option, value)
    shape = n, n, len(matrix.values), int(highspy.MatrixFormat.kRowwise), int(highspy.ObjSense.kMinimize)
    costs_and_bounds = [np.zeros(n)] * 5
    basis = highspy.HighsBasis()
    basis.col_status, basis.row_status, basis.alien = [place.kBasic] * n, [place.kLower] * n, False
    if highs.passModel(*shape, 0, *costs_and_bounds, *matrix, np.zeros(n, np.int32)) != ok:
        return None
    if highs.setBasis(basis) != ok:
        return None
    status, order = highs.getBasicVariables()  # This factors the basis, and fails if it is singular.
    if status != ok or order.min() < 0:
        return None
    positions = np.argsort(order)

    def solve(target: Floats, way: Any) -> Floats:
        if way == "T":
            return cast(Floats, highs.getBasisTransposeSolve(target[order])[1])
        return cast(Floats, highs.getBasisSolve(target)[1][positions])

    return solve


def _by_superlu(matrix: FloatMatrix) -> Solve | None:
    from scipy.sparse import csr_matrix
    from scipy.sparse.linalg import splu

    rows = csr_matrix((matrix.values, matrix.columns, matrix.starts), shape=(matrix.size, matrix.size))
    try:
        # A basis has no supernodes worth the padding: without it a solve takes a fifth less.
        return cast(Solve, splu(rows.tocsc(), relax=1, panel_size=1).solve)
    except RuntimeError:
        return None
