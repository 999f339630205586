"""Running the real Coq."""

import re
import shutil
import subprocess
from functools import cache

import pytest

from tests.support import ROOT

LIBRARY = ROOT / "proofs" / "coq"
MANUAL = ROOT / "docs/how-to/coq.md"
# Coq's own modules of primitive integers and arrays.
PRIMITIVE = re.compile(r"(PrimInt63|Uint63|PArray)\.\w+")


@cache
def has(library):
    if not all(map(shutil.which, ("coqc", "coqtop", "coqchk"))):
        return False
    command = ["coqtop", "-batch", "-load-vernac-object", library]
    return subprocess.run(command, capture_output=True, check=False).returncode == 0


def need(library="Bignums.BigQ.BigQ"):
    if not has(library):
        pytest.skip(f"Coq with {library.partition('.')[0]} is not installed")


def coqc(path, *flags):
    command = ["coqc", *map(str, flags), path.name]
    return subprocess.run(command, cwd=path.parent, capture_output=True, text=True, timeout=300, check=False)


def accepted(path, *flags):
    """What Coq prints."""
    ran = coqc(path, *flags)
    assert (ran.returncode, ran.stderr) == (0, "")
    return ran.stdout


def refereed(path, shell="sh"):
    """Run the referee's script on an export, exactly as the manual prints it."""
    section = MANUAL.read_text("utf-8").partition("## An export from a stranger")[2]
    (path.parent / "referee.sh").write_text(re.search(r"```sh\n(.*?)```", section, re.DOTALL)[1])
    command = [shell, "referee.sh", path.name]
    return subprocess.run(command, cwd=path.parent, capture_output=True, text=True, timeout=300, check=False)


def assumptions(printed):
    return set(re.findall(r"^([\w.']+)\s+:", printed.partition("Axioms:")[2], re.MULTILINE))


def documented():
    """The assumptions in the manual's table, where a row has a module and then its names."""
    rows = [re.findall(r"`(\w+)`", line) for line in MANUAL.read_text("utf-8").splitlines()]
    return {f"{row[0]}.{name}" for row in rows for name in row[1:]}


def build(folder, *names):
    """Compile these files of the library, and return the flags that load them."""
    for name in names:
        accepted(folder / shutil.copy(LIBRARY / f"{name}.v", folder), "-Q", folder, "ExactLP")
    return "-Q", folder, "ExactLP"


def q_term(text):
    top, _, bottom = text.partition("/")
    return f"(({top}) # {bottom or 1})"


def list_term(items):
    return f"({''.join(f'{item} :: ' for item in items)}nil)"


def lp_term(model):
    """A certificate's model with the file's own numbers, unreduced, and not by way of the exporter."""

    def bounds(item):
        ends = (f"(Some {q_term(end)})" if end else "None" for end in (item["lower"], item["upper"]))
        return f"(Bounds {' '.join(ends)})"

    columns = list_term(f"Column {q_term(c['cost'])} {bounds(c)}" for c in model["columns"])
    rows = list_term(
        f"Row {bounds(r)} {list_term(f'Term {q_term(a)} {j}' for j, a in r['entries'])}"
        for r in model["rows"]
    )
    return f"LP {model['sense'].title()}imise {q_term(model['offset'])} {columns} {rows}"
