"""What a format cannot spell goes into comments, so that others read the same LP and we read the same model.

A note is the comment `exactlp: [kind, …]`, in JSON. "title", "column" and "row" restore a name, and
"join" makes one two-sided row of the two that were written for it.
"""

import json
import re
from collections.abc import Callable, Collection, Sequence
from dataclasses import replace

from gmpy2 import mpq, remove

from exactlp.errors import InputError
from exactlp.formats.source import Source
from exactlp.model import Model, Row
from exactlp.rationals import MAX_DIGITS, MAX_EXPONENT, short_text

_NOTE = re.compile(r"[*\\] exactlp: (\[.*)")
_TITLE = re.compile(r"[A-Za-z0-9_.-]*")


def unused_name(wanted: str, taken: Collection[str]) -> str:
    while wanted in taken:
        wanted += "_"
    return wanted


def make_portable(
    model: Model, can_spell: Callable[[str], object], needs_two_rows: Callable[[Row], bool]
) -> tuple[Model, list[str]]:
    """An equivalent model that the format can hold, and the notes that lead back."""
    notes: list[Sequence[str]] = []

    def spelled(kind: str, names: Sequence[str]) -> list[str]:
        taken = set(names)
        result = [
            n if can_spell(n) else unused_name(f"{kind[0].upper()}{i}", taken) for i, n in enumerate(names)
        ]
        notes.extend((kind, new, old) for new, old in zip(result, names, strict=True) if new != old)
        return result

    column_names, row_names = spelled("column", model.column_names), spelled("row", model.row_names)
    taken, rows = set(row_names), []
    for i, (row, name) in enumerate(zip(model.rows, row_names, strict=True)):
        if needs_two_rows(row):
            partner = unused_name(f"U{i}", taken)
            rows += [row._replace(name=name, upper=None), row._replace(name=partner, lower=None)]
            notes.append(("join", name, partner))
        else:
            rows.append(row._replace(name=name))
    title = model.name if _TITLE.fullmatch(model.name) else "model"
    if title != model.name:
        notes.append(("title", title, model.name))
    columns = tuple(
        column._replace(name=name) for column, name in zip(model.columns, column_names, strict=True)
    )
    portable = replace(model, columns=columns, rows=tuple(rows), name=title)
    return portable, [f"exactlp: {json.dumps(note)}" for note in notes]


def restore(model: Model, source: Source) -> Model:
    """Undo `make_portable`, by the notes in the comments at the head of the file."""
    names: dict[tuple[str, str], str] = {}
    rows = {row.name: row for row in model.rows}
    for line, text in enumerate(map(str.strip, source.lines), 1):
        if text and text[0] not in "*\\":
            break
        if match := _NOTE.fullmatch(text):
            kind, first, second = _parse_note(match[1], source, line)
            if kind != "join":
                names[kind, first] = second
            elif _are_halves(rows.get(first), rows.get(second)) and first != second:
                rows[first] = rows[first]._replace(upper=rows.pop(second).upper)
            else:
                source.warn("join", "this note no longer fits its two rows, which stay apart", line)
    if not names and len(rows) == len(model.rows):
        return model
    try:
        return replace(
            model,
            columns=tuple(c._replace(name=names.get(("column", c.name), c.name)) for c in model.columns),
            rows=tuple(r._replace(name=names.get(("row", r.name), r.name)) for r in rows.values()),
            name=names.get(("title", model.name), model.name),
        )
    except InputError as error:
        raise InputError(f"by the exactlp notes, {error.cause}", source.file) from None


def _are_halves(low: Row | None, high: Row | None) -> bool:
    return bool(low and high and low.entries == high.entries and low.upper is None and high.lower is None)


def _parse_note(text: str, source: Source, line: int) -> list[str]:
    try:
        note = json.loads(text)
    except (ValueError, RecursionError):
        note = []
    if [type(part) for part in note] != [str] * 3 or note[0] not in ("title", "column", "row", "join"):
        raise source.error("this exactlp note is damaged: mend or delete the comment", line)
    return list(note)


def number_text(value: mpq) -> str:
    """A finite decimal where there is one, since float readers take no p/q.

    A large number is written in digits, so that it is never taken for infinite.
    """
    rest, twos = remove(value.denominator, 2)
    rest, fives = remove(rest, 5)
    places = max(twos, fives)
    if places == 0 or rest != 1 or places > MAX_EXPONENT:
        text = str(value)
    else:
        sign, digits = "-" if value < 0 else "", str(abs(value) * 10**places)
        padded = digits.rjust(places + 1, "0")
        tiny = places > 22
        text = f"{sign}{digits}e-{places}" if tiny else f"{sign}{padded[:-places]}.{padded[-places:]}"
    if max(map(len, text.split("/"))) > MAX_DIGITS:
        raise InputError(f"{short_text(value)} is over the limit of {MAX_DIGITS} digits for a model file")
    return text
