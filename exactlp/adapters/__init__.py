"""Adapters for other libraries, one module for each. A library is imported only with its adapter."""

import importlib
from types import ModuleType


def __getattr__(name: str) -> ModuleType:
    if name not in ("pulp", "cvxpy", "highspy", "sympy", "scipy", "pyomo", "optlang", "cobra"):
        raise AttributeError(f"module 'exactlp.adapters' has no attribute {name!r}")
    return importlib.import_module(f"exactlp.adapters.{name}")
