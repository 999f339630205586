"""Search for a float solver's errors, group them by kind, and shrink one of each."""

import math
import os
import time
from collections import Counter, deque
from collections.abc import Callable, Generator, Iterable, Iterator
from concurrent.futures import Executor, Future, wait
from contextlib import closing, suppress
from itertools import count
from typing import Any, TypeVar

from exactlp.base.arguments import PATH, SECONDS, SEED, WHOLE, checked, require
from exactlp.base.arguments import Kind as Type
from exactlp.base.errors import InputError
from exactlp.base.files import StrPath, make_folder
from exactlp.base.runtime import observe, progress, warn
from exactlp.base.signals import uninterrupted
from exactlp.formats.models import read
from exactlp.judging import tolerance_of
from exactlp.lp.model import MODEL, Model, first_crossed, in_doubles, label
from exactlp.oracles.attempts import Kind
from exactlp.oracles.batches import SEARCH_SECONDS, Batch, Fault, Setup, run_batch
from exactlp.oracles.findings import Finding, save
from exactlp.oracles.integer.drawing import parent_from
from exactlp.oracles.integer.truths import settle
from exactlp.oracles.named import require_integer_mode
from exactlp.oracles.processes import Solver, close_solver
from exactlp.oracles.shrinking import shrink, with_plain_names
from exactlp.oracles.solvers import as_readers_agree, require_solver, version_of
from exactlp.solving.driver import solve
from exactlp.solving.solution import Solution

Value = TypeVar("Value")

_BATCH = 50
# A batch mutates the close cases of those at least this far back, so the order of work does not matter.
_LAG, _MOST_CLOSE = 32, 20
_SHRINK_SECONDS, _OVERTIME_SECONDS = 15, 10
_QUICK_TIMEOUT = 0.25


@checked(
    solver=Type("a name, a command or a function", lambda value: isinstance(value, str) or callable(value)),
    seconds=SECONDS,
    seed=SEED,
    cases=WHOLE,
    models=Type(
        "a list of models or files",
        lambda value: isinstance(value, Iterable | Model | os.PathLike) and not isinstance(value, bytes),
    ),
    none=["seconds"],
)
def hunt(
    solver: Solver,
    seconds: float | None = 60,
    seed: int = 0,
    *,
    cases: int | None = None,
    models: Iterable[Model | StrPath] = (),
    out: StrPath | None = None,
    time_limit: float = 2,
    tolerance: Any = None,
    executor: Executor | None = None,
    integer: bool = False,
) -> Iterator[Finding]:
    """Search for a float solver's errors, and yield a `Finding` for each kind, shrunk and with its proof.

    `solver` is a name, a command as for `audit`, or a function of SciPy's `linprog` keywords. The search ends
    after `seconds`, or after `cases`, and the same `seed` gives the same cases. `models` are mutated and
    rewritten, beside our own. Each finding gets a folder in `out`. `time_limit` is the solver's time for one
    small case. `executor` runs the cases in parallel.

    With `integer`, the cases are integer programs. A function then also gets `integrality`, and a named
    solver runs with its gap at 0.

    A named solver is allowed its own tolerances, unless `tolerance` is given. A case that it refuses, or that
    is outside its range, is no finding: a warning at the end counts those.

    >>> def always_infeasible(**arguments):
    ...     return {"status": "infeasible"}
    >>> sorted(finding.kind for finding in hunt(always_infeasible, cases=20))
    ['optimal called infeasible', 'unbounded called infeasible']
    """
    return _with_warnings(
        Hunt(solver, seconds, seed, cases, models, out, time_limit, tolerance, executor, bool(integer))
    )


def _with_warnings(search: "Hunt") -> Iterator[Finding]:
    yield from search.findings()
    for name, count_and_cause in search.not_taken():
        warn(f"cases {name}: {count_and_cause}")


class Hunt:
    """A hunt under way. `outcomes` counts the cases so far, and `counts` the faults, by kind and options."""

    def __init__(
        self,
        solver: Solver,
        seconds: float | None,
        seed: int,
        cases: int | None,
        models: Iterable[Model | StrPath],
        out: StrPath | None,
        time_limit: float,
        tolerance: Any,
        executor: Executor | None,
        integer: bool = False,
    ) -> None:
        if integer:
            require_integer_mode(solver)
        if executor is None or callable(solver):
            require_solver(solver)
        if not (seconds is None or seconds >= 0) or (cases or 0) < 0 or not 0 < time_limit < 10**6:
            raise InputError(
                "the seconds and cases must be at least 0, and the time limit above 0 and finite"
            )
        sources = [models] if isinstance(models, Model | str | os.PathLike) else models
        given = tuple(_given(source, integer) for source in sources)
        tolerance = None if tolerance is None else tolerance_of(tolerance)
        self.setup = Setup(solver, seed, time_limit, tolerance, math.inf, given, integer)
        self.seconds, self.cases, self.out, self.executor = seconds, cases, out, executor
        self.outcomes, self.counts = Counter[str](), Counter[tuple[Kind, int]]()
        self.found: dict[Kind, Finding] = {}
        self.version, self.started = "", time.time()
        self._waiting: dict[Kind, Fault] = {}
        self._first_causes: dict[str, str] = {}

    def not_taken(self) -> list[tuple[str, str]]:
        """Return a label, and a count with the first cause, for each kind of case that tested nothing."""
        return [
            (name.replace("_", " "), f"{self.outcomes[name]:,}, which are no findings. The first: {cause}")
            for name, cause in sorted(self._first_causes.items())
        ]

    def findings(self) -> Generator[Finding, None, None]:
        """Yield each finding. After Ctrl-C, the faults not yet shrunk follow, and then it is raised again."""
        try:
            self.version = self._call(_version, self.setup.solver)
            if self.out is not None:
                make_folder(self.out)
            self.started = time.time()
            if self.seconds is not None:
                self.setup = self.setup._replace(deadline=self.started + self.seconds)
            with closing(self._batches()) as batches:
                for _ in batches:
                    while self._waiting:
                        kind, fault = next(iter(self._waiting.items()))
                        yield self._keep(kind, self._call(_shrunk, self.setup._replace(given=()), fault))
        except KeyboardInterrupt:
            yield from [self._keep(kind, fault) for kind, fault in list(self._waiting.items())]
            raise
        finally:
            close_solver()

    def _keep(self, kind: Kind, fault: Fault) -> Finding:
        solver = self.setup.solver
        finding = Finding(fault.truth, fault.attempt, self.version, self.setup.options[fault.options])
        with uninterrupted():
            self.found[kind] = finding = finding if self.out is None else save(finding, solver, self.out)
            del self._waiting[kind]
        return finding

    def _batches(self) -> Generator[None, None, None]:
        """Run the batches, and yield each time that one has been counted. They are counted in order."""
        close, planned = deque[Solution](maxlen=_MOST_CLOSE), 0
        delayed, pending = deque[list[Solution]](), deque[Future[Batch]]()
        try:
            for number in count():
                size = _BATCH if self.cases is None else min(_BATCH, self.cases - planned)
                if size <= 0 or time.time() >= self.setup.deadline:
                    break
                if len(pending) == _LAG:
                    delayed.append(self._take(self._result(pending.popleft())))
                    yield
                if number >= _LAG:
                    close.extend(delayed.popleft())
                planned += size
                if self.executor is not None:
                    pending.append(self.executor.submit(run_batch, self.setup, number, size, list(close)))
                    continue
                batch = Batch()
                try:
                    run_batch(self.setup, number, size, list(close), batch)
                finally:
                    delayed.append(self._take(batch))
                yield
            while pending:
                delayed.append(self._take(self._result(pending.popleft())))
                yield
        finally:
            for future in pending:
                future.cancel()

    def _take(self, batch: Batch) -> list[Solution]:
        """Count a batch, queue its new kinds of fault for shrinking, and return its near misses."""
        self.outcomes += batch.outcomes
        self.counts += batch.counts
        self._first_causes = batch.not_taken | self._first_causes
        self._waiting |= {kind: fault for kind, fault in batch.smallest.items() if kind not in self.found}
        self._show()
        return batch.close

    def _show(self) -> None:
        done, kinds = self.outcomes.total(), len(self.found) + len(self._waiting)
        stage = f"{kinds} found, {time.time() - self.started:.0f} s; cases"
        progress(stage, done, self.cases)

    def _call(self, function: Callable[..., Value], *arguments: Any) -> Value:
        """Call a function where the solver is installed, which may be only on the workers."""
        if self.executor is None:
            return function(*arguments)
        return self._result(self.executor.submit(function, *arguments))

    def _result(self, future: Future[Value]) -> Value:
        while not wait([future], timeout=0.2).done:
            self._show()
        return future.result()


def _given(source: Model | StrPath, integer: bool) -> Solution:
    """Solve a user's model in the form in which the solver will get it."""
    source = MODEL.plain(source)
    require(
        "each of models", source, Type("a Model or a path", lambda m: isinstance(m, Model) or PATH.fits(m))
    )
    model = source if isinstance(source, Model) else read(source)
    if model.integral and not integer:
        raise InputError(
            f"{model.name or 'a model'} has integer variables: hunt with --integer (in Python, "
            "integer=True), or take its LP relaxation with --relax"
        )
    if (crossed := first_crossed(model)) or not model.columns:
        cause = f"the bounds of {label(crossed)} cross" if crossed else "it has no columns"
        raise InputError(
            f"{model.name or 'a model'} is no start for a hunt, since solvers refuse it: {cause}"
        )
    in_doubles(model)
    plain = with_plain_names(as_readers_agree(model))
    return parent_from(plain) if integer else solve(plain)


def _version(solver: Solver) -> str:
    require_solver(solver)
    return version_of(solver)


def _shrunk(setup: Setup, fault: Fault) -> Fault:
    """Return the smallest case found with the same kind of fault. A hang is tried briefly, then confirmed."""
    kind, best, end = fault.attempt.kind, fault, setup.deadline
    setup = setup._replace(deadline=math.inf)
    quick = setup._replace(seconds=min(setup.seconds, _QUICK_TIMEOUT)) if kind.outcome == "timeout" else setup
    deadline = min(time.time() + _SHRINK_SECONDS + fault.size / 10, max(time.time(), end) + _OVERTIME_SECONDS)

    def still_fails(model: Model) -> bool:
        nonlocal best
        if time.time() > deadline:
            raise TimeoutError
        if (truth := settle(model, SEARCH_SECONDS)) is None:
            return False
        found = quick.attempt(truth, fault.options)
        if found.kind == kind:
            best = Fault(truth, fault.options, found)
        return found.kind == kind

    with observe(None), suppress(TimeoutError):
        still_fails(with_plain_names(shrink(fault.truth.model, still_fails)))
    if kind.outcome == "timeout" and best is not fault:
        confirmed = setup.attempt(best.truth, fault.options)
        return best._replace(attempt=confirmed) if confirmed.kind == kind else fault
    return best
