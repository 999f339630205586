"""The solvers that are Python libraries. Each file runs without exactlp, so a bug report can hold it whole.

A driver has `version()` and `solve(lp, options)`. `lp` minimises `costs`, within the `bounds` of the columns
and the `rows`, each of which is [lower, upper, columns, values]. None is no bound.
"""
