"""Run a float solver on a model: one that we know by name, a command, or a function of SciPy's keywords."""

import os
import re
import shlex
import shutil
import tempfile
from collections.abc import Callable, Mapping, Sequence
from contextlib import suppress
from dataclasses import replace
from importlib.util import find_spec
from pathlib import Path
from typing import Any, NamedTuple

from gmpy2 import mpq

from exactlp.base.children import ending
from exactlp.base.errors import InputError
from exactlp.base.rationals import ZERO, nearest_double, to_fraction, to_rational
from exactlp.formats.answers import read_listing
from exactlp.formats.answers.listing import Listing
from exactlp.formats.models.mps_writer import mps_text, portable_text
from exactlp.formats.models.portable import make_portable
from exactlp.formats.text import read_lines
from exactlp.lp.arrays import float_arrays, rational_vector, scipy_layout
from exactlp.lp.model import Model, is_crossed, map_numbers
from exactlp.oracles.integer.truths import integer_columns
from exactlp.oracles.named import INTEGER_MODES, NAMED, Library, Program, name_of
from exactlp.oracles.processes import Solver, SolverFailed, ask_solver, run_program

_PLAIN_NAME = re.compile(r"[A-Za-z][A-Za-z0-9_]{0,29}")
# A single quote groups only around a whole word, since a path may hold an apostrophe.
_WINDOWS_WORD = re.compile(r"""'([^']*)'(?!\S)|((?:"[^"]*"|[^\s"])+)|(")""")
_VERSION = re.compile(r"(?:version:?|Solver) +([0-9]+\.[0-9.]*[0-9])", re.IGNORECASE)
_INTEGER_FIELDS = ("status", "message", "objective", "fun", "x")
_GLPK_LOG = {
    "HAS NO PRIMAL FEASIBLE": "infeasible",
    "HAS NO DUAL FEASIBLE": "infeasible or unbounded",
    "HAS UNBOUNDED": "infeasible or unbounded",
}
_GLPK_RESIDUAL = re.compile(r"inf = +([0-9.]+e[-+][0-9]+) .*\nLP HAS NO PRIMAL FEASIBLE")


class Reply(NamedTuple):
    """What a solver said: its fields, or else the listing of its file; and that as text."""

    fields: dict[str, Any]
    listing: Listing | InputError | None = None
    text: str = ""
    said: dict[str, Any] | None = None  # a function's own fields
    failure: str = ""  # a named solver's own words for why it reached no status
    change: str = ""  # how a named solver says that it altered the model, or cut its search short
    residual: mpq | None = None  # the infeasibility at which it called the model infeasible


def require_solver(solver: Solver) -> None:
    if callable(solver):
        return
    known = NAMED.get(solver)
    if isinstance(known, Library):
        if find_spec(known.module) is None:
            raise InputError(f"the solver {solver} needs `pip install {known.package}`")
        return
    if known is None and "{model}" not in solver:
        raise InputError(f"unknown solver {solver!r}: use {', '.join(NAMED)}, or a command with {{model}}")
    try:
        program = _words(solver if known is None else known.template)[0]
    except ValueError as error:
        raise InputError(f"the solver's command cannot be split into words: {error}") from None
    if shutil.which(program) is None:
        raise InputError(f"the program {program!r} is not on PATH")


def options_of(solver: Solver, integer: bool = False) -> Sequence[Any]:
    """The solver's main options for LPs or for integer programs, with its defaults first."""
    if not (isinstance(solver, str) and solver in NAMED):
        return [""]
    return INTEGER_MODES[solver].options if integer else NAMED[solver].options


def as_readers_agree(model: Model, whole_bounds: bool = False) -> Model:
    """The same model as a minimisation with plain names, and no constant, free rows or crossed rows.

    With `whole_bounds`, the bounds of its integer columns are rounded inward too.
    """
    sign = 1 if model.sense == "min" else -1
    columns = tuple(column._replace(cost=sign * column.cost) for column in model.columns)
    rows = tuple(row for row in model.rows if row.lower is not None or row.upper is not None)
    plain = replace(model, columns=columns, rows=rows, sense="min", offset=ZERO, name=model.name or "model")
    portable, _ = make_portable(
        plain if whole_bounds else plain.relaxation(), _PLAIN_NAME.fullmatch, is_crossed
    )
    integers = frozenset(portable.column_names[j] for j in integer_columns(model))
    return replace(portable, integers=integers, integral=model.integral)  # A relaxation stays known as one.


def model_text(model: Model) -> str:
    """MPS for a model that readers agree on. An integer column keeps its fractional bounds, for presolve."""
    return portable_text(model) if model.integral else mps_text(model)


def keywords_for(model: Model) -> dict[str, Any]:
    """The keywords of SciPy's `linprog`, with `integrality` for an integer program."""
    if not model.integral:
        return float_arrays(model)
    import numpy as np

    integrality = np.array([int(name in model.integers) for name in model.column_names])
    return float_arrays(model) | {"integrality": integrality}


def float_readable(model: Model) -> str:
    """MPS in which each number is the shortest decimal for the double that a solver would round it to."""
    return model_text(map_numbers(model, lambda value: to_rational(float(nearest_double(value)))))


def for_driver(model: Model) -> dict[str, Any]:
    def ends(item: Any) -> list[float | None]:
        return [None if end is None else float(nearest_double(end)) for end in (item.lower, item.upper)]

    return {
        "costs": [float(nearest_double(column.cost)) for column in model.columns],
        "bounds": list(map(ends, model.columns)),
        "rows": [
            [*ends(row), [j for j, _ in row.entries], [float(nearest_double(a)) for _, a in row.entries]]
            for row in model.rows
        ],
    } | ({"integers": integer_columns(model)} if model.integral else {})


def driver_of(name: str) -> Path:
    return Path(__file__).with_name("drivers") / f"run_{name}.py"


def command_of(solver: str, options: str, model: str, answer: str) -> list[str]:
    known = NAMED.get(solver)
    template = known.template.replace("{options}", options) if isinstance(known, Program) else solver
    return [word.replace("{model}", model).replace("{answer}", answer) for word in _words(template)]


def run_solver(solver: Solver, model: Model, options: Any, seconds: float) -> Reply:
    """Return what the solver says of the model. Raises SolverFailed if it crashes, hangs or refuses."""
    if callable(solver):
        fields = ask_solver(solver, seconds, keywords_for(model))
        trouble = trouble_of_function(solver, fields)
        if model.integral:  # SciPy fills in marginals that mean nothing.
            claims = {key: value for key, value in fields.items() if key in _INTEGER_FIELDS}
            return _checked(trouble, Reply(claims, said=fields))
        try:
            return _checked(trouble, Reply(_by_models_rows(fields, model), said=fields))
        except InputError as error:
            return Reply({}, error, said=fields)
    if isinstance(NAMED.get(solver), Library):
        fields = ask_solver(solver, seconds, "solve", for_driver(model), options)
        return _checked(fields, Reply(fields))
    return _run_command(solver, model, options, seconds)


def trouble_of_function(function: Callable[..., Any], result: dict[str, Any]) -> dict[str, str]:
    """A refusal or failure, as a driver reports it, if the function is SciPy's own `linprog`."""
    if name_of(function) is None:
        return {}
    from exactlp.oracles.drivers.run_scipy import trouble_in

    return trouble_in(result)


def _checked(reported: Mapping[str, Any], reply: Reply) -> Reply:
    """Add to the reply the trouble that a driver reported, by the keys in drivers/__init__.py."""
    if "refused" in reported:
        raise SolverFailed("refused", reported["refused"])
    return reply._replace(failure=reported.get("failed", ""), change=reported.get("changed", ""))


def _run_command(solver: str, model: Model, options: str, seconds: float) -> Reply:
    known = NAMED.get(solver)
    with tempfile.TemporaryDirectory() as folder:
        model_file, answer, log = (Path(folder, name) for name in ("model.mps", "answer", "log"))
        model_file.write_text(float_readable(model))
        words = command_of(solver, options, str(model_file), str(answer))
        output = log if any(str(answer) in word for word in words) else answer
        code = run_program(words, output, log, seconds)
        printed = "\n".join(path.read_text(errors="replace") for path in (log, answer) if path.exists())
        if isinstance(known, Program) and code >= 0 and (refusal := re.search(known.refusal, printed)):
            raise SolverFailed("refused", " ".join(refusal[0].replace(str(model_file), "model.mps").split()))
        if code < 0 or (code and solver != "lp_solve"):  # lp_solve's exit code is its status
            raise SolverFailed("crashed", f"{ending(code)}: {_last_line(log.read_text(errors='replace'))}")
        if not answer.exists():
            raise SolverFailed("crashed", f"exit code 0, and no answer file: {_last_line(printed)}")
        reply = _reply_in(answer, log if solver == "glpk" else None, model)
    if isinstance(known, Program) and known.limit and (limit := re.search(known.limit, printed)):
        reply = reply._replace(change=f"The solver warns that its search is incomplete: {limit[0]}")
    has_status = isinstance(reply.listing, Listing) and reply.listing.status != "unknown"
    if isinstance(known, Program) and not has_status and (cause := re.search(known.failure, printed)):
        return reply._replace(failure=cause[0])
    return reply


def _last_line(text: str) -> str:
    return text.strip().rpartition("\n")[2][:200]


def _by_models_rows(fields: dict[str, Any], model: Model) -> dict[str, Any]:
    """Map a function's duals from the rows of A_ub and A_eq to ours, which may be negated or split there."""
    lines = [line for part in scipy_layout(model).values() for line in part]
    for key in ("duals", "farkas"):
        if fields.get(key) is not None and not isinstance(fields[key], Mapping):
            values = [ZERO] * len(model.rows)
            for (i, side, _), value in zip(lines, rational_vector(fields[key], key, len(lines)), strict=True):
                values[i] += side * value
            fields = fields | {key: list(map(to_fraction, values))}
    return fields


def _reply_in(answer: Path, glpk_log: Path | None, model: Model) -> Reply:
    text = answer.read_text(errors="replace")
    try:
        text, listing = "\n".join(read_lines(answer)), read_listing(answer, model)
    except InputError as error:
        return Reply({}, error, text)
    if glpk_log is None:
        return Reply(listing.other_fields, listing, text)
    log = glpk_log.read_text(errors="replace")
    if listing.status == "unknown":
        listing.set_status(next((status for words, status in _GLPK_LOG.items() if words in log), "unknown"))
    residual = _GLPK_RESIDUAL.search(log)
    return Reply(listing.other_fields, listing, text, residual=to_rational(residual[1]) if residual else None)


def version_of(solver: Solver) -> str:
    if callable(solver):
        return f"the function {getattr(solver, '__qualname__', type(solver).__name__)}"
    known = NAMED.get(solver)
    if known is None:
        return solver
    with suppress(SolverFailed), tempfile.TemporaryDirectory() as folder:
        if isinstance(known, Library):
            return str(ask_solver(solver, 30, "version"))
        with suppress(SolverFailed):
            run_program([_words(known.template)[0], known.version_flag], log := Path(folder, "log"), log, 10)
        if found := _VERSION.search(log.read_text(errors="replace")):
            return f"{solver} {found[1]}"
    return f"{solver}, of an unknown version"


def _words(command: str, windows: bool | None = None) -> list[str]:
    """Split a command into words, without a shell. On Windows a backslash escapes nothing."""
    if not (os.name == "nt" if windows is None else windows):
        return shlex.split(command)
    found = _WINDOWS_WORD.findall(command)
    if any(unclosed for _, _, unclosed in found):
        raise ValueError("No closing quotation")
    return [single or word.replace('"', "") for single, word, _ in found]
