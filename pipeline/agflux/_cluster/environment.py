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


def keep_freed_memory() -> None:
    """Give this process the workers' allocator settings, except those that the user has set."""
    if sys.platform == "linux":
        # Not every C library has mallopt.
        with suppress(AttributeError):
            for name, number, value in _MALLOC:
                if name not in os.environ:
                    ctypes.CDLL(None).mallopt(number, value)
