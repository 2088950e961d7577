"""The DaskJob's containers, each on a host of its own, through faults in mid-run.

The scheduler, three workers, the runner, SeaweedFS and a mirror of the public sources share a
network and nothing else. The maps are synthetic.
"""

import signal
import threading
import time
from contextlib import ExitStack
from urllib.parse import urlsplit

import pandas as pd
import pytest
import yaml

import agflux
import servers
from agflux._outputs.verify import verify
from deploy import manifests
from web_server import WebServer
from worlds import World

pytestmark = pytest.mark.deploy

WORKERS = ("worker-a", "worker-b", "worker-c")
HOSTS = ("operator", "bucket", "mirror", "scheduler", "runner", *WORKERS)
YEARS = range(1992, 2016)
COVER = "https://landcoverdata.blob.core.windows.net/"
TILE = COVER + (
    "esa-cci-lc/cog/v2.0.7cds/N45E000/{0}/"
    "ESACCI-LC-L4-LCCS-Map-300m-P1Y-{0}-v2.0.7cds-N45E000-lccs_class.tif"
)
# The times that docs/kubernetes.md states, from the fault to the runner's end.
ENDS_WITHIN_S, FROZEN_ENDS_WITHIN_S = 180, 300
PATIENCE_S = 600


def wait_until(happened):
    deadline = time.monotonic() + PATIENCE_S
    while not happened():
        assert time.monotonic() < deadline
        time.sleep(0.2)


class Mirror(WebServer):
    """It can hold back the land cover that workers ask for, which keeps a run in mid-task."""

    def __init__(self, network):
        super().__init__(host=network.addresses["mirror"])
        self.hosts = {address: host for host, address in network.addresses.items()}
        self.serving, self.readers, self._thread = threading.Event(), set(), threading.local()
        self.route(COVER, self._hold)

    def finish_request(self, request, client_address):
        self._thread.host = self.hosts[client_address[0]]
        super().finish_request(request, client_address)

    def _hold(self, request):
        if self._thread.host in WORKERS:
            self.readers.add(self._thread.host)
            self.serving.wait()


@pytest.fixture(scope="module")
def inputs(tmp_path_factory):
    folder = tmp_path_factory.mktemp("inputs")
    World.random(years=YEARS).write(folder, years="1990-2015")
    return folder


@pytest.fixture(scope="module")
def local(inputs):
    return agflux.run(inputs / "catalog.yaml", inputs / "out")


@pytest.fixture(scope="module")
def network(image):
    from deploy.hosts import Network

    with Network(HOSTS) as network:
        yield network


@pytest.fixture(scope="module")
def endpoint(network, tmp_path_factory):
    folder, address = tmp_path_factory.mktemp("seaweed"), network.addresses["bucket"]
    own_tmp = "unshare", "--mount", "sh", "-c", 'mount --bind "$0" /tmp && exec "$@"', folder
    start = {"prefix": [*network.on("bucket"), *own_tmp], "seen_as": "/tmp"}
    with servers.seaweed(folder, address, **start) as (process, endpoint):
        with network.inside("operator"):
            assert servers.accepts_writes(process, endpoint), (folder / "log").read_text()
        yield endpoint


@pytest.fixture
def mirror(network, inputs):
    with network.inside("mirror"):
        server = Mirror(network)
    for year in YEARS:
        server.put(TILE.format(year), inputs / f"cover-{year}.tif")
    with server:
        yield server
        server.serving.set()


class Deployment(ExitStack):
    """A bucket with the inputs that are not public, and the pods of one variant."""

    def __init__(self, image, network, endpoint, mirror, inputs, local, folder):
        super().__init__()
        self.image, self.network, self.mirror = image, network, mirror
        self.local, self.folder, self.pods = local, folder, {}
        self.client = servers.s3_client(endpoint)
        catalog = yaml.safe_load((inputs / "catalog.yaml").read_text())
        with network.inside("operator"):
            url = servers.new_bucket(endpoint)
            self.bucket = url.removeprefix("s3://")
            files = (
                ("soil", "path"),
                ("climate", "path"),
                ("zones", "path"),
                ("livestock", "cattle"),
            )
            for block, key in files:
                name = catalog[block][key]
                self.client.put_object(
                    Bucket=self.bucket, Key=f"inputs/{name}", Body=(inputs / name).read_bytes()
                )
                catalog[block][key] = f"{url}/inputs/{name}"
        catalog["land_cover"] = {"source": "esa-cci"}
        self.files = {"catalog.yaml": yaml.safe_dump(catalog)}
        self.settings = servers.s3_environment(endpoint) | {
            "OUT_URL": f"{url}/results",
            "AGFLUX_MIRROR": mirror.url,
        }

    def pod(self, name, host=None, variant="dask-operator", **environment):
        from deploy.hosts import Pod

        host, objects = host or name, manifests.running(variant)
        (worker,) = manifests.containers(
            manifests.pods(manifests.running("dask-operator"))["worker"]
        )
        service = next(e["value"] for e in worker["env"] if e["name"] == "DASK_SCHEDULER_ADDRESS")
        pod = Pod.of_manifest(
            objects,
            name,
            *(self.image, self.network, host, self.folder / f"{host}-{len(self.pods)}"),
            settings=self.settings,
            files=self.files,
            environment=environment,
            names={urlsplit(service).hostname: self.network.addresses["scheduler"]},
        )
        self.pods[f"{host}-{len(self.pods)}"] = self.pods[host] = pod
        self.callback(lambda: print(f"--- {host}\n{pod.log[-6000:]}"))  # shown on a failure
        self.callback(pod.delete)
        return pod

    def start_cluster(self):
        scheduler = self.pod("scheduler").start_always()
        for host in WORKERS:
            self.pod("worker", host, DASK_WORKER_NAME=host).start_always()
        wait_until(lambda: scheduler.log.count("Starting worker compute stream") == len(WORKERS))

    def run_to_the_middle(self, **environment):
        """The runner, once the soil is stored and every worker is reading land cover."""
        self.start_cluster()
        runner = self.pod("runner", **environment).start()
        wait_until(lambda: self.mirror.readers == set(WORKERS) or runner.process.poll() is not None)
        assert runner.process.poll() is None
        self.finished_work = self.objects("results/store/soil/")
        assert self.finished_work
        return runner

    def objects(self, prefix):
        with self.network.inside("operator"):
            pages = self.client.get_paginator("list_objects_v2")
            listed = pages.paginate(Bucket=self.bucket, Prefix=prefix).search("Contents[]")
            return {each["Key"]: each["LastModified"] for each in listed if each}

    def assert_published(self):
        """There is one release. It and the store are whole, and its tables are a local run's."""
        for key in self.objects("results/"):
            (path := self.folder / key).parent.mkdir(parents=True, exist_ok=True)
            with self.network.inside("operator"):
                path.write_bytes(self.client.get_object(Bucket=self.bucket, Key=key)["Body"].read())
        out = self.folder / "results"
        checked, faults = verify(str(out))
        assert (len(checked), faults) == (2, [])
        assert len(list((out / "releases").iterdir())) == 1
        for name in ("emissions", "groups", "activity"):
            expected = self.local.table(name)
            assert expected["area_ha"].sum() > 0
            pd.testing.assert_frame_equal(
                agflux.open_release(out).table(name), expected, check_exact=True
            )

    def assert_rerun_resumes(self):
        assert not self.objects("results/releases/")
        assert not self.objects("results/latest.json")
        assert self.pod("runner").start().process.wait(PATIENCE_S) == 0
        assert self.objects("results/store/soil/") == self.finished_work
        self.assert_published()


@pytest.fixture
def deployment(image, network, endpoint, mirror, inputs, local, tmp_path):
    with Deployment(image, network, endpoint, mirror, inputs, local, tmp_path) as deployment:
        yield deployment


def ended(runner, seconds, since):
    status = runner.process.wait(since + seconds - time.monotonic())
    print(f"The runner ended {time.monotonic() - since:.0f} s after the fault, with {status}.")
    assert "Traceback" not in runner.log
    return status


def test_with_no_fault_the_numbers_are_a_local_runs_and_no_pod_compiles(deployment, image):
    runner = deployment.run_to_the_middle()
    deployment.mirror.serving.set()
    assert runner.process.wait(PATIENCE_S) == 0
    deployment.assert_published()
    precompiled = {path.name for path in (image.root / "opt/agflux/share").rglob("*.nbc")}
    for host in ("runner", *WORKERS):
        assert {path.name for path in deployment.pods[host].tmp.rglob("*.nbc")} == precompiled


def test_the_one_pod_variant(deployment):
    deployment.mirror.serving.set()
    assert deployment.pod("runner", variant="one-pod").start().process.wait(PATIENCE_S) == 0
    deployment.assert_published()


def test_a_worker_is_cut_off_and_comes_back(deployment, network):
    runner, since = deployment.run_to_the_middle(), time.monotonic()
    scheduler = deployment.pods["scheduler"]
    with network.cut_off("worker-a"):
        deployment.mirror.serving.set()
        time.sleep(60)
    assert ended(runner, ENDS_WITHIN_S, since) == 0
    deployment.assert_published()
    wait_until(lambda: scheduler.log.count("Starting worker compute stream") > len(WORKERS))


@pytest.mark.parametrize(
    ("fault", "within_s"),
    [(signal.SIGKILL, ENDS_WITHIN_S), (signal.SIGSTOP, FROZEN_ENDS_WITHIN_S)],
    ids=["killed", "frozen"],
)
def test_a_worker_is_killed_or_freezes(deployment, fault, within_s):
    runner, since = deployment.run_to_the_middle(), time.monotonic()
    deployment.pods["worker-a"].signal(fault)
    deployment.mirror.serving.set()
    assert ended(runner, within_s, since) == 0
    deployment.assert_published()


def test_a_worker_is_frozen_as_the_run_begins(deployment):
    deployment.start_cluster()
    deployment.pods["worker-a"].signal(signal.SIGSTOP)
    deployment.mirror.serving.set()
    assert ended(deployment.pod("runner").start(), FROZEN_ENDS_WITHIN_S, time.monotonic()) == 0
    deployment.assert_published()


def test_the_bucket_does_not_answer_for_a_minute(deployment, network):
    runner, since = deployment.run_to_the_middle(), time.monotonic()
    with network.cut_off("bucket"):
        deployment.mirror.serving.set()
        time.sleep(60)
    assert ended(runner, ENDS_WITHIN_S, since) == 0
    deployment.assert_published()


def test_the_bucket_refuses_connections(deployment, network):
    runner, since = deployment.run_to_the_middle(), time.monotonic()
    with network.cut_off("bucket", refuse=True):
        deployment.mirror.serving.set()
        assert ended(runner, 60, since) == 1
    assert "Could not connect to the endpoint" in runner.log
    deployment.assert_rerun_resumes()


def test_the_scheduler_dies(deployment):
    runner, since = deployment.run_to_the_middle(), time.monotonic()
    deployment.pods["scheduler"].signal(signal.SIGKILL)
    deployment.mirror.serving.set()
    assert ended(runner, ENDS_WITHIN_S, since) == 1
    assert "error: The scheduler at" in runner.log
    deployment.assert_rerun_resumes()


def test_the_scheduler_freezes(deployment):
    """The runner waits for AGFLUX_WAIT_SECONDS, which the manifest sets to 15 minutes."""
    runner, since = deployment.run_to_the_middle(AGFLUX_WAIT_SECONDS="60"), time.monotonic()
    deployment.pods["scheduler"].signal(signal.SIGSTOP)
    deployment.mirror.serving.set()
    assert ended(runner, 60 + 30, since) == 1
    assert "error: The scheduler at" in runner.log
    deployment.pods["scheduler"].signal(signal.SIGKILL)
    deployment.assert_rerun_resumes()


def test_the_runner_is_killed_and_started_again(deployment):
    runner = deployment.run_to_the_middle()
    runner.signal(signal.SIGKILL)
    runner.process.wait()
    deployment.mirror.serving.set()
    deployment.assert_rerun_resumes()
