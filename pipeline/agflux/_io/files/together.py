"""Running requests concurrently in threads, so that their latencies overlap."""

from collections.abc import Callable, Iterable
from concurrent.futures import FIRST_EXCEPTION, ThreadPoolExecutor, wait
from contextvars import copy_context
from typing import TypeVar

Item = TypeVar("Item")
Result = TypeVar("Result")

MOST_AT_ONCE = 64


def together(
    function: Callable[[Item], Result], items: Iterable[Item], *, most: int = MOST_AT_ONCE
) -> list[Result]:
    """`[function(item) for item in items]` in threads, `most` at once. Calls may be nested.

    A failure cancels the calls not yet begun. When the rest end, the earliest item's is raised.
    """
    items = list(items)
    if len(items) < 2 or most < 2:
        return [function(item) for item in items]
    # A shared pool would deadlock once all its threads waited on calls nested in them.
    pool = ThreadPoolExecutor(min(most, len(items)), thread_name_prefix="agflux")
    try:
        futures = [pool.submit(copy_context().run, function, item) for item in items]
        wait(futures, return_when=FIRST_EXCEPTION)
    except BaseException:
        pool.shutdown(wait=False, cancel_futures=True)
        raise
    pool.shutdown(cancel_futures=True)
    return [future.result() for future in futures]
