"""Reading soil, land cover, fire and strata along scanlines, and choosing how many to use."""

import math
from collections.abc import Callable, Sequence
from functools import partial

import numpy as np
from numpy.typing import NDArray

from agflux._errors import some
from agflux._geo.grid import CELL_TOLERANCE, Window
from agflux._geo.mosaic import Disputes, Mosaic, Reader, readers
from agflux._geo.rasters.classes import WIDE, WIDE_MISSING, as_classes
from agflux._geo.rasters.raster import Raster
from agflux._geo.scan import distance, near_pixels, rings
from agflux._geo.scan.pixels import pixels_across
from agflux._geo.scan.runs import Runs, Scanlines, overlaid
from agflux._soils.layers import soil
from agflux._soils.method.depths import whole_cm
from agflux._soils.survey import meanings
from agflux._soils.survey.shapes import ShapeMap
from agflux._soils.survey.sources import Source
from agflux._soils.survey.survey import StratumMap

# Lines under 4 m apart keep the error on 100 ha to a few tenths of a percent, whatever its shape.
USUAL_LINES = 240
# Fewer do if each pixel row gets the same number of lines, since only polygons are then sampled.
NESTED_LINES = 100
MOST_LINES = 4800
NO_SOIL_DATA = np.float64(-1)
NO_COVER = np.uint16(WIDE_MISSING)
_NONE = np.uint16(0)
# Where a stratum's tile has no data. Its 0 may be data: ground outside, if that has no name.
_UNMAPPED = np.uint16(WIDE_MISSING)


def lines_for(sources: Sequence[Source], *, outlines: bool) -> int:
    """Scanlines per cell: at least one for each pixel row. `outlines`: zones are scanned too."""
    nested, others = [1], [0.0]
    for source in sources:
        outlines |= isinstance(source, ShapeMap)
        for tile in source.tiles if isinstance(source, Mosaic) else ():
            across = pixels_across(tile)
            if max(across) > MOST_LINES * 2 or across[0] > MOST_LINES:
                raise tile.error(
                    "has pixels under the limit of 20 cm. Resample it to 1 m or so, by nearest "
                    "neighbour."
                )
            if _nests(tile):
                nested.append(max(round(across[0]), 1))
            else:
                others.append(across[0])
    base = math.lcm(*nested)
    if max(others) <= 2 and base <= max(*nested, USUAL_LINES):
        if not outlines and not max(others):
            return base
        if USUAL_LINES % base:
            return base * math.ceil(NESTED_LINES / base)
    return USUAL_LINES * math.ceil(max(*nested, *others) / USUAL_LINES - CELL_TOLERANCE)


def _nests(tile: Raster) -> bool:
    unit = min(tile.rows.step, 1)
    wholes = tile.rows.start / unit, tile.rows.step / unit, 1 / unit
    return not tile.warp and all(abs(value - round(value)) < CELL_TOLERANCE for value in wholes)


def soil_shares(
    reader: Reader,
    source: Source,
    patch: Window,
    meaning: str | dict[int, float],
    table: str | None,
    disputes: Disputes | None = None,
) -> Callable[[Scanlines], Runs]:
    """A function that gives the share of organic soil, or NO_SOIL_DATA."""
    if isinstance(source, ShapeMap):
        assert isinstance(meaning, dict)
        # The last share, 0, applies outside every polygon.
        shapes, shares = source.read(patch), np.array([*meaning.values(), 0.0])

        def scan(scanlines: Scanlines) -> Runs:
            runs, _ = rings.scan(shapes.rings, shapes.values, shares[shapes.values], scanlines)
            return Runs(runs.lengths, shares[runs.values])

        return scan

    def decoder(tile: Raster) -> Callable[[NDArray], NDArray]:
        decode = soil.decoder(tile, meaning, table)
        return lambda pixels: np.nan_to_num(decode(pixels), nan=NO_SOIL_DATA)

    return source.scanner(reader, decoder, NO_SOIL_DATA, disputes)


def classes(
    reader: Reader,
    source: Source,
    patch: Window,
    scanlines: Scanlines,
    disputes: Disputes | None = None,
) -> tuple[Runs, float]:
    """Land-cover classes or NO_COVER, and the hectares on which polygons of two classes overlap."""
    if isinstance(source, ShapeMap):
        return _labelled(
            source, patch, scanlines, [*meanings.polygon_classes(source), WIDE_MISSING]
        )
    scan = source.scanner(
        reader, lambda tile: partial(as_classes, tile, coding=WIDE), NO_COVER, disputes
    )
    return scan(scanlines), 0.0


def stratum(
    stratum_map: StratumMap, patch: Window, scanlines: Scanlines, disputes: Disputes | None = None
) -> tuple[Runs, float]:
    """A stratum's value numbers, and the hectares on which polygons of two values overlap."""
    source, numbers = stratum_map.source, stratum_map.numbers
    if isinstance(source, Mosaic):
        with readers() as reader:
            scan = source.scanner(
                reader, lambda tile: partial(_numbers, stratum_map, tile), _UNMAPPED, disputes
            )
            runs = scan(scanlines)
            if metres := stratum_map.round_pixels_m:
                near = near_pixels.scan(source, reader, _is_inside, metres, scanlines)
                lengths, (values, is_near) = overlaid([runs, near])
                runs = Runs(lengths, np.where(is_near, np.uint16(stratum_map.inside), values))
        lengths, values = runs
        return Runs(lengths, np.where(values == _UNMAPPED, _NONE, values)), 0.0
    if numbers is not None:
        return _labelled(source, patch, scanlines, [*numbers.values(), 0])
    shapes = source.read(patch)
    maps = [distance.scan(shapes.segments, source.within_m, scanlines)] if source.within_m else []
    if len(shapes.values) or not maps:
        runs, _ = rings.scan(shapes.rings, shapes.values, shapes.ranks, scanlines)
        maps.append(Runs(runs.lengths, runs.values != rings.NONE))
    lengths, inside = overlaid(maps)
    values = np.where(np.any(inside, axis=0), stratum_map.inside, stratum_map.outside)
    return Runs(lengths, values.astype(np.uint16)), 0.0


def _labelled(
    source: ShapeMap, patch: Window, scanlines: Scanlines, values: list[int]
) -> tuple[Runs, float]:
    """Rasterise, the smaller polygon on top. `values` has one per label, then the background."""
    shapes = source.read(patch)
    runs, clash_ha = rings.scan(
        shapes.rings, np.array(values)[shapes.values], shapes.ranks, scanlines
    )
    return Runs(
        runs.lengths, np.where(runs.values == rings.NONE, values[-1], runs.values).astype(np.uint16)
    ), clash_ha


def _numbers(stratum_map: StratumMap, tile: Raster, pixels: NDArray) -> NDArray:
    values = tile.quantities(pixels)
    if stratum_map.cm_per_value is not None:
        least, most = int(stratum_map.names[0]), int(stratum_map.names[-1])
        depth_cm = whole_cm((values * stratum_map.cm_per_value).clip(least, most))
        return np.nan_to_num(depth_cm - least + 1, nan=int(_UNMAPPED)).astype(np.uint16)
    if stratum_map.numbers is None:
        return np.select(
            [values > 0, values <= 0], [stratum_map.inside, stratum_map.outside], int(_UNMAPPED)
        )
    # An unlisted 0 is the background, as on a soil map.
    numbers = {0: 0} | stratum_map.numbers
    codes, which = np.unique(np.nan_to_num(values, nan=np.inf), return_inverse=True)
    if unlisted := [
        f"{code:g}" for code in codes.tolist() if code not in numbers and code != np.inf
    ]:
        raise tile.error(
            f"holds {some(unlisted)}, which {tile.key}.values lacks. List every value, with null "
            "for unmapped ground."
        )
    return np.array([numbers.get(code) or _UNMAPPED for code in codes.tolist()], np.uint16)[which]


def _is_inside(tile: Raster, pixels: NDArray) -> NDArray[np.bool_]:
    return tile.quantities(pixels) > 0
