"""Decide which words of an LP file are one name, though they could be read as algebra.

Gurobi, SCIP, lp_solve and others write a name as it is, with spaces around it: `north-east`, `1shift`.
People type `2x-y`. The evidence is the writer's header, the places where the word stands, and whether its
pieces are variables elsewhere. Where that does not settle it, a message gives both readings.
"""

import re
from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass
from itertools import pairwise
from typing import NamedTuple

from exactlp.base.rationals import quote
from exactlp.base.runtime import checkpoint, watched
from exactlp.formats.models.lp_words import Pieces
from exactlp.formats.models.source import Source

# The writers that leave names alone, and what they still never put into one.
_NEVER_IN_A_NAME = {
    "Gurobi": r":",
    "PuLP": r"[-+\[\]>/]",
    "HiGHS": r"[-+<>=:*^]",
    "OR-Tools": r"[-+<>=:*/]|\A[0-9.]",
    "SCIP": r"\A[-+]",
    "linopy": r"\A[-+]",
    "lp_solve": r"\A[-+]",
}
_WORD_LIKE = re.compile(r"[^\W\d_]{2}")


class Line(NamedTuple):
    """A line's words, without its label. `part` is "terms", "bounds" or "list"."""

    number: int
    part: str
    words: list[str]


@dataclass
class _Uses:
    line: int
    count: int = 0
    always_alone: bool = True  # it fills the place of one variable wherever it stands
    ever_alone: bool = False
    declared: bool = False  # it stands where only a name can, in a bound or a list
    after_coefficient: bool = False  # as in `3 2kg`, which is no algebra


def keeps_names(writer: str) -> bool:
    return writer in _NEVER_IN_A_NAME


def whole_names(lines: Sequence[Line], pieces: Pieces, source: Source) -> set[str]:
    words = {word for line in watched(lines) for word in line.words}
    kinds = {word: pieces.kind(word) for word in watched(words)}
    mixed = {word for word, kind in kinds.items() if kind == "mixed" or _is_no_number(word, kind, source)}
    if not mixed:
        return set()
    variables = {word for word, kind in kinds.items() if kind == "name"}
    return _Evidence(
        _uses(lines, mixed, kinds, source), variables, pieces, source, lines, kinds
    ).whole_names()


def _is_no_number(word: str, kind: str, source: Source) -> bool:
    """Such as 2024_3, which is a misspelled number in a typed file."""
    return kind == "number" and keeps_names(source.writer) and bool(re.search(r"[_,']|\..*\.", word))


def _uses(lines: Sequence[Line], mixed: set[str], kinds: dict[str, str], source: Source) -> dict[str, _Uses]:
    found: dict[str, _Uses] = {}
    terms_go_left = source.writer != "lp_solve"
    for number, part, words in watched(lines):
        if mixed.isdisjoint(words):
            continue
        around = ["", "", *map(kinds.__getitem__, words), ""]
        for k, word in enumerate(words):
            if word not in mixed:
                continue
            checkpoint()
            uses = found.setdefault(word, _Uses(number))
            earlier, before, _, after = around[k : k + 4]
            following = words[k + 1] if after else ""
            uses.count += 1
            if part == "terms":
                ends = after in ("", "sign", "relation") or (after == "number" and following[0] in "+-")
                alone = (
                    ends
                    and before in ("", "sign", "number")
                    and not (terms_go_left and earlier == "relation")
                )
                uses.after_coefficient |= alone and before == "number" and word[0] in "0123456789."
            else:
                bounded = "relation" in (before, after) or following.lower() == "free"
                alone = part == "list" or (bounded and before in ("", "relation") and earlier != "name")
                uses.declared |= alone
            uses.always_alone &= alone
            uses.ever_alone |= alone
    return found


@dataclass
class _Evidence:
    uses: dict[str, _Uses]
    variables: set[str]
    pieces: Pieces
    source: Source
    lines: Sequence[Line]
    kinds: dict[str, str]

    def whole_names(self) -> set[str]:
        never = re.compile(_NEVER_IN_A_NAME.get(self.source.writer, r"\A[-+−–]|[-+−–*]\Z"))
        possible = {
            word
            for word, uses in self.uses.items()
            if uses.always_alone and not never.search(word) and not self.is_quadratic(word)
        }
        for word in self.in_order(self.uses.keys() - possible) if keeps_names(self.source.writer) else ():
            if self.uses[word].ever_alone and not never.search(word) and not self.has_known_parts(word):
                self.tell(word, whole=False)
        certain = {word for word in possible if self.is_certain(word)}
        typed = any(word not in possible or self.has_known_parts(word) for word in self.uses.keys() - certain)
        # PuLP's header is only a comment with one word, which anybody might type.
        trusted = keeps_names(self.source.writer) and (self.source.writer != "PuLP" or not typed)
        if trusted or (certain and (keeps_names(self.source.writer) or not typed)):
            return {word for word in self.in_order(possible) if word in certain or self.settle(word, typed)}
        for word in self.in_order(possible):
            if self.uses[word].declared or self.uses[word].after_coefficient:
                raise self.source.error(
                    f"{quote(word)} stands where a name must, but it also reads as "
                    f"{quote(self.pieces.as_algebra(word))}: rename the variable, or move this to the rows",
                    self.uses[word].line,
                )
        if keeps_names(self.source.writer):
            for word in self.in_order(possible):
                self.tell(word, whole=False)
            return set()
        return set() if typed else self.by_spacing(possible)

    def in_order(self, words: set[str]) -> list[str]:
        return [word for word in watched(self.uses) if word in words]

    def parts(self, word: str) -> list[str]:
        return [text for kind, text in self.pieces[word] if kind == "name"]

    def has_known_parts(self, word: str) -> bool:
        return bool(self.parts(word)) and self.variables.issuperset(self.parts(word))

    def has_coefficient(self, word: str) -> bool:
        kinds = [kind for kind, _ in self.pieces[word]]
        return "times" in kinds or ("number", "name") in pairwise(kinds)

    def is_quadratic(self, word: str) -> bool:
        """Writers set the brackets of a quadratic part apart, and people may not."""
        return not keeps_names(self.source.writer) and any(
            kind in ("quadratic", "times", "stray") for kind, _ in self.pieces[word]
        )

    def is_certain(self, word: str) -> bool:
        """People write `2x <= 4` and `x+y <= 4` among the bounds too, by mistake."""
        uses = self.uses[word]
        if keeps_names(self.source.writer):
            return uses.declared or uses.after_coefficient
        plausible = not self.has_known_parts(word)
        return plausible and (uses.after_coefficient or (uses.declared and not self.has_coefficient(word)))

    def settle(self, word: str, edited: bool) -> bool:
        """In a writer's file, which a person may have added to."""
        whole = self.uses[word].count > 1 or not self.has_known_parts(word)
        if edited:
            self.tell(word, whole)
        return whole

    def by_spacing(self, words: set[str]) -> set[str]:
        """No header, and no piece is a variable by itself. Is the rest of the file spaced like a writer's?"""
        pairs: Counter[tuple[str, str]] = Counter()
        repeating: set[str] = set()
        for line in watched(self.lines):
            kinds = [self.kinds[word] for word in line.words]
            pairs.update(pairwise(kinds))
            here = [word for word in line.words if word in words]
            counts = Counter(part for word in here for part in self.parts(word))
            repeating.update(word for word in here if any(counts[part] > 1 for part in self.parts(word)))
        spaced_signs = pairs["mixed", "sign"] + pairs["name", "sign"]
        spaced_coefficients = pairs["number", "name"] + pairs["number", "mixed"]
        glued = {word for word in words if self.has_coefficient(word)}
        worded = any(_WORD_LIKE.search(word) for word in words)
        whole = bool(spaced_signs and worded and not glued)
        for word in self.in_order(words):
            if word in glued:
                doubtful = word in repeating or bool(spaced_coefficients)
            else:
                doubtful = not glued and (worded or bool(spaced_signs))
            if doubtful:
                self.tell(word, whole)
        return words if whole else set()

    def tell(self, word: str, whole: bool) -> None:
        algebra = quote(self.pieces.as_algebra(word))
        if whole:
            message = f"is read as one name, but may be {algebra}: for that, put spaces between its parts"
        else:
            message = f"is read as {algebra}, but may be one name: for that, rename the variable"
        self.source.warn(f"word {whole}", f"{quote(word)} {message}", self.uses[word].line)
