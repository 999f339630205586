"""Solve a linear or integer program exactly, with a certificate that a tiny independent checker replays.

>>> import exactlp
>>> exactlp.linprog([-3, -2], A_ub=[[2, 1], [1, 1], [1, 0]], b_ub=[100, 80, 40]).fun
Fraction(-180, 1)
"""

import importlib
from typing import TYPE_CHECKING

__version__ = "0.1.0"

# Each name is imported when first used, so that a command pays only for what it needs.
_SUBMODULES = ("adapters", "affine", "ellipsoid", "karmarkar", "testing")
_NAMES_BY_MODULE = {
    "analysis.bounds": ("Bounds", "bounds"),
    "analysis.explain": ("Conflict", "Explanation", "Term", "explain"),
    "analysis.simplify": ("Simplified", "simplify"),
    "base.errors": ("InputError", "LimitReached", "ModelWarning"),
    "blackboard": ("Working", "working"),
    "checker": ("InvalidCertificate",),
    "formats.models": ("read", "write"),
    "judging": ("certify",),
    "judging.measures": ("Violation",),
    "judging.verdict": ("Verdict",),
    "lp.arrays": ("model_from_arrays",),
    "lp.certificate": ("Certificate", "check"),
    "lp.model": ("Column", "Model", "Row"),
    "oracles.attempts": ("Attempt",),
    "oracles.auditing": ("AuditReport", "Audited", "audit"),
    "oracles.cases": ("Oracle", "generate_oracles"),
    "oracles.findings": ("Finding",),
    "oracles.hunting": ("hunt",),
    "plots": ("plot",),
    "solving.driver": ("iterates", "solve"),
    "solving.linprog": ("LinprogResult", "Sensitivity", "linprog"),
    "solving.many": ("solve_many",),
    "solving.problem": ("Problem",),
    "solving.problem.expressions": ("Expression", "Relation"),
    "solving.problem.parts": ("Constraint", "Variable"),
    "solving.solution": ("Solution",),
    "solving.trace": ("Step",),
    "theory": ("lemmas",),
    "theory.report": ("Lemma", "LemmaReport"),
    "writeups": ("write_proof",),
}
_MODULE_OF = {name: module for module, names in _NAMES_BY_MODULE.items() for name in names}

if TYPE_CHECKING:  # The same names for type checkers, to which `as` marks a name as exported.
    from exactlp import adapters as adapters
    from exactlp import affine as affine
    from exactlp import ellipsoid as ellipsoid
    from exactlp import karmarkar as karmarkar
    from exactlp import testing as testing
    from exactlp.analysis.bounds import Bounds as Bounds
    from exactlp.analysis.bounds import bounds as bounds
    from exactlp.analysis.explain import Conflict as Conflict
    from exactlp.analysis.explain import Explanation as Explanation
    from exactlp.analysis.explain import Term as Term
    from exactlp.analysis.explain import explain as explain
    from exactlp.analysis.simplify import Simplified as Simplified
    from exactlp.analysis.simplify import simplify as simplify
    from exactlp.base.errors import InputError as InputError
    from exactlp.base.errors import LimitReached as LimitReached
    from exactlp.base.errors import ModelWarning as ModelWarning
    from exactlp.blackboard import Working as Working
    from exactlp.blackboard import working as working
    from exactlp.checker import InvalidCertificate as InvalidCertificate
    from exactlp.formats.models import read as read
    from exactlp.formats.models import write as write
    from exactlp.judging import certify as certify
    from exactlp.judging.measures import Violation as Violation
    from exactlp.judging.verdict import Verdict as Verdict
    from exactlp.lp.arrays import model_from_arrays as model_from_arrays
    from exactlp.lp.certificate import Certificate as Certificate
    from exactlp.lp.certificate import check as check
    from exactlp.lp.model import Column as Column
    from exactlp.lp.model import Model as Model
    from exactlp.lp.model import Row as Row
    from exactlp.oracles.attempts import Attempt as Attempt
    from exactlp.oracles.auditing import Audited as Audited
    from exactlp.oracles.auditing import AuditReport as AuditReport
    from exactlp.oracles.auditing import audit as audit
    from exactlp.oracles.cases import Oracle as Oracle
    from exactlp.oracles.cases import generate_oracles as generate_oracles
    from exactlp.oracles.findings import Finding as Finding
    from exactlp.oracles.hunting import hunt as hunt
    from exactlp.plots import plot as plot
    from exactlp.solving.driver import iterates as iterates
    from exactlp.solving.driver import solve as solve
    from exactlp.solving.linprog import LinprogResult as LinprogResult
    from exactlp.solving.linprog import Sensitivity as Sensitivity
    from exactlp.solving.linprog import linprog as linprog
    from exactlp.solving.many import solve_many as solve_many
    from exactlp.solving.problem import Problem as Problem
    from exactlp.solving.problem.expressions import Expression as Expression
    from exactlp.solving.problem.expressions import Relation as Relation
    from exactlp.solving.problem.parts import Constraint as Constraint
    from exactlp.solving.problem.parts import Variable as Variable
    from exactlp.solving.solution import Solution as Solution
    from exactlp.solving.trace import Step as Step
    from exactlp.theory import lemmas as lemmas
    from exactlp.theory.report import Lemma as Lemma
    from exactlp.theory.report import LemmaReport as LemmaReport
    from exactlp.writeups import write_proof as write_proof
else:
    __all__ = sorted([*_SUBMODULES, *_MODULE_OF])

    def __getattr__(name: str) -> object:
        if name not in __all__:
            raise AttributeError(f"module 'exactlp' has no attribute {name!r}")
        module = importlib.import_module(f"exactlp.{_MODULE_OF.get(name, name)}")
        globals()[name] = value = module if name in _SUBMODULES else getattr(module, name)
        return value

    def __dir__() -> list[str]:
        return [*__all__, "__version__"]
