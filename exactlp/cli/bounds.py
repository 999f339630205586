"""`exactlp bounds`."""

import argparse
import csv
import io

from exactlp.analysis.bounds import Bounds, bounds
from exactlp.base.display import text_of
from exactlp.base.errors import LimitReached
from exactlp.base.files import encoded, is_named_gzip, replacing
from exactlp.base.rationals import exact_text
from exactlp.base.runtime import limit_time
from exactlp.cli import options as shared
from exactlp.cli import terminal
from exactlp.cli.outputs import report_beside, require_output, warning_of_stale
from exactlp.lp.model import require_continuous


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("model", metavar="MODEL")
    parser.add_argument(
        "--of", nargs="+", action="extend", metavar="NAME", help="variables or rows (default: every variable)"
    )
    parser.add_argument("--out", metavar="FILE", help="write the exact bounds as CSV")
    parser.add_argument("--certificate", metavar="FILE", help="save one proof of them all, for `check`")
    shared.add_time_limit(parser, "stop after this long, with what is proven so far")
    shared.add_job_flags(parser, "share the questions among N processes")
    shared.add_json_flag(parser)
    shared.add_all_flag(parser)
    shared.add_model_flags(parser)


def run(options: argparse.Namespace) -> int:
    require_output(options.out, options.model)
    require_output(options.certificate, options.model, outputs=[options.out] if options.out else [])
    with warning_of_stale(options.out, options.certificate):
        try:
            with limit_time(options.time_limit):
                model = require_continuous(
                    shared.model_file(options.model, options).read(), options.model, "bounds"
                )
                with shared.executor_of(options) as executor:
                    found = bounds(model, options.of, executor=executor)
        except (LimitReached, KeyboardInterrupt) as stop:
            if not isinstance(partial := getattr(stop, "solution", None), Bounds):
                raise
            found = partial
            terminal.note(f"{str(stop) or 'interrupted'}; {len(found.unproven)} not proven at both ends")
        if options.out is not None:
            _write_csv(found, options.out)
        if options.certificate is not None:
            found.certificate.save(options.certificate)
    if options.json:
        document = {
            "file": options.model,
            "status": found.status,
            "bounds": found,
            "unproven": found.unproven,
        }
        report = terminal.json_line(document | terminal.relaxed_key(found.certificate.model))
    else:
        report = text_of(found, shared.most_lines(options), options.model)
    report_beside(options.out, report, options.certificate)
    return terminal.LIMIT if found.status == "limit" else terminal.HOLDS


def _write_csv(found: Bounds, path: str) -> None:
    text = io.StringIO()
    writer = csv.writer(text)
    writer.writerow(("name", "least", "greatest"))
    for name in found._names:
        cells = (cell if isinstance(cell, str) else exact_text(cell) for cell in found._cells(name))
        writer.writerow((_as_text(name), *cells))
    with replacing(path) as stream:
        stream.write(encoded(path, text.getvalue(), "gzip" if is_named_gzip(path) else None))


def _as_text(name: str) -> str:
    """Put an apostrophe before a name that a spreadsheet would run as a formula, or that has one there."""
    return f"'{name}" if name.lstrip().startswith(("=", "+", "-", "@", "'")) else name
