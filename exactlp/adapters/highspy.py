"""Models from highspy."""

from itertools import pairwise
from typing import Any

import highspy
from gmpy2 import mpq

from exactlp.errors import InputError
from exactlp.model import Column, Model, Row, sparse_entries
from exactlp.rationals import check_numbers, to_bound, to_rational

__all__ = ["from_highs"]


def from_highs(source: Any, *, numbers: str = "decimal", relax: bool = False) -> Model:
    """The model in a `Highs`, a `HighsModel` or a `HighsLp`. Missing names become x0, x1, … and r0, r1, …."""
    reading = check_numbers(numbers)
    whole = source.getModel() if hasattr(source, "getModel") else source
    if hasattr(whole, "hessian_") and any(whole.hessian_.value_):
        raise InputError("the model has a quadratic objective, and only LPs are solved")
    lp = getattr(whole, "lp_", whole)
    kinds = set(lp.integrality_) - {highspy.HighsVarType.kContinuous}
    if kinds - {highspy.HighsVarType.kInteger}:
        raise InputError("the model has semi-continuous variables, and only LPs are solved")
    if kinds and not relax:
        raise InputError(
            "the model has integer variables, and only LPs are solved: relax=True takes the LP relaxation"
        )

    def items(
        prefix: str, names: list[str], lower: list[float], upper: list[float]
    ) -> list[tuple[str, mpq | None, mpq | None]]:
        given = enumerate(zip(names or [""] * len(lower), lower, upper, strict=True))
        return [
            (name or f"{prefix}{k}", to_bound(low, -1, reading), to_bound(high, 1, reading))
            for k, (name, low, high) in given
        ]

    matrix, entries = lp.a_matrix_, [dict[int, mpq]() for _ in range(lp.num_row_)]
    starts, indices, values = matrix.start_, matrix.index_, matrix.value_
    by_column = matrix.format_ == highspy.MatrixFormat.kColwise
    for line, (start, end) in enumerate(pairwise(starts)):
        for other, value in zip(indices[start:end], values[start:end], strict=True):
            entries[other if by_column else line][line if by_column else other] = to_rational(value, reading)
    columns = zip(items("x", lp.col_names_, lp.col_lower_, lp.col_upper_), lp.col_cost_, strict=True)
    rows = zip(items("r", lp.row_names_, lp.row_lower_, lp.row_upper_), entries, strict=True)
    return Model(
        tuple(
            Column(name, to_rational(cost, reading), lower, upper) for (name, lower, upper), cost in columns
        ),
        tuple(Row(name, lower, upper, sparse_entries(row)) for (name, lower, upper), row in rows),
        "max" if lp.sense_ == highspy.ObjSense.kMaximize else "min",
        to_rational(lp.offset_, reading),
        lp.model_name_,
        reading,
    )
