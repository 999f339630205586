"""A network's ratio tests, against plain propagation in Fractions."""

import random

from gmpy2 import mpq

from exactlp.analysis import propagation
from exactlp.analysis.propagation import Network


def plain_room(edges, limits, source):
    rates = [mpq(u == source) for u in range(len(edges))]
    for u, own in enumerate(edges):
        for v, weight in own:
            rates[v] += weight * rates[u]
    ends = [
        (end / rate, (rate > 0) == is_upper)
        for rate, limit in zip(rates, limits, strict=True)
        for end, is_upper in zip(limit, (False, True), strict=True)
        if rate and end is not None
    ]
    return max((e for e, upper in ends if not upper), default=None), min(
        (e for e, upper in ends if upper), default=None
    )


def test_every_room_is_that_of_plain_propagation():
    chance = random.Random(0)
    for _ in range(200):
        size, density = chance.randint(1, 12), chance.choice([0.1, 0.2, 0.5])
        weights = [mpq(1), mpq(-1), mpq(2), mpq(-1, 3)]
        edges = [
            [(v, chance.choice(weights)) for v in range(u + 1, size) if chance.random() < density]
            for u in range(size)
        ]
        limits = [
            (chance.choice([None, mpq(0), mpq(-3)]), chance.choice([None, mpq(5)])) for _ in range(size)
        ]
        network = Network(edges, limits)
        assert all(network.room(u) == plain_room(edges, limits, u) for u in range(size))


def test_a_chain_visits_each_node_once(monkeypatch):
    visits, pop = [], propagation.heappop
    monkeypatch.setattr(propagation, "heappop", lambda heap: visits.append(1) or pop(heap))
    edges = [*([(u + 1, mpq(-1))] for u in range(499)), []]
    network = Network(edges, [(mpq(u - 500), None) for u in range(500)])
    first, *_ = map(network.room, range(500))
    assert (first, len(visits)) == ((-2, 1), 500)
