"""An LP as the paper solves it: as one system of the primal rows, the dual rows and the gap."""

from gmpy2 import mpq

from exactlp.base.rationals import ONE, ZERO
from exactlp.linalg.dense import transposed
from exactlp.lp.model import Model
from exactlp.methods.ellipsoid.search import find_point, radii, size_of
from exactlp.methods.ellipsoid.system import System, negated, nonnegativity
from exactlp.methods.forms import CanonicalForm
from exactlp.methods.protocol import Outcome, Point, Run, Settings, proven
from exactlp.methods.purification import on_vertex


def run(model: Model, settings: Settings) -> Run:
    """Search the primal-dual system, and where it is empty, the systems whose points say why."""
    form, steps = CanonicalForm(model), 0
    n, open_systems = len(form.c), systems_of(form)
    points: dict[str, Point] = {}
    for radius_bits in radii():
        for system in list(open_systems):
            if system.name == "primal" and "ray" not in points:
                continue
            in_model = system.name in ("primal-dual", "primal")
            found = yield from find_point(system, settings, radius_bits, form.to_model if in_model else None)
            steps += found.steps
            if found.x is not None or settings.textbook or radius_bits >= size_of(system, textbook=False):
                open_systems.remove(system)
            if found.x is None:
                continue
            points[system.name] = found.x
            if system.name == "primal-dual":
                return Outcome(on_vertex(proven(form.try_prove("optimal", found.x[:n], found.x[n:]))), steps)
            if system.name == "Farkas":
                return Outcome(proven(form.try_prove("infeasible", y=found.x)), steps)
            if system.name == "primal":
                return Outcome(proven(form.try_prove("unbounded", found.x, ray=points["ray"])), steps)
        if all(system.name == "primal" and "ray" not in points for system in open_systems):
            break
    raise RuntimeError("the ellipsoid method found every system empty, which duality rules out")


def systems_of(form: CanonicalForm) -> list[System]:
    """For min c·x, Ax ≥ b, x ≥ 0: the weak systems for an optimum, a Farkas vector, a ray and a point."""
    m, n = len(form.b), len(form.c)
    primal, dual = [negated(row) for row in form.A], transposed(form.A, n)
    rows, signs = form.row_names, form.sign_names
    duals, dual_signs = (
        [f"the dual row of {name}" for name in signs],
        [f"the dual of {name} ≥ 0" for name in rows],
    )
    row_names = {
        "primal-dual": [*rows, *duals, "the duality gap", *signs, *dual_signs],
        "Farkas": [*duals, "the contradiction", *dual_signs],
        "ray": [*rows, "objective", *signs],
        "primal": [*rows, *signs],
    }

    def system(name: str, size: int, A: list[Point], b: list[mpq]) -> System:
        found = System(name, [*A, *nonnegativity(size)], [*b, *[ZERO] * size], size)
        found.row_names = row_names[name]
        return found

    joined = [
        *((*row, *[ZERO] * m) for row in primal),
        *((*[ZERO] * n, *row) for row in dual),
        (*form.c, *negated(form.b)),
    ]
    return [
        system("primal-dual", n + m, joined, [*negated(form.b), *form.c, ZERO]),
        system("Farkas", m, [*dual, negated(form.b)], [*[ZERO] * n, -ONE]),
        system("ray", n, [*primal, form.c], [*[ZERO] * m, -ONE]),
        system("primal", n, primal, [*negated(form.b)]),
    ]
