"""Decide whether a VIPR file's problem is the user's model in another spelling.

The two must have the same feasible points, and objectives that differ only by a factor and a constant. A
verdict about the user's model trusts this file. Its pairing of the variables is a guess, and any will do.
"""

from collections.abc import Iterator, Mapping
from math import ceil
from typing import NamedTuple

from gmpy2 import mpq

from exactlp.base.rationals import ONE, ZERO, integer_scale, quote, short_text
from exactlp.lp.model import Model, entries_of, items_of, label
from exactlp.vipr_check.rules import SIGNS, Form, Problem

SCIP_PREFIX = "t_"  # of the variables of SCIP's transformed problem

Terms = Mapping[int, mpq]


class Difference(Exception):
    """The first way in which the file's problem differs from the model."""


class _Inequality(NamedTuple):
    """Σ terms·x ≥ `right` for the sense 1, and ≤ for -1, in the model's columns. `name` is for a message."""

    name: str
    sense: int
    terms: Terms
    right: mpq


class _Region:
    """The points that meet the inequalities, and have whole numbers in the `integers`."""

    def __init__(self, inequalities: list[_Inequality], integers: frozenset[int]) -> None:
        self.inequalities, self._integers = inequalities, integers
        self.normal = list(map(self._normal, inequalities))
        self._tightest: dict[str, mpq] = {}
        for key, right, _ in self.normal:
            self._tightest[key] = max(right, self._tightest.get(key, right))

    def _normal(self, inequality: _Inequality) -> tuple[str, mpq, list[tuple[int, mpq]]]:
        """Turn it into ≥ with coprime integer terms, rounded if possible. The text is those terms' key."""
        scale = inequality.sense * integer_scale(list(inequality.terms.values()))
        terms, right = sorted((j, a * scale) for j, a in inequality.terms.items()), inequality.right * scale
        if self._integers.issuperset(inequality.terms):
            right = mpq(ceil(right))
        return " ".join([f"{j}:{a}" for j, a in terms]), right, terms

    def _implies(self, key: str, right: mpq, terms: list[tuple[int, mpq]]) -> bool:
        """Whether one of the inequalities implies this one, or the bounds of the columns do."""
        if key in self._tightest and self._tightest[key] >= right:
            return True
        ends = [self._tightest.get(f"{j}:{1 if a > 0 else -1}") for j, a in terms]
        least = [abs(a) * end for (_, a), end in zip(terms, ends, strict=True) if end is not None]
        return len(least) == len(terms) and sum(least, ZERO) >= right

    def fixed_value(self, j: int) -> mpq | None:
        """Return the one value that a variable's bounds leave it, if they do."""
        lower, negated_upper = self._tightest.get(f"{j}:1"), self._tightest.get(f"{j}:-1")
        return lower if negated_upper is not None and lower == -negated_upper else None

    def beyond(self, other: "_Region") -> list[_Inequality]:
        """Return those of our inequalities that the other region is not seen to imply."""
        pairs = zip(self.inequalities, self.normal, strict=True)
        return [inequality for inequality, normal in pairs if not other._implies(*normal)]


class _Pairing(NamedTuple):
    """Each of the file's variables, by its index, is one of the model's `columns`, or is `fixed`."""

    columns: Mapping[int, int]
    fixed: Mapping[int, mpq]

    def translated(self, form: Form) -> tuple[dict[int, mpq], mpq]:
        """Return the form as terms in the model's columns, and a constant."""
        terms = {self.columns[k]: form.coefficient(k) for k in form.terms if k not in self.fixed}
        return terms, sum((form.coefficient(k) * self.fixed[k] for k in form.terms if k in self.fixed), ZERO)


def objective_map(problem: Problem, model: Model, with_objective: bool) -> tuple[mpq, mpq]:
    """Return the factor and the constant that turn the problem's objective into the model's.

    Raises Difference. A proof of infeasibility holds whatever the objective is, and is compared without it.
    """
    fixed = _surplus(problem, model.column_names)
    names = {
        k: name for k, name in enumerate(_respelled(problem.names, model.column_names)) if k not in fixed
    }
    pairing = _Pairing(_columns_of(names, model.column_names), fixed)
    try:
        integers = _same_integers(problem, model, pairing.columns)
        ours = _Region(list(_model_inequalities(model)), integers)
        theirs = _Region(list(_file_inequalities(problem, pairing)), integers)
        if any(extras := (ours.beyond(theirs), theirs.beyond(ours))):
            raise Difference(_described(*extras, ours, theirs, model))
        costs, constant = pairing.translated(problem.objective)
        factor = _factor(costs, problem.direction, model) if with_objective else ONE
    except Difference:
        _require_same_names(names, model.column_names)  # They tell more than the guessed pairs do.
        raise
    return factor, model.offset - factor * constant


def _surplus(problem: Problem, columns: tuple[str, ...]) -> dict[int, mpq]:
    """Return the values of fixed variables that the model lacks. A file may hold its constant in one."""
    if (count := len(problem.names) - len(columns)) <= 0:
        return {}
    itself = _Pairing({k: k for k in range(len(problem.names))}, {})
    bounds = [each for each in _file_inequalities(problem, itself) if len(each.terms) == 1]
    region, known = _Region(bounds, problem.integers), set(columns)
    unknown = [k for k, name in enumerate(_respelled(problem.names, columns)) if name not in known]
    return dict([(k, value) for k in unknown if (value := region.fixed_value(k)) is not None][-count:])


def _respelled(names: list[str], columns: tuple[str, ...]) -> list[str]:
    """Return the file's names, without SCIP's prefix if more of them are then the model's."""
    known, bare = set(columns), [name.removeprefix(SCIP_PREFIX) for name in names]
    return max(names, bare, key=lambda spelling: len(known.intersection(spelling)))


def _require_same_names(names: dict[int, str], columns: tuple[str, ...]) -> None:
    spelled = names.values()
    for ours, theirs, where in ((columns, set(spelled), "model"), (spelled, set(columns), "proof")):
        if (only := next((name for name in ours if name not in theirs), None)) is not None:
            raise Difference(f"column {quote(only)} is only in the {where}") from None


def _columns_of(names: dict[int, str], columns: tuple[str, ...]) -> dict[int, int]:
    """Pair each of the file's variables with a column of its own: by name, and the rest in their order."""
    if len(names) != len(columns):
        _require_same_names(names, columns)
        raise Difference(f"the proof has {len(names)} variables, and the model has {len(columns)}")
    unpaired = {name: j for j, name in enumerate(columns)}
    found = {k: unpaired.pop(name, None) for k, name in names.items()}
    rest = iter(unpaired.values())
    return {k: next(rest) if j is None else j for k, j in found.items()}


def _same_integers(problem: Problem, model: Model, columns: Mapping[int, int]) -> frozenset[int]:
    names = model.column_names
    ours = frozenset(j for j, name in enumerate(names) if model.integral and name in model.integers)
    theirs = {j for k, j in columns.items() if k in problem.integers}
    if ours and not theirs:
        raise Difference("it is about the LP relaxation, which --relax takes")
    if theirs and model.relaxed:
        raise Difference("it is about an integer program, and not about its LP relaxation")
    if ours != theirs:
        j = min(ours ^ theirs)
        raise Difference(
            f"column {quote(names[j])} is integer only in the {'model' if j in ours else 'proof'}"
        )
    return ours


def _model_inequalities(model: Model) -> Iterator[_Inequality]:
    for k, item in enumerate(items_of(model)):
        for sense, bound in ((1, item.lower), (-1, item.upper)):
            if bound is not None:
                yield _Inequality(label(item), sense, dict(entries_of(model, k)), bound)


def _file_inequalities(problem: Problem, pairing: _Pairing) -> Iterator[_Inequality]:
    for name, (sense, form, right, _) in zip(problem.labels, problem.constraints, strict=True):
        terms, constant = pairing.translated(form)
        for side in (sense,) if sense else (1, -1):
            yield _Inequality(f"constraint {quote(name)}", side, terms, right - constant)


def _factor(theirs: Terms, direction: int, model: Model) -> mpq:
    ours = {j: column.cost for j, column in enumerate(model.columns) if column.cost}
    sign = direction * (1 if model.sense == "min" else -1)
    factor = _usual_ratio(ours, theirs) or mpq(sign)
    if (j := _first_unequal(ours, theirs, factor)) is not None:
        costs = short_text(ours.get(j, ZERO)), short_text(theirs.get(j, ZERO) * factor)
        name = quote(model.column_names[j])
        raise Difference(f"column {name} costs {costs[0]} in the model, and {costs[1]} in the proof")
    if factor * sign < 0:
        raise Difference("the sense differs")
    return factor


def _usual_ratio(ours: Terms, theirs: Terms) -> mpq | None:
    """Return the median ratio of the shared terms, so that a message blames the term that stands out."""
    ratios = sorted(ours[j] / theirs[j] for j in ours.keys() & theirs.keys())
    return min(ratios[(len(ratios) - 1) // 2 : len(ratios) // 2 + 1], key=lambda r: abs(r) != 1, default=None)


def _first_unequal(ours: Terms, theirs: Terms, factor: mpq) -> int | None:
    unequal = (j for j in ours.keys() | theirs.keys() if ours.get(j, ZERO) != factor * theirs.get(j, ZERO))
    return min(unequal, default=None)


def _described(
    only_ours: list[_Inequality], only_theirs: list[_Inequality], ours: _Region, theirs: _Region, model: Model
) -> str:
    """Put the first difference into words, beside the other side's inequality that is most like it."""
    first = (only_ours or only_theirs)[0]
    here, there = ("model", "proof") if only_ours else ("proof", "model")
    others, suspects = (theirs, set(map(id, only_theirs))) if only_ours else (ours, set[int]())
    nearest = None
    for other in others.inequalities:
        factor = _usual_ratio(first.terms, other.terms)
        if factor and len(first.terms) <= 2 * len(other.terms) and factor * first.sense * other.sense > 0:
            variables = first.terms.keys() | other.terms.keys()
            unequal = sum(first.terms.get(j, ZERO) != factor * other.terms.get(j, ZERO) for j in variables)
            if not unequal or (id(other) in suspects and 2 * unequal <= len(variables)):
                rank = unequal, -first.sense * factor * other.right
                nearest = (rank, other, factor) if nearest is None or rank < nearest[0] else nearest
    subject = f"{first.name} of the {here}"
    if here == "proof" and len(first.terms) == 1:
        ((j, a),) = first.terms.items()
        subject += f", {'' if a == 1 else f'{short_text(a)} times '}column {quote(model.column_names[j])},"
    relation = f"{SIGNS[first.sense]} {short_text(first.right)}"
    if nearest is None:
        return f"{subject} is {relation}, which the {there} does not have"
    _, other, factor = nearest
    if (k := _first_unequal(first.terms, other.terms, factor)) is None:
        weaker = f"{SIGNS[first.sense]} {short_text(factor * other.right)}"
        return f"{subject} is {relation}, but only {weaker} in the {there}"
    values = short_text(first.terms.get(k, ZERO)), short_text(factor * other.terms.get(k, ZERO))
    return f"{subject} has {values[0]} times {quote(model.column_names[k])}, but {values[1]} in the {there}"
