"""What `certify` found."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field
from fractions import Fraction
from typing import Any, Literal, get_args

from exactlp.base.display import Displayed, Report, Table
from exactlp.base.rationals import decimal_text, display_text
from exactlp.judging.measures import Violation
from exactlp.lp.evidence import Ending
from exactlp.solving.solution import Solution, WithSolution

Grade = Literal["exact", "within_tolerance", "undecided", "wrong"]
_HEADINGS = ("", "name", "bound", "relative", "amount")


def worst_grade(grades: Iterable[Grade]) -> Grade:
    return max(grades, key=get_args(Grade).index, default="undecided")


@dataclass(repr=False)
class Verdict(WithSolution, Displayed):
    """The grade of another solver's answer, as `certify` returns it. Printing it gives a report.

    `parts` grades each thing that the answer claims: "status", "objective", "feasibility" and "optimality"
    (of the point), and "duals". `unchecked` names whatever else the answer holds, such as its reduced costs
    or a part that an argument replaced, and nothing confirms that. `solution` is the proven truth, and
    `findings` say it all in words.

    Errors are absolute and exact, and None where there is nothing to compare. `objective_error` is that of
    the stated objective, or else of a point that claims to be optimal. `point_objective_error` and
    `dual_objective_error` are the distances of the point's objective and the duals' bound from the optimum.
    `violations` and `dual_violations` list Violations, worst first.

    Where the status is false, `margin` is the least relative change of bounds and costs that would make it
    true. `other_reading` is the status of the model's doubles (or of its decimals, if the doubles were
    solved), where that differs. `tolerance_effect` marks a wrong answer that would be right for some model
    within the tolerance of this one. `printed_digits` is set where the answer is printed so briefly that it
    limits the verdict.

    An `integer` claim also has the part "integrality". Its search stops once the claim is decided, so
    `solution` may have a gap, and it is the relaxation's if a time limit left the search with less. `gap` is
    how far the answer's objective is from the proven `bound`. `witness` is an exactly feasible integer point
    that refutes the claim, by name.

    >>> import exactlp
    >>> model = exactlp.read("examples/mora.lp")
    >>> verdict = exactlp.certify(model, x=[300, 100])
    >>> verdict.verdict, verdict.parts["feasibility"], verdict.objective_error
    ('wrong', 'exact', Fraction(32, 1))
    """

    solution: Solution
    claimed_status: str
    tolerance: Fraction
    parts: dict[str, Grade] = field(default_factory=dict)
    findings: list[str] = field(default_factory=list)
    objective_error: Fraction | None = None
    point_objective_error: Fraction | None = None
    dual_objective_error: Fraction | None = None
    violations: tuple[Violation, ...] | None = None
    dual_violations: tuple[Violation, ...] | None = None
    margin: Fraction | None = None
    tolerance_effect: bool = False
    other_reading: Ending | None = None
    printed_digits: int | None = None
    integer: bool = False
    gap: Fraction | None = None
    unchecked: list[str] = field(default_factory=list)
    _dual_gap: Fraction | None = None  # The duals' distance from the optimum, their wrong signs aside.
    witness: Mapping[str, Fraction] | None = None
    _claim: tuple[Any, Any] | None = None  # An audit keeps here what its finding's own script has to confirm.

    @property
    def verdict(self) -> Grade:
        """The worst grade of the parts: "exact", "within_tolerance", "undecided" or "wrong"."""
        return worst_grade(self.parts.values())

    @property
    def bound(self) -> Fraction | None:
        """A proven value that no feasible point's objective is better than, or None if none is known."""
        return self.solution.bound

    @property
    def max_violation(self) -> Fraction | None:
        """The largest amount by which the point is past a bound, or None if no point was judged."""
        return _largest(self.violations)

    @property
    def max_dual_violation(self) -> Fraction | None:
        """The largest dual or reduced cost of the wrong sign, or None if no duals were judged."""
        return _largest(self.dual_violations)

    def _report(self, most: int | None = 20) -> Report:
        facts = [
            ("verdict", self.verdict),
            *([("not checked", ", ".join(self.unchecked))] if self.unchecked else []),
            ("claimed", self.claimed_status),
            *self._proven_facts(),
        ]
        # Beside an objective that was not checked, the error is that of the point alone.
        whose = "point's " if "objective" in self.unchecked and self.claimed_status != "bound" else ""
        numbers = {
            "proven gap": None if self.status == "optimal" and self.solution.model.integral else self.gap,
            f"{whose}objective error": self.objective_error,
            "worst violation": self.max_violation,
        }
        facts += [(name, display_text(value)) for name, value in numbers.items() if value is not None]
        tables = [Table("findings", [(finding,) for finding in self.findings])]
        for title, violations in (("violations", self.violations), ("dual violations", self.dual_violations)):
            rows = [
                (v.kind, v.name, v.side, decimal_text(v.relative, 3), display_text(v.amount))
                for v in (violations or ())[:most]
            ]
            if violations:
                tables.append(Table(title, rows, _HEADINGS, len(violations) - len(rows)))
        if self.witness is not None:
            nonzeros = [(name, value) for name, value in self.witness.items() if value]
            shown = [(name, display_text(value)) for name, value in nonzeros[:most]] or [
                ("every variable", "0")
            ]
            tables.append(
                Table("the point that refutes it", shown, omitted=max(0, len(nonzeros) - len(shown)))
            )
        return Report(facts, tables)

    def _proven_facts(self) -> list[tuple[str, str]]:
        relaxed = self.solution.model.relaxed
        if self.status in ("optimal", "infeasible", "unbounded"):
            facts = [("LP relaxation" if relaxed else "true status", f"{self.status} (proven)")]
            numbers = {"its optimum" if relaxed else "true optimum": self.objective}
        else:
            facts, numbers = [], {"best point": self.objective, "proven bound": self.bound}
        return facts + [(name, display_text(value)) for name, value in numbers.items() if value is not None]


def _largest(violations: tuple[Violation, ...] | None) -> Fraction | None:
    return None if violations is None else max((v.amount for v in violations), default=Fraction(0))
