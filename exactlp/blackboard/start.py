"""The working of affine scaling's search for a starting point, in the notation of Buitrago and Ramírez."""

from collections.abc import Iterator, Sequence

from gmpy2 import mpq

from exactlp.base.rationals import ZERO
from exactlp.blackboard.blocks import Block, Grid, Heading, Line, Name, Number, Show, root, say, vector
from exactlp.blackboard.fitting import MOST_ROWS, Board, left_out
from exactlp.blackboard.interior import STALLED, board_of, legend, scaling_steps
from exactlp.blackboard.recording import Run
from exactlp.lp.model import Model
from exactlp.methods.affine.relaxed import RelaxedSystem
from exactlp.methods.affine.scaling import MOST_STEPS
from exactlp.methods.affine.start import papers_system
from exactlp.methods.affine.two_phase import added_variables
from exactlp.methods.forms import StandardForm
from exactlp.methods.protocol import Settings

_ROUNDS_SHOWN = 3


def start_working(run: Run, model: Model, settings: Settings, status: str) -> Iterator[Block]:
    """Yield the paper's descent, if the run takes it, and any steps of affine scaling that finish it."""
    yield Heading(1, ("A starting point",))
    form, excerpts = StandardForm(model), run.of("start")
    board = board_of(run, len(form.c) + 1)
    yield from legend(board)
    if (system := papers_system(form, settings)) is not None:
        if not system.consistent:
            yield say("The equations contradict each other, so the model is infeasible.")
            return
        yield from _descent(system, board)
        excerpts = excerpts[1:]
        yield from _comparison(form)
    for excerpt in excerpts:
        yield Heading(1, ("Lowering the height by affine scaling",))
        yield say(
            "We maximise $c·x = −t$ over the standard form, whose last coordinate is the height $t$. The "
            "model is feasible if $t$ can reach 0."
        )
        yield from scaling_steps(run.formulation, board, excerpt)
        if excerpt.steps >= MOST_STEPS:
            yield say(STALLED)
        elif status == "infeasible":
            yield say("The duals there prove that the least height is above 0, so the model is infeasible.")
        else:
            yield say("From there, one move to the boundary reaches the height 0, which gives the start.")


def _descent(system: RelaxedSystem, board: Board) -> Iterator[Block]:
    names = [board.names[j] for j in system.free]
    free = Board([*names, board.names[-1] if "t" in names else "t"], board.whole)
    faces = [Name(board.names[j]) for j in system.bounded]
    yield say(
        "With the equalities eliminated, every row is written as $Wx ≤ h$, and named after its slack. One "
        "extra variable, the height $t$, relaxes it to $Wx − pt ≤ h$, where $p$ is the mean of the row's "
        "absolute coefficients."
    )
    rows = [[*row, -p] for row, p in zip(system.W, system.p, strict=True)]
    yield from free.table([(face,) for face in faces], rows, [("$≤$ ", Number(h)) for h in system.h])
    (origin, top), *rest = system.walk
    yield say(
        "Above ", *free.point(vector([*origin, ZERO]).entries), ", each row holds from its intercept on."
    )
    intercepts, kept = system.intercepts(origin), board.some(len(faces), MOST_ROWS)
    cells: list[list[Line]] = [[(faces[i],), (Number(system.p[i]),), (Number(intercepts[i]),)] for i in kept]
    yield Grid([("row",), ("$p$",), ("intercept",)], cells)
    yield from left_out(len(faces) - len(kept), "row")
    yield Show("Q", "max(0, intercepts)", Number(top - system.theta))
    yield Show("θ", "", Number(system.theta))
    yield say(
        "The descent starts inside, at the height $Q + θ$: ", *free.point(vector([*origin, top]).entries), "."
    )
    rounds = [rest[k : k + 3] for k in range(0, len(rest), 3)]
    for number, places in enumerate(rounds, 1):
        if board.whole or number <= _ROUNDS_SHOWN or number == len(rounds):
            yield Heading(2, (f"Round {number}",))
            yield from _round(system, free, faces, places)
        elif number == _ROUNDS_SHOWN + 1:
            yield from left_out(len(rounds) - number, "round")
    *z, height = system.lifted(*system.walk[-1])
    if height:
        yield say("The descent has not reached the height 0, so affine scaling takes over.")
    elif all(z):
        yield say("The height is 0, and every inequality is strict, so this is an interior point.")
    else:
        yield say(
            "The height is 0, but the point is on the boundary, so affine scaling looks for one inside."
        )


def _round(
    system: RelaxedSystem, free: Board, faces: Sequence[Name], places: Sequence[tuple[Sequence[mpq], mpq]]
) -> Iterator[Block]:
    """Yield one round: the drop, and unless the descent ends there, the crossing and the midpoint."""
    points = [free.point(vector([*x, height]).entries) for x, height in places]
    x, height = places[0]
    if not height:
        yield say("Drop to ", *points[0], ".")
        return
    face = max((value, i) for i, value in enumerate(system.intercepts(x)))[1]
    yield say("Drop to the face of ", faces[face], ", at ", *points[0], ".")
    if len(places) > 1:
        yield from _normal(system.W[face])
        slacks = system.slacks(*places[1])
        reached = next((i for i, slack in enumerate(slacks) if not slack and i != face), None)
        side: Line = (", on the face of ", faces[reached]) if reached is not None else ()
        if reached is None and all(places[1][0]):
            side = (". No face is in the way, so $F$ is just far enough for this one to lie well below",)
        yield say("Cross along that normal to $F$: ", *points[1], *side, ".")
        yield say("Go back to the midpoint ", *points[2], ".")


def _normal(row: Sequence[mpq]) -> Iterator[Block]:
    length = root(sum((a * a for a in row), ZERO))
    yield Show("d", "", vector([-a for a in row]))
    yield Show("d/‖d‖", "", vector([-a / length.value for a in row], is_exact=length.is_exact))


def _comparison(form: StandardForm) -> Iterator[Block]:
    added = added_variables(form)
    yield say(
        f"This search adds 1 variable. The two-phase simplex method would add {added.total}: {added.slack} "
        f"slack, {added.excess} excess and {added.artificial} artificial."
    )
