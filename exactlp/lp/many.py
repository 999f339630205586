"""A certificate with many claims about one LP: gathering the claims, and its file, which is version 3.

This file is trusted: `Prover` must keep exactly the claims that the checker has accepted.
"""

import json
from collections import Counter
from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from typing import Any

from gmpy2 import lcm, mpq, mpz

from exactlp import checker
from exactlp.lp.certificate import Certificate, claims_in, require_accepted, watched_sums
from exactlp.lp.claims import for_checker, pair_of
from exactlp.lp.documents import model_document, model_from_checker, number_text
from exactlp.lp.evidence import Claims
from exactlp.lp.model import Model
from exactlp.lp.vector import Vector


@dataclass(frozen=True, repr=False, eq=False)
class ManyCertificate(Certificate):
    """A Certificate whose evidence is Claims."""

    def __deepcopy__(self, _: object) -> "ManyCertificate":
        """It never changes, and pandas would copy it with each operation on a frame that holds it."""
        return self

    def _least_size(self, text: str, size: int) -> int:
        """Short claims may each read a long row. Where a rough count is near the limit, a replay counts."""
        if (
            _rough_steps(self.model, claims_in(self) or Claims(()))
            < checker.BASE_WORK + checker.WORK_PER_BYTE * size
        ):
            return 0
        budget = checker.Budget(checker.MAX_BYTES**2)
        with budget:
            checker.verify(checker.parse(json.loads(text)))
        return min(checker.MAX_BYTES // 2, (budget.spent - checker.BASE_WORK) // checker.WORK_PER_BYTE + 1)

    def to_dict(self) -> dict[str, Any]:
        """The certificate as the dictionary of its file format."""
        points, answers, simplification, common = claims_in(self) or Claims(())
        document = {"format": "exactlp-certificate", "version": 3, "model": model_document(self.model)}
        document["points"] = [[base, _vector(step)] for base, step in points]
        if common:
            document["common"] = [_vector(checker.Integers(1, entries))["entries"] for entries in common]
        if simplification is None:
            return document | {"claims": list(map(_answer, answers))}
        changes, implied, witnesses, interior = simplification
        document["simplification"] = {
            "changes": _changes(changes),
            "implied": [[*bound, _vector(y)] for bound, y in sorted(implied.items())],
            "witnesses": [[*bound, point] for bound, point in sorted(witnesses.items())],
            "interior": interior,
        }
        return document


def _rough_steps(model: Model, claims: Claims) -> int:
    """A generous count of a check's steps where the numbers are short, from the nonzeros that it reads."""
    data, simplification = model.data, claims.simplification
    in_column, starts = Counter(data.indices), data.starts
    duals = [answer.multipliers for answer in claims.answers]
    duals += simplification.implied.values() if simplification else ()
    primals = [point.step for point in claims.points]
    primals += [answer.ray for answer in claims.answers if not isinstance(answer.ray, int)]
    reads = sum(starts[i + 1] - starts[i] + 1 for y in duals for i in y.entries)
    reads += sum(in_column[j] + 1 for x in primals for j in x.entries)
    # A point with a base may break as many bounds as the origin does.
    reads += 2 * len(claims.common) * len(data.indices) + len(claims.points) * len(data.lower)
    return 1000 * reads


def _number(value: checker.Number) -> str:
    return number_text(mpq(*value))


def _vector(vector: checker.Integers) -> dict[str, Any]:
    entries = [[i, number_text(mpz(value))] for i, value in sorted(vector.entries.items())]
    return {"denominator": number_text(mpz(vector.denominator)), "entries": entries}


def _changes(changes: Mapping[int, checker.Bounds]) -> list[list[Any]]:
    return [[k, *(end and _number(end) for end in ends)] for k, ends in sorted(changes.items())]


def _answer(answer: checker.Answer) -> dict[str, Any]:
    writers: dict[str, Any] = {"objective": _number, "point": int, "multipliers": _vector}
    writers["ray"] = int if isinstance(answer.ray, int) else _vector
    parts = {key: writers[key](getattr(answer, key)) for key in checker.ANSWER_PARTS[answer.status]}
    if answer.common is not None and "multipliers" in parts:
        parts["common"] = [answer.common[0], number_text(mpz(answer.common[1]))]
    return {
        "name": answer.name,
        "sense": answer.sense,
        "offset": _number(answer.offset),
        "costs": [[j, _number(cost)] for j, cost in sorted(answer.costs)],
        "changes": _changes(answer.changes),
        "status": answer.status,
    } | parts


def from_checker(many: checker.Many) -> Certificate:
    """Return the Certificate of claims that the checker has read from a file."""
    claims = Claims(tuple(many.points), tuple(many.answers), many.simplification, tuple(many.common))
    return ManyCertificate(model_from_checker(many.model), claims.status, claims)


def integers_of(vector: Vector) -> checker.Integers:
    """Return a vector as integers over one denominator."""
    scale = lcm(1, 1, *{value.denominator for value in vector.entries.values()})
    entries = {i: pair_of(value * scale)[0] for i, value in vector.entries.items() if value}
    return checker.Integers(pair_of(mpq(vector.denominator * scale))[0], entries)


def bounds_of(lower: mpq | None, upper: mpq | None) -> checker.Bounds:
    return None if lower is None else pair_of(lower), None if upper is None else pair_of(upper)


def prove_simplification(
    model: Model, points: Iterable[checker.Point], simplification: checker.Simplification
) -> Certificate:
    """Return a certificate that the checker has accepted. Raises InvalidCertificate if the evidence fails."""
    return require_accepted(ManyCertificate(model, "simplified", Claims(tuple(points), (), simplification)))


class Prover:
    """The claims about `model` that the checker has accepted so far. Its `ledger` holds their points.

    The caller must not change a point, a common vector or an answer once it has handed it in.
    """

    def __init__(self, model: Model) -> None:
        self.model, self._answers = model, list[checker.Answer]()
        with watched_sums():
            self.ledger = checker.Ledger(for_checker(model))

    def add(self, answer: checker.Answer) -> None:
        """Keep an answer. Raises InvalidCertificate, and keeps nothing, if the checker rejects it."""
        self.ledger.check(answer)
        self._answers.append(answer)

    def certificate(self) -> Certificate:
        """Return the certificate of the answers so far, with just the points and vectors that they use."""
        known, answers = self.ledger.points, list(self._answers)
        used = {answer.point for answer in answers if "point" in checker.ANSWER_PARTS[answer.status]}
        used |= {base for index in used if (base := known[index].base) is not None}

        # The checker works out a base's rows once for each stretch of points that share it.
        def by_base(index: int) -> tuple[int, int]:
            return index if (base := known[index].base) is None else base, index

        numbers = {index: new for new, index in enumerate(sorted(used, key=by_base))}
        points = tuple(
            checker.Point(None if base is None else numbers[base], step)
            for base, step in map(known.__getitem__, numbers)
        )
        rays = {a.ray for a in answers if isinstance(a.ray, int) and a.status == "unbounded"}
        parts = {a.common[0] for a in answers if a.common and "multipliers" in checker.ANSWER_PARTS[a.status]}
        shared = sorted(rays | parts)
        places = {index: new for new, index in enumerate(shared)}
        renumbered = tuple(
            answer._replace(
                point=numbers.get(answer.point, -1),
                common=answer.common and (places.get(answer.common[0], -1), answer.common[1]),
                ray=places.get(answer.ray, -1) if isinstance(answer.ray, int) else answer.ray,
            )
            for answer in answers
        )
        common = tuple(self.ledger.common[index] for index in shared)
        certificate = ManyCertificate(self.model, "claims", Claims(points, renumbered, None, common))
        vars(certificate)["_accepted"] = True
        return certificate
