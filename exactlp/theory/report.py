"""The results of the lemma checks: each exact value against its bound, and the table of them."""

import operator
from collections.abc import Mapping
from dataclasses import dataclass, replace
from fractions import Fraction

from gmpy2 import mpq, mpz

from exactlp.base.display import Displayed, Report, Table
from exactlp.base.rationals import decimal_text, exact_text, log2, to_fraction
from exactlp.theory.titles import AUDITS, BOUNDS, SIZES

_RELATIONS = {"<": operator.lt, "≤": operator.le, "≥": operator.ge, ">": operator.gt, "=": operator.eq}
_HEADINGS = ("claim", "value", "", "bound", "slack, bits", "holds")
_DIGITS = range(6, 37, 3)
Number = mpq | mpz | int


@dataclass(frozen=True, repr=False)
class Lemma:
    """One row of a LemmaReport: the claim `value` `relation` `bound`, under its `name`.

    `holds` is None where the lemma does not apply or was left out. `note` says what the value is, or why
    there is none. `complete` is false if only part of the vertices, subdeterminants or steps was examined.
    `step` is the first step of a run at which the lemma fails. `name` is for programs, and `title` says the
    claim in words. `audit` marks a check of our own constants or bookkeeping, which is not a paper's bound.

    >>> import exactlp
    >>> lemma = exactlp.lemmas(exactlp.read("examples/post-triangle.lp")).lemmas[2]
    >>> print(lemma.name, lemma.value, lemma.relation, lemma.bound, lemma.holds)
    2.7 subdeterminants 1 ≤ 64 True
    """

    name: str
    holds: bool | None
    value: Fraction | None = None
    relation: str | None = None
    bound: Fraction | None = None
    note: str = ""
    complete: bool = True
    step: int | None = None
    title: str = ""
    audit: bool = False

    def __post_init__(self) -> None:
        if not self.title:
            object.__setattr__(self, "title", BOUNDS.get(self.name) or AUDITS.get(self.name, self.name))
            object.__setattr__(self, "audit", self.audit or self.name in AUDITS)

    @property
    def slack_bits(self) -> float | None:
        """The log₂ of the room between the value and its bound. It is for reading, and decides nothing.

        It is None for an equation, and unless both numbers are positive.

        >>> Lemma("example", True, Fraction(1), "≤", Fraction(64)).slack_bits
        6.0
        """
        if self.relation == "=" or not self.value or not self.bound or min(self.value, self.bound) < 0:
            return None
        bits = log2(mpq(self.bound) / mpq(self.value))
        return (bits if self.relation in ("<", "≤") else -bits) + 0.0  # adding 0.0 turns −0.0 into 0.0

    def __repr__(self) -> str:
        return f"<Lemma {self.name}: {_verdict(self)}>"


def compare(
    name: str, value: Number, relation: str, bound: Number, note: str, complete: bool = True
) -> Lemma:
    """Return the row for the claim `value` `relation` `bound`, which is decided exactly."""
    holds = _RELATIONS[relation](mpq(value), mpq(bound))
    return Lemma(name, holds, to_fraction(mpq(value)), relation, to_fraction(mpq(bound)), note, complete)


def not_applicable(name: str, reason: str) -> Lemma:
    return Lemma(name, None, note=f"not applicable: {reason}")


def left_out(name: str, reason: str) -> Lemma:
    return Lemma(name, None, note=f"left out: {reason}", complete=False)


def in_run(lemma: Lemma, number: int) -> Lemma:
    """Return the row as it is called in a trace's run of this number, counted from 1."""
    suffix = "" if number == 1 else f", run {number}"
    return replace(lemma, name=lemma.name + suffix, title=lemma.title + suffix)


class Tally:
    """One inequality along a run: its worst value, and the first step that breaks it."""

    def __init__(self, name: str, relation: str, bound: Number, meaning: str) -> None:
        self.name, self.relation, self.bound, self.meaning = name, relation, mpq(bound), meaning
        self.worst: mpq | None = None
        self.failed_at: int | None = None

    def see(self, value: Number, step: int) -> bool:
        """Record the value at this step, and return whether it is within the bound."""
        exact, within = mpq(value), _RELATIONS[self.relation]
        if self.worst is None or within(self.worst, exact):
            self.worst = exact
        holds: bool = within(exact, self.bound)
        if not holds and self.failed_at is None:
            self.failed_at = step
        return holds

    def lemma(self, steps: str, complete: bool) -> Lemma:
        """Return the row for the worst value. `steps` says in words which steps were seen."""
        if self.worst is None:
            return not_applicable(self.name, "the run has no such step")
        first = "" if self.failed_at is None else f"; first broken at step {self.failed_at}"
        note = f"{self.meaning}, over {steps}{first}"
        found = compare(self.name, self.worst, self.relation, self.bound, note, complete)
        return replace(found, step=self.failed_at)


@dataclass(frozen=True, repr=False)
class LemmaReport(Displayed):
    """The result of `lemmas`. Printed, it is a table of the papers' bounds, with the audits in one line.

    `sizes` has the model's size L by each definition, and `lemmas` has a Lemma for each row. `relaxed` says
    that the model is the LP relaxation of an integer program. `complete` is false if a trace ends before its
    run does, so that the rows say nothing about the rest of the run.

    >>> import exactlp
    >>> report = exactlp.lemmas(exactlp.read("examples/post-triangle.lp"))
    >>> report.lemmas[:2]
    (<Lemma L ≤ L̃: yes>, <Lemma 2.6 size: yes>)
    """

    sizes: Mapping[str, int]
    lemmas: tuple[Lemma, ...]
    relaxed: bool = False
    complete: bool = True

    @property
    def holds(self) -> bool:
        """Whether no lemma fails and no trace is cut short. A lemma that is left out is no failure.

        >>> LemmaReport({}, (Lemma("left out", None), Lemma("true", True))).holds
        True
        """
        return self.complete and all(lemma.holds is not False for lemma in self.lemmas)

    def _report(self, most: int | None = None) -> Report:
        """Show the papers' bounds, then each audit that failed or was left out, and count the others."""
        bounds = [lemma for lemma in self.lemmas if not lemma.audit]
        audits = [lemma for lemma in self.lemmas if lemma.audit]
        shown = bounds + [audit for audit in audits if audit.holds is False or _is_left_out(audit)]
        rows = [_cells(lemma) for lemma in shown]
        if passed := [audit for audit in audits if audit.holds]:
            title = f"{len(passed)} {'other ' if len(shown) > len(bounds) else ''}audit"
            title += f"{'s' if len(passed) > 1 else ''} of constants and bookkeeping"
            rows.append(_cells(Lemma(title, True, complete=all(audit.complete for audit in passed))))
        caption = "the papers' bounds" if bounds else "checks"
        if any(lemma.name[:1].isdigit() for lemma in bounds):
            caption += ", numbered as in Montoro and others"
        tables = [
            Table(caption, rows, _HEADINGS),
            Table("sizes, in bits", [(SIZES.get(key, key), str(L)) for key, L in self.sizes.items()]),
            Table("what is compared", [(lemma.title, lemma.note) for lemma in shown]),
        ]
        facts = [("model", "the LP relaxation")] if self.relaxed else []
        if not self.complete:
            facts.append(("trace", "incomplete: it ends before its run does"))
        return Report([*facts, ("result", self._result())], [table for table in tables if table.rows])

    def _result(self) -> str:
        made = [lemma for lemma in self.lemmas if lemma.holds is not None]
        if failed := sum(not lemma.holds for lemma in made):
            return f"NO: {failed} of {len(made)} checks failed"
        if not self.complete:
            return "not proven: no check fails as far as the trace goes"
        if not made:
            return "nothing was checked"
        partial = sum(not lemma.complete for lemma in self.lemmas)
        return f"no check fails; {partial} left out or made in part" if partial else "every check holds"


def _is_left_out(lemma: Lemma) -> bool:
    return lemma.holds is None and not lemma.complete


def _cells(lemma: Lemma) -> tuple[str, ...]:
    # A claim that nothing is wrong has the figures 0 ≤ 0, which would tell a reader nothing.
    if lemma.value is None or lemma.bound is None or (lemma.holds and lemma.value == lemma.bound == 0):
        return lemma.title, "", "", "", "", _verdict(lemma)
    value, bound = _told_apart(lemma.value, lemma.bound)
    slack = "" if lemma.slack_bits is None else f"{lemma.slack_bits:.4g}"
    return lemma.title, value, lemma.relation or "", bound, slack, _verdict(lemma)


def _told_apart(value: Fraction, bound: Fraction) -> tuple[str, str]:
    """Return both numbers as text. A long one is rounded, to more digits if they would look the same."""
    enough = (digits for digits in _DIGITS if decimal_text(value, digits) != decimal_text(bound, digits))
    digits = next(enough, _DIGITS[0])
    return _short(value, digits), _short(bound, digits)


def _short(value: Fraction, digits: int) -> str:
    exact = exact_text(value)
    return exact if len(exact) <= 16 else f"≈ {decimal_text(value, digits)}"


def _verdict(lemma: Lemma) -> str:
    if lemma.holds is None:
        return lemma.note.partition(":")[0]
    if not lemma.holds:
        return "NO" if lemma.step is None else f"NO, from step {lemma.step}"
    return "yes" if lemma.complete else "yes, on the part examined"
