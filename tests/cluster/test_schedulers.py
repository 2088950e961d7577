"""Whose cluster runs the tasks, if any, and what is left of it afterwards."""

import multiprocessing
import os
import threading
import warnings
from functools import partial

import pytest
from distributed import Client, LocalCluster
from distributed.core import Status

import agflux
from agflux._cluster.cluster import Cluster
from agflux._io.files import inputs
from agflux._store import root
from worlds import World, hectares

SQUARES = [partial(pow, number, 2) for number in range(600)]


@pytest.fixture
def store(tmp_path):
    root.prepare(str(tmp_path / "store"))
    return str(tmp_path / "store")


@pytest.fixture
def own():
    """A caller's cluster with no worker yet. Its workers are threads, which start at once."""
    with LocalCluster(
        n_workers=0,
        threads_per_worker=1,
        processes=False,
        host="127.0.0.1",
        protocol="tcp",
        dashboard_address="127.0.0.1:0",
        worker_dashboard_address="127.0.0.1:0",
        memory_limit=0,
    ) as cluster:
        yield cluster


def results(store, scheduler, tasks):
    with Cluster(store, scheduler=scheduler) as cluster:
        return list(cluster.run("test", tasks))


@pytest.mark.slow
def test_a_callers_client_or_cluster_is_used_and_left_open_and_empty(store, own):
    own.scale(1)
    with Client(own, set_as_default=False) as client:
        for scheduler in (own, client):
            done = results(store, scheduler, SQUARES)
            assert sorted(done) == [(number, number**2) for number in range(600)]
            assert max(abs(place - number) for place, (number, _) in enumerate(done)) < 10
        assert client.submit(int, 7).result() == 7
        assert not any(key.startswith("guarded") for key in client.futures)
    with pytest.raises(agflux.InputError, match="Client is closed"):
        results(store, client, [int])


def test_what_is_no_scheduler_is_refused_at_once(store):
    with pytest.raises(agflux.InputError, match="a Dask cluster, not int"):
        Cluster(store, scheduler=8786)


def test_an_adaptive_cluster_starts_from_no_worker(store, own, monkeypatch):
    monkeypatch.setenv("AGFLUX_WAIT_SECONDS", "30")
    own.adapt(minimum=0, maximum=1, interval="100ms")
    assert sorted(results(store, own, SQUARES[:3])) == [(0, 0), (1, 1), (2, 4)]


def test_a_worker_that_joins_late_must_see_the_same_files(store, own, tmp_path, monkeypatch):
    monkeypatch.setattr("agflux._cluster.cluster.inspect", lambda *_: None)
    own.scale(1)
    path = tmp_path / "soil.tif"
    path.write_text("the caller's")
    with Cluster(store, scheduler=own) as cluster:
        cluster.inputs = {str(path): inputs.fingerprint(str(path))}
        path.write_text("another")
        with pytest.raises(agflux.InputError, match=r"A worker on .* cannot see .*soil\.tif"):
            list(cluster.run("test", [int]))


def pause():
    from distributed import get_worker

    worker = get_worker()
    worker.loop.add_callback(setattr, worker, "status", Status.paused)
    threading.Event().wait(0.3)


@pytest.mark.slow
@pytest.mark.parametrize("idle_workers", [0, 1])
def test_a_worker_paused_for_memory_is_not_waited_on_for_ever(
    store, own, monkeypatch, idle_workers
):
    own.scale(1)
    with Cluster(store, scheduler=own) as cluster:
        # The second task is with the worker by the time that it pauses.
        run = cluster.run("test", [pause, int])
        next(run)
        own.sync(own.scheduler.extensions["stealing"].stop)
        own.scale(1 + idle_workers)
        monkeypatch.setenv("AGFLUX_WAIT_SECONDS", "0.5")
        with pytest.raises(agflux.RunError, match=r"1 worker\(s\) paused for lack of memory"):
            next(run)


def test_a_small_job_stays_in_this_process_unless_a_cluster_was_asked_for(store, cluster):
    def process(seconds, **options):
        with Cluster(store, **options) as running:
            return next(running.run("test", [os.getpid], seconds=seconds))[1]

    assert process(1) == os.getpid()
    assert process(1, scheduler=cluster) != os.getpid()


def test_a_failure_in_this_process_starts_no_more_tasks(store):
    def fail():
        raise agflux.InputError("wrong")

    started, filters = [], list(warnings.filters)
    later = [lambda: started.append(threading.Event().wait(0.05))] * 200
    with Cluster(store) as cluster, pytest.raises(agflux.InputError, match="wrong"):
        list(cluster.run("test", [fail, *later], seconds=1))
    assert len(started) < 200
    assert warnings.filters == filters


@pytest.mark.slow
def test_a_daemonic_process_can_run(tmp_path):
    world = World.random(years=range(2000, 2010))
    run = partial(agflux.run, world.write(tmp_path), tmp_path / "out", workers=4)
    process = multiprocessing.get_context("spawn").Process(target=run, daemon=True)
    process.start()
    process.join()
    activity = agflux.open_release(tmp_path / "out").activity
    assert hectares(activity) == pytest.approx(world.activity(), rel=1e-9)
