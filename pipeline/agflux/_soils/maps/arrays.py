"""A release's maps as a lazy xarray dataset."""

from dataclasses import dataclass
from functools import partial
from itertools import pairwise
from typing import TYPE_CHECKING, Any
from uuid import uuid4

import numpy as np
from numpy.typing import NDArray
from pyproj import CRS

from agflux._geo.cog import Band
from agflux._geo.grid import Belt, Window, belts, latitude, longitude
from agflux._geo.pixel_grid import PixelGrid
from agflux._soils.maps.pixels import PixelReader
from agflux._soils.maps.release import MapSet, explaining_damage
from agflux._soils.maps.stored import Squares, StoredMap
from agflux._soils.maps.variables import CellMaps, Variable, places_in

if TYPE_CHECKING:
    import xarray as xr

_CHUNK_PIXELS = 1024
_LATITUDE = {"standard_name": "latitude", "units": "degrees_north"}
_LONGITUDE = {"standard_name": "longitude", "units": "degrees_east"}


@dataclass(frozen=True)
class _Chunk:
    shape: tuple[int, int]
    # The cells or pixels with organic soil, and their rows and columns in the chunk.
    squares: Squares | None
    places: tuple[NDArray, ...]


def dataset(maps: MapSet) -> "xr.Dataset":
    """Dask has a chunk for each belt of cells, or each window of pixels."""
    import dask.array
    import xarray as xr

    grid, stored = maps.grid, maps.of_year.stored
    if grid:
        edges = [[*range(0, side, _CHUNK_PIXELS), side] for side in grid.shape]
    else:
        extent = stored.extent
        tops = [max(belt.window.top - extent.top, 0) for belt in belts(extent, stored.tile)]
        edges = [[*tops, extent.shape[0]], [0, extent.shape[1]]]
    chunks = tuple(tuple(b - a for a, b in pairwise(side)) for side in edges)
    # Top, bottom, left and right of each chunk. Dask hands a task one of these.
    boxes = np.array([[(*r, *c) for c in pairwise(edges[1])] for r in pairwise(edges[0])])
    windows = dask.array.from_array(boxes, (1, 1, 4))
    coordinates = _pixel_coordinates(grid) if grid else _cell_coordinates(stored.extent)
    arrays = {}
    for source, variables in maps.groups.items():
        reader = PixelReader(source.stored, grid) if grid else source.stored
        # Variables that are computed together share one reading of each chunk. Names are given,
        # or Dask would hash all the arguments to make them.
        found = windows.map_blocks(
            partial(_read, reader),
            name=f"read-{uuid4().hex}",
            drop_axis=2,
            meta=np.empty((0, 0), object),
        )
        for name, variable in variables.items():
            meta = np.empty((0, 0), np.uint8 if variable.classes else np.float32)
            dense = found.map_blocks(
                partial(_dense, source, variable),
                name=f"{name}-{uuid4().hex}",
                chunks=chunks,
                meta=meta,
            )
            arrays[name] = list(coordinates)[:2], dense, _attributes(maps, source, variable)
    # NetCDF has no true and false.
    tags = maps.tags(maps.of_year) | {"synthetic": str(maps.of_year.manifest.synthetic)}
    return xr.Dataset(arrays, coordinates, tags)


def _read(reader: PixelReader | StoredMap, box: NDArray) -> _Chunk:
    top, bottom, left, right = box.ravel().tolist()
    shape = bottom - top, right - left
    with explaining_damage():
        if isinstance(reader, PixelReader):
            pixels = reader.read(top, left, shape)
            return _Chunk(shape, pixels, (pixels.rows, pixels.columns))
        extent = reader.extent
        window = Window(extent.top + top, extent.top + bottom, extent.left, extent.right)
        if (belt := Belt(window.top // reader.tile, reader.tile)) not in reader.belts:
            return _Chunk(shape, None, ())
        squares = reader.squares(belt)
        return _Chunk(shape, squares, places_in(window, squares))


def _dense(source: CellMaps, variable: Variable, chunk: _Chunk) -> NDArray:
    values = Band("", "", {}, variable.classes).empty(chunk.shape)
    if squares := chunk.squares:
        values[chunk.places] = source.values(variable, squares, source.organic_ha(squares))
    return values


def _attributes(maps: MapSet, source: CellMaps, variable: Variable) -> dict[str, Any]:
    marks = {"long_name": maps.description(source, variable), "grid_mapping": "spatial_ref"}
    if not variable.classes:
        return marks | {"units": variable.units}
    names = (name.lower().replace(" ", "_") for name, _ in variable.classes.values())
    codes = np.array(list(variable.classes), np.uint8)
    return marks | {"flag_values": codes, "flag_meanings": " ".join(names), "_FillValue": 0}


def _cell_coordinates(extent: Window) -> dict[str, Any]:
    return {
        "lat": ("lat", latitude(extent.rows + 0.5), _LATITUDE),
        "lon": ("lon", longitude(np.arange(extent.left, extent.right) + 0.5), _LONGITUDE),
        "spatial_ref": ((), 0, CRS("EPSG:4326").to_cf()),
    }


def _pixel_coordinates(grid: PixelGrid) -> dict[str, Any]:
    crs, (height, width) = grid.projection.crs, grid.shape
    axes = {axis["axis"]: axis for axis in crs.cs_to_cf()}
    return {
        "y": ("y", (grid.north - np.arange(height) - 0.5) * grid.size, axes.get("Y", {})),
        "x": ("x", (grid.west + np.arange(width) + 0.5) * grid.size, axes.get("X", {})),
        "spatial_ref": ((), 0, crs.to_cf()),
    }
