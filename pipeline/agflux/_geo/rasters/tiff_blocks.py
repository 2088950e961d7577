"""Where the blocks of a TIFF on the web lie, so that they can be fetched before GDAL asks.

Only the first image is looked at, which is the map itself and never an overview. GDAL alone
decodes: whatever it reads beyond these blocks is fetched as it asks.
"""

import struct
from collections.abc import Collection, Iterable
from functools import cached_property
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from agflux._io.files.web import Extent, WebFile, ranges

# Headers and indices are read in pages of the size that libtiff uses.
PAGE_BYTES = 4096
_PAGES_KEPT = 256
_WIDTH, _HEIGHT, _ROWS_PER_STRIP, _PLANAR = 256, 257, 278, 284
_TILE_WIDTH, _TILE_HEIGHT = 322, 323
# The offsets and the byte counts.
_TILE_INDEX, _STRIP_INDEX = (324, 325), (273, 279)
_INTEGERS = {3: "u2", 4: "u4", 16: "u8"}


class _Tag(NamedTuple):
    dtype: np.dtype
    length: int
    offset: int


class TiffBlocks:
    def __init__(self, file: WebFile) -> None:
        self.file = file
        self._pages: dict[int, bytes] = {}

    def read(self, *spans: Extent) -> list[bytes]:
        """Spans of the header or the index, all in one round trip."""
        size = self.file.size
        numbers = [range(a // PAGE_BYTES, -(-min(b, size) // PAGE_BYTES)) for a, b in spans]
        # Other threads use the same pages, so the dictionary is replaced and never emptied.
        pages = self._pages = self._pages if len(self._pages) < _PAGES_KEPT else {}
        lacking = sorted({number for span in numbers for number in span if number not in pages})
        if lacking:
            extents = [(n * PAGE_BYTES, min((n + 1) * PAGE_BYTES, size)) for n in lacking]
            pages.update(zip(lacking, ranges.read(self.file, extents), strict=True))
        return [
            b"".join(pages[number] for number in span)[start % PAGE_BYTES :][: end - start]
            for (start, end), span in zip(spans, numbers, strict=True)
        ]

    def under(self, boxes: NDArray[np.int64], planes: Collection[int]) -> list[Extent]:
        """The blocks with pixels in any box (top, left, bottom, right), of bands counted from 0.

        One that the file leaves out is left out. One past its end is given as the index has it.
        """
        block, (down, across), separate = self._layout
        spans = np.hstack([boxes[:, :2] // block, -(-boxes[:, 2:] // block)])
        numbers = np.unique(_numbers(spans, int(across)))
        return sorted(
            extent
            for plane in (set(planes) if separate else {0})
            for extent in self._extents(numbers + plane * down * across)
        )

    @cached_property
    def _layout(self) -> tuple[NDArray, NDArray, bool]:
        """A block's shape, the number down and across, and whether each band has its own."""
        height, width = self._value(_HEIGHT), self._value(_WIDTH)
        tall = self._value(_TILE_HEIGHT if _TILE_WIDTH in self._tags else _ROWS_PER_STRIP, height)
        block = np.array([tall, self._value(_TILE_WIDTH, width)])
        return block, -(-np.array([height, width]) // block), self._value(_PLANAR) == 2

    def _extents(self, numbers: NDArray) -> Iterable[Extent]:
        tiled = _TILE_WIDTH in self._tags
        tags = [self._tags[tag] for tag in (_TILE_INDEX if tiled else _STRIP_INDEX)]
        numbers = numbers[numbers < min(tag.length for tag in tags)]
        if not numbers.size:
            return ()
        first, end = int(numbers[0]), int(numbers[-1]) + 1
        spans = [(at + first * kind.itemsize, at + end * kind.itemsize) for kind, _, at in tags]
        offsets, sizes = (
            np.frombuffer(entries, tag.dtype)[numbers - first].tolist()
            for tag, entries in zip(tags, self._whole(*spans), strict=True)
        )
        return {(at, at + size) for at, size in zip(offsets, sizes, strict=True) if at and size}

    @cached_property
    def _tags(self) -> dict[int, _Tag]:
        """The whole-number tags of the first image."""
        (head,) = self._whole((0, 16))
        order, big = "<" if head[:2] == b"II" else ">", b"+" in head[2:4]
        word, counter = (f"{order}{code}" for code in ("QQ" if big else "IH"))
        size = struct.calcsize(word)
        (start,) = struct.unpack_from(word, head, size)
        first, entry = start + struct.calcsize(counter), struct.Struct(f"{order}HH{word[1] * 2}")
        (count,) = struct.unpack(counter, self._whole((start, first))[0])
        (entries,) = self._whole((first, first + min(count, 1 << 16) * entry.size))
        tags = {}
        for number, (tag, kind, length, offset) in enumerate(entry.iter_unpack(entries)):
            if kind in _INTEGERS:
                dtype = np.dtype(order + _INTEGERS[kind])
                # Values that fit are in the entry itself, in place of their offset.
                inline = first + (number + 1) * entry.size - size
                tags[tag] = _Tag(
                    dtype, length, inline if length * dtype.itemsize <= size else offset
                )
        return tags

    def _value(self, tag: int, default: int = 1) -> int:
        if tag not in self._tags:
            return default
        dtype, _, at = self._tags[tag]
        return int(np.frombuffer(self._whole((at, at + dtype.itemsize))[0], dtype)[0]) or default

    def _whole(self, *spans: Extent) -> list[bytes]:
        self.require_within(spans)
        return self.read(*spans)

    def require_within(self, extents: Iterable[Extent]) -> None:
        if (end := max((end for _, end in extents), default=0)) > self.file.size:
            raise EOFError(f"{self.file.size:,} bytes where its header promises {end:,}")


def _numbers(spans: NDArray[np.int64], across: int) -> NDArray[np.int64]:
    """The number of each block in each span of blocks (top, left, bottom, right)."""
    shapes = np.maximum(spans[:, 2:] - spans[:, :2], 0)
    counts = shapes.prod(axis=1)
    span = np.repeat(np.arange(len(spans)), counts)
    within = np.arange(counts.sum()) - np.repeat(counts.cumsum() - counts, counts)
    row, column = np.divmod(within, shapes[span, 1])
    return (spans[span, 0] + row) * across + spans[span, 1] + column
