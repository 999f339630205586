"""Run benchmarks: `python benchmarks [NAME...]`. Run nothing else beside them.

Each prints its tables in Markdown, and saves them in benchmarks/results/NAME/ in place of the last run's.
"""

import importlib
import subprocess
import sys

from harness import RESULTS, TABLES

NAMES = (
    "large",
    "unseen",
    "nasty",
    "baseline",
    "peers",
    "integers",
    "vipr",
    "latency",
    "scaling",
    "growth",
    "stages",
    "editing",
    "workspace",
    "questions",
    "redundancy",
    "memory",
    "methods",
    "avila",
    "conditioning",
    "starts",
    "certifying",
    "deciding",
    "conflicts",
    "short",
    "coq",
    "coq_integers",
    "audits",
    "hunts",
    "integer_hunts",
    "writers",
)

if unknown := set(sys.argv[1:]) - set(NAMES):
    sys.exit(f"unknown benchmark {unknown.pop()}: choose from {', '.join(NAMES)}")
if len(sys.argv) == 2:
    TABLES.folder = RESULTS / sys.argv[1]
    importlib.import_module(sys.argv[1]).main()
else:
    for name in sys.argv[1:] or NAMES:  # Each gets a process, so that none inherits another's memory.
        subprocess.run([sys.executable, __file__, name], check=True)
