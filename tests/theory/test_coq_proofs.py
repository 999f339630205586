"""The Coq proofs about the papers: that they say what we state, assume nothing, and are about our sizes."""

import re
import shutil
from fractions import Fraction
from math import isqrt
from pathlib import Path
from random import Random

import pytest
from gmpy2 import mpq

from exactlp import linprog
from exactlp.linalg.dense import hadamard_bound
from exactlp.methods import sizes as method_sizes
from exactlp.theory import sizes as checked_sizes
from tests.support import ROOT
from tests.writeups.coq import LIBRARY, accepted, build, coqc, need

HERE = Path(__file__).parent / "coq"
FILES = ("Vertices", "Moves", "Volume", "Sizes", "Purification", "Hadamard")
# What only the proofs use. Every other definition is part of some theorem's meaning.
PRIVATE = {"replaced", "solves", "within", "loose", "keeps_tight"}
HEAD = """
Set Warnings "-all".
From mathcomp Require Import all_ssreflect all_algebra.
From ExactLP Require Import Vertices Volume Sizes Purification Hadamard.
"""


def sentences(text, keyword):
    """Return the name and the rest of each Coq sentence with this keyword, with its spacing made plain."""
    found = re.findall(rf"^{keyword} (\w+)(.*?)\.$", text, re.MULTILINE | re.DOTALL)
    return {name: " ".join(rest.split()) for name, rest in found}


def in_library(keyword):
    return sentences("".join((LIBRARY / f"{name}.v").read_text("utf-8") for name in FILES), keyword)


def test_each_theorem_and_definition_has_the_text_that_is_stated():
    """This notices a changed statement without Coq, which the heavy tests need for half a minute."""
    stated = (HERE / "Stated.v").read_text("utf-8")
    checks = [" ".join(check.split()) for check in re.findall(r"^Check (.*?)\.$", stated, re.M | re.DOTALL)]
    theorems = in_library("Theorem")
    assert len(theorems) == len(checks) == 15
    for name, rest in theorems.items():
        (check,) = [check for check in checks if re.search(rf"\.{name}\b", check)]
        # A theorem's claim follows the first colon that is not in the brackets of a binder.
        claim = re.fullmatch(r"(?:\((?:[^()]|\([^()]*\))*\)|[^:(])*: (.*)", rest)[1]
        assert check.endswith((f", {claim})", f": {claim})")), name
    ours = {name: rest.partition(":=")[2] for name, rest in sentences(stated, "Definition").items()}
    theirs = {name: rest.partition(":=")[2] for name, rest in in_library("Definition").items()}
    assert {name: body for name, body in theirs.items() if name not in PRIVATE} == ours


def test_each_theorem_has_an_example_and_is_in_the_docs():
    examples = (HERE / "Instances.v").read_text("utf-8").partition("Module HalfPlane.")[2]
    page = (ROOT / "docs/reference/papers/proofs.md").read_text("utf-8")
    for name in in_library("Theorem"):
        assert re.search(rf"\b{name}\b", examples) and f"`{name}`" in page, name


def exact(*rows):
    return [[mpq(value) for value in row] for row in rows]


def random_rows(chance, m, n):
    return [chance.choices([0, 0, 0, 1, -1, 2, -3], k=n) for _ in range(m)]


def test_a_strict_system_holds_the_cube_of_the_theorem():
    """Find the largest cube by an LP, on systems with zero rows and columns, and with no vertex."""
    chance, nonempty = Random(210), 0
    for _ in range(40):
        m, n = chance.randint(1, 3), chance.randint(1, 3)
        A, (b,) = random_rows(chance, m, n), random_rows(chance, 1, m)
        free = [(None, None)] * n + [(None, 1)]
        if linprog([0] * n + [-1], [[*row, 1] for row in A], b, bounds=free).fun < 0:
            power = int(method_sizes.khachiyan_power(exact(*A), *exact(b), n))
            box = [[sign * (j == k) for j in range(n)] for k in range(n) for sign in (1, -1)]
            rows = [[*row, sum(map(abs, row))] for row in (*A, *box)]
            largest = linprog([0] * n + [-2], rows, b + [Fraction(power, n)] * len(box), bounds=free)
            assert -largest.fun > Fraction(1, power)
            nonempty += 1
    assert nonempty > 20


@pytest.fixture(scope="module")
def library(tmp_path_factory):
    """The compiled proofs' folder, and the flags that load them."""
    need("mathcomp.algebra.mxalgebra")
    folder = tmp_path_factory.mktemp("papers")
    return folder, build(folder, *FILES)


def printed(library, text):
    folder, flags = library
    (folder / "trial.v").write_text(HEAD + text, "utf-8")
    return accepted(folder / "trial.v", *flags)


@pytest.mark.heavy  # .ci/run runs it, like the rest of this file.
def test_the_theorems_are_as_stated_and_assume_nothing(library):
    folder, flags = library
    accepted(Path(shutil.copy(HERE / "Stated.v", folder)), *flags)
    # Printing a theorem's assumptions goes through all that it builds on, so this asks once for all of them.
    together = ", ".join(f"@{name}" for name in in_library("Theorem"))
    found = printed(library, f"Definition every := ({together}). Print Assumptions every.")
    assert found == "Closed under the global context\n"


@pytest.mark.heavy
@pytest.mark.parametrize(
    ("old", "new"),
    [
        ("^- n.+1 < side", "^- n.+2 < side"),
        ("(avila_L A c <= L)%N ->\n  vertex", "\n  vertex"),
        ("absz (c 0%R j)) * det", "absz (c 0%R j)) + det"),
    ],
    ids=["exponent", "hypothesis", "definition"],
)
def test_another_statement_is_refused(library, old, new):
    folder, flags = library
    stated = (HERE / "Stated.v").read_text("utf-8")
    assert stated.count(old) == 1
    (folder / "Altered.v").write_text(stated.replace(old, new), "utf-8")
    assert "while it is expected to have type" in " ".join(coqc(folder / "Altered.v", *flags).stderr.split())


def table(rows):
    def listed(items):
        return f"[:: {'; '.join(items)}]"

    entries = listed(listed(f"- Posz {-a}" if a < 0 else f"Posz {a}" for a in row) for row in rows)
    return f"(table {len(rows)} {len(rows[0])} (entries {entries}%R))"


@pytest.mark.heavy
def test_the_hypotheses_can_be_met_and_the_sizes_are_those_of_the_code(library):
    folder, flags = library
    accepted(Path(shutil.copy(HERE / "Instances.v", folder)), *flags)

    # Coq counts in unary here, so the numbers are small.
    chance = Random(25)
    problems = [([[5, -7, 2]], [1], [0, 0, 2]), ([[0, 0]], [0], [0, 0]), ([[1], [-2]], [3, 0], [-1])]
    for m, n in [(1, 1), (1, 2), (1, 4), (2, 3), (2, 4), (3, 2)] * 3:
        problems.append((random_rows(chance, m, n), *random_rows(chance, 1, m), *random_rows(chance, 1, n)))
    goals = ["From ExactLP Require Import Instances."]
    for A, b, c in problems:
        for term, unfolding in (
            (f"absz (two_to_L {table(A)} {table([[side] for side in b])})", "powerE"),
            (f"avila_L {table(A)} {table([c])}", "avila_LE"),
            (f"avila_estimate {table(A)} {table([c])}", "estimateE"),
            (f"hadamard_square (equations {table(A)})", "equationsE hadamard_squareE"),
        ):
            shown = 'match goal with |- ?value = _ => idtac "value" value end'
            goal = f"Goal bin_of_nat ({term}) = BinNums.N0."
            goals.append(f"{goal} rewrite {unfolding}; vm_compute; {shown}. Abort.")
    values = [int(value) for value in re.findall(r"value \D*(\d+)", printed(library, "\n".join(goals)))]

    assert len(values) == 4 * len(problems)
    for k, (rows, sides, costs) in enumerate(problems):
        power, L, estimate, square = values[4 * k : 4 * k + 4]
        A, (b, c) = exact(*rows), exact(sides, costs)
        for owner, hadamard in ((method_sizes, hadamard_bound), (checked_sizes, checked_sizes.hadamard)):
            assert owner.khachiyan_power(A, b, len(c)) == power
            assert (owner.avila_exact(A, c), owner.avila_estimate(A, c)) == (L, estimate)
            assert hadamard([*A, [mpq(1)] * len(c)]) == isqrt(square - 1) + 1
            assert min(estimate, owner.avila_by_hadamard(A, c)) >= L
