"""The working of Karmarkar's method and of affine scaling: the scaling D, the projected cost and the step.

Each quantity is worked out anew from the two iterates of a step, in the notation of Mora, "¿Qué es el método
de Karmarkar?", and of the post "Karmarkar's Algorithm: a geometric understanding of linear programming".
"""

from collections.abc import Iterator, Sequence
from functools import partial
from operator import mul, sub, truediv

from gmpy2 import mpq

from exactlp.base.rationals import ONE, ZERO, parse_number
from exactlp.blackboard.blocks import (
    POINT_DIGITS,
    Block,
    Heading,
    Line,
    Name,
    Number,
    Piece,
    Show,
    Vector,
    listed,
    matrix,
    root,
    say,
    vector,
)
from exactlp.blackboard.fitting import MOST_COLUMNS, Board
from exactlp.blackboard.recording import Excerpt, Run
from exactlp.linalg.dense import dot, project_exactly
from exactlp.linalg.rounding import round_down
from exactlp.methods.affine.scaling import MOST_STEPS
from exactlp.methods.protocol import Formulation, Iterate, Point

# An exact projection takes seconds from about here on, and no blackboard holds such a matrix.
_PROJECTED_UP_TO = 80
# A step that is this close to a named length has that length, but for the method's rounding.
_SAME_LENGTH = mpq(1, 1 << 30)
STALLED = "Affine scaling has used up its steps, so Karmarkar's method takes over."
_FORMS = {
    "avila": "Avila's Phase I joins the model with its dual, and gives Karmarkar's form",
    "given": "The model is in Karmarkar's form already",
    "": "Phase I joins the model with its dual, and gives Karmarkar's form",
}


def board_of(run: Run, size: int) -> Board:
    return Board(run.formulation.names or [f"x{j + 1}" for j in range(size)], run.whole)


def legend(board: Board) -> Iterator[Block]:
    """Yield what the marks on a coordinate's name mean, if any name has one."""
    if any(name.endswith(("′", "⁺", "⁻")) for name in board.names):
        yield say(
            "A name with a prime stands for that variable's distance from its bound. A free variable is its "
            "plus part less its minus part."
        )


def karmarkar_working(run: Run, is_last: bool) -> Iterator[Block]:
    """Yield the working of a run of Karmarkar's method. Unless it `is_last`, say why another follows."""
    form = run.formulation
    yield Heading(1, ("Karmarkar's method",))
    if form.A is None or form.c is None:
        return
    n, board = len(form.c), board_of(run, len(form.c))
    origin = _FORMS[str(form.notes.get("form", ""))]
    yield say(f"{origin}: minimise $c·x$, with $Ax = 0$, $e·x = 1$ and $x ≥ 0$, where $e$ is all ones.")
    yield from _data(board, form.A, form.c)
    yield say(f"It has $n = {n}$ variables and the size $L = {form.L}$. The run starts at the centre $e/n$.")
    if n > 1:
        yield Show("r", "1/√(n(n − 1))", root(mpq(1, n * (n - 1))))
    if not form.notes.get("textbook") and "alpha" not in form.notes:
        yield say(
            "Each step is the best of a few long ones, and may leave the ball of radius $r$, with $α > 1$."
        )
    for excerpt in run.of("iterate"):
        yield from excerpt.worked(partial(_projective_step, form, board))
        yield from _purification(run, board, excerpt.last, form.c)
        end = (run.of("purify") or [excerpt])[-1].last.x
        if not is_last:
            yield say(_why_another_run(run, end))
        elif form.to_model and form.to_model(end) is None:
            yield say("Here $τ = 0$, so this is no point of the model. Its duals contradict the rows.")


def _why_another_run(run: Run, end: Point) -> str:
    if run.formulation.notes.get("form") != "avila":
        return "Here $τ = 0$, and $x$ is a ray. A second run, without costs, looks for a feasible point."
    if dot(run.formulation.c or (), end):
        return "No step lowers the potential enough, so the least $c·x$ is above 0. Our own form tells why."
    return "Here $τ = 0$, so this vertex has no image in the model. Our own form takes over."


def _data(board: Board, A: Sequence[Point], c: Point, b: Point | None = None) -> Iterator[Block]:
    labels: list[Line] = [("$A$",) * (not i) for i in range(len(A))]
    sides: list[Line] = [] if b is None else [*(("$=$ ", Number(side)) for side in b), ()]
    yield from board.table([*labels, ("cost $c$",)], [*A, c], sides, footer=1)


def _scaled(A: Sequence[Point], x: Point) -> list[Point]:
    return [tuple(map(mul, row, x)) for row in A]


def _diagonal(x: Point) -> Show:
    return Show("D", "diag(x)", Vector(vector(x).entries, is_diagonal=True))


def _new_point(formula: str, x: Point) -> Show:
    return Show("x′", formula, vector(x, POINT_DIGITS))


def _too_large(board: Board, before: Iterate, after: Iterate) -> Iterator[Block]:
    yield say(f"With more than {_PROJECTED_UP_TO} rows, the projection is not worked out.")
    yield from board.quantities([_diagonal(before.x), _new_point("", after.x)])


def _projective_step(form: Formulation, board: Board, before: Iterate, after: Iterate) -> Iterator[Block]:
    x, c, n = before.x, form.c or (), len(before.x)
    yield Heading(2, (f"Step {after.k}",))
    if len(form.A or ()) > _PROJECTED_UP_TO:
        yield from _too_large(board, before, after)
    else:
        B, costs = [*_scaled(form.A or (), x), (ONE,) * n], tuple(map(mul, x, c))
        p = project_exactly(B, costs)[0]
        shares = list(map(truediv, after.x, x))
        u = [share / sum(shares, ZERO) for share in shares]
        yield from board.quantities(
            [
                _diagonal(x),
                Show("c̃", "Dc", vector(costs)),
                *([Show("B", "(AD; eᵀ)", matrix(B))] if board.is_small else []),
                Show("p", "(I − Bᵀ(BBᵀ)⁻¹B)c̃" if board.is_small else "Pc̃", vector(p)),
                Show("‖p‖", "", root(dot(p, p))),
                _share_of_radius(form, u),
                Show("u", "e/n − αr·p/‖p‖", vector(u)),
                _new_point("Du/(e·Du)", after.x),
            ]
        )
        if not board.is_small and after.k == 1:
            yield say("Here $P$ projects onto the null space of $AD$ and $eᵀ$.")
    yield Show("c·x′", "", Number(dot(c, after.x)))
    yield from in_the_model(form, board, after.x)


def _share_of_radius(form: Formulation, u: Sequence[mpq]) -> Show:
    """Return the α of the step from the centre to u: the user's, the textbook's, or else as measured."""
    n = len(u)
    square = (dot(u, u) - mpq(1, n)) * n * (n - 1)
    chosen = [("", parse_number(str(form.notes["alpha"])))] if "alpha" in form.notes else []
    for formula, alpha in (*chosen, ("(n − 1)/3n", mpq(n - 1, 3 * n))):
        if abs(square / alpha**2 - 1) < _SAME_LENGTH:
            return Show("α", formula, Number(alpha))
    return Show("α", "", root(square))


def in_the_model(form: Formulation, board: Board, x: Point) -> Iterator[Block]:
    """Yield the model's own point, unless the first coordinates of x are that point."""
    image = form.to_model(x) if form.to_model else None
    if image is not None and image != x[: len(image)] and (board.whole or len(image) <= MOST_COLUMNS):
        yield say("In the model's columns, that is (", *listed(vector(image, POINT_DIGITS).entries), ").")


def affine_working(run: Run) -> Iterator[Block]:
    """Yield the working of the main run of affine scaling."""
    form = run.formulation
    yield Heading(1, ("Affine scaling",))
    if form.A is None or form.c is None:
        return
    board, gains = board_of(run, len(form.c)), tuple(-cost for cost in form.c)
    yield say(
        "In standard form, we maximise $c·x$, with $Ax = b$ and $x ≥ 0$. A minimum has its costs negated."
    )
    yield from legend(board)
    yield from _data(board, form.A, gains, form.b)
    for excerpt in run.of("iterate"):
        yield from scaling_steps(form, board, excerpt)
        if not run.of("purify") and excerpt.steps >= MOST_STEPS:
            yield say(STALLED)
        elif not run.of("purify"):
            yield say("From here $c·x$ rises for ever along a ray, so the model is unbounded.")
        yield from _purification(run, board, excerpt.last, gains)


def scaling_steps(form: Formulation, board: Board, excerpt: Excerpt) -> Iterator[Block]:
    """Yield the first point and the steps of affine scaling, which maximise −c·x."""
    yield say("The run starts from ", *board.point(vector(excerpt.first[0].x, POINT_DIGITS).entries), ".")
    yield from excerpt.worked(partial(_scaling_step, form, board))


def _scaling_step(form: Formulation, board: Board, before: Iterate, after: Iterate) -> Iterator[Block]:
    x, c, n = before.x, [-cost for cost in form.c or ()], len(before.x)
    yield Heading(2, (f"Step {after.k}",))
    if len(form.A or ()) > _PROJECTED_UP_TO:
        yield from _too_large(board, before, after)
    else:
        scaled, gains = _scaled(form.A or (), x), tuple(map(mul, x, c))
        p = project_exactly(scaled, gains)[0]
        shares = list(map(truediv, after.x, x))
        alpha = _share_of_the_way(form, 1 - min(shares))
        k = -alpha.value / min(p)
        matrices = []
        if board.is_small and scaled:
            units = [[ONE if i == j else ZERO for j in range(n)] for i in range(n)]
            P = matrix(project_exactly(scaled, unit)[0] for unit in units)
            matrices = [Show("Ã", "AD", matrix(scaled)), Show("P", "I − Ãᵀ(ÃÃᵀ)⁻¹Ã", P)]
        yield from board.quantities(
            [
                _diagonal(x),
                Show("c̃", "Dc", vector(gains)),
                *matrices,
                Show("p", "Pc̃", vector(p)),
                Show("α", "", alpha),
                Show("k", "−α/min(p)", Number(k, is_exact=alpha.is_exact)),
                Show("x̃", "1 + kp", vector([1 + k * rate for rate in p], is_exact=alpha.is_exact)),
                _new_point("Dx̃", after.x),
            ]
        )
        if not board.is_small and after.k == 1:
            yield say("Here $P$ projects onto the null space of $AD$.")
    move = list(map(sub, after.x, x))
    yield Show("‖x′ − x‖", "", root(dot(move, move))._replace(digits=POINT_DIGITS))
    yield Show("c·x′", "", Number(dot(c, after.x), POINT_DIGITS))
    yield from in_the_model(form, board, after.x)


def _share_of_the_way(form: Formulation, measured: mpq) -> Number:
    """Return the α of an affine scaling step that went the `measured` share of the way to the boundary."""
    chosen = [parse_number(str(form.notes["alpha"]))] if "alpha" in form.notes else []
    for alpha in (*chosen, mpq(1, 2), mpq(2, 3)):
        if abs(measured - alpha) < _SAME_LENGTH:
            return Number(alpha)
    return Number(round_down(measured, 64), is_exact=False)


def _purification(run: Run, board: Board, last: Iterate, c: Point) -> Iterator[Block]:
    """Yield how the run gets from its `last` iterate to a vertex."""
    for excerpt in run.of("purify"):
        yield Heading(2, ("Purification",))
        yield from _move(board, c, last, excerpt.first[0])
        yield from excerpt.worked(partial(_move, board, c), "Moves")
        yield say("That ends at ", *board.point(vector(excerpt.last.x, POINT_DIGITS).entries), ".")
        yield from in_the_model(run.formulation, board, excerpt.last.x)


def _move(board: Board, c: Point, before: Iterate, after: Iterate) -> Iterator[Block]:
    vanished = [
        name for name, old, new in zip(board.names, before.x, after.x, strict=True) if old and not new
    ]
    names: list[Piece] = listed(Name(vanished[j]) for j in board.some(len(vanished), MOST_COLUMNS))
    names += [", and others"] * (not board.whole and len(vanished) > MOST_COLUMNS)
    value: list[Piece] = [" There $c·x$ is ", Number(dot(c, after.x)), "."]
    zero = " is 0." if len(vanished) == 1 else " are 0."
    if after.k:
        yield say(
            f"Move {after.k} keeps every equation and every zero, and goes on until ", *names, zero, *value
        )
    elif vanished:
        yield say("The run jumps onto the face that the iterates approach, where ", *names, zero, *value)
    else:
        yield say("The last point is optimal already.", *value)
