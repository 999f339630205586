"""The sections of a VIPR file that come before its derivations: the model, the claim and the point."""

import re
from collections.abc import Iterable
from typing import NamedTuple

from gmpy2 import mpq

from exactlp.lp.derivation import Member
from exactlp.lp.model import Model, entries_of, items_of
from exactlp.lp.vector import Vector

INFEASIBLE = ["RTP infeas", "SOL 0"]

_NAME = re.compile(r"[A-Za-z][!-~]*")


class Problem(NamedTuple):
    """A model as VIPR's `lines`, with one constraint for each finite end of a column or a row.

    `indices` has that constraint's index, by the item's place in `items_of` and the side, which is 1 for the
    lower end and -1 for the upper. The derivations are numbered from `constraint_count`.
    """

    lines: list[str]
    indices: dict[Member, int]
    constraint_count: int


def problem_of(model: Model) -> Problem:
    constraints: list[str] = []
    indices: dict[Member, int] = {}
    for k, item in enumerate(items_of(model)):
        name, terms = item.name if _NAME.fullmatch(item.name) else "_", sparse(entries_of(model, k))
        for side, sense, bound in ((1, "G", item.lower), (-1, "L", item.upper)):
            if bound is not None:
                indices[k, side] = len(constraints)
                constraints.append(f"{name}#{indices[k, side]} {sense} {bound} {terms}")
    constraints = constraints or ["trivial G 0 0"]  # viprchk rejects an empty list
    bound_count = sum(k < len(model.columns) for k, _ in indices)
    names = model.column_names
    integers = [str(j) for j, name in enumerate(names) if name in model.integers] if model.integral else []
    lines = [
        f"% Written by exactlp. The model's objective is this one plus {model.offset}.",
        "VER 1.0",
        f"VAR {len(names)}",
        *(name if _NAME.fullmatch(name) else f"_{j}" for j, name in enumerate(names)),
        f"INT {len(integers)}",
        *([" ".join(integers)] if integers else []),
        f"OBJ {model.sense}",
        sparse(enumerate(column.cost for column in model.columns)),
        f"CON {len(constraints)} {bound_count}",
        *constraints,
    ]
    return Problem(lines, indices, len(constraints))


def range_claim(model: Model, bound: mpq | None, value: mpq | None, point: Vector) -> list[str]:
    """Return the claim that the optimum lies between `bound` and `value`, which is the objective at `point`.

    Both are without the objective's constant, which VIPR lacks, and None stands for an infinite end. An empty
    objective should get no bound: it needs none, and viprchk's debug build stops at the claim 0 ≥ 0.
    """
    lower, upper = (bound, value) if model.sense == "min" else (value, bound)
    claim = f"RTP range {'-inf' if lower is None else lower} {'inf' if upper is None else upper}"
    if value is None:
        return [claim, "SOL 0"]
    return [claim, "SOL 1", f"best {sparse((j, point.value(j)) for j in sorted(point.entries))}"]


def sparse(entries: Iterable[tuple[int, mpq]]) -> str:
    """Return a vector as VIPR writes it: the number of nonzeros, and then each one's index and value."""
    pairs = [f"{index} {value!s}" for index, value in entries if value]
    return " ".join([str(len(pairs)), *pairs])
