"""An answer in JSON: the keys of `exactlp solve --json` or of SciPy, Gurobi's file, or just the values."""

import json

from exactlp import checker
from exactlp.formats.answers.answer import Answer
from exactlp.formats.answers.objects import fill_from_mapping, set_vector

_GUROBI_STATUSES = {"2": "optimal", "3": "infeasible", "4": "infeasible or unbounded", "5": "unbounded"}


def read(lines: list[str], answer: Answer) -> None:
    try:
        # Numbers stay text, so that none passes through a float.
        document = json.loads(
            "\n".join(lines),
            object_pairs_hook=checker.without_repeats,
            parse_float=str,
            parse_int=str,
            parse_constant=str,
        )
    except (ValueError, RecursionError, checker.InvalidCertificate) as error:
        answer.line = getattr(error, "lineno", None)
        raise answer.error(f"this is not readable JSON: {getattr(error, 'msg', error)}") from None
    if isinstance(document, list):
        set_vector(answer, "column", document)
    elif document.get("format") == "exactlp-certificate":
        raise answer.error("this is a certificate: replay it with exactlp check")
    elif "SolutionInfo" in document:
        try:
            information, rows = document["SolutionInfo"], document.get("Constrs", [])
            known = {
                "status": _GUROBI_STATUSES.get(information["Status"], "unknown"),
                "objective": information.get("ObjVal"),
                "x": {entry["VarName"]: entry["X"] for entry in document["Vars"]}
                if "Vars" in document
                else None,
                "duals": {entry["ConstrName"]: entry["Pi"] for entry in rows if "Pi" in entry} or None,
            }
        except (KeyError, TypeError) as error:
            raise answer.error(
                f"Gurobi's JSON needs names and values (JSONSolDetail=1), and lacks {error}"
            ) from None
        fill_from_mapping(answer, known)
    else:
        fill_from_mapping(answer, document)
