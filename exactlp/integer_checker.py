"""Replay an integer program's certificate, which is version 2: `python -I -S integer_checker.py CERTIFICATE`.

This file and `checker.py` are all that has to be trusted. They import only the standard library, and work
when copied into one folder. Exit 0: valid. 1: invalid. 2: not checked.

After a line with the model, the certificate walks a tree depth first, one step a line. `Replay` holds the
present node, which is a pair of bounds for each variable. A variable is a column, or a form with integer
coefficients: a row, the objective, or one that a step has defined.

Every step keeps this true: an integer point that is better than the best one, and breaks each cut whose proof
is under way, lies in the present node, in a subtree still to come, or in a leaf that was left open. Each step
makes all its tests before it changes anything, so a step that is rejected leaves the replay as it was.
"""

import codecs
import gzip
import io
import json
import os
import re
import sys
import zlib
from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence
from itertools import chain, repeat
from math import gcd
from operator import mul
from typing import IO, TYPE_CHECKING, Any, NamedTuple

if TYPE_CHECKING or __package__:
    from exactlp import checker
else:
    sys.path.append(os.path.dirname(os.path.abspath(__file__)))
    try:
        import checker
    except ImportError:  # Python's own exit code would be 1, which means invalid.
        print("not checked: checker.py must be in the same folder", file=sys.stderr)
        sys.exit(2)

Number = checker.Number
InvalidCertificate = checker.InvalidCertificate
require, less, times, total = checker.require, checker.less, checker.times, checker.total

# The limit on work. A short line can refer to long rows, so short arithmetic counts here too.

LINE_WORK, CHARACTER_WORK = 2000, 100
ENTRY_WORK = 8  # for each coefficient that a step reads, beside the work of its product
FRACTION_WORK = 400  # for each bound that a step treats as a fraction


def spend(steps: int) -> None:
    if budget := checker.BUDGET.get():
        budget.spend(steps)


def words(numbers: Iterable[int]) -> int:
    """The length of the longest number, in words of 30 bits."""
    return max(map(abs, numbers), default=0).bit_length() // 30 + 1


# The mathematics


def minus(a: Number, b: Number) -> Number:
    return (a[0] - b[0], 1) if a[1] == b[1] == 1 else total([a, (-b[0], b[1])])


def reduced(a: Number) -> Number:
    """The same number in lowest terms, since whole bounds are the fastest to add."""
    if a[1] == 1:
        return a
    spend(8 * (words(a[:1]) + 8) * (words(a[1:]) + 8))
    return a[0] // (shared := gcd(*a)), a[1] // shared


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
    return [j for j, _ in terms], [a // divisor for a in whole], reduced((common, divisor))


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
    """A split or a cut whose subtree is under way. Once that ends, `bound` holds and `goal` is the goal.

    `undo` has the earlier bounds of each variable that the subtree has tightened, and None for each that it
    has defined.
    """

    undo: dict[Variable, tuple[Number | None, Number | None] | None]
    bound: Bound
    goal: Bound | None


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
        self.pending: list[Pending] = []
        self.bound_words = 1  # of the longest bound so far, for the limit on work
        for variable, column in zip(self.columns, model.columns, strict=True):
            self.start(variable, column, (1, 1))
        for row in model.rows:
            columns, coefficients, factor = primitive(row.entries)
            self.start(self.define(len(self.variables), columns, coefficients), row, factor)
        self.root = [(variable, variable.lower, variable.upper) for variable in self.variables.values()]
        self.sign = 1 if model.sense == "min" else -1
        columns, coefficients, self.factor = primitive(enumerate(c.cost for c in model.columns))
        self.objective = self.define(len(self.variables), columns, [self.sign * a for a in coefficients])
        self.point_work = sum(len(v.columns) * v.words for v in self.variables.values())
        self.goal: Bound | None = None
        self.best: Number | None = None
        self.least_open: Number | None = None
        self.point = self.ray = checker.Vector((1, 1), {})
        self.has_unbounded_leaf = self.is_complete = False
        self.status: str | None = None

    def start(self, variable: Variable, item: checker.Column | checker.Row, factor: Number) -> None:
        for side, value in ((1, item.lower), (-1, item.upper)):
            if value is not None:
                self.tighten(Bound(variable, side, reduced(times(value, factor))))

    def define(self, name: int, columns: Sequence[int], coefficients: Sequence[int]) -> Variable:
        variable = Variable(name, columns, coefficients, self.integers.issuperset(columns))
        self.variables[name] = variable
        if self.pending:
            self.pending[-1].undo[variable] = None
        return variable

    def tighten(self, bound: Bound) -> None:
        """Let a bound hold in the rest of the present subtree, unless a tighter one does."""
        variable, side, value = bound
        if (length := (abs(value[0]) | value[1]).bit_length() // 30 + 1) > self.bound_words:
            self.bound_words = length
        if self.pending:
            self.pending[-1].undo.setdefault(variable, (variable.lower, variable.upper))
        if side > 0 and (variable.lower is None or less(variable.lower, value)):
            variable.lower = value
        if side < 0 and (variable.upper is None or less(value, variable.upper)):
            variable.upper = value

    def leave(self) -> None:
        """End the present subtree: forget its bounds and rows, and go on with the last pending bound."""
        if not self.pending:
            self.is_complete = True
            return
        undo, bound, self.goal = self.pending.pop()
        for variable, earlier in undo.items():
            if earlier is None:
                self.variables.pop(variable.name, None)
            else:
                variable.lower, variable.upper = earlier
        self.tighten(bound)

    def combine(self, goal: Variable, weight: int, terms: dict[int, int]) -> tuple[Number, Any, list[int]]:
        """Bound weight·goal from below in the present node, with the multipliers y in `terms`.

        With d = weight·goal - Σ y·form, that is Σ y·form + d·x, and each term is bounded by its own variable.
        Returns the bound, d by column, and the variables that it leaves out since they lack the end needed.
        """
        columns = self.columns
        require(not terms or min(terms) >= len(columns), "a column has a multiplier")
        rows = [(self.variable(name), y) for name, y in terms.items()]
        forms = [*rows, (goal, -weight)] if weight else rows
        entries, widest, largest = 0, 0, 0
        for variable, y in forms:
            entries += len(variable.columns) + 1
            widest = variable.words if variable.words > widest else widest
            largest = abs(y) if abs(y) > largest else largest
        long = largest.bit_length() // 30 + 1
        spend(entries * (ENTRY_WORK + widest * long + (widest + long) * self.bound_words))
        is_dense = 2 * entries > len(columns)
        d: Any = [0] * len(columns) if is_dense else defaultdict(int)
        for variable, y in forms:
            for j, a in zip(variable.columns, variable.coefficients):  # noqa: B905, as `strict` is slow
                d[j] -= y * a
        factors = zip(columns, d, strict=True) if is_dense else [(columns[j], a) for j, a in d.items()]
        whole, fractions, lacking = 0, [], []
        for variable, factor in chain(factors, rows):
            if factor:
                end = variable.lower if factor > 0 else variable.upper
                if end is None:
                    lacking.append(variable.name)
                elif end[1] != 1:
                    fractions.append((factor * end[0], end[1]))
                elif end[0]:
                    whole += factor * end[0]
        spend(FRACTION_WORK * len(fractions))
        return total([(whole, 1), *fractions]), d, lacking

    def excess(
        self, goal: Bound | None, weight: int, terms: dict[int, int]
    ) -> tuple[Number, int, Any, list[int]]:
        """By how much a combination passes its goal, and the least numerator of that which closes the node.

        Without weight it has to be above 0. An integral variable that is above k - 1 is at least k.
        The last two results are those of `combine`.
        """
        if not weight:
            least, d, lacking = self.combine(self.objective, 0, terms)
            return least, 1, d, lacking
        if goal is None:
            raise InvalidCertificate("the objective has a weight, but no point is known")
        variable, side, (p, q) = goal
        least, d, lacking = self.combine(variable, side * weight, terms)
        rounds = 1 if variable.integral and q == 1 else 0
        return minus(least, times((weight, 1), (side * p - rounds, q))), rounds, d, lacking

    def present_goal(self) -> Bound | None:
        return self.goal or (None if self.best is None else Bound(self.objective, 1, self.best))

    def prove(self, goal: Bound | None, weight: int, terms: dict[int, int]) -> None:
        excess, needed, _, lacking = self.excess(goal, weight, terms)
        if lacking:
            raise InvalidCertificate(f"the multipliers need a bound that variable {lacking[0]} lacks")
        failure = (
            "the multipliers do not reach the goal" if weight else "the multipliers give no contradiction"
        )
        require(excess[0] >= needed, failure)

    def within_model(self, scale: int, entries: dict[int, int], what: str) -> int:
        """Check x = entries against the root's bounds times `scale`, and return the objective at x."""
        length = words([scale, *entries.values()])
        spend(self.point_work * (ENTRY_WORK + length) + 2 * FRACTION_WORK * len(self.root))
        spend(sum([4 * (length + v.words) * self.bound_words for v, _, _ in self.root]))
        x = [entries.get(j, 0) for j in range(len(self.columns))]

        def at_x(variable: Variable) -> int:
            return sum(map(mul, variable.coefficients, map(x.__getitem__, variable.columns)))

        for item, (variable, lower, upper) in zip(checker.items(self.model), self.root, strict=True):
            value = at_x(variable)
            if lower is not None and value * lower[1] < lower[0] * scale:
                raise InvalidCertificate(f"the {what} breaks the lower bound of {checker.label(item)}")
            if upper is not None and value * upper[1] > upper[0] * scale:
                raise InvalidCertificate(f"the {what} breaks the upper bound of {checker.label(item)}")
        return at_x(self.objective)

    def in_model_units(self, value: Number) -> Number:
        return total([self.model.offset, checker.over((self.sign * value[0], value[1]), self.factor)])

    def proven(self) -> tuple[Number | None, Number | None]:
        """The objective at the best point, and the bound on the optimum. Each is None if there is none."""
        best, bound = self.best, self.least_open
        if self.has_unbounded_leaf:
            bound = None
        elif bound is None or (best is not None and less(best, bound)):
            bound = best
        return (best and self.in_model_units(best)), (bound and self.in_model_units(bound))

    # The steps. Each gets the groups of its pattern in STEPS.

    def on_row(self, name: str, terms: str) -> None:
        require(int(name) not in self.variables, f"variable {name} exists already")
        entries = self.by_column(terms)
        self.define(int(name), list(entries), list(entries.values()))

    def on_drop(self, name: str) -> None:
        variable = self.variable(int(name))
        require(variable.name > self.objective.name, "only a variable that a step has defined can be dropped")
        del self.variables[variable.name]
        if self.pending:  # No step can name it again, so this only frees its memory.
            self.pending[-1].undo.pop(variable, None)

    def on_split(self, *statement: str) -> None:
        variable, side, (k, denominator) = first = self.bound(*statement)
        require(variable.integral, f"variable {variable.name} is split, but need not be an integer")
        require(denominator == 1, "a split is not at an integer")
        self.pending.append(Pending({}, Bound(variable, -side, (k - side, 1)), self.goal))
        self.tighten(first)

    def on_cut(self, *statement: str) -> None:
        goal = self.bound(*statement)
        self.pending.append(Pending({}, goal, self.goal))
        self.goal = goal

    def on_leaf(self, weight: str, terms: str) -> None:
        self.prove(self.present_goal(), whole_number(weight), pairs(terms))
        self.leave()

    def on_empty(self, name: str) -> None:
        variable = self.variable(int(name))
        lower, upper = variable.lower, variable.upper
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
        """Each bound holds, since the combination would close the node for the points that break it."""
        goal_weight = whole_number(weight)
        excess, needed, d, lacking = self.excess(self.present_goal(), goal_weight, pairs(terms))
        bounds = [self.bound(*groups) for groups in BOUND_PATTERN.findall(statements)]
        require(len({bound.variable for bound in bounds}) == len(bounds), "a variable is bounded twice")
        spend(len(bounds) * (excess[0].bit_length() // 30))
        for variable, side, (p, q) in bounds:
            j = variable.name
            if j >= len(self.columns) or side * d[j] >= 0:
                raise InvalidCertificate(f"the multipliers do not bound variable {j} on that side")
            require(not lacking or lacking == [j], "the multipliers need a bound that another variable lacks")
            if variable.integral:
                require(q == 1, "an integer column gets a fractional bound")
                edge, least = (p - side, 1), needed
            else:  # Each point beyond the bound does strictly worse than the edge, so to reach 0 is enough.
                require(not goal_weight, "a continuous column is bounded by the goal")
                edge, least = (p, q), 0
            used = (variable.upper if side > 0 else variable.lower) or checker.ZERO
            if minus(excess, times((d[j], 1), minus(used, edge)))[0] < least:
                raise InvalidCertificate(f"the bound of column {j} does not follow")
        for bound in bounds:
            self.tighten(bound)

    def on_point(self, denominator: str, terms: str) -> None:
        scale, entries = whole_number(denominator), self.by_column(terms)
        require(scale > 0, "the point's denominator is zero")
        spend((len(entries) + 1) * words([scale]) * (words(entries.values()) + self.objective.words))
        fractional = [j for j, value in entries.items() if j in self.integers and value % scale]
        require(not fractional, f"the point is fractional in the integer column {min(fractional, default=0)}")
        scaled = self.within_model(scale, entries, "point")
        value = (scaled // scale, 1) if self.objective.integral else (scaled, scale)
        if self.best is None or less(value, self.best):
            self.best, self.point = value, vector(scale, entries)

    def on_ray(self, terms: str) -> None:
        entries = self.by_column(terms)
        require(self.within_model(0, entries, "ray") < 0, "the ray does not improve the objective")
        self.ray = vector(1, entries)

    def on_end(self, status: str, *stated: str) -> None:
        objective, bound = self.proven()
        holds = {
            "optimal": objective and bound and checker.equal(objective, bound),
            "infeasible": not (bound or self.has_unbounded_leaf),  # A point would give a bound.
            "unbounded": objective and self.ray.entries,
            "within_gap": objective and bound,
            "limit": True,
        }
        require(bool(holds[status]), f"the steps do not prove the status {status}")
        for what, text, value in zip(("objective", "bound"), stated, (objective, bound), strict=True):
            given = None if text == "none" else checker.number(text, f"the {what}")
            agrees = checker.equal(given, value) if given and value else given == value
            require(agrees, f"the stated {what} is not the one that the steps prove")
        self.status = status

    # Reading a step

    def step(self, line: str) -> None:
        """Take one line without its line break, or raise InvalidCertificate and change nothing."""
        spend(LINE_WORK + CHARACTER_WORK * len(line))
        require(self.status is None, "a step follows the end")
        kind = line.partition(" ")[0]
        if kind not in STEPS or not (match := STEPS[kind].fullmatch(line, len(kind))):
            raise InvalidCertificate(f"this is no step: {line[:40]!r}")
        if kind == "end":
            require(self.is_complete, "the tree lacks a leaf")
        elif self.is_complete:
            require(kind in ("point", "ray"), "a step follows the last leaf")
        getattr(self, f"on_{kind}")(*match.groups())

    def variable(self, name: int) -> Variable:
        if name not in self.variables:
            raise InvalidCertificate(f"variable {name} does not exist in this subtree")
        return self.variables[name]

    def bound(self, name: str, relation: str, text: str) -> Bound:
        value = checker.number(text, "a bound") if "/" in text else (whole_number(text), 1)
        return Bound(self.variable(int(name)), 1 if relation == ">=" else -1, value)

    def by_column(self, terms: str) -> dict[int, int]:
        entries = pairs(terms)
        require(max(entries, default=-1) < len(self.columns), "an index is no column")
        return entries


# The file format

NAME, WHOLE, VALUE = "[0-9]{1,9}+", "[0-9]++", "-?[0-9]++(?:/[0-9]++)?"
TERMS = f"((?: {NAME}:-?{WHOLE})*+)"
BOUND_PATTERN = re.compile(f" ({NAME})([<>]=)({VALUE})")
STEPS = {
    "row": re.compile(f" ({NAME}){TERMS}"),
    "drop": re.compile(f" ({NAME})"),
    "split": BOUND_PATTERN,
    "cut": BOUND_PATTERN,
    "leaf": re.compile(f" ({WHOLE}){TERMS}"),
    "empty": re.compile(f" ({NAME})"),
    "open": re.compile(f"(?: ({VALUE}) ({WHOLE}){TERMS})?"),
    "fix": re.compile(f" ({WHOLE}){TERMS} gives((?: {NAME}[<>]={VALUE})++)"),
    "point": re.compile(f" ({WHOLE}){TERMS}"),
    "ray": re.compile(TERMS),
    "end": re.compile(f" (optimal|infeasible|unbounded|within_gap|limit) ({VALUE}|none) ({VALUE}|none)"),
}
SHORT = 640  # digits, which `int` converts quickly and is never set to refuse


def whole_number(text: str) -> int:
    return int(text) if len(text) <= SHORT else checker.number(text, "a step")[0]


def pairs(terms: str) -> dict[int, int]:
    """The numbers by index, in text that matches TERMS."""
    texts = terms.replace(":", " ").split()
    numbers = map(int if len(terms) <= SHORT or max(map(len, texts)) <= SHORT else whole_number, texts)
    found = dict(zip(numbers, numbers, strict=True))
    require(2 * len(found) == len(texts), "an index is repeated")
    return found


def vector(denominator: int, entries: dict[int, int]) -> checker.Vector:
    return checker.Vector((denominator, 1), {j: (value, 1) for j, value in entries.items()})


def begin(header: Any) -> Replay:
    """The replay at the root of the model in a decoded first line."""
    keys = ("format", "version", "integers", "model")
    form, version, integers, model = checker.fields(header, keys, "the first line")
    if (form, version, type(version)) != ("exactlp-certificate", 2, int):
        raise checker.Unreadable("this is no exactlp certificate of version 2")
    model = checker.parse_model(model)
    are_indices = isinstance(integers, list) and all(type(j) is int for j in integers)
    require(are_indices and bool(integers), "the integers must be a list of one or more indices")
    chosen = set(range(len(model.columns))).intersection(integers)
    require(len(chosen) == len(integers), "the integers must be different columns")
    return Replay(model, chosen)


def run(replay: Replay, lines: Iterable[str]) -> Replay:
    """Replay all the lines after the first. Returns only if they prove the status at their end."""
    for number, line in enumerate(lines, 2):
        try:
            if line:
                replay.step(line)
            else:
                spend(LINE_WORK)
        except InvalidCertificate as error:
            raise InvalidCertificate(f"line {number}: {error}") from None
    require(replay.status is not None, "the certificate is cut short: it has no end")
    return replay


class Stored:
    """A file whose `start` has been read already. Each byte that is read earns its work."""

    def __init__(self, start: bytes, file: IO[bytes]) -> None:
        self.start, self.file, self.count = io.BytesIO(start), file, 0

    def read(self, size: int, /) -> bytes:
        data = self.start.read(size) or self.file.read(size)
        self.count += len(data)
        if self.count > checker.MAX_BYTES:
            raise checker.Unreadable("its size is over the limit of 1 GiB")
        if budget := checker.BUDGET.get():
            budget.size = max(budget.size, self.count)
        return data


def chunks_of(start: bytes, file: IO[bytes]) -> Iterator[bytes]:
    """The content of a file, plain or gzipped, within the limits on size."""
    stored: Any = Stored(start, file)
    stream, size = gzip.GzipFile(fileobj=stored) if start.startswith(b"\x1f\x8b") else stored, 0
    try:
        while chunk := stream.read(1 << 18):
            checker.require_unpacked_size(size := size + len(chunk), stored.count)
            yield chunk
    except (gzip.BadGzipFile, EOFError, zlib.error) as error:
        raise InvalidCertificate(f"the gzip data is damaged or cut short ({error})") from None


def lines_of(start: bytes, file: IO[bytes]) -> Iterator[str]:
    """A file's lines without the blanks at their ends, in any encoding that JSON allows."""
    chunks, unfinished = chunks_of(start, file), list[str]()
    first = next(chunks, b"")
    try:
        for text in codecs.iterdecode(chain([first], chunks), json.detect_encoding(first)):
            *lines, rest = text.split("\n")
            if lines:
                lines[0], unfinished = "".join([*unfinished, lines[0]]), []
            unfinished.append(rest)
            yield from [line.rstrip(" \t\r") for line in lines]
    except UnicodeDecodeError as error:
        raise InvalidCertificate(f"the text is damaged, and is not {error.encoding}") from None
    yield "".join(unfinished).rstrip(" \t\r")


def decode(start: bytes, file: IO[bytes]) -> tuple[Replay, Iterator[str]]:
    """The replay at the root, and the steps still to be run, of a file that `checker.is_version_2`."""
    lines = lines_of(start, file)
    blanks, first = next(((count, line) for count, line in enumerate(lines) if line), (0, ""))
    try:
        header = json.loads(first, object_pairs_hook=checker.without_repeats)
    except (ValueError, RecursionError) as error:
        raise InvalidCertificate(f"the first line is damaged, and is not readable JSON: {error}") from None
    return begin(header), chain(repeat("", blanks), lines)  # The blank lines keep the numbers of the others.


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
