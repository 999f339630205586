"""A working as a LaTeX document, on the page and with the names of a written proof."""

import re
from collections.abc import Iterable

from exactlp.base.display import plain
from exactlp.blackboard.blocks import Block, Grid, Heading, Line, Matrix, Name, Number, Say, Show
from exactlp.blackboard.text import column_groups, line_text, relation_of, surd_of
from exactlp.writeups.latex import PREAMBLE, LatexPage, glyphs_of, set_name

_MORE_PREAMBLE = r"""\usepackage{graphicx}
\makeatletter\let\@afterindentfalse\@afterindenttrue\makeatother
% A matrix, shrunk if it is wider than the page.
\newcommand{\fitted}[1]{\resizebox{\ifdim\width>0.9\textwidth 0.9\textwidth\else\width\fi}{!}{#1}}
\begin{document}"""
# The signs in our own formulas.
_SIGNS = str.maketrans(
    {
        "−": "-",
        "·": r"\cdot ",
        "≤": r"\le ",
        "≥": r"\ge ",
        "≈": r"\approx ",
        "‖": r"\|",
        "′": "'",
        "ᵀ": r"^{\mathsf{T}}",
        "²": "^{2}",
        "ⁿ": "^{n}",
        "Ã": r"\tilde{A}",
        "α": r"\alpha ",
        "δ": r"\delta ",
        "θ": r"\theta ",
        "σ": r"\sigma ",
        "τ": r"\tau ",
    }
)
# The width of the text, and of a name before it is broken, in digits of the size in which tables are set.
_TABLE_WIDTH, _NAME_WIDTH, _GAP = 88, 20, 2
_ROWS_ON_A_PAGE = 18
# What the methods put into names, such as "x⁺ ≥ 0".
_IN_NAMES = {" ": "~", "≥": r"$\ge$", "≤": r"$\le$", "⁺": "$^+$", "⁻": "$^-$"}


def as_latex(title: str, blocks: Iterable[Block]) -> str:
    preamble = PREAMBLE.replace(r"\begin{document}", _MORE_PREAMBLE)
    parts = [f"% {title}\n{preamble}", *map(_block, blocks), r"\end{document}"]
    return "\n\n".join(parts) + "\n"


def _block(block: Block) -> str:
    if isinstance(block, Heading):
        return rf"\{'sub' * (block.level - 1)}section*{{{_line(block.line)}}}"
    if isinstance(block, Say):
        return _line(block.line)
    return _show(block) if isinstance(block, Show) else _grid(block)


def _formula(text: str) -> str:
    text = re.sub("(.)\u0303", r"\\tilde{\1}", text.replace("⁻¹", "^{-1}"))
    text = re.sub(r"√\(((?:[^()]|\([^()]*\))*)\)", r"\\sqrt{\1}", text)
    return re.sub(r"\b(diag|min|max|vol|intercepts)\b", r"\\mathrm{\1}", text).translate(_SIGNS)


def _number(number: Number) -> str:
    if number.is_short:
        return LatexPage().number(number.value)
    return re.sub(r"e\+?(-?[0-9]+)", r"{\\times}10^{\1}", number.text())


def _glyphs(name: Name) -> list[str]:
    return [glyph for c in name.text for glyph in ([_IN_NAMES[c]] if c in _IN_NAMES else glyphs_of(plain(c)))]


def _line(line: Line) -> str:
    def set_piece(piece: str | Name | Number) -> str:
        if isinstance(piece, Name):
            return set_name(_glyphs(piece))
        if isinstance(piece, Number):
            return f"${_number(piece)}${{}}"
        return re.sub(r"\$([^$]*)\$", lambda found: f"${_formula(found[1])}${{}}", piece)

    return "".join(map(set_piece, line))


def _show(show: Show) -> str:
    value, surd = show.value, surd_of(show)
    root = surd and rf"\sqrt{{{_number(surd)}}}"
    start = " = ".join(filter(None, (_formula(show.symbol), _formula(show.formula), root)))
    start += f" {_formula(relation_of(show))} "
    if isinstance(value, Number):
        return rf"\formula{{${start}{_number(value)}$}}"
    if isinstance(value, Matrix):
        rows = " \\\\\n".join(" & ".join(map(_number, row)) for row in value.rows)
        columns = "@{}" + r"@{\ \ }".join("r" * len(value.rows[0])) + "@{}"
        array = f"\\left(\\begin{{array}}{{{columns}}}\n{rows}\n\\end{{array}}\\right)"
        return rf"\formula{{${start}{{}}$\allowbreak\fitted{{${array}$}}}}"
    entries = ",\\allowbreak\\ \n".join(map(_number, value.entries))
    diagonal = r"\mathrm{diag}" * value.is_diagonal
    return rf"\formula{{${start}{diagonal}({entries})$}}"


def _width(cell: Line) -> int:
    """Return an upper bound on the width of a cell, in digits."""
    width = 0
    for piece in cell:
        if isinstance(piece, Name):
            width += min(_NAME_WIDTH + 4, len(_glyphs(piece)) * 9 // 8 + 1)
        elif isinstance(piece, Number) and piece.is_short:
            width += max(map(len, piece.text().split("/"))) + 1
        else:
            width += len(line_text((piece,))) + 2
    return width + _GAP


def _grid(grid: Grid) -> str:
    def cell(line: Line, i: int, j: int) -> str:
        if any(isinstance(piece, Name) and len(_glyphs(piece)) > _NAME_WIDTH for piece in line):
            return rf"\parbox[t]{{{_NAME_WIDTH + 4}\fontcharwd\font`0}}{{\raggedright {_line(line)}\strut}}"
        return rf"\fbox{{{_line(line)}}}" if (i, j) == grid.pivot else _line(line)

    table = [grid.header, *grid.rows]
    parts = []
    for group in column_groups(
        [max(map(_width, column)) for column in zip(*table, strict=True)], _TABLE_WIDTH
    ):
        header, *rows = (
            " & ".join(cell(row[j], i, j) for j in group) + r" \\" for i, row in enumerate(table, -1)
        )
        if grid.footer:
            rows.insert(len(rows) - grid.footer, r"\hline")
        # Only a table that no page holds may break.
        kind = "longtable" if len(rows) > _ROWS_ON_A_PAGE else "tabular"
        body = "\n".join(
            [rf"\begin{{{kind}}}{{l|{'r' * (len(group) - 1)}}}", header, r"\hline", *rows, rf"\end{{{kind}}}"]
        )
        parts.append(rf"{{\small\tabcolsep=4pt\leftskip=2em {body}\par}}")
    return "\n".join(parts)
