"""The fractional chromatic number of the Grötzsch graph, by column generation.

Cover each vertex by independent sets of least total weight. A set is worth adding if its duals exceed 1.
"""

import exactlp

# Mycielski's construction on a 5-cycle: a twin for each vertex, and a hub beside the twins.
CYCLE = [(v, (v + 1) % 5) for v in range(5)]
EDGES = [*CYCLE, *((u, v + 5) for edge in CYCLE for u, v in (edge, edge[::-1]))]
EDGES += [(v, 10) for v in range(5, 10)]
VERTICES = range(11)


def heaviest_independent_set(weights, candidates):
    if not candidates:
        return 0, []
    v, *rest = candidates
    apart = [u for u in rest if (u, v) not in EDGES and (v, u) not in EDGES]
    weight, others = heaviest_independent_set(weights, apart)
    return max((weights[v] + weight, [v, *others]), heaviest_independent_set(weights, rest))


p = exactlp.Problem("colouring")
cover = [p.add_constraint(p.add_variable(f"only {v}", cost=1) >= 1, name=f"cover {v}") for v in VERTICES]
while True:
    best = p.solve()
    weight, chosen = heaviest_independent_set([best.duals[row] for row in cover], VERTICES)
    if weight <= 1:
        break
    p.add_variable(f"set {chosen}", cost=1, column={cover[v]: 1 for v in chosen})
print(f"fractional chromatic number: {best.objective}, with {len(p.variables)} sets")
