"""Read the CPLEX LP format."""

import re

from gmpy2 import mpq

from exactlp.errors import InputError
from exactlp.formats.lp_tokens import Token, sections_of
from exactlp.formats.portable import restore, unused_name
from exactlp.formats.source import Source
from exactlp.model import Column, Model, Row, sparse_entries
from exactlp.rationals import ONE, ZERO, quote
from exactlp.runtime import checkpoint

_TITLE = re.compile(r"\\\s*Problem name:([^\\]*).*", re.IGNORECASE)
Ends = dict[int, mpq | None]  # side -1 is the lower bound, side 1 the upper


def read_lp(source: Source) -> Model:
    return restore(_Reader(source).read(), source)


class _Reader:
    def __init__(self, source: Source) -> None:
        self.source = source
        self.tokens: list[Token] = []
        self.at = 0
        self.columns: dict[str, int] = {}
        self.costs: dict[int, mpq] = {}
        self.offset = ZERO
        self.rows: list[Row] = []
        self.row_names: set[str] = set()
        self.bounds: dict[int, Ends] = {}
        self.bound_lines: dict[int, int] = {}
        self.binaries: set[int] = set()

    def read(self) -> Model:
        sections = sections_of(self.source)
        statements = {"rows": self.read_row, "bounds": self.read_bound}
        for kind, keyword, tokens in sections:
            closing = Token("end", "", tokens[-1].line if tokens else 0)
            self.tokens, self.at = [*tokens, *[closing] * 3], 0
            if kind in ("min", "max"):
                self.read_objective()
            while self.peek() != "end":
                checkpoint()
                if kind == "end":
                    raise self.unexpected("nothing after End")
                if kind in statements:
                    statements[kind]()
                else:
                    self.read_integer(kind, keyword)
        titles = (_TITLE.fullmatch(line.strip()) for line in self.source.lines[:5])
        title = next((match[1].strip() for match in titles if match), "")
        rows = [
            r if r.name else r._replace(name=unused_name(f"c{i}", self.row_names))
            for i, r in enumerate(self.rows, 1)
        ]
        columns = [self.column(name, j) for name, j in self.columns.items()]
        return Model(
            tuple(columns), tuple(rows), "max" if sections[0][0] == "max" else "min", self.offset, title
        )

    def peek(self, ahead: int = 0) -> str:
        return self.tokens[self.at + ahead].kind

    def take(self, kind: str, expected: str) -> Token:
        if self.peek() != kind:
            raise self.unexpected(expected)
        self.at += 1
        return self.tokens[self.at - 1]

    def unexpected(self, expected: str) -> InputError:
        token = self.tokens[self.at]
        found = "the end of the section" if token.kind == "end" else quote(token.text)
        return self.source.error(f"expected {expected}, not {found}", token.line)

    def label(self) -> str:
        if self.peek() not in ("name", "number") or self.peek(1) != "colon":
            return ""
        self.at += 2
        return self.tokens[self.at - 2].text

    def variable(self) -> int:
        token = self.take("name", "a variable")
        return self.columns.setdefault(token.text, len(self.columns))

    def negated(self) -> bool:
        negative = False
        while self.peek() == "sign":
            negative ^= self.take("sign", "a sign").text == "-"
        return negative

    def value(self) -> Token:
        sign = "-" if self.negated() else ""
        token = self.take("number", "a number (variables go on the left)")
        return token._replace(text=sign + token.text)

    def side(self) -> int:
        """1 for ≤, -1 for ≥ and 0 for =."""
        text = self.take("relation", "+, -, <=, >= or =").text
        return 1 if "<" in text else -1 if ">" in text else 0

    def expression(self) -> tuple[dict[int, mpq], mpq]:
        terms: dict[int, mpq] = {}
        constant, first = ZERO, True
        while self.peek() == "sign" or (first and self.peek() in ("name", "number")):
            first, factor = False, -ONE if self.negated() else ONE
            if self.peek() == "number":
                token = self.take("number", "a number")
                factor *= self.source.number(token.text, token.line)
                if self.peek() == "times":
                    self.at += 1
                elif self.peek() != "name" or self.peek(1) == "colon":
                    constant += factor
                    continue
            j = self.variable()
            terms[j] = terms[j] + factor if j in terms else factor
            if self.peek() == "times":
                raise self.unexpected("a linear term (quadratic terms are refused; a coefficient goes first)")
        return terms, constant

    def leading_bound(self) -> Ends:
        """The `3 <=` of `3 <= x`, if the statement starts that way."""
        ahead = 0
        while self.peek(ahead) == "sign":
            ahead += 1
        if self.peek(ahead) != "number" or self.peek(ahead + 1) != "relation":
            return {}
        token = self.value()
        return self.ends(token, -self.side())

    def trailing_bound(self, leading: Ends) -> Ends:
        if leading and self.peek() != "relation":
            return leading
        side = self.side()
        token = self.value()
        ends = self.ends(token, side)
        if ends.keys() & leading.keys():
            raise self.source.error("the two relations of a range must both be <= or both be >=", token.line)
        return leading | ends

    def ends(self, token: Token, side: int) -> Ends:
        return dict.fromkeys([side] if side else [-1, 1], self.source.bound(token.text, side, token.line))

    def read_objective(self) -> None:
        self.label()
        self.costs, self.offset = self.expression()
        if self.peek() != "end":
            raise self.unexpected("+, - or a new line with Subject To")

    def read_row(self) -> None:
        line, name = self.tokens[self.at].line, self.label()
        if name and name in self.row_names:
            raise self.source.error(f"two rows are named {quote(name)}", line)
        self.row_names.add(name)
        ends = self.leading_bound()
        terms, constant = self.expression()
        if ends and self.peek() == "relation" and self.tokens[self.at].line > line:
            if not name:
                raise self.source.error("this may be one two-sided row or two rows: give each a name", line)
            self.source.warn("range", f"{quote(name)} is read as one two-sided row over several lines", line)
        ends = self.trailing_bound(ends)
        # Otherwise the y of `x >= 2 + y` would silently start the next row.
        same_line = self.tokens[self.at].line == self.tokens[self.at - 1].line
        if same_line and self.peek() != "end" and self.peek(1) != "colon":
            raise self.unexpected("the row to end with its number (variables go on the left)")
        lower, upper = (None if (end := ends.get(side)) is None else end - constant for side in (-1, 1))
        self.rows.append(Row(name, lower, upper, sparse_entries(terms)))

    def read_bound(self) -> None:
        line, ends = self.tokens[self.at].line, self.leading_bound()
        if self.peek() == "name" and (name := self.tokens[self.at].text) not in self.columns:
            self.source.warn("unused", f"{quote(name)} has a bound, and is in no row or objective", line)
        j = self.variable()
        if not ends and self.tokens[self.at].text.lower() == "free":
            self.at, ends = self.at + 1, {-1: None, 1: None}
        else:
            ends = self.trailing_bound(ends)
        known = self.bounds.setdefault(j, {})
        if any(known.get(side) not in (None, value) for side, value in ends.items()):
            self.source.warn("again", "this bound replaces an earlier one of its variable", line)
        known |= ends
        self.bound_lines[j] = line

    def read_integer(self, kind: str, keyword: str) -> None:
        self.source.integrality(
            f"the {keyword} section declares integer variables", self.tokens[self.at].line
        )
        j = self.variable()
        if kind == "binary":
            self.binaries.add(j)

    def column(self, name: str, j: int) -> Column:
        ends = self.bounds.get(j, {})
        lower, upper = ends.get(-1, ZERO), ends.get(1)
        if -1 not in ends and upper is not None and upper < 0:
            message = f"{quote(name)} has a negative upper bound, and its lower bound stays 0"
            self.source.warn("negative", message, self.bound_lines[j])
        if j in self.binaries:
            lower, upper = max(lower or ZERO, ZERO), ONE if upper is None else min(upper, ONE)
        return Column(name, self.costs.get(j, ZERO), lower, upper)
