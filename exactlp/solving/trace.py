"""A run's iterates: as a file of JSON Lines (version 1), and as Python objects in Fractions."""

import gzip
import json
import os
import zlib
from collections.abc import Generator, Iterator
from contextlib import contextmanager, nullcontext
from fractions import Fraction
from functools import cached_property
from typing import IO, Any, cast, get_args

from exactlp import checker
from exactlp.base.errors import InputError, LimitReached
from exactlp.base.files import StrPath, is_named_gzip, replacing, require_plain_or_gzip
from exactlp.base.outputs import require_replaceable
from exactlp.base.rationals import fractions, parse_number, short_text
from exactlp.methods.protocol import Events, Formulation, Iterate, Matrix, Phase, Point, Recorder, Result

_MAX_LINE_BYTES = 1 << 28
_HEADER_KEYS = ("format", "version", "method", "L", "iteration_bound", "A", "b", "c")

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


@contextmanager
def writing(path: StrPath, also: Recorder | None = None) -> Iterator[Recorder]:
    """Give a recorder that writes a run to `path`, and passes each event on to `also`.

    A run that a limit or Ctrl-C stops keeps the iterates that it reached.
    """
    require_replaceable(path)
    packed, stopped = is_named_gzip(path), None
    with (
        replacing(path) as file,
        gzip.GzipFile("", "wb", 3, file, mtime=0) if packed else nullcontext(file) as stream,
    ):

        def record(event: Formulation | Iterate) -> None:
            stream.write(json.dumps(_document(event), default=str).encode() + b"\n")
            if also is not None:
                also(event)

        try:
            yield record
        except (LimitReached, KeyboardInterrupt) as stop:
            stopped = stop
    if stopped is not None:
        raise stopped


def _document(event: Formulation | Iterate) -> dict[str, Any]:
    if isinstance(event, Iterate):
        return {key: value for key, value in vars(event).items() if value is not None and key != "basis"}
    sizes = {"method": event.method, "L": event.L, "iteration_bound": event.iteration_bound}
    data = {key: value for key in "Abc" if (value := getattr(event, key)) is not None}
    return {"format": "exactlp-trace", "version": 1, **sizes, **event.notes, **data}


def read_trace(path: StrPath) -> Iterator[Formulation | Iterate]:
    """Yield a saved run, a line at a time. Only its shape is checked here."""
    name, number, formulation = os.fspath(path), 0, None
    try:
        with open(name, "rb") as file:
            require_plain_or_gzip(file.peek(32), "trace", name)
            stream = cast(IO[bytes], gzip.GzipFile(fileobj=file)) if file.peek(2)[:2] == b"\x1f\x8b" else file
            while line := stream.readline(_MAX_LINE_BYTES + 1):
                number += 1
                if len(line) > _MAX_LINE_BYTES:
                    raise InputError(f"the line is over the limit of {_MAX_LINE_BYTES >> 20} MiB")
                if line.strip():
                    event = _event(json.loads(line, object_pairs_hook=checker.without_repeats), formulation)
                    formulation = event if isinstance(event, Formulation) else formulation
                    yield event
    except InputError as error:
        raise InputError(error.cause, name, number or None) from None
    except (ValueError, RecursionError, checker.InvalidCertificate) as error:
        raise InputError(f"the line is not readable JSON: {error}", name, number) from None
    except (OSError, EOFError, zlib.error) as error:
        raise InputError(f"cannot read it: {getattr(error, 'strerror', None) or error}", name) from None
    if formulation is None:
        raise InputError("the trace is empty", name)


def _event(line: Any, formulation: Formulation | None) -> Formulation | Iterate:
    if not isinstance(line, dict):
        raise InputError("each line of a trace is a JSON object")
    if formulation is None or "format" in line:
        return _formulation(line)
    if line.get("phase") not in get_args(Phase) or type(line.get("k")) is not int:
        raise InputError(f"an iterate needs a whole number k, and a phase from {get_args(Phase)}")
    x = _vector(line.get("x"), "x", _width(formulation) if line["phase"] == "iterate" else None)
    Q = None if line.get("Q") is None else _matrix(line["Q"], "Q", len(x))
    if Q is not None and len(Q) != len(x):
        raise InputError("Q is not square")
    return Iterate(line["phase"], line["k"], x, Q, _whole(line, "cut"))


def _formulation(line: dict[str, Any]) -> Formulation:
    if line.get("format") != "exactlp-trace" or not isinstance(line.get("method"), str):
        raise InputError("this is not the first line of an exactlp trace")
    if _whole(line, "version") != 1:
        raise InputError("unknown version: this release reads traces of version 1")
    c = None if line.get("c") is None else _vector(line["c"], "c", None)
    A = None if line.get("A") is None else _matrix(line["A"], "A", None if c is None else len(c))
    b = None if line.get("b") is None else _vector(line["b"], "b", None if A is None else len(A))
    notes = {key: value for key, value in line.items() if key not in _HEADER_KEYS}
    return Formulation(line["method"], _whole(line, "L"), _whole(line, "iteration_bound"), A, b, c, notes)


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
