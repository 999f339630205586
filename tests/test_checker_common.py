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


def with_rays(entries, *claims):
    """Claims, each as (sense, changes), that x is unbounded along one common ray, where x ≥ 0 and y ≤ 0."""
    ends = {"x": ("0", None), "y": (None, "0")}
    columns = [{"name": name, "cost": "0", "lower": low, "upper": high} for name, (low, high) in ends.items()]
    claim = {"name": "x", "offset": "0", "costs": [[0, "1"]], "status": "unbounded", "point": 0, "ray": 0}
    return {
        "format": "exactlp-certificate",
        "version": 3,
        "model": {"name": "", "sense": "min", "offset": "0", "columns": columns, "rows": []},
        "points": [[None, {"denominator": "1", "entries": []}]],
        "common": [[[j, str(rate)] for j, rate in enumerate(entries)]],
        "claims": [claim | {"sense": sense, "changes": changes} for sense, changes in claims],
    }


def test_a_common_ray_is_written_as_it_was_read():
    document = with_rays([1, -1], ("max", []), ("max", [[1, None, None]]), ("max", []))
    assert exactlp.check(document).to_dict() == document


@pytest.mark.parametrize(
    ("document", "cause"),
    [
        (with_rays([1, 1], ("max", [])), "breaks a bound of column 'y'"),
        (with_rays([1, 1], ("max", [[1, None, None]]), ("max", [])), "breaks a bound of column 'y'"),
        (with_rays([1, -1], ("max", []), ("max", [[1, "0", "0"]])), "breaks a bound of column 'y'"),
        (with_rays([1, -1], ("max", []), ("min", [])), "does not improve"),
        (with_rays([1, -1, 1], ("max", [])), "out of range"),
        (with_rays([1, -1], ("max", [])) | {"common": []}, "no common vector 0"),
    ],
)
def test_a_common_ray_is_judged_for_each_claim(document, cause):
    with pytest.raises(checker.InvalidCertificate, match=cause):
        checker.verify(checker.parse(document))


@pytest.mark.parametrize("name", ["proof.json", "proof.json.gz"])
def test_short_claims_on_a_long_row_are_saved_within_the_work_limit(name, tmp_path, monkeypatch):
    row = {"name": "r", "lower": "0", "upper": None, "entries": [[j, "1"] for j in range(200)]}
    columns = [{"name": f"x{j}", "cost": "0", "lower": None, "upper": "0"} for j in range(200)]
    claim = {"name": "c", "sense": "min", "offset": "0", "costs": [], "changes": [], "status": "bound"}
    claim |= {"objective": "0", "multipliers": {"denominator": "1", "entries": [[0, "1"]]}}
    document = with_rays([]) | {"claims": [claim] * 100}
    document["model"] |= {"columns": columns, "rows": [row]}
    certificate = exactlp.check(document)
    monkeypatch.setattr(checker, "BASE_WORK", 0)
    monkeypatch.setattr(checker, "WORK_PER_BYTE", 100)
    with pytest.raises(exactlp.LimitReached):
        exactlp.check(document)
    certificate.save(tmp_path / name)
    assert exactlp.check(tmp_path / name).to_dict() == document
