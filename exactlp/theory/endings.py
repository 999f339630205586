"""The true answer of an LP, from an exact solve, and the check of a trace's answer against it."""

from collections.abc import Sequence
from functools import cached_property
from typing import NamedTuple

from gmpy2 import mpq

from exactlp.base.rationals import ONE, ZERO
from exactlp.base.runtime import observe
from exactlp.linalg.dense import dot
from exactlp.linalg.lu import Sparse
from exactlp.lp.certificate import objective_of
from exactlp.lp.model import Column, Model, Row, first_outside, items_of, sparse_entries, values_at
from exactlp.methods.protocol import Matrix, Point
from exactlp.solving.driver import solve_from
from exactlp.solving.solution import Solution
from exactlp.solving.trace import End
from exactlp.theory.faces import freedom
from exactlp.theory.report import Lemma, compare


def standard_lp(rows: Sequence[Sparse], b: Sequence[mpq], c: Sequence[mpq]) -> Model:
    """Return min c·x over Ax = b, x ≥ 0, for the sparse `rows` of A."""
    columns = tuple(Column(f"x{j}", cost, ZERO, None) for j, cost in enumerate(c))
    return Model(columns, tuple(Row(f"r{i}", b[i], b[i], sparse_entries(row)) for i, row in enumerate(rows)))


def inequality_lp(A: Matrix, b: Sequence[mpq], c: Sequence[mpq], lower: mpq | None = None) -> Model:
    """Return min c·x over Ax ≤ b, with this `lower` bound on each x."""
    columns = tuple(Column(f"x{j}", cost, lower, None) for j, cost in enumerate(c))
    return Model(columns, tuple(Row(f"r{i}", None, b[i], sparse_entries(row)) for i, row in enumerate(A)))


class Answer(NamedTuple):
    """What a trace's runs arrive at: a status, and if it is "optimal", the last point in the model's columns.

    The status is None for a run that is not a solve, or whose model is not known.
    """

    status: str | None = None
    point: Point | None = None


class Truth:
    """A model with its proven status and optimum, and its faces.

    A point's variables are its columns and then its rows' activities, which the equations `rows` link.
    """

    def __init__(self, model: Model) -> None:
        self.model = model

    @cached_property
    def _solution(self) -> Solution:
        with observe(None):
            return solve_from(self.model, None)

    @property
    def status(self) -> str:
        return self._solution.status

    @property
    def objective(self) -> mpq | None:
        return objective_of(self._solution.certificate) if self.status == "optimal" else None

    @cached_property
    def rows(self) -> list[Sparse]:
        n = len(self.model.columns)
        return [dict(row.entries) | {n + i: -ONE} for i, row in enumerate(self.model.rows)]

    @cached_property
    def bounds(self) -> list[tuple[mpq | None, mpq | None]]:
        return [(item.lower, item.upper) for item in items_of(self.model)]

    def loose(self, x: Point) -> set[int]:
        """Return the variables that are on neither bound at x."""
        return {v for v, value in enumerate(values_at(self.model, x)) if value not in self.bounds[v]}

    def is_feasible(self, x: Point) -> bool:
        return len(x) == len(self.model.columns) and first_outside(self.model, x) is None

    def is_vertex(self, x: Point) -> bool:
        """Return whether the feasible x is a vertex, or on a minimal face if the model has no vertex."""
        free = {v for v, ends in enumerate(self.bounds) if ends == (None, None)}
        return freedom(self.rows, self.loose(x)) == freedom(self.rows, free)

    def is_optimal(self, x: Point) -> bool:
        costs = (column.cost for column in self.model.columns)
        return self.is_feasible(x) and self.model.offset + dot(costs, x) == self.objective

    def optimum_row(self, method: str, value: mpq) -> list[Lemma]:
        """Return the row that compares a run's last c·x with the optimum, or no row if there is none."""
        if self.objective is None:
            return []
        note = "the last point's c·x less the proven optimum"
        return [compare(f"{method} optimum", value - self.objective, "=", 0, note)]

    def fault_in(self, answer: Answer, end: End | None) -> str | None:
        """Return in words what is wrong with the runs' answer, or with the end mark's claim, or else None."""
        if answer.status != self.status:
            return f"the run ends as if the model were {answer.status}, and it is {self.status}"
        if answer.point is not None and not self.is_optimal(answer.point):
            return "the run's last point is not optimal"
        if end is None:
            return None
        if (end.status, end.objective) != (self.status, self.objective):
            return "the end mark claims another status or objective than the model has"
        if end.point is None or answer.point is None:
            return None if end.point == answer.point else "the end mark has a point only for an optimum"
        if not (self.is_optimal(end.point) and self.is_vertex(end.point)):
            return "the end mark's point is not an optimal vertex"
        if not self.loose(end.point) <= self.loose(answer.point):
            return "the end mark's point is not on the face of the run's last point"
        return None
