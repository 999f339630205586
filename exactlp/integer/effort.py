"""The search's own clock. It is worked out from counts, so that it shows the same on every run."""

from exactlp.integer.tuning import TUNING


class Effort:
    """The `pivots` and `nodes` so far, and a rough estimate of the `seconds` that all the work has taken.

    The constants only set the pace of the searches and of HiGHS's guesses among each other.
    """

    def __init__(self) -> None:
        self.pivots = self.nodes = 0
        self.seconds = self.cutting_seconds = 0.0

    @property
    def cutting_credit(self) -> float:
        """How long cutting may go on. Beyond a first allowance, it keeps in step with all the other work."""
        others = self.seconds - self.cutting_seconds
        return TUNING.first_cutting_seconds + TUNING.cutting_share * others - self.cutting_seconds

    def add_node(self, nonzeros: int, checker_work: int) -> None:
        self.nodes += 1
        self.seconds += 1.5e-4 + 2e-8 * nonzeros + 4e-9 * checker_work

    def add_float_solve(self, rows: int, columns: int, nonzeros: int, pivots: int) -> None:
        self.pivots += pivots
        self.seconds += 6e-5 + 2e-7 * (rows + columns) + 1e-8 * nonzeros
        self.seconds += pivots * (6e-6 + 2e-8 * rows + 2e-9 * nonzeros)

    def add_exact_solve(self, nonzeros: int) -> None:
        self.seconds += 2e-3 + 1e-5 * nonzeros

    def add_separation(self, tries: float) -> None:
        self.seconds += 1e-4 * tries
