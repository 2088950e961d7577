"""Checking that each worker has the same agflux version, and sees the same files."""

import pkgutil
import socket
from collections.abc import Callable
from dataclasses import dataclass, field
from functools import lru_cache
from typing import TYPE_CHECKING, TypeVar
from uuid import UUID, uuid4

from agflux._cluster.connect import ask
from agflux._errors import InputError, RunError, some
from agflux._io.files import inputs, urls, web
from agflux._io.files.failures import DeniedError
from agflux._store.root import is_store
from agflux._version import __version__

if TYPE_CHECKING:
    from distributed import Client

T = TypeVar("T")
_SHARE = "Put it on S3, or mount it at the same path there."


@dataclass(frozen=True)
class Requirements:
    store: str
    fingerprints: tuple[tuple[str, str], ...]
    version: str = __version__
    mirror: str = field(default_factory=web.mirror, repr=False)
    # A worker outlives a run, and must look again for the next.
    run: UUID = field(default_factory=uuid4)


def inspect(client: "Client", requirements: Requirements) -> None:
    """Raise an error naming each worker that fails the checks. Dead workers are ignored."""
    # A function of the standard library, so that a worker without agflux can answer too.
    versions = ask(
        client, lambda: client.run(pkgutil.resolve_name, "agflux:__version__", on_error="return")
    )
    problems = [
        f"Worker {worker} has {f'agflux {version}' if isinstance(version, str) else 'no agflux'}, "
        f"but this is {__version__}. Install the same version everywhere."
        for worker, version in versions.items()
        if isinstance(version, str | ImportError | AttributeError) and version != __version__
    ]
    if not problems:
        unreachable = ask(client, lambda: client.run(_unreachable, requirements, on_error="ignore"))
        problems = [
            f"Worker {worker} cannot see {path}. {_SHARE}"
            for worker, paths in unreachable.items()
            for path in paths
        ]
    if problems:
        raise InputError("\n".join(problems))


def _unreachable(requirements: Requirements) -> list[str]:
    unreachable = []
    for url, fingerprint in ((requirements.store, ""), *requirements.fingerprints):
        try:
            if not (inputs.fingerprint(url) == fingerprint if fingerprint else is_store(url)):
                unreachable.append(urls.display(url))
        # Any other failure of the storage may pass, and must not be taken for wrong input.
        except (InputError, DeniedError) as error:
            unreachable.append(f"{urls.display(url)} ({str(error).partition(': ')[2]})")
    return unreachable


@lru_cache(maxsize=8)
def _check_worker(requirements: Requirements) -> None:
    worker = f"A worker on {socket.gethostname()}"
    if requirements.version != __version__:
        raise InputError(
            f"{worker} has agflux {__version__}, but the run is {requirements.version}. "
            "Install the same version everywhere."
        )
    if unreachable := _unreachable(requirements):
        raise InputError(f"{worker} cannot see {some(unreachable)}. {_SHARE}")


def guarded(task: Callable[[], T], requirements: Requirements | None) -> T | InputError | RunError:
    """Run a task, also on a worker that joined after the inspection.

    Errors meant for the user are returned, which keeps tracebacks out of the workers' logs.
    """
    try:
        if requirements:
            _check_worker(requirements)
        with web.using_mirror(requirements.mirror if requirements else ""):
            return task()
    except (InputError, RunError) as error:
        return error.with_traceback(None)
