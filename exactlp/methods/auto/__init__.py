"""`auto`: the exact simplex method, started from a guessed basis.

Guesses come in order of cost, each from the one before, and the first whose exact values the checker
accepts is the answer. If none is, exact pivots finish from the last basis.
"""

from collections.abc import Iterator

from exactlp.base.runtime import without_collecting
from exactlp.lp.basis import Basis
from exactlp.lp.certificate import evidence, try_prove
from exactlp.lp.model import Model
from exactlp.methods import simplex
from exactlp.methods.auto import tableau
from exactlp.methods.auto.elastic import Elastic
from exactlp.methods.auto.guess import Guess, Trial, try_guess
from exactlp.methods.auto.scaling import balance
from exactlp.methods.auto.tall import solve_by_rows
from exactlp.methods.memory import Memory
from exactlp.methods.protocol import Formulation, Iterate, Outcome, Run, Settings, finish
from exactlp.methods.simplex.form import Form

# Sizes are rows × columns. Up to here a tableau in doubles takes less than importing HiGHS does (0.1 s).
_TABLEAU_UP_TO = 12_000
# A dense MPFR pivot costs 0.2 µs a cell. On a dense model that is 10 to 25 times less than an exact pivot;
# on one with 2.5% nonzeros it is 10 times more.
_BOOST_UP_TO, _BOOST_FROM_PERCENT = 2_000_000, 10
# Up to here boosting is cheaper than rounds of refinement, which fail on the ill-conditioned anyway.
_BOOST_FIRST_UP_TO = 20_000
_PRECISIONS = (256, 1024, 4096)
_REFINEMENTS = 12
_TALL_FROM_ROWS, _TALL_FROM_RATIO = 100, 4


def run(model: Model, settings: Settings) -> Run:
    """The guesses are not exact, so the only iterate is the final point."""
    yield Formulation("auto", to_model=tuple)
    with without_collecting():
        outcome = _Search(model, settings.basis, settings.memory).run()
    if settings.traced and outcome.certificate.status != "infeasible":
        point, _, _ = evidence(outcome.certificate)
        yield Iterate("iterate", 0, tuple(point.dense(len(model.columns))))
    return outcome


class _Search:
    def __init__(
        self, model: Model, start: Basis | None, memory: Memory | None = None, *, whole: bool = True
    ) -> None:
        """A model that is not `whole` is one that a search made, and is not reformulated again."""
        self.form, self.basis, self.whole = Form(model), start, whole
        self.memory = memory or Memory(in_series=False)
        self.size = self.form.m * self.form.n
        self.guess: Guess | None = None
        self.trial = Trial()
        self.iterations = 0

    def run(self) -> Outcome:
        found = self.first_accepted()
        # With a free variable left nonbasic, an optimal point need not be a vertex yet.
        if found and (
            found.certificate.status != "optimal"
            or not self.form.loose_variables(self.basis.basic if self.basis else ())
        ):
            return found
        outcome = finish(simplex.run(self.form.model, Settings(basis=self.basis)))
        return outcome._replace(iterations=self.iterations + outcome.iterations)

    def first_accepted(self) -> Outcome | None:
        for guess in self.guesses():
            if isinstance(guess, Outcome):
                self.basis, self.iterations = guess.basis, self.iterations + guess.iterations
                return guess._replace(iterations=self.iterations)
            if guess is not None and (self.guess is None or guess[:3] != self.guess[:3]):
                self.guess, self.basis, self.trial = (
                    guess,
                    guess.basis,
                    try_guess(self.form, guess, self.memory),
                )
                self.iterations += guess.iterations
                if self.trial.certificate is not None:
                    return Outcome(self.trial.certificate, self.iterations, guess.basis)
        return None

    def guesses(self) -> Iterator[Guess | Outcome | None]:
        form = self.form
        # After an edit the basis is seldom optimal, which HiGHS sees at a fraction of an exact solve's cost.
        if (
            self.basis is not None
            and self.whole
            and (not self.memory.in_series or self.size <= _TABLEAU_UP_TO)
        ):
            yield Guess("optimal", self.basis, {}, 0)
        if self.size <= _TABLEAU_UP_TO:
            yield tableau.guess_in_doubles(form, self.basis)
        else:
            yield from self.guesses_of_highs()
        dense = 100 * form.model.nonzeros >= _BOOST_FROM_PERCENT * self.size
        if self.size <= (_BOOST_UP_TO if dense else _TABLEAU_UP_TO):
            scaling = balance(form)
            for bits in _PRECISIONS:
                yield tableau.guess_in_bits(form, scaling, self.basis, bits)

    def guesses_of_highs(self) -> Iterator[Guess | Outcome | None]:
        from exactlp.methods.auto import floats, highs, refinement

        form = self.form
        if not self.memory.in_series:
            yield highs.guess_with_highs(formulation := floats.in_floats(form), self.basis)
        else:
            formulation, guess = highs.guess_again(form, self.basis, self.memory)
            yield guess
        if self.whole and form.m >= max(_TALL_FROM_ROWS, _TALL_FROM_RATIO * form.n):
            yield solve_by_rows(form.model, self.basis or form.slack_basis(), _solve_part)
        if self.size <= _BOOST_FIRST_UP_TO:
            return
        for _ in range(_REFINEMENTS):
            before, (_, x, y) = self.guess, self.trial
            if before is not None and x is not None and y is not None:
                yield refinement.refine(form, formulation, before.basis, x, y)
            if self.guess is before:
                break
        if self.whole and (self.guess is None or self.guess.status == "infeasible"):
            yield self.least_violation()

    def least_violation(self) -> Guess | Outcome | None:
        """Either Farkas multipliers, or a feasible basis to go on from."""
        elastic = Elastic(self.form.model)
        certificate, iterations, basis = _solve_part(elastic.model, None)
        basis = basis and elastic.original_basis(basis)
        if proof := try_prove(self.form.model, "infeasible", multipliers=evidence(certificate)[1]):
            return Outcome(proof, iterations, basis)
        return basis and Guess("optimal", basis, {}, iterations)


def _solve_part(model: Model, start: Basis | None) -> Outcome:
    return _Search(model, start, whole=False).run()
