"""The maps of a published release: as GeoTIFFs, or as a dataset."""

from collections.abc import Iterator
from contextlib import contextmanager
from typing import TYPE_CHECKING

import numpy as np
from numpy.typing import NDArray

from agflux._catalog.years import spans
from agflux._errors import InputError, RunError
from agflux._geo import cog
from agflux._geo.grid import COLUMNS, Belt, Window, belts, latitude, longitude
from agflux._io.files import urls
from agflux._progress import progress
from agflux._release.reader import Release, domain_manifest, manifest_of
from agflux._release.record import SoilsManifest
from agflux._soils.maps.stored import Squares, stratified_layer
from agflux._soils.maps.variables import CellMaps, cell_maps
from agflux._store import root
from agflux._store.layers import DamageError, StoreLayer

if TYPE_CHECKING:
    import xarray as xr


def write_maps(release: Release, year: int, to: str, store: str | None = None) -> list[str]:
    """Write the maps of one year, and give their locations."""
    with _explaining_damage():
        maps = _open(release, year, store)
        by_belt = [maps.stored.squares(belt) for belt in maps.stored.belts]
    extent = maps.stored.extent
    places, written = [_place(squares, extent) for squares in by_belt], []
    with progress("Writing maps", len(maps.variables)) as advance:
        for name, variable in maps.variables.items():
            written.append(urls.join(to, f"{name}_{year}.tif" if variable.year else f"{name}.tif"))
            cells = (
                (*place, maps.values(name, squares))
                for place, squares in zip(places, by_belt, strict=True)
            )
            description = _description(release, maps, name)
            cog.write(
                written[-1], extent, cells, description, variable.units, _tags(release, year, maps)
            )
            advance(1)
    return written


def dataset(release: Release, year: int, store: str | None = None) -> "xr.Dataset":
    """The maps of one year as a lazy dataset, with one Dask chunk for each belt."""
    import dask
    import dask.array
    import xarray as xr
    from pyproj import CRS

    with _explaining_damage():
        maps = _open(release, year, store)
    extent = maps.stored.extent
    # Wrapped once, or Dask would search it for tasks again for every chunk.
    shared = dask.delayed(maps, traverse=False)
    spans_of_belts = {belt: belt.window.cut_to(extent) for belt in belts(extent, maps.stored.tile)}
    variables = {}
    for name, variable in maps.variables.items():
        chunks = [
            dask.array.from_delayed(
                dask.delayed(_dense)(
                    shared, name, belt.index, (rows.top, rows.bottom, extent.left, extent.right)
                ),
                (rows.shape[0], extent.shape[1]),
                np.float32,
            )
            for belt, rows in spans_of_belts.items()
        ]
        marks = {
            "long_name": _description(release, maps, name),
            "units": variable.units,
            "grid_mapping": "spatial_ref",
        }
        variables[name] = ("lat", "lon"), dask.array.concatenate(chunks), marks
    east = longitude(np.arange(extent.left, extent.right) + 0.5)
    coordinates = {
        "lat": (
            "lat",
            latitude(extent.rows + 0.5),
            {"standard_name": "latitude", "units": "degrees_north"},
        ),
        "lon": ("lon", east, {"standard_name": "longitude", "units": "degrees_east"}),
        "spatial_ref": ((), 0, CRS("EPSG:4326").to_cf()),
    }
    # NetCDF has no true and false.
    tags = _tags(release, year, maps) | {"synthetic": str(manifest_of(release).synthetic)}
    return xr.Dataset(variables, coordinates, tags)


def _dense(
    maps: CellMaps, name: str, index: int, edges: tuple[int, int, int, int]
) -> NDArray[np.float32]:
    belt, window = Belt(index, maps.stored.tile), Window(*edges)
    values = np.full(window.shape, np.nan, np.float32)
    if belt in maps.stored.belts:
        with _explaining_damage():
            squares = maps.stored.squares(belt)
        values[_place(squares, window)] = maps.values(name, squares)
    return values


def _open(release: Release, year: int, store: str | None) -> CellMaps:
    manifest, name = manifest_of(release), urls.display(release.url)
    if not isinstance(manifest, SoilsManifest):
        raise InputError(f"{name}: is a release of the {manifest.domain} domain, with no maps.")
    if manifest.details.from_table:
        raise InputError(f"{name}: was made from a table of hectares, so it has no maps.")
    if year not in manifest.years:
        has = spans(manifest.years) or "no organic soil"
        raise InputError(f"{name}: has no year {year}. It has {has}; give one as --year.")
    tables = {table: release.table(table) for table in ("emissions", "activity", "zones")}
    if tables["emissions"].empty:
        raise InputError(f"{name}: has no organic soil, so there is nothing to map.")
    return cell_maps(manifest, tables, _find_store(release, store), year)


def _find_store(release: Release, given: str | None) -> str:
    details = domain_manifest(release, SoilsManifest).details
    assert details.store is not None
    beside = urls.join(urls.parent(urls.parent(release.url)), "store")
    layer = details.layers[stratified_layer(details)]
    for store in [given] if given else [beside, details.store]:
        if root.is_store(store) and StoreLayer(urls.join(store, layer)).parts():
            return store
    raise InputError(
        f"{urls.display(given or details.store)}: lacks the layers of release {release.name}. "
        "Give the run's store as --store, or run its catalog again."
    )


@contextmanager
def _explaining_damage() -> Iterator[None]:
    try:
        yield
    except DamageError as error:
        raise RunError(
            f"{error}. Delete the folder {urls.display(error.args[1].url)}, and run the release's "
            "catalog again to make it anew."
        ) from None


def _place(squares: Squares, window: Window) -> tuple[NDArray[np.uint16], NDArray[np.uint16]]:
    columns = (squares.columns.astype(np.int32) - window.left) % COLUMNS
    return (squares.rows - window.top).astype(np.uint16), columns.astype(np.uint16)


def _description(release: Release, maps: CellMaps, name: str) -> str:
    variable = maps.variables[name]
    text = "Synthetic: " * manifest_of(release).synthetic + variable.description
    if variable.year and len(maps.map_years) > 1:
        text += ", interpolated between {} and {}".format(*maps.map_years)
    return text


def _tags(release: Release, year: int, maps: CellMaps) -> dict[str, object]:
    manifest = manifest_of(release)
    area = manifest.details.area
    return {
        "release": release.name,
        "name": manifest.name,
        "year": year,
        "land_cover_year": maps.map_years[0],
        "interpolated": str(len(maps.map_years) > 1),
        "factors": manifest.method.factors,
        "gwp": manifest.method.gwp,
        "synthetic": manifest.synthetic,
    } | ({"area": ", ".join(area)} if area else {})
