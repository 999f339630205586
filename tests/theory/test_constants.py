"""The methods' constants, and the checks' own, against values worked out from the papers' formulas."""

from dataclasses import replace
from fractions import Fraction
from itertools import islice

import pytest
import sympy as sp
from gmpy2 import mpq, mpz
from hypothesis import given, settings
from hypothesis import strategies as st

import exactlp
from exactlp.karmarkar import phase_one, steps
from exactlp.methods import sizes as method_sizes
from exactlp.methods.ellipsoid import cut, search
from exactlp.methods.ellipsoid.system import System
from exactlp.methods.karmarkar import step
from exactlp.methods.protocol import Formulation, Iterate
from exactlp.theory import constants, sizes
from exactlp.theory.karmarkar_replay import KarmarkarReplay
from tests.support import EXAMPLES, ROOT, make_model


def exact(*rows):
    return tuple(tuple(map(mpq, row)) for row in rows)


# x₁ ≥ 1, x₂ ≥ 1, x₁ + x₂ ≤ 3.
A, (B,) = exact([-1, 0], [0, -1], [1, 1]), exact([-1, -1, 3])
both_sizes = pytest.mark.parametrize("owner", [method_sizes, sizes], ids=["method", "check"])


@both_sizes
def test_the_ellipsoids_sizes(owner):
    # Definition 2.1: six entries ±1 give 2 each, the 3 gives 6, and 2mn = 12.
    assert (owner.khachiyan_power(A, B, 2), owner.khachiyan_size(A, B, 2)) == (4608, 13)
    # The rows' squares are 2, 2 and 11, so Δ = ⌈√44⌉ = 7, and 16·7 = 112 ≤ 2^7.
    assert owner.hadamard_size(A, B, 2) == 7
    # With Δ = 1 the factor stands alone: 9, 16, 25, 64 and 81.
    units = [owner.hadamard_size(exact([1] + [0] * (n - 1)), [mpq(0)], n) for n in (1, 2, 3, 6, 7)]
    assert units == [4, 4, 5, 6, 7]


@both_sizes
def test_avilas_sizes(owner):
    # The bases have the determinants 12, 3 and 9, and 2·(1 + 2)·12 = 72. For L̃, 6·2·(6·8·3) = 1728.
    # The rows' squares are 78 and 3, so Hadamard's bound is ⌈√234⌉ = 16, and 6·16 = 96.
    rows, (c,) = exact([5, -7, 2]), exact([0, 0, 2])
    found = owner.avila_exact(rows, c), owner.avila_estimate(rows, c), owner.avila_by_hadamard(rows, c)
    assert found == (7, 11, 7)


@settings(max_examples=60)
@given(
    st.integers(2, 5).flatmap(
        lambda n: st.lists(st.lists(st.integers(-40, 40), min_size=n, max_size=n), min_size=2, max_size=5)
    )
)
def test_the_two_computations_of_each_size_agree(lines):
    c, *rows = exact(*lines)
    for name in ("avila_exact", "avila_estimate", "avila_by_hadamard"):
        assert getattr(sizes, name)(rows, c) == getattr(method_sizes, name)(rows, c)
    system = [row[:-1] for row in rows], [row[-1] for row in rows], len(c) - 1
    for name in ("khachiyan_power", "hadamard_size"):
        assert getattr(sizes, name)(*system) == getattr(method_sizes, name)(*system)


@pytest.mark.parametrize(
    ("strict", "textbook", "L", "radius", "added", "bound"),
    [
        (True, True, 13, 13, 0, 468),  # 4·3²·13
        (False, True, 13, 13, mpq(1, 67108864), 492),  # 2·2·3·(13 + 26 + 2)
        (True, False, 7, 7, 0, 192),  # 2·2·3·(7 + 7 + 2)
        (False, False, 7, 7, mpq(1, 128), 192),
    ],
)
def test_an_ellipsoid_runs_parameters(strict, textbook, L, radius, added, bound):
    run, _ = search.describe(System("given", A, B, 2, strict), textbook, 12)
    assert (run.L, run.notes["radius_bits"], run.iteration_bound) == (L, radius, bound)
    assert run.b == (-1 + added, -1 + added, 3 + added)


@pytest.mark.parametrize("coefficients", [cut.coefficients, constants.cut_coefficients])
def test_the_update(coefficients):
    assert coefficients(2, mpq(0)) == (mpq(1, 3), mpq(2, 3), mpq(4, 3))
    assert coefficients(3, mpq(0)) == (mpq(1, 4), mpq(1, 2), mpq(9, 8))
    assert coefficients(2, mpq(1, 2)) == (mpq(2, 3), mpq(8, 9), 1)


def test_the_bounds_that_a_run_is_held_to():
    assert (constants.alpha(5), constants.squared_radius(5)) == (mpq(4, 15), mpq(1, 20))
    assert (constants.karmarkar_steps(5, 7), constants.strict_steps(5, 7)) == (350, 1008)
    assert constants.ball_steps(5, 7) == 420
    assert [constants.relaxation_bits(7, textbook) for textbook in (True, False)] == [14, 7]
    assert (5, mpq(355, 113)) == (constants.MOST_ENLARGEMENT, constants.PI_ABOVE)


def test_the_decay():
    assert [constants.squared_decay(n) for n in (1, 2, 3)] == [mpq(1, 4), mpq(16, 27), mpq(729, 1024)]


@pytest.mark.parametrize("tolerance", [cut.tolerance, constants.tolerance])
def test_the_tolerance(tolerance):
    assert [1 / tolerance(n) for n in (1, 2, 3, 10)] == [8192, 32768, 65536, 524288]


def test_karmarkars_constants():
    assert (mpq(4, 5), mpq(4, 5)) == (step.LEAST_FALL, constants.POTENTIAL_RATIO)
    start, first = islice(steps([[1, -2, 1]], [0, 0, 1], textbook=True), 2)
    assert (start.L, start.iteration_bound) == (4, 120)  # ⌈log(2·2·3)⌉, and 10·3·4
    # α = 2/9 and r² = 1/6, so the step's square is 2/243.
    square = sum((value - Fraction(1, 3)) ** 2 for value in first.x)
    assert abs(square / Fraction(2, 243) - 1) < Fraction(1, 2**28)


def test_the_row_with_g():
    # For min x, x ≥ 1, the four longest columns' squares are 3, 3, 3 and 2, so Δ = ⌈√54⌉ = 8 and G = 16.
    form = phase_one(make_model([1], [(1, [1], None)]))
    assert form.A[-1] == (-1, -1, -1, -1, 15, 15, -16, -10)


@settings(max_examples=15, deadline=None)
@given(
    st.integers(1, 3).flatmap(
        lambda n: st.lists(st.tuples(*[st.integers(-99, 99)] * n).filter(any), min_size=1, max_size=5)
    )
)
def test_a_real_cut_has_the_grid_and_the_sandwich_that_are_proven(rows):
    n = len(rows[0])
    old, epsilon = cut.Ellipsoid.ball(n, 9), sp.Rational(str(constants.tolerance(n)))
    for row in rows:
        new = old.cut(list(map(mpz, row)), None)
        Q, rounded = (sp.Matrix([[sp.Rational(str(v)) for v in line] for line in e.Q]) for e in (old, new))
        g = Q * sp.Matrix(row)
        best = Q / 4 if n == 1 else n**2 * (Q - 2 * g * g.T / ((n + 1) * g.dot(row))) / (n**2 - 1)
        assert best.inv().trace() * (4 * n / epsilon) ** 2 <= sp.Integer(4) ** new.bits
        for gap in (rounded - (1 + 3 * epsilon) * best, (1 + 5 * epsilon) * best - rounded):
            assert all(gap[:k, :k].det() > 0 for k in range(1, n + 1))
        old = new


@pytest.mark.parametrize(("last", "holds"), [("308/1000", True), ("309/1000", False)])
def test_the_potential_is_held_to_four_fifths(last, holds):
    # At (2/3 − t, 1/3, t), e^potential is 3t²/(2/3 − t): 1 at the centre, then 0.793 or 0.801.
    rows, (c,) = exact([1, -2, 1]), exact([0, 0, 1])
    replay = KarmarkarReplay(Formulation("karmarkar", 4, 120, rows, c=c, notes={"textbook": True}))
    for k, t in enumerate(map(mpq, ["1/3", last])):
        replay.see(Iterate("iterate", k, (mpq(2, 3) - t, mpq(1, 3), t)))
    found = {lemma.name: lemma for lemma in replay.lemmas(True)}["Karmarkar potential"]
    assert (found.holds, found.bound) == (holds, Fraction(4, 5))


def relaxed_by_l(run, relaxation, textbook):
    if textbook and relaxation:
        return replace(run, b=tuple(side // 1 + mpq(1, 2**run.L) for side in run.b)), run.L
    return run, relaxation


def three_for_four(run, relaxation, textbook):
    if textbook and not relaxation:
        return replace(run, iteration_bound=run.iteration_bound * 3 // 4), relaxation
    return run, relaxation


def failures(report):
    return {lemma.name for lemma in report.lemmas if lemma.holds is False}


@pytest.mark.parametrize(
    ("alter", "broken"),
    [(relaxed_by_l, "2.19 textbook relaxation"), (three_for_four, "ellipsoid step bound")],
)
def test_a_method_with_other_parameters_is_told_no(monkeypatch, alter, broken):
    describe = search.describe
    monkeypatch.setattr(
        search,
        "describe",
        lambda system, textbook, *rest: alter(*describe(system, textbook, *rest), textbook),
    )
    assert failures(exactlp.lemmas(exactlp.read(EXAMPLES / "post-triangle.lp"))) == {broken}


def test_a_method_with_a_smaller_l_is_told_no_on_its_own_trace(monkeypatch, tmp_path):
    monkeypatch.setattr(search, "hadamard_size", lambda *system: method_sizes.hadamard_size(*system) - 1)
    model = exactlp.read(EXAMPLES / "post-triangle.lp")
    exactlp.solve(model, "ellipsoid", trace=tmp_path / "run")
    assert "ellipsoid L" in failures(exactlp.lemmas(model, trace=tmp_path / "run"))


@pytest.mark.parametrize(
    ("method", "old", "new", "message"),
    [
        ("karmarkar", '"-2"', '"-1/2"', "integer coefficients"),
        ("ellipsoid", '[["-1"', '[["-1/2"', "integer coefficients"),
        ("ellipsoid", '"radius_bits": 13', '"radius_bits": "13"', "radius_bits must be"),
    ],
)
def test_a_run_whose_parameters_are_not_defined_is_refused(tmp_path, method, old, new, message):
    text = (ROOT / f"tests/samples/trace-v1-{method}.jsonl").read_text()
    (tmp_path / "run").write_text(text.replace(old, new, 1))
    with pytest.raises(exactlp.InputError, match=message):
        exactlp.lemmas(trace=tmp_path / "run")
