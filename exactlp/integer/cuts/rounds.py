"""The rounds of cutting at the root. Only the cuts that stay, and those that they rest on, are written."""

import math
from collections.abc import Callable, Iterable
from itertools import chain

import numpy as np

from exactlp.base.runtime import progress, watched
from exactlp.integer.cuts.gomory import Gomory
from exactlp.integer.cuts.implications import Implications
from exactlp.integer.cuts.mir import MixedIntegerRounding
from exactlp.integer.cuts.paths import Paths
from exactlp.integer.cuts.tight_rows import TightRows
from exactlp.integer.cuts.vertex import Candidate, Cut, Vertex
from exactlp.integer.proof import Proof
from exactlp.integer.relaxation import Form, Relaxation
from exactlp.integer.tuning import TUNING
from exactlp.methods.auto.highs.tables import Floats

SEPARATORS = (Implications, Paths, MixedIntegerRounding, Gomory)


def add_cuts(proof: Proof, lp: Relaxation, cutoff: float, keep_bound: Callable[[Floats], None]) -> float:
    """Cut off the solved LP's optimum while that raises the bound and the credit lasts. Returns the gain.

    However this ends, the proof gets the LP's cuts, and `keep_bound` its last duals.
    """
    cuts, separators = dict[int, Cut](), [separator() for separator in SEPARATORS]
    lp.exact_bounds, most_entries = lp.present_bounds(proof), TUNING.cut_entries + min(lp.n // 4, 500)
    values, (x, duals) = [lp.value()], lp.point_and_duals()
    was_tight: dict[int, int] = {}  # For each cut, the last round in which it was.
    effort, has_cuts = lp.effort, len(lp.rows) > lp.first_cut
    start, credit = effort.seconds, effort.cutting_credit
    try:
        for number in range(TUNING.cut_rounds):
            progress("cutting", number)
            tight = TightRows(Vertex(lp, x))
            found = (candidate for separator in separators for candidate in separator.cuts(tight))
            made = (each.proven(proof) for each in watched(_chosen(filter(None, found), most_entries)))
            held = {row.name for row in lp.rows}
            pool = (cut for name, cut in cuts.items() if name not in held)
            if not (new := [cut for cut in chain(pool, made) if cut and _is_violated(cut, x)]):
                break
            cuts |= {cut.form.name: cut for cut in new}
            lp.add_rows([cut.form for cut in new])
            lp.effort.add_separation(5 * len(new))
            duals = np.append(duals, np.zeros(len(new)))
            if lp.solve() != "optimal":
                break
            values.append(lp.value())
            x, duals = lp.point_and_duals()
            is_tight = lp.activities(x) < lp.lower[lp.n :] + 1e-6
            was_tight |= dict.fromkeys(lp.names[lp.n :][is_tight].tolist(), number)
            if not (is_kept := is_tight | (np.arange(len(lp.rows)) < lp.first_cut)).all():
                lp.keep_rows(is_kept)
                duals = duals[is_kept]
                lp.solve()
            if (
                values[-1] > cutoff
                or effort.seconds > start + credit
                or _has_stalled(values, cutoff, has_cuts)
            ):
                break
        if spare := _worth_keeping(lp, cuts, was_tight):
            lp.add_rows(spare)
            duals = np.append(duals, np.zeros(len(spare)))
    finally:
        _write(proof, cuts, {row.name for row in lp.rows})
        keep_bound(duals)
    effort.cutting_seconds += effort.seconds - start
    return values[-1] - values[0]


def _worth_keeping(lp: Relaxation, cuts: dict[int, Cut], was_tight: dict[int, int]) -> list[Form]:
    """The short cuts that were tight lately and are slack now. They tend to be tight again in the tree."""
    held = {row.name for row in lp.rows}
    names = [name for name in cuts if name in was_tight and name not in held]
    short = [cuts[name].form for name in names if len(cuts[name].form.coefficients) <= TUNING.short_cut]
    return sorted(short, key=lambda form: -was_tight[form.name])[: len(lp.rows) - lp.first_cut]


def _has_stalled(values: list[float], cutoff: float, had_cuts: bool) -> bool:
    """Until a good point is known, a part of what the first cuts have gained stands in for the gap."""
    gap, gain = cutoff - values[-1], values[-1] - values[0]
    if not had_cuts or gap == math.inf:
        gap = min(gap, gain / 3)
    return len(values) > 3 and values[-1] - values[-4] <= TUNING.stalled_gain * gap + 1e-9


def _chosen(candidates: Iterable[Candidate], most_entries: int) -> list[Candidate]:
    """The deepest cuts that are sparse enough, without any that is nearly parallel to a deeper one."""
    usable = [
        candidate
        for candidate in candidates
        if candidate.efficacy > TUNING.least_efficacy
        and np.count_nonzero(np.abs(candidate.coefficients) > 1e-9) <= most_entries
    ]
    chosen: list[Candidate] = []
    normals = np.zeros((TUNING.cuts_a_round, len(usable[0].coefficients) if usable else 0))
    for candidate in sorted(usable, key=lambda candidate: -candidate.efficacy):
        columns = candidate.coefficients.nonzero()[0]
        normal = candidate.coefficients[columns] / np.sqrt((candidate.coefficients[columns] ** 2).sum())
        if (normals[: len(chosen), columns] * normal).sum(axis=1).max(initial=0) <= TUNING.most_parallel:
            normals[len(chosen), columns] = normal
            chosen.append(candidate)
            if len(chosen) == TUNING.cuts_a_round:
                break
    return chosen


def _is_violated(cut: Cut, x: Floats) -> bool:
    return bool((cut.form.values * x[cut.form.columns]).sum() < cut.form.float_bounds()[0] - 1e-6)


def _write(proof: Proof, cuts: dict[int, Cut], kept: set[int]) -> None:
    needed = set(kept)
    for name in reversed(cuts):
        if name in needed:
            needed.update(cuts[name].uses)
    for name, cut in cuts.items():
        for step in cut.steps if name in needed else ():
            proof.write(step)
    for name in cuts:
        if name in needed and name not in kept:
            proof.write(f"drop {name}")
