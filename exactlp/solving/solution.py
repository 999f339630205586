"""A proven answer, as users see it."""

from collections.abc import Callable, Iterator, Mapping, Sequence
from fractions import Fraction
from functools import cached_property
from itertools import islice
from typing import Any

from gmpy2 import mpq

from exactlp.base.arguments import checked, instance
from exactlp.base.display import Displayed, Report, Table
from exactlp.base.rationals import Numbers, decimal_text, display_text, short_text, to_fraction
from exactlp.lp.basis import Basis
from exactlp.lp.certificate import (
    Certificate,
    has_point,
    multipliers_in,
    point_in,
    proven_range,
    ray_in,
    require_accepted,
    tree_in,
)
from exactlp.lp.evidence import Ending
from exactlp.lp.model import Model, entries_by_column, first_crossed

_FROM_CERTIFICATE = ("objective", "bound", "x", "duals", "reduced_costs", "ray")


class Values(Mapping[str, Fraction]):
    """Numbers by name, or by a Problem's variable or constraint, in the model's order.

    Each is reduced to a Fraction only when it is read.
    """

    def __init__(self, names: Sequence[str], value_at: Callable[[int], mpq], part: str = "Variable") -> None:
        self._part = part
        self._positions = {name: i for i, name in enumerate(names)}
        self._value_at = value_at

    def __getitem__(self, key: Any) -> Fraction:
        name = key.name if type(key).__name__ == self._part else key
        return to_fraction(self._value_at(self._positions[name]))

    def __iter__(self) -> Iterator[str]:
        return iter(self._positions)

    def __len__(self) -> int:
        return len(self._positions)

    def __repr__(self) -> str:
        shown = [f"{name!r}: {short_text(self[name])}" for name in islice(self, 20)]
        return "{" + ", ".join(shown) + (f", … {len(self) - 20} more}}" if len(self) > 20 else "}")

    def __reduce__(self) -> tuple[type, tuple[list[tuple[str, Fraction]]]]:
        return dict, (list(self.items()),)


class Solution(Displayed):
    """A model's status with its proof, as `solve` returns it. Printing it gives a report.

    `certificate` has been accepted by the checker, and `method` found it in `iterations` steps. A field that
    the status does not have is None. Values are Fractions in read-only mappings, by name or by a Problem's
    variable or constraint. What is proven cannot be assigned to.

    >>> import exactlp
    >>> model = exactlp.read("examples/mora.lp")
    >>> solution = exactlp.solve(model)
    >>> solution.status, solution.x["x1"], solution.duals["a"]
    ('optimal', Fraction(220, 1), Fraction(3, 5))
    """

    certificate: Certificate

    @checked(certificate=instance("a Certificate", Certificate))
    def __init__(
        self, certificate: Certificate, method: str, iterations: int, basis: Basis | None = None
    ) -> None:
        vars(self)["certificate"] = require_accepted(certificate)
        self.method, self.iterations = method, iterations
        self._basis = basis and Basis(*map(frozenset, basis))

    def __setattr__(self, name: str, value: Any) -> None:
        _require_unproven(name)
        super().__setattr__(name, value)

    def __delattr__(self, name: str) -> None:
        _require_unproven(name)
        super().__delattr__(name)

    def __getstate__(self) -> dict[str, Any]:
        """Leave out the cached values, which would come back as plain dicts. A copy computes them anew."""
        return {name: value for name, value in vars(self).items() if name not in _FROM_CERTIFICATE}

    @property
    def model(self) -> Model:
        """The Model that the proof is about."""
        return self.certificate.model

    @property
    def status(self) -> Ending:
        """The proven status: "optimal", "infeasible" or "unbounded".

        An integer program may also end "within_gap", or at a "limit". Its optimum then lies between `bound`
        and `objective`. Where `certify` has repaired an LP's duals, only a "bound" is proven.
        """
        return self.certificate.status

    @property
    def numbers(self) -> Numbers:
        """Whether the "decimal" model was solved, or its doubles, which is "binary"."""
        return self.model.numbers

    @cached_property
    def objective(self) -> Fraction | None:
        """The optimum with the objective's constant, or the best point's value where a gap is left."""
        objective, _ = proven_range(self.certificate)
        return None if objective is None else to_fraction(objective)

    @cached_property
    def bound(self) -> Fraction | None:
        """A value that no feasible point's objective is better than. For an optimum, that is `objective`."""
        _, bound = proven_range(self.certificate)
        return None if bound is None else to_fraction(bound)

    @property
    def nodes(self) -> int | None:
        """The nodes in the tree that proves an integer program's answer, or None for an LP."""
        return None if (tree := tree_in(self.certificate)) is None else tree.nodes

    @cached_property
    def x(self) -> Mapping[str, Fraction] | None:
        """The optimal point, the best one where a gap is left, or a feasible one if unbounded."""
        point = point_in(self.certificate)
        return Values(self.model.column_names, point.value) if has_point(self.certificate) else None

    @cached_property
    def duals(self) -> Mapping[str, Fraction] | None:
        """The optimum's change per unit of each row's bound, or the Farkas multipliers if infeasible.

        An integer program has none.
        """
        if self.status == "unbounded" or self.model.integral:
            return None
        return Values(self.model.row_names, multipliers_in(self.certificate).value, "Constraint")

    @cached_property
    def reduced_costs(self) -> Mapping[str, Fraction] | None:
        """The optimum's change per unit of each column's bound, which is c − Aᵀy. Only an LP has them."""
        if self.status != "optimal" or self.model.integral:
            return None
        y = multipliers_in(self.certificate)
        columns, entries = self.model.columns, entries_by_column(self.model)
        return Values(self.model.column_names, lambda j: columns[j].cost - y.dot(entries[j]))

    @cached_property
    def ray(self) -> Mapping[str, Fraction] | None:
        """A direction along which the objective improves without end."""
        ray = ray_in(self.certificate)
        return Values(self.model.column_names, ray.value) if self.status == "unbounded" else None

    def __repr__(self) -> str:
        objective = "" if self.objective is None else f", objective {display_text(self.objective)}"
        if self.status != "optimal" and self.bound is not None:
            objective += f", bound {display_text(self.bound)}"
        return f"<Solution{' of the LP relaxation' if self.model.relaxed else ''}: {self.status}{objective}>"

    def __str__(self) -> str:
        return self._report().text()

    def _report(self, most: int | None = 20) -> Report:
        return report_of(self, most)

    def _repr_html_(self) -> str:
        """Show the report in a notebook, with the derivation that proves it."""
        from exactlp.lp.derivation import derivation_tables

        facts, tables = self._report()
        has_reason = self.status != "unbounded" and not self.model.integral
        reason = derivation_tables(self.certificate, 20) if has_reason else []
        return Report(facts, [*tables, *reason]).html()


def _require_unproven(name: str) -> None:
    if name == "certificate" or name in _FROM_CERTIFICATE:
        raise AttributeError(f"the {name} of a Solution is proven, and cannot be changed")


class WithSolution:
    """A result that rests on a Solution, and shows its answer."""

    solution: Solution

    @property
    def status(self) -> Ending:
        """The model's proven status."""
        return self.solution.status

    @property
    def objective(self) -> Fraction | None:
        """The model's proven optimum, or None if it has none."""
        return self.solution.objective

    @property
    def certificate(self) -> Certificate:
        """The proof of the model's status."""
        return self.solution.certificate


def basis_of(solution: Solution) -> Basis | None:
    """Return the final basis, if the method had one."""
    return solution._basis


def relaxation_fact(model: Model) -> list[tuple[str, str]]:
    """Return the line that every report about a relaxed model has, or no line for another model."""
    integers = f"{len(model.integers)} integer {'variables' if len(model.integers) > 1 else 'variable'}"
    return [("model", f"the LP relaxation, with {integers} made continuous")] if model.relaxed else []


def gap_facts(objective: Fraction | mpq | None, bound: Fraction | mpq | None) -> list[tuple[str, str]]:
    """Describe what a search has proven that has not settled its model."""
    facts = [
        ("objective", "no point is known" if objective is None else display_text(objective)),
        ("bound", "none is known" if bound is None else display_text(bound)),
    ]
    if objective and bound is not None:
        facts.append(("gap", f"{decimal_text(100 * abs(1 - mpq(bound) / mpq(objective)), 3)}%"))
    return facts


def status_facts(solution: Solution) -> list[tuple[str, str]]:
    if solution.status in ("within_gap", "limit", "bound"):
        status = ("status", f"{solution.status} (not settled, but what follows is proven)")
        return [status, *gap_facts(solution.objective, solution.bound)]
    facts = [*relaxation_fact(solution.model), ("status", f"{solution.status} (proven)")]
    return facts if solution.objective is None else [*facts, ("objective", display_text(solution.objective))]


def report_of(solution: Solution, most: int | None = 20) -> Report:
    """Report the status, the objective, and at most `most` nonzeros of each vector that proves them."""
    model, facts = solution.model, status_facts(solution)
    work = f"{solution.method}, {solution.iterations} iterations"
    if model.integral:
        work = f"branch and bound, {solution.nodes} {'node' if solution.nodes == 1 else 'nodes'}"
    facts.append(("method", f"{work}, {model.numbers} numbers"))
    certificate, columns, tables = solution.certificate, model.column_names, []
    vectors = [("nonzero variables", columns, point_in(certificate))] if has_point(certificate) else []
    if solution.status == "unbounded":
        vectors = [
            ("a feasible point", columns, point_in(certificate)),
            ("the ray", columns, ray_in(certificate)),
        ]
    elif solution.status == "infeasible" and not model.integral:
        vectors = [("multipliers of the rows that contradict", model.row_names, multipliers_in(certificate))]
    for title, names, vector in vectors:
        shown = sorted(vector.entries)[:most]
        rows = [(names[i], display_text(vector.value(i))) for i in shown]
        tables.append(Table(title, rows, omitted=len(vector.entries) - len(shown)))
    if solution.status == "infeasible" and (crossed := first_crossed(model)):
        return Report([*facts, ("reason", f"the lower bound of {crossed.name!r} is above its upper bound")])
    return Report(facts, tables)
