"""Where the pixels of a NetCDF or Zarr variable lie, by the CF conventions and common habit."""

import re
from collections.abc import Hashable, Mapping
from dataclasses import replace
from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import NDArray
from pyproj import CRS

from agflux._errors import InputError
from agflux._geo.rasters import grid_mapping, projection
from agflux._geo.rasters.placement import Frame
from agflux._warnings import RunWarning

if TYPE_CHECKING:
    import xarray as xr

Variables = Mapping[str, "xr.Variable"]

_DEGREES = {"y": r"degrees?[_ ]?n(orth)?", "x": r"degrees?[_ ]?e(ast)?"}
_GEOGRAPHIC = {"y": r"lat|latitude", "x": r"lon|long|longitude"}
_PROJECTED = {
    "y": r"y|northing|projection_y_coordinate|rlat|grid_latitude",
    "x": r"x|easting|projection_x_coordinate|rlon|grid_longitude",
}
_METRES = {"m|met(er|re)s?": 1.0, "km|kilomet(er|re)s?": 1000.0, "ft|foot|feet": 0.3048}
# Coordinates may stray this far, in pixels, from even spacing; float32 ones do.
_UNEVEN = 0.1
# Bounds that move a pixel by less than this share of it say what its centre said.
_SAME_PIXEL = 0.01


def coordinate(variables: Variables, dim: Hashable) -> tuple[str, str] | None:
    """The role of a dimension, x or y, and the variable that gives its positions."""
    names = sorted((n for n, v in variables.items() if v.dims == (dim,)), key=lambda n: n != dim)
    for is_marked in (_is_geographic, _is_projected):
        for name in names:
            for role in "yx":
                if is_marked(name, variables[name], role):
                    return role, name
    return None


def _marks(name: str, variable: "xr.Variable") -> list[str]:
    marks = (variable.attrs.get(attr) for attr in ("axis", "standard_name", "_CoordinateAxisType"))
    return [str(mark).lower() for mark in (name, *marks)]


def _is_geographic(name: str, variable: "xr.Variable", role: str) -> bool:
    units = str(variable.attrs.get("units", "")).strip().lower()
    # Units outrank names.
    if any(re.fullmatch(pattern, units) for pattern in _DEGREES.values()):
        return bool(re.fullmatch(_DEGREES[role], units))
    return any(re.fullmatch(_GEOGRAPHIC[role], mark) for mark in _marks(name, variable))


def _is_projected(name: str, variable: "xr.Variable", role: str) -> bool:
    return any(re.fullmatch(_PROJECTED[role], mark) for mark in _marks(name, variable))


def role(variables: Variables, array: "xr.Variable", dim: Hashable) -> str | None:
    if axis := coordinate(variables, dim):
        return axis[0]
    # A rotated grid has a transform in place of coordinates.
    return str(dim) if dim in ("x", "y") and "GeoTransform" in _mapping(variables, array) else None


def numbers(variable: "xr.Variable") -> NDArray:
    values, attrs = np.asarray(variable.values), variable.attrs
    values = values.astype(values.dtype.newbyteorder("="))
    if "scale_factor" in attrs or "add_offset" in attrs:
        scale, offset = (
            float(str(attrs.get(*a))) for a in (("scale_factor", 1), ("add_offset", 0))
        )
        return values * scale + offset
    return values


def bounds(variables: Variables, name: str) -> NDArray | None:
    """The two ends of each step of a coordinate, if the file has kept them."""
    variable = variables[name]
    for other in (str(variable.attrs.get("bounds")), f"{name}_bnds", f"{name}_bounds"):
        if other in variables:
            ends = variables[other].transpose(..., *variable.dims, missing_dims="ignore")
            if ends.ndim > variable.ndim and ends.shape[-1 - variable.ndim] == 2:
                # Joining files may have repeated the bounds for every time.
                return numbers(ends).reshape(-1, 2, variable.size)[0].T
    return None


def frame(
    variables: Variables,
    array: "xr.Variable",
    dims: dict[str, Hashable],
    *,
    file_attrs: Mapping[str, Any],
    crs: str | None,
    name: str,
    key: str,
) -> Frame:
    """`dims` has the dimensions y and x, and `crs` is the catalog's."""
    shape = array.sizes[dims["y"]], array.sizes[dims["x"]]
    mapping = _mapping(variables, array)
    axes = {r: axis[1] for r in "yx" if (axis := coordinate(variables, dims[r]))}
    units = {str(variables[axis].attrs.get("units", "")).strip().lower() for axis in axes.values()}
    metres = next((m for names, m in _METRES.items() for u in units if re.fullmatch(names, u)), 0)
    degrees = not metres and any(_is_geographic(a, variables[a], r) for r, a in axes.items())
    notes: tuple[RunWarning, ...] = ()
    if crs:
        crs = projection.parse_crs(crs, name, key)
    elif not degrees or "grid_mapping" in array.attrs:
        crs, notes = grid_mapping.stated_crs(
            mapping, {**file_attrs, **array.attrs}, metres, name, key
        )
        if crs and degrees and CRS(crs).is_projected and _could_be_degrees(variables, axes):
            raise InputError(
                f"{name}: its coordinates are named as degrees, but its grid mapping is "
                f"projected. Set {key}.crs to the right one, as in EPSG:4326."
            )
    if not crs and (metres or (not degrees and _has_other_degrees(variables, axes))):
        raise projection.not_degrees(name, key)
    system = CRS(crs or projection.WGS84)
    if len(axes) < 2:
        return Frame.of(crs or projection.WGS84, grid_mapping.transform(mapping), shape)
    scale = 1.0
    if metres and system.is_projected:
        scale = metres / system.axis_info[0].unit_conversion_factor
        # Feet are the system's own, of whichever kind.
        scale = 1.0 if abs(scale - 1) < 1e-4 else scale
    y, x = (_edges(variables, axes[r], system.is_geographic, scale, name) for r in "yx")
    found = Frame(crs or projection.WGS84, x, y, shape)
    if crs and (listed := _corner_degrees(variables, dims)):
        notes += grid_mapping.mismatch_notes(found, *listed, name=name, key=key)
    return replace(found, notes=notes)


def _could_be_degrees(variables: Variables, axes: dict[str, str]) -> bool:
    return all(np.abs(numbers(variables[axis])).max() <= 360 for axis in axes.values())


def _has_other_degrees(variables: Variables, axes: dict[str, str]) -> bool:
    """Whether x and y are a rotated pole's, or differ from the longitudes and latitudes."""
    for axis_role, axis in axes.items():
        if any(re.match("rl|grid_", mark) for mark in _marks(axis, variables[axis])):
            return True
        for name, variable in variables.items():
            if variable.ndim == 2 and _is_geographic(name, variable, axis_role):
                return bool(abs(variable - variables[axis]).max() > 1e-4)
    return False


def _mapping(variables: Variables, array: "xr.Variable") -> dict[str, Any]:
    # CF also allows "crs: x y other: lat lon".
    named = re.split(r"[:\s]", str(array.attrs.get("grid_mapping", "")).strip())[0]
    names = [name for name in (named, "spatial_ref", "crs") if name in variables]
    return dict(variables[names[0]].attrs) if names else {}


def _corner_degrees(variables: Variables, dims: dict[str, Hashable]) -> list[NDArray]:
    """The longitudes and latitudes of the four corner pixels, if the file lists each pixel's."""
    order = dims["y"], dims["x"]
    found = {
        role: numbers(variable.isel({dim: [0, -1] for dim in order}).transpose(*order))
        for name, variable in variables.items()
        for role in "xy"
        if set(variable.dims) == set(order) and _is_geographic(name, variable, role)
    }
    return [found["x"], found["y"]] if len(found) == 2 else []


def _edges(
    variables: Variables, axis: str, degrees: bool, scale: float, name: str
) -> tuple[float, float]:
    stored, ends = numbers(variables[axis]), bounds(variables, axis)
    centres = stored.astype(np.float64)
    if len(centres) == 1 and ends is not None:
        return float(ends.min()) * scale, float(ends.max()) * scale
    # Longitudes may jump from 180 to -180 within the file.
    degrees = degrees and bool(np.abs(centres).max() <= 360)
    centres = np.unwrap(centres, period=360) if degrees else centres
    step = (centres[-1] - centres[0]) / max(len(centres) - 1, 1)
    even = np.linspace(centres[0], centres[-1], len(centres))
    if not np.abs(centres - even).max() < _UNEVEN * abs(step):
        raise InputError(
            f"{name}: its coordinates are not evenly spaced, or too few to give a pixel size. "
            "Regrid it to even steps, or export it as a GeoTIFF."
        )
    if ends is not None:
        offsets = ends - centres[:, None]
        offsets = (offsets + 180) % 360 - 180 if degrees else offsets
        # The median, because bounds stop at the poles.
        shift = float(np.median(offsets.mean(axis=1)))
        if not abs(shift) <= (0.5 + _UNEVEN) * abs(step):
            raise InputError(
                f"{name}: the coordinates '{axis}' lie outside their own bounds. "
                "Correct whichever is wrong, or remove the bounds if it is those."
            )
        rounding = max(float(np.spacing(np.abs(values).max())) for values in (stored, ends))
        if abs(shift) > max(_SAME_PIXEL * abs(step), 2 * rounding):
            centres = centres + shift
    return float(centres[0] - step / 2) * scale, float(centres[-1] + step / 2) * scale
