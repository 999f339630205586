"""Tell a model from an earlier output, so that no proof, trace or picture is written over a model.

The test is looser than the readers', since a model that they refuse is still somebody's work.
"""

import codecs
import os
import re
from collections.abc import Iterator
from functools import partial

from exactlp.base.errors import InputError
from exactlp.base.files import StrPath, require_writable, without_packing
from exactlp.base.packing import packing_of, unpacked_chunks
from exactlp.base.streams import is_stream

_HEAD, _LONG_HEAD = 1 << 16, 1 << 26
# UTF-32's little-endian mark starts with UTF-16's, so it comes first.
_MARKS = {
    codecs.BOM_UTF32_LE: "utf-32",
    codecs.BOM_UTF32_BE: "utf-32",
    codecs.BOM_UTF16_LE: "utf-16",
    codecs.BOM_UTF16_BE: "utf-16",
}
# These patterns are text, since compiling them would slow the start of every command.
_OURS = r"""(?xs) \s*+\{.*?"format"\s*:\s*"exactlp-(certificate|trace)"
    | (%[^\n]*\n)*VER\ 1\.
    | (\#\ |%\ |\(\*\ |<!DOCTYPE\ html>\n<title>)?(A\ proof|Working)\ by\ exactlp\b
    | \ ?PNG\n | %PDF- | GIF8 | <\?xml.*?<svg\b
    | \\documentclass\[tikz\]\{standalone\}\n\\begin\{document\}"""
_COMMENTS = r"(?s)(?:\s+|(?:[*\\#]|//)[^\n]*|/\*.*?(?:\*/|\Z)){1,1000}"
_OPENING = r"(?i)(NAME|ROWS|OBJSENSE?|OBJNAME)(?![\w,;])|(min|max)(imi[sz]e|imum)?\b"
# What gives a model away further down, where its first line is the faulty one.
_LANDMARK = r"""(?xmi) ^[^\S\n]*+(
      (ROWS|COLUMNS|ENDATA|(min|max)(imi[sz]e)?|bounds|st|s\.t\.|such\ that)[^\S\n]*+$
    | subject\ to\b
    | (min|max)(imi[sz]e)?\ *+:
    | [^\n;<>]*+[<>]=?\ *+[-+]?[0-9.][0-9.e+-]*+\ *+;
    )"""


def require_replaceable(path: StrPath) -> None:
    """Fail now, and not after a long run, if `path` cannot be written or holds a model."""
    name = os.fspath(path)
    require_writable(name)
    try:
        if os.path.isfile(name) and not is_stream(name) and _is_model(name):
            raise InputError("writing it would overwrite a model: name another file, or remove it", name)
    except OSError as error:
        raise InputError(f"cannot read it to see that it is no model: {error.strerror}", name) from None


def _is_model(name: str) -> bool:
    data, intact = _head(name, _HEAD)
    if (intact and not data) or re.match(_OURS, text := _text(data)):
        return False
    names = (without_packing(spelling).lower() for spelling in (name, os.path.realpath(name)))
    if any(spelling.endswith((".lp", ".mps")) for spelling in names):
        return True
    if len(data) >= _HEAD and len(_after_comments(text)) < _HEAD // 8:
        data, _ = _head(name, _LONG_HEAD)
        text = _text(data)
    body = _after_comments(text)
    if not body and len(data) >= _LONG_HEAD:
        return True  # anything may follow
    # A comment that is never closed leaves no body.
    return bool(re.match(_OPENING, body) or re.search(_LANDMARK, (body or text)[:_HEAD]))


def _after_comments(text: str) -> str:
    start, match = 0, re.compile(_COMMENTS).match
    while comments := match(text, start):
        start = comments.end()
    return text[start:]


def _head(name: str, size: int) -> tuple[bytes, bool]:
    """Return about the first `size` bytes, unpacked, and whether they came without damage."""
    data = bytearray()
    with open(name, "rb") as file:
        kind = packing_of(file.read(32))
        file.seek(0)
        chunks: Iterator[bytes] = (
            iter(partial(file.read, size), b"") if kind is None else unpacked_chunks(file, kind)
        )
        try:
            while len(data) < size and (chunk := next(chunks, None)) is not None:
                data += chunk
        except ValueError:
            return bytes(data[:size]), False
    return bytes(data[:size]), True


def _text(data: bytes) -> str:
    """Decode a file of unknown encoding. The keywords are ASCII, so what does not decode becomes a space."""
    encoding = next((encoding for mark, encoding in _MARKS.items() if data.startswith(mark)), None)
    if encoding is None and data[:2].count(0) == 1:
        encoding = "utf-16-le" if data[0] else "utf-16-be"
    text = data.decode(encoding or "utf-8", "replace").replace("\ufffd", " ").replace("\ufeff", " ")
    return text.replace("\0", "").replace("\r\n", "\n").replace("\r", "\n")
