"""Phase one of the two-phase method: the LP whose artificial variables make the first basis feasible."""

from collections.abc import Sequence

from gmpy2 import mpq

from exactlp.base.rationals import ONE, ZERO
from exactlp.linalg.sparse import sparse_dot
from exactlp.lp.basis import Basis
from exactlp.lp.model import Column, Model
from exactlp.methods.names import unused_prefix
from exactlp.methods.protocol import Point
from exactlp.methods.simplex.form import Form


class PhaseOne:
    """The `model` that minimises the sum of artificial variables, and its feasible first `basis`.

    With every column at rest on a bound, a row's own slack can be basic only if the row holds and is no
    equality. Each of the other `rows` gets an artificial variable, which comes after the columns.
    """

    def __init__(self, form: Form) -> None:
        self._n, self._m = form.n, form.m
        resting = [form.resting_value(j, at_upper=False) for j in range(form.n)]
        self.rows: list[int] = []
        rows, too_high = list(form.model.rows), []
        for i, row in enumerate(rows):
            activity = sparse_dot(row.entries, resting)
            is_above = row.upper is not None and activity > row.upper
            if is_above or (row.lower is not None and (activity < row.lower or row.lower == row.upper)):
                entry = (form.n + len(self.rows), -ONE if is_above else ONE)
                rows[i] = row._replace(entries=(*row.entries, entry))
                self.rows.append(i)
                too_high += [i] if is_above else []
        prefix = unused_prefix("a_", form.model.column_names)
        columns = [column._replace(cost=ZERO) for column in form.model.columns]
        columns += [Column(prefix + rows[i].name, ONE, ZERO, None) for i in self.rows]
        self.model = Model(tuple(columns), tuple(rows))
        self.basis = Basis(frozenset(self.basic_by_row()), frozenset(len(columns) + i for i in too_high))

    def basic_by_row(self) -> list[int]:
        """Return the first basic variable of each row: its artificial one, or else its own activity."""
        artificial = {i: self._n + k for k, i in enumerate(self.rows)}
        return [artificial.get(i, self._n + len(self.rows) + i) for i in range(self._m)]

    def to_model(self, x: Sequence[mpq]) -> Point:
        return tuple(x[: self._n])

    def variable_for(self, variable: int) -> int:
        """Return the number that a variable has in phase two.

        An artificial variable becomes its row's activity, whose column is parallel to its own. So one that
        ends basic at 0 needs no pivot to drive it out.
        """
        if variable < self._n:
            return variable
        k = variable - self._n
        return self._n + (self.rows[k] if k < len(self.rows) else k - len(self.rows))

    def basis_after(self, last: Basis) -> Basis:
        """Return phase two's first basis, from an optimal one in which every artificial variable is 0."""
        return Basis(*(frozenset(map(self.variable_for, part)) for part in last))
