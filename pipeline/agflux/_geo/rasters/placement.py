"""Georeferencing a raster: directly if it is unrotated WGS84 degrees, and otherwise warped."""

from dataclasses import dataclass
from typing import Any

from pyproj import CRS, Geod, Transformer

from agflux._geo.grid import column_at, row_at
from agflux._geo.rasters import datums, projection
from agflux._geo.rasters.axis import Axis
from agflux._geo.rasters.raster import Warp, in_degrees
from agflux._warnings import RunWarning

MODIS_CRS = "+proj=sinu +R=6371007.181"
# MODIS's finest pixel; the others are multiples of it.
_MODIS_PIXEL_M = 231.656358
_WARPED_BLOCK = 128, 512
# A rotation that moves no pixel by this share of itself is a rounding error.
_ROTATION_TOLERANCE = 1e-3


@dataclass(frozen=True)
class Frame:
    """The outer edges of a file's pixels, first and last, in its own coordinates."""

    crs: str
    x: tuple[float, float]
    y: tuple[float, float]
    shape: tuple[int, int]
    # How far x moves with each row, and y with each column.
    shear: tuple[float, float] = (0.0, 0.0)
    # Warnings about what the file states of its position.
    notes: tuple[RunWarning, ...] = ()

    @classmethod
    def of(cls, crs: str, transform: tuple[float, ...], shape: tuple[int, int]) -> "Frame":
        a, b, c, d, e, f = transform
        return cls(crs, (c, c + a * shape[1]), (f, f + e * shape[0]), shape, (b, d))

    @property
    def transform(self) -> tuple[float, ...]:
        (left, right), (top, bottom), (height, width) = self.x, self.y, self.shape
        a, e = (right - left) / width, (bottom - top) / height
        return a, self.shear[0], left, self.shear[1], e, top


def placed(
    frame: Frame, block: tuple[int, int], *, dtype: str, by_centre: bool, name: str, key: str
) -> dict[str, Any]:
    """The fields of a Raster that follow from where its pixels lie."""
    (left, right), (top, bottom), (height, width) = frame.x, frame.y, frame.shape
    a, b, _, d, e, _ = frame.transform
    upright = abs(b) * height <= _ROTATION_TOLERANCE * abs(a)
    upright &= abs(d) * width <= _ROTATION_TOLERANCE * abs(e)
    if upright and projection.is_wgs84_degrees(frame.crs, left, top, right, bottom):
        # A map of the Aleutians may start west of 180 W.
        turn = 360 * (min(frame.x) < -180 and max(frame.x) <= 0)
        bounds = min(frame.x) + turn, min(frame.y), max(frame.x) + turn, max(frame.y)
        if not in_degrees(*bounds):
            raise projection.not_degrees(name, key, bounds)
        return {
            "rows": Axis.between(row_at(top), row_at(bottom), height, block[0], wraps=False),
            "columns": Axis.between(column_at(left), column_at(right), width, block[1], wraps=True),
            "dtype": dtype,
        }
    warp = Warp(frame.crs, frame.transform, frame.shape, block)
    window, per_cell = projection.target(warp, name, key)
    split = 1 if by_centre else per_cell
    tall, wide = (side * split for side in window.shape)
    return {
        "rows": Axis(window.top, 1 / split, tall, min(_WARPED_BLOCK[0], tall), wraps=False),
        "columns": Axis(window.left, 1 / split, wide, min(_WARPED_BLOCK[1], wide), wraps=True),
        "warp": warp,
        "dtype": "float64",
        "stored": dtype,
    }


def frame_notes(frame: Frame, *, from_catalog: bool, name: str, key: str) -> tuple[RunWarning, ...]:
    """Warnings that the pixels may not lie where the frame puts them."""
    x, y, pixel = sum(frame.x) / 2, sum(frame.y) / 2, abs(frame.transform[0])
    return (
        *frame.notes,
        *datums.datum_notes(frame.crs, x, y, pixel=pixel, name=name, key=key),
        *_modis_notes(frame, from_catalog=from_catalog, name=name, key=key),
    )


def _modis_notes(
    frame: Frame, *, from_catalog: bool, name: str, key: str
) -> tuple[RunWarning, ...]:
    """Exports of MODIS's grid often name WGS84, though it is drawn on a sphere."""
    if "sinusoidal" not in frame.crs.lower():
        return ()
    ellipsoid = CRS(frame.crs).ellipsoid
    pixels = abs(frame.transform[0]) / _MODIS_PIXEL_M
    modis_size = round(pixels) > 0 and abs(pixels / round(pixels) - 1) < 1e-4
    if not (ellipsoid and ellipsoid.inverse_flattening) or (from_catalog and not modis_size):
        return ()
    centre = sum(frame.x) / 2, sum(frame.y) / 2
    on_sphere = Transformer.from_crs(MODIS_CRS, projection.WGS84, always_xy=True).transform(*centre)
    as_stated = projection.to_wgs84(frame.crs).transform(*centre)
    shift_km = Geod(ellps="WGS84").inv(*as_stated, *on_sphere)[2] / 1000
    text = (
        "is labelled sinusoidal on an ellipsoid, but MODIS and VIIRS draw that grid on a sphere. "
        f"If it is one of theirs, its centre lies {shift_km:.1f} km off: set {key}.crs to "
        f"'{MODIS_CRS}'."
    )
    return (RunWarning("sinusoidal-on-ellipsoid", text, file=name),)
