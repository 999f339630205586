"""The types that public functions take. An argument's name means the same in each, so one table serves."""

import numbers
import os
from collections.abc import Callable, Iterable, Iterator, Mapping
from contextlib import contextmanager
from functools import wraps
from typing import Any, NamedTuple, TypeVar, cast

from exactlp.base.errors import InputError
from exactlp.base.rationals import infinite_sign, quote, to_rational

Function = TypeVar("Function", bound=Callable[..., Any])


class Kind(NamedTuple):
    """A type of argument: its `description` for a message, its test, and its conversion to a plain value."""

    description: str
    fits: Callable[[Any], bool]
    plain: Callable[[Any], Any] = lambda value: value  # Python's own type, for a NumPy number or the like


def instance(description: str, *classes: type) -> Kind:
    return Kind(description, lambda value: isinstance(value, classes))


def _is_number(value: Any) -> bool:
    try:
        return isinstance(value, float) or bool(infinite_sign(value)) or to_rational(value) is not None
    except InputError:
        return False


def _is_collection(value: Any) -> bool:
    return isinstance(value, Iterable) and not isinstance(value, bytes)


def _is_path(value: Any) -> bool:
    return isinstance(value, str | os.PathLike) and isinstance(os.fspath(value), str)


PATH = Kind("a path", _is_path)
TEXT = instance("a string", str)
NUMBER = Kind("a number", lambda value: _is_number(value) and type(value).__name__ != "bool")
SECONDS = Kind("a number of seconds", lambda value: NUMBER.fits(value) and not isinstance(value, str), float)
WHOLE = Kind("a whole number", lambda value: isinstance(value, numbers.Integral) and NUMBER.fits(value), int)
SEED = instance("a number or a string", numbers.Real, str)
FLAG = Kind(
    "True or False", lambda value: value is None or (_is_number(value) and not isinstance(value, str))
)
NAMES = Kind("a name or a list of names", _is_collection)
VALUES = Kind(
    "numbers, in a list or by name",
    lambda value: (
        (_is_collection(value) and not isinstance(value, str))
        or hasattr(value, "tolist")
        or _is_number(value)
    ),
)

_BY_NAME = {
    **dict.fromkeys(("path", "trace", "out", "folder"), PATH),
    **dict.fromkeys(("method", "rule", "numbers", "format", "family", "sense", "takes", "form"), TEXT),
    **dict.fromkeys(
        ("tolerance", "offset", "objective", "alpha", "epsilon", "gap", "radius", "theta"), NUMBER
    ),
    "infinity": Kind('a number or "none"', lambda value: NUMBER.fits(value) or str(value).lower() == "none"),
    **dict.fromkeys(("count", "size", "difficulty", "dimension", "max_size", "max_difficulty"), WHOLE),
    **dict.fromkeys(("textbook", "relax", "integer", "strict", "mip", "msg"), FLAG),
    **dict.fromkeys(("keep", "families"), NAMES),
    **dict.fromkeys(("start", "origin", "x", "duals", "x0", "integrality", "vertex", "z"), VALUES),
    "processes": WHOLE,
    "time_limit": SECONDS,
    "executor": Kind("a concurrent.futures.Executor", lambda value: hasattr(value, "submit")),
    "options": instance("a mapping", Mapping, list, tuple),
}


def checked(*, none: Iterable[str] = (), **own: Kind | None) -> Callable[[Function], Function]:
    """Raise an InputError that names an argument of the wrong type, as soon as the function is called.

    `own` has the kinds that the table lacks or that differ here. None is taken where it is the default,
    and for the arguments in `none`.
    """

    def decorate(function: Function) -> Function:
        code = function.__code__
        positional = code.co_varnames[: code.co_argcount]
        defaults = dict(zip(reversed(positional), reversed(function.__defaults__ or ()), strict=False))
        defaults |= function.__kwdefaults__ or {}
        optional = {*none, *(name for name, default in defaults.items() if default is None)}
        kinds = _BY_NAME | own

        def taken(name: str, value: Any) -> Any:
            kind = kinds.get(name)
            if kind is None or (value is None and name in optional):
                return value
            require(name, value, kind)
            return kind.plain(value)

        @wraps(function)
        def checking(*arguments: Any, **keywords: Any) -> Any:
            return function(
                *map(taken, positional, arguments),
                *arguments[len(positional) :],
                **{name: taken(name, value) for name, value in keywords.items()},
            )

        return cast(Function, checking)

    return decorate


def require(name: str, value: Any, kind: Kind) -> None:
    if not kind.fits(value):
        shown = f"str: {quote(value)}" if isinstance(value, str) else type(value).__name__
        raise InputError(f"{name} must be {kind.description}, not {shown}")


@contextmanager
def naming(place: str) -> Iterator[None]:
    """Prefix an InputError from the block with `place`, the argument or the item that it is about."""
    try:
        yield
    except InputError as error:
        raise InputError(f"{place}: {error.cause}") from None
