"""The model that opens a working, and the answer that closes it."""

from collections.abc import Iterator

from gmpy2 import mpq

from exactlp.base.rationals import ZERO
from exactlp.blackboard.blocks import (
    POINT_DIGITS,
    Block,
    Heading,
    Name,
    Number,
    Piece,
    linear,
    listed,
    say,
    vector,
)
from exactlp.blackboard.fitting import MOST_COLUMNS, MOST_ROWS, Board, left_out
from exactlp.lp.certificate import multipliers_in, point_in, ray_in
from exactlp.lp.model import Column, Entries, Model, Row, costs_of, first_crossed
from exactlp.solving.solution import Solution


def statement(model: Model, whole: bool) -> Iterator[Block]:
    """Yield the model, and how the working shows numbers."""
    board = Board(model.column_names, whole)

    def total(entries: Entries) -> list[Piece]:
        kept = [entries[k] for k in board.some(len(entries), MOST_COLUMNS)]
        more = [f" and {len(entries) - len(kept)} more terms"] * (len(kept) < len(entries))
        return [*linear((board.names[j], value) for j, value in kept), *more]

    yield Heading(1, ("The LP relaxation of the model" if model.relaxed else "The model",))
    constant: list[Piece] = [" $−$ " if model.offset < 0 else " $+$ ", Number(abs(model.offset))]
    verb = "Maximise" if model.sense == "max" else "Minimise"
    yield say(f"{verb} $z =$ ", *total(costs_of(model)), *constant * bool(model.offset), ", subject to")
    rows = [model.rows[i] for i in board.some(len(model.rows), MOST_ROWS)]
    for row in rows:
        yield say(Name(row.name), ": ", *_between(row, total(row.entries)))
    yield from left_out(len(model.rows) - len(rows), "row")
    special = [column for column in model.columns if (column.lower, column.upper) != (ZERO, None)]
    kept = [special[k] for k in board.some(len(special), MOST_COLUMNS)]
    bounds = listed(_between(column, [Name(column.name)]) for column in kept)
    more = f", and {len(special) - len(kept)} more such bounds" if len(kept) < len(special) else ""
    if bounds:
        rest = ". The other variables are at least 0." if len(special) < len(model.columns) else "."
        yield say("The bounds are ", *bounds, more + rest)
    else:
        yield say("Every variable is at least 0.")
    yield say("Fractions and integers are exact. A number with a decimal point is rounded, for showing only.")


def _between(item: Row | Column, body: list[Piece]) -> list[Piece]:
    if item.lower is None:
        return [*body, " is free"] if item.upper is None else [*body, " $≤$ ", Number(item.upper)]
    if item.upper is None or item.lower == item.upper:
        return [*body, " $≥$ " if item.upper is None else " $=$ ", Number(item.lower)]
    return [Number(item.lower), " $≤$ ", *body, " $≤$ ", Number(item.upper)]


def answer(solution: Solution, whole: bool) -> Iterator[Block]:
    """Yield the proven answer."""
    yield Heading(1, ("The answer",))
    if crossed := first_crossed(solution.model):
        yield say("The bounds of ", Name(crossed.name), " cross, so no step is needed.")
    if solution.status == "optimal" and solution.x is not None and solution.objective is not None:
        x = vector(map(mpq, solution.x.values()), POINT_DIGITS).entries
        point = Board(solution.model.column_names, whole).point(x)
        optimum = Number(mpq(solution.objective), POINT_DIGITS)
        yield say("The optimum is ", optimum, ", at ", *point, ". The checker has accepted its proof.")
    else:
        yield say(f"The model is {solution.status}. The checker has accepted the proof of that.")
        yield from _reason(solution, whole)


def _reason(solution: Solution, whole: bool) -> Iterator[Block]:
    """Yield the ray of an unbounded model, or the Farkas multipliers of an infeasible one."""
    model, certificate = solution.model, solution.certificate
    if solution.status == "unbounded":
        board = Board(model.column_names, whole)
        x, ray = (vector(part(certificate).dense(len(board.names))).entries for part in (point_in, ray_in))
        yield say(
            "From ", *board.point(x), ", the objective improves for ever along ", *board.point(ray), "."
        )
    elif not first_crossed(model):
        y = vector(multipliers_in(certificate).dense(len(model.rows))).entries
        weights = Board(model.row_names, whole).point(y)
        yield say(
            "The rows, added with the weights ", *weights, ", cannot hold within the variables' bounds."
        )
