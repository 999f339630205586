"""COBRApy's flux variability, blocked reactions and gene deletions, exactly and with proof.

Each function takes COBRApy's arguments, and two more. `executor`, such as a Dask client's `get_executor()`,
does the work in place of `processes`. At `time_limit` the function raises LimitReached, whose `solution` is
the part of the result that is proven so far, and so does the KeyboardInterrupt of Ctrl-C. A stop while the
model is still being read, or its optimum found, brings no such part.
"""

import math
from collections.abc import Iterable, Sequence
from fractions import Fraction
from typing import TYPE_CHECKING, Any

from gmpy2 import mpq

from exactlp.adapters._cobra_model import Network, network_of, stopped_by, with_row
from exactlp.analysis.bounds.asking import FEASIBILITY, Asked, ask
from exactlp.analysis.bounds.question import Question, both_ends, objective_question
from exactlp.base.arguments import FLAG, NUMBER, WHOLE, Kind, checked, instance, naming
from exactlp.base.errors import InputError, import_extra
from exactlp.base.rationals import ONE, ZERO, quote, to_fraction, to_rational
from exactlp.base.runtime import limit_time, warn
from exactlp.checker import Answer
from exactlp.lp.basis import Basis, carried_over
from exactlp.lp.certificate import Certificate, objective_of
from exactlp.lp.model import Model, Row, costs_of, sparse_entries
from exactlp.methods.workspace import Workspace

if TYPE_CHECKING:
    from concurrent.futures import Executor

__all__ = ["BlockedReactions", "find_blocked_reactions", "flux_variability_analysis", "single_gene_deletion"]

_cobra: Any = import_extra("cobra", "cobra")
_pandas: Any = import_extra("pandas", "cobra")
_MODEL = instance("a COBRApy Model", _cobra.Model)
_ITEMS = Kind(
    "a list of the model's objects or their ids",
    lambda value: (
        (isinstance(value, Iterable) and not isinstance(value, bytes))
        or hasattr(value, "id")
        or WHOLE.fits(value)
    ),
)
# With fewer questions times columns, the work is done before other processes would have started.
_SHARED_FROM = 1_000_000
_NOT_AN_OPTIMUM = "under MOMA and ROOM, the growth is not the optimum of an LP, and need not be unique"

_Ends = dict[str, tuple[Fraction | float, Fraction | float]]


class BlockedReactions(list[str]):
    """The ids of the blocked reactions, as a list. `certificate` proves them blocked, and the others not.

    After a limit, `unproven` has the ids of the reactions about which neither is proven.

    >>> import cobra
    >>> blocked = find_blocked_reactions(cobra.io.load_model("textbook"))
    >>> len(blocked), blocked.unproven, blocked.certificate.status
    (8, (), 'claims')
    """

    certificate: Certificate
    unproven: tuple[str, ...]


@checked(model=_MODEL, reaction_list=_ITEMS, fraction_of_optimum=NUMBER, pfba_factor=NUMBER)
def flux_variability_analysis(
    model: Any,
    reaction_list: Any = None,
    loopless: str | bool | None = None,
    fraction_of_optimum: Any = 1.0,
    pfba_factor: Any = None,
    processes: int | None = None,
    *,
    executor: "Executor | None" = None,
    time_limit: float | None = None,
) -> Any:
    """Return a DataFrame with each reaction's `minimum` and `maximum` flux, as Fractions.

    `loopless` is refused. A flux without a bound has an infinity. The frame's `attrs["certificate"]` proves
    the optimum and every entry. After a limit, the frame has only the reactions with both ends proven.

    >>> import cobra
    >>> flux_variability_analysis(cobra.io.load_model("textbook"), ["ATPM"]).loc["ATPM", "maximum"]
    Fraction(839, 100)
    """
    if loopless not in (None, False):
        raise InputError(
            f"loopless={loopless!r} is not supported: the loopless fluxes are not those of an LP"
        )
    names, count = _ids(model.reactions, reaction_list, "reaction"), _process_count(processes)
    fraction, factor = _exact("fraction_of_optimum", fraction_of_optimum), None
    if pfba_factor is not None and (factor := _exact("pfba_factor", pfba_factor)) < 1:
        warn("pfba_factor should be at least 1")
    with limit_time(time_limit):
        plain, fluxes = network_of(model, merge=factor is None)
        best, start = _optimum(plain, "the model")
        lp, added = _keeping_objective(plain, fraction * best), len(plain.column_names) + len(plain.row_names)
        # Each added row rests on an optimum. The certificate proves that too, by a claim that frees the row.
        premises = [objective_question(plain)._replace(changes=((added, None, None),))]
        if factor is not None:
            total = sparse_entries({j: ONE for terms in fluxes.values() for j, _ in terms})
            least = Question("total flux", "min", total)
            parsimonious, _ = _optimum(least.as_minimisation(lp), "the model at this fraction_of_optimum")
            lp = with_row(lp, Row("flux_sum", None, factor * parsimonious, total))
            premises = [q._replace(changes=(*q.changes, (added + 1, None, None))) for q in (*premises, least)]
        start = start and carried_over(start, plain, lp)
        ends, asked = _flux_ends(Network(lp, fluxes), names, count, executor, premises=premises, start=start)
    if asked.is_infeasible:
        cause = "fraction_of_optimum" if factor is None else "pfba_factor"
        raise _no_optimum("infeasible", asked.certificate, f"the model at this {cause}")
    proven = [name for name in names if name in ends]
    frame = _pandas.DataFrame([ends[name] for name in proven], proven, ["minimum", "maximum"], dtype=object)
    frame.attrs["certificate"] = asked.certificate
    return asked.finish(frame)


@checked(model=_MODEL, reaction_list=_ITEMS, zero_cutoff=NUMBER, open_exchanges=FLAG)
def find_blocked_reactions(
    model: Any,
    reaction_list: Any = None,
    zero_cutoff: Any = None,
    open_exchanges: bool = False,
    processes: int | None = None,
    *,
    executor: "Executor | None" = None,
    time_limit: float | None = None,
) -> BlockedReactions:
    """Return the ids of the reactions that can carry no flux, in a list that has a `certificate`.

    Without `zero_cutoff`, a flux must be exactly 0 to count as none. As in COBRApy, only the points with an
    objective no worse than 0 count. If there is no such point, they all do.

    >>> import cobra
    >>> find_blocked_reactions(cobra.io.load_model("textbook"), ["PGK", "FRUpts2"])
    ['FRUpts2']
    """
    names, count = _ids(model.reactions, reaction_list, "reaction"), _process_count(processes)
    if (cutoff := ZERO if zero_cutoff is None else _exact("zero_cutoff", zero_cutoff)) < 0:
        raise InputError(f"zero_cutoff must be at least 0, not {zero_cutoff}")
    with limit_time(time_limit):
        plain, fluxes = network_of(model, opened=model.exchanges if open_exchanges else ())
        for lp in (_keeping_objective(plain, ZERO), plain):
            ends, asked = _flux_ends(Network(lp, fluxes), names, count, executor, cutoff=cutoff)
            if not asked.is_infeasible:
                break
        else:
            raise _no_optimum("infeasible", asked.certificate, "the model")
    sizes = [(name, max(max(end, -end) for end in ends[name])) for name in names if name in ends]
    blocked = BlockedReactions(name for name, size in sizes if not size or size < to_fraction(cutoff))
    blocked.certificate, blocked.unproven = asked.certificate, tuple(n for n in names if n not in ends)
    return asked.finish(blocked)


@checked(model=_MODEL, gene_list=_ITEMS)
def single_gene_deletion(
    model: Any,
    gene_list: Any = None,
    method: str = "fba",
    solution: Any = None,
    processes: int | None = None,
    *,
    executor: "Executor | None" = None,
    time_limit: float | None = None,
    **kwargs: Any,
) -> Any:
    """Return a DataFrame with the `ids`, the `growth` as a Fraction, and the `status` of each knock-out.

    Any `method` but "fba" is refused. Where the status is "infeasible" or "unbounded", the growth is NaN. The
    frame's `attrs["certificate"]` proves every row. After a limit, the frame has only the proven rows.

    >>> import cobra
    >>> single_gene_deletion(cobra.io.load_model("textbook"), ["b2779"]).growth[0]
    Fraction(0, 1)
    """
    if method != "fba":
        raise InputError(f"the method {quote(method)} is not supported, only 'fba': {_NOT_AN_OPTIMUM}")
    if unused := [*(["solution"] if solution is not None else []), *kwargs]:
        raise InputError(f"the method 'fba' has no use for the argument {quote(unused[0])}")
    if "moma_old_objective" in model.solver.variables:
        raise InputError(f"a model that add_moma has changed is not supported: {_NOT_AN_OPTIMUM}")
    genes, count = list(dict.fromkeys(_ids(model.genes, gene_list, "gene"))), _process_count(processes)
    with limit_time(time_limit):
        lp, fluxes = network_of(model)
        # Genes that stop the same reactions share a claim. The first is that of the model as it is.
        groups: dict[tuple[int, ...], list[str]] = {(): []}
        for gene in genes:
            stopped = {j for reaction in stopped_by(model.genes.get_by_id(gene)) for j, _ in fluxes[reaction]}
            groups.setdefault(tuple(sorted(stopped)), []).append(gene)
        objective = objective_question(lp)
        questions = [
            objective._replace(
                name=", ".join(ids) or "objective", changes=tuple((j, ZERO, ZERO) for j in columns)
            )
            for columns, ids in groups.items()
        ]
        asked = _ask(lp, questions, count, executor)
    answers = {gene: asked.answers.get(index) for index, ids in enumerate(groups.values()) for gene in ids}
    rows = [
        ({gene}, _value(answer) if answer.status == "optimal" else math.nan, answer.status)
        for gene in genes
        if (answer := answers[gene]) is not None
    ]
    frame = _pandas.DataFrame(rows, columns=["ids", "growth", "status"], dtype=object)
    frame.attrs["certificate"] = asked.certificate
    return asked.finish(frame)


def _ids(known: Any, given: Any, kind: str) -> list[str]:
    """Return the ids of reactions or genes that are given as objects, ids or positions."""
    if given is None:
        return [item.id for item in known]
    names = []
    for item in given if isinstance(given, Iterable) and not isinstance(given, str) else [given]:
        is_position = WHOLE.fits(item) and -len(known) <= item < len(known)
        name = known[int(item)].id if is_position else getattr(item, "id", item)
        if not isinstance(name, str) or not known.has_id(name):
            raise InputError(f"{kind}_list: the model has no {kind} {quote(str(name))}")
        names.append(str(name))
    return names


def _process_count(processes: int | None) -> int:
    count: int = _cobra.Configuration().processes if processes is None else processes
    if count < 1:
        raise InputError(f"processes must be at least 1, not {count}")
    return count


def _exact(name: str, value: Any) -> mpq:
    with naming(name):
        return to_rational(value)


def _keeping_objective(lp: Model, value: mpq) -> Model:
    """Return the LP with a last row that keeps its objective no worse than `value`."""
    lower, upper = (value - lp.offset, None) if lp.sense == "max" else (None, value - lp.offset)
    return with_row(lp, Row("fva_old_objective", lower, upper, costs_of(lp)))


def _optimum(lp: Model, what: str) -> tuple[mpq, Basis | None]:
    outcome = Workspace(lp).solve()
    if outcome.certificate.status != "optimal":
        raise _no_optimum(outcome.certificate.status, outcome.certificate, what)
    return objective_of(outcome.certificate), outcome.basis


def _no_optimum(status: str, certificate: Certificate, what: str) -> Exception:
    """Return the exception that COBRApy's callers catch, with the proof as its `certificate`."""
    kind = _cobra.exceptions.Infeasible if status == "infeasible" else _cobra.exceptions.Unbounded
    error: Exception = kind(f"{what} is {status}, which the exception's `certificate` proves")
    vars(error)["certificate"] = certificate
    return error


def _flux_ends(
    network: Network,
    names: Sequence[str],
    processes: int,
    executor: "Executor | None",
    *,
    cutoff: mpq | None = None,
    premises: Sequence[Question] = (),
    start: Basis | None = None,
) -> tuple[_Ends, Asked]:
    """Return the least and the greatest flux of the reactions for which both are proven.

    The `premises` are proven with them. With a `cutoff`, any feasible flux past it may stand for an end.
    """
    wanted = [Question(name, "min", network.fluxes[name], cutoff=cutoff) for name in dict.fromkeys(names)]
    first = [FEASIBILITY, *premises]
    asked = _ask(
        network.lp, [*first, *(end for q in wanted for end in both_ends(q))], processes, executor, start
    )
    ends: _Ends = {}
    for k, question in enumerate(wanted):
        least, greatest = (asked.answers.get(len(first) + 2 * k + end) for end in (0, 1))
        if least is not None and greatest is not None:
            ends[question.name] = _value(least), _value(greatest)
    return ends, asked


def _ask(
    lp: Model,
    questions: Sequence[Question],
    processes: int,
    executor: "Executor | None",
    start: Basis | None = None,
) -> Asked:
    if executor is not None or processes == 1 or len(questions) * len(lp.column_names) < _SHARED_FROM:
        return ask(lp, questions, executor, start)
    from exactlp.base.workers import workers

    with workers(processes, None) as pool:
        return ask(lp, questions, pool, start)


def _value(answer: Answer) -> Fraction | float:
    if answer.status == "unbounded":
        return -math.inf if answer.sense == "min" else math.inf
    return to_fraction(mpq(*answer.objective))
