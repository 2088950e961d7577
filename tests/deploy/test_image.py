"""The image as the manifests run it: their user, no network, and nothing writable but /tmp."""

import ast

import pytest

import agflux
from deploy import manifests

pytestmark = pytest.mark.deploy

PRECOMPILED = "opt/agflux/share/agflux/numba"


@pytest.fixture
def run_in(image, tmp_path):
    from deploy.hosts import Network, Pod

    pods = []

    def run(*command, files=(), status=0):
        folder = tmp_path / str(len(pods))
        pods.append(pod := Pod(image, network, "pod", folder, command, files=files))
        assert pod.start().process.wait(600) == status, pod.log
        return pod

    with Network(["pod"]) as network:
        try:
            yield run
        finally:
            for pod in pods:
                pod.delete()


def compiled_files(folder):
    return {path.name for path in folder.rglob("*.nbc")}


def test_it_runs_as_the_manifests_user_and_can_write_to_tmp_alone(run_in, image):
    assert run_in("id", "-u").log.strip() == "10001"
    writable = run_in("find", "/", "/tmp", "-xdev", "-type", "d", "-writable", status=1).log
    assert {line for line in writable.splitlines() if line.startswith("/")} == {"/tmp"}
    assert "Usage: agflux" in run_in(*image.command).log


@pytest.mark.parametrize("options", [(), ("--site",)])
def test_a_demo_runs_and_compiles_nothing(run_in, image, cli, tmp_path, options):
    pod = run_in("agflux", "demo", "--out", "demo", *options)
    assert compiled_files(pod.tmp / "numba") == compiled_files(image.root / PRECOMPILED) != set()

    assert cli("demo", "--out", tmp_path / "here", *options).status == 0
    there, here = (agflux.open_release(f).emissions for f in (pod.tmp / "demo", tmp_path / "here"))
    assert here["co2eq_kt"].sum() > 0
    assert there["co2eq_kt"].tolist() == pytest.approx(here["co2eq_kt"].tolist(), rel=1e-9)


def test_every_kernel_is_compiled_in_the_image(image):
    kernels = {
        f"{path.stem}.{node.name}"
        for path in (manifests.ROOT / "pipeline").rglob("*.py")
        for node in ast.walk(ast.parse(path.read_text()))
        if "compiled" in map(ast.unparse, getattr(node, "decorator_list", ()))
    }
    cached = {name.partition("-")[0] for name in compiled_files(image.root / PRECOMPILED)}
    assert kernels
    assert kernels - cached == set()


def test_the_launcher_starts_and_finds_no_kubernetes(run_in):
    objects = manifests.running("dask-operator")
    (container,) = manifests.containers(manifests.pods(objects)["launcher"])
    address = "KUBERNETES_SERVICE_HOST=127.0.0.1", "KUBERNETES_SERVICE_PORT=9"
    command = "env", *address, *container["command"], *container["args"]
    pod = run_in(*command, files=manifests.config_map(objects, "agflux-daskjob"), status=1)
    assert "kubernetes.io/serviceaccount/namespace" in pod.log.splitlines()[-1]
