"""Copying encoded blocks into one file in the order of a COG.

GDAL's COG driver would decode and encode every block again, and visit all the empty ones.
"""

import struct
from collections.abc import Sequence
from typing import BinaryIO

import numpy as np
from numpy.typing import NDArray

# A larger file is a BigTIFF.
MOST_CLASSIC_BYTES = 2**32 - 1

_STRUCTURAL_METADATA = (
    b"LAYOUT=IFDS_BEFORE_DATA\nBLOCK_ORDER=ROW_MAJOR\nBLOCK_LEADER=SIZE_AS_UINT4\n"
    b"BLOCK_TRAILER=LAST_4_BYTES_REPEATED\nKNOWN_INCOMPATIBLE_EDITION=NO\n "
)
_GHOST_AREA = b"GDAL_STRUCTURAL_METADATA_SIZE=%06d bytes\n%s" % (
    len(_STRUCTURAL_METADATA),
    _STRUCTURAL_METADATA,
)
_SUBFILE_TYPE, _WIDTH, _HEIGHT, _OFFSETS, _SIZES = 254, 256, 257, 324, 325
# The position and GDAL's metadata, which overviews do not repeat.
_OF_THE_MAP = (33550, 33922, 34264, 34735, 34736, 34737, 42112)
_LONG, _LONG8 = 4, 16
# The bytes in a value of each TIFF type.
_WIDTHS = {1: 1, 2: 1, 3: 2, 4: 4, 5: 8, 12: 8, 16: 8}

# The type and the bytes of each tag.
Tags = dict[int, tuple[int, bytes]]


def read_tags(file: BinaryIO) -> Tags:
    """The tags of the first image of a little-endian BigTIFF."""
    file.seek(8)
    file.seek(*struct.unpack("<Q", file.read(8)))
    (entries,) = struct.unpack("<Q", file.read(8))
    tags = {}
    for tag, kind, count, value in struct.iter_unpack("<HHQ8s", file.read(20 * entries)):
        if (size := count * _WIDTHS[kind]) > len(value):
            file.seek(*struct.unpack("<Q", value))
        tags[tag] = kind, file.read(size) if size > len(value) else value[:size]
    return tags


def block_places(tags: Tags) -> NDArray[np.int64]:
    """The offset and the size of each block."""
    columns = (np.frombuffer(tags[t][1], f"<u{_WIDTHS[tags[t][0]]}") for t in (_OFFSETS, _SIZES))
    return np.column_stack([column.astype(np.int64) for column in columns])


def join(
    source: BinaryIO,
    tags: Tags,
    levels: Sequence[tuple[tuple[int, int], NDArray[np.int64]]],
    target: BinaryIO,
) -> None:
    """`levels` has each image's shape and the places of its blocks in `source`, largest first."""
    directories = []
    for number, ((height, width), places) in enumerate(levels):
        own = {tag: value for tag, value in tags.items() if not (number and tag in _OF_THE_MAP)}
        numbers = {_WIDTH: width, _HEIGHT: height} | ({_SUBFILE_TYPE: 1} if number else {})
        own |= {tag: (_LONG, struct.pack("<I", value)) for tag, value in numbers.items()}
        directories.append(own | {_SIZES: (_LONG, places[:, 1].astype("<u4").tobytes())})
    # The smallest image comes first. A block has its size before it, and its last bytes again.
    ordered = np.concatenate([places for _, places in reversed(levels)])
    stored = np.where(ordered[:, 1] > 0, ordered[:, 1] + 8, 0)

    def header(start: int, *, big: bool) -> bytes:
        offsets = np.where(stored > 0, start + stored.cumsum() - stored + 4, 0)
        for own, (_, places) in zip(directories, levels, strict=True):
            offsets, last = np.split(offsets, [len(offsets) - len(places)])
            own[_OFFSETS] = _LONG8 if big else _LONG, last.astype("<u8" if big else "<u4").tobytes()
        return _header(directories, big=big)

    big = len(header(0, big=False)) + int(stored.sum()) > MOST_CLASSIC_BYTES
    target.write(header(len(header(0, big=big)), big=big))
    for offset, size in ordered[stored > 0].tolist():
        source.seek(offset)
        if len(block := source.read(size)) < size:
            raise OSError("a temporary file was cut short")
        target.writelines([struct.pack("<I", size), block, block[-4:]])


def _header(directories: Sequence[Tags], *, big: bool) -> bytes:
    """All the directories, and after them the values that are too long to lie in one."""
    magic = b"II+\0\x08\0\0\0" if big else b"II*\0"
    count, pointer = map(struct.Struct, ("<Q", "<Q") if big else ("<H", "<I"))
    ghost, values = _even(_GHOST_AREA), b""
    head = magic + pointer.pack(len(magic) + pointer.size + len(ghost)) + ghost
    values_start = len(head) + sum(
        count.size + (4 + 2 * pointer.size) * len(tags) + pointer.size for tags in directories
    )
    for tags in directories:
        head += count.pack(len(tags))
        for tag, (kind, data) in sorted(tags.items()):
            head += struct.pack("<HH", tag, kind) + pointer.pack(len(data) // _WIDTHS[kind])
            if len(data) <= pointer.size:
                head += data.ljust(pointer.size, b"\0")
            else:
                head += pointer.pack(values_start + len(values))
                values += _even(data)
        head += pointer.pack(0 if tags is directories[-1] else len(head) + pointer.size)
    return head + values


def _even(data: bytes) -> bytes:
    return data + b"\0" * (len(data) % 2)
