"""Make a cut exact, from the cases of its proof.

Floats choose the cases and their multipliers. The cut's coefficients and its right-hand side are then found
in integers, so that it holds whatever they chose. Compare Eifler and Gleixner, "Safe and verified Gomory
mixed-integer cuts in a rational mixed-integer program framework".
"""

import math
from collections import defaultdict
from collections.abc import Iterable, Mapping
from typing import Any, NamedTuple

import numpy as np
from gmpy2 import mpq

from exactlp.integer.cuts.vertex import Cut
from exactlp.integer.proof import Proof, bound_text, terms_text
from exactlp.integer.relaxation import Form, Relaxation, central_exponent, scaled
from exactlp.methods.auto.highs.tables import Flags

_DIGITS = 6  # of a cut's largest coefficient
_SPARE_DIGITS = 6  # that the multipliers have beyond those
_MOST_DIGITS = 200  # A double has to hold their scale.


class Scale(NamedTuple):
    """A cut in floats is multiplied by `factor`, and its multipliers by `weight` as well."""

    factor: float
    weight: int


class Case(NamedTuple):
    """A leaf of a cut's proof, and the `steps` that lead to it from the leaf before.

    Its `multipliers`, by name, give Σ total·x ≥ value. `bounds` has the side and the value of each column's
    bound that only holds in this case.
    """

    steps: list[str]
    multipliers: dict[int, int]
    total: dict[int, int]
    value: mpq
    bounds: Mapping[int, tuple[int, int]] = {}


def scale_for(largest: float, rows: Iterable[Form], exponent: int = 0) -> Scale | None:
    """The scale for a cut with this largest coefficient, from these rows and one of the size 10^exponent."""
    digits = _SPARE_DIGITS + max(0, exponent, *(row.exponent for row in rows))
    if not 1e-6 < largest < 1e9 or digits > _MOST_DIGITS:
        return None
    return Scale(10.0 ** (_DIGITS - 1 - math.floor(math.log10(largest))), 10**digits)


def multipliers_in_wholes(
    lp: Relaxation, multipliers: Mapping[int, float], scale: Scale
) -> tuple[dict[int, int], dict[int, int], mpq]:
    """Round the multipliers of the LP's rows. Returns them by name, with their `total` and its `value`."""
    wholes, total, value = {}, defaultdict[int, int](int), mpq(0)
    for i, y in multipliers.items():
        row = lp.rows[i]
        whole = round(y * scale.factor * scale.weight / 10.0**row.exponent)
        if whole and (bound := row.lower if whole > 0 else row.upper) is not None:
            wholes[row.name], value = whole, value + whole * bound
            for j, a in zip(row.columns.tolist(), row.coefficients, strict=True):
                total[j] += whole * a
    return wholes, total, value


def cut_by_cases(
    proof: Proof,
    lp: Relaxation,
    cases: list[Case],
    scale: Scale,
    from_upper: Flags,
    given: Mapping[int, float],
) -> Cut | None:
    """The cut that holds in all the cases, or None if a column lacks a bound that this needs.

    Each coefficient is the weakest that a case needs, unless it is `given`.
    """
    terms, reached, weight = {}, [case.value for case in cases], scale.weight
    for j in sorted(set(given).union(*(case.total for case in cases))):
        totals, (lower, upper) = [case.total.get(j, 0) for case in cases], lp.exact_bounds[j]
        wanted = min(totals) if from_upper[j] else max(totals)
        if j in given:
            whole = round(given[j] * scale.factor)
        elif upper is None:
            whole = -(-wanted // weight)
        else:
            whole = wanted // weight if lower is None else (wanted + weight // 2) // weight
        for k, total in enumerate(totals):
            if rest := whole * weight - total:
                end: Any = lower if rest > 0 else upper
                if j in given and (own := cases[k].bounds.get(j)) and own[0] * rest > 0:
                    end = own[1]
                if end is None:
                    return None
                if end:
                    reached[k] += rest * end
        if whole:
            terms[j] = whole
    return cut_of(proof, lp, terms, min(reached) / weight, cases, weight) if terms else None


def cut_of(
    proof: Proof, lp: Relaxation, terms: dict[int, int], value: mpq, cases: list[Case], weight: int
) -> Cut:
    """The cut Σ terms·x ≥ value, whose multiple by `weight` each case proves."""
    divisor, columns = math.gcd(*terms.values()), np.array(list(terms))
    coefficients, integral = [a // divisor for a in terms.values()], bool(lp.is_integer[columns].all())
    if integral:
        value = mpq(-(-value // divisor))
    else:
        spare = 10**_SPARE_DIGITS if divisor > 1 else 1
        value = mpq(value * spare // divisor, spare)
    name, names = proof.new_name(), [lp.column_names[j] for j in terms]
    steps = [
        f"row {name}{terms_text(zip(names, coefficients, strict=True))}",
        f"cut {bound_text(name, 1, value)}",
    ]
    for case in cases:
        shared = math.gcd(weight * divisor, *case.multipliers.values())
        multipliers = terms_text((row, y // shared) for row, y in case.multipliers.items())
        steps += [*case.steps, f"leaf {weight * divisor // shared}{multipliers}"]
    exponent = central_exponent([max(map(abs, coefficients))])
    values = scaled(coefficients, exponent)
    form = Form(name, columns, coefficients, mpq(0), value, None, integral, exponent, values)
    return Cut(form, steps, [row for case in cases for row in case.multipliers])
