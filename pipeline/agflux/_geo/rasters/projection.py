"""Coordinate systems other than the grid's."""

import math
from functools import lru_cache

import numpy as np
from numpy.typing import NDArray
from pyproj import CRS, Transformer
from pyproj.exceptions import ProjError

from agflux._errors import InputError
from agflux._geo.grid import GLOBE, PER_DEGREE, Window, latitude, longitude
from agflux._geo.rasters.raster import Warp, in_degrees
from agflux._warnings import RunWarning

WGS84 = "EPSG:4326"
# A datum shift below about five metres is no reason to resample a map.
SAME_PLACE_DEGREES = 5e-5
FEWEST_SAMPLES, MOST_SAMPLES = 3, 12
# A small map, whose edges matter most, is sampled as finely as this many samples allow.
CHEAP_SAMPLES = 50_000_000


def parse_crs(text: str, name: str, key: str) -> str:
    try:
        crs = CRS.from_user_input(f"EPSG:{text}" if text.isdigit() else text).to_wkt()
        to_wgs84(crs)
    except ProjError:
        raise InputError(
            f"{name}: '{text[:80]}' is no known coordinate system. "
            f"Set {key}.crs to a code such as EPSG:4326."
        ) from None
    return crs


def assume_degrees(
    bounds: tuple[float, float, float, float], name: str, key: str
) -> tuple[str, tuple[RunWarning, ...]]:
    """The coordinate system of a file that states none, and a warning that says so."""
    if not in_degrees(*bounds):
        raise not_degrees(name, key)
    text = "states no coordinate system; its coordinates were taken as degrees."
    return WGS84, (RunWarning("crs-assumed", text, file=name),)


def not_degrees(name: str, key: str) -> InputError:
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
    a, b, c, d, e, f = warp.transform
    height, width = warp.shape
    column, row = np.meshgrid(np.linspace(0, width, 41), np.linspace(0, height, 41))
    x, y = a * column + b * row + c, d * column + e * row + f
    lon, lat = to_wgs84(warp.crs).transform(x, y)
    placed = np.isfinite(lon) & np.isfinite(lat)
    if not placed.any():
        raise not_degrees(name, key)
    window = GLOBE
    if placed.all():
        box = x.min(), y.min(), x.max(), y.max()
        window = Window.from_bounds(*to_wgs84(warp.crs).transform_bounds(*box, densify_pts=5000))
        # The frame of a world projection maps back to a sliver that misses the map's inside.
        rows, columns = (90 - lat[1:-1, 1:-1]) * PER_DEGREE, (lon[1:-1, 1:-1] + 180) * PER_DEGREE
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
