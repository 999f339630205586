"""The structures that MIP presolvers and cuts act on. Each adds a few rows or columns to a small model.

A reduction goes wrong where it nearly applies, so each structure also comes with one of its conditions just
missed: a coefficient that spoils the gcd, a general integer among the binaries, an absent edge of a clique.
"""

from collections.abc import Callable
from itertools import combinations

from gmpy2 import mpq

from exactlp.oracles.integer.building import HALF, Builder, Terms
from exactlp.oracles.planting import Number, shifted
from exactlp.oracles.structures import STRUCTURES


def _binaries(build: Builder, count: int) -> list[int]:
    """Binary columns, of which one is now and then of another kind."""
    chosen = build.pick("b", count)
    if build.one_in(8):
        (chosen[-1],) = build.pick("gnsc", but=chosen)
    elif build.one_in(3):
        chosen[-1] = _near_binary(build)
    build.chance.shuffle(chosen)
    return chosen


def _near_binary(build: Builder) -> int:
    """Add a column that a careless test takes for a binary: a continuous one, or one with similar bounds."""
    j = build.column("b")
    if build.one_in(2):
        build.draft.integers.discard(j)
    else:
        near = [(0, 2), (-1, 1), (-3, 1), (1, 2) if build.draft.point[j] else (-1, 0)]
        build.draft.bounds[j] = build.chance.choice(near)
    return j


def gcds(build: Builder) -> None:
    """A row whose coefficients share a divisor, which its bounds may lack."""
    chance = build.chance
    divisors: list[Number] = [2, 2, 3, 3, 4, 5, 6, 7, 10, 49, HALF, mpq(3, 2), mpq(3, 4), mpq(5, 2)]
    divisor, columns = chance.choice(divisors), build.pick("bggnnsu", chance.randint(1, 4))
    terms = {j: divisor * build.whole(4) for j in columns}
    if build.one_in(3):
        (odd,) = build.pick("bgncc", but=columns)
        terms[odd] = chance.choice([divisor, 1, divisor + 1, divisor + build.fraction()]) * build.sign()
    build.add_near(terms, "<<>>==r")
    if build.one_in(5):  # An equation then has solutions, but perhaps no whole one.
        build.draft.sides[-1] = shifted(
            build.draft.sides[-1], divisor * build.sign() * chance.choice([HALF, HALF / 2])
        )


def cliques(build: Builder) -> None:
    """Conflicts among binaries and their complements, in pairs and in larger sets, some with weights."""
    chance = build.chance
    columns = _binaries(build, chance.randint(3, 6))
    has_complements = build.one_in(3)
    signs = {j: build.sign() if has_complements else 1 for j in columns}
    sets: list[tuple[int, ...]] = [pair for pair in combinations(columns, 2) if not build.one_in(3)]
    sets = chance.sample(sets, min(len(sets), chance.randint(2, 7)))
    if build.one_in(2):
        larger = (tuple(chance.sample(columns, chance.randint(2, len(columns)))) for _ in "abc")
        sets = [*sets[: chance.randint(0, 2)], *larger][: chance.randint(2, 5)]
    senses = chance.choice(["<", "<", "<", "<<=", "<=>", ">"])
    # Any two weights above half of the capacity conflict, as two ones do for a capacity of 1.
    capacity = chance.randint(3, 12) if senses == "<" and build.one_in(2) else 1
    for members in sets:
        # Two literals that are true at the point would widen the row until it is no clique.
        true = [j for j in members if build.draft.point[j] == (signs[j] > 0)]
        if not build.one_in(5) and len(members) - len(true[1:]) > 1:
            members = tuple(j for j in members if j not in true[1:])
        terms = {j: signs[j] * chance.randint(capacity // 2 + 1, capacity) for j in members}
        side, sense = capacity + sum(a for a in terms.values() if a < 0), chance.choice(senses)
        build.add(terms, None if sense == "<" else side, None if sense == ">" else side)


def near_cliques(build: Builder) -> None:
    """A clique, and binaries that would extend it but for one absent conflict each."""
    chance, draft = build.chance, build.draft
    clique, outsiders = (
        [build.column("b") for _ in range(chance.randint(*ends))] for ends in ((2, 4), (1, 2))
    )
    draft.point = [0 if j in clique + outsiders else value for j, value in enumerate(draft.point)]
    build.add(dict.fromkeys(clique, 1), None, 1)
    for outsider in outsiders:
        for j in chance.sample(clique, len(clique) - 1):
            build.add({j: 1, outsider: 1}, None, 1)
    if build.one_in(2):
        build.add_random([chance.choice(clique), *build.pick("bgnc", but=clique)], "<>")


def knapsacks(build: Builder) -> None:
    """A capacity at or beside the weight of some subset, which decides the covers and the conflicts."""
    chance = build.chance
    columns, largest = _binaries(build, chance.randint(3, 6)), chance.choice([4, 9, 9, 30])
    has_complements = build.one_in(4)
    for _ in range(chance.choice([1, 1, 2])):
        terms = {j: chance.randint(1, largest) * (build.sign() if has_complements else 1) for j in columns}
        subset = chance.sample(list(terms.values()), chance.choice([2, 2, chance.randint(1, len(terms) - 1)]))
        side = sum(map(abs, subset)) + sum(a for a in terms.values() if a < 0) + chance.choice([0, 0, -1, 1])
        build.add(terms, *chance.choice([(None, side)] * 4 + [(side, None), (side - 2, side)]))


def implied_integers(build: Builder) -> None:
    """A continuous column that an equation, or the objective and an inequality, makes whole or nearly so."""
    chance = build.chance
    columns, implied = build.pick("bggn", chance.randint(1, 3)), build.column(chance.choice("cco"))
    pivots: list[Number] = [1, 1, 1, 2, 2, 3, 4, HALF]
    pivot = chance.choice(pivots) * build.sign()
    terms: dict[int, Number] = {j: build.whole(4) * chance.choice([1, pivot]) for j in columns}
    if build.one_in(4):
        terms[columns[0]] += build.fraction()
    if build.one_in(4):
        terms[build.pick("c", but=[implied])[0]] = build.whole(2)
    build.add_near(terms | {implied: pivot}, "====<>r")
    if build.one_in(2):
        build.add_random([implied, *build.pick("bgnc", but=[implied])], "<>")


def tightened_coefficients(build: Builder) -> None:
    """A row that is redundant once one column is a step from its bound, whose coefficient can then shrink."""
    chance = build.chance
    columns = build.pick(chance.choice(["b", "bbg", "bgns", "bgnc"]), chance.randint(2, 4))
    terms = {j: build.entry() for j in columns}
    terms[columns[0]] = large = build.whole(4) * chance.randint(2, 6)
    if (top := build.extreme(terms, 1)) is not None:
        side = top - chance.randint(1, abs(large) + 1) + (build.fraction() if build.one_in(5) else 0)
        build.add(terms, side - chance.randint(1, 2 * abs(large)) if build.one_in(4) else None, side)


def parallel_columns(build: Builder) -> None:
    """A multiple of a column. The values of their weighted sum may have holes, or fill an interval."""
    chance, draft = build.chance, build.draft
    (first,) = build.pick("bbggnc")
    for _ in range(chance.choice([1, 1, 2])):
        build.add_random([first, *build.pick("bgnc", chance.randint(0, 2), [first])], "<>==r")
    factors: list[Number] = [1, 1, 2, 2, 3, 3, 4, 5, HALF, mpq(3, 2)]
    factor, second = (
        chance.choice(factors) * chance.choice([1, 1, -1]),
        build.column(chance.choice("bbggnuc")),
    )
    build.enter(second, [factor * row[first] for row in draft.A])
    draft.costs[second] = factor * draft.costs[first] + chance.choice([0, 0, 0, 0, 1, -1])


def dominated_columns(build: Builder) -> None:
    """A column that is no better than another, or than none, in its cost and in every inequality."""
    chance, draft = build.chance, build.draft
    (first,), share = build.pick("bgnuc"), chance.choice([0, 1, 1])
    build.add_random([first, *build.pick("bgnc", but=[first])], "<>")
    second, sign = build.column(chance.choice("bgnuc")), build.sign()
    worse = [
        ((upper is not None) - (lower is not None)) * chance.randrange(3) for lower, upper in draft.sides
    ]
    if build.one_in(3):
        worse[chance.randrange(len(worse))] = build.whole(2)
    entries = [share * row[first] + sign * extra for row, extra in zip(draft.A, worse, strict=True)]
    build.enter(second, entries)
    draft.costs[second] = share * draft.costs[first] + sign * chance.randrange(3)


def _big_m(build: Builder) -> int:
    """Draw a big M. From about 10^5 on, a solver's tolerance for whole numbers lets it leak."""
    return build.chance.choice([3, 5, 10, 20, 100, 1000, 10**4, 10**5, 10**6, 10**6, 10**7, 10**7])


def big_ms(build: Builder) -> None:
    """A binary that switches a row on, or that chooses between two."""
    chance = build.chance
    (switch,) = _binaries(build, 1)
    for _ in range(chance.randint(1, 2)):
        columns = build.pick("ccoguw", chance.randint(1, 2), [switch])
        terms = {j: chance.choice([1, 1, build.entry()]) for j in columns}
        big, value = build.sign() * _big_m(build), build.value(terms)
        is_enforced = (big > 0) == (build.draft.point[switch] == 1)
        side = value + (chance.randint(0, 2) if is_enforced else -chance.randint(1, min(abs(big), 9)))
        build.add(terms | {switch: big}, None, side + max(big, 0))


def fixed_charges(build: Builder) -> None:
    """Flows that each need an open switch, and meet a demand. These give flow covers and implied bounds."""
    chance, draft = build.chance, build.draft
    flows: dict[int, Number] = {}
    # The flows may be small beside a big M, or so large that they need all of it.
    unit, has_big_ms = chance.choice([1, 1, 1, 1, 1000, 10**5, 10**6]), build.one_in(2)
    for switch in build.pick("bbbg", chance.randint(1, 3)):
        flow = build.column(chance.choice("ccg"))
        capacity = _big_m(build) if has_big_ms and unit == 1 else unit * chance.randint(2, 9)
        value = unit * chance.randint(1, min(capacity // unit, 9)) if draft.point[switch] > 0 else 0
        draft.point = [*draft.point[:-1], value]
        draft.bounds[flow] = 0, chance.choice([None, capacity, capacity + 3, value + chance.randint(1, 9)])
        draft.costs[switch], draft.costs[flow] = unit * chance.randint(1, 20), chance.randint(-6, 4)
        build.add({flow: 1, switch: -capacity}, None, 0)
        if build.one_in(3):
            build.add({flow: 1, switch: -chance.randint(1, max(value, 1))}, 0, None)
        flows[flow] = -1 if build.one_in(5) else 1
    build.add_near(flows, ">>>=<")


def implications(build: Builder) -> None:
    """Rows of two or three columns, by which probing one binary bounds the others on each of its sides."""
    chance = build.chance
    probed = _binaries(build, chance.randint(1, 3))
    others = build.pick(chance.choice(["b", "bgn", "bgnc"]), chance.randint(1, 3), probed)
    for _ in range(chance.randint(2, 5)):
        terms = {
            j: build.whole(chance.choice([1, 1, 4])) for j in (chance.choice(probed), chance.choice(others))
        }
        if build.one_in(3):
            terms[chance.choice(probed + others)] = build.whole(2)
        build.add_near(terms, "<<<<>>>>=")


def fractional_bounds(build: Builder) -> None:
    """Integer columns with bounds between whole numbers, of their own or by a row of one entry."""
    chance, draft = build.chance, build.draft
    for j in build.pick("bgnnnsu", chance.randint(1, 3)):
        value, style = draft.point[j], chance.randrange(12)
        lower, upper = (value + sign * (chance.randint(0, 1) + build.fraction()) for sign in (-1, 1))
        if style < 2:
            build.add_near({j: build.whole(7)}, "<>r")
        elif style < 4:  # The quotient is whole, but a product with the reciprocal may fall just short of it.
            a = chance.choice([49, 98, 103, 107, chance.randint(3, 200)]) * build.sign()
            build.add({j: a}, None, a * value)
        elif style < 5:  # These bounds may hold no whole number.
            lower = value - chance.randint(0, 1) + build.fraction()
            draft.bounds[j] = lower, lower + chance.choice([mpq(0), build.fraction()])
        else:
            ends = [(lower, upper), (lower, draft.bounds[j][1]), (draft.bounds[j][0], upper)]
            draft.bounds[j] = chance.choice(ends)


def negative_bounds(build: Builder) -> None:
    """Integer columns that are shifted below 0, where rounding down and rounding toward 0 differ."""
    columns = build.pick("bgnu", build.chance.randint(1, 3))
    build.add_random(columns)
    for j in columns:
        build.shift(j, -build.chance.randint(1, 9))


def far_values(build: Builder) -> None:
    """An integer column whose values lie beyond a solver's own box for unbounded ones, or beyond 32 bits."""
    j = build.column(build.chance.choice("ffugw"))
    build.add_near({k: build.whole() for k in build.pick("bgnc", 2, [j])} | {j: build.whole(2)}, "rr==<>")
    build.shift(j, build.sign() * build.chance.choice([1 << 15, 1 << 17, 1 << 21, 1 << 24, 1 << 31, 1 << 32]))
    if not build.one_in(4):  # Its cost would make the objective so large that the tolerance hides an error.
        build.draft.costs[j] = 0


def free_integers(build: Builder) -> None:
    """Integer columns without bounds. Mostly the rows hold them, since a search need not end otherwise."""
    chance = build.chance
    free = [build.column(chance.choice("ffu")) for _ in range(chance.randint(1, 2))]
    for j in free:
        terms = {k: build.whole() for k in build.pick("bgnc", chance.randint(1, 2), free)} | {
            j: build.whole()
        }
        build.add_near(terms, "rr==<")
    if build.one_in(2):
        build.add_random(free, "<>")


def general_integers(build: Builder) -> None:
    """Wide integers in an equation or a thin strip, whose solutions are a sparse lattice."""
    chance = build.chance
    columns = build.pick("wwg", chance.randint(2, 3))
    largest = chance.choice([5, 12, 10 * build.difficulty])
    build.add_near({j: build.whole(largest) for j in columns}, "===r<")


def substitutions(build: Builder) -> None:
    """An equation by which a column could be eliminated, if that did not lose its integrality or bounds."""
    chance = build.chance
    others = build.pick("bgnsc", chance.choice([1, 1, 2, 3]))
    defined = build.column(chance.choice("bggnwuffc"))
    pivot = build.whole(chance.choice([1, 3]))
    terms = {j: build.entry() for j in others}
    if build.one_in(3):  # The column is then not whole merely because the others are.
        terms[others[0]] += build.fraction()
    build.add_near(terms | {defined: pivot}, "=====<r")
    if build.one_in(2):
        build.add_random([defined, *build.pick("bgnc", but=[defined])], "<>")


def symmetries(build: Builder) -> None:
    """Two groups of columns that can change places, unless one cost, bound or kind tells them apart."""
    chance, draft = build.chance, build.draft
    kinds = [chance.choice("bbgn") for _ in range(chance.randint(1, 3))]
    left, right = ([build.column(kind) for kind in kinds] for _ in "ab")
    for j, k in zip(left, right, strict=True):
        draft.bounds[k], draft.costs[k] = draft.bounds[j], draft.costs[j]
        draft.point = [*draft.point[:k], draft.point[j], *draft.point[k + 1 :]]
    mirror = dict(zip(left + right, right + left, strict=True))
    for _ in range(chance.randint(1, 2)):
        terms: Terms = {
            j: build.whole() for j in chance.sample(left + right, chance.randint(2, 2 * len(left)))
        }
        side = build.value(terms) + chance.randint(0, 4)
        build.add(terms, None, side)
        build.add({mirror[j]: a for j, a in terms.items()}, None, side)
    build.add_near(dict.fromkeys(left + right, chance.randint(1, 3)))
    spoilt, change = chance.choice(left + right), chance.randrange(6)
    if change == 0:
        draft.costs[spoilt] += build.sign()
    elif change == 1:
        draft.bounds[spoilt] = draft.bounds[spoilt][0], draft.point[spoilt] + chance.randint(0, 2)
    elif change == 2:
        draft.integers.discard(spoilt)


def cuts(build: Builder) -> None:
    """Dense rows that presolve leaves alone, so that the solver has to round, cut and branch."""
    chance = build.chance
    columns = build.pick(chance.choice(["b", "bg", "gn", "bbgc", "bgnsc"]), chance.randint(4, 8))
    largest, has_signs = chance.choice([1, 2, 9, 9, 40]), build.one_in(2)
    for _ in range(chance.randint(2, 4)):
        chosen = chance.sample(columns, chance.randint(3, len(columns)))
        terms = {j: build.whole(largest) if has_signs else chance.randint(1, largest) for j in chosen}
        build.add_near(terms, "<<<<<>>=")


def linear_structures(build: Builder) -> None:
    """One of the structures that LP presolvers act on, which may not apply to an integer column."""
    draft, count = build.draft, len(build.draft.costs)
    build.chance.choice(STRUCTURES)(build.chance, draft, build.difficulty)
    draft.integers.update(j for j in range(count, len(draft.costs)) if not build.one_in(3))


def integral_objectives(build: Builder) -> None:
    """Costs that are multiples of one step, by which a solver rounds its bound, or that just fail to be."""
    chance, draft = build.chance, build.draft
    columns = build.pick(chance.choice(["bg", "bgn", "bbgc"]), chance.randint(2, 5))
    for _ in range(chance.randint(1, 2)):
        build.add_near({j: chance.randint(1, 9) for j in columns}, "<<>")
    build.press([len(draft.A) - 1])
    steps: list[Number] = [1, 1, 1, 2, 3, 10, 1000, HALF, mpq(1, 8), mpq(1, 64)]
    step = chance.choice(steps)
    draft.costs = [step * mpq(round(mpq(cost))) for cost in draft.costs]
    if build.one_in(2):
        draft.costs[chance.choice(columns)] += step * build.fraction()
    if build.one_in(4):  # A large constant makes a relative gap wide.
        constant = build.column("s")
        draft.bounds[constant] = draft.point[constant], draft.point[constant]
        draft.costs[constant] = step * 10 ** chance.randint(1, 4) + chance.choice([0, HALF])


def rays(build: Builder) -> None:
    """A direction in which the relaxation is unbounded, beside a row that may have no whole solution."""
    chance, draft = build.chance, build.draft
    if build.one_in(2):
        columns = build.pick("bgn", chance.randint(1, 3))
        build.add_near({j: 2 * build.whole(3) for j in columns}, "=")
        draft.sides[-1] = shifted(draft.sides[-1], build.sign())
    first, second = (build.column(chance.choice("uuo")) for _ in "ab")
    for j in (first, second):
        draft.bounds[j], draft.costs[j] = (min(0, draft.point[j]), None), chance.randint(-3, 1)
    build.add_near({first: chance.randint(1, 4), second: -chance.randint(1, 4)}, "<<>")


Structure = Callable[[Builder], None]
INTEGER_STRUCTURES: tuple[Structure, ...] = (
    *(gcds, cliques, knapsacks, implied_integers, tightened_coefficients, parallel_columns),
    *(dominated_columns, big_ms, fixed_charges, implications, fractional_bounds, negative_bounds),
    *(free_integers, general_integers, substitutions, symmetries, cuts, integral_objectives),
    *(rays, linear_structures, far_values, near_cliques),
)
# These set costs that belong to the structure.
WITH_COSTS = (
    parallel_columns,
    dominated_columns,
    fixed_charges,
    symmetries,
    integral_objectives,
    rays,
    far_values,
)
