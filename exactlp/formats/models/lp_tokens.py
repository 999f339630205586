"""Turn the lines of an LP file into tokens, and walk through them."""

import re
from collections.abc import Sequence
from functools import cached_property

from exactlp.base.errors import InputError
from exactlp.base.rationals import quote
from exactlp.base.runtime import checkpoint, progress, watched
from exactlp.formats.models.lp_names import Line, whole_names
from exactlp.formats.models.lp_words import Piece, Pieces, Token
from exactlp.formats.models.source import Source

_LIST_OR_FUNCTION = re.compile(r"\|(.+)\||(?:abs|min|max|sum|sqrt|log|exp)\((.+)\)|([^,]+,.+)", re.IGNORECASE)
_EXPONENT = re.compile(r"(?<=[0-9.])[eE]\w*")
_DIVIDED = re.compile(r"[^/]+/[0-9.]+")
_REFUSED = {"quadratic": "starts a quadratic term", "indicator": "starts an indicator constraint"}
_LABEL = re.compile(r"(\S+?)\s*::?(?=\s|$)")
_GLUED_LABEL = re.compile(r"([^\s:<>=]+)\s*::?")
_LABEL_WITH_SPACES = re.compile(r"((?:(?! [<>]?= ).){1,1000}?):(?=\s|$)")


def cut_label(text: str, writer: str, may_be_glued: bool) -> tuple[str, str]:
    """The label that starts a line, or "", and the rest. A glued one (`c1:x+y`) may be part of a name."""
    if ":" not in text:
        return "", text
    match = (_LABEL_WITH_SPACES if writer in ("SCIP", "lp_solve") else _LABEL).match(text)
    if may_be_glued and not match:
        match = _GLUED_LABEL.match(text)
    return (match[1].strip(), text[match.end() :]) if match else ("", text)


class Tokenizer:
    """It needs all the lines first, since a word means the same throughout a file."""

    def __init__(self, lines: Sequence[Line], source: Source) -> None:
        self.source, self.lines, self.pieces = source, lines, Pieces()
        self.checked: dict[str, tuple[Piece, ...]] = {
            word: (("name", word),) for word in whole_names(lines, self.pieces, source)
        }

    def tokens(self, line: Line) -> list[Token]:
        number, _, words = line
        if not number & 0xFFF:
            progress("reading", number, len(self.source.lines))
        checked, new = self.checked, tuple.__new__  # a third of the cost of calling Token
        return [
            new(Token, (kind, text, number))
            for word in (words if len(words) < 0xFFF else watched(words))
            for kind, text in checked.get(word) or self._check(word, number)
        ]

    def _check(self, word: str, line: int) -> tuple[Piece, ...]:
        pieces, source = self.pieces[word], self.source
        for kind, text in pieces:
            if kind in _REFUSED:
                raise source.error(f"{quote(text)} {_REFUSED[kind]}, and only LPs are solved", line)
            if kind == "stray":
                hint = ": lp_solve's format has these, but no Subject To or End" if text == ";" else ""
                raise source.error(f"unexpected {quote(text)}{hint}", line)
            if kind == "name" and not source.writer and not (text.isascii() and text.isidentifier()):
                _check_name(text, source, line)
                if self._is_made_of_variables(text):
                    message = f"{quote(text)} is read as one name, not as a list or a function of variables"
                    source.warn("list", message, line)
            if kind == "number" and not source.writer and (tail := _EXPONENT.search(word, word.index(text))):
                self._check_exponent(word, text, tail[0], line)
        self.checked[word] = pieces
        return pieces

    @cached_property
    def _variables(self) -> set[str]:
        words = {word for line in watched(self.lines) for word in line.words}
        return {text for word in watched(words) for kind, text in self.pieces[word] if kind == "name"}

    def _is_made_of_variables(self, name: str) -> bool:
        match = _LIST_OR_FUNCTION.fullmatch(name)
        return bool(match and self._variables.issuperset(match[match.lastindex or 0].split(",")))

    def _check_exponent(self, word: str, number: str, name: str, line: int) -> None:
        if "e" in number.lower() and name in self._variables:
            message = (
                f"{quote(word)} has the number {number}: for a multiple of {quote(name)}, put in a space"
            )
            self.source.warn("exponent", message, line)


def _check_name(name: str, source: Source, line: int) -> None:
    """Names may hold nearly any sign, so pasted algebra would silently make new variables."""
    foreign = [c for c in name if not c.isascii() and (c == "·" or not f"x{c}".isidentifier())]
    if foreign or name[-1] in ";,":
        raise source.error(f"{quote(name)} is not a name: it holds {quote((foreign or name)[-1])}", line)
    unbalanced = name.count("(") != name.count(")") or name.count("[") != name.count("]")
    if unbalanced or name[0] == "(" or name[-1] == "!" or _DIVIDED.fullmatch(name):
        source.warn("name", f"{quote(name)} is read as one name: LP files have no brackets, / or !=", line)


class Cursor:
    """A place in a list of tokens, for the readers of both LP formats."""

    def __init__(self, source: Source, ending: str) -> None:
        self.source, self.ending = source, ending
        self.tokens: list[Token] = []
        self.at = 0

    def open(self, tokens: list[Token]) -> None:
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
            found += (
                f": either a sign is missing, or {quote(f'{last.text} {token.text}')} is a name with a space"
            )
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
        negative = False
        while self.peek() == "sign":
            negative ^= self.take("sign", "a sign").text == "-"
        return negative

    def side(self) -> int:
        """1 for ≤, -1 for ≥ and 0 for =."""
        text = self.take("relation", "+, -, <=, >= or =").text
        return 1 if "<" in text else -1 if ">" in text else 0
