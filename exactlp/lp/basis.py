"""A simplex basis, as a start or as a result."""

from typing import NamedTuple


class Basis(NamedTuple):
    """Variable j < n is column j, and variable n + i is the activity of row i.

    A nonbasic variable rests at its upper bound if it is in `at_upper`, else at its lower bound; without
    that bound at the other one; and with neither at 0. As a start, any sets will do: a basis that is
    singular or of the wrong size is mended.
    """

    basic: frozenset[int]
    at_upper: frozenset[int] = frozenset()
