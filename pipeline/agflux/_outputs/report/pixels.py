"""A picture's sums on the pixels that the page draws, and those pixels as PNG images."""

import base64
import math
import struct
import zlib
from collections.abc import Sequence
from dataclasses import dataclass
from typing import TYPE_CHECKING

import numpy as np

from agflux._outputs.report.frame import KM_PER_DEGREE, Frame

if TYPE_CHECKING:
    from agflux._soils.maps.sketch import Picture, Sums

_HA_PER_KM2 = 100


@dataclass(frozen=True)
class Canvas:
    """The picture in the frame's projection, with `merged` of its pixels along a side of one."""

    picture: "Picture"
    frame: Frame
    merged: int = 1

    @property
    def shape(self) -> tuple[int, int]:
        height, width = (math.ceil(side / self.merged) for side in self.picture.shape)
        return height, width

    @property
    def degrees(self) -> float:
        """The side of one of the picture's pixels."""
        return (self.picture.bounds[3] - self.picture.bounds[1]) / self.picture.shape[0]

    @property
    def pixel_m(self) -> float:
        """From north to south."""
        return 1000 * KM_PER_DEGREE * self.degrees * self.merged

    @property
    def box(self) -> tuple[float, ...]:
        """x, y, width and height in the frame."""
        frame, (west, _, _, north) = self.frame, self.picture.bounds
        side = self.degrees * self.merged * frame.scale
        x = frame.width / 2 + (west - frame.middle) * frame.widest * frame.scale
        y, (height, width) = (frame.north - north) * frame.scale, self.shape
        return tuple(round(n, 2) for n in (x, y, width * side * frame.widest, height * side))

    def gather(self, sums: "Sums") -> "Pixels":
        """Each of the picture's pixels goes to one of the canvas's, so projecting drops none."""
        (west, _, _, north), (height, width) = self.picture.bounds, self.shape
        lat = north - (np.arange(height) + 0.5) * self.degrees * self.merged
        squeeze = np.minimum(self.frame.stretch(lat) / self.frame.widest, 1)
        middle = (self.frame.middle - west) / self.degrees
        rows, columns = np.divmod(sums.pixels, self.picture.shape[1])
        rows //= self.merged
        drawn = (middle + (columns + 0.5 - middle) * squeeze[rows]) // self.merged
        flat, target = np.unique(
            rows * width + drawn.astype(int).clip(0, width - 1), return_inverse=True
        )

        rows, columns = np.divmod(flat, width)
        first, last = (
            np.ceil(middle + (edge * self.merged - middle) / squeeze[rows] - 0.5)
            for edge in (columns, columns + 1)
        )
        source_ha = (self.degrees * KM_PER_DEGREE) ** 2 * _HA_PER_KM2 * np.cos(np.radians(lat))
        ground_ha = np.maximum(last - first, 1) * self.merged * source_ha[rows]
        values = {key: np.bincount(target, v, len(flat)) for key, v in sums.values.items()}
        return Pixels(flat, ground_ha, values)

    def image(self, pixels: "Pixels", codes: np.ndarray, colours: Sequence[str]) -> str:
        """A data URL of a paletted PNG. It holds each code plus one; zero is transparent."""
        height, width = self.shape
        # Each row starts with its filter, which is none: the page's script reads the codes back.
        rows = np.zeros(height * (width + 1), np.uint8)
        rows[pixels.flat + pixels.flat // width + 1] = codes + 1
        deflate = zlib.compressobj(strategy=zlib.Z_RLE)
        chunks = {
            b"IHDR": struct.pack(">IIBBBBB", width, height, 8, 3, 0, 0, 0),
            b"PLTE": bytes.fromhex("".join(["ffffff", *colours])),
            b"tRNS": b"\0",
            b"IDAT": deflate.compress(rows.data) + deflate.flush(),
            b"IEND": b"",
        }
        png = b"\x89PNG\r\n\x1a\n" + b"".join(
            struct.pack(">I", len(data)) + kind + data + struct.pack(">I", zlib.crc32(kind + data))
            for kind, data in chunks.items()
        )
        return "data:image/png;base64," + base64.b64encode(png).decode()


@dataclass(frozen=True)
class Pixels:
    """The pixels of a canvas that have organic soil."""

    flat: np.ndarray
    ground_ha: np.ndarray
    values: dict[tuple[str, str], np.ndarray]

    @property
    def soil_ha(self) -> np.ndarray:
        return self.values["soil", ""]

    def of_kind(self, kind: str) -> dict[str, np.ndarray]:
        return {name: values for (own, name), values in self.values.items() if own == kind}

    def t_per_ha(self, name: str) -> np.ndarray:
        """Per hectare of organic soil. NaN where nothing was counted and some is not estimated."""
        tonnes = self.values["t", name]
        is_unknown = (tonnes == 0) & (self.values["unknown", name] > 0)
        return np.where(is_unknown, np.nan, tonnes / self.soil_ha)
