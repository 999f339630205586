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
    "Solution",
    "adapters",
    "affine",
    "audit",
    "certify",
    "check",
    "ellipsoid",
    "explain",
    "generate_oracles",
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
]

if TYPE_CHECKING:
    from exactlp import adapters, affine, ellipsoid, karmarkar, testing
    from exactlp.arrays import model_from_arrays
    from exactlp.batch import solve_many
    from exactlp.certificate import Certificate, check
    from exactlp.certification import certify
    from exactlp.checker import InvalidCertificate
    from exactlp.errors import InputError, LimitReached, ModelWarning
    from exactlp.explanation import explain
    from exactlp.formats import read, write
    from exactlp.model import Model
    from exactlp.oracles.auditing import audit
    from exactlp.oracles.cases import generate_oracles
    from exactlp.plots import plot
    from exactlp.scipy_style import linprog
    from exactlp.solution import Solution
    from exactlp.solver import iterates, solve
    from exactlp.theory import lemmas

# Each name is imported when first used, so that a command pays only for what it needs.
_HOMES = {
    "Certificate": "certificate",
    "InputError": "errors",
    "InvalidCertificate": "checker",
    "LimitReached": "errors",
    "Model": "model",
    "ModelWarning": "errors",
    "Solution": "solution",
    "audit": "oracles.auditing",
    "certify": "certification",
    "check": "certificate",
    "explain": "explanation",
    "generate_oracles": "oracles.cases",
    "iterates": "solver",
    "lemmas": "theory",
    "linprog": "scipy_style",
    "model_from_arrays": "arrays",
    "plot": "plots",
    "read": "formats",
    "solve": "solver",
    "solve_many": "batch",
    "write": "formats",
}


def __getattr__(name: str) -> object:
    if name not in __all__:
        raise AttributeError(f"module 'exactlp' has no attribute {name!r}")
    module = importlib.import_module(f"exactlp.{_HOMES.get(name, name)}")
    globals()[name] = value = getattr(module, name) if name in _HOMES else module
    return value


def __dir__() -> list[str]:
    return [*__all__, "__version__"]
