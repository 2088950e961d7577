"""What no schema checks: that names, selectors, ports and rights in the manifests meet."""

import itertools
import re
from urllib.parse import urlsplit

import pytest

from agflux._catalog.load import load_catalog
from agflux._version import __version__
from deploy import manifests
from deploy.manifests import config_map, containers, of_kind, pods


@pytest.fixture(params=manifests.VARIANTS)
def objects(request):
    return manifests.running(request.param)


@pytest.fixture
def operator():
    return manifests.running("dask-operator")


def selects(labels, pod):
    return labels.items() <= pod["metadata"]["labels"].items()


def may_connect(objects, source, target):
    policies = [
        policy["spec"]
        for policy in of_kind(objects, "NetworkPolicy").values()
        if selects(policy["spec"]["podSelector"]["matchLabels"], target)
    ]
    rules = [rule for policy in policies for rule in policy.get("ingress", [])]
    assert all(set(rule) == {"from"} and rule["from"] for rule in rules)
    peers = [peer for rule in rules for peer in rule["from"]]
    assert all(set(peer) == {"podSelector"} for peer in peers)
    return not policies or any(selects(p["podSelector"]["matchLabels"], source) for p in peers)


def test_pods_use_only_accounts_volumes_and_variables_that_exist(objects):
    for pod in pods(objects).values():
        account = pod["spec"].get("serviceAccountName")
        assert account is None or account in of_kind(objects, "ServiceAccount")
        volumes = {volume["name"]: volume for volume in pod["spec"]["volumes"]}
        for container in containers(pod):
            mounts = {m["mountPath"]: volumes[m["name"]] for m in container["volumeMounts"]}
            assert "emptyDir" in mounts["/tmp"]
            files = {
                f"{path}/{name}"
                for path, volume in mounts.items()
                if "configMap" in volume
                for name in config_map(objects, volume["configMap"]["name"])
            }
            variables = {variable["name"] for variable in container.get("env", [])}
            for source in container.get("envFrom", []):
                if "configMapRef" in source:
                    variables |= set(config_map(objects, source["configMapRef"]["name"]))
                else:
                    assert source["secretRef"]["optional"]
            arguments = " ".join(container["args"])
            assert set(re.findall(r"/etc/\S+", arguments)) <= files
            assert set(re.findall(r"\$\((\w+)\)", arguments)) <= variables


def test_pods_are_restricted_and_limited(objects):
    for pod in pods(objects).values():
        security = pod["spec"]["securityContext"]
        assert security["runAsNonRoot"]
        assert security["runAsUser"] > 0
        assert security["seccompProfile"] == {"type": "RuntimeDefault"}
        has_token = pod["spec"].get("automountServiceAccountToken", True)
        assert has_token == (pod["spec"].get("serviceAccountName") == "agflux-launcher")
        for container in containers(pod):
            assert container["securityContext"] == {
                "allowPrivilegeEscalation": False,
                "readOnlyRootFilesystem": True,
                "capabilities": {"drop": ["ALL"]},
            }
            assert set(container["resources"]["limits"]) == {"cpu", "memory", "ephemeral-storage"}


def test_all_pods_use_this_versions_image(objects):
    for pod in pods(objects).values():
        for container in containers(pod):
            assert container["image"].endswith(f"/agflux:{__version__}")


def test_no_other_pod_can_connect(objects):
    stranger = {"metadata": {"labels": {"dask.org/cluster-name": "another"}}}
    for pod in pods(objects).values():
        assert not may_connect(objects, stranger, pod)


def test_the_dask_pods_can_connect_to_each_other(operator):
    cluster = [pods(operator)[name] for name in ("runner", "scheduler", "worker")]
    for source, target in itertools.product(cluster, repeat=2):
        assert may_connect(operator, source, target)


@pytest.mark.parametrize("client", ["runner", "worker"])
def test_the_address_that_the_operator_hands_out_leads_to_the_scheduler(operator, client):
    found = pods(operator)
    variables = {each["name"]: each["value"] for each in containers(found[client])[0]["env"]}
    address = urlsplit(variables["DASK_SCHEDULER_ADDRESS"])
    service = of_kind(operator, "Service")[address.hostname.split(".")[0]]["spec"]
    assert service["type"] == "ClusterIP"
    selected = [name for name, pod in found.items() if selects(service["selector"], pod)]
    assert selected == ["scheduler"]

    (scheduler,) = containers(found["scheduler"])
    ports = {port["name"]: port["containerPort"] for port in scheduler["ports"]}
    targets = {port["port"]: ports[port["targetPort"]] for port in service["ports"]}
    assert f"--port={targets[address.port]}" in scheduler["args"]
    probed = ports[scheduler["readinessProbe"]["httpGet"]["port"]]
    assert f"--dashboard-address=:{probed}" in scheduler["args"]


def test_workers_have_the_runners_access_to_the_bucket_and_the_scheduler_has_none(operator):
    def access(name):
        pod = pods(operator)[name]
        return pod["spec"].get("serviceAccountName"), containers(pod)[0].get("envFrom")

    assert all(access("runner"))
    assert access("worker") == access("runner")
    assert access("scheduler") == (None, None)


def test_the_daskjob_keeps_the_operators_rules():
    from dask_kubernetes.operator.validation import validate_cluster_name

    job = manifests.daskjob()
    validate_cluster_name(job["metadata"]["name"])
    assert job["spec"]["job"]["spec"]["restartPolicy"] == "Never"


def test_the_catalog_is_valid_and_takes_up_new_years():
    catalog = load_catalog(manifests.ROOT / "deploy/base/catalog.yaml")
    assert catalog.years.resolve(2031) == list(range(1990, 2032))
    assert re.fullmatch(r"s3://.*\{year\}.*", catalog.land_cover.maps)
    # Nothing else has to be put in the bucket.
    assert [path for path in catalog.files() if "my-bucket" in path] == [catalog.land_cover.maps]
