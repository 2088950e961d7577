"""How progress, errors and interruptions reach the user."""

import io
import logging
import signal
import sys
from collections.abc import Iterator
from contextlib import contextmanager
from types import FrameType

from agflux._errors import InputError, RunError
from agflux._progress import bars, log


class _Stopped(BaseException):
    """Not KeyboardInterrupt, which typer would turn into an exit of its own."""


@contextmanager
def reported() -> Iterator[None]:
    """Exit with 2 on wrong input and 1 on other failures, with a message and no traceback."""
    for number in (signal.SIGINT, signal.SIGTERM):
        signal.signal(number, _stop)
    # A name that the terminal's encoding lacks must not fail a run that has published.
    if isinstance(sys.stdout, io.TextIOWrapper):
        sys.stdout.reconfigure(errors="backslashreplace")
    try:
        yield
    except (InputError, RunError) as error:
        for line in str(error).splitlines():
            print(f"error: {line}", file=sys.stderr)
        sys.exit(2 if isinstance(error, InputError) else 1)
    except _Stopped:
        sys.exit("Stopped. Finished work is kept: run again to resume.")


def _stop(number: int, frame: FrameType | None) -> None:
    # A second signal ends the process at once.
    signal.signal(number, signal.SIG_DFL)
    logging.disable(logging.CRITICAL)
    raise _Stopped


@contextmanager
def showing_progress() -> Iterator[None]:
    """Bars on a terminal, plain lines elsewhere, both on standard error."""
    if not sys.stderr.isatty():
        with _logging("%(asctime)s %(message)s"):
            yield
        return

    from rich.console import Console
    from rich.progress import (
        BarColumn,
        Progress,
        TaskProgressColumn,
        TextColumn,
        TimeElapsedColumn,
        TimeRemainingColumn,
    )

    label = TextColumn("{task.description}", markup=False)
    columns = label, BarColumn(), TaskProgressColumn(), TimeElapsedColumn(), TimeRemainingColumn()
    # On the same terminal, printed lines must go above the bars or be overwritten by them.
    console, shared = Console(stderr=True, soft_wrap=True), sys.stdout.isatty()
    with Progress(*columns, console=console, redirect_stdout=shared) as display:
        token = bars.set(display)
        try:
            # Inside the display, standard error is rich's, which writes above the bars.
            with _logging("%(message)s"):
                yield
        finally:
            bars.reset(token)


@contextmanager
def _logging(layout: str) -> Iterator[None]:
    handler = logging.StreamHandler(sys.stderr)
    handler.setFormatter(logging.Formatter(layout, "%H:%M:%S"))
    log.setLevel(logging.INFO)
    log.addHandler(handler)
    try:
        yield
    finally:
        log.removeHandler(handler)
