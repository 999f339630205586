"""The runs that the ellipsoid method makes, in order: ever larger balls, and one system after another."""

from collections.abc import Iterator, Sequence
from functools import partial

from gmpy2 import mpq

from exactlp.base.rationals import ONE, ZERO, magnitude
from exactlp.linalg.dense import transposed
from exactlp.linalg.sparse import Equations
from exactlp.lp.model import Model, entries_of, items_of
from exactlp.methods.ellipsoid.primal_dual import systems_of
from exactlp.methods.ellipsoid.reduced import ReducedModel
from exactlp.methods.forms import CanonicalForm
from exactlp.methods.protocol import Matrix, Point
from exactlp.theory import sizes
from exactlp.theory.ellipsoid_replay import EllipsoidReplay, SlidingReplay
from exactlp.theory.endings import Answer, inequality_lp
from exactlp.theory.parameters import is_weak, radius_bits_of
from exactlp.theory.provenance import Fault, Foreign, Runs, first_to_hold

Ball = tuple[mpq | None, int]  # the user's radius if it is that, and log₂ of the radius
_FIRST_RADIUS_BITS, _FIRST_RELAXATION_BITS = 12, 32
_SPARE_RUNS = 2  # sliding runs beyond the model's own L, after which the primal-dual system takes over


def _balls(radius: mpq | None) -> Iterator[Ball]:
    """Yield the user's ball, and then each larger one of the radii 2^12, 2^36, 2^108 and so on."""
    if radius is not None:
        yield radius, radius_bits_of(radius)
    bits = _FIRST_RADIUS_BITS
    while True:
        if radius is None or radius < 1 << bits:
            yield None, bits
        bits *= 3


def _search(
    runs: Runs, name: str, A: Matrix, b: Sequence[mpq], textbook: bool, ball: Ball
) -> EllipsoidReplay:
    """Take the next run, which must search this system from this ball, to its end."""
    run, (radius, bits) = runs.take(EllipsoidReplay, f"the search of the {name} system"), ball
    notes, L = run.formulation.notes, run.formulation.L or 0
    runs.require_problem((notes["system"], run.A, run.sides) == (name, A, list(b)), f"the {name} system")
    runs.require(run.textbook == textbook, "has other options than the run before it")
    bits = bits if radius else L if textbook else min(L, bits)
    runs.require((run.radius, notes["radius_bits"]) == (radius, bits), "starts from the wrong ball")
    runs.require_end(run.found is not None or run.has_run_out)
    return run


def decision(runs: Runs) -> Answer:
    """Follow `decide_strict` or `decide_weak`: the system, then the alternatives of its last rows."""
    first = runs.upcoming
    assert isinstance(first, EllipsoidReplay)
    weak, n = is_weak(first.formulation), first.n
    for ball in _balls(first.radius):
        run = _search(runs, "given", first.A, first.sides, first.textbook, ball)
        runs.require(is_weak(run.formulation) == weak, "is not relaxed as the first run is")
        if run.found is not None:
            break
        cuts, count = run.rows_cut, n + 1
        while cuts and count < 2 * max(len(cuts), n + 1):
            rows, count = cuts[-count:], 2 * count
            A, b = _alternative([first.A[i] for i in rows], [first.sides[i] for i in rows], weak)
            if _search(runs, "alternative", A, b, first.textbook, ball).found is not None:
                return Answer()
    return Answer()


def _alternative(rows: Sequence[Point], sides: Sequence[mpq], weak: bool) -> tuple[Matrix, list[mpq]]:
    """Return y ≥ 0 and Aᵀy = 0 as inequalities, with b·y ≤ −1, or for strict rows b·y ≤ 0 and Σy ≥ 1."""
    columns, m = transposed(rows, 0), len(rows)
    signs = [tuple(-ONE if i == k else ZERO for i in range(m)) for k in range(m)]
    A = [*columns, *(tuple(-a for a in column) for column in columns), *signs, tuple(sides)]
    A += [] if weak else [(-ONE,) * m]
    return tuple(A), [*[ZERO] * (len(A) - 1), -ONE]


def primal_dual(runs: Runs, model: Model | None, textbook: bool, radius: mpq | None) -> Answer:
    """Follow the search of the primal-dual system, and of those that say why it is empty."""
    if model is not None:
        return _take_turns(runs, CanonicalForm(model), textbook, radius)
    first = runs.upcoming
    if type(first) is not EllipsoidReplay:
        runs.take(EllipsoidReplay, "the search of the primal-dual system")
    assert isinstance(first, EllipsoidReplay)
    forms = [CanonicalForm(known) for known in _joined_in(first)]
    if not forms:
        raise Foreign(f"run {runs.taken + 1} is not on the primal-dual system of any LP")
    ways = [partial(_take_turns, form=form, textbook=textbook, radius=radius) for form in forms]
    return Answer(first_to_hold(runs, ways).status)


def _joined_in(run: EllipsoidReplay) -> Iterator[Model]:
    """Yield each LP whose primal-dual system the run may be on. Its m rows use the first n columns."""
    size = run.n
    for m in range(size + 1) if len(run.A) == 2 * size + 1 else ():
        n = size - m
        if not any(any(row[n:]) for row in run.A[:m]) and not any(any(row[:n]) for row in run.A[m:size]):
            yield inequality_lp(tuple(row[:n] for row in run.A[:m]), run.sides, run.A[size][:n], ZERO)


def _take_turns(runs: Runs, form: CanonicalForm, textbook: bool, radius: mpq | None) -> Answer:
    """Follow the four systems at each radius. One is closed once it has a point, or its ball was 2^L."""
    systems, has_ray = systems_of(form), False
    for ball in _balls(radius):
        for system in list(systems):
            if system.name == "primal" and not has_ray:
                continue
            run = _search(runs, system.name, system.A, system.b, textbook, ball)
            L, x = run.formulation.L or 0, run.found
            if x is not None and system.name == "primal-dual":
                return Answer("optimal", form.to_model(x))
            if x is not None and system.name != "ray":
                return Answer("infeasible" if system.name == "Farkas" else "unbounded")
            has_ray = has_ray or x is not None
            is_decisive = sizes.log_up(int(ball[0]) + 1) > L if ball[0] else textbook or ball[1] >= L
            if x is not None or is_decisive:
                systems.remove(system)
        if all(system.name == "primal" and not has_ray for system in systems):
            break
    raise Fault("the runs find every system empty, which duality rules out")


def sliding(runs: Runs, model: Model | None) -> Answer:
    """Follow the sliding runs, at ever finer resolutions, and the primal-dual system if that takes over."""
    first, reduced = runs.upcoming, None if model is None else ReducedModel(model)
    assert isinstance(first, SlidingReplay)
    problem = (first.A, first.sides, first.c)
    if reduced is not None:
        problem = (reduced.system.A, list(reduced.system.b), reduced.g)
    spare = _SPARE_RUNS
    for radius, resolution in _resolutions(first):
        run = runs.take(SlidingReplay, "a sliding run")
        notes = run.formulation.notes
        is_ours = (run.A, run.sides, run.c) == problem and notes["system"] == "optimum" and not run.textbook
        runs.require_problem(is_ours, "the model, with its equalities eliminated")
        stated = notes["radius_bits"], notes["relaxation_bits"]
        runs.require((run.radius, stated) == (radius, resolution), "has the wrong radius or relaxation")
        if any(not any(row) and side < 0 for row, side in zip(run.A, run.sides, strict=True)) or (
            model is not None and _equalities_contradict(model)
        ):
            runs.require(run.last is None, "takes steps, although the rows plainly contradict each other")
            return Answer("infeasible")
        if run.purified is not None:
            status = run.truth.status
            return Answer(status, reduced.to_model(run.purified) if reduced and status == "optimal" else None)
        runs.require_end(run.has_run_out)
        if runs.upcoming is None and run.best is None and run.cuts_contradict:
            return Answer("infeasible")
        spare -= radius is None and min(resolution) >= (run.formulation.L or 0)
        if not spare:
            break
    answer = primal_dual(runs, model, textbook=False, radius=None)
    runs.require(answer.status == first.truth.status, "is on another LP than the runs before it")
    return answer


def _resolutions(run: SlidingReplay) -> Iterator[tuple[mpq | None, tuple[int, int]]]:
    """Yield each sliding run's radius if that is the user's, with the bits of its radius and relaxation.

    The method's own first ball reaches a little beyond the furthest row.
    """
    if run.radius is not None:
        yield run.radius, (radius_bits_of(run.radius), _FIRST_RELAXATION_BITS)
    distances = [
        magnitude(side / length) for side, length in zip(run.sides, run.lengths, strict=True) if side
    ]
    bits, fineness = max([0, *distances]) + 1 + sizes.log_up(max(run.n, 1)), _FIRST_RELAXATION_BITS
    while True:
        if run.radius is None or run.radius < 1 << bits:
            yield None, (bits, fineness)
        bits, fineness = bits + fineness, 2 * fineness


def _equalities_contradict(model: Model) -> bool:
    fixed = {k: item.lower for k, item in enumerate(items_of(model)) if item.lower == item.upper}
    sides = {k: side for k, side in fixed.items() if side is not None}
    equations = Equations([dict(entries_of(model, k)) for k in sides], range(len(model.columns)))
    return equations.solve_near(list(sides.values()), [ZERO] * len(model.columns)) is None
