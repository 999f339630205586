"""Count the variables that the two-phase simplex method adds, where Buitrago and Ramírez add one."""

from typing import NamedTuple

from exactlp.methods.forms import StandardForm


class AddedVariables(NamedTuple):
    """How many `slack`, `excess` and `artificial` variables the two-phase method adds to a model.

    Once every right side is made nonnegative, a ≤ row gets a slack, a ≥ row an excess and an artificial
    variable, and an equality an artificial one. A second bound of a row or column is one more ≤ row.

    >>> import exactlp
    >>> added = exactlp.affine.starting_point(exactlp.read("examples/buitrago-ramirez.lp")).two_phase
    >>> added, added.total
    (AddedVariables(slack=3, excess=2, artificial=2), 7)
    """

    slack: int
    excess: int
    artificial: int

    @property
    def total(self) -> int:
        """All three kinds together."""
        return sum(self)


def added_variables(form: StandardForm) -> AddedVariables:
    """Count the variables that the two-phase method adds to the form's model."""
    # A row's own slack or excess variable is its last nonzero after the model's columns.
    signs = [next(filter(None, reversed(row[len(form.parts) :])), 0) for row in form.A]
    return AddedVariables(signs.count(1), signs.count(-1), len(signs) - signs.count(1))
