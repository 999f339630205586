"""The errors and warnings that users see."""

import importlib
from types import ModuleType
from typing import Any


class InputError(ValueError):
    """A file or an argument cannot be used. It has the `cause`, and the `file` and `line` if known.

    >>> print(InputError("'1,5' is not a number", "model.lp", 3))
    model.lp:3: '1,5' is not a number
    """

    def __init__(self, cause: str, file: str | None = None, line: int | None = None) -> None:
        super().__init__(cause, file, line)
        self.cause, self.file, self.line = cause, file, line

    def __str__(self) -> str:
        place = ":".join(str(part) for part in (self.file, self.line) if part is not None)
        return f"{place}: {self.cause}" if place else self.cause


class OutputClosed(InputError):
    """An output goes to standard output, whose reader has closed the pipe."""


class LimitReached(Exception):
    """A limit stopped the work.

    If that was the search of an integer program, `solution` is a Solution with the status "limit", which has
    the best point and the bound that are proven. After `bounds` or `simplify`, it is the result as far as it
    is proven. Otherwise it is None, and nothing is proven.

    >>> import exactlp
    >>> try:
    ...     exactlp.solve(exactlp.model_from_arrays([1]), time_limit=0)
    ... except LimitReached as error:
    ...     print(error)
    the time limit of 0 s was reached
    """

    solution: Any = None


class ModelWarning(UserWarning):
    """Input was read in a way that other programs may not share, or a method does not suit the model.

    >>> import warnings, exactlp
    >>> with warnings.catch_warnings(record=True, action="always") as caught:
    ...     exactlp.write(exactlp.model_from_arrays([1], bounds=[(0, 10**25)]), "huge.mps")
    >>> caught[0].category is ModelWarning
    True
    """


class MissingExtra(ImportError):
    """An optional library is not installed."""


def import_extra(module: str, extra: str) -> ModuleType:
    """Import an optional library, or say how to install the extra that brings it."""
    try:
        return importlib.import_module(module)
    except ImportError as error:
        library = module.partition(".")[0]
        raise MissingExtra(
            f'this needs {library}: run `pip install ".[{extra}]"` in the exactlp checkout, '
            f"or install {library} itself"
        ) from error
