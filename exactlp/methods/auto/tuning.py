"""Every threshold and budget of `auto`. None of them can change the status or the optimum."""


class Tuning:
    """A model's size is its rows times its columns."""

    # Which stages run.
    # Up to this size, a tableau in doubles takes less time than importing HiGHS does.
    tableau_up_to_size: int = 12_000
    # Up to this size, more precision is cheaper than refinement, which fails on ill-conditioned models
    # anyway.
    refine_above_size: int = 20_000
    # A model is tall, and is solved on a working set of rows, from this many rows and rows a column.
    tall_from_rows: int = 100
    tall_from_rows_a_column: int = 4
    # With so few columns, the working set can be solved in higher precision, which is surer than refinement.
    rows_first_up_to_columns: int = 100
    # A dense MPFR pivot costs 10 to 25 times less than an exact one on a full matrix, and 10 times more on
    # one with 2.5% nonzeros.
    dense_up_to_size: int = 2_000_000
    dense_from_percent: int = 10
    mpfr_bits: tuple[int, ...] = (256, 1024, 4096)

    # What HiGHS gets.
    # Its own scaling copes with numbers in this range, unless the entries span most of it. Beyond that, its
    # dual simplex can stall for minutes on a model that it solves in a second once that is balanced.
    smallest_plain: float = 1e-9
    largest_plain: float = 1e10
    widest_plain_span: float = 1e11
    # On a badly scaled model, a tight tolerance makes it cycle as it cleans up.
    plain_tolerance: float = 1e-9
    scaled_tolerance: float = 1e-7
    # Reduced costs have rounding errors of about this part of the largest cost. With a tolerance below that,
    # HiGHS leaves an optimal basis for tens of thousands of pivots.
    cost_noise: float = 1e-14
    loosest_tolerance: float = 1e-6
    # The violations that it reports are rounding errors up to about here, or this part of the largest value.
    noise: float = 1e-12
    # From this many nonzeros, the memory that reading left free is worth handing back to the system first.
    release_from_nonzeros: int = 200_000
    # Up to this many rows and columns, the model is converted for the checker while HiGHS runs. Both then
    # hold memory at once, and the checker's model takes about 200 bytes for each.
    prepare_check_up_to_variables: int = 200_000

    # From this many rows, pivoting along a chain costs more than the rest of the solve does.
    chain_from_rows: int = 2000
    # A start in which the chain is tight is given up after so many pivots, and two for each other row.
    chain_pivots: int = 50
    most_chain_pivots: int = 1000
    # Exact pivots follow a chain whose values outgrow doubles, if its entries are this short on average.
    # Longer ones make a wasted try too dear.
    steep_chain_bits_a_row: int = 3
    exact_chain_pivots: int = 8

    # A scaled number beyond 2^±30 is an outlier, if there are only a few such. There may be more, up to
    # this part of the entries, the costs or the bounds, if all but a few of them are beyond 2^±60.
    outlier_bits: int = 30
    few_outliers: int = 8
    outliers_up_to_percent: int = 5
    cap_bits: int = (
        10  # HiGHS gets a huge outlier as about this many bits more than the largest other number.
    )

    # The race between its dual simplex and its interior-point method. On smaller models the former wins.
    race_from_rows: int = 600
    race_from_nonzeros: int = 10_000
    presolve_from_percent: int = 5  # of the rows or the columns that presolve can remove at once
    # Work is counted in rough nanoseconds, fitted on 100 models of Netlib, Mészáros and Kennington. The
    # interior-point method costs 5,000 to 60,000 a nonzero.
    budget_a_nonzero: int = 6_000
    budget_a_row: int = 90_000  # or a column, if there are fewer of those
    pivot_work: int = 25_000
    pivot_work_an_entry: int = 400  # of a row and a column of the basis's inverse
    dense_pivot_work_a_nonzero: int = 5
    # The budget is this many times larger on networks, where the simplex method is 2 to 10 times as fast, and
    # on badly scaled models, where the interior-point method stalls.
    simplex_favour: int = 7
    interior_iterations: int = 200
    # On a spare core the interior-point method starts at once. Beyond this size it would double the memory of
    # an easy solve, so it starts, as where the simplex method is favoured, after this part of the plain
    # budget. That is measured by the clock, since it has no say in which method wins.
    at_once_up_to_nonzeros: int = 500_000
    head_start_percent: int = 25

    # Iterative refinement.
    fixed_point_bits: tuple[int, ...] = (208, 832, 3328)
    refinement_rounds: int = 25
    # A magnified bound beyond this is dropped, and a cost is cut down to it.
    farthest_magnified: float = 1e12
    # Two rows are nearly parallel if their entries are in proportion to this many bits.
    parallel_bits: int = 20


TUNING = Tuning()
