"""The driver: run a method, and hand back only what the checker has accepted."""

import importlib
from collections.abc import Generator, Mapping
from dataclasses import replace
from typing import TYPE_CHECKING, Any

from gmpy2 import mpq

from exactlp.base.arguments import checked, naming
from exactlp.base.errors import InputError
from exactlp.base.files import StrPath
from exactlp.base.rationals import to_rational
from exactlp.base.runtime import limit_time
from exactlp.lp.basis import Basis
from exactlp.lp.certificate import prove
from exactlp.lp.evidence import Infeasible
from exactlp.lp.model import LP, MODEL, Model, first_crossed, require_continuous
from exactlp.methods.protocol import Events, Formulation, Iterate, Recorder, Result, Run, Settings, finish
from exactlp.methods.reach import warn_if_out_of_reach
from exactlp.solving.options import Options, Start
from exactlp.solving.solution import Solution
from exactlp.solving.warm import WARM_START, warmed

if TYPE_CHECKING:
    from exactlp.solving.trace import Step


@checked(model=MODEL, warm_start=WARM_START)
def solve(
    model: Model,
    method: str = "auto",
    *,
    textbook: bool = False,
    time_limit: float | None = None,
    rule: str | None = None,
    start: Start | None = None,
    alpha: Any = None,
    epsilon: Any = None,
    trace: StrPath | None = None,
    warm_start: Solution | StrPath | Mapping[str, Any] | None = None,
    gap: Any = 0,
    form: str | None = None,
    radius: Any = None,
    origin: Start | None = None,
    theta: Any = None,
) -> Solution:
    """Decide whether `model` is optimal, infeasible or unbounded, and return the Solution with its proof.

    `method` is "auto", "simplex", "karmarkar", "affine" or "ellipsoid". `textbook` uses the papers' constants
    and stopping tests. `rule` is the pivot rule of "simplex": "largest-coefficient" or "lowest-index".
    `start` is an interior point for "affine", by name or in column order. `alpha` and `epsilon` set the step
    and the stop of "karmarkar" and "affine".

    `form` is the problem that a method iterates on. For "karmarkar" it is "avila" for Avila's own Phase I, or
    "given" for a model that is in Karmarkar's form already. For "simplex" it is "two-phase", which adds
    artificial variables. `radius` is that of the first ball of "ellipsoid". Without `start`, "affine"
    searches for one from `origin`, which may be any point, and begins `theta` above the highest face there.

    `trace` names a file for the exact iterates. `warm_start` is the Solution of a similar model, or a file
    with a basis, a point or a certificate, or a point by name. LimitReached is raised after `time_limit`
    seconds.

    An integer program is solved by branch and bound, with the method "auto" and no trace. The search stops
    with the status "within_gap" once the bound is within `gap` times the best objective's size of it. At a
    time limit or Ctrl-C, the exception's `solution` has the best point and the bound that are proven, and as
    `warm_start` it lets the search go on.

    >>> import exactlp
    >>> model = exactlp.read("examples/mora.lp")
    >>> exactlp.solve(model)
    <Solution: optimal, objective 472>
    >>> exactlp.solve(model, "simplex").x["x2"]
    Fraction(180, 1)
    >>> exactlp.solve(exactlp.read("examples/knapsack.lp"))
    <Solution: optimal, objective 3>
    """
    allowed = gap_of(gap)
    options = Options(method, textbook, rule, start, alpha, epsilon, form, radius, origin, theta)
    if method != "auto" or trace is not None:
        options.check()
        require_continuous(model, what="a trace" if method == "auto" else f"the method {method}")
    settings = options.settings_for(model)
    with limit_time(time_limit):
        if model.integral:
            from exactlp.solving.integers import solve_integer

            return solve_integer(model, allowed, warm_start)
        return solve_recorded(model, method, warmed(settings, model, method, warm_start), trace)


def solve_recorded(
    model: Model, method: str, settings: Settings, trace: StrPath | None, record: Recorder | None = None
) -> Solution:
    """Solve with checked settings, handing each event of the run to `record` and to the file `trace`."""
    run = begin(model, method, replace(settings, traced=trace is not None or record is not None))
    given_start = settings.start is not None or settings.basis is not None
    return drive(run, None, trace, record, model=model, given_start=given_start)


@checked(model=LP)
def iterates(
    model: Model,
    method: str,
    *,
    textbook: bool = False,
    rule: str | None = None,
    start: Start | None = None,
    alpha: Any = None,
    epsilon: Any = None,
    form: str | None = None,
    radius: Any = None,
    origin: Start | None = None,
    theta: Any = None,
) -> Generator["Step", None, Solution]:
    """Yield a Step for each exact iterate of `method` on `model`, as the method runs.

    The other arguments are those of `solve`. The generator's return value is the Solution.

    >>> import exactlp
    >>> model = exactlp.read("examples/mora.lp")
    >>> steps = list(exactlp.iterates(model, "simplex"))
    >>> steps[-1].point
    (Fraction(220, 1), Fraction(180, 1))
    """
    from exactlp.solving.trace import steps_of

    options = Options(method, textbook, rule, start, alpha, epsilon, form, radius, origin, theta)
    return (yield from steps_of(begin(model, method, options.settings_for(model))))


def solve_from(model: Model, basis: Basis | None) -> Solution:
    """Solve by `auto`, starting from a basis that may be anything from optimal to nonsense."""
    return finish(begin(model, "auto", Settings(basis=basis)))


def gap_of(given: Any) -> mpq:
    with naming("gap"):
        gap = to_rational(given)
    if gap < 0:
        raise InputError(f"gap must be at least 0, not {given}")
    return gap


def begin(model: Model, method: str, settings: Settings) -> Generator[Formulation | Iterate, None, Solution]:
    """Return a method's run, which yields its events and then returns the Solution.

    One method may hand over to another, so the Solution credits the last that ran.
    """
    if first_crossed(require_continuous(model)):
        yield Formulation(method)
        return Solution(prove(model, Infeasible()), method, 0)
    warn_if_out_of_reach(model, method, settings.textbook)
    run: Run = importlib.import_module(f"exactlp.methods.{method}").run(model, settings)
    for event in (events := Events(run)):
        if isinstance(event, Formulation):
            method = event.method
        yield event
    certificate, iterations, basis = events.result
    if certificate.model is not model:
        raise RuntimeError(f"the method {method} answered another model")
    return Solution(certificate, method, iterations, basis)


def drive(
    run: Generator[Formulation | Iterate, None, Result],
    time_limit: float | None,
    trace: StrPath | None,
    record: Recorder | None = None,
    **opening: Any,
) -> Result:
    """Run to the end within the time limit, and write the trace if one is wanted.

    `opening` is for the trace's first header, as in `writing`.
    """
    with limit_time(time_limit):
        if trace is None:
            return finish(run, record)
        from exactlp.solving.trace import writing

        with writing(trace, record, **opening) as write:
            result = finish(run, write)
            write.end(result)
        return result
