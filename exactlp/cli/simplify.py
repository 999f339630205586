"""`exactlp simplify`."""

import argparse
import os

from exactlp.analysis.simplify import Simplified, simplify
from exactlp.base.display import text_of
from exactlp.base.errors import LimitReached
from exactlp.base.files import require_writable
from exactlp.base.runtime import limit_time
from exactlp.cli import options as shared
from exactlp.cli import terminal
from exactlp.cli.outputs import report_beside, require_output, warning_of_stale
from exactlp.formats.models import write
from exactlp.lp.model import require_continuous


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("model", metavar="MODEL")
    parser.add_argument(
        "--out", metavar="FILE", help="write the simpler model: as LP if FILE ends in .lp, else MPS"
    )
    parser.add_argument("--certificate", metavar="FILE", help="save the proof, gzipped if FILE ends in .gz")
    shared.add_time_limit(parser, "stop after this long, with the changes that are proven")
    shared.add_job_flags(parser, "share the work among N processes")
    shared.add_json_flag(parser)
    shared.add_all_flag(parser)
    shared.add_model_flags(parser)


def run(options: argparse.Namespace) -> int:
    out, proof = options.out, options.certificate
    _require_out(out, options.model)
    require_output(proof, options.model, outputs=[out] if out else [])
    with warning_of_stale(out, proof):
        result = _result(options)
        if proof is not None:
            require_output(proof)  # the run may have been long
            result.certificate.save(proof)
        if out is not None and result.status == "infeasible":
            terminal.note(f"warning: {out} is not written, since the model is infeasible")
        elif out is not None:
            _require_out(out, options.model)
            write(result.model, out)
    if options.json:
        answer = {"file": options.model} | terminal.fields(result, "status", "redundant", "equalities")
        text = terminal.json_line(
            answer | {"kept": result.model.row_names} | terminal.relaxed_key(result.model)
        )
    else:
        text = text_of(result, shared.most_lines(options), options.model)
    report_beside(out, text, proof)
    return terminal.LIMIT if result.status == "limit" else terminal.HOLDS


def _require_out(out: str | None, model: str) -> None:
    """Unlike the other outputs this one is a model, so it may replace any model but the input."""
    if out is not None and os.path.isfile(out) and os.path.realpath(out) != os.path.realpath(model):
        require_writable(out)
    else:
        require_output(out, model)


def _result(options: argparse.Namespace) -> Simplified:
    try:
        with limit_time(options.time_limit):
            model = require_continuous(
                shared.model_file(options.model, options).read(), options.model, "simplify"
            )
            with shared.executor_of(options) as executor:
                return simplify(model, executor=executor)
    except (LimitReached, KeyboardInterrupt) as stop:
        if not isinstance(partial := getattr(stop, "solution", None), Simplified):
            raise
        terminal.note(f"{options.model}: {str(stop) or 'interrupted'}; more may be redundant")
        return partial
