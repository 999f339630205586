"""Work out a run's L, relaxation, radius and step bound from its data, and compare what the run states."""

from math import ceil, floor
from typing import NamedTuple

from gmpy2 import isqrt, mpq, mpz

from exactlp.base.errors import InputError
from exactlp.base.rationals import ZERO, parse_number, to_fraction
from exactlp.methods.protocol import Formulation
from exactlp.theory import constants, sizes
from exactlp.theory.report import Lemma, compare

_MOST_BITS = 10**7
# An LP's own systems are weak, so a run on one must be relaxed even if its b does not look so.
_MAY_BE_STRICT = ("given", "interior")
_DEFAULT_L = "the least with 2^L ≥ (n+2)²Δ"


class Parameters(NamedTuple):
    """The true L and step bound of a run, and the report's rows that compare the run's own with them."""

    L: int
    steps: int
    lemmas: list[Lemma]


def user_option(run: Formulation, name: str) -> mpq | None:
    """Return the positive number, such as "alpha", that the user set for the run, or None."""
    text = run.notes.get(name)
    value = None if text is None else parse_number(str(text))
    if value is not None and (value <= 0 or (name == "alpha" and value >= 1)):
        raise InputError(f"the run's {name} is out of range")
    return value


def row_lengths(A: sizes.Rows) -> list[mpz]:
    """Return the whole number just above the length of each integer row."""
    return [isqrt(sum((a * a for a in row), ZERO).numerator) + 1 for row in A]


def is_weak(run: Formulation) -> bool:
    """Return whether an ellipsoid run is on a weak system, which it relaxes, or else on a strict one."""
    return run.notes.get("system") not in _MAY_BE_STRICT or any(side.denominator > 1 for side in run.b or ())


def radius_bits_of(radius: mpq) -> int:
    """Return the least B ≥ 0 with 2^B ≥ radius."""
    return sizes.log_up(ceil(to_fraction(radius)))


def true_sides(run: Formulation) -> list[mpq]:
    """Return an ellipsoid run's b without its relaxation.

    A run without an objective adds less than 1 to an integer b. One that optimises moves each row out by 2^-r
    of about its length.
    """
    if run.c is None:
        return [mpq(floor(side)) for side in run.b or ()]
    bits = _whole_note(run, "relaxation_bits")
    slacks = (mpq(2) ** (length.bit_length() - bits) for length in row_lengths(run.A or ()))
    return [side - slack for side, slack in zip(run.b or (), slacks, strict=True)]


def _whole_note(run: Formulation, name: str) -> int:
    bits = run.notes.get(name)
    if type(bits) is not int or not 0 <= bits <= _MOST_BITS:
        raise InputError(f"{name} must be a whole number, at most {_MOST_BITS}")
    return bits


def _compared(run: Formulation, L: int, source: str, steps: int, formula: str, *others: Lemma) -> Parameters:
    """Compare the run's L and step bound with the true ones, which come from `source` and `formula`."""
    title = "Karmarkar" if run.method == "karmarkar" else "ellipsoid"
    size = compare(f"{title} L", run.L or 0, "=", L, f"the run's L, against {source}")
    note = f"the run's, against {formula}"
    bound = compare(f"{title} step bound", run.iteration_bound or 0, "=", steps, note)
    return Parameters(L, steps, [size, *others, bound])


def karmarkar_parameters(run: Formulation) -> Parameters:
    """Work out L and the step bound for a run of Karmarkar's method, from its A and c."""
    if run.A is None or run.c is None or len(run.c) < 2:
        raise InputError("a run of karmarkar needs at least two variables")
    _require_integers(run, [*run.A, run.c])
    estimate = sizes.avila_estimate(run.A, run.c)
    if run.notes.get("textbook") is not True:
        L, source = min(sizes.avila_by_hadamard(run.A, run.c), estimate), "Hadamard's bound, or L̃ if less"
    elif exact := sizes.avila_exact(run.A, run.c):
        L, source = exact, "Avila's L"
    else:
        L, source = estimate, "Avila's L̃"
    steps, formula = constants.karmarkar_steps(len(run.c), L), "10nL"
    if (alpha := user_option(run, "alpha")) and alpha < mpq(2, 5):
        steps, formula = ceil(to_fraction(4 / alpha)) * len(run.c) * L, "⌈4/α⌉·nL"
    return _compared(run, L, source, steps, formula)


def ellipsoid_parameters(run: Formulation, n: int | None = None) -> Parameters:
    """Work out L, the relaxation, the radius and the step bound for an ellipsoid run, from its A and b.

    The dimension n is needed if A has no rows.
    """
    A, textbook = run.A or (), run.notes.get("textbook") is True
    n = len(A[0]) if n is None else n
    _require_integers(run, A)
    b = true_sides(run)
    if run.c is not None:
        return _sliding_parameters(run, A, b, n)
    L = (sizes.khachiyan_size if textbook else sizes.hadamard_size)(A, b, n)
    source = "Definition 2.1" if textbook else _DEFAULT_L

    weak, relaxation = is_weak(run), constants.relaxation_bits(L, textbook)
    radius, radius_row = _radius(run, L, textbook)
    steps = constants.ball_steps(n, radius + _inner_bits(A, relaxation))
    formula = "2n(n+1)(R + r), from the radius 2^R to 2^-r"
    # A system without rows shows no relaxation, so only its bound tells whether it is weak.
    if textbook and not weak and (A or run.iteration_bound != steps):
        steps, formula = constants.strict_steps(n, L), "4(n+1)²L"
        if "radius" in run.notes:
            steps = 2 * (n + 1) * (n * (radius + 1) + (n + 1) * L)
            formula = "2(n+1)(n(R + 1) + (n+1)L), from the radius 2^R to the volume of Lemma 2.10"
    added = [side - whole for side, whole in zip(run.b or (), b, strict=True)]
    relaxation_rows = [_relaxation(added, relaxation)] if weak and added else []
    return _compared(run, L, source, steps, formula, *relaxation_rows, radius_row)


def _sliding_parameters(run: Formulation, A: sizes.Rows, b: list[mpq], n: int) -> Parameters:
    """Check a run with a sliding objective. Its radius and relaxation depend on the runs before it."""
    _require_integers(run, [b, run.c or ()])
    steps = constants.ball_steps(n, _whole_note(run, "radius_bits") + _whole_note(run, "relaxation_bits") + 1)
    return _compared(run, sizes.hadamard_size(A, b, n), _DEFAULT_L, steps, "2n(n+1)(R + r + 1)")


def _require_integers(run: Formulation, rows: sizes.Rows) -> None:
    if any(value.denominator != 1 for row in rows for value in row):
        raise InputError(f"a run of {run.method} needs integer coefficients, since they define its L")


def _radius(run: Formulation, L: int, textbook: bool) -> tuple[int, Lemma]:
    """Return log₂ of the first radius that is allowed, and its row. The default may try a ball below 2^L."""
    bits, note = _whole_note(run, "radius_bits"), "log₂ of the first radius, against L"
    if radius := user_option(run, "radius"):
        note = "log₂ of the first radius, against the user's, rounded up"
        return radius_bits_of(radius), compare("ellipsoid radius", bits, "=", radius_bits_of(radius), note)
    row = compare("ellipsoid radius", bits, "=" if textbook else "≤", L, note)
    return (L if textbook else min(bits, L)), row


def _relaxation(added: list[mpq], bits: int) -> Lemma:
    """Return the row which checks that 2^-bits was added to every side."""
    expected = mpq(1, 1 << bits)
    furthest = max(added, key=lambda value: abs(value - expected))
    return compare("ellipsoid relaxation", furthest, "=", expected, f"what is added to b, against 2^-{bits}")


def _inner_bits(A: sizes.Rows, slack_bits: int) -> int:
    """Return an r such that a move of 2^-r uses at most half of a slack of 2^-slack_bits in any row."""
    longest = max((sum(map(abs, row), ZERO) for row in A), default=ZERO)
    return slack_bits + sizes.log_up(max(int(longest), 1)) + 1
