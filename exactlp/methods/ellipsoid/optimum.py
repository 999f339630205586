"""Solve an LP by a sliding objective in its own columns, and prove the answer from a few rows.

The work grows with about the fourth power of the dimension, so this is far faster than the primal-dual
system.

1. Cut for a while (`sliding`), and purify the best centre to an exact vertex or a ray.
2. The vertex is optimal if its tight rows add up to the objective with weights ≥ 0. Search for those
   (`multipliers`), and meanwhile go on cutting.
3. If no centre was ever feasible, search the last rows that were cut along for a Farkas vector.
4. If the run ends without a proof, start again with a larger ball and a finer relaxation. In the end the
   primal-dual system takes over, which is proven to finish.
"""

from collections.abc import Callable, Generator
from dataclasses import replace
from typing import NamedTuple

from gmpy2 import mpq

from exactlp.base.errors import InputError
from exactlp.base.rationals import ONE, ZERO
from exactlp.linalg.dense import dot, transposed
from exactlp.lp.certificate import Certificate, point_in, ray_in, try_prove
from exactlp.lp.evidence import Unbounded
from exactlp.lp.model import Model, Row
from exactlp.lp.vector import Vector
from exactlp.methods.ellipsoid import primal_dual
from exactlp.methods.ellipsoid.multipliers import MultiplierSearch
from exactlp.methods.ellipsoid.reduced import ReducedModel
from exactlp.methods.ellipsoid.search import size_of
from exactlp.methods.ellipsoid.sliding import Resolution, SlidingRun, attempts
from exactlp.methods.protocol import Formulation, Iterate, Outcome, Point, Run, Settings
from exactlp.methods.purification import ModelPurifier, Purified

RowOracle = Callable[[Point, Model], Row | None]
Attempt = Generator[Formulation | Iterate, None, Certificate | None]
_FURTHEST_ALONG_A_RAY_BITS = 4096
# After so many runs beyond the model's own L, the primal-dual system takes over. That has a proven end.
_SPARE_RUNS = 2


class _Candidate(NamedTuple):
    """The best vertex so far, with its objective, its tight rows, and the search for their multipliers."""

    x: Point
    value: mpq
    tight: list[int]
    search: MultiplierSearch


class Optimiser:
    """The state of one solve, over the model's rows and those that an `oracle` adds.

    The oracle takes a point that meets the rows so far, and the model that has them. It returns a further row
    that the point breaks, or None.
    """

    def __init__(self, model: Model, settings: Settings, oracle: RowOracle | None = None) -> None:
        self.reduced, self.settings, self.oracle, self.steps = ReducedModel(model), settings, oracle, 0
        self._candidate: _Candidate | None = None

    def run(self) -> Run:
        """Make sliding runs until one gives a certificate, or else solve the primal-dual system.

        That system is solved again for as long as the oracle has a row against its answer.
        """
        system, spare = self.reduced.system, _SPARE_RUNS
        for resolution, radius in attempts(system, self.settings.radius):
            if certificate := (yield from self._run_at(resolution, radius)):
                return Outcome(certificate, self.steps)
            if radius is None and min(resolution) >= size_of(system, textbook=False):
                spare -= 1
            if spare <= 0:
                break
        while True:
            certificate, steps, _ = yield from primal_dual.run(
                self.reduced.model, replace(self.settings, radius=None)
            )
            n = len(certificate.model.columns)
            x, ray = tuple(point_in(certificate).dense(n)), tuple(ray_in(certificate).dense(n))
            self.steps += steps
            if certificate.status == "infeasible" or not self._refuted(x, ray if any(ray) else None):
                return Outcome(certificate, self.steps)

    def _run_at(self, resolution: Resolution, radius: mpq | None) -> Attempt:
        """Make one sliding run, and return a certificate, or None if the run ends without one."""
        slide, purified, self._candidate = SlidingRun(self.reduced, resolution, radius), None, None
        yield slide.formulation
        while not slide.is_over:
            if contradiction := self.reduced.plain_contradiction():
                return contradiction
            before = slide.steps
            yield from slide.advance(self.settings.traced, self.oracle and self._learns_from)
            self.steps += slide.steps - before
            found = None if slide.best in (None, purified) else self._purify(slide)
            purified = slide.best
            if found and found.ray:
                yield Iterate("purify", 0, self.reduced.from_model(found.x))
                return try_prove(self.reduced.model, Unbounded(Vector.of(found.x), Vector.of(found.ray)))
            if found:
                self._consider(found.x, resolution)
            if certificate := (yield from self._prove_candidate(to_the_end=slide.is_over)):
                return certificate
            if self.oracle and slide.best_is_lost():
                slide = SlidingRun(self.reduced, resolution, radius)
        return self._farkas(list(slide.cuts), resolution) if slide.best is None else None

    def _purify(self, slide: SlidingRun) -> Purified | None:
        """Purify the best centre to a vertex or a ray that the oracle accepts, or return None."""
        while True:
            found = ModelPurifier(self.reduced.model).purified(self.reduced.to_model(slide.best or ()))
            if found is None or not self._refuted(*found):
                return found
            if slide.best_is_lost():
                return None

    def _consider(self, x: Point, resolution: Resolution) -> None:
        """Make the vertex x the candidate if it is the best so far, and set up the search for its duals."""
        z, system, g = self.reduced.from_model(x), self.reduced.system, self.reduced.g
        if self._candidate is None or dot(g, z) < self._candidate.value:
            tight = [i for i, row in enumerate(system.A) if dot(row, z) == system.b[i]]
            columns = transposed([system.A[i] for i in tight], system.n)
            search = MultiplierSearch(columns, [-cost for cost in g], len(tight), resolution)
            self._candidate = _Candidate(x, dot(g, z), tight, search)

    def _prove_candidate(self, to_the_end: bool) -> Attempt:
        """Search on for the candidate's multipliers, and return its certificate if they are found.

        Unless it goes `to_the_end`, the search gets about half of the work that the main run has just had.
        """
        if self._candidate is None:
            return None
        x, _, tight, search = self._candidate
        weights, steps = search.resume(None if to_the_end else (self.reduced.system.n**2 + 100) ** 2 // 4)
        self.steps += steps
        if weights is None:
            return None
        yield Iterate("purify", 0, self.reduced.from_model(x))
        return self.reduced.try_optimal(x, dict(zip(tight, weights, strict=True)))

    def _farkas(self, cuts: list[int], resolution: Resolution) -> Certificate | None:
        """Look for a certificate of infeasibility among the rows in `cuts`, and return it or None.

        The rows that emptied the ellipsoid contradict each other, and the last few usually do so alone.
        """
        system, count = self.reduced.system, self.reduced.system.n + 1
        while True:
            rows = cuts[-count:]
            columns = transposed([(*system.A[i], system.b[i]) for i in rows], system.n + 1)
            search = MultiplierSearch(columns, [*[ZERO] * system.n, -ONE], len(rows), resolution)
            weights, steps = search.resume()
            self.steps += steps
            if weights is not None:
                return self.reduced.try_infeasible(dict(zip(rows, weights, strict=True)))
            if count >= len(cuts):
                return None
            count += max(1, count - system.n)

    def _learns_from(self, x: Point) -> bool:
        """Ask the oracle about x, and return whether it gave a row, which is then added."""
        row = self.oracle and self.oracle(x, self.reduced.model)
        if row:
            self.reduced.add(row)
        return bool(row)

    def _refuted(self, x: Point, ray: Point | None) -> bool:
        """Return whether the oracle has a row against the point x, or against one far along the ray."""
        if self._learns_from(x):
            return True
        if ray is None or self.oracle is None:
            return False
        for doubling in range(_FURTHEST_ALONG_A_RAY_BITS.bit_length()):
            distance = 2 ** (2**doubling)
            if self._learns_from(tuple(v + distance * rate for v, rate in zip(x, ray, strict=True))):
                return True
        raise InputError(
            f"the objective still improves 2^{_FURTHEST_ALONG_A_RAY_BITS} along a ray, "
            "and no oracle of points can prove that it does for ever: bound the variables"
        )
