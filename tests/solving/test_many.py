import os
import time
from concurrent.futures import ProcessPoolExecutor, ThreadPoolExecutor
from contextlib import nullcontext
from functools import partial
from multiprocessing import get_context
from pathlib import Path

import pytest
from distributed import LocalCluster

import exactlp
from exactlp.base.jobs import run_jobs
from exactlp.base.workers import workers
from tests.support import EXAMPLES, dense_model, make_model

MORA = EXAMPLES / "mora.lp"


@pytest.mark.parametrize(
    "pool", [nullcontext, ThreadPoolExecutor, partial(ProcessPoolExecutor, 1, get_context("spawn"))]
)
def test_a_batch_takes_any_executor(pool):
    with pool() as executor:
        good, missing, unbounded = exactlp.solve_many(
            [MORA, "missing.lp", make_model([-1])], executor=executor
        )
    assert (good.objective, good.x["x1"], missing.file, unbounded.status) == (
        472,
        220,
        "missing.lp",
        "unbounded",
    )


def test_a_slow_model_does_not_stop_the_rest(cli):
    exactlp.write(dense_model(12, 12, seed=0), "slow.mps")
    exactlp.write(make_model([1], bounds=[(10**20, 1)]), "quick.mps")
    ran = cli(
        "solve",
        "slow.mps",
        "quick.mps",
        "--method",
        "ellipsoid",
        "--textbook",
        "--time-limit",
        4,
        "--jobs",
        2,
        "--json",
    )
    assert (ran.code, [line["status"] for line in ran.objects]) == (3, ["limit", "infeasible"])
    assert "warning: quick.mps" in ran.err


def die_on_zero(number):
    return number or os._exit(1)


def test_a_dead_process_fails_only_its_own_job():
    with workers(2, None) as executor:
        first, dead, *rest = run_jobs(die_on_zero, [1, 0, 2, 3], executor)
    assert (first, type(dead), rest) == (1, exactlp.LimitReached, [2, 3])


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


def test_dask_workers_need_no_access_to_the_files(cluster, cli):
    Path("here.lp").write_bytes(MORA.read_bytes())
    ran = cli(
        "solve",
        "here.lp",
        "missing.lp",
        "--scheduler",
        cluster.scheduler_address,
        "--json",
        "--certificate",
        ".",
    )
    assert [line["objective"] for line in ran.objects] == ["472", None]
    assert exactlp.check("here.cert.json").status == "optimal"


def test_dask_survives_the_loss_of_a_worker(cluster, tmp_path):
    marker = tmp_path / "died"

    def solve_but_die_once(offset):
        if offset == 2 and not marker.exists():
            marker.touch()
            os._exit(1)
        time.sleep(0.05)
        return exactlp.solve(exactlp.model_from_arrays([1], offset=offset)).objective

    with workers(1, cluster.scheduler_address) as executor:
        assert list(run_jobs(solve_but_die_once, range(6), executor)) == list(range(6))
    assert marker.exists()
