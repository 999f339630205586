"""Models and vectors as a certificate's file has them, and how such a model differs from a given one."""

from collections.abc import Collection
from typing import Any, cast

from gmpy2 import mpq, mpz

from exactlp import checker
from exactlp.base.errors import InputError
from exactlp.base.rationals import quote
from exactlp.lp.model import Column, Model, Row, sparse_entries
from exactlp.lp.vector import Vector


def number_text(value: mpq | mpz) -> str:
    text = str(value)
    if len(text) > checker.MAX_DIGITS and max(map(len, text.lstrip("-").split("/"))) > checker.MAX_DIGITS:
        raise InputError(
            f"the certificate has a number over the format's limit of {checker.MAX_DIGITS} digits"
        )
    return text


def vector_document(vector: Vector) -> dict[str, Any]:
    entries = [[i, number_text(vector.entries[i])] for i in sorted(vector.entries)]
    return {"denominator": number_text(vector.denominator), "entries": entries}


def model_document(model: Model) -> dict[str, Any]:
    def bounds(item: Column | Row) -> dict[str, str | None]:
        ends = {"lower": item.lower, "upper": item.upper}
        return {end: None if value is None else number_text(value) for end, value in ends.items()}

    return {
        "name": model.name,
        "sense": model.sense,
        "offset": number_text(model.offset),
        "columns": [{"name": c.name, "cost": number_text(c.cost), **bounds(c)} for c in model.columns],
        "rows": [
            {"name": r.name, **bounds(r), "entries": [[j, number_text(a)] for j, a in r.entries]}
            for r in model.rows
        ],
    }


def model_from_checker(source: checker.Model, integers: Collection[int] = ()) -> Model:
    """The model that the checker has read, in which the columns with these indices are integer."""

    def bound(value: checker.Number | None) -> mpq | None:
        return None if value is None else mpq(*value)

    columns = [Column(c.name, mpq(*c.cost), bound(c.lower), bound(c.upper)) for c in source.columns]
    rows = [
        Row(r.name, bound(r.lower), bound(r.upper), sparse_entries({j: mpq(*a) for j, a in r.entries}))
        for r in source.rows
    ]
    about = cast(Any, source.sense), mpq(*source.offset), source.name
    return Model(columns, rows, *about, integers=[columns[j].name for j in integers], integral=True)


def first_difference(ours: Model, theirs: Model) -> str | None:
    """The first way in which two models differ, other than in title or in the order of rows and columns."""
    if ours.sense != theirs.sense:
        return "the sense differs"
    if ours.offset != theirs.offset:
        return "the objective constant differs"

    def by_name(model: Model) -> dict[tuple[str, str], object]:
        names = model.column_names
        items: dict[tuple[str, str], object] = {("column", c.name): c for c in model.columns}
        return items | {("row", r.name): (r[:3], {names[j]: a for j, a in r.entries}) for r in model.rows}

    left, right = by_name(ours), by_name(theirs)
    for key in left | right:
        if left.get(key) != right.get(key):
            how = "differs" if key in left and key in right else "is in only one of them"
            return f"{key[0]} {quote(key[1])} {how}"
    if theirs.integral and not ours.integral:
        return "it is about the LP relaxation, which --relax (in Python, the model's relaxation()) takes"
    if ours.integral and not theirs.integral:
        return "it is about an integer program, and not about its LP relaxation"
    if ours.integral and (names := ours.integers ^ theirs.integers):
        return f"column {quote(min(names))} is integer in only one of them"
    return None
