"""The solvers that are Python libraries. Each file runs without exactlp, so a bug report can hold it whole.

A driver has `version()` and `solve(lp, options)`. `lp` minimises `costs`, within the `bounds` of the columns
and the `rows`, each of which is [lower, upper, columns, values]. None is no bound. An integer program also
has `integers`, the indices of its integer columns.

A driver checks every status that its solver returns. Its result is an answer, or has one of these keys:

- `refused`: the solver rejected the model or an option, in these words, and solved nothing.
- `failed`: the solver took the model and gave up, with this status.

Beside an answer, `changed` says how the solver altered the model, and `warnings` what else it warned of.
"""
