"""The manifests' own commands, as processes on 127.0.0.1, against a real S3 server."""

import json
import os
import re
import signal
import subprocess
import time
from contextlib import suppress
from urllib.request import ProxyHandler, build_opener

import pandas as pd
import psutil
import pyarrow.parquet
import pytest
import yaml
from pyarrow.fs import S3FileSystem

import agflux
from deploy import manifests
from servers import NO_SERVER, SCRIPTS, free_ports, new_bucket, s3_client, s3_environment
from worlds import World, hectares, write_catalog, write_netcdf

pytestmark = pytest.mark.slow

YEARS = (1992, 1993, 1994)
STATIC = ("soil.tif", "climate.tif", "cattle.tif", "zones.gpkg")
PATIENCE_S = 240

# Loaded into one worker, which dies when its third task has written to the store but not said so.
DIE_MID_RUN = """
import os, signal
from distributed import WorkerPlugin

class Die(WorkerPlugin):
    finished = 0

    def transition(self, key, start, finish, **_):
        self.finished += (start, finish) == ("executing", "memory")
        if self.finished == 3:
            os.kill(os.getpid(), signal.SIGKILL)

async def dask_setup(worker):
    await worker.plugin_add(Die(), name="die")
"""


def map_name(year):
    return f"ESACCI-LC-L4-LCCS-Map-300m-P1Y-{year}-v2.0.7cds.nc"


@pytest.fixture(scope="module")
def world():
    return World.random(years=YEARS)


@pytest.fixture(scope="module")
def inputs(world, tmp_path_factory):
    folder = tmp_path_factory.mktemp("inputs")
    world.write(folder, years="1990-latest", land_cover={"maps": "*-{year}-*.nc"})
    for year, classes in world.maps.items():
        write_netcdf(folder / map_name(year), {"lccs_class": classes}, *world.centres(3))
    return folder


@pytest.fixture(scope="module")
def local(inputs, tmp_path_factory):
    return agflux.run(inputs / "catalog.yaml", tmp_path_factory.mktemp("local"), workers=1)


class Bucket:
    """The user's bucket, laid out as the ConfigMap's catalog expects."""

    def __init__(self, endpoint, inputs):
        self.url, self.endpoint, self.inputs = new_bucket(endpoint), endpoint, inputs
        self.name, self.client = self.url.removeprefix("s3://"), s3_client(endpoint)
        for name in STATIC:
            self.client.upload_file(inputs / name, self.name, f"inputs/{name}")

    def add_map(self, year):
        name = map_name(year)
        self.client.upload_file(self.inputs / name, self.name, f"inputs/cci/{name}")

    def versions(self, prefix):
        pages = self.client.get_paginator("list_objects_v2").paginate(
            Bucket=self.name, Prefix=f"results/{prefix}"
        )
        return {o["Key"]: (o["ETag"], o["LastModified"]) for p in pages for o in p["Contents"]}

    def document(self, key):
        return json.load(self.client.get_object(Bucket=self.name, Key=f"results/{key}")["Body"])

    def latest(self):
        return f"releases/{self.document('latest.json')['release']}"

    def table(self, name):
        """A table of the latest release, read by pyarrow alone."""
        files = S3FileSystem(
            endpoint_override=self.endpoint, region=os.environ["AWS_DEFAULT_REGION"]
        )
        path = f"{self.name}/results/{self.latest()}/{name}"
        return pyarrow.parquet.read_table(path, filesystem=files).to_pandas()


@pytest.fixture
def bucket(seaweed_endpoint, inputs, monkeypatch):
    for name, value in s3_environment(seaweed_endpoint).items():
        monkeypatch.setenv(name, value)
    return Bucket(seaweed_endpoint, inputs)


class Kubelet:
    """Starts a variant's containers as processes, with their ConfigMaps and little else."""

    def __init__(self, variant, bucket, folder):
        self.objects, self.bucket, self.folder = manifests.running(variant), bucket, folder
        self.port, self.health_port = free_ports(2)
        self.logs = {}
        shipped = yaml.safe_load(self._config_map("agflux-catalog")["catalog.yaml"])
        soil, climate, cattle, zones = (f"{bucket.url}/inputs/{name}" for name in STATIC)
        # Kubernetes mounts each key of a ConfigMap as a link into a hidden folder.
        (folder / "mount/..data").mkdir(parents=True)
        (folder / "mount/catalog.yaml").symlink_to("..data/catalog.yaml")
        write_catalog(
            folder / "mount/..data/catalog.yaml",
            years=shipped["years"],
            land_cover={"maps": shipped["land_cover"]["maps"]},
            soil={"path": soil},
            climate={"path": climate},
            livestock={"cattle": cattle},
            zones={"path": zones},
        )

    def _config_map(self, name):
        data = manifests.config_map(self.objects, name)
        return {key: text.replace("s3://my-bucket", self.bucket.url) for key, text in data.items()}

    def start(self, name, *more, **overrides):
        (container,) = manifests.containers(manifests.pods(self.objects)[name])
        scratch = self.folder / f"{name}-{len(self.logs)}"
        scratch.mkdir()
        variables = {"PATH": str(SCRIPTS), "HOME": str(scratch), "TMPDIR": str(scratch)}
        variables |= {"AGFLUX_CACHE": str(scratch / "agflux"), "PYTHONUNBUFFERED": "1"}
        variables["AGFLUX_MIRROR"] = NO_SERVER
        for source in container.get("envFrom", []):
            if "configMapRef" in source:
                variables |= self._config_map(source["configMapRef"]["name"])
        variables |= {each["name"]: each["value"] for each in container.get("env", [])}
        variables |= s3_environment(self.bucket.endpoint) | overrides
        if "DASK_SCHEDULER_ADDRESS" in variables:
            variables["DASK_SCHEDULER_ADDRESS"] = f"tcp://127.0.0.1:{self.port}"
        command = [
            re.sub(r"\$\((\w+)\)", lambda match: variables[match[1]], word).replace(
                "/etc/agflux", str(self.folder / "mount")
            )
            for word in container["command"] + container["args"]
        ]
        with (scratch / "log").open("w") as log:
            process = subprocess.Popen(
                [*command, *more], cwd=scratch, env=variables, stdout=log, stderr=log
            )
        self.logs[process] = scratch / "log"
        return process

    def start_scheduler(self):
        # Of a repeated option, the last counts.
        health = f"--dashboard-address=127.0.0.1:{self.health_port}"
        return self.start("scheduler", "--host=127.0.0.1", f"--port={self.port}", health)

    def start_worker(self, name, *more):
        loopback = "--host=127.0.0.1", "--dashboard-address=127.0.0.1:0"
        return self.start("worker", *loopback, *more, DASK_WORKER_NAME=name)

    def wait_for_line(self, process, text):
        deadline = time.monotonic() + PATIENCE_S
        while text not in self.logs[process].read_text():
            assert process.poll() is None
            assert time.monotonic() < deadline
            time.sleep(0.1)

    def succeeded(self, runner):
        """The runner's output, once it has ended well."""
        assert runner.wait(PATIENCE_S) == 0
        return self.logs[runner].read_text()

    def __enter__(self):
        return self

    def __exit__(self, *_):
        for process, log in self.logs.items():
            if process.poll() is None:
                for child in psutil.Process(process.pid).children(recursive=True):
                    with suppress(psutil.NoSuchProcess):
                        child.kill()
                process.kill()
                process.wait()
            print(f"--- {log.parent.name}\n{log.read_text()}")  # shown when the test fails


def assert_equals_local_run(bucket, local, last_year):
    for name, year, keys in [
        ("emissions", "year", ["zone", "land_use"]),
        ("groups", "year", ["group_code", "land_use"]),
        ("activity", "land_cover_year", ["zone", "climate_zone", "land_cover_class", "grazed"]),
    ]:
        expected = local.table(name).query(f"{year} <= {last_year}")
        found = bucket.table(name).astype({year: int})[expected.columns]
        assert expected["area_ha"].sum() > 0
        pd.testing.assert_frame_equal(
            found.sort_values([year, *keys], ignore_index=True),
            expected.sort_values([year, *keys], ignore_index=True),
            check_dtype=False,
            check_exact=True,
        )


def test_the_daskjob_survives_a_killed_worker_and_takes_up_a_new_year(
    world, local, bucket, tmp_path
):
    (tmp_path / "die.py").write_text(DIE_MID_RUN)
    bucket.add_map(1992)
    bucket.add_map(1993)
    with Kubelet("dask-operator", bucket, tmp_path) as kubelet:
        # The operator starts the runner before the scheduler.
        runner = kubelet.start("runner")
        kubelet.wait_for_line(runner, "Waiting up to")
        scheduler = kubelet.start_scheduler()
        # The only worker is sure to get tasks, and so to die.
        doomed = kubelet.start_worker("a", f"--preload={tmp_path / 'die.py'}")
        assert doomed.wait(PATIENCE_S) == -signal.SIGKILL
        assert runner.poll() is None

        # Kubernetes restarts it under the same name, and a second worker arrives late.
        workers = [kubelet.start_worker("a"), kubelet.start_worker("b")]
        kubelet.succeeded(runner)
        assert_equals_local_run(bucket, local, 1993)
        first = bucket.latest()
        published = bucket.versions(f"{first}/")

        bucket.add_map(1994)
        assert "Summing 1 land-cover map" in kubelet.succeeded(kubelet.start("runner"))
        assert_equals_local_run(bucket, local, 1994)
        assert hectares(bucket.table("activity")) == pytest.approx(world.activity(), rel=1e-9)
        changes = bucket.document(f"{bucket.latest()}/manifest.json")["changes"]
        assert (f"releases/{changes['previous']}", changes["added_years"]) == (first, [1994])
        assert bucket.versions(f"{first}/") == published

        (container,) = manifests.containers(manifests.pods(kubelet.objects)["scheduler"])
        probe = f"http://127.0.0.1:{kubelet.health_port}"
        probe += container["readinessProbe"]["httpGet"]["path"]
        with build_opener(ProxyHandler({})).open(probe, timeout=PATIENCE_S) as answer:
            assert answer.status == 200

        # As when the operator deletes the cluster.
        for process in (*workers, scheduler):
            assert process.poll() is None
            process.terminate()
            process.wait(PATIENCE_S)

        # In a year with no new map, the runner ends without waiting for a cluster.
        before = bucket.versions("")
        assert "Nothing new" in kubelet.succeeded(kubelet.start("runner"))
        assert bucket.versions("") == before


def test_the_one_pod_command_gives_the_numbers_of_a_local_run(local, bucket, tmp_path):
    for year in YEARS:
        bucket.add_map(year)
    with Kubelet("one-pod", bucket, tmp_path) as kubelet:
        kubelet.succeeded(kubelet.start("runner"))
    assert_equals_local_run(bucket, local, 1994)
