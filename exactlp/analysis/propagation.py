"""Ratio tests through a network of linear dependencies, at the cost of the nodes that a change reaches.

A solve with LU factors is such a network. Where one edge is the only link between two parts, the far part
acts on a change only through that edge. Its allowed interval is then worked out once, so a chain or a tree
takes linear time even though its inverse is dense.
"""

from collections.abc import Iterator, Sequence
from heapq import heappop, heappush

from gmpy2 import mpq

from exactlp.base.rationals import ONE
from exactlp.base.runtime import watched

Room = tuple[mpq | None, mpq | None]  # the least and the greatest change; None is no limit
Edges = Sequence[tuple[int, mpq]]
FREE: Room = None, None


def narrowed(room: Room, limit: Room, rate: mpq) -> Room:
    """Return the δ in `room` for which δ·rate is within `limit`. The rate is not 0."""
    (low, high), (least, most) = room, limit if rate > 0 else limit[::-1]
    if least is not None:
        low = least / rate if low is None else max(low, least / rate)
    if most is not None:
        high = most / rate if high is None else min(high, most / rate)
    return low, high


class Network:
    """Nodes whose changes must stay within their `limits`.

    `edges[u]` has pairs of a later node and a weight: that node changes by the weight times u's change, added
    up over all its edges.
    """

    def __init__(self, edges: Sequence[Edges], limits: Sequence[Room]) -> None:
        bridges = set(_bridges(edges))
        self._edges = [[edge for edge in own if (u, edge[0]) not in bridges] for u, own in enumerate(edges)]
        self._limits, self._rooms = list(limits), dict[int, Room]()
        for u in watched(range(len(edges) - 1, -1, -1)):
            for v, weight in edges[u]:
                if (u, v) in bridges:
                    self._limits[u] = narrowed(self._limits[u], self.room(v), weight)

    def room(self, source: int) -> Room:
        """Return how far a node can change before it, or one that depends on it, reaches a limit."""
        if source not in self._rooms:
            room, rates, waiting = FREE, {source: ONE}, [source]
            while waiting:
                if rate := rates[u := heappop(waiting)]:
                    if (limit := self._limits[u]) is not FREE:
                        room = narrowed(room, limit, rate)
                    for v, weight in self._edges[u]:
                        if v in rates:
                            rates[v] += weight * rate
                        else:
                            rates[v] = weight * rate
                            heappush(waiting, v)
            self._rooms[source] = room
        return self._rooms[source]


def _bridges(edges: Sequence[Edges]) -> Iterator[tuple[int, int]]:
    """Yield the edges that lie on no cycle of the undirected graph, by Tarjan's depth-first search."""
    neighbours: list[list[int]] = [[] for _ in edges]
    for u, own in enumerate(edges):
        for v, _ in own:
            neighbours[u].append(v)
            neighbours[v].append(u)
    # The time at which each node is reached, and the earliest that its subtree has an edge back to.
    reached: dict[int, int] = {}
    earliest: dict[int, int] = {}
    for root in watched(range(len(edges))):
        path = [] if root in reached else [(root, -1, iter(neighbours[root]))]
        while path:
            u, parent, rest = path[-1]
            earliest.setdefault(u, reached.setdefault(u, len(reached)))
            for v in rest:
                if v not in reached:
                    path.append((v, u, iter(neighbours[v])))
                    break
                if v != parent:
                    earliest[u] = min(earliest[u], reached[v])
            else:
                path.pop()
                if path:
                    earliest[parent] = min(earliest[parent], earliest[u])
                    if earliest[u] > reached[parent]:
                        yield min(u, parent), max(u, parent)
