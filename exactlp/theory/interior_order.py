"""The runs that Karmarkar's method and affine scaling make on a model, in their order.

The problems are built by the methods' own forms. A fault in those cannot confirm a false answer, since the
answer is compared with the model's own optimum afterwards.
"""

from collections.abc import Iterator, Sequence

from gmpy2 import mpq

from exactlp.base.errors import InputError
from exactlp.base.rationals import ONE, ZERO, parse_number
from exactlp.linalg.dense import dot, transposed
from exactlp.linalg.sparse import sparse_rows
from exactlp.lp.model import Model, first_outside
from exactlp.methods.forms import CanonicalForm, StandardForm
from exactlp.methods.karmarkar.embedding import AvilaEmbedding, Embedding
from exactlp.methods.karmarkar.given import GivenForm
from exactlp.methods.protocol import Formulation, Notes, Point
from exactlp.theory.affine_replay import AffineReplay
from exactlp.theory.endings import Answer, Truth, inequality_lp, standard_lp
from exactlp.theory.karmarkar_replay import KarmarkarReplay
from exactlp.theory.provenance import Foreign, Runs
from exactlp.theory.start_replay import StartReplay, Walk, is_inside

_DEFAULTS = {"textbook": False}


def phase_two(runs: Runs, model: Model | None) -> Answer:
    """Follow `karmarkar.phase_two`, which stops before purification."""
    run = runs.take(KarmarkarReplay, "Karmarkar's run")
    if model is not None:
        form = CanonicalForm(model)
        _require_form(runs, run, Embedding(form, form.c))
    stop = run.epsilon_at if run.epsilon else run.small_at
    runs.require(
        not run.moves and not {"form", "balanced"} & {*run.formulation.notes}, "is more than Phase II"
    )
    runs.require(stop in (None, run.steps), "goes on after its stop")
    runs.require_end(run.landed or stop is not None)
    return Answer()


def karmarkar(runs: Runs, model: Model | None, options: Notes | None = None) -> Answer:
    """Follow a solve by Karmarkar's method. `options` are those that it must have, after a hand-over."""
    run = runs.take(KarmarkarReplay, "Karmarkar's run")
    notes, known = _options_of(run), model or embedded_in(run.formulation)
    runs.require(options in (None, notes), "does not have the default options, as it must after a hand-over")
    if known is None:
        raise Foreign(f"run {runs.taken} is not on the embedding of any LP")
    if "form" not in notes:
        return _own_form(runs, run, CanonicalForm(known))
    runs.require(notes["form"] in ("avila", "given") and notes == run.formulation.notes, "has no such form")
    if notes["form"] == "given":
        try:
            given = GivenForm(known)
        except InputError as error:
            raise Foreign(error.cause) from None
        return Answer("optimal", given.to_model(_end_of(runs, run, given)))
    avilas = AvilaEmbedding(CanonicalForm(known))
    if runs.upcoming is not None and run.is_stuck:
        _require_form(runs, run, avilas)
        runs.require(Truth(known).status != "optimal", "gives up, although the model has an optimum")
    elif (x := avilas.to_model(_end_of(runs, run, avilas))) is not None:
        return Answer("optimal", x)
    return karmarkar(runs, known, _DEFAULTS)


def _options_of(run: KarmarkarReplay) -> Notes:
    return {key: value for key, value in run.formulation.notes.items() if key != "balanced"}


def _own_form(runs: Runs, run: KarmarkarReplay, form: CanonicalForm) -> Answer:
    """Follow the run on our embedding, and if that gives only a ray, the second one, without costs."""

    def parts(each: KarmarkarReplay, costs: Sequence[mpq]) -> tuple[Point, Point, mpq]:
        embedding = Embedding(form, costs, balanced=runs.version > 1 and not each.textbook)
        is_stated = each.formulation.notes.get("balanced") == (True if embedding.units else None)
        if each.formulation.A != embedding.A or not is_stated:
            runs.require_problem(False, "the model's embedding")
        return embedding.parts(_end_of(runs, each, embedding))

    x, u, tau = parts(run, form.c)
    if tau:
        return Answer("optimal", form.to_model(x))
    if dot(form.b, u) > 0:
        return Answer("infeasible")
    second = runs.take(KarmarkarReplay, "the second run, without costs")
    runs.require(_options_of(second) == _options_of(run), "has other options than the run before it")
    return Answer("unbounded" if parts(second, [ZERO] * len(form.c))[2] else "infeasible")


def _require_form(runs: Runs, run: KarmarkarReplay, form: Embedding | AvilaEmbedding | GivenForm) -> None:
    runs.require_problem((run.formulation.A, run.c) == (form.A, form.c), "the model's form")


def _end_of(runs: Runs, run: KarmarkarReplay, form: Embedding | AvilaEmbedding | GivenForm) -> Point:
    """Return the point with c·x = 0 at which a run on this form ends.

    That is a vertex, unless the run lands on the optimal face of our own embedding. Such a point is purified
    in the model's columns, and the end mark has the result.
    """
    _require_form(runs, run, form)
    runs.require(run.small_at in (None, run.steps), "goes on after its stop")
    may_rest = run.landed and isinstance(form, Embedding)
    runs.require(not (may_rest and run.moves and runs.version > 1), "goes on after it has landed")
    runs.require_end(run.on_vertex or (may_rest and not run.moves))
    runs.require(not dot(run.c, run.last or ()), "ends at a vertex that is not optimal")
    return run.last or ()


def embedded_in(run: Formulation) -> Model | None:
    """Return the LP that a header's A embeds, if it has the shape of our embedding, or else None.

    The first m rows hold the LP's rows, and each of the next n has a 1 in the column of its own slack.
    """
    A = run.A or ()
    size = len(A) - 2
    if size < 0 or len(A[0]) != 2 * size + 4:
        return None
    m = next((i for i in range(size) if A[i][size + i] == 1), size)
    rows = tuple(tuple(-a for a in row[: size - m]) for row in A[:m])
    return inequality_lp(rows, [row[2 * size] for row in A[:m]], A[size][: size - m], ZERO)


def affine(runs: Runs, model: Model | None) -> Answer:
    """Follow affine scaling: the search for a start, the main run, and Karmarkar's if either stalls."""
    form = None if model is None else StandardForm(model)
    start = None
    if isinstance(runs.upcoming, StartReplay):
        start = runs.take(StartReplay, "the search for a start")
        _require_start(runs, start, form)
        if start.has_stalled and isinstance(runs.upcoming, KarmarkarReplay):
            return karmarkar(runs, model, _DEFAULTS)
        if start.shows_infeasibility:
            return Answer("infeasible")
    run = runs.take(AffineReplay, "the main run of affine scaling")
    runs.require(runs.given_start in (None, start is None), "must follow a search, or else the user's start")
    kept = _kept_columns(runs, run, start, form)
    width = len(form.c) if form else len(start.c) - 1 if start else len(kept)

    def widened(x: Point) -> Point:
        values = dict(zip(kept, x, strict=True))
        return tuple(values.get(j, ZERO) for j in range(width))

    if start is not None:
        runs.require(start.take_options_of(run), "has other options than the search for its start")
        runs.require(start.walked or start.may_start_far, "needs the paper's start")
        runs.require_end(run.points)
        runs.require(start.leads_to(widened(run.points[0])), "does not begin where the search ends")
    else:
        runs.require(not {"origin", "theta"} & {*run.formulation.notes}, "has options of a missing search")
        if form is not None and run.points:
            x = form.to_model(run.points[0])
            is_users = form.from_model(x) == run.points[0] and not first_outside(form.model, x, strictly=True)
            runs.require(is_users, "does not begin at an interior point of the model")
    if run.purified is not None:
        runs.require_end(run.on_vertex)
        runs.require(run.truth.status == "optimal", "ends at a vertex, although its LP is unbounded")
        return Answer("optimal", form.to_model(widened(run.purified)) if form else None)
    if runs.upcoming is None and run.has_ray:
        return Answer("unbounded")
    runs.require_end(run.has_stalled)
    answer = karmarkar(runs, model, _DEFAULTS)
    runs.require(answer.status == run.truth.status, "is on another LP than the run before it")
    return answer


def _require_start(runs: Runs, start: StartReplay, form: StandardForm | None) -> None:
    """Require that the search is on the model's form with a height, and follows one of the two starts."""
    A, n = tuple(row[:-1] for row in start.formulation.A or ()), len(start.c) - 1
    is_height = start.c == (*[ZERO] * n, ONE) and start.formulation.notes["problem"] == "least height"
    is_ours = form is None or (A, tuple(start.b), n) == (form.A, form.b, len(form.c))
    runs.require_problem(is_height and is_ours, "the least height of the model's standard form")
    runs.require(not runs.given_start, "searches for a start, although the user gave one")
    if start.may_start_far and start.starts_far():
        return
    runs.require(runs.version == 1 or not start.may_start_far, "takes the paper's start on a large model")
    walks = (Walk(A, tuple(start.b), order, origin, start.theta) for order, origin in _setups(start, form))
    runs.require(any(map(start.follows, walks)), "does not follow Buitrago and Ramírez's walk")
    if not start.points and start.walked and runs.upcoming is not None:
        runs.require(is_inside(start.walked[-1]), "stops before its end")


def _setups(start: StartReplay, form: StandardForm | None) -> Iterator[tuple[list[int], Point]]:
    """Yield the order of elimination, slacks first, with the origin. Without a model, any may be a slack."""
    n, text = len(start.c) - 1, start.formulation.notes.get("origin")
    origin = (ZERO,) * n
    if form is not None and text is not None:
        x = [parse_number(value) for value in str(text).split(",") if value]
        if len(x) != len(form.model.columns):
            return
        origin = form.from_model(x)
    for first in range(n, -1, -1) if form is None else [len(form.parts)]:
        yield [*range(first, n), *range(first)], origin


def _kept_columns(
    runs: Runs, run: AffineReplay, start: StartReplay | None, form: StandardForm | None
) -> list[int]:
    """Return the form's coordinate for each of the main run's. The others must be 0 everywhere."""
    ours: Sequence[tuple[mpq, ...]] = transposed([*(run.formulation.A or ()), run.c], len(run.c))
    if form is not None:
        A, b, theirs = form.A, form.b, transposed([*form.A, form.c], len(form.c))
    elif start is not None:
        A, b = tuple(row[:-1] for row in start.formulation.A or ()), tuple(start.b)
        theirs, ours = transposed(A, len(start.c) - 1), [column[:-1] for column in ours]
    else:
        return list(range(len(ours)))
    # Equal columns are 0 everywhere together or not at all, so the first match will do.
    remaining = iter(enumerate(theirs))
    kept = [next((j for j, other in remaining if other == column), -1) for column in ours]
    runs.require_problem(-1 not in kept and tuple(run.b) == b, "the model's standard form")
    if len(kept) < len(theirs):
        dropped = [ZERO if j in kept else -ONE for j in range(len(theirs))]
        is_proven = start is not None and Truth(standard_lp(sparse_rows(A), b, dropped)).objective == 0
        runs.require_problem(
            is_proven, "the whole model: it leaves out a column that no search proves to be 0"
        )
    return kept
