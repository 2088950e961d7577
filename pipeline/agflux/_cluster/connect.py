"""Starting a local Dask cluster, or joining one that is running."""

import asyncio
import logging
import os
import signal
import sys
from collections.abc import Awaitable, Callable, Iterator
from contextlib import contextmanager, nullcontext, suppress
from importlib.machinery import ModuleSpec
from typing import TYPE_CHECKING, Any, TypeVar, cast

from agflux._cluster import forkserver
from agflux._cluster.environment import OF_WORKERS
from agflux._errors import InputError, RunError
from agflux._io.files import urls
from agflux._progress import log

if TYPE_CHECKING:
    from distributed import Client

T = TypeVar("T")

WAIT_SECONDS = 300
CLOSING_SECONDS = 10
# More rarely help on one machine, and each takes about half a gigabyte.
MOST_DEFAULT_WORKERS = 8
_ENVIRONMENT = "distributed.nanny.pre-spawn-environ"
_LOCAL_SETTINGS = {
    # Monitoring that nobody watches would take a tenth of a core.
    "distributed.worker.profile.enabled": False,
    "distributed.admin.tick.interval": "500ms",
    "distributed.admin.system-monitor.interval": "5s",
    "distributed.scheduler.active-memory-manager.start": False,
    **{f"{_ENVIRONMENT}.{name}": value for name, value in OF_WORKERS.items()},
}


def default_workers() -> int:
    from dask.system import CPU_COUNT  # which knows a container's limit

    return min(CPU_COUNT, MOST_DEFAULT_WORKERS)


@contextmanager
def local(workers: int | None) -> Iterator["Client"]:
    import dask
    from distributed import Client, LocalCluster
    from distributed.system import MEMORY_LIMIT

    count = workers or max(min(default_workers(), MEMORY_LIMIT >> 30), 1)
    log.info("Starting a local cluster of %d worker(s)", count)
    with (
        dask.config.set(_LOCAL_SETTINGS | forkserver.settings()),
        _main_module_not_rerun(),
        LocalCluster(
            n_workers=count,
            threads_per_worker=1,
            host="127.0.0.1",
            dashboard_address="127.0.0.1:0",
            worker_dashboard_address="127.0.0.1:0",
            scheduler_kwargs={"dashboard": False},
            memory_limit=0,
            silence_logs=logging.CRITICAL,
        ) as cluster,
        Client(cluster, set_as_default=False) as client,
    ):
        # Ctrl-C reaches the workers too, but it is for this process to stop them.
        client.run(_ignore_interrupts)
        yield client


def require_scheduler(scheduler: Any) -> None:
    if isinstance(scheduler, str):
        return
    if not (_is_client(scheduler) or hasattr(scheduler, "scheduler_address")):
        raise InputError(
            "scheduler must be an address, a Dask Client or a Dask cluster, not "
            f"{type(scheduler).__name__}."
        )
    if getattr(scheduler, "asynchronous", False):
        raise InputError("scheduler is asynchronous. Give its address, or a blocking Client.")


@contextmanager
def join(scheduler: Any) -> Iterator["Client"]:
    """A client whose scheduler has a worker. What the caller has opened is not closed."""
    if not isinstance(scheduler, str) and _is_closed(scheduler):
        raise InputError(f"scheduler: this {type(scheduler).__name__} is closed. Open another.")
    seconds = wait_seconds()
    with nullcontext(scheduler) if _is_client(scheduler) else _client(scheduler) as client:
        # An adaptive cluster starts no worker until it has a task.
        dummy_task = client.submit(int, pure=False)
        try:
            _within(seconds, client, lambda: cast(Awaitable[None], client.wait_for_workers(1)))
        except TimeoutError:
            raise RunError(
                f"No worker joined the scheduler at {address(client)} within {seconds:g} s. "
                "Start some, or raise AGFLUX_WAIT_SECONDS."
            ) from None
        else:
            yield client
        finally:
            dummy_task.release()


def ask(client: "Client", question: Callable[[], Awaitable[T]]) -> T:
    """Make a call of the client's. Dask alone would wait for ever on a frozen scheduler."""
    seconds = wait_seconds()
    try:
        return _within(seconds, client, question)
    except TimeoutError:
        raise RunError(
            f"The scheduler at {address(client)}, or a worker that it asked, has not answered for "
            f"{seconds:g} s. Check that they are running, and run again; finished work is kept."
        ) from None


def _within(seconds: float, client: "Client", call: Callable[[], Awaitable[T]]) -> T:
    # On the client's own event loop, its methods give awaitables.
    async def result() -> T:
        return await call()

    return client.sync(result, callback_timeout=seconds)


def address(client: "Client") -> str:
    return urls.display(client.scheduler.address) if client.scheduler else "its address"


@contextmanager
def _client(scheduler: Any) -> Iterator["Client"]:
    from distributed import Client

    seconds = wait_seconds()
    name = urls.display(getattr(scheduler, "scheduler_address", scheduler))
    log.info("Waiting up to %g s for the scheduler at %s and a worker", seconds, name)
    try:
        # A cluster object brings its own credentials.
        client = Client(scheduler, timeout=seconds, set_as_default=False)
    except ValueError as error:
        raise InputError(f"--scheduler {name}: {error}. Write tcp://host:8786.") from None
    except OSError:
        raise RunError(
            f"No scheduler answered at {name} within {seconds:g} s. Check the address, or raise "
            "AGFLUX_WAIT_SECONDS."
        ) from None
    try:
        yield client
    finally:
        _close(client)


def _close(client: "Client") -> None:
    """Closing cancels a search for a lost scheduler, which Dask would log with a traceback."""

    def is_no_cancellation(record: logging.LogRecord) -> bool:
        return not isinstance(record.msg, asyncio.CancelledError)

    logger = logging.getLogger("distributed.client")
    logger.addFilter(is_no_cancellation)
    try:
        with suppress(TimeoutError):
            client.close(timeout=CLOSING_SECONDS)
    finally:
        logger.removeFilter(is_no_cancellation)


def _is_client(scheduler: Any) -> bool:
    from distributed import Client

    return isinstance(scheduler, Client)


def _is_closed(scheduler: Any) -> bool:
    status = getattr(scheduler, "status", None)
    return getattr(status, "name", status) in ("closing", "closed")


def wait_seconds() -> float:
    try:
        return float(os.environ.get("AGFLUX_WAIT_SECONDS") or WAIT_SECONDS)
    except ValueError:
        raise InputError("AGFLUX_WAIT_SECONDS must be a number, such as 300.") from None


@contextmanager
def _main_module_not_rerun() -> Iterator[None]:
    """Keep workers from importing the caller's script, which would start the run again."""
    main = sys.modules["__main__"]
    spec, main.__spec__ = getattr(main, "__spec__", None), ModuleSpec("__main__", None)
    try:
        yield
    finally:
        main.__spec__ = spec


def _ignore_interrupts() -> None:
    signal.signal(signal.SIGINT, signal.SIG_IGN)
