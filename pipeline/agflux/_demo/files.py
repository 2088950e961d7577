"""Writing the demos' inputs in the formats of HWSD, ESA CCI, WorldCover, the JRC and GLW."""

import zipfile
from collections.abc import Collection, Iterable
from pathlib import Path

import h5netcdf
import numpy as np
import pyogrio
import rasterio
import shapely
from numpy.typing import NDArray

from agflux._demo import landscape, site
from agflux._demo.landscape import EAST, NORTH, SOUTH, UNITS, WEST, YEARS, Landscape
from agflux._progress import progress

_TYPICAL_HEAD_PER_PIXEL = {"Ct": 450, "Sh": 900, "Gt": 60}


def write_island(folder: Path) -> None:
    with progress("Making synthetic inputs", len(YEARS)) as advance:
        land = landscape.invent()
        _write_hwsd(folder, land)
        _write_raster(folder / "CLIMATE_ZONE.rst", "RST", land.climate(), 0)
        for species, typical in _TYPICAL_HEAD_PER_PIXEL.items():
            head = np.nan_to_num(land.head_per_pixel(typical), nan=-3.4e38)
            _write_raster(folder / f"5_{species}_2015_Da.tif", "GTiff", head, -3.4e38)
        districts = land.districts()
        _write_shapes(folder / "districts.gpkg", districts.values(), "EPSG:4326", name=districts)
        for year in YEARS:
            name = f"SYNTHETIC-LC-L4-LCCS-Map-300m-P1Y-{year}-v1.nc"
            _write_cci(folder / name, land.land_cover(year))
            advance(1)


def write_site(folder: Path) -> None:
    with progress("Making synthetic inputs", len(site.YEARS)) as advance:
        land, blocks, canals = site.invent(), site.blocks(), site.canals()
        _write_shapes(folder / "peat.gpkg", land.peat(), site.CRS)
        _write_shapes(folder / "boundary.gpkg", blocks.values(), site.CRS, name=blocks)
        _write_shapes(
            folder / "canals.gpkg", canals.values(), site.CRS, "MultiLineString", name=canals
        )
        depths = {"water_table_cm": land.water_table_cm(), "peat_depth_m": land.peat_depth_m()}
        for name, depth in depths.items():
            _write_raster(
                folder / f"SYNTHETIC_{name}.tif", "GTiff", depth, -9999, site.DEPTH_TRANSFORM
            )
        for year in site.YEARS:
            path = folder / f"SYNTHETIC_LandCover_10m_{year}_Map.tif"
            _write_raster(path, "COG", land.land_cover(year), 0, site.TRANSFORM)
            advance(1)


def _write_hwsd(folder: Path, land: Landscape) -> None:
    units = land.soil_units()
    step = (EAST - WEST) / units.shape[1]
    header = {"BYTEORDER": "I", "NROWS": len(units), "NCOLS": units.shape[1], "NBITS": 16}
    world = step, 0, 0, -step, WEST + step / 2, NORTH - step / 2
    with zipfile.ZipFile(folder / "HWSD_RASTER.zip", "w", zipfile.ZIP_DEFLATED) as archive:
        archive.writestr("hwsd.bil", units.astype("<u2").tobytes())
        archive.writestr("hwsd.hdr", "".join(f"{key} {value}\n" for key, value in header.items()))
        archive.writestr("hwsd.blw", "".join(f"{value:.14f}\n" for value in world))
    rows = [
        f"{unit},{share},{symbol}\n"
        for unit, percent in UNITS.items()
        for symbol, share in (("HSf", percent), ("GLe", 100 - percent))
        if share
    ]
    (folder / "HWSD_DATA.csv").write_text("".join(["MU_GLOBAL,SHARE,SU_SYM90\n", *rows]))


def _write_raster(
    path: Path,
    driver: str,
    values: NDArray,
    nodata: float,
    transform: rasterio.Affine | None = None,
) -> None:
    """With no transform, the values span the island."""
    height, width = values.shape
    step = (EAST - WEST) / width
    transform = transform or rasterio.Affine(step, 0, WEST, 0, -step, NORTH)
    with rasterio.open(
        path, "w", driver, width, height, 1, "EPSG:4326", transform, values.dtype, nodata
    ) as file:
        file.write(values, 1)


def _write_cci(path: Path, classes: NDArray[np.uint8]) -> None:
    height, width = classes.shape
    with h5netcdf.File(path, "w") as file:
        file.attrs["title"] = "Synthetic land cover, made by agflux demo"
        file.dimensions = {"time": 1, "lat": height, "lon": width}
        for name, start, end, size in (("lat", NORTH, SOUTH, height), ("lon", WEST, EAST, width)):
            file.create_variable(name, (name,), data=np.linspace(start, end, 2 * size + 1)[1::2])
        variable = file.create_variable(
            "lccs_class", ("time", "lat", "lon"), data=classes.view(np.int8)[None], compression=1
        )
        variable.attrs["_Unsigned"] = "true"


def _write_shapes(
    path: Path,
    shapes: Iterable[shapely.Geometry],
    crs: str,
    kind: str = "MultiPolygon",
    **fields: Collection[str],
) -> None:
    path.unlink(missing_ok=True)
    pyogrio.raw.write(
        path,
        shapely.to_wkb(list(shapes)),
        [np.array(list(values), object) for values in fields.values()],
        list(fields),
        geometry_type=kind,
        promote_to_multi=True,
        crs=crs,
    )
