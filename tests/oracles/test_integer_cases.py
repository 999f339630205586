"""The integer programs that oracles and hunts make: their truths, rewritings and mutants."""

import csv
import math
from fractions import Fraction
from itertools import product
from pathlib import Path
from random import Random

import pytest
import scipy.optimize
from hypothesis import given, settings

import exactlp
from exactlp.oracles import batches, cases
from exactlp.oracles.integer import drawing, rewriting
from exactlp.oracles.integer.families import INTEGER_FAMILIES
from exactlp.oracles.shrinking import shrink
from exactlp.oracles.solvers import as_readers_agree, float_readable
from exactlp.testing import assert_solves, lps
from tests.support import answer, mora


@pytest.fixture(autouse=True)
def in_a_scratch_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


def drawn(family, seed, size=3):
    return INTEGER_FAMILIES[family](Random(seed), size, 5).model("case")


def optimal_points(model):
    """Enumerate a pure integer program with few points, or return None for another."""
    if len(model.integers) < len(model.columns) or any(None in column[2:] for column in model.columns):
        return None
    ranges = [range(math.ceil(column.lower), math.floor(column.upper) + 1) for column in model.columns]
    if math.prod(map(len, ranges)) > 1000:
        return None

    def meets(row, x):
        value = sum(a * x[j] for j, a in row.entries)
        return (row.lower is None or row.lower <= value) and (row.upper is None or value <= row.upper)

    points = (x for x in product(*ranges) if all(meets(row, x) for row in model.rows))
    values = [sum(column.cost * v for column, v in zip(model.columns, x, strict=True)) for x in points]
    return [value for value in values if value == min(values)]


def test_an_enumeration_agrees_with_the_oracles():
    seen = set()
    for case in exactlp.generate_oracles(66, integer=True, size=2):
        assert case.model.integral and case.margin is None
        if (best := optimal_points(case.model)) is not None:
            expected = ("optimal", best[0], len(best) == 1) if best else ("infeasible", None, None)
            assert (case.status, case.objective, case.unique) == expected
            seen.add(case.unique)
    assert seen == {True, False, None}


def test_an_oracle_folder_is_the_same_each_time_and_can_be_audited(cli):
    for folder in ("first", "second"):
        assert cli("oracle", "--integer", "--out", folder, "--count", 12, "--size", 3).code == 0
    first, second = ({p.name: p.read_bytes() for p in Path(name).iterdir()} for name in ("first", "second"))
    assert first == second and len(first) == 25
    for line in csv.DictReader(first["expected.tsv"].decode().splitlines(), delimiter="\t"):
        model = exactlp.read(path := Path("first", line["file"]))
        assert exactlp.check(path.with_suffix(".cert.json"), model).status == line["status"]
        assert (model.integral, line["margin"]) == (True, "")
    ran = cli("audit", "first", "--solver", "highs", "--json")
    assert (ran.code, {found["verdict"] for found in ran.objects} - {"within_tolerance"}) == (0, {"exact"})
    assert {"gcds", "cliques", "big-ms"} < {found["family"] for found in ran.objects}


def test_a_family_belongs_to_one_kind_of_model():
    with pytest.raises(exactlp.InputError, match="add --integer"):
        exactlp.generate_oracles(1, "gcds")
    with pytest.raises(exactlp.InputError, match=r"unknown integer family 'cycling'.*gcds"):
        exactlp.generate_oracles(1, "cycling", integer=True)


def test_a_case_that_is_not_settled_is_skipped_and_changes_no_other(monkeypatch):
    monkeypatch.setattr(cases, "_SEARCH_SECONDS", 0)
    with pytest.warns(exactlp.ModelWarning, match="integer-cuts-0-0000 is skipped"):
        assert list(exactlp.generate_oracles(1, "cuts", integer=True)) == []

    def hunted(skipped):
        models, settle = [], batches.settle

        def settle_or_skip(model, seconds):
            models.append(model)
            return None if len(models) in skipped else settle(model, seconds)

        with monkeypatch.context() as patch:
            patch.setattr(batches, "settle", settle_or_skip)
            assert list(exactlp.hunt(exactlp.linprog, None, cases=6, integer=True)) == []
        return models

    with pytest.warns(exactlp.ModelWarning, match="cases skipped: 2,"):
        assert hunted({1, 3}) == hunted(())


@pytest.mark.parametrize("rewrite", rewriting.REWRITES, ids=lambda rewrite: rewrite.__name__)
def test_a_rewrite_keeps_the_answer(rewrite, monkeypatch):
    monkeypatch.setattr(rewriting, "REWRITES", (rewrite,))
    models = [drawn(family, seed) for seed in range(2) for family in ("gcds", "free-integers", "combined")]
    others = [rewriting.rewritten(Random(seed), model) for seed, model in enumerate(models)]
    assert others != models and all(other.integral for other in others)
    assert [answer(exactlp.solve(m)) for m in others] == [answer(exactlp.solve(m)) for m in models]


def test_every_solver_gets_just_the_model_that_is_proven():
    """The mutants are of an LP, of a small integer program, and of a large one and its relaxation."""
    large = drawn("cuts", 0, size=45)
    parents = [
        exactlp.solve(m) for m in (as_readers_agree(mora()), drawn("combined", 1), large, large.relaxation())
    ]
    for seed in range(150):
        model = drawing.integer_case(Random(seed), parents, [])
        assert model.integral and as_readers_agree(model) == model
        assert all(None in column[2:] or column.lower <= column.upper for column in model.columns)
        Path("case.mps").write_text(float_readable(model))
        assert exactlp.read("case.mps") == model


def test_shrinking_keeps_an_integer_and_simplifies_the_rest():
    def has_a_gap(model):
        whole, relaxed = exactlp.solve(model), exactlp.solve(model.relaxation())
        return whole.status == "optimal" and whole.objective != relaxed.objective

    model = exactlp.model_from_arrays([-9, -7, 3], [[40, 60, 1]], [130], bounds=(0, 50), integrality=1)
    small = shrink(model, has_a_gap)
    assert (len(small.columns), len(small.integers), has_a_gap(small)) == (1, 1, True)
    assert shrink(model, lambda _: True).integral


@settings(max_examples=8)
@given(lps(integer=True, max_size=3))
def test_a_strategy_draws_integer_programs(case):
    assert case.model.integral
    assert assert_solves(exactlp.linprog, case).verdict == "exact"


def test_assert_solves_fails_a_solver_that_ignores_integrality():
    model = exactlp.model_from_arrays([-1], [[2]], [3], integrality=1)
    assert assert_solves(scipy.optimize.linprog, model).objective == Fraction(-1)
    with pytest.raises(AssertionError, match="not integral"):
        assert_solves(lambda integrality, **rest: scipy.optimize.linprog(**rest), model)


def test_the_known_errors_come_once_each_and_keep_their_fractional_bounds():
    known = list(exactlp.generate_oracles(1000, "known-errors", integer=True))
    assert len({case.name for case in known}) == len(known) > 10 and all(
        case.model.integral for case in known
    )
    assert any(
        column.lower and column.lower.denominator > 1 for case in known for column in case.model.columns
    )
