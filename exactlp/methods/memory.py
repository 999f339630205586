"""What one solve leaves for the next one of a similar model. All of it but `conversions` only guesses."""

from typing import TYPE_CHECKING

from exactlp.lp.claims import Conversions

if TYPE_CHECKING:
    from exactlp.linalg.square import Square
    from exactlp.methods.auto.highs import Held


class Memory:
    """One solve at a time owns it. A copy is empty."""

    def __init__(self, in_series: bool = True) -> None:
        """Unless it is `in_series`, it serves only the guesses of one solve."""
        self.in_series = in_series
        self.conversions = Conversions()
        self.highs: Held | None = None
        self.square: Square | None = None  # the last basis

    def __reduce__(self) -> tuple[type, tuple[()]]:
        return Memory, ()
