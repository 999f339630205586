"""Both sides of each bound about a model, against numbers worked out from the papers' formulas.

A test that a lemma holds would still pass if its bound were loosened. These would not.
"""

from fractions import Fraction as F
from itertools import pairwise

import pytest
from gmpy2 import mpq

from exactlp import karmarkar
from exactlp.base.errors import InputError
from exactlp.methods.ellipsoid.system import System
from exactlp.methods.forms import CanonicalForm
from exactlp.methods.karmarkar.step import falls_by
from exactlp.theory import enumeration
from exactlp.theory.polyhedron import Polyhedron
from tests.support import make_model


def system(*rows):
    """The polyhedron of Ax ≤ b, x ≥ 0, from rows (a₁, …, aₙ, b)."""
    model = make_model([0] * (len(rows[0]) - 1), [(None, row[:-1], row[-1]) for row in rows])
    return Polyhedron(CanonicalForm(model))


def claim(lemma):
    return lemma.value, lemma.relation, lemma.bound


def claims(polyhedron):
    return {lemma.name: claim(lemma) for lemma in polyhedron.lemmas() if lemma.holds and lemma.complete}


def test_a_triangle():
    # 2^L is 4·6·2 for the entries, times 2mn = 4. With x ≥ 0 it is 4·6·2·2·2·12 = 2304, so L = 12.
    assert claims(system((2, 3, 1))) == {
        "2.6 size": (3 * 4 * 2 * 3, "≤", 192),
        "2.7 subdeterminants": (3, "≤", 12),
        "2.8a vertex denominators": (3, "<", 96),
        "2.8b vertex norms": (F(1, 4), "<", 36864),
        "2.10 volume": (F(1, 12), ">", F(1, 2**36)),
        "2.19 relaxation": (0, "≤", 0),
    }


def test_a_tetrahedron_with_a_corner_cut_off():
    # 2^L is (2·2·4·4)·(2·2)·12 = 3072. With x ≥ 0 it is 256·8·30 = 61440, so L = 16.
    # The tetrahedron's volume is 2·2·1/6, and x ≤ 1 takes an eighth of it.
    assert claims(system((1, 1, 2, 2), (1, 0, 0, 1))) == {
        "2.6 size": (12 * 2 * 3 * 2 * 7, "≤", 3072),
        "2.7 subdeterminants": (2, "≤", 24),
        "2.8a vertex denominators": (2, "<", 1024),
        "2.8b vertex norms": (4, "<", 9437184),
        "2.10 volume": (F(7, 12), ">", F(1, 2**64)),
        "2.19 relaxation": (0, "≤", 0),
    }


@pytest.mark.parametrize(
    ("row", "volume", "bits"),
    [((-1, -1), 32 - 1, 2 * 5), ((-1, -1, -1), 256**2 - F(1, 2), 3 * 9)],
)
def test_an_unbounded_set_is_measured_within_a_cube_of_the_first_ball(row, volume, bits):
    assert claim(system(row).volume()) == (volume, ">", F(1, 2**bits))


@pytest.mark.parametrize(("row", "least", "bits"), [((1, -1), F(1, 2), 10), ((2, 3, -1), F(1, 6), 24)])
def test_an_empty_system_stays_empty_when_relaxed(row, least, bits):
    assert claim(system(row).relaxation()) == (least, "≥", F(1, 2**bits))


def test_a_set_that_is_too_costly_to_measure_is_bounded_by_its_largest_cube(monkeypatch):
    monkeypatch.setattr(enumeration, "MOST_SUBSETS", 0)
    assert claim(system((2, 3, 1)).volume()) == (F(1, 25), ">", F(1, 2**36))
    # The cube of an unbounded set must lie in x ≤ 2^L/n = 256, and here in x₁ + x₂ ≥ 1.
    assert claim(system((-1, -1, -1)).volume()) == (F(511, 2) ** 2, ">", F(1, 2**27))


def test_a_cube_that_is_too_small_refutes_nothing(monkeypatch):
    monkeypatch.setattr(enumeration, "MOST_SUBSETS", 0)
    triangle = system((2, 3, 1))
    triangle.L = 1  # The bound is now 1/8, and the cube has 1/25.
    assert (triangle.volume().holds, triangle.volume().complete) == (None, False)


def test_a_set_without_interior_has_no_least_volume():
    assert system((1, 1, 1), (-1, -1, -1)).volume().holds is None
    assert system((1, 1)).volume().value == 1
    assert not Polyhedron(CanonicalForm(make_model([1], bounds=[(2, 2)]))).has_interior


def test_the_point_that_is_repaired_needs_it(monkeypatch):
    """It is half of the relaxation outside, and so within the relaxed system's interior."""
    monkeypatch.setattr(System, "repair", lambda *_: None)
    assert claim(system((2, 3, 1)).relaxation()) == (F(1, 2**25), "≤", 0)


def test_a_note_says_how_much_was_examined(monkeypatch):
    def notes(row):
        return " ".join(lemma.note for lemma in system(row).lemmas())

    assert all(
        words in notes((2, 3, 1)) for words in ("all 2 subdet", "all 3 vertices", "the volume, against")
    )
    assert "a lower bound" in notes((-1, -1))
    monkeypatch.setattr(enumeration, "MOST_SUBSETS", 0)
    monkeypatch.setattr(enumeration, "_SAMPLES", 2)
    assert notes((2, 3, 1)).count("not all") == 3


def growth(c, old, new):
    """The factor by which a step multiplies e^potential = (c·x)ⁿ/Πx."""
    factor = F(1)
    cost = sum(a * x for a, x in zip(c, new, strict=True)) / sum(a * x for a, x in zip(c, old, strict=True))
    for before, after in zip(old, new, strict=True):
        factor *= cost * before / after
    return factor


@pytest.mark.parametrize(("last", "falls"), [("308/1000", True), ("309/1000", False)])
def test_karmarkars_own_test_of_the_potential(last, falls):
    # At (2/3 − t, 1/3, t), e^potential is 3t²/(2/3 − t): 1 at the centre, then 0.793 or 0.801.
    before, after = ((mpq(2, 3) - t, mpq(1, 3), t) for t in (mpq(1, 3), mpq(last)))
    assert falls_by(mpq(4, 5), (mpq(0), mpq(0), mpq(1)), before, after, 50) == falls


@pytest.mark.parametrize(
    ("options", "limit"),
    [
        ({"textbook": True}, F(4, 5)),
        ({}, F(4, 5)),
        ({"alpha": "9/10"}, F(4, 5)),
        ({"alpha": "1/5"}, F(19, 20)),
    ],
)
def test_karmarkars_method_stops_before_a_step_that_gains_too_little(options, limit):
    """The optimum is above 0, so the steps gain less and less, until one would miss the limit."""
    factors = []
    for weight in (2, 3, 5, 9, 14, 30, 90):
        c, points = [0, 1, weight], []
        with pytest.raises(InputError, match="above 0"):
            points.extend(step.x for step in karmarkar.steps([[1, -2, 1]], c, **options))
        factors += [growth(c, old, new) for old, new in pairwise(points)]
    assert F(1, 2) < max(factors) <= limit
