"""A process that imports the libraries once, while the caller is busy, and forks the workers.

It keeps the environment that it started with, and Python has only one. So it suits the command,
which makes one run, and not a program that calls agflux.
"""

import os
import signal
import sys
from contextlib import suppress

from agflux._cluster.environment import OF_WORKERS

_started = False


def start(module: str) -> None:
    """Returns at once. `module` is imported there. Only on Linux are the libraries safe to fork."""
    global _started
    if sys.platform != "linux":
        return
    from multiprocessing import forkserver

    forkserver.set_forkserver_preload([module])
    own = os.environ.copy()
    # The server must find the modules that this process finds, and none in the working folder.
    paths = {"PYTHONPATH": os.pathsep.join(sys.path), "PYTHONSAFEPATH": "1"}
    os.environ.update(OF_WORKERS | own | paths)
    # Ctrl-C reaches the server too, which would print a traceback while it imports.
    handler = signal.signal(signal.SIGINT, signal.SIG_IGN)
    try:
        # Its socket needs a temporary folder with a short path. Spawning needs none.
        with suppress(OSError):
            forkserver.ensure_running()
            _started = True
    finally:
        signal.signal(signal.SIGINT, handler)
        for name in OF_WORKERS | paths:
            del os.environ[name]
        os.environ.update(own)


def settings() -> dict[str, str]:
    """For Dask, so that it uses the server if there is one."""
    return {"distributed.worker.multiprocessing-method": "forkserver"} if _started else {}
