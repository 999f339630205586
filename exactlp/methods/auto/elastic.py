"""The least total violation of a model's rows: an LP that always has an optimum."""

from exactlp.base.rationals import ONE, ZERO
from exactlp.lp.basis import Basis
from exactlp.lp.model import Column, Model, without_objective


class Elastic:
    """Each bound of a row gets a column that pays 1 a unit to pass it. The duals are Farkas multipliers."""

    def __init__(self, original: Model) -> None:
        self.n = len(original.columns)
        columns = [
            column._replace(name=f"x{j}") for j, column in enumerate(without_objective(original).columns)
        ]
        rows, self.owners = [], list[int]()
        for i, row in enumerate(original.rows):
            extra = []
            for bound, sign in ((row.lower, ONE), (row.upper, -ONE)):
                if bound is not None:
                    extra.append((len(columns), sign))
                    columns.append(Column(f"x{len(columns)}", ONE, ZERO, None))
                    self.owners.append(i)
            rows.append(row._replace(entries=(*row.entries, *extra)))
        self.model = Model(tuple(columns), tuple(rows))

    def own_basis(self, basis: Basis) -> Basis:
        """No violation is basic, so the duals are 0, and the dual simplex can start from here."""
        n, added = self.n, len(self.owners)
        return Basis(*(frozenset([v if v < n else v + added for v in part]) for part in basis))

    def original_basis(self, basis: Basis) -> Basis:
        """A basic violation stands for its row's activity."""
        n, added = self.n, len(self.owners)

        def original(v: int) -> int:
            return v if v < n else n + self.owners[v - n] if v < n + added else v - added

        return Basis(frozenset(map(original, basis.basic)), frozenset(map(original, basis.at_upper)))
