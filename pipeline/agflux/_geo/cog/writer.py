"""Writing one map and its overviews from blocks that come in any order."""

import os
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from dataclasses import dataclass
from pathlib import Path
from typing import Any, Self
from xml.etree import ElementTree

import numpy as np
import rasterio
from numpy.typing import NDArray
from rasterio.errors import RasterioError

from agflux._errors import RunError
from agflux._geo.cog import layout
from agflux._io.files import drafts, storage, urls
from agflux._io.files.failures import attempt

BLOCK = 512
_PROFILE = {
    "driver": "GTiff",
    "count": 1,
    "tiled": True,
    "blockxsize": BLOCK,
    "blockysize": BLOCK,
    "compress": "deflate",
    "zlevel": 1,
    "sparse_ok": True,
    "bigtiff": "yes",
    "endianness": "little",
    # Each open map holds a block for each thread.
    "num_threads": min(os.cpu_count() or 1, 4),
}

# By pixel value: a name, and a colour as six hexadecimal digits.
Classes = Mapping[int, tuple[str, str]]


@dataclass(frozen=True)
class Band:
    """Float32 with NaN for no data or, if it has `classes`, bytes with 0 for no data."""

    description: str
    units: str
    tags: Mapping[str, object]
    classes: Classes | None = None

    def empty(self, shape: tuple[int, ...] = (BLOCK, BLOCK)) -> NDArray:
        return np.zeros(shape, np.uint8) if self.classes else np.full(shape, np.nan, np.float32)


class Writer:
    """GDAL encodes the blocks into a temporary TIFF, which has each level below the one before."""

    def __init__(
        self,
        url: str,
        folder: Path,
        shape: tuple[int, int],
        crs: Any,
        transform: rasterio.Affine,
        band: Band,
    ) -> None:
        """`folder` is a `drafts.draft_folder`."""
        self.url, self.band, self.shapes = url, band, level_shapes(shape)
        self._path = folder / f"{urls.basename(url)}.blocks"
        self._blocks = [(-(-height // BLOCK), -(-width // BLOCK)) for height, width in self.shapes]
        self._tops = np.cumsum([0, *(rows for rows, _ in self._blocks)]).tolist()
        self._count = 0
        with self._explaining():
            self._image = rasterio.open(
                self._path,
                "w",
                height=self._tops[-1] * BLOCK,
                width=self._blocks[0][1] * BLOCK,
                crs=crs,
                transform=transform,
                dtype="uint8" if band.classes else "float32",
                nodata=0 if band.classes else np.nan,
                **_PROFILE,
            )
        self._image.descriptions = (band.description,)
        self._image.update_tags(**band.tags)
        if band.classes:
            colours = {value: (*bytes.fromhex(c), 255) for value, (_, c) in band.classes.items()}
            self._image.write_colormap(1, colours)
            self._image.update_tags(1, **{f"class_{v}": n for v, (n, _) in band.classes.items()})
        else:
            self._image.units = (band.units,)
            self._image.update_tags(1, units=band.units)

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *error: object) -> None:
        self._image.close()

    def write(self, level: int, row: int, column: int, block: NDArray) -> None:
        """A whole block that has some data, by its row and column among the level's blocks."""
        top, left = (self._tops[level] + row) * BLOCK, column * BLOCK
        with self._explaining():
            self._image.write(block[None], [1], window=((top, top + BLOCK), (left, left + BLOCK)))
        self._count += 1

    def finish(self) -> None:
        with self._explaining():
            self._image.close()
        draft = self._path.with_suffix("")
        attempt("write", self.url, lambda: self._join(draft))
        self._path.unlink()
        drafts.deliver(draft, self.url)
        # A GeoTIFF has no place for class names. An earlier map's file may hold its statistics.
        if self.band.classes:
            storage.write_bytes(f"{self.url}.aux.xml", _class_names(self.band.classes))
        elif not urls.scheme(self.url):
            storage.remove(f"{self.url}.aux.xml")

    def _join(self, draft: Path) -> None:
        with self._path.open("rb") as source, draft.open("wb") as target:
            tags = layout.read_tags(source)
            places = layout.block_places(tags).reshape(self._tops[-1], -1, 2)
            # GDAL's threads do not report a failed write.
            if np.count_nonzero(places[..., 1]) != self._count:
                raise OSError("blocks are missing from a temporary file, as when a disk is full")
            by_level = [
                places[top : top + rows, :columns].reshape(-1, 2)
                for top, (rows, columns) in zip(self._tops, self._blocks, strict=False)
            ]
            layout.join(source, tags, list(zip(self.shapes, by_level, strict=True)), target)

    @contextmanager
    def _explaining(self) -> Iterator[None]:
        try:
            yield
        except RasterioError as error:
            raise RunError(
                f"{urls.display(self.url)}: cannot write: {error.__cause__ or error}. Check the "
                f"free space in {self._path.parent.parent}."
            ) from None


def small_cache() -> rasterio.Env:
    """Blocks are written once and whole, so GDAL need not keep them."""
    return rasterio.Env(GDAL_CACHEMAX=16 << 20)


def level_shapes(shape: tuple[int, int]) -> list[tuple[int, int]]:
    """The map's, then those of its overviews: at least one, unless it is a single pixel."""
    shapes = [shape]
    while max(shapes[-1]) > (BLOCK if len(shapes) > 1 else 1):
        height, width = shapes[-1]
        shapes.append((max(height // 2, 1), max(width // 2, 1)))
    return shapes


def _class_names(classes: Classes) -> bytes:
    dataset = ElementTree.Element("PAMDataset")
    band = ElementTree.SubElement(dataset, "PAMRasterBand", band="1")
    names = ElementTree.SubElement(band, "CategoryNames")
    for value in range(max(classes) + 1):
        ElementTree.SubElement(names, "Category").text = classes.get(value, ("",))[0]
    return ElementTree.tostring(dataset, "unicode").encode()
