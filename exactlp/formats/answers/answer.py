"""Another solver's answer, in a model's own rows and columns, and the checks that put it there."""

import re
from collections.abc import Iterable, Iterator
from dataclasses import dataclass, field
from typing import Any, Literal

from gmpy2 import mpq

from exactlp import checker
from exactlp.basis import Basis
from exactlp.errors import InputError
from exactlp.model import Model
from exactlp.rationals import ZERO, nearest_double, parse_number, quote, to_rational

Claim = Literal["optimal", "infeasible", "unbounded", "infeasible_or_unbounded", "feasible", "unknown"]
Kind = Literal["column", "row"]

# The first pattern that matches a solver's words for its status decides.
_WORDINGS: tuple[tuple[str, Claim], ...] = (
    (r"infeasible.or.unbounded|unbounded.or.infeasible|inforunbd|inf_or_unbd", "infeasible_or_unbounded"),
    (
        r"limit|stopped|interrupt|abort|unknown|undefined|error|not.s|sub.?optimal|non.?optimal|not.opt",
        "unknown",
    ),
    (r"unbounded", "unbounded"),
    (r"dual.infeasible", "infeasible_or_unbounded"),
    (r"infeasible", "infeasible"),
    (r"optimal", "optimal"),
    (r"feasible|solution found", "feasible"),
)


def claim_of(words: str) -> Claim | None:
    return next((claim for pattern, claim in _WORDINGS if re.search(pattern, words, re.IGNORECASE)), None)


@dataclass
class Answer:
    """Readers fill this in. A column or row without a value has 0, and `line` is the line being read."""

    model: Model
    file: str | None = None
    line: int | None = None
    source: str = "values"
    status: Claim | None = None
    objective: mpq | None = None
    x: dict[int, mpq] | None = None
    duals: dict[int, mpq] | None = None
    places: dict[int, str] = field(
        default_factory=dict
    )  # "basic", "lower" or "upper", numbered as in a Basis
    _positions: dict[Kind, dict[str, int]] = field(default_factory=dict)

    def error(self, cause: str) -> InputError:
        return InputError(cause, self.file, self.line)

    def names(self, kind: Kind) -> dict[str, int]:
        """Solvers that take no spaces in a name drop them or write underscores, so those spellings count."""
        if kind not in self._positions:
            names = self.model.column_names if kind == "column" else self.model.row_names
            aliases = {
                name.replace(" ", gap): i for gap in ("", "_") for i, name in enumerate(names) if " " in name
            }
            self._positions[kind] = aliases | {name: i for i, name in enumerate(names)}
        return self._positions[kind]

    def position(self, kind: Kind, name: str) -> int:
        if name not in self.names(kind):
            raise self.error(
                f"the model has no {kind} named {quote(name)}: is this an answer to another model?"
            )
        return self.names(kind)[name]

    def require_count(self, kind: Kind, count: int) -> None:
        ours = len(self.model.columns if kind == "column" else self.model.rows)
        if count != ours:
            raise self.error(
                f"this is an answer to another model: it has {count} {kind}s, and the model has {ours}"
            )

    def number(self, value: Any) -> mpq:
        try:
            if not isinstance(value, str):
                return to_rational(value, self.model.numbers)
            exact = parse_number(value.strip().replace("−", "-"), checker.MAX_DIGITS)
            # A decimal from a float solver stands for a double; a fraction is from an exact one.
            return nearest_double(exact) if self.model.numbers == "binary" and "/" not in value else exact
        except InputError as error:
            raise self.error(error.cause) from None

    def set_value(self, kind: Kind, key: str | int, value: Any) -> None:
        """Set a column's value or a row's dual, by name or by position."""
        position = key if isinstance(key, int) else self.position(kind, key)
        values = self.begin(kind)
        if position in values:
            raise self.error(f"{kind} {quote(str(key))} has two values")
        values[position] = self.number(value)

    def begin(self, kind: Kind) -> dict[int, mpq]:
        """Note that the answer has a point, or duals, even if every one is 0."""
        if kind == "column":
            self.x = {} if self.x is None else self.x
            return self.x
        self.duals = {} if self.duals is None else self.duals
        return self.duals

    def set_status(self, words: str) -> None:
        self.status = claim_of(words)
        if self.status is None:
            raise self.error(
                f"{quote(words)} is not a status: use optimal, infeasible, unbounded or feasible"
            )

    def set_objective(self, value: Any) -> None:
        """Solvers print anything, infinities included, as the objective of a status that has none."""
        if self.status in (None, "optimal", "feasible"):
            self.objective = self.number(value)

    def set_place(self, kind: Kind, key: str | int, place: str) -> None:
        position = key if isinstance(key, int) else self.position(kind, key)
        self.places[position + (len(self.model.columns) if kind == "row" else 0)] = place

    def each(self, lines: Iterable[str]) -> Iterator[str]:
        """The lines that are not blank, stripped, with `line` following along."""
        for self.line, text in enumerate(lines, 1):
            if text.strip():
                yield text.strip()
        self.line = None

    @property
    def basis(self) -> Basis | None:
        parts = (
            frozenset(v for v, place in self.places.items() if place == kind) for kind in ("basic", "upper")
        )
        return Basis(*parts) if self.places else None

    @property
    def point(self) -> list[mpq] | None:
        return None if self.x is None else [self.x.get(j, ZERO) for j in range(len(self.model.columns))]
