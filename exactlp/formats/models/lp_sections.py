"""Split a CPLEX LP file into sections of tokens."""

import re
from collections import Counter
from collections.abc import Iterator
from itertools import islice
from typing import NamedTuple

from exactlp.base.rationals import quote
from exactlp.base.runtime import progress, watched
from exactlp.formats.models.lp_causes import LINDO_LABEL, lindo_error
from exactlp.formats.models.lp_labels import Labels
from exactlp.formats.models.lp_tokens import Tokenizer
from exactlp.formats.models.lp_usage import Line, Part
from exactlp.formats.models.lp_words import Token
from exactlp.formats.models.source import SEVERAL_OBJECTIVES, Source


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
_INNER_BACKSLASH = re.compile(r"(?<!\S)[^\s\\]*[^\W\d][^\s\\]*\\\S+")
_BACKSLASH_READINGS = ("one name", "a term and then a comment")
# QSopt's header: the keyword, and the model's name on the same line or the next.
_PROBLEM = re.compile(r"prob(?:lem)?(?:\s+(.*))?", re.IGNORECASE)
_PARTS: dict[str, Part] = {"bounds": "bound", "general": "list", "binary": "list"}


def sections_of(source: Source) -> tuple[str, list[Section]]:
    """Return the name that a `Problem` header gives the model, or "", and the sections."""
    texts = list(_without_comments(source))
    title = _take_title(texts)
    sections, labels = _split(texts, source)
    tokenizer = Tokenizer([line for section in sections for line in section.lines], source)
    for section in sections:
        for line in section.lines:
            if line.number in labels:
                section.tokens.append(Token("label", labels[line.number], line.number))
            section.tokens.extend(tokenizer.tokens(line))
    return title, sections


def _without_comments(source: Source) -> Iterator[str]:
    """Yield the lines, each cut at the backslash that starts a comment.

    A writer of raw names may leave a backslash inside a name. Such a word is kept if it occurs twice.
    """
    inner = Counter[str]()
    for text in watched(source.lines) if source.writer.never_in_names else ():
        if "\\" in text:
            inner.update(_INNER_BACKSLASH.findall(_COMMENT_BETWEEN_WORDS.split(text)[0]))
    for line, text in enumerate(source.lines, 1):
        if "\\" in text:
            text = _COMMENT_BETWEEN_WORDS.split(text)[0]
            words = [word for word in _INNER_BACKSLASH.findall(text) if not HEADER.match(word.split("\\")[0])]
            if not words or any(inner[word] < 2 for word in words):
                text = text.partition("\\")[0]
            for word in words:
                taken, other = _BACKSLASH_READINGS if word in text else reversed(_BACKSLASH_READINGS)
                source.warn("backslash", f"{quote(word)} is read as {taken}, but may be {other}", line, word)
        yield text.strip()


def _take_title(texts: list[str]) -> str:
    """Blank the lines of a `Problem` header, and return the name in it."""
    first, second = [*islice((k for k, text in enumerate(texts) if text), 2), 0, 0][:2]
    if not (match := _PROBLEM.fullmatch(texts[first])):
        return ""
    title, texts[first] = match[1] or "", ""
    if not title and not HEADER.match(texts[second]):
        title, texts[second] = texts[second], ""
    return title


def _split(texts: list[str], source: Source) -> tuple[list[Section], dict[int, str]]:
    """Return the sections with their lines, and the label of each line that has one."""
    sections: list[Section] = []
    labels, cutter = {}, Labels(texts, source)
    for line, text in enumerate(texts, 1):
        if not line & 0xFFF:
            progress("reading", line, len(texts))
        header = HEADER.match(text)
        if header and _opens_section(header, sections, source, line):
            sections.append(Section(header.lastgroup or "", header[0], [], []))
            text = text[header.end() :].lstrip().removeprefix(":").lstrip()
            if text.lower() == "multi-objectives":
                raise source.error(SEVERAL_OBJECTIVES, line)
        if not text or (not sections and text[0] in "*#"):
            continue
        if not sections:
            raise source.error(f"expected Minimize or Maximize, then a space, not {quote(text)}", line)
        kind, keyword, lines, _ = sections[-1]
        if kind == "other":
            raise source.error(
                f"the {keyword} section is refused: only linear and integer programs are solved", line
            )
        part = "objective" if kind in ("min", "max") else _PARTS.get(kind, "row")
        label, is_sum = "", part in ("objective", "row")
        if is_sum:
            starts_row = not lines or not set("<>=≤≥").isdisjoint("".join(lines[-1].words[-2:]))
            if starts_row and kind == "rows" and not source.writer and (lindo := LINDO_LABEL.match(text)):
                raise lindo_error(source, f"the row label {quote(lindo[0])}", line)
            label, text = cutter.cut(text, line, starts_row or not source.writer.never_in_names)
        if label:
            labels[line] = label
        lines.append(Line(line, part, text.split(), is_sum and bool(lines) and not label))
    if not sections or sections[-1].kind != "end":
        hint = "it may be truncated"
        if any(text.endswith(";") for text in texts):
            hint = "semicolons belong to lp_solve's format, which has no Subject To"
        raise source.error(f"the file ends without End: {hint}", len(texts))
    return sections, labels


def _opens_section(header: re.Match[str], before: list[Section], source: Source, line: int) -> bool:
    """Return whether a keyword opens a section, or is a name. Where it could be either, raise an error."""
    kind, word, rest = header.lastgroup, header[0], header.string[header.end() :].strip()
    if kind in ("min", "max") or not before:
        return kind in ("min", "max") and not before
    if before[-1].kind == "end":
        return False
    if source.writer.never_in_names and rest and (source.lines[line - 1][0].isspace() or rest[0] == ":"):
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
    """Return whether `rest` lists integers: a person may add `General x y` to a writer's file."""
    return before[-1].kind not in ("general", "binary") and ":" not in rest and not _AS_NAME.match(rest)
