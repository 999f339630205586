"""Evaluate Pyomo's expression trees exactly. Its own linear form adds and multiplies in floats."""

import math
from collections.abc import Sequence
from typing import Any, NamedTuple, cast

from gmpy2 import mpq

from exactlp.base.errors import InputError, import_extra
from exactlp.base.rationals import MAX_EXPONENT, ONE, ZERO, Numbers, infinite_sign, quote, to_rational
from exactlp.base.runtime import warn

pyomo: Any = import_extra("pyomo.environ", "pyomo")
_nodes: Any = import_extra("pyomo.core.expr.numeric_expr", "pyomo")
_visitor: Any = import_extra("pyomo.core.expr.visitor", "pyomo")

# A rational, or the float inf or -inf. An infinite parameter is how a model switches a bound off.
Extended = mpq | float


def finite(value: Extended) -> mpq:
    """Return the value as a rational. An infinity raises InputError."""
    return to_rational(value) if isinstance(value, float) else value


def extended_sum(values: Sequence[Extended]) -> Extended:
    infinities = {value for value in values if isinstance(value, float)}
    if len(infinities) > 1:
        raise InputError("it subtracts one infinity from another")
    return infinities.pop() if infinities else sum(map(finite, values), ZERO)


def _extended_product(left: Extended, right: Extended) -> Extended:
    if not (isinstance(left, float) or isinstance(right, float)):
        return left * right
    if not (left and right):
        raise InputError("it multiplies an infinity by zero")
    return math.inf if (left > 0) == (right > 0) else -math.inf


class LinearForm(NamedTuple):
    """A linear expression, as its coefficients by column and its constant."""

    terms: dict[int, mpq]
    constant: Extended = ZERO

    def times(self, factor: Extended) -> "LinearForm":
        terms = {j: finite(factor) * a for j, a in self.terms.items()}
        return LinearForm(terms, _extended_product(factor, self.constant))

    @property
    def is_constant(self) -> bool:
        return not any(self.terms.values())


class Evaluator:
    """A function from Pyomo's expressions to exact LinearForms.

    `variables` are those that it has met, in the order of their columns. A fixed variable counts as a
    constant, and is kept in `fixed` under its id.
    """

    def __init__(self, reading: Numbers) -> None:
        self.reading = reading
        self.variables: list[Any] = []
        self.fixed: dict[int, Any] = {}
        self._positions: dict[int, int] = {}
        self._has_rounded = False
        self._walker = _visitor.StreamBasedExpressionVisitor(
            initializeWalker=self._enter,
            beforeChild=lambda _, child, __: self._enter(child),
            exitNode=self._exit,
        )

    def __call__(self, expression: Any) -> LinearForm:
        return cast(LinearForm, self._walker.walk_expression(expression))

    def _enter(self, node: Any) -> tuple[bool, LinearForm | None]:
        """Tell Pyomo's walker whether to descend into a node, and give the value of a leaf."""
        if not hasattr(node, "is_expression_type"):
            return False, LinearForm({}, self._number(node))
        if node.is_expression_type():
            return True, None
        if node.is_variable_type() and not node.fixed:
            if id(node) not in self._positions:
                self._positions[id(node)] = len(self.variables)
                self.variables.append(node)
            return False, LinearForm({self._positions[id(node)]: ONE})
        if (value := pyomo.value(node, exception=False)) is None:
            raise InputError(f"{quote(str(node))} has no value")
        if node.is_variable_type():
            self.fixed[id(node)] = node
        return False, LinearForm({}, self._number(value))

    def _number(self, value: Any) -> Extended:
        sign = infinite_sign(value)
        return sign * math.inf if sign else to_rational(value, self.reading)

    def _exit(self, node: Any, parts: list[LinearForm]) -> LinearForm:
        """Return the form of an inner node, from the forms of its arguments."""
        if node.is_named_expression_type():
            return parts[0]
        if isinstance(node, _nodes.SumExpression):
            return _sum_of_forms(parts)
        if isinstance(node, _nodes.NegationExpression):
            return parts[0].times(-ONE)
        if isinstance(node, _nodes.ProductExpression) and any(part.is_constant for part in parts):
            factor, other = parts if parts[0].is_constant else reversed(parts)
            return other.times(factor.constant)
        if isinstance(node, _nodes.DivisionExpression) and parts[1].is_constant:
            if not (divisor := parts[1].constant):
                raise InputError(f"{quote(str(node))} divides by zero")
            return parts[0].times(ZERO if isinstance(divisor, float) else 1 / divisor)
        if isinstance(node, _nodes.PowExpression) and parts[1] == LinearForm({}, ONE):
            return parts[0]
        if isinstance(node, _nodes.Expr_ifExpression) and parts[0].is_constant:
            return parts[1] if parts[0].constant else parts[2]
        if any(part.terms for part in parts):
            raise InputError(f"{quote(str(node))} is not linear, and only linear models are solved")
        return LinearForm({}, self._constant(node, [part.constant for part in parts]))

    def _constant(self, node: Any, values: list[Any]) -> Extended:
        """Return the value of a function of constants. One that may be irrational is Pyomo's float."""
        is_finite = not any(isinstance(value, float) for value in values)
        if isinstance(node, _nodes.PowExpression) and is_finite:
            base, exponent = map(finite, values)
            if exponent.denominator == 1 and abs(exponent) <= MAX_EXPONENT and (base or exponent >= 0):
                return base ** int(exponent)
        elif isinstance(node, _nodes.AbsExpression):
            return cast(Extended, abs(values[0]))
        elif isinstance(node, _nodes.UnaryFunctionExpression) and node.getname() in ("floor", "ceil"):
            return mpq(getattr(math, node.getname())(values[0])) if is_finite else float(values[0])
        elif isinstance(node, _nodes.MaxExpression | _nodes.MinExpression):
            return cast(Extended, max(values) if isinstance(node, _nodes.MaxExpression) else min(values))
        elif node.is_logical_type():  # This is the condition of an Expr_if.
            return mpq(bool(node._apply_operation(values)))
        try:
            value = pyomo.value(node, exception=False)
        except ArithmeticError as error:
            raise InputError(f"{quote(str(node))} has no value: {error}") from None
        if value is None:
            raise InputError(f"{quote(str(node))} has no value")
        if not is_finite and infinite_sign(value):
            return self._number(value)
        if not self._has_rounded:
            self._has_rounded = True
            warn(f"{quote(str(node))} may be irrational, and is taken as the float {value!r}")
        return to_rational(value, self.reading)


def _sum_of_forms(parts: list[LinearForm]) -> LinearForm:
    terms: dict[int, mpq] = {}
    for part in parts:
        for j, a in part.terms.items():
            terms[j] = terms[j] + a if j in terms else a
    return LinearForm(terms, extended_sum([part.constant for part in parts]))
