"""A working as JSON, in which only an irrational number is rounded."""

from typing import Any

from exactlp.base.rationals import exact_text, to_fraction
from exactlp.blackboard.blocks import Block, Grid, Heading, Line, Matrix, Name, Number, Show, Vector


def as_document(block: Block) -> dict[str, Any]:
    if isinstance(block, Show):
        return {"symbol": block.symbol, "formula": block.formula, "value": _value(block.value)}
    if isinstance(block, Grid):
        rows = [list(map(_cell, row)) for row in block.rows]
        return {"header": list(map(_cell, block.header)), "rows": rows, "pivot": block.pivot}
    return {"heading" if isinstance(block, Heading) else "text": _text(block.line)}


def _value(value: Number | Vector | Matrix) -> Any:
    if isinstance(value, Matrix):
        return [list(map(_value, row)) for row in value.rows]
    if isinstance(value, Vector):
        return list(map(_value, value.entries))
    return to_fraction(value.value) if value.is_exact else {"about": value.text()}


def _cell(line: Line) -> Any:
    return _value(line[0]) if len(line) == 1 and isinstance(line[0], Number) else _text(line)


def _text(line: Line) -> str:
    def text_of(piece: str | Name | Number) -> str:
        if isinstance(piece, Number):
            return exact_text(piece.value) if piece.is_exact else piece.text()
        return piece.text if isinstance(piece, Name) else piece.replace("$", "")

    return "".join(map(text_of, line))
