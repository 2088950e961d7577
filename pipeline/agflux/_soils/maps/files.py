"""A release's maps as cloud-optimised GeoTIFFs."""

from contextlib import ExitStack
from dataclasses import dataclass, field

import numpy as np
from numpy.typing import NDArray

from agflux._errors import InputError
from agflux._geo import cog
from agflux._geo.pixel_grid import PixelGrid
from agflux._io.files import drafts, storage, urls
from agflux._progress import progress
from agflux._soils.maps import styles
from agflux._soils.maps.pixels import PixelReader, Pixels
from agflux._soils.maps.release import MapSet, explaining_damage
from agflux._soils.maps.variables import CellMaps, Variable, places_in

# The last bits of a float32 hold the noise of the projection, and would not compress. Without
# them a value is still right to 8 parts in a million.
_NOISE_BITS = 7


def write_maps(maps: MapSet, to: str) -> list[str]:
    """Write the maps into a folder, and give their locations."""
    if urls.is_web(to):
        raise InputError(f"{urls.display(to)}: cannot write there. Use a local path or s3://.")
    written: list[str] = []
    with explaining_damage():
        for source, variables in maps.groups.items():
            files = {
                urls.join(to, f"{name}_{v.year}.tif" if v.year else f"{name}.tif"): v
                for name, v in variables.items()
            }
            if maps.grid:
                _write_pixels(maps, maps.grid, source, files, to)
            else:
                _write_cells(maps, source, files)
            written += files
    return written


def _write_cells(maps: MapSet, source: CellMaps, files: dict[str, Variable]) -> None:
    """One map after another, since all the world's organic cells fit in memory."""
    extent = source.stored.extent
    by_belt = [source.stored.squares(belt) for belt in source.stored.belts]
    places = [places_in(extent, squares) for squares in by_belt]
    organic_ha = [source.organic_ha(squares) for squares in by_belt]
    with progress("Writing maps", len(files)) as advance:
        for url, variable in files.items():
            cells = (
                (*place, source.values(variable, squares, soil_ha))
                for place, squares, soil_ha in zip(places, by_belt, organic_ha, strict=True)
            )
            description, tags = maps.description(source, variable), maps.tags(source, variable.year)
            cog.write(url, extent, cells, description, variable.units, tags)
            advance(1)


@dataclass
class _FineMap:
    variable: Variable
    pyramid: cog.Pyramid
    # The least and the greatest value of each block, or its classes, for the style.
    seen: set[float] = field(default_factory=set)

    def add(self, row: int, column: int, places: NDArray, values: NDArray) -> None:
        if self.variable.classes:
            seen = np.flatnonzero(np.bincount(values)[1:]) + 1
        else:
            values = _rounded(values)
            seen = np.array([np.fmin.reduce(values), np.fmax.reduce(values)])
        if np.isfinite(seen).any():
            self.seen.update(seen.tolist())
            block = self.pyramid.writer.band.empty()
            block.ravel()[places] = values
            self.pyramid.add(row, column, block)


def _write_pixels(
    maps: MapSet, grid: PixelGrid, source: CellMaps, files: dict[str, Variable], to: str
) -> None:
    """All maps at once, window by window, so that the store is read once."""
    reader, crs = PixelReader(source.stored, grid), grid.projection.crs.to_wkt()
    blocks = cog.in_quadtree_order(reader.blocks(cog.BLOCK))
    with cog.small_cache(), drafts.draft_folder(to) as folder, ExitStack() as writers:
        fine = {}
        for url, variable in files.items():
            description, tags = maps.description(source, variable), maps.tags(source, variable.year)
            band = cog.Band(description, variable.units, tags, variable.classes)
            writer = cog.Writer(url, folder, grid.shape, crs, grid.transform, band)
            fine[url] = _FineMap(variable, cog.Pyramid(writers.enter_context(writer)))
        with progress("Drawing maps", len(blocks)) as advance:
            for row, column in blocks:
                pixels = reader.read(row * cog.BLOCK, column * cog.BLOCK, (cog.BLOCK, cog.BLOCK))
                _add_block(source, pixels, row, column, list(fine.values()))
                advance(1)
        with progress("Writing maps", len(fine)) as advance:
            for url, one in fine.items():
                one.pyramid.finish()
                style = styles.qml(url, one.pyramid.writer.band, one.seen)
                storage.write_bytes(url.removesuffix(".tif") + ".qml", style)
                advance(1)


def _add_block(
    source: CellMaps, pixels: Pixels, row: int, column: int, fine: list[_FineMap]
) -> None:
    organic_ha, places = source.organic_ha(pixels), pixels.rows * cog.BLOCK + pixels.columns
    for one in fine if organic_ha.any() else ():
        one.add(row, column, places, source.values(one.variable, pixels, organic_ha))


def _rounded(values: NDArray) -> NDArray[np.float32]:
    bits = values.astype(np.float32).view(np.uint32)
    bits += 1 << _NOISE_BITS - 1
    bits &= np.uint32(2**32 - 2**_NOISE_BITS)
    return bits.view(np.float32)
