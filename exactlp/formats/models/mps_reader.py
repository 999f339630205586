"""Read MPS, in the first of the layouts of `mps_layouts` that fits the whole file."""

import re
from collections import Counter
from collections.abc import Callable, Container, Iterator
from itertools import compress, count, pairwise, repeat
from typing import TYPE_CHECKING, cast

from gmpy2 import mpq

from exactlp.base.errors import InputError
from exactlp.base.rationals import ZERO, quote
from exactlp.base.runtime import progress, watched
from exactlp.formats.models.mps_bounds import BOUND_TYPES
from exactlp.formats.models.mps_dialects import as_its_writer_meant, misspelled
from exactlp.formats.models.mps_extras import check_trailer, is_comment_mark, without_end_comments
from exactlp.formats.models.mps_layouts import Layout, layouts_of
from exactlp.formats.models.mps_runs import Lines, RepeatedEntry, Sections
from exactlp.formats.models.portable import restore
from exactlp.formats.models.source import SENSE, SEVERAL_OBJECTIVES, Source
from exactlp.lp.compressed import Compressed, assembled, matrix_of
from exactlp.lp.model import Model, Origin, Sense, model_of

if TYPE_CHECKING:
    from exactlp.formats.models.mps_arrays import Entries
    from exactlp.formats.models.words import WordLines

Records = Iterator[tuple[int, list[str]]]  # each line's number and fields
RowValue = tuple[int, str, str]  # the line, the row's name, and the value's text

_RUN = 512  # lines. The lists of 700 would start the garbage collector in every run.
_OPENING = {"NAME", "OBJSENSE", "OBJSENS", "OBJNAME", "REFROW"}
_SECTIONS = _OPENING | {"ROWS", "COLUMNS", "RHS", "RANGES", "BOUNDS", "ENDATA"}
_REFUSED = {
    **dict.fromkeys(("QUADOBJ", "QMATRIX", "QSECTION", "QCMATRIX"), "quadratic terms"),
    **dict.fromkeys(("SOS", "SETS"), "special ordered sets (SOS)"),
    "CSECTION": "cones",
    "INDICATORS": "indicator constraints",
    "GENCONS": "general constraints",
    "PWLOBJ": "piecewise-linear objectives",
    "LAZYCONS": "lazy constraints",
    "USERCUTS": "user cuts",
}
_WITH_ARGUMENT = {"OBJSENSE", "OBJSENS", "OBJNAME", "REFROW", "QSECTION", "QCMATRIX", "CSECTION"}


def read_mps(source: Source) -> Model:
    errors = []
    for layout in layouts_of(source.lines):
        source.warnings.clear()
        try:
            model = _read(source, layout)
        except InputError as error:
            errors.append(error)
        else:
            return restore(model, source)
    # The reading that got furthest is the one that the author meant.
    furthest = max(errors, key=lambda error: error.line or 0)
    raise _end_comment_error(source, furthest) or furthest


def _end_comment_error(source: Source, error: InputError) -> InputError | None:
    """Blame the comments at the ends of lines, if the file is read further without them.

    Such a comment is often taken for a name with spaces, and the reader then fails somewhere else.
    """
    bare = without_end_comments(source.lines)
    rests = (old[len(new) :].strip() for old, new in zip(source.lines, bare, strict=True))
    line, comment = next(((k, rest) for k, rest in enumerate(rests, 1) if rest[:1] not in ("", "$")), (0, ""))
    if not line:
        return None
    try:
        _read(source, Layout(bare, str.split))
    except InputError as other:
        if (other.line or 0) <= (error.line or 0):
            return None
    rule = "in MPS a comment has a line of its own, which starts with *"
    return source.error(f"{quote(comment)} seems to be a comment at the end of the line: {rule}", line)


def _quoted(fields: list[str]) -> str:
    return quote(" ".join(fields))


def _read(source: Source, layout: Layout) -> Model:
    """Read the file in one layout, by runs of lines. If an entry is repeated, read it again to say where."""
    try:
        return _Reader(source, layout, in_runs=True).read()
    except RepeatedEntry:
        return _Reader(source, layout, in_runs=False).read()


class _Reader(Sections):
    def __init__(self, source: Source, layout: Layout, in_runs: bool) -> None:
        super().__init__(source)
        self.lines, self.split, self.arrange = layout
        self.all_entries: Entries | None = None  # These replace `entries`, if COLUMNS was read at once.
        self.in_runs = in_runs
        self.name = ""
        self.sense: Sense | None = None
        self.ranges: dict[str, tuple[mpq | None, bool]] = {}  # the width, and whether it lies below the RHS
        self.side_lines: dict[str, int] = {}
        self.only_bounded: dict[str, int] = {}

    def read(self) -> Model:
        # For each section: what reads its records one by one, and what takes a run of ordinary lines.
        readers: dict[str, tuple[Callable[[Records], object], Callable[[Lines], bool] | None]] = {
            "OBJSENSE": (self.read_sense, None),
            "OBJSENS": (self.read_sense, None),
            "OBJNAME": (self.read_objective_name, None),
            "REFROW": (lambda records: next(records, None), None),  # It orders only special ordered sets.
            "ROWS": (self.read_rows, self.add_rows),
            "COLUMNS": (self.read_columns, self.add_columns),
            "RHS": (self.read_sides, self.add_sides),
            "RANGES": (self.read_ranges, None),
            "BOUNDS": (self.read_bounds, self.add_bounds),
        }
        lines, headers = self.lines, self.find_headers()
        counts = Counter(keyword for _, keyword, _ in headers)
        for line, fields in self.records(0, headers[0][0]):
            if fields[0][0] not in "#\\":
                raise self.error(f"{_quoted(fields)} is not a section", line)
        for (start, keyword, argument), (end, _, _) in pairwise([*headers, (len(lines) + 1, "", "")]):
            if counts[keyword] == 1 and not argument and self.read_at_once(keyword, start, end):
                continue
            if keyword == "COLUMNS":
                self.expect_entries()
            read, add = readers.get(keyword, (None, None))
            records = self.records(start, end, add if self.in_runs else None)
            if content := _REFUSED.get(keyword):
                raise self.error(
                    f"the {keyword} section holds {content}: only linear and integer programs are solved",
                    start,
                )
            if keyword == "ENDATA":
                self.require_no_more_sections([header for header in headers if header[0] > start])
                texts = ((line, " ".join(fields)) for line, fields in records)
                check_trailer(texts, self.columns, self.kinds, self.source)
            elif keyword == "NAME":
                self.name = self.name or argument
            elif read:
                read(iter([(start, [argument]), *records]) if argument else records)
            for line, fields in records:
                raise self.error(f"{_quoted(fields)} is not a section, and follows {keyword}", line)
        if headers[-1][1] != "ENDATA":
            raise self.error("the file ends without ENDATA: it may be truncated", len(lines))
        return self.model()

    def read_at_once(self, keyword: str, header: int, end: int) -> bool:
        """Read a large file's only COLUMNS or BOUNDS section in arrays, and return whether that was done."""
        if not (self.arrange and self.in_runs and keyword == ("BOUNDS" if self.columns else "COLUMNS")):
            return False
        from exactlp.formats.models import mps_arrays

        progress("reading", header, len(self.lines))
        words = self.arrange(cast("WordLines", self.lines).words.part(header, end - 1))
        if keyword == "BOUNDS":
            return mps_arrays.add_bounds(self, words, header)
        self.all_entries = mps_arrays.read_entries(self, words, header)
        return self.all_entries is not None

    def require_no_more_sections(self, headers: list[tuple[int, str, str]]) -> None:
        """Refuse a section after ENDATA: it may hold quadratic terms, or two files may have been joined."""
        for line, keyword, _ in sorted(headers, key=lambda header: header[1] not in _REFUSED):
            if keyword != "ENDATA":
                content = _REFUSED.get(keyword, "a second model, or a lost part of the first")
                raise self.error(f"the {keyword} section follows ENDATA, and holds {content}", line)

    def find_headers(self) -> list[tuple[int, str, str]]:
        """Return each section's line, keyword and argument. Indentation alone decides nothing."""
        headers: list[tuple[int, str, str]] = []
        lines, keywords = self.lines, _SECTIONS | _REFUSED.keys()
        opening = re.compile(rf"\s*+({'|'.join(keywords)})(?:\s+(.*))?$", re.IGNORECASE).match
        early, longest = True, max(map(len, keywords))

        def candidates() -> Iterator[tuple[int, str]]:
            for number, line in enumerate(lines, 1):
                if early or not self.arrange:
                    yield number, line
                else:
                    from exactlp.formats.models.mps_arrays import possible_headers

                    yield from possible_headers(cast("WordLines", lines), number)
                    return

        for number, line in candidates():
            if (early or len(line.strip()) <= longest or line[0] != " ") and (match := opening(line)):
                keyword, argument = match[1].upper(), (match[2] or "").strip()
                if not argument or early or (not line[0].isspace() and keyword in _WITH_ARGUMENT):
                    headers.append((number, keyword, argument))
                    early = early and keyword in _OPENING
        if not any(keyword == "ROWS" for _, keyword, _ in headers):
            raise self.error("there is no ROWS section: the file may be truncated", len(lines))
        return headers

    def records(self, header: int, end: int, add: Callable[[Lines], bool] | None = None) -> Records:
        """Yield the records of a section, except the comments and the runs of lines that `add` takes."""
        lines = self.lines
        for start in range(header, end - 1, _RUN):
            progress("reading", start, len(lines))
            run = list(map(self.split, lines[start : min(start + _RUN, end - 1)]))
            if not (add and add(run)):
                for number, fields in enumerate(run, start + 1):
                    if fields and (fields[0][0] != "*" or not self.is_comment(lines[number - 1], fields)):
                        yield number, fields

    def is_comment(self, text: str, fields: list[str]) -> bool:
        """Return whether a line that starts with * is a comment. Indented, a star may also begin a name."""
        is_record = 2 <= len(fields) <= 5 and fields[-2] in self.kinds and fields[0] != "*"
        return text[0] == "*" or not is_record

    def read_sense(self, records: Records) -> None:
        for line, fields in records:
            if self.sense:
                raise self.error("OBJSENSE takes one MIN or MAX, and the sense is given twice", line)
            if not SENSE.fullmatch(" ".join(fields).partition(" $")[0]):
                raise self.error(f"OBJSENSE takes one MIN or MAX, not {_quoted(fields)}", line)
            self.sense = "max" if fields[0].upper().startswith("MAX") else "min"

    def read_objective_name(self, records: Records) -> None:
        for _, fields in records:
            self.objective = " ".join(fields)

    def read_rows(self, records: Records) -> None:
        for line, fields in records:
            if len(fields) > 2 and fields[2].startswith("$"):
                del fields[2:]
            if len(fields) >= 4 and fields[0] == "N" and fields[2].lstrip("-").isdecimal():
                raise self.error(SEVERAL_OBJECTIVES, line)
            if len(fields) != 2 or fields[0].upper() not in ("N", "L", "G", "E"):
                raise self.error(f"expected N, L, G or E and a row name, not {_quoted(fields)}", line)
            kind, name = fields[0].upper(), fields[1]
            if name in self.kinds:
                raise self.error(f"two rows are named {quote(name)}", line)
            self.kinds[name] = kind
            if kind == "N" and self.objective is None:
                self.objective = name

    def read_columns(self, records: Records) -> None:
        try:
            self.read_entries(records)
        except InputError:
            self.require_no_repeats()  # which would be the earlier fault
            raise
        self.require_no_repeats()

    def read_entries(self, records: Records) -> None:
        columns, entries, known = self.columns, self.entries, self.source.known_numbers
        for line, fields in records:
            count = len(fields)
            if count not in (3, 5) or fields[1] not in entries or (count == 5 and fields[3] not in entries):
                if "'MARKER'" in map(str.upper, fields[1:]):
                    self.in_integers = self.read_marker(fields, line)
                    continue
                if self.last_column is not None and self.continues_column(fields, line):
                    fields.insert(0, self.last_column)
                self.require_pairs(fields, 1, line)
                count = len(fields)
            j = columns.setdefault(name := fields[0], len(columns))
            if name != self.last_column:
                self.last_column = name
                if self.in_integers:
                    self.marked[j] = self.integers[j] = line
            while count > 1:
                count -= 2
                row, text = entries[fields[count]], fields[count + 1]
                if j in row:
                    raise self.error(
                        f"column {quote(name)} has a second entry in row {quote(fields[count])}", line
                    )
                row[j] = known.get(text) or self.source.number(text, line)
                self.entries_read += 1

    def continues_column(self, fields: list[str], line: int) -> bool:
        """Return whether the line leaves its name blank, which in fixed columns repeats the one above."""
        return fields[0] in self.kinds and self.lines[line - 1][:12].expandtabs().startswith(" " * 12)

    def read_marker(self, fields: list[str], line: int) -> bool:
        kind = fields[-1].upper().strip("'")
        if kind not in ("INTORG", "INTEND"):
            raise self.error(f"the marker {quote(kind)} is not for an LP (SOS sets are refused)", line)
        return kind == "INTORG"

    def require_pairs(self, fields: list[str], first: int, line: int) -> None:
        """Require pairs of a row and a value in `fields` from `first` on, after removing a $ comment."""
        for position in range(first, len(fields), 2):
            if fields[position] not in self.kinds and fields[position].startswith("$"):
                del fields[position:]
                return
            if position + 1 == len(fields) or position > first + 2:
                break
            if fields[position] not in self.kinds:
                raise self.error(f"unknown row {quote(fields[position])}: it is not in ROWS", line)
        if len(fields) - first not in (2, 4):
            cut = ": the file may be truncated" if line == len(self.lines) else ""
            expected = "a name, then one or two rows with values"
            raise self.error(f"expected {expected}, not {_quoted(fields)}{cut}", line)

    def in_first_set(self, section: str, name: str, line: int) -> bool:
        """Return whether a record belongs to the section's first set. A blank name continues the last."""
        self.last_sets[section] = name = name or self.last_sets.get(section, "")
        if not name:
            return True
        first = self.first_sets.setdefault(section, name)
        if name != first:
            self.warn(section, f"only the first {section} set counts: {quote(name)} is ignored", line)
        return name == first

    def row_values(self, section: str, records: Records, seen: Container[str]) -> Iterator[RowValue]:
        """Yield the values of the first set in RHS or RANGES. `seen` has the rows that have one already."""
        for line, fields in records:
            comments = (i for i, f in enumerate(fields) if i > 1 and f[0] == "$" and f not in self.kinds)
            del fields[next(comments, len(fields)) :]
            named = len(fields) % 2
            self.require_pairs(fields, named, line)
            if self.in_first_set(section, fields[0] if named else "", line):
                for row, text in zip(fields[named::2], fields[named + 1 :: 2], strict=True):
                    if row in seen:
                        raise self.error(f"row {quote(row)} has a second value in {section}", line)
                    if self.kinds[row] == "N" and (section == "RANGES" or row != self.objective):
                        self.warn("free", f"{section} means nothing for the N row {quote(row)}", line)
                    else:
                        yield line, row, text

    def read_sides(self, records: Records) -> None:
        for line, row, text in self.row_values("RHS", records, self.sides):
            side = {"L": 1, "G": -1, "E": 0}.get(self.kinds[row])
            self.side_lines[row] = line
            value = self.source.number(text, line) if side is None else self.source.bound(text, side, line)
            self.sides[row] = value

    def read_ranges(self, records: Records) -> None:
        for line, row, text in self.row_values("RANGES", records, self.ranges):
            is_negative = text[0] in "-−"
            downward = self.kinds[row] == "L" or (self.kinds[row] == "E" and is_negative)
            self.ranges[row] = self.source.bound(text, -1 if is_negative else 1, line), downward

    def read_bounds(self, records: Records) -> None:
        for line, fields in records:
            kind, (set_name, column, text) = self.bound_fields(fields, line)
            if not self.in_first_set("BOUNDS", set_name, line):
                continue
            if column not in self.columns:
                self.only_bounded[column], self.columns[column] = line, len(self.columns)
            j = self.columns[column]
            if kind in ("BV", "LI", "UI"):
                self.integers.setdefault(j, line)
            self.bounds.add(kind, j, column, text, line)

    def bound_fields(self, fields: list[str], line: int) -> tuple[str, list[str]]:
        """Return a bound's type, and its set, column and value. The set and the value may be empty."""
        kind, rest = fields[0].upper(), fields[1:]
        comments = (i for i in range(1, len(rest)) if rest[i][0] == "$" and (i > 1 or rest[i] == "$"))
        del rest[next(comments, len(rest)) :]
        if kind in ("SC", "SI"):
            raise self.error(
                f"the bound {kind} declares a semi-continuous variable, which is not supported",
                line,
            )
        if kind not in BOUND_TYPES:
            raise self.error(f"{quote(fields[0])} is neither a type of bound nor a section", line)
        named = len(rest) == 2 and (rest[1] in self.columns or rest[0] not in self.columns)
        if "v" not in BOUND_TYPES[kind] and (len(rest) == 1 or named):
            rest.append("")
        if len(rest) == 2 and (rest[0] in self.columns or rest[1] not in self.columns):
            rest.insert(0, "")
        has_two_columns = "v" not in BOUND_TYPES[kind] and rest[2:] and rest[2] in self.columns
        if len(rest) != 3 or (has_two_columns and not rest[2][0].isdigit()):
            raise self.error(f"expected {kind}, a set, a column and a value, not {_quoted(fields)}", line)
        return kind, rest

    def row_ends(self, names: list[str], side: int) -> list[mpq | None]:
        """Return the lower (side −1) or the upper (1) bound of each of these rows."""
        kinds, sides, own = self.kinds, self.sides, "LE" if side > 0 else "GE"
        ends = [sides.get(name, ZERO) if kinds[name] in own else None for name in names]
        for i in compress(count(), map(self.ranges.__contains__, names)) if self.ranges else ():
            (width, downward), value = self.ranges[names[i]], self.sides.get(names[i], ZERO)
            if value is not None and downward == (side < 0):
                ends[i] = None if width is None else value + side * abs(width)
        return ends

    def stored(self, objective: str) -> Compressed:
        """Return the columns and the rows as a Model holds them."""
        indices, names = range(len(self.columns)), [name for name in self.kinds if name != objective]
        if self.all_entries is None:
            self.expect_entries()
            costs = list(map(self.entries.get(objective, {}).get, indices, repeat(ZERO)))
            matrix = matrix_of(list(map(self.entries.pop, names)))
        else:
            place = [*self.kinds, objective].index(objective)
            costs, matrix = self.all_entries.split(place, len(self.kinds), len(indices))
        lower = [*map(self.bounds.lower.get, indices, repeat(ZERO)), *self.row_ends(names, -1)]
        upper = [*map(self.bounds.upper.get, indices), *self.row_ends(names, 1)]
        return assembled(self.columns, names, matrix, costs, lower, upper)

    def model(self) -> Model:
        source, objective = self.source, self.objective or ""
        if self.objective is not None and self.kinds.get(objective) != "N":
            raise self.error(f"OBJNAME names {quote(objective)}, which is not an N row", len(source.lines))
        self.check_only_bounded()
        self.bounds.apply_defaults(list(self.columns), self.marked)
        data = self.stored(objective)
        for j, line in self.integers.items():
            lower, upper = data.values[data.lower[j]], data.values[data.upper[j]]
            source.check_integer(data.column_names[j], lower, upper, line)
        downward = frozenset(name for name, (_, is_downward) in self.ranges.items() if is_downward)
        equalities = frozenset(name for name in self.ranges if self.kinds[name] == "E")
        origin = Origin("MPS", source.writer.name, downward, equalities)
        sense, offset = self.sense or "min", -(self.sides.get(objective) or ZERO)
        integers = map(data.column_names.__getitem__, self.integers)
        model = model_of(data, integers, sense=sense, offset=offset, name=self.name, origin=origin)
        return as_its_writer_meant(model, source, self.sense is not None, self.side_lines.get(objective, 0))

    def check_only_bounded(self) -> None:
        """Refuse or warn of a column that is only in BOUNDS, unless its writer omits unused columns."""
        for name, line in self.only_bounded.items():
            # A comment at the end of the line may have been taken for the name, or for the rest of it.
            if any(word != name and word in self.columns for word in name.split()) or is_comment_mark(name):
                raise self.error(f"unknown column {quote(name)}: it is not in COLUMNS", line)
        if self.source.writer.omits_unused_columns or not self.only_bounded:
            return
        bounded = self.bounds.lower.keys() | self.bounds.upper.keys()
        unbounded = [name for name, j in self.columns.items() if j not in bounded]
        for name, line in watched(self.only_bounded.items()):
            if not self.source.writer and (meant := misspelled(name, unbounded)):
                slip = f"unknown column {quote(name)}: it may be a slip for {quote(meant)}"
                raise self.error(f"{slip}, or an unused column, which needs an entry of 0 in COLUMNS", line)
            self.warn("unused", f"{quote(name)} is not in COLUMNS, and is read as an unused column", line)
