"""The runs of one trace, taken in order, and the three ways in which they can fail to be a model's."""

from collections.abc import Callable, Sequence
from typing import TypeVar

from exactlp.theory.endings import Answer
from exactlp.theory.replay import Replay

Kind = TypeVar("Kind", bound=Replay)


class Fault(Exception):
    """The runs are not those of a whole solve. The message says why."""


class Unfinished(Fault):
    """The runs so far are in order, and the trace ends before the method does."""


class Foreign(Fault):
    """A run is on a problem that the model does not give."""


class Runs:
    """The replayed runs of a trace of this `version`. `given_start` is None if the trace does not tell."""

    def __init__(self, replays: Sequence[Replay], version: int, given_start: bool | None) -> None:
        self._replays, self.version, self.given_start, self.taken = replays, version, given_start, 0

    @property
    def upcoming(self) -> Replay | None:
        return self._replays[self.taken] if self.taken < len(self._replays) else None

    def take(self, kind: type[Kind], what: str) -> Kind:
        """Return the next run, which must be of this kind. `what` says which run is due."""
        if (run := self.upcoming) is None:
            raise Unfinished(f"{what} is missing")
        self.taken += 1
        if type(run) is not kind:
            raise Fault(f"run {self.taken} is not {what}")
        return run

    def require(self, condition: object, fault: str) -> None:
        """Raise a Fault about the last run that was taken, unless the condition holds."""
        if not condition:
            raise Fault(f"run {self.taken} {fault}")

    def require_problem(self, condition: object, what: str) -> None:
        if not condition:
            raise Foreign(f"run {self.taken} is not on {what}")

    def require_end(self, condition: object) -> None:
        """Require that the last run which was taken has ended. If it is the trace's last, it may be cut."""
        if not condition:
            raise (Unfinished if self.upcoming is None else Fault)(f"run {self.taken} stops before its end")

    def require_no_more(self) -> None:
        if self.upcoming is not None:
            raise Fault(f"run {self.taken + 1} follows the end of the method")


def first_to_hold(runs: Runs, ways: Sequence[Callable[[Runs], Answer]]) -> Answer:
    """Return the answer by the first of several ways to read the remaining runs, if any takes them all.

    Otherwise the trace is unfinished if some way finds it so, and else has the first way's fault.
    """
    first, faults = runs.taken, []
    for way in ways:
        runs.taken = first
        try:
            answer = way(runs)
            runs.require_no_more()
            return answer
        except Fault as fault:
            faults.append(fault)
    raise max(faults, key=lambda fault: isinstance(fault, Unfinished))
