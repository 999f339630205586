"""HiGHS's solution files (raw, sparse and pretty), and its basis file."""

import re

from exactlp.formats.answers.answer import Answer, Kind, claim_of
from exactlp.rationals import quote

_BLOCK = re.compile(r"# (Columns|Rows) (-?\d+)( sparse)?")
_PLACES = {"0": "lower", "1": "basic", "2": "upper", "3": "lower", "4": "lower"}
_PRETTY_PLACES = {"BS": "basic", "UB": "upper", "LB": "lower", "FX": "lower", "FR": "lower", "NB": "lower"}


def read_raw(lines: list[str], answer: Answer) -> None:
    part, rest = "", answer.each(lines)
    for text in rest:
        if text == "Model status":
            answer.status = claim_of(next(rest, "")) or "unknown"
        elif text.startswith("Objective "):
            answer.set_objective(text.split()[1])
        elif match := _BLOCK.fullmatch(text):
            kind: Kind = "column" if match[1] == "Columns" else "row"
            count, sparse = abs(int(match[2])), match[2].startswith("-") or bool(match[3])
            if not sparse:
                answer.require_count(kind, count)
            if (part, kind) in (("Primal", "column"), ("Dual", "row")):
                answer.begin(kind)
            position = 0
            while position < count:
                position += _read_entry(next(rest, ""), part, kind, position, sparse, answer)
        elif text.startswith(("# ", "HiGHS")):
            part = "Basis" if text[0] == "H" else text.split()[1]
        elif text not in ("Feasible", "Infeasible", "None", "Valid"):
            raise answer.error(f"{quote(text)} does not belong in a HiGHS solution file")


def _read_entry(text: str, part: str, kind: Kind, position: int, sparse: bool, answer: Answer) -> int:
    """Read one line of a block, and return how many entries it held."""
    if (
        part == "Basis"
        and text
        and all(code in _PLACES for code in text.split())
        and text.split()[0] not in answer.names(kind)
    ):
        for offset, code in enumerate(text.split()):  # version 1: every status on one line
            answer.set_place(kind, position + offset, _PLACES[code])
        return len(text.split())
    fields = text.rsplit(maxsplit=2 if sparse else 1)
    if len(fields) < 2 or (part == "Basis" and fields[1] not in _PLACES):
        raise answer.error("expected a name and a value: the file may be truncated")
    if part == "Basis":
        answer.set_place(kind, fields[0], _PLACES[fields[1]])
    elif (part, kind) in (("Primal", "column"), ("Dual", "row")):
        answer.set_value(kind, fields[0], fields[1])
    return 1


def read_pretty(lines: list[str], answer: Answer) -> None:
    """Its values have six digits, so its basis is the answer, if it has one."""
    kind: Kind = "column"
    values: list[tuple[int | None, Kind, str, str]] = []
    for text in answer.each(lines):
        fields = text.split()
        if text in ("Columns", "Rows"):
            kind = "column" if text == "Columns" else "row"
        elif text.startswith("Model status:"):
            answer.status = claim_of(text) or "unknown"
        elif text.startswith("Objective value:"):
            answer.set_objective(fields[-1])
        elif fields[0].isdecimal() and len(fields) > 1 and fields[1] in _PRETTY_PLACES:
            answer.set_place(kind, " ".join(fields[6:]), _PRETTY_PLACES[fields[1]])
        elif fields[0].isdecimal() and len(fields) >= 6:
            values.append((answer.line, kind, " ".join(fields[5:]), fields[3 if kind == "column" else 4]))
    if answer.status is None:
        raise answer.error("there is no Model status: the file may be truncated")
    for answer.line, kind, name, value in values:
        answer.set_value(kind, name, value)
