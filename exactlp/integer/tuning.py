"""Every threshold and budget of the integer search. None of them can change the status or the optimum.

Work is counted in nodes and pivots, never in seconds, so that the same input gives the same certificate.
"""


class Tuning:
    # What floats are trusted to guess.
    integrality: float = 1e-6
    # Two objective values are a tie, which only an exact solve settles, within this share of their size.
    tie: float = 1e-9
    # Beyond these sizes of a scaled entry and of a bound, every node is solved exactly.
    largest_plain_entry: float = 1e7
    largest_plain_bound: float = 1e11
    # A node this many levels below the last exact one is exact too, so that wrong guesses cannot dive for
    # ever.
    exact_every_levels: int = 200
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
    reliable_after: int = 3
    strong_candidates: int = 12
    strong_lookahead: int = 4
    strong_pivots: int = 40
    propagation_rounds: int = 3
    # Below the root, reduced costs fix columns only if that is this share of the open integer columns.
    fixing_percent: int = 15

    # Cuts.
    cut_rounds: int = 40
    cuts_a_round: int = 100
    least_efficacy: float = 1e-4
    most_parallel: float = 0.9
    # The rounds end once three in a row have added less than this share to what the cuts have gained.
    stalled_gain: float = 0.02
    aggregations: int = 5

    # The portfolio. A model of at most so many nonzeros first gets a short search without cuts or guesses.
    small_nonzeros: int = 1000
    short_search_nodes: int = 60
    turn_nodes: int = 100
    # Up to this many integer columns, all of them join the lattice, and beyond it only the wide ones.
    whole_lattice_columns: int = 200
    wide_range: int = 1000
    # HiGHS's MIP solver gets integer columns within this box, and may be silent for this long.
    guess_box: float = 1e7
    guess_patience_seconds: float = 30
    # After a limit, HiGHS's last point may take this long to be proven.
    overtime_seconds: float = 1


TUNING = Tuning()
