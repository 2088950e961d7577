"""Synthetic land cover in the layout of ESA CCI's public copy: COGs of 45 degrees."""

from pathlib import Path

import numpy as np
import rasterio
import rasterio.features
import rasterio.shutil
import shapely
from affine import Affine

from benchmarks import grid
from benchmarks.inputs import land_cover

DEGREES, PIXELS, BLOCK = 45, 16_200, 512
_CELLS = PIXELS // grid.NESTING

# A tile's west and south edges.
Corner = tuple[int, int]


def name(corner: Corner) -> str:
    west, south = corner
    return f"{'NS'[south < 0]}{abs(south):02}{'EW'[west < 0]}{abs(west):03}"


def address(corner: Corner, year: int) -> str:
    maker, version = ("ESACCI", "v2.0.7cds") if year <= 2015 else ("C3S", "v2.1.1")
    tile = name(corner)
    return (
        f"https://landcoverdata.blob.core.windows.net/esa-cci-lc/cog/{version}/{tile}/{year}/"
        f"{maker}-LC-L4-LCCS-Map-300m-P1Y-{year}-{version}-{tile}-lccs_class.tif"
    )


def write(path: Path, corner: Corner, clip: np.ndarray, near: shapely.Geometry) -> None:
    """The clip's texture in the blocks within 6 degrees of `near`'s bounds, and water beyond."""
    transform, count = _transform(corner, PIXELS), -(-PIXELS // BLOCK)
    textured = rasterio.features.rasterize(
        [near.envelope.buffer(6)], (count, count), transform=transform @ Affine.scale(BLOCK)
    )
    rng = np.random.default_rng(0)
    pixels = np.full((count * BLOCK, count * BLOCK), land_cover.WATER, np.uint8)
    for top, left in np.argwhere(textured) * BLOCK:
        pixels[top : top + BLOCK, left : left + BLOCK] = land_cover.patch(clip, BLOCK, rng)
    layout = "MEM", PIXELS, PIXELS, 1, "EPSG:4326", transform, "uint8", 0
    with rasterio.open("", "w+", *layout) as whole:
        whole.write(pixels[:PIXELS, :PIXELS], 1)
        options = {"compress": "deflate", "resampling": "nearest", "num_threads": grid.WORKERS}
        rasterio.shutil.copy(whole, path, driver="COG", blocksize=BLOCK, **options)


def bytes_on_peat(path: Path, corner: Corner, soil: Path, country: shapely.Geometry) -> int:
    """The size of the blocks that hold a pixel of an organic cell which touches the country."""
    top, left = (
        (90 - DEGREES - corner[1]) * _CELLS // DEGREES,
        (corner[0] + 180) * _CELLS // DEGREES,
    )
    with rasterio.open(soil) as source:
        organic = source.read(1, window=((top, top + _CELLS), (left, left + _CELLS))) > 0
    inside = rasterio.features.rasterize(
        [country], organic.shape, transform=_transform(corner, _CELLS), all_touched=True
    )
    first = np.argwhere(organic & (inside > 0)) * grid.NESTING
    last = grid.NESTING - 1
    offsets = np.array([[0, 0], [0, last], [last, 0], [last, last]])
    blocks = np.unique(((first[:, None] + offsets) // BLOCK).reshape(-1, 2), axis=0)
    with rasterio.open(path) as source:
        return sum(source.block_size(1, row, column) for row, column in blocks.tolist())


def first_pixel_offset(path: Path) -> int:
    """Where the header ends: a COG's smallest overview comes first."""
    with rasterio.open(path) as source:
        smallest = len(source.overviews(1)) - 1
        return int(source.get_tag_item("BLOCK_OFFSET_0_0", "TIFF", 1, smallest))


def _transform(corner: Corner, size: int) -> Affine:
    return Affine(DEGREES / size, 0, corner[0], 0, -DEGREES / size, corner[1] + DEGREES)
