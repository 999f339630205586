"""Path inequalities for fixed charges, such as the (l, S) inequalities of lot sizing.

Measure each column from its nearer bound, as z ≥ 0. A row that says that the flows into a node meet its
demand b stays true without its outflows. Then a flow x ≤ u·y may give way to min(u, b)·y, since y ≥ 1 meets
the demand alone. Adding the row that one of the other flows comes from raises b for that row's own switches
y, but not for the earlier ones. No single rounding gives that, so the proof has a case for each switch.
"""

import math
from collections.abc import Iterator
from random import Random
from typing import NamedTuple

import numpy as np

from exactlp.base.runtime import watched
from exactlp.integer.cuts.cases import Case, cut_by_cases, multipliers_in_wholes, scale_for
from exactlp.integer.cuts.tight_rows import ZERO, Sparse, TightRows
from exactlp.integer.cuts.vertex import Cut, Vertex
from exactlp.integer.proof import Proof, bound_text
from exactlp.integer.tuning import TUNING
from exactlp.methods.auto.highs.tables import Floats

_SWITCHES = 40


class _Switch(NamedTuple):
    """An integer column that is `off` at one of its bounds, and is measured from there with this `sign`."""

    column: int
    sign: int
    off: float


class _Flow(NamedTuple):
    """A column's variable bound: `multiplier` times the `row` says that capacity·switch − z ≥ 0."""

    switch: _Switch
    capacity: float
    row: int
    multiplier: float


class _Stage(NamedTuple):
    """The multipliers of a row and its variable bounds, and the coefficients of the switches that it caps."""

    multipliers: Sparse
    caps: list[tuple[_Switch, float]]


class Path(NamedTuple):
    efficacy: float
    coefficients: Floats
    vertex: Vertex
    stages: list[_Stage]

    def proven(self, proof: Proof) -> Cut | None:
        """In each case the last switch that is on meets its own demand, and the later rows the rest."""
        lp, given = self.vertex.lp, dict[int, float]()
        rows = [lp.rows[i] for stage in self.stages for i in stage.multipliers]
        if (scale := scale_for(float(np.abs(self.coefficients).max()), rows)) is None:
            return None
        cases, later, bounds = [], dict[int, float](), dict[int, tuple[int, int]]()
        for stage in reversed(self.stages):
            for (j, sign, off), cap in stage.caps:
                given[j] = given.get(j, 0) + sign * cap
                if j not in bounds:
                    split = f"split {bound_text(lp.column_names[j], sign, int(off) + sign)}"
                    on = bounds | {j: (sign, int(off) + sign)}
                    cases.append(Case([split], *multipliers_in_wholes(lp, later, scale), on))
                    bounds = bounds | {j: (-sign, int(off))}
            later = later | {i: later.get(i, 0) + y for i, y in stage.multipliers.items()}
        cases.append(Case([], *multipliers_in_wholes(lp, later, scale), bounds))
        return cut_by_cases(proof, lp, cases, scale, self.vertex.from_upper, given)


class Paths:
    def __init__(self) -> None:
        self._draw = Random(0)

    def cuts(self, tight: TightRows) -> Iterator[Path | None]:
        flows = {j: flow for j in tight.variable_bounds if (flow := _flow_of(tight, j))}
        starts = sorted({i for j in flows for i in tight.rows_of[j] if i < tight.vertex.lp.first_cut})
        for i in watched(self._draw.sample(starts, min(len(starts), 5 * TUNING.cuts_a_round))):
            for sign in (1, -1):
                yield _Walk(tight, flows).best_from(i, sign, self._draw)


def _flow_of(tight: TightRows, j: int) -> _Flow | None:
    """A variable bound that keeps the column at its nearer bound while a switch is off."""
    for i in tight.variable_bounds[j]:
        row = tight.rows[i]
        k, multiplier = next(k for k in row if k != j), -tight.signs[j] / row[j]
        sign = 1 if multiplier * row[k] > 0 else -1
        off = (tight.lower if sign > 0 else tight.upper)[k]
        side = (tight.lower if multiplier > 0 else tight.upper)[tight.n + i]
        if abs(side - row[j] * tight.ends[j] - row[k] * off) < ZERO:
            return _Flow(_Switch(k, sign, off), abs(multiplier * row[k]), i, multiplier)
    return None


class _Walk:
    """The inequality so far is Σ `terms`·z + Σ `charges`·switch ≥ `demand`."""

    def __init__(self, tight: TightRows, flows: dict[int, _Flow]) -> None:
        self.tight, self.flows, self.demand = tight, flows, 0.0
        self.terms: Sparse = {}
        self.charges: dict[_Switch, float] = {}
        self.stages: list[_Stage] = []

    def best_from(self, start: int, sign: int, draw: Random) -> Path | None:
        """The deepest cut along one path of rows."""
        tight, best, efficacy = self.tight, None, TUNING.least_efficacy
        step: tuple[int, float] | None = start, sign
        while step and len(self.stages) < TUNING.longest_path and self._add(*step):
            used = sum([g * tight.distances[j] for j, g in self.terms.items()])
            used += sum([g * self._value_of(switch) for switch, g in self.charges.items()])
            norm = math.hypot(*self.terms.values(), *self.charges.values())
            if self.demand - used > efficacy * norm > 0 and any(stage.caps for stage in self.stages):
                efficacy = (self.demand - used) / norm
                best = dict(self.terms), dict(self.charges), len(self.stages)
            step = self._next_row(draw)
        tight.vertex.lp.effort.add_separation(0.05 + len(self.stages) / 5)
        if best is None:
            return None
        terms, charges, length = best
        coefficients = np.zeros(tight.n)
        coefficients[list(terms)] = [g * tight.signs[j] for j, g in terms.items()]
        for switch, g in charges.items():
            coefficients[switch.column] += g * switch.sign
        return Path(efficacy, coefficients, tight.vertex, self.stages[:length])

    def _value_of(self, switch: _Switch) -> float:
        return float(switch.sign * (self.tight.x[switch.column] - switch.off))

    def _add(self, i: int, y: float) -> bool:
        """Add y times a row as a stage. Returns False if no positive demand is left."""
        tight, terms, stage = self.tight, self.terms, _Stage({i: y}, [])
        row, side = tight.rows[i], (tight.lower if y > 0 else tight.upper)[tight.n + i]
        self.demand += y * (side - sum([a * tight.ends[j] for j, a in row.items()]))
        if not ZERO < self.demand < math.inf or len(self.charges) > _SWITCHES:
            return False
        for j, a in row.items():
            if (g := terms.pop(j, 0) + y * a * tight.signs[j]) < ZERO:
                continue
            flow = self.flows.get(j)
            charge = flow and min(g * flow.capacity, self.demand) * self._value_of(flow.switch)
            if flow and charge is not None and charge <= g * tight.distances[j] + ZERO:
                stage.multipliers[flow.row] = g * flow.multiplier
                self._charge(stage, flow.switch, g * flow.capacity)
            elif tight.is_integer[j]:
                self._charge(stage, _Switch(j, tight.signs[j], tight.ends[j]), g)
            else:
                terms[j] = g
        self.stages.append(stage)
        return True

    def _charge(self, stage: _Stage, switch: _Switch, coefficient: float) -> None:
        self.charges[switch] = self.charges.get(switch, 0) + min(coefficient, self.demand)
        if coefficient > self.demand + ZERO:
            stage.caps.append((switch, self.demand))

    def _next_row(self, draw: Random) -> tuple[int, float] | None:
        """A new row and its multiplier, to cancel a large flow. Chance lets later rounds try other paths."""
        tight, first_cut = self.tight, self.tight.vertex.lp.first_cut
        sizes = {j: g * z for j, g in self.terms.items() if (z := tight.distances[j]) > ZERO}
        for j in sorted(sizes, key=lambda j: -sizes[j] * draw.random()):
            rows = [
                i
                for i in tight.rows_of[j]
                if i < first_cut and all(i not in s.multipliers for s in self.stages)
            ]
            for i in sorted(rows, key=lambda i: len(tight.rows[i]) * draw.random()):
                y = -self.terms[j] * tight.signs[j] / tight.rows[i][j]
                if (tight.lower if y > 0 else tight.upper)[tight.n + i] == tight.ends[tight.n + i]:
                    return i, y
        return None
