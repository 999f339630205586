"""What the replays of a run share: its header's keys, the order of its lines, and its rows of the report."""

from collections.abc import Collection

from exactlp.base.errors import InputError
from exactlp.base.rationals import quote
from exactlp.methods.protocol import Formulation, Iterate, Point
from exactlp.theory.report import Lemma, Number, Tally

# A note is a string unless it is listed here.
_NOTE_TYPES = {"textbook": bool, "balanced": bool, "radius_bits": int, "relaxation_bits": int}
_NEW_NOTES = ("form", "balanced", "radius", "origin", "theta")  # which version 1 does not have


class Replay:
    """The checks on one run. `see` takes its lines in order, and `lemmas` then gives the results.

    A subclass makes a Tally for each inequality that must hold along the run, and calls `require` for what
    is simply so or not. `title` starts each row's name, and `version` is the trace's.
    """

    def __init__(self, formulation: Formulation, title: str, version: int) -> None:
        self.formulation, self.title, self.version = formulation, title, version
        self.textbook = formulation.notes.get("textbook") is True
        self.steps = -1
        self.last: Point | None = None  # the point on the last line
        self.purified: Point | None = None
        self.stated: list[Lemma] = []  # about the run's first line, before any step
        self.tallies: list[Tally] = []
        meaning = "how far k is from the count of iterates"
        self.numbering = Tally(f"{formulation.method} step numbers", "≤", 0, meaning)
        self.lines = Tally(f"{title} lines", "≤", 0, "1 if the method does not write such a line there")

    def tally(self, name: str, relation: str, bound: Number, meaning: str) -> Tally:
        """Start a tally that will be a row of the report, and return it."""
        self.tallies.append(Tally(name, relation, bound, meaning))
        return self.tallies[-1]

    def require(self, condition: object, fault: str) -> bool:
        """Record whether a condition on the run's lines holds, and return that. The first fault is shown."""
        if not condition and self.lines.failed_at is None:
            self.lines.meaning = fault
        return self.lines.see(not condition, max(self.steps, 0))

    def require_header(
        self, fields: Collection[str], notes: Collection[str], options: Collection[str]
    ) -> None:
        """Raise InputError unless the header has just these `fields` and `notes`, and perhaps `options`."""
        run = self.formulation
        for key in ("L", "iteration_bound", "A", "b", "c"):
            if (getattr(run, key) is not None) != (key in fields):
                raise InputError(f"a run of {run.method} {'needs' if key in fields else 'has no'} {key}")
        if missing := [key for key in notes if key not in run.notes]:
            raise InputError(f"a run of {run.method} needs {missing[0]}")
        for key, value in run.notes.items():
            if key not in (*notes, *options) or (self.version == 1 and key in _NEW_NOTES):
                raise InputError(f"a run of {run.method} has no {quote(key)} in version {self.version}")
            if type(value) is not (kind := _NOTE_TYPES.get(key, str)):
                wanted = {bool: "true or false", int: "a whole number", str: "a string"}[kind]
                raise InputError(f"{key} must be {wanted}")

    def see(self, line: Iterate) -> None:
        """Check the next line."""
        has_ellipsoid = line.Q is not None or line.cut is not None
        if has_ellipsoid and (self.formulation.method, line.phase) != ("ellipsoid", "iterate"):
            raise InputError(f"step {line.k} has a Q or a cut, which only an ellipsoid's iterate has")
        if self.last is not None and len(line.x) != len(self.last):
            raise InputError(f"step {line.k} has {len(line.x)} coordinates where {len(self.last)} are needed")
        if line.phase == "start":
            self.see_start(line)
        elif line.phase == "iterate":
            self.require(self.purified is None, "an iterate follows purification")
            self.count(line.k)
            self.see_iterate(line)
        else:
            self.require(self.steps >= 0, "purification comes before any iterate")
            self.see_purified(line)
            self.purified = line.x
        self.last = line.x

    def count(self, k: int) -> None:
        """Count one more iterate, whose line gives it the number k."""
        self.steps += 1
        self.numbering.see(abs(k - self.steps), k)

    def see_start(self, line: Iterate) -> None:
        self.require(False, "this run has no line of the phase start")

    def see_iterate(self, line: Iterate) -> None:
        raise NotImplementedError

    def see_purified(self, line: Iterate) -> None:
        self.require(False, "this run has no line of the phase purify")

    def lemmas(self, complete: bool) -> list[Lemma]:
        """Return the report's rows. `complete` says that every step of the run was seen."""
        steps = f"{'all' if complete else 'only the first'} {max(self.steps, 0)} steps"
        broken = [tally for tally in (self.numbering, self.lines) if tally.failed_at is not None]
        return [*self.stated, *(tally.lemma(steps, complete) for tally in (*self.tallies, *broken))]
