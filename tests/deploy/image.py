"""The project's image, built by Buildah on a stand-in for its base, as a root file system."""

import hashlib
import json
import os
import re
import shutil
import subprocess
from dataclasses import dataclass
from pathlib import Path

from deploy.manifests import ROOT

FOLDER = ROOT / "build" / "deploy"
TOOLS = ("buildah", "debootstrap", "make", "tar")
CERTIFICATES = "etc/ssl/certs/ca-certificates.crt"


@dataclass(frozen=True)
class Image:
    root: Path
    environment: dict
    user: str
    command: list


def call(*words, **options):
    result = subprocess.run(list(map(str, words)), capture_output=True, text=True, **options)
    assert result.returncode == 0, f"{words}:\n{result.stdout[-3000:]}\n{result.stderr[-3000:]}"
    return result.stdout.strip()


def built_image():
    """It is kept under build/ until a file that goes into it changes."""
    folder = FOLDER / f"image-{_digest_of_sources()}"
    if not (folder / "config.json").exists():
        for old in FOLDER.glob("image-*"):
            shutil.rmtree(old)
        _build(folder)
    config = json.loads((folder / "config.json").read_text())["OCIv1"]["config"]
    environment = dict(entry.split("=", 1) for entry in config["Env"])
    return Image(folder / "root", environment, config["User"], config["Cmd"])


def _digest_of_sources():
    listed = re.findall(r"^!(.+)$", (ROOT / ".dockerignore").read_text(), re.M)
    paths = (
        p for name in ("Dockerfile", *listed) for p in (ROOT / name, *(ROOT / name).rglob("*"))
    )
    files = sorted(path for path in paths if path.is_file() and "__pycache__" not in path.parts)
    return hashlib.sha256(b"".join(path.read_bytes() for path in files)).hexdigest()[:16]


def _stand_in_base():
    """Debian 12 with its Python 3.11, which needs no registry of images."""
    root = FOLDER / "base"
    if not root.exists():
        shutil.rmtree(unfinished := FOLDER / "base.unfinished", ignore_errors=True)
        unfinished.mkdir(parents=True)
        packages = "--include=python3-venv,python-is-python3,ca-certificates"
        call("debootstrap", "--variant=minbase", packages, "bookworm", unfinished)
        unfinished.rename(root)
    # Its pip and apt should trust what this machine trusts.
    shutil.copy(f"/{CERTIFICATES}", root / CERTIFICATES)
    return root


def _build(folder):
    """With storage of its own, which is deleted afterwards."""
    base, storage = _stand_in_base(), folder / "storage"
    storage.mkdir(parents=True)
    (storage / "storage.conf").write_text(
        f'[storage]\ndriver = "vfs"\ngraphroot = "{storage}/graph"\nrunroot = "{storage}/run"\n'
    )
    settings = {"CONTAINERS_STORAGE_CONF": f"{storage}/storage.conf", "BUILDAH_ISOLATION": "chroot"}
    env = os.environ | settings

    def buildah(*words):
        return call("buildah", *words, env=env)

    try:
        container = buildah("from", "scratch")
        buildah("add", container, base, "/")
        path = "--env=PATH=/usr/local/sbin:/usr/local/bin:/usr/sbin:/usr/bin:/sbin:/bin"
        buildah("config", path, f"--env=PIP_CERT=/{CERTIFICATES}", container)
        buildah("commit", "--rm", container, "localhost/stand-in")
        choices = "ENGINE=buildah", "BASE=localhost/stand-in", "IMAGE=localhost/agflux"
        call("make", "image", *choices, cwd=ROOT, env=env)
        mounted = buildah("mount", buildah("from", "--pull-never", "localhost/agflux"))
        os.rename(mounted, folder / "root")
        (folder / "config.json").write_text(buildah("inspect", "--type=image", "localhost/agflux"))
    finally:
        shutil.rmtree(storage)
