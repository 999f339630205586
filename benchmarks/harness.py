"""Data files, timed processes and Markdown tables for the benchmarks. It imports nothing heavy, since a
child's peak memory counts what it was forked from."""

import csv
import gzip
import os
import subprocess
import sys
import tempfile
import threading
import time
from pathlib import Path
from typing import NamedTuple

ROOT = Path(__file__).parent.parent
DATA = Path(os.environ.get("EXACTLP_DATA", ROOT.parent / "shared"))
EXACTLP = [sys.executable, "-m", "exactlp"]


class Timed(NamedTuple):
    """`code` is None if the process was stopped at its limit."""

    seconds: float
    megabytes: float
    code: int | None
    output: str


def timed(command, limit=None):
    """Run a whole process, and measure its wall time and its peak memory."""
    with tempfile.TemporaryFile() as output, tempfile.TemporaryDirectory() as folder:
        start = time.perf_counter()
        process = subprocess.Popen([str(word) for word in command], stdout=output, stderr=output, cwd=folder)
        timer = threading.Timer(limit or threading.TIMEOUT_MAX, process.kill)
        timer.start()
        try:
            _, status, usage = os.wait4(process.pid, 0)
        finally:
            timer.cancel()
        seconds, process.returncode = time.perf_counter() - start, os.waitstatus_to_exitcode(status)
        output.seek(0)
        megabytes = usage.ru_maxrss / (1 << 20 if sys.platform == "darwin" else 1 << 10)
        code = None if limit and seconds >= limit else process.returncode
        return Timed(seconds, megabytes, code, output.read().decode(errors="replace"))


def models(folder):
    """The path, the status and the objective of each model of a data folder."""
    index = DATA / folder / "expected.tsv"
    if not index.exists():
        print(f"skipped: there is no {index}; set EXACTLP_DATA")
        return []
    rows = csv.DictReader(index.read_text().splitlines(), delimiter="\t")
    return [((DATA / folder / row["file"]).resolve(), row["status"], row["objective"]) for row in rows]


def unpacked(path, folder):
    """Debian's esolver reads no gzip, so every solver gets the plain file."""
    target = Path(folder) / path.name.removesuffix(".gz")
    target.write_bytes(gzip.decompress(path.read_bytes()) if path.suffix == ".gz" else path.read_bytes())
    return target


def stem(path):
    return path.name.removesuffix(".gz").rpartition(".")[0]


def heading(title, *columns):
    print(f"\n## {title}\n")
    row(*columns)
    row(*["---"] * len(columns))


def row(*cells):
    print(
        "| " + " | ".join(f"{cell:.2f}" if isinstance(cell, float) else str(cell) for cell in cells) + " |",
        flush=True,
    )
