"""Write free MPS, aligned to the fixed columns wherever names and numbers fit them."""

import re
from collections.abc import Sequence
from itertools import groupby

from exactlp.formats.models.portable import Note, make_portable, number_text, unused_name
from exactlp.lp.model import Column, Model, Row, entries_by_column, is_crossed

_NAME = re.compile(r"(?!(?:NAME|OBJSENSE?|OBJNAME|Q\w*MATRIX|.SECTION)$)(?![$*'])[!-~]{1,255}", re.IGNORECASE)


def portable_mps(model: Model) -> tuple[Model, list[Note]]:
    """Return the model as MPS can hold it. RANGES has no sign, and so no row whose bounds are crossed."""
    return make_portable(model, _NAME.fullmatch, is_crossed)


def mps_text(model: Model) -> str:
    return portable_text(*portable_mps(model))


def portable_text(model: Model, notes: Sequence[Note] = ()) -> str:
    """Write a model whose names and rows MPS can hold. An integer column's fractional bounds stay."""
    # HiGHS takes the name of a set for that of a row or a column, if one has it too.
    objective, rhs, rng = (unused_name(name, model.row_names) for name in ("obj", "RHS", "RNG"))
    bnd = unused_name("BND", model.column_names)
    lines = [f"* {note}" for note in notes]
    lines.append(f"NAME          {model.name}".rstrip())
    if model.sense == "max":
        lines += ["OBJSENSE", "    MAX"]
    lines += ["ROWS", f" N  {objective}", *(f" {_kind(row)}  {row.name}" for row in model.rows), "COLUMNS"]
    lines += _column_lines(model, objective)
    sides = [(row.name, row.upper if row.lower is None else row.lower) for row in model.rows]
    lines += ["RHS", *(_line("", rhs, name, number_text(value)) for name, value in sides if value)]
    ranges = [
        _line("", rng, row.name, number_text(row.upper - row.lower))
        for row in model.rows
        if row.lower is not None and row.upper is not None and row.lower < row.upper
    ]
    bounds = [
        _line(kind, bnd, column.name, value)
        for column in model.columns
        for kind, value in _bounds(column, column.name in model.integers)
    ]
    for title, section in (("RANGES", ranges), ("BOUNDS", bounds)):
        if section:
            lines += [title, *section]
    return "\n".join([*lines, "ENDATA", ""])


def _column_lines(model: Model, objective: str) -> list[str]:
    """Return the COLUMNS section, with a pair of markers around each run of integer columns."""
    lines, marker = [], unused_name("MARKER", set(model.column_names))
    columns = zip(model.columns, entries_by_column(model), strict=True)
    for is_integer, run in groupby(columns, lambda pair: pair[0].name in model.integers):
        if is_integer:
            lines.append(_line("", marker, "'MARKER'", f"{'':15}'INTORG'"))
        for column, entries in run:
            if column.cost or not entries:
                lines.append(_line("", column.name, objective, number_text(column.cost)))
            lines += [_line("", column.name, model.row_names[i], number_text(value)) for i, value in entries]
        if is_integer:
            lines.append(_line("", marker, "'MARKER'", f"{'':15}'INTEND'"))
    return lines


def _kind(row: Row) -> str:
    if row.lower is None:
        return "N" if row.upper is None else "L"
    return "E" if row.lower == row.upper else "G"


def _bounds(column: Column, is_integer: bool) -> list[tuple[str, str]]:
    """Return the type and the value of each of the column's records in BOUNDS."""
    lower, upper = column.lower, column.upper
    top = [] if upper is None else [("UP", number_text(upper))]
    if lower is None:
        return [("MI", ""), *top] if top else [("FR", "")]
    if lower == upper:
        return [("FX", number_text(lower))]
    if is_integer and not top:  # Without PL, some readers give an integer column the upper bound 1.
        top = [("PL", "")]
    # A negative UP alone would free the lower bound.
    return [("LO", number_text(lower)), *top] if lower or (upper is not None and upper < 0) else top


def _line(kind: str, first: str, second: str, value: str) -> str:
    return f" {kind:2} {first:8}  {second:8}  {value}".rstrip()
