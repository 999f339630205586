"""Read lp_solve's LP format. Where its versions read a statement differently, that is an error."""

import re
from collections.abc import Iterator
from typing import NamedTuple

from gmpy2 import mpq

from exactlp.base.errors import InputError
from exactlp.base.rationals import ONE, ZERO, quote
from exactlp.base.runtime import watched
from exactlp.formats.models.lp_labels import Labels
from exactlp.formats.models.lp_tokens import Cursor, Ends, Tokenizer
from exactlp.formats.models.lp_usage import Line, Part
from exactlp.formats.models.lp_words import Token
from exactlp.formats.models.portable import unused_name
from exactlp.formats.models.source import SENSE, SEVERAL_OBJECTIVES, Source
from exactlp.lp.model import Column, Model, Origin, Row, Sense, sparse_entries

_DECLARATION = re.compile(r"(int|bin|binary|free|sec|sin|sos[0-9]*)(?:\s+(?![-+<>=:\s])|$)", re.IGNORECASE)
_LISTED_NAME = re.compile(r"(?:\[[^\]\s]{0,255}\]|\([^)\s]{0,255}\)|\{[^}\s]{0,255}\}|[^\s,])++")
_INNER_COMMENT = re.compile(r"[^\s;]*[^\W\d]\w*//\w\S*")


class _Statement(NamedTuple):
    """The text up to a semicolon. `keyword` is a declaration's, and `label` names a row or the sense."""

    line: int
    keyword: str
    label: str
    lines: list[Line]


class _Sum(NamedTuple):
    """One side of a relation. `mentions` counts its variables, and `lone` is its text if it is one number."""

    terms: dict[int, mpq]
    mentions: int
    constant: mpq
    lone: str | None


def read_lp_solve(source: Source) -> Model:
    """Read the file as lp_solve would, or else as one that lp_solve wrote and cannot read.

    Its writer leaves names as they are, even those with a relation, a semicolon or a comment mark in them.
    """
    try:
        return _Reader(source).read(raw_names=False)
    except InputError as error:
        if not source.writer:
            raise
        plain_error = error
    source.warnings.clear()
    try:
        return _Reader(source).read(raw_names=True)
    except InputError as error:
        raise max(plain_error, error, key=lambda error: error.line or 0) from None


def _without_comments(source: Source, raw_names: bool) -> str:
    start = r"(?<![^\s;])" if raw_names else ""

    def blank(comment: re.Match[str]) -> str:
        if comment[0].startswith("/*") and not comment[1]:
            line = comment.string.count("\n", 0, comment.start()) + 1
            raise source.error("this comment has no end: the file may be truncated", line)
        return " " + "\n" * comment[0].count("\n")

    for line, text in enumerate(source.lines, 1):
        inner = "//" in text and not raw_names and _INNER_COMMENT.search(text)
        if inner and inner.start() < text.index("//") and "/*" not in text:
            message = f"{quote(inner[0])} is read as a term and then a comment, but may be one name"
            source.warn("comment", message, line, inner[0])
    return re.sub(rf"{start}(?:/\*(?s:.*?)(?:(\*/)|\Z)|//.*)", blank, "\n".join(source.lines))


def _statements(source: Source, raw_names: bool) -> Iterator[_Statement]:
    *texts, rest = re.split(r";(?!\S)" if raw_names else ";", _without_comments(source, raw_names))
    if rest.split()[-1:] and rest.split()[-1].lower() == "end":
        cause = "this ends as CPLEX's LP format does, but starts with a comment of lp_solve's"
        raise source.error(f"{cause}: use \\ for that", len(source.lines))
    if rest.strip():
        cause = "the last statement has no semicolon: the file may be truncated"
        raise source.error(cause, len(source.lines))
    line, labels = 1, Labels(texts, source)
    for k, whole in enumerate(watched(texts)):
        text = whole.lstrip()
        start, line = line + whole.count("\n", 0, len(whole) - len(text)), line + whole.count("\n")
        label, rest = labels.cut(text, start)
        declaration = _DECLARATION.match(text)
        if declaration and not (label and label.lower().startswith(declaration[0].lower()) and source.writer):
            names = _LISTED_NAME.findall(text, declaration.end())
            yield _Statement(start, declaration[1].lower(), "", [Line(start, "list", names)])
        else:
            # A bound is a relation like any other here: `3a <= 9` and `a-b <= 1` are valid algebra.
            part: Part = "row" if k else "objective"
            first = line - rest.count("\n")
            lines = [Line(first + i, part, one.split(), i > 0) for i, one in enumerate(rest.split("\n"))]
            yield _Statement(start, "", label, lines)


class _Reader(Cursor):
    def __init__(self, source: Source) -> None:
        super().__init__(source, "the semicolon")
        self.rows: dict[str, tuple[Ends, _Sum]] = {}
        self.labels: set[str] = set()

    def read(self, raw_names: bool) -> Model:
        statements = list(_statements(self.source, raw_names))
        if not statements:
            raise self.error("the file holds no model: it is all comments", len(self.source.lines))
        for statement in statements:
            if (keyword := statement.keyword).startswith("s"):
                what = "special ordered sets (SOS)" if keyword[:3] == "sos" else "semi-continuous variables"
                raise self.error(
                    f"the {keyword} section holds {what}: only linear and integer programs are solved",
                    statement.line,
                )
        lines = [line for statement in statements for line in statement.lines]
        tokenizer = Tokenizer(lines, self.source, algebra_first=not raw_names)
        self.labels = {statement.label for statement in statements}
        for k, statement in enumerate(watched(statements)):
            self.open([token for line in statement.lines for token in tokenizer.tokens(line)])
            if k == 0:
                sense, objective = self.read_objective(statement)
            elif statement.keyword:
                self.read_declaration(statement)
            elif statement.label or self.peek() != "end":
                self.read_relation(statement.label, statement.line)
        columns = [self.column(name, objective.terms.get(j, ZERO)) for name, j in self.columns.items()]
        self.check_only_bounded(objective)
        rows = [
            Row(name, ends.get(-1), ends.get(1), sparse_entries(left.terms))
            for name, (ends, left) in self.rows.items()
        ]
        downward = frozenset(name for name, (ends, _) in self.rows.items() if list(ends) == [1, -1])
        origin, offset = Origin("lp_solve", self.source.writer.name, downward), objective.constant
        return self.source.model(columns, self.integers, rows=rows, sense=sense, offset=offset, origin=origin)

    def check_only_bounded(self, objective: _Sum) -> None:
        """Warn of a variable that has only a bound, since it may be a slip for another."""
        unused = self.bound_lines.keys() - objective.terms.keys()
        for _, left in self.rows.values():
            unused -= left.terms.keys()
        names = list(self.columns)
        told = {subject for warning in self.source.warnings.values() for subject in warning.subjects}
        for j in sorted(j for j in unused if names[j] not in told):
            self.warn_unused(names[j], "has a bound", self.bound_lines[j])

    def read_objective(self, statement: _Statement) -> tuple[Sense, _Sum]:
        objective = self.sum()
        if self.peek() != "end" or statement.keyword:
            raise self.error("the first statement must be the objective, such as min: ;", statement.line)
        if not SENSE.fullmatch(statement.label) and (statement.label or objective.terms):
            reason = "some versions of lp_solve maximise without it and others minimise"
            raise self.error(f"the objective needs max: or min:, since {reason}", statement.line)
        return "max" if statement.label.lower().startswith("max") else "min", self.finite(objective)

    def sum(self) -> _Sum:
        terms: dict[int, mpq] = {}
        count, numbers = 0, list[Token]()
        while self.peek() in ("sign", "number", "name"):
            if self.peek() != "sign" and (terms or numbers):
                self.missing_sign()
            sign, factor = "-" if self.negated() else "", ONE
            if self.peek() == "number":
                token = self.take("number", "a number")
                if self.peek() not in ("name", "times"):
                    numbers.append(Token("number", sign + token.text, token.line))
                    continue
                factor = self.source.number(token.text, token.line)
                self.at += self.peek() == "times"
            j = self.columns.setdefault(self.take("name", "a variable").text, len(self.columns))
            terms[j], count = terms.get(j, ZERO) + (-factor if sign else factor), count + 1
        if len(numbers) == 1 and not terms:
            return _Sum({}, 0, ZERO, numbers[0].text)
        return _Sum(terms, count, sum((self.source.number(t.text, t.line) for t in numbers), ZERO), None)

    def missing_sign(self) -> None:
        """Warn of terms that only a space parts, or refuse them: lp_solve adds them, but never writes so."""
        last, token = self.tokens[self.at - 1 : self.at + 1]
        if self.source.writer or last.kind == "number":
            raise self.unexpected("+ or -")
        words = quote(f"{last.text} {token.text}")
        message = f"{words} is read as a sum, as lp_solve does, not as a product or a name"
        self.warn("sum", message, token.line)

    def finite(self, side: _Sum) -> _Sum:
        """Return the side with its lone number as its constant, where that cannot mean infinity."""
        return side if side.lone is None else side._replace(constant=self.source.number(side.lone, self.line))

    def read_relation(self, label: str, line: int) -> None:
        """Read a row, a bound, or a statement such as `r: >= 2` that gives an earlier row its other side."""
        if not any(token.kind == "relation" for token in self.tokens) and SENSE.fullmatch(label):
            raise self.error(f"{SEVERAL_OBJECTIVES}: {label}: starts another", line)
        extends = self.peek() == "relation"
        sums, sides = [self.sum()], list[int]()
        while self.peek() != "end" or not sides:
            sides.append(self.side())
            if self.peek() not in ("sign", "number", "name"):
                raise self.unexpected("a number or a variable")
            sums.append(self.sum())
        if extends:
            if label not in self.rows or len(sides) > 1 or sums[1].terms:
                raise self.error("a range needs the name of an earlier row, and a number", line)
            self.add_range(label, sides[0], sums[1], line)
            return
        left, ends = self.normal_form(sums, sides, line)
        if not left.mentions and left.constant:
            self.warn("constants", "this row has no variable: its terms are read as numbers", line)
        if left.mentions == 1 and not label and all(left.terms.values()):
            ((j, a),) = left.terms.items()
            scaled = {side if a > 0 else -side: None if b is None else b / a for side, b in ends.items()}
            self.add_bound(j, scaled, sides == [0], line)
        elif label in self.rows:
            raise self.error(f"two rows are named {quote(label)}", line)
        else:
            self.rows[label or unused_name(f"R{len(self.rows) + 1}", self.labels)] = ends, left

    def normal_form(self, sums: list[_Sum], sides: list[int], line: int) -> tuple[_Sum, Ends]:
        """Return the terms of a relation as one sum, and the bounds of that sum."""
        if len(sums) == 3 and sides[0] == sides[1] != 0 and not sums[0].terms and not sums[2].terms:
            middle = self.finite(sums[1])
            return middle, self.ends(middle, -sides[0], sums[0]) | self.ends(middle, sides[1], sums[2])
        if len(sums) > 2:
            raise self.error("a range has numbers at its ends, and both relations <= or both >=", line)
        (left, right), side = sums, sides[0]
        if right.terms and not left.terms:
            left, right, side = right, left, -side
        left = self.finite(left)
        terms = {j: left.terms.get(j, ZERO) - right.terms.get(j, ZERO) for j in left.terms | right.terms}
        whole = left._replace(terms=terms, mentions=left.mentions + right.mentions)
        return whole, self.ends(left, side, right)

    def ends(self, left: _Sum, side: int, right: _Sum) -> Ends:
        """Return the bounds that the constant of `right` puts on the terms of `left`."""
        bound: mpq | None = right.constant
        if right.lone is not None:
            # In this format 1e30 is the usual word for infinity.
            usual = self.source.default_infinity and re.fullmatch(r"-?1e\+?0?30", right.lone, re.IGNORECASE)
            is_absent = usual and side == (-1 if right.lone[0] == "-" else 1)
            bound = None if is_absent else self.source.bound(right.lone, side, self.line)
        return dict.fromkeys([side] if side else [-1, 1], None if bound is None else bound - left.constant)

    def add_range(self, label: str, side: int, right: _Sum, line: int) -> None:
        known, left = self.rows[label]
        ends = self.ends(left, side, right)
        if known.keys() & ends.keys():
            raise self.error("this row has a bound on that side already", line)
        if left.constant:
            raise self.error("this range may or may not include its row's constant", line)
        known |= ends

    def add_bound(self, j: int, ends: Ends, equality: bool, line: int) -> None:
        known = self.bounds.setdefault(j, {})
        self.bound_lines[j] = line
        for side, value in ends.items():
            earlier = known.get(side)
            if earlier is not None and (value is None or side * (value - earlier) > 0):
                looser = f"this is looser than an earlier bound of {quote(list(self.columns)[j])}"
                dispute = "some versions of lp_solve keep the tighter one, and others the later"
                raise self.error(f"{looser}: {dispute}", line)
        if equality and (ends[1] or ZERO) < 0 and -1 not in known and not self.source.writer:
            message = "this fixes its variable below 0; some versions of lp_solve take a row, and keep it ≥ 0"
            self.warn("fixed", message, line)
        known |= ends

    def read_declaration(self, statement: _Statement) -> None:
        keyword, line = statement.keyword, statement.line
        while self.peek() != "end":
            name = self.take("name", "a variable").text
            if name not in self.columns:
                self.warn("unused", f"{quote(name)} is declared, and is in no row or objective", line)
            j = self.columns.setdefault(name, len(self.columns))
            if keyword != "free":
                self.integers[j] = line
            if keyword != "int":
                ends: Ends = {-1: None, 1: None} if keyword == "free" else {-1: ZERO, 1: ONE}
                if any(ends[side] != value for side, value in self.bounds.get(j, {}).items()):
                    raise self.error(f"{quote(name)} has a bound, which {keyword} may or may not keep", line)
                self.bounds[j] = ends

    def column(self, name: str, cost: mpq) -> Column:
        j = self.columns[name]
        ends = self.bounds.get(j, {})
        if -1 not in ends and (ends.get(1) or ZERO) < 0:
            message = f"{quote(name)} has a negative upper bound, and its lower bound stays 0"
            self.warn("negative", message, self.bound_lines[j])
        return Column(name, cost, ends.get(-1, ZERO), ends.get(1))
