"""Replay an integer program's certificate, which is version 2: `python -I -S integer_checker.py CERTIFICATE`.

This file and `checker.py` are all that has to be trusted. They import only the standard library, and work
when copied into one folder. Exit 0: valid. 1: invalid. 2: not checked.

After a line with the model, the certificate walks a tree depth first, one step a line. `Replay` holds the
present node, which is a pair of bounds for each variable. A variable is a column, or a form with integer
coefficients: a row, the objective, or one that a step has defined. Each step makes all its tests before it
changes anything, so a step that is rejected leaves the replay as it was.
"""

import gzip
import json
import os
import re
import sys
import zlib
from collections import defaultdict
from collections.abc import Callable, Iterable, Iterator, Sequence
from itertools import chain
from math import gcd
from typing import IO, TYPE_CHECKING, Any, NamedTuple

if TYPE_CHECKING or __package__:
    from exactlp import checker
else:
    sys.path.append(os.path.dirname(os.path.abspath(__file__)))
    import checker

Number = checker.Number
require, less, times, total = checker.require, checker.less, checker.times, checker.total

ENTRY_WORK = 8  # steps for each coefficient that a combination reads, beside those of its product


def spend(steps: int) -> None:
    if budget := checker.BUDGET.get():
        budget.spend(steps)


def words(numbers: Iterable[int]) -> int:
    """The length of the longest number, in words of 30 bits."""
    return max(map(abs, numbers), default=0).bit_length() // 30 + 1


def negated(a: Number) -> Number:
    return -a[0], a[1]


# The mathematics


class Variable:
    """The form Σ coefficients·x[columns] and its bounds. If `integral`, it is whole at each integer point."""

    __slots__ = ("coefficients", "columns", "integral", "lower", "name", "upper", "words")

    def __init__(self, name: int, columns: Sequence[int], coefficients: Sequence[int], integral: bool):
        self.name, self.columns, self.coefficients, self.integral = name, columns, coefficients, integral
        self.words = words(coefficients)
        self.lower: Number | None = None
        self.upper: Number | None = None


class Bound(NamedTuple):
    """The statement variable ≥ value if `side` is 1, and variable ≤ value if it is -1."""

    variable: Variable
    side: int
    value: Number


class Pending(NamedTuple):
    """A split or a cut whose subtree is under way. Once that ends, `bound` holds and `goal` is the goal."""

    trail_length: int
    bound: Bound
    goal: Bound | None


def primitive(entries: Iterable[tuple[int, Number]]) -> tuple[list[int], list[int], Number]:
    """A row's columns, its coefficients as coprime integers, and the positive factor that makes them so."""
    terms, common = [term for term in entries if term[1][0]], 1
    longest = words(chain.from_iterable(value for _, value in terms))
    for _, (_, q) in terms:
        if common % q:
            common *= q // gcd(common, q)
        if longest > 1 or common >> 30:
            spend(8 * (common.bit_length() // 30 + longest + 8) ** 2)
    whole = [p * (common // q) for _, (p, q) in terms]
    divisor = gcd(*whole) or 1
    return [j for j, _ in terms], [a // divisor for a in whole], (common, divisor)


class Replay:
    """The state of a check. With n columns and m rows, row i is variable n + i, and the objective is n + m.

    That objective is minimised and has no constant. `best` is its value at the best point so far, and
    `least_open` is the least bound of an open leaf. `goal` is the bound that the present cut has to prove.
    Outside a cut it is None, and a leaf has to show that no point in it is better than the best.
    """

    def __init__(self, model: checker.Model, integers: Iterable[int]) -> None:
        self.model, self.integers = model, frozenset(integers)
        self.columns = [Variable(j, (j,), (1,), j in self.integers) for j in range(len(model.columns))]
        self.variables = dict(enumerate(self.columns))
        self.trail: list[tuple[Variable, Number | None, Number | None] | int] = []
        self.pending: list[Pending] = []
        self.bound_words = 1  # of the longest bound so far, for the limit on work
        for variable, column in zip(self.columns, model.columns, strict=True):
            self.start(variable, column, (1, 1))
        for row in model.rows:
            columns, coefficients, factor = primitive(row.entries)
            self.start(self.define(len(self.variables), columns, coefficients), row, factor)
        self.sign = 1 if model.sense == "min" else -1
        self.costs = [(j, (self.sign * c.cost[0], c.cost[1])) for j, c in enumerate(model.columns)]
        columns, coefficients, self.factor = primitive(self.costs)
        self.objective = self.define(len(self.variables), columns, coefficients)
        self.goal: Bound | None = None
        self.best: Number | None = None
        self.least_open: Number | None = None
        self.point = self.ray = checker.Vector((1, 1), {})
        self.has_unbounded_leaf = self.is_complete = False
        self.status: str | None = None

    def start(self, variable: Variable, item: checker.Column | checker.Row, factor: Number) -> None:
        for side, value in ((1, item.lower), (-1, item.upper)):
            if value is not None:
                self.tighten(Bound(variable, side, times(value, factor)))

    def define(self, name: int, columns: Sequence[int], coefficients: Sequence[int]) -> Variable:
        self.variables[name] = Variable(name, columns, coefficients, self.integers.issuperset(columns))
        if self.pending:
            self.trail.append(name)
        return self.variables[name]

    def tighten(self, bound: Bound) -> None:
        """Let a bound hold in the rest of the present subtree, unless a tighter one does."""
        variable, side, value = bound
        self.bound_words = max(self.bound_words, words(value))
        if self.pending:
            self.trail.append((variable, variable.lower, variable.upper))
        if side > 0 and (variable.lower is None or less(variable.lower, value)):
            variable.lower = value
        if side < 0 and (variable.upper is None or less(value, variable.upper)):
            variable.upper = value

    def leave(self) -> None:
        """End the present subtree: forget its bounds and rows, and go on with the last pending bound."""
        if not self.pending:
            self.is_complete = True
            return
        length, bound, self.goal = self.pending.pop()
        while len(self.trail) > length:
            if isinstance(entry := self.trail.pop(), int):
                self.variables.pop(entry, None)
            else:
                entry[0].lower, entry[0].upper = entry[1:]
        self.tighten(bound)

    def combine(self, goal: Variable, weight: int, terms: dict[int, int]) -> tuple[Number, Any, list[int]]:
        """Bound weight·goal from below in the present node, with the multipliers y in `terms`.

        With d = weight·goal - Σ y·form, that is Σ y·form + d·x, and each term is bounded by its own variable.
        Returns the bound, d by column, and the variables that the bound leaves out as they lack the end
        needed.
        """
        require(min(terms, default=len(self.columns)) >= len(self.columns), "a column has a multiplier")
        rows = [(self.variable(name), y) for name, y in terms.items()]
        forms = [*rows, (goal, -weight)] if weight else rows
        entries = sum([len(variable.columns) for variable, _ in forms]) + len(forms)
        length, long = max([v.words for v, _ in forms], default=1), words([y for _, y in forms])
        spend(entries * (ENTRY_WORK + length * long + (length + long) * self.bound_words))
        is_dense = 2 * entries > len(self.columns)
        d: Any = [0] * len(self.columns) if is_dense else defaultdict(int)
        for variable, y in forms:
            for j, a in zip(variable.columns, variable.coefficients, strict=True):
                d[j] -= y * a
        columns = zip(
            self.columns if is_dense else [self.columns[j] for j in d],
            d if is_dense else d.values(),
            strict=True,
        )
        whole, fractions, lacking = 0, [], []
        for variable, factor in chain(columns, rows):
            if factor:
                end = variable.lower if factor > 0 else variable.upper
                if end is None:
                    lacking.append(variable.name)
                elif end[1] == 1:
                    whole += factor * end[0]
                else:
                    fractions.append((factor * end[0], end[1]))
        return total([(whole, 1), *fractions]), d, lacking

    def excess(
        self, goal: Bound | None, weight: int, terms: dict[int, int]
    ) -> tuple[Number, int, Any, list[int]]:
        """By how much a combination passes its goal, and the least numerator of that which proves the goal.

        Without weight it has to show 0 > 0. An integral variable that is above k - 1 is at least k.
        The last two results are those of `combine`.
        """
        if not weight:
            least, d, lacking = self.combine(self.objective, 0, terms)
            return least, 1, d, lacking
        if goal is None:
            raise checker.InvalidCertificate("the objective has a weight, but no point is known")
        least, d, lacking = self.combine(goal.variable, goal.side * weight, terms)
        rounds = int(goal.variable.integral and goal.value[1] == 1)
        wanted = times((weight, 1), (goal.side * goal.value[0] - rounds, goal.value[1]))
        return total([least, negated(wanted)]), rounds, d, lacking

    def present_goal(self) -> Bound | None:
        return self.goal or (None if self.best is None else Bound(self.objective, 1, self.best))

    def prove(self, goal: Bound | None, weight: int, terms: dict[int, int]) -> None:
        excess, needed, _, lacking = self.excess(goal, weight, terms)
        if lacking:
            raise checker.InvalidCertificate(f"the multipliers need a bound that variable {lacking[0]} lacks")
        require(
            excess[0] >= needed,
            "the multipliers do not reach the goal" if weight else "the multipliers give no contradiction",
        )

    def in_model_units(self, value: Number) -> Number:
        return total([self.model.offset, checker.over((self.sign * value[0], value[1]), self.factor)])

    def proven(self) -> tuple[Number | None, Number | None]:
        """The objective at the best point, and the bound on the optimum. Each is None if there is none."""
        best, bound = self.best, self.least_open
        if bound is None or (best is not None and less(best, bound)):
            bound = best
        return best and self.in_model_units(
            best
        ), None if self.has_unbounded_leaf or not bound else self.in_model_units(bound)

    # The steps. Each gets the groups of its pattern in STEPS.

    def on_row(self, name: str, terms: str) -> None:
        require(int(name) not in self.variables, f"variable {name} exists already")
        entries = self.by_column(terms)
        self.define(int(name), list(entries), list(entries.values()))

    def on_drop(self, name: str) -> None:
        require(int(name) > self.objective.name, "only a variable that a step has defined can be dropped")
        del self.variables[self.variable(int(name)).name]

    def on_split(self, *statement: str) -> None:
        variable, side, (k, denominator) = first = self.bound(*statement)
        require(variable.integral, f"variable {variable.name} is split, but need not be an integer")
        require(denominator == 1, "a split is not at an integer")
        self.pending.append(Pending(len(self.trail), Bound(variable, -side, (k - side, 1)), self.goal))
        self.tighten(first)

    def on_cut(self, *statement: str) -> None:
        goal = self.bound(*statement)
        self.pending.append(Pending(len(self.trail), goal, self.goal))
        self.goal = goal

    def on_leaf(self, weight: str, terms: str) -> None:
        self.prove(self.present_goal(), whole_number(weight), pairs(terms))
        self.leave()

    def on_empty(self, name: str) -> None:
        lower, upper = self.variable(int(name)).lower, self.variable(int(name)).upper
        require(bool(lower and upper and less(upper, lower)), f"the bounds of variable {name} do not cross")
        self.leave()

    def on_open(self, value: str | None, weight: str, terms: str) -> None:
        require(self.goal is None, "a leaf of a cut is left open")
        if value is None:
            self.has_unbounded_leaf = True
        else:
            least = checker.number(value, "an open leaf")
            self.prove(Bound(self.objective, 1, least), whole_number(weight), pairs(terms))
            if self.least_open is None or less(least, self.least_open):
                self.least_open = least
        self.leave()

    def on_fix(self, weight: str, terms: str, statements: str) -> None:
        """Each bound holds, since the combination would be a leaf for the points that break it."""
        goal_weight = whole_number(weight)
        excess, needed, d, lacking = self.excess(self.present_goal(), goal_weight, pairs(terms))
        bounds = [self.bound(*groups) for groups in BOUND_PATTERN.findall(statements)]
        for variable, side, (p, q) in bounds:
            j = variable.name
            require(
                j < len(self.columns) and side * d[j] < 0,
                f"the multipliers do not bound column {j} on that side",
            )
            require(lacking in ([], [j]), "the multipliers need a bound that a variable lacks")
            require(
                q == 1 if variable.integral else not goal_weight, f"column {j} cannot be bounded in this way"
            )
            used = (variable.upper if side > 0 else variable.lower) or checker.ZERO
            beyond = (p - side, 1) if variable.integral else (p, q)
            reached = total([excess, times((d[j], 1), total([beyond, negated(used)]))])
            require(
                reached[0] >= (needed if variable.integral else 0), f"the bound of column {j} does not follow"
            )
        for bound in bounds:
            self.tighten(bound)

    def on_point(self, denominator: str, terms: str) -> None:
        scale, entries = whole_number(denominator), self.by_column(terms)
        require(scale > 0, "the point's denominator is zero")
        spend(len(entries) * words([scale]) * words(entries.values()))
        fractional = [j for j, value in entries.items() if j in self.integers and value % scale]
        require(not fractional, f"the point is fractional in the integer column {min(fractional, default=0)}")
        point = self.within_model(scale, entries, "point")
        form = zip(self.objective.columns, ((a, 1) for a in self.objective.coefficients), strict=True)
        scaled = checker.dot(form, point.entries)[0]
        spend(words([scale]) * words([scaled]))
        value = (scaled // scale, 1) if self.objective.integral else (scaled, scale)
        if self.best is None or less(value, self.best):
            self.best, self.point = value, point

    def on_ray(self, terms: str) -> None:
        ray = self.within_model(1, self.by_column(terms), "ray")
        require(checker.dot(self.costs, ray.entries)[0] < 0, "the ray does not improve the objective")
        self.ray = ray

    def on_end(self, status: str, *stated: str) -> None:
        objective, bound = self.proven()
        holds = {
            "optimal": objective and bound and checker.equal(objective, bound),
            "infeasible": not (objective or bound or self.has_unbounded_leaf),
            "unbounded": objective and self.ray.entries,
            "within_gap": objective and bound,
            "limit": True,
        }
        require(bool(holds[status]), f"the steps do not prove the status {status}")
        for what, text, value in zip(("objective", "bound"), stated, (objective, bound), strict=True):
            agrees = (
                value is None
                if text == "none"
                else value and checker.equal(checker.number(text, what), value)
            )
            require(bool(agrees), f"the stated {what} is not the one that the steps prove")
        self.status = status

    # Reading a step

    def step(self, line: str) -> None:
        """Take one line without its line break, or raise InvalidCertificate and change nothing."""
        kind = line.partition(" ")[0]
        require(self.status is None, "a step follows the end")
        if kind not in STEPS or not (match := STEPS[kind].fullmatch(line, len(kind))):
            raise checker.InvalidCertificate(f"this is no step: {line[:40]!r}")
        if kind not in ("point", "ray") and self.is_complete != (kind == "end"):
            raise checker.InvalidCertificate(
                "a step follows the last leaf" if self.is_complete else "the tree lacks a leaf"
            )
        getattr(self, f"on_{kind}")(*match.groups())

    def variable(self, name: int) -> Variable:
        if name not in self.variables:
            raise checker.InvalidCertificate(f"variable {name} does not exist in this subtree")
        return self.variables[name]

    def bound(self, name: str, relation: str, value: str) -> Bound:
        return Bound(
            self.variable(int(name)), 1 if relation == ">=" else -1, checker.number(value, "a bound")
        )

    def by_column(self, terms: str) -> dict[int, int]:
        entries = pairs(terms)
        require(max(entries, default=-1) < len(self.columns), "an index is no column")
        return entries

    def within_model(self, denominator: int, entries: dict[int, int], what: str) -> checker.Vector:
        """Check a point or a ray against the model itself, whatever the present node."""
        sizes = (len(self.variables[v].columns) + 8 for v in range(self.objective.name + 1))
        spend(4 * ENTRY_WORK * sum(sizes))
        vector = checker.Vector((denominator, 1), {j: (value, 1) for j, value in entries.items()})
        checker.check_within(self.model, vector, what)
        return vector


# The file format

NAME, WHOLE, VALUE = "[0-9]{1,9}", "[0-9]++", "-?[0-9]++(?:/[0-9]++)?"
TERMS = f"((?: {NAME}:-?{WHOLE})*+)"
BOUND_PATTERN = re.compile(f" ({NAME})([<>]=)({VALUE})")
STEPS = {
    kind: re.compile(pattern)
    for kind, pattern in {
        "row": f" ({NAME}){TERMS}",
        "drop": f" ({NAME})",
        "split": BOUND_PATTERN.pattern,
        "cut": BOUND_PATTERN.pattern,
        "leaf": f" ({WHOLE}){TERMS}",
        "empty": f" ({NAME})",
        "open": f"(?: ({VALUE}) ({WHOLE}){TERMS})?",
        "fix": f" ({WHOLE}){TERMS} gives((?: {NAME}[<>]={VALUE})++)",
        "point": f" ({WHOLE}){TERMS}",
        "ray": TERMS,
        "end": f" (optimal|infeasible|unbounded|within_gap|limit) ({VALUE}|none) ({VALUE}|none)",
    }.items()
}


def whole_number(text: str) -> int:
    return int(text) if len(text) <= 640 else checker.number(text, "a step")[0]


def pairs(terms: str) -> dict[int, int]:
    texts = terms.replace(":", " ").split()
    is_short = len(terms) <= 640 or max(map(len, texts)) <= 640
    numbers = list(map(int, texts) if is_short else map(whole_number, texts))
    found = dict(zip(numbers[::2], numbers[1::2], strict=True))
    require(2 * len(found) == len(numbers), "an index is repeated")
    return found


def begin(header: Any) -> Replay:
    """The replay at the root of the model in a decoded first line."""
    form, version, integers, model = checker.fields(
        header, ("format", "version", "integers", "model"), "the first line"
    )
    require((form, version) == ("exactlp-certificate", 2), "the first line is not that of version 2")
    model = checker.parse_model(model)
    require(
        isinstance(integers, list) and all(type(j) is int for j in integers),
        "the integers must be a list of indices",
    )
    require(
        bool(integers) and 0 <= min(integers) <= max(integers) < len(model.columns),
        "the integers must be one or more of the columns",
    )
    return Replay(model, integers)


def run(replay: Replay, lines: Iterable[str]) -> Replay:
    """Replay all the lines after the first. Returns only if they prove the status at their end."""
    for number, line in enumerate(lines, 2):
        try:
            if line:
                replay.step(line)
        except checker.InvalidCertificate as error:
            raise checker.InvalidCertificate(f"line {number}: {error}") from None
    require(replay.status is not None, "the certificate is cut short: it has no end")
    return replay


class Stored:
    """A file whose `start` has been read already. Each byte that is read earns its work."""

    def __init__(self, start: bytes, file: IO[bytes]) -> None:
        self.start, self.file, self.count = start, file, 0

    def read(self, size: int, /) -> bytes:
        data, self.start = (
            (self.start[:size], self.start[size:]) if self.start else (self.file.read(size), b"")
        )
        self.count += len(data)
        if budget := checker.BUDGET.get():
            budget.size = max(budget.size, self.count)
        return data


def lines_of(start: bytes, file: IO[bytes]) -> Iterator[bytes]:
    """The lines of a file, plain or gzipped, within the limits on size."""
    stored: Any = Stored(start, file)
    read: Callable[[int], bytes] = (
        gzip.GzipFile(fileobj=stored) if start[:2] == b"\x1f\x8b" else stored
    ).read
    size, unfinished = 0, list[bytes]()
    try:
        while chunk := read(1 << 18):
            size += len(chunk)
            if max(size, stored.count) > min(
                checker.MAX_BYTES, max(checker.SMALL_FILE, checker.MAX_PACKING * stored.count)
            ):
                raise checker.Unreadable(
                    f"its size is over the limit: 1 GiB, or {checker.MAX_PACKING} times its packed size"
                )
            *lines, rest = chunk.split(b"\n")
            if lines:
                lines[0], unfinished = b"".join([*unfinished, lines[0]]), []
            unfinished.append(rest)
            yield from lines
    except (gzip.BadGzipFile, EOFError, zlib.error) as error:
        raise checker.InvalidCertificate(f"the gzip data is damaged or cut short ({error})") from None
    yield b"".join(unfinished)


def decode(start: bytes, file: IO[bytes]) -> tuple[Replay, Iterator[str]]:
    """The replay at the root, and the steps still to be run, of a file that `checker.is_version_2`."""
    lines = lines_of(start, file)
    try:
        header = json.loads(next(lines), object_pairs_hook=checker.without_repeats)
    except checker.Unreadable:
        raise
    except (ValueError, RecursionError) as error:
        raise checker.InvalidCertificate(
            f"the first line is damaged, and is not readable JSON: {error}"
        ) from None
    return begin(header), (line.decode("ascii", "replace").rstrip(" \r") for line in lines)


def what_is_proven(path: str) -> str:
    with open(path, "rb") as file:
        if not checker.is_version_2(start := file.read(checker.START_BYTES)):
            raise checker.Unreadable(
                "this is no exactlp certificate of version 2: checker.py reads version 1"
            )
        with checker.Budget(min(os.fstat(file.fileno()).st_size, checker.MAX_BYTES)):
            status = run(*decode(start, file)).status
    if status in ("within_gap", "limit"):
        return "this is a certificate of a gap, and its last line has the proven objective and bound"
    return f"the {'point' if status == 'optimal' else 'integer program'} is {status}"


if __name__ == "__main__":
    sys.exit(checker.main(sys.argv[1:], what_is_proven))
