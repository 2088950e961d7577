"""The targets of measured water tables: a raster of many depths, and many zones with their own."""

from collections.abc import Iterator
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
import rasterio
import yaml
from affine import Affine

from benchmarks import fine, grid
from benchmarks.agreement import compare
from benchmarks.inputs import static
from benchmarks.inputs.fine import DEGREES, NORTH, WEST
from benchmarks.rounds import Figure, alternate, ratio
from benchmarks.runner import BenchmarkError, Run
from benchmarks.trials import Trials, peak_memory

DEPTHS, ZONES, DEPTHS_IN_ZONE = 200, 4000, 10
# About 90 m, under a tile of 10 m land cover.
_PIXELS = 3600


def water_table(trials: Trials) -> Iterator[Figure]:
    runs: dict[str, list[Run]] = {"no water table": [], "water table": []}
    keys = {"no water table": {}, "water table": raster_keys(trials)}
    sides = {
        name: trials.cold_run(
            f"10 m, {name}",
            fine.write_catalog(trials, name, **keys[name]),
            runs[name],
            workers=grid.WORKERS,
        )
        for name in runs
    }
    rounds = alternate(sides)
    ours, without = (runs[name][0].activity for name in ("water table", "no water table"))
    if (found := ours["water_table_cm"].nunique()) != DEPTHS:
        raise BenchmarkError(f"The water table has {found} depths on peat, and not {DEPTHS}.")
    trials.agreements.append(compare("water table: none", ours, without, by=["land_cover_class"]))
    times = [(r["water table"], r["no water table"]) for r in rounds]
    yield Figure(f"A water table of {DEPTHS} depths / none", *ratio(times), "at most", 1.5)
    yield peak_memory(f"a water table of {DEPTHS} depths", [r.cost for r in runs["water table"]])

    run = trials.agflux(f"{ZONES:,} zones with their own depths", _zones_catalog(trials.scratch))
    yield peak_memory(f"ranges for {ZONES:,} zones with their own depths", [run.cost])


MEASUREMENTS = {"water-table": water_table}


def raster_keys(trials: Trials) -> dict[str, Any]:
    path = trials.inputs.once("fine/water-table.tif", _write_raster)
    return {"water_table": {"path": str(path), "unit": "cm", "positive": "down"}}


def _write_raster(path: Path) -> None:
    """Synthetic: a smooth surface with noise, so that nearly every pixel differs from the next."""
    shape, step = (_PIXELS, _PIXELS), DEGREES / _PIXELS
    surface = static.noise(shape, 40, seed=1) + static.noise(shape, 2, seed=2) / 5
    edges = np.quantile(surface[::7, ::7], np.linspace(0, 1, DEPTHS + 1)[1:-1])
    depth_cm = (np.searchsorted(edges, surface) - 5).astype(np.float32)
    transform = Affine(step, 0, WEST, 0, -step, NORTH)
    with rasterio.open(
        path, "w", "GTiff", *shape, 1, "EPSG:4326", transform, "float32", tiled=True, compress="lzw"
    ) as file:
        file.write(depth_cm, 1)


def _zones_catalog(folder: Path) -> Path:
    """Each zone has three land uses, each at several depths, and there is a plan."""
    random, uses = np.random.default_rng(4), ["cropland", "grassland", "forest"]
    levels = {"zone": [f"block {n}" for n in range(ZONES)], "land_use": uses}
    rows = pd.MultiIndex.from_product(list(levels.values()), names=list(levels)).to_frame(False)
    rows = rows.loc[rows.index.repeat(DEPTHS_IN_ZONE)]
    rows.assign(
        year=2020,
        climate="temperate",
        area_ha=random.uniform(1, 100, len(rows)).round(3),
        water_table_cm=random.integers(-5, DEPTHS - 5, len(rows)),
        peat_depth_cm=random.integers(30, 500, len(rows)),
    ).to_csv(folder / "depths-by-zone.csv", index=False)
    plan = {"start": 2028, "rewet": {2030: 1}, "water_table_cm": 30, "peat_loss_cm_per_year": 1.5}
    catalog = {
        "version": 1,
        "synthetic": True,
        "method": "peatlands",
        "activity": "depths-by-zone.csv",
        "water_table": "activity",
        "peat_depth": "activity",
        "years": [2020, 2030, 2050],
        "scenarios": {"raise": plan},
    }
    path = folder / "depths-by-zone.yaml"
    path.write_text(yaml.safe_dump(catalog), encoding="utf-8")
    return path
