"""The few kinds of step that the proofs may take. Each raises Unproven unless SymPy confirms it.

Taken as given throughout: sums, products and quotients of positive numbers are positive; a square is not
negative; finite sums are linear; and a function whose derivative is not negative does not decrease.
"""

import sympy as sp


class Unproven(Exception):
    """A step does not follow."""


def nonnegative_symbols(names):
    return sp.symbols(names, nonnegative=True)


def identity(left, right):
    """Two rational functions, or matrices of them, are equal."""
    difference = left - right
    for entry in difference if isinstance(difference, sp.MatrixBase) else [difference]:
        if sp.cancel(sp.together(entry)) != 0:
            raise Unproven(f"{left} is not {right}")


def nonnegative(expression, strictly=False):
    """A rational function of nonnegative symbols has only positive coefficients, above and below."""
    top, bottom = sp.fraction(sp.cancel(sp.together(expression)))
    symbols = sorted(sp.sympify(expression).free_symbols, key=str)
    if not all(symbol.is_nonnegative for symbol in symbols):
        raise Unproven(f"{expression} has a symbol that may be negative")
    at_zero = {symbol: 0 if not symbol.is_positive else 1 for symbol in symbols}
    for part, needs_constant in ((top, strictly), (bottom, True)):
        coefficients = sp.Poly(part, *symbols).coeffs() if symbols else [part]
        if not all(c.is_Rational and c >= 0 for c in coefficients) or (
            needs_constant and part.subs(at_zero) == 0
        ):
            raise Unproven(f"the sign of {expression} does not follow from its coefficients")


def positive(expression):
    nonnegative(expression, strictly=True)


def least_at_zero(function, z, reach):
    """function(z) ≥ 0 for all z > −reach: it is 0 at 0, rises to the right of it, and falls to the left."""
    t = nonnegative_symbols("t")
    identity(function.subs(z, 0), 0)
    slope = sp.diff(function, z)
    nonnegative(slope.subs(z, t))
    nonnegative(-slope.subs(z, -reach * t / (1 + t)))


def log_bound(z):
    """An upper bound on ln(1 + z) for z > −1, proven here: z itself."""
    u = sp.Symbol("u", real=True)
    least_at_zero(u - sp.log(1 + u), u, 1)
    return z


def exp_exceeds(x, value):
    """eˣ > value for a rational x > 0, by the first terms of its series, all of which are positive."""
    positive(x)
    positive(sum(x**k / sp.factorial(k) for k in range(8)) - value)


def total(term, sums):
    """Σⱼ term, by linearity. `sums` gives the sum of each monomial in the j-th symbols; that of 1 is n."""
    indexed = set().union(*(sp.sympify(key).free_symbols for key in sums))
    parts = [part.as_independent(*indexed, as_Add=False) for part in sp.Add.make_args(sp.expand(term))]
    if any(monomial not in sums for _, monomial in parts):
        raise Unproven(f"the sum of {term} is not known")
    return sum(factor * sums[monomial] for factor, monomial in parts)


def cut_constants(n, depth=0):
    """The τ, σ and δ of x′ = x − τ·Qa/√(aᵀQa) and Q′ = δ(Q − σ·QaaᵀQ/aᵀQa). Depth 0 is the paper's cut."""
    tau = (1 + n * depth) / (n + 1)
    return tau, 2 * tau / (1 + depth), n**2 * (1 - depth**2) / (n**2 - 1)


def refutes(claim_holds):
    """An exact example on which a printed claim is false."""
    if claim_holds:
        raise Unproven("the example does not refute the claim")


def confirms(fact):
    """An exact check on one example. It is not a proof for every n."""
    if not fact:
        raise Unproven("the example does not behave as stated")
