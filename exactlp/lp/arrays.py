"""Models from SciPy's `linprog` arguments, and back. NumPy is never imported for a list."""

from collections.abc import Iterable, Mapping
from typing import Any

from gmpy2 import mpq

from exactlp.base.arguments import checked, naming
from exactlp.base.errors import InputError
from exactlp.base.rationals import (
    INFINITE_FOR_OTHERS,
    ZERO,
    Numbers,
    check_numbers,
    decimal_text,
    quote,
    to_bound,
    to_finite_double,
    to_rational,
)
from exactlp.base.runtime import warn
from exactlp.lp.model import Column, Entries, Model, Row, Sense, label, sparse_entries

_REFUSED_INTEGRALITY = {2: "semi-continuous", 3: "semi-integer"}


@checked()
def model_from_arrays(
    c: Any,
    A_ub: Any = None,
    b_ub: Any = None,
    A_eq: Any = None,
    b_eq: Any = None,
    bounds: Any = (0, None),
    *,
    integrality: Any = None,
    sense: Sense = "min",
    offset: Any = 0,
    numbers: str = "decimal",
) -> Model:
    """Build a Model from the arguments of SciPy's `linprog`.

    The rows are A_ub·x ≤ b_ub and A_eq·x = b_eq, and the objective is c·x + `offset`, with the `sense` "min"
    or "max". `bounds` is one pair (lower, upper) for all the columns, or a pair for each, and None is no
    bound. A matrix may be nested lists, an array, a DataFrame or a sparse matrix. A float stands for the
    decimal that it prints as, or for the double itself with `numbers="binary"`. The columns are named x0, x1,
    …, and the rows ub0, ub1, … and then eq0, eq1, ….

    `integrality` has 1 for an integer column and 0 for a continuous one, or is one such value for them all.
    SciPy's 2 (semi-continuous) and 3 (semi-integer) are refused.

    >>> model_from_arrays([1, "7/5"], A_ub=[[1, 1], [1, 2]], b_ub=[400, 580], sense="max")
    <Model '': max, 2 rows, 2 columns, 4 nonzeros>
    >>> model_from_arrays([1, 1], integrality=[0, 1]).integers
    frozenset({'x1'})
    """
    reading = check_numbers(numbers)
    costs = rational_vector(c, "c", numbers=reading)
    ends = _bounds(bounds, len(costs), reading)
    columns = [Column(f"x{j}", cost, *pair) for j, (cost, pair) in enumerate(zip(costs, ends, strict=True))]
    rows, written = [], list[Column | Row](columns)
    for kind, matrix, given in (("ub", A_ub, b_ub), ("eq", A_eq, b_eq)):
        entries = matrix_entries(matrix, len(costs), reading, f"A_{kind}")
        sides = [] if given is None else flatten(given, f"b_{kind}")
        if len(sides) != len(entries):
            raise InputError(f"A_{kind} has {len(entries)} row(s), and b_{kind} has {len(sides)} value(s)")
        for i, (row, side) in enumerate(zip(entries, sides, strict=True)):
            with naming(f"b_{kind}[{i}]"):
                may_be_infinite = kind == "ub" and side is not None
                upper = to_bound(side, 1, reading) if may_be_infinite else to_rational(side, reading)
            rows.append(Row(f"{kind}{i}", upper if kind == "eq" else None, upper, row))
            if type(side) is not mpq:  # the library's own sides are computed, and never stand for infinity
                written.append(rows[-1])
    integers = [columns[j].name for j in _integer_columns(integrality, len(columns))]
    constant = to_rational(offset, reading)
    model = Model(columns, rows, sense, constant, numbers=reading, integers=integers, integral=True)
    warn_of_huge_bounds(written)
    return model


def _integer_columns(integrality: Any, count: int) -> list[int]:
    """The indices of the columns that SciPy's `integrality` marks as integer."""
    # As in SciPy's linprog, the length of a vector of zeros does not matter.
    if integrality is None or not any(given := flatten(integrality, "integrality")):
        return []
    kinds = broadcast(given, count, "integrality")
    for j, kind in enumerate(kinds):
        if kind in (2, 3):
            raise InputError(
                f"integrality[{j}] is {kind}, and {_REFUSED_INTEGRALITY[kind]} variables are not supported: "
                "use a binary variable that switches the column on and off"
            )
        if kind not in (0, 1):
            raise InputError(f"integrality[{j}] must be 0 (continuous) or 1 (integer), not {kind!r}")
    return [j for j, kind in enumerate(kinds) if kind]


def warn_of_huge_bounds(items: Iterable[Column | Row], least: mpq = INFINITE_FOR_OTHERS) -> None:
    """Warn once of the bounds that are finite here, and that float solvers take as infinite."""
    huge = {  # by place and value, so that an equation counts once
        (label(item), end): None
        for item in items
        for end in (item.lower, item.upper)
        if end and abs(end) >= least
    }
    if huge:
        place, end = next(iter(huge))
        more = f" (and {len(huge) - 1} more like it)" if len(huge) > 1 else ""
        warn(
            f"the bound {decimal_text(end)} of {place} is read as finite; "
            f"HiGHS takes {decimal_text(least)} and up as infinite{more}"
        )


def point_of(model: Model, values: Any, name: str = "x") -> tuple[mpq, ...]:
    """A user's point, by name or in column order. A name that is left out is 0."""
    if isinstance(values, Mapping):
        if unknown := sorted(map(str, set(values) - set(model.column_names))):
            raise InputError(f"the point names {quote(unknown[0])}, which is not a column")
        return tuple(_number(values.get(key, ZERO), model.numbers, name, key) for key in model.column_names)
    return rational_vector(values, name, len(model.columns), model.numbers)


def rational_vector(
    values: Any, name: str, size: int | None = None, numbers: Numbers = "decimal"
) -> tuple[mpq, ...]:
    """Any vector as exact numbers. `name` is for errors, and `size` is the length that it must have."""
    vector = tuple(_number(value, numbers, name, j) for j, value in enumerate(flatten(values, name)))
    if size is not None and len(vector) != size:
        raise InputError(f"{name} has {len(vector)} values where {size} are needed")
    return vector


def rational_rows(matrix: Any, name: str, width: int | None = None) -> tuple[tuple[mpq, ...], ...]:
    """Any matrix as dense rows of exact numbers. Without `width`, its first row sets that."""
    lines = nested(matrix)
    if not isinstance(lines, list):
        raise InputError(f"{name} must have two dimensions")
    width = len(flatten(lines[0], name)) if width is None and lines else width
    return tuple(rational_vector(line, f"{name}[{i}]", width) for i, line in enumerate(lines))


def scipy_layout(model: Model) -> dict[str, list[tuple[int, int, mpq]]]:
    """For "ub" and "eq", each SciPy row's place in the model, its sign, and its bound."""
    layout: dict[str, list[tuple[int, int, mpq]]] = {"ub": [], "eq": []}
    for i, row in enumerate(model.rows):
        if row.lower is not None and row.lower == row.upper:
            layout["eq"].append((i, 1, row.lower))
        else:
            layout["ub"] += [
                (i, side, end) for side, end in ((1, row.upper), (-1, row.lower)) if end is not None
            ]
    return layout


def float_arrays(model: Model) -> dict[str, Any]:
    """The arguments of SciPy's `linprog`, in doubles. They minimise, and leave out the objective constant."""
    import numpy as np

    def doubles(values: Iterable[mpq]) -> Any:
        return np.array(list(map(to_finite_double, values)))

    sign = 1 if model.sense == "min" else -1
    arguments: dict[str, Any] = {"c": doubles(sign * column.cost for column in model.columns)}
    for kind, lines in scipy_layout(model).items():
        matrix = np.zeros((len(lines), len(model.columns)))
        for k, (i, side, _) in enumerate(lines):
            for j, value in model.rows[i].entries:
                matrix[k, j] = to_finite_double(side * value)
        arguments[f"A_{kind}"] = matrix if lines else None
        arguments[f"b_{kind}"] = doubles(side * end for _, side, end in lines) if lines else None
    bounds = [(column.lower, column.upper) for column in model.columns]
    return arguments | {
        "bounds": [tuple(None if b is None else to_finite_double(b) for b in ends) for ends in bounds]
    }


def _number(value: Any, reading: Numbers, name: str, *position: int | str) -> mpq:
    try:
        return to_rational(value, reading)
    except InputError as error:
        raise InputError(f"{name}{list(position)}: {error.cause}") from None


def nested(value: Any) -> Any:
    """Turn anything array-like into a list, at its outer level at least. Any other value stays as it is."""
    if type(value) in (list, int, float, str):
        return value
    if hasattr(value, "iloc") and value.ndim == 2 and len(set(value.dtypes)) > 1:
        # One array for a DataFrame's mixed columns would round long integers, and widen single precision.
        return [list(row) for row in zip(*(nested(column) for _, column in value.items()), strict=True)]
    if hasattr(value, "toarray") or hasattr(value, "to_numpy"):
        value = value.toarray() if hasattr(value, "toarray") else value.to_numpy()
    if hasattr(value, "dtype") and hasattr(value, "ndim"):
        if hasattr(value, "mask") and value.mask.any():
            raise InputError("a masked array has missing values")
        array = value.__array__()
        # `tolist` would turn a float32's 0.1 into 0.10000000149.
        keep_type = array.dtype.kind == "f" and array.dtype.itemsize != 8
        return array.tolist() if not keep_type else list(array) if array.ndim else array[()]
    if hasattr(value, "tolist"):
        return value.tolist()
    is_sequence = isinstance(value, Iterable) and not isinstance(value, str | bytes | Mapping | set)
    return list(value) if is_sequence else value


def flatten(value: Any, name: str) -> list[Any]:
    """The items of a vector that is given as a number, a list, a row or a column."""
    items = nested(value)
    if not isinstance(items, list):
        return [items]
    items = [nested(item) for item in items]
    if not any(isinstance(item, list) for item in items):
        return items
    if len(items) == 1:
        return flatten(items[0], name)
    if all(isinstance(item, list) and len(item) == 1 for item in items):
        return flatten([item[0] for item in items], name)
    raise InputError(f"{name} must have one dimension")


def broadcast(value: Any, size: int, name: str) -> list[Any]:
    """The `size` items of a vector, where a single item stands for them all."""
    items = flatten(value, name)
    if len(items) not in (1, size):
        raise InputError(f"{name} has {len(items)} values where one or {size} are needed")
    return items if len(items) == size else items * size


def matrix_entries(matrix: Any, width: int, reading: Numbers, name: str) -> list[Entries]:
    """The nonzeros of each row of a dense or sparse matrix, which must have `width` columns."""
    if hasattr(matrix, "tocoo"):
        return _sparse_matrix(matrix.tocoo(), width, reading, name)
    lines = [] if matrix is None else nested(matrix)
    rows = [nested(line) for line in lines] if isinstance(lines, list) else [lines]
    if rows == [[]] and width:
        return []
    for i, row in enumerate(rows):
        if not isinstance(row, list):
            raise InputError(f"{name} must have two dimensions")
        if len(row) != width:
            raise InputError(f"row {i} of {name} has {len(row)} values, and c has {width}")
    return [
        sparse_entries([_number(a, reading, name, i, j) for j, a in enumerate(row)])
        for i, row in enumerate(rows)
    ]


def _sparse_matrix(triplets: Any, width: int, reading: Numbers, name: str) -> list[Entries]:
    if len(triplets.shape) != 2 or triplets.shape[1] != width:
        raise InputError(f"{name} has the shape {triplets.shape}, and c has {width} values")
    rows: list[dict[int, mpq]] = [{} for _ in range(triplets.shape[0])]
    known: dict[Any, mpq] = {}
    for i, j, value in zip(triplets.row.tolist(), triplets.col.tolist(), nested(triplets.data), strict=True):
        number = known.get(value) or known.setdefault(value, _number(value, reading, name, i, j))
        rows[i][j] = to_rational(rows[i][j] + number, reading) if j in rows[i] else number
    return [sparse_entries(row) for row in rows]


def _bounds(bounds: Any, count: int, reading: Numbers) -> list[tuple[mpq | None, mpq | None]]:
    if hasattr(bounds, "lb") and hasattr(bounds, "ub"):  # scipy.optimize.Bounds
        bounds = list(zip(flatten(bounds.lb, "bounds.lb"), flatten(bounds.ub, "bounds.ub"), strict=True))
    given = [] if bounds is None else nested(bounds)
    pairs = [flatten(pair, "a pair of bounds") for pair in given] if isinstance(given, list) else [[given]]
    if pairs in ([], [[]]):
        return [(ZERO, None)] * count
    if [len(pair) for pair in pairs] == [1, 1]:
        pairs = [pairs[0] + pairs[1]]
    if len(pairs) not in (1, count) or any(len(pair) != 2 for pair in pairs):
        raise InputError(f"bounds must be one (lower, upper) pair, or {count} of them")
    ends = []
    for j, (lower, upper) in enumerate(pairs):
        with naming(f"bounds[{j}] (None is no bound)"):
            ends.append((to_bound(lower, -1, reading), to_bound(upper, 1, reading)))
    return ends if len(ends) == count else ends * count
