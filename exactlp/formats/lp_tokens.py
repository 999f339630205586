"""Split a CPLEX LP file into sections of tokens."""

import re
from typing import NamedTuple

from exactlp.formats.source import Source
from exactlp.rationals import quote
from exactlp.runtime import progress


class Token(NamedTuple):
    """`kind` is number, name, sign, relation, colon, times, or end after a section's last token."""

    kind: str
    text: str
    line: int


class Section(NamedTuple):
    kind: str
    keyword: str
    tokens: list[Token]


_KEYWORDS = {
    "min": r"min(?:imi[sz]e|imum)?",
    "max": r"max(?:imi[sz]e|imum)?",
    "rows": r"subject\s+to|such\s+that|s\.t\.?|st\.?",
    "bounds": r"bounds?",
    "general": r"gen(?:erals?)?|int(?:egers?)?",
    "binary": r"bin(?:ary|aries)?",
    "end": r"end",
    "other": r"general\s+constraints|semi-continuous|semis?|sos[12]?"
    r"|lazy\s+constraints|user\s+cuts|pwl(?:obj)?",
}
# "other" goes first, since "general constraints" starts like "general".
_HEADERS = "|".join(f"(?P<{kind}>{_KEYWORDS[kind]})" for kind in reversed(_KEYWORDS))
HEADER = re.compile(rf"\s*(?:{_HEADERS})(?=[\s:]|$)", re.IGNORECASE)
# What follows a keyword that is really the name of a row or a variable.
_AS_NAME = re.compile(r"\s*(?:[:<>=+-]|free\s*$)", re.IGNORECASE)
_TOKEN = re.compile(
    r"""\s*(?:
      (?P<indicator>->|<->)
    | (?P<quadratic>[\[\]^²])
    | (?P<number>(?:[0-9]+\.?[0-9]*|\.[0-9]+)(?:[eE][+-]?[0-9]+)?(?:[,./_'’][0-9.,/]*[0-9])?)
    | (?P<sign>[+-])
    | (?P<relation><=|=<|>=|=>|==|[<>=])
    | (?P<colon>::?)
    | (?P<times>\*)
    | (?P<name>[^\s+\-<>=:*^\[\]/,.;][^\s+\-<>=:*^²]*)
    | (?P<stray>\S)
    )""",
    re.VERBOSE,
)
_DIVIDED = re.compile(r"[^/]+/[0-9.]+")
_SPELLINGS = str.maketrans(
    {"≤": "<=", "≥": ">=", "⩽": "<=", "⩾": ">=", "≦": "<=", "≧": ">=", "−": "-", "–": "-", "—": "-"}
)
_REFUSED = {"quadratic": "starts a quadratic term", "indicator": "starts an indicator constraint"}


def sections_of(source: Source) -> list[Section]:
    sections: list[Section] = []
    for line, text in enumerate(source.lines, 1):
        if not line & 0xFFF:
            progress("reading", line, len(source.lines))
        text = text.partition("\\")[0]
        text = (text if text.isascii() else text.translate(_SPELLINGS)).strip()
        header = HEADER.match(text)
        if header and _opens_section(header, sections, source, line):
            sections.append(Section(header.lastgroup or "", header[0], []))
            text = text[header.end() :].lstrip().removeprefix(":")
        if not text or (not sections and text[0] in "*#"):
            continue
        if not sections:
            raise source.error(f"expected Minimize or Maximize, then a space, not {quote(text)}", line)
        kind, keyword, tokens = sections[-1]
        if kind == "other":
            raise source.error(f"the {keyword} section is not part of an LP, and only LPs are solved", line)
        tokens += [_token(match, source, line) for match in _TOKEN.finditer(text)]
    if not sections or sections[-1].kind != "end":
        raise source.error("the file ends without End: it may be truncated", len(source.lines))
    return sections


def _opens_section(header: re.Match[str], before: list[Section], source: Source, line: int) -> bool:
    """A keyword may also be the name of a row or a variable. Where it could be either, that is an error."""
    kind, word, rest = header.lastgroup, header[0], header.string[header.end() :].strip()
    if kind in ("min", "max") or not before:
        return kind in ("min", "max") and not before
    if before[-1].kind == "end":
        return False
    if kind in ("rows", "end"):
        return len(before) == 1 if kind == "rows" else not rest
    if word.lower() == "bounds" and rest == ":":
        raise source.error(f"'{word}:' may be a section or a row: drop the colon, or rename the row", line)
    if word.lower() == "bounds" and rest.startswith(":"):
        source.warn("label", f"'{word}:' is read as a row's name; the section has no colon", line)
    if _AS_NAME.match(rest):
        return False
    if before[-1].kind in ("general", "binary") and any(t.text == word for s in before for t in s.tokens):
        raise source.error(f"{quote(word)} may be a section or a variable: rename the variable", line)
    return True


def _token(match: re.Match[str], source: Source, line: int) -> Token:
    kind = match.lastgroup or ""
    text = match[kind]
    if kind in _REFUSED:
        raise source.error(f"{quote(text)} {_REFUSED[kind]}, and only LPs are solved", line)
    if kind == "stray":
        hint = ": this looks like lp_solve's format, and CPLEX LP is read" if text == ";" else ""
        raise source.error(f"unexpected {quote(text)}{hint}", line)
    if kind == "name" and text.lower() in ("inf", "infinity", "nan", "∞"):
        kind = "number"
    elif kind == "name" and not (text.isascii() and text.isidentifier()):
        _check_name(text, source, line)
    return Token(kind, text, line)


def _check_name(name: str, source: Source, line: int) -> None:
    """Names may hold nearly any sign, so pasted algebra would silently make new variables."""
    foreign = [c for c in name if not c.isascii() and (c == "·" or not f"x{c}".isidentifier())]
    if foreign or name[-1] in ";,":
        raise source.error(f"{quote(name)} is not a name: it holds {quote((foreign or name)[-1])}", line)
    if name.count("(") != name.count(")") or name[0] == "(" or name[-1] == "!" or _DIVIDED.fullmatch(name):
        source.warn("name", f"{quote(name)} is read as one name: LP files have no brackets, / or !=", line)
