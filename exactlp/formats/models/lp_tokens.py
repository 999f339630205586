"""Turn the lines of an LP file into tokens, and walk through them."""

import re
from collections.abc import Sequence
from functools import cached_property

from gmpy2 import mpq

from exactlp.base.errors import InputError
from exactlp.base.rationals import quote
from exactlp.base.runtime import checkpoint, progress, watched
from exactlp.formats.models.lp_names import whole_names
from exactlp.formats.models.lp_usage import Line
from exactlp.formats.models.lp_words import Piece, Pieces, Token
from exactlp.formats.models.source import Source

Ends = dict[int, mpq | None]  # The side -1 is the lower bound, and 1 the upper. None is infinite.

_LIST_OR_FUNCTION = re.compile(r"\|(.+)\||(?:abs|min|max|sum|sqrt|log|exp)\((.+)\)|([^,]+,.+)", re.IGNORECASE)
_EXPONENT = re.compile(r"(?<=[0-9.])[eE]\w*")
_WORD = re.compile(r"\w+")
_DIVIDED = re.compile(r"[^/]+/[0-9.]+")
_REFUSED = {"quadratic": "starts a quadratic term", "indicator": "starts an indicator constraint"}


class Tokenizer:
    """Turns lines into tokens. It needs all the lines first, since a word means the same throughout."""

    def __init__(self, lines: Sequence[Line], source: Source, algebra_first: bool = False) -> None:
        self.source, self.lines, self.pieces = source, lines, Pieces()
        self.checked = whole_names(lines, self.pieces, source, algebra_first)

    def tokens(self, line: Line) -> list[Token]:
        number, words = line.number, line.words
        if not number & 0xFFF:
            progress("reading", number, len(self.source.lines))
        checked, new = self.checked, tuple.__new__  # a third of the cost of calling Token
        return [
            new(Token, (kind, text, number))
            for word in (words if len(words) < 0xFFF else watched(words))
            for kind, text in checked.get(word) or self._check(word, number)
        ]

    def _check(self, word: str, line: int) -> tuple[Piece, ...]:
        """Return the pieces of a word that is met for the first time, after any error or warning about it."""
        pieces, source = self.pieces[word], self.source
        for kind, text in pieces:
            if kind in _REFUSED:
                raise source.error(
                    f"{quote(text)} {_REFUSED[kind]}, and only linear and integer programs are solved", line
                )
            if kind == "stray":
                hint = ": lp_solve's format has these, but no Subject To or End" if text == ";" else ""
                raise source.error(f"unexpected {quote(text)}{hint}", line)
            if kind == "name" and not (text.isascii() and text.isidentifier()):
                self._check_name(text, line)
            if kind == "number" and (tail := _EXPONENT.search(text)):
                self._check_exponent(word, text, tail[0], line)
        self.checked[word] = pieces
        return pieces

    @cached_property
    def _variables(self) -> set[str]:
        words = {word for line in watched(self.lines) for word in line.words}
        return {text for word in watched(words) for kind, text in self.pieces[word] if kind == "name"}

    def _check_name(self, name: str, line: int) -> None:
        """Refuse or warn of a name that may be pasted algebra, which would silently make a new variable."""
        source = self.source
        foreign = [c for c in name if not c.isascii() and (c == "·" or not f"x{c}".isidentifier())]
        if not source.writer and (foreign or name[-1] in ";,"):
            raise source.error(f"{quote(name)} is not a name: it holds {quote((foreign or name)[-1])}", line)
        unbalanced = name.count("(") != name.count(")") or name.count("[") != name.count("]")
        is_odd = foreign or unbalanced or name[0] in "(!" or name[-1] in "!;," or _DIVIDED.fullmatch(name)
        # In a written file such a name is suspect only if it is made from another, as an edit's would be.
        if is_odd and (not source.writer or not self._variables.isdisjoint({*_WORD.findall(name)} - {name})):
            message = "is read as one name: LP files have no brackets, / or !=, nor LINDO's comments after !"
            source.warn("name", f"{quote(name)} {message}", line, name)
        match = _LIST_OR_FUNCTION.fullmatch(name)
        if match and self._variables.issuperset(match[match.lastindex or 0].split(",")):
            message = f"{quote(name)} is read as one name, not as a list or a function of variables"
            source.warn("list", message, line, name)

    def _check_exponent(self, word: str, number: str, name: str, line: int) -> None:
        """Warn of `2e3` where e3 is a variable, and of a typed `2e+03` where e is one."""
        if name in self._variables and not (self.source.writer and len(name) == 1):
            advice = f"for a multiple of {quote(name)}, put in a space"
            self.source.warn("exponent", f"{quote(word)} has the number {number}: {advice}", line, word)


class Cursor:
    """What the readers of both LP formats share: a place in a list of tokens, and the columns so far.

    `ending` is what an error calls the end of the list.
    """

    def __init__(self, source: Source, ending: str) -> None:
        self.source, self.ending, self.error, self.warn = source, ending, source.error, source.warn
        self.tokens: list[Token] = []
        self.at = 0
        self.columns: dict[str, int] = {}
        self.bounds: dict[int, Ends] = {}
        self.bound_lines: dict[int, int] = {}  # the line of each column's last bound
        self.integers: dict[int, int] = {}  # the line that declares each integer column

    def warn_unused(self, name: str, fact: str, line: int) -> None:
        self.warn("unused", f"{quote(name)} {fact}, and is in no row or objective", line, name)

    def open(self, tokens: list[Token]) -> None:
        """Start on a new list of tokens. It is padded with ends, so that `peek` may look ahead."""
        closing = Token("end", "", tokens[-1].line if tokens else 0)
        self.tokens, self.at = [*tokens, *[closing] * 3], 0

    @property
    def line(self) -> int:
        return self.tokens[self.at].line

    def peek(self, ahead: int = 0) -> str:
        return self.tokens[self.at + ahead].kind

    def take(self, kind: str, expected: str) -> Token:
        if self.peek() != kind:
            raise self.unexpected(expected)
        self.at += 1
        if not self.at & 0xFF:
            checkpoint()
        return self.tokens[self.at - 1]

    def unexpected(self, expected: str) -> InputError:
        token, last = self.tokens[self.at], self.tokens[self.at - 1]
        found = self.ending if token.kind == "end" else quote(token.text)
        if last.kind == "name" and token.kind in ("name", "number") and last.line == token.line:
            joined = quote(f"{last.text} {token.text}")
            found += f": either a sign is missing, or {joined} is a name with a space"
        return self.source.error(f"expected {expected}, not {found}", token.line)

    def starts_label(self) -> bool:
        return self.peek() == "label" or (self.peek() in ("name", "number") and self.peek(1) == "colon")

    def label(self) -> str:
        if not self.starts_label():
            return ""
        token = self.tokens[self.at]
        self.at += 1 if token.kind == "label" else 2
        return token.text

    def negated(self) -> bool:
        """Take any signs, and return whether together they negate what follows."""
        negative = False
        while self.peek() == "sign":
            negative ^= self.take("sign", "a sign").text == "-"
        return negative

    def side(self) -> int:
        """Take a relation, and return 1 for ≤, -1 for ≥ and 0 for =."""
        text = self.take("relation", "+, -, <=, >= or =").text
        return 1 if "<" in text else -1 if ">" in text else 0
