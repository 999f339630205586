"""The ways to cut the lines of an MPS file into fields. All but the first allow spaces in names."""

import re
from collections.abc import Callable, Iterator, Sequence
from typing import TYPE_CHECKING, NamedTuple

if TYPE_CHECKING:
    from exactlp.formats.models.words import Words

# Gaps must be blank, and a number may run past its field: nothing is ever cut short.
_FIXED_LINE = re.compile(r" (..) (.{8})  (.{8}) (.{15}) (.{8}) (.*)")
_FIXED_GAPS = (0, 3, 12, 13, 22, 38, 47)
_NUMBERED_CARD = re.compile(r"(.{61}) {11}.{0,7}[0-9]\s*")
_TYPE = re.compile(r" ([NLGE]|[A-Z]{2}) ")


class Layout(NamedTuple):
    lines: Sequence[str]
    split: Callable[[str], list[str]]
    # Does to the words of many lines what `split` does to each line. It is only for a large file.
    arrange: "Callable[[Words], Words] | None" = None


def layouts_of(lines: Sequence[str]) -> Iterator[Layout]:
    """Yield the layouts to try: free, fixed, both without card numbers, and widened."""
    is_large = not isinstance(lines, list)
    yield Layout(lines, str.split, (lambda words: words) if is_large else None)
    yield Layout(lines, _fixed_fields, (lambda words: words.in_fields(_FIXED_GAPS)) if is_large else None)
    lines = list(lines)
    # A punched card has its sequence number in columns 73 to 80.
    cards = [card[1] if (card := _NUMBERED_CARD.fullmatch(line)) else line for line in lines]
    if cards != lines:
        yield Layout(cards, str.split)
        yield Layout(cards, _fixed_fields)
    yield Layout(lines, _widened_fields)


def _fixed_fields(line: str) -> list[str]:
    if line.isspace():
        return []
    match = _FIXED_LINE.fullmatch(line.ljust(48))
    return line.split() if match is None else [field.strip() for field in match.groups() if field.strip()]


def _widened_fields(line: str) -> list[str]:
    """Cut a line at two spaces, which CPLEX, SCIP and lp_solve keep where they widen a field."""
    if line.lstrip().startswith("*"):
        return line.split()
    kind = _TYPE.match(line)
    fields = [field.strip() for field in line[kind.end() if kind else 0 :].split("  ") if field.strip()]
    return [kind[1], *fields] if kind else fields
