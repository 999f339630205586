"""Check another solver's proof in VIPR 1.0 or 1.1 (Cheung, Gleixner and Steffy), as a stream.

`words`, `reader` and `rules` decide, and `matching` compares the file's problem with the user's model.
`completion` only guesses. `formats.vipr`, which writes VIPR, shares no code with any of them.
"""

import os
from functools import partial
from typing import IO, NamedTuple

from gmpy2 import mpq

from exactlp import checker
from exactlp.base import packing
from exactlp.base.errors import LimitReached
from exactlp.base.files import StrPath, require_plain_or_gzip
from exactlp.base.runtime import warn
from exactlp.lp.certificate import UnreadableCertificate
from exactlp.lp.evidence import Ending
from exactlp.lp.model import Model
from exactlp.vipr_check import source
from exactlp.vipr_check.completion import Guesser
from exactlp.vipr_check.matching import SCIP_PREFIX, Difference, objective_factor
from exactlp.vipr_check.reader import Proven, Reader
from exactlp.vipr_check.words import Damaged, Words

_PRESOLVE = "SCIP proves its presolved model unless it is told `set presolving emphasis off`"


class Conclusion(NamedTuple):
    """What a valid file proves, in the terms of the user's model if one was given, and else in its own.

    A feasible point has the `objective`, and none is better than `bound`. Each is None if there is none. The
    status is "limit" if a gap lies between them. Of the `steps`, `completed` were weak or incomplete.
    """

    status: Ending
    objective: mpq | None
    bound: mpq | None
    steps: int
    completed: int
    is_integral: bool


def check_if_vipr(path: StrPath, model: Model | None, start: bytes, file: IO[bytes]) -> Conclusion | None:
    """Check the open file that began with `start`, or return None, and read no further, if it is not VIPR.

    Raises InvalidCertificate if the proof is false or about another model than `model`, UnreadableCertificate
    if the file is damaged, and LimitReached if it is over the limit on work or claims nothing.
    """
    # No certificate of ours is packed other than by gzip, and bzip2 shows nothing of its start so soon.
    kind = packing.packing_of(start)
    if kind in (None, "gzip") and not source.is_vipr(checker.opening(start)):
        return None
    proven = _read(path, start, file, kind)
    if not proven.steps and os.fspath(path).endswith("_ori"):
        warn("SCIP's file that ends in _ori has no derivations: the proof is in the one without that ending")
    if not proven.has_claim:
        raise LimitReached("the file's range is from -inf to inf, so it claims nothing")
    return _conclusion(proven, model)


def _read(path: StrPath, start: bytes, file: IO[bytes], kind: str | None) -> Proven:
    budget, reader, name = checker.Budget(), None, os.fspath(path)
    try:
        if kind in (None, "gzip"):
            source.survey(start, file, budget)
        chunks = source.chunks_of(start, file, budget)
        first = next(filter(None, chunks), b"")
        if kind not in (None, "gzip") and not source.is_vipr(first):
            raise Damaged("it is not VIPR")
        reader = Reader(Words(source.without_mark(first, chunks), budget), budget)
        return reader.read(partial(Guesser, budget=budget))
    except Damaged as error:
        if reader is None and kind not in (None, "gzip"):
            require_plain_or_gzip(start, "certificate", path)
        place = "" if reader is None else f" on line {reader.words.line}, in {reader.place}"
        raise UnreadableCertificate(
            f"this is a VIPR file that cannot be read{place}: {error}", name
        ) from None
    except checker.NotChecked as error:
        raise LimitReached(f"{error}{' (unpacked, the file gets more)' if kind else ''}") from None


def _conclusion(proven: Proven, model: Model | None) -> Conclusion:
    problem, best, bound = proven.problem, proven.best, proven.bound
    if best is not None and not problem.objective.terms:
        bound = best  # Every feasible point is optimal.
    is_from_scip = bool(problem.names) and all(name.startswith(SCIP_PREFIX) for name in problem.names)
    if model is not None:
        try:
            factor = objective_factor(problem, model, with_objective=not proven.infeasible)
        except Difference as difference:
            if is_from_scip:
                warn(_PRESOLVE)
            raise checker.InvalidCertificate(
                f"the proof holds, but is about another model: {difference}"
            ) from None
        best, bound = (None if value is None else factor * value + model.offset for value in (best, bound))
    elif is_from_scip:
        warn(f"{_PRESOLVE}, and may negate and scale the objective: --model compares it with yours")
    status: Ending = "optimal" if best is not None and best == bound else "limit"
    status = "infeasible" if proven.infeasible else status
    return Conclusion(status, best, bound, proven.steps, proven.completed, bool(problem.integers))
