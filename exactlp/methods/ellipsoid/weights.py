"""Look for a w ≥ 0 with Aw = b, by a run in the few dimensions that these equalities leave."""

from collections.abc import Sequence

from gmpy2 import mpq

from exactlp.base.rationals import ZERO
from exactlp.base.runtime import observe
from exactlp.lp.model import Column, Model, Row, sparse_entries
from exactlp.methods.ellipsoid.reduced import Reduced
from exactlp.methods.ellipsoid.sliding import Slide, Stage, stages
from exactlp.methods.protocol import Point, finish
from exactlp.methods.purification import Lifted


class WeightSearch:
    """It can be left and taken up again, so that a hopeless one does not hold up the main run."""

    def __init__(self, A: Sequence[Point], b: Sequence[mpq], n: int, main: Stage) -> None:
        columns = tuple(Column(str(j), ZERO, ZERO, None) for j in range(n))
        rows = tuple(Row(str(i), b[i], b[i], sparse_entries(row)) for i, row in enumerate(A))
        self._reduced = Reduced(Model(columns, rows))
        radius = next(stages(self._reduced.system)).radius_bits + main.relaxation_bits // 4
        self._slide = Slide(self._reduced, Stage(radius, main.relaxation_bits))
        self._slide.is_over = self._reduced.plain_contradiction() is not None

    def resume(self, work: int | None = None) -> tuple[Point | None, int]:
        """The weights, if they are found, and the steps taken. A step in n dimensions is n² + 100 `work`."""
        slide, before, cost = self._slide, self._slide.steps, self._reduced.system.n**2 + 100
        if slide.is_over:
            return None, 0
        with observe(None):
            most = slide.formulation.iteration_bound if work is None else work // cost
            finish(slide.advance(traced=False, most=(most or 0) + 1))
        if slide.best is None:
            return None, slide.steps - before
        found = Lifted(self._reduced.model).purified(self._reduced.to_model(slide.best))
        return found and found.x, slide.steps - before
