"""The proofs in SymPy: each concludes what it states, and fails if the proof or the statement is altered."""

import ast
import importlib
import random
import re
import subprocess
import sys
from contextlib import suppress

import pytest
import sympy as sp

from tests.support import ROOT
from tests.theory.mutation import ERRATA, PROOFS, THEOREMS, Proofs, altered_statements

PAPERS = ROOT / "docs/reference/papers"
STATED = [name for name in THEOREMS if name != "stated"]
# The changes that leave a statement true, and so proven: these variables cancel.
STILL_TRUE = {"projective_map": ["For n > «0 → 1»"], "sandwich": ["For T > «0 → 1»"]}
# The change of a proof that leaves it one, for the same reason.
STILL_A_PROOF = {"sandwich": ['epsilon, T = up_to("ε", tolerance_limit(n)), above("T", «0»)']}


@pytest.fixture
def toolkit(monkeypatch):
    monkeypatch.syspath_prepend(PROOFS)
    return importlib.import_module("toolkit")


@pytest.fixture
def steps(toolkit):
    return importlib.import_module("toolkit.steps")


@pytest.fixture(scope="module")
def proofs():
    return Proofs()


def test_one_command_runs_every_proof():
    ran = subprocess.run([sys.executable, "proofs"], cwd=ROOT, capture_output=True, text=True)
    assert (ran.returncode, ran.stderr) == (0, "")
    assert set(ran.stdout.split()) - {"ok"} == {f"{name}.py" for name in (*THEOREMS, *ERRATA)}


def docstring(proofs, name):
    return ast.get_docstring(proofs.sources[name].tree, clean=False)


def test_every_statement_is_word_for_word_its_copy(proofs):
    """No program reads the words around a statement's formulas, so they are held to this second copy."""
    shown = re.findall(
        r"`(\w+)\.py`\n\n```text\n(.*?)```",
        (ROOT / "tests/theory/statements.md").read_text("utf-8"),
        re.DOTALL,
    )
    assert dict(shown) == {name: docstring(proofs, name) for name in STATED}
    assert [name for name in ERRATA if f"`{name}.py`" not in (PAPERS / "errata.md").read_text("utf-8")] == []


@pytest.mark.parametrize("name", STATED)
def test_a_proof_is_held_to_its_docstring_and_uses_only_the_toolkits_steps(proofs, name):
    source = proofs.sources[name]
    (prove,) = [node for node in source.tree.body if getattr(node, "name", "") == "prove"]
    assert list(map(ast.unparse, prove.decorator_list)) == ["proves(__doc__)"]
    assert set(source.imports()) <= {"toolkit", *THEOREMS}
    assert not re.search(r"\bFact\b|\._replace\b|__doc__ *=", source.path.read_text("utf-8"))


@pytest.mark.parametrize("name", THEOREMS)
def test_changing_any_number_either_way_fails_the_proof(toolkit, proofs, name):
    chance, constants, survivors = random.Random(name), proofs.sources[name].constants, set()
    assert proofs.survives(name, constants[0], constants[0].node.value)
    for constant in constants:
        value = constant.node.value
        near = value + chance.randint(1, 3), value - chance.randint(1, 3)
        if any(proofs.survives(name, constant, other) for other in near):
            survivors.add(constant.label)
    assert survivors == set(STILL_A_PROOF.get(name, ()))


@pytest.mark.parametrize(
    "name",
    [name if name == "first_volume" else pytest.param(name, marks=pytest.mark.heavy) for name in STATED],
)
def test_changing_any_part_of_a_statement_fails_the_proof(toolkit, proofs, name):
    stated = docstring(proofs, name)
    assert proofs.concludes(name, stated)
    survivors = {label for label, altered in altered_statements(stated) if proofs.concludes(name, altered)}
    assert survivors == set(STILL_TRUE.get(name, ()))


@pytest.mark.parametrize(
    ("name", "old", "new"),
    [
        ("volume_ratio", "central < −ln(2)/(2(n + 1))", "central < −ln(2)/(n + 1)"),
        ("step_count", "4(n + 1)²L", "4(n + 1)L"),
        ("containment", "r)/δ ≤ 1", "r)/δ < 1"),
        ("potential_fall", "For L ≥ 1", "For real L"),
        ("repair", "    For Δ ≥ 1", ""),
        ("enlargement", "\nGiven:", "    Then 1 ≤ 0\nGiven:"),
    ],
    ids=["constant", "exponent", "relation", "range", "hypothesis", "conclusion"],
)
def test_a_false_statement_is_refused(toolkit, proofs, name, old, new):
    stated = docstring(proofs, name)
    assert old in stated and not proofs.concludes(name, stated.replace(old, new))


def test_a_constant_that_is_right_only_on_the_samples_fails_a_proof(toolkit, proofs):
    with proofs.fresh() as loaded:
        stated = proofs.load("stated", loaded)
        stated.strict_steps = lambda n, L: 4 * (n + 1) ** 2 * L + ((n - 2) * (n - 3) * (n - 17)) ** 2
        stated.strict_steps.__name__ = "strict_steps"
        stated.prove()
        with pytest.raises(toolkit.Unproven):
            proofs.load("step_count", loaded).prove()


def test_a_proof_must_yield_the_conclusions_and_no_others(toolkit):
    n = toolkit.at_least("n", 1)
    fact, statement = toolkit.positive(n), "Title.\n\n    For n ≥ 1\n    Then 0 < n  # a comment\n"
    toolkit.proves(statement)(lambda: iter([fact]))()
    for yielded in ([], [fact, fact], [toolkit.nonnegative(n)], [toolkit.positive(n + 1)], [("<", n)]):
        with pytest.raises(toolkit.Unproven):
            toolkit.proves(statement)(yielded.__iter__)()


@pytest.mark.parametrize(
    ("lines", "message"),
    [
        ("For n ≥ 1", "no conclusion"),
        ("For n ≥ 1; Hence 0 < n", "no line of a statement"),
        ("For n ≥ 1; For n ≥ 2", "already defined"),
        ("Let Σ(1) = 2; Let Σ(1) = 3", "already has a value"),
        ("For n ≥ m", "has m in place of a number or a defined name"),
        ("For n ≥ 1; Then 0 < 1/2n", "has n in place of its end"),
        ("For n ≥ 1; Then 0 < (n + 1", "has its end in place of \\)"),
        ("For n ≥ 1; Then 0 < n - 1", "has - in place"),
        ("For n ≥ 1; Then 0 < 2^n", "has n in place of a number"),
        ("For n ≥ 1; Then (n − 1)/(n − 1) = 1", "may be 0"),
        ("For n ≥ 1; Then ln(n − 1) ≤ n", "may be 0"),
        ("For n ≥ 1; For n ≤ x < 1", "sign does not follow"),
        ("For n ≥ 1; For 0 < x ≤ n − 1", "may be 0"),
    ],
)
def test_a_statement_that_is_unclear_or_empty_is_refused(toolkit, lines, message):
    with pytest.raises(toolkit.Unproven, match=message):
        toolkit.proves("".join(f"\n    {line}" for line in lines.split("; ")))([].__iter__)()


def test_a_formula_is_read_as_it_is_written(toolkit):
    value_of = importlib.import_module("toolkit.formulas").value_of
    texts = "−n² + 1", "2n(n + 1)³", "1 − n − 1", "12/n/2", "12/n·2", "2^5·n"
    assert [value_of(text, {"n": sp.Integer(3)}, {}) for text in texts] == [-8, 384, -3, 2, 8, 96]


@pytest.mark.parametrize("name", ERRATA)
def test_every_check_of_a_counterexample_can_fail(toolkit, proofs, name):
    """Other numbers often make another counterexample, so some change must break each check."""
    source = proofs.sources[name]
    unbroken = source.checks()

    def watching(expected):
        return lambda fact: bool(fact) == expected or unbroken.discard(sys._getframe(1).f_lineno)

    for line in sorted(unbroken):
        nearby = [constant for constant in source.constants if 0 <= line - constant.node.lineno < 5]
        nearby.sort(key=lambda constant: -constant.node.lineno)
        for factor, shift in ((1, 1), (1, -1), (-1, 0), (0, 0), (0, 1), (99, 9)):
            for constant in nearby:
                if line in unbroken:
                    value = factor * constant.node.value + shift
                    with source.changed(constant, value), proofs.fresh() as loaded:
                        module = proofs.load(name, loaded)
                        module.confirms, module.refutes = watching(True), watching(False)
                        with suppress(Exception):  # a broken example is not a broken check
                            module.prove()
    assert unbroken == set()


def test_the_toolkit_refuses_what_does_not_follow(toolkit, steps):
    t, x, p = sp.Symbol("t", nonnegative=True), sp.Symbol("x"), sp.Symbol("p", positive=True)
    for step, *arguments in (
        (toolkit.positive, t),
        (toolkit.positive, t * p),
        (toolkit.positive, 0),
        (toolkit.nonnegative, 1 - t),
        (toolkit.nonnegative, -1),
        (toolkit.nonnegative, 1 / t),
        (toolkit.nonnegative, 1 / (1 - t)),
        (toolkit.nonnegative, x),
        (toolkit.nonnegative, sp.log(p)),
        (toolkit.nonnegative, 0.5),
        (toolkit.identity, sp.zoo, sp.zoo),
        (toolkit.identity, x, sp.Rational(3, 101)),  # equal at the point that is sampled
        (toolkit.at_most, 1, 3, 1),
        (toolkit.at_most, 3, 1, -2),
        (toolkit.less, 1, 1, 0),
        (toolkit.ln, 1 - 7),
        (toolkit.ln, 1 - t),
        (steps.least_at_zero, x**2 + 1, x, 1),
        (steps.least_at_zero, x**2 - x**3, x, 1),
        (steps.least_at_zero, x**2 + x**3, x, 2),
        (steps.least_at_zero, x**2, x, 0),
        (toolkit.total, x**2, {x: 1}),
        (toolkit.at_most, p - 1, toolkit.ln(p), 0),  # the logarithm's bound, the wrong way round
        (toolkit.log_at_least, "u", sp.S.Half, toolkit.real("u")),
        (toolkit.nonnegative, toolkit.real("x")),
        (toolkit.positive, toolkit.at_least("a", 0)),  # each range has its closed end
        (toolkit.positive, -toolkit.not_above("a", 0)),
        (toolkit.positive, 1 - toolkit.up_to("a", 1)),
        (toolkit.positive, toolkit.below_one("a")),
        (toolkit.positive, -toolkit.ln(1)),
        (toolkit.refutes, True),
        (toolkit.confirms, False),
    ):
        with pytest.raises(toolkit.Unproven):
            step(*arguments)


def test_the_toolkits_own_numbers(toolkit):
    def ends(expression):
        (symbol,) = expression.free_symbols
        return expression.subs(symbol, 0), sp.limit(expression, symbol, sp.oo)

    assert (ends(toolkit.below_one("a", -3)), ends(toolkit.up_to("a", 5))) == ((-3, 1), (5, 0))
    assert ends(toolkit.at_least("n", 2)) == ends(toolkit.above("n", 2)) == (2, sp.oo)
    assert ends(toolkit.not_above("a", 4)) == (4, -sp.oo)
    assert (ends(toolkit.ln(3)), ends(toolkit.ln(2))) == ((2, -sp.oo), (sp.Rational(7, 10), -sp.oo))
    assert len({*toolkit.ln(3).free_symbols, *toolkit.ln(4).free_symbols}) == 2

    equal, weak, strict = toolkit.identity(1, 1), toolkit.at_most(1, 3, 2), toolkit.less(1, 2, 1)
    assert (toolkit.added(equal, weak), toolkit.added(strict, weak)) == (("≤", 2), ("<", 3))
