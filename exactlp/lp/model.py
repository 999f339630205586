"""The immutable sparse rational linear program."""

from abc import ABC, abstractmethod
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any, Literal, NamedTuple, cast

from gmpy2 import mpq

from exactlp.base.arguments import Kind, naming
from exactlp.base.errors import InputError
from exactlp.base.rationals import (
    ONE,
    ZERO,
    Numbers,
    check_numbers,
    nearest_double,
    quote,
    short_text,
)
from exactlp.lp.compressed import Compressed, compressed
from exactlp.lp.records import Column as Column
from exactlp.lp.records import Entries as Entries
from exactlp.lp.records import Row as Row
from exactlp.lp.records import plain_name, plain_names, plain_number

Sense = Literal["min", "max"]


class Origin(NamedTuple):
    """How a model's file was made. The model only carries it, and `exactlp.formats` interprets it."""

    format: str = ""
    writer: str = ""
    ranged_downward: frozenset[str] = frozenset()  # two-sided rows whose right-hand side is the upper end
    ranged_equalities: frozenset[str] = frozenset()  # two-sided rows that an MPS file declares with E


_NO_ORIGIN = Origin()


def row_of(name: str, lower: mpq | None, upper: mpq | None, terms: dict[int, mpq]) -> Row:
    """A row for a Model's constructor, which takes a dictionary faster than the pairs that it stands for."""
    return Row(name, lower, upper, cast(Entries, terms) if all(terms.values()) else sparse_entries(terms))


def sparse_entries(values: dict[int, mpq] | Iterable[mpq]) -> Entries:
    """A row's entries, from a dense list or from a mapping of index to value."""
    if isinstance(values, dict) and all(values.values()):
        return tuple(sorted(values.items()))
    pairs = sorted(values.items()) if isinstance(values, dict) else enumerate(values)
    return tuple([pair for pair in pairs if pair[1]])


@dataclass(frozen=True, init=False, repr=False, eq=False)
class Model:
    """Minimise or maximise offset + Σ cost·x, within the bounds of the rows and the columns.

    Get one from `read` or `model_from_arrays`. It is immutable, since a proof rests on it. `integers` names
    the columns that are declared integer. They must be whole numbers if the model is `integral`. Otherwise it
    is the LP relaxation, and only remembers them. `numbers` says how decimal numbers were taken.

    A column is (name, cost, lower, upper) and a row is (name, lower, upper, entries), where the entries are
    pairs of a column's index and a nonzero value, in increasing order of the indices.

    >>> columns, rows = [("x", 1, 0, None)], [("cap", None, 3, [(0, 2)])]
    >>> model = Model(columns, rows, "max", integers=["x"], integral=True)
    >>> model
    <Model '': max, 1 rows, 1 columns, 1 nonzeros, 1 integer>
    >>> model.rows[0].upper, model.relaxed, model == model.relaxation()
    (mpq(3,1), False, False)
    """

    # The model holds `data`, and makes these two from it when they are first read.
    columns: tuple[Column, ...] = cast(Any, cached_property(lambda self: self.data.columns()))
    rows: tuple[Row, ...] = cast(Any, cached_property(lambda self: self.data.rows()))
    sense: Sense = "min"
    offset: mpq = ZERO
    name: str = ""
    numbers: Numbers = "decimal"
    integers: frozenset[str] = frozenset()
    origin: Origin = _NO_ORIGIN
    integral: bool = False

    def __init__(
        self,
        columns: Iterable[Column],
        rows: Iterable[Row],
        sense: Sense = "min",
        offset: Any = ZERO,
        name: str = "",
        numbers: Numbers = "decimal",
        integers: Iterable[str] = frozenset(),
        origin: Origin = _NO_ORIGIN,
        integral: bool = False,
    ) -> None:
        if sense not in ("min", "max"):
            raise InputError(f'the sense must be "min" or "max", not {sense!r}')
        reading, origin = check_numbers(numbers), Origin(*origin)
        with naming("the offset"):
            offset = plain_number(offset, reading)
        vars(self).update(
            _data=compressed(columns, rows, reading),
            sense="min" if sense == "min" else "max",
            offset=offset,
            name=plain_name(name),
            numbers=reading,
            integers=(integers := plain_names(integers, "integers")),
            origin=origin._replace(
                ranged_downward=frozenset(origin.ranged_downward),
                ranged_equalities=frozenset(origin.ranged_equalities),
            ),
            integral=bool(integral and integers),
        )
        for kind, names in (("column", self.column_names), ("row", self.row_names)):
            if len(set(names)) < len(names):
                positions = {name: i for i, name in enumerate(names)}
                repeated = next(name for i, name in enumerate(names) if positions[name] != i)
                raise InputError(f"two {kind}s are named {quote(repeated)}")
        if self.integral and (unknown := self.integers.difference(self.column_names)):
            raise InputError(f"the integer {quote(min(unknown))} is no column")

    @property
    def data(self) -> Compressed:
        """The stored form of the columns and the rows. It is not part of the public interface."""
        stored: Compressed = vars(self)["_data"]
        return stored

    @property
    def relaxed(self) -> bool:
        """Whether this is the LP relaxation of an integer model."""
        return bool(self.integers) and not self.integral

    @property
    def column_names(self) -> tuple[str, ...]:
        """The names of the columns, in order."""
        return self.data.column_names

    @property
    def row_names(self) -> tuple[str, ...]:
        """The names of the rows, in order."""
        return self.data.row_names

    @property
    def nonzeros(self) -> int:
        """The number of coefficients in the rows."""
        return len(self.data.entries)

    def relaxation(self) -> "Model":
        """The LP in which the integer columns are continuous. A model without any is its own relaxation.

        >>> Model([("x", 1, 0, None)], [], integers=["x"], integral=True).relaxation().relaxed
        True
        """
        return _copied(self, integral=False) if self.integral else self

    def _identity(self) -> tuple[object, ...]:
        """What equality compares: the problem and its names, but not how it was read."""
        return self.sense, self.offset, self.name, self.integers if self.integral else None, self.data

    def __eq__(self, other: object) -> bool:
        return self._identity() == other._identity() if isinstance(other, Model) else NotImplemented

    def __hash__(self) -> int:
        return hash(self._identity())

    def __getstate__(self) -> dict[str, Any]:
        return {name: value for name, value in vars(self).items() if name not in ("columns", "rows")}

    def __repr__(self) -> str:
        size = f"{len(self.row_names)} rows, {len(self.column_names)} columns, {self.nonzeros} nonzeros"
        integers = f", {len(self.integers)} integer" if self.integral else ""
        return f"<Model {self.name!r}: {self.sense}, {size}{integers}>"


def _copied(model: Model, **changes: Any) -> Model:
    """As `dataclasses.replace`, but without storing the rows again. The changes are not checked."""
    copy = object.__new__(Model)
    vars(copy).update(model.__getstate__(), **changes)
    return copy


def model_of(data: Compressed, integers: Iterable[str], **rest: Any) -> Model:
    """The model that a reader has stored itself, with its integers. The `rest` are arguments of Model."""
    names = frozenset(integers)
    return _copied(Model((), (), **rest), _data=data, integers=names, integral=bool(names))


def with_objective(model: Model, sense: Sense, offset: mpq) -> Model:
    """The model with another sense, and another constant in its objective."""
    return _copied(model, sense=sense, offset=offset)


def with_vectors(
    model: Model, costs: Sequence[mpq], lower: Sequence[mpq | None], upper: Sequence[mpq | None]
) -> Model:
    """The model with other costs, and other bounds of its columns and then its rows."""
    return _copied(model, _data=model.data.with_vectors(costs, lower, upper))


def require_continuous(model: Model, file: str | None = None, what: str = "this") -> Model:
    """Return the model if it is an LP. This is the one place that refuses an integer model for `what`."""
    if model.integral:
        raise InputError(
            f"the model has integer variables, such as {quote(min(model.integers))}, and {what} is only for "
            "LPs: --relax (in Python, the Model's relaxation()) takes the LP relaxation",
            file,
        )
    return model


class ModelSource(ABC):
    """Something that a function takes in place of a Model, such as a Problem. It stands for its `model`."""

    __slots__ = ()

    @property
    @abstractmethod
    def model(self) -> Model: ...


MODEL = Kind(
    "a Model, from read or model_from_arrays, or a Problem",
    lambda value: isinstance(value, Model | ModelSource),
    lambda value: value.model if isinstance(value, ModelSource) else value,
)
# The argument of a function that takes only LPs.
LP = MODEL._replace(plain=lambda value: require_continuous(MODEL.plain(value)))


def costs_of(model: Model) -> Entries:
    """The objective's terms, without its constant."""
    return tuple((j, column.cost) for j, column in enumerate(model.columns) if column.cost)


def entries_by_column(model: Model) -> list[list[tuple[int, mpq]]]:
    """The transpose: for each column, its (row index, value) pairs."""
    columns: list[list[tuple[int, mpq]]] = [[] for _ in model.column_names]
    for i in range(len(model.row_names)):
        for j, value in model.data.terms(i):
            columns[j].append((i, value))
    return columns


def items_of(model: Model) -> list[Column | Row]:
    """Everything that has bounds: the columns, then the rows."""
    return [*model.columns, *model.rows]


def entries_of(model: Model, k: int) -> Entries:
    """The terms of item k of `items_of`. A column counts as a row with one entry."""
    n = len(model.columns)
    return ((k, ONE),) if k < n else model.rows[k - n].entries


def label(item: Column | Row) -> str:
    """The item as a message names it, such as "row 'cap'"."""
    return f"{'row' if isinstance(item, Row) else 'column'} {quote(item.name)}"


def bound_name(item: Column | Row, side: int) -> str:
    """Name the lower (−1) or upper (1) bound: as an inequality, or by a one-sided row's name."""
    relation, bound = ("≤", item.upper) if side > 0 else ("≥", item.lower)
    if isinstance(item, Row) and None in (item.lower, item.upper):
        return item.name
    return f"{item.name} {relation} {short_text(bound or ZERO, 16)}"


def values_at(model: Model, x: Sequence[mpq]) -> list[mpq]:
    """The value of each of `items_of` at a point."""
    return [*x, *(sum([a * x[j] for j, a in row.entries], ZERO) for row in model.rows)]


def is_crossed(item: Column | Row) -> bool:
    """Whether the lower bound is above the upper bound."""
    return item.lower is not None and item.upper is not None and item.lower > item.upper


def first_crossed(model: Model) -> Column | Row | None:
    """A column or row whose lower bound is above its upper bound, which alone proves infeasibility."""
    data = model.data
    pairs = map(data.numbers, set(zip(data.lower, data.upper, strict=True)))
    if not any(low is not None and high is not None and low > high for low, high in pairs):
        return None
    return next(filter(is_crossed, items_of(model)))


def first_outside(model: Model, x: Sequence[mpq], strictly: bool = False) -> str | None:
    """A bound that x breaks, in words. With `strictly`, x may not lie on an inequality's bound either."""
    for item, value in zip(items_of(model), values_at(model, x), strict=True):
        for end, bound, sign in (("lower", item.lower, 1), ("upper", item.upper, -1)):
            if bound is not None and sign * (value - bound) < 0:
                return f"it breaks the {end} bound of {label(item)}"
            if strictly and value == bound and item.lower != item.upper:
                return f"it lies on the {end} bound of {label(item)}"
    return None


def without_objective(model: Model) -> Model:
    """The model with the objective 0, in which every feasible point is optimal."""
    data = model.data
    changed = with_vectors(
        model, [ZERO] * len(data.costs), data.numbers(data.lower), data.numbers(data.upper)
    )
    return _copied(changed, sense="min", offset=ZERO)


def recession_of(model: Model) -> Model:
    """The model with every finite bound moved to 0. Its points are the model's rays."""
    data = model.data
    lower, upper = ([ZERO if code else None for code in codes] for codes in (data.lower, data.upper))
    return with_vectors(model, data.numbers(data.costs), lower, upper)


def map_numbers(model: Model, change: Callable[[mpq], mpq]) -> Model:
    """The model with `change` applied to each of its numbers. An entry that becomes 0 is dropped."""

    def bound(value: mpq | None) -> mpq | None:
        return None if value is None else change(value)

    columns = [Column(c.name, change(c.cost), bound(c.lower), bound(c.upper)) for c in model.columns]
    rows = [
        Row(r.name, bound(r.lower), bound(r.upper), sparse_entries({j: change(a) for j, a in r.entries}))
        for r in model.rows
    ]
    return replace(model, columns=tuple(columns), rows=tuple(rows), offset=change(model.offset))


def in_doubles(model: Model) -> Model:
    """The model with every number rounded to the nearest double."""
    return replace(map_numbers(model, nearest_double), numbers="binary")
