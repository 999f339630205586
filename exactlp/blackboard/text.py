"""A working as plain text, and the widths by which every layout breaks a wide table."""

import textwrap
import unicodedata
from collections.abc import Iterable, Iterator, Sequence

from exactlp.base.display import plain
from exactlp.blackboard.blocks import Block, Grid, Heading, Line, Matrix, Name, Number, Say, Show, numbers_in

_WIDTH = 110
_TIE = "\u00a0"  # No line breaks at it. A name cannot hold it, since `plain` escapes it.


def line_text(line: Line, space: str = " ") -> str:
    """Return a line as text, with `space` for each space within a formula."""
    return "".join(
        plain(piece.text)
        if isinstance(piece, Name)
        else piece.text()
        if isinstance(piece, Number)
        else "".join(part.replace(" ", space) if k % 2 else part for k, part in enumerate(piece.split("$")))
        for piece in line
    )


def width_of(text: str) -> int:
    """Return the cells that a terminal gives a text: none to an accent, and two to a wide character."""
    return sum(0 if unicodedata.combining(c) else 1 + (unicodedata.east_asian_width(c) in "WF") for c in text)


def relation_of(show: Show) -> str:
    return "=" if all(number.is_short for number in numbers_in(show.value)) else "≈"


def surd_of(show: Show) -> Number | None:
    """Return the square of the shown number, if it is an irrational root of something short."""
    square = show.value.square if isinstance(show.value, Number) else None
    return Number(square) if square is not None and Number(square).is_short else None


def column_groups(widths: Sequence[int], most: int) -> Iterator[list[int]]:
    """Split a table's columns into groups no wider than `most`, each of which starts with the labels."""
    group, used = [0], widths[0]
    for j in range(1, len(widths)):
        if len(group) > 1 and used + widths[j] > most:
            yield group
            group, used = [0], widths[0]
        group.append(j)
        used += widths[j]
    yield group


def as_text(blocks: Iterable[Block]) -> str:
    lines: list[str] = []
    for block in blocks:
        if isinstance(block, Heading):
            title = line_text(block.line)
            lines += ["", title, *["=" * width_of(title)] * (block.level == 1)]
        elif isinstance(block, Say):
            lines += [line.replace(_TIE, " ") for line in _wrapped(line_text(block.line, _TIE), "  ")]
        else:
            lines += _show(block) if isinstance(block, Show) else _grid(block)
    return "\n".join(lines).strip("\n")


def _wrapped(text: str, indent: str) -> list[str]:
    return textwrap.wrap(
        text,
        _WIDTH,
        initial_indent="  ",
        subsequent_indent=indent,
        break_long_words=False,
        break_on_hyphens=False,
    )


def _show(show: Show) -> list[str]:
    value, surd = show.value, surd_of(show)
    root = surd and (f"√{surd.text()}" if surd.value.denominator == 1 else f"√({surd.text()})")
    start = " = ".join(filter(None, (show.symbol, show.formula, root))) + f" {relation_of(show)} "
    if isinstance(value, Number):
        return [f"  {start}{value.text()}"]
    if not isinstance(value, Matrix):
        entries = ", ".join(number.text() for number in value.entries)
        return _wrapped(f"{start}{'diag' * value.is_diagonal}({entries})", "      ")
    cells = [[number.text() for number in row] for row in value.rows]
    widths = [max(map(len, column)) for column in zip(*cells, strict=True)]
    rows = ["[ " + "  ".join(map(str.rjust, row, widths)) + " ]" for row in cells]
    return [f"  {' ' * width_of(start) if i else start}{row}" for i, row in enumerate(rows)]


def _grid(grid: Grid) -> list[str]:
    cells = [[line_text(cell) for cell in row] for row in (grid.header, *grid.rows)]
    if grid.pivot is not None:
        i, j = grid.pivot
        for k, row in enumerate(cells):
            row[j] = f"[{row[j]}]" if k == i + 1 else f"{row[j]} "
    widths = [max(map(width_of, column)) + 2 for column in zip(*cells, strict=True)]
    lines = []
    for group in column_groups(widths, _WIDTH - 2):
        part = []
        for label, *rest in (
            [(row[j], " " * (widths[j] - width_of(row[j]))) for j in group] for row in cells
        ):
            part.append(
                ("    " + label[0] + label[1][2:] + "".join(gap + text for text, gap in rest)).rstrip()
            )
        if grid.footer:
            part.insert(len(part) - grid.footer, "    " + "-" * (sum(widths[j] for j in group) - 2))
        lines += part
    return lines
