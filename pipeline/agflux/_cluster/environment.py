"""Settings of the memory allocator and the numerical libraries, for processes that run tasks."""

import ctypes
import os
import sys
from contextlib import suppress

# By default, glibc returns every freed array to the system, only to ask for it again.
# Each setting's variable, its number for mallopt, and its value.
_MALLOC = (
    ("MALLOC_TRIM_THRESHOLD_", -1, 96 << 20),
    ("MALLOC_MMAP_THRESHOLD_", -3, 32 << 20),
    ("MALLOC_ARENA_MAX", -8, 1),
)
OF_WORKERS = {
    **{name: str(value) for name, _, value in _MALLOC},
    **{f"{library}_NUM_THREADS": "1" for library in ("OMP", "MKL", "OPENBLAS")},
}


def tune_allocators() -> None:
    """Give this process the workers' allocator settings, except those that the user has set."""
    # Arrow's own allocator keeps what it frees, where nothing else can use it.
    os.environ.setdefault("ARROW_DEFAULT_MEMORY_POOL", "system")
    for name, number, value in _MALLOC:
        if name not in os.environ:
            _call_glibc("mallopt", number, value)


def return_freed_memory() -> None:
    _call_glibc("malloc_trim", 0)


def _call_glibc(function: str, *arguments: int) -> None:
    """Does nothing with a C library that lacks the function."""
    if sys.platform == "linux":
        with suppress(AttributeError):
            getattr(ctypes.CDLL(None), function)(*arguments)
