"""A simplex basis, as a start or as a result."""

from typing import NamedTuple

from exactlp.lp.model import Model


class Basis(NamedTuple):
    """Variable j < n is column j, and variable n + i is the activity of row i.

    A nonbasic variable rests at its upper bound if it is in `at_upper`, else at its lower bound; without
    that bound at the other one; and with neither at 0. As a start, any sets will do: a basis that is
    singular or of the wrong size is mended.
    """

    basic: frozenset[int]
    at_upper: frozenset[int] = frozenset()


def origins(earlier: Model, model: Model) -> list[int]:
    """For each variable of the model, the earlier one of the same name, or -1."""
    found, first = [], 0
    for old, new in ((earlier.column_names, model.column_names), (earlier.row_names, model.row_names)):
        if new[: len(old)] == old:
            found += [*range(first, first + len(old)), *[-1] * (len(new) - len(old))]
        else:
            positions = {name: v for v, name in enumerate(old, first)}
            found += [positions.get(name, -1) for name in new]
        first = len(old)
    return found


def carried_over(basis: Basis, earlier: Model, model: Model) -> Basis:
    """A new row is basic, and a new column is not."""
    n, old = len(model.columns), origins(earlier, model)
    return Basis(
        frozenset([v for v, k in enumerate(old) if k in basis.basic or (k < 0 and v >= n)]),
        frozenset([v for v, k in enumerate(old) if k in basis.at_upper]),
    )
