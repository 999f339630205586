"""Every threshold and budget of the integer search. None of them can change the status or the optimum.

Seconds are those of the search's own clock, in `effort.py`, so that the same input gives the same
certificate.
"""


class Tuning:
    # What floats are trusted to guess.
    integrality: float = 1e-6
    # Two objective values are a tie, which only an exact solve settles, within this share of their size.
    tie: float = 1e-9
    # Beyond these sizes of a scaled entry and of a bound, nodes are solved exactly until doubles prove right.
    largest_plain_entry: float = 1e7
    largest_plain_bound: float = 1e11
    # A node this many levels below the last exact one is exact too, so that wrong guesses cannot dive for
    # ever.
    exact_every_levels: int = 200
    # Up to this many rows, an exact solve is by exact pivots from HiGHS's basis.
    exact_pivot_rows: int = 150
    # A tie is first tried with the multipliers of so many earlier ones.
    remembered_ties: int = 3
    # HiGHS's costs lean this far towards a column's only bound, so that rounded duals do not need the other.
    lean: float = 1e-8
    feasibility_tolerance: float = 1e-8
    dual_tolerance: float = 1e-9
    # A run of more pivots goes on in a thread of its own, where a signal can stop it.
    pivots_at_once: int = 1000

    # Presolve.
    visits_a_row: int = 12
    # A continuous column's bound is tightened only by this share of its range, and to at most this size.
    least_tightening_percent: int = 5
    largest_derived_bound: int = 10**9
    # The root is presolved again once this share of its integer columns has been fixed.
    restart_percent: int = 10

    # Branching.
    reliable_after: int = 1
    strong_candidates: int = 12
    strong_lookahead: int = 4
    strong_pivots: int = 120
    propagation_rounds: int = 3
    # A row that would bound more columns than this at once is left to the LP, which is cheaper to check.
    most_propagated: int = 200
    # Propagation runs at every node for as long as it closes one in so many.
    calls_a_success: int = 20
    # Leaves skip the objective's fixed columns, once those are the majority and more than this many.
    least_fixed_costs: int = 200
    # Below the root, reduced costs fix columns only if that is this share of the open integer columns.
    fixing_percent: int = 5
    least_fixings: int = 4

    # Cuts.
    cut_rounds: int = 40
    # Cutting may take this long, and this share of the time of all other work. The search restarts to use it.
    first_cutting_seconds: float = 0.3
    cutting_share: float = 0.7
    # It does so if the last cuts gained this share of the gap, and the tree needs so many times the credit.
    promising_gain: float = 0.2
    restart_odds: float = 2
    cuts_a_round: int = 200
    # A cut may have this many entries, and more in a wide model.
    cut_entries: int = 50
    least_efficacy: float = 1e-4
    most_parallel: float = 0.9
    # The rounds end once three in a row have closed less than this share of the gap that is left.
    stalled_gain: float = 0.03
    # So many rows may be added to the first one, and more as the rounds go on.
    aggregations: int = 4
    most_aggregations: int = 12
    longest_path: int = 16
    # A round may probe for so long, and a probe may read so many coefficients.
    probing_seconds: float = 0.03
    probe_entries: int = 2000
    largest_clique: int = 40
    # A cut of at most so many entries may be aggregated like a row, and may stay in the LP though it is
    # slack.
    short_cut: int = 16

    # The portfolio. A model of at most so many nonzeros first gets a short search without cuts or guesses.
    small_nonzeros: int = 1000
    short_search_seconds: float = 0.03
    turn_seconds: float = 0.1
    # A tree that is no longer young is given up only for a root at which this share is fixed.
    young_seconds: float = 3
    late_restart_percent: int = 60
    # A stored tree is kept for longer than it seems to have taken, at so long a node.
    stored_node_seconds: float = 1e-3
    # The lattice's share of the time, and its share where no weight or range suggests it. The shares change
    # places if the other search is this many levels deeper than splits on bounded columns would explain.
    lattice_share: float = 1 / 12
    unlikely_lattice_share: float = 1 / 100
    diving_levels: int = 100
    # Up to this many integer columns, all of them join the lattice, and beyond it only the wide ones.
    whole_lattice_columns: int = 200
    wide_range: int = 1000
    # A lattice is reduced again once better points have made the gap this many times narrower.
    narrowing: int = 4

    # HiGHS's MIP solver. Its root takes about so long and so many callbacks.
    guess_seconds: float = 0.55
    guess_seconds_a_nonzero: float = 8e-5
    guess_calls: int = 45
    # After so many times that, it has to keep only half the pace.
    eager_rounds: int = 3
    # A callback from its tree comes sooner, and counts this much.
    tree_call: float = 1 / 6
    # From this many integer columns on, it first searches with all but 1/`core_shrinkage` of them fixed.
    core_from_integers: int = 1000
    core_shrinkage: int = 6
    # It starts again once the root's LP is this many times smaller.
    guess_shrinkage: int = 3
    # It is stopped after so many callbacks, since its own tree takes ever more memory.
    most_guess_calls: int = 4000
    # It gets integer columns within this box, and is given up if it is silent for so many times its root.
    guess_box: float = 1e7
    guess_patience: int = 15

    # These are on the real clock. They matter only to a search that is stopped, or shared among workers.
    # After a limit, the last guess may take this long to be proven.
    overtime_seconds: float = 1
    job_seconds: float = 0.3
    # Workers are left out once none has answered for this long, and as long again as the search has taken.
    silent_seconds: float = 30
    # A worker forgets a search that has sent it no job for this long.
    idle_seconds: float = 30
    # Workers join a search of this age, and are left out after so many failures in a row for each.
    share_after_seconds: float = 0.5
    failures_a_worker: int = 4


TUNING = Tuning()
