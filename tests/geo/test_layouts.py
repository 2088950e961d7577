"""One small world, saved in each layout of the official products, gives one answer."""

import os
import sqlite3
import zipfile

import numpy as np
import pandas as pd
import pytest
import rasterio
import shapely
import xarray as xr
from pyproj import Transformer

from agflux._io.files import storage
from worlds import (
    CELL,
    COUNTRIES,
    World,
    cell_area_ha,
    hectares,
    write_catalog,
    write_netcdf,
    write_tif,
    write_zones,
)

pytestmark = pytest.mark.slow

LAYOUTS = {}


def layout(function=None, **variants):
    """Register a function that saves a layer anew and gives the catalog keys for it."""
    if function is None:
        return lambda f: LAYOUTS.update(
            {f"{f.__name__}-{name}": lambda w, f=f, o=o: f(w, o) for name, o in variants.items()}
        )
    LAYOUTS[function.__name__] = function
    return function


def zipped(name, *members, folder=""):
    with zipfile.ZipFile(name, "w", zipfile.ZIP_DEFLATED) as archive:
        for member in members:
            archive.write(member, folder + str(member))
    return name


def cover(path):
    return {"land_cover": {"maps": {2000: path}}}


def hwsd_raster(world, units):
    """As HWSD ships: a header with no georeferencing, and a world file that is a little off."""
    ids = np.vectorize(units.get)(world.soil).astype("<u2")
    ids.tofile("hwsd.bil")
    with open("hwsd.hdr", "w") as header:
        header.write(f"BYTEORDER I\nLAYOUT BIL\nNROWS {len(ids)}\nNCOLS {ids.shape[1]}\nNBITS 16\n")
    corner = world.west + CELL / 2, world.north - CELL / 2 - 7e-11
    np.savetxt("hwsd.blw", [0.00833333333333, 0, 0, -0.00833333333333, *corner], "%.14f")
    return zipped("HWSD_RASTER.zip", "hwsd.bil", "hwsd.hdr", "hwsd.blw")


@layout(csv="csv", xlsx="xlsx", sqlite="sqlite", european="european")
def hwsd1(world, kind):
    table = pd.DataFrame(
        [
            (1, 1, 100, None, None, "GLu", None),
            (2, 1, 85, "Gh", None, None, None),
            (2, 1, 15, "Od", None, None, None),
            (3, 1, 40, None, None, "PZh", None),
            (3, 1, 37.5, None, None, None, 89),
            (3, 1, 22.5, None, "Odp", None, None),
            (7004, 0, 100, None, None, "HSf", 89),
        ],
        columns=["MU_GLOBAL", "ISSOIL", "SHARE", "SU_SYM74", "SU_SYM85", "SU_SYM90", "SU_CODE90"],
    ).assign(NOTE="tourbière")
    name = f"HWSD.{'csv' if kind == 'european' else kind}"
    if kind == "sqlite":
        with sqlite3.connect(name) as database:
            table.head(1).to_sql("HWSD_SMU", database)
            table.to_sql("HWSD_DATA", database)
        database.close()
    elif kind == "xlsx":
        table.to_excel(name, index=False)
    elif kind == "csv":
        table.to_csv(name, index=False, encoding="latin-1", na_rep="NA")
    else:
        table.rename(columns=str.lower).to_csv(name, sep=";", decimal=",", encoding="utf-16")
    path = hwsd_raster(world, {0: 1, 15: 2, 60: 3, 100: 7004})
    return {"soil": {"path": path, "unit": None, "table": name}}


@layout
def hwsd2(world):
    components = [(40000, 1, 85, "GLe"), (40000, 2, 15, "HSs"), (49830, 1, 100, "HSi")]
    components += [(3, 1, 30, "HS"), (3, 2, 30, "HS"), (3, 3, 40, "PZh")]
    rows = [(*component, f"D{depth}") for component in components for depth in range(1, 8)]
    columns = ["HWSD2_SMU_ID", "SEQUENCE", "SHARE", "FAO90", "LAYER"]
    pd.DataFrame(rows, columns=columns).to_csv("HWSD2_LAYERS.csv", index=False)
    path = hwsd_raster(world, {0: 65535, 15: 40000, 60: 3, 100: 49830})
    table = zipped("HWSD2_DB.zip", "HWSD2_LAYERS.csv")
    return {"soil": {"path": path, "unit": None, "table": table, "nodata": 65535}}


@layout
def soil_as_classes(world):
    return {"soil": {"unit": None, "shares": {15: 0.15, 60: 0.6, 100: 1}}}


@layout
def soil_as_fraction_with_a_widened_fill_value(world):
    share = np.where(world.soil > 0, world.soil / 100, np.float32(-3.4e38))
    write_tif("s.tif", share, world.west, world.north, nodata=-3.4e38)
    return {"soil": {"path": "s.tif", "unit": "fraction"}}


@layout
def soil_packed_with_a_scale_factor(world):
    packed = np.where(world.soil > 0, world.soil.astype("int16") * 100, -1).astype("int16")
    attributes = {"scale_factor": np.float32(0.01), "_FillValue": -1}
    return {
        "soil": {"path": write_netcdf("s.nc", {"peat": packed}, *world.centres(), **attributes)}
    }


@layout
def soil_with_a_mask_band(world):
    write_tif("s.tif", np.where(world.soil > 0, world.soil, 77), world.west, world.north)
    with rasterio.open("s.tif", "r+") as file:
        file.write_mask(world.soil > 0)
    return {"soil": {"path": "s.tif"}}


@layout
def soil_as_one_band_of_several(world):
    write_tif("s.tif", [world.climate, world.soil], world.west, world.north)
    return {"soil": {"path": "s.tif", "variable": 2}}


@layout
def soil_on_a_finer_grid(world):
    # All of a cell's organic soil lies in some of its pixels.
    pixels = np.arange(100).reshape(10, 1, 10) < world.soil[:, None, :, None]
    write_tif(
        "s.tif",
        pixels.reshape(10 * len(world.soil), -1).astype("uint8"),
        world.west,
        world.north,
        CELL / 10,
    )
    return {"soil": {"path": "s.tif", "unit": "fraction"}, "overlay": "cells"}


@layout(area="Area", point="Point")
def pixel_is(world, tag):
    write_tif("s.tif", world.soil, world.west, world.north, tags={"AREA_OR_POINT": tag})
    return {"soil": {"path": "s.tif"}}


@layout
def drifting_and_without_crs(world):
    corner = world.west + 1.4836e-11, world.north - 3e-12
    return cover(write_tif("c.tif", world.maps[2000], *corner, 0.002777777777778, crs=None))


@layout
def south_up_geotiff(world):
    south = world.north - len(world.soil) * CELL
    transform = rasterio.Affine(CELL / 3, 0, world.west, 0, CELL / 3, south)
    return cover(write_tif("c.tif", world.maps[2000][::-1], 0, 0, transform=transform))


@layout
def tiled_float_geotiff(world):
    tiles = {"tiled": True, "blockxsize": 16, "blockysize": 16}
    classes = world.maps[2000].astype("float32")
    return cover(write_tif("c.tif", classes, world.west, world.north, CELL / 3, **tiles))


@layout(pixel="pixel", band="band")
def stack(world, interleave):
    bands = [
        world.maps[2000] if year == 2000 else world.maps[2000][::-1] for year in range(1992, 2016)
    ]
    write_tif("stack.tif", bands, world.west, world.north, CELL / 3, interleave=interleave)
    return {"land_cover": {"maps": None, "stack": {"path": "stack.tif", "first_year": 1992}}}


@layout
def netcdf_stack(world):
    write_netcdf(
        "c.nc", {"lc": np.array([world.maps[2000][::-1], world.maps[2000]])}, *world.centres(3)
    )
    return {"land_cover": {"maps": None, "stack": {"path": "c.nc", "first_year": 1999}}}


@layout(ubyte=False, signed=True)
def cci_netcdf(world, signed):
    classes = world.maps[2000][None].view("int8" if signed else "uint8")
    marks = {"_Unsigned": "true", "valid_min": 1, "valid_max": 220} if signed else {}
    variables = {"processed_flag": np.ones_like(classes), "lccs_class": classes}
    return cover(write_netcdf("c.nc", variables, *world.centres(3), **marks))


@layout
def zipped_area_subset(world):
    name = "C3S-LC-L4-LCCS-Map-300m-P1Y-2000-v2.1.1.area-subset.62.-22.61.-23"
    write_netcdf(f"{name}.nc", {"lccs_class": world.maps[2000][None]}, *world.centres(3))
    zipped(f"{name}.zip", f"{name}.nc")
    return {"land_cover": {"maps": "*-P1Y-{year}-*.zip"}}


@layout
def netcdf_south_up_0_360_float32_lon_first(world):
    lat, lon = (centres.astype("float32") for centres in world.centres(3))
    classes = world.maps[2000][::-1].T
    return cover(write_netcdf("c.nc", {"v": classes}, lat[::-1], lon % 360, dims=("lon", "lat")))


@layout
def classic_netcdf(world):
    classes = {"v": world.maps[2000].astype("int16")}
    return cover(write_netcdf("c.nc", classes, *world.centres(3), format="NETCDF3_CLASSIC"))


@layout(v2=2, v3=3)
def zarr(world, version):
    lat, lon = world.centres(3)
    cube = xr.Dataset({"Cover": (("Latitude", "x"), world.maps[2000])}, {"Latitude": lat, "x": lon})
    cube.to_zarr(
        "c.zarr", zarr_format=version, consolidated=False, encoding={"Cover": {"chunks": (5, 7)}}
    )
    return cover("c.zarr")


@layout
def member_of_a_zip(world):
    return cover(
        zipped("all.zip", "soil.tif", "cover-2000.tif", folder="Tiff/") + "/Tiff/cover-2000.tif"
    )


@layout
def idrisi_with_an_extra_row_and_column(world):
    codes = np.pad(world.climate.astype("int16"), (0, 1), constant_values=-128)
    write_tif("CLIMATE_ZONE.rst", codes, world.west, world.north, driver="RST")
    os.rename("CLIMATE_ZONE.rdc", "CLIMATE_ZONE.RDC")
    return {"climate": {"path": zipped("Climate.zip", "CLIMATE_ZONE.rst", "CLIMATE_ZONE.RDC")}}


@layout
def climate_2019(world):
    codes = np.vectorize({3: 7, 7: 9, 10: 2}.get)(world.climate).astype("uint8")
    write_tif("k.tif", codes, world.west, world.north, nodata=255)
    return {"climate": {"path": "k.tif", "legend": "ipcc-2019"}}


@layout(ha="head/ha", pixel="head/pixel")
def livestock(world, unit):
    area_ha = cell_area_ha(world.north, len(world.soil))[:, None] if unit == "head/pixel" else 1
    write_tif(
        "Ct.tif",
        world.cattle.astype(float) / 100 * area_ha,
        world.west,
        world.north,
        nodata=-1.7e308,
    )
    return {"livestock": {"unit": unit, "cattle": "Ct.tif"}}


@layout
def projected_livestock_per_pixel(world):
    # In this cylindrical equal-area projection, pixels of 50 m are a quarter of a hectare.
    forward = Transformer.from_crs(4326, 6933, always_xy=True)
    x0, y0 = forward.transform(world.west, world.north)
    lon, lat = forward.transform(
        x0 + 50 * np.arange(0.5, 200), y0 - 50 * np.arange(0.5, 200), direction="INVERSE"
    )
    rows = np.minimum((world.north - lat) // CELL, len(world.soil) - 1).astype(int)
    columns = np.minimum((lon - world.west) // CELL, world.soil.shape[1] - 1).astype(int)
    write_tif("Ct.tif", world.cattle[np.ix_(rows, columns)] / 400, x0, y0, 50, crs="EPSG:6933")
    return {"livestock": {"unit": "head/pixel", "cattle": "Ct.tif"}}


@layout(
    gaul2015=("adm0_code", [84.0, 236.0], "gaul-2015"),
    gaul2024=("gaul0_code", [300, 336], "gaul-2024"),
    m49=("m49", ["'246", "752"], "m49"),
    faostat=("area", [67, 210], "faostat"),
)
def zipped_shapefile(world, options):
    field, codes, scheme = options
    write_zones("z.shp", world.boxes(), **{field: codes})
    path = zipped("z.zip", "z.shp", "z.shx", "z.dbf")
    return {"zones": {"path": path, "field": field.upper(), "codes": scheme}}


@layout
def projected_zones_in_a_second_layer(world):
    forward = Transformer.from_crs(4326, 3035, always_xy=True).transform
    boxes = shapely.transform(world.boxes(), forward, interleaved=False)
    write_zones("z.gpkg", boxes[:1], "EPSG:3035", "rivers", name=["x"])
    write_zones("z.gpkg", boxes, "EPSG:3035", "countries", ISO=list(COUNTRIES))
    return {"zones": {"path": "z.gpkg"}}


@layout
def invalid_and_split_polygons(world):
    first, second = world.boxes()
    west, south, east, north = second.bounds
    middle = south + 3 * CELL
    spike = shapely.Polygon(
        [*first.exterior.coords, (west + 1, south - 1), first.exterior.coords[0]]
    )
    halves = shapely.box(west, south, east, middle), shapely.box(west, middle, east, north)
    assert not spike.is_valid
    write_zones("z.geojson", [halves[0], spike, halves[1]], iso=["SWE", "FIN", "SWE"])
    return {"zones": {"path": "z.geojson"}}


def answer(release):
    activity = release.activity
    return hectares(activity.assign(zone=activity.iso3.fillna("unassigned")))


@pytest.fixture
def world(tmp_path, monkeypatch):
    (tmp_path / "in").mkdir()
    monkeypatch.chdir(tmp_path / "in")
    world = World.random(1, west=-22.55, years=[2000])
    world.write(".")
    return world


@pytest.mark.parametrize("name", LAYOUTS)
def test_layout_on_disk(world, run, name):
    catalog = write_catalog("catalog.yaml", years=[2000], **LAYOUTS[name](world))
    assert answer(run(catalog)) == pytest.approx(world.activity(), rel=1e-9)


@pytest.mark.parametrize(
    "name",
    [
        "hwsd1-sqlite",
        "cci_netcdf-signed",
        "classic_netcdf",
        "zarr-v3",
        "stack-pixel",
        "member_of_a_zip",
    ],
)
def test_layout_on_s3(world, run, bucket, tmp_path, name):
    write_catalog("catalog.yaml", years=[2000], **LAYOUTS[name](world))
    for path in storage.list_files(str(tmp_path / "in")):
        storage.write_bytes(f"{bucket}/in/{path}", (tmp_path / "in" / path).read_bytes())
    assert answer(run(f"{bucket}/in/catalog.yaml")) == pytest.approx(world.activity(), rel=1e-9)
