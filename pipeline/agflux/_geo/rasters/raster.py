"""What is known of a raster before its pixels are read. Small enough to send to a worker."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, field
from typing import Literal

import numpy as np
from numpy.typing import NDArray

from agflux._errors import InputError
from agflux._geo.grid import Window
from agflux._geo.rasters.axis import Axis
from agflux._io.files import urls
from agflux._warnings import RunWarning

# Reads (bands, rows, columns), all in the file's own order.
Read = Callable[[Sequence[int], slice, slice], NDArray]

# For each column of a raster's own table of classes, its text by pixel value.
Categories = dict[str, dict[int, str]]
# No real value is this large; fill values such as -3.4e38 are, in any precision.
_FILL_MAGNITUDE = 1e30


@dataclass(frozen=True)
class Warp:
    """Where the pixels of a projected or rotated file lie.

    A raster with a warp is read resampled to degrees. Remove the warp to read the file's pixels.
    """

    crs: str
    # The affine a, b, c, d, e, f from column and row to x and y.
    transform: tuple[float, ...]
    # The height and width of the file, and of its blocks.
    shape: tuple[int, int] = (0, 0)
    block: tuple[int, int] = (1, 1)

    def coordinates(self, column: NDArray, row: NDArray) -> tuple[NDArray, NDArray]:
        """The x and y of positions in the file."""
        a, b, c, d, e, f = self.transform
        return a * column + b * row + c, d * column + e * row + f


@dataclass(frozen=True)
class Stated:
    """What a file says of its own values.

    It follows from the file's content, and so takes no part in comparisons or in a layer's key.
    """

    # One for each band of the file, or one for all.
    band_names: tuple[str, ...] = field(default=(), compare=False)
    unit: str = field(default="", compare=False)
    # The value that the format gives to pixels that were never written.
    fill: int | None = field(default=None, compare=False)
    categories: Categories = field(default_factory=dict, compare=False)
    # The tables of the bands of a stack that have another than the first band.
    band_categories: dict[int, Categories] = field(default_factory=dict, compare=False)


@dataclass(frozen=True)
class Raster:
    url: str
    key: str
    fingerprint: str
    format: Literal["gdal", "hdf5", "netcdf3", "zarr"]
    rows: Axis
    columns: Axis
    dtype: str
    nodata: tuple[float, ...]
    masked: bool = False
    band: int = 0
    bands: int = 1
    scale: float = 1.0
    offset: float = 0.0
    # The range of pixel values that stand for a quantity, if the file states one.
    valid: tuple[float | None, float | None] = (None, None)
    # The year of each band, if the file states them.
    years: tuple[int, ...] = ()
    units: str = ""
    variable: str = ""
    # For NetCDF and Zarr, the role of each dimension: y, x, b (bands) or 0 (of length one).
    dimensions: str = ""
    warp: Warp | None = None
    notes: tuple[RunWarning, ...] = ()
    # The type of the pixels that are read without `warp`, if there is one.
    stored: str = ""
    # The number, from 1, of the file's alpha band, which `band` and `bands` do not count.
    alpha: int | None = None
    # In a bucket and named as a file to read in place, but in truth packed or of another format.
    misnamed: bool = False
    stated: Stated = Stated()
    # For a map whose pixels are not its classes: each pixel value and its class, in order.
    recoding: tuple[tuple[int, int], ...] = ()
    # Each band's scale and offset, if they are not the same in all bands.
    scalings: tuple[tuple[float, float], ...] = ()

    @property
    def name(self) -> str:
        return urls.display(self.url)

    @property
    def band_name(self) -> str:
        names = self.stated.band_names
        return names[min(self.band, len(names) - 1)] if names else ""

    @property
    def categories(self) -> Categories:
        return self.stated.band_categories.get(self.band, self.stated.categories)

    @property
    def extent(self) -> Window:
        return Window.around(self.rows.start, self.rows.end, self.columns.start, self.columns.end)

    @property
    def ground(self) -> object:
        """Equal for two files that cover the same ground."""
        axes = self.rows, self.columns
        return self.warp or tuple(
            round(edge, 2) for axis in axes for edge in (axis.start, axis.end)
        )

    @property
    def block(self) -> tuple[int, int]:
        """The height and width of the file's blocks."""
        return self.warp.block if self.warp else (self.rows.block, self.columns.block)

    def missing(self, values: NDArray) -> NDArray[np.bool_]:
        marked = self._marked_missing(values)
        return marked if self.stated.fill is None else marked | (values == self.stated.fill)

    def _marked_missing(self, values: NDArray) -> NDArray[np.bool_]:
        if values.dtype.kind == "f":
            missing = ~(np.abs(values) < _FILL_MAGNITUDE)
            for nodata in self.nodata:
                if abs(nodata) < _FILL_MAGNITUDE:
                    # The tag is text, and may be more or less precise than the pixels.
                    missing |= np.abs(values - nodata) <= abs(nodata) * 1e-7
            return missing
        missing = np.zeros(values.shape, bool)
        for nodata in self.nodata:
            if float(nodata).is_integer():
                # Signed bytes often stand for unsigned ones.
                wrap = 256 if values.dtype == np.int8 and 127 < nodata < 256 else 0
                missing |= values == int(nodata) - wrap
        return missing

    def quantities(self, values: NDArray) -> NDArray[np.float64]:
        """Pixels as the numbers they stand for, with NaN for no data."""
        numbers = np.where(self.missing(values), np.nan, values.astype(np.float64))
        if self.valid != (None, None):
            numbers[numbers != np.clip(numbers, *self.valid)] = np.nan
        scale, offset = self.scalings[self.band] if self.scalings else (self.scale, self.offset)
        return numbers * scale + offset if (scale, offset) != (1, 0) else numbers

    def error(self, message: str) -> InputError:
        return InputError(f"{self.name}: {message}")


def nodata_values(*tags: float | None) -> tuple[float, ...]:
    """The union of the file's and the catalog's no-data values. NaN always is no data."""
    return tuple(sorted({float(tag) for tag in tags if tag is not None and not np.isnan(tag)}))


def in_degrees(west: float, south: float, east: float, north: float) -> bool:
    """Whether coordinates of no stated system can be longitudes and latitudes."""
    return west >= -183 and east <= 363 and east - west <= 366 and south >= -93 and north <= 93
