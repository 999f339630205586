"""What an MPS file means beyond the format: the habits of its writer, and the slips of a typist."""

import re
from collections.abc import Sequence
from dataclasses import replace
from itertools import takewhile
from os.path import commonprefix

from exactlp.base.rationals import short_text
from exactlp.formats.models.source import Source
from exactlp.formats.vendors import VENDORS
from exactlp.lp.model import Model, with_objective

_MENTIONS_MAXIMISING = (
    r"\*.*(\bmaximi[sz]|\b(sense|objsense|direction|objective)\b.*\bmax(imum)?\b).*|\*\s*max\s*(:.*)?"
)


def as_its_writer_meant(model: Model, source: Source, sense_given: bool, constant_line: int) -> Model:
    """Return the model as its writer meant it, given the standard reading of the file.

    In that reading, the objective's RHS is its constant, negated.
    """
    writer = source.writer
    if model.offset and model.sense in writer.rhs_is_constant:
        model = with_objective(model, model.sense, -model.offset)
        message = f"the objective's constant is {short_text(model.offset)}, as {writer.name} means this RHS"
        source.warn("constant", f"{message}; other readers take {short_text(-model.offset)}", constant_line)
    if writer.column_count_comment:
        _check_cut_names(model, source)
    return model if sense_given else _with_commented_sense(model, source)


def _with_commented_sense(model: Model, source: Source) -> Model:
    """Follow a comment by which a writer says that the model is maximised, though it has no OBJSENSE."""
    for vendor in VENDORS.values():
        if vendor.maximised_comment and (line := _comment(source, vendor.maximised_comment)):
            writer, is_negated = vendor.name, vendor.comment_negates
            change = ": the costs are negated and maximised" if is_negated else ", and the model maximised"
            source.warn("sense", f"{writer}'s comment is followed{change}; other readers minimise", line)
            if is_negated:
                columns = tuple([column._replace(cost=-column.cost) for column in model.columns])
                model = replace(model, columns=columns, offset=-model.offset)
            return with_objective(model, "max", model.offset)
    if line := _comment(source, _MENTIONS_MAXIMISING):
        message = "this comment speaks of maximising, but the model is minimised, as the file has no OBJSENSE"
        source.warn("sense", message, line)
    return model


def _comment(source: Source, pattern: str) -> int:
    """Return the number of the line before the ROWS section that is this comment, or 0."""
    head = takewhile(lambda text: text.upper() != "ROWS", (" ".join(text.split()) for text in source.lines))
    comments = ((line, text) for line, text in enumerate(head, 1) if text.startswith("*"))
    return next((line for line, text in comments if re.fullmatch(pattern, text, re.IGNORECASE)), 0)


def _check_cut_names(model: Model, source: Source) -> None:
    """Warn if the writer counts more columns than its file has, and may have cut two names to one."""
    line = _comment(source, source.writer.column_count_comment)
    stated = int(re.sub("[^0-9]", "", source.lines[line - 1])) if line else 0
    longest = max((len(name.encode()) for name in model.column_names), default=0)
    if stated > len(model.column_names) and longest == 8:
        counts = f"{source.writer.name} counts {stated} columns, and the file has {len(model.column_names)}"
        causes = "it may have left out unused ones, or cut two names to the same eight characters"
        source.warn("cut", f"{counts}: {causes}", line)


def misspelled(name: str, candidates: Sequence[str]) -> str | None:
    """Return a candidate that differs from the name only in case, by one character, or by a swap of two."""
    typed = name.casefold()
    for candidate in sorted(candidates, key=lambda other: other.casefold() != typed):
        meant = candidate.casefold()
        k = len(commonprefix([typed, meant]))  # noqa: RUF071 (These are names, not paths.)
        a, b = typed[k:], meant[k:]
        if a[1:] in (b, b[1:]) or a == b[1:] or a == b[1:2] + b[:1] + b[2:]:
            return candidate
    return None
