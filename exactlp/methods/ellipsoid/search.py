"""One run of the ellipsoid method: look for a point of a system within a ball."""

from collections.abc import Callable, Generator, Iterator, Sequence
from dataclasses import replace
from typing import NamedTuple

from gmpy2 import mpq, mpz

from exactlp.base.rationals import ONE, ZERO
from exactlp.base.runtime import progress
from exactlp.linalg.rounding import ceil_log2, shifted
from exactlp.methods.ellipsoid.cut import Ellipsoid
from exactlp.methods.ellipsoid.system import System
from exactlp.methods.protocol import Formulation, Iterate, Point, Settings
from exactlp.methods.sizes import hadamard_size, khachiyan_size

_REPAIR_EVERY_BITS = 3


class Found(NamedTuple):
    """`x` is None if the ball holds no point. `cuts` are the rows that were cut along, the latest last."""

    x: Point | None
    steps: int
    cuts: list[int]


def radii() -> Iterator[int]:
    """Logarithms of radii to try in turn. A solution is usually far smaller than it might be."""
    bits = 12
    while True:
        yield bits
        bits *= 3


def size_of(system: System, textbook: bool) -> int:
    """An L such that the ball of radius 2^L holds a point of the system, if it has any."""
    return (khachiyan_size if textbook else hadamard_size)(system.A, system.b, system.n)


def describe(system: System, textbook: bool, radius_bits: int) -> tuple[Formulation, int | None]:
    """The strict system that is searched, and the r of its relaxation by 2^-r."""
    n, L = system.n, size_of(system, textbook)
    if system.oracle is not None:  # its rows are not known yet, so L grows with the radii
        L = max(L, radius_bits)
    radius_bits = L if textbook else min(L, radius_bits)
    relaxation = None if system.strict else 2 * L if textbook else L
    # A point with slack 2^-r in every row is the centre of a ball inside the system, of radius 2^-inner.
    longest = max((sum(map(abs, row)) for row, _ in system.rows), default=0)
    inner = (relaxation or L) + ceil_log2(max(longest, 1)) + 1
    bound = 4 * (n + 1) ** 2 * L if textbook and system.strict else 2 * n * (n + 1) * (radius_bits + inner)
    b = system.b if relaxation is None else tuple(side + shifted(ONE, -relaxation) for side in system.b)
    notes: dict[str, str | int | bool] = {
        "system": system.name,
        "textbook": textbook,
        "radius_bits": radius_bits,
    }
    return Formulation("ellipsoid", L, bound, system.A, b, notes=notes), relaxation


def find_point(
    system: System,
    settings: Settings,
    radius_bits: int,
    to_model: Callable[[Sequence[mpq]], Point] | None = None,
) -> Generator[Formulation | Iterate, None, Found]:
    formulation, relaxation = describe(system, settings.textbook, radius_bits)
    yield replace(formulation, to_model=to_model, row_names=system.row_names)
    ellipsoid: Ellipsoid | None = Ellipsoid.ball(system.n, int(formulation.notes["radius_bits"]))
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
            return Found(point, k, list(cuts))
        cuts.pop(row, None)
        cuts[row] = None
        ellipsoid, k = ellipsoid.cut(system.rows[row][0], None if settings.textbook else excess), k + 1
    return Found(None, k - 1, list(cuts))


def _deepest_row(system: System, ellipsoid: Ellipsoid, relaxation: int | None) -> tuple[int | None, mpz, int]:
    """The row whose violation is largest for its length, if any is violated, with (a·x − b − 2^-r)·2^bits
    rounded down; and about log₂ of the largest violation."""
    bits = max(0, ellipsoid.bits)  # while the ellipsoid is large, its grid is coarser than the integers
    coarser = bits - ellipsoid.bits
    excesses = system.excesses([value << coarser for value in ellipsoid.centre], bits)
    margin = 0 if relaxation is None else 1 << max(0, bits - relaxation)
    violated = [i for i, excess in enumerate(excesses) if excess >= margin]
    if not violated:
        return None, mpz(0), -bits
    row = max(violated, key=lambda i: mpq(excesses[i], system.lengths[i]))
    worst = excesses[row].bit_length() - system.lengths[row].bit_length() - bits
    return row, (excesses[row] - margin) >> coarser, worst


def decide(
    system: System, settings: Settings
) -> Generator[Formulation | Iterate, None, tuple[Point | None, Point | None, int]]:
    """A point, or else multipliers y ≥ 0 of the system's rows that contradict it; and the steps taken."""
    steps = 0
    for radius_bits in radii():
        found = yield from find_point(system, settings, radius_bits)
        steps += found.steps
        if found.x is not None:
            return found.x, None, steps
        # The rows that emptied the ellipsoid contradict each other, and the last few usually do alone.
        count = system.n + 1
        while found.cuts and count < 2 * max(len(found.cuts), system.n + 1):
            rows, count = found.cuts[-count:], 2 * count
            proof = yield from find_point(system.alternative(rows), settings, radius_bits)
            steps += proof.steps
            if proof.x is not None:
                weights = dict(zip(rows, proof.x, strict=True))
                return None, tuple(weights.get(i, ZERO) for i in range(len(system.b))), steps
    raise AssertionError("the radii never end")
