"""Turn a solver's words for its status into the status that they claim."""

import re
from typing import Literal

ClaimedStatus = Literal[
    "optimal", "infeasible", "unbounded", "infeasible_or_unbounded", "feasible", "bound", "unknown"
]

# The first pattern that matches decides.
_WORDINGS: tuple[tuple[str, ClaimedStatus], ...] = (
    (r"infeasible.or.unbounded|unbounded.or.infeasible|inforunbd|inf_or_unbd", "infeasible_or_unbounded"),
    (r"limit|stopped|interrupt|abort|unknown|undefined|error|failed", "unknown"),
    (r"not.s|sub.?optimal|non.?optimal|not.opt|optimal.face|imprecise", "unknown"),
    (r"unbounded", "unbounded"),
    (r"dual.infeasible", "infeasible_or_unbounded"),
    (r"infeasible|integer.empty", "infeasible"),
    (r"\bnot?[ _](\w+[ _])?(feasible|optimal|solution)|unfeasible", "unknown"),
    (r"optimal", "optimal"),
    (r"feasible|solution found", "feasible"),
)


def status_in(words: str) -> ClaimedStatus | None:
    """Return the status that the words claim, or None if they name none."""
    return next((claim for pattern, claim in _WORDINGS if re.search(pattern, words, re.IGNORECASE)), None)
