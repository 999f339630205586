"""The constants that the proofs are about, for a symbolic n.

`prove` compares them at sample sizes with those that `exactlp lemmas` holds a run to. That is a check on
instances, and keeps a proof from being about some other method. For every n, each constant is held to the
statement of a proof that uses it, which spells it out.
"""

import sympy as sp
from gmpy2 import mpq
from toolkit import Expression, identity

from exactlp.theory import constants

POTENTIAL_RATIO = sp.Rational(4, 5)
# The exact update is multiplied by 1 + 4ε, and once rounded lies between 1 + 3ε and 1 + 5ε times it.
LEAST_ENLARGEMENT, ENLARGEMENT, MOST_ENLARGEMENT = 3, 4, 5


def cut_constants(n: Expression, depth: Expression) -> tuple[Expression, Expression, Expression]:
    """Return τ, σ and δ in x′ = x − τ·Qa/√(aᵀQa), Q′ = δ(Q − σ·QaaᵀQ/aᵀQa). The paper's cut has depth 0."""
    tau = (1 + n * depth) / (n + 1)
    return tau, 2 * tau / (1 + depth), n**2 * (1 - depth**2) / (n**2 - 1)


def tolerance_limit(n: Expression) -> Expression:
    return 1 / (4096 * n * (n + 1))


def alpha(n: Expression) -> Expression:
    return (n - 1) / (3 * n)


def squared_radius(n: Expression) -> Expression:
    return 1 / (n * (n - 1))


def size_factor(n: Expression) -> Expression:
    return (n + 2) ** 2


def karmarkar_steps(n: Expression, L: Expression) -> Expression:
    return 10 * n * L


def strict_steps(n: Expression, L: Expression) -> Expression:
    return 4 * (n + 1) ** 2 * L


def ball_steps(n: Expression, bits: Expression) -> Expression:
    return 2 * n * (n + 1) * bits


def prove() -> None:
    def same(ours: Expression, theirs: object) -> None:
        identity(ours, sp.Rational(str(theirs)))

    same(POTENTIAL_RATIO, constants.POTENTIAL_RATIO)
    same(MOST_ENLARGEMENT, constants.MOST_ENLARGEMENT)
    # The samples are text, as they are no constants of a proof: any others would do.
    for sample in ("2 5 0", "3 7 1/4", "17 101 7/8"):
        n, L, depth = map(sp.Rational, sample.split())
        for ours in (tolerance_limit, alpha, squared_radius, size_factor):
            same(ours(n), getattr(constants, ours.__name__)(int(n)))
        for bound in (karmarkar_steps, strict_steps, ball_steps):
            same(bound(n, L), getattr(constants, bound.__name__)(int(n), int(L)))
        for pair in zip(
            cut_constants(n, depth), constants.cut_coefficients(int(n), mpq(str(depth))), strict=True
        ):
            same(*pair)
