"""Remove the redundant rows and bounds of an LP, and find the inequalities that are always tight.

interior    the inequalities that are always tight, and a point strictly inside all the others
hull        the affine hull: independent equations, and the directions that keep them
facets      what is known of each other inequality, and the exact tests that add to that
polar       those inequalities in doubles, in well-conditioned coordinates
dense       guesses in few dimensions, by many small simplex runs at once
witnesses   guesses in many dimensions that an inequality is needed, by HiGHS
pushing     one LP for an inequality, which always settles it
one_by_one  the loop over those two, and the jobs for workers
search      the order of the steps, and the certificate
result      what the accepted certificate says, by name
"""

from typing import TYPE_CHECKING

from exactlp.analysis.simplify.result import Simplified as Simplified
from exactlp.analysis.simplify.result import result_of
from exactlp.analysis.simplify.search import Search
from exactlp.base.arguments import checked
from exactlp.base.errors import LimitReached
from exactlp.base.runtime import limit_time, overtime
from exactlp.lp.model import MODEL, Model, require_continuous

if TYPE_CHECKING:
    from concurrent.futures import Executor


@checked(model=MODEL)
def simplify(
    model: Model, *, time_limit: float | None = None, executor: "Executor | None" = None
) -> Simplified:
    """Return a model with the same feasible set and no redundant row or bound, with a proof of both.

    An inequality that is always tight becomes an equation, and an equation that follows from the others is
    dropped. Of duplicates, the first stays. `model` must be an LP. The work on a large one is shared out on
    `executor`, such as a `ProcessPoolExecutor`.

    At `time_limit` this raises LimitReached, whose `solution` is a Simplified with the status "limit" and the
    changes that are proven so far. The KeyboardInterrupt of Ctrl-C has that too.

    >>> import exactlp
    >>> model = exactlp.model_from_arrays([1, 1], A_ub=[[1, 1], [1, 2]], b_ub=[1, 2])
    >>> exactlp.simplify(model).redundant
    ['ub1']
    """
    search = Search(require_continuous(model, what="simplify"), executor)
    try:
        with limit_time(time_limit):
            return result_of(search.run())
    except (LimitReached, KeyboardInterrupt) as stop:
        with overtime(None):
            vars(stop)["solution"] = result_of(search.so_far())
        raise
