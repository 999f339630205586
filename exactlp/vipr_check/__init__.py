"""Check another solver's proof in VIPR 1.0 or 1.1 (Cheung, Gleixner and Steffy), as a stream.

`source` and `words` read the file, `reader` and `rules` decide, and `matching` compares the file's problem
with the user's model. `completion` only guesses. None of them shares code with the writer, `formats.vipr`.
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
from exactlp.vipr_check.matching import SCIP_PREFIX, Difference, objective_map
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
    if not _is_packed_otherwise(start) and not source.is_vipr(checker.opening(start)):
        return None
    proven = _read(path, start, file)
    if not proven.steps and os.fspath(path).endswith("_ori"):
        warn("SCIP's file that ends in _ori has no derivations: the proof is in the one without that ending")
    if not proven.has_claim:
        raise LimitReached("the file's range is from -inf to inf, so it claims nothing")
    return _conclusion(proven, model)


def _is_packed_otherwise(start: bytes) -> bool:
    """Whether the file is packed, but not by gzip. It is then VIPR or nothing, and its start may not tell."""
    return packing.packing_of(start) not in (None, "gzip")


def _read(path: StrPath, start: bytes, file: IO[bytes]) -> Proven:
    budget, reader = checker.Budget(), None
    try:
        if not _is_packed_otherwise(start):  # Those unpack too slowly to do it twice.
            source.survey(start, file, budget)
        reader = Reader(Words(source.text_chunks(start, file, budget), budget), budget)
        return reader.read(partial(Guesser, budget=budget))
    except Damaged as error:
        if reader is None:
            require_plain_or_gzip(start, "certificate", path)
        place = "" if reader is None else f" on line {reader.words.line}, in {reader.place}"
        cause = f"this is a VIPR file that cannot be read{place}: {error}"
        raise UnreadableCertificate(cause, os.fspath(path)) from None
    except checker.NotChecked as error:
        remedy = " (unpacked, the file gets more)" if packing.packing_of(start) else ""
        raise LimitReached(f"{error}{remedy}") from None


def _conclusion(proven: Proven, model: Model | None) -> Conclusion:
    problem, best, bound = proven.problem, proven.best, proven.bound
    if best is not None and not problem.objective.terms:
        bound = best  # Every feasible point is optimal.
    is_from_scip = bool(problem.names) and all(name.startswith(SCIP_PREFIX) for name in problem.names)
    if model is not None:
        try:
            factor, constant = objective_map(problem, model, with_objective=not proven.infeasible)
        except Difference as difference:
            if is_from_scip and not model.relaxed and model.numbers == "decimal":  # Or a flag is the cause.
                warn(_PRESOLVE)
            raise checker.InvalidCertificate(
                f"the proof holds, but is about another model: {difference}"
            ) from None
        best, bound = (None if value is None else factor * value + constant for value in (best, bound))
    elif is_from_scip:
        warn(f"{_PRESOLVE}, and may negate and scale the objective: --model compares it with yours")
    status: Ending = "optimal" if best is not None and best == bound else "limit"
    status = "infeasible" if proven.infeasible else status
    return Conclusion(status, best, bound, proven.steps, proven.completed, bool(problem.integers))
