"""Certificates of version 2 that are written by hand, and a judge of their claims that uses no solver."""

import io
import itertools
import json
import math
from fractions import Fraction
from functools import cache

from exactlp import checker, integer_checker
from tests.support import ROOT, brute_force, dot, make_model

SAMPLE = ROOT / "tests/samples/certificate-v2.txt"
WINDOW = 7  # How far from 0 the enumeration follows a column that has no bound.


def header(costs, rows=(), bounds=None, integers=None, sense="min", offset=0):
    """A first line. The arguments are those of `make_model`, and all columns are integer by default."""

    def ends(lower, upper):
        return {
            "lower": None if lower is None else str(lower),
            "upper": None if upper is None else str(upper),
        }

    bounds = bounds or [(0, None)] * len(costs)
    model = {"name": "", "sense": sense, "offset": str(offset)}
    model["columns"] = [{"name": f"x{j}", "cost": str(c), **ends(*bounds[j])} for j, c in enumerate(costs)]
    model["rows"] = [
        {"name": f"r{i}", **ends(lower, upper), "entries": [[j, str(a)] for j, a in enumerate(row) if a]}
        for i, (lower, row, upper) in enumerate(rows)
    ]
    integers = list(range(len(costs))) if integers is None else integers
    return {"format": "exactlp-certificate", "version": 2, "integers": integers, "model": model}


def lines(steps):
    return steps.split("; ") if isinstance(steps, str) else steps


def text(first, steps):
    """A file's bytes. The steps are a list, or one string with semicolons between them."""
    return "\n".join([json.dumps(first), *lines(steps), ""]).encode()


def replayed(data, module=integer_checker):
    with checker.Budget(len(data)):
        return module.run(*module.decode(data[:100], io.BytesIO(data[100:])))


def verdict(data, module=integer_checker):
    """The proven status, or the reason for the rejection."""
    try:
        return f"valid: {replayed(data, module).status}"
    except (checker.InvalidCertificate, checker.NotChecked) as error:
        return str(error)


# Variable 2 is the row 2x + 3y ≥ 4, and 3 is the objective x + y. The optimum is 2.
COVER = header([1, 1], [(4, [2, 3], None)])
COVER_PROOF = "point 1 0:2; split 1<=0; leaf 2 2:1; leaf 3 2:1; end optimal 2 2"
# The same with a continuous y. The optimum is 4/3.
MIXED = header([1, 1], [(4, [2, 3], None)], integers=[0])
# Variable 2 is the row x + y ≤ 7/2, and 3 is the objective -3x - 2y. The maximum is 1 + 9/2.
PACK = header(["3/2", 1], [(None, [2, 2], 7)], [(0, 5), (0, 5)], sense="max", offset=1)
# Variable 2 is the row x - y = 1/2.
ODD = header([0, 0], [(1, [2, -2], 1)], [(None, None)] * 2)
# Variable 2 is the row x + y ≤ 4, where y is continuous, and 3 is the objective -x - y.
ROOM = header([-1, -1], [(None, [1, 1], 4)], [(1, None), (1, None)], [0])
FIRST, *STEPS = SAMPLE.read_text().splitlines()

TRUE = [
    (COVER, COVER_PROOF),
    (COVER, "point 1 0:3; point 2 0:2 1:2; point 1 1:4; leaf 3 2:1; end optimal 2 2"),
    (COVER, "open 2 3 2:1; point 1 0:2; end optimal 2 2"),
    (COVER, "point 1 0:3; split 1<=0; open 2 2 2:1; open 4/3 3 2:1; end within_gap 3 4/3"),
    (COVER, "point 1 0:2; split 0>=3; open 3 1; leaf 3 2:1; end optimal 2 2"),
    (COVER, "split 1<=0; open 1 2 2:1; open 2 3 2:1; end limit none 1"),
    (COVER, "point 1 0:2; split 1<=0; open; leaf 3 2:1; end limit 2 none"),
    (COVER, "point 1 0:2; fix 1 gives 0<=1 1<=1; fix 0 2:1 gives 0>=1 1>=1; leaf 1; end optimal 2 2"),
    (
        COVER,
        "cut 3>=2; fix 1 gives 0<=1 1<=1; fix 0 2:1 gives 0>=1 1>=1; leaf 1; open 2 1 3:1; end limit none 2",
    ),
    (MIXED, "point 3 1:4; leaf 3 2:1; end optimal 4/3 4/3"),
    (MIXED, "split 0<=0; fix 0 2:1 gives 1>=4/3; open 4/3 1; open 1 1; end limit none 1"),
    (PACK, "point 1 0:3; cut 2<=3; leaf 1 2:-1; leaf 1 2:-3; end optimal 11/2 11/2"),
    (PACK, "point 1 1:3; open -10 1 2:-3; end within_gap 4 6"),
    (PACK, "fix 0 2:-1 gives 0<=3 1<=3; split 0>=4; empty 0; open -15 1; end limit none 17/2"),
    (ODD, "split 2<=0; empty 2; empty 2; end infeasible none none"),
    (ODD, "row 4 0:1 1:-1; split 4>=1; leaf 0 4:1 2:-1; leaf 0 4:-1 2:1; end infeasible none none"),
    (ROOM, "fix 0 2:-1 gives 0<=3 1<=3; point 2 0:2 1:6; leaf 1 2:-1; end optimal -4 -4"),
    (header([-1]), "point 1; ray 0:1; open; end unbounded 0 none"),
    (header([1], [(0, [0], 0)], [("1/2", "2/3")]), "split 0<=0; empty 0; empty 0; end infeasible none none"),
    (header(["1/2", "1/3"], [], [(1, 2), (1, 2)]), "point 1 0:1 1:1; leaf 1; end optimal 5/6 5/6"),
    (json.loads(FIRST), STEPS),
]


# The judge


class Reference:
    """The model of a first line, in Fractions."""

    def __init__(self, first):
        def ends(item):
            return tuple(None if item[end] is None else Fraction(item[end]) for end in ("lower", "upper"))

        model, n = first["model"], len(first["model"]["columns"])
        self.integers, self.offset = first["integers"], Fraction(model["offset"])
        self.sign = 1 if model["sense"] == "min" else -1
        self.costs = [self.sign * Fraction(column["cost"]) for column in model["columns"]]
        self.bounds = [ends(column) for column in model["columns"]]
        self.rows = [
            (ends(row)[0], [Fraction(dict(row["entries"]).get(j, 0)) for j in range(n)], ends(row)[1])
            for row in model["rows"]
        ]

    def holds(self, x):
        values = [*zip(x, self.bounds, strict=True), *((dot(a, x), (lo, up)) for lo, a, up in self.rows)]
        is_within = all((lo is None or lo <= v) and (up is None or v <= up) for v, (lo, up) in values)
        return is_within and all(x[j] % 1 == 0 for j in self.integers)

    def grid(self, j, parts=1):
        lower, upper = self.bounds[j]
        start = math.ceil(parts * (-WINDOW if lower is None else lower))
        stop = math.floor(parts * (WINDOW if upper is None else upper))
        return [Fraction(k, parts) for k in range(start, stop + 1)]

    def least(self):
        """The least signed objective without its constant, over each choice of the integer columns."""
        rest = [j for j in range(len(self.costs)) if j not in self.integers]
        choices = itertools.product(*(self.grid(j) if j not in rest else [0] for j in range(len(self.costs))))
        if not rest:
            return min((dot(self.costs, x) for x in choices if self.holds(x)), default=math.inf)
        found = math.inf
        for x in choices:
            rows = tuple(
                (shifted(lower, dot(a, x)), tuple(a[j] for j in rest), shifted(upper, dot(a, x)))
                for lower, a, upper in self.rows
            )
            value = least_of_lp(tuple(self.costs[j] for j in rest), rows, tuple(self.bounds[j] for j in rest))
            found = min(found, dot(self.costs, x) + value)
        return found


def shifted(bound, amount):
    return None if bound is None else bound - amount


@cache
def least_of_lp(costs, rows, bounds):
    if len(costs) == 1 and None not in bounds[0]:  # This common case needs only an interval.
        (low,), (high,) = zip(*bounds, strict=True)
        for lower, (a,), upper in rows:
            ends = -math.inf if lower is None else lower, math.inf if upper is None else upper
            if ends[0] > ends[1] or not (a or ends[0] <= 0 <= ends[1]):
                return math.inf
            if a:
                low, high = max(low, min(e / a for e in ends)), min(high, max(e / a for e in ends))
        return min(costs[0] * low, costs[0] * high) if low <= high else math.inf
    status, objective = brute_force(make_model(costs, rows, bounds))
    return {"infeasible": math.inf, "unbounded": -math.inf}.get(status, objective)


@cache
def least_of(first_line):
    return Reference(json.loads(first_line)).least()


def is_true(first, steps):
    """Whether the end line is true of the model. Only the points are read from the other steps."""
    model, least = Reference(first), least_of(json.dumps(first))
    _, status, *stated = steps[-1].split()
    objective, bound = (None if v == "none" else model.sign * (Fraction(v) - model.offset) for v in stated)
    reached = []
    for _, scale, *terms in (step.split() for step in steps if step.startswith("point")):
        entries = dict(map(int, term.split(":")) for term in terms)
        x = [Fraction(entries.get(j, 0), int(scale)) for j in range(len(model.costs))]
        reached += [dot(model.costs, x)] if model.holds(x) else []
    if (objective is not None and objective not in reached) or (bound is not None and least < bound):
        return False
    if status == "unbounded":
        relaxed = brute_force(make_model(model.costs, model.rows, model.bounds))
        return objective is not None and relaxed[0] == "unbounded"
    if status == "infeasible":
        return least == math.inf and not reached
    return status == "limit" or (
        None not in (objective, bound) and (status != "optimal" or objective == bound)
    )
