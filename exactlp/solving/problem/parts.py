"""A problem's variables and constraints. Each holds an immutable Column or Row, which an edit replaces."""

from collections.abc import Mapping
from fractions import Fraction
from typing import Any, Generic, TypeVar

from gmpy2 import mpq

from exactlp.base.arguments import FLAG, instance, require
from exactlp.base.display import OneLine, plain
from exactlp.base.errors import InputError
from exactlp.base.rationals import ONE, ZERO, quote, to_fraction
from exactlp.lp.model import Column, ModelSource, Row, sparse_entries
from exactlp.lp.text import relation_text
from exactlp.solving.problem.expressions import (
    Expression,
    Key,
    Linear,
    Relation,
    expression_of,
    foreign_error,
)
from exactlp.solving.problem.names import Namer
from exactlp.solving.problem.numbers import NumberReader

Record = TypeVar("Record", Column, Row)
Part = TypeVar("Part", "Variable", "Constraint")


class Bounded(Generic[Record]):
    """The name and the bounds of a variable or a constraint, which `_record` holds."""

    __slots__ = ()
    _problem: "PartOwner"
    _record: Record

    @property
    def name(self) -> str:
        """The name, which cannot be changed."""
        return self._record.name

    @property
    def lower(self) -> Fraction | None:
        """The lower bound, or None if there is none. It can be set."""
        return None if self._record.lower is None else to_fraction(self._record.lower)

    @lower.setter
    def lower(self, value: Any) -> None:
        self._problem._change(self, lower=self._problem._bound(value, -1))

    @property
    def upper(self) -> Fraction | None:
        """The upper bound, or None if there is none. It can be set."""
        return None if self._record.upper is None else to_fraction(self._record.upper)

    @upper.setter
    def upper(self, value: Any) -> None:
        self._problem._change(self, upper=self._problem._bound(value, 1))


class Variable(Linear, Bounded[Column]):
    """A column of a Problem, which `Problem.add_variable` returns.

    It takes part in arithmetic and comparisons as an Expression does. Its `lower`, `upper`, `cost` and
    `integer` can be set, and a bound of None is absent.

    >>> from exactlp import Problem
    >>> p = Problem()
    >>> x, y = p.add_variable("x"), p.add_variable("y")
    >>> x.upper, x.cost = "1/3", -1
    >>> p.solve().x[x]
    Fraction(1, 3)
    >>> x.integer = True
    >>> p.solve().x[x]
    Fraction(0, 1)
    """

    __slots__ = ("_is_integer", "_key", "_record")
    _problem: "PartOwner"

    def __init__(self, problem: "PartOwner", key: Key, column: Column, integer: bool) -> None:
        self._problem, self._key, self._record, self._is_integer = problem, key, column, integer
        self._terms, self._length, self._constant = ((key, ONE),), 1, ZERO

    def __mul__(self, other: Any) -> Expression:
        """Multiply by a number without the general path, since most of building a model is this."""
        if isinstance(other, Linear):
            return super().__mul__(other)
        problem = self._problem
        return Expression(problem, ((self._key, problem._number(other)),), 1, ZERO)

    __rmul__ = __mul__

    @property
    def cost(self) -> Fraction:
        """The coefficient in the objective. It can be set."""
        return to_fraction(self._record.cost)

    @cost.setter
    def cost(self, value: Any) -> None:
        self._problem._change(self, cost=self._problem._number(value))

    @property
    def integer(self) -> bool:
        """Whether the variable must be a whole number. It can be set, and is False in an LP relaxation."""
        return self._is_integer

    @integer.setter
    def integer(self, value: bool) -> None:
        require("integer", value, FLAG)
        self._problem._require_present(self)
        if bool(value) != self._is_integer:
            self._is_integer, self._problem._needs_reload = bool(value), True

    def _text(self) -> str:
        bounds = relation_text([(self.name, ONE)], self._record.lower, self._record.upper, most=1)
        return f"{bounds}, integer" if self._is_integer else bounds


class Constraint(OneLine, Bounded[Row]):
    """A row of a Problem, lower ≤ expression ≤ upper, which `Problem.add_constraint` returns.

    Its `lower` and `upper` can be set. `constraint[x]` is the coefficient of a variable, given as itself or
    by name, and can be set or deleted.

    >>> from exactlp import Problem
    >>> p = Problem()
    >>> x, y = p.add_variable("x"), p.add_variable("y")
    >>> cap = p.add_constraint(x + y <= 1, "cap")
    >>> cap[x], cap.upper = 4, 2
    >>> cap
    cap: 4 x + y ≤ 2
    """

    __slots__ = ("_edits", "_problem", "_record")
    __iter__ = None

    def __init__(self, problem: "PartOwner", row: Row) -> None:
        self._problem, self._record = problem, row  # The row's indices are the numbers of variables' keys.
        self._edits: dict[int, mpq] | None = None  # Every coefficient, while they are read or set singly.

    @property
    def expression(self) -> Expression:
        """The sum of the constraint's terms as they are now. Later edits do not change it."""
        entries = self._record.entries if self._edits is None else sparse_entries(self._edits)
        keys = self._problem._keys
        return expression_of(self._problem, ((keys[number], a) for number, a in entries if number in keys))

    def __getitem__(self, variable: Variable | str) -> Fraction:
        return to_fraction(self._by_number().get(self._problem._variable(variable)._key.number, ZERO))

    def __setitem__(self, variable: Variable | str, value: Any) -> None:
        key, coefficient = self._problem._variable(variable)._key, self._problem._number(value)
        self._problem._constraint(self)
        self._by_number()[key.number], self._problem._needs_reload = coefficient, True

    def __delitem__(self, variable: Variable | str) -> None:
        self[variable] = 0

    def __copy__(self) -> "Constraint":
        return self

    def _by_number(self) -> dict[int, mpq]:
        if self._edits is None:
            self._edits = dict(self._record.entries)
        return self._edits

    def _model_row(self, positions: Mapping[int, int] | None) -> Row:
        """Return the row for a Model. `positions` maps key numbers to columns, where those differ."""
        self._apply_edits()
        row = self._record
        if positions is not None:
            row = row._replace(entries=tuple([(positions[k], a) for k, a in row.entries if k in positions]))
        return row

    def _apply_edits(self) -> None:
        if self._edits is not None:
            self._record, self._edits = self._record._replace(entries=sparse_entries(self._edits)), None

    def _drop_removed(self) -> None:
        """Forget the coefficients of variables that have been removed."""
        self._apply_edits()
        entries = tuple([(number, a) for number, a in self._record.entries if number in self._problem._keys])
        self._record = self._record._replace(entries=entries)

    def _text(self) -> str:
        return repr(Relation(self.expression, self._record.lower, self._record.upper))

    def __repr__(self) -> str:
        return f"{plain(self.name)}: {self._text()}"


class PartOwner(NumberReader, ModelSource):
    """The base class of a Problem that holds its variables and constraints, and notes the edits to them."""

    __slots__ = (
        "_constraint_names",
        "_constraints",
        "_edited",
        "_keys",
        "_needs_reload",
        "_next_number",
        "_variable_names",
        "_variables",
    )

    def __init__(self) -> None:
        super().__init__()
        self._variables: dict[str, Variable] = {}
        self._constraints: dict[str, Constraint] = {}
        self._variable_names, self._constraint_names = Namer("variable", "x"), Namer("constraint", "c")
        self._keys: dict[int, Key] = {}  # The present variables' keys, by number.
        self._next_number = 0
        self._edited: set[Bounded[Any]] = set()  # The parts whose bounds or cost the solver has not seen.
        self._needs_reload = False  # Whether the variables, a coefficient or the sense have changed.

    def _add_column(self, column: Column, integer: bool) -> Variable:
        self._keys[self._next_number] = key = Key(self._next_number, column.name)
        self._next_number += 1
        self._variables[column.name] = variable = Variable(self, key, column, integer)
        return variable

    def _add_row(self, relation: Relation, name: str | None) -> Constraint:
        entries = sparse_entries(self._coefficients(relation._linear))
        name = self._constraint_names.new(name, self._constraints)
        self._constraints[name] = added = Constraint(
            self, Row(name, relation._lower, relation._upper, entries)
        )
        return added

    def _change(self, part: Bounded[Any], **fields: Any) -> None:
        self._require_present(part)
        self._edited.add(part)
        part._record = part._record._replace(**fields)  # type: ignore[misc]  # Its subclasses have the slot.

    def _coefficients(self, linear: Linear) -> dict[int, mpq]:
        """Return the coefficients by the numbers of their keys. Every variable must be in this problem."""
        if linear._problem is not self:
            raise foreign_error(linear)
        sums = linear._sums()
        if len(self._keys) < self._next_number and (gone := [k for k in sums if k.number not in self._keys]):
            first = min(gone, key=lambda key: key.number)
            raise InputError(f"the variable {quote(first.name)} has been removed")
        return {key.number: value for key, value in sums.items()}

    def _variable(self, given: Any) -> Variable:
        return self._find(given, self._variables, Variable)

    def _constraint(self, given: Any) -> Constraint:
        return self._find(given, self._constraints, Constraint)

    def _require_present(self, part: Bounded[Any]) -> None:
        (self._variable if isinstance(part, Variable) else self._constraint)(part)

    def _find(self, given: Any, parts: Mapping[str, Part], kind: type[Part]) -> Part:
        """Return the part of this problem that `given` is or names, or raise InputError."""
        word = kind.__name__.lower()
        if isinstance(given, str):
            if given not in parts:
                raise InputError(f"no {word} is named {quote(given)}")
            return parts[given]
        require("a key", given, instance(f"a {word} or its name", kind))
        if parts.get(name := given.name) is not given:
            fate = "has been removed" if given._problem is self else "belongs to another problem"
            raise InputError(f"the {word} {quote(name)} {fate}")
        return parts[name]
