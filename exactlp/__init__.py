"""Solve a linear program exactly, with a certificate that a tiny independent checker replays.

>>> import exactlp
>>> exactlp.linprog([-3, -2], A_ub=[[2, 1], [1, 1], [1, 0]], b_ub=[100, 80, 40]).fun
Fraction(-180, 1)
"""

import importlib
from typing import TYPE_CHECKING

__version__ = "0.1.0"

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
    if name not in _HOMES:
        raise AttributeError(f"module 'exactlp' has no attribute {name!r}")
    globals()[name] = value = getattr(importlib.import_module(f"exactlp.{_HOMES[name]}"), name)
    return value
