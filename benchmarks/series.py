"""The runs over a series of global maps, which several figures share. Each checks its answer."""

import shutil
from collections import defaultdict
from collections.abc import Callable
from functools import partial
from pathlib import Path
from typing import Any

from benchmarks import baselines, decode, grid, runner
from benchmarks.agreement import STRATUM, compare
from benchmarks.inputs import land_cover
from benchmarks.inputs.folder import FIRST_YEAR
from benchmarks.rounds import alternate
from benchmarks.runner import BenchmarkError, Run
from benchmarks.trials import Trials, warm

GEOTIFF, NETCDF = "GeoTIFF", "NetCDF"
FLOX = "flox on peat tiles"
EVERY_YEAR = ("land_cover_year", *STRATUM)
FEW_MAPS = 3
_NETCDF_MAPS = 7  # enough for a slope, at 0.4 GB of disk each
_CHUNKS = "*/*/*/c/**/*"  # kind/key/array/c/...

# The sides that each measurement needs.
NEEDS = {
    "geotiff": ("one", "all", "decode"),
    "linearity": ("few", "half", "all"),
    "workers": ("all", "one worker"),
    "transitions": ("all", "transitions"),
    "history": ("all", "history"),
    "rerun": ("all", "rerun"),
    "store": ("one", "few", "all", "few stored", "all stored", "flox"),
    "netcdf": ("one NetCDF", "all NetCDF", "decode NetCDF"),
    "memory": ("one", "all", "all NetCDF"),
}


class Series:
    """Times, in turn, every side that the chosen measurements need."""

    def __init__(self, trials: Trials) -> None:
        self.trials, self.runs = trials, defaultdict[str, list[Run]](list)
        self.maps = {"one": 1, "few": FEW_MAPS, "half": (FEW_MAPS + trials.maps) // 2}
        self.maps |= dict.fromkeys(("all", "one worker", "transitions", "history"), trials.maps)
        self.maps |= {"one NetCDF": 1, "all NetCDF": min(trials.maps, _NETCDF_MAPS)}
        # The objects that each rerun wrote, and those that were there.
        self.rewritten: list[tuple[int, int]] = []
        # A side that needs another's store comes after it, as the first round goes forward.
        sides: dict[str, Callable[[], float]] = {
            "half": partial(self._cold, "half"),
            "few": partial(self._cold, "few"),
            "one": partial(self._cold, "one"),
            "decode": partial(self._floor, GEOTIFF),
            "transitions": partial(self._cold, "transitions", transitions=True),
            "history": partial(self._cold, "history", land_history=True),
            "all": partial(self._cold, "all"),
            "one worker": partial(self._cold, "one worker", workers=1),
            "rerun": self._rerun,
            "few stored": partial(self._from_store, "few"),
            "all stored": partial(self._from_store, "all"),
            "flox": partial(trials.baseline, FLOX, baselines.flox_peat_tiles),
            "one NetCDF": partial(self._cold, "one NetCDF", NETCDF),
            "decode NetCDF": partial(self._floor, NETCDF),
            "all NetCDF": partial(self._cold, "all NetCDF", NETCDF),
        }
        needed = {side for name in trials.chosen for side in NEEDS.get(name, ())}
        chosen = {side: work for side, work in sides.items() if side in needed}
        self.rounds = alternate(chosen, once=["flox"])

    def seconds(self, side: str) -> list[float]:
        return [seconds[side] for seconds in self.rounds]

    def slopes(self, few: str, many: str, suffix: str = "") -> list[float]:
        """Seconds per added map, which leaves out what a run costs however many maps it has."""
        added = self.maps[many] - self.maps[few]
        return [(seconds[many + suffix] - seconds[few + suffix]) / added for seconds in self.rounds]

    def _cold(
        self, side: str, layout: str = GEOTIFF, workers: int = grid.WORKERS, **keys: Any
    ) -> float:
        """From source files to Parquet, with an empty store."""
        trials, maps, earlier = self.trials, self.maps[side], self.runs[side]
        name = ", ".join([f"{maps} x {layout}", f"{workers} worker{'s' * (workers > 1)}", *keys])
        years = range(FIRST_YEAR, FIRST_YEAR + maps)
        files = {year: self._map(layout, year) for year in years}
        catalog = runner.write_catalog(
            trials.scratch / f"{side}.yaml", trials.inputs, files, **keys
        )
        warm(files.values())
        run = trials.agflux(name, catalog, workers=workers)
        stored = len(list(run.store.glob("land_cover/*/")))
        if stored != maps or set(run.activity.land_cover_year) != set(years):
            raise BenchmarkError(f"{name}: {stored} maps were stored, or a year is missing")
        if earlier:
            shutil.rmtree(earlier[-1].store)
        else:
            # Its last year shows a mix-up of maps. NetCDF years all hold the first GeoTIFF's map.
            expected = trials.count(files[years[-1]] if layout == GEOTIFF else trials.first_map())
            trials.agreements.append(compare(f"{name}: NumPy", run.year(years[-1]), expected))
        earlier.append(run)
        return run.cost.seconds

    def _from_store(self, side: str) -> float:
        """Summing again the land cover that a cold run stored."""
        cold, name = self.runs[side][-1], f"{self.maps[side]} x stored map"
        shutil.rmtree(cold.store / "activity")
        before = _written(cold.store, _CHUNKS)
        run = self.trials.agflux(name, cold.catalog, store=cold.store, workers=grid.WORKERS)
        if not before or _written(cold.store, _CHUNKS) != before:
            raise BenchmarkError(f"{name}: the stored arrays were not reused")
        self.runs[f"{side} stored"].append(run)
        return run.cost.seconds

    def interpolated(self) -> tuple[Run, int]:
        """The run with history again, with `between_maps` switched, and the objects it wrote."""
        cold = self.runs["history"][-1]
        before, catalog = _written(cold.store), cold.catalog.with_name("interpolated.yaml")
        catalog.write_text(cold.catalog.read_text("utf-8") + "between_maps: interpolate\n", "utf-8")
        run = self.trials.agflux("between_maps switched", catalog, store=cold.store)
        return run, len(_written(cold.store) - before)

    def _rerun(self) -> float:
        cold, flags = self.runs["all"][-1], ("--factors", "ipcc-2013")
        before = _written(cold.store)
        run = self.trials.agflux("other factors", cold.catalog, *flags, store=cold.store)
        self.rewritten.append((len(_written(cold.store) - before), len(before)))
        self.runs["rerun"].append(run)
        return run.cost.seconds

    def _floor(self, layout: str) -> float:
        block = land_cover.NETCDF_CHUNK if layout == NETCDF else land_cover.GEOTIFF_BLOCK
        path, touched = self._map(layout, FIRST_YEAR), self.trials.inputs.peat_blocks(block)
        name = f"decoding {touched.sum():,} of {touched.size:,} {layout} blocks"
        return self.trials.seconds(name, partial(decode.floor_seconds, path, touched, block))

    def _map(self, layout: str, year: int) -> Path:
        inputs = self.trials.inputs
        return inputs.netcdf(year) if layout == NETCDF else inputs.geotiff(year)


def _written(store: Path, pattern: str = "**/*") -> set[tuple[Path, int]]:
    return {(path, path.stat().st_mtime_ns) for path in store.glob(pattern) if path.is_file()}
