"""Prove an integer program: searches on columns and on a lattice take turns, until one of them ends.

All of it runs in a thread of its own. So Ctrl-C, which reaches only the caller's thread, stops the search at
a checkpoint, where every unfinished node can still be written as an open leaf.
"""

import contextvars
import math
import threading
from collections.abc import Mapping
from concurrent.futures import ThreadPoolExecutor, wait
from contextlib import suppress
from typing import TYPE_CHECKING, NamedTuple

import numpy as np
from gmpy2 import mpq

from exactlp.base.errors import LimitReached
from exactlp.base.rationals import decimal_text
from exactlp.base.runtime import checkpoint, is_observed, overtime, progress, stopping_at
from exactlp.integer.exact import RelaxationUnbounded
from exactlp.integer.incumbent import Incumbent
from exactlp.integer.lattice import lattice_columns, lattice_for, wide_columns
from exactlp.integer.proof import Proof, vector_text
from exactlp.integer.root import Root
from exactlp.integer.search import Outdated, Search
from exactlp.integer.tuning import TUNING
from exactlp.lp.certificate import Certificate
from exactlp.lp.evidence import Ending
from exactlp.lp.model import Model
from exactlp.lp.vector import Vector

if TYPE_CHECKING:
    from exactlp.integer.guess import Guesser
    from exactlp.methods.auto.highs.tables import Floats


class Outcome(NamedTuple):
    """An accepted certificate, the pivots that it took, and the `limit` that stopped the search, if any."""

    certificate: Certificate
    pivots: int
    limit: LimitReached | None = None
    was_interrupted: bool = False


class _Finished(Exception):
    """This proof is complete."""

    def __init__(self, proof: Proof) -> None:
        super().__init__()
        self.proof = proof


def prove_integer(model: Model, gap: mpq, start: Mapping[int, mpq] | None = None) -> Outcome:
    """Search until the relative `gap` is proven, or until a limit. `start` guesses a point, by column."""
    stop = threading.Event()
    with stopping_at(stop), ThreadPoolExecutor(1) as thread:
        try:
            future = thread.submit(contextvars.copy_context().run, _Portfolio(model, gap, start).run)
            while not wait([future], 0.2).done:
                pass
        except KeyboardInterrupt:
            stop.set()
            if "future" not in locals():
                raise
        finally:
            was_interrupted = stop.is_set()
            stop.set()
    return future.result()._replace(was_interrupted=was_interrupted)


class _Portfolio:
    def __init__(self, model: Model, gap: mpq, start: Mapping[int, mpq] | None) -> None:
        self._model, self._gap, self._start, self._incumbent = model, gap, start, Incumbent(model)
        self._ray: Vector | None = None  # Once the relaxation is known to be unbounded, any point will do.
        self._unfinished: list[Root | Search] = []
        self._guesser: Guesser | None = None
        self._guessed_columns: list[int] = []
        self._nodes = self._pivots = 0

    def run(self) -> Outcome:
        try:
            with np.errstate(all="ignore"):
                return self._outcome()
        finally:
            self._close_guesser()

    def _outcome(self) -> Outcome:
        while True:
            try:
                self._search()
            except RelaxationUnbounded as unbounded:
                self._ray, self._unfinished = unbounded.ray, []
                self._close_guesser()
            except _Finished as finished:
                return Outcome(self._finish(finished.proof, "within_gap"), self._pivots)
            except LimitReached as limit:
                return self._at_limit(limit)

    def _finish(self, proof: Proof, otherwise: Ending) -> Certificate:
        objective, bound = (value and mpq(*value) for value in proof.replay.proven())
        if proof.replay.ray.entries:
            return proof.finish("unbounded")
        if objective == bound and not proof.replay.has_unbounded_leaf:
            return proof.finish("infeasible" if objective is None else "optimal")
        return proof.finish(otherwise)

    # The order of the searches

    def _search(self) -> None:
        """Ends only by an exception."""
        root = self._new_root()
        if self._start is not None:
            self._incumbent.offer_rounded(root.proof, self._start)
        lattice: Search | None = None
        if self._model.nonzeros <= TUNING.small_nonzeros:
            self._advance(self._below(root), TUNING.short_search_nodes)
            if self._lattice_cost(root) <= TUNING.turn_nodes:
                lattice = self._on_lattice(None, TUNING.short_search_nodes)
            root = self._new_root()
        is_wide, cost = bool(wide_columns(root.lp)), self._lattice_cost(root)
        if root.solve():
            self._start_guesser(root)
        root.strengthen(lambda: self._take_guess(root.proof, 0))
        search = self._below(root)
        while True:
            self._advance(search, TUNING.turn_nodes)
            self._take_guess(search.proof, search.nodes)
            is_diving = is_wide and search.depth > 2 * int(root.lp.is_integer.sum()) + TUNING.turn_nodes
            if cost < math.inf and (is_diving or search.nodes >= cost):
                share = (
                    8
                    if is_diving
                    else 1
                    if is_wide
                    else TUNING.turn_nodes / (8 * TUNING.turn_nodes + search.nodes / 8)
                )
                lattice = self._on_lattice(lattice, math.ceil(share * TUNING.turn_nodes))

    def _lattice_cost(self, root: Root) -> float:
        """About how many nodes take as long as finding the lattice does."""
        lp, columns = root.lp, len(lattice_columns(root.lp))
        one_sided = int((np.isinf(lp.lower) != np.isinf(lp.upper)).sum())
        return math.inf if not columns else (columns + int((~lp.is_integer).sum())) ** 2 / 4 + 10 * one_sided

    def _new_root(self) -> Root:
        checkpoint()
        root = Root(self._model, self._incumbent, with_costs=self._ray is None)
        self._unfinished.append(root)
        root.presolve()
        self._require_unfinished(root.proof)
        return root

    def _below(self, root: Root, on_lattice: bool = False) -> Search:
        self._require_unfinished(root.proof)
        lattice = lattice_for(root.proof, root.lp) if on_lattice else None
        if lattice is not None:
            root.add_directions(lattice.names)
        search = Search(root, self._incumbent, self._gap, lattice)
        self._unfinished[self._unfinished.index(root)] = search
        self._pivots += root.lp.pivots
        return search

    def _on_lattice(self, search: Search | None, nodes: int) -> Search | None:
        """Give the search on a lattice its turn, and return it unless it has to begin anew."""
        search = search or self._below(self._new_root(), on_lattice=True)
        try:
            self._advance(search, nodes)
        except Outdated:
            self._unfinished.remove(search)
            return None
        return search

    def _advance(self, search: Search, nodes: int) -> None:
        for _ in range(nodes):
            if self._nodes % 8 == 0 and is_observed():
                self._show(search)
            checkpoint()
            before = search.lp.pivots
            try:
                search.step()
            except Outdated:
                self._require_unfinished(search.proof)
                raise
            self._nodes, self._pivots = self._nodes + 1, self._pivots + search.lp.pivots - before
            self._require_unfinished(search.proof)

    def _require_unfinished(self, proof: Proof) -> None:
        if self._ray is not None and self._incumbent.step:
            proof = Proof(self._model)
            for step in (self._incumbent.step, f"ray{vector_text(self._ray)[1]}", "open"):
                proof.write(step)
        if proof.replay.is_complete:
            raise _Finished(proof)

    def _show(self, search: Search) -> None:
        proof, form, facts = search.proof, search.lp.objective, [f"{self._nodes:,} nodes"]
        best = None if proof.best is None else proof.in_model_units(proof.best)
        bound = None
        if math.isfinite(least := max(search.bound, search.root.value)) and self._ray is None:
            bound = proof.in_model_units(mpq(least) * mpq(10) ** form.exponent + form.constant)
        facts += [
            f"{name} {'none' if value is None else decimal_text(value, 8)}"
            for name, value in (("bound", bound), ("best", best))
        ]
        if best and bound is not None:
            facts.append(f"gap {decimal_text(100 * abs(best - bound) / abs(best), 3)}%")
        progress(", ".join(facts))

    # HiGHS's guesses

    def _start_guesser(self, root: Root) -> None:
        from exactlp.integer.guess import Guesser

        self._guesser, self._guessed_columns = Guesser(root.lp), root.lp.column_names
        self._guessed_fixed = root.lp.fixed

    def _take_guess(self, proof: Proof, nodes: int) -> None:
        if self._guesser is not None:
            self._offer(proof, self._guesser.point_after(nodes))
            self._require_unfinished(proof)

    def _offer(self, proof: Proof, point: "Floats | None") -> None:
        if point is not None and len(point) == len(self._guessed_columns) and np.isfinite(point).all():
            values = dict(zip(self._guessed_columns, map(mpq, point.tolist()), strict=True))
            self._incumbent.offer_rounded(proof, self._guessed_fixed | values)

    def _close_guesser(self) -> None:
        if self._guesser is not None:
            self._guesser.close()
            self._guesser = None

    # Limits

    def _at_limit(self, limit: LimitReached) -> Outcome:
        """Leave every search's unfinished nodes open, and take the proof with the best bound."""
        with suppress(LimitReached), overtime(TUNING.overtime_seconds):
            if not self._unfinished:
                self._unfinished.append(Root(self._model, self._incumbent, with_costs=True))
            if self._guesser is not None:
                self._offer(self._unfinished[-1].proof, self._guesser.latest_point())
        if not self._unfinished:
            raise limit
        for search in self._unfinished:
            self._incumbent.share_with(search.proof)
            search.leave_open()
        proof = max((search.proof for search in self._unfinished), key=_strength)
        certificate = self._finish(proof, "limit")
        return Outcome(certificate, self._pivots, limit if certificate.status == "limit" else None)


def _strength(proof: Proof) -> tuple[int, mpq]:
    """An order of complete proofs: no bound, then the bounds, and then no open leaf at all."""
    replay = proof.replay
    if replay.has_unbounded_leaf:
        return 0, mpq(0)
    return (2, mpq(0)) if replay.least_open is None else (1, mpq(*replay.least_open))
