"""The `-solution` file of Clp and CBC. With `-printingOptions all`, the rows come before the columns."""

from exactlp.formats.answers.answer import Answer, claim_of
from exactlp.rationals import quote


def read(lines: list[str], answer: Answer) -> None:
    rest = answer.each(lines)
    words, _, objective = next(rest).partition(" - objective value ")
    answer.status = claim_of(words) or "unknown"
    answer.set_objective(objective)
    blocks: list[list[tuple[int | None, str, str, str]]] = [[]]
    last = -1
    for text in rest:
        fields = text.removeprefix("**").split()  # ** marks a value outside its bounds
        if len(fields) < 4 or not fields[0].isdecimal():
            raise answer.error(f"expected a position, a name and two values, not {quote(text)}")
        if int(fields[0]) <= last:
            blocks.append([])
        last = int(fields[0])
        blocks[-1].append((answer.line, " ".join(fields[1:-2]), fields[-2], fields[-1]))
    if len(blocks) > 2:
        raise answer.error("this has more than one list of rows and one of columns")
    answer.begin("column")
    for answer.line, name, value, _ in blocks[-1]:
        answer.set_value("column", name, value)
    for answer.line, name, _, dual in blocks[0] if len(blocks) == 2 else ():
        answer.set_value("row", name, dual)
