"""Rasters with named dimensions: NetCDF and Zarr."""

import threading
import warnings
from collections.abc import Iterator, Sequence
from contextlib import ExitStack, contextmanager
from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import NDArray

from agflux._catalog.schema import RasterFile
from agflux._errors import InputError, some
from agflux._geo.rasters import bucket, categories, cf, classic, dating, placement
from agflux._geo.rasters.raster import Raster, Read, Stated, nodata_values
from agflux._io.files import inputs, urls
from agflux._io.files.remote import RemoteFile
from agflux._warnings import RunWarning

if TYPE_CHECKING:
    import xarray as xr

_ENGINES = {"hdf5": "h5netcdf", "zarr": "zarr"}
_NODATA_ATTRS = ("_FillValue", "missing_value", "nodata", "nodatavals")
# What NetCDF gives to unwritten values of a variable with no _FillValue. Bytes may use their whole
# range, and the fill of floats is no data in any format.
_DEFAULT_FILLS = {
    "int16": -(2**15) + 1,
    "int32": -(2**31) + 1,
    "int64": -(2**63) + 2,
    "uint16": 2**16 - 1,
    "uint32": 2**32 - 1,
    "uint64": 2**64 - 2,
}
# Warnings are filtered for the whole process.
_QUIET = threading.Lock()


def describe(
    path: str,
    format: Any,
    failures: list[Exception],
    file: RasterFile,
    *,
    key: str,
    fingerprint: str,
    by_centre: bool,
) -> Raster:
    name = urls.display(file.path)
    with _QUIET, warnings.catch_warnings(action="ignore"), ExitStack() as stack:
        handle = _handle(path, format, failures, stack)
        variables, attrs = _contents(handle, format, stack)
        variable = _variable(variables, file, key)
        array = variables[variable]
        roles = _roles(variables, variable, name, key)
        dims = dict(zip(roles, array.dims, strict=True))
        frame = cf.frame(variables, array, dims, file_attrs=attrs, crs=file.crs, name=name, key=key)
        chunks = array.encoding.get("preferred_chunks") or {dims["y"]: 1}
        tall, wide = (int(chunks.get(dims[role], array.sizes[dims[role]])) for role in "yx")
        stored = array.dtype.newbyteorder("=")
        unsigned = stored.kind == "i" and str(array.attrs.get("_Unsigned")).lower() == "true"
        dtype = np.dtype(f"u{stored.itemsize}") if unsigned else stored
        years = dating.years(dating.axis_clues(variables, array, roles), file)
        if not years and "b" not in dims:
            years = dating.lone_year(dating.scalar_clues(variables), file)
        notes = placement.frame_notes(frame, from_catalog=bool(file.crs), name=name, key=key)
        return Raster(
            url=file.path,
            key=key,
            fingerprint=fingerprint,
            format=format,
            nodata=nodata_values(*_nodata(array, dtype, unsigned), file.nodata),
            bands=array.sizes[dims["b"]] if "b" in dims else 1,
            # By way of text, so that a float32 0.01 stays 0.01.
            scale=float(str(array.attrs.get("scale_factor", 1))),
            offset=float(str(array.attrs.get("add_offset", 0))),
            valid=_valid(array, dtype, unsigned),
            years=years,
            notes=notes + (_absent_chunks(handle, variable, name) if format == "zarr" else ()),
            units=str(array.attrs.get("units", "")),
            stated=Stated(
                band_names=(variable,),
                unit=str(array.attrs.get("units", "")),
                fill=None if format == "zarr" else _default_fill(array, dtype, unsigned),
                categories=categories.of_flags(array.attrs, dtype),
            ),
            variable=variable,
            dimensions=roles,
            **placement.placed(
                frame, (tall, wide), dtype=dtype.name, by_centre=by_centre, name=name, key=key
            ),
        )


@contextmanager
def reader(
    path: str, raster: Raster, failures: list[Exception], cache_bytes: int
) -> Iterator[Read]:
    """Read through the format's own library, which opens a file many times faster than xarray."""
    with ExitStack() as stack:
        handle = _handle(path, raster.format, failures, stack)
        if raster.format == "hdf5":
            import h5py

            file = h5py.File(handle, "r", locking=False, rdcc_nbytes=cache_bytes, rdcc_nslots=10007)
            array = stack.enter_context(file)[raster.variable]
        elif raster.format == "zarr":
            import zarr

            array = zarr.open_array(handle, path=raster.variable, mode="r")
        else:
            array = classic.read(handle)[0][raster.variable].values
        kept = [role for role in raster.dimensions if role != "0"]
        order = [kept.index(role) for role in "byx" if role in kept]

        def read(bands: Sequence[int], rows: slice, columns: slice) -> NDArray:
            span = slice(min(bands), max(bands) + 1)
            index = {"b": span, "y": rows, "x": columns, "0": 0}
            values = np.asarray(array[tuple(index[role] for role in raster.dimensions)])
            values = values.transpose(order)
            values = values[np.subtract(bands, span.start)] if "b" in kept else values[None]
            values = values.astype(values.dtype.newbyteorder("="), copy=raster.format == "netcdf3")
            return values.view(raster.stored or raster.dtype)

        yield read


def _handle(path: str, format: str, failures: list[Exception], stack: ExitStack) -> Any:
    if not urls.scheme(path):
        return path
    if format == "zarr":
        return bucket.zarr_store(path)
    return stack.enter_context(
        RemoteFile(path, inputs.files(path)[urls.basename(path)]["size"], failures)
    )


def _contents(handle: Any, format: str, stack: ExitStack) -> tuple[cf.Variables, dict[str, Any]]:
    """Undecoded: xarray would widen classes to floats, and valid_min misleads on signed bytes."""
    import xarray as xr

    if format == "netcdf3":
        arrays, attrs = classic.read(handle)
        return {name: xr.Variable(a.dims, a.values, a.attrs) for name, a in arrays.items()}, attrs
    cube = stack.enter_context(
        xr.open_dataset(
            handle, engine=_ENGINES[format], decode_cf=False, create_default_indexes=False
        )
    )
    return {str(name): variable for name, variable in cube.variables.items()}, cube.attrs


def _variable(variables: cf.Variables, file: RasterFile, key: str) -> str:
    coordinates = {
        name for v in variables.values() for name in str(v.attrs.get("coordinates", "")).split()
    }
    maps = [
        name
        for name, array in variables.items()
        if {"x", "y"} <= {cf.role(variables, array, dim) for dim in array.dims}
    ]
    wanted = file.variable or file.usual_variable
    fitting = [wanted] if wanted in maps else [n for n in maps if n.lower() == wanted.lower()]
    if len(fitting) == 1:
        return fitting[0]
    maps = [name for name in maps if name not in coordinates]
    if len(maps) == 1 and not file.variable:
        return maps[0]
    name = urls.display(file.path)
    if not maps:
        raise InputError(
            f"{name}: has no variable over a regular grid of longitude and latitude, or x and y. "
            "Give its axes those names, or export the map as a GeoTIFF."
        )
    cause = f"has no variable '{file.variable}'" if file.variable else "holds several maps"
    raise InputError(f"{name}: {cause}. Set {key}.variable to one of {some(maps)}.")


def _roles(variables: cf.Variables, variable: str, name: str, key: str) -> str:
    array = variables[variable]
    roles = "".join(
        cf.role(variables, array, dim) or ("0" if size == 1 else "b")
        for dim, size in array.sizes.items()
    )
    if any(roles.count(role) > 1 for role in "byx"):
        raise InputError(
            f"{name}: '{variable}' has the dimensions {some(array.dims)}. "
            f"Save one map per file, or set {key}.variable to another."
        )
    if "b" in roles and (dim := str(array.dims[roles.index("b")])) in variables:
        series = variables[dim].values
        if series.dtype.kind in "iuf" and (series[1:] <= series[:-1]).any():
            raise InputError(f"{name}: its maps are not in order of time. Sort and save it again.")
    return roles


def _nodata(array: "xr.Variable", dtype: np.dtype, unsigned: bool) -> list[float]:
    tags = [array.attrs[tag] for tag in _NODATA_ATTRS if tag in array.attrs]
    values = [float(value) for tag in tags for value in np.ravel(tag) if value is not None]
    return [value % 256**dtype.itemsize if unsigned else value for value in values]


def _default_fill(array: "xr.Variable", dtype: np.dtype, unsigned: bool) -> int | None:
    fill = None if "_FillValue" in array.attrs else _DEFAULT_FILLS.get(array.dtype.name)
    return fill % 256**dtype.itemsize if fill and unsigned else fill


def _valid(
    array: "xr.Variable", dtype: np.dtype, unsigned: bool
) -> tuple[float | None, float | None]:
    attrs = array.attrs
    low, high = attrs.get("valid_range", (attrs.get("valid_min"), attrs.get("valid_max")))
    # Some files state the range of the unpacked values, against the convention.
    if "scale_factor" in attrs and any(isinstance(end, float | np.floating) for end in (low, high)):
        return None, None
    wrap = 256**dtype.itemsize if unsigned else 0
    low, high = (end if end is None else float(end) + wrap * bool(end < 0) for end in (low, high))
    return low, high


def _absent_chunks(store: Any, variable: str, name: str) -> tuple[RunWarning, ...]:
    import zarr

    array = zarr.open_array(store, path=variable, mode="r")
    if not (absent := array.nchunks - array.nchunks_initialized):
        return ()
    text = (
        f"{absent:,} of its {array.nchunks:,} chunks are absent, and read as "
        f"{array.fill_value}. That is right if they were empty; if they are lost, copy it again."
    )
    return (RunWarning("chunks-absent", text, file=name),)
