"""Look for a certificate of the same claim whose proof is shorter. The checker decides on each."""

from collections.abc import Iterator

from gmpy2 import mpq

from exactlp.base.errors import LimitReached
from exactlp.base.rationals import ONE, ZERO, integer_scale
from exactlp.base.runtime import warn
from exactlp.checker import InvalidCertificate
from exactlp.lp.certificate import (
    Certificate,
    multipliers_in,
    objective_of,
    point_in,
    proven_range,
    ray_in,
    try_prove,
)
from exactlp.lp.derivation import Derivation, direction_of, length_of, weights_of
from exactlp.lp.evidence import Evidence, Optimal, Unbounded, evidence_for
from exactlp.lp.model import Column, Model, Row, costs_of, first_crossed, recession_of, values_at
from exactlp.lp.vector import Vector
from exactlp.writeups.facts import facts_of
from exactlp.writeups.short_sums import TERM_LENGTH, sums_to
from exactlp.writeups.sparsity import sparse_points

_TRIES, _POINT_TRIES = 24, 3


def shortened(certificate: Certificate) -> Certificate:
    """Return the shortest certificate found, which may be this one. A time limit only ends the search."""
    best = certificate
    try:
        for best in _ever_shorter(certificate):  # noqa: B007, as the last one is wanted
            pass
    except LimitReached:
        warn("the time limit ended the search for a short proof, so this is the shortest so far")
    return best


def _ever_shorter(best: Certificate) -> Iterator[Certificate]:
    if best.model.integral and best.status != "unbounded":
        from exactlp.writeups.short_cases import ever_shorter_trees

        yield from ever_shorter_trees(best)
        return
    for candidates in (_with_other_multipliers, _with_other_ray, _with_other_point):
        terms, length = _size(best)
        for evidence in candidates(best):
            if (found := _proven(best.model, evidence)) is not None:
                found_terms, found_length = _size(found)
                is_same = proven_range(found) == proven_range(best)
                if is_same and found_terms <= terms and found_length < length:
                    best, length = found, found_length
                    yield best


def _proven(model: Model, evidence: Evidence) -> Certificate | None:
    if not (model.integral and isinstance(evidence, Unbounded)):
        return try_prove(model, evidence)
    from exactlp.writeups.case_steps import unbounded_certificate

    try:
        return unbounded_certificate(model, evidence.point, evidence.ray)
    except InvalidCertificate:  # The point was found for the relaxation, and may be fractional.
        return None


def _size(certificate: Certificate) -> tuple[int, int]:
    """Return the number of terms and values that the proof lists, and about how many characters they take."""
    vectors = point_in(certificate), ray_in(certificate)
    numbers = [vector.value(j) for vector in vectors for j, value in vector.entries.items() if value]
    if certificate.status != "unbounded":
        numbers += [step.weight for step in Derivation(certificate).steps()]
    return len(numbers), TERM_LENGTH * len(numbers) + length_of(numbers)


def _with_other_multipliers(certificate: Certificate) -> Iterator[Evidence]:
    model, direction, point = certificate.model, direction_of(certificate), point_in(certificate)
    if certificate.status == "unbounded" or first_crossed(model) or not (used := weights_of(certificate)):
        return
    facts, n, (_, bound) = facts_of(model), len(model.columns), proven_range(certificate)
    target = None if bound is None else {j: direction * cost for j, cost in costs_of(model)}
    total = None if bound is None else direction * (bound - model.offset)
    if certificate.status == "optimal":
        # By complementary slackness, the optimal multipliers are those of the bounds that the point attains.
        values = values_at(model, point.dense(n))
        facts = [fact for fact in facts if fact.item is not None and values[fact.item] == fact.value]
        total = None
    start = {fact: ONE for fact in facts if (fact.item, fact.side) in used}
    for weights in sums_to(target, dict.fromkeys(facts, ONE), start, _TRIES, total):
        multipliers: dict[int, mpq] = {}
        for fact, weight in weights.items():
            if fact.item is not None and (i := fact.item - n) >= 0:
                multipliers[i] = multipliers.get(i, ZERO) + direction * fact.side * weight
        yield evidence_for(certificate.status, point, Vector.of(multipliers))


def _with_other_ray(certificate: Certificate) -> Iterator[Evidence]:
    if certificate.status != "unbounded":
        return
    model = certificate.model.relaxation()
    slope = ONE if model.sense == "max" else -ONE
    improves = Row("", slope, slope, costs_of(model))
    for ray in _sparse_vectors(recession_of(model), [improves], ray_in(certificate)):
        scale = integer_scale(list(ray.entries.values()))
        yield Unbounded(point_in(certificate), Vector({j: value * scale for j, value in ray.entries.items()}))


def _with_other_point(certificate: Certificate) -> Iterator[Evidence]:
    model, known = certificate.model, point_in(certificate)
    if not known.entries:
        return
    if certificate.status == "unbounded":
        yield from (Unbounded(point, ray_in(certificate)) for point in _sparse_vectors(model, [], known))
        return
    value = objective_of(certificate) - model.offset
    for point in _sparse_vectors(model, [Row("", value, value, costs_of(model))], known):
        yield Optimal(point, multipliers_in(certificate))


def _sparse_vectors(model: Model, more_rows: list[Row], known: Vector) -> Iterator[Vector]:
    """Yield points with few nonzeros that also meet `more_rows`. Each column has a part for each sign."""
    parts, columns, places = list[tuple[int, int]](), list[Column](), dict[int, list[int]]()
    for j, column in enumerate(model.columns):
        for sign, near, far in ((1, column.lower, column.upper), (-1, column.upper, column.lower)):
            if far is None or sign * far > 0:
                places.setdefault(j, []).append(len(parts))
                lower = ZERO if near is None else max(ZERO, sign * near)
                columns.append(Column(str(len(parts)), ONE, lower, None if far is None else sign * far))
                parts.append((j, sign))
    rows = tuple(
        Row(str(i), lower, upper, tuple((k, parts[k][1] * a) for j, a in entries for k in places.get(j, ())))
        for i, (_, lower, upper, entries) in enumerate([*model.rows, *more_rows])
    )
    start = [k for k, (j, sign) in enumerate(parts) if sign * known.value(j) > 0]
    for point in sparse_points(Model(tuple(columns), rows), start, _POINT_TRIES):
        values: dict[int, mpq] = {}
        for k, value in point.items():
            values[parts[k][0]] = values.get(parts[k][0], ZERO) + parts[k][1] * value
        yield Vector.of(values)
