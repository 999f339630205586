"""LPs with proven answers, and audits of float solvers."""
