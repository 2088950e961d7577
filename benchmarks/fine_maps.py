"""Maps at 10 m for the 10 m tile, against GDAL writing the same files."""

import shutil
import time
from collections.abc import Iterator
from functools import partial
from pathlib import Path

import numpy as np
import pandas as pd
import rasterio
import rasterio.shutil

from benchmarks import fine, grid, meter
from benchmarks.rounds import Figure, ratio
from benchmarks.runner import BenchmarkError, Run
from benchmarks.trials import Trials, peak_memory

_RESOLUTION_M, _YEAR = 10, 2020
_AS_OURS = {"compress": "deflate", "level": 1, "sparse_ok": True, "num_threads": grid.WORKERS}


def map_set(trials: Trials) -> Iterator[Figure]:
    """Each side is timed once, since a set is some twenty files of 700 million pixels."""
    run = trials.agflux("10 m, for maps", fine.write_catalog(trials, "for maps"))
    folder = trials.scratch / "fine-maps"
    flags = {"--year": _YEAR, "--resolution": _RESOLUTION_M, "--store": run.store, "--to": folder}
    words = [str(word) for flag in flags.items() for word in flag]
    ours = trials.python("agflux maps at 10 m", "-m", "agflux", "maps", str(run.out), *words)
    files, _ = meter.in_own_process(partial(_copy_with_gdal, folder))
    shutil.rmtree(folder)
    _check_sums(files["total"], run)

    writing = (files["copying"] - files["reading"]).sum()
    trials.seconds("GDAL writing the 10 m maps", lambda: writing)
    name = f"{len(files)} maps at 10 m / GDAL writing them, timed once"
    yield Figure(name, *ratio([(ours.seconds, writing)]), "at most", 3)
    yield peak_memory("maps at 10 m", [ours])


MEASUREMENTS = {"fine-maps": map_set}


def _copy_with_gdal(folder: Path) -> pd.DataFrame:
    """For each map: its total, and the seconds to copy it with the COG driver and to read it.

    The copy is given the finished overviews. Less the reading, its time is that of writing alone.
    """
    rows = {}
    for path in sorted(folder.glob("*.tif")):
        start = time.perf_counter()
        rasterio.shutil.copy(path, folder / "copy", driver="COG", **_AS_OURS)
        copying = time.perf_counter() - start
        reading, total = _read_blocks(path)
        rows[path.stem] = {"copying": copying, "reading": reading, "total": total}
    return pd.DataFrame.from_dict(rows, orient="index")


def _read_blocks(path: Path) -> tuple[float, float]:
    """The seconds to read the stored blocks of a map and its overviews, and its positive sum."""
    with rasterio.open(path) as file:
        levels = [{}, *({"overview_level": n} for n in range(len(file.overviews(1))))]
    seconds = total = 0.0
    for level in levels:
        with rasterio.Env(GDAL_CACHEMAX=16 << 20), rasterio.open(path, **level) as file:
            for (row, column), window in file.block_windows(1):
                if file.get_tag_item(f"BLOCK_SIZE_{column}_{row}", "TIFF", 1):
                    start = time.perf_counter()
                    block = file.read(1, window=window)
                    seconds += time.perf_counter() - start
                    total += 0 if level else float(block.sum(dtype=np.float64, where=block > 0))
    return seconds, total


def _check_sums(totals: pd.Series, run: Run) -> None:
    (table,) = run.out.glob("releases/*/emissions")
    emissions = pd.read_parquet(table)
    expected = {
        "histosol_share": run.activity["area_ha"].sum() / (_RESOLUTION_M**2 / 1e4),
        f"co2eq_t_{_YEAR}": emissions["co2eq_kt"].sum() * 1000,
        f"cropland_ha_{_YEAR}": emissions.query("land_use == 'cropland'")["area_ha"].sum(),
    }
    for name, value in expected.items():
        if not np.isclose(totals[name], value, rtol=1e-4):
            raise BenchmarkError(f"{name} adds up to {totals[name]:,.1f}, not {value:,.1f}.")
