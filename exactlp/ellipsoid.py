"""The ellipsoid method, from a matrix or from a separation oracle: decide a system, or optimise over it.

This is Khachiyan's method, after Montoro and others, "Un estudio del algoritmo del elipsoide". Numbers may be
given as integers, Fractions or strings such as "1/3".

>>> decide_weak([[1], [-1]], ["1/3", "-1/3"]).x
(Fraction(1, 3),)
>>> decide_strict([[1], [-1]], ["1/3", "-1/3"]).feasible
False
"""

from collections.abc import Callable
from fractions import Fraction
from typing import Any, NamedTuple

from gmpy2 import mpq

from exactlp.base.arguments import Kind, checked
from exactlp.base.errors import InputError
from exactlp.base.files import StrPath
from exactlp.base.rationals import ONE, ZERO, fractions, to_rational
from exactlp.formats.models.portable import unused_name
from exactlp.linalg.dense import dot
from exactlp.lp.arrays import model_from_arrays, rational_rows, rational_vector
from exactlp.lp.certificate import Certificate, prove
from exactlp.lp.evidence import Infeasible, Optimal
from exactlp.lp.model import LP, Model, Row, first_crossed, sparse_entries
from exactlp.lp.vector import Vector
from exactlp.methods.ellipsoid.optimum import Optimiser
from exactlp.methods.ellipsoid.search import decide
from exactlp.methods.ellipsoid.system import Oracle, System
from exactlp.methods.protocol import Point, Settings
from exactlp.solving.driver import drive
from exactlp.solving.options import positive
from exactlp.solving.solution import Solution

__all__ = ["Certificate", "Decision", "Solution", "decide_strict", "decide_weak", "optimize"]


class Decision(NamedTuple):
    """Whether a system is `feasible`, with a point or a proof that there is none.

    - `x` is a point of the system, or None.
    - `multipliers` is None, or else a y ≥ 0 with yA = 0 and y·b < 0. For a strict system, y·b ≤ 0 and y ≠ 0.
    - `A` and `b` are the system, or the rows that the oracle gave.
    - `steps` counts the cuts.
    - `certificate` has been accepted by the checker. Its model is Ax ≤ b, or for a strict system the
      equivalent Az − bt ≤ −1, t ≥ 1.

    >>> decision = decide_strict([[3], [-3]], [1, -1])
    >>> decision.feasible, decision.multipliers, decision.certificate.status
    (False, (Fraction(1, 2), Fraction(1, 2)), 'infeasible')
    """

    feasible: bool
    x: tuple[Fraction, ...] | None
    multipliers: tuple[Fraction, ...] | None
    A: tuple[tuple[Fraction, ...], ...]
    b: tuple[Fraction, ...]
    steps: int
    certificate: Certificate


@checked()
def decide_strict(
    A: Any,
    b: Any = None,
    *,
    dimension: int | None = None,
    textbook: bool = False,
    time_limit: float | None = None,
    trace: StrPath | None = None,
    radius: Any = None,
) -> Decision:
    """Decide whether Ax < b has a solution, and return a Decision with the point or the proof.

    - `A` and `b` are the system. Or `A` is an oracle, `b` is left out, and `dimension` is the number of
      variables. The oracle takes a tuple of Fractions. It returns None if that point is in the set, and
      otherwise a row (a, b), of finitely many, that the point breaks.
    - `textbook` takes the paper's central cuts and its ball of radius 2^L. By default the cuts are deep, and
      smaller balls are tried first.
    - `radius` is that of the first ball. If it gives no answer, larger ones follow, with a ModelWarning.
    - `time_limit` is in seconds, after which LimitReached is raised.
    - `trace` names a file in which to save the ellipsoids. It cannot be used with an oracle.

    >>> (x,) = decide_strict([[3], [-3]], [2, -1]).x
    >>> 1 < 3 * x < 2
    True
    >>> decide_strict([[-1, 0]], [-1], textbook=True, radius=10).x
    (Fraction(10, 3), Fraction(0, 1))
    """
    return _decide(_system(A, b, dimension, strict=True), textbook, radius, time_limit, trace)


@checked()
def decide_weak(
    A: Any,
    b: Any = None,
    *,
    dimension: int | None = None,
    textbook: bool = False,
    time_limit: float | None = None,
    trace: StrPath | None = None,
    radius: Any = None,
) -> Decision:
    """Decide whether Ax ≤ b has a solution, and return a Decision with the point or the proof.

    Such a set may have no volume, so it is relaxed a little, and the point that is found is repaired to an
    exact one. The arguments `A`, `b`, `dimension`, `textbook`, `radius`, `time_limit` and `trace` are
    those of `decide_strict`.

    >>> decide_weak([[3], [-3]], [1, -1]).x
    (Fraction(1, 3),)
    >>> def oracle(x):
    ...     return ([-1, -1], -3) if x[0] + x[1] < 3 else None
    >>> sum(decide_weak(oracle, dimension=2).x) >= 3
    True
    """
    return _decide(_system(A, b, dimension, strict=False), textbook, radius, time_limit, trace)


@checked(model=LP, oracle=Kind("a function", callable))
def optimize(
    model: Model,
    oracle: Callable[[tuple[Fraction, ...]], Any],
    *,
    time_limit: float | None = None,
    radius: Any = None,
) -> Solution:
    """Optimise over the rows of `model` and those of `oracle`, and return the proven Solution.

    The oracle takes a point that meets the model, as Fractions in column order. It returns None, or a row
    (a, b), of finitely many, with a·x > b. The Solution's model has the rows that were returned, and the
    oracle has accepted its point.

    The objective must be bounded, or InputError is raised, since an oracle of points cannot vouch for a ray.
    LimitReached is raised after `time_limit` seconds. `radius` is that of the first ball, as in
    `decide_strict`.

    >>> import exactlp
    >>> box = exactlp.model_from_arrays([1, 1], bounds=(0, 1), sense="max")
    >>> optimize(box, lambda x: ([2, 3], 4) if 2 * x[0] + 3 * x[1] > 4 else None).objective
    Fraction(5, 3)
    """
    settings = Settings(radius=positive("radius", radius))
    if first_crossed(model):
        return Solution(prove(model, Infeasible()), "ellipsoid", 0)
    ask = _checked(oracle, strict=False)

    def further_row(x: Point, so_far: Model) -> Row | None:
        found = ask(x)
        name = unused_name(f"cut{len(so_far.rows) - len(model.rows)}", model.row_names)
        return None if found is None else Row(name, None, found[1], sparse_entries(found[0]))

    certificate, steps, _ = drive(Optimiser(model, settings, further_row).run(), time_limit, None)
    return Solution(certificate, "ellipsoid", steps)


def _system(A: Any, b: Any, dimension: int | None, strict: bool) -> System:
    if callable(A):
        if b is not None or dimension is None or dimension < 1:
            raise InputError("an oracle needs dimension=n, at least 1, and no b")
        return System("oracle", [], [], dimension, strict, _checked(A, strict))
    rows = rational_rows(A, "A", dimension)
    sides = rational_vector(b, "b", len(rows))
    return System("given", rows, sides, len(rows[0]) if rows else dimension or 0, strict)


def _checked(oracle: Callable[[tuple[Fraction, ...]], Any], strict: bool) -> Oracle:
    """Wrap the user's oracle, so that its answer is converted and must really cut off the point."""

    def ask(x: Point) -> tuple[Point, mpq] | None:
        answer = oracle(fractions(x))
        if answer is None:
            return None
        if not isinstance(answer, tuple | list) or len(answer) != 2:
            raise InputError("an oracle must return None, or a pair (a, b)")
        row, side = rational_vector(answer[0], "the oracle's row", len(x)), to_rational(answer[1])
        if dot(row, x) < side or (dot(row, x) == side and not strict):
            raise InputError("the oracle returned a row that the point does not break")
        return row, side

    return ask


def _decide(
    system: System, textbook: bool, radius: Any, time_limit: float | None, trace: StrPath | None
) -> Decision:
    if trace is not None and system.oracle is not None:
        raise InputError("a trace starts with the system's rows, which an oracle does not give in advance")
    settings = Settings(textbook, radius=positive("radius", radius), traced=trace is not None)
    x, y, steps = drive(decide(system, settings), time_limit, trace)
    A = [[a / scale for a in row] for row, scale in zip(system.A, system.scales, strict=True)]
    b = [side / scale for side, scale in zip(system.b, system.scales, strict=True)]
    rows, sides = tuple(map(fractions, A)), fractions(b)
    if x is not None:
        return Decision(True, fractions(x), None, rows, sides, steps, _certificate(A, b, system, x, ()))
    y = tuple(value * scale for value, scale in zip(y or (), system.scales, strict=True))
    return Decision(False, None, fractions(y), rows, sides, steps, _certificate(A, b, system, None, y))


def _certificate(A: list[list[mpq]], b: list[mpq], system: System, x: Point | None, y: Point) -> Certificate:
    """Have the checker accept the point x, or if that is None the multipliers y.

    The checker knows only weak rows. Ax < b has a point x exactly if Az − bt ≤ −1, t ≥ 1 has one: z = t·x,
    for a large enough t.
    """
    bounds: list[tuple[mpq | None, None]] = [(None, None)] * system.n
    if system.strict:
        if x is not None:
            t = max([ONE, *(ONE / (side - dot(row, x)) for row, side in zip(A, b, strict=True))])
            x = (*(t * value for value in x), t)
        A, b = [[*row, -side] for row, side in zip(A, b, strict=True)], [-ONE] * len(b)
        bounds.append((ONE, None))
    model = model_from_arrays([ZERO] * len(bounds), A, b, bounds=bounds)
    return prove(model, Infeasible(Vector.of(y).negated()) if x is None else Optimal(Vector.of(x)))
