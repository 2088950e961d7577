"""S3 servers on 127.0.0.1 for tests: moto, a quick imitation, and SeaweedFS, a real one."""

import contextlib
import json
import os
import shutil
import socket
import subprocess
import sys
import sysconfig
import time
import uuid
from functools import cache
from pathlib import Path

import boto3
import pytest
from botocore.config import Config
from botocore.exceptions import BotoCoreError, ClientError

ACCESS_KEY = "agflux-test-key"
SECRET_KEY = "agflux-test-secret"
REGION = "us-east-1"
# The discard port of this machine, where no server answers.
NO_SERVER = "http://127.0.0.1:9"
SCRIPTS = Path(sysconfig.get_path("scripts"))
WEED = shutil.which("weed", path=Path(sys.prefix, "seaweedfs/bin")) or shutil.which("weed")

_SEAWEED_PORT_FLAGS = [
    f"-{part}.port{kind}" for part in ("master", "volume", "filer", "s3") for kind in ("", ".grpc")
]


def s3_environment(endpoint):
    """The variables that point every S3 client at a test server, and at nothing else."""
    return {
        "AWS_ENDPOINT_URL": endpoint,
        "AWS_ENDPOINT_URL_S3": endpoint,  # a developer's own value would win over the line above
        "AWS_ACCESS_KEY_ID": ACCESS_KEY,
        "AWS_SECRET_ACCESS_KEY": SECRET_KEY,
        "AWS_DEFAULT_REGION": REGION,
        "AWS_EC2_METADATA_DISABLED": "true",
    }


@cache
def s3_client(endpoint):
    """A boto3 client of a test server, whatever the environment holds."""
    return boto3.session.Session(ACCESS_KEY, SECRET_KEY, region_name=REGION).client(
        "s3",
        endpoint_url=endpoint,
        config=Config(retries={"total_max_attempts": 1}, proxies={}, defaults_mode="legacy"),
    )


def new_bucket(endpoint):
    """Make an empty bucket and return its URL. One SeaweedFS has room for 18 of them."""
    name = f"test-{uuid.uuid4().hex[:12]}"
    s3_client(endpoint).create_bucket(Bucket=name)
    return f"s3://{name}"


def free_ports(count):
    """Distinct ports that nothing listens on just now."""
    with contextlib.ExitStack() as stack:
        held = [stack.enter_context(socket.create_server(("127.0.0.1", 0))) for _ in range(count)]
        return [each.getsockname()[1] for each in held]


@pytest.fixture(scope="session")
def moto_endpoint():
    from moto.server import ThreadedMotoServer  # slow to import, and most tests do without

    server = ThreadedMotoServer("127.0.0.1", port=0, verbose=False)
    server.start()
    yield f"http://127.0.0.1:{server.get_host_and_port()[1]}"
    server.stop()


@pytest.fixture(scope="session")
def seaweed_endpoint(tmp_path_factory):
    # Another process can take a port between our choosing it and the server's binding it.
    for _ in range(3):
        folder = tmp_path_factory.mktemp("seaweed")
        with seaweed(folder) as (process, endpoint):
            if accepts_writes(process, endpoint):
                yield endpoint
                return
    pytest.fail(f"SeaweedFS did not start:\n{(folder / 'log').read_text()[-3000:]}")


@contextlib.contextmanager
def seaweed(folder, address="127.0.0.1", *, prefix=(), seen_as=None):
    """`prefix` is a command to run it under, where the folder may be `seen_as` another."""
    if not WEED:
        pytest.skip("needs SeaweedFS: `weed` on the PATH, or micromamba for make to install it")
    identity = {
        "name": "test",
        "credentials": [{"accessKey": ACCESS_KEY, "secretKey": SECRET_KEY}],
        "actions": ["Admin", "Read", "Write", "List", "Tagging"],
    }
    (folder / "s3.json").write_text(json.dumps({"identities": [identity]}))
    ports = dict(zip(_SEAWEED_PORT_FLAGS, free_ports(len(_SEAWEED_PORT_FLAGS)), strict=True))
    command = [
        *prefix,
        WEED,
        "server",
        f"-dir={seen_as or folder}",
        # Left to itself, it binds a public address and sends telemetry.
        f"-ip={address}",
        f"-ip.bind={address}",
        "-master.telemetry=false",
        "-master.peers=none",
        "-master.volumeSizeLimitMB=64",
        "-volume.max=20",
        "-s3",
        f"-s3.config={seen_as or folder}/s3.json",
        "-s3.port.iceberg=0",
        *(f"{flag}={port}" for flag, port in ports.items()),
    ]
    environment = {name: value for name, value in os.environ.items() if not name.startswith("AWS_")}
    # By default each bucket takes 7 of the 20 volumes.
    environment["WEED_MASTER_VOLUME_GROWTH_COPY_1"] = "1"
    with (folder / "log").open("w") as log:
        process = subprocess.Popen(command, cwd=folder, env=environment, stdout=log, stderr=log)
    try:
        yield process, f"http://{address}:{ports['-s3.port']}"
    finally:
        process.kill()  # it ignores SIGTERM
        process.wait()
        for port in ports.values():
            for left_behind in Path("/tmp").glob(f"seaweedfs-*-{port}.sock"):
                left_behind.unlink(missing_ok=True)


def accepts_writes(process, endpoint):
    """Wait for a first object to be stored: the S3 port opens before any volume is ready."""
    client = s3_client(endpoint)
    deadline = time.monotonic() + 60
    while process.poll() is None and time.monotonic() < deadline:
        try:
            with contextlib.suppress(client.exceptions.BucketAlreadyOwnedByYou):
                client.create_bucket(Bucket="ready")
            client.put_object(Bucket="ready", Key="probe", Body=b"probe")
        except (BotoCoreError, ClientError):
            time.sleep(0.1)
        else:
            client.delete_object(Bucket="ready", Key="probe")
            client.delete_bucket(Bucket="ready")
            return True
    return False
