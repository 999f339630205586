"""`--short` finds few terms, keeps the claim, and is never worse than the plain proof."""

import re
from itertools import combinations

import pytest
from hypothesis import given, settings

import exactlp
from exactlp.base.runtime import stopping_at
from exactlp.writeups import sparsity
from tests.integer.models import integer_model, knapsacks
from tests.integer_checker_cases import header
from tests.support import brute_force, make_model, small_models
from tests.writeups.cases import chain, replayed
from tests.writeups.reading import Referee, assert_states
from tests.writeups.shannon import han

heavy = pytest.mark.heavy


def multipliers(text):
    return re.findall(r"(?m)^ +(\S+) × \((?=[^\[]*?[≤≥=<>] \S+\)\s+\[)(?!.*\) [≤≥])", text)


@pytest.mark.parametrize("form", ["cone", "normalised", "infeasible"])
@pytest.mark.parametrize(
    ("n", "is_free", "seed"),
    [
        (6, False, 1),
        *(
            pytest.param(n, is_free, seed, marks=heavy)
            for n in (7, 8)
            for is_free, seed in ((True, None), (False, 2))
        ),
    ],
)
def test_hans_inequality_takes_a_term_for_each_pair(n, is_free, seed, form, written):
    text = written(model := han(n, form=form, is_free=is_free, seed=seed), short=True)
    denials = 1 if form == "infeasible" else 0
    assert set(found := multipliers(text)) == {"1"} and len(found) <= n * (n - 1) // 2 + denials
    if n == 6:
        assert_states(referee := Referee(text), model)
        assert referee.verdict[:2] == (("infeasible", None) if denials else ("optimal", 0))


@settings(max_examples=30)
@given(model=small_models(max_rows=6))
def test_a_short_proof_is_true_and_no_longer(model, written):
    solution = exactlp.solve(model)
    plain, short = (written(solution, short=short) for short in (False, True))
    assert Referee(short).verdict[:2] == brute_force(model)
    assert len(multipliers(short)) <= len(multipliers(plain))


def two_ways():
    """A certificate that Σx ≥ 2 by a third of each of six rows, where two rows would do."""
    rows = [(1, [int(j in pair) for j in range(4)], None) for pair in combinations(range(4), 2)]
    document = exactlp.solve(make_model([1] * 4, rows)).certificate.to_dict()
    return exactlp.check(
        document | {"multipliers": {"denominator": "3", "entries": [[i, "1"] for i in range(6)]}}
    )


def test_a_certificate_is_shortened_in_words_and_for_coq(cli):
    two_ways().save("proof.json")
    assert len(multipliers(cli("proof", "proof.json").out)) == 6
    assert multipliers(cli("proof", "proof.json", "--short").out) == ["1", "1"]
    exports = []
    for flags in ([], ["--short"]):
        assert cli("proof", "proof.json", "--out", "proof.v", *flags).code == 0
        with open("proof.v", encoding="utf-8") as file:
            exports.append(file.read())
    assert len(exports[1]) < len(exports[0])


@pytest.mark.parametrize("is_integer", [False, True])
def test_an_unbounded_model_gets_a_sparse_point_and_ray(is_integer, written):
    first = header([-1, -1, -1], [(1, [1, 1, 1], None)], [(None, None)] * 3)
    certificate = replayed(first, "point 1 0:5 1:-7 2:9; ray 0:3 1:4 2:5; open; end unbounded -7 none")
    if not is_integer:
        dense = {"denominator": "1", "entries": [[0, "3"], [1, "4"], [2, "5"]]}
        document = exactlp.solve(certificate.model.relaxation()).certificate.to_dict()
        certificate = exactlp.check(document | {"point": dense, "ray": dense})
    text = written(certificate, short=True)
    assert Referee(text).verdict[0] == "unbounded"
    assert (
        len(re.findall(r"(?m)^  x\d (=|changes by) 1$", text))
        == len(re.findall(r"(?m)^  x\d [=c]", text))
        == 2
    )


def test_a_tree_gets_shorter(written):
    solution = exactlp.solve(knapsacks(7, 2))
    plain, short = (written(solution, short=short) for short in (False, True))
    assert Referee(short).verdict == Referee(plain).verdict and len(short) < len(plain)
    assert len(multipliers(short)) <= len(multipliers(plain))


def test_a_tree_is_replaced_by_a_smaller_one(written):
    """The certificate tries each x from 0 to 6, although z has no whole value at all."""
    first = header([0, 0, 0], [(1, [2, -2, 0], 1), (1, [0, 0, 2], 1)], [(0, 6), (None, None), (0, 1)])
    steps = [step.replace(" 2:", " 3:") for step in chain(6).to_dict()["steps"]]
    plain, short = (written(replayed(first, steps), short=short) for short in (False, True))
    assert Referee(short).verdict[0] == "infeasible"
    assert plain.count("Case") == 26 and short.count("Case") == 2


def test_a_rounded_cut_gets_its_small_coefficients_back(written):
    rows = [(-1, [-2, 4, 6], None), (1, [2, 4, 6], None)]
    first = header([0, 2, 3], rows, [(0, 1), (0, 1), (0, 1)], integers=[0])
    cut = "row 9 1:66667 2:100000; cut 9>=16666; split 0<=0; leaf 3 4:99999; leaf 3 3:99999"
    certificate = replayed(first, f"{cut}; open 49/100 100000 9:3; end limit none 49/100")
    plain, short = (written(certificate, short=short) for short in (False, True))
    assert Referee(short).verdict == Referee(plain).verdict and "66667" in plain and "66667" not in short


def test_the_search_repeats_itself(written):
    solution = exactlp.solve(han(5, is_free=False, seed=4))
    assert written(solution, short=True) == written(solution, short=True)


def test_wrong_doubles_leave_the_plain_proof(written, monkeypatch):
    monkeypatch.setattr(sparsity, "_NOISE", 1e9)
    assert written(two_ways(), short=True) == written(two_ways())


@pytest.mark.parametrize("model", [han(5), integer_model([1, 1], [(4, [2, 3], None)])], ids=["LP", "integer"])
def test_a_time_limit_only_ends_the_search(model, written):
    solution = exactlp.solve(model)
    with pytest.warns(exactlp.ModelWarning, match="shortest so far"):
        assert written(solution, short=True, time_limit=0) == written(solution)


def test_a_search_that_is_stopped_anywhere_has_a_true_certificate():
    class Countdown:
        def __init__(self, left):
            self.left = left

        def is_set(self):
            self.left -= 1
            return self.left < 0

    for checkpoints in (1, 10, 30, 60, 100):
        certificate = two_ways()
        with pytest.warns(exactlp.ModelWarning, match="shortest so far"), stopping_at(Countdown(checkpoints)):
            found = exactlp.writeups.shortest_found(certificate)
        assert exactlp.check(found).to_dict()["objective"] == "2"
