"""A certificate's proof in words, in the model's own names."""

from collections.abc import Callable, Sequence
from functools import partial
from itertools import count
from typing import NamedTuple

from gmpy2 import mpq

from exactlp.base.rationals import ONE, common_denominator, decimal_text, exact_text, integer_scale
from exactlp.base.runtime import watched
from exactlp.lp.certificate import (
    Certificate,
    has_point,
    multipliers_in,
    point_in,
    proven_range,
    ray_in,
    tree_in,
)
from exactlp.lp.derivation import READABLE, Derivation, length_of, may_be_readable, objective_terms
from exactlp.lp.model import Model
from exactlp.lp.vector import Vector
from exactlp.writeups.pages import Page, Summand, length_on_page
from exactlp.writeups.statement import counted, show_rows_along, show_rows_at, state_model

_LONGEST_CLAIM = 2_000  # The most characters of an optimum that are shown where its proof is left out.
_SOLVE = "exactlp solve MODEL{flags} --certificate {file}"
_CHECKS = "exactlp check {file} --model MODEL{flags}", "exactlp proof {file} --out proof.v", "coqc proof.v"

Writer = Callable[[Page], None]


class Proof(NamedTuple):
    text: str
    is_complete: bool = True


def proof_in_words(certificate: Certificate, page: Page | None = None, file: str | None = None) -> Proof:
    """Return the proof as plain text, or on another `page`. One too long to read only states its claim.

    A model that has no name is called by its `file`.
    """
    page, prove = page or Page(), _readable_proof(certificate)
    is_whole = prove is not None
    state_model(page, certificate.model, file, is_whole and certificate.status != "infeasible")
    page.part("Claim", _claim(page, certificate, is_whole))
    if prove is None:
        _refer_to_certificate(page, certificate)
    else:
        prove(page)
    return Proof(page.document(), is_whole)


def _readable_proof(certificate: Certificate) -> Writer | None:
    """Return what writes the proof, or None if that would be too long to read."""
    model = certificate.model
    if model.integral:
        prove = _integer_proof(certificate)
    else:
        prove = partial(_prove, certificate=certificate) if may_be_readable(certificate) else None
    if prove is None:
        return None
    objective = [] if certificate.status == "infeasible" else objective_terms(model)
    length = length_on_page(prove) + length_on_page(lambda page: page.show(page.sum(objective)))
    return prove if length <= READABLE else None


def _claim(page: Page, certificate: Certificate, is_whole: bool) -> str:
    model, (objective, bound) = certificate.model, proven_range(certificate)
    if certificate.status == "infeasible":
        return f"The model is infeasible: no point meets every row and bound{_and_is_whole(model)}."
    if certificate.status == "unbounded":
        return f"The model is unbounded: its objective has no {model.sense}imum."
    if objective is not None and objective == bound:
        return f"The {model.sense}imum is {_optimum(page, objective, is_whole)}."
    better = "at least" if model.sense == "min" else "at most"
    point = "It is not claimed that there is a feasible point."
    if objective is not None:
        point = f"Some feasible point has an objective of {_optimum(page, objective, is_whole)}."
    if bound is None:
        return f"{point} No bound on the objective is proven, since the search was stopped."
    proven = f"Every feasible point has an objective of {_optimum(page, bound, is_whole, better)}. {point}"
    return proven if objective is None else f"{proven} The {model.sense}imum lies between the two."


def _and_is_whole(model: Model) -> str:
    return " with whole values of the integer variables" if model.integral else ""


def _optimum(page: Page, value: mpq, is_whole: bool, relation: str = "exactly") -> str:
    exact = exact_text(value)
    if not is_whole and len(exact) > _LONGEST_CLAIM:
        rest = f"Its exact value takes {len(exact):,} characters, and is in the certificate"
        start = "" if relation == "exactly" else f"{relation} a number that is "
        return f"{start}{_in_decimals(page, value)}. {rest}"
    shown = f"{relation} {page.inline(page.number(value))}"
    return shown if exact == decimal_text(value) else f"{shown}, which is {_in_decimals(page, value)}"


def _in_decimals(page: Page, value: mpq) -> str:
    """Write a value rounded. Next to a whole number, say which side it is on, since the proof may turn on
    that.
    """
    rounded = mpq(text := decimal_text(value))
    side = "just under " if value < rounded else "just over "
    words = "" if rounded == value else side if text.lstrip("-").isdigit() else "about "
    return words + page.inline(text)


def _prove(page: Page, certificate: Certificate) -> None:
    model = certificate.model
    if certificate.status == "unbounded":
        _show_point(page, certificate, opens_proof=True)
        _follow_ray(page, model, ray_in(certificate))
        return
    derivation = Derivation(certificate)
    if derivation:
        _add_up(page, derivation)
    else:
        page.part("Proof", "The objective is the same at every point.")
    total = f"{page.sign(derivation.relation)} {page.number(derivation.total)}"
    if certificate.status == "infeasible":
        page.say("The variables cancel, which leaves")
        page.show(["0", total])
        page.say("That is false, so no point meets them all.")
        return
    if derivation:
        terms = objective_terms(model)
        optimum = page.number(derivation.total / derivation.scale + model.offset)
        if derivation.scale != 1 or model.offset:
            page.say("That gives")
            page.show([*page.multiple(derivation.scale, terms), total])
            page.say("So every feasible point has")
        else:
            page.say("That shows that every feasible point has")
        page.show([*page.sum(terms, model.offset), f"{page.sign(derivation.relation)} {optimum}"])
    if has_point(certificate):
        _show_point(page, certificate, ", and attains that value")


def _integer_proof(certificate: Certificate) -> Writer | None:
    """Return what writes an integer program's proof, or None if it is plainly too long."""
    from exactlp.writeups.case_words import prove_by_cases
    from exactlp.writeups.cases import Lemma, TooLarge, argument_of

    try:
        argument = argument_of(certificate)
    except TooLarge:
        return None
    terms = 0 if argument is None else (argument.proof if isinstance(argument, Lemma) else argument).terms
    if 4 * (terms + len(point_in(certificate).entries)) > READABLE:
        return None
    if certificate.status == "unbounded":
        return partial(_prove, certificate=certificate)
    objective, bound = proven_range(certificate)

    def prove(page: Page) -> None:
        if argument is not None:
            prove_by_cases(page, certificate.model, argument)
        elif bound is not None:
            page.part("Proof", "The objective is the same at every point.")
        elif objective is None:
            page.part("Proof", "There is nothing to prove.")
        if objective is not None:
            value = "that value" if objective == bound else f"the value {page.inline(page.number(objective))}"
            _show_point(page, certificate, f", and attains {value}", opens_proof=bound is None)

    return prove


def _show_point(page: Page, certificate: Certificate, attains: str = "", opens_proof: bool = False) -> None:
    model, point = certificate.model, point_in(certificate)
    subject, ending = ("This point", ":") if _support(point) else ("The point where every variable is 0", ".")
    text = f"{subject} meets every row and bound{_and_is_whole(model)}{attains}{ending}"
    if opens_proof:
        page.part("Proof", text)
    else:
        page.say(text)
    _list_values(page, model, point)
    show_rows_at(page, model, point)


def _support(vector: Vector) -> list[int]:
    return [j for j in sorted(vector.entries) if vector.entries[j]]


def _add_up(page: Page, derivation: Derivation) -> None:
    lines, steps = [], derivation.steps()
    for step in steps:
        multiplier, relation = step.line(derivation.direction)
        lines.append(Summand(multiplier, page.relation(*relation), step.source, step.item.name))
    turned = any(step.side != derivation.direction and not step.is_equation for step in steps)
    note = " Some are negated, so that all inequalities point the same way." if turned else ""
    page.part("Proof", f"Multiply these rows and bounds by the numbers before them, and add them.{note}")
    page.add_up(lines)


def _follow_ray(page: Page, model: Model, ray: Vector) -> None:
    """Show the ray as a step that can be repeated, in whole numbers if those are needed or no longer."""
    given = [ray.value(j) for j in ray.entries]
    whole = integer_scale(given)
    is_whole = model.integral or length_of([value * whole for value in given]) <= length_of(given)
    scale = whole if is_whole else ONE
    step = Vector({j: value * scale for j, value in zip(ray.entries, given, strict=True)})
    page.say("The point stays feasible after any number of these steps, since no row or bound opposes them:")
    _list_values(page, model, step, "changes by")
    show_rows_along(page, model, step)
    slope = step.dot(enumerate(column.cost for column in model.columns))
    change = f"{'raises' if slope > 0 else 'lowers'} the objective by {page.inline(page.number(abs(slope)))}"
    page.say(f"Each step {change}, so it {'rises' if slope > 0 else 'falls'} without limit.")


def _list_values(page: Page, model: Model, vector: Vector, verb: str = "") -> None:
    """List the nonzero values of a point, or with a `verb` those of a step along a ray."""
    indices, names = _support(vector), model.column_names
    if not indices:
        return
    values, symbol = [vector.value(j) for j in watched(indices)], _unused_symbol(names)
    common = mpq(common_denominator(values))
    numerators = [value * common for value in values]
    if length_of([*numerators, common]) + 2 * len(values) + 20 < length_of(values):
        texts = [f"{page.number(numerator)}/{symbol}" for numerator in numerators]
        ending = [[page.words("where"), symbol, f"= {page.number(common)}"]]
    else:
        texts, ending = list(map(page.number, values)), []
    relation = page.words(verb) if verb else "="
    lines = [[page.name(names[j]), f"{relation} {text}"] for j, text in zip(indices, texts, strict=True)]
    page.show(*lines, *ending)
    if len(values) < len(names):
        page.say(f"Every other variable {'stays as it is' if verb else 'is 0'}.")


def _unused_symbol(names: Sequence[str]) -> str:
    return next(symbol for primes in count() if (symbol := "d" + "'" * primes) not in names)


def _refer_to_certificate(page: Page, certificate: Certificate) -> None:
    model, tree = certificate.model, tree_in(certificate)
    values = f"gives a point with {counted(len(point_in(certificate).entries), 'value')}"
    parts = [values] if has_point(certificate) else []
    if certificate.status == "unbounded":
        parts.append(f"a direction with {len(ray_in(certificate).entries):,}")
    elif tree is None:
        parts.insert(0, f"adds up {counted(len(multipliers_in(certificate).entries), 'row')}")
    else:
        parts.insert(0, f"has a tree of {counted(tree.nodes, 'node')} beside the proofs of its cuts")
    file = "proof.json" if tree is None else "proof.cert"
    # Solving the model again would not prove the same gap or bound.
    is_repeatable = certificate.status not in ("within_gap", "limit", "bound")
    what = (
        "These commands write the certificate,"
        if is_repeatable
        else f"If it is saved as {file}, these commands"
    )
    page.part(
        "Proof",
        f"The proof is too long to read, and is left out: it {', and '.join(parts)}, in over {READABLE:,} "
        f"characters. The certificate holds all of it. {what} check it, and have Coq check it:",
    )
    flags = " --relax" if model.relaxed else ""
    if model.numbers == "binary":
        flags += " --numbers binary"
    commands = [_SOLVE, *_CHECKS] if is_repeatable else _CHECKS
    page.verbatim([command.format(flags=flags, file=file) for command in commands])
