"""Read a model from optlang, and so from COBRApy: `from_optlang(cobra_model.solver)`."""

from contextlib import suppress
from typing import Any

from gmpy2 import mpq

from exactlp.adapters._common import binary_bounds, warn_of_doubtful_numbers
from exactlp.base.arguments import checked, instance, naming
from exactlp.base.errors import InputError, import_extra
from exactlp.base.rationals import ZERO, Numbers, check_numbers, quote, to_bound, to_rational
from exactlp.lp.model import Column, Model, Row, Sense, sparse_entries

__all__ = ["from_optlang"]

_interface: Any = import_extra("optlang.interface", "optlang")


@checked(model=instance("an optlang Model, such as a COBRApy model's `solver`", _interface.Model))
def from_optlang(model: Any, *, numbers: str = "decimal", relax: bool = False) -> Model:
    """Return the Model that an optlang `model` holds now, with its names.

    `numbers` is "decimal" to take each float as it prints, or "binary" to take its exact value. With `relax`,
    the Model is the LP relaxation of an integer problem.

    >>> from optlang import interface
    >>> model, x = interface.Model(name="third"), interface.Variable("x", lb=0)
    >>> model.add(interface.Constraint(3 * x, lb=1, name="c"))
    >>> from_optlang(model).row_names
    ('c',)
    """
    reading = check_numbers(numbers)
    model.update()
    variables = list(model.variables)
    positions = {variable.name: j for j, variable in enumerate(variables)}
    integers = frozenset(variable.name for variable in variables if variable.type != "continuous")
    objective = model.objective
    with naming("the objective"):
        costs, offset = ({}, ZERO) if objective is None else _objective(model, positions, reading)
    columns = [_column(variable, costs.get(j, ZERO), reading) for j, variable in enumerate(variables)]
    rows = [_row(constraint, positions, reading) for constraint in model.constraints]
    _require_nothing_hidden(getattr(model, "problem", None))
    sense: Sense = "min" if objective is None else objective.direction
    made = Model(columns, rows, sense, offset, str(model.name or ""), reading, integers, integral=not relax)
    return warn_of_doubtful_numbers(made)


def _require_nothing_hidden(problem: Any) -> None:
    """Refuse constraints that the solver's own `problem` holds and obeys, but optlang does not list."""
    counts = {}
    if hasattr(problem, "NumSOS"):  # This is Gurobi.
        counts = {"SOS sets": problem.NumSOS, "indicator or general constraints": problem.NumGenConstrs}
        counts["quadratic constraints"] = problem.NumQConstrs
    elif hasattr(problem, "SOS"):  # This is CPLEX.
        counts = {
            "SOS sets": problem.SOS.get_num(),
            "indicator constraints": problem.indicator_constraints.get_num(),
            "piecewise-linear constraints": problem.pwl_constraints.get_num(),
            "quadratic constraints": problem.quadratic_constraints.get_num(),
        }
    if kinds := [kind for kind, count in counts.items() if count]:
        raise InputError(f"the solver's own problem has {kinds[0]}, which are not supported")


def _objective(model: Any, positions: dict[str, int], reading: Numbers) -> tuple[dict[int, mpq], mpq]:
    """Return the costs by column and the constant, from the solver where there is one.

    The objective's own expression can be out of date: it may keep a removed variable, and lose its constant.
    """
    objective = model.objective
    terms, constant = _linear(objective.expression, reading)
    if objective.problem is model:
        with suppress(NotImplementedError):  # An interface without a solver raises this.
            held = objective.get_linear_coefficients(model.variables)
            terms = {v.name: to_rational(_unrounded(value), reading) for v, value in held.items() if value}
        constant = constant or to_rational(_unrounded(getattr(model, "_objective_offset", 0)), reading)
    return _by_column(terms, positions), constant


def _by_column(terms: dict[str, mpq], positions: dict[str, int]) -> dict[int, mpq]:
    if unknown := [name for name in terms if name not in positions]:
        raise InputError(f"{quote(min(unknown))} is not a variable of the model")
    return {positions[name]: value for name, value in terms.items()}


def _column(variable: Any, cost: mpq, reading: Numbers) -> Column:
    with naming(f"the variable {quote(variable.name)}"):
        lower, upper = _bounds(variable, reading)
    if variable.type == "binary":
        lower, upper = binary_bounds(lower, upper)
    return Column(variable.name, cost, lower, upper)


def _row(constraint: Any, positions: dict[str, int], reading: Numbers) -> Row:
    with naming(f"the constraint {quote(constraint.name)}"):
        if constraint.indicator_variable is not None:
            raise InputError("it has an indicator variable, which is not supported")
        terms, constant = _linear(constraint.expression, reading)
        lower, upper = (None if end is None else end - constant for end in _bounds(constraint, reading))
        return Row(constraint.name, lower, upper, sparse_entries(_by_column(terms, positions)))


def _bounds(item: Any, reading: Numbers) -> tuple[mpq | None, mpq | None]:
    return to_bound(_unrounded(item.lb), -1, reading), to_bound(_unrounded(item.ub), 1, reading)


def _linear(expression: Any, reading: Numbers) -> tuple[dict[str, mpq], mpq]:
    """Return an expression's coefficients by name, and its constant."""
    if not hasattr(expression, "as_coefficients_dict"):
        return {}, to_rational(expression, reading)
    parts = expression.as_coefficients_dict()
    if not all(getattr(term, "is_Atom", True) for term in parts):
        parts = expression.expand().as_coefficients_dict()
    terms, constant = {}, ZERO
    for term, factor in parts.items():
        value = to_rational(_unrounded(factor), reading)
        if getattr(term, "is_Number", True):
            constant += value * to_rational(_unrounded(term), reading)
        elif not term.is_Symbol:
            raise InputError(f"its term {quote(str(term))} is not linear, and only linear models are solved")
        else:
            terms[term.name] = value
    return terms, constant


def _unrounded(number: Any) -> Any:
    """Return a symbolic float as the double that it holds, of which it prints only 15 digits."""
    return float(number) if getattr(number, "is_Number", False) and not number.is_Rational else number
