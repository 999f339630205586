"""An LP as Montoro and others solve it: as one system of the primal rows, the dual rows and the gap."""

from gmpy2 import mpq

from exactlp.base.rationals import ONE, ZERO
from exactlp.linalg.dense import transposed
from exactlp.lp.model import Model
from exactlp.methods.ellipsoid.balls import is_within, rounds
from exactlp.methods.ellipsoid.search import find_point, size_of
from exactlp.methods.ellipsoid.system import System, negated, nonnegativity
from exactlp.methods.forms import CanonicalForm
from exactlp.methods.names import dual_names, part_names
from exactlp.methods.protocol import Outcome, Point, Run, Settings
from exactlp.methods.purification import on_vertex


def run(model: Model, settings: Settings) -> Run:
    """Search the primal-dual system, and where it is empty, the systems whose points say why.

    The systems take turns at each radius, and one is closed once it has a point or is known to be empty. The
    primal rows alone matter only after a ray has been found.
    """
    form, steps = CanonicalForm(model), 0
    n, open_systems = len(form.c), systems_of(form)
    points: dict[str, Point] = {}
    for own, radius_bits in rounds(settings):
        for system in list(open_systems):
            if system.name == "primal" and "ray" not in points:
                continue
            in_model = system.name in ("primal-dual", "primal")
            found = yield from find_point(system, own, radius_bits, form.to_model if in_model else None)
            steps += found.steps
            if found.x is not None or _is_decisive(system, own, radius_bits):
                open_systems.remove(system)
            if found.x is None:
                continue
            points[system.name] = found.x
            if system.name == "primal-dual":
                return Outcome(on_vertex(form.prove_optimal(found.x[:n], found.x[n:])), steps)
            if system.name == "Farkas":
                return Outcome(form.prove_infeasible(found.x), steps)
            if system.name == "primal":
                return Outcome(form.prove_unbounded(found.x, points["ray"]), steps)
        if all(system.name == "primal" and "ray" not in points for system in open_systems):
            break
    raise RuntimeError("the ellipsoid method found every system empty, which duality rules out")


def _is_decisive(system: System, settings: Settings, radius_bits: int) -> bool:
    """Return whether a run's first ball was so large that it held a point of the system, if there is any."""
    if settings.radius is not None:
        return is_within(size_of(system, settings.textbook), settings.radius)
    return settings.textbook or radius_bits >= size_of(system, textbook=False)


def systems_of(form: CanonicalForm) -> list[System]:
    """Return the four weak systems that between them settle min c·x, Ax ≥ b, x ≥ 0.

    All their variables are nonnegative:

        primal-dual    Ax ≥ b, Aᵀy ≤ c, c·x ≤ b·y
        Farkas         Aᵀy ≤ 0, b·y ≥ 1
        ray            Ax ≥ 0, c·x ≤ −1
        primal         Ax ≥ b
    """
    m, n = len(form.b), len(form.c)
    primal, dual = [negated(row) for row in form.A], transposed(form.A, n)
    rows, signs = form.row_names, form.sign_names
    duals = [f"the dual row of {name}" for name in signs]
    dual_signs = [f"the dual of {name} ≥ 0" for name in rows]

    # Each variable's name, with that of its row ≥ 0.
    x, y = (
        list(zip(part_names(form), signs, strict=True)),
        list(zip(dual_names(form), dual_signs, strict=True)),
    )

    def system(
        name: str, A: list[Point], b: list[mpq], names: list[str], variables: list[tuple[str, str]]
    ) -> System:
        size = len(variables)
        found = System(name, [*A, *nonnegativity(size)], [*b, *[ZERO] * size], size)
        found.names = [variable for variable, _ in variables]
        found.row_names = names + [sign for _, sign in variables]
        return found

    joined = [(*row, *[ZERO] * m) for row in primal] + [(*[ZERO] * n, *row) for row in dual]
    joined.append((*form.c, *negated(form.b)))
    joined_names = [*rows, *duals, "the duality gap"]
    farkas = [*dual, negated(form.b)]
    return [
        system("primal-dual", joined, [*negated(form.b), *form.c, ZERO], joined_names, x + y),
        system("Farkas", farkas, [*[ZERO] * n, -ONE], [*duals, "the contradiction"], y),
        system("ray", [*primal, form.c], [*[ZERO] * m, -ONE], [*rows, "objective"], x),
        system("primal", primal, [*negated(form.b)], rows, x),
    ]
