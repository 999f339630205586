"""Text that is no part of an MPS model: what follows ENDATA, and comments at the ends of lines."""

import re
from collections.abc import Container, Iterable

from exactlp.base.rationals import quote
from exactlp.formats.models.source import SENSE, Source

_NUMBER = r"[-+−]?(?:[0-9]+\.?[0-9]*|\.[0-9]+)(?:[eEdD][-+]?[0-9]+|/[0-9]+)?"
_ANOTHER_MODEL = rf"(?i){SENSE.pattern}\s*(:.*)?|subject\s+to|NAME\s+\S+"
_MARK = r"[*#!;%\\]|//|/\*|--|<-"
_COMMENT_MARK = rf"(?<=\S)\s+(?:{_MARK})"
_BOUND_WITHOUT_VALUE = ("MI", "PL", "FR", "BV")


def check_trailer(
    texts: Iterable[tuple[int, str]], columns: Container[str], rows: Container[str], source: Source
) -> None:
    """Pass over what follows ENDATA, as other readers do, but refuse what may be a lost part of the model.

    Under a heading, a column with one number is a branching priority or the like, which changes no model.
    """
    heading = ""
    for line, text in texts:
        fields = text.split()
        is_hint = len(fields) == 2 and fields[0] in columns and _is_number(fields[1])
        if text.upper() == "IMPORTANCES" or (is_hint and heading == "IMPORTANCES"):
            heading = "IMPORTANCES"
            continue
        if re.fullmatch(_ANOTHER_MODEL, text):
            raise source.error(f"{quote(text)} follows ENDATA, and may start a second model", line)
        if not (is_hint and heading) and _is_record(fields, columns, rows):
            raise source.error(f"{quote(text)} follows ENDATA, and may be a part of the model", line)
        if len(fields) == 1:
            heading = text.upper()
        source.warn("trailer", f"{quote(text)} follows ENDATA, and is ignored", line)


def _is_record(fields: list[str], columns: Container[str], rows: Container[str]) -> bool:
    """Return whether the fields are like a section's: a name of the model's, with a value or a type."""
    names_something = any(field in columns or field in rows for field in fields[:-1])
    if _is_number(fields[-1]):
        return names_something and len(fields) <= 6
    is_row = len(fields) == 2 and fields[0] in ("N", "L", "G", "E")
    return is_row or (fields[0].upper() in _BOUND_WITHOUT_VALUE and fields[-1] in columns)


def _is_number(word: str) -> bool:
    return bool(re.fullmatch(_NUMBER, word))


def is_comment_mark(word: str) -> bool:
    return bool(re.fullmatch(_MARK, word))


def without_end_comments(lines: Iterable[str]) -> list[str]:
    """Return the lines of a free-format file, each cut after the last of its fields."""
    section, rows, result = "", set(), []
    for line in lines:
        is_comment = line.lstrip().startswith("*") or line.lstrip()[:4].upper() == "NAME"
        text = line if is_comment else re.split(_COMMENT_MARK, line, maxsplit=1)[0]
        fields = list(re.finditer(r"\S+", text))
        words = [field[0] for field in fields]
        if words and not is_comment:
            if len(words) == 1:
                section = words[0].upper()
            elif section == "ROWS":
                rows.add(words[1])
                ranks_objectives = len(words) >= 4 and all(map(_is_number, words[2:4]))
                if not ranks_objectives:
                    text = text[: fields[1].end()]
            else:
                text = text[: fields[_last_field(words, rows)].end()]
        result.append(text)
    return result


def _last_field(words: list[str], rows: Container[str]) -> int:
    """Return the index of a record's last field: the first value that no row or number follows."""
    if words[0].upper() in _BOUND_WITHOUT_VALUE and len(words) > 4:
        return 2
    for k in range(2, len(words) - 1):
        is_value = _is_number(words[k]) and words[k] not in rows
        numbers_follow = any(re.match(_NUMBER, word) for word in words[k + 1 : k + 3])
        if is_value and words[k + 1] not in rows and not numbers_follow:
            return k
    return len(words) - 1
