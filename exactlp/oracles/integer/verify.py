"""Confirm in exact arithmetic that a solver's answer to a small integer program is wrong.

This needs only Python. Each finding has a copy, followed by its own data. It exits with 0 if it
confirms the error, or the true status where the solver gave no answer.

The model minimises `costs` within the `bounds` of the columns and the `rows`, each of which is [lower, upper,
columns, values]. None is no bound, and `integers` has the indices of the integer columns. The truth has a
`status`, a feasible `point` and a `ray`, which are checked here and not trusted. The claim has the solver's
`status`, `objective` and `x`, and its tolerances. Every number is the text of a fraction.
"""

import math
from collections.abc import Iterator, Sequence
from fractions import Fraction
from typing import Any

Data = dict[str, Any]
Inequalities = dict[tuple[Fraction, ...], Fraction]  # each a·x ≤ b, as {a: b}

MOST_INEQUALITIES, MOST_ASSIGNMENTS = 20_000, 200_000


class OutOfReach(Exception):
    """The model cannot be enumerated."""


def dot(a: Sequence[Fraction], x: Sequence[Fraction]) -> Fraction:
    return sum((p * q for p, q in zip(a, x, strict=True)), Fraction(0))


def numbers(texts: Sequence[str]) -> list[Fraction]:
    return [Fraction(text) for text in texts]


def constraints(model: Data) -> Iterator[tuple[str, list[Fraction], Fraction]]:
    """Yield each bound of a column or a row as its name, a and b, for a·x ≤ b."""
    n = len(model["costs"])
    items: list[Any] = [(f"column {j}", *ends, [j], ["1"]) for j, ends in enumerate(model["bounds"])]
    for name, lower, upper, columns, values in items + [
        (f"row {i}", *r) for i, r in enumerate(model["rows"])
    ]:
        entries = dict(zip(columns, numbers(values), strict=True))
        for side, sign, end in (("lower", -1, lower), ("upper", 1, upper)):
            if end is not None:
                a = [sign * entries.get(j, Fraction(0)) for j in range(n)]
                yield f"the {side} bound of {name}", a, sign * Fraction(end)


def is_feasible(model: Data, x: list[Fraction]) -> bool:
    is_whole = all(x[j].denominator == 1 for j in model["integers"])
    return is_whole and all(dot(a, x) <= b for _, a, b in constraints(model))


def add(system: Inequalities, a: Sequence[Fraction], b: Fraction) -> None:
    """Add an inequality. Of parallel ones only the tightest stays."""
    size = max(map(abs, a)) or 1
    key = tuple(value / size for value in a)
    system[key] = min(b / size, system.get(key, b / size))


def eliminated(system: Inequalities, j: int) -> Inequalities:
    """Project out column j, by the method of Fourier and Motzkin."""
    above, below = ([(a, b) for a, b in system.items() if sign * a[j] > 0] for sign in (1, -1))
    if len(above) * len(below) > MOST_INEQUALITIES:
        raise OutOfReach("its projection has too many inequalities")
    rest = {a: b for a, b in system.items() if not a[j]}
    for p, s in above:
        for q, t in below:
            add(rest, [u / p[j] - v / q[j] for u, v in zip(p, q, strict=True)], s / p[j] - t / q[j])
    return rest


def span(system: Inequalities, j: int) -> tuple[Fraction | None, Fraction | None] | None:
    """The least and the greatest value of column j without integrality, or None if there is no point."""
    others = {k for a in system for k, value in enumerate(a) if value and k != j}
    while others:
        k = min(others, key=lambda k: sum(a[k] > 0 for a in system) * sum(a[k] < 0 for a in system))
        system, others = eliminated(system, k), others - {k}
    lower = max((b / a[j] for a, b in system.items() if a[j] < 0), default=None)
    upper = min((b / a[j] for a, b in system.items() if a[j] > 0), default=None)
    is_crossed = lower is not None and upper is not None and lower > upper
    return None if is_crossed or any(b < 0 for a, b in system.items() if not a[j]) else (lower, upper)


def with_objective(model: Data) -> Inequalities:
    """The model's inequalities, with a last column that is at least the objective."""
    system: Inequalities = {}
    for _, a, b in constraints(model):
        add(system, [*a, Fraction(0)], b)
    add(system, [*numbers(model["costs"]), Fraction(-1)], Fraction(0))
    return system


def optimum(model: Data) -> Fraction | float:
    """Enumerate the integer columns. The result is inf without a point, and -inf without a bound."""
    visited = 0

    def least(system: Inequalities, integers: list[int]) -> Fraction | float:
        nonlocal visited
        if (visited := visited + 1) > MOST_ASSIGNMENTS:
            raise OutOfReach("it has too many integer points")
        if not integers:
            found = span(system, len(model["costs"]))
            return math.inf if found is None else -math.inf if found[0] is None else found[0]
        for j in integers:
            if (found := span(system, j)) is None:
                return math.inf
            if found[0] is not None and found[1] is not None:
                values, rest = (
                    range(math.ceil(found[0]), math.floor(found[1]) + 1),
                    [k for k in integers if k != j],
                )
                return min((least(fixed(system, j, value), rest) for value in values), default=math.inf)
        raise OutOfReach("an integer column has infinitely many values")

    return least(with_objective(model), model["integers"])


def fixed(system: Inequalities, j: int, value: int) -> Inequalities:
    rest: Inequalities = {}
    for a, b in system.items():
        add(rest, [*a[:j], Fraction(0), *a[j + 1 :]], b - a[j] * value)
    return rest


def room(model: Data, claim: Data, a: Sequence[Fraction], size: Fraction) -> Fraction:
    """How far a sum of this size may be off, by the solver's tolerances and the digits that it prints."""
    whole = Fraction(claim["integrality"]) * sum(abs(a[j]) for j in model["integers"])
    printing = dot([abs(value) for value in a], numbers(claim["printing"]))
    return Fraction(claim["feasibility"]) * max(Fraction(1), abs(size)) + whole + printing


def fault_of_point(model: Data, claim: Data) -> str | None:
    """Say how the solver's own point is wrong, if it is."""
    x, costs = numbers(claim["x"]), numbers(model["costs"])
    for j in model["integers"]:
        if abs(x[j] - round(x[j])) > Fraction(claim["integrality"]) + Fraction(claim["printing"][j]):
            return f"the solver's point has the value {float(x[j])} in the integer column {j}"
    for name, a, b in constraints(model):
        if dot(a, x) - b > room(model, claim, a, b):
            return f"the solver's point breaks {name} by {float(dot(a, x) - b)}"
    if claim["objective"] is not None:
        stated, value = Fraction(claim["objective"]), dot(costs, x)
        if abs(stated - value) > room(model, claim, costs, value) + Fraction(claim["objective_printing"]):
            return f"the solver states the objective {float(stated)}, and its point has {float(value)}"
    return None


def fault_by_witness(model: Data, truth: Data, claim: Data) -> str | None:
    """Say how a feasible point, or that and a ray, refutes the claim, if it does."""
    if truth["point"] is None or not is_feasible(model, point := numbers(truth["point"])):
        return None
    costs, shown = numbers(model["costs"]), f"({', '.join(truth['point'])})"
    if claim["status"] == "infeasible":
        return f"the point {shown} is feasible"
    if claim["status"] != "optimal":
        return None
    if is_unbounded(model, truth):
        ray = f"({', '.join(truth['ray'])})"
        return f"from the feasible point {shown}, the objective falls without end along {ray}"
    if claim["x"] is None and claim["objective"] is None:
        return None
    claimed = Fraction(claim["objective"]) if claim["x"] is None else dot(costs, numbers(claim["x"]))
    if claimed - dot(costs, point) > objective_room(model, claim, claimed):
        return f"the feasible point {shown} has the objective {dot(costs, point)}, below {float(claimed)}"
    return None


def objective_room(model: Data, claim: Data, size: Fraction) -> Fraction:
    gap = Fraction(claim["absolute_gap"]) + Fraction(claim["relative_gap"]) * abs(size)
    return (
        gap + Fraction(claim["objective_printing"]) + room(model, claim, numbers(model["costs"]), Fraction(0))
    )


def is_unbounded(model: Data, truth: Data) -> bool:
    """Whether the truth has a feasible point, and a ray that improves it. A multiple of the ray is whole."""
    if truth["ray"] is None or not is_feasible(model, numbers(truth["point"])):
        return False
    ray = numbers(truth["ray"])
    return dot(numbers(model["costs"]), ray) < 0 and all(dot(a, ray) <= 0 for _, a, _ in constraints(model))


def row_without_multiple(model: Data) -> int | None:
    """Find a row of integer columns that no whole numbers meet, however far they may range."""
    for i, (lower, upper, columns, values) in enumerate(model["rows"]):
        if columns and None not in (lower, upper) and set(columns) <= set(model["integers"]):
            scale = math.lcm(*(a.denominator for a in numbers(values)))
            step = Fraction(math.gcd(*(int(a * scale) for a in numbers(values))), scale)
            if math.ceil(Fraction(lower) / step) > Fraction(upper) / step:
                return i
    return None


def proven_status(model: Data, truth: Data) -> tuple[str, str]:
    """Return the model's status and the reason for it."""
    if is_unbounded(model, truth):
        return "unbounded", "a feasible point and a ray show that the model is unbounded"
    if truth["point"] is not None and is_feasible(model, numbers(truth["point"])):
        found = span(with_objective(model), len(model["costs"]))
        if found is not None and found[0] is not None:
            return "optimal", f"a point is feasible, and none has an objective below {found[0]}"
    elif (i := row_without_multiple(model)) is not None:
        return "infeasible", f"the bounds of row {i} hold no multiple of its coefficients' gcd"
    elif optimum(model) == math.inf:
        return "infeasible", "an enumeration finds no integer point"
    return "unknown", "the point or the ray that was given is false"


def fault(model: Data, truth: Data, claim: Data | None) -> str | None:
    """Say what is confirmed, or return None."""
    if claim is not None:
        if claim["x"] is not None and (found := fault_of_point(model, claim)):
            return found
        if found := fault_by_witness(model, truth, claim):
            return found
    status, reason = proven_status(model, truth)
    if status != truth["status"]:
        return None
    if claim is None:
        return f"the solver gave no answer, and {reason}"
    if status not in (
        ["optimal", "unbounded"] if claim["status"] == "feasible" else claim["status"].split("_or_")
    ):
        return f"the solver says {claim['status']}, but {reason}"
    if status == "optimal" and claim["objective"] is not None:
        stated, best = Fraction(claim["objective"]), optimum(model)
        if best - stated > objective_room(model, claim, stated):
            return (
                f"the solver states the objective {float(stated)}, and an enumeration finds none below {best}"
            )
    return None


def main(model: Data, truth: Data, claim: Data | None) -> int:
    try:
        found = fault(model, truth, claim)
    except OutOfReach as error:
        print(f"not confirmed: the model cannot be enumerated, since {error}. See certificate.json.")
        return 3
    print(f"confirmed: {found}" if found else "not confirmed")
    return 0 if found else 1
