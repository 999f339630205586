"""Read a `pulp.LpProblem`. PuLP 2 and 3 hold it in Python objects, and PuLP 4 in a Rust core."""

from typing import Any

from gmpy2 import mpq

from exactlp.adapters._common import binary_bounds, warn_of_doubtful_numbers
from exactlp.base.arguments import checked, instance, naming
from exactlp.base.errors import InputError, import_extra
from exactlp.base.rationals import ZERO, Numbers, check_numbers, infinite_sign, quote, to_bound, to_rational
from exactlp.base.runtime import warn
from exactlp.lp.model import Column, Model, Row, Sense, sparse_entries

pulp: Any = import_extra("pulp", "pulp")
PULP_4 = hasattr(pulp, "LpSolveStats")


@checked(problem=instance("a pulp.LpProblem", pulp.LpProblem))
def from_pulp(problem: Any, *, numbers: str = "decimal", relax: bool = False) -> Model:
    """Return the Model of a `pulp.LpProblem`, with its names.

    `numbers` is "decimal" to take each float as it prints, or "binary" to take its exact value. With `relax`,
    the Model is the LP relaxation of an integer problem.

    >>> import pulp
    >>> problem = pulp.LpProblem("third")
    >>> x = getattr(problem, "add_variable", pulp.LpVariable)("x", 0)  # Older PuLP has only LpVariable.
    >>> problem += 3 * x >= 1
    >>> from_pulp(problem)
    <Model 'third': min, 1 rows, 1 columns, 1 nonzeros>
    """
    return warn_of_doubtful_numbers(read_pulp(problem, numbers, relax))


def read_pulp(problem: Any, numbers: str, relax: bool) -> Model:
    """Return the problem's Model, as `from_pulp` does but without the warnings about its numbers."""
    reading = check_numbers(numbers)
    _require_supported(problem)
    # PuLP knows a variable by its hash, which a copy or an unpickled one shares with the original.
    variables = {hash(variable): variable for variable in problem.variables()}
    _check_copies(problem, variables)
    kept = {key: variable for key, variable in variables.items() if not _is_dummy(variable)}
    positions = {key: j for j, key in enumerate(kept)}
    integers = frozenset(variable.name for variable in kept.values() if _is_integer(variable))

    def coefficients(expression: Any) -> dict[int, mpq]:
        terms = ((hash(variable), value) for variable, value in expression.items())
        return {positions[key]: to_rational(value, reading) for key, value in terms if key in kept}

    objective = problem.objective
    costs = {} if objective is None else coefficients(objective)
    columns = [_column(variable, costs.get(j, ZERO), reading) for j, variable in enumerate(kept.values())]
    rows = [_row(name, each, coefficients(each), reading) for name, each in constraints_of(problem)]
    sense: Sense = "max" if problem.sense == pulp.LpMaximize else "min"
    offset = ZERO if objective is None else to_rational(objective.constant, reading)
    return Model(columns, rows, sense, offset, problem.name, reading, integers, integral=not relax)


def constraints_of(problem: Any) -> list[tuple[str, Any]]:
    """Return the problem's constraints with their names.

    In PuLP 3.3 the public mapping warns, and its replacement lacks the automatic names.
    """
    if PULP_4:
        return [(constraint.name, constraint) for constraint in problem.constraints()]
    return list((problem._constraints if hasattr(problem, "_constraints") else problem.constraints).items())


def occurrences(problem: Any) -> list[Any]:
    """Return the variable of every term, which may be a copy of the one that `problem.variables()` lists."""
    expressions = [] if problem.objective is None else [problem.objective]
    if not PULP_4:  # PuLP 4 refuses a constraint with another problem's variables, but not an objective
        expressions += [constraint for _, constraint in constraints_of(problem)]
    return [variable for expression in expressions for variable, _ in expression.items()]


def _require_supported(problem: Any) -> None:
    if problem.has_sos() if PULP_4 else problem.sos1 or problem.sos2:
        raise InputError(
            "the problem has SOS sets, which are not supported: state them with binary variables"
        )
    if problem.sense not in (pulp.LpMinimize, pulp.LpMaximize):
        raise InputError(f"the problem's sense must be LpMinimize or LpMaximize, not {problem.sense!r}")
    if problem.objective is not None and not hasattr(problem.objective, "items"):
        raise InputError("the objective is not an expression: set it with += or setObjective")


def _check_copies(problem: Any, variables: dict[int, Any]) -> None:
    """Refuse a term whose variable PuLP mistakes for another, and warn of copies whose bounds differ."""
    differing = set()
    for variable in occurrences(problem):
        own = variables.get(hash(variable))
        if own is variable:
            continue
        if own is None:
            raise InputError(f"the variable {quote(variable.name)} belongs to another problem")
        if own.name != variable.name:
            raise InputError(
                f"PuLP takes the variable {quote(variable.name)} for {quote(own.name)}, as it can after a "
                "problem is copied or unpickled: rebuild the problem, or use only its own variables"
            )
        if (own.lowBound, own.upBound, own.cat) != (variable.lowBound, variable.upBound, variable.cat):
            differing.add(own.name)
    if differing:
        warn(
            f"two copies of the variable {quote(min(differing))} differ in bounds or category: "
            "as in PuLP, the one in problem.variables() counts"
        )


def _is_dummy(variable: Any) -> bool:
    """Whether this is the zero variable that PuLP adds to an objective that is only a constant."""
    return bool(variable.name == "__dummy" and variable.lowBound == 0 and variable.upBound == 0)


def _is_integer(variable: Any) -> bool:
    if variable.cat not in (pulp.LpContinuous, pulp.LpInteger, pulp.LpBinary):
        raise InputError(
            f"the category of {quote(variable.name)} must be Continuous, Integer or Binary, "
            f"not {variable.cat!r}"
        )
    return bool(variable.cat != pulp.LpContinuous)


def _column(variable: Any, cost: mpq, reading: Numbers) -> Column:
    lower, upper = to_bound(variable.lowBound, -1, reading), to_bound(variable.upBound, 1, reading)
    if variable.cat == pulp.LpBinary:  # PuLP leaves the bounds alone if the category is set later.
        lower, upper = binary_bounds(lower, upper)
    return Column(variable.name, cost, lower, upper)


def _row(name: str, constraint: Any, coefficients: dict[int, mpq], reading: Numbers) -> Row:
    constant, sense = constraint.constant, constraint.sense
    if sense not in (pulp.LpConstraintLE, pulp.LpConstraintEQ, pulp.LpConstraintGE):
        raise InputError(
            f"the sense of constraint {quote(name)} must be LpConstraintLE, LpConstraintEQ or "
            f"LpConstraintGE, not {sense!r}"
        )
    with naming(f"the constraint {quote(name)}"):
        side = -(constant if infinite_sign(constant) else to_rational(constant, reading))
        lower = None if sense == pulp.LpConstraintLE else to_bound(side, -1, reading)
        upper = None if sense == pulp.LpConstraintGE else to_bound(side, 1, reading)
    return Row(name, lower, upper, sparse_entries(coefficients))
