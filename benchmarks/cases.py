"""What a user waits for: the real cases from cold, and the world's maps, by plain commands."""

import shutil
from collections.abc import Iterator
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np
import rasterio

from benchmarks import baselines, grid, meter, runner
from benchmarks.agreement import compare
from benchmarks.inputs import static
from benchmarks.inputs.folder import FIRST_YEAR
from benchmarks.rounds import Figure, Side, alternate, ratio
from benchmarks.runner import BenchmarkError, Run
from benchmarks.trials import Trials, peak_memory

_IMPORTS = "import distributed, numba, pandas, rasterio, shapely, xarray, zarr"
_READING = f"{_IMPORTS}, sys\nfor path in sys.argv[1:]: rasterio.open(path).read(1)"
_WORLD_YEAR = 2019
# A third of what writing the maps through GDAL's COG driver took, by the same measure: 35.
_MAPS_TARGET = 11.7


def borneo(trials: Trials) -> Iterator[Figure]:
    """Without the reference data, two synthetic maps over a region of that size stand in."""
    inputs = trials.inputs
    if inputs.reference:
        catalog = inputs.reference / "cases/borneo.yaml"
    else:
        maps = {year: inputs.geotiff(year) for year in (FIRST_YEAR, FIRST_YEAR + 1)}
        keys: dict[str, Any] = {"bounds": list(static.REGION), "years": "1990-2019"}
        catalog = runner.write_catalog(trials.scratch / "borneo.yaml", inputs, maps, **keys)
    rounds = alternate(
        {
            "ours": trials.cold_run("Borneo case", catalog, []),
            "floor": lambda: trials.python("importing the libraries", "-c", _IMPORTS).seconds,
        }
    )
    value = ratio([(r["ours"], r["floor"]) for r in rounds])
    yield Figure("Cold Borneo case / importing the libraries", *value, "at most", 3)


def world(trials: Trials) -> Iterator[Figure]:
    (catalog, _, land_cover), runs = _world(trials), list[Run]()
    rounds = alternate(
        {"ours": trials.cold_run("world case", catalog, runs), "floor": partial(_reading, trials)}
    )
    # The count has the soil in whole percent, and agflux has it unrounded.
    expected, by = trials.count(land_cover), ["land_cover_class"]
    trials.agreements.append(
        compare("world case: NumPy", runs[0].activity, expected, by=by, tolerance=1e-3)
    )
    value = ratio([(r["ours"], r["floor"]) for r in rounds])
    yield Figure("Cold world case / imports and reading its maps", *value, "at most", 3)
    yield peak_memory("world case", [run.cost for run in runs])


def dense_flox(trials: Trials) -> Iterator[Figure]:
    sides: dict[str, Side] = {
        "ours": trials.cold_run("world case", _world(trials)[0], []),
        "flox": partial(trials.baseline, "dense flox", baselines.flox_dense),
    }
    rounds = alternate(sides, once=["flox"])
    expected = trials.count(trials.first_map())
    trials.agreements.append(compare("dense flox: NumPy", trials.tables["dense flox"], expected))
    value = ratio([(r["flox"], r["ours"]) for r in rounds])
    yield Figure("Dense flox, timed once / cold world case", *value, "at least", 3)


def maps(trials: Trials) -> Iterator[Figure]:
    run, folder = trials.agflux("world case", _world(trials)[0]), trials.scratch / "maps"
    arguments = [str(run.out), "--year", str(_WORLD_YEAR), "--store", str(run.store)]
    costs = list[meter.Cost]()

    def command() -> float:
        shutil.rmtree(folder, ignore_errors=True)
        costs.append(
            trials.python("agflux maps", "-m", "agflux", "maps", *arguments, "--to", str(folder))
        )
        return costs[-1].seconds

    rounds = alternate({"ours": command, "floor": partial(_reading, trials)})
    mapped_ha, organic_ha = _hectares(folder / "histosol_share.tif"), run.activity.area_ha.sum()
    if not np.isclose(mapped_ha, organic_ha, rtol=1e-6):
        raise BenchmarkError(f"The map holds {mapped_ha:,.0f} ha, and the run {organic_ha:,.0f}.")
    name = f"The world's {len(list(folder.iterdir()))} maps"
    value = ratio([(r["ours"], r["floor"]) for r in rounds])
    yield Figure(f"{name} / imports and reading its inputs", *value, "at most", _MAPS_TARGET)
    yield peak_memory("agflux maps", costs)


MEASUREMENTS = {"borneo": borneo, "world": world, "maps": maps, "dense": dense_flox}


def _world(trials: Trials) -> tuple[Path, Path, Path]:
    """The catalog, its soil map and its land-cover map."""
    inputs = trials.inputs
    if reference := inputs.reference:
        (land_cover,) = reference.glob("data/land_cover/MCD12C1*.tif")
        (soil,) = reference.glob("data/soil/peatGPA*.tif")
        return reference / "cases/world.yaml", soil, land_cover
    land_cover, catalog = inputs.coarse_map(), trials.scratch / "world.yaml"
    runner.write_catalog(catalog, inputs, {_WORLD_YEAR: land_cover})
    return catalog, inputs.soil(), land_cover


def _reading(trials: Trials) -> float:
    files = map(str, _world(trials)[1:])
    return trials.python("importing, and reading the world's maps", "-c", _READING, *files).seconds


def _hectares(shares: Path) -> float:
    with rasterio.Env(GDAL_CACHEMAX=64 << 20), rasterio.open(shares) as source:
        top = round((90 - source.bounds.top) * grid.CELLS_PER_DEGREE)
        area_ha, total = grid.cell_area_ha()[top:], 0.0
        for _, window in source.block_windows(1):
            by_row = np.nansum(source.read(1, window=window), axis=1, dtype=np.float64)
            total += by_row @ area_ha[window.row_off : window.row_off + window.height]
    return total
