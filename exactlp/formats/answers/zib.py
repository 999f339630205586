"""SoPlex's solution files and its log, and SCIP's `.sol`. Both list only the values that are not 0."""

from exactlp.formats.answers.answer import Answer, Kind, claim_of
from exactlp.rationals import quote

_LISTS: dict[str, Kind] = {"Primal solution (name, value):": "column", "Dual solution (name, value):": "row"}


def read_soplex(lines: list[str], answer: Answer) -> None:
    kind = None
    for text in answer.each(lines):
        if text.startswith("All other"):
            kind = None
        elif kind is not None:
            _read_pair(text, kind, answer)
        elif text in _LISTS:
            answer.begin(kind := _LISTS[text])
        elif text.startswith("SoPlex status"):
            answer.status = claim_of(text.partition(":")[2]) or "unknown"
        elif text.startswith("Objective value"):
            answer.set_objective(text.partition(":")[2])
    if kind is not None:
        raise answer.error("the list of values has no end: the file may be truncated")
    # The log rounds the objective to nine digits even in an exact run, so the point speaks for it.
    if answer.x is not None:
        answer.objective = None


def read_scip(lines: list[str], answer: Answer) -> None:
    for text in answer.each(lines):
        if text.startswith("solution status:"):
            answer.status = claim_of(text.partition(":")[2]) or "unknown"
        elif text.startswith("objective value:"):
            answer.set_objective(text.partition(":")[2])
            answer.begin("column")
        elif text != "no solution available" and answer.status not in (
            "unbounded",
            "infeasible_or_unbounded",
        ):
            _read_pair(text.partition("(obj:")[0], "column", answer)


def _read_pair(text: str, kind: Kind, answer: Answer) -> None:
    fields = text.rsplit(maxsplit=1)
    if len(fields) != 2:
        raise answer.error(f"expected a name and a value, not {quote(text)}")
    answer.set_value(kind, fields[0], fields[1])
