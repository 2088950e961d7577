"""Tiles of 10 m land cover in WorldCover's layout, peat polygons under them, and canals.

The land cover is synthetic: a patchwork of the farmed and built-up squares of a real tile, which
are its most varied. The rest of that tile is sea and unbroken forest.
"""

import zlib
from functools import cache
from pathlib import Path
from typing import Any

import numpy as np
import pyogrio.raw
import rasterio
import shapely
import tifffile
from pyproj import Transformer

from benchmarks.inputs import static

WEST, SOUTH, EAST, NORTH = 6, 51, 9, 54
DEGREES, PIXELS, BLOCK = 3, 36_000, 1024
SEGMENTS = 1_000_000
_CLASSES = np.array([10, 30, 40, 50, 80, 90], np.uint8)
_LAND_BLOCKS, _SQUARE = 32, 128


@cache
def blocks(reference: Path | None) -> list[bytes]:
    if reference:
        (path,) = reference.glob("data/land_cover/ESA_WorldCover_*.tif")
        with rasterio.open(path) as tile:
            places = [
                place
                for place, window in tile.block_windows(1)
                if window.width == window.height == BLOCK
            ]
            places.sort(key=lambda place: -tile.block_size(1, *place))
            land = np.array(
                [
                    tile.read(1, window=tile.block_window(1, *place))
                    for place in places[:_LAND_BLOCKS]
                ]
            )
        across = BLOCK // _SQUARE
        squares = (
            land.reshape(-1, across, _SQUARE, across, _SQUARE)
            .swapaxes(2, 3)
            .reshape(-1, _SQUARE, _SQUARE)
        )
        varied = squares[
            np.argsort(-(np.diff(squares) != 0).sum(axis=(1, 2)), kind="stable")[: across**2]
        ]
        orders = [np.random.default_rng(seed).permutation(len(varied)) for seed in range(4)]
        land_blocks = [
            varied[order]
            .reshape(across, across, _SQUARE, _SQUARE)
            .swapaxes(1, 2)
            .reshape(BLOCK, BLOCK)
            for order in orders
        ]
    else:
        shape = BLOCK, BLOCK
        land_blocks = [
            _CLASSES[
                np.argmax(
                    [
                        static.noise(shape, 30, seed=n) + static.noise(shape, 3, seed=n + 9) / 3
                        for n in range(6)
                    ],
                    axis=0,
                )
            ]
        ]
    return [
        zlib.compress(np.rot90(block, turns).tobytes())
        for block in land_blocks
        for turns in range(4)
    ]


def write_tile(path: Path, reference: Path | None, position: int, year: int) -> None:
    """`position` counts tiles eastward from the first."""
    step, count = DEGREES / PIXELS, -(-PIXELS // BLOCK)
    tags: list[Any] = [
        (33550, "d", 3, (step, step, 0)),
        (33922, "d", 6, (0, 0, 0, WEST + DEGREES * position, NORTH, 0)),
        (34735, "H", 16, (1, 1, 0, 3, 1024, 0, 1, 2, 1025, 0, 1, 1, 2048, 0, 1, 4326)),
        (42113, "s", 0, "0"),
    ]
    stored = blocks(reference)
    picks = np.random.default_rng([position, year]).integers(len(stored), size=count**2)
    tifffile.imwrite(
        path,
        (stored[pick] for pick in picks),
        shape=(PIXELS, PIXELS),
        dtype="uint8",
        tile=(BLOCK, BLOCK),
        compression="zlib",
        extratags=tags,
        metadata=None,
    )


def peat(reference: Path | None) -> np.ndarray:
    """The polygons that touch the first tile, as their file has them."""
    if not reference:
        centres = np.random.default_rng(1).uniform((WEST, SOUTH), (EAST, NORTH), (1500, 2))
        return shapely.buffer(shapely.points(centres), 0.012)
    path = reference / "data/national/germany_organic_soils_simplified.geojson"
    shapes = shapely.from_wkb(pyogrio.raw.read(path, columns=[])[2])
    return shapes[
        shapely.intersects(shapely.envelope(shapes), shapely.box(WEST, SOUTH, EAST, NORTH))
    ]


def dissolved_peat(reference: Path | None) -> np.ndarray:
    """The same within the tile, as valid single polygons that do not overlap."""
    whole = shapely.union_all(
        shapely.make_valid(peat(reference), method="structure", keep_collapsed=False)
    )
    return shapely.get_parts(whole.intersection(shapely.box(WEST, SOUTH, EAST, NORTH)))


def write_peat(path: Path, reference: Path | None, tiles: int | None) -> None:
    """As it is; or dissolved, and repeated under so many tiles."""
    if tiles is None:
        _write(path, peat(reference), "EPSG:4326")
        return
    parts = dissolved_peat(reference)
    copies = [
        shapely.transform(parts, lambda xy, n=n: np.add(xy, (DEGREES * n, 0))) for n in range(tiles)
    ]
    _write(path, np.concatenate(copies), "EPSG:4326")


def write_zones(path: Path, tiles: int) -> None:
    _write(path, np.array([shapely.box(WEST, SOUTH, WEST + DEGREES * tiles, NORTH)]), "EPSG:4326")


def write_canals(path: Path, reference: Path | None, per_line: int) -> None:
    """A million segments of about 100 m in UTM. All start on peat, so none can be skipped."""
    random, parts = np.random.default_rng(2), dissolved_peat(reference)
    lon, lat = random.uniform((WEST, SOUTH), (EAST, NORTH), (20 * SEGMENTS // per_line, 2)).T
    inside = shapely.contains_xy(shapely.multipolygons(parts), lon, lat)
    starts = np.column_stack(
        Transformer.from_crs(4326, 25832, always_xy=True).transform(lon[inside], lat[inside])
    )
    starts = np.resize(starts, (SEGMENTS // per_line, 2))
    steps = random.normal(0, 80, (len(starts), per_line + 1, 2))
    _write(path, shapely.linestrings(starts[:, None] + steps.cumsum(axis=1)), "EPSG:25832")


def _write(path: Path, shapes: np.ndarray, crs: str) -> None:
    names = [np.full(len(shapes), "all", object)]
    pyogrio.raw.write(
        path,
        shapely.to_wkb(shapes),
        names,
        ["name"],
        geometry_type="Unknown",
        crs=crs,
        layer="shapes",
    )
