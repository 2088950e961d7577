"""Pictures of where the organic soil and its emissions are, from the run's cells."""

import base64
import math
import struct
import zlib
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Protocol

import numpy as np

from agflux._outputs.report.classes import SHADES, classify
from agflux._outputs.report.frame import KM_PER_DEGREE, Frame

SOIL_RAMP = ("c6dfe0", "94c4cc", "5fa3b8", "3a7ea1", "245a85", "14365c")
EMISSIONS_RAMP = ("fbe3a3", "f8bf62", "ef8f35", "d65a22", "a32a1c", "5e0f1c")
_OTHERS = {"none counted": "bfcbc2", "not estimated": "9c8fbf"}
_NO_SOIL = 0
# A screen shows fewer pixels than this, and would skip the rest with their hot spots.
_MOST_ACROSS, _MOST_ACROSS_WIDE = 720, 1440
_HA_PER_KM2 = 100


class Picture(Protocol):
    """North-up sums on a regular grid of longitude and latitude."""

    @property
    def bounds(self) -> Sequence[float]: ...
    @property
    def organic_ha(self) -> np.ndarray: ...
    @property
    def co2eq_t(self) -> np.ndarray: ...


@dataclass(frozen=True)
class MapLayer:
    url: str
    # x, y, width and height in the frame.
    box: tuple[float, ...]
    # Its pixels are large enough to be shown as squares.
    is_coarse: bool
    # Each colour, and what it stands for.
    legend: list[tuple[str, str]]


def draw(picture: Picture, frame: Frame) -> tuple[MapLayer, MapLayer]:
    """Organic soil in percent of a pixel's area, and t CO2eq per hectare of that area."""
    west, south, east, north = picture.bounds
    rows, columns = picture.organic_ha.shape
    lat_step, lon_step = (north - south) / rows, (east - west) / columns
    lat = north - (np.arange(rows) + 0.5) * lat_step
    pixel_ha = lat_step * lon_step * KM_PER_DEGREE**2 * _HA_PER_KM2 * np.cos(np.radians(lat))

    # Each pixel goes to one of the drawing's, so that projecting drops none.
    most = _MOST_ACROSS_WIDE if frame.is_wide else _MOST_ACROSS
    merged = math.ceil(max(rows, columns) / most)
    squeeze = np.minimum(frame.stretch(lat) / frame.widest, 1)[:, None]
    column = (columns / 2 + (np.arange(columns) + 0.5 - columns / 2) * squeeze) // merged
    shape = math.ceil(rows / merged), math.ceil(columns / merged)
    target = (np.arange(rows)[:, None] // merged * shape[1] + column).astype(int).ravel()

    def summed(values: np.ndarray) -> np.ndarray:
        weights = np.nan_to_num(np.broadcast_to(values, (rows, columns))).ravel()
        return np.bincount(target, weights, shape[0] * shape[1]).reshape(shape)

    surface_ha = np.maximum(summed(pixel_ha[:, None]), 1e-12)
    soil_ha, co2eq_t = summed(picture.organic_ha), summed(picture.co2eq_t)
    unknown_ha = summed(picture.organic_ha * np.isnan(picture.co2eq_t))
    t_per_ha = np.where((co2eq_t == 0) & (unknown_ha > 0), np.nan, co2eq_t / surface_ha)
    box = (
        0.0,
        round((frame.north - north) * frame.scale, 1),
        round(frame.width * shape[1] * merged / columns, 1),
        round(shape[0] * merged * lat_step * frame.scale, 1),
    )
    # Rounding takes a bog that fills its pixel to 100%, whatever the Earth's exact shape.
    soil_percent = np.minimum(100 * soil_ha / surface_ha, 99.9)
    return (
        _layer(soil_percent, soil_ha > 0, SOIL_RAMP, box),
        _layer(t_per_ha, soil_ha > 0, EMISSIONS_RAMP, box),
    )


def _layer(
    values: np.ndarray, has_soil: np.ndarray, ramp: Sequence[str], box: tuple[float, ...]
) -> MapLayer:
    classes = classify(values[has_soil])
    shade = np.where(values > 0, classes.shades_of(values), SHADES + np.isnan(values))
    colours = [*ramp, *_OTHERS.values()]
    labels = dict(zip(classes.shades, classes.labels, strict=True))
    labels |= {SHADES + i: label for i, label in enumerate(_OTHERS)}
    if (values < 0).any():
        labels[SHADES] = "none, or a net sink"
    used = set(np.unique(shade[has_soil]).tolist())
    if min(used, default=SHADES) < SHADES:
        used |= set(classes.shades)
    png = _png(np.where(has_soil, shade + 1, _NO_SOIL).astype(np.uint8), ["ffffff", *colours])
    url = "data:image/png;base64," + base64.b64encode(png).decode()
    legend = [(colours[i], label) for i, label in labels.items() if i in used]
    return MapLayer(url, box, max(values.shape) < _MOST_ACROSS / 3, legend)


def _png(indices: np.ndarray, palette: Sequence[str]) -> bytes:
    """A paletted image whose first colour is transparent."""
    rows, columns = indices.shape
    chunks = {
        b"IHDR": struct.pack(">IIBBBBB", columns, rows, 8, 3, 0, 0, 0),
        b"PLTE": bytes.fromhex("".join(palette)),
        b"tRNS": b"\0",
        b"IDAT": zlib.compress(np.pad(indices, ((0, 0), (1, 0))).tobytes()),
        b"IEND": b"",
    }
    return b"\x89PNG\r\n\x1a\n" + b"".join(
        struct.pack(">I", len(data)) + kind + data + struct.pack(">I", zlib.crc32(kind + data))
        for kind, data in chunks.items()
    )
