"""Imported by the server that forks the workers: what each of them would do before a first task."""

import atexit
import gc
import os

gc.disable()

import distributed  # noqa: E402, F401

import agflux._cluster.workers  # noqa: E402
import agflux._soils.overlay.steps  # noqa: E402, F401
from agflux._compiled import start_numba  # noqa: E402

start_numba()
# The workers' collectors need not search these objects, or copy the pages that hold them.
gc.freeze()
gc.enable()
# The server outlives the command and holds its output open, so it must not tidy up at length.
atexit.register(os._exit, 0)
