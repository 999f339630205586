"""Subdeterminants, vertices, volumes and sizes of systems that are small enough to work out on paper."""

import pytest
from gmpy2 import mpq

from exactlp.methods import sizes as method_sizes
from exactlp.theory import enumeration, sizes


def exact(*rows):
    return [tuple(map(mpq, row)) for row in rows]


def system(*rows):
    """A and b of Ax ≤ b, x ≥ 0, from rows (a₁, …, aₙ, b)."""
    n = len(rows[0]) - 1
    lines = exact(*rows, *([-(j == k) for j in range(n + 1)] for k in range(n)))
    return [line[:-1] for line in lines], [line[-1] for line in lines]


def test_every_subdeterminant():
    found = enumeration.subdeterminants(exact([1, 2, 3], [4, 5, 7]), 3)
    assert sorted(found) == [-5, -3, -1, 1, 2, 3, 4, 5, 7]


def test_every_vertex(monkeypatch):
    monkeypatch.setattr(enumeration, "MOST_SUBSETS", 10)  # Just enough, so no sample is taken.
    monkeypatch.setattr(enumeration, "_SAMPLES", 0)
    mora = system((1, 1, 400), (1, 2, 580), (1, 0, 300))
    assert enumeration.vertices(*mora, 2) == {(0, 0), (300, 0), (300, 100), (220, 180), (0, 290)}


def test_a_sample_has_only_true_values_and_finds_all_of_a_few(monkeypatch):
    monkeypatch.setattr(enumeration, "MOST_SUBSETS", 9)  # Three rows and two columns have 10.
    sample = list(enumeration.subdeterminants(exact([2, 0], [5, 3], [0, 0]), 2))
    assert (len(sample), set(map(abs, sample))) == (100, {0, 2, 3, 5, 6})
    monkeypatch.setattr(enumeration, "_SAMPLES", 20)
    box = system((1, 0, 3), (0, 1, 2), (1, 1, 9))
    assert enumeration.vertices(*box, 2) == {(0, 0), (3, 0), (0, 2), (3, 2)}
    assert enumeration.vertices(*system((1, 1, -1), (1, 0, 1), (0, 1, 1)), 2) == set()


def test_the_first_sample_finds_a_vertex_of_an_unbounded_set(monkeypatch):
    monkeypatch.setattr(enumeration, "_SAMPLES", 1)
    assert enumeration.vertices(*system(*[[-1] * 12 + [0]] * 9), 12) == {(0,) * 12}


@pytest.mark.parametrize(
    ("rows", "volume"),
    [
        ([(2, 7)], "7/2"),
        ([(1, 1, 400), (1, 2, 580), (1, 0, 300)], 62900),
        ([(2, 3, 6), (4, 6, 12), (4, 6, 13)], 3),  # Parallel rows make one facet.
        ([(3, 0, 6), (0, 5, 5), (-2, -4, -4)], 1),
        ([(1, 1, 2), (0, 0, 0)], 2),
        ([(1, 1, 2), (0, 0, "-1/2")], 0),
        ([(1, 1, -2)], 0),
        ([(2, 3, 5, 30)], 15 * 10 * 6 // 6),
        ([(1, 1, 1, 1, 1)], "1/24"),
    ],
)
def test_a_volume(rows, volume):
    assert enumeration.volume(*system(*rows)) == mpq(volume)


def test_what_is_enumerated_and_measured_in_full():
    # C(m + n, n) subsets may number 20,000. From 8 columns on they count 4 times, and from 12 on 9 times.
    for n, most in [(1, 19_999), (2, 198), (7, 10), (8, 6), (12, 4)]:
        assert [enumeration.can_enumerate(m, n) for m in (most, most + 1)] == [True, False]
    for n, most in [(1, 100_000), (2, 316), (3, 46)]:
        assert [enumeration.can_measure(m, n) for m in (most, most + 1)] == [True, False]


@pytest.mark.parametrize("owner", [method_sizes, sizes], ids=["method", "check"])
def test_the_sizes_at_their_edges(owner, monkeypatch):
    assert owner.khachiyan_power(exact([3]), [mpq(0)], 1) == 6 * 2
    # Without costs, and with 1 for the only determinant, L is 1 + log 1 + log 1.
    assert owner.avila_exact([], [mpq(0)] * 2) == 1
    # [A; 1] has C(6, 2) = 15 bases, and their largest determinant is 4.
    A, (c,) = exact([-2, -1, 0, 0, 1, 2]), exact([0, 0, 0, 0, 0, 1])
    for most, L in [(15, 4), (14, None)]:
        monkeypatch.setattr(owner, "MOST_BASES" if owner is sizes else "_MOST_BASES", most)
        assert owner.avila_exact(A, c) == L


def test_hadamards_bound_is_rounded_up_only_where_it_is_irrational():
    found = [sizes.hadamard(exact(*rows)) for rows in ([[3, 4]], [[3, 4], [4, -3]], [[1, 1], [1, 2]])]
    assert found == [4, 25, 4]
