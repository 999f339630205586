"""Name the true cause when a file fails as CPLEX LP because it is in another format, or holds no LP."""

import re
from collections.abc import Iterator

from exactlp.base.errors import InputError
from exactlp.base.rationals import quote
from exactlp.formats.models.source import SENSE, SEVERAL_OBJECTIVES, Source

# LINDO ends a row's name with a bracket. `2(x + y)` has an opening one, and `c: x)` is after a label.
LINDO_LABEL = re.compile(r"[^\s()+\-<>=:\\]+\s*\)(?!\S*\s*:)")

_SENSE = SENSE.pattern
_LINDO_SIGNS = {
    "a comment that starts with !": re.compile(r"(?:^|\s)!(?!=)"),
    "a TITLE": re.compile(r"^title\s+(?![-+<>=:])", re.IGNORECASE),
    "no line break before the keyword that starts the rows": re.compile(
        rf"^{_SENSE}\s[^:]*\s(?:subject\s+to|such\s+that|s\.t\.|st)(?:\s|$)", re.IGNORECASE
    ),
}
_LINDO_DECLARATION = re.compile(r"(?:free|gin|int(?:e|eger)?|slb|sub)\s+\S+(?:\s+\S+)?", re.IGNORECASE)
_LINGO = re.compile(rf"model\s*:$|(?:\[\w+\]\s*)?{_SENSE}\s*=", re.IGNORECASE)
_SPECIAL_ORDERED_SET = re.compile(r"(?:^|[\s:])(S[12])\s*::(?!.*[<>=])|\s=\s*(S[12])$", re.IGNORECASE)
_RANKED_OBJECTIVES = re.compile(r"^multi-objectives$|\bpriority\s*=\S+\s+weight\s*=", re.IGNORECASE)
_OBJECTIVE = re.compile(rf"{_SENSE}(?:$|[\s:](?!.*[<>=]))", re.IGNORECASE)


def lindo_error(source: Source, sign: str, line: int) -> InputError:
    remedy = "Write it as CPLEX LP, or have LINDO write it as MPS"
    return source.error(f"this seems to be LINDO's format, which is not read: it has {sign}. {remedy}", line)


def true_cause(source: Source, error: InputError) -> InputError:
    """Return the error to report for a file that could not be read, where the reader gave `error`."""
    texts = enumerate((whole.partition("\\")[0].strip() for whole in source.lines), 1)
    lines = [(line, text) for line, text in texts if text and text[0] not in "*#"]
    foreign = () if source.writer else _other_formats(lines, source)
    return next(iter(foreign), None) or next(_unsupported(lines, source, error.line or 0), error)


def _other_formats(lines: list[tuple[int, str]], source: Source) -> Iterator[InputError]:
    """Yield an error for each sign that the file is LINGO's or LINDO's."""
    code = [(line, text) for line, text in lines if not text.startswith("!")]
    for line, text in code[:1]:
        if match := _LINGO.match(text):
            remedy = "LINGO's format is not read, so have LINGO write the model as MPS"
            yield source.error(f"expected Minimize or Maximize, not {quote(match[0])}: {remedy}", line)
    # Only CPLEX's format ends a label with a colon. Such a file with a stray ! is not LINDO's.
    is_plain = not any(":" in text.partition("!")[0] for _, text in code if text[:5].lower() != "title")
    if not is_plain or not any(re.match(rf"{_SENSE}\b", text, re.IGNORECASE) for _, text in code[:2]):
        return
    ended = False
    for line, text in lines:
        if ended and _LINDO_DECLARATION.fullmatch(text):
            yield lindo_error(source, f"{quote(text)} after END", line)
        if match := LINDO_LABEL.match(text):
            yield lindo_error(source, f"the row label {quote(match[0])}", line)
        for sign, form in _LINDO_SIGNS.items():
            if form.search(text):
                yield lindo_error(source, sign, line)
        ended |= text.lower() == "end"


def _unsupported(lines: list[tuple[int, str]], source: Source, failed: int) -> Iterator[InputError]:
    """Yield an error for each form that no LP has, up to the line where the reader failed."""
    objectives = 0
    for line, text in lines:
        if line > failed or text.lower() == "end":
            return
        if match := _SPECIAL_ORDERED_SET.search(text):
            kind = quote(f"{match[1]}::" if match[1] else f"= {match[2]}")
            yield source.error(
                f"{kind} declares a special ordered set (SOS): only linear and integer programs are solved",
                line,
            )
        if _RANKED_OBJECTIVES.search(text):
            yield source.error(SEVERAL_OBJECTIVES, line)
        if _OBJECTIVE.match(text):
            objectives += 1
            # Further up, the word was read without a fault, so it is a variable's name.
            if objectives > 1 and line >= failed - 1:
                yield source.error(f"{SEVERAL_OBJECTIVES}: {quote(text)} starts another", line)
