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
    from exactlp.methods.auto.highs.session import meanwhile

    highs = search.highs = search.highs or LoadedHighs(search.form, search.basis, may_cut=True)
    with meanwhile(lambda: _prepare_check(search)):
        guess, is_plain = highs.guess(), highs.lp.scaling.is_plain
    if highs.is_cut or not search.factors.in_series:
        highs.close()
    # In a series the exact solve reuses its factors, and so costs less than settling a doubt does.
    may_wait = is_refined(search) and not (search.factors.in_series and is_plain)
    if guess is not None:
        yield guess._replace(doubtful=guess.doubtful and may_wait)


def _prepare_check(search: Search) -> None:
    """Use the wait for HiGHS, unless the checker's model would add much to the peak of memory."""
    if search.form.m + search.form.n <= TUNING.prepare_check_up_to_variables:
        search.form.prepare_check()
