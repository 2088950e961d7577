"""The timed trials, and the record of what they cost and whether their answers agree."""

import os
import shutil
import sys
from collections.abc import Callable, Collection, Iterable
from dataclasses import dataclass, field
from functools import partial
from itertools import count
from pathlib import Path

import pandas as pd

from benchmarks import baselines, meter, runner
from benchmarks.agreement import Agreement
from benchmarks.inputs.folder import FIRST_YEAR, Inputs
from benchmarks.rounds import Figure, Side
from benchmarks.runner import Run

_MEMORY_GIB = 2


@dataclass(eq=False)
class Trials:
    inputs: Inputs
    scratch: Path
    maps: int
    # The names of the measurements to be made, some of which share their runs.
    chosen: Collection[str] = ()
    costs: dict[str, meter.Cost] = field(default_factory=dict)
    agreements: list[Agreement] = field(default_factory=list)
    # Each baseline's answer.
    tables: dict[str, pd.DataFrame] = field(default_factory=dict)

    def agflux(
        self,
        name: str,
        catalog: Path,
        *flags: str,
        store: Path | None = None,
        workers: int | None = None,
    ) -> Run:
        """With no `workers`, the command chooses between threads and processes itself."""
        label = self._begin(f"agflux, {name}")
        run = runner.run(catalog, self._folder(), *flags, store=store, workers=workers)
        self._record(label, run.cost)
        return run

    def cold_run(
        self, name: str, catalog: Path, runs: list[Run], *, workers: int | None = None
    ) -> Side:
        """A side that times the command on an empty store, and appends each run to `runs`."""

        def seconds() -> float:
            runs.append(self.agflux(name, catalog, workers=workers))
            shutil.rmtree(runs[-1].store)
            return runs[-1].cost.seconds

        return seconds

    def python(self, name: str, *arguments: str) -> meter.Cost:
        label = self._begin(name)
        return self._record(label, runner.python(self._folder(), *arguments))

    def seconds(self, name: str, measure: Callable[[], float]) -> float:
        label = self._begin(name)
        return self._record(label, meter.Cost(measure())).seconds

    def baseline(self, name: str, work: Callable[..., pd.DataFrame], *more: object) -> float:
        """Gives its seconds, and leaves its answer in `tables`."""
        aligned = self.inputs.aligned()
        warm(path for path in aligned.rglob("*") if path.is_file())
        label = self._begin(name)
        self.tables[name], cost = meter.in_own_process(partial(work, aligned, *more))
        return self._record(label, cost).seconds

    def count(self, land_cover: Path | str) -> pd.DataFrame:
        name = f"NumPy count, {Path(land_cover).name}"
        if name not in self.tables:
            self.baseline(name, baselines.direct_count, str(land_cover))
        return self.tables[name]

    def first_map(self) -> Path:
        return self.inputs.geotiff(FIRST_YEAR)

    def _begin(self, name: str) -> str:
        """A label that no earlier trial has."""
        labels = (f"{name}, run {number}" if number > 1 else name for number in count(1))
        label = next(label for label in labels if label not in self.costs)
        print(f"timing {label}", file=sys.stderr, flush=True)
        os.sync()  # or this trial would pay for writing out the last one's store
        return label

    def _record(self, label: str, cost: meter.Cost) -> meter.Cost:
        self.costs[label] = cost
        memory = f", {cost.peak_gib:.2f} GiB" if cost.peak_gib else ""
        print(f"    {cost.seconds:.2f} s{memory}", file=sys.stderr, flush=True)
        return cost

    def _folder(self) -> Path:
        """A new one, also after a trial that failed."""
        folders = (self.scratch / f"run-{number}" for number in count(len(self.costs)))
        return next(folder for folder in folders if not folder.exists())


def peak_memory(name: str, costs: Collection[meter.Cost], most: float = _MEMORY_GIB) -> Figure:
    working = f"the most of {len(costs)} run(s)"
    peak_gib = max(cost.peak_gib for cost in costs)
    return Figure(f"Peak GiB, {name}", peak_gib, working, "at most", most)


def warm(files: Iterable[Path]) -> None:
    """Into the page cache, for every contender alike: the floor waits for no disk either."""
    for path in files:
        with path.open("rb") as file:
            while file.read(2**24):
                pass
