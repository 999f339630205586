"""Guess with the simplex method in ever longer floats, for a model on which doubles cannot go on.

The idea is that of Applegate, Cook, Dash and Espinoza, "Exact solutions to linear programming problems".
"""

from collections.abc import Iterator, Sequence

from exactlp.methods.auto.guess import Guess
from exactlp.methods.auto.search import Search
from exactlp.methods.auto.tuning import TUNING


def precision_boosting(search: Search) -> Iterator[Guess | None]:
    is_full = 100 * search.form.model.nonzeros >= TUNING.dense_from_percent * search.size
    return _guesses(search, TUNING.mpfr_bits, is_dense=is_full and search.size <= TUNING.dense_up_to_size)


def boost_to_vertex(search: Search) -> Iterator[Guess | None]:
    """Bring the free variables into a large model's optimal basis, which the sparse method always does."""
    if search.size > TUNING.refine_above_size:
        yield from _guesses(search, TUNING.mpfr_bits[:1], is_dense=False)


def _guesses(search: Search, precisions: Sequence[int], is_dense: bool) -> Iterator[Guess | None]:
    from exactlp.methods.auto.highs.outliers import outlier_bits
    from exactlp.methods.auto.highs.scaling import balance
    from exactlp.methods.auto.highs.tables import Tables
    from exactlp.methods.auto.sparse_mpfr import guess_sparsely
    from exactlp.methods.auto.tableau import guess_in_bits

    units, objective = scaling = balance(tables := Tables(search.form.model))
    more = 2 * outlier_bits(tables, scaling)  # Half of a float's bits are for breaking ties.
    guess = guess_in_bits if is_dense else guess_sparsely
    for bits in precisions:
        yield guess(search.form, [*units.tolist(), objective], search.start, bits + more)
