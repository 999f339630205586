"""`exactlp solve`."""

import argparse
import gc
import os
from collections.abc import Callable, Iterator
from contextlib import contextmanager, nullcontext
from functools import partial
from typing import TYPE_CHECKING, Any, NamedTuple

from exactlp.base.display import Report, text_of
from exactlp.base.errors import InputError, LimitReached
from exactlp.base.files import is_named_gzip, without_packing
from exactlp.base.jobs import run_jobs
from exactlp.base.runtime import limit_time, seconds_left
from exactlp.base.streams import descriptor_of, expect_writing, is_stream, release_readers
from exactlp.cli import options as shared
from exactlp.cli import terminal
from exactlp.cli.outputs import require_output, set_aside, warning_of_stale
from exactlp.formats.models import ModelFile
from exactlp.lp.model import Model
from exactlp.solving.driver import gap_of, solve, solve_recorded
from exactlp.solving.options import Options
from exactlp.solving.solution import Solution
from exactlp.solving.warm import WARM_METHODS, warmed

if TYPE_CHECKING:
    from concurrent.futures import Executor

    from exactlp.blackboard import Working
    from exactlp.integer.sharing import Workers
    from exactlp.solving.steps import Steps

_OUTPUTS = {"certificate": ".cert.json", "vipr": ".vipr", "trace": ".trace.jsonl", "out": ".tex"}
# Walking and freeing a model of a million nonzeros would take a second, just before the process ends.
_until_exit: list[object] = []


class _Job(NamedTuple):
    source: ModelFile
    outputs: dict[str, str]
    model: Model | None = None  # if it has been read


class _Solved(NamedTuple):
    """A job's result. `limit` says what has stopped an integer search that still has something to show."""

    solution: Solution
    steps: "Steps | None" = None
    limit: str | None = None
    was_interrupted: bool = False
    working: "Working | None" = None


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("models", nargs="+", metavar="MODEL", help="an MPS or LP file, plain or packed")
    shared.add_method_flags(parser, "auto")
    parser.add_argument("--steps", action="store_true", help="print the run in the model's own variables")
    working = "print the run with each step's tableau, projection or matrix, as on a blackboard"
    parser.add_argument("--working", action="store_true", help=working)
    parser.add_argument("--out", metavar="FILE", help="write the working, by its ending: .txt, .html or .tex")
    parser.add_argument(
        "--warm-start", metavar="FILE", help="start from a basis, a solver's answer or a certificate"
    )
    parser.add_argument(
        "--gap", metavar="G", default="0", help="stop an integer search at this relative gap, such as 0.01"
    )
    many = "; a folder takes one file a model"
    parser.add_argument("--certificate", metavar="FILE", help=f"write the proof{many}")
    parser.add_argument("--vipr", metavar="FILE", help=f"write the proof in VIPR 1.0{many}")
    parser.add_argument("--trace", metavar="FILE", help=f"write the exact iterates{many}")
    shared.add_time_limit(parser, "give each model this long")
    shared.add_job_flags(parser)
    shared.add_json_flag(parser)
    shared.add_all_flag(parser)
    shared.add_model_flags(parser)


def run(options: argparse.Namespace) -> int:
    expect_writing(path for model in options.models for path in _outputs_of(model, options).values())
    method = shared.method_options(options)
    Options(**method).check()
    gap_of(options.gap)
    if options.warm_start and options.method not in WARM_METHODS:
        raise InputError("--warm-start needs the method auto or simplex")
    _check_showing(options)
    jobs, codes = _plan(options), set()
    outputs = [path for job in jobs for path in job.outputs.values()]
    if is_last := options.ends_process and len(jobs) == 1 and options.method == "auto":
        gc.disable()
    # A job writes its own trace. A worker lacks our descriptors, and two would mix their lines in a stream.
    streams_trace = any(is_stream(job.outputs["trace"]) for job in jobs if "trace" in job.outputs)
    workers = nullcontext() if streams_trace else shared.executor_of(options, outputs)
    with warning_of_stale(*outputs), workers as executor:
        work = partial(
            _solve,
            time_limit=options.time_limit,
            with_steps=options.steps or options.working,
            with_working=options.working,
            whole=options.all,
            warm_start=options.warm_start,
            gap=options.gap,
            # The process of a Dask worker is not ours.
            pauses_collector=options.method == "auto" and options.scheduler is None,
            **method,
        )
        if executor is not None and _may_share_a_search(options):
            results = run_jobs(partial(_solve_alone, work=work, executor=executor, options=options), jobs)
        else:
            results = run_jobs(work, jobs, executor)
        for index, (job, result) in enumerate(zip(jobs, results, strict=True)):
            codes.add(_report(job, result, options, first=index == 0))
            release_readers(job.outputs.values())
            if isinstance(result, _Solved) and result.was_interrupted:
                break
            if is_last:
                _until_exit.append(result)
    return terminal.BAD_INPUT if terminal.BAD_INPUT in codes else max(codes)


def _check_showing(options: argparse.Namespace) -> None:
    if (options.steps or options.working) and options.method == "auto":
        raise InputError(f"{'--steps' if options.steps else '--working'} needs a --method other than auto")
    if options.out is not None and not options.working:
        raise InputError("--out writes the working, so it needs --working; --certificate writes the proof")
    if options.out is not None and not os.path.isdir(options.out):
        from exactlp.blackboard import ending_of

        ending_of(options.out)


def _outputs_of(model: str, options: argparse.Namespace) -> dict[str, str]:
    """The path of each kind of output that is asked for. In a folder, a file is named after its model."""
    stem = os.path.splitext(without_packing(os.path.basename(model)))[0]
    return {
        kind: os.path.join(target, stem + suffix) if os.path.isdir(target) else target
        for kind, suffix in _OUTPUTS.items()
        if (target := getattr(options, kind)) is not None
    }


def _may_share_a_search(options: argparse.Namespace) -> bool:
    return len(options.models) == 1 and options.method == "auto" and not options.trace


def _require_no_local_files(options: argparse.Namespace) -> None:
    if options.scheduler and (options.trace or options.warm_start):
        flag = "--trace" if options.trace else "--warm-start"
        raise InputError(f"{flag} needs the run to be on this machine: leave out --scheduler")


def _plan(options: argparse.Namespace) -> list[_Job]:
    """Settle every output's name first, so that none overwrites another, or a model."""
    if not _may_share_a_search(options):
        _require_no_local_files(options)
    inputs = {os.path.realpath(path): path for path in (*options.models, options.warm_start) if path}
    jobs, written = [], dict[str, list[str]]()
    for path in options.models:
        outputs = _outputs_of(path, options)
        for kind, target in outputs.items():
            if len(options.models) > 1 and not os.path.isdir(getattr(options, kind)):
                raise InputError(f"with several models, --{kind} needs a folder that exists")
            real = os.path.realpath(target)
            require_output(target, inputs.get(real), outputs=written.setdefault(real, []))
            if kind != "vipr" and without_packing(target) != target and not is_named_gzip(target):
                terminal.note(f"warning: {target} will be plain text: a {kind} is packed only as .gz")
            written[real].append(target)
        source = shared.model_file(path, options)
        is_out_of_reach = options.scheduler or (options.jobs > 1 and descriptor_of(path) is not None)
        jobs.append(_Job(source.packed() if is_out_of_reach else source, outputs))
    return jobs


def _solve_alone(
    job: _Job, work: Callable[..., _Solved], executor: "Executor", options: argparse.Namespace
) -> _Solved:
    """Share an integer program's search among the workers, or send an LP to one of them."""
    from exactlp.base.workers import size_of

    with limit_time(options.time_limit):
        job = job._replace(model=(model := job.source.read()))
        if model.integral:
            from exactlp.integer.sharing import Workers

            return work(job, workers=Workers(executor, size_of(executor)))
        _require_no_local_files(options)
        rest = partial(work, time_limit=seconds_left())
    (result,) = run_jobs(rest, [job], executor)
    if isinstance(result, Exception):
        raise result
    return result


def _solve(
    job: _Job,
    time_limit: float | None,
    with_steps: bool,
    with_working: bool,
    whole: bool,
    warm_start: str | None,
    gap: str,
    pauses_collector: bool,
    workers: "Workers | None" = None,
    **options: Any,
) -> _Solved:
    trace = job.outputs.get("trace")
    if not with_steps:
        try:
            with _without_collecting() if pauses_collector else nullcontext(), limit_time(time_limit):
                if (model := job.model or job.source.read()).integral and pauses_collector:
                    gc.enable()  # A search may run for hours, and its exact solves do leave cycles.
                if workers is not None:
                    from exactlp.solving.integers import solve_integer

                    return _Solved(solve_integer(model, gap_of(gap), warm_start, workers))
                return _Solved(solve(model, trace=trace, warm_start=warm_start, gap=gap, **options))
        except (LimitReached, KeyboardInterrupt) as stop:
            if (solution := getattr(stop, "solution", None)) is None:
                raise
            was_interrupted = isinstance(stop, KeyboardInterrupt)
            return _Solved(solution, None, "interrupted" if was_interrupted else str(stop), was_interrupted)
    from exactlp.solving.steps import Steps

    with limit_time(time_limit):
        steps = Steps(model := job.source.read_lp())
        settings = warmed(Options(**options).settings_for(model), model, options["method"], warm_start)
        if not with_working:
            return _Solved(solve_recorded(model, options["method"], settings, trace, steps), steps)
        from exactlp.blackboard import solve_shown

        working = solve_shown(model, options["method"], settings, whole, trace, steps)
        return _Solved(working.solution, steps, working=working)


@contextmanager
def _without_collecting() -> Iterator[None]:
    """Pause the garbage collector. Reading and `auto` make many objects and no cycles."""
    was_enabled = gc.isenabled()
    gc.disable()
    try:
        yield
    finally:
        if was_enabled:
            gc.enable()


def _report(job: _Job, result: _Solved | Exception, options: argparse.Namespace, first: bool) -> int:
    file = job.source.path
    if isinstance(result, Exception):
        code = terminal.report_failure(result, file)
        if options.json:
            status = "error" if code == terminal.BAD_INPUT else "limit"
            blank = dict.fromkeys(("objective", "bound", "x", "duals", "iterations", "nodes"))
            terminal.say_json(
                {"file": file, "status": status, "error": str(result), "method": options.method} | blank
            )
        return code
    # The files come first: a reader that closes the pipe early must not cost the user the proof.
    solution, steps, limit, _, working = result
    code = _save(job, solution, working)
    if limit is not None:
        terminal.note(
            f"{file}: {limit}"
            + ("; the objective and the bound so far are proven" if solution.status == "limit" else "")
        )
        code = code or terminal.LIMIT
    if options.json:
        keys = ("status", "objective", "x", "duals", "ray", "method", "iterations", "numbers")
        answer = terminal.fields(solution, *keys) | ({"steps": steps.documents()} if steps else {})
        if working:
            from exactlp.blackboard import documents

            answer["working"] = documents(working)
        if solution.model.integral:
            answer |= terminal.fields(solution, "bound", "nodes") | ({"error": limit} if limit else {})
        terminal.say_json({"file": file} | answer | terminal.relaxed_key(solution.model))
    else:
        terminal.say(("" if first else "\n") + text_of(solution, shared.most_lines(options), file))
        if steps:
            terminal.say(Report([], steps.tables(options.all)).text() or "steps: none")
        if working and "out" not in job.outputs:
            terminal.say(f"\n{working!r}")
    return code


def _save(job: _Job, solution: Solution, working: "Working | None") -> int:
    code = terminal.HOLDS
    saves: dict[str, Callable[[str], None]] = {
        "certificate": solution.certificate.save,
        "vipr": partial(_save_vipr, solution),
    }
    for kind, save in (saves | ({"out": working.save} if working else {})).items():
        try:
            if kind in job.outputs:
                save(job.outputs[kind])
        except InputError as error:
            code = terminal.report_failure(error)
    return code


def _save_vipr(solution: Solution, path: str) -> None:
    from exactlp.formats.vipr import write_vipr

    require_output(path)  # the run may have been long
    if solution.status == "unbounded":
        moved = f"; the earlier file is now {aside}" if (aside := set_aside(path)) else ""
        terminal.note(f"warning: {path} is not written: VIPR cannot state unboundedness{moved}")
    else:
        write_vipr(solution.certificate, path)
