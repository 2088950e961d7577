"""Loops compiled by numba."""

import os
import shutil
import sys
from collections.abc import Callable
from contextlib import suppress
from functools import cache
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import TypeVar, cast

import numba

F = TypeVar("F", bound=Callable)

# Where the container image keeps the code that was compiled as it was built.
PRECOMPILED = Path(sys.prefix, "share/agflux/numba")


def compiled(function: F) -> F:
    _copy_precompiled()
    try:
        return cast(F, numba.njit(function, nogil=True, cache=True))
    except RuntimeError:
        # With no folder to write to, as in a read-only container, compile in each process.
        return cast(F, numba.njit(function, nogil=True))


def start_numba() -> None:
    """Do now what delays the first call of any compiled loop, even of one that is cached."""
    compiled(_nothing)()


def _nothing() -> None:
    pass


@cache
def _copy_precompiled() -> None:
    """numba reads no cache that it cannot write to, so NUMBA_CACHE_DIR starts as a copy."""
    folder = os.environ.get("NUMBA_CACHE_DIR")
    if not folder or os.path.exists(folder) or not PRECOMPILED.is_dir():
        return
    # Of several processes that start together, the first to rename its copy wins.
    with suppress(OSError), TemporaryDirectory(dir=Path(folder).parent) as scratch:
        os.rename(shutil.copytree(PRECOMPILED, Path(scratch, "numba")), folder)
