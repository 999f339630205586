import importlib
import subprocess
import sys

import pytest
import sympy as sp
from gmpy2 import mpq

from exactlp.methods.ellipsoid.cut import coefficients, tolerance
from tests.support import ROOT

PROOFS = ROOT / "proofs"
WRONG = [
    ("volume_ratio", {"base": 3}),
    ("volume_ratio", {"short_axis": lambda n: n / (n + 2)}),
    ("containment", {"shrink": sp.Rational(99, 100)}),
    ("positive_definite", {"overcut": 2}),
    ("enlargement", {"enlarge": 3}),
    ("enlargement", {"fineness": 4}),
    ("step_count", {"factor": 2}),
    ("projective_map", {"scale": lambda x, xi: x / xi**2}),
    ("inscribed_radius", {"radius_squared": lambda n: 1 / n**2}),
    ("inscribed_radius", {"radius_squared": lambda n: 1 / (n - 1)}),
    ("potential_fall", {"fall": "1/3"}),
    ("potential_fall", {"alpha": lambda n: sp.Rational(9, 10)}),
    ("potential_fall", {"steps": 5}),
    ("errata/montoro", {"far": 2}),
    ("errata/avila", {"upper": 0}),
    ("errata/post", {"near": "1/2"}),
    ("errata/buitrago_ramirez", {"gap": 1}),
]


@pytest.fixture
def load(monkeypatch):
    monkeypatch.syspath_prepend(PROOFS)
    return lambda name: importlib.import_module(name.replace("/", "."))


def test_one_command_runs_every_proof():
    ran = subprocess.run([sys.executable, "proofs"], cwd=ROOT, capture_output=True, text=True)
    assert (ran.returncode, ran.stderr) == (0, "")
    assert set(ran.stdout.split()) - {"ok"} == {f"{name}.py" for name, _ in WRONG}


@pytest.mark.parametrize(("name", "constants"), WRONG)
def test_a_wrong_constant_fails_the_proof(load, name, constants):
    with pytest.raises(load("toolkit").Unproven):
        load(name).prove(**constants)


def test_the_toolkit_refuses_what_does_not_follow(load):
    toolkit, t, x = load("toolkit"), sp.Symbol("t", nonnegative=True), sp.Symbol("x")
    for step, expression in (
        (toolkit.positive, t),
        (toolkit.nonnegative, 1 - t),
        (toolkit.nonnegative, 1 / t),
        (toolkit.nonnegative, x),
    ):
        with pytest.raises(toolkit.Unproven):
            step(expression)


@pytest.mark.parametrize("n", [2, 3, 17])
def test_the_proofs_are_about_the_constants_that_the_method_uses(load, n):
    proven = load("toolkit").cut_constants(sp.Integer(n), sp.Rational(1, 4))
    assert [str(value) for value in coefficients(n, mpq(1, 4))] == [str(value) for value in proven]
    assert tolerance(n) <= mpq(1, 4096 * n * (n + 1))
