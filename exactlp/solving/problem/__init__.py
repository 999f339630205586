"""A model that is built by names, changed, and solved again. See docs/how-to/problem.md."""

from collections.abc import Mapping
from itertools import islice
from types import MappingProxyType
from typing import Any

from gmpy2 import mpq

from exactlp.base.arguments import FLAG, Kind, checked, instance, naming, require
from exactlp.base.display import Displayed, Report, Table
from exactlp.base.errors import InputError, LimitReached
from exactlp.base.files import StrPath
from exactlp.base.rationals import ZERO, quote
from exactlp.base.runtime import limit_time
from exactlp.lp.model import Column, Model, ModelSource, Sense
from exactlp.methods.workspace import Workspace
from exactlp.solving import driver
from exactlp.solving.problem.expressions import Expression, Linear, Relation, expression_of
from exactlp.solving.problem.parts import Constraint, PartOwner, Variable
from exactlp.solving.problem.separation import Separator, solve_over_family
from exactlp.solving.solution import Solution, basis_of
from exactlp.solving.warm import WARM_METHODS, WARM_START, require_warm_method, warm_basis


class Problem(PartOwner, Displayed):
    """An LP or an integer program that is built by names, and can be changed and solved again.

    `name` is the name of a new, empty problem, or a Model or a Problem to start from as a copy. In a
    copy of an LP relaxation every variable is continuous, until it is itself made integer.

    >>> p = Problem("diet")
    >>> x, y = p.add_variable("x"), p.add_variable("y", upper="1/7")
    >>> cap = p.add_constraint(x / 3 + y <= 1, name="cap")
    >>> p.maximize(x + 4 * y)
    >>> p.solve().objective
    Fraction(22, 7)
    >>> cap.upper = 2
    >>> p.solve().x["x"]
    Fraction(39, 7)
    """

    __slots__ = ("_guess", "_loaded", "_name", "_offset", "_relaxed", "_sense", "_unswept", "_workspace")

    @checked(name=instance("a name or a Model", str, Model, ModelSource))
    def __init__(self, name: "str | Model | Problem" = "") -> None:
        model = Model((), (), name=name) if isinstance(name, str) else getattr(name, "model", name)
        assert isinstance(model, Model)
        self._name, self._sense, self._offset = model.name, model.sense, model.offset
        self._relaxed = set(model.integers if model.relaxed else ())  # The integers that were relaxed.
        self._guess: Solution | None = None  # The last answer with a point, for an integer program.
        super().__init__()
        for column in model.columns:
            self._add_column(column, model.integral and column.name in model.integers)
        self._constraints = {row.name: Constraint(self, row) for row in model.rows}
        self._unswept = 0  # How many removed variables the constraints may still have coefficients of.
        self._workspace = Workspace(model)
        self._loaded = list(self._constraints.values())  # The constraints that the workspace has, in order.

    @property
    def name(self) -> str:
        """The problem's name."""
        return self._name

    @property
    def sense(self) -> Sense:
        """The direction of the objective, "min" or "max"."""
        return self._sense

    @property
    def variables(self) -> Mapping[str, Variable]:
        """A read-only view of the variables by name, in the order in which they were added."""
        return MappingProxyType(self._variables)

    @property
    def constraints(self) -> Mapping[str, Constraint]:
        """A read-only view of the constraints by name, in the order in which they were added."""
        return MappingProxyType(self._constraints)

    @property
    def objective(self) -> Expression:
        """The objective as it is now, with its constant."""
        terms = ((v._key, v._record.cost) for v in self._variables.values() if v._record.cost)
        return expression_of(self, terms, self._offset)

    @property
    def model(self) -> Model:
        """The problem as it is now, as a Model. Later edits do not change it."""
        return self._updated_workspace().model

    def _updated_workspace(self) -> Workspace:
        """Hand the workspace all the edits since the last call, and return it.

        Changed bounds and costs, and added or removed rows, are applied in place. Anything else reloads it.
        """
        workspace, variables = self._workspace, self._variables.values()
        constraints = list(self._constraints.values())
        has_gaps = len(self._keys) < self._next_number
        positions = {number: j for j, number in enumerate(self._keys)} if has_gaps else None
        # A time limit or Ctrl-C may stop the edits half-way. The next call then starts from the problem
        # itself.
        needs_reload, self._needs_reload = self._needs_reload, True
        if needs_reload:
            columns = [each._record for each in variables]
            rows = [each._model_row(positions) for each in constraints]
            about = self._sense, self._offset, self._name
            integers = [each.name for each in variables if each._is_integer]
            workspace.load(
                Model(columns, rows, *about, integers=integers or self._relaxed, integral=bool(integers))
            )
        else:
            gone = [i for i, each in enumerate(self._loaded) if self._constraints.get(each.name) is not each]
            if gone:
                workspace.remove_rows(gone)
            if added := constraints[len(self._loaded) - len(gone) :]:
                workspace.add_rows(each._model_row(positions) for each in added)
            parts: list[Variable | Constraint] = [*variables, *constraints] if self._edited else []
            for v, part in enumerate(parts):
                if part in self._edited:
                    workspace.set_bounds(v, part._record.lower, part._record.upper)
                    if isinstance(part, Variable):
                        workspace.set_cost(v, part._record.cost)
        self._loaded, self._edited, self._needs_reload = constraints, set(), False
        return workspace

    def add_variable(
        self,
        name: str | None = None,
        lower: Any = 0,
        upper: Any = None,
        cost: Any = 0,
        *,
        column: Mapping[Any, Any] | None = None,
        integer: bool = False,
    ) -> Variable:
        """Add a variable, and return it.

        Without a `name` it is called x0, x1, …. `lower` and `upper` are its bounds, where None is no bound,
        and `cost` is its coefficient in the objective. `column` has its coefficients in the constraints that
        exist, by constraint or by name. An `integer` variable must be a whole number, so with `upper=1` it
        is binary.

        >>> p = Problem()
        >>> x, y = p.add_variable("x", upper=3), p.add_variable("y", upper=2)
        >>> cap = p.add_constraint(x + y <= 4, "cap")
        >>> z = p.add_variable("z", lower=None, column={cap: 2})
        >>> cap
        cap: x + y + 2 z ≤ 4
        """
        name = self._variable_names.new(name, self._variables)
        with naming(f"the variable {quote(name)}"):
            if integer is not False:
                require("integer", integer, FLAG)
            made = Column(name, self._number(cost), self._bound(lower, -1), self._bound(upper, 1))
            entries = {} if column is None else self._entries_of(column)
        variable, self._needs_reload = self._add_column(made, bool(integer)), True
        for constraint, value in entries.items():
            constraint[variable] = value
        return variable

    def add_constraint(
        self, constraint: Relation | Linear, name: str | None = None, *, lower: Any = None, upper: Any = None
    ) -> Constraint:
        """Add a constraint, and return it.

        `constraint` is a comparison such as `x + y <= 1`, or an expression to keep between `lower` and
        `upper`. Without a `name` it is called c0, c1, ….

        >>> p = Problem()
        >>> x, y = p.add_variable("x", upper=3), p.add_variable("y", upper=2)
        >>> p.add_constraint(x - y, lower=1, upper=2)
        c0: 1 ≤ x - y ≤ 2
        """
        if isinstance(constraint, Linear) and not (lower is upper is None):
            constraint = Relation(constraint, self._bound(lower, -1), self._bound(upper, 1))
        elif not isinstance(constraint, Relation) or not (lower is upper is None):
            raise InputError(_why_no_constraint(constraint))
        return self._add_row(constraint, name)

    def minimize(self, objective: Any) -> None:
        """Minimise `objective`, an expression or a number. This replaces every variable's cost.

        >>> p = Problem()
        >>> x, y = p.add_variable("x", upper=3), p.add_variable("y", upper=2)
        >>> p.minimize(x - y)
        >>> p.solve().objective
        Fraction(-2, 1)
        """
        self._set_objective("min", objective)

    def maximize(self, objective: Any) -> None:
        """Maximise `objective`, an expression or a number. This replaces every variable's cost.

        >>> p = Problem()
        >>> x, y = p.add_variable("x", upper=3), p.add_variable("y", upper=2)
        >>> p.maximize(x - y)
        >>> p.solve().objective
        Fraction(3, 1)
        """
        self._set_objective("max", objective)

    def remove(self, *parts: Variable | Constraint) -> None:
        """Remove the variables and constraints in `parts`.

        A variable also leaves the objective and every constraint, as if it were 0.

        >>> p = Problem()
        >>> x, y = p.add_variable("x", upper=3), p.add_variable("y", upper=2)
        >>> cap = p.add_constraint(x + y <= 4, "cap")
        >>> p.remove(y)
        >>> cap
        cap: x ≤ 4
        """
        for part in parts:
            require("each part to remove", part, instance("a variable or a constraint", Variable, Constraint))
            self._require_present(part)
        for part in set(parts):
            self._edited.discard(part)
            if isinstance(part, Constraint):
                del self._constraints[part.name]
                self._constraint_names.release(part.name)
            else:
                del self._variables[part.name], self._keys[part._key.number]
                self._variable_names.release(part.name)
                self._relaxed.discard(part.name)
                self._unswept += 1
                self._needs_reload = True
        # Sweeping reads every coefficient, so it waits until the removed variables outnumber the others.
        if self._unswept > len(self._variables):
            self._unswept = 0
            for constraint in self._constraints.values():
                constraint._drop_removed()

    @checked(separate=Kind("a function", callable), warm_start=WARM_START)
    def solve(
        self,
        method: str = "auto",
        *,
        separate: Separator | None = None,
        time_limit: float | None = None,
        warm_start: Solution | StrPath | Mapping[Any, Any] | None = None,
        **options: Any,
    ) -> Solution:
        """Solve the problem as it is now, starting from the last answer, and return the proven Solution.

        `method`, `time_limit`, `warm_start` and the other `options`, such as `gap`, are those of
        `exactlp.solve`. `separate` is a function that gets a point as {name: Fraction}, and returns
        constraints that the point violates, or none. They are added to the problem, which is solved again
        until there are none.

        In an integer program, `separate` gets only points whose integer variables are whole. At a limit, the
        exception's `solution` has the proven bound, and has a point only if `separate` has accepted it.

        >>> p = Problem()
        >>> x, y = p.add_variable("x", upper=3), p.add_variable("y", upper=2)
        >>> p.maximize(x + y)
        >>> p.solve().objective
        Fraction(5, 1)
        >>> p.solve(separate=lambda point: [x + y <= 4] if (x + y).value(point) > 4 else []).objective
        Fraction(4, 1)
        >>> n = p.add_variable("n", upper="5/2", cost=1, integer=True)
        >>> p.solve().x[n]
        Fraction(2, 1)
        """

        def once() -> Solution:
            nonlocal warm_start
            workspace = self._updated_workspace()
            if workspace.model.integral:
                # Every round gets the same guess, since `separate` has cut off the points of earlier rounds.
                guess = self._guess if warm_start is None else warm_start
                return driver.solve(workspace.model, method, warm_start=guess, **options)
            if warm_start is not None:
                require_warm_method(method)
                workspace.start_from(warm_basis(workspace.model, warm_start))
            is_warm = warm_start is not None or (method in WARM_METHODS and not options.get("textbook"))
            start: Any = workspace if is_warm else None
            solution, warm_start = driver.solve(workspace.model, method, warm_start=start, **options), None
            workspace.start_from(basis_of(solution) or workspace.basis)
            return solution

        try:
            with limit_time(time_limit):
                solution = once() if separate is None else solve_over_family(self, separate, once)
        except (LimitReached, KeyboardInterrupt) as stop:
            self._keep_as_guess(getattr(stop, "solution", None))
            raise
        self._keep_as_guess(solution)
        return solution

    def _keep_as_guess(self, solution: Solution | None) -> None:
        if solution is not None and solution.model.integral and solution.x is not None:
            self._guess = solution

    def __copy__(self) -> "Problem":
        """Return a copy that has variables and constraints of its own, and starts from the same answer."""
        twin = Problem(self.model)
        twin._workspace.start_from(self._workspace.basis)
        twin._guess = self._guess
        return twin

    def _report(self, most: int | None = 20) -> Report:
        facts = [("problem", self._name)] if self._name else []
        if any(each.integer for each in self._variables.values()):
            facts.append(("model", "an integer program"))
        elif self._relaxed:
            facts.append(("model", "an LP relaxation"))
        rows = [(name, each._text()) for name, each in islice(self._constraints.items(), most)]
        bounds = [(each._text(),) for each in islice(self._variables.values(), most)]
        tables = [
            Table("constraints", rows, omitted=len(self._constraints) - len(rows)),
            Table("variables", bounds, omitted=len(self._variables) - len(bounds)),
        ]
        return Report([*facts, (f"{self._sense}imize", repr(self.objective))], tables)

    def _set_objective(self, sense: Sense, objective: Any) -> None:
        if not isinstance(objective, Linear):
            with naming("objective"):
                objective = expression_of(self, (), self._number(objective))
        costs = self._coefficients(objective)
        self._needs_reload |= (self._sense, self._offset) != (sense, objective._constant)
        self._sense, self._offset = sense, objective._constant
        for variable in self._variables.values():
            if (cost := costs.get(variable._key.number, ZERO)) != variable._record.cost:
                variable._record = variable._record._replace(cost=cost)
                self._edited.add(variable)

    def _entries_of(self, column: Mapping[Any, Any]) -> dict[Constraint, mpq]:
        require("column", column, instance("a mapping from constraints to numbers", Mapping))
        entries = {self._constraint(key): self._number(value) for key, value in column.items()}
        if len(entries) < len(column):
            raise InputError("its column has a constraint twice")
        return entries


def _why_no_constraint(given: Any) -> str:
    if isinstance(given, Relation):
        return "a comparison has its bounds already: give lower and upper only with an expression"
    if isinstance(given, Linear):
        return f"{quote(repr(given))} is no constraint: compare it with <=, >= or ==, or give lower or upper"
    if type(given).__name__ == "bool":
        return (
            f"the constraint is just {given}, since it compares two numbers: "
            "where a sum may be empty, start it from 0 * x"
        )
    return f"constraint must be a comparison of expressions, not {type(given).__name__}"
