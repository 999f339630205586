"""An answer as its solver lists it, in the solver's own rows and columns. The readers fill this in."""

import re
from collections import Counter
from collections.abc import Callable, Iterable, Iterator
from contextlib import suppress
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Any, Generic, Literal, NamedTuple, TypeVar

from gmpy2 import mpq

from exactlp import checker
from exactlp.base.errors import InputError
from exactlp.base.rationals import nearest_double, parse_number, quote, to_rational
from exactlp.base.runtime import checkpoint
from exactlp.formats.answers.answer import Claims
from exactlp.formats.answers.rounding import Rounding, digits_shown
from exactlp.formats.answers.statuses import status_in
from exactlp.formats.vendors import Vendor
from exactlp.lp.model import Sense

Kind = Literal["column", "row"]
KINDS: tuple[Kind, Kind] = ("column", "row")
BasisStatus = Literal["basic", "lower", "upper"]
Datum = TypeVar("Datum")
_STATUSES = "optimal, infeasible, unbounded, feasible or bound"


class Entry(NamedTuple, Generic[Datum]):
    """What a line says of one row or column. `position` is that in the solver's model, from 0."""

    name: str | None
    position: int | None
    datum: Datum
    line: int | None


@dataclass
class Listing(Claims):
    """What a reader has found in an answer. A column or row that is left out has the value 0.

    `line` is the line being read, which an error reports.
    """

    line: int | None = None
    sense: Sense | None = None
    values: dict[Kind, list[Entry[mpq]]] = field(default_factory=dict)  # a column's value, a row's dual
    basis: dict[Kind, list[Entry[BasisStatus]]] = field(default_factory=dict)
    bounds: dict[str, Any] = field(default_factory=dict)  # on the optimum, as given, by their parts' names
    column_count: int | None = None  # where the answer states it
    is_mps_basis: bool = False  # There, a row's "lower" may be that of its slack.
    lists_zeros: bool = False  # A column that is left out may have been forgotten.
    other_fields: dict[str, Any] = field(default_factory=dict)  # of a JSON answer, such as its ray
    activities: list[mpq] = field(default_factory=list)  # of every row in order, where there are no names
    objective_rounding: Rounding = field(default_factory=Rounding)
    most_digits: Counter[str] = field(default_factory=Counter)  # shown by a "column", "row" or "objective"
    objective_echoes_point: bool = False  # the objective is only the point's, printed with fewer digits
    unread: dict[str, None] = field(default_factory=dict)  # the parts that `skip` has noted, in order
    stated_in: dict[str, int | None] = field(default_factory=dict)  # the line of the "status" and "objective"
    lines_read: set[int | None] = field(default_factory=set)  # understood, though they gave no entry
    insists_on_point: bool = False  # the values are to be read whatever the status
    reader: Callable[["Listing"], None] | None = None  # kept while it has left values unread

    def fill(self, reader: Callable[["Listing"], None]) -> None:
        """Have the reader fill this in. It is kept if it passes over values that the status disowns."""
        reader(self)
        if not self.has_point and self.unread.keys() & {"point", "duals", "ray"}:
            self.reader = reader

    def with_claimed_values(self) -> "Listing":
        """Return the listing with the values that its own status disowned, if the user's status claims them.

        Values that cannot be read, such as NaN, stay listed as not checked.
        """
        if self.reader is None or not self.has_point:
            return self
        try:
            self.reader(again := Listing(self.model, self.file, insists_on_point=True))
        except InputError:
            return self
        if again.objective is not None:
            again.skip("objective")
        again.most_digits["objective"] = self.most_digits["objective"]
        kept = ("status", "integer", "objective", "objective_rounding", "objective_echoes_point")
        return replace(again, **{name: getattr(self, name) for name in kept})

    def written_by(self, vendor: Vendor) -> None:
        """Note the solver, for a format that goes by the solver's name."""
        self.source, self.vendor = vendor.name, vendor

    def error(self, cause: str, line: int | None = None) -> InputError:
        return InputError(cause, self.file, line or self.line)

    def truncated(self, symptom: str) -> InputError:
        return self.error(f"{symptom}: the file may be truncated")

    def mismatch(self, what_it_has: str) -> InputError:
        return self.error(f"this is an answer to another model: it has {what_it_has}")

    def names(self, kind: Kind) -> tuple[str, ...]:
        return self.model.column_names if kind == "column" else self.model.row_names

    @cached_property
    def column_names(self) -> frozenset[str]:
        """The columns' names, also as spelled by solvers that drop spaces or write underscores for them."""
        names = self.model.column_names
        return frozenset(name.replace(" ", gap) for gap in (" ", "", "_") for name in names)

    @cached_property
    def all_names(self) -> frozenset[str]:
        """The names of the model's columns and rows."""
        return self.column_names.union(self.model.row_names)

    @property
    def has_point(self) -> bool:
        """Whether to read the values. Solvers print anything as the values of a status that has none."""
        return self.insists_on_point or self.status in (None, "optimal", "feasible", "bound", "unknown")

    def number(self, value: Any) -> mpq:
        """Return the exact value of a number or its text, read as the model's numbers were."""
        checkpoint()
        try:
            if not isinstance(value, str):
                return to_rational(value, self.model.numbers)
            exact = parse_number(value.strip().replace("−", "-"), checker.MAX_DIGITS)
            # A decimal from a float solver stands for a double; a fraction is from an exact one.
            return nearest_double(exact) if self.model.numbers == "binary" and "/" not in value else exact
        except InputError as error:
            raise self.error(error.cause) from None

    def begin(self, kind: Kind) -> list[Entry[mpq]]:
        """Note that the answer has a point, or duals, even if every one is 0."""
        return self.values.setdefault(kind, [])

    def set_value(self, kind: Kind, name: str | None, value: Any, position: int | None = None) -> None:
        """Take a column's value or a row's dual, and note how many digits it shows."""
        self.begin(kind).append(Entry(name, position, self.number(value), self.line))
        if isinstance(value, str) and len(value) > self.most_digits[kind]:
            self.most_digits[kind] = max(self.most_digits[kind], digits_shown(value))

    def skip(self, *parts: str) -> None:
        """Note what the answer holds and its reader passes over, so that the verdict can say so."""
        for part in parts:
            self.unread[part] = None

    def add(
        self,
        kind: Kind,
        name: str | None,
        position: int | None,
        value: Any = None,
        dual: Any = None,
        place: BasisStatus | None = None,
    ) -> None:
        """Take what a line gives of one row or column: its value, its dual value and its basis status.

        A row's value and a column's dual are not graded, and are listed as unread.
        """
        graded, other = (value, dual) if kind == "column" else (dual, value)
        if graded is not None:
            self.set_value(kind, name, graded, position)
        if other is not None:
            self.skip("reduced costs" if kind == "column" else "activities")
        if place is not None:
            self.basis.setdefault(kind, []).append(Entry(name, position, place, self.line))

    def set_status(self, words: str, required: bool = False) -> None:
        """Take the status from a solver's words. Unless one is `required`, other words mean "unknown"."""
        claim = "bound" if words.strip().lower() == "bound" else status_in(words)
        if claim is None and required:
            raise self.error(f"{quote(words)} is not a status: use {_STATUSES}")
        self.status, self.stated_in["status"] = claim or "unknown", self.line
        if re.search(r"\b(integer|mip)(\b|_)", words, re.IGNORECASE):
            self.integer = True

    def set_objective(self, value: Any) -> None:
        """Take the objective, or list it as unread if the status has none: solvers then print anything."""
        self.most_digits["objective"], self.stated_in["objective"] = digits_shown(value), self.line
        if self.status in (None, "optimal", "feasible", "bound"):
            self.objective = self.number(value)
            return
        self.skip("objective")
        if self.status == "unknown":  # the user may yet say what the answer claims
            with suppress(InputError):
                self.objective = self.number(value)
                del self.unread["objective"]

    def each(self, lines: Iterable[str]) -> Iterator[str]:
        """Yield the lines that are not blank, stripped, and keep `line` at the number of the current one."""
        for self.line, text in enumerate(lines, 1):
            checkpoint()
            if stripped := text.strip():
                yield stripped
        self.line = None
