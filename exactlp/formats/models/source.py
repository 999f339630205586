"""A model file being read: its numbers, its errors and its warnings, the same for every format."""

import math
import re
from collections.abc import Collection, Mapping, Sequence
from typing import Any, NamedTuple

from gmpy2 import mpq

from exactlp.base.errors import InputError
from exactlp.base.rationals import (
    INFINITE_FOR_OTHERS,
    Numbers,
    infinite_sign,
    nearest_double,
    parse_number,
    parse_plain,
    quote,
    short_text,
    to_bound,
)
from exactlp.base.runtime import warn, watched
from exactlp.formats.vendors import writer_by_header
from exactlp.lp.model import Column, Model, in_doubles

SEVERAL_OBJECTIVES = "the model has several objectives, and only an LP with one is solved"
SENSE = re.compile(r"(?:min|max)(?:imi[sz]e|imum)?", re.IGNORECASE)
_INTEGRALITY_TOLERANCE = mpq(1, 10**5)  # the largest default among the major solvers
_LISTED_SUBJECTS = 10


class _Warning(NamedTuple):
    """A warning, with the number of others of its kind and the first names or words that all are about."""

    line: int
    message: str
    more: int
    subjects: tuple[str, ...]

    def __str__(self) -> str:
        if not self.more:
            return f"{self.line}: {self.message}"
        listed = ", ".join(map(quote, self.subjects[1:]))
        if listed:
            listed = f": {listed}" if self.more < len(self.subjects) else f": {listed}, …"
        return f"{self.line}: {self.message} (and {self.more} more like it{listed})"


class Source:
    """The lines of a model file, with its writer, the numbers parsed so far, and the warnings to give."""

    def __init__(self, file: str, lines: Sequence[str], numbers: Numbers, infinity: Any) -> None:
        self.file, self.lines, self.numbers = file, lines, numbers
        self.writer = writer_by_header(lines)
        self.known_numbers: dict[str, mpq] = {}
        self.warnings: dict[str, _Warning] = {}
        self.default_infinity = infinity is None
        never = infinity is None or (isinstance(infinity, str) and infinity.lower() == "none")
        self._threshold = None if never else to_bound(infinity, 1)
        if self._threshold is not None and self._threshold <= 0:
            raise InputError(f'infinity must be a positive number or "none", not {infinity}')

    def error(self, cause: str, line: int) -> InputError:
        return InputError(cause, self.file, line)

    def warn(self, kind: str, message: str, line: int, subject: str = "") -> None:
        """Keep the first warning of each kind. Of the others, keep the count and a few subjects."""
        first = self.warnings.get(kind)
        if first is None:
            self.warnings[kind] = _Warning(line, message, 0, (subject,))
        elif not subject or subject not in first.subjects:
            is_listed = subject and len(first.subjects) <= _LISTED_SUBJECTS
            subjects = (*first.subjects, subject) if is_listed else first.subjects
            self.warnings[kind] = first._replace(more=first.more + 1, subjects=subjects)

    def number(self, text: str, line: int) -> mpq:
        value = self.known_numbers.get(text)
        if value is None:
            value = self.known_numbers[text] = self._parsed(text, line, self.numbers)
        return value

    def all_numbers(self, texts: Collection[str]) -> list[mpq]:
        """Return the number of each text. An error names no line."""
        known = self.known_numbers
        try:
            return list(map(known.__getitem__, texts))
        except KeyError:
            new = list(set(texts).difference(known))
        plain = parse_plain(new) if self.numbers == "decimal" else None
        known.update(
            zip(new, plain or [self._parsed(text, 0, self.numbers) for text in watched(new)], strict=True)
        )
        return list(map(known.__getitem__, texts))

    def bound(self, text: str, side: int, line: int) -> mpq | None:
        """Return a lower (side -1) or upper (side 1) bound, or a value for both (0). None is no bound."""
        known = self.known_numbers.get(text)
        if known is not None and self.default_infinity and abs(known) < INFINITE_FOR_OTHERS:
            return known
        sign = infinite_sign(text.replace("−", "-"))
        if not sign:
            value = self._parsed(text, line, "decimal")
            if not self._counts_as_infinite(value, text, line):
                held = value if self.numbers == "decimal" else self._parsed(text, line, self.numbers)
                return self.known_numbers.setdefault(text, held)
            sign = 1 if value > 0 else -1
        if sign != side:
            role = {-1: "a lower bound", 0: "a fixed value", 1: "an upper bound"}[side]
            raise self.error(f"{quote(text)} is read as infinite, and cannot be {role}", line)
        return None

    def model(self, columns: Sequence[Column], integers: Mapping[int, int], **rest: Any) -> Model:
        """Build the model. The `rest` are further arguments of Model.

        `integers` has the index of each integer column, with the line that a warning should name.
        """
        for j, line in integers.items():
            self.check_integer(columns[j].name, columns[j].lower, columns[j].upper, line)
        return Model(columns, integers=[columns[j].name for j in integers], integral=True, **rest)

    def check_integer(self, name: str, lower: mpq | None, upper: mpq | None, line: int) -> None:
        """Warn of an integer's bound such as x ≤ 2.9999999, which lets other solvers take 3."""
        for bound, outward in ((lower, math.floor), (upper, math.ceil)):
            is_whole = bound is None or bound.denominator == 1
            if bound and not is_whole and abs(bound - (excluded := outward(bound))) <= _INTEGRALITY_TOLERANCE:
                fact = f"the bound {short_text(bound)} of the integer {quote(name)} excludes {excluded}"
                self.warn("near", f"{fact}, which most solvers allow within their tolerance", line, name)

    def finish(self, model: Model) -> Model:
        """Give the warnings that were kept, and return the model with its numbers as they were asked for."""
        for warning in sorted(self.warnings.values()):
            warn(f"{self.file}:{warning}")
        if self.numbers == "decimal":
            return model
        try:
            # Sums of doubles, such as the far end of a range, are rounded once more.
            return in_doubles(model)
        except InputError as error:
            raise InputError(error.cause, self.file) from None

    def _parsed(self, text: str, line: int, numbers: Numbers) -> mpq:
        try:
            value = parse_number(text.replace("−", "-"))
            return nearest_double(value) if numbers == "binary" else value
        except InputError as error:
            raise self.error(error.cause, line) from None

    def _counts_as_infinite(self, value: mpq, text: str, line: int) -> bool:
        if not self.default_infinity:
            return self._threshold is not None and abs(value) >= self._threshold
        if abs(value) < INFINITE_FOR_OTHERS:
            return False
        if abs(value) >= self.writer.infinity and not set(text).isdisjoint("eEdD"):
            self.warn("infinite", f"{quote(text)} is read as infinite; --infinity none keeps it finite", line)
            return True
        advice = "HiGHS and SCIP take 1e20 and up as infinite, as --infinity 1e20 does"
        self.warn("finite", f"{quote(text)} is read as finite; {advice}", line)
        return False
