"""Fit long vectors and large matrices on a blackboard, and say what is left out."""

from collections.abc import Iterable, Iterator, Sequence
from typing import NamedTuple

from gmpy2 import mpq

from exactlp.blackboard.blocks import (
    Block,
    Grid,
    Line,
    Name,
    Number,
    Piece,
    Show,
    Vector,
    listed,
    matrix,
    say,
)

MOST_ROWS, MOST_COLUMNS = 20, 16
INLINE_UP_TO = 6  # Longer vectors stand side by side in a table, with a row for each coordinate.


class Board(NamedTuple):
    """The space for one run, whose coordinates have `names`. Unless `whole`, large tables are cut short."""

    names: Sequence[str]
    whole: bool

    @property
    def is_small(self) -> bool:
        return len(self.names) <= INLINE_UP_TO

    def some(self, count: int, most: int, needed: Iterable[int] = ()) -> list[int]:
        """Return the indices to show out of `count`: the first ones, and those `needed`."""
        return sorted({*range(count if self.whole else min(count, most)), *needed})

    def quantities(self, shows: Sequence[Show]) -> Iterator[Block]:
        """Yield quantities in their order, or if their vectors are long, with those gathered in one table."""
        if self.is_small:
            yield from shows
            return
        vectors = [(show, show.value) for show in shows if isinstance(show.value, Vector)]
        if formulas := [f"${show.symbol} = {show.formula}$" for show, _ in vectors if show.formula]:
            yield say("In the table, ", *listed(formulas), ".")
        yield from (show for show in shows if not isinstance(show.value, Vector))
        kept = self.some(len(self.names), MOST_ROWS)
        header: list[Line] = [(f"${show.symbol}$",) for show, _ in vectors]
        rows: list[list[Line]] = [
            [(Name(self.names[j]),), *((values.entries[j],) for _, values in vectors)] for j in kept
        ]
        yield Grid([(), *header], rows)
        yield from left_out(len(self.names) - len(kept), "coordinate")

    def square(self, symbol: str, formula: str, rows: Sequence[Sequence[mpq]]) -> Iterator[Block]:
        """Yield a matrix that has a row and a column for each coordinate."""
        if self.is_small:
            yield Show(symbol, formula, matrix(rows))
        else:
            yield say(f"${symbol} = {formula}$ is:" if formula else f"${symbol}$ is:")
            yield from self.table([(Name(name),) for name in self.names], rows)

    def table(
        self,
        labels: Sequence[Line],
        rows: Sequence[Sequence[mpq]],
        sides: Sequence[Line] = (),
        footer: int = 0,
    ) -> Iterator[Block]:
        """Yield labelled rows with a column for each coordinate, and with any right-hand `sides`."""
        kept = self.some(len(rows), MOST_ROWS, range(len(rows) - footer, len(rows)))
        columns = self.some(len(self.names), MOST_COLUMNS)
        header: list[Line] = [(), *((Name(self.names[j]),) for j in columns), *[()] * bool(sides)]
        cells = [[labels[i], *((Number(rows[i][j]),) for j in columns), *sides[i : i + 1]] for i in kept]
        yield Grid(header, cells, footer=footer)
        yield from left_out(len(rows) - len(kept), "row")
        yield from left_out(len(self.names) - len(columns), "column")

    def point(self, x: Sequence[Number]) -> list[Piece]:
        """Return a point for a sentence: as a tuple if it is short, and otherwise by its nonzeros."""
        if len(x) <= MOST_COLUMNS:
            return ["(", *listed(map(Name, self.names)), ") $=$ (", *listed(x), ")"]
        nonzero = [j for j, number in enumerate(x) if number.value]
        kept = [nonzero[k] for k in self.some(len(nonzero), MOST_COLUMNS)]
        shown = listed([Name(self.names[j]), " $=$ ", x[j]] for j in kept)
        more = f", {len(nonzero) - len(kept)} more entries that are not 0" if len(kept) < len(nonzero) else ""
        return [*shown, more, ", and 0 elsewhere"] if shown else ["0 in every coordinate"]


def left_out(count: int, noun: str) -> Iterator[Block]:
    if count:
        yield say(f"{count} more {noun}s are left out." if count > 1 else f"1 more {noun} is left out.")
