"""An MPS basis file. Unless it says otherwise, a row is basic and a column is at its lower bound."""

from exactlp.formats.answers.answer import Answer
from exactlp.rationals import quote


def read(lines: list[str], answer: Answer) -> None:
    for j in range(len(answer.model.columns)):
        answer.set_place("column", j, "lower")
    for i in range(len(answer.model.rows)):
        answer.set_place("row", i, "basic")
    for text in answer.each(lines):
        kind, *names = text.split()
        if kind == "ENDATA":
            return
        if kind == "NAME" or kind[0] == "*":
            continue
        if names and names[0] not in answer.names("column") and text[3:11].strip() in answer.names("column"):
            names = [text[3:11].strip(), text[13:21].strip()]  # fixed columns, for names with spaces
        if kind in ("XU", "XL") and len(names) >= 2:
            answer.set_place("column", names[0], "basic")
            answer.set_place("row", names[1], "upper" if kind == "XU" else "lower")
        elif kind in ("UL", "LL", "BS") and names:
            answer.set_place("column", names[0], {"UL": "upper", "LL": "lower", "BS": "basic"}[kind])
        else:
            raise answer.error(f"expected XU, XL, UL or LL and their names, not {quote(text)}")
    raise answer.error("the file ends without ENDATA: it may be truncated")
