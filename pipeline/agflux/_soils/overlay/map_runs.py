"""Reading soil, land cover and strata below the cell, as runs."""

from collections.abc import Callable
from functools import partial

import numpy as np
from numpy.typing import NDArray

from agflux._errors import some
from agflux._geo.grid import TILE, patch_side
from agflux._geo.mosaic import Disputes, Mosaic, Reader, readers
from agflux._geo.patchwork import Patch
from agflux._geo.rasters.classes import WIDE, WIDE_MISSING, as_classes
from agflux._geo.rasters.raster import Raster
from agflux._geo.scan import distance, near_pixels, rings
from agflux._geo.scan.runs import Runs, Scanlines, joined, overlaid
from agflux._io.files.together import together
from agflux._soils.method.depths import whole_cm
from agflux._soils.overlay.organic import SoilMap
from agflux._soils.survey import meanings
from agflux._soils.survey.shapes import ShapeMap
from agflux._soils.survey.sources import Source
from agflux._soils.survey.survey import StratumMap

NO_SOIL_DATA = np.float64(-1)
NO_COVER = np.uint16(WIDE_MISSING)
_PATCHES_AT_ONCE = 8
_NONE = np.uint16(0)
# Where a stratum's tile has no data. 0 will not do, as it also stands for an unnamed `outside`.
_UNMAPPED = np.uint16(WIDE_MISSING)


def soil_shares(
    reader: Reader, soil_map: SoilMap, disputes: Disputes | None = None
) -> Callable[[Scanlines], Runs]:
    """A function that gives the share of organic soil, or NO_SOIL_DATA."""
    source, meaning = soil_map.source, soil_map.meaning
    if isinstance(source, ShapeMap):
        assert isinstance(meaning, dict)
        # The last share, 0, applies outside every polygon.
        shares = np.array([*meaning.values(), 0.0])

        def scan(shapes: Patch, cells: Scanlines) -> tuple[Runs, float]:
            runs, _ = rings.scan(shapes.rings, shapes.values, shares[shapes.values], cells)
            return Runs(runs.ends, shares[runs.values]), 0.0

        return lambda scanlines: by_patch(source, scanlines, scan)[0]

    def decoder(tile: Raster) -> Callable[[NDArray], NDArray]:
        decode = soil_map.decoder(tile)
        return lambda pixels: np.nan_to_num(decode(pixels), nan=NO_SOIL_DATA)

    return source.scanner(reader, decoder, NO_SOIL_DATA, disputes)


def classes(
    reader: Reader,
    source: Source,
    scanlines: Scanlines,
    disputes: Disputes | None = None,
) -> tuple[Runs, float]:
    """Land-cover classes or NO_COVER, and the hectares on which polygons of two classes overlap."""
    if isinstance(source, ShapeMap):
        values = [*meanings.polygon_classes(source), WIDE_MISSING]
        return by_patch(source, scanlines, partial(_labelled, values))
    scan = source.scanner(
        reader, lambda tile: partial(as_classes, tile, coding=WIDE), NO_COVER, disputes
    )
    return scan(scanlines), 0.0


def stratum(
    stratum_map: StratumMap, scanlines: Scanlines, disputes: Disputes | None = None
) -> tuple[Runs, float]:
    """A stratum's value numbers, and the hectares on which polygons of two values overlap."""
    source, numbers = stratum_map.source, stratum_map.numbers
    if isinstance(source, Mosaic):
        with readers() as reader:
            scan = source.scanner(
                reader,
                lambda tile: partial(stratum_numbers, stratum_map, tile),
                _UNMAPPED,
                disputes,
            )
            runs = scan(scanlines)
            if metres := stratum_map.round_pixels_m:
                around = partial(near_pixels.scan, source, reader, _is_inside, metres)
                squares = scanlines.by_patch(patch_side(TILE))
                near = joined([(cells, around(scanlines.only(cells))) for _, cells in squares])
                ends, (values, is_near) = overlaid([runs, near])
                runs = Runs(ends, np.where(is_near, np.uint16(stratum_map.inside), values))
        ends, values = runs
        return Runs(ends, np.where(values == _UNMAPPED, _NONE, values)), 0.0
    if numbers is not None:
        return by_patch(source, scanlines, partial(_labelled, [*numbers.values(), 0]))
    return by_patch(source, scanlines, partial(_inside, stratum_map, source.within_m))


def by_patch(
    source: ShapeMap, scanlines: Scanlines, scan: Callable[[Patch, Scanlines], tuple[Runs, float]]
) -> tuple[Runs, float]:
    """Scan the shapes of each patch. Gives the runs, and the sum of the hectares that clash."""
    squares = list(scanlines.by_patch(source.side))
    shapes = together(source.read, [patch for patch, _ in squares], most=_PATCHES_AT_ONCE)
    parts, clash_ha = [], 0.0
    for (_, cells), patch in zip(squares, shapes, strict=True):
        runs, more_ha = scan(patch, scanlines.only(cells))
        parts.append((cells, runs))
        clash_ha += more_ha
    return joined(parts), clash_ha


def _inside(
    stratum_map: StratumMap, within_m: float, shapes: Patch, scanlines: Scanlines
) -> tuple[Runs, float]:
    maps = [distance.scan(shapes.segments, within_m, scanlines)] if within_m else []
    if len(shapes.values) or not maps:
        runs, _ = rings.scan(shapes.rings, shapes.values, shapes.ranks, scanlines)
        maps.append(Runs(runs.ends, runs.values != rings.NONE))
    ends, inside = overlaid(maps)
    values = np.where(np.any(inside, axis=0), stratum_map.inside, stratum_map.outside)
    return Runs(ends, values.astype(np.uint16)), 0.0


def _labelled(values: list[int], shapes: Patch, scanlines: Scanlines) -> tuple[Runs, float]:
    """Rasterise, the smaller polygon on top. `values` has one per label, then the background."""
    runs, clash_ha = rings.scan(
        shapes.rings, np.array(values)[shapes.values], shapes.ranks, scanlines
    )
    found = np.where(runs.values == rings.NONE, values[-1], runs.values)
    return Runs(runs.ends, found.astype(np.uint16)), clash_ha


def stratum_numbers(stratum_map: StratumMap, tile: Raster, pixels: NDArray) -> NDArray:
    """For each of a tile's pixels, the number of its value in the stratum."""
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
            f"holds {some(unlisted, 50)}, which {tile.key}.values lacks. List every value, with "
            "null for unmapped ground."
        )
    return np.array([numbers.get(code) or _UNMAPPED for code in codes.tolist()], np.uint16)[which]


def _is_inside(tile: Raster, pixels: NDArray) -> NDArray[np.bool_]:
    return tile.quantities(pixels) > 0
