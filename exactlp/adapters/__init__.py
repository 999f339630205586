"""Other modelling libraries: `pulp`, `cvxpy`, `highspy` and `sympy`. Each module imports its library."""

import importlib
from types import ModuleType


def __getattr__(name: str) -> ModuleType:
    if name not in ("pulp", "cvxpy", "highspy", "sympy"):
        raise AttributeError(f"module 'exactlp.adapters' has no attribute {name!r}")
    return importlib.import_module(f"exactlp.adapters.{name}")
