"""A child is killed in time, with what it started, and its ending is told."""

import os
import signal
import subprocess
import sys
import time
import warnings
from contextlib import closing

import pytest

from exactlp.base.children import Child, ChildDied, ChildTimedOut, ForkedWorker, Worker
from exactlp.base.isolation import in_process
from exactlp.base.runtime import has_spare_core
from exactlp.base.workers import workers
from tests.cli.test_stopping import ENVIRONMENT, eventually, is_running

pytestmark = pytest.mark.skipif(sys.platform != "linux", reason="needs fork, signals and /proc")


@pytest.fixture(params=["new", "forked"])
def worker(request):
    made = Worker(own_group=True) if request.param == "new" else ForkedWorker(lambda f, *rest: f(*rest))
    with closing(made):
        yield made


def test_a_worker_outlives_an_exception_and_what_it_prints(worker):
    pid = worker.call(60, os.getpid)
    with pytest.raises(ZeroDivisionError):
        worker.call(60, divmod, 1, 0)
    assert worker.call(None, os.write, 1, b"noise") == 5
    assert worker.call(float("inf"), bytes.upper, b"a" * 10**6) == b"A" * 10**6
    assert worker.call(60, os.getpid) == pid != os.getpid()


@pytest.mark.parametrize(
    ("call", "told"), [((os._exit, 7), "exit code 7"), ((signal.raise_signal, 9), "signal SIGKILL")]
)
def test_a_death_is_told(worker, call, told):
    with pytest.raises(ChildDied, match=told):
        worker.call(60, *call)
    assert worker.is_closed


def test_a_late_worker_is_killed_with_what_it_started(worker):
    started = worker.call(60, os.spawnlp, os.P_NOWAIT, "sleep", "sleep", "600")
    with pytest.raises(ChildTimedOut, match=r"no answer in 0\.05 s"):
        worker.call(0.05, time.sleep, 600)
    assert not is_running(worker.process.pid) and eventually(lambda: not is_running(started))


def test_a_program_that_ends_leaves_nothing_running():
    with closing(Child(["sh", "-c", "sleep 600 & echo $!; exit 3"], True, stdout=subprocess.PIPE)) as child:
        assert child.wait(60) == 3
        started = int(child.process.stdout.readline())
    assert eventually(lambda: not is_running(started))


@pytest.mark.parametrize("made", ["Worker(True)", "ForkedWorker(operator.call)"])
def test_a_busy_worker_ends_with_its_parent(made):
    script = f"""
import operator, os, subprocess
from exactlp.base.children import *
worker = {made}
print(worker.call(60, os.getpid), flush=True)
worker.call(60, exec, f"import os, time; os.kill({{os.getpid()}}, 9); time.sleep(600)")
"""
    pid = int(subprocess.run([sys.executable, "-c", script], stdout=subprocess.PIPE, env=ENVIRONMENT).stdout)
    assert eventually(lambda: not is_running(pid))


def test_a_fork_may_start_a_child_of_its_own():
    with closing(ForkedWorker(lambda: in_process(divmod, 7, 2))) as worker:
        assert worker.call(60) == (3, 1)


def test_a_fork_happens_under_the_hosts_own_warning_filters(monkeypatch):
    seen, fork = [], os.fork
    monkeypatch.setattr(os, "fork", lambda: seen.append(list(warnings.filters)) or fork())
    with closing(ForkedWorker(abs)) as worker:
        assert (worker.call(60, -1), seen) == (1, [warnings.filters])


def test_a_job_of_the_command_takes_no_second_core():
    with workers(2, None) as executor:
        assert executor.submit(has_spare_core).result() is False
