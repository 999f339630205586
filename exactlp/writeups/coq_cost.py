"""How long Coq takes over an export, so that a user is warned before starting a run of many minutes.

The rates are Coq 8.16's on one core, from benchmarks/coq.py and benchmarks/coq_integers.py.
"""

import re

from exactlp.base.runtime import warn
from exactlp.lp.certificate import Certificate, tree_in

_PATIENCE = 120  # seconds
_CHECKER = 10.0  # seconds to compile the checker and its proof
_NUMBER = 250e-6  # seconds to read a nonzero of the model. A row or a column counts twice.
_SQUARED_DIGIT = 5e-8  # seconds for a long numeral, over the square of its length
_VECTOR_CHARACTER = 5e-6  # seconds to read and use a character of an LP's evidence
_TREE_WORK = 2e-8  # seconds for each unit of work that the Python checker counts in a tree


def warn_if_slow(certificate: Certificate, text: str, evidence_size: int) -> None:
    """Warn if Coq is likely to need over two minutes for this text, and name the main cause."""
    model, tree = certificate.model, tree_in(certificate)
    numerals = re.findall('"[0-9]{1000,}"', text)
    costs = {
        "the size of the model": _NUMBER * (model.nonzeros + 2 * len(model.columns) + 2 * len(model.rows)),
        "the length of its numbers": _SQUARED_DIGIT * sum(len(numeral) ** 2 for numeral in numerals),
        "the size of the evidence": _TREE_WORK * tree.work if tree else _VECTOR_CHARACTER * evidence_size,
    }
    if (seconds := _CHECKER + sum(costs.values())) > _PATIENCE:
        warn(
            f"the export may be too large for Coq: coqc will need roughly {round(seconds / 60)} minutes, and "
            f"perhaps gigabytes of memory, mainly for {max(costs, key=costs.__getitem__)}; "
            "`exactlp check` replays the certificate far sooner"
        )
