"""Where tasks run: in this process, or on a Dask cluster that is reached only when needed."""

import multiprocessing
import os
from collections.abc import Callable, Generator, Iterator, Mapping, Sequence
from contextlib import ExitStack, closing
from typing import TYPE_CHECKING, Any, TypeVar

from agflux._cluster import connect, dispatch, threads
from agflux._cluster.environment import return_freed_memory
from agflux._cluster.workers import Requirements, inspect
from agflux._errors import InputError
from agflux._io.files import urls
from agflux._progress import progress

if TYPE_CHECKING:
    from distributed import Client

T = TypeVar("T")

# Below this much CPU time, starting worker processes costs more than they gain over threads.
SMALL_JOB_SECONDS = 15
# A small job on a bucket or the web mostly waits for answers.
THREADS_THAT_WAIT = 8


class Cluster(ExitStack):
    """`scheduler` is an address, or a Dask client or cluster, which is left open."""

    def __init__(self, store: str, workers: int | None = None, scheduler: Any = None) -> None:
        super().__init__()
        given = scheduler not in (None, "")
        if workers is not None and given:
            raise InputError("Give --workers for a local cluster or --scheduler, not both.")
        if workers is not None and workers < 1:
            raise InputError(f"--workers is {workers}. Give 1 or more.")
        if given:
            connect.require_scheduler(scheduler)
        else:
            scheduler = None if workers else os.environ.get("DASK_SCHEDULER_ADDRESS") or None
        self._store, self._workers, self._scheduler = store, workers, scheduler
        self._client: Client | None = None
        # Our own workers need no checking: they share this machine and this installation.
        self._requirements: Requirements | None = None
        # The fingerprint of each local file that workers must see.
        self.inputs: Mapping[str, str] = {}
        # Whether tasks wait on a network.
        self.remote = bool(urls.scheme(store))

    @property
    def size(self) -> int | None:
        """The number of workers, unless they belong to a scheduler and so may come and go."""
        return self._workers or connect.default_workers() if self._scheduler is None else None

    def run(
        self,
        label: str,
        tasks: Sequence[Callable[[], T]],
        *,
        seconds: float | None = None,
        work: Sequence[int] = (),
    ) -> Iterator[tuple[int, T]]:
        """Each task's number and result as it finishes. Earlier tasks start first.

        `seconds` is a guess at the CPU time of all the tasks. None means a large job.
        `work` is in proportion to each task's time, if they differ. It gives the time left.
        """
        if not tasks:
            return
        results = self._results(tasks, seconds)
        with closing(results), progress(label, sum(work) or len(tasks)) as advance:
            for number, result in results:
                advance(work[number] if work else 1)
                yield number, result

    def __exit__(self, *details: Any) -> Any:
        self._client = None
        return super().__exit__(*details)

    def _results(
        self, tasks: Sequence[Callable[[], T]], seconds: float | None
    ) -> Generator[tuple[int, T], None, None]:
        if self._scheduler is None and not self._client:
            count = self._workers or connect.default_workers()
            if not self._workers and seconds is not None and seconds < SMALL_JOB_SECONDS:
                waiting = THREADS_THAT_WAIT if self.remote else 1
                return threads.results(tasks, max(count, waiting))
            if _is_daemon():
                return threads.results(tasks, count)
        with dispatch.failures_named():
            self._client = self._client or self._connect()
        # This process now only waits, and the workers need the memory.
        return_freed_memory()
        return dispatch.results(self._client, tasks, self._requirements)

    def _connect(self) -> "Client":
        if self._scheduler is None:
            return self.enter_context(connect.local(self._workers))
        client = self.enter_context(connect.join(self._scheduler))
        self._requirements = Requirements(self._store, tuple(self.inputs.items()))
        inspect(client, self._requirements)
        return client


def _is_daemon() -> bool:
    """A daemonic process, as in a pool or a task queue's worker, may start no other."""
    return multiprocessing.current_process().daemon
