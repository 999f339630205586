"""Other modelling libraries: `pulp`, `cvxpy`, `highspy` and `sympy`. Each module imports its library."""
