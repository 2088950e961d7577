"""The soil map as the share of each pixel that is organic."""

from functools import cache

import numpy as np
from numpy.typing import NDArray

from agflux._errors import some
from agflux._geo.rasters.raster import Raster
from agflux._geo.rasters.resample import Decode
from agflux._soils.layers.units import WHOLE

# Float32 maps of whole cover come out a hair above it.
_ROUNDING = 1e-6
_WRONG = -1.0


def decoder(raster: Raster, meaning: str | dict[int, float], table: str | None) -> Decode:
    """`meaning` is a unit, or the share of each class. `table` names where those came from."""
    shares_of = (
        _quantity(raster, meaning) if isinstance(meaning, str) else _classes(raster, meaning, table)
    )

    @cache
    def every_value(dtype: np.dtype) -> NDArray[np.float64]:
        return shares_of(np.arange(256**dtype.itemsize, dtype=f"u{dtype.itemsize}").view(dtype))

    def decode(values: NDArray) -> NDArray[np.float64]:
        if values.dtype.kind in "iu" and values.dtype.itemsize <= 2:
            shares = every_value(values.dtype).take(values.view(f"u{values.dtype.itemsize}"))
        else:
            shares = shares_of(values)
        if (wrong := shares == _WRONG).any():
            strays = np.unique(raster.quantities(values[wrong]))
            raise raster.error(_complaint(some(f"{value:g}" for value in strays), meaning, table))
        return shares

    return decode


def require_no_hidden_class(raster: Raster, shares: dict[int, float] | None) -> None:
    """A class that is organic soil and also the no-data value would vanish from the total."""
    organic = np.array([value for value, share in (shares or {}).items() if share > 0], np.int64)
    hidden = raster.missing(organic)
    if (raster.stored or raster.dtype) == "int16":
        hidden |= raster.missing(organic.astype(np.int16))
    if hidden.any():
        value = organic[hidden][0]
        raise raster.error(
            f"class {value} has an organic share, but {value} also marks no data, in the file or "
            f"in soil.nodata, so that soil would be lost. If every such pixel is that soil, remove "
            "the mark (rio edit-info --unset-nodata). If none is, take the class's share "
            "away. If some are, export the map again with a no-data value that no class has."
        )


def _quantity(raster: Raster, unit: str) -> Decode:
    def shares_of(values: NDArray) -> NDArray[np.float64]:
        shares = raster.quantities(values) / WHOLE[unit]
        return np.where((shares < 0) | (shares > 1 + _ROUNDING), _WRONG, np.minimum(shares, 1))

    return shares_of


def _classes(raster: Raster, shares: dict[int, float], table: str | None) -> Decode:
    """Classes or mapping units. An unlisted 0 is the sea or the background, and so no data."""
    known = {0: np.nan} | shares
    classes = np.array(sorted(known))
    class_shares = np.array([known[value] for value in classes])

    def shares_of(values: NDArray) -> NDArray[np.float64]:
        # HWSD 2.0's units pass 32,767, which a header that says "signed" turns negative.
        codes = values.view(np.uint16) if table and values.dtype == np.int16 else values
        slots = np.minimum(np.searchsorted(classes, codes), len(classes) - 1)
        pixel_shares = np.where(classes[slots] == codes, class_shares[slots], _WRONG)
        return np.where(raster.missing(values) | raster.missing(codes), np.nan, pixel_shares)

    return shares_of


def _complaint(values: str, meaning: str | dict[int, float], table: str | None) -> str:
    if isinstance(meaning, str):
        cause = (
            f"holds {values}: a share outside 0 to 100% with `unit: {meaning}`. Correct soil.unit"
        )
    elif table:
        cause = f"holds the units {values}, which {table} lacks. Give the table of its HWSD version"
    else:
        cause = f"holds the classes {values}, which soil.shares lacks. List mineral soil with 0"
    return f"{cause}, or set soil.nodata if that means no data."
