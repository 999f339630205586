"""List the small changes to some source files that the given tests do not notice. It needs mutmut 3.10.

    python benchmarks/mutants exactlp/theory/sizes.py --tests tests/theory/test_constants.py

mutmut changes one number, operator or condition at a time, in a copy of the checkout. It leaves a module's
constants and its decorated functions alone, so those need tests that state their values. A mutant is
"undecided" if it passed as many of its tests as `--seconds` allowed. `--again` can then give it longer.
"""

import argparse
import json
import os
import shutil
import subprocess
import sys
import tempfile
from collections import Counter
from pathlib import Path

ROOT = Path(__file__).resolve().parents[2]
COPIED = ("exactlp", "tests", "examples", "proofs", "docs")
# These mutants change only wording, or put in a None that crashes at once.
NOT_MADE = ("string", "argument", "assignment", "lambda")
# What the exit code of a mutant's tests means. Any other code is an error of the run itself.
OUTCOMES = {0: "survived", 1: "killed", 3: "killed", 5: "untested", 33: "untested", 34: "undecided"}
OUTCOMES |= (
    {None: "not run"} | dict.fromkeys((36, 24, -24), "timed out") | dict.fromkeys((-6, -8, -11), "killed")
)


def parse_arguments():
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawTextHelpFormatter)
    parser.add_argument("files", nargs="+", help="the source files, from the checkout's root")
    parser.add_argument("--tests", nargs="+", required=True, help="test files or single tests")
    parser.add_argument("--seconds", default="2", help="how long to test each mutant, quickest tests first")
    parser.add_argument(
        "--only", nargs="+", default=[], help="mutants' names, or patterns such as '*repair*'"
    )
    parser.add_argument("--again", type=Path, help="an earlier output, of which only the survivors are tried")
    return parser.parse_args()


def prepare(folder, files, tests):
    """Copy the checkout to `folder`, and configure mutmut there."""
    for name in COPIED:
        shutil.copytree(ROOT / name, folder / name, ignore=shutil.ignore_patterns("__pycache__"))
    shutil.copy(Path(__file__).with_name("quickest_first.py"), folder)
    settings = {
        "source_paths": ["exactlp"],
        "only_mutate": files,
        "also_copy": [*COPIED[1:], "quickest_first.py"],
        "pytest_add_cli_args_test_selection": tests,
        "pytest_add_cli_args": ["-pquickest_first", "-pno:cacheprovider", "--assert=plain"],
        "disable_mutation_types": NOT_MADE,
        "track_dependencies": False,
        "use_git_change_detection": False,
    }
    table = "".join(f"{key} = {json.dumps(value, ensure_ascii=False)}\n" for key, value in settings.items())
    project = (ROOT / "pyproject.toml").read_text("utf-8")
    (folder / "pyproject.toml").write_text(f"{project}\n[tool.mutmut]\n{table}", "utf-8")


def report(file):
    """Print each mutant of `file` that no test noticed, with its changed line, and then the counts."""
    from mutmut.mutation.diff_apply import get_diff_for_mutant

    counts = Counter()
    for name, code in json.loads(Path(f"mutants/{file}.meta").read_text("utf-8"))["exit_code_by_key"].items():
        outcome = OUTCOMES.get(code, "error")
        if outcome in ("survived", "undecided", "untested", "error"):
            diff = get_diff_for_mutant(name, path=file).splitlines()[2:]
            old, new = (" ".join(line[1:].strip() for line in diff if line[0] == sign) for sign in "-+")
            if "zip(" in old and old.count("strict=True") > new.count("strict=True"):
                outcome = "in a zip's check of lengths"  # It is an assertion, which no test can trip.
            else:
                print(f"{outcome} {name}\n    - {old}\n    + {new}")
        counts[outcome] += 1
    print(f"{file}:", ", ".join(f"{count} {outcome}" for outcome, count in counts.most_common()))


def main():
    options = parse_arguments()
    if options.again:
        lines = (line.split() for line in options.again.read_text("utf-8").splitlines())
        options.only += [words[1] for words in lines if len(words) == 2 and "__mutmut_" in words[1]]
    environment = {
        "EXACTLP_DATA": str(ROOT.parent / "shared"),
        **os.environ,
        "MUTANT_SECONDS": options.seconds,
        "PYTEST_DISABLE_PLUGIN_AUTOLOAD": "1",
    }
    with tempfile.TemporaryDirectory() as folder:
        prepare(Path(folder), options.files, options.tests)
        os.chdir(folder)
        command = [sys.executable, "-m", "mutmut", "run", "--max-children=1", *options.only]
        ran = subprocess.run(command, env=environment, capture_output=True, encoding="utf-8")
        if ran.returncode:
            sys.exit(
                f"{ran.stdout[-4000:]}{ran.stderr[-4000:]}\nmutmut failed. Do the tests pass under pytest?"
            )
        for file in options.files:
            report(file)


main()
