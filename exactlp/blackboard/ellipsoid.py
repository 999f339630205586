"""The working of the ellipsoid method: each cut, with the centre and the matrix that it gives."""

from collections.abc import Iterator
from functools import partial

from gmpy2 import mpq

from exactlp.base.rationals import ZERO
from exactlp.blackboard.blocks import (
    POINT_DIGITS,
    Block,
    Heading,
    Line,
    Name,
    Number,
    Piece,
    Show,
    root,
    say,
    vector,
)
from exactlp.blackboard.fitting import Board
from exactlp.blackboard.interior import board_of, in_the_model, legend
from exactlp.blackboard.recording import Run
from exactlp.linalg.dense import dot
from exactlp.methods.ellipsoid.cut import coefficients
from exactlp.methods.protocol import Formulation, Iterate, Point
from exactlp.solving.steps import purpose_of
from exactlp.theory.parameters import true_sides

_CENTRAL = "Every cut goes through the centre, so its depth $α$ is 0."
_DEEP = (
    "The depth $α$ of a cut is $(a·x − b)/√(aᵀQa)$, rounded down to a multiple of 1/256, and at most 7/8. "
    "Since $b$ is moved out a little, a depth such as 1/8 becomes 31/256. Along the objective, $b$ is the "
    "best value so far."
)


def ellipsoid_working(run: Run) -> Iterator[Block]:
    """Yield the working of a run of the ellipsoid method."""
    form = run.formulation
    yield Heading(1, (f"The ellipsoid method{purpose_of(form)}",))
    for excerpt in run.of("iterate"):
        first, last = excerpt.first[0], excerpt.last
        if not first.x:
            yield say("The equalities leave no variable free, so there is nothing to search.")
            return
        board = board_of(run, len(first.x))
        yield from legend(board)
        yield from _system(form, board)
        yield say("The first ellipsoid is the ball about the origin with the radius $R$, so $Q = R²I$.")
        if first.Q:
            yield Show("R", "", root(first.Q[0][0]))
        yield from excerpt.worked(partial(_cut, form, board))
        yield Heading(2, ("The end of the run",))
        for purified in run.of("purify"):
            point = board.point(vector(purified.last.x, POINT_DIGITS).entries)
            how = (
                "The best centre is purified" if form.c else "The centre is moved onto its nearly tight rows"
            )
            yield say(f"{how}, which gives the point ", *point, ".")
            yield from in_the_model(form, board, purified.last.x)
        if not run.of("purify"):
            yield say(_without_a_point(form, last))


def _without_a_point(form: Formulation, last: Iterate) -> str:
    if form.c:
        return "This run proves no optimum: the rows may have no point, or the ball may be too small."
    return "The centre meets every row." if last.cut is None else "The system has no point in this ball."


def _system(form: Formulation, board: Board) -> Iterator[Block]:
    rows, sides = list(form.A or ()), true_sides(form)
    goal = "minimise $c·x$ over" if form.c else "look for a point of"
    yield say(
        f"We {goal} $Ax ≤ b$, in integers, whose size is $L = {form.L}$. Each side is moved out a little, so "
        "that the set has a volume. An ellipsoid is the set of $z$ with $(z − x)ᵀQ⁻¹(z − x) ≤ 1$."
    )
    labels: list[Line] = [(_row_name(form, i),) for i in range(len(rows))]
    ends: list[Line] = [("$≤$ ", Number(side, POINT_DIGITS)) for side in sides]
    if form.c:
        yield from board.table([*labels, ("cost $c$",)], [*rows, form.c], [*ends, ()], footer=1)
    else:
        yield from board.table(labels, rows, ends)


def _row_name(form: Formulation, i: int) -> Name:
    return Name(form.row_names[i] if i < len(form.row_names) else str(i + 1))


def _cut(form: Formulation, board: Board, before: Iterate, after: Iterate) -> Iterator[Block]:
    rows, sides, x, n = form.A or (), true_sides(form), before.x, len(before.x)
    assert before.cut is not None and before.Q is not None and after.Q is not None
    yield Heading(2, (f"Step {after.k}",))
    a = rows[before.cut] if before.cut < len(rows) else form.c or ()
    value: list[Piece] = ["$a·x$ is ", Number(dot(a, x))]
    if before.cut < len(rows):
        side = Number(sides[before.cut], POINT_DIGITS)
        yield say(
            "The centre breaks the row ", _row_name(form, before.cut), ": ", *value, ", against ", side, "."
        )
    else:
        yield say("The centre meets every row, so the cut is along the objective, $a = c$, and ", *value, ".")
    g = [dot(row, a) for row in before.Q]
    width = root(dot(a, g))
    depth = _depth(a, x, after.x, width.value)
    tau, sigma, delta = coefficients(n, depth)
    formulas = (
        ("(1 + nα)/(n + 1)", "2τ/(1 + α)", "n²(1 − α²)/(n² − 1)") if n > 1 else ("(1 + α)/2", "", "(1 − τ)²")
    )
    centre = [v - tau * rate / width.value for v, rate in zip(x, g, strict=True)]
    yield from board.quantities(
        [
            Show("x", "", vector(x, POINT_DIGITS)),
            Show("a", "", vector(a)),
            Show("Qa", "", vector(g)),
            Show("√(aᵀQa)", "", width),
            Show("α", "", Number(depth)),
            *map(Show, "τσδ", formulas, map(Number, (tau, sigma, delta))),
            Show("x′", "x − τ·Qa/√(aᵀQa)", vector(centre, POINT_DIGITS, width.is_exact)),
        ]
    )
    share = sigma / dot(a, g)
    Q = [
        [delta * (q - share * u * v) for q, v in zip(row, g, strict=True)]
        for row, u in zip(before.Q, g, strict=True)
    ]
    yield from board.square("Q′", "δ(Q − σ·Qa(Qa)ᵀ/aᵀQa)", Q)
    yield Show("vol′/vol", "√(δⁿ(1 − σ))", root(delta**n * (1 - sigma)))
    if after.k == 1:
        yield say(_CENTRAL if form.notes.get("textbook") else _DEEP)
    if after.Q[0][0] != Q[0][0] and (after.k == 1 or Number(before.Q[0][0]).is_short):
        growth = Number(after.Q[0][0] / Q[0][0] - 1, 2, is_exact=False)
        yield say(
            "From here on, $x′$ and $Q′$ are rounded. To make up for that, $Q′$ is enlarged by ",
            growth,
            " of itself.",
        )


def _depth(a: Point, x: Point, following: Point, width: mpq) -> mpq:
    """Return the depth of the cut that moved the centre from x to `following`.

    The method takes a depth with a denominator of at most 256. Its rounding moves the centre by far less than
    would hide a multiple of 1/256.
    """
    n = len(x)
    tau = (dot(a, x) - dot(a, following)) / width
    measured = (tau * (n + 1) - 1) / n
    return measured if measured.denominator <= 256 else max(ZERO, mpq((measured * 256 + mpq(1, 2)) // 1, 256))
