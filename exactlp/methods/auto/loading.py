"""Put a problem into HiGHS: whole, or as edits of the one that it holds, which keep its basis and factors."""

from typing import Any

import highspy
import numpy as np

from exactlp.methods.auto.floats import FloatProblem
from exactlp.methods.auto.tables import Indices

_MOST_COEFFICIENTS = 200  # each change moves the rest of HiGHS's matrix


def load(highs: Any, problem: FloatProblem) -> bool:
    """Returns whether HiGHS takes it."""
    n, m = len(problem.costs), len(problem.starts) - 1
    bounds = problem.lower[:n], problem.upper[:n], problem.lower[n:], problem.upper[n:]
    matrix = problem.starts, problem.columns, problem.values
    row_wise, minimise = int(highspy.MatrixFormat.kRowwise), int(highspy.ObjSense.kMinimize)
    continuous = np.zeros(n, dtype=np.int32)
    passed = highs.passModel(
        n, m, len(problem.values), row_wise, minimise, 0, problem.costs, *bounds, *matrix, continuous
    )
    return bool(passed != highspy.HighsStatus.kError)


def load_vectors(highs: Any, problem: FloatProblem) -> None:
    """New costs and bounds for the matrix that it holds."""
    n, m = len(problem.costs), len(problem.starts) - 1
    highs.changeColsCost(n, np.arange(n, dtype=np.int32), problem.costs)
    highs.changeColsBounds(n, np.arange(n, dtype=np.int32), problem.lower[:n], problem.upper[:n])
    highs.changeRowsBounds(m, np.arange(m, dtype=np.int32), problem.lower[n:], problem.upper[n:])


def load_edits(highs: Any, before: FloatProblem, after: FloatProblem, origins: list[int]) -> bool:
    """Returns whether that was possible. `origins` has each variable's place in `before`, or -1."""
    n, earlier_n, old = len(after.costs), len(before.costs), np.array(origins)
    columns, rows = old[:n][old[:n] >= 0], old[n:][old[n:] >= 0] - earlier_n
    is_in_order = all(
        (np.diff(kept) > 0).all() and (part[: len(kept)] >= 0).all()
        for kept, part in ((columns, old[:n]), (rows, old[n:]))
    )
    if not is_in_order or (coefficients := _changed_coefficients(before, after, columns, rows)) is None:
        return False
    statuses = []
    for delete, count, kept in (
        (highs.deleteRows, len(before.starts) - 1, rows),
        (highs.deleteCols, earlier_n, columns),
    ):
        if len(kept) < count:
            gone = np.setdiff1d(np.arange(count), kept).astype(np.int32)
            statuses.append(delete(len(gone), gone))
    statuses += [highs.changeCoeff(*change) for change in coefficients]
    statuses += _append(highs, after, len(columns), len(rows))
    if len(repriced := np.flatnonzero(after.costs[: len(columns)] != before.costs[columns])):
        statuses.append(highs.changeColsCost(len(repriced), repriced.astype(np.int32), after.costs[repriced]))
    moved = (old >= 0) & ((after.lower != before.lower[old]) | (after.upper != before.upper[old]))
    for v in np.flatnonzero(moved).tolist():
        change, index = (highs.changeColBounds, v) if v < n else (highs.changeRowBounds, v - n)
        statuses.append(change(index, after.lower[v], after.upper[v]))
    return highspy.HighsStatus.kError not in statuses


def _changed_coefficients(
    before: FloatProblem, after: FloatProblem, columns: Indices, rows: Indices
) -> list[tuple[int, int, float]] | None:
    """Within the columns and rows that are kept, by their new places. None if there are too many."""

    def entries(problem: FloatProblem, kept_columns: Indices, kept_rows: Indices) -> tuple[Indices, Any]:
        new_column, new_row = np.full(len(problem.costs), -1), np.full(len(problem.starts) - 1, -1)
        new_column[kept_columns], new_row[kept_rows] = np.arange(len(columns)), np.arange(len(rows))
        j, i = new_column[problem.columns], new_row[problem.rows]
        inside = (j >= 0) & (i >= 0)
        return (i * len(columns) + j)[inside], problem.values[inside]

    old, new = entries(before, columns, rows), entries(after, np.arange(len(columns)), np.arange(len(rows)))
    if all(map(np.array_equal, old, new)):
        return []
    places = np.union1d(old[0], new[0])
    was, now = np.zeros((2, len(places)))
    was[np.searchsorted(places, old[0])], now[np.searchsorted(places, new[0])] = old[1], new[1]
    changed = np.flatnonzero(was != now)
    if len(changed) > _MOST_COEFFICIENTS:
        return None
    return [(*divmod(int(places[k]), len(columns)), float(now[k])) for k in changed]


def _append(highs: Any, problem: FloatProblem, columns: int, rows: int) -> list[Any]:
    """The columns and rows that follow so many."""
    n, m, first, statuses = len(problem.costs), len(problem.starts) - 1, problem.starts[rows], []
    if columns < n:
        entries = np.flatnonzero(problem.columns[:first] >= columns)
        entries = entries[np.argsort(problem.columns[entries], kind="stable")]
        starts = np.searchsorted(problem.columns[entries], np.arange(columns, n)).astype(np.int32)
        data = problem.costs[columns:], problem.lower[columns:n], problem.upper[columns:n]
        matrix = starts, problem.rows[entries].astype(np.int32), problem.values[entries]
        statuses.append(highs.addCols(n - columns, *data, len(entries), *matrix))
    if rows < m:
        bounds = problem.lower[n + rows :], problem.upper[n + rows :]
        matrix = problem.starts[rows:-1] - first, problem.columns[first:], problem.values[first:]
        statuses.append(highs.addRows(m - rows, *bounds, len(problem.values) - first, *matrix))
    return statuses
