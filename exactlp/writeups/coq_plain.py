"""For a small model, the claim once more, as inequalities in the model's own variables."""

from collections.abc import Iterable, Sequence
from itertools import groupby

from gmpy2 import mpq

from exactlp.base.rationals import ZERO
from exactlp.lp.certificate import Certificate, proven_range
from exactlp.lp.model import Column, Model, Row, entries_of, items_of
from exactlp.writeups.coq_syntax import comment, identifiers, rational, wrapped

# About what three pages hold. Coq's time grows faster than the statement does.
_MOST_COLUMNS, _MOST_ROWS, _MOST_NONZEROS, _MOST_CHARACTERS = 60, 60, 600, 15_000


def plain_statement(certificate: Certificate) -> str | None:
    """Return the claim as a Coq term that names no definition of an LP, or None if it is too long to read."""
    model = certificate.model
    columns, rows = len(model.columns), len(model.rows)
    if not 0 < columns <= _MOST_COLUMNS or rows > _MOST_ROWS or model.nonzeros > _MOST_NONZEROS:
        return None
    status, (reached, bound) = certificate.status, proven_range(certificate)
    if status == "limit" and reached is None and bound is None:
        return None
    names = identifiers(model.column_names)
    variables, typed = wrapped(names, "      "), _binders(names, _are_integer(model))
    objective = _sum(names, enumerate(column.cost for column in model.columns), model.offset)
    gap = "\n    " if "\n" in variables else " "  # Each long list of variables starts its own line.
    allowed, goal = f"{gap}allowed {variables}", f"{gap}goal {variables}"
    lines = [f"  let allowed {typed} :=", *_inequalities(model, names), "  in"]
    if status != "infeasible":
        lines.append(f"  let goal {typed} :={gap}{objective} in")
    if status == "infeasible":
        lines.append(f"  forall {variables}, ~{allowed}")
    elif status == "unbounded":
        beyond = f"{goal} < limit" if model.sense == "min" else f" limit <{goal}"
        lines.append(f"  forall limit, exists {variables},{allowed} /\\{beyond}")
    else:
        halves = []
        if bound is not None:
            held = f" {rational(bound)} <={goal}" if model.sense == "min" else f"{goal} <= {rational(bound)}"
            halves.append(f"  (forall {variables},{allowed} ->{held})")
        if reached is not None:
            halves.append(f"  (exists {variables},{allowed} /\\{goal} == {rational(reached)})")
        lines.append(" /\\\n".join(halves))
    return "\n".join(lines) if sum(map(len, lines)) <= _MOST_CHARACTERS else None


def renamed_variables(model: Model) -> list[str]:
    """Return a comment for each variable whose name in the plain statement is not its name in the model."""
    pairs = zip(identifiers(model.column_names), model.column_names, strict=True)
    return [comment(f"{identifier} is {name}") for identifier, name in pairs if identifier != name]


def plain_proof(certificate: Certificate) -> str:
    """Return the proof of the plain statement from the theorem `answer`."""
    model = certificate.model
    tactics = (
        _integer_tactics(certificate) if model.integral else _tactics(certificate.status, len(model.columns))
    )
    return "\n".join(["Proof.", *(f"  {line}" for line in tactics), "Qed."])


def _are_integer(model: Model) -> list[bool]:
    """Return for each column whether it must be whole. A relaxation only remembers its integers."""
    return [model.integral and name in model.integers for name in model.column_names]


def _binders(names: Sequence[str], are_integer: Sequence[bool]) -> str:
    """Return the variables with their types, such as `(x y : Z) (w : Q)`."""
    words = []
    for is_integer, group in groupby(zip(names, are_integer, strict=True), key=lambda pair: pair[1]):
        own = [name for name, _ in group]
        own[0] = f"({own[0]}"
        own[-1] += " : Z)" if is_integer else " : Q)"
        words += own
    return wrapped(words, "      ")


def _inequalities(model: Model, names: Sequence[str]) -> list[str]:
    """Return the conjunction of the rows and then the bounds, as in the library's `conditions`."""
    n, items = len(model.columns), items_of(model)
    found = [
        (text, f"  {comment(items[k].name)}" if k >= n else "")
        for k in [*range(n, len(items)), *range(n)]
        if (text := _inequality(items[k], _sum(names, entries_of(model, k))))
    ]
    *leading, (last, last_name) = found or [("True", "")]
    return [*(f"    {text} /\\{name}" for text, name in leading), f"    {last}{last_name}"]


def _inequality(item: Column | Row, body: str) -> str | None:
    if item.lower is None:
        return None if item.upper is None else f"{body} <= {rational(item.upper)}"
    if item.upper is None:
        return f"{body} >= {rational(item.lower)}"
    if item.lower == item.upper:
        return f"{body} == {rational(item.lower)}"
    return f"{rational(item.lower)} <= {body} <= {rational(item.upper)}"


def _sum(names: Sequence[str], entries: Iterable[tuple[int, mpq]], constant: mpq = ZERO) -> str:
    terms = [(a, names[j] if abs(a) == 1 else f"{rational(abs(a))} * {names[j]}") for j, a in entries if a]
    if constant:
        terms.append((constant, rational(abs(constant))))
    pieces = [f"{'-' if a < 0 else '+'} {term}" for a, term in terms]
    return wrapped(pieces, "      ").removeprefix("+ ") or "0"


def _tactics(status: str, n: int) -> list[str]:
    """Return the proof's tactics for n variables. They use no name of the model, which could hide a lemma."""
    values, own = [f"(x {j}%N)" for j in range(n)], [f"v{j}" for j in range(n)]
    at_x, witnesses = wrapped(values, "    "), wrapped([f"{value}," for value in values], "    ")[:-1]
    listed = _listed("Plain", own)
    introduce = f"intros {wrapped(own, '    ')}."
    lines = [
        "intros allowed." if status == "infeasible" else "intros allowed goal.",
        f"assert (A : forall x, feasible model x <-> allowed {at_x}) by Plain.same_inequalities.",
    ]
    if status == "infeasible":
        return [*lines, f"{introduce} exact (Plain.infeasible_plainly _ _ A answer {listed})."]
    lines.append(f"assert (G : forall x, objective model x == goal {at_x}) by Plain.same_sum.")
    if status == "unbounded":
        found = "intros limit. destruct (Plain.unbounded_plainly _ _ _ A G answer limit) as [x Found]."
        return [*lines, found, f"exists {witnesses}. exact Found."]
    if status == "bound":
        return [*lines, f"{introduce} exact (Plain.bound_plainly _ _ _ A G _ answer {listed})."]
    return [
        *lines,
        "destruct (Plain.optimal_plainly _ _ _ A G _ answer) as [Best [x Found]]. split.",
        f"- {introduce} exact (Best {listed}).",
        f"- exists {witnesses}. exact Found.",
    ]


def _integer_tactics(certificate: Certificate) -> list[str]:
    """As `_tactics`, where a point is a function z for its integers and a function x for the rest."""
    status, (reached, bound) = certificate.status, proven_range(certificate)
    kinds = list(enumerate(_are_integer(certificate.model)))
    values = [f"({'z' if is_integer else 'x'} {j}%N)" for j, is_integer in kinds]
    at_point, witnesses = wrapped(values, "    "), wrapped([f"{value}," for value in values], "    ")[:-1]
    integers = _listed("IntegerPlain", [f"v{j}" if is_integer else "0%Z" for j, is_integer in kinds])
    others = _listed("Plain", ["0" if is_integer else f"v{j}" for j, is_integer in kinds])
    introduce = f"intros {wrapped([f'v{j}' for j, _ in kinds], '    ')}."
    at_mixed = "(relaxation model) (IntegerPlain.mixed model z x)"
    lines = [
        "intros allowed." if status == "infeasible" else "intros allowed goal.",
        f"assert (A : forall z x, feasible {at_mixed} <-> allowed {at_point}) by Plain.same_inequalities.",
    ]
    if status == "infeasible":
        return [
            *lines,
            f"{introduce} exact (IntegerPlain.infeasible_plainly _ _ A answer {integers} {others}).",
        ]
    lines.append(f"assert (G : forall z x, objective {at_mixed} == goal {at_point}) by Plain.same_sum.")
    found = f"as [z [x Found]]. exists {witnesses}. exact Found."
    if status == "unbounded":
        return [
            *lines,
            f"intros limit. destruct (IntegerPlain.unbounded_plainly _ _ _ A G answer limit) {found}",
        ]
    never = f"{introduce} exact (IntegerPlain.never_beats_plainly _ _ _ A G _ Never {integers} {others})."
    attains = f"destruct (IntegerPlain.attains_plainly _ _ _ A G _ Attains) {found}"
    if bound is None:
        return [*lines, "pose proof answer as Attains.", attains]
    if reached is None:
        return [*lines, "pose proof answer as Never.", never]
    return [*lines, "destruct answer as [Attains Never]. split.", f"- {never}", f"- {attains}"]


def _listed(module: str, values: Iterable[str]) -> str:
    """Return the function that has these values at 0, 1, 2 and so on."""
    return f"({module}.listed ({wrapped([f'{value} ::' for value in values], '    ')} nil))"
