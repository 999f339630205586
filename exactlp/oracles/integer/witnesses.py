"""Write the script by which a maintainer confirms a finding without exactlp."""

import pprint
from collections.abc import Iterable
from pathlib import Path
from typing import Any

from gmpy2 import mpq

from exactlp.base.rationals import ZERO
from exactlp.formats.answers.answer import Answer
from exactlp.lp.certificate import has_point, point_in, ray_in
from exactlp.lp.model import Model
from exactlp.oracles.integer.truths import integer_columns
from exactlp.oracles.limits import Tolerances
from exactlp.solving.solution import Solution


def verifying_script(truth: Solution, claim: tuple[Answer, Tolerances] | None) -> str:
    """Return verify.py, followed by the finding's data. `claim` is None if the solver gave no answer."""
    proof, n = truth.certificate, len(truth.model.columns)
    evidence = {
        "status": truth.status,
        "point": _texts(point_in(proof).dense(n)) if has_point(proof) else None,
        "ray": _texts(ray_in(proof).dense(n)) if truth.status == "unbounded" else None,
    }
    data = {"MODEL": _model(truth.model), "TRUTH": evidence, "CLAIM": claim and _claim(*claim)}
    lines = "".join(
        f"{name} = {pprint.pformat(value, compact=True, sort_dicts=False)}\n" for name, value in data.items()
    )
    code = Path(__file__).with_name("verify.py").read_text("utf-8")
    return f"{code}\n\n{lines}raise SystemExit(main(MODEL, TRUTH, CLAIM))\n"


def _texts(values: Iterable[mpq | None]) -> list[str | None]:
    return [None if value is None else str(value) for value in values]


def _model(model: Model) -> dict[str, Any]:
    return {
        "costs": _texts(column.cost for column in model.columns),
        "bounds": [_texts((column.lower, column.upper)) for column in model.columns],
        "integers": integer_columns(model),
        "rows": [
            [*_texts((row.lower, row.upper)), [j for j, _ in row.entries], _texts(a for _, a in row.entries)]
            for row in model.rows
        ],
    }


def _claim(answer: Answer, own: Tolerances) -> dict[str, Any]:
    has_values = answer.status in (None, "optimal", "feasible")
    return {
        "status": answer.status or "optimal",
        "objective": str(answer.objective) if has_values and answer.objective is not None else None,
        "x": _texts(answer.point) if has_values and answer.point is not None else None,
        "printing": _texts(answer.x_radii.get(j, ZERO) for j in range(len(answer.model.columns))),
        "objective_printing": str(answer.objective_radius),
        "feasibility": str(own.primal),
        "integrality": str(own.integrality),
        "absolute_gap": str(own.absolute_gap),
        "relative_gap": str(own.relative_gap),
    }
