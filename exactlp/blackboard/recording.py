"""Keep those iterates of a run that its working shows: all of a short run, and the ends of a long one."""

from collections import deque
from collections.abc import Callable, Iterable, Iterator
from itertools import pairwise

from exactlp.base.runtime import checkpoint
from exactlp.blackboard.blocks import Block, Heading
from exactlp.methods.protocol import Formulation, Iterate, Phase, Recorder

# A run of more steps than this shows only its first and last few.
_WHOLE_UP_TO, _FIRST, _LAST = 8, 3, 2


class Excerpt:
    """The iterates of one phase. Unless `whole`, those in the middle of a long run are not kept."""

    def __init__(self, phase: Phase, whole: bool) -> None:
        self.phase, self._whole, self.steps = phase, whole, -1
        self.first: list[Iterate] = []
        self._last: deque[Iterate] = deque(maxlen=_LAST + 1)

    def add(self, iterate: Iterate) -> None:
        self.steps += 1
        self._last.append(iterate)
        if self._whole or self.steps <= _WHOLE_UP_TO:
            self.first.append(iterate)

    @property
    def last(self) -> Iterate:
        return self._last[-1]

    def worked(
        self, step: Callable[[Iterate, Iterate], Iterable[Block]], noun: str = "Steps"
    ) -> Iterator[Block]:
        """Yield the working of each kept step, from its two ends, and say which steps are left out."""
        is_short = len(self.first) > self.steps
        for before, after in pairwise(self.first if is_short else self.first[: _FIRST + 1]):
            checkpoint()
            yield from step(before, after)
        if not is_short:
            yield Heading(2, (f"{noun} {self.first[_FIRST + 1].k} to {self._last[0].k} are left out",))
            for before, after in pairwise(self._last):
                yield from step(before, after)


class Run:
    """A formulation with an Excerpt for each phase. A start has two, if its numbering begins anew."""

    def __init__(self, formulation: Formulation, whole: bool) -> None:
        self.formulation, self.whole = formulation, whole
        self.excerpts: list[Excerpt] = []

    def of(self, phase: Phase) -> list[Excerpt]:
        return [excerpt for excerpt in self.excerpts if excerpt.phase == phase]

    def add(self, iterate: Iterate) -> None:
        if not self.of(iterate.phase) or (iterate.phase == "start" and not iterate.k):
            self.excerpts.append(Excerpt(iterate.phase, self.whole))
        self.of(iterate.phase)[-1].add(iterate)


class Recording:
    """A recorder, which keeps a Run for each formulation, and passes each event on to `also`."""

    def __init__(self, whole: bool, also: Recorder | None) -> None:
        self._whole, self._also, self.runs = whole, also, list[Run]()

    def __call__(self, event: Formulation | Iterate) -> None:
        if isinstance(event, Formulation):
            self.runs.append(Run(event, self._whole))
        else:
            self.runs[-1].add(event)
        if self._also is not None:
            self._also(event)
