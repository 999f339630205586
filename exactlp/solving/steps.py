"""A run as a table in the model's own variables, for `solve --steps`."""

import math
from fractions import Fraction
from typing import Any, NamedTuple

from gmpy2 import mpq

from exactlp.base.display import Table
from exactlp.base.rationals import ONE, decimal_text, fractions, log2, to_fraction
from exactlp.linalg.dense import determinant, dot
from exactlp.linalg.rounding import sqrt_up
from exactlp.lp.model import Model
from exactlp.methods.protocol import Formulation, Iterate, Point

_DIGITS, _EXACT_WIDTH, _MOST_VARIABLES = 6, 7, 8
_PURPOSES = {
    "least height": "finding a point inside, by lowering the height",
    "phase one": "finding a feasible basis, by artificial variables",
    "primal-dual": "in the primal-dual system",
    "Farkas": "looking for a contradiction",
    "ray": "looking for a ray",
    "primal": "looking for a feasible point",
}


class StepRow(NamedTuple):
    """One iterate of the table. `x` and `objective` are None where it has no image in the model."""

    method: str
    phase: str
    k: int
    x: Point | None
    objective: mpq | None
    measures: dict[str, mpq | float | str]


class Steps:
    """A recorder, which keeps one list of lines for each formulation, under a title."""

    def __init__(self, model: Model) -> None:
        self.model, self.runs = model, list[tuple[str, list[StepRow]]]()
        self._formulation: Formulation | None = None

    def __getstate__(self) -> dict[str, Any]:
        return vars(self) | {"_formulation": None}

    def __call__(self, event: Formulation | Iterate) -> None:
        if isinstance(event, Formulation):
            self.runs.append((f"steps of {event.method}{purpose_of(event)}", []))
            self._formulation = event
        elif formulation := self._formulation:
            x = formulation.to_model(event.x) if formulation.to_model else None
            costs = (column.cost for column in self.model.columns)
            objective = None if x is None else self.model.offset + dot(costs, x)
            _, lines = self.runs[-1]
            k = len(lines) if event.phase == "start" else event.k  # A start's stages are numbered as one.
            measures = _measures(formulation, event)
            lines.append(StepRow(formulation.method, event.phase, k, x, objective, measures))

    def tables(self, whole: bool) -> list[Table]:
        """Return a table for each formulation. Unless `whole`, only the first few variables are shown."""
        names, tables = self.model.column_names[: None if whole else _MOST_VARIABLES], []
        hidden = len(self.model.columns) - len(names)
        more = f"; --all adds {hidden} more variables" if hidden else ""
        note = f"numbers after ≈ are rounded to {_DIGITS} digits{more}"
        for title, lines in ((title, lines) for title, lines in self.runs if lines):
            keys = list({key: None for line in lines for key in line.measures})
            shown = [*names, "objective"] if any(line.x is not None for line in lines) else []
            rows = []
            for line in lines:
                values = [None] * len(shown) if line.x is None else [*line.x[: len(names)], line.objective]
                step = str(line.k) if line.phase == "iterate" else f"{line.phase} {line.k}"
                rows.append([step, *map(_cell, [*values, *map(line.measures.get, keys)])])
            tables.append(Table(f"{title} ({note})", rows, ["step", *shown, *keys]))
        return tables

    def documents(self) -> list[dict[str, Any]]:
        """Return a JSON object for each iterate. The potential and the volume are approximate."""
        documents = []
        for number, (_, lines) in enumerate(self.runs, 1):
            for method, phase, k, x, objective, measures in lines:
                by_name = None if x is None else dict(zip(self.model.column_names, fractions(x), strict=True))
                document = {"run": number, "method": method, "phase": phase, "k": k, "x": by_name}
                document["objective"] = None if objective is None else to_fraction(objective)
                documents.append(document | dict(map(_for_json, measures.items())))
        return documents


def purpose_of(formulation: Formulation) -> str:
    """Return what an auxiliary run is for, as the end of its title, or nothing for a main run."""
    purpose = _PURPOSES.get(str(formulation.notes.get("problem", formulation.notes.get("system"))))
    return f", {purpose}" if purpose else ""


def _for_json(measure: tuple[str, mpq | float | str]) -> tuple[str, Fraction | float | str]:
    key, value = measure
    if key == "volume":
        return "log2_volume", log2(mpq(value))
    return key.replace("λ", "lambda"), to_fraction(value) if isinstance(value, mpq) else value


def _measures(formulation: Formulation, iterate: Iterate) -> dict[str, mpq | float | str]:
    """Return what shows a method's progress at an iterate.

    For Karmarkar's method that is the artificial variable λ and the potential n·ln λ − Σ ln xⱼ. A given form
    has its own objective in place of λ. For the ellipsoid method it is the volume √det Q and the row that
    cuts. For a start it is the height.
    """
    x = iterate.x
    if formulation.method == "karmarkar":
        artificial = dot(formulation.c or (), x)
        shown: dict[str, mpq | float | str] = (
            {} if formulation.notes.get("form") == "given" else {"λ": artificial}
        )
        if iterate.phase != "iterate" or not artificial:
            return shown
        potential = math.log(2) * (len(x) * log2(artificial) - sum(map(log2, x)))
        return shown | {"potential": round(potential, 9) + 0.0}
    if iterate.Q:
        cut = "" if iterate.cut is None else formulation.row_names[iterate.cut]
        return {"volume": sqrt_up(determinant(iterate.Q), 64), "cut": cut}
    return {"height": x[-1]} if iterate.phase == "start" else {}


def _cell(value: mpq | float | str | None) -> str:
    if value is None or isinstance(value, str):
        return value or ""
    exact = mpq(value)
    short = exact.numerator.bit_length() + exact.denominator.bit_length() < 32
    if short and (len(str(exact)) <= _EXACT_WIDTH or exact.denominator == ONE):
        return str(exact)
    return f"≈{decimal_text(exact, _DIGITS)}"
