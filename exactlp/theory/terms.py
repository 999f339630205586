"""What a run's L, relaxation, radius and step bound must be, from its data alone, against what it states."""

from math import floor
from typing import NamedTuple

from gmpy2 import mpq

from exactlp.base.errors import InputError
from exactlp.base.rationals import ZERO
from exactlp.methods.protocol import Formulation
from exactlp.theory import constants, sizes
from exactlp.theory.findings import Lemma, compare

# An LP's own systems are weak, so a run on one must be relaxed even if its b does not look so.
_WEAK_SYSTEMS = ("primal-dual", "Farkas", "ray", "primal", "alternative", "feasible set")


class Terms(NamedTuple):
    """The L and step bound that a replay uses, and the rows that hold the run's own to them."""

    L: int
    steps: int
    lemmas: list[Lemma]


def karmarkar_terms(run: Formulation) -> Terms:
    if run.A is None or not run.c or run.L is None:
        raise InputError("a run of karmarkar needs c and L")
    _require_integers(run, [*run.A, run.c])
    estimate = sizes.avila_estimate(run.A, run.c)
    if run.notes.get("textbook") is not True:
        L, source = min(sizes.avila_by_hadamard(run.A, run.c), estimate), "Hadamard's bound, or L̃ if less"
    elif exact := sizes.avila_exact(run.A, run.c):
        L, source = exact, "Avila's L"
    else:
        L, source = estimate, "Avila's L̃"
    steps = constants.karmarkar_steps(len(run.c), L)
    lemmas = [
        compare("Karmarkar L", run.L, "=", L, f"the run's L, against {source}"),
        compare("Karmarkar step bound", run.iteration_bound or 0, "=", steps, "the run's, against 10nL"),
    ]
    return Terms(L, steps, lemmas)


def ellipsoid_terms(run: Formulation) -> Terms:
    if not run.A or not run.A[0] or run.b is None or run.L is None or run.iteration_bound is None:
        raise InputError("an ellipsoid run needs A, b, L and iteration_bound")
    _require_integers(run, run.A)
    n, textbook = len(run.A[0]), run.notes.get("textbook") is True
    b = [mpq(floor(side)) for side in run.b]
    L = (sizes.khachiyan_size if textbook else sizes.hadamard_size)(run.A, b, n)
    source = "Definition 2.1" if textbook else "the least with 2^L ≥ (n+2)²Δ"

    added = [side - whole for side, whole in zip(run.b, b, strict=True)]
    weak = any(added) or run.notes.get("system") in _WEAK_SYSTEMS
    relaxation = constants.relaxation_bits(L, textbook) if weak else None
    radius, radius_row = _radius(run, L, textbook)
    if textbook and not weak:
        steps, formula = constants.strict_steps(n, L), "4(n+1)²L"
    else:
        steps = constants.ball_steps(n, radius + _inner_bits(run.A, relaxation or L))
        formula = "2n(n+1)(R + r), from the radius 2^R to 2^-r"
    lemmas = [
        compare("ellipsoid L", run.L, "=", L, f"the run's L, against {source}"),
        *([] if relaxation is None else [_relaxation(added, relaxation)]),
        radius_row,
        compare("ellipsoid step bound", run.iteration_bound, "=", steps, f"the run's, against {formula}"),
    ]
    return Terms(L, steps, lemmas)


def _require_integers(run: Formulation, rows: sizes.Rows) -> None:
    if any(value.denominator != 1 for row in rows for value in row):
        raise InputError(f"a run of {run.method} needs integer coefficients, since they define its L")


def _radius(run: Formulation, L: int, textbook: bool) -> tuple[int, Lemma]:
    """The default may try any smaller ball first."""
    bits = run.notes.get("radius_bits", run.L)
    if type(bits) is not int or bits < 0:
        raise InputError("radius_bits must be a whole number")
    row = compare(
        "ellipsoid radius", bits, "=" if textbook else "≤", L, "log₂ of the first radius, against L"
    )
    return (L if textbook else min(bits, L)), row


def _relaxation(added: list[mpq], bits: int) -> Lemma:
    expected = mpq(1, 1 << bits)
    furthest = max(added, key=lambda value: abs(value - expected))
    return compare("ellipsoid relaxation", furthest, "=", expected, f"what is added to b, against 2^-{bits}")


def _inner_bits(A: sizes.Rows, slack_bits: int) -> int:
    """Around a point with the slack 2^-slack_bits, a ball of radius 2^-(this) uses at most half of it."""
    longest = max(sum(map(abs, row), ZERO) for row in A)
    return slack_bits + sizes.log_up(max(int(longest), 1)) + 1
