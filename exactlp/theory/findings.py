"""A lemma's exact value against its bound, and the table of them."""

import operator
from collections.abc import Mapping
from dataclasses import dataclass, replace
from fractions import Fraction

from gmpy2 import mpq, mpz

from exactlp.base.display import Displayed, Report, Table
from exactlp.base.rationals import decimal_text, exact_text, log2, to_fraction

_RELATIONS = {"<": operator.lt, "≤": operator.le, "≥": operator.ge, ">": operator.gt, "=": operator.eq}
Number = mpq | mpz | int


@dataclass(frozen=True, repr=False)
class Lemma:
    """`value` `relation` `bound`, and whether that `holds`: None where the lemma does not apply.

    `note` says what the value is, or why there is none. `complete` is false if only part of the vertices,
    subdeterminants or steps was examined. `step` is the first step of a run at which the lemma fails.
    """

    name: str
    holds: bool | None
    value: Fraction | None = None
    relation: str | None = None
    bound: Fraction | None = None
    note: str = ""
    complete: bool = True
    step: int | None = None

    @property
    def slack_bits(self) -> float | None:
        """log₂ of the room between a positive value and its bound. It is for reading, and decides nothing."""
        if self.value is None or self.bound is None or min(self.value, self.bound) <= 0:
            return None
        if self.relation == "=":
            return None
        bits = log2(mpq(self.bound) / mpq(self.value))
        return (bits if self.relation in ("<", "≤") else -bits) + 0.0

    def __repr__(self) -> str:
        return f"<Lemma {self.name}: {_verdict(self)}>"


def compare(
    name: str, value: Number, relation: str, bound: Number, note: str, complete: bool = True
) -> Lemma:
    holds = _RELATIONS[relation](mpq(value), mpq(bound))
    return Lemma(name, holds, to_fraction(mpq(value)), relation, to_fraction(mpq(bound)), note, complete)


def not_applicable(name: str, reason: str) -> Lemma:
    return Lemma(name, None, note=f"not applicable: {reason}")


def left_out(name: str, reason: str) -> Lemma:
    return Lemma(name, None, note=f"left out: {reason}", complete=False)


class Tally:
    """One inequality along a run: its worst value, and the first step that breaks it."""

    def __init__(self, name: str, relation: str, bound: Number, meaning: str) -> None:
        self.name, self.relation, self.bound, self.meaning = name, relation, mpq(bound), meaning
        self.worst: mpq | None = None
        self.failed_at: int | None = None

    def see(self, value: Number, step: int) -> bool:
        exact, within = mpq(value), _RELATIONS[self.relation]
        if self.worst is None or within(self.worst, exact):
            self.worst = exact
        holds: bool = within(exact, self.bound)
        if not holds and self.failed_at is None:
            self.failed_at = step
        return holds

    def lemma(self, steps: str, complete: bool) -> Lemma:
        if self.worst is None:
            return not_applicable(self.name, "the run has no such step")
        first = "" if self.failed_at is None else f"; first broken at step {self.failed_at}"
        found = compare(
            self.name, self.worst, self.relation, self.bound, f"{self.meaning}, over {steps}{first}", complete
        )
        return replace(found, step=self.failed_at)


@dataclass(frozen=True, repr=False)
class LemmaReport(Displayed):
    """`sizes` has L by each definition. `holds` is true if no lemma fails."""

    sizes: Mapping[str, int]
    lemmas: tuple[Lemma, ...]
    relaxed: bool = False

    @property
    def holds(self) -> bool:
        return all(lemma.holds is not False for lemma in self.lemmas)

    def _report(self, most: int | None = None) -> Report:
        def number(value: Fraction | None) -> str:
            exact = "" if value is None else exact_text(value)
            return exact if len(exact) <= 16 else f"≈ {decimal_text(value or 0, 9)}"

        rows = [
            (
                x.name,
                number(x.value),
                x.relation or "",
                number(x.bound),
                "" if x.slack_bits is None else f"{x.slack_bits:.4g}",
                _verdict(x),
            )
            for x in self.lemmas
        ]
        table = Table("lemmas", rows, ("lemma", "value", "", "bound", "slack, bits", "holds"))
        notes = Table("notes", [(lemma.name, lemma.note) for lemma in self.lemmas])
        facts = [(name, str(size)) for name, size in self.sizes.items()]
        return Report([("model", "the LP relaxation")] * self.relaxed + facts, [table, notes])


def _verdict(lemma: Lemma) -> str:
    if lemma.holds is None:
        return lemma.note.partition(":")[0]
    if not lemma.holds:
        return "NO" if lemma.step is None else f"NO, from step {lemma.step}"
    return "yes" if lemma.complete else "yes, on the part examined"
