"""Real processes: signals, kills, and schedulers that are not as they should be."""

import os
import signal
import subprocess
import sys
import time
from functools import partial

import psutil
import pytest
from distributed import LocalCluster

import agflux
from agflux._cluster.cluster import Cluster
from agflux._store import root
from servers import free_ports
from worlds import World, hectares

pytestmark = pytest.mark.slow


@pytest.fixture
def scheduler():
    loopback = {
        "host": "127.0.0.1",
        "dashboard_address": "127.0.0.1:0",
        "worker_dashboard_address": "127.0.0.1:0",
    }
    with LocalCluster(n_workers=0, threads_per_worker=1, **loopback) as cluster:
        yield cluster


def test_the_command_s_workers_import_nothing_from_the_working_folder(tmp_path):
    world = World.random()
    (tmp_path / "numba.py").write_text("raise SystemExit('A script of the user was run.')")
    # As for the installed command, the working folder is not on the path.
    script = "import sys; sys.path.remove(''); from agflux._cli import main; main()"
    command = [sys.executable, "-c", script, "run", world.write(tmp_path), "--out", "out"]
    done = subprocess.run([*command, "--workers", "1"], cwd=tmp_path, capture_output=True)
    assert done.returncode == 0, done.stderr
    release = agflux.open_release(tmp_path / "out")
    assert hectares(release.activity) == pytest.approx(world.activity(), rel=1e-9)


@pytest.mark.parametrize("stop", ["sigterm", "ctrl-c", "kill"])
def test_a_stopped_run_leaves_no_worker_and_is_resumed(tmp_path, run, inline, stop):
    world = World.random(years=range(2000, 2012))
    catalog, out = world.write(tmp_path), tmp_path / "out"
    command = [sys.executable, "-m", "agflux", "run", catalog, "--out", out, "--workers", "1"]
    with subprocess.Popen(
        command, stderr=subprocess.PIPE, text=True, start_new_session=True
    ) as process:
        assert any("Aligning other layers" in line for line in process.stderr)
        family = psutil.Process(process.pid).children(recursive=True)
        if stop == "ctrl-c":
            os.killpg(process.pid, signal.SIGINT)
        else:
            process.send_signal(signal.SIGTERM if stop == "sigterm" else signal.SIGKILL)
        last_words = process.stderr.read()
    assert family
    if stop != "kill":
        assert process.returncode == 1
        assert "Stopped" in last_words
        assert "Traceback" not in last_words
    alive = psutil.wait_procs(family, timeout=3)[1]
    assert [each for each in alive if each.status() != psutil.STATUS_ZOMBIE] == []
    assert not (out / "latest.json").exists()
    assert hectares(run(catalog).activity) == pytest.approx(world.activity(), rel=1e-9)
    assert "Aligning soil" not in inline


def test_a_script_needs_no_main_guard_and_prints_nothing(tmp_path):
    World.random().write(tmp_path)
    (tmp_path / "script.py").write_text(
        "import agflux\nprint(agflux.run('catalog.yaml', 'out', workers=1).manifest['years'])\n"
    )
    result = subprocess.run(
        [sys.executable, "script.py"], cwd=tmp_path, capture_output=True, text=True
    )
    assert (result.stdout, result.stderr) == ("[2000, 2001]\n", "")


def test_waiting_has_a_time_limit(tmp_path, scheduler, monkeypatch):
    monkeypatch.setenv("AGFLUX_WAIT_SECONDS", "1")
    catalog = World.random().write(tmp_path)
    with pytest.raises(agflux.RunError, match="No scheduler answered"):
        agflux.run(catalog, tmp_path / "out", scheduler=f"tcp://127.0.0.1:{free_ports(1)[0]}")
    monkeypatch.setenv("DASK_SCHEDULER_ADDRESS", scheduler.scheduler_address)
    with pytest.raises(agflux.RunError, match="No worker joined"):
        agflux.run(catalog, tmp_path / "out")


def test_unfit_and_lost_workers_are_named(tmp_path, scheduler, monkeypatch):
    scheduler.scale(1)
    store, address = str(tmp_path / "store"), scheduler.scheduler_address
    root.prepare(store)

    def attempt(task, **inputs):
        with Cluster(store, None, address) as cluster:
            cluster.inputs = inputs
            return list(cluster.run("test", [task]))

    assert attempt(partial(int, 7)) == [(0, 7)]
    with pytest.raises(
        agflux.InputError, match=r"Worker tcp://127\.0\.0\.1.* cannot see .*only-here\.tif"
    ):
        attempt(int, **{str(tmp_path / "only-here.tif"): "fingerprint"})
    with monkeypatch.context() as patch:
        patch.setattr("agflux._cluster.workers.__version__", "0.0.1")
        with pytest.raises(
            agflux.InputError, match=f"Worker tcp://.* has agflux {agflux.__version__}"
        ):
            attempt(int)

    monkeypatch.setenv("AGFLUX_WAIT_SECONDS", "1")
    with Cluster(store, None, address) as cluster:
        results = cluster.run(
            "test", [int, partial(time.sleep, 2), partial(time.sleep, 2), partial(time.sleep, 2)]
        )
        next(results)
        scheduler.sync(scheduler.workers[0].close)
        with pytest.raises(agflux.RunError, match="has had no worker"):
            list(results)
