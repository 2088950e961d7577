"""The command line. Each command imports what it needs, so that `--help` starts at once."""

import atexit
import gc

from agflux._cli import results, running, sources, upkeep  # noqa: F401 (in the order of --help)
from agflux._cli.app import app
from agflux._cli.terminal import reported
from agflux._cluster.environment import tune_allocators


def main() -> None:
    # The libraries make a million lasting objects, which the collector would search many times.
    gc.set_threshold(1_000_000)
    atexit.register(gc.freeze)
    tune_allocators()
    with reported():
        app(prog_name="agflux")
