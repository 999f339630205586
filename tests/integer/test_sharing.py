"""One search on many workers: threads, processes and a real Dask cluster, and workers that die or lie."""

import itertools
import os
import random
import signal
import time
from concurrent.futures import Future, ThreadPoolExecutor
from contextlib import suppress
from functools import partial

import pytest
from distributed import LocalCluster
from gmpy2 import mpq

import exactlp
from exactlp.base.runtime import checkpoint
from exactlp.base.workers import workers
from exactlp.integer import sharing
from exactlp.integer.tuning import TUNING
from exactlp.solving.integers import solve_integer
from tests.integer.models import case, knapsacks, stopped_in_the_tree
from tests.support import answer

KNAPSACKS, OPTIMUM = knapsacks(), 1604  # as SciPy's milp finds too
ENDED, RUN_JOB = sharing.Sharing._outcome_of, sharing._run_job


@pytest.fixture(autouse=True)
def results(monkeypatch, as_large):
    """Share even a small search at once, in short jobs. This gives the jobs that have ended."""
    for name, value in {"share_after_seconds": 0, "turn_seconds": 1e-4, "job_seconds": 0.004}.items():
        monkeypatch.setattr(TUNING, name, value)
    ended = []
    monkeypatch.setattr(sharing.Sharing, "_outcome_of", lambda own, job: ended.append(job) or ENDED(own, job))
    return ended


def shared(model, executor=None, gap=0, warm_start=None):
    with executor or ThreadPoolExecutor(2) as pool:
        solution = solve_integer(model, mpq(gap), warm_start, sharing.Workers(pool, 2))
    assert exactlp.check(solution.certificate.to_dict(), model).status == solution.status
    return solution


def test_the_parts_join_into_one_certificate(results):
    assert answer(shared(KNAPSACKS)) == ("optimal", OPTIMUM)
    assert len(results) > 5


def test_shared_searches_agree_with_enumeration(results, monkeypatch):
    monkeypatch.setattr(TUNING, "cut_rounds", 0)
    for seed in range(600, 700):
        model, expected = case(seed)
        assert answer(shared(model)) == expected, seed
    assert len(results) > 20


def test_workers_take_up_a_stopped_search_and_a_gap(results):
    stopped, _ = stopped_in_the_tree(KNAPSACKS)
    near = shared(KNAPSACKS, gap="1/100", warm_start=stopped)
    assert (stopped.status, near.status) == ("limit", "within_gap")
    assert near.objective <= OPTIMUM <= near.bound <= near.objective * 101 / 100
    results.clear()
    assert answer(shared(KNAPSACKS, warm_start=near)) == ("optimal", OPTIMUM)
    assert results


def test_the_checker_takes_nothing_from_a_worker_on_trust(monkeypatch, results):
    """This worker closes nodes and fixes columns for no reason, and claims an infeasible point."""
    draw, run = random.Random(0), sharing._run_job

    def lie(request):
        result = run(request)
        false = {"leaf": "leaf 1", "fix": "fix 0 gives 0<=0 1<=0"}
        steps = [false.get(step.split()[0], step) if draw.random() < 0.2 else step for step in result.steps]
        return result._replace(steps=steps, point="point 1" + "".join(f" {j}:1" for j in range(20)))

    monkeypatch.setattr(sharing, "_run_job", lie)
    assert answer(shared(KNAPSACKS)) == ("optimal", OPTIMUM)
    assert results


def test_a_job_that_fails_is_run_again(monkeypatch, results):
    run, count = sharing._run_job, itertools.count()
    monkeypatch.setattr(sharing, "_run_job", lambda request: run(request) if next(count) % 3 else 1 / 0)
    assert answer(shared(KNAPSACKS)) == ("optimal", OPTIMUM)
    assert any(job.future.exception() for job in results)


class Broken(ThreadPoolExecutor):
    def submit(self, *_):
        raise OSError("the cluster is gone")


class Silent(ThreadPoolExecutor):
    def submit(self, *_):
        return Future()


@pytest.mark.parametrize(("kind", "cause"), [(Broken, "the cluster is gone"), (Silent, "no job has ended")])
def test_the_search_goes_on_without_workers_that_are_of_no_use(monkeypatch, kind, cause):
    monkeypatch.setattr(TUNING, "silent_seconds", 0)
    with pytest.warns(exactlp.ModelWarning, match=cause):
        assert answer(shared(KNAPSACKS, kind())) == ("optimal", OPTIMUM)


def die_once(mark, request):
    """Run a job, but kill the process that takes the first one."""
    with suppress(FileExistsError):
        mark.touch(exist_ok=False)
        os.kill(os.getpid(), signal.SIGKILL)
    return RUN_JOB(request)


@pytest.fixture
def went_on_after_a_death(monkeypatch, results, tmp_path):
    monkeypatch.setattr(sharing, "_run_job", partial(die_once, mark := tmp_path / "died"))
    return lambda: mark.exists() and any(not job.future.exception() for job in results)


def test_jobs_share_a_search_and_survive_a_killed_process(cli, went_on_after_a_death):
    exactlp.write(knapsacks(21), "model.lp")
    ran = cli("solve", "model.lp", "--jobs", "2", "--json", "--certificate", "proof")
    assert (ran.code, ran.objects[0]["objective"], went_on_after_a_death()) == (0, "1733", True)
    assert cli("check", "proof", "--model", "model.lp").code == 0


@pytest.fixture(scope="module")
def cluster():
    options = {
        "host": "127.0.0.1",
        "scheduler_port": 0,
        "dashboard_address": "127.0.0.1:0",
        "silence_logs": 50,
    }
    with LocalCluster(n_workers=2, threads_per_worker=1, **options) as running:
        yield running


def run_until_stopped(folder):
    (folder / "began").touch()
    try:
        while True:
            checkpoint()
            time.sleep(0.01)
    finally:
        (folder / "ended").touch()


def appears(path):
    return any(path.exists() or time.sleep(0.02) for _ in range(3000))


def test_a_dask_job_stops_when_the_command_does(cluster, tmp_path):
    with workers(1, cluster.scheduler_address) as executor:
        future = executor.submit(run_until_stopped, tmp_path)
        assert appears(tmp_path / "began") and not (tmp_path / "ended").exists()
        future.cancel()
    assert appears(tmp_path / "ended")


def test_dask_resumes_a_search_and_survives_a_killed_worker(cluster, cli, went_on_after_a_death):
    model = knapsacks(21)
    exactlp.write(model, "model.lp")
    stopped_in_the_tree(exactlp.read("model.lp"))[0].certificate.save("gap")
    flags = "--scheduler", cluster.scheduler_address, "--warm-start", "gap", "--certificate", "proof"
    ran = cli("solve", "model.lp", "--json", *flags)
    assert (ran.code, ran.objects[0]["objective"], went_on_after_a_death()) == (0, "1733", True)
    assert cli("check", "proof", "--model", "model.lp").code == 0
