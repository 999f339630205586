"""Khachiyan's method (Montoro and others, "Un estudio del algoritmo del elipsoide")."""

from exactlp.lp.model import Model
from exactlp.methods.ellipsoid import primal_dual
from exactlp.methods.ellipsoid.optimum import Optimiser
from exactlp.methods.protocol import Run, Settings


def run(model: Model, settings: Settings) -> Run:
    return primal_dual.run(model, settings) if settings.textbook else Optimiser(model, settings).run()
