"""One run of `auto`: the state that its stages share, and the loop that puts their guesses to the test."""

from collections.abc import Callable, Iterable, Iterator, Sequence
from typing import TYPE_CHECKING

from exactlp.lp.basis import Basis
from exactlp.lp.model import Model
from exactlp.methods.auto.guess import Factors, Guess, is_short_of_vertex, try_guess
from exactlp.methods.protocol import Outcome
from exactlp.methods.simplex.form import Form

if TYPE_CHECKING:
    from exactlp.methods.auto.highs.loaded import LoadedHighs

# A stage yields guesses, or None for a try that failed. One that has had its answer checked yields an
# Outcome.
Stage = Callable[["Search"], Iterable[Guess | Outcome | None]]


class Search:
    """The search for a certificate of `model`, by `stages` and then `vertex_stages`, from the basis `start`.

    `basis` is the latest basis, or None before the first, and `tried` is the last guess that was solved
    exactly. A workspace hands in the `factors` and the `highs` of its last solve. A search `is_part` if
    another one made it, to solve a model made of its rows.
    """

    def __init__(
        self,
        model: Model,
        stages: Sequence[Stage],
        vertex_stages: Sequence[Stage] = (),
        start: Basis | None = None,
        *,
        factors: Factors | None = None,
        highs: "LoadedHighs | None" = None,
        is_part: bool = False,
    ) -> None:
        self.form, self.stages, self.vertex_stages = Form(model), stages, vertex_stages
        self.basis, self.factors, self.highs, self.is_part = start, factors or Factors(), highs, is_part
        self.size = self.form.m * self.form.n
        self.iterations = 0
        self.tried: Guess | None = None

    @property
    def start(self) -> Basis:
        """The latest basis, or else the one of all the rows."""
        return self.basis or self.form.slack_basis()

    def run(self) -> Outcome:
        """The first certificate that the checker accepts, or a later one if its optimum is no vertex."""
        outcome = next(self._accepted(self.stages), None)
        if outcome is None:
            raise RuntimeError("no stage reached a certificate")
        later = self._accepted(self.vertex_stages)
        while not self._is_final(outcome) and (better := next(later, None)):
            outcome = better
        return outcome

    def solve_part(self, model: Model, start: Basis | None) -> Outcome:
        """Solve a model that is made of this one's rows, by the same stages."""
        return Search(model, self.stages, self.vertex_stages, start, is_part=True).run()

    def _accepted(self, stages: Sequence[Stage]) -> Iterator[Outcome]:
        for guess in filter(None, (guess for stage in stages for guess in stage(self))):
            self.basis, self.iterations = guess.basis, self.iterations + guess.iterations
            if isinstance(guess, Outcome):
                yield guess._replace(iterations=self.iterations)
            elif not guess.doubtful and not guess.repeats(self.tried):
                self.tried = guess
                if certificate := try_guess(self.form, guess, self.factors):
                    yield Outcome(certificate, self.iterations, guess.basis)

    def _is_final(self, outcome: Outcome) -> bool:
        if outcome.certificate.status != "optimal":
            return True
        return outcome.basis is not None and not is_short_of_vertex(self.form, outcome.basis, self.factors)
