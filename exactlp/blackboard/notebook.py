"""A working as HTML, for a notebook or a browser. It needs no script and no style sheet."""

from collections.abc import Iterable
from html import escape

from exactlp.blackboard.blocks import Block, Grid, Heading, Line, Matrix, Name, Number, Say, Show
from exactlp.blackboard.text import line_text, relation_of, surd_of

_CELL = "padding:0.1em 0.5em;text-align:right;white-space:nowrap;background:none"
_RULE = "1px solid"


def as_html(blocks: Iterable[Block]) -> str:
    # The classes keep MathJax from reading a $ in a name as a formula.
    return "\n".join(['<div class="tex2jax_ignore mathjax_ignore">', *map(_block, blocks), "</div>"])


def _block(block: Block) -> str:
    if isinstance(block, Heading):
        return f"<h{block.level + 2}>{_line(block.line)}</h{block.level + 2}>"
    if isinstance(block, Say):
        return f"<p>{_line(block.line)}</p>"
    return _show(block) if isinstance(block, Show) else _grid(block)


def _line(line: Line) -> str:
    texts = [escape(line_text((piece,))) for piece in line]
    return "".join(
        f"<code>{text}</code>" if isinstance(p, Name) else text for p, text in zip(line, texts, strict=True)
    )


def _show(show: Show) -> str:
    value, surd = show.value, surd_of(show)
    root = surd and f'√<span style="border-top:{_RULE}">{surd.text()}</span>'
    start = " = ".join(filter(None, (escape(show.symbol), escape(show.formula), root)))
    if isinstance(value, Number):
        shown = value.text()
    elif isinstance(value, Matrix):
        rows = ("".join(f'<td style="{_CELL}">{number.text()}</td>' for number in row) for row in value.rows)
        brackets = f"border-left:{_RULE};border-right:{_RULE};border-radius:0.5em;border-collapse:separate"
        style = f"display:inline-table;vertical-align:middle;margin:0;{brackets}"
        shown = f'<table style="{style}">' + "".join(f"<tr>{row}</tr>" for row in rows) + "</table>"
    else:
        shown = f"{'diag' * value.is_diagonal}({', '.join(number.text() for number in value.entries)})"
    return f'<div style="margin:0.3em 0 0.3em 2em">{start} {relation_of(show)} {shown}</div>'


def _grid(grid: Grid) -> str:
    def cell(line: Line, i: int, j: int) -> str:
        tag = "th" if i < 0 or not j else "td"
        rule = f";border-top:{_RULE}" if i in (0, len(grid.rows) - grid.footer) else ""
        box = ";outline:2px solid;outline-offset:-2px;font-weight:bold" if (i, j) == grid.pivot else ""
        return f'<{tag} style="{_CELL}{rule}{box}">{_line(line)}</{tag}>'

    rows = (
        "".join(cell(line, i, j) for j, line in enumerate(row))
        for i, row in enumerate((grid.header, *grid.rows), -1)
    )
    table = (
        '<table style="border-collapse:collapse">' + "".join(f"<tr>{row}</tr>" for row in rows) + "</table>"
    )
    return f'<div style="margin:0.5em 0 0.5em 2em;overflow-x:auto">{table}</div>'
