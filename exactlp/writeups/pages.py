"""The pages that a proof in words is laid out on: plain text and Markdown. latex.py adds LaTeX."""

import re
import textwrap
from collections.abc import Callable, Sequence
from typing import NamedTuple

from gmpy2 import mpq

from exactlp.lp.text import Formula, Notation

TITLE = "A proof by exactlp"  # By this a later run knows that the file is no model.
_WIDTH = 100


class Summand(NamedTuple):
    """A line that a proof adds up, with its multiplier. `source` and any `name` say which it is."""

    multiplier: mpq
    formula: Formula
    source: str
    name: str | None = None


class Page(Notation):
    """A proof's layout as plain text. A model's names stand only in formulas, and never in a paragraph."""

    def __init__(self) -> None:
        self.blocks: list[str] = []

    def inline(self, formula: str) -> str:
        return formula

    def words(self, text: str) -> str:
        """Set ordinary words within a formula."""
        return text

    def label(self, text: str) -> str:
        """Set the number by which a formula is cited."""
        return f"{text} "

    def heading(self, piece: str) -> str:
        """Set the piece that says what the rest of a formula is."""
        return f"{piece}:"

    def listed(self, names: Sequence[str]) -> Formula:
        return [*(f"{self.name(name)}," for name in names[:-1]), self.name(names[-1])]

    def part(self, title: str, text: str) -> None:
        """Add the paragraph that opens a part, such as the claim, the proof or a case."""
        self.say(f"{title}. {text}")

    def say(self, text: str) -> None:
        self.blocks.append(textwrap.fill(text, _WIDTH, break_long_words=False, break_on_hyphens=False))

    def show(self, *formulas: Formula) -> None:
        self.verbatim([line for formula in formulas for line in _broken(formula)])

    def add_up(self, lines: Sequence[Summand]) -> None:
        """Add the summands, one under another, each with its source beside it or below it."""
        formulas = [self.multiplied(line.multiplier, line.formula) for line in lines]
        width = max((len(first) for first, *_ in formulas if len(first) <= 14), default=0)
        broken = [_broken([first.rjust(width), *rest]) for first, *rest in formulas]
        column = max((len(own[0]) for own in broken if len(own) == 1 and len(own[0]) <= 70), default=0)
        shown = []
        for line, (*leading, last) in zip(lines, broken, strict=True):
            source = f"[{line.source}]" if line.name is None else f"[{line.source} {self.name(line.name)}]"
            fits = max(len(last), column) + len(source) + 4 <= _WIDTH
            shown += [*leading, *([f"{last.ljust(column)}  {source}"] if fits else [last, f"    {source}"])]
        self.verbatim(shown)

    def verbatim(self, lines: Sequence[str]) -> None:
        self.blocks.append("\n".join(f"  {line}" for line in lines))

    def document(self) -> str:
        return "\n\n".join([TITLE, *self.blocks]) + "\n"


class MarkdownPage(Page):
    """A proof's layout as Markdown. Formulas are set as code, which every dialect leaves alone."""

    def part(self, title: str, text: str) -> None:
        self.say(f"**{title}.** {text}")

    def say(self, text: str) -> None:
        self.blocks.append(text)  # A wrapped line could start with a number, and become a list.

    def verbatim(self, lines: Sequence[str]) -> None:
        body = "\n".join(lines)
        fence = "`" * max([3, *(len(run) + 1 for run in re.findall("`+", body))])
        self.blocks.append(f"{fence}text\n{body}\n{fence}")

    def document(self) -> str:
        return f"# {super().document()}"


def length_on_page(write: Callable[[Page], None]) -> int:
    """Return the number of characters that `write` sets as plain text, with each run of blanks as one."""
    write(page := Page())
    return sum(len(word) + 1 for block in page.blocks for word in block.split())


def _broken(formula: Formula) -> list[str]:
    """Break a formula into lines between its pieces, so that every number and name stays whole."""
    lines = [formula[0]]
    for piece in formula[1:]:
        if len(lines[-1]) + len(piece) + 3 <= _WIDTH:
            lines[-1] += f" {piece}"
        else:
            lines.append(f"    {piece}")
    return lines
