"""Phase I: any model as min λ over Az = 0, Σz = 1, z ≥ 0, with the centre feasible.

For min c·x, Ax ≥ b, x ≥ 0, with the duals u and the slacks y and v, Avila's rows are

    Ax − y − bτ  + αλ = 0
    Aᵀu + v − cτ + βλ = 0
    c·x − b·u    + γλ = 0

He starts from x₀, y₀, u₀ and v₀ of all ones, so λ's column is the one that makes each row sum to 0. A point
with λ = 0 and τ > 0 gives the optimum x/τ. `AvilaEmbedding` is that form, and `Embedding` extends it so that
it concludes on every model.
"""

from collections.abc import Sequence
from operator import mul

from gmpy2 import mpq

from exactlp.base.rationals import ONE, ZERO, integer_scale
from exactlp.base.runtime import checkpoint
from exactlp.linalg.dense import hadamard_bound, transposed
from exactlp.linalg.rounding import ceil_log2, shifted
from exactlp.methods.forms import CanonicalForm
from exactlp.methods.karmarkar.balance import unit_exponents
from exactlp.methods.protocol import Matrix, Point

# Units that differ by fewer bits than this cost a run only a few steps, so the form is left as it is written.
_WELL_SCALED = 16


class PrimalDual:
    """An integer `A` and `c` whose coordinates are x, y, u and v, and then those named in `rest`.

    If there are `units`, each coordinate is measured in its own.
    """

    A: Matrix
    units: Sequence[mpq] = ()

    def __init__(self, form: CanonicalForm, rest: Sequence[str]) -> None:
        m, n = len(form.b), len(form.c)
        counts = {"x": n, "y": m, "u": m, "v": n}
        self.form = form
        self.names = [f"{letter}{k + 1}" for letter, count in counts.items() for k in range(count)] + [*rest]
        self.c: Point = tuple(ONE if name == "λ" else ZERO for name in self.names)
        self.tau_index = self.names.index("τ")

    def parts(self, z: Sequence[mpq]) -> tuple[Point, Point, mpq]:
        """Return the x, u and τ of a point z. Where τ > 0, x and u are divided by it."""
        m, n, tau = len(self.form.b), len(self.form.c), z[self.tau_index]
        values: Sequence[mpq] = list(map(mul, self.units, z)) if self.units else z
        x, u = values[:n], values[n + m : n + 2 * m]
        return tuple(value / (tau or ONE) for value in x), tuple(value / (tau or ONE) for value in u), tau

    def to_model(self, z: Sequence[mpq]) -> Point | None:
        """Return x/τ in the model's columns, or None if τ is 0."""
        x, _, tau = self.parts(z)
        return self.form.to_model(x) if tau else None


class AvilaEmbedding(PrimalDual):
    """Avila's problem (7), in his order of the coordinates: (x, y, u, v, λ, τ).

    Its optimum may be positive if the model has none, and an optimal vertex may have τ = 0. The slacks make
    all rows independent but the last, which is 0 if b and c are. It is then left out, and `lacks_gap_row`.
    """

    def __init__(self, form: CanonicalForm) -> None:
        super().__init__(form, ("λ", "τ"))
        rows = _optimality_rows(form, form.c)
        self.lacks_gap_row = not any(rows[-1])
        self.A = tuple((*row[:-1], -sum(row, ZERO), row[-1]) for row in rows if any(row))


class Embedding(PrimalDual):
    """Our form for the rows of `form` and the objective `costs`, over (x, y, u, v, τ, κ, w, λ).

    Avila's last row gains Goldman and Tucker's κ, and one more row follows it:

        c·x − b·u + κ           + γλ = 0
        G(τ + κ − w) − Σ(x … κ) + δλ = 0

    With κ, some point has λ = 0 and τ + κ > 0, so the optimum is 0. The new row makes every point with λ = 0
    have τ + κ > 0, and cuts off no such vertex, because G is at least every vertex's denominator.

    With `balanced`, a badly scaled model gets `units` for x … κ, in which the new row is then written.
    """

    def __init__(self, form: CanonicalForm, costs: Sequence[mpq], balanced: bool = False) -> None:
        super().__init__(form, ("τ", "κ", "w", "λ"))
        *feasibility, gap = _optimality_rows(form, costs)
        rows = [*([*row, ZERO] for row in feasibility), [*gap, ONE]]
        exponents = unit_exponents(form.A, form.b, costs) if balanced else [0]
        if max(exponents) - min(exponents) > _WELL_SCALED:
            self.units = [shifted(ONE, exponent) for exponent in exponents]
            rows = [_in_units(row, self.units) for row in rows]
        G = mpq(2 << ceil_log2(hadamard_bound([*rows, [ONE] * len(rows[0])])))
        rows = [[*row, ZERO] for row in rows] + [[*[-ONE] * self.tau_index, G - 1, G - 1, -G]]
        self.A = tuple((*row, -sum(row, ZERO)) for row in rows)


def _in_units(row: Sequence[mpq], units: Sequence[mpq]) -> list[mpq]:
    """Return the row over coordinates with these units, in coprime integers."""
    terms = [a and a * unit for a, unit in zip(row, units, strict=True)]
    scale = integer_scale([term for term in terms if term])
    return [term and scale * term for term in terms]


def _optimality_rows(form: CanonicalForm, costs: Sequence[mpq]) -> list[list[mpq]]:
    """Return the rows of primal feasibility, of dual feasibility and of the gap, over (x, y, u, v, τ)."""
    m, n = len(form.b), len(costs)

    def unit(size: int, k: int, sign: int) -> list[mpq]:
        checkpoint()
        return [*[ZERO] * k, mpq(sign), *[ZERO] * (size - k - 1)]

    primal = [[*a, *unit(m, i, -1), *[ZERO] * (m + n), -form.b[i]] for i, a in enumerate(form.A)]
    dual = [[*[ZERO] * (n + m), *a, *unit(n, j, 1), -costs[j]] for j, a in enumerate(transposed(form.A, n))]
    return [*primal, *dual, [*costs, *[ZERO] * m, *(-side for side in form.b), *[ZERO] * n, ZERO]]
