"""Build a model from SymPy's expressions and relations."""

from collections.abc import Iterable, Mapping
from typing import Any

import sympy
from gmpy2 import mpq

from exactlp.base.arguments import NAMES, Kind, checked
from exactlp.base.errors import InputError
from exactlp.base.rationals import ONE, ZERO, Numbers, check_numbers, quote, to_rational
from exactlp.lp.model import Column, Model, Row, Sense, sparse_entries
from exactlp.lp.rounded import warn_of_rounded_fractions

__all__ = ["from_sympy"]

_INFINITIES = (sympy.oo, -sympy.oo)
_DECIDED = (sympy.true, sympy.false)  # SymPy evaluates some relations as they are written.


@checked(objective=None, constraints=Kind("a list or a mapping of relations", NAMES.fits))
def from_sympy(
    objective: Any,
    constraints: Iterable[Any] | Mapping[str, Any] = (),
    sense: Sense = "min",
    *,
    numbers: str = "decimal",
    relax: bool = False,
) -> Model:
    """Return the Model that minimises or maximises a linear `objective`, as `sense` says.

    `constraints` are relations made with <=, >= or `Eq`, in a list or by name. A symbol is free unless it is
    declared nonnegative or nonpositive. One that is declared integer may also be positive or negative. The
    columns are sorted by name. `numbers` is "decimal" to take each float as it prints, or "binary" to take
    its exact value. With `relax`, the Model is the LP relaxation of an integer problem.

    >>> import exactlp, sympy
    >>> x, y = sympy.symbols("x y", nonnegative=True)
    >>> exactlp.solve(from_sympy(x + y, [3 * x + y <= 1, x + 3 * y <= 1], "max")).objective
    Fraction(1, 2)
    """
    reading = check_numbers(numbers)
    if not isinstance(constraints, Mapping):
        constraints = {f"r{i}": constraint for i, constraint in enumerate(constraints)}
    goal = _expression("the objective", objective)
    relations = [(str(name), _relation(str(name), each)) for name, each in constraints.items()]
    symbols = sorted(goal.free_symbols.union(*(relation.free_symbols for _, relation in relations)), key=str)
    positions = {symbol: j for j, symbol in enumerate(symbols)}
    costs, offset = _linear(goal, positions, reading)
    columns = [_column(symbol, costs.get(j, ZERO), relax) for symbol, j in positions.items()]
    rows = [_row(name, relation, positions, reading) for name, relation in relations]
    integers = frozenset(str(symbol) for symbol in symbols if _is_integer(symbol))
    model = Model(columns, rows, sense, offset, numbers=reading, integers=integers, integral=not relax)
    warn_of_rounded_fractions(model)
    return model


def _expression(role: str, value: Any) -> Any:
    try:
        return sympy.sympify(value, strict=True)  # Being strict, it never evaluates a string.
    except sympy.SympifyError:
        raise InputError(f"{role}, {quote(str(value))}, is not a SymPy expression") from None


def _relation(name: str, value: Any) -> Any:
    if isinstance(value, bool):
        raise InputError(
            f"constraint {quote(name)} is Python's {value}: write an equality as Eq(left, right)"
        )
    relation = _expression(f"constraint {quote(name)}", value)
    if relation not in _DECIDED and getattr(relation, "rel_op", None) not in ("<=", ">=", "=="):
        raise InputError(f"constraint {quote(name)} must use <=, >= or Eq, not {quote(str(relation))}")
    return relation


def _row(name: str, relation: Any, positions: dict[Any, int], reading: Numbers) -> Row:
    """Return a relation's row. That of x <= oo has no bounds, and x >= oo is refused."""
    if relation in _DECIDED:
        return Row(name, ZERO if relation else ONE, None, ())
    if any(part in _INFINITIES for part in relation.args):
        relation = relation if relation.rhs in _INFINITIES else relation.reversed
        if relation.rel_op != ("<=" if relation.rhs == sympy.oo else ">="):
            raise InputError(f"constraint {quote(name)}, {quote(str(relation))}, needs an infinite value")
        entries, _ = _linear(relation.lhs, positions, reading)
        return Row(name, None, None, sparse_entries(entries))
    (left, constant), (right, side) = (_linear(part, positions, reading) for part in relation.args)
    entries = {j: left.get(j, ZERO) - right.get(j, ZERO) for j in left | right}
    lower, upper = (None if relation.rel_op == open_end else side - constant for open_end in ("<=", ">="))
    return Row(name, lower, upper, sparse_entries(entries))


def _is_integer(symbol: Any) -> bool:
    return bool(symbol.is_integer and not symbol.is_zero)


def _column(symbol: Any, cost: mpq, relax: bool) -> Column:
    """Return a symbol's column. A symbol with an assumption that a column cannot hold is refused."""
    if (symbol.is_positive or symbol.is_negative) and not symbol.is_integer:
        raise InputError(
            f"{symbol} has a strict sign, which needs an integer: declare it nonnegative or nonpositive"
        )
    if _is_integer(symbol) and (symbol.is_even or symbol.is_odd) and not relax:
        raise InputError(
            f"{symbol} is an integer of one parity, which a Model cannot hold: relax=True drops it"
        )
    held = {
        "rational": True,
        "integer": symbol.is_integer,
        "even": symbol.is_even,
        "odd": symbol.is_odd,
        "nonnegative": symbol.is_negative is False,
        "nonpositive": symbol.is_positive is False,
        "positive": symbol.is_positive,
        "negative": symbol.is_negative,
    }
    # Every other assumption has to follow from those that the column holds.
    implied = sympy.Dummy(**{key: True for key, value in held.items() if value}).assumptions0
    if lost := {key: value for key, value in symbol.assumptions0.items() if implied.get(key) != value}:
        facts = ", ".join(f"{key}={value}" for key, value in sorted(lost.items()))
        raise InputError(f"{symbol} has assumptions that a Model cannot hold: {facts}")
    lower = ONE if held["positive"] else ZERO if held["nonnegative"] else None
    upper = -ONE if held["negative"] else ZERO if held["nonpositive"] else None
    return Column(str(symbol), cost, lower, upper)


def _linear(expression: Any, positions: dict[Any, int], reading: Numbers) -> tuple[dict[int, mpq], mpq]:
    """Return an expression's coefficients by column, and its constant.

    Floats become rationals first, so that expanding rounds nothing.
    """
    if not isinstance(expression, sympy.Expr) or expression.is_Matrix:
        raise InputError(f"{quote(str(expression))} is not a scalar expression")
    for power in expression.atoms(sympy.Pow):
        if power.exp.is_negative and power.base.free_symbols:  # Expanding could cancel its pole.
            raise InputError(f"the term {quote(str(power))} is not linear")
    floats = {}
    for number in expression.atoms(sympy.Float):
        value = to_rational(float(number) if number._prec == 53 else number, reading)
        floats[number] = sympy.Rational(int(value.numerator), int(value.denominator))
    entries, constant = {}, ZERO
    for term, coefficient in sympy.expand(expression.xreplace(floats)).as_coefficients_dict().items():
        if term != 1 and term not in positions:
            raise InputError(f"the term {quote(str(term))} is not linear with a rational coefficient")
        if term == 1:
            constant = to_rational(coefficient, reading)
        else:
            entries[positions[term]] = to_rational(coefficient, reading)
    return entries, constant
