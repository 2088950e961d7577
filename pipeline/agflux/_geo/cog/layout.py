"""Joining a map and its overviews, each a tiled TIFF, into one file in the order of a COG.

GDAL's COG driver would decode and encode every block again, and visit all the empty ones.
"""

import struct
from collections.abc import Sequence

import numpy as np

_STRUCTURAL_METADATA = (
    b"LAYOUT=IFDS_BEFORE_DATA\nBLOCK_ORDER=ROW_MAJOR\nBLOCK_LEADER=SIZE_AS_UINT4\n"
    b"BLOCK_TRAILER=LAST_4_BYTES_REPEATED\nKNOWN_INCOMPATIBLE_EDITION=NO\n "
)
_GHOST_AREA = b"GDAL_STRUCTURAL_METADATA_SIZE=%06d bytes\n%s" % (
    len(_STRUCTURAL_METADATA),
    _STRUCTURAL_METADATA,
)
_SUBFILE_TYPE, _OFFSETS, _SIZES = 254, 324, 325
_LONG = 4
# The bytes in a value of each TIFF type.
_WIDTHS = {1: 1, 2: 1, 3: 2, 4: 4, 5: 8, 12: 8}

# The type and the bytes of each tag.
_Tags = dict[int, tuple[int, bytes]]


def joined(images: Sequence[bytes]) -> bytes:
    """`images` are little-endian classic TIFFs, the largest first."""
    directories = [_read_tags(image) for image in images]
    places = [[_numbers(tags[tag]) for tag in (_OFFSETS, _SIZES)] for tags in directories]
    for number, (tags, (_, sizes)) in enumerate(zip(directories, places, strict=True)):
        tags[_OFFSETS] = tags[_SIZES] = _LONG, sizes.tobytes()
        if number:
            tags[_SUBFILE_TYPE] = _LONG, struct.pack("<I", 1)
    end, blocks = len(_header(directories)), list[bytes | memoryview]()
    for image, tags, (offsets, sizes) in reversed(
        list(zip(images, directories, places, strict=True))
    ):
        moved = np.zeros_like(offsets)
        for number in np.flatnonzero(sizes).tolist():
            block = memoryview(image)[offsets[number] :][: sizes[number]]
            blocks += struct.pack("<I", len(block)), block, block[-4:]
            moved[number], end = end + 4, end + len(block) + 8
        tags[_OFFSETS] = _LONG, moved.tobytes()
    return b"".join([_header(directories), *blocks])


def _read_tags(image: bytes) -> _Tags:
    (start,) = struct.unpack_from("<I", image, 4)
    tags = {}
    for entry in range(start + 2, start + 2 + 12 * struct.unpack_from("<H", image, start)[0], 12):
        tag, kind, count, offset = struct.unpack_from("<HHII", image, entry)
        size = count * _WIDTHS[kind]
        offset = offset if size > 4 else entry + 8
        tags[tag] = kind, image[offset : offset + size]
    return tags


def _numbers(tag: tuple[int, bytes]) -> np.ndarray:
    return np.frombuffer(tag[1], f"<u{_WIDTHS[tag[0]]}").astype("<u4")


def _header(directories: Sequence[_Tags]) -> bytes:
    """All the directories, and after them the values that are too long to lie in one."""
    ghost = _even(_GHOST_AREA)
    head, values = b"II*\0" + struct.pack("<I", 8 + len(ghost)) + ghost, b""
    values_start = len(head) + sum(6 + 12 * len(tags) for tags in directories)
    for tags in directories:
        head += struct.pack("<H", len(tags))
        for tag, (kind, data) in sorted(tags.items()):
            place = data if len(data) <= 4 else struct.pack("<I", values_start + len(values))
            head += struct.pack("<HHI4s", tag, kind, len(data) // _WIDTHS[kind], place)
            values += _even(data) if len(data) > 4 else b""
        head += struct.pack("<I", 0 if tags is directories[-1] else len(head) + 4)
    return head + values


def _even(data: bytes) -> bytes:
    return data + b"\0" * (len(data) % 2)
