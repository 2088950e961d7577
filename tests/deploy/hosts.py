"""Hosts in network namespaces of the test's own, and the manifests' containers running on them.

The hosts share one bridge, itself in a namespace, and have no route to anywhere else.
"""

import ctypes
import os
import re
import signal
import subprocess
import threading
import time
import uuid
from contextlib import contextmanager, suppress

from deploy import manifests
from deploy.image import call

TOOLS = ("ip", "nft", "unshare", "setpriv", "chroot", "mount")
_CLONE_NEWNET = 0x40000000
_LIBC = ctypes.CDLL(None, use_errno=True)
# What a container runtime does: a read-only root, the volumes, and a user with no capabilities.
_RUNTIME = """
set -e
root=$1 folder=$2 user=$3; hostname "$4"; shift 4
mount --bind -o ro "$root" "$root"
mount -t proc proc "$root/proc"
mount -t tmpfs -o mode=755 tmpfs "$root/dev"
for device in null zero random urandom; do
    touch "$root/dev/$device"; mount --bind "/dev/$device" "$root/dev/$device"
done
mkdir -m 1777 "$root/dev/shm"
mount --bind "$folder/tmp" "$root/tmp"
mount --bind -o ro "$folder/config" "$root/etc/agflux"
mount --bind -o ro "$folder/hosts" "$root/etc/hosts"
mount --bind -o ro /dev/null "$root/etc/resolv.conf"
exec chroot "$root" /usr/bin/setpriv --reuid "${user%:*}" --regid "${user#*:}" --clear-groups \\
    --no-new-privs --bounding-set -all /usr/bin/env --ignore-environment --chdir /tmp "$@"
"""


class Network:
    def __init__(self, hosts):
        self.prefix = f"agflux-{uuid.uuid4().hex[:6]}"
        self.addresses = {host: f"10.77.0.{number}" for number, host in enumerate(hosts, 1)}
        self._made = []

    def namespace(self, host):
        return f"{self.prefix}-{host}"

    def __enter__(self):
        try:
            self._connect()
        except BaseException:
            self.__exit__()
            raise
        return self

    def _connect(self):
        for host in ("switch", *self.addresses):
            call("ip", "netns", "add", self.namespace(host))
            self._made.append(host)
        self._ip("switch", "link add switch up type bridge")
        for host, address in self.addresses.items():
            peer = f"peer eth0 netns {self.namespace(host)}"
            self._ip("switch", f"link add {host} up master switch type veth {peer}")
            self._ip(host, f"address add {address}/24 dev eth0")
            self._ip(host, "link set eth0 up")
            self._ip(host, "link set lo up")

    def __exit__(self, *_):
        for host in self._made:
            call("ip", "netns", "delete", self.namespace(host))

    def _ip(self, host, words):
        call("ip", "-n", self.namespace(host), *words.split())

    def on(self, host):
        """The words that run a command on a host."""
        return ["ip", "netns", "exec", self.namespace(host)]

    @contextmanager
    def inside(self, host):
        """Sockets and processes that this thread makes meanwhile are on that host."""

        def enter(file):
            if _LIBC.setns(file.fileno(), _CLONE_NEWNET):
                raise OSError(ctypes.get_errno(), "setns")

        with (
            open("/proc/thread-self/ns/net") as home,
            open(f"/run/netns/{self.namespace(host)}") as there,
        ):
            enter(there)
            try:
                yield
            finally:
                enter(home)

    @contextmanager
    def cut_off(self, host, *, refuse=False):
        """Drop the host's packets, or answer them as a closed port does."""
        rules = {
            "input": "meta l4proto tcp reject with tcp reset" if refuse else "drop",
            "output": "tcp flags & rst == 0 drop" if refuse else "drop",
        }
        chains = "".join(
            f"chain {hook} {{ type filter hook {hook} priority 0; {side} eth0 {rules[hook]}; }}\n"
            for hook, side in (("input", "iifname"), ("output", "oifname"))
        )
        call(*self.on(host), "nft", "-f", "-", input=f"table inet fault {{\n{chains}}}\n")
        try:
            yield
        finally:
            call(*self.on(host), "nft", "delete table inet fault")


class Pod:
    """One container of the image. Its /tmp, like an emptyDir, outlasts a restart."""

    def __init__(self, image, network, host, folder, command, environment=(), files=(), names=()):
        self.tmp, self.log_file, self.process, self.starts = folder / "tmp", folder / "log", None, 0
        (folder / "config").mkdir(parents=True)
        for name, text in dict(files).items():
            (folder / "config" / name).write_text(text)
        self.tmp.mkdir()
        self.tmp.chmod(0o1777)
        known = {"localhost": "127.0.0.1"} | network.addresses | dict(names)
        (folder / "hosts").write_text("".join(f"{at} {name}\n" for name, at in known.items()))
        (image.root / "etc/agflux").mkdir(exist_ok=True)
        for name in ("hosts", "resolv.conf"):
            (image.root / "etc" / name).touch()
        variables = image.environment | dict(environment)
        self._words = [
            *(*network.on(host), "unshare", "--mount", "--uts", "sh", "-c", _RUNTIME, "sh"),
            *(image.root, folder, image.user, host),
            *(f"{name}={value}" for name, value in variables.items()),
            *(re.sub(r"\$\((\w+)\)", lambda match: variables[match[1]], w) for w in command),
        ]
        self._lock, self._deleted = threading.Lock(), False

    @classmethod
    def of_manifest(cls, objects, name, *place, settings, files, **options):
        """With the container's own command and environment. `settings` are the operator's edits."""
        (container,) = manifests.containers(manifests.pods(objects)[name])
        environment = {}
        if "envFrom" in container:
            environment = manifests.config_map(objects, "agflux-settings") | settings
        environment |= {each["name"]: each["value"] for each in container.get("env", [])}
        environment |= options.pop("environment", {})
        mounted = any(m["mountPath"] == "/etc/agflux" for m in container["volumeMounts"])
        command = container["command"] + container["args"]
        return cls(*place, command, environment, files if mounted else {}, **options)

    def start(self):
        with self._lock, self.log_file.open("a") as log:
            if not self._deleted:
                self.starts += 1
                self.process = subprocess.Popen(
                    list(map(str, self._words)), stdout=log, stderr=log, start_new_session=True
                )
        return self

    def start_always(self):
        """As a Deployment's container, which is started again 10 s after it ends."""

        def watch():
            while not self._deleted:
                self.process.wait()
                time.sleep(10)
                self.start()

        self.start()
        threading.Thread(target=watch, daemon=True).start()
        return self

    @property
    def log(self):
        return self.log_file.read_text()

    def signal(self, number):
        os.killpg(self.process.pid, number)

    def delete(self):
        with self._lock:
            self._deleted = True
        if self.process and self.process.poll() is None:
            with suppress(ProcessLookupError):
                self.signal(signal.SIGKILL)
            self.process.wait()
