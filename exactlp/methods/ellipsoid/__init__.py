"""Khachiyan's ellipsoid method, after Montoro and others, "Un estudio del algoritmo del elipsoide".

The method finds a point of a system of inequalities. Start from a ball that holds one, if there is any. While
the centre breaks a row, replace the ellipsoid by the smallest one around its part on the right side of that
row. The volume falls by a fixed factor each time. So either a centre is feasible, or the ellipsoid becomes
smaller than any nonempty system can be.

    cut                    one rounded update of the ellipsoid
    balls                  the first ball of each run
    system, search         a system of inequalities, and the search for a point of it
    primal_dual            an LP as the paper solves it, as one such system (the textbook run)
    optimum                an LP by a sliding objective, in far fewer dimensions (the default)
    reduced, sliding,      the parts of `optimum`: the model without its equalities, one run on it,
      multipliers          and the search for the duals

Lemma numbers are those of Montoro and others. See docs/reference/papers/ellipsoid.md.
"""

from exactlp.lp.model import Model
from exactlp.methods.ellipsoid import primal_dual
from exactlp.methods.ellipsoid.optimum import Optimiser
from exactlp.methods.protocol import Run, Settings


def run(model: Model, settings: Settings) -> Run:
    return primal_dual.run(model, settings) if settings.textbook else Optimiser(model, settings).run()
