"""Cuts from probing the fractional columns: the bounds that a column implies, and cliques."""

import math
from collections.abc import Iterator
from typing import Any, NamedTuple

import numpy as np
from gmpy2 import mpq

from exactlp.base.rationals import common_denominator
from exactlp.base.runtime import watched
from exactlp.integer.cuts.cases import Case, cut_of
from exactlp.integer.cuts.probing import LOWER, UPPER, End, Probe, Prober
from exactlp.integer.cuts.tight_rows import TightRows
from exactlp.integer.cuts.vertex import Cut
from exactlp.integer.proof import Proof
from exactlp.integer.relaxation import Relaxation
from exactlp.integer.tuning import TUNING
from exactlp.methods.auto.highs.tables import Floats

_BOUNDS_A_PROBE = 3
_LEAST_EXCESS = 0.02  # A clique is worth a cut if its members' weights add up to this much over 1.


class _Implication(NamedTuple):
    """The Candidate Σ terms·x ≥ value. Each case is a probe with the bounds that make the cut hold there.

    Where no case applies, the cut follows from the columns' bounds.
    """

    efficacy: float
    coefficients: Floats
    lp: Relaxation
    terms: dict[int, Any]
    value: Any
    cases: list[tuple[Probe, list[End]]]

    def proven(self, proof: Proof) -> Cut | None:
        scale = common_denominator(map(mpq, self.terms.values()))
        terms = {j: int(a * scale) for j, a in sorted(self.terms.items())}
        steps = [step for probe, wanted in self.cases for step in probe.steps(wanted)]
        return cut_of(proof, self.lp, terms, mpq(self.value * scale), [Case(steps, {}, {}, mpq(0))], 1)


class Implications:
    """The separator. After a round with no cut it skips some rounds, twice as many each time."""

    def __init__(self) -> None:
        self._prober: Prober | None = None
        self._idle_rounds, self._next_pause = 0, 1

    def cuts(self, tight: TightRows) -> list[_Implication]:
        if self._idle_rounds:
            self._idle_rounds -= 1
            return []
        self._prober = self._prober or Prober(tight.vertex.lp)
        found = sorted(_Round(tight, self._prober).cuts(), key=lambda cut: -cut.efficacy)
        if not found:
            self._idle_rounds, self._next_pause = self._next_pause, 2 * self._next_pause
        # Their few entries make them look deep, so without a quota they would crowd out stronger cuts.
        return found[: TUNING.cuts_a_round // 4]


def _sign(end: int) -> int:
    """The direction in which a column leaves this end."""
    return 1 if end == LOWER else -1


class _Round:
    """One round. `_weights` says how near each probed binary column is to each of its ends, from 0 to 1."""

    def __init__(self, tight: TightRows, prober: Prober) -> None:
        self._tight, self._prober, self._lp = tight, prober, prober.lp
        self._deadline = prober.lp.effort.seconds + TUNING.probing_seconds
        self._weights: dict[End, float] = {}

    @property
    def _is_late(self) -> bool:
        return self._lp.effort.seconds > self._deadline

    def _is_binary(self, j: int) -> bool:
        lower, upper = self._prober.bounds[j]
        return bool(self._tight.is_integer[j] and None not in (lower, upper) and upper - lower == 1)

    def cuts(self) -> Iterator[_Implication]:
        x = self._tight.vertex.x
        fractions = np.abs(x - np.rint(x)) * self._lp.is_integer
        order = np.argsort(-fractions, kind="stable")
        for j in watched(order[fractions[order] > 1e-3].tolist()):
            for end, bounds in ((LOWER, self._tight.lower), (UPPER, self._tight.upper)):
                if not self._is_late and (weight := 1 - abs(self._tight.x[j] - bounds[j])) > 0:
                    yield from self._implied_bounds(self._prober.probe((j, end)), weight)
        covered: set[End] = set()
        for first in sorted(self._weights, key=lambda end: -self._weights[end]):
            if first not in covered and (members := self._clique_from(first)):
                covered.update(members)
                yield self._clique_cut(members)

    def _implied_bounds(self, probe: Probe, weight: float) -> Iterator[_Implication]:
        """If x = e implies y ≥ b, where y ≥ l anyway, then y ≥ b − (b − l)·|x − e|."""
        (j, end), bounds = probe.at, self._prober.bounds
        sign, start = _sign(end), bounds[j][end]
        if probe.is_infeasible:
            yield self._cut({j: sign}, sign * start + 1, [(probe, [])])
            return
        if self._is_binary(j):
            self._weights[probe.at] = weight
        violated = []
        for (k, which), bound in probe.bounds.items():
            if k != j and (old := bounds[k][which]) is not None and _is_plain(gain := abs(bound - old), old):
                violation = weight - abs(self._tight.x[k] - float(old)) / float(gain)
                violated += [(violation, k, which, gain, bound)] if violation > 1e-4 else []
        for _, k, which, gain, bound in sorted(violated, reverse=True)[:_BOUNDS_A_PROBE]:
            value = _sign(which) * bound + sign * gain * start
            yield self._cut({k: _sign(which), j: sign * gain}, value, [(probe, [(k, which)])])

    def _clique_from(self, first: End) -> list[End]:
        """Ends of which at most one can be taken, chosen greedily, or none if their weights are too small.

        An end conflicts with those that its probe moves. Ends without weight join last, for strength.
        """
        members, weights = [first], self._weights
        others = {
            end for end in self._prober.probe(first).bounds if end[0] != first[0] and self._is_binary(end[0])
        }
        while others and len(members) < TUNING.largest_clique:
            member = max(others, key=lambda end: (weights.get(end, 0), -end[0]))
            if member not in weights and sum(weights.get(end, 0) for end in members) < 1 + _LEAST_EXCESS:
                return []
            members.append(member)
            if member not in weights and self._is_late:
                break
            probe = self._prober.probe(member)
            if probe.is_infeasible:
                break
            others = {end for end in others if end in probe.bounds and end[0] != member[0]}
        return members if sum(weights.get(end, 0) for end in members) >= 1 + _LEAST_EXCESS else []

    def _clique_cut(self, members: list[End]) -> _Implication:
        terms = {j: _sign(end) for j, end in members}
        value = sum(terms[j] * self._prober.bounds[j][end] for j, end in members) + len(members) - 1
        cases = [(self._prober.probe(end), members[k + 1 :]) for k, end in enumerate(members[:-1])]
        return self._cut(terms, value, cases)

    def _cut(self, terms: dict[int, Any], value: Any, cases: list[tuple[Probe, list[End]]]) -> _Implication:
        coefficients = np.zeros(self._lp.n)
        coefficients[list(terms)] = list(map(float, terms.values()))
        violation = float(value) - sum([float(a) * self._tight.x[j] for j, a in terms.items()])
        efficacy = violation / math.hypot(*map(float, terms.values()))
        return _Implication(efficacy, coefficients, self._lp, terms, value, cases)


def _is_plain(gain: Any, bound: Any) -> bool:
    """Whether doubles can hold a cut that moves this bound by this gain."""
    largest = int(TUNING.largest_plain_entry)
    return bool(gain * largest > 1 and gain < largest and abs(bound) < TUNING.largest_derived_bound)
