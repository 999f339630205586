"""A model that is in Karmarkar's form already, and so needs no Phase I."""

from collections.abc import Sequence

from gmpy2 import mpq

from exactlp.base.errors import InputError
from exactlp.base.rationals import ONE, ZERO, integer_scale, quote, short_text
from exactlp.linalg.dense import independent_rows, transposed
from exactlp.linalg.sparse import Equations, sparse_rows
from exactlp.lp.certificate import Certificate
from exactlp.lp.model import Column, Model, Row, sparse_entries
from exactlp.methods.forms import NonnegativeForm
from exactlp.methods.protocol import Point


def not_in_form(cause: str) -> InputError:
    return InputError(
        f"the model is not in Karmarkar's form: {cause}. Without the form given, any LP will do"
    )


def whole_scale(values: Sequence[mpq]) -> mpq:
    """Return the factor that makes the values coprime integers, or 1 if they are integers as written."""
    return integer_scale(values) if any(value.denominator > 1 for value in values) else ONE


class GivenForm(NonnegativeForm):
    """The integer `A` and `c` of a model with Ax = 0, Σx = `total` and x ≥ 0, over z = x/total.

    A has the homogeneous rows, less those that depend on earlier ones. Since Σx is fixed, the objective's
    constant is spread over the costs, and the model's objective is total·c·z/cost_scale.

    InputError is raised for a model of any other shape, or if the centre is not feasible. Only a run can tell
    whether the optimum is 0.
    """

    def __init__(self, model: Model) -> None:
        _require_standard_form(model)
        super().__init__(model)
        self.names = model.column_names
        equations = {
            i: (self.substituted(row)[0], row.lower)
            for i, row in enumerate(model.rows)
            if row.lower is not None
        }
        ones = next((i for i, (a, side) in equations.items() if len(set(a)) == 1 and a[0] * side > 0), None)
        if ones is None:
            raise not_in_form("no row says that the variables sum to 1, or to another positive number")
        (weight, *_), side = equations[ones]
        self.total = side / weight
        rows = self._homogeneous(equations)
        scales = {i: whole_scale(row) for i, row in rows.items()}
        self.A = tuple(tuple(scales[i] * a for a in row) for i, row in rows.items())
        self.origins = [*scales.items(), (ones, 1 / weight)]
        constant = self.cost_scale * self.offset / self.total
        whole = whole_scale(costs := [cost + constant for cost in self.c])
        self.c, self.cost_scale = tuple(whole * cost for cost in costs), whole * self.cost_scale
        self._dual_of_ones = -whole * constant

    def _homogeneous(self, equations: dict[int, tuple[list[mpq], mpq]]) -> dict[int, list[mpq]]:
        """Return the rows of A by number. The centre must meet every equation, and A imply the rest."""
        centre = self.total / len(self.c)
        for i, (a, side) in equations.items():
            if (value := centre * sum(a, ZERO)) != side:
                raise not_in_form(
                    f"the centre is not feasible, since with every variable at {short_text(centre)}, row "
                    f"{quote(self.model.row_names[i])} is {short_text(value)} and not {short_text(side)}"
                )
        # A row with a side is made homogeneous by Σx = total, and goes last, where it must be dependent.
        order = sorted(equations, key=lambda i: bool(equations[i][1]))
        rows = [[value - side / self.total for value in a] for a, side in map(equations.__getitem__, order)]
        kept = {order[k]: rows[k] for k in independent_rows(rows)}
        for i in kept:
            if side := equations[i][1]:
                raise not_in_form(
                    f"row {quote(self.model.row_names[i])} has the right-hand side {short_text(side)}, and "
                    f"only the row of ones may have one. Set it to 0, and subtract "
                    f"{short_text(side / self.total)} from the coefficient of every variable there"
                )
        return kept

    def to_model(self, z: Sequence[mpq]) -> Point:
        return tuple(self.total * value for value in z)

    def complementary_duals(self, vertex: Point) -> list[mpq] | None:
        """Look for a y with Aᵀy ≤ c, which proves that the vertex, where c·z is 0, is optimal.

        The reduced costs must be 0 on the vertex's support. At a degenerate vertex that leaves y some
        freedom, which is spent on making the most negative one 0 too. None means that the freedom ran out.
        """
        rows, tight = sparse_rows(self.A), {j for j, value in enumerate(vertex) if value}
        while True:
            equations = Equations(rows, tight)
            y = equations.duals_near(self.c, [ZERO] * len(rows))
            reduced = equations.reduced_costs(self.c, y)
            if any(reduced[j] for j in tight):
                return None
            if min(reduced) >= 0:
                return y
            tight.add(reduced.index(min(reduced)))

    def dual(self) -> Model:
        """Return the dual, max w over Aᵀy + w ≤ c, whose last column is w. It always has an optimum."""
        columns = [
            *(Column(f"y{i}", ZERO, None, None) for i in range(len(self.A))),
            Column("w", ONE, None, None),
        ]
        lines = zip(transposed(self.A, len(self.c)), self.c, strict=True)
        rows = [Row(f"r{j}", None, cost, sparse_entries([*a, ONE])) for j, (a, cost) in enumerate(lines)]
        return Model(columns, rows, "max")

    def nonzero_optimum(self, least: mpq) -> InputError:
        """Return the refusal of a model whose least c·z is `least`, which is not 0."""
        optimum = self.total * least / self.cost_scale
        return not_in_form(
            f"its optimum is {short_text(optimum)}, and must be 0, so subtract that from the objective"
        )

    def certificate(self, vertex: Point, y: Sequence[mpq]) -> Certificate:
        """Return the model's certificate, from a point with c·z = 0 and a y with Aᵀy ≤ c."""
        return self.prove_optimal(vertex, [*y, self._dual_of_ones])


def _require_standard_form(model: Model) -> None:
    """Raise InputError unless there are two variables or more, each just at least 0, and no inequality."""
    if len(model.columns) < 2:
        raise not_in_form("it needs at least two variables")
    for column in model.columns:
        if column.lower != 0 or column.upper is not None:
            raise not_in_form(
                f"variable {quote(column.name)} must have the lower bound 0, and no upper bound"
            )
    for row in model.rows:
        if row.lower != row.upper:
            raise not_in_form(f"row {quote(row.name)} is an inequality, and every row must be an equation")
