"""Models that the proofs of every format are tried on."""

from dataclasses import replace
from fractions import Fraction

import exactlp
from tests.integer_checker_cases import header, lines
from tests.support import EXAMPLES, make_model

EXAMPLE_FILES = sorted(EXAMPLES.glob("*.lp"))
# Each would end a comment, a string, a formula or a block in some format, or pass for a number or a keyword.
ODD_NAMES = [
    "*) Axiom cheat : False. (*",
    '"(*)',
    r"\input{absent}$&#^_%~",
    "```\n# <b>[a](b)</b> | *x*",
    "x + y",
    "2",
    "forall",
    "Q",
    "model",
    "d",
    "año_α",
    "变量\u202e\x1b[31m",
    "",
    "!`?`--''",
    "long" * 40,
]


def example(name):
    return exactlp.solve(exactlp.read(EXAMPLES / f"{name}.lp", relax=True))


def oddly_named(names=ODD_NAMES):
    """Maximise Σx with x ≤ 1, 2, 3, …, each by a row of its own, so that every name is in the proof."""
    n = len(names)
    model = make_model([1] * n, [(None, [i == j for j in range(n)], i + 1) for i in range(n)], sense="max")
    columns, rows = (
        tuple(item._replace(name=name) for item, name in zip(items, names, strict=True))
        for items in (model.columns, model.rows)
    )
    return replace(model, columns=columns, rows=rows, name=names[0])


def wide(n):
    """One row of n terms, and n bounds that play a part. The optimum is n."""
    return make_model([j + 2 for j in range(n)], [(n, [j + 2 for j in range(n - 1)] + [n + 1], None)])


def long_numbers(digits):
    """The optimum is (10^digits + 1)/(10^digits + 3)."""
    return make_model([1], [(10**digits + 1, [10**digits + 3], None)])


def hilbert(n):
    rows = [(1, [Fraction(1, i + j + 1) + (i == j) for j in range(n)], 1) for i in range(n)]
    return make_model([1] * n, rows, [(None, None)] * n)


def replayed(first, steps):
    """The certificate with this first line and these steps."""
    return exactlp.check(first | {"steps": lines(steps)})


def chain(depth):
    """A tree of this depth: 2x - 2y = 1 has no whole solution, by trying each x from 0 to `depth`."""
    first = header([0, 0], [(1, [2, -2], 1)], [(0, depth), (None, None)])
    cases = [f"split 1<={k - 1}; leaf 0 2:-1; leaf 0 2:1" for k in range(depth + 1)]
    splits = [f"split 0<={k}; {cases[k]}" for k in range(depth)]
    return replayed(first, "; ".join([*splits, cases[depth], "end infeasible none none"]))
