"""A claim whose multipliers have a common part is judged as if they were written out."""

import random
from fractions import Fraction

import pytest

import exactlp
from exactlp import checker


def low_or_high(document, y, costs, changes, side):
    """Return the multipliers' bound by its definition, or None if it needs an absent bound."""
    columns, rows = document["model"]["columns"], document["model"]["rows"]
    ends = [(item["lower"], item["upper"]) for item in columns + rows]
    for k, *pair in changes:
        ends[k] = pair
    reduced = list(costs)
    for row, weight in zip(rows, y, strict=True):
        for j, a in row["entries"]:
            reduced[j] -= weight * Fraction(a)
    terms = [(f, pair[f * side < 0]) for f, pair in zip(reduced + y, ends, strict=True) if f]
    return None if any(end is None for _, end in terms) else sum(f * Fraction(end) for f, end in terms)


def random_case(seed):
    """Return a certificate with one claim of a bound, and whether that bound exists."""
    chance = random.Random(seed)

    def integers(size):
        return [chance.choice((0, 0, 1, -1, 2, -3)) for _ in range(size)]

    def sparse(values):
        return [[i, str(value)] for i, value in enumerate(values) if value]

    def ends():
        return [chance.choice((None, *[str(Fraction(k, 2)) for k in range(-3, 4)])) for _ in range(2)]

    def item(name, **more):
        return dict(zip(("lower", "upper"), ends(), strict=True), name=name, **more)

    columns = [item(f"x{j}", cost="0") for j in range(4)]
    rows = [item(f"r{i}", entries=sparse([Fraction(a, 3) for a in integers(4)])) for i in range(3)]
    model = {"name": "", "sense": "min", "offset": "0", "columns": columns, "rows": rows}
    common, own, costs, weight = integers(3), integers(3), integers(4), chance.randint(-2, 2)
    changes, side = [[k, *ends()] for k in range(7) if chance.random() < 0.2], chance.choice((1, -1))
    document = {"format": "exactlp-certificate", "version": 3, "model": model, "points": []}
    y = [Fraction(a + weight * b, 2) for a, b in zip(own, common, strict=True)]
    bound = low_or_high(document, y, costs, changes, side)
    claim = {
        "name": "c",
        "sense": "min" if side > 0 else "max",
        "offset": "0",
        "costs": sparse(costs),
        "changes": changes,
        "status": "bound",
        "objective": str(bound or 0),
        "multipliers": {"denominator": "2", "entries": sparse(own)},
        "common": [0, str(weight)],
    }
    return document | {"common": [sparse(common)], "claims": [claim]}, bound is not None


def test_the_bound_is_that_of_the_sum():
    valid = 0
    for seed in range(1000):
        document, exists = random_case(seed)
        if exists:
            checker.verify(checker.parse(document))
            valid += 1
            claim = document["claims"][0]
            claim["objective"] = str(Fraction(claim["objective"]) + Fraction((-1) ** seed, 12))
        with pytest.raises(checker.InvalidCertificate, match="another bound" if exists else "it has none"):
            checker.verify(checker.parse(document))
    assert 300 < valid < 900


def valid_case():
    return next(document for document, exists in map(random_case, range(100)) if exists)


def test_the_common_vectors_are_written_as_they_were_read():
    assert exactlp.check(valid_case()).to_dict() == valid_case()


@pytest.mark.parametrize("multiple", [[1, "1"], [-1, "1"], [0, "1/2"], [0, 1], [0], None, "0", ["0", "1"]])
def test_a_malformed_multiple_is_invalid(multiple):
    document = valid_case()
    document["claims"][0]["common"] = multiple
    with pytest.raises(checker.InvalidCertificate):
        checker.verify(checker.parse(document))


@pytest.mark.parametrize(
    "vectors", [None, {}, [], [None], [[[3, "1"]]], [[[0, "1/2"]]], [[[0, "1"], [0, "1"]]]]
)
def test_malformed_common_vectors_are_invalid(vectors):
    document = valid_case() | {"common": vectors}
    with pytest.raises(checker.InvalidCertificate):
        checker.verify(checker.parse(document))
