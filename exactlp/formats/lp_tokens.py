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
_AS_NAME = re.compile(r"\s*(?::\s*\S|[<>=+-]|free\s*$)", re.IGNORECASE)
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
_SPELLINGS = str.maketrans(
    {"≤": "<=", "≥": ">=", "⩽": "<=", "⩾": ">=", "≦": "<=", "≧": ">=", "−": "-", "–": "-"}
)
_REFUSED = {"quadratic": "starts a quadratic term", "indicator": "starts an indicator constraint"}


def sections_of(source: Source) -> list[tuple[str, str, list[Token]]]:
    """Each section's kind, its keyword as written, and its tokens."""
    sections: list[tuple[str, str, list[Token]]] = []
    for line, text in enumerate(source.lines, 1):
        if not line & 0xFFF:
            progress("reading", line, len(source.lines))
        text = text.partition("\\")[0]
        text = text if text.isascii() else text.translate(_SPELLINGS)
        header = HEADER.match(text)
        if header and _opens_section(header.lastgroup, text[header.end() :], len(sections)):
            sections.append((header.lastgroup or "", header[0].strip(), []))
            text = text[header.end() :].lstrip().removeprefix(":")
        if sections and text.strip():
            kind, keyword, tokens = sections[-1]
            if kind == "other":
                raise source.error(
                    f"the {keyword} section is not part of an LP, and only LPs are solved", line
                )
            tokens += [_token(match, source, line) for match in _TOKEN.finditer(text.rstrip())]
    if sections[-1][0] != "end":
        raise source.error("the file ends without End: it may be truncated", len(source.lines))
    return sections


def _opens_section(kind: str | None, rest: str, seen: int) -> bool:
    if kind in ("min", "max"):
        return seen == 0
    if kind == "rows":
        return seen == 1
    return not rest.strip() if kind == "end" else not _AS_NAME.match(rest)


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
    return Token(kind, text, line)
