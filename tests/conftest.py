import gc
import os
import shutil
import signal
import subprocess
import sys
from contextlib import contextmanager
from pathlib import Path
from types import SimpleNamespace
from unittest import mock

import pytest
from filelock import FileLock
from hypothesis import settings

import agflux
import servers
from agflux._cli import main
from servers import moto_endpoint, seaweed_endpoint  # noqa: F401
from web_server import WebServer, mirrored

# As the command does: with every library loaded, the collector takes a tenth of the time.
gc.set_threshold(100_000)

# Shrinking a failing case would run whole inventories for minutes.
settings.register_profile(
    "quick",
    derandomize=True,
    deadline=None,
    max_examples=25,
    database=None,
    phases=["explicit", "generate"],
)
settings.load_profile("quick")

SHARED = Path(os.environ.get("AGFLUX_TEST_DATA", Path(__file__).parents[2] / "shared")).resolve()
# Each takes many seconds to set up, so a test that asks for one is marked slow.
SLOW_FIXTURES = {"case", "cluster", "wheel_demo"}


def pytest_collection_modifyitems(items):
    for item in items:
        if "shared" in item.fixturenames:
            item.add_marker(pytest.mark.real_data)
        if SLOW_FIXTURES.intersection(item.fixturenames):
            item.add_marker(pytest.mark.slow)


@pytest.fixture(scope="session")
def shared():
    """The folder of real data and acceptance cases."""
    if not (SHARED / "data").is_dir():
        pytest.skip("no reference data at ../shared or $AGFLUX_TEST_DATA")
    return SHARED


@pytest.fixture(scope="session", autouse=True)
def _own_environment(tmp_path_factory):
    """Keep tests away from the developer's cache, cluster and cloud, and from real downloads."""
    with pytest.MonkeyPatch.context() as patch:
        patch.setenv("AGFLUX_CACHE", str(tmp_path_factory.mktemp("cache")))
        patch.setenv("AGFLUX_MIRROR", servers.NO_SERVER)
        patch.delenv("DASK_SCHEDULER_ADDRESS", raising=False)
        for name, value in servers.s3_environment(servers.NO_SERVER).items():
            patch.setenv(name, value)
        # Only the test extra brings boto3. With it and the keys above, rasterio would start an AWS
        # session for every local file that it opens.
        patch.setattr("rasterio.session.boto3", None)
        yield


@pytest.fixture(scope="session")
def once(tmp_path_factory):
    """The folder of a name, which `fill` has written once for all tests and test processes."""
    root = tmp_path_factory.getbasetemp()
    root = root.parent if "PYTEST_XDIST_WORKER" in os.environ else root

    def folder_of(name, fill):
        folder, done = root / name, root / f"{name}.done"
        with FileLock(root / f"{name}.lock"):
            if not done.exists():
                shutil.rmtree(folder, ignore_errors=True)
                folder.mkdir()
                fill(folder)
                done.touch()
        return folder

    return folder_of


@pytest.fixture(scope="session")
def cluster():
    """The address of two worker processes, for tests that do not stop or count their workers."""
    from agflux._cluster import connect

    with connect.local(2) as client:
        yield client.scheduler.address


@pytest.fixture(scope="session")
def case(shared, once):
    """The release of a real case, by its path under cases/. Each is run once, with no cluster."""
    from agflux._cluster.cluster import Cluster

    def release_of(name):
        def fill(folder):
            with mock.patch.object(
                Cluster, "run", lambda _, __, tasks, **options: _run_here(tasks)
            ):
                agflux.run(shared / "cases" / f"{name}.yaml", folder)

        return agflux.open_release(once(name.replace("/", "-"), fill))

    return release_of


@pytest.fixture(scope="session")
def wheel_demo(once):
    """A folder in which the built wheel has run the demo. It has site, demo, stdout and stderr."""

    def fill(folder):
        build = [sys.executable, "-m", "hatchling", "build", "-t", "wheel", "-d", folder]
        subprocess.run(build, cwd=Path(__file__).parents[1], check=True, capture_output=True)
        shutil.unpack_archive(next(folder.glob("*.whl")), folder / "site", "zip")
        _copy_compiled_loops(folder / "site" / "agflux")
        result = subprocess.run(
            [sys.executable, "-m", "agflux", "demo"],
            cwd=folder,
            env=os.environ | {"PYTHONPATH": str(folder / "site")},
            capture_output=True,
            text=True,
        )
        assert result.returncode == 0, result.stderr
        (folder / "stdout").write_text(result.stdout)
        (folder / "stderr").write_text(result.stderr)

    return once("wheel-demo", fill)


def _copy_compiled_loops(package):
    """Give a copy of the package numba's cache, which numba checks against the source."""
    checkout = Path(agflux.__file__).parent
    for path in checkout.rglob("*.nb[ic]"):
        copy = package / path.relative_to(checkout)
        copy.parent.mkdir(parents=True, exist_ok=True)
        shutil.copy(path, copy)


def _run_here(tasks):
    # Last first: no result may depend on the order.
    return ((number, task()) for number, task in reversed(list(enumerate(tasks))))


@pytest.fixture
def bucket_on(request, monkeypatch):
    """Make an empty bucket on "moto" or "seaweed", and point S3 clients at that server."""

    def make(server):
        endpoint = request.getfixturevalue(f"{server}_endpoint")
        for name, value in servers.s3_environment(endpoint).items():
            monkeypatch.setenv(name, value)
        return servers.new_bucket(endpoint)

    return make


@pytest.fixture
def bucket(request, bucket_on):
    """A bucket on moto, or on the server named by indirect parametrisation."""
    return bucket_on(getattr(request, "param", "moto"))


@pytest.fixture
def mirror(monkeypatch, tmp_path_factory):
    """A web server on 127.0.0.1, through which the built-in addresses are read."""
    with WebServer() as server:
        yield mirrored(server, monkeypatch, tmp_path_factory.mktemp("cache"))


@pytest.fixture
def inline(monkeypatch):
    """Run tasks in this process, to spare the start of a cluster. Lists their labels."""
    from agflux._cluster.cluster import Cluster

    labels = []

    def run_here(self, label, tasks, **options):
        for number_and_result in _run_here(tasks):
            labels.append(label)
            yield number_and_result

    monkeypatch.setattr(Cluster, "run", run_here)
    return labels


@pytest.fixture
def run(inline, tmp_path):
    """agflux.run with no cluster and a blank report, into one folder unless another is given."""

    def call(catalog, out=None, **options):
        with mock.patch("agflux._api.render", return_value=""):
            return agflux.run(catalog, out or tmp_path / "out", **options)

    return call


@pytest.fixture
def reads(monkeypatch):
    """The name of the file behind each read of raster pixels in this process."""
    from agflux._geo.rasters import cube, gdal

    names = []

    def counted(reader):
        @contextmanager
        def counting(source, raster, *rest):
            with reader(source, raster, *rest) as read:
                yield lambda *window: names.append(Path(raster.url).name) or read(*window)

        return counting

    for module in (cube, gdal):
        monkeypatch.setattr(module, "reader", counted(module.reader))
    return names


@pytest.fixture
def cli(inline, capsys, monkeypatch):
    """The command line in this process."""
    monkeypatch.setattr(signal, "signal", lambda *_: None)
    monkeypatch.setattr("agflux._cluster.forkserver.start", lambda _: None)

    def call(*arguments):
        monkeypatch.setattr(sys, "argv", ["agflux", *map(str, arguments)])
        with pytest.raises(SystemExit) as stop:
            main()
        out, err = capsys.readouterr()
        return SimpleNamespace(status=stop.value.code, out=out, err=err)

    return call
