import os
import shutil
import subprocess
import sys

import pytest


def _require(tools):
    if lacking := [tool for tool in tools if not shutil.which(tool)]:
        pytest.skip(f"needs {', '.join(lacking)}")


@pytest.fixture(scope="session")
def image():
    """The built image, on a machine that can run it in namespaces."""
    if sys.platform != "linux" or os.geteuid() != 0:
        pytest.skip("needs root on Linux")
    from deploy import hosts, image

    _require([*image.TOOLS, *hosts.TOOLS])
    for right, words in {
        "mount": ["unshare", "--mount", "--uts", "mount", "-t", "tmpfs", "tmpfs", "/tmp"],
        "filter packets in a network namespace": ["unshare", "--net", "nft", "add table inet a"],
    }.items():
        if (trial := subprocess.run(words, capture_output=True, text=True)).returncode:
            pytest.skip(f"needs the right to {right}: {trial.stderr.strip()}")
    return image.built_image()
