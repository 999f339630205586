"""Guess with HiGHS. Its basis is exactly optimal for most real models, so most solves end here."""

from collections.abc import Iterator

from exactlp.methods.auto.guess import Guess
from exactlp.methods.auto.search import Search
from exactlp.methods.auto.stages.iterative_refinement import is_refined
from exactlp.methods.auto.tuning import TUNING


def highs_in_doubles(search: Search) -> Iterator[Guess]:
    """A guess stays doubtful, and is not solved exactly, only if refinement will follow and settle it."""
    if search.size <= TUNING.tableau_up_to_size:
        return
    from exactlp.methods.auto.highs.loaded import LoadedHighs

    highs = search.highs = search.highs or LoadedHighs(search.form, search.basis, may_cut=True)
    guess, is_plain = highs.guess(), highs.lp.scaling.is_plain
    if highs.is_cut or not search.factors.in_series:
        highs.close()
    # In a series the exact solve reuses its factors, and so costs less than settling a doubt does.
    may_wait = is_refined(search) and not (search.factors.in_series and is_plain)
    if guess is not None:
        yield guess._replace(doubtful=guess.doubtful and may_wait)
