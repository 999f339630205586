"""The least and the greatest value of each variable or expression, with one certificate for them all."""

from collections.abc import Iterable, Iterator, Mapping, Sequence
from fractions import Fraction
from typing import TYPE_CHECKING, Any, Literal

from gmpy2 import mpq

from exactlp.analysis.bounds.asking import FEASIBILITY, Asked, ask
from exactlp.analysis.bounds.expressions import questions_of
from exactlp.analysis.bounds.question import both_ends
from exactlp.base.arguments import NAMES, Kind, checked
from exactlp.base.display import Displayed, Report, Table
from exactlp.base.rationals import quote, short_text, to_fraction
from exactlp.base.runtime import limit_time
from exactlp.lp.certificate import Certificate
from exactlp.lp.model import MODEL, Model, ModelSource, require_continuous

if TYPE_CHECKING:
    from concurrent.futures import Executor

_Ends = tuple[Fraction | None, Fraction | None]


class Bounds(Displayed, Mapping[str, _Ends]):
    """What `bounds` returns: a mapping from each name to its least and its greatest value.

    An end is a Fraction, or None where it is proven that there is no bound. `certificate` proves them all.
    `status` is "feasible", "infeasible" or "limit". An infeasible model has no values, so its mapping is
    empty. After a limit, the mapping has the names with both ends proven, and `unproven` has the others.

    >>> import exactlp
    >>> found = exactlp.bounds(exactlp.read("examples/infeasible.lp"))
    >>> found.status, len(found)
    ('infeasible', 0)
    """

    def __init__(self, names: Sequence[str], asked: Asked) -> None:
        self.certificate: Certificate = asked.certificate
        self._names = names
        # Each proven end, by its name and 0 for the least or 1 for the greatest.
        self._ends = {
            (answer.name, int(answer.sense == "max")): (
                None if answer.status == "unbounded" else to_fraction(mpq(*answer.objective))
            )
            for index, answer in asked.answers.items()
            if index
        }
        self._pairs = {
            name: (self._ends[name, 0], self._ends[name, 1])
            for name in names
            if (name, 0) in self._ends and (name, 1) in self._ends
        }
        is_infeasible = asked.is_infeasible
        self.unproven = tuple(name for name in names if not (is_infeasible or name in self._pairs))
        self.status: Literal["feasible", "infeasible", "limit"] = (
            "infeasible" if is_infeasible else "limit" if self.unproven or not asked.answers else "feasible"
        )

    def __getitem__(self, name: Any) -> _Ends:
        name = getattr(name, "name", name)
        if name not in self._pairs and self.status != "feasible" and name in self._names:
            why = (
                "the model is infeasible" if self.status == "infeasible" else "a limit came before the proof"
            )
            raise KeyError(f"there are no bounds of {quote(name)}: {why}")
        return self._pairs[name]

    def __iter__(self) -> Iterator[str]:
        return iter(self._pairs)

    def __len__(self) -> int:
        return len(self._pairs)

    def _cells(self, name: str) -> list[Fraction | str]:
        """Return both ends for a table, with a word wherever there is no number."""
        missing = "infeasible" if self.status == "infeasible" else "unproven"
        ends = [self._ends.get((name, end), missing) for end in (0, 1)]
        return [word if end is None else end for end, word in zip(ends, ("-inf", "inf"), strict=True)]

    def _report(self, most: int | None = 20) -> Report:
        facts = [("status", self.status + (" (LP relaxation)" if self.certificate.model.relaxed else ""))]
        if self.status == "infeasible":
            return Report([*facts, ("bounds", "none: it is proven that no point is feasible")])
        if self.status == "limit":
            facts.append(("proven", f"both ends of {len(self)} of {len(self._names)}"))
        rows = [
            (name, *(cell if isinstance(cell, str) else short_text(cell) for cell in self._cells(name)))
            for name in self._names[:most]
        ]
        table = Table("bounds", rows, ("name", "least", "greatest"), len(self._names) - len(rows))
        return Report(facts, [table])


@checked(
    model=Kind(MODEL.description, MODEL.fits),
    of=Kind(
        "a list of names, or a mapping from labels to expressions",
        lambda value: NAMES.fits(value) or hasattr(value, "_problem"),
    ),
)
def bounds(
    model: Model | ModelSource,
    of: Iterable[Any] | Mapping[str, Any] | None = None,
    *,
    executor: "Executor | None" = None,
    time_limit: float | None = None,
) -> Bounds:
    """Return the least and the greatest value of each variable over an LP's feasible set, with proof.

    The model's objective plays no part. `of` lists the names of variables or rows, or maps labels to
    expressions. An expression is a name, a Problem's Expression, or a mapping from names to coefficients.
    `executor`, such as a `ProcessPoolExecutor`, shares the work out, and the proofs are checked here.

    At `time_limit` this raises LimitReached, whose `solution` is the Bounds that are proven so far. The
    KeyboardInterrupt of Ctrl-C has them too.

    >>> import exactlp
    >>> model = exactlp.model_from_arrays([0, 0], A_ub=[[3, -1]], b_ub=[1], bounds=[(None, None), (0, 1)])
    >>> exactlp.bounds(model, of={"first": {model.column_names[0]: 1}})["first"]
    (None, Fraction(2, 3))
    """
    lp = require_continuous(MODEL.plain(model), what="bounds")
    wanted = questions_of(model, lp, of)
    pairs = [end for question in wanted for end in both_ends(question)]
    with limit_time(time_limit):
        asked = ask(lp, [FEASIBILITY, *pairs], executor)
    return asked.finish(Bounds([question.name for question in wanted], asked))
