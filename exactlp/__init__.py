"""Solve a linear program exactly, with a certificate that a tiny independent checker replays.

>>> import exactlp
>>> exactlp.linprog([-3, -2], A_ub=[[2, 1], [1, 1], [1, 0]], b_ub=[100, 80, 40]).fun
Fraction(-180, 1)
"""

import importlib
from typing import TYPE_CHECKING

__version__ = "0.1.0"

__all__ = [
    "Certificate",
    "InputError",
    "InvalidCertificate",
    "LimitReached",
    "Model",
    "ModelWarning",
    "Problem",
    "Solution",
    "adapters",
    "affine",
    "audit",
    "certify",
    "check",
    "ellipsoid",
    "explain",
    "generate_oracles",
    "hunt",
    "iterates",
    "karmarkar",
    "lemmas",
    "linprog",
    "model_from_arrays",
    "plot",
    "read",
    "solve",
    "solve_many",
    "testing",
    "write",
    "write_proof",
]

if TYPE_CHECKING:
    from exactlp import adapters, affine, ellipsoid, karmarkar, testing
    from exactlp.analysis.explain import explain
    from exactlp.base.errors import InputError, LimitReached, ModelWarning
    from exactlp.checker import InvalidCertificate
    from exactlp.formats.models import read, write
    from exactlp.judging import certify
    from exactlp.lp.arrays import model_from_arrays
    from exactlp.lp.certificate import Certificate, check
    from exactlp.lp.model import Model
    from exactlp.oracles.auditing import audit
    from exactlp.oracles.cases import generate_oracles
    from exactlp.oracles.hunting import hunt
    from exactlp.plots import plot
    from exactlp.solving.driver import iterates, solve
    from exactlp.solving.linprog import linprog
    from exactlp.solving.many import solve_many
    from exactlp.solving.problem import Problem
    from exactlp.solving.solution import Solution
    from exactlp.theory import lemmas
    from exactlp.writeups import write_proof

# Each name is imported when first used, so that a command pays only for what it needs.
_HOMES = {
    "Certificate": "lp.certificate",
    "InputError": "base.errors",
    "InvalidCertificate": "checker",
    "LimitReached": "base.errors",
    "Model": "lp.model",
    "ModelWarning": "base.errors",
    "Problem": "solving.problem",
    "Solution": "solving.solution",
    "audit": "oracles.auditing",
    "certify": "judging",
    "check": "lp.certificate",
    "explain": "analysis.explain",
    "generate_oracles": "oracles.cases",
    "hunt": "oracles.hunting",
    "iterates": "solving.driver",
    "lemmas": "theory",
    "linprog": "solving.linprog",
    "model_from_arrays": "lp.arrays",
    "plot": "plots",
    "read": "formats.models",
    "solve": "solving.driver",
    "solve_many": "solving.many",
    "write": "formats.models",
    "write_proof": "writeups",
}


def __getattr__(name: str) -> object:
    if name not in __all__:
        raise AttributeError(f"module 'exactlp' has no attribute {name!r}")
    module = importlib.import_module(f"exactlp.{_HOMES.get(name, name)}")
    globals()[name] = value = getattr(module, name) if name in _HOMES else module
    return value


def __dir__() -> list[str]:
    return [*__all__, "__version__"]
