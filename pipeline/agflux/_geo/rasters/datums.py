"""Warning of a map whose datum PROJ cannot shift to WGS84, and finding the systems it may mean."""

from contextlib import suppress
from functools import lru_cache

import numpy as np
from pyproj import CRS, Geod, Transformer
from pyproj.database import query_crs_info
from pyproj.enums import PJType
from pyproj.exceptions import ProjError

from agflux._geo.rasters import projection
from agflux._warnings import RunWarning, Severity

# Ellipsoids centred on the Earth need no shift. These are the semi-major axes of WGS84, which
# GRS80 and others share to within the tolerance, and of Hughes 1980, which polar grids use.
_CENTRED_AXES_M = 6_378_137, 6_378_273
_AXIS_TOLERANCE_M = 3
# Shifts are mostly a few hundred metres, so they matter little to larger pixels.
_COARSE_PIXEL_M = 500
_MOST_NAMED = 3


def needs_shift(crs: CRS) -> bool:
    """Whether the ellipsoid is a local one. A sphere's latitudes are by habit those of WGS84."""
    ellipsoid = crs.ellipsoid
    if ellipsoid is None or ellipsoid.semi_major_metre == ellipsoid.semi_minor_metre:
        return False
    return all(abs(ellipsoid.semi_major_metre - a) > _AXIS_TOLERANCE_M for a in _CENTRED_AXES_M)


def datum_notes(
    crs: str, x: float, y: float, *, pixel: float = 0, name: str, key: str
) -> tuple[RunWarning, ...]:
    """A warning if the place is transformed with no shift. `pixel` is in the system's own unit."""
    system = CRS(crs)
    if not needs_shift(system):
        return ()
    place, is_ballpark = _transformed(crs, x, y)
    if not is_ballpark or not np.isfinite(place).all():
        return ()
    assert system.datum
    assert system.ellipsoid
    fitting = [
        f"{code} ({title}, which moves it by {shift_m:,.0f} m)"
        for code, title, shift_m in _candidates(crs, x, y, place)
    ]
    remedy = (
        f"Set {key}.crs to the system that it was drawn in, which may be {' or '.join(fitting)}."
        if fitting
        else f"Set {key}.crs to the EPSG code of the system that it was drawn in, or to a PROJ "
        "string with the shift, as +towgs84=DX,DY,DZ in metres."
    )
    text = (
        f"no shift to WGS84 is known there for its datum, '{system.datum.name}', on the ellipsoid "
        f"{system.ellipsoid.name}. None was applied, so it may lie hundreds of metres off. {remedy}"
    )
    coarse = pixel * projection.unit_m(system) >= _COARSE_PIXEL_M
    return (
        RunWarning("datum-not-shifted", text, Severity.MINOR if coarse else Severity.GRAVE, name),
    )


def _transformed(crs: str, x: float, y: float) -> tuple[tuple[float, float], bool]:
    """The place in WGS84, and whether PROJ took its "ballpark" way, which shifts nothing."""
    operation: Transformer = projection.to_wgs84(crs)
    place = operation.transform(x, y)
    # This fails for some transformers that have only one operation to choose from.
    with suppress(ProjError):
        operation = operation.get_last_used_operation()
    steps = operation.operations or ()
    ballpark = any(step.has_ballpark_transformation for step in steps)
    return place, ballpark if steps else operation.name == "noop" and operation.accuracy < 0


def _candidates(
    crs: str, x: float, y: float, place: tuple[float, float]
) -> list[tuple[str, str, float]]:
    """Systems of the same projection and ellipsoid that are used there, and have a shift."""
    found = []
    for code in _lookalikes(crs):
        system = CRS(code)
        if system.area_of_use is None:
            continue
        west, south, east, north = system.area_of_use.bounds
        if south <= place[1] <= north and (place[0] - west) % 360 <= (east - west) % 360:
            shifted, is_ballpark = _transformed(code, x, y)
            if not is_ballpark:
                found.append((code, system.name, Geod(ellps="WGS84").inv(*place, *shifted)[2]))
    return found[:_MOST_NAMED]


@lru_cache(maxsize=8)
def _lookalikes(crs: str) -> list[str]:
    """The EPSG systems that differ from this one in their datum alone."""
    if (system := CRS(crs)).is_geographic:
        # PROJ would identify these by their names and the order of their axes.
        known = query_crs_info("EPSG", PJType.GEOGRAPHIC_2D_CRS)
        codes = (f"EPSG:{about.code}" for about in known)
        return [code for code in codes if _figure(CRS(code)) == _figure(system)]
    # PROJ gives under 50 to a system that has only a like name.
    return [f"EPSG:{match.code}" for match in system.list_authority("EPSG", min_confidence=50)]


def _figure(crs: CRS) -> tuple[int, ...]:
    """The ellipsoid's axes, the prime meridian and the unit, rounded for comparison."""
    if not (crs.ellipsoid and crs.prime_meridian):
        return ()
    axes = crs.ellipsoid.semi_major_metre, crs.ellipsoid.semi_minor_metre
    return tuple(map(round, (*axes, crs.prime_meridian.longitude, projection.unit_m(crs))))
