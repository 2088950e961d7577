"""Progress as bars where the command line has asked for them, and as log lines elsewhere."""

import logging
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from rich.progress import Progress

SECONDS_BETWEEN_LINES = 10

log = logging.getLogger("agflux")
log.addHandler(logging.NullHandler())
bars: ContextVar["Progress | None"] = ContextVar("bars", default=None)


@contextmanager
def progress(label: str, total: int | None) -> Iterator[Callable[[int], None]]:
    """Yield a function to call with each amount of work done."""
    if (display := bars.get()) is not None:
        bar = display.add_task(label, total=total)
        yield lambda amount: display.advance(bar, amount)
        return

    started = reported = time.monotonic()
    done = 0

    def advance(amount: int) -> None:
        nonlocal done, reported
        done += amount
        if total and time.monotonic() - reported > SECONDS_BETWEEN_LINES:
            reported = time.monotonic()
            left = _in_words((reported - started) * (total - done) / done) if done else "unknown"
            log.info("%s: %d%%, time left %s", label, 100 * done // total, left)

    log.info("%s ...", label)
    yield advance
    log.info("%s: done in %.1f s", label, time.monotonic() - started)


def _in_words(seconds: float) -> str:
    if seconds < 100:
        return f"about {seconds:.0f} s"
    return f"about {seconds / 60:.0f} min" if seconds < 6000 else f"about {seconds / 3600:.1f} h"
