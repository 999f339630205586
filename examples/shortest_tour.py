"""A shortest tour, by an integer program that gets a subtour row only once a solution breaks it."""

from itertools import combinations

import exactlp

# Three villages of three houses each, on a grid of streets.
HOUSES = [(0, 0), (1, 2), (2, 1), (10, 1), (11, 3), (13, 0), (5, 9), (6, 11), (8, 10)]
CITIES = range(len(HOUSES))

p = exactlp.Problem("tour")
x = {}
for i, j in combinations(CITIES, 2):
    length = sum(abs(a - b) for a, b in zip(HOUSES[i], HOUSES[j], strict=True))
    x[i, j] = p.add_variable(f"x{i}_{j}", upper=1, cost=length, integer=True)


def leaving(cities):
    return sum(x[i, j] for i, j in x if (i in cities) != (j in cities))


def subtours_in(point):
    """Return a row for each cycle that misses a city. The point is whole, so its edges form cycles."""
    cycles = {city: frozenset([city]) for city in CITIES}
    for (i, j), edge in x.items():
        if point[edge.name] == 1:
            joined = cycles[i] | cycles[j]
            cycles.update(dict.fromkeys(joined, joined))
    return [leaving(cycle) >= 2 for cycle in set(cycles.values()) if len(cycle) < len(CITIES)]


for city in CITIES:
    p.add_constraint(leaving([city]) == 2, name=f"degree {city}")
best = p.solve(separate=subtours_in)
print(f"shortest tour: {best.objective}, with {len(p.constraints) - len(CITIES)} subtour rows")
print("its edges:", *(edge for edge in x if best.x[x[edge]] == 1))
