"""A pytest plugin that makes a mutant's run cheap.

Of the tests that reach the mutated function, those that killed its other mutants come first, and then the
quickest. The run ends at the first failure, or after MUTANT_SECONDS with the mutant undecided.
"""

import json
import os
import signal
import time
from pathlib import Path

import pytest
from hypothesis import Phase, settings

# The tests' own profile inherits from this one. Shrinking a failing example would only take time.
settings.register_profile("mutants", phases=[Phase.explicit, Phase.generate])
settings.load_profile("mutants")

UNDECIDED, TIMED_OUT = 34, 36  # mutmut's exit codes for a mutant that is skipped, and for one that hangs


class MutantRun:
    def __init__(self, mutant, tests):
        self.durations = json.loads(Path("mutmut-stats.json").read_text("utf-8"))["duration_by_test"]
        self.killers = Path(f"{mutant.partition('__mutmut_')[0]}.killers").resolve()
        known = self.killers.read_text("utf-8").splitlines() if self.killers.exists() else []
        self.order = {test: (-known.count(test), self.durations[test]) for test in tests}
        self.end = time.process_time() + float(os.environ["MUTANT_SECONDS"])
        signal.signal(signal.SIGPROF, lambda *_: os._exit(TIMED_OUT))

    def pytest_collection_modifyitems(self, items):
        chosen = (item for item in items if item.nodeid in self.order)
        items[:] = sorted(chosen, key=lambda item: self.order[item.nodeid])

    @pytest.hookimpl(tryfirst=True)
    def pytest_runtest_setup(self, item):
        if time.process_time() > self.end:
            os._exit(UNDECIDED)
        signal.setitimer(signal.ITIMER_PROF, 1 + 3 * self.durations[item.nodeid])

    @pytest.hookimpl(tryfirst=True)
    def pytest_runtest_makereport(self, item, call):
        if call.excinfo and not call.excinfo.errisinstance((pytest.skip.Exception, pytest.xfail.Exception)):
            with self.killers.open("a", encoding="utf-8") as file:
                print(item.nodeid, file=file)
            os._exit(1)


def pytest_configure(config):
    mutant = os.environ.get("MUTANT_UNDER_TEST", "")
    if "__mutmut_" in mutant:
        config.pluginmanager.register(MutantRun(mutant, config.args))
        # Collecting each file once is much quicker than looking up every test by its name.
        config.args = sorted({test.partition("::")[0] for test in config.args})
