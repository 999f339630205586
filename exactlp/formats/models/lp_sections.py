"""Split a CPLEX LP file into sections of tokens."""

import re
from typing import NamedTuple

from exactlp.base.rationals import quote
from exactlp.base.runtime import progress
from exactlp.formats.models.lp_names import Line, keeps_names
from exactlp.formats.models.lp_tokens import Tokenizer, cut_label
from exactlp.formats.models.lp_words import Token
from exactlp.formats.models.source import Source


class Section(NamedTuple):
    kind: str
    keyword: str
    lines: list[Line]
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
    r"|lazy\s+constraints|user\s+cuts|pwl(?:obj)?|scenario(?=\s+\S)|delayed\s+rows|model\s+cuts|partial\s+integers?",
}
# "other" goes first, since "general constraints" starts like "general".
_HEADERS = "|".join(f"(?P<{kind}>{_KEYWORDS[kind]})" for kind in reversed(_KEYWORDS))
HEADER = re.compile(rf"\s*(?:{_HEADERS})(?=[\s:]|$)", re.IGNORECASE)
# What follows a keyword that is really the name of a row or a variable.
_AS_NAME = re.compile(r"\s*(?:[:<>=+≤≥⩽⩾≦≧−–—-]|free\s*$)", re.IGNORECASE)
_COMMENT_BETWEEN_WORDS = re.compile(r"(?<!\S)\\")
_PARTS = {"bounds": "bounds", "general": "list", "binary": "list"}


def sections_of(source: Source) -> list[Section]:
    sections, labels = _split(source)
    tokenizer = Tokenizer([line for section in sections for line in section.lines], source)
    for section in sections:
        for line in section.lines:
            if line.number in labels:
                section.tokens.append(Token("label", labels[line.number], line.number))
            section.tokens.extend(tokenizer.tokens(line))
    return sections


def _split(source: Source) -> tuple[list[Section], dict[int, str]]:
    sections: list[Section] = []
    labels = {}
    for line, whole in enumerate(source.lines, 1):
        if not line & 0xFFF:
            progress("reading", line, len(source.lines))
        text = _without_comment(whole, source.writer).strip()
        header = HEADER.match(text)
        if header and _opens_section(header, sections, source, line):
            sections.append(Section(header.lastgroup or "", header[0], [], []))
            text = text[header.end() :].lstrip().removeprefix(":").lstrip()
            if text.lower() == "multi-objectives":
                raise source.error("the model has several objectives, and only LPs are solved", line)
        if not text or (not sections and text[0] in "*#"):
            continue
        if not sections:
            raise source.error(f"expected Minimize or Maximize, then a space, not {quote(text)}", line)
        kind, keyword, lines, _ = sections[-1]
        if kind == "other":
            raise source.error(f"the {keyword} section is not part of an LP, and only LPs are solved", line)
        if kind not in _PARTS:
            starts_row = not lines or any(word in ("<=", ">=", "=") for word in lines[-1].words[-2:])
            label, text = cut_label(text, source.writer, starts_row or not keeps_names(source.writer))
            if label:
                labels[line] = label
        lines.append(Line(line, _PARTS.get(kind, "terms"), text.split()))
    if not sections or sections[-1].kind != "end":
        raise source.error("the file ends without End: it may be truncated", len(source.lines))
    return sections, labels


def _without_comment(text: str, writer: str) -> str:
    """A writer that leaves names alone leaves a backslash in them too."""
    if "\\" not in text:
        return text
    return _COMMENT_BETWEEN_WORDS.split(text)[0] if keeps_names(writer) else text.partition("\\")[0]


def _opens_section(header: re.Match[str], before: list[Section], source: Source, line: int) -> bool:
    """A keyword may also be the name of a row or a variable. Where it could be either, that is an error."""
    kind, word, rest = header.lastgroup, header[0], header.string[header.end() :].strip()
    if kind in ("min", "max") or not before:
        return kind in ("min", "max") and not before
    if before[-1].kind == "end":
        return False
    if keeps_names(source.writer) and rest and (source.lines[line - 1][0].isspace() or rest[0] == ":"):
        return kind in ("general", "binary") and _starts_list(rest, before)
    if kind in ("rows", "end"):
        return len(before) == 1 if kind == "rows" else not rest
    if word.lower() == "bounds" and rest == ":":
        raise source.error(f"'{word}:' may be a section or a row: drop the colon, or rename the row", line)
    if word.lower() == "bounds" and rest.startswith(":"):
        source.warn("label", f"'{word}:' is read as a row's name; the section has no colon", line)
    if _AS_NAME.match(rest):
        return False
    in_list = before[-1].kind in ("general", "binary")
    if in_list and any(word in earlier.words for section in before for earlier in section.lines):
        raise source.error(f"{quote(word)} may be a section or a variable: rename the variable", line)
    return True


def _starts_list(rest: str, before: list[Section]) -> bool:
    """Writers put a keyword on a line of its own, but a person may add `General x y` to their file."""
    return before[-1].kind not in ("general", "binary") and ":" not in rest and not _AS_NAME.match(rest)
