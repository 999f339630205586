"""The results of the lemma checks: each exact value against its bound, and the table of them."""

import operator
from collections.abc import Mapping
from dataclasses import dataclass, replace
from fractions import Fraction

from gmpy2 import mpq, mpz

from exactlp.base.display import Displayed, Report, Table
from exactlp.base.rationals import decimal_text, exact_text, log2, to_fraction
from exactlp.theory.titles import AUDITS, BOUNDS

_RELATIONS = {"<": operator.lt, "≤": operator.le, "≥": operator.ge, ">": operator.gt, "=": operator.eq}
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
    """The result of `lemmas`. Printed, it is a table.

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
        """Whether no lemma fails. One that does not apply, or was left out, is no failure.

        >>> LemmaReport({}, (Lemma("left out", None), Lemma("true", True))).holds
        True
        """
        return all(lemma.holds is not False for lemma in self.lemmas)

    def _report(self, most: int | None = None) -> Report:
        headings = ("lemma", "value", "", "bound", "slack, bits", "holds")
        table = Table("lemmas", [_cells(lemma) for lemma in self.lemmas], headings)
        notes = Table("notes", [(lemma.name, lemma.note) for lemma in self.lemmas])
        facts = [("model", "the LP relaxation")] if self.relaxed else []
        return Report(facts + [(name, str(size)) for name, size in self.sizes.items()], [table, notes])


def _cells(lemma: Lemma) -> tuple[str, ...]:
    slack = "" if lemma.slack_bits is None else f"{lemma.slack_bits:.4g}"
    return lemma.name, _short(lemma.value), lemma.relation or "", _short(lemma.bound), slack, _verdict(lemma)


def _short(value: Fraction | None) -> str:
    exact = "" if value is None else exact_text(value)
    return exact if len(exact) <= 16 else f"≈ {decimal_text(value or 0, 9)}"


def _verdict(lemma: Lemma) -> str:
    if lemma.holds is None:
        return lemma.note.partition(":")[0]
    if not lemma.holds:
        return "NO" if lemma.step is None else f"NO, from step {lemma.step}"
    return "yes" if lemma.complete else "yes, on the part examined"
