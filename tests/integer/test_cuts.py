"""Each family of cuts raises the root's bound on the models that it is for, and keeps their optimum."""

import itertools
import random
from fractions import Fraction

import pytest

import exactlp
from exactlp.integer.cuts import rounds
from exactlp.integer.cuts.gomory import Gomory
from exactlp.integer.cuts.implications import Implications
from exactlp.integer.cuts.mir import MixedIntegerRounding
from exactlp.integer.cuts.paths import Paths
from exactlp.integer.root import Root
from tests.solving.integer_cases import stopped_when
from tests.support import answer


def lot_sizing(seed, periods=12):
    """A plan of production in one of several spellings, and its least cost by a recursion."""
    draw, p = random.Random(seed), exactlp.Problem()
    demands = [Fraction(draw.randint(1, 90), draw.choice([1, 1, 7])) for _ in range(periods)]
    setups, stock, cost = [draw.randint(50, 300) for _ in demands], 0, 0
    for demand, setup in zip(demands, setups, strict=True):
        # A switch may be on at its lower bound, and a flow may be negated and shifted.
        sign, shift = draw.choice([1, -1]), draw.choice([0, 0, 5])
        made = (
            sign * p.add_variable(lower=shift if sign > 0 else None, upper=None if sign > 0 else -shift)
            - shift
        )
        switch, left = p.add_variable(upper=1, integer=True), p.add_variable()
        is_on = draw.choice([switch, 1 - switch])
        p.add_constraint(made <= sum(demands) * is_on)
        p.add_constraint(draw.choice([1, -3, Fraction(1, 7)]) * (stock + made - left - demand) == 0)
        stock, cost = left, cost + setup * is_on + left
    p.minimize(cost)
    least = [0]
    for end in range(1, periods + 1):
        held = [sum((t - k) * demands[t] for t in range(k, end)) for k in range(end)]
        least.append(min(least[k] + setups[k] + held[k] for k in range(end)))
    return p.model, least[-1]


def one_of_each_group(seed):
    """Pairwise conflicts within groups, some through a third column, and the least cost."""
    draw, p, cost, least = random.Random(seed), exactlp.Problem(), 0, 0
    for _ in range(3):
        switches = [p.add_variable(lower=2, upper=3, integer=True) for _ in range(draw.randint(4, 6))]
        chosen = [draw.choice([switch - 2, 3 - switch]) for switch in switches]
        for first, second in itertools.combinations(chosen, 2):
            if draw.random() < 0.5:
                p.add_constraint(first + second <= 1)
            else:
                link = p.add_variable(upper=7)
                p.add_constraint(link >= 7 * first)
                p.add_constraint(link + 3 * second <= 9)
        prizes = [draw.randint(20, 30) for _ in chosen]
        cost -= sum(prize * each for prize, each in zip(prizes, chosen, strict=True))
        least -= max(prizes)
    p.minimize(cost)
    return p.model, least


def depots(seed):
    """Each depot serves its own customers if it is open, by one aggregated row. Also gives the least cost."""
    draw, p, cost, least = random.Random(seed), exactlp.Problem(), 0, 0
    for _ in range(5):
        is_open, rent = p.add_variable(upper=1, integer=True), draw.randint(20, 40)
        sizes = [Fraction(draw.randint(4, 20), draw.choice([1, 3])) for _ in range(4)]
        served, prices = [p.add_variable(upper=size) for size in sizes], [4, 0, 0, 1]
        p.add_constraint(sum(served) <= sum(sizes) * is_open)
        cost += rent * is_open - sum(price * each for price, each in zip(prices, served, strict=True))
        least += min(0, rent - sum(price * size for price, size in zip(prices, sizes, strict=True)))
    p.minimize(cost)
    return p.model, least


def gap_closed(model, optimum):
    """The share of the relaxation's gap that the root's proven bound closes."""
    try:
        with stopped_when(lambda stage: "nodes" in stage):
            bound = exactlp.solve(model).bound
    except exactlp.LimitReached as limit:
        bound = limit.solution.bound
    relaxed = exactlp.solve(model.relaxation()).objective
    assert bound <= optimum
    return (bound - relaxed) / (optimum - relaxed)


@pytest.mark.parametrize(("family", "share"), [(Paths, 0.999), (MixedIntegerRounding, 0.8), (Gomory, 0.5)])
def test_a_family_closes_the_gap_of_lot_sizing(as_large, monkeypatch, family, share):
    """The (l, S) inequalities, which are path cuts, describe the convex hull."""
    monkeypatch.setattr(rounds, "SEPARATORS", (family,))
    monkeypatch.setattr(Root, "dive", lambda _: None)
    for seed in range(4):
        assert gap_closed(*lot_sizing(seed)) > share, seed


@pytest.mark.parametrize("example", [one_of_each_group, depots])
def test_probing_closes_the_gap_by_cliques_and_implied_bounds(as_large, monkeypatch, example):
    monkeypatch.setattr(rounds, "SEPARATORS", (Implications,))
    monkeypatch.setattr(Root, "dive", lambda _: None)
    for seed in range(6):
        model, optimum = example(seed)
        assert gap_closed(model, optimum) > 0.999, seed
        assert answer(exactlp.solve(model)) == ("optimal", optimum), seed


def test_lot_sizing_agrees_with_the_recursion(as_large):
    for seed in range(4, 24):
        model, optimum = lot_sizing(seed, 8)
        assert answer(exactlp.solve(model)) == ("optimal", optimum), seed
