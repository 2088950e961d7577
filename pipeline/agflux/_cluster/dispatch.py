"""Handing tasks to a Dask cluster, and noticing when it has stopped working on them."""

import time
from collections.abc import Callable, Generator, Iterator, Sequence
from concurrent.futures import CancelledError
from contextlib import contextmanager
from queue import Empty, SimpleQueue
from typing import TYPE_CHECKING, Any, TypeVar

from agflux._cluster import connect
from agflux._cluster.workers import Requirements, guarded
from agflux._errors import InputError, RunError
from agflux._io.files import urls

if TYPE_CHECKING:
    from distributed import Client, Future

T = TypeVar("T")

# One message to the scheduler holds this many, so that the first start while the rest are sent.
BATCH_TASKS = 256


def results(
    client: "Client", tasks: Sequence[Callable[[], T]], requirements: Requirements | None
) -> Generator[tuple[int, T], None, None]:
    """Each task's number and result as it finishes."""
    pending: dict[Future, int] = {}
    finished: SimpleQueue[Future] = SimpleQueue()
    try:
        with failures_named():
            for start in range(0, len(tasks), BATCH_TASKS):
                futures = _submit(client, tasks[start : start + BATCH_TASKS], requirements, -start)
                for number, future in enumerate(futures, start):
                    future.add_done_callback(finished.put)
                    pending[future] = number
            while pending:
                futures = _next_finished(client, finished)
                for future, result in zip(futures, _gather(client, futures), strict=True):
                    if isinstance(result, InputError | RunError):
                        raise result
                    future.release()
                    yield pending.pop(future), result
    finally:
        for future in pending:
            future.release()


@contextmanager
def failures_named() -> Iterator[None]:
    from distributed import KilledWorker

    try:
        yield
    except (KilledWorker, CancelledError, OSError, ImportError) as error:
        raise RunError(
            f"The cluster failed: {type(error).__name__}: {urls.redact(str(error))[:300]}. "
            "Check its workers' memory and logs, and run again; finished work is kept."
        ) from None


def _submit(
    client: "Client",
    tasks: Sequence[Callable[[], T]],
    requirements: Requirements | None,
    priority: int,
) -> list["Future"]:
    import dask

    # The warning's advice is for authors of graphs, not for our users.
    with dask.config.set({"distributed.admin.large-graph-warning-threshold": "1TB"}):
        return client.map(
            guarded, tasks, [requirements] * len(tasks), pure=False, priority=priority
        )


def _next_finished(client: "Client", finished: "SimpleQueue[Future]") -> list["Future"]:
    """All that have finished, once one has."""
    working = time.monotonic()
    while True:
        try:
            return [finished.get(timeout=1), *(finished.get() for _ in range(finished.qsize()))]
        except Empty:
            if not (trouble := _stall_reason(client)):
                working = time.monotonic()
            elif time.monotonic() - working > (seconds := connect.wait_seconds()):
                state, remedy = trouble
                raise RunError(
                    f"The scheduler at {connect.address(client)} has {state} for {seconds:g} s. "
                    f"{remedy} and run again; finished work is kept."
                ) from None


def _stall_reason(client: "Client") -> tuple[str, str] | None:
    """Why no task can finish, and the remedy."""
    if client.status != "running":
        return "not answered", "Start it again"
    try:
        workers = connect.ask(client, lambda: client.scheduler.identity(n_workers=-1))["workers"]
    except OSError:
        return "not answered", "Start it again"
    if not workers:
        return "had no worker", "Start some"
    if paused := {name for name, worker in workers.items() if worker["status"] == "paused"}:
        # Dask may leave a task with a paused worker while the others have nothing to do.
        busy = {name for name, keys in connect.ask(client, client.processing).items() if keys}
        if paused == set(workers) or (busy and busy <= paused):
            return (
                f"waited on {len(paused)} worker(s) paused for lack of memory",
                "Give each at least 2 GiB a thread",
            )
    return None


def _gather(client: "Client", futures: list["Future"]) -> list[Any]:
    try:
        # A result dies with its worker, and there may be no other to make it again.
        return connect.ask(client, lambda: client.gather(futures))
    except CancelledError:
        raise RunError(
            f"The scheduler at {connect.address(client)} was lost, or has dropped the run's tasks. "
            "Check its log, and run again; finished work is kept."
        ) from None
