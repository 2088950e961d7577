"""A mirror of every public product on 127.0.0.1, made from the real pieces of the test data.

    python tests/mirror.py

It is for trying agflux without a network. Each file is made when it is first asked for.
"""

import calendar
import contextlib
import os
import re
import sys
import tempfile
import threading
import zipfile
from pathlib import Path
from urllib.parse import unquote

import numpy as np
import pyogrio
import rasterio
import shapely
from rasterio import Affine, features, warp, windows

from agflux._catalog.products import products
from agflux._io.files import archives, urls
from agflux._reference.files import read_csv
from agflux._soils.survey.tiles import is_open_sea
from packs import zipped
from stac_api import StacApi, bounds_of
from web_server import WebServer

NOTICE = """\
MOST FILES HERE ARE NOT THE PRODUCTS THAT THEY ARE NAMED AFTER. Reports will cite those products
all the same. The figures describe no real place, not even on Borneo: do not quote them.

Real
  global-peatland-map, ipcc-2019, natural-earth
Stand-ins
  hwsd-2, hwsd-1.2     The Global Peatland Map, as two mapping units. Nothing is from HWSD.
  peatmap              That map's outlines on Borneo and in four small boxes, and Germany's
                       organic soils. There is no peat elsewhere. Nothing is from PEATMAP.
  esa-cci              On Borneo, the real map of 2000 for each year to 2007, and that of 2015 for
                       each later year, so trends are false. The rest of Borneo's two tiles is
                       empty. Other tiles are MODIS of 2019, at 5 km.
  worldcover, io-lulc, mapbiomas-indonesia
                       Those same maps in each product's classes, so oil palm and pulpwood are
                       invented. Only WorldCover's tile N00E006 of 2021 is real.
  glw-2020             Synthetic: 20 head/km2 of each species. East Africa has the map of 2015.
  gaul-2024            Natural Earth's provinces.
  mcd64a1              Honduras alone. Each year's real burns are all dated 15 April.
"""
BORNEO = (108.7, -4.575, 119.7, 7.475)
BURNS = "https://modiseuwest.blob.core.windows.net/modis-061-cogs/MCD64A1/"
SINUSOIDAL = "+proj=sinu +R=6371007.181 +units=m"
_PEAT_BY_CONTINENT = {
    "4/Africa": (17, 0, 18, 1),
    "5/Asia": BORNEO,
    "11/North_America": (-96, 47, -93, 49),
    "12/Oceania": (174, -39, 177, -36),
    "13/South_America": (-76, -6, -74, -4),
}
_STEP = 1 / 360
_HISTOSOLS = b"MU_GLOBAL,SHARE,SU_SYM90\n1,100,HSf\n2,50,HSf\n2,50,GLe\n"
# ESA CCI's class for each of MODIS's, and each other product's class by the tens of ESA CCI's.
_FROM_MODIS = [210, 70, 50, 80, 60, 90, 120, 120, 100, 110, 130, 180, 10, 190, 30, 220, 200]
_TENS = {
    "worldcover": [0, 40, 40, 40, *[10] * 7, 30, 20, 30, 100, 60, 10, 95, 90, 50, 60, 80, 70],
    "io-lulc": [0, 5, 5, 5, *[2] * 7, 11, 11, 11, 11, 8, 2, 4, 4, 7, 8, 1, 9],
    "mapbiomas-indonesia": [0, 35, 40, 21, 9, *[3] * 6, *[13] * 5, 76, 5, 13, 24, 25, 33, 25],
}


def plain(address):
    """The address of a product's file as the server sees it."""
    return unquote(urls.display(archives.split_member(address)[0]))


class Mirror:
    def __init__(self, server, data, folder):
        self.server, self.data, self.folder = server, Path(data), Path(folder)
        self._makers, self._lock = {}, threading.RLock()
        self._offer_products()
        self.stac = StacApi(server)
        self._offer_items()
        server.route("https://", self._make_if_offered)

    def file(self, address):
        """The file behind an address, or None if the product lacks it."""
        address = plain(address)
        # Years that share a map share its file.
        make, *arguments = self._makers[address]
        name = re.sub(r"[^\w.]+", "-", "_".join(map(str, [make.__name__, *arguments])))
        path = self.folder / f"{name}{Path(address).suffix or '.zip'}"
        with self._lock:
            if not path.exists():
                make(part := path.with_stem(f"part{os.getpid()}"), *arguments)
                if not part.exists():
                    return None
                part.rename(path)
        return path

    def _make_if_offered(self, request):
        is_new = request.address in self._makers and request.address not in self.server.files
        if is_new and (path := self.file(request.address)):
            self.server.put(request.address, path)

    def _offer_products(self):
        rows = products()

        def offer(address, *maker):
            self._makers[plain(address)] = maker

        for name in ("hwsd-2", "hwsd-1.2"):
            offer(rows[name].keys["path"], self._soil)
            offer(rows[name].keys["table"], self._soil_table)
        offer(rows["global-peatland-map"].keys["path"], self._peatland_map)
        offer(rows["ipcc-2019"].keys["path"], self._climate)
        offer(rows["natural-earth"].keys["path"], self._provinces, False)
        offer(rows["gaul-2024"].keys["path"], self._provinces, True)
        for tile, bounds in _PEAT_BY_CONTINENT.items():
            offer(rows["peatmap"].tile_address(tile, None), self._peat_outlines, bounds)
        offer(rows["peatmap"].tile_address("6/Europe", None), self._peat_of_germany)
        for species, code in (("cattle", "Ct"), ("sheep", "Sh"), ("goats", "Gt")):
            offer(rows["glw-2020"].keys[species], self._livestock, code)
        for name in ("esa-cci", *_TENS):
            for year in rows[name].map_years:
                for tile in rows[name].tile_bounds():
                    real_year = 2000 if year <= 2007 else 2015
                    offer(rows[name].tile_address(tile, year), self._cover, name, tile, real_year)
        real = self.data / "land_cover/ESA_WorldCover_10m_2021_v200_N00E006_Map.tif"
        self.server.put(plain(rows["worldcover"].tile_address("N00E006", 2021)), real)

    def _offer_items(self):
        cci = products()["esa-cci"]
        for tile, (bounds,) in cci.tile_bounds().items():
            for year in (2000, 2015):
                address, end = plain(cci.tile_address(tile, year)), f"{year}-12-31"
                self.stac.add("esa-cci-lc", "lccs_class", address, bounds, year, end)
        bounds = bounds_of(self.data / "national/mcd64a1_burn_annual_2001_2024.tif")
        for year in range(2001, 2025):
            for month in range(1, 13):
                address = f"{BURNS}MCD64A1.A{year}{month:02}.h09v07.061_Burn_Date.tif"
                self._makers[address] = self._burns, year * (month == 4)
                days = (1, calendar.monthrange(year, month)[1])
                start, end = (f"{year}-{month:02}-{day:02}" for day in days)
                no_code = {"proj:epsg": None}
                self.stac.add("modis-64A1-061", "Burn_Date", address, bounds, start, end, **no_code)

    def _peat(self):
        return self.data / "soil/peatGPA22WGS_2cl.tif"

    def _soil(self, path):
        path.write_bytes(zipped({"HWSD2.tif": self._peat().read_bytes()}))

    def _soil_table(self, path):
        path.write_bytes(zipped({"HWSD_DATA.csv": _HISTOSOLS}))

    def _peatland_map(self, path):
        inner = zipped({self._peat().name: self._peat().read_bytes()})
        path.write_bytes(zipped({"GLOpeat_GPA22WGS_2cl_1x1km.zip": inner}))

    def _climate(self, path):
        path.write_bytes((self.data / "climate/ipcc_climate_1985-2015.tif").read_bytes())

    def _provinces(self, path, as_gaul):
        source, columns = self.data / "zones/world_map.gpkg", ["name", "adm0_a3"]
        _, _, wkb, (names, iso3) = pyogrio.raw.read(source, "states_provinces", columns=columns)
        fields = {"name": [name or "" for name in names], "adm0_a3": iso3}
        if as_gaul:
            units = read_csv("areas/gaul-2024.csv", {"code": "int64"})
            codes = dict(zip(units["iso3"], units["code"], strict=True))
            numbers = [codes.get(country, 0) for country in iso3]
            fields = {"gaul1_name": fields["name"], "iso3_code": iso3, "gaul0_code": numbers}
        _shapefiles(path, {"provinces": (shapely.from_wkb(wkb), fields)}, "EPSG:4326")

    def _peat_outlines(self, path, bounds):
        with rasterio.open(self._peat()) as file:
            window = windows.from_bounds(*bounds, file.transform).round_offsets().round_lengths()
            peat, transform = file.read(1, window=window), file.window_transform(window)
        outlines = features.shapes(peat, peat == 1, transform=transform)
        shapes = _equal_area([shapely.geometry.shape(shape) for shape, _ in outlines], "EPSG:4326")
        halves = {"Folder/Peatland": shapes[::2], "Other": shapely.force_3d(shapes[1::2])}
        _shapefiles(path, {name: (half, {}) for name, half in halves.items()}, "ESRI:54034")

    def _peat_of_germany(self, path):
        source = self.data / "national/germany_organic_soils_simplified.geojson"
        meta, _, wkb, _ = pyogrio.raw.read(source, columns=[])
        shapes = _equal_area(shapely.from_wkb(wkb), meta["crs"])
        _shapefiles(path, {"Other_European_Peatland": (shapes, {})}, "ESRI:54034")

    def _livestock(self, path, code):
        grid = Affine(1 / 12, 0, -180, 0, -1 / 12, 90)
        head_per_km2 = np.full((2160, 4320), 20, "float32")
        _paste(self.data / f"livestock/{code}_2015_Da_density_2.5min.tif", head_per_km2, grid)
        _cog(path, head_per_km2, grid, nodata=-3.4e38)

    def _cover(self, path, name, tile, year):
        (bounds,) = products()[name].tile_bounds()[tile]
        borneo = self.data / f"land_cover/Indonesia_ESA_lcc_300m_{year}.tif"
        has_borneo = shapely.box(*bounds).intersects(shapely.box(*BORNEO))
        if name in ("esa-cci", "mapbiomas-indonesia") and has_borneo:
            # A tile of the real size, which is empty round Borneo.
            part = shapely.box(*bounds).intersection(shapely.box(*BORNEO)).bounds
            grid, classes = _blank(part, _STEP)
            _paste(borneo, classes, grid)
            _cog(path, _recoded(classes, name), grid, within=bounds)
            return
        crs, step = "EPSG:4326", 0.05 if name == "esa-cci" else _STEP
        if name == "io-lulc":
            crs, step = f"EPSG:{32700 - 100 * (tile[2] >= 'N') + int(tile[:2])}", 300
            bounds = warp.transform_bounds("EPSG:4326", crs, *bounds)
        grid, classes = _blank(bounds, step)
        _paste(next(self.data.glob("land_cover/MCD12C1*.tif")), classes, grid, crs)
        classes = np.array(_FROM_MODIS, "uint8")[np.minimum(classes, 16)]
        if has_borneo:
            _paste(borneo, classes, grid, crs)
        (ground,) = products()[name].tile_bounds()[tile]
        if not (products()[name].lacks_open_sea and is_open_sea(shapely.box(*ground))):
            _cog(path, _recoded(classes, name), grid, crs)

    def _burns(self, path, year):
        source = self.data / "national/mcd64a1_burn_annual_2001_2024.tif"
        bounds = warp.transform_bounds("EPSG:4326", SINUSOIDAL, *bounds_of(source))
        grid, burned = _blank(bounds, 463.312716528)
        if year:
            _paste(source, burned, grid, SINUSOIDAL, band=year - 2000)
        days = np.where(burned == 1, 105, 0).astype("int16")
        days[:2], days[-2:] = -1, -2
        _cog(path, days, grid, SINUSOIDAL, nodata=-1)


def _recoded(classes, name):
    return np.array(_TENS[name], "uint8")[classes // 10] if name in _TENS else classes


def _blank(bounds, step):
    west, south, east, north = bounds
    shape = round((north - south) / step), round((east - west) / step)
    return Affine(step, 0, west, 0, -step, north), np.zeros(shape, "uint8")


def _paste(source, values, grid, crs="EPSG:4326", band=1):
    with rasterio.open(source) as file:
        warp.reproject(
            file.read(band),
            values,
            src_transform=file.transform,
            src_crs=file.crs if file.crs.is_projected else "EPSG:4326",
            src_nodata=file.nodata,
            dst_transform=grid,
            dst_crs=crs,
            init_dest_nodata=False,
        )


def _cog(path, values, grid, crs="EPSG:4326", nodata=0, within=None):
    """A tiled GeoTIFF. `within` are the bounds of a larger file that is otherwise empty."""
    (height, width), whole = values.shape, grid
    window = windows.Window(0, 0, width, height)
    if within:
        west, south, east, north = within
        whole = Affine(grid.a, 0, west, 0, grid.e, north)
        left, top = (round(offset) for offset in ~whole * (grid.c, grid.f))
        window = windows.Window(left, top, width, height)
        height, width = round((north - south) / grid.a), round((east - west) / grid.a)
    layout = {"tiled": True, "blockxsize": 512, "blockysize": 512, "compress": "deflate"}
    with rasterio.open(
        path, "w", "GTiff", width, height, 1, crs, whole, values.dtype, nodata, **layout
    ) as file:
        file.write(values, 1, window=window)


def _equal_area(shapes, crs):
    def project(points):
        return np.column_stack(warp.transform(crs, "ESRI:54034", *points.T))

    return shapely.transform(shapes, project)


def _shapefiles(path, layers, crs):
    with tempfile.TemporaryDirectory() as scratch, zipfile.ZipFile(path, "w") as archive:
        for number, (name, (shapes, fields)) in enumerate(layers.items()):
            kind = "Polygon Z" if shapely.has_z(shapes).any() else "Polygon"
            values = [
                np.array(v, object if isinstance(v[0], str) else None) for v in fields.values()
            ]
            target = f"{scratch}/{number}.shp"
            pyogrio.raw.write(
                target, shapely.to_wkb(shapes), values, list(fields), geometry_type=kind, crs=crs
            )
            for part in Path(scratch).glob(f"{number}.*"):
                archive.write(part, name + part.suffix)


def main():
    data = Path(os.environ.get("AGFLUX_TEST_DATA", Path(__file__).parents[2] / "shared")) / "data"
    if not data.is_dir():
        sys.exit(f"There is no test data at {data}. Set AGFLUX_TEST_DATA to the folder above it.")
    with WebServer() as server, tempfile.TemporaryDirectory() as folder:
        Mirror(server, data, folder)
        print(NOTICE)
        print(f"Stop with Ctrl-C. In another terminal:\n\n  export AGFLUX_MIRROR={server.url}")
        print("  agflux estimate Brunei --out brunei", flush=True)
        with contextlib.suppress(KeyboardInterrupt):
            threading.Event().wait()


if __name__ == "__main__":
    main()
