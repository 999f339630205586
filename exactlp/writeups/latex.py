"""A proof in words as a LaTeX document. It needs only LaTeX's own required packages and fonts."""

import re
import unicodedata
from collections.abc import Iterable, Sequence

from gmpy2 import mpq

from exactlp.lp.text import Formula, exact_decimal
from exactlp.writeups.pages import TITLE, Page, Summand

PREAMBLE = r"""\documentclass[a4paper]{article}
\addtolength{\textwidth}{100pt}\addtolength{\hoffset}{-50pt}
\addtolength{\textheight}{80pt}\addtolength{\voffset}{-50pt}
\usepackage{longtable}
\setlength{\parindent}{0pt}\setlength{\parskip}{\medskipamount}
\setlength{\LTleft}{2em}\setlength{\LTpre}{\medskipamount}\setlength{\LTpost}{0pt}
\renewcommand{\arraystretch}{1.3}
% A formula that breaks across lines and pages, and a name from the model.
\newcommand{\formula}[1]{{\raggedright\leftskip=4em\parindent=-2em\parskip=3pt\lineskiplimit=2pt\lineskip=2pt
  \binoppenalty=0\relpenalty=0\leavevmode#1\par}}
\newcommand{\name}[1]{\mbox{\texttt{#1}}}
\begin{document}
\raggedright"""
_SIGNS = {"≥": r"\ge", "≤": r"\le", "≈": r"\approx"}
# LaTeX's command for each of Unicode's combining accents, by its code point.
_ACCENTS = {0x300: "`", 0x301: "'", 0x302: "^", 0x303: "~", 0x308: '"', 0x30C: "v", 0x327: "c"}
_LETTERS = {"ß": "ss", "ø": "o", "Ø": "O", "æ": "ae", "Æ": "AE", "œ": "oe", "Œ": "OE", "å": "aa", "Å": "AA"}
# Greek letters that look Latin are left out, so that no two names look the same.
_GREEK = {
    letter: word.lower() if letter.islower() else word.title()
    for letter in "αβγδζηθικλμνξπρστυχψωΓΔΘΛΞΠΣΦΨΩ"
    for word in [unicodedata.name(letter).split()[-1].replace("LAMDA", "LAMBDA")]
} | {"ε": "varepsilon", "ϵ": "epsilon", "φ": "varphi", "ϕ": "phi", "ς": "varsigma", "ϑ": "vartheta"}
_UPRIGHT = {"'": 13, "`": 18, " ": 32}  # Their places in the typewriter font, whose space is visible.
_STACKED_DIGITS, _UNBROKEN = 16, 20  # The longest stacked fraction, and the longest run kept on one line.
_TABLE_WIDTH = 72  # In characters.


class LatexPage(Page):
    times = r"\times"

    def name(self, name: str) -> str:
        return set_name(glyphs_of(super().name(name)))

    def number(self, value: mpq) -> str:
        sign, top, bottom = "-" if value < 0 else "", str(abs(value.numerator)), str(value.denominator)
        if bottom == "1":
            return sign + _breakable(top)
        if max(len(top), len(bottom)) <= _STACKED_DIGITS:
            return rf"{sign}\frac{{{top}}}{{{bottom}}}"
        return rf"{sign}({_breakable(top)}/\allowbreak {_breakable(bottom)})"

    def datum(self, value: mpq) -> str:
        return _breakable(text) if (text := exact_decimal(value)) else self.number(value)

    def sign(self, relation: str) -> str:
        return _SIGNS.get(relation, relation)

    def product(self, coefficient: str, name: str) -> str:
        return rf"{coefficient}\,{name}"

    def inline(self, formula: str) -> str:
        return "$" + re.sub(r"(?<=[0-9])e\+?(-?[0-9]+)", r" \\times 10^{\1}", formula) + "$"

    def words(self, text: str) -> str:
        return rf"\mbox{{ {text} }}"

    def label(self, text: str) -> str:
        return rf"{text}\quad\mathopen{{}}"

    def heading(self, piece: str) -> str:
        return rf"{piece}\colon\ \allowbreak\mathopen{{}}"

    def listed(self, names: Sequence[str]) -> Formula:
        return [rf"{piece}\ \allowbreak" for piece in super().listed(names)]

    def part(self, title: str, text: str) -> None:
        self.say(rf"\textbf{{{title}.}} {text}")

    def say(self, text: str) -> None:
        self.blocks.append(text)

    def show(self, *formulas: Formula) -> None:
        self._set_apart(f"${_joined(formula)}$" for formula in formulas)

    def add_up(self, lines: Sequence[Summand]) -> None:
        """Add the summands as a table, or as running formulas if a line would be wider than the page."""
        sources = [
            line.source + ("" if line.name is None else f" ${self.name(line.name)}$") for line in lines
        ]
        cells = [(*self._cells(line), source) for line, source in zip(lines, sources, strict=True)]
        if sum(max(map(_width, column)) for column in zip(*cells, strict=True)) <= _TABLE_WIDTH:
            rows = "".join(" & ".join(row) + " \\\\\n" for row in cells)
            columns = r"@{}r@{${}\times{}$}r@{}l@{\qquad}l@{}"
            self.blocks.append(f"\\begin{{longtable}}{{{columns}}}\n{rows}\\end{{longtable}}")
        else:
            formulas = (_joined(self.multiplied(line.multiplier, line.formula)) for line in lines)
            pairs = zip(formulas, sources, strict=True)
            self._set_apart(rf"${formula}$\quad [{source}]" for formula, source in pairs)

    def verbatim(self, lines: Sequence[str]) -> None:
        self._set_apart(rf"\texttt{{{line.replace('--', '-{}-')}}}" for line in lines)

    def _cells(self, line: Summand) -> tuple[str, str, str]:
        *left, right = line.formula
        return f"${self.number(line.multiplier)}$", f"$({_joined(left)}$", f"${{}}{right})$"

    def _set_apart(self, lines: Iterable[str]) -> None:
        self.blocks.append("\n".join(rf"\formula{{{line}}}" for line in lines))

    def document(self) -> str:
        parts = [f"% {TITLE}\n{PREAMBLE}", rf"\section*{{{TITLE}}}", *self.blocks, r"\end{document}"]
        return "\n\n".join(parts) + "\n"


def glyphs_of(name: str) -> list[str]:
    """Return a model's name glyph by glyph, so that no character of it is ever a command."""
    return [glyph for character in name for glyph in _glyphs(character)]


def set_name(glyphs: Sequence[str]) -> str:
    runs = ("".join(glyphs[k : k + _UNBROKEN]) for k in range(0, len(glyphs), _UNBROKEN))
    return "\\allowbreak\n".join(rf"\name{{{run}}}" for run in runs)


def _glyphs(character: str) -> list[str]:
    """Return the LaTeX for a character. One that the fonts lack is written as its code, as in Python."""
    if character.isascii():
        place = _UPRIGHT.get(character, ord(character))
        return [character if character.isalnum() else rf"\symbol{{{place}}}"]
    if character in _GREEK:
        return [rf"\ensuremath{{\{_GREEK[character]}}}"]
    if character in _LETTERS:
        return [rf"\{_LETTERS[character]}{{}}"]
    base, *marks = list(unicodedata.normalize("NFD", character))
    if base.isascii() and base.isalpha() and len(marks) == 1 and ord(marks[0]) in _ACCENTS:
        dotless = f"\\{base}" if base in "ij" else base
        return [rf"\{_ACCENTS[ord(marks[0])]}{{{dotless}}}"]
    return [glyph for code in ascii(character)[1:-1] for glyph in _glyphs(code)]


def _breakable(digits: str) -> str:
    if len(digits) <= _UNBROKEN:
        return digits
    return "\\allowbreak\n".join(digits[k : k + 10] for k in range(0, len(digits), 10))


def _joined(formula: Formula) -> str:
    return "".join(piece + (" " if k % 4 < 3 else "\n") for k, piece in enumerate(formula)).rstrip()


def _width(cell: str) -> int:
    """Return an upper bound on the number of characters that a cell will show."""
    glyphs = re.sub(r"\\symbol\{[0-9]+\}|\\[gl]e\b", "x", re.sub(r"\\ensuremath\{\\\w+\}", "xx", cell))
    return len(re.sub(r"\\(name|frac|allowbreak|,)|[${}\n]", "", glyphs))
