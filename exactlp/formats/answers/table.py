"""A table of names and values: a CSV as a spreadsheet saves it, or Gurobi's `.sol`."""

import csv
import re

from exactlp.formats.answers.answer import Answer
from exactlp.formats.answers.spellings import NUMBER_LIKE, plain_numbers
from exactlp.rationals import quote
from exactlp.runtime import warn

Cells = list[tuple[int, list[str]]]  # each row's line and its cells

_GUROBI_OBJECTIVE = re.compile(r"#\s*Objective value\s*=\s*([^\s,;]+)[,;\s]*", re.IGNORECASE)
_VALUE_HEADERS = ("value", "values", "x", "primal", "solution", "activity", "level", "final value")
_DUAL_HEADERS = ("dual", "duals", "dual value", "shadow price", "pi")


def read(lines: list[str], answer: Answer) -> None:
    for text in answer.each(lines):
        if match := _GUROBI_OBJECTIVE.fullmatch(text):
            answer.source = "Gurobi"
            answer.set_objective(match[1])
    tables = {separator: _split(lines, separator, answer) for separator in (",", ";", "\t", "|", " ")}
    separator = max(
        tables,
        key=lambda key: _fit(tables[key], answer),
    )
    rows, known = _upright(tables[separator], answer), answer.names("column")
    if not any(len(cells) > 1 for _, cells in rows):
        raise answer.error(
            "this is not an answer: it is no known solver's file, and no table of names and values"
        )
    width = max(len(cells) for _, cells in rows)
    rows = [(line, cells + [""] * (width - len(cells))) for line, cells in rows]
    names_at = max(
        range(width),
        key=lambda k: (
            sum(cells[k] in known for _, cells in rows),
            sum(bool(c[k]) and not NUMBER_LIKE.fullmatch(c[k]) for _, c in rows),
        ),
    )
    start = next((k for k, (_, cells) in enumerate(rows) if _holds_data(cells, names_at, answer)), len(rows))
    header = [cell.lower() for cell in rows[start - 1][1]] if start else []
    _read_rows(rows[start:], names_at, header, separator, answer)


def _fit(rows: Cells, answer: Answer) -> tuple[int, int]:
    """The right separator sets apart the most names of the model, or failing that, the most numbers."""
    cells = [cell for _, row in rows if len(row) > 1 for cell in row]
    return sum(cell in answer.names("column") for cell in cells), sum(
        bool(NUMBER_LIKE.fullmatch(cell)) for cell in cells
    )


def _split(lines: list[str], separator: str, answer: Answer) -> Cells:
    kept = ["" if line.lstrip(' "').startswith(("#", "sep=", "```")) else line for line in lines]
    if separator == " ":
        numbered = list(enumerate((line.split() for line in kept), 1))
    else:
        reader = csv.reader(kept, delimiter=separator, skipinitialspace=True)
        try:
            numbered = [(reader.line_num, cells) for cells in reader]
        except csv.Error as error:
            answer.line = reader.line_num
            raise answer.error(f"this is not a readable table: {error}") from None
    rows = [(line, [_text_of(cell, answer) for cell in cells]) for line, cells in numbered]
    return [(line, cells) for line, cells in rows if any(cells)]


def _text_of(cell: str, answer: Answer) -> str:
    """Without the marks by which a spreadsheet keeps a cell as text."""
    cell = cell.strip()
    return cell if cell in answer.names("column") else re.sub(r'^="(.*)"$', r"\1", cell).removeprefix("'")


def _upright(rows: Cells, answer: Answer) -> Cells:
    """Turn a row of names above a row of values into a column of each."""
    known = answer.names("column")
    if (
        len(rows) >= 2
        and len(rows[-1][1]) == len(rows[-2][1])
        and not any(cell in known for cell in rows[-1][1])
    ):
        (_, names), (line, values) = rows[-2:]
        if sum(name in known for name in names) > 1 and not any(
            c in known for _, cells in rows[:-2] for c in cells
        ):
            return [(line, [name, value]) for name, value in zip(names, values, strict=True) if name or value]
    return rows


def _holds_data(cells: list[str], names_at: int, answer: Answer) -> bool:
    """Titles and headers come first, and have no number beside a name."""
    name, others = cells[names_at], cells[:names_at] + cells[names_at + 1 :]
    if name.lower() == "status" or any(map(NUMBER_LIKE.fullmatch, others)):
        return bool(name)
    return name in answer.names("column") and not any(cell.lower() in _VALUE_HEADERS for cell in others)


def _read_rows(rows: Cells, names_at: int, header: list[str], separator: str, answer: Answer) -> None:
    if not rows:
        raise answer.error("the table has no values")
    filled = [k for k in range(len(rows[0][1])) if k != names_at and any(cells[k] for _, cells in rows)]
    named = [k for k in filled if header and header[k] in _VALUE_HEADERS]
    duals_at = next((k for k in filled if header and header[k] in _DUAL_HEADERS), None)
    candidates = named or [k for k in filled if k > names_at and k != duals_at] or filled
    unheaded = [k for k in filled if k > names_at and not (header and header[k])]
    if len(candidates) != 1 or (named and unheaded):
        answer.line = next((line for line, cells in rows if any(cells[k] for k in unheaded[-1:])), rows[0][0])
        raise answer.error(
            "which column has the values? Head it 'value', and quote a number that holds a comma"
        )
    columns = [candidates[0], *([] if duals_at is None else [duals_at])]
    spelled = plain_numbers([(line, cells[k]) for line, cells in rows for k in columns], separator, answer)
    for answer.line, cells in rows:
        name, value = cells[names_at], spelled[cells[columns[0]]]
        if name in answer.names("column"):
            answer.set_value("column", name, value)
        elif name in answer.names("row") and duals_at is not None:
            answer.set_value("row", name, spelled[cells[duals_at]])
        elif name.lower() == "status":
            answer.set_status(value)
        elif name.lower() in ("objective", "objective value", "obj"):
            answer.set_objective(value)
        elif [cell.lower() for cell in cells] != header:
            answer.position("column", name)
    answer.line = None
    missing = [
        name for j, name in enumerate(answer.model.column_names) if answer.x is not None and j not in answer.x
    ]
    if missing:
        warn(f"{answer.file}: {len(missing)} missing columns are taken as 0, first {quote(missing[0])}")
