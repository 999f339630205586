"""Audit a float solver: run it on every model of a folder, and certify every answer."""

import os
import time
from collections import Counter
from collections.abc import Iterator
from contextlib import suppress
from dataclasses import dataclass
from functools import partial
from itertools import chain, count
from typing import TYPE_CHECKING, Any, NamedTuple

from gmpy2 import mpq

from exactlp.base.arguments import checked
from exactlp.base.display import Displayed, Report, Table, text_of
from exactlp.base.errors import InputError
from exactlp.base.files import StrPath, make_folder, read_bytes, without_packing, write_text
from exactlp.base.jobs import run_jobs
from exactlp.formats.models import ModelFile, write_quietly
from exactlp.judging import tolerance_of
from exactlp.lp.model import Model
from exactlp.oracles.attempts import FAULTS, OUTCOMES, Attempt, attempt, claim_in, may_need_whole_bounds
from exactlp.oracles.batches import SEARCH_SECONDS
from exactlp.oracles.cases import families_in
from exactlp.oracles.integer.truths import settle
from exactlp.oracles.named import require_integer_mode
from exactlp.oracles.shrinking import shrink
from exactlp.oracles.solvers import as_readers_agree, model_text, options_of, require_solver

if TYPE_CHECKING:
    from concurrent.futures import Executor

_LONGEST_WAIT = 10**6  # seconds; a timer takes no infinity
_INTEGER_SHRINK_SECONDS = 60
_FAULTY = (*FAULTS, "not_audited")


class Audited(NamedTuple):
    """One model of an audit. `attempt` has the outcome of the solver on `file`, and `family` is from the
    index.

    For a wrong answer, `shrunk` is the attempt on the smallest model found on which the solver is still
    wrong, and `saved` is the path of that model.
    """

    file: str
    family: str
    attempt: Attempt
    shrunk: Attempt | None = None
    saved: str | None = None

    @property
    def relaxed(self) -> bool:
        """Whether the solver was given the LP relaxation of an integer model."""
        return self.attempt.relaxed


@dataclass(frozen=True, repr=False)
class AuditReport(Displayed):
    """The result of `audit`: the `solver`, and one of `results` for each model. It prints as tables.

    >>> import os, exactlp
    >>> os.makedirs("counted", exist_ok=True)
    >>> exactlp.write(exactlp.model_from_arrays([1]), "counted/small.mps")
    >>> exactlp.audit("counted", "highs").counts
    {'(no family)': Counter({'exact': 1})}
    """

    solver: str
    results: tuple[Audited, ...]

    @property
    def counts(self) -> dict[str, Counter[str]]:
        """For each family, how many models had each outcome."""
        counts: dict[str, Counter[str]] = {}
        for result in self.results:
            counts.setdefault(result.family, Counter())[result.attempt.outcome] += 1
        return counts

    def _report(self, most: int | None = 20) -> Report:
        counts = self.counts | {"all": Counter(result.attempt.outcome for result in self.results)}
        shown = [outcome for k, outcome in enumerate(OUTCOMES) if k < 4 or counts["all"][outcome]]
        rows = [(family, *(str(tally[outcome]) for outcome in shown)) for family, tally in counts.items()]
        faults: list[tuple[str, str, str]] = []
        notes: list[tuple[str, str, str]] = []  # on the models that were beyond what the solver can take
        for result in self.results:
            outcome, detail = result.attempt.outcome, result.attempt.detail
            if outcome in _FAULTY or detail:
                shrunk = f" Shrunk to {result.saved}" if result.saved else ""
                (faults if outcome in _FAULTY else notes).append((result.file, outcome, detail + shrunk))
        tables = [
            Table("verdicts", rows, ("family", *shown)),
            Table("faults", faults[:most], omitted=len(faults[most or len(faults) :])),
        ]
        if notes:
            tables.append(Table("notes", notes[:most], omitted=len(notes[most or len(notes) :])))
        relaxed = sum(result.relaxed for result in self.results)
        models = f"{len(self.results)}" + (f", {relaxed} of them as LP relaxations" if relaxed else "")
        return Report([("solver", self.solver), ("models", models)], tables)


@checked(none=["time_limit"])
def audit(
    folder: StrPath,
    solver: str,
    *,
    time_limit: float = 60,
    tolerance: Any = None,
    out: StrPath | None = None,
    executor: "Executor | None" = None,
    numbers: str = "decimal",
    relax: bool = False,
) -> AuditReport:
    """Run a float solver on each model of a folder, certify its answers, and return the report.

    `solver` is a name such as "highs" or "clp", or a command. In a command, {model} stands for an MPS file
    and {answer} for the file to write; without {answer}, its output is the answer. The solver gets
    `time_limit` seconds for each model. Each wrong answer is shrunk, and saved in the folder `out` with its
    certificate. `executor` runs the models in parallel. `numbers` and `relax` are as for `read`.

    A named solver is allowed its own tolerances, unless `tolerance` is given. A model that it refuses, or
    that is outside its range, is listed but is no fault. On an integer model it runs with its gap at 0.

    >>> import os, exactlp
    >>> os.makedirs("audited", exist_ok=True)
    >>> exactlp.write(exactlp.model_from_arrays([1], bounds=[(2, 5)]), "audited/small.mps")
    >>> [(result.file, result.attempt.outcome) for result in exactlp.audit("audited", "highs").results]
    [('small.mps', 'exact')]
    """
    reading = ModelFile(os.fspath(folder), numbers, relax)
    return AuditReport(solver, tuple(audit_each(reading, solver, time_limit, tolerance, out, executor)))


def audit_each(
    folder: ModelFile,
    solver: str,
    seconds: float | None,
    tolerance: Any,
    out: StrPath | None,
    executor: "Executor | None",
) -> Iterator[Audited]:
    """Yield the result of each model of an audit. `folder` has the path and the way to read the models."""
    if not isinstance(solver, str):
        raise InputError(
            "solver must be a name or a command: test a function with hunt or testing.assert_solves"
        )
    require_solver(solver)
    seconds = _LONGEST_WAIT if seconds is None else min(seconds, _LONGEST_WAIT)
    if not os.path.isdir(folder.path):
        raise InputError("this is not a folder", folder.path)
    if out is not None and os.path.realpath(out) == os.path.realpath(folder.path):
        raise InputError("the shrunk cases need a folder other than the models' own", folder.path)
    names = sorted(
        name for name in os.listdir(folder.path) if without_packing(name).lower().endswith((".mps", ".lp"))
    )
    if not names:
        raise InputError("it has no .mps or .lp files", folder.path)
    sources = [folder._replace(path=os.path.join(folder.path, name)) for name in names]
    tolerance = None if tolerance is None else tolerance_of(tolerance)
    work = partial(_audit_one, solver=solver, seconds=seconds, tolerance=tolerance)
    results = run_jobs(
        work, sources if executor is None else [source.packed() for source in sources], executor
    )
    families = families_in(folder.path)
    for name, result in zip(names, results, strict=True):
        first, shrunk = (
            (Attempt("not_audited", str(result)), None) if isinstance(result, Exception) else result
        )
        saved = None if shrunk is None or out is None else _save(shrunk, solver, os.path.join(out, name))
        yield Audited(name, families.get(name, "(no family)"), first, shrunk, saved)


def _audit_one(
    source: ModelFile, solver: str, seconds: float, tolerance: mpq | None
) -> tuple[Attempt, Attempt | None]:
    """Return the attempt on the model and, if that is wrong, the attempt on the shrunk model."""
    if (given := source.read()).integral:
        require_integer_mode(solver, source.path)
    model, defaults = as_readers_agree(given), options_of(solver, given.integral)[0]
    first = attempt(solver, model, defaults, seconds, tolerance)
    if may_need_whole_bounds(solver, model, first):
        first = attempt(
            solver, model := as_readers_agree(given, whole_bounds=True), defaults, seconds, tolerance
        )
    first = smallest = first._replace(relaxed=given.relaxed)
    deadline = time.monotonic() + _INTEGER_SHRINK_SECONDS

    def still_fails(smaller: Model) -> bool:
        nonlocal smallest
        truth = None
        if smaller.integral:
            if time.monotonic() > deadline:
                raise TimeoutError
            if (truth := settle(smaller, SEARCH_SECONDS)) is None:
                return False
        found = attempt(solver, smaller, defaults, seconds, tolerance, truth)
        smallest = found if found.kind == first.kind else smallest
        return found.kind == first.kind

    if first.outcome != "wrong":
        return first, None
    with suppress(TimeoutError):
        shrink(model, still_fails)
    return first, smallest


def _save(shrunk: Attempt, solver: str, path: str) -> str:
    """Write the shrunk model, its certificate and a note for a bug report, and return the model's path."""
    assert shrunk.verdict is not None
    make_folder(os.path.dirname(path))
    stem = _free_stem(path.removesuffix(".mps") + ".shrunk")
    if (claim := claim_in(shrunk)) is None:
        write_quietly(shrunk.verdict.solution.model, f"{stem}.mps")
    else:
        write_text(f"{stem}.mps", model_text(claim[0].model))
    shrunk.verdict.certificate.save(f"{stem}.cert.json")
    write_text(
        f"{stem}.txt",
        f"solver: {solver}\n{text_of(shrunk.verdict, None)}\n\nThe solver's answer:\n{shrunk.answer}\n",
    )
    return f"{stem}.mps"


def _free_stem(wanted: str) -> str:
    """Return a name that is unused or holds an earlier audit's case. A model with no note is the user's."""

    def is_free(stem: str) -> bool:
        if not any(os.path.lexists(stem + ending) for ending in (".mps", ".txt")):
            return True
        try:
            return read_bytes(f"{stem}.txt").startswith(b"solver: ")
        except InputError:
            return False

    return next(filter(is_free, chain([wanted], (f"{wanted}{number}" for number in count(2)))))
