"""GLPK's `-w` file, which HiGHS can also write. It has positions, and no names."""

from exactlp.formats.answers.answer import Answer, Claim, claim_of
from exactlp.rationals import ZERO, quote
from exactlp.runtime import warn

_PLACES = {"b": "basic", "u": "upper"}
_STATUSES: dict[str, Claim] = {
    "ff": "optimal",
    "fn": "unbounded",
    "fi": "feasible",
    "in": "infeasible_or_unbounded",
}
_STATUSES |= {"o": "optimal", "f": "feasible"}


def read(lines: list[str], answer: Answer) -> None:
    records: dict[str, list[list[str]]] = {"s": [], "i": [], "j": [], "e": [], "c": []}
    for text in answer.each(lines):
        kind, *fields = text.split()
        if kind == "Problem:":
            raise answer.error(
                "this is GLPK's printed report, with six digits a value: write the answer with -w"
            )
        if kind not in records:
            raise answer.error(f"{quote(text)} does not belong in a GLPK solution file")
        records[kind].append(fields)
    form, *header = records["s"][0]
    if len(header) != (5 if form == "bas" else 4) or not (header[0] + header[1]).isdecimal():
        raise answer.error("the line that starts with s is damaged")
    answer.require_count("column", int(header[1]))
    codes = "".join(header[2:-1])
    stated = [claim_of(fields[1]) for fields in records["c"] if fields[:1] == ["Status:"] and fields[1:]]
    coded = "infeasible" if codes[0] == "n" else _STATUSES.get(codes)
    # HiGHS says only in the comment that a model is infeasible or unbounded.
    final = any("(FINAL)" in fields or "UNBOUNDED" in fields for fields in records["c"])
    answer.status = (stated[0] if stated and final else coded) or "unknown"
    answer.set_objective(header[-1])
    if answer.status not in ("optimal", "feasible"):
        return
    width = {"bas": 4, "ipt": 3, "mip": 2}[form]
    for kind, count in (("i", header[0]), ("j", header[1])):
        if [(fields[:1], len(fields)) for fields in records[kind]] != [
            ([str(k + 1)], width) for k in range(int(count))
        ]:
            raise answer.error(f"the lines that start with {kind} are damaged: the file may be truncated")
    value_at = 2 if form == "bas" else 1
    answer.begin("column")
    for j, fields in enumerate(records["j"]):
        answer.set_value("column", j, fields[value_at])
        if form == "bas":
            answer.set_place("column", j, _PLACES.get(fields[1], "lower"))
    for i, fields in _matched_rows(records["i"], value_at, answer):
        if form != "mip":
            answer.set_value("row", i, fields[-1])
        if form == "bas":
            answer.set_place("row", i, _PLACES.get(fields[1], "lower"))


def _matched_rows(records: list[list[str]], value_at: int, answer: Answer) -> list[tuple[int, list[str]]]:
    """Writers may drop free rows, and put the objective first, last or nowhere: take the best fit."""
    rows, x = answer.model.rows, answer.point or []
    bounded = [i for i, row in enumerate(rows) if row.lower is not None or row.upper is not None]
    layouts = [
        list(zip(positions, part, strict=True))
        for positions in (range(len(rows)), bounded)
        for part in (records, records[1:], records[:-1])
        if len(positions) == len(part)
    ]
    if not layouts:
        answer.require_count("row", len(records))

    def misfits(layout: list[tuple[int, list[str]]]) -> int:
        terms = (
            ([a * x[j] for j, a in rows[i].entries], answer.number(fields[value_at])) for i, fields in layout
        )
        return sum(
            abs(sum(parts, ZERO) - value) * 1000 > 1 + sum(map(abs, parts), ZERO) for parts, value in terms
        )

    best = min(layouts, key=misfits)
    if count := misfits(best):
        warn(f"{answer.file}: {count} row values do not follow from its point: is it for another model?")
    for i in set(range(len(rows))).difference(i for i, _ in best) if value_at == 2 else ():
        answer.set_place("row", i, "basic")
    return best
