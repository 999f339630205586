"""The problem behind the arrays that CVXPY hands a solver: is it linear, and where are its variables?

CVXPY decides by the outermost constraints whether a solver suits. What is inside an `indicator`, a
`partial_optimize` or a `suppfunc` can slip by, and is then left out of the arrays or taken as linear.
CVXPY also loses or moves the integrality of some variables as it rewrites them.
"""

import inspect
import sys
from typing import Any

from exactlp.base.errors import import_extra
from exactlp.base.runtime import warn

cvxpy: Any = import_extra("cvxpy", "cvxpy")

_LINEAR = tuple(getattr(cvxpy.constraints, name) for name in ("Equality", "Inequality", "Zero", "NonNeg"))
# From CVXPY 1.10, `perspective` is a function that builds this atom.
_PERSPECTIVE = getattr(sys.modules["cvxpy.atoms.perspective"], "PerspectiveAtom", cvxpy.perspective)
_STRUCTURES = ("symmetric", "diag", "sparsity")
_GEOMETRIC = "with gp=True CVXPY rounds the logarithms of the data"


def variable_columns(program: Any) -> dict[int, range]:
    """Return each variable's columns in a `ParamConeProg`, by its id. A nonlinear problem is refused."""
    problem, transformed = _problem_being_solved()
    _require_linear(problem, in_logarithms=transformed == _GEOMETRIC)
    for constraint in program.constraints:
        if not isinstance(constraint, _LINEAR):
            raise _refusal(f"a term that needs the cone {type(constraint).__name__}")
    if transformed:
        warn(f"{transformed}: the proof is about the LP that it made, and not about your problem")
        return {}
    sizes = {variable.id: variable.size for variable in program.variables}
    columns = {key: range(first, first + sizes[key]) for key, first in program.var_id_to_col.items()}
    # From CVXPY 1.9, a variable with attributes is replaced by one with a new id.
    for reduction in reversed(problem._cache.solving_chain.reductions):
        for old, new in getattr(reduction, "var_id_map", {}).items():
            if len(new) == 1 and new[0] in columns:
                columns[old] = columns[new[0]]
    return columns


def _problem_being_solved() -> tuple[Any, str]:
    """Return the user's problem, and how CVXPY changes it beyond rewriting, if it does.

    CVXPY hands a solver neither, so they are read from its calls on the stack.
    """
    frames, frame = [], inspect.currentframe()
    while frame := frame and frame.f_back:
        if frame.f_globals.get("__name__", "").startswith("cvxpy."):
            frames.append(frame)
    for call in (each for each in frames if each.f_code.co_name == "get_problem_data"):
        problem = call.f_locals["self"]
        if any(each.f_code.co_name == "bisect" for each in frames):
            return problem, "with qcp=True CVXPY bisects in floats"
        return problem, _GEOMETRIC if call.f_locals["gp"] else ""
    raise cvxpy.SolverError("ExactLP must be called through problem.solve or problem.get_problem_data")


def _require_linear(problem: Any, in_logarithms: bool) -> None:
    """Walk the problem's expression trees, and refuse whatever the arrays would not state faithfully."""
    outermost = [each.args if _becomes_linear(each) else each for each in problem.constraints]
    pending, seen = [problem.objective, *outermost], {}
    while pending:
        node = pending.pop()
        if id(node) in seen:
            continue
        seen[id(node)] = node  # The node is kept, so that its id is not used again.
        if isinstance(node, cvxpy.constraints.NonPos):
            raise cvxpy.SolverError("CVXPY can lose a NonPos constraint inside an expression: write <= 0")
        if isinstance(node, cvxpy.constraints.constraint.Constraint) and not isinstance(node, _LINEAR):
            raise _refusal(f"a {type(node).__name__} constraint")
        if isinstance(node, cvxpy.Variable):
            _require_integrality_kept(node, in_logarithms)
        pending += node if isinstance(node, list | tuple) else node.args
        if isinstance(node, cvxpy.atoms.suppfunc.SuppFuncAtom):
            pending += node._parent.constraints
        elif isinstance(node, _PERSPECTIVE):
            pending.append(node.f)


def _require_integrality_kept(variable: Any, in_logarithms: bool) -> None:
    """Refuse an integer or boolean variable that CVXPY replaces by one with other integer entries."""
    for kind in ("integer", "boolean"):
        if not (marked := variable.attributes[kind]):
            continue
        if in_logarithms or variable.is_complex():
            cause = "with gp=True" if in_logarithms else "since it is complex"
            raise cvxpy.SolverError(f"CVXPY forgets that {variable} is {kind}, {cause}")
        if marked is not True and any(variable.attributes[key] for key in _STRUCTURES):
            raise cvxpy.SolverError(
                f"CVXPY misplaces the {kind} indices of {variable}, since it is symmetric, diagonal or "
                f"sparse: set those entries equal to a separate {kind} variable"
            )
        if isinstance(marked, list) and _has_two_readings(marked, variable.ndim):
            warn(
                f"CVXPY may read the {kind} indices {marked} of {variable} as one sequence for each axis, "
                "and not as entries: to mean that, give them as a tuple (rows, columns)"
            )


def _has_two_readings(indices: list[Any], axes: int) -> bool:
    """Whether CVXPY's manual, which takes a list of entries, and its code disagree about these indices."""
    is_square = len(indices) == axes and all(isinstance(i, tuple) and len(i) == axes for i in indices)
    return is_square and set(indices) != set(zip(*indices, strict=True))


def _becomes_linear(constraint: Any) -> bool:
    """Whether CVXPY rewrites this constraint as a linear one. It does so only in the problem's own list."""
    if isinstance(constraint, cvxpy.FiniteSet):
        # It becomes rows in boolean variables, which keep the first value of any parameter for good.
        return not constraint.vec.parameters()
    return isinstance(constraint, cvxpy.constraints.NonPos)


def _refusal(what: str) -> Any:
    return cvxpy.SolverError(
        f"the problem has {what}, which is not solved: it must be linear, with or without integers"
    )
