"""Read and write model files, with one module for each format. No number passes through a float."""

import os
import re
from collections.abc import Sequence
from typing import Any, NamedTuple

from exactlp.base.arguments import checked
from exactlp.base.errors import InputError
from exactlp.base.files import StrPath, read_bytes, without_packing, write_text
from exactlp.base.rationals import check_numbers, quote
from exactlp.formats.models.source import Source
from exactlp.formats.text import decode_lines
from exactlp.lp.model import MODEL, Model, require_continuous

_MPS_OPENING = r"(?i)(NAME|ROWS|OBJSENSE?|OBJNAME)(?![\w,;])"
_PLAIN_MPS_OPENING = rb"(?:\s|\*.*)*+(?i:NAME|ROWS|OBJSENSE)\s"
# From here arrays are the quicker way to read, and a solve would import NumPy anyway.
_LARGE_LINES = 3000
_LP_OPENING = r"(?i)(min|max)(imi[sz]e|imum)?\b|prob(lem)?(\s|$)"
_LP_SOLVE_OPENING = r"(?i)/[*/]|(min|max)(imi[sz]e)?\s*:"
_CPLEX_KEYWORD = r"(?i)\s*(end|subject\s+to)\s*(\\.*)?"


@checked()
def read(path: StrPath, numbers: str = "decimal", relax: bool = False, *, infinity: Any = None) -> Model:
    """Read an MPS, CPLEX LP or lp_solve LP file, plain or packed, and return its Model.

    The content of the file at `path` tells the format. With `numbers="binary"` each number becomes the double
    that a float solver would hold, and with "decimal" it is taken as written. `relax` returns the LP
    relaxation of an integer model. A bound of 1e30 or more, spelled with an exponent, is infinite; `infinity`
    replaces that rule by a threshold for every spelling, or by "none".

    A form on which solvers disagree gives a ModelWarning, and a file that cannot be read an InputError.

    >>> import exactlp
    >>> exactlp.read("examples/mora.lp")
    <Model 'mora': max, 3 rows, 2 columns, 5 nonzeros>
    """
    return parse(read_bytes(path), os.fspath(path), numbers, relax, infinity)


def parse(
    data: bytes, name: str, numbers: str = "decimal", relax: bool = False, infinity: Any = None
) -> Model:
    """Read a model from a file's unpacked data, as `read` does. `name` is for messages."""
    source = Source(name, _lines_of(data, name), check_numbers(numbers), infinity)
    model = source.finish(_read_by_content(source))
    return model.relaxation() if relax else model


def _lines_of(data: bytes, name: str) -> Sequence[str]:
    """Return the file's lines. Those of a large MPS file come with their words in arrays, if it is ASCII."""
    if data.count(b"\n", 0, 200 * _LARGE_LINES) >= _LARGE_LINES and re.match(_PLAIN_MPS_OPENING, data):
        from exactlp.formats.models.words import word_lines

        if lines := word_lines(data):
            return lines
    return decode_lines(data, name)


def _read_by_content(source: Source) -> Model:
    """Run the reader that the first line of content calls for. Only that reader is imported."""
    for number, line in enumerate(map(str.strip, source.lines), 1):
        if re.match(_MPS_OPENING, line):
            from exactlp.formats.models.mps_reader import read_mps

            return read_mps(source)
        if re.match(_LP_SOLVE_OPENING, line) and (line[0] == "/" or _has_semicolons(source.lines)):
            from exactlp.formats.models.lp_solve_reader import read_lp_solve

            return read_lp_solve(source)
        if re.match(_LP_OPENING, line):
            from exactlp.formats.models.lp_reader import read_lp

            return read_lp(source)
        if line and line[0] not in "*\\#":
            from exactlp.formats.models.lp_causes import true_cause

            expected = "an MPS file starts with NAME or ROWS, an LP file with Minimize or Maximize"
            cause = f"this is not a model: it starts with {quote(line)}, but {expected}"
            raise true_cause(source, source.error(cause, number))
    raise InputError("the file holds no model: it is empty, or all comments", source.file)


def _has_semicolons(lines: Sequence[str]) -> bool:
    """Return whether the file is in lp_solve's LP format. `max:` may open CPLEX's too, which has sections."""
    has_sections = any(map(re.compile(_CPLEX_KEYWORD).fullmatch, lines))
    return not has_sections and any(";" in line.partition("\\")[0] for line in lines)


class ModelFile(NamedTuple):
    """A file and how to read it, as a job for a worker. With `data`, a worker needs no file access."""

    path: str
    numbers: str = "decimal"
    relax: bool = False
    infinity: Any = None
    data: bytes | None = None

    def read(self) -> Model:
        """Return the model in the file."""
        data = read_bytes(self.path) if self.data is None else self.data
        return parse(data, self.path, self.numbers, self.relax, self.infinity)

    def read_lp(self) -> Model:
        """Return the LP in the file. An integer model is refused here, where the file can still be named."""
        return require_continuous(self.read(), self.path)

    def packed(self) -> "ModelFile":
        """Return this with the file's data. If that cannot be read, the worker will meet the error."""
        try:
            return self._replace(data=read_bytes(self.path))
        except InputError:
            return self


@checked(model=MODEL)
def write(model: Model, path: StrPath, format: str | None = None) -> None:
    """Write a model so that it reads back equal, and so that other solvers read the same problem.

    The `format` is "lp" or "mps". By default it is "lp" where `path` ends in .lp, and otherwise "mps". A
    further .gz, .bz2 or .xz packs the file. An `integral` model is written with its integers, and a relaxed
    one without them. A ModelWarning says where float solvers would read another model.

    >>> import exactlp
    >>> model = exactlp.Model([("x", 1, 0, "2.5")], [], "max", integers=["x"], integral=True)
    >>> exactlp.write(model, "whole.lp")
    >>> exactlp.read("whole.lp") == model
    True
    """
    from exactlp.formats.models.portable import warn_of_other_readings

    write_quietly(model, path, format)
    warn_of_other_readings(model, os.fspath(path))


def write_quietly(model: Model, path: StrPath, format: str | None = None) -> None:
    """Write a model as `write` does, but without its warnings."""
    from exactlp.formats.models.lp_writer import lp_text
    from exactlp.formats.models.mps_writer import mps_text

    if format is None:
        format = "lp" if without_packing(path).lower().endswith(".lp") else "mps"
    if format not in ("lp", "mps"):
        raise InputError(f'the format must be "mps" or "lp", not {format!r}')
    write_text(path, lp_text(model) if format == "lp" else mps_text(model))
