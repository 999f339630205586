from fractions import Fraction
from itertools import islice

import pytest
from gmpy2 import mpq, mpz
from hypothesis import given, settings
from hypothesis import strategies as st

import exactlp
from exactlp.methods.ellipsoid import search
from exactlp.methods.ellipsoid.system import System
from exactlp.theory import constants, enumeration, polyhedron, sizes
from tests.support import DATA, EXAMPLES, dense_model, make_model, mora, needs_data

MORA = EXAMPLES / "mora.lp"


def rows(report):
    return {lemma.name: lemma for lemma in report.lemmas}


def test_moras_example_by_hand(cli):
    (report,) = cli("lemmas", MORA, "--json").objects
    found = {lemma["name"]: lemma for lemma in report["lemmas"]}
    assert all(lemma["holds"] and lemma["complete"] for lemma in found.values())
    pairs = [(found[name]["value"], found[name]["bound"]) for name in ("2.6 size", "2.7 subdeterminants")]
    assert pairs == [(str(48 * 401 * 581 * 301 * 7), str(2**5 * 2 * 800 * 1160 * 600 * 12)), ("2", "48")]
    assert (found["2.8b vertex norms"]["value"], found["2.10 volume"]["value"]) == (
        str(300**2 + 100**2),
        str(290 * 220 - 110 * 110 + 80 * 140),
    )
    assert found["2.7 subdeterminants"]["slack_bits"] == pytest.approx(4.585, abs=1e-3)


@settings(max_examples=25)
@given(
    st.integers(1, 3).flatmap(
        lambda n: st.lists(
            st.lists(st.integers(-9, 9), min_size=n + 1, max_size=n + 1), min_size=2, max_size=4
        )
    )
)
@pytest.mark.heavy  # .ci/run runs it.
def test_the_lemmas_hold_on_random_integer_systems(lines):
    report = exactlp.lemmas(make_model(lines[0][:-1], [(None, line[:-1], line[-1]) for line in lines[1:]]))
    assert report.holds and rows(report)["2.8b vertex norms"].complete


def test_a_failed_hypothesis_is_not_applicable_with_its_reason():
    found = rows(exactlp.lemmas(make_model([1], [(2, [1], None), (None, [1], 1)])))
    assert (
        found["2.8a vertex denominators"].holds,
        found["2.10 volume"].holds,
        found["2.19 relaxation"].value,
    ) == (None, None, Fraction(1, 2))
    assert "is empty" in found["2.10 volume"].note


def test_a_sample_is_never_reported_as_all(monkeypatch):
    monkeypatch.setattr(enumeration, "MOST_SUBSETS", 4)
    found = rows(exactlp.lemmas(mora()))
    for name in ("2.7 subdeterminants", "2.8a vertex denominators"):
        assert (found[name].holds, found[name].complete, "not all" in found[name].note) == (True, False, True)
    assert "lower bound" in found["2.10 volume"].note
    assert all("left out" in lemma.note for lemma in exactlp.lemmas(dense_model(1, 401, seed=0)).lemmas)


@needs_data
def test_afiro_says_what_it_left_out(cli):
    ran = cli("lemmas", DATA / "netlib/afiro.mps.gz")
    assert (ran.code, "left out" in ran.out, "only the first" in ran.out) == (0, True, True)


SLIVER = make_model([1, 1], [(None, [1000, 1000], 1)])


@pytest.mark.parametrize(
    ("model", "owner", "name", "falsified", "broken"),
    [
        (mora(), sizes, "avila_estimate", lambda *_: 5, ["L ≤ L̃"]),
        (mora(), sizes, "entry_product", lambda _: mpz(1), ["2.7 subdeterminants"]),
        (
            mora(),
            sizes,
            "khachiyan_power",
            lambda *_: mpz(2),
            ["2.6 size", "2.8a vertex denominators", "2.8b vertex norms"],
        ),
        (make_model([1], [(1000, [1], None)]), search, "khachiyan_size", lambda *_: 1, ["2.18 verdict"]),
        (mora(), constants, "strict_steps", lambda *_: 9, ["2.18 steps", "ellipsoid step bound"]),
        (mora(), constants, "karmarkar_steps", lambda *_: 9, ["Karmarkar steps", "Karmarkar step bound"]),
        (mora(), constants, "alpha", lambda _: mpq(1, 3), ["Karmarkar step length"]),
        (mora(), constants, "POTENTIAL_RATIO", mpq(1, 100), ["Karmarkar potential"]),
        (SLIVER, sizes, "khachiyan_size", lambda *_: 2, ["2.10 volume"]),
        (make_model([1], [(None, [1000], -1)]), sizes, "khachiyan_size", lambda *_: 2, ["2.19 relaxation"]),
        (
            mora(),
            polyhedron,
            "System",
            type("Unrepaired", (System,), {"repair": lambda *_: None}),
            ["2.19 relaxation"],
        ),
        (mora(), constants, "squared_decay", lambda _: mpq(1, 2), ["2.17b volume decay"]),
        (mora(), constants, "squared_decay", lambda _: mpq(4, 5), ["2.17b cₙ"]),
        (mora(), constants, "PI_ABOVE", mpq(4), ["2.17a first volume"]),
    ],
)
def test_a_falsified_bound_fails(monkeypatch, model, owner, name, falsified, broken):
    monkeypatch.setattr(owner, name, falsified)
    report = exactlp.lemmas(model)
    assert (report.holds, [rows(report)[lemma].holds for lemma in broken]) == (False, [False] * len(broken))


def test_the_first_cut_is_deep():
    """In the ball of radius 128, x ≥ 96 has depth 3/4, so the centre moves by (1 + 2·3/4)/3 of the radius."""
    _, second = islice(exactlp.iterates(make_model([1, 1], [(96, [1, 0], None)]), "ellipsoid"), 2)
    assert abs(second.x[0] - 128 * Fraction(5, 6)) < 1
