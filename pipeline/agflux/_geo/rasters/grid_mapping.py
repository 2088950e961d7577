"""The coordinate system that a NetCDF or Zarr grid mapping states."""

from contextlib import suppress
from typing import Any

import numpy as np
from numpy.typing import NDArray
from pyproj import CRS, Geod
from pyproj.exceptions import ProjError

from agflux._errors import InputError, some
from agflux._geo.rasters import datums, projection
from agflux._geo.rasters.placement import Frame
from agflux._warnings import RunWarning, Severity

# Where writers other than CF's put a coordinate system.
_CRS_ATTRS = (
    *("crs_wkt", "spatial_ref", "wkt", "esri_pe_string", "proj4", "proj4text", "proj4string"),
    *("proj4_params", "epsg_code", "proj:wkt2", "proj:code", "proj:epsg", "_CRS", "crs"),
)
# Writers mix up these names. pyproj knows one for each projection, and takes a default for it.
_LONGITUDES = (
    *("longitude_of_central_meridian", "longitude_of_projection_origin"),
    "straight_vertical_longitude_from_pole",
)
_SCALES = "scale_factor_at_central_meridian", "scale_factor_at_projection_origin"
_PARAMETERS = (*_LONGITUDES, *_SCALES, "latitude_of_projection_origin", "standard_parallel")
_CONICS = "lambert_conformal_conic", "albers_conical_equal_area"
# Listed longitudes and latitudes may be on the map's own datum, and so this far from WGS84's.
_DATUM_SHIFT_M = 500


def stated_crs(
    mapping: dict[str, Any], attrs: dict[str, Any], metres: float, name: str, key: str
) -> tuple[str | None, tuple[RunWarning, ...]]:
    """The system, if any, and warnings. `metres` is the unit of the coordinates, or 0."""
    kind = mapping.get("grid_mapping_name")
    texts = [source[a] for source in (mapping, attrs) for a in _CRS_ATTRS if a in source]
    # CF's parameters outrank all but the mapping's own text.
    if texts and (kind is None or any(attr in mapping for attr in _CRS_ATTRS)):
        text = texts[0].get("wkt", "") if isinstance(texts[0], dict) else texts[0]
        return projection.parse_crs(str(text), name, key), ()
    if kind is None:
        return None, ()
    if kind == "latitude_longitude" and not _has_own_datum(mapping):
        return projection.WGS84, ()
    # CF gives the false origin in the unit of the coordinates; PROJ takes it as metres.
    origin = {a: mapping[a] * (metres or 1) for a in mapping if a.startswith("false_")}
    if (system := _rio(_completed(mapping) | origin).crs) is None:
        raise InputError(
            f"{name}: its grid mapping '{kind}' is unknown, or lacks a parameter. "
            f"Set {key}.crs, as in EPSG:3035."
        )
    crs = projection.parse_crs(system.to_wkt(version="WKT2_2019"), name, key)
    if not (unused := _unused(mapping, CRS(crs))):
        return crs, ()
    text = (
        f"its grid mapping '{kind}' was read without {some(unused)}. If that is part of its "
        f"projection, the map is misplaced: set {key}.crs to an EPSG code or a PROJ string."
    )
    return crs, (RunWarning("grid-mapping-parameter-unused", text, Severity.GRAVE, name),)


def transform(mapping: dict[str, Any]) -> tuple[float, ...]:
    return tuple(_rio(mapping).transform())[:6]


def mismatch_notes(
    frame: Frame, lon: NDArray, lat: NDArray, *, name: str, key: str
) -> tuple[RunWarning, ...]:
    """A warning unless the frame puts its corner pixels where the file's own list of them does."""
    a, _, c, _, e, f = frame.transform
    column, row = np.meshgrid([0.5, frame.shape[1] - 0.5], [0.5, frame.shape[0] - 0.5])
    placed = projection.to_wgs84(frame.crs).transform(c + a * column, f + e * row)
    listed = (np.abs(lon) <= 360) & (np.abs(lat) <= 90)
    apart_m = np.nan_to_num(Geod(ellps="WGS84").inv(*placed, lon, lat)[2])[listed].max(initial=0)
    if apart_m <= max(np.hypot(a, e) * projection.unit_m(CRS(frame.crs)), _DATUM_SHIFT_M):
        return ()
    text = (
        f"its coordinate system puts pixels up to {apart_m / 1000:,.1f} km from the longitudes and "
        f"latitudes that it lists for them. The system was followed. If the list is right, set "
        f"{key}.crs to the right system, with its ellipsoid or radius."
    )
    return (RunWarning("grid-mapping-mismatch", text, Severity.GRAVE, name),)


def _has_own_datum(mapping: dict[str, Any]) -> bool:
    if mapping.get("longitude_of_prime_meridian") or "towgs84" in mapping:
        return True
    with suppress(ProjError):
        return datums.needs_shift(CRS.from_cf(mapping))
    return False


def _completed(mapping: dict[str, Any]) -> dict[str, Any]:
    """The mapping, spelled so that pyproj takes all its parameters."""
    kind, mapping = mapping["grid_mapping_name"], dict(mapping)
    # For a cylinder, a scale at the origin would displace the standard parallel.
    for names in (_LONGITUDES, _SCALES * ("standard_parallel" not in mapping)):
        if given := [mapping[name] for name in names if name in mapping]:
            mapping = dict.fromkeys(names, given[0]) | mapping
    parallels = _numbers(mapping.get("standard_parallel"))
    if kind in _CONICS and len(parallels) == 1:
        # With one parallel, pyproj puts Lambert's origin on it, and Albers' second on the equator.
        origin = _numbers(mapping.get("latitude_of_projection_origin", parallels))
        if kind == "albers_conical_equal_area" or origin != parallels:
            mapping["standard_parallel"] = parallels * 2
    return mapping


def _unused(mapping: dict[str, Any], crs: CRS) -> list[str]:
    """Parameters that the system lacks. Those of 0, a scale of 1 and a pole need not be in it."""
    operation = (crs.source_crs if crs.is_bound and crs.source_crs else crs).coordinate_operation
    # pyproj types a parameter's value as text, though it is a number.
    values: list[Any] = [parameter.value for parameter in (operation.params if operation else ())]
    used = np.array([0, 1, 90, -90, *(value for value in values if not isinstance(value, str))])
    return [
        f"{name} = {value:g}"
        for name in _PARAMETERS
        for value in _numbers(mapping.get(name))
        if not np.isclose(value, used).any()
    ]


def _numbers(value: Any) -> list[float]:
    """An attribute's numbers, also if they are text. None of them, if it is anything else."""
    with suppress(ValueError, TypeError):
        return [float(n) for n in (value.split(",") if isinstance(value, str) else np.ravel(value))]
    return []


def _rio(mapping: dict[str, Any]) -> Any:
    """rioxarray's view of an array with this mapping alone, so that it reads no pixel or axis."""
    import rioxarray  # noqa: F401
    import xarray as xr

    return xr.DataArray(np.zeros((1, 1)), {"spatial_ref": ((), 0, mapping)}, ("y", "x")).rio
