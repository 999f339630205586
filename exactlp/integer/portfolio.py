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
from exactlp.base.runtime import checkpoint, is_observed, overtime, progress, stopping_at, warn
from exactlp.integer.effort import Effort
from exactlp.integer.exact import RelaxationUnbounded
from exactlp.integer.incumbent import Incumbent
from exactlp.integer.lattice import lattice_for, lattice_seconds, may_need_lattice, wide_columns
from exactlp.integer.leaves import Gap
from exactlp.integer.proof import Proof, vector_text
from exactlp.integer.resuming import Stored, tree_steps
from exactlp.integer.root import Root
from exactlp.integer.search import Outdated, Search
from exactlp.integer.tree import Tree
from exactlp.integer.tuning import TUNING
from exactlp.lp.certificate import Certificate
from exactlp.lp.evidence import Ending
from exactlp.lp.integer_certificate import tree_of
from exactlp.lp.model import Model
from exactlp.lp.vector import Vector

if TYPE_CHECKING:
    from exactlp.integer.guess import Guesser
    from exactlp.integer.sharing import Workers


class Request(NamedTuple):
    """What to prove: the `model`'s optimum within the `gap`.

    `start` guesses a point, by column, and may come from `start_file`. `earlier` is a certificate of a gap
    for the same model, whose search is to go on.
    """

    model: Model
    gap: Gap
    start: Mapping[int, mpq] | None = None
    earlier: Certificate | None = None
    workers: "Workers | None" = None
    start_file: str | None = None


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


def prove_integer(request: Request) -> Outcome:
    """Search until the request is met, or until a limit."""
    stop, future = threading.Event(), None
    with stopping_at(stop), ThreadPoolExecutor(1) as thread:
        try:
            future = thread.submit(contextvars.copy_context().run, _Portfolio(request).run)
            while not wait(
                [future], 0.2
            ).done:  # Not every system lets a signal end a wait without a timeout.
                pass
        except KeyboardInterrupt:
            if future is None:
                raise
            stop.set()
        finally:
            was_interrupted = stop.is_set()
            stop.set()
    return future.result()._replace(was_interrupted=was_interrupted)


class _Portfolio:
    def __init__(self, request: Request) -> None:
        self._request, self._model = request, request.model
        self._incumbent, self._effort = Incumbent(request.model), Effort()
        self._ray: Vector | None = None  # Once the relaxation is known to be unbounded, any point will do.
        self._unfinished: list[Root | Tree] = []
        self._guesser: Guesser | None = None
        self._lattice: Tree | None = None
        self._has_started = False
        self._next_report = 0.0

    def run(self) -> Outcome:
        with np.errstate(all="ignore"):
            while True:
                try:
                    self._search()
                except RelaxationUnbounded as unbounded:
                    self._ray = unbounded.ray
                except _Finished as finished:
                    return Outcome(_finish(finished.proof, "within_gap"), self._effort.pivots)
                except LimitReached as limit:
                    return self._at_limit(limit)
                finally:
                    self._close_searches()

    def _close_searches(self) -> None:
        for tree in self._unfinished:
            if isinstance(tree, Tree):
                tree.close()
        if self._guesser is not None:
            self._guesser.close()
        self._unfinished, self._guesser, self._lattice = [], None, None

    # The order of the searches

    def _search(self) -> None:
        """Ends only by an exception."""
        tree = self._first_tree() if self._request.earlier is None else self._resumed(self._request.earlier)
        lp, effort = tree.search.lp, self._effort
        is_wide, integers = bool(wide_columns(lp)), int(lp.is_integer.sum())
        share = TUNING.lattice_share if may_need_lattice(lp) else TUNING.unlikely_lattice_share
        lattice_due, begun = lattice_seconds(lp) / share, 0.0
        while True:
            self._advance(tree, TUNING.turn_seconds)
            if self._guesser is not None:
                self._guesser.consult(tree.proof, effort.seconds, waits=not tree.is_shared)
                self._require_unfinished(tree.proof)
            if self._pays_to_restart(tree, effort.seconds - begun):
                tree, begun = self._restarted(tree), effort.seconds
            if self._request.workers is not None and effort.seconds > TUNING.share_after_seconds:
                self._share(tree, self._request.workers)
            is_diving = is_wide and tree.search.depth > 2 * integers + TUNING.diving_levels
            if lattice_due < math.inf and (is_diving or effort.seconds >= lattice_due):
                turn = TUNING.turn_seconds * (1 / TUNING.lattice_share if is_diving else 1)
                self._on_lattice(turn)
                lattice_due = effort.seconds + turn / share

    def _first_tree(self) -> Tree:
        root = self._presolved(self._new_root())
        if self._model.nonzeros <= TUNING.small_nonzeros:
            self._advance(self._below(root), TUNING.short_search_seconds)
            if lattice_seconds(root.lp) <= TUNING.turn_seconds and may_need_lattice(root.lp):
                self._on_lattice(TUNING.short_search_seconds)
            root = self._presolved(self._new_root())
        self._start_guesser(root)
        root.dive()
        root.strengthen()
        self._start_guesser(root)
        return self._below(root)

    def _resumed(self, earlier: Certificate) -> Tree:
        root, stored = self._new_root(), Stored(earlier)
        stored.restore(root)
        self._start_guesser(self._presolved(root))
        root.solve()
        root.gain = None
        return self._below(root, stored=stored)

    def _pays_to_restart(self, tree: Tree, age: float) -> bool:
        """Whether more cuts, or the columns that a new point fixes at the root, are worth the tree so far."""
        root, effort, left = tree.search.root, self._effort, tree.seconds_left(age)
        if (earlier := self._request.earlier) is not None:
            earlier_seconds = tree_of(earlier).nodes * TUNING.stored_node_seconds
            if effort.seconds < TUNING.young_seconds + earlier_seconds:
                return False
        if (
            root.wants_more_cuts
            and effort.cutting_seconds < effort.cutting_credit < left / TUNING.restart_odds
        ):
            return True
        least = TUNING.restart_percent if age < TUNING.young_seconds else TUNING.late_restart_percent
        return tree.proof.best != root.fixed_for and left > age and root.fixable_percent() >= least

    def _restarted(self, old: Tree) -> Tree:
        """Begin again from the old tree's root. Until that is copied, a limit still takes the old tree."""
        root = self._new_root(is_listed=False)
        root.restore(old.search.root.snapshot())
        self._unfinished[self._unfinished.index(old)] = root
        old.close()
        root.gain = old.search.root.gain
        root.strengthen(has_cuts=not old.search.root.wants_more_cuts)
        self._start_guesser(root)
        tree = self._below(root)
        tree.search.pseudocosts.inherit(old.search.pseudocosts)
        return tree

    def _share(self, tree: Tree, workers: "Workers") -> None:
        from exactlp.integer.sharing import Sharing

        tree.share(None if tree.is_shared else Sharing(tree.search, workers))

    def _on_lattice(self, seconds: float) -> None:
        """Give the search on a lattice its turn."""
        end = self._effort.seconds + seconds
        while self._effort.seconds < end:
            if self._lattice is None:
                self._lattice = self._below(self._presolved(self._new_root()), on_lattice=True)
            try:
                self._advance(self._lattice, min(seconds, TUNING.short_search_seconds))
                self._lattice.search.require_fitting_lattice()
            except Outdated:
                self._unfinished.remove(self._lattice)
                self._lattice = None

    def _new_root(self, is_listed: bool = True) -> Root:
        checkpoint()
        root = Root(Proof(self._model), self._incumbent, self._effort, with_costs=self._ray is None)
        if is_listed:
            self._unfinished.append(root)
        self._offer_start(root.proof)
        return root

    def _offer_start(self, proof: Proof) -> None:
        if self._request.start is not None and not self._has_started:
            self._incumbent.offer_start(proof, self._request.start)
            self._has_started = True
            if not self._incumbent.step and (file := self._request.start_file):
                warn(f"{file}: its point is infeasible, even with its integers rounded, and is not used")

    def _presolved(self, root: Root) -> Root:
        root.presolve()
        self._require_unfinished(root.proof)
        return root

    def _start_guesser(self, root: Root) -> None:
        """Set HiGHS to work on this root, unless it has one that is not much larger."""
        from exactlp.integer.guess import Guesser

        if root.is_closed or not root.lp.is_plain:
            return
        if self._guesser is not None:
            if TUNING.guess_shrinkage * len(root.lp.values) > self._guesser.size:
                return
            self._guesser.close()
        self._guesser = Guesser(root.lp, root.cutoff(), self._incumbent)

    def _below(self, root: Root, on_lattice: bool = False, stored: Stored | None = None) -> Tree:
        self._require_unfinished(root.proof)
        lattice = lattice_for(root.proof, root.lp) if on_lattice else None
        if lattice is not None:
            root.add_directions(lattice.names)
        search = Search(root, self._request.gap, lattice)
        if stored is not None:
            search.hand_over()  # The stored steps say what becomes of the root.
        tree = Tree(search, () if stored is None else stored.parts(root, self._request.workers is not None))
        self._unfinished[self._unfinished.index(root)] = tree
        return tree

    def _advance(self, tree: Tree, seconds: float) -> None:
        """Work on a tree for so long, by the search's own clock."""
        end = self._effort.seconds + seconds
        while self._effort.seconds < end:
            checkpoint()
            if self._effort.seconds >= self._next_report and is_observed():
                self._next_report = self._effort.seconds + TUNING.turn_seconds / 2
                progress(_progress_line(tree, self._effort.nodes))
            try:
                tree.step()
            except Outdated:
                self._require_unfinished(tree.proof)
                raise
            self._require_unfinished(tree.proof)

    def _require_unfinished(self, proof: Proof) -> None:
        if self._ray is not None and self._incumbent.step:
            proof = Proof(self._model)
            for step in (self._incumbent.step, f"ray{vector_text(self._ray)[1]}", "open"):
                proof.write(step)
        if proof.replay.is_complete:
            raise _Finished(proof)

    # Limits

    def _at_limit(self, limit: LimitReached) -> Outcome:
        """Leave every search's unfinished nodes open, and take the proof with the best bound."""
        earlier = self._request.earlier
        if earlier is not None and not self._effort.nodes and earlier.status != "within_gap":
            return Outcome(earlier, 0, limit if earlier.status == "limit" else None)
        with suppress(LimitReached), overtime(TUNING.overtime_seconds):
            proof = self._unfinished[-1].proof if self._unfinished else self._new_root().proof
            self._offer_start(proof)
            if self._guesser is not None:
                self._guesser.consult(proof, 0, waits=False)
        if not self._unfinished:
            raise limit
        with overtime(None):
            for each in self._unfinished:
                self._incumbent.share_with(each.proof)
                each.leave_open()
            proof = max((each.proof for each in self._unfinished), key=_strength)
            if earlier is not None and _is_behind(proof, earlier):
                proof = Proof(self._model)
                self._incumbent.share_with(proof)
                for step in tree_steps(earlier):
                    proof.write(step)
        certificate = _finish(proof, "limit")
        return Outcome(certificate, self._effort.pivots, limit if certificate.status == "limit" else None)


def _finish(proof: Proof, otherwise: Ending) -> Certificate:
    objective, bound = (value and mpq(*value) for value in proof.replay.proven())
    if proof.replay.ray.entries:
        return proof.finish("unbounded")
    if objective == bound and not proof.replay.has_unbounded_leaf:
        return proof.finish("infeasible" if objective is None else "optimal")
    return proof.finish(otherwise)


def _is_behind(proof: Proof, earlier: Certificate) -> bool:
    """Whether a complete proof has a weaker bound than the certificate from which its search went on."""
    old, new = tree_of(earlier).bound, proof.replay.proven()[1]
    if proof.replay.has_unbounded_leaf or old is None or new is None:
        return old is not None and proof.replay.has_unbounded_leaf
    return bool(proof.replay.sign * (mpq(*new) - old) < 0)


def _strength(proof: Proof) -> tuple[int, mpq, int]:
    """An order of complete proofs: no bound, the bounds, and no open leaf. Of equals, the longer wins."""
    replay = proof.replay
    if replay.has_unbounded_leaf or replay.least_open is None:
        return 0 if replay.has_unbounded_leaf else 2, mpq(0), proof.length
    return 1, mpq(*replay.least_open), proof.length


def _progress_line(tree: Tree, nodes: int) -> str:
    proof, lp, bound = tree.proof, tree.search.lp, None
    best = None if proof.best is None else proof.in_model_units(proof.best)
    if math.isfinite(least := tree.bound) and lp.with_costs:
        bound = proof.in_model_units(mpq(least) * mpq(10) ** lp.objective.exponent + lp.objective.constant)
    facts = [f"{nodes:,} nodes"]
    for name, value in (("bound", bound), ("best", best)):
        facts.append(f"{name} {'none' if value is None else decimal_text(value, 8)}")
    if best and bound is not None:
        facts.append(f"gap {decimal_text(100 * abs(best - bound) / abs(best), 3)}%")
    return ", ".join(facts)
