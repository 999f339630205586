"""`auto`, the default method: guess an optimal basis in floats, solve it exactly, and have that checked.

The stages guess in order of cost, each from the basis that the one before it ended on. The first guess that
the checker accepts is the answer. The last stage pivots exactly, and so cannot fail.
"""

from exactlp.lp.certificate import point_in
from exactlp.lp.model import Model
from exactlp.methods.auto.search import Search, Stage
from exactlp.methods.auto.stages.double_tableau import double_tableau
from exactlp.methods.auto.stages.exact_pivots import exact_pivots
from exactlp.methods.auto.stages.given_basis import given_basis
from exactlp.methods.auto.stages.highs_in_doubles import highs_in_doubles
from exactlp.methods.auto.stages.iterative_refinement import iterative_refinement
from exactlp.methods.auto.stages.least_violation import least_violation, least_violation_first
from exactlp.methods.auto.stages.long_chain import long_chain
from exactlp.methods.auto.stages.precision_boosting import boost_to_vertex, precision_boosting
from exactlp.methods.auto.stages.row_differences import row_differences
from exactlp.methods.auto.stages.row_generation import row_generation
from exactlp.methods.protocol import Formulation, Iterate, Run, Settings

STAGES: tuple[Stage, ...] = (
    given_basis,
    double_tableau,
    long_chain,
    least_violation_first,
    highs_in_doubles,
    iterative_refinement,
    row_generation,
    row_differences,
    least_violation,
    precision_boosting,
    exact_pivots,
)
# These follow if the accepted optimum is no vertex, because a free variable is left out of its basis.
VERTEX_STAGES: tuple[Stage, ...] = (boost_to_vertex, exact_pivots)


def run(model: Model, settings: Settings) -> Run:
    """Run the stages as a method. The guesses are not exact, so the only iterate is the final point."""
    yield Formulation("auto", to_model=tuple)
    outcome = (settings.resolve or Search(model, STAGES, VERTEX_STAGES, settings.basis).run)()
    if settings.traced and outcome.certificate.status != "infeasible":
        yield Iterate("iterate", 0, tuple(point_in(outcome.certificate).dense(len(model.column_names))))
    return outcome
