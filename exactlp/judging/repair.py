"""Turn duals that are nearly feasible into a certificate of an exact bound, without solving the LP."""

from collections.abc import Iterator
from fractions import Fraction

from gmpy2 import mpq

from exactlp.base.rationals import to_fraction
from exactlp.lp.certificate import Certificate, multipliers_in, proven_range, try_prove
from exactlp.lp.evidence import Bounded
from exactlp.lp.model import Model
from exactlp.lp.vector import Vector

# A double is taken for a fraction with at most this denominator, if it is within this relative distance.
_SIMPLE_DENOMINATOR, _SIMPLE_DISTANCE = 10**4, Fraction(1, 10**7)


def repairs(model: Model, duals: Vector) -> Iterator[Certificate]:
    """Yield certificates of the bounds of exactly feasible duals near these, the cheapest to find first."""
    sign = 1 if model.sense == "min" else -1
    allowed = {
        i: duals.value(i)
        for i, y in duals.entries.items()
        if (model.rows[i].lower if sign * y > 0 else model.rows[i].upper) is not None
    }
    simple = Vector.of({i: _simplest(y) for i, y in allowed.items()})
    for candidate in (simple, Vector.of(allowed)):
        if certificate := try_prove(model, Bounded(candidate)):
            yield certificate
    if (shifted := _shifted(model, duals)) and (certificate := try_prove(model, Bounded(shifted))):
        yield certificate


def _simplest(value: mpq) -> mpq:
    exact = to_fraction(value)
    simple = exact.limit_denominator(_SIMPLE_DENOMINATOR)
    return mpq(simple) if abs(simple - exact) <= _SIMPLE_DISTANCE * (1 + abs(exact)) else value


def _shifted(model: Model, duals: Vector) -> Vector | None:
    """Project and shift the duals, as the safe bounds of a workspace do."""
    import numpy as np

    from exactlp.methods.auto.highs.float_lp import in_floats
    from exactlp.methods.auto.highs.safe_bounds import SafeBounds, scaled_duals
    from exactlp.methods.auto.highs.tables import Tables

    lp, data = in_floats(tables := Tables(model)), model.data
    bounds = SafeBounds(model)
    with np.errstate(all="ignore"):
        y = bounds.on_equations(lp, tables.sign * scaled_duals(lp, duals.dense(len(model.row_names))))
        found = bounds.bound(lp, y, data.numbers(data.lower), data.numbers(data.upper))
    return None if found is None else found.multipliers


def for_integers(certificate: Certificate, model: Model) -> Certificate:
    """Return the certificate of the same multipliers for the integer `model`, as a tree of one leaf.

    They are those of a bound, an optimum or a contradiction of its relaxation.
    """
    from exactlp.integer.proof import Proof, combination_of
    from exactlp.solving.integers import solve_integer

    if proven_range(certificate)[1] is None:  # The search closes its root by the same contradiction.
        return solve_integer(model, mpq(0), None).certificate
    proof, duals, n = Proof(model), multipliers_in(certificate), len(model.columns)
    replay = proof.replay
    # The checker has scaled each row and the objective to coprime integers.
    unit, multipliers = replay.sign * mpq(*replay.factor), {}
    for i in sorted(duals.entries):
        scaled, row = replay.variables[n + i].coefficients, model.rows[i].entries
        multipliers[n + i] = unit * duals.value(i) * (row[0][1] / scaled[0] if row else 1)
    combination = combination_of(1, multipliers)
    bound = proof.bound_by(combination)
    assert bound is not None
    proof.leave_open(bound, combination)
    return proof.finish("limit")
