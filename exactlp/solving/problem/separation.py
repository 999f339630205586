"""Row generation: solve over a family of rows that is known only through a separation oracle."""

from collections.abc import Callable, Iterable, Mapping
from contextlib import suppress
from fractions import Fraction
from functools import cached_property
from typing import Any, cast

from gmpy2 import lcm, mpq

from exactlp.base.display import Report
from exactlp.base.errors import InputError, LimitReached
from exactlp.base.rationals import ZERO, quote, to_fraction
from exactlp.base.runtime import checkpoint, overtime, warn
from exactlp.lp.certificate import point_in, ray_in
from exactlp.lp.evidence import Ending
from exactlp.solving.problem.expressions import Relation
from exactlp.solving.problem.parts import Constraint, PartOwner
from exactlp.solving.solution import Solution, report_of

Separator = Callable[[dict[str, Fraction]], Any]
# A ray is tried at 2^bits for each of these. The last is beyond any number that can be written as text.
_DISTANCES = [0, *(1 << k for k in range(20))]
_BEYOND_DOUBLES = 512
_OVERTIME_SECONDS = 1  # For the solves that a separator makes itself, when it is asked after the limit.


class BoundOnly(Solution):
    """A round's Solution without its point, which may break a row that has not been generated.

    The certificate still has that point, since the tree prunes by its value. It is a true statement about the
    rows of its own model, and only its bound carries over to the whole family.
    """

    @property
    def status(self) -> Ending:
        return "limit"

    @cached_property
    def objective(self) -> None:
        return None

    @cached_property
    def x(self) -> None:
        return None

    def _report(self, most: int | None = 20) -> Report:
        return Report(report_of(self, most).facts)


def solve_over_family(problem: PartOwner, separate: Separator, solve: Callable[[], Solution]) -> Solution:
    """Solve, add the rows that `separate` returns, and repeat until it returns none.

    An infeasible subset of the rows proves the whole family infeasible. The iterations of all rounds are
    added up. Each round solves a relaxation of the family, so at a limit any round's bound holds, while a
    point counts only if `separate` accepts it.
    """
    iterations, strongest = 0, None
    while True:
        solution: Solution | None = None
        try:
            solution = solve()
            iterations += solution.iterations
            if solution.status == "infeasible" or not _cut_off(problem, separate, solution):
                solution.iterations = iterations
                return solution
        except (LimitReached, KeyboardInterrupt) as error:
            stop: Any = error
            # What `separate` raises may carry the solution of a model of its own, which is not passed on.
            if solution is None and getattr(stop, "solution", None) is not None:
                solution = cast(Solution, stop.solution)
                solution.iterations = iterations = iterations + solution.iterations
                if isinstance(stop, LimitReached) and _is_accepted(problem, separate, solution):
                    raise
            strongest = _stronger(strongest, solution)
            stop.solution = strongest and BoundOnly(strongest.certificate, strongest.method, iterations)
            raise
        strongest = _stronger(strongest, solution)


def _stronger(earlier: Solution | None, later: Solution | None) -> Solution | None:
    """Return the round with the tighter bound, or None if neither has a bound of an integer program."""
    if later is None or not later.model.integral or later.bound is None:
        return earlier
    if earlier is None or earlier.bound is None:
        return later
    is_weaker = later.bound < earlier.bound if later.model.sense == "min" else later.bound > earlier.bound
    return earlier if is_weaker else later


def _is_accepted(problem: PartOwner, separate: Separator, solution: Solution) -> bool:
    """Whether a search that has run out of time has left a point against which `separate` has no row."""
    with suppress(LimitReached), overtime(_OVERTIME_SECONDS):
        return solution.x is not None and not _cut_off(problem, separate, solution)
    return False


def _cut_off(problem: PartOwner, separate: Separator, solution: Solution) -> bool:
    """Add the rows that the point violates, or else a point along the ray. Return whether there were any."""
    names, point = solution.model.column_names, point_in(solution.certificate)
    x = dict(zip(names, point.dense(len(names)), strict=True))
    if _add_violated_rows(problem, separate, x):
        return True
    if solution.status != "unbounded":
        return False
    ray = ray_in(solution.certificate)
    reached, rates = 0, {names[j]: ray.value(j) for j in ray.entries}
    if solution.model.integral:  # Whole steps keep the integer variables whole.
        scale = lcm(1, *(rate.denominator for name, rate in rates.items() if name in solution.model.integers))
        rates = {name: scale * rate for name, rate in rates.items()}
    for bits in _DISTANCES:
        far = x | {name: x[name] + rate * (1 << bits) for name, rate in rates.items()}
        try:
            if _add_violated_rows(problem, separate, far):
                return True
        except OverflowError:
            if bits < _BEYOND_DOUBLES:
                raise
            break
        reached = bits
    warn(
        "unbounded is proven only for the rows so far: separate has none against the point, "
        f"nor 2^{reached} along the ray, but it cannot be asked about the whole ray"
    )
    return False


def _add_violated_rows(problem: PartOwner, separate: Separator, x: Mapping[str, mpq]) -> bool:
    """Ask `separate` about x, add what it returns, and return whether the problem has changed."""
    checkpoint()
    before = problem.model
    named = _rows_in(separate({name: to_fraction(value) for name, value in x.items()}))
    if problem.model == before and named and not any(_is_violated(problem, row, x) for _, row in named):
        _, first = named[0]
        raise InputError(f"separate returned no row that the point breaks: it meets {quote(repr(first))}")
    for name, row in named:
        if isinstance(row, Relation):
            problem._add_row(row, name)
        else:
            problem._constraint(row)
    return problem.model != before


def _rows_in(answer: Any) -> list[tuple[str | None, Relation | Constraint]]:
    """Return the rows that a separator gave, with their names: one row, a list, a mapping, or None."""
    named: list[tuple[str | None, Any]]
    if isinstance(answer, Mapping):
        named = list(answer.items())
    elif isinstance(answer, Iterable) and not isinstance(answer, str):
        named = [(None, row) for row in answer]
    else:
        named = [] if answer is None else [(None, answer)]
    for _, row in named:
        if not isinstance(row, Relation | Constraint):
            raise InputError(
                f"separate must return constraints in the problem's variables, not {type(row).__name__}"
            )
    return named


def _is_violated(problem: PartOwner, row: Relation | Constraint, x: Mapping[str, mpq]) -> bool:
    if isinstance(row, Constraint):  # It was in the problem already, so the point meets it.
        return False
    terms = problem._coefficients(row._linear).items()
    value = sum((a * x[problem._keys[number].name] for number, a in terms), ZERO)
    return (row._lower is not None and value < row._lower) or (row._upper is not None and value > row._upper)
