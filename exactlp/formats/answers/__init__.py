"""Other solvers' answers, one format a module. The content tells which."""

import os
import re

from exactlp.files import StrPath
from exactlp.formats.answers import coin, glpk, highs, json_answer, mps_basis, table, zib
from exactlp.formats.answers.answer import Answer
from exactlp.formats.text import read_lines
from exactlp.model import Model

# A pattern that only this format's lines match, and its reader. Anything else is a table of names and values.
_FORMATS = (
    ("JSON", r"\A\s*[{\[]", json_answer.read),
    ("HiGHS", r"^Model status$|\A\s*HiGHS[ _]", highs.read_raw),
    ("HiGHS", r"\A\s*Columns\s+Index\b|\A\s*Model status:", highs.read_pretty),
    ("GLPK", r"^s (bas|ipt|mip) \d|\A\s*Problem: .*\nRows: ", glpk.read),
    ("Clp or CBC", r"\A.* - objective value ", coin.read),
    ("MPS basis", r"\A(\*.*\n|\s)*NAME\b(?s:.*)^(ENDATA| *(XU|XL|UL|LL) )", mps_basis.read),
    (
        "SoPlex",
        r"^SoPlex status|^(Primal|Dual) solution \(name, value\)|^No primal information",
        zib.read_soplex,
    ),
    ("SCIP", r"\A\s*(solution status:|objective value:|no solution available)", zib.read_scip),
)


def read_answer(path: StrPath, model: Model) -> Answer:
    lines, answer = read_lines(path), Answer(model, os.fspath(path), source="table")
    text, reader = "\n".join(map(str.rstrip, lines)), table.read
    for source, pattern, candidate in _FORMATS:
        if re.search(pattern, text, re.MULTILINE):
            answer.source, reader = source, candidate
            break
    reader(lines, answer)
    return answer
