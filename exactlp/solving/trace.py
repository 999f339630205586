"""A run's iterates: as a file of JSON Lines, and as Python objects in Fractions."""

import gzip
import json
import os
import zlib
from collections.abc import Container, Generator, Iterator, Mapping
from contextlib import contextmanager, nullcontext
from dataclasses import dataclass
from fractions import Fraction
from functools import cached_property
from typing import IO, Any, NamedTuple, cast, get_args

from gmpy2 import mpq

from exactlp import checker
from exactlp.base.errors import InputError, LimitReached
from exactlp.base.files import StrPath, is_named_gzip, replacing, require_plain_or_gzip
from exactlp.base.outputs import require_replaceable
from exactlp.base.rationals import fractions, parse_number, quote, short_text
from exactlp.lp.certificate import objective_of, point_in
from exactlp.lp.documents import model_document, model_from_checker
from exactlp.lp.model import Model
from exactlp.methods.protocol import Events, Formulation, Iterate, Matrix, Phase, Point, Recorder, Result
from exactlp.solving.solution import Solution

VERSION = 2
_FORMAT = "exactlp-trace"
_MAX_LINE_BYTES = 1 << 28
_HEADER_KEYS = ("format", "version", "method", "L", "iteration_bound", "A", "b", "c")
_ITERATE_KEYS = ("phase", "k", "x", "Q", "cut")

Fractions = tuple[Fraction, ...]


class Step:
    """One exact iterate of a method, as `iterates` yields it.

    It has the `method`, its `phase` and its number `k`. The method iterates on a problem of its own, with the
    data `A`, `b` and `c`, the size `L` in bits, and the `iteration_bound` that the theory gives. Each of
    those is None where the method has none.

    >>> import exactlp
    >>> model = exactlp.read("examples/mora.lp")
    >>> step = next(exactlp.iterates(model, "simplex"))
    >>> step.method, step.k, step.point
    ('simplex', 0, (Fraction(0, 1), Fraction(0, 1)))
    """

    def __init__(self, formulation: Formulation, iterate: Iterate) -> None:
        self._formulation, self._iterate = formulation, iterate
        self.method, self.phase, self.k = formulation.method, iterate.phase, iterate.k
        self.L, self.iteration_bound = formulation.L, formulation.iteration_bound

    @cached_property
    def x(self) -> Fractions:
        """The iterate, in the variables of the method's own problem."""
        return fractions(self._iterate.x)

    @cached_property
    def Q(self) -> tuple[Fractions, ...] | None:
        """The matrix of the ellipsoid around `x`, or None for another method."""
        return None if self._iterate.Q is None else tuple(map(fractions, self._iterate.Q))

    @cached_property
    def point(self) -> Fractions | None:
        """The iterate in the model's own columns, or None where it has no image there."""
        image = self._formulation.to_model and self._formulation.to_model(self._iterate.x)
        return None if image is None else fractions(image)

    @cached_property
    def A(self) -> tuple[Fractions, ...] | None:
        return None if self._formulation.A is None else tuple(map(fractions, self._formulation.A))

    @cached_property
    def b(self) -> Fractions | None:
        return None if self._formulation.b is None else fractions(self._formulation.b)

    @cached_property
    def c(self) -> Fractions | None:
        return None if self._formulation.c is None else fractions(self._formulation.c)

    def __repr__(self) -> str:
        shown = ", ".join(map(short_text, self._iterate.x[:6])) + (", …" if len(self._iterate.x) > 6 else "")
        return f"<Step {self.k} of {self.method}, {self.phase}: ({shown})>"


def steps_of(run: Generator[Formulation | Iterate, None, Result]) -> Generator[Step, None, Result]:
    """Turn a run's iterates into Steps, and return what the run returns."""
    formulation = Formulation("")
    for event in (events := Events(run)):
        if isinstance(event, Formulation):
            formulation = event
        else:
            yield Step(formulation, event)
    return events.result


@dataclass(frozen=True)
class Header(Formulation):
    """A formulation as a trace holds it.

    From version 2 on, the first header of a solve also has the `model`, and says whether the user has
    `given_start`, a first point or basis.
    """

    version: int = VERSION
    model: Model | None = None
    given_start: bool = False


class End(NamedTuple):
    """The last line of a whole trace, from version 2 on. `lines` counts the lines before it.

    A solve claims its `status` here, and if that is "optimal", its `objective` and its `point`, which is in
    the model's columns.
    """

    lines: int
    status: str | None = None
    objective: mpq | None = None
    point: Point | None = None


class CutShort(InputError):
    """The file ends in the middle of a line, or of its gzip stream."""


class Writer:
    """A recorder that writes a trace to `stream`, and passes each event on to `also`.

    `opening` has what the first header adds to its formulation.
    """

    def __init__(self, stream: IO[bytes], also: Recorder | None, opening: Mapping[str, Any]) -> None:
        self._stream, self._also, self._opening, self._lines = stream, also, opening, 0

    def __call__(self, event: Formulation | Iterate) -> None:
        if isinstance(event, Iterate):
            self._write({key: getattr(event, key) for key in _ITERATE_KEYS})
        else:
            self._write_header(Header(**{**vars(event), **({} if self._lines else self._opening)}))
        if self._also is not None:
            self._also(event)

    def end(self, result: object) -> None:
        """Write the end mark of a run that has returned `result`."""
        end = End(self._lines)
        if isinstance(result, Solution):
            end, certificate = end._replace(status=result.status), result.certificate
            if result.status == "optimal":
                point = tuple(point_in(certificate).dense(len(certificate.model.column_names)))
                end = end._replace(objective=objective_of(certificate), point=point)
        self._write({"phase": "end", **end._asdict()})

    def _write_header(self, header: Header) -> None:
        line = {"format": _FORMAT, "version": header.version, "method": header.method}
        rest = {"A": header.A, "b": header.b, "c": header.c, "given_start": header.given_start or None}
        model = None if header.model is None else model_document(header.model)
        sizes = {"L": header.L, "iteration_bound": header.iteration_bound}
        self._write({**line, **sizes, **header.notes, **rest, "model": model}, keep=sizes)

    def _write(self, line: Mapping[str, Any], keep: Container[str] = ()) -> None:
        """Write one line, without the keys whose value is None, unless they are in `keep`."""
        present = {key: value for key, value in line.items() if value is not None or key in keep}
        self._stream.write(json.dumps(present, default=str).encode() + b"\n")
        self._lines += 1


@contextmanager
def writing(path: StrPath, also: Recorder | None = None, **opening: Any) -> Iterator[Writer]:
    """Give a Writer for the file `path`. `opening` has the `model` and `given_start` of the first Header.

    A run that a limit or Ctrl-C stops keeps the iterates that it reached, and gets no end mark.
    """
    require_replaceable(path)
    packed, stopped = is_named_gzip(path), None
    with (
        replacing(path) as file,
        gzip.GzipFile("", "wb", 3, file, mtime=0) if packed else nullcontext(file) as stream,
    ):
        try:
            yield Writer(cast(IO[bytes], stream), also, opening)
        except (LimitReached, KeyboardInterrupt) as stop:
            stopped = stop
    if stopped is not None:
        raise stopped


def read_trace(path: StrPath) -> Iterator[Header | Iterate | End]:
    """Yield a saved run, a line at a time. Only its shape is checked here.

    CutShort is raised after the last whole line, if the file breaks off in the middle of the next.
    """
    name, number, header = os.fspath(path), 0, None
    try:
        with open(name, "rb") as file:
            require_plain_or_gzip(file.peek(32), "trace", name)
            stream = cast(IO[bytes], gzip.GzipFile(fileobj=file)) if file.peek(2)[:2] == b"\x1f\x8b" else file
            while line := stream.readline(_MAX_LINE_BYTES + 1):
                number += 1
                if len(line) > _MAX_LINE_BYTES:
                    raise InputError(f"the line is over the limit of {_MAX_LINE_BYTES >> 20} MiB")
                if line.strip():
                    event = _event(_decoded(line, is_first=header is None), header)
                    header = event if isinstance(event, Header) else header
                    yield event
    except EOFError:
        raise CutShort("the file is cut short", name) from None
    except InputError as error:
        raise InputError(error.cause, name, number or None) from None
    except (ValueError, RecursionError, checker.InvalidCertificate) as error:
        raise InputError(f"the line is not readable JSON: {error}", name, number) from None
    except (OSError, zlib.error) as error:
        raise InputError(f"cannot read it: {getattr(error, 'strerror', None) or error}", name) from None
    if header is None:
        raise InputError("the trace is empty", name)


def _decoded(line: bytes, is_first: bool) -> Any:
    """Parse a line. EOFError is raised if it begins as a trace's line does, and has lost its end."""
    try:
        return json.loads(line, object_pairs_hook=checker.without_repeats)
    except json.JSONDecodeError:
        start = f'{{"format":"{_FORMAT}"'.encode() if is_first else b"{"
        if not line.endswith(b"\n") and start.startswith(line.replace(b" ", b"", 1)[: len(start)]):
            raise EOFError from None
        raise


def _event(line: Any, header: Header | None) -> Header | Iterate | End:
    if not isinstance(line, dict):
        raise InputError("each line of a trace is a JSON object")
    if header is None or "format" in line:
        return _header(line, header)
    if line.get("phase") == "end" and header.version > 1:
        return _end(line)
    if line.get("phase") not in get_args(Phase) or type(line.get("k")) is not int:
        raise InputError(f"an iterate needs a whole number k, and a phase from {get_args(Phase)}")
    _require_known(line, _ITERATE_KEYS)
    x = _vector(line.get("x"), "x", _width(header))
    Q = None if line.get("Q") is None else _matrix(line["Q"], "Q", len(x))
    if Q is not None and len(Q) != len(x):
        raise InputError("Q is not square")
    return Iterate(line["phase"], line["k"], x, Q, _whole(line, "cut"))


def _header(line: dict[str, Any], earlier: Header | None) -> Header:
    if line.get("format") != _FORMAT or not isinstance(line.get("method"), str):
        raise InputError("this is not the first line of an exactlp trace")
    version = _whole(line, "version")
    if version not in (1, VERSION):
        raise InputError(f"unknown version: this release reads traces of versions 1 and {VERSION}")
    if earlier is not None and version != earlier.version:
        raise InputError(f"this header has version {version}, and the one before it {earlier.version}")
    c = None if line.get("c") is None else _vector(line["c"], "c", None)
    A = None if line.get("A") is None else _matrix(line["A"], "A", None if c is None else len(c))
    b = None if line.get("b") is None else _vector(line["b"], "b", None if A is None else len(A))
    notes = {key: value for key, value in line.items() if key not in _HEADER_KEYS}
    model, given_start = None, False
    if earlier is None:
        model = _model(notes.pop("model")) if "model" in notes else None
        given_start = notes.pop("given_start", False)
        if not isinstance(given_start, bool):
            raise InputError("given_start must be true or false")
    problem = line["method"], _whole(line, "L"), _whole(line, "iteration_bound"), A, b, c, notes
    return Header(*problem, version=version or 0, model=model, given_start=given_start)


def _model(document: Any) -> Model:
    try:
        return model_from_checker(checker.parse_model(document))
    except checker.InvalidCertificate as error:
        raise InputError(f"the header's model is damaged: {error}") from None


def _end(line: dict[str, Any]) -> End:
    _require_known(line, ("phase", *End._fields))
    lines, status = _whole(line, "lines"), line.get("status")
    if lines is None or status not in (None, "optimal", "infeasible", "unbounded"):
        raise InputError("an end mark needs its count of lines, and no status but an LP's")
    objective = _vector([line["objective"]], "objective", 1)[0] if "objective" in line else None
    return End(lines, status, objective, _vector(line["point"], "point", None) if "point" in line else None)


def _require_known(line: dict[str, Any], keys: Container[str]) -> None:
    if unknown := [key for key in line if key not in keys]:
        raise InputError(f"the line has the unknown key {quote(unknown[0])}")


def _width(formulation: Formulation) -> int | None:
    row = formulation.A[0] if formulation.A else formulation.c
    return None if row is None else len(row)


def _whole(line: dict[str, Any], key: str) -> int | None:
    value = line.get(key)
    if value is not None and (type(value) is not int or value < 0):
        raise InputError(f"{key} must be a whole number")
    return value


def _vector(values: Any, name: str, size: int | None) -> Point:
    if not isinstance(values, list) or not all(isinstance(value, str) for value in values):
        raise InputError(f'{name} must be a list of exact numbers, such as "7/5"')
    if size is not None and len(values) != size:
        raise InputError(f"{name} has {len(values)} values where {size} are needed")
    return tuple(parse_number(value, checker.MAX_DIGITS) for value in values)


def _matrix(rows: Any, name: str, width: int | None) -> Matrix:
    if not isinstance(rows, list):
        raise InputError(f"{name} must be a list of rows")
    if width is None and rows:
        width = len(_vector(rows[0], f"a row of {name}", None))
    return tuple(_vector(row, f"a row of {name}", width) for row in rows)
