"""Running tasks in this process. Decoding, the kernels and requests all release the GIL."""

import warnings
from collections.abc import Callable, Generator, Sequence
from concurrent.futures import ThreadPoolExecutor, as_completed
from typing import TypeVar

from agflux._errors import RunError
from agflux._io.files import urls

T = TypeVar("T")


def results(tasks: Sequence[Callable[[], T]], count: int) -> Generator[tuple[int, T], None, None]:
    """Each task's number and result. After a failure no more start, and those begun are awaited."""
    # Warning filters belong to the process, so tasks that each set and restore them would undo
    # one another's. Inside this outer context, the order of restoring does not matter.
    with warnings.catch_warnings(action="ignore"):
        pool = ThreadPoolExecutor(count, thread_name_prefix="agflux-task")
        try:
            numbers = {pool.submit(task): number for number, task in enumerate(tasks)}
            for future in as_completed(numbers):
                yield numbers.pop(future), future.result()
        except OSError as error:
            raise RunError(
                f"A task failed: {urls.redact(str(error))[:300]}. Run again; finished work is kept."
            ) from None
        finally:
            pool.shutdown(cancel_futures=True)
