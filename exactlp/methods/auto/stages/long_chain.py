"""Start a model that has a long chain from a basis in which the whole chain is tight.

The stage gives up after a few pivots, so a chain with many slack rows only loses a linear time.
"""

from collections.abc import Iterator
from typing import TYPE_CHECKING

from gmpy2 import mpq

from exactlp.methods.auto.guess import Guess
from exactlp.methods.auto.search import Search
from exactlp.methods.auto.tuning import TUNING
from exactlp.methods.protocol import Outcome, proven
from exactlp.methods.simplex.form import Form
from exactlp.methods.simplex.pivots import primal
from exactlp.methods.simplex.state import State

if TYPE_CHECKING:
    from exactlp.methods.auto.highs.chains import ChainStart


def long_chain(search: Search) -> Iterator[Guess | Outcome]:
    """Pivot in doubles, or exactly if the values grow beyond doubles along the chain, as in xᵢ ≤ 2xᵢ₊₁."""
    if search.form.m < TUNING.chain_from_rows:
        return
    from exactlp.methods.auto.highs.chains import chain_starts, guess_from
    from exactlp.methods.auto.highs.loaded import LoadedHighs

    highs = search.highs = search.highs or LoadedHighs(search.form, search.basis, may_cut=True)
    if search.basis is not None and not highs.drop_unsafe_start():
        return
    search.basis = None
    for start in chain_starts(highs.lp):
        if start.is_steep or _is_free_system(search.form, start):
            yield from _exact_pivots(search, start)
        if not start.is_steep and (guess := guess_from(highs.lp, start)):
            search.highs = None if highs.is_cut else highs  # A workspace must not go on with a cut LP.
            yield guess
            highs.start_from(guess.basis)
            return


def _is_free_system(form: Form, start: "ChainStart") -> bool:
    """Whether the chain is mostly equations in free variables. HiGHS 1.16 takes quadratic time on those."""
    lower, upper, n = form.lower, form.upper, form.n
    links = zip(start.rows, start.columns, strict=True)
    count = sum(lower[j] is None and upper[j] is None and lower[n + i] == upper[n + i] for i, j in links)
    return 2 * count > form.m


def _exact_pivots(search: Search, start: "ChainStart") -> Iterator[Outcome]:
    bits = sum(max(map(_bits, search.form.model.data.terms(i))) for i in start.rows)
    if start.is_steep and bits > TUNING.steep_chain_bits_a_row * len(start.rows):
        return
    pivots = primal(state := State(search.form, start.basis), None)
    for count in range(TUNING.exact_chain_pivots):
        try:
            next(pivots)
        except StopIteration as stop:
            yield Outcome(proven(search.form.try_prove(stop.value)), count, state.basis())
            return


def _bits(term: tuple[int, mpq]) -> int:
    return max(term[1].numerator.bit_length(), term[1].denominator.bit_length())
