"""Fill numba's cache as the image is built, by running tiny synthetic maps of the usual types.

numba compiles a loop once for each type of pixel. A type that is not here is compiled when met.
"""

import json
import subprocess
import sys
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any

import numpy as np
import rasterio
import shapely
from rasterio.warp import transform_bounds

import agflux
from agflux._compiled import start_numba

CELLS, CELL_DEGREES = 6, 1 / 120
SIDE = CELLS * CELL_DEGREES
PIXEL_TYPES = ("uint8", "uint16", "int16", "float32")


def raster(
    path: Path, values: list[int], dtype: str, pixels_per_cell: int, crs: str = "EPSG:4326"
) -> str:
    """Each of the values in turn, with 0 as no data."""
    size = CELLS * pixels_per_cell
    _, _, east, north = transform_bounds("EPSG:4326", crs, 0, 0, SIDE, SIDE)
    transform = rasterio.Affine(east / size, 0, 0, 0, -north / size, north)
    with rasterio.open(path, "w", "GTiff", size, size, 1, crs, transform, dtype, 0) as file:
        file.write(np.resize(values, (1, size, size)).astype(dtype))
    return str(path)


def catalogs(folder: Path, dtype: str) -> list[dict[str, Any]]:
    """One for each kernel."""
    zone = json.loads(shapely.to_geojson(shapely.box(0, 0, SIDE / 2, SIDE)))
    feature = {"type": "Feature", "properties": {"name": "Site"}, "geometry": zone}
    (folder / "zones.geojson").write_text(json.dumps(feature))
    covers = {y: raster(folder / f"{y}.tif", [10, 130, 50], dtype, 3) for y in (2000, 2005)}
    covers[2010] = raster(folder / "2010.tif", [10, 130], dtype, 1)
    herd = raster(folder / "herd.tif", [9], dtype, 2, "EPSG:3857")
    mask = raster(folder / "mask.tif", [1, 0, 0, 0, 0], dtype, 3)
    zones = {"path": str(folder / "zones.geojson"), "field": "name", "codes": "custom"}
    cells = {
        "version": 1,
        "synthetic": True,
        "method": "peatlands",
        "overlay": "cells",
        "soil": {
            "path": raster(folder / "soil.tif", [0, 60, 100], dtype, 1),
            "unit": "percent",
            "fill_km": 1,
        },
        "land_cover": {"legend": "esa-cci", "maps": covers},
        "climate": {
            "path": raster(folder / "climate.tif", [2, 2, 0], dtype, 1),
            "legend": "ipcc-2019",
            "fill_km": 5,
        },
        "livestock": {"unit": "head/pixel", "cattle": herd},
        "zones": zones | {"fill_km": 1},
        "transitions": True,
    }
    classes = cells | {"soil": {"path": mask, "shares": {1: 1}}}
    exact = {
        "overlay": "exact",
        "strata": {"drainage": {"path": mask, "inside": "drained", "outside": "undrained"}},
        "fire": {"maps": {2005: mask}},
    }
    # Projected and fine maps are stored as runs, and coarse ones as pixels.
    fine = {
        2000: raster(folder / "projected.tif", [10, 130], dtype, 3, "EPSG:3857"),
        2005: raster(folder / "fine.tif", [10, 130, 50], dtype, 20),
    }
    runs = {"land_cover": {"legend": "esa-cci", "maps": covers | fine}, "land_history": True}
    # The belt kernel follows the ground only through maps on one grid.
    one_grid = {"legend": "esa-cci", "maps": {year: covers[year] for year in (2000, 2005)}}
    followed = cells | {"land_cover": one_grid, "land_history": True}
    return [cells, classes, followed, cells | exact, classes | exact | runs]


def command(*arguments: object) -> None:
    words = [sys.executable, "-m", "agflux", *map(str, arguments)]
    subprocess.run(words, check=True, stdout=subprocess.DEVNULL)


if __name__ == "__main__":
    start_numba()
    with TemporaryDirectory() as scratch:
        for pixel_type in PIXEL_TYPES:
            (inputs := Path(scratch, pixel_type)).mkdir()
            for catalog in catalogs(inputs, pixel_type):
                agflux.run(catalog, inputs / "out")
        # The demos add polygons, distances to canals, projected maps and the writing of maps.
        for name, options in (("country", ()), ("site", ("--site",))):
            command("demo", "--out", folder := Path(scratch, name), *options)
            year = agflux.open_release(folder).manifest["details"]["map_years"][-1]
            command("maps", folder, "--year", year, "--to", folder / "maps")
            command("maps", folder, "--year", year, "--to", folder / "maps", "--resolution", 1000)
