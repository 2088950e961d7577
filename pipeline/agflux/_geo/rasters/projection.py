"""Coordinate systems other than the grid's."""

import math
from collections.abc import Sequence
from functools import lru_cache

import numpy as np
from numpy.typing import NDArray
from pyproj import CRS, Transformer
from pyproj.exceptions import ProjError

from agflux._errors import InputError
from agflux._geo.grid import GLOBE, PER_DEGREE, Window, column_at, latitude, longitude, row_at
from agflux._geo.rasters.raster import Warp, in_degrees
from agflux._warnings import RunWarning

WGS84 = "EPSG:4326"
# A datum shift below about five metres is no reason to resample a map.
SAME_PLACE_DEGREES = 5e-5
FEWEST_SAMPLES, MOST_SAMPLES = 3, 12
# A small map, whose edges matter most, is sampled as finely as this many samples allow.
CHEAP_SAMPLES = 50_000_000
SWAP_REMEDY = (
    "No `crs` changes the order of axes: export the file again with longitude or easting first, "
    'as QGIS\'s "Swap X and Y coordinates" does for shapes.'
)
_RADIUS_M = 6_371_000


def parse_crs(text: str, name: str, key: str) -> str:
    try:
        crs = CRS.from_user_input(f"EPSG:{text}" if text.isdigit() else text).to_wkt()
        crs = as_registered(crs)
        to_wgs84(crs)
    except ProjError:
        raise InputError(
            f"{name}: '{text[:80]}' is no known coordinate system. "
            f"Set {key}.crs to a code such as EPSG:4326."
        ) from None
    return crs


@lru_cache(maxsize=64)
def as_registered(crs: str) -> str:
    """The system that a WKT's own code stands for, if the text has only lost its method.

    WKT 1, which GDAL hands over, has no name for some methods, such as the spherical ones. A text
    whose parameters differ from its code's was edited, and is believed.
    """
    try:
        stated = CRS(crs)
        if not (code := stated.to_json_dict().get("id")):
            return crs
        registered = CRS.from_authority(code["authority"], code["code"])
        ours, theirs = stated.coordinate_operation, registered.coordinate_operation
        if (
            not (ours and theirs and registered.area_of_use)
            or ours.method_name == theirs.method_name
        ):
            return crs
        given, wanted = _defining_numbers(stated), _defining_numbers(registered)
        if len(given) != len(wanted) or not np.allclose(given, wanted, rtol=1e-9):
            return crs
        west, south, east, north = registered.area_of_use.bounds
        place = west + (east - west) % 360 / 3, (2 * south + north) / 3
        here, there = [
            Transformer.from_crs(system.geodetic_crs, system, always_xy=True).transform(*place)
            for system in (stated, registered)
        ]
    except ProjError:
        return crs
    return crs if np.allclose(here, there, rtol=0, atol=0.01) else registered.to_wkt()


def _defining_numbers(crs: CRS) -> list[float]:
    """Its size, unit and parameters, without those that change nothing and so may be left out."""
    assert crs.coordinate_operation
    assert crs.ellipsoid
    values = (float(p.value) * p.unit_conversion_factor for p in crs.coordinate_operation.params)
    return [crs.ellipsoid.semi_major_metre, unit_m(crs), *sorted(set(values) - {0, 1})]


def unit_m(crs: CRS) -> float:
    """The length of one unit of its coordinates; for degrees, about that at the equator."""
    return crs.axis_info[0].unit_conversion_factor * (_RADIUS_M if crs.is_geographic else 1)


def assume_degrees(
    bounds: tuple[float, float, float, float], name: str, key: str
) -> tuple[str, tuple[RunWarning, ...]]:
    """The coordinate system of a file that states none, and a warning that says so."""
    if not in_degrees(*bounds):
        raise not_degrees(name, key, bounds)
    text = "states no coordinate system; its coordinates were taken as degrees."
    return WGS84, (RunWarning("crs-assumed", text, file=name),)


def not_degrees(name: str, key: str, bounds: Sequence[float] = ()) -> InputError:
    """`bounds` are given where the coordinates were to be taken as degrees."""
    if len(bounds) and in_degrees(bounds[1], bounds[0], bounds[3], bounds[2]):
        return InputError(
            f"{name}: its latitudes run from {bounds[1]:g} to {bounds[3]:g}, past a pole. With its "
            f"axes swapped they would fit, so it may have latitude first. {SWAP_REMEDY} If its "
            f"coordinates are not degrees, set {key}.crs, as in EPSG:3035."
        )
    return InputError(
        f"{name}: its coordinates are not degrees, and it states no coordinate system that "
        f"fits them. Set {key}.crs, as in EPSG:3035."
    )


@lru_cache(maxsize=8)
def to_wgs84(crs: str) -> Transformer:
    return Transformer.from_crs(crs, WGS84, always_xy=True)


def is_wgs84_degrees(crs: str, x0: float, y0: float, x1: float, y1: float) -> bool:
    if not CRS.from_user_input(crs).is_geographic:
        return False
    x, y = (x0 + x1) / 2, (y0 + y1) / 2
    if abs(y) > 90 or abs(x) > 360:
        return True
    east, north = to_wgs84(crs).transform(x, y)
    return max(abs((east - x + 180) % 360 - 180), abs(north - y)) < SAME_PLACE_DEGREES


def to_pixels(warp: Warp, lon: NDArray, lat: NDArray) -> tuple[NDArray, NDArray]:
    """The column and row in the file, with fractions, of these places. Not finite if none."""
    a, b, c, d, e, f = warp.transform
    height, width = warp.shape
    x, y = to_wgs84(warp.crs).transform((lon + 180) % 360 - 180, lat, direction="INVERSE")
    with np.errstate(invalid="ignore"):
        if turn := circumference(warp.crs):
            # The file may go on past the meridian at which its system starts again.
            west = c + (a * width + b * height - turn) / 2
            x = x - np.floor((x - west) / turn) * turn
        x, y, determinant = x - c, y - f, a * e - b * d
        return (e * x - b * y) / determinant, (a * y - d * x) / determinant


@lru_cache(maxsize=8)
def circumference(crs: str) -> float:
    """The span of x once round the globe, for degrees and cylindrical projections; else 0."""
    system = CRS.from_user_input(crs)
    if system.is_geographic:
        return round(2 * math.pi / system.axis_info[0].unit_conversion_factor, 6)
    lon, lat = np.meshgrid([-134.5, -44.5, 45.5, 135.5], [1.0, 60.0])
    x, y = Transformer.from_crs(system.geodetic_crs, system, always_xy=True).transform(lon, lat)
    if not (np.isfinite(x).all() and np.allclose(*x) and np.allclose(y, y[:, :1])):
        return 0.0
    return 4 * abs(float(np.median(np.diff(x[0]))))


def target(warp: Warp, name: str, key: str) -> tuple[Window, int]:
    """The cells that a projected raster covers, and how many samples across a cell it needs."""
    height, width = warp.shape
    x, y = warp.coordinates(*np.meshgrid(np.linspace(0, width, 41), np.linspace(0, height, 41)))
    lon, lat = to_wgs84(warp.crs).transform(x, y)
    placed = np.isfinite(lon) & np.isfinite(lat)
    if not placed.any():
        raise not_degrees(name, key)
    window = GLOBE
    if placed.all():
        box = x.min(), y.min(), x.max(), y.max()
        window = Window.from_bounds(*to_wgs84(warp.crs).transform_bounds(*box, densify_pts=5000))
        # The frame of a world projection maps back to a sliver that misses the map's inside.
        rows, columns = row_at(lat[1:-1, 1:-1]), column_at(lon[1:-1, 1:-1])
        if not window.holds_columns(np.floor(columns).astype(int)).all():
            window = Window(window.top, window.bottom, 0, GLOBE.right)
        if not window.top <= rows.min() <= rows.max() <= window.bottom:
            window = GLOBE
    per_cell = np.nanmedian(pixels_per_cell(warp, lon[placed], np.clip(lat[placed], -89, 89)))
    affordable = math.isqrt(CHEAP_SAMPLES // math.prod(window.shape))
    wanted = max(math.ceil(2 * math.sqrt(per_cell)), affordable, FEWEST_SAMPLES)
    return window, min(wanted, MOST_SAMPLES)


def pixels_per_cell(warp: Warp, lon: NDArray, lat: NDArray) -> NDArray[np.float64]:
    """How many of the file's pixels have the area of one cell, at these places."""
    a, b, _, d, e, _ = warp.transform
    nudge = 0.01
    half = nudge / PER_DEGREE / 2
    with np.errstate(invalid="ignore"):
        west, east, south, north = (
            np.array(to_wgs84(warp.crs).transform(lon + dx, lat + dy, direction="INVERSE"))
            for dx, dy in ((-half, 0), (half, 0), (0, -half), (0, half))
        )
        across, up = east - west, north - south
        return np.abs((across[0] * up[1] - across[1] * up[0]) / (a * e - b * d)) / nudge**2


def centres(window: Window) -> tuple[NDArray, NDArray]:
    lon, lat = np.meshgrid(longitude(window.columns + 0.5), latitude(window.rows + 0.5))
    return lon, lat
