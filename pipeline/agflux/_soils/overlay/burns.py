"""Reading a year's fires below the cell."""

from collections.abc import Callable
from functools import partial, reduce

import numpy as np
from numpy.typing import NDArray

from agflux._geo.grid import cell_area_ha, latitude, longitude, strip_area_ha
from agflux._geo.mosaic import Mosaic, Reader
from agflux._geo.patchwork import Patch
from agflux._geo.rasters import projection
from agflux._geo.rasters.raster import Raster
from agflux._geo.scan import rings
from agflux._geo.scan.runs import Runs, Scanlines, cell_of, overlaid
from agflux._soils.layers.fire import FireValues, share_of_area
from agflux._soils.overlay.map_runs import by_patch
from agflux._soils.survey.months import by_ground
from agflux._soils.survey.shapes import ShapeMap
from agflux._soils.survey.sources import Source


def burns(
    values: FireValues, reader: Reader, source: Source, scanlines: Scanlines
) -> tuple[Runs, float]:
    """The burned ground, and the hectares on which polygons that hold shares overlap.

    The runs are integers, 1 where any file, band or polygon burned and else 0. If the map holds
    fractions or areas they are floats: the share of that ground that burned.
    """
    if isinstance(source, ShapeMap):
        return by_patch(source, scanlines, partial(_polygons, values, source))
    if not values.are_shares:
        scan = source.scanner(reader, lambda tile: partial(values.of_pixels, tile), np.uint16(0))
        return scan(scanlines), 0.0
    # The months of a tile add up. Tiles that overlap show the same fires.
    shares = scanlines.by_cell(np.zeros(scanlines.cell_count))
    for months in by_ground(source.near(scanlines.window).tiles):
        by_month = (_shares(values, reader, tile, scanlines) for tile in months)
        shares = _combined(np.maximum, shares, reduce(partial(_combined, np.add), by_month))
    return Runs(shares.ends, np.minimum(shares.values, 1)), 0.0


def _polygons(
    values: FireValues, source: ShapeMap, shapes: Patch, scanlines: Scanlines
) -> tuple[Runs, float]:
    shares = values.of_labels(source.name, source.labels)[shapes.values]
    runs, clash_ha = rings.scan(shapes.rings, np.arange(len(shares)), shares, scanlines)
    # The last share, 0, applies outside every polygon.
    burned = np.append(shares, 0)[runs.values]
    if values.are_shares:
        return Runs(runs.ends, burned), clash_ha
    return Runs(runs.ends, burned.astype(np.uint16)), 0.0


def _shares(values: FireValues, reader: Reader, tile: Raster, scanlines: Scanlines) -> Runs:
    decode = partial(values.of_pixels, tile)
    runs = Mosaic(tile.name, (tile,)).scanner(reader, lambda _: decode, np.float64(0))(scanlines)
    if values.kind == "fraction":
        return runs
    pixel_ha = _pixel_ha(tile, scanlines)[cell_of(runs.ends)]
    return Runs(runs.ends, share_of_area(runs.values, pixel_ha, tile.name, "pixel"))


def _pixel_ha(tile: Raster, scanlines: Scanlines) -> NDArray[np.float64]:
    """The area of the file's pixel at the centre of each cell, or of the nearest."""
    rows = scanlines.rows + 0.5
    if tile.warp:
        centres = longitude(scanlines.columns + 0.5), latitude(rows)
        return cell_area_ha()[scanlines.rows] / projection.pixels_per_cell(tile.warp, *centres)
    axis = tile.rows
    strips_ha = strip_area_ha(axis.start + axis.step * np.arange(axis.size + 1))
    index = np.clip((rows - axis.start) // axis.step, 0, axis.size - 1).astype(int)
    return strips_ha[index] * tile.columns.step


def _combined(combine: Callable[[NDArray, NDArray], NDArray], first: Runs, second: Runs) -> Runs:
    ends, (ours, theirs) = overlaid([first, second])
    return Runs(ends, combine(ours, theirs))
