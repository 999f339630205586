"""Each library's factors solve the matrix and its transpose, and lifting passes from one to the next."""

from random import Random

import numpy as np
import pytest
from gmpy2 import mpz

from exactlp.linalg import float_factors, lifting
from exactlp.linalg.float_factors import FloatMatrix

FACTORS = float_factors._by_inverse, float_factors._by_highs, float_factors._by_superlu


def matrix_of(dense):
    rows, columns = np.nonzero(dense)
    starts = np.searchsorted(rows, np.arange(len(dense) + 1))
    return FloatMatrix(starts.astype(np.int32), columns.astype(np.int32), dense[rows, columns])


@pytest.mark.parametrize("factor", FACTORS)
def test_factors_solve_both_ways(factor):
    dense = np.array([[0, 0.5, 0, 1], [1, 0, 0.25, 0], [0, 1, 1, 0], [0.5, 0, 0, -1]])
    solve, x = factor(matrix_of(dense)), np.array([1.0, -2, 3, 5])
    assert solve(dense @ x, "N") == pytest.approx(x)
    assert solve(x @ dense, "T") == pytest.approx(x)


@pytest.mark.parametrize("factor", FACTORS)
def test_a_singular_matrix_has_no_factors(factor):
    assert factor(matrix_of(np.array([[1.0, 1, 0], [1, 1, 0], [0, 1, 1]]))) is None


@pytest.mark.parametrize("with_scipy", [False, True])
@pytest.mark.parametrize("is_coarse", [False, True])
def test_lifting_leaves_coarse_factors_for_better_ones(is_coarse, with_scipy, monkeypatch):
    chance, n, used = Random(0), 40, []
    rows = [sorted({(i + 1) % n: mpz(chance.randint(1, 9)), i: mpz(20)}.items()) for i in range(n)]
    x = [chance.randint(-(10**30), 10**30) for _ in range(n)]
    _, by_highs, by_superlu = FACTORS

    def spoiled(matrix):
        solve = by_highs(matrix)
        return lambda *given: solve(*given) * (1 + 1e-6 * is_coarse)

    monkeypatch.setattr(float_factors, "_DENSE_SIZE", 0)
    monkeypatch.setattr(float_factors, "_by_highs", spoiled)
    monkeypatch.setattr(float_factors, "_by_superlu", lambda matrix: used.append(1) or by_superlu(matrix))
    monkeypatch.setattr(lifting, "_IMPORT_AFTER_ENTRIES", 0)
    monkeypatch.setattr(lifting, "_SCIPY_FROM_ENTRIES", 0 if with_scipy else 10**9)
    rhs = [sum(a * x[j] for j, a in row) for row in rows]
    assert lifting.Lifting(rows).solve(rhs, mpz(1)) == (x, 1)
    assert len(used) == is_coarse
