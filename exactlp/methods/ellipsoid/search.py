"""Decide a system of inequalities: search a ball for a point, or prove that there is none."""

from collections.abc import Callable, Generator, Sequence
from dataclasses import replace
from typing import NamedTuple

from gmpy2 import mpq, mpz

from exactlp.base.rationals import ONE, ZERO
from exactlp.base.runtime import progress
from exactlp.linalg.rounding import ceil_log2, shifted
from exactlp.methods.ellipsoid.balls import radius_note, rounds
from exactlp.methods.ellipsoid.cut import Ellipsoid
from exactlp.methods.ellipsoid.system import System
from exactlp.methods.protocol import Formulation, Iterate, Notes, Point, Settings
from exactlp.methods.sizes import hadamard_size, khachiyan_size

_REPAIR_EVERY_BITS = 3


class SearchResult(NamedTuple):
    """The end of one run. `x` is None if the ball holds no point.

    `cuts` are the rows that were cut along, ordered by their last use.
    """

    x: Point | None
    steps: int
    cuts: list[int]


def size_of(system: System, textbook: bool) -> int:
    """Return an L such that the ball of radius 2^L holds a point of the system, if it has any."""
    return (khachiyan_size if textbook else hadamard_size)(system.A, system.b, system.n)


def describe(
    system: System, textbook: bool, radius_bits: int, radius: mpq | None = None
) -> tuple[Formulation, int | None]:
    """Return the formulation of a run, and the r of its relaxation, which is None for a strict system.

    A weak system may have no volume, so Ax < b + 2^-r is searched in its place (Lemma 2.19). The paper bounds
    the steps on a strict system by 4(n + 1)²L (Theorem 2.18). For any other run, the bound is the steps that
    shrink the first ball below the smallest that the system must hold (proofs/step_count.py).

    A user's `radius`, which is at most 2^radius_bits, is kept even if it is beyond 2^L.
    """
    n, L = system.n, size_of(system, textbook)
    if system.oracle is not None:  # its rows are not known yet, so L grows with the radii
        L = max(L, radius_bits)
    if radius is None:
        radius_bits = L if textbook else min(L, radius_bits)
    relaxation = None if system.strict else 2 * L if textbook else L
    # A point with slack 2^-r in every row is the centre of a ball inside the system, of radius 2^-inner.
    longest = max((sum(map(abs, row)) for row, _ in system.rows), default=0)
    inner = (relaxation or L) + ceil_log2(max(longest, 1)) + 1
    if not (textbook and system.strict):
        bound = 2 * n * (n + 1) * (radius_bits + inner)
    elif radius is None:
        bound = 4 * (n + 1) ** 2 * L
    else:  # from the volume of the cube around the ball to that of Lemma 2.10, at 2(n + 1) steps a bit
        bound = 2 * (n + 1) * (n * (radius_bits + 1) + (n + 1) * L)
    b = system.b if relaxation is None else tuple(side + shifted(ONE, -relaxation) for side in system.b)
    notes: Notes = {
        "system": system.name,
        "textbook": textbook,
        "radius_bits": radius_bits,
        **radius_note(radius),
    }
    return Formulation("ellipsoid", L, bound, system.A, b, notes=notes), relaxation


def find_point(
    system: System,
    settings: Settings,
    radius_bits: int,
    to_model: Callable[[Sequence[mpq]], Point] | None = None,
) -> Generator[Formulation | Iterate, None, SearchResult]:
    """Run the ellipsoid method from the ball of `settings.radius`, or else 2^radius_bits (textbook: 2^L).

    Each step cuts along the most violated row: through the centre for the textbook, and otherwise as deep as
    the violation. A centre that meets a relaxed weak system is repaired to an exact point. By default a
    repair is also tried each time that the violation has shrunk 8 times. `to_model` is passed on in the
    formulation.
    """
    formulation, relaxation = describe(system, settings.textbook, radius_bits, settings.radius)
    yield replace(formulation, to_model=to_model, row_names=system.row_names, names=system.names)
    radius_bits = int(formulation.notes["radius_bits"])
    ellipsoid: Ellipsoid | None = Ellipsoid.ball(system.n, radius_bits, settings.radius)
    cuts: dict[int, None] = {}
    k, repair_below = 0, 0
    while ellipsoid is not None:
        progress("ellipsoid, steps", k, formulation.iteration_bound)
        row, excess, worst = _deepest_row(system, ellipsoid, relaxation)
        point = None
        if row is None and system.strict:
            point = ellipsoid.x
        elif not system.strict and (row is None or (not settings.textbook and worst < repair_below)):
            point, repair_below = system.repair(ellipsoid.x), worst - _REPAIR_EVERY_BITS
        if point is not None and system.learns_from(point):
            continue
        if settings.traced:
            yield Iterate("iterate", k, ellipsoid.x, ellipsoid.Q, row)
        if point is not None and not system.strict:
            yield Iterate("purify", 0, point)
        if point is not None or row is None or k == formulation.iteration_bound:
            return SearchResult(point, k, list(cuts))
        cuts.pop(row, None)
        cuts[row] = None
        ellipsoid, k = ellipsoid.cut(system.rows[row][0], None if settings.textbook else excess), k + 1
    return SearchResult(None, k - 1, list(cuts))


def _deepest_row(system: System, ellipsoid: Ellipsoid, relaxation: int | None) -> tuple[int | None, mpz, int]:
    """Find the relaxed row that the centre violates most for its length.

    Return the row (None if none is violated), its violation on the ellipsoid's grid, rounded down, and about
    log₂ of the centre's distance from it.
    """
    bits, excesses = max(0, ellipsoid.bits), system.excesses(ellipsoid)
    margin = 0 if relaxation is None else ellipsoid.margin(-relaxation)
    violated = [i for i, excess in enumerate(excesses) if excess >= margin]
    if not violated:
        return None, mpz(0), -bits
    row = max(violated, key=lambda i: mpq(excesses[i], system.lengths[i]))
    worst = (
        excesses[row].bit_length() - system.lengths[row].bit_length() - ellipsoid.margin(0).bit_length() + 1
    )
    return row, (excesses[row] - margin) >> (bits - ellipsoid.bits), worst


def decide(
    system: System, settings: Settings
) -> Generator[Formulation | Iterate, None, tuple[Point | None, Point | None, int]]:
    """Return (x, None, steps) for a point x of the system, or (None, y, steps) for a proof y of none.

    Running out of steps is no certificate. So after a run that finds nothing, a second one searches the
    alternative system for the multipliers y ≥ 0. If both fail, the ball grows.
    """
    steps = 0
    for own, radius_bits in rounds(settings):
        found = yield from find_point(system, own, radius_bits)
        steps += found.steps
        if found.x is not None:
            return found.x, None, steps
        # The rows that emptied the ellipsoid contradict each other, and the last few usually do alone.
        count = system.n + 1
        while found.cuts and count < 2 * max(len(found.cuts), system.n + 1):
            rows, count = found.cuts[-count:], 2 * count
            proof = yield from find_point(system.alternative(rows), own, radius_bits)
            steps += proof.steps
            if proof.x is not None:
                weights = dict(zip(rows, proof.x, strict=True))
                return None, tuple(weights.get(i, ZERO) for i in range(len(system.b))), steps
    raise AssertionError("the radii never end")
