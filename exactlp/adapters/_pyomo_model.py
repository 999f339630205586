"""Read the active part of a Pyomo model."""

from collections.abc import Iterable
from typing import Any, NamedTuple

from gmpy2 import mpq

from exactlp.adapters._common import warn_of_doubtful_numbers
from exactlp.adapters._pyomo_expressions import Evaluator, Extended, LinearForm, extended_sum, finite, pyomo
from exactlp.base.arguments import Kind, checked, naming
from exactlp.base.errors import InputError
from exactlp.base.rationals import ZERO, check_numbers, nearest_double, quote, to_bound
from exactlp.base.runtime import warn
from exactlp.lp.model import Column, Model, Row, Sense, map_numbers, sparse_entries

# The components that are read, and those that state nothing by themselves.
_UNDERSTOOD = (
    *("Block", "Var", "Objective", "Constraint", "Suffix", "Param", "Expression", "ExternalFunction"),
    *("Set", "SetOf", "RangeSet", "BuildAction", "BuildCheck", "Port", "BooleanVar"),
)
PYOMO_MODEL = Kind(
    "a ConcreteModel or Block of pyomo.environ",
    lambda value: hasattr(value, "parent_component") and hasattr(value, "block_data_objects"),
)


class PyomoLP(NamedTuple):
    """A Model, with Pyomo's objects for its columns, its rows and its objective, if it has one."""

    model: Model
    variables: list[Any]
    constraints: list[Any]
    objective: Any


@checked(model=PYOMO_MODEL)
def from_pyomo(model: Any, *, numbers: str = "decimal", relax: bool = False) -> Model:
    """Return the Model of the active objective and constraints of a Pyomo `model`, with their names.

    It has only the variables that occur in those. `numbers` is "decimal" to take each float as it prints, or
    "binary" to take its exact value. With `relax`, the Model is the LP relaxation of an integer problem.

    >>> import pyomo.environ as pyo
    >>> model = pyo.ConcreteModel("third")
    >>> model.x = pyo.Var()
    >>> model.c = pyo.Constraint(expr=3 * model.x >= 1)
    >>> from_pyomo(model)
    <Model 'third': min, 1 rows, 1 columns, 1 nonzeros>
    """
    return read_pyomo(model, numbers, relax).model


def read_pyomo(source: Any, numbers: str, relax: bool) -> PyomoLP:
    _require_supported(source)
    evaluate = Evaluator(check_numbers(numbers))
    objectives = list(source.component_data_objects(pyomo.Objective, active=True))
    if len(objectives) > 1:
        raise InputError(f"the model has {len(objectives)} active objectives: deactivate all but one")
    objective = objectives[0] if objectives else None
    with naming("the objective"):
        costs, offset = LinearForm({}) if objective is None else evaluate(objective.expr)
        offset = finite(offset)
    constraints = list(source.component_data_objects(pyomo.Constraint, active=True))
    rows = tuple(_row(constraint, evaluate) for constraint in constraints)
    variables = list(evaluate.variables)
    for variable in {id(each.domain): each for each in variables}.values():
        _require_interval(variable, relax)
    columns = tuple(_column(each, costs.get(j, ZERO), evaluate) for j, each in enumerate(variables))
    integers = frozenset(variable.name for variable in variables if variable.is_integer())
    sense: Sense = "max" if objective is not None and objective.sense == pyomo.maximize else "min"
    model = Model(columns, rows, sense, offset, source.name, evaluate.reading, integers, integral=not relax)
    if numbers == "binary":
        model = map_numbers(model, nearest_double)
    if not relax:
        _warn_of_fractional_fixings(evaluate.fixed.values())
    _warn_of_open_domains(variables, columns)
    return PyomoLP(warn_of_doubtful_numbers(model), variables, constraints, objective)


def _require_supported(source: Any) -> None:
    if not source.parent_component().is_constructed():
        raise InputError("the model is abstract: call its create_instance first")
    for block in source.block_data_objects(active=True):
        for component in block.component_objects(active=True, descend_into=False):
            kind = component.ctype.__name__
            is_sos = kind == "Suffix" and component.local_name == "sosno"
            is_discretised = kind == "ContinuousSet" and component.get_discretization_info()
            if (kind not in _UNDERSTOOD or is_sos) and not is_discretised and _has_active_data(component):
                raise InputError(f"{quote(component.name)} is a {kind}, which a Model cannot hold")


def _has_active_data(component: Any) -> bool:
    return not hasattr(component, "values") or any(
        getattr(data, "active", True) for data in component.values()
    )


def _row(constraint: Any, evaluate: Evaluator) -> Row:
    with naming(f"the constraint {quote(constraint.name)}"):
        lower, body, upper = constraint.to_bounded_expression()
        terms, constant = evaluate(body)
        low, high = _bounds(lower, upper, evaluate, constant)
    return Row(constraint.name, low, high, sparse_entries(terms))


def _column(variable: Any, cost: mpq, evaluate: Evaluator) -> Column:
    with naming(f"the variable {quote(variable.name)}"):
        return Column(variable.name, cost, *_bounds(variable.lower, variable.upper, evaluate))


def _bounds(
    lower: Any, upper: Any, evaluate: Evaluator, constant: Extended = ZERO
) -> tuple[mpq | None, mpq | None]:
    """Return the bounds less a row's `constant`. One that comes out infinite on its own side is absent."""

    def bound(given: Any, side: int) -> mpq | None:
        if given is None:
            return None
        if not (found := evaluate(given)).is_constant:
            raise InputError(f"its bound {quote(str(given))} has a variable: write two constraints")
        return to_bound(extended_sum([found.constant, -constant]), side)

    return bound(lower, -1), bound(upper, 1)


def _require_interval(variable: Any, relax: bool) -> None:
    """Refuse a variable whose domain is not all the reals, or all the integers, between its bounds."""
    try:
        is_interval = variable.is_continuous() or (
            variable.is_integer() and (relax or _is_consecutive(variable.domain))
        )
    except (IndexError, TypeError):  # Pyomo raises these for an empty domain.
        is_interval = False
    if not is_interval:
        raise InputError(
            f"the variable {quote(variable.name)}: its domain {quote(str(variable.domain))} is no interval "
            "of reals or of integers"
        )


def _is_consecutive(domain: Any) -> bool:
    """Whether the domain's ranges have only integers, and leave out none between its bounds.

    Pyomo's own test accepts some unions with gaps, such as RangeSet(0, 1) | RangeSet(0, 8, 2).
    """
    runs = []
    for part in domain.ranges():
        if part.start % 1 or part.step % 1:
            return False
        first, last, _ = part.normalize_bounds()
        # Of a range with longer steps only the ends count, so other ranges have to cover the rest.
        runs += [(first, last)] if abs(part.step) <= 1 else [(first, first), (last, last)]
    runs.sort()
    reached = runs[0][1]
    for first, last in runs:
        if first > reached + 1:
            return False
        reached = max(reached, last)
    return True


def _warn_of_fractional_fixings(fixed: Iterable[Any]) -> None:
    for variable in fixed:
        if variable.is_integer() and variable.value % 1 > 0:
            name = quote(variable.name)
            warn(f"the integer {name} is fixed at {variable.value}: it counts as that constant")
            return


def _warn_of_open_domains(variables: list[Any], columns: tuple[Column, ...]) -> None:
    for variable, column in zip(variables, columns, strict=True):
        for end in variable.domain.bounds():
            if end is not None and end in (column.lower, column.upper) and end not in variable.domain:
                name = quote(column.name)
                warn(f"the domain of {name} leaves out {end}, which an LP cannot: it is allowed")
                return
